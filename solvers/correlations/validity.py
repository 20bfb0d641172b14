"""Where a correlation comes from and where it holds, as data that a report can quote."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from hxflow.solvers.flag import outside_range

_ROUNDING = 1e-9  # 60 degrees, through radians and back, is still inside 30-60


@dataclass(frozen=True)
class Range:
    """A closed interval. `unit` is only for printing, and includes any space before it."""

    low: float = -math.inf
    high: float = math.inf
    unit: str = ""

    def __contains__(self, value: float) -> bool:
        slack = _ROUNDING * abs(value)
        return self.low - slack <= value <= self.high + slack

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"≥ {self.low:.10g}{self.unit}"
        if self.low == -math.inf:
            return f"≤ {self.high:.10g}{self.unit}"
        return f"{self.low:.10g}-{self.high:.10g}{self.unit}"


@dataclass(frozen=True)
class Validity:
    """A source, and the ranges that it states under the labels that users read, such as `Re`."""

    source: str
    ranges: Mapping[str, Range] = field(default_factory=dict)

    def outside(self, values: Mapping[str, float]) -> list[str]:
        """A flag such as `outside Re 200-10000` for each of `values` that has left its range."""
        return [
            outside_range(f"{label} {span}")
            for label, span in self.ranges.items()
            if label in values and values[label] not in span
        ]

    def __str__(self) -> str:
        return ", ".join(f"{label} {span}" for label, span in self.ranges.items())

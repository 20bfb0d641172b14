"""The operating points that the lines of a table of measurements belong to."""

import math
from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from hxflow.postproc.results.table import MEASURED
from hxflow.workflow.case.fields import FlowRate
from hxflow.workflow.case.file import PlacedError, Source
from hxflow.workflow.case.schema import Case, Stream
from hxflow.workflow.tables.reading import Table

SAME_INPUT = 1e-3  # a measurement belongs to a point whose inputs are this close to its own

_NOT_INPUTS = ("format", "kind", "title", "cfd", "measured", "sweep", "optimise")

Inputs = tuple[tuple[str, str], ...]  # dotted keys, and values as a case file would hold them


class MeasuredPoints:
    """Finds the points that a measurement belongs to, and adds one where there is none."""

    def __init__(self, source: Source, cases: Mapping[str, Case]) -> None:
        self.source, self.cases = source, dict(cases)
        self.added: dict[str, dict[str, str]] = {}
        self.as_measured: dict[str, Case] = {}
        self._written = dict(_inputs(source.case))
        self._values = {name: dict(_inputs(case)) for name, case in cases.items()}
        everywhere = [self._written, *self._values.values()]
        self.inputs = dict(ChainMap(*everywhere[::-1]))
        self.swept = [
            key
            for key in self.inputs
            if any(values.get(key) != self._written.get(key) for values in everywhere)
        ]
        self._known: dict[Inputs, list[str]] = {}

    def of(self, inputs: Inputs, table: Table, line: int) -> list[str]:
        if inputs not in self._known:
            try:
                case = self.source.with_inputs(dict(inputs), "measured")
            except PlacedError as error:
                raise table.error(f"{error.key}: {str(error).split(': ', 1)[-1]}", line) from None
            self._known[inputs] = self._matches(case, inputs) or [self._add(case, inputs)]
            # A line may match a point and yet differ from it by 0.3 K, which a reduction shows.
            for name in self._known[inputs]:
                self.as_measured.setdefault(name, self.cases[name] if self.swept else case)
        return self._known[inputs]

    def _matches(self, case: Case, inputs: Inputs) -> list[str]:
        """An input that the table leaves out is the case file's, unless a sweep pairs it."""
        wanted = dict(_inputs(case))

        def agreeing(names: list[str], keys: list[str]) -> list[str]:
            return [
                n for n in names if all(_same(self._values[n].get(k), wanted.get(k)) for k in keys)
            ]

        matching = agreeing(list(self._values), [key for key, _ in inputs])
        follows = len(matching) == 1 and any(key in self.swept for key, _ in inputs)
        return (matching if follows else agreeing(matching, self.swept))[:1]

    def _add(self, case: Case, inputs: Inputs) -> str:
        name = f"{MEASURED}.{len(self.added) + 1}"
        self.added[name], self.cases[name] = dict(inputs), case
        return name


def _inputs(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every input by its dotted key. A stream's flow is by mass, however it was typed."""
    for name in type(section).model_fields:
        value = getattr(section, name)
        if not prefix and name in _NOT_INPUTS:
            continue
        if isinstance(value, BaseModel):
            yield from _inputs(value, f"{prefix}{name}.")
        elif isinstance(value, dict):
            for key, item in value.items():
                yield from (
                    _inputs(item, f"{prefix}{name}.{key}.") if isinstance(item, BaseModel) else ()
                )
        elif isinstance(value, FlowRate) and isinstance(section, Stream):
            yield prefix + name, section.mass_flow
        else:
            yield prefix + name, value


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, FlowRate) and isinstance(second, FlowRate):
        return first.unit == second.unit and _same(first.value, second.value)
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=SAME_INPUT)
    return bool(first == second)

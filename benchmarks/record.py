"""Benchmarks print their tables, and rewrite their own sections of the manual."""

import os
import platform
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


@dataclass(frozen=True)
class Check:
    """A result against a reference: within a relative or `absolute` tolerance, or in a `band`."""

    case: str
    quantity: str
    result: float
    reference: float | None
    source: str
    tolerance: float | None = None
    note: str = ""
    absolute: bool = False
    band: tuple[float, float] | None = None

    @property
    def deviation(self) -> float | None:
        if self.reference is None:
            return None
        return self.result - self.reference if self.absolute else self.result / self.reference - 1

    @property
    def passed(self) -> bool | None:
        """None if the figure is only shown."""
        if self.band:
            return self.band[0] <= self.result <= self.band[1]
        if self.tolerance is None or self.deviation is None:
            return None
        return abs(self.deviation) <= self.tolerance

    def cells(self) -> list[str]:
        deviation = allowed = ""
        if self.deviation is not None:
            deviation = f"{self.deviation:+.2g}" if self.absolute else f"{self.deviation:+.2%}"
        if self.band:
            allowed = f"{self.band[0]:.4g} to {self.band[1]:.4g}"
        elif self.tolerance is not None:
            allowed = f"{self.tolerance:g}" if self.absolute else f"{100 * self.tolerance:g}%"
        return [
            self.case,
            self.quantity,
            f"{self.result:.5g}",
            "" if self.reference is None else f"{self.reference:.5g}",
            deviation,
            allowed,
            {True: "yes", False: "**no**", None: ""}[self.passed],
            "; ".join(filter(None, [self.source, self.note])),
        ]


@dataclass(frozen=True)
class Timing:
    what: str
    measured: float
    unit: str

    def cells(self) -> list[str]:
        return [self.what, f"{float(f'{self.measured:.3g}'):g} {self.unit}"]


def publish(topic: str, checks: Iterable[Check]) -> None:
    header = ["Case", "Quantity", "Result", "Reference", "Deviation", "Allowed", "Met", "Source"]
    publish_table("validation.md", topic, header, (check.cells() for check in checks))


def publish_timings(topic: str, timings: Iterable[Timing]) -> None:
    rows = (timing.cells() for timing in timings)
    publish_table("performance.md", topic, ["What", "Measured"], rows, hardware())


def publish_table(
    page: str, topic: str, header: Sequence[str], rows: Iterable[Sequence[str]], foot: str = ""
) -> None:
    lines = []
    for row in _with_header(header, rows):
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |")
        print(lines[-1], flush=True)
    start, end = f"<!-- {topic} -->", f"<!-- end {topic} -->"
    section = "\n".join([start, *lines, *(["", foot] if foot else []), end])
    path = DOCS / page
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    if start not in text:
        script = f"From `benchmarks/{Path(sys.argv[0]).name}`."
        text += f"\n## {topic.capitalize()}\n\n{script}\n\n{start}\n{end}\n"
    old = re.compile(f"{re.escape(start)}.*?{re.escape(end)}", re.DOTALL)
    path.write_text(old.sub(lambda _: section, text), encoding="utf-8")


def _with_header(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterable[Sequence[str]]:
    yield header
    yield ["---"] * len(header)
    yield from rows


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    return f"Measured on {os.cpu_count()} cores of {processor}, Python {platform.python_version()}."

"""The points of a study, and all that came of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hxflow.postproc.results.table import Row
from hxflow.workflow.case.schema import Case
from hxflow.workflow.kinds.base import Kind, Result
from hxflow.workflow.studies.inputs import as_text, described

BASE, OPTIMUM = "base", "optimum"


@dataclass(frozen=True)
class Point:
    """One operating point or design. `inputs` are typed values by dotted key.

    Without `cfd` it is only rated. A `fault` says why it cannot even be that. If it was
    measured, `origin` says where in the table.
    """

    name: str
    inputs: Mapping[str, Any]
    cfd: bool = True
    fault: str = ""
    origin: str = ""

    @property
    def label(self) -> str:
        return f"{self.name}: {described(self.inputs)}" if self.inputs else self.name


def varied_keys(points: Sequence[Point]) -> list[str]:
    """The inputs that differ between the points, the one with most values first."""
    keys = dict.fromkeys(key for point in points for key in point.inputs)
    counts = {key: len({as_text(point.inputs.get(key)) for point in points}) for key in keys}
    return sorted((key for key in keys if counts[key] > 1), key=lambda key: -counts[key])


@dataclass(frozen=True)
class Findings:
    """Everything that came of a case. `points` include those that only a measurement names.

    `cases`, `rows` and `failures` are by the point's name.
    """

    kind: Kind[Any]
    case: Case
    key_results: Sequence[Result]
    points: Sequence[Point]
    cases: Mapping[str, Case]
    rows: Mapping[str, Sequence[Row]]
    failures: Mapping[str, Sequence[str]]

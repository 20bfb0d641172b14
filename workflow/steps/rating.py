"""The analytical models, on a batch of points."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hxflow.errors import HxflowError
from hxflow.postproc.results.table import Row, read_results, write_results
from hxflow.workflow.case.schema import Case
from hxflow.workflow.jobs import records
from hxflow.workflow.jobs.failures import with_key
from hxflow.workflow.kinds import kind_named
from hxflow.workflow.kinds.assessment import checked
from hxflow.workflow.steps.base import Step, Task

BATCH = 250


@dataclass(frozen=True)
class Rate(Task):
    name: str
    cases: Mapping[str, Case]

    def run(self, step: Step) -> None:
        rows: list[Row] = []
        faults = {}
        for point, case in self.cases.items():
            try:
                kind = kind_named(case.kind)
                rated = checked(kind, case, kind.rate(case))
                rows += [row.placed(self.name, point) for row in rated]
            except HxflowError as error:
                faults[point] = with_key(error)
        write_results(step.output.with_suffix(".csv"), rows)
        records.save(step.output, faults)


def read_rated(output: Path) -> tuple[list[Row], dict[str, str]]:
    """A batch's rows, and the fault of each point that has none."""
    return read_results(output.with_suffix(".csv")), records.load(output)

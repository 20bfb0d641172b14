"""One stream's f and Nu from its runs, and the warnings on those runs.

A whole channel is steady, and so too low where the flow is not. It then gives only the ratio of its
whole loss to its core's, and the resolved strip gives the level.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.postproc.checks.trust import run_checks, with_warnings
from hxflow.postproc.fields.developed import Developed, developed
from hxflow.postproc.fields.rows import diagnostic_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import STEADY_PLATE
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.correlations.chevron import Conditions
from hxflow.workflow.kinds.plate_channel.cells import strip_part
from hxflow.workflow.kinds.plate_channel.resolution import resolution_checks
from hxflow.workflow.kinds.plate_channel.schema import PlateCfd

# Of the loss outside the core. It covers the miss on a small plate that was solved whole in time.
PORT_REGION_ERROR = 0.3

_STEADY_MODELS = ("sst", "k-epsilon")
_SHORTFALL = (
    "A steady turbulence model misses the eddies that the contact points shed. On a 65° plate at "
    "Re 800 to 2800, SST is 30 to 45 % low in Nu and 10 to 35 % low in f, and a finer grid does "
    "not cure that. With cfd.turbulence: auto, the built-in solver resolves them."
)


@dataclass(frozen=True)
class CoreFlow:
    plate: ChevronPlate
    run: Run  # the cell, or the whole channel
    strip: Run | None
    own: Developed  # in that run
    best: Developed  # in the strip, if there is one

    @classmethod
    def of(cls, runs: Mapping[str, Run], part: str, plate: ChevronPlate) -> Self:
        run, strip = runs[part], runs.get(strip_part(part))
        own = developed(run, plate)
        return cls(plate, run, strip, own, developed(strip, plate) if strip else own)

    @property
    def is_resolved(self) -> bool:
        return bool((self.strip or self.run).solution.grids)

    @property
    def port_factor(self) -> float:
        """The loss from rim to rim, over that of the core's f along the port distance."""
        if self.run.problem.drive:
            return 1.0
        core_share = 2 * self.plate.core[1] / self.plate.port_distance
        return self.own.whole_loss / self.own.loss * core_share

    @property
    def loss_error(self) -> float:
        """As a share of the channel's loss."""
        ports = PORT_REGION_ERROR * (1 - self.own.loss / self.own.whole_loss) if self.strip else 0.0
        return float((self.best.friction_error**2 + ports**2) ** 0.5)

    def model_checks(self, cfd: PlateCfd, at: Conditions) -> list[Check]:
        """Whether the run that gives f and Nu can be right."""
        run = self.strip or self.run
        if run.problem.turbulence in _STEADY_MODELS:
            subject, code = run.label, STEADY_PLATE.code
            return [
                Check("Turbulence model", "bad", _SHORTFALL, subject, note=STEADY_PLATE, code=code)
            ]
        if run.problem.turbulence != "les":
            return []
        return resolution_checks(self.plate, cfd, at, run.label, heat=run.problem.has_heat)

    def reported_checks(self, cfd: PlateCfd, at: Conditions, rows: Iterable[Row]) -> list[Check]:
        unused = self.run.method in lead(rows).passed_over
        return [replace(check, set_aside=unused) for check in self.model_checks(cfd, at)]

    def flagged(self, rows: Iterable[Row], cfd: PlateCfd, at: Conditions) -> list[Row]:
        """The rows of a resolved flow have their uncertainty already."""
        runs = [self.run, *([self.strip] if self.strip else [])]
        checks = [
            *(check for run in runs for check in run_checks(run)),
            *self.model_checks(cfd, at),
        ]
        if self.is_resolved:
            calm = replace(self.run, solution=replace(self.run.solution, oscillation={}))
            return with_warnings(rows, calm, checks)
        return with_warnings(rows, self.run, checks)

    def with_errors(self, row: Row) -> Row:
        errors = {
            "friction_factor": self.best.friction_error,
            "nusselt": self.best.nusselt_error,
            "heat_transfer_coefficient": self.best.nusselt_error,
        }
        error = errors.get(row.quantity)
        return replace(row, uncertainty=error * row.value) if error else row

    def strip_rows(self, method: str) -> list[Row]:
        if not self.strip:
            return []
        values = {"friction_factor": self.best.friction, "nusselt": self.best.nusselt}
        rows = [*map(self.with_errors, rows_of(method, self.strip.part, values))]
        rows += [replace(row, method=method) for row in diagnostic_rows(self.strip)]
        return with_warnings(rows, self.strip)

"""From one solver's runs of one point to its rows, its checks and its grid study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from hxflow.errors import RunError
from hxflow.postproc.checks.trust import run_checks
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.grid_convergence import GridConvergence, grid_convergence
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.postproc.results.table import Row
from hxflow.solvers.problem import Symmetry
from hxflow.workflow.case.schema import Case
from hxflow.workflow.jobs import records
from hxflow.workflow.jobs.layout import Job
from hxflow.workflow.kinds import kind_named
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.steps.base import Step, Task
from hxflow.workflow.steps.solving import Runs


@dataclass(frozen=True)
class Reduced:
    """The finest grid's rows and checks, and each result's grid study if there is one."""

    rows: Sequence[Row]
    checks: Sequence[Check]
    grids: Sequence[tuple[Result, GridConvergence]] = ()


@dataclass(frozen=True)
class Reduce(Task):
    """`grids` are the solving jobs by part, from the finest grid to the coarsest."""

    case: Case
    grids: Sequence[Mapping[str, Job]]

    def run(self, step: Step) -> None:
        kind, loader = kind_named(self.case.kind), Runs(step.folder)
        runs = [{part: loader.load(job, part) for part, job in grid.items()} for grid in self.grids]
        rows = [kind.reduce(self.case, grid) for grid in runs]
        checks = [check for run in runs[0].values() for check in run_checks(run)]
        reduced = Reduced(rows[0], checks)
        if len(runs) > 1:
            reduced = _with_grid_study(reduced, rows, runs, self.case.settings.tolerance)
        records.save(step.output, reduced)


@dataclass(frozen=True)
class DrawRun(Task):
    case: Case
    solved: Job
    part: str

    def run(self, step: Step) -> None:
        from hxflow.postproc.report.run_report import run_report

        run = Runs(step.folder).load(self.solved, self.part)
        step.say("drawing the fields")
        cuts = kind_named(self.case.kind).cuts(self.case, run)
        run_report(run, step.output.parent, cuts).save(step.output)


def _with_grid_study(
    finest: Reduced, rows: Sequence[Sequence[Row]], runs: Sequence[Mapping[str, Run]], noise: float
) -> Reduced:
    leading = [next(r for r in grid.values() if not r.solution.grids) for grid in runs]
    cells = [run.mesh.n_cells for run in leading]
    if not cells[0] > cells[1] > cells[2]:
        raise RunError(
            f"The grid study's meshes have {cells[2]}, {cells[1]} and {cells[0]} cells, which is "
            "no refinement. Choose a higher cfd.resolution, or drop cfd.grid_study."
        )
    tables = [{Result(row.part, row.quantity): row.value for row in grid} for grid in rows]
    coarser = (run.solution for grid in runs[1:] for run in grid.values())
    converged = all(solution.status == "converged" or solution.grids for solution in coarser)
    caveat = "" if converged else Flag("a coarser grid did not settle", "coarse_grid_not_converged")

    studied, grids = [], []
    for row in finest.rows:
        result = Result(row.part, row.quantity)
        values = [table.get(result, math.nan) for table in tables]
        given = max(values) - min(values) <= 1e-6 * abs(row.value)  # such as the inlet's flow
        if given or QUANTITIES[row.quantity].diagnostic or not all(map(math.isfinite, values)):
            studied.append(row)
            continue
        study = grid_convergence(values, cells, _dimensions(leading[0]), noise)
        uncertainty = study.uncertainty + (row.uncertainty or 0.0)
        warning = Flag(study.warning, "no_grid_convergence")
        studied.append(replace(row, uncertainty=uncertainty).noted(warning, caveat))
        grids.append((result, study))
    return replace(finest, rows=studied, grids=grids)


def _dimensions(run: Run) -> int:
    """Every cell of a 2-D mesh lies between two mirror planes, or between a periodic pair."""
    ends = [name for pair in run.mesh.periodic for name in (pair.first, pair.second)]
    faces = run.faces(*run.problem.names(Symmetry), *ends)
    return 2 if len(faces) >= 2 * run.mesh.n_cells else 3

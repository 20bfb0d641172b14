"""A solved case of hxflow's own, as a `Solution` in the numbering of the mesh it came from."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError, RunError
from hxflow.solvers.conjugate import of_zone
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.openfoam.plan import STRONG_RELAXATION, Plan
from hxflow.solvers.openfoam.read.case import FoamCase, Snapshot
from hxflow.solvers.openfoam.run.fields import Fields, flow_results, heat_results
from hxflow.solvers.openfoam.run.log import GRADIENT, failed_checks, read_log
from hxflow.solvers.openfoam.run.stages import Stage, flow_stage, heat_stage, runs_agree
from hxflow.solvers.openfoam.write.case import Case
from hxflow.solvers.openfoam.write.files import condition, field_value, write_dictionary
from hxflow.solvers.openfoam.write.flow_fields import dimensions
from hxflow.solvers.openfoam.write.periodic_heat import decay_towards
from hxflow.solvers.problem import Wall
from hxflow.solvers.solution import Solution

_FLOW_MISS = 0.005
_NOT_CONVERGED = "The temperature did not converge."
_NO_DECAY = (
    "The temperature's decay over a period did not converge. OpenFOAM cannot find it where "
    "one period takes about half of the difference from the wall, or more. The built-in solver "
    "can."
)


def read_solution(case: Case) -> Solution:
    with readable():
        flow = _Flow(case)
        solution = flow.solution()
        return _with_own_heat(case, flow.final, solution) if case.plan.solves_heat else solution


@contextmanager
def readable() -> Iterator[None]:
    """A damaged file among the results is a failed run, and no fault of the input."""
    try:
        yield
    except InputError as error:
        raise RunError(f"OpenFOAM's results cannot be read. {error}") from error


def write_mean_flux(case: Case) -> None:
    """Give the energy equation the mean of a flow that did not converge."""
    flow, mesh = _Flow(case), case.plan.foam.mesh
    if not flow.monitor.averaging:
        return
    flux = _mean_flux(flow.samples)
    patches = {
        name: {"type": kind}
        if kind == "empty"
        else condition("calculated" if kind in ("wall", "patch") else kind, flux[patch.faces])
        for (name, kind), patch in zip(case.plan.patch_types.items(), mesh.patches, strict=True)
    }
    entries = {
        "dimensions": dimensions("phi", thermal=bool(case.plan.curves)),
        # Without this, decomposePar gives a face between two ranks the same sign on both sides.
        **({} if case.plan.release.is_org else {"oriented": "oriented"}),
        "internalField": field_value(flux[: mesh.n_internal]),
        "boundaryField": patches,
    }
    write_dictionary(case.folder / flow.final.time / "phi", entries, kind="surfaceScalarField")


class _Flow:
    def __init__(self, case: Case) -> None:
        self.case, stage, foam = case, flow_stage(case), FoamCase(case.folder)
        closing = read_log(case.folder / "log.close")
        records = [r for r in stage.attempts()[-1] if closing and r.number < closing[0].number]
        if not records:
            raise incomplete(case.folder, "log.flow and log.close")
        if str(closing[-1].number) not in foam.times:
            raise incomplete(case.folder, f"the folder {closing[-1].number}")
        self.monitor, self.final = stage.replay(records), foam.at(str(closing[-1].number))
        self.cpu_time = case.set_up + records[-1].cpu_time + closing[-1].cpu_time
        self.samples, self._records = [self.final], closing
        if self.monitor.averaging:
            recent = {str(r.number): r for r in records[-max(len(records) // 4, 1) :]}
            if times := [time for time in foam.times if time in recent]:
                self.samples = [foam.at(time) for time in times]
                self._records = list(recent.values())

    def solution(self) -> Solution:
        plan, monitor = self.case.plan, self.monitor
        gradient = float(np.mean([record.readings.get(GRADIENT, 0) for record in self._records]))
        cells: Fields = {}
        boundary: Fields = {}
        for written in self.samples:
            sample = flow_results(plan, written, gradient)
            for means, fields in zip((cells, boundary), sample, strict=True):
                means |= {n: means.get(n, 0) + v / len(self.samples) for n, v in fields.items()}
        # Heat is balanced on the flux that carried it.
        carriers = [self.final] if plan.problem.has_heat else self.samples
        flux = plan.foam.source_flux(_mean_flux(carriers)) / plan.scale
        return Solution(
            cells,
            boundary,
            flux,
            status="not converged" if monitor.status == "unknown" else monitor.status,
            history=monitor.history,
            oscillation=monitor.oscillation,
            iterations=monitor.iterations,
            cpu_time=self.cpu_time,
            notes=tuple(self._notes(flux)),
        )

    def _notes(self, flux: Floats) -> Iterable[str]:
        plan, log = self.case.plan, self.case.folder / "log.mesh"
        if log.exists() and (failures := failed_checks(log.read_text(errors="replace"))):
            yield f"checkMesh found fault with the mesh: {'; '.join(failures)}"
        if plan.relaxation == STRONG_RELAXATION:
            yield "OpenFOAM diverged at first, and was started again with more under-relaxation."
        if (drive := plan.problem.drive) and drive.flow:
            miss = -flux[plan.mesh.patch(drive.patch).faces].sum() / drive.flow - 1
            if abs(miss) > _FLOW_MISS:
                yield (
                    "OpenFOAM holds a periodic flow by its cells' mean velocity, and on this mesh "
                    f"the flow through the faces differs from it by {miss:+.1%}."
                )
        walls = [wall for wall in plan.conditions.values() if isinstance(wall, Wall)]
        if plan.turbulent and plan.problem.has_heat and any(wall.roughness for wall in walls):
            yield (
                "In OpenFOAM a rough wall's heat transfer rises with its friction, which "
                "overstates it."
            )


def heat_monitor(stage: Stage) -> Monitor:
    """What the stopping test makes of the last run, up to the fields that were kept."""
    times = FoamCase(stage.folder, next(iter(stage.plans))).times
    last = int(times[-1]) if times else 0
    records = [r for r in stage.attempts()[-1] if not last or r.number <= last]
    if not records:
        raise incomplete(stage.home, "log.heat")
    return stage.replay(records)


def with_heat(
    flow: Solution, plan: Plan, written: Snapshot, record: Monitor, warnings: list[str]
) -> Solution:
    """Any warning about the temperature marks the whole solution as not converged."""
    cells, boundary = heat_results(plan, written, flow.flux)
    warnings = warnings if record.status == "converged" else [_NOT_CONVERGED]
    return replace(
        flow,
        cells={**flow.cells, **cells},
        boundary={**flow.boundary, **boundary},
        status="not converged" if warnings else flow.status,
        heat_history=of_zone(record.history, written.case.region),
        oscillation={**flow.oscillation, **of_zone(record.oscillation, written.case.region)},
        notes=(*flow.notes, *warnings),
    )


def _with_own_heat(case: Case, final: Snapshot, flow: Solution) -> Solution:
    stage = heat_stage(case, flow.cpu_time)
    record = heat_monitor(stage)
    single_run = decay_towards(case.plan.problem) is None
    agreed = single_run or runs_agree(stage.completed_runs(), stage.controls.tolerance)
    solution = with_heat(flow, case.plan, final, record, [] if agreed else [_NO_DECAY])
    return replace(solution, cpu_time=float(record.history["cpu_time"][-1]))


def _mean_flux(samples: list[Snapshot]) -> Floats:
    return np.asarray(sum(written.flux() for written in samples) / len(samples))


def incomplete(folder: Path, what: str) -> RunError:
    return RunError(
        f"The results in {folder} lack {what}. Copy the whole case back, or delete the "
        "folder to solve it again."
    )

"""Whether a run that was made elsewhere had converged, from its log and by its earlier results."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.postproc.checks.trust import monitor_label
from hxflow.postproc.fields.flows import through_patches
from hxflow.postproc.foam.fluid import Fluid
from hxflow.postproc.foam.run import FoamRun, flow_run
from hxflow.postproc.foam.scalars import temperature
from hxflow.postproc.foam.source import Source, solved_times
from hxflow.postproc.report.content import CONVERGENCE, Check, Level
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.quantities import percent
from hxflow.solvers.conjugate import of_zone
from hxflow.solvers.convergence import RESIDUAL
from hxflow.solvers.openfoam.run.log import Iteration, iterations

MOST_RESIDUAL = 1e-3
MOST_CHANGE = 0.01

_RECENT = 2 / 3  # of the run: a change since before then says little of its end
_APART = 0.95  # of the run: a later result has had no time to change
_NEGLIGIBLE = 0.01
_LOG_NAME = re.compile(r"log.*|.*\.(log|out)|.*\.o\d+", re.IGNORECASE)
_LOG_TAIL = 10_000_000  # bytes


class Change(NamedTuple):
    """The result that has changed most since an earlier time, and by what fraction.

    That of a whole `field` is over the field's spread. A `thermal` one is of the temperature.
    """

    label: str = ""
    size: float = 0.0
    since: str = ""
    thermal: bool = False
    field: bool = False


class Monitor(NamedTuple):
    """A result, and the scale that its change is divided by."""

    value: float
    scale: float
    thermal: bool = False


class Log(NamedTuple):
    """`steps` are the iterations up to the time that was read."""

    name: str
    steps: list[Iteration]

    @property
    def history(self) -> dict[str, Floats]:
        """As a Solution has it, if the log holds every iteration."""
        if len(self.steps) != self.steps[-1].number:
            return {}
        return {
            RESIDUAL + name: np.array([step.residuals.get(name, np.nan) for step in self.steps])
            for name in self.steps[-1].residuals
        }


def find_log(source: Source) -> Log | None:
    """The newest log in the case's folder that reaches the iteration that was read."""
    folder, time = source.snapshot.case.path, float(source.snapshot.time)
    region = source.snapshot.case.region
    if source.steady is False:
        return None
    paths = [path for path in folder.iterdir() if _LOG_NAME.fullmatch(path.name) and path.is_file()]
    for path in sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True):
        with suppress(OSError), path.open("rb") as stream:
            stream.seek(max(path.stat().st_size - _LOG_TAIL, 0))
            steps = list(iterations([*stream.read().decode(errors="replace").splitlines(), "End"]))
            steps = [replace(s, residuals=of_zone(s.residuals, region)) for s in steps]
            if reached := [i for i, s in enumerate(steps) if s.number == time and s.residuals]:
                return Log(path.name, steps[: reached[-1] + 1])
    return None


def convergence_check(source: Source, fluid: Fluid, run: FoamRun, log: Log | None) -> Check:
    time = source.snapshot.time
    name, change, earlier, thermal, of_field = _change(source, fluid, run)
    by = percent(change) + " of its spread" * of_field
    moved = f" The {name} has changed by {by} since time {earlier}." if name else ""
    still = bool(name) and change <= MOST_CHANGE
    if source.steady is False:
        finding = f"The run is transient: these are the values at {time} s, not means.{moved}"
        if still:
            return Check("Convergence", "good", finding, code=CONVERGENCE)
        return Check(
            "Convergence",
            "caution",
            finding,
            note=Flag("one instant of a transient run", "instantaneous"),
            code=CONVERGENCE,
        )

    level: Level = "unknown"
    if name:
        level = "good" if still else "caution"
    said = "No log of this time is in the case's folder."
    if log:
        field, worst = _worst_residual(source, log.steps[-1])
        said = f"In {log.name}, the greatest residual at this time is {worst:.1e}, of {field}."
        said += " The run met its own residualControl." if log.steps[-1].converged else ""
        quiet = log.steps[-1].converged or worst <= MOST_RESIDUAL
        if not name or (quiet and not still and float(earlier) < _RECENT * float(time)):
            # Heat creeps through a wall or a slow stream long after its residual has fallen.
            creeping = thermal and not log.steps[-1].converged
            level, moved = ("unknown", moved) if creeping else ("good" if quiet else "caution", "")
        elif not quiet and worst > 10 * MOST_RESIDUAL:
            level = "caution"
    if level != "caution":
        return Check("Convergence", level, said + moved, code=CONVERGENCE)
    finding = f"{said}{moved} Continue the run, to see whether the results change."
    return Check(
        "Convergence",
        level,
        finding,
        note=Flag("may not have settled", "maybe_not_converged"),
        code=CONVERGENCE,
    )


def _worst_residual(source: Source, step: Iteration) -> tuple[str, float]:
    """A component of the velocity that is all but zero has a residual that is all noise."""
    residuals = dict(step.residuals)
    if velocity := source.find("U"):
        sizes = np.abs(velocity.internal).mean(axis=0)
        for axis, size in zip("xyz", sizes, strict=True):
            if size < _NEGLIGIBLE * sizes.max() and len(residuals) > 1:
                residuals.pop(f"U{axis}", None)
    return max(residuals.items(), key=lambda item: item[1])


def _change(source: Source, fluid: Fluid, run: FoamRun) -> Change:
    case, now = source.snapshot.case, float(source.snapshot.time)
    earlier = [time for time in solved_times(case) if 0 != float(time) <= _APART * now]
    if not earlier:
        return Change()
    try:
        before = Source(case.at(earlier[-1]))
        if not (run.inlets and run.outlets):
            return _field_change(before, source)._replace(since=earlier[-1])
        old = flow_run(before, Fluid(before, fluid.given))
        if heat := temperature(before):
            old = old.with_fields(temperature=heat)
        then = _monitors(old, run)
    except InputError:
        return Change()  # an earlier time need not be whole
    changes = {
        name: Change(monitor_label(name), abs(value - then[name].value) / scale, earlier[-1], hot)
        for name, (value, scale, hot) in _monitors(run, run).items()
        if name in then and scale
    }
    # A flow that the inlet fixes cannot change, so it is no evidence by itself.
    if set(changes) <= {f"flow.{run.outlets[0]}"}:
        return Change()
    return max(changes.values(), key=lambda change: change.size)


def _field_change(before: Source, now: Source) -> Change:
    """With no stream to follow: a field's root-mean-square change, over its spread."""
    changes = []
    for name, label in (("T", "temperature field"), ("U", "velocity field")):
        old, new = before.find(name), now.find(name)
        if old and new and old.internal.shape == new.internal.shape:
            spread = np.linalg.norm(new.internal - new.internal.mean(axis=0))
            if np.ptp(new.internal, axis=0).any():
                size = float(np.linalg.norm(new.internal - old.internal) / spread)
                changes.append(Change(label, size, thermal=name == "T", field=True))
    return max(changes, key=lambda change: change.size, default=Change())


def _monitors(run: FoamRun, roles: FoamRun) -> dict[str, Monitor]:
    """`roles` is the run that says which patches are inlets and outlets."""
    inflow, outflow = through_patches(run, *roles.inlets), through_patches(run, *roles.outlets)
    share = abs(outflow.flow) / len(roles.outlets)
    monitors = {f"flow.{n}": Monitor(through_patches(run, n).flow, share) for n in roles.outlets}
    if (drop := run.pressure_drop) is not None:
        monitors["pressure_drop"] = Monitor(drop, abs(drop))
    if inflow.temperature is not None and outflow.temperature is not None:
        rise = outflow.temperature - inflow.temperature
        # Streams that only mix leave at their mean, so the range inside sets the least scale.
        least = 0.01 * float(np.ptp(run.solution.cells["temperature"])) + 1e-5 * inflow.temperature
        monitors["temperature_rise"] = Monitor(rise, max(abs(rise), least), thermal=True)
    return monitors

"""The flow and the heat, as the stopping test sees them: while they run, and from their logs."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path
from typing import Literal

from hxflow.files import write_text
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.openfoam.plan import Plan
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.openfoam.run.installation import DivergenceError
from hxflow.solvers.openfoam.run.log import Iteration, attempts, read_log
from hxflow.solvers.openfoam.write import probes
from hxflow.solvers.openfoam.write.case import Case
from hxflow.solvers.openfoam.write.heat_case import heat_iterations
from hxflow.solvers.openfoam.write.probes import Probe, Readings
from hxflow.solvers.problem import Controls, Inlet

_VELOCITY_PER_IMBALANCE = (
    1e3  # no developing flow has a velocity residual this far above its imbalance of mass
)
_UNMONITORED = 100  # with no quantity to monitor, the residuals must fall this much further
_DIVERGED_TEMPERATURE = 1e6  # K
_DIVERGED_TURBULENCE = (
    1e20  # of k, ω or ε in SI units: a wall cell would have to be thinner than an atom
)
_NAMES = {"p": "pressure", "T": "temperature", "h": "temperature"}


@dataclass(frozen=True)
class Stage:
    """`name` is that of its step in the Allrun of `home`, and `folder` is the case that it solves.

    `plans` go by region, which has no name if it is the only one. With several, a quantity is named
    `<name>@<region>`. `earlier` is the CPU time spent before the stage.
    """

    name: Literal["flow", "heat"]
    home: Path
    plans: Mapping[str, Plan]
    controls: Controls
    earlier: float = 0.0

    @property
    def folder(self) -> Path:
        return self.home if self.name == "flow" else self.home / "heat"

    @property
    def log(self) -> Path:
        return self.home / f"log.{self.name}"

    @property
    def write_interval(self) -> int:
        return self._plan.write_interval

    @cached_property
    def probes(self) -> list[Probe]:
        of = probes.flow_probes if self.name == "flow" else probes.heat_probes
        return [p._replace(region=region) for region, plan in self.plans.items() for p in of(plan)]

    def monitor(self) -> Monitor:
        periodic = self.name == "flow" and bool(self._plan.problem.drive)
        return Monitor(self.controls, periodic=periodic)

    def replay(self, records: Iterable[Iteration]) -> Monitor:
        """What the stopping test makes of a run that has ended."""
        monitor, converged = self.monitor(), False
        for record in self.completed(records):
            self.record(monitor, record)
            converged = record.converged
        if converged:
            monitor.status, monitor.finished = "converged", True
        return monitor

    def attempts(self) -> list[list[Iteration]]:
        return attempts(read_log(self.log))

    def completed_runs(self) -> list[Monitor]:
        """Each run that came to its end, up to where the test passed.

        An earlier one that has no readings is left out, since its fields are gone.
        """
        monitors, runs = [], self.attempts()
        for records in (run for run in runs if run and run[-1].last):
            monitor = self.monitor()
            for record in self.completed(records, on_disk=records is runs[-1]):
                self.record(monitor, record)
                if monitor.finished:
                    break
            monitors += [monitor] * bool(monitor.iterations)
        return monitors

    def record(self, monitor: Monitor, record: Iteration) -> None:
        quantities = self._quantities(record.readings)
        caution = 1 if quantities else _UNMONITORED
        residuals = {name: caution * value for name, value in self._residuals(record).items()}
        monitor.record(residuals, quantities, self.earlier + record.cpu_time)
        for name, peak in record.peaks.items():
            if peak > _DIVERGED_TURBULENCE:
                raise DivergenceError(
                    f"OpenFOAM's {self.name} diverged: {name} reached {peak:.1e} at iteration "
                    f"{record.number}.\nSee {self.log}"
                )
        differences = (v for n, v in quantities.items() if n.startswith("temperature_difference"))
        if monitor.diverged or any(abs(value) > _DIVERGED_TEMPERATURE for value in differences):
            raise DivergenceError(
                f"OpenFOAM's {self.name} diverged at {monitor.summary}.\nSee {self.log}"
            )

    def completed(
        self, records: Iterable[Iteration], *, on_disk: bool = True
    ) -> Iterator[Iteration]:
        """Where the log lacks readings, take them from the written fields and interpolate."""
        waiting: list[Iteration] = []
        before: Readings = {}
        stream = iter(records)
        for record in stream:
            if not all(probe.name in record.readings for probe in self.probes):
                break
            yield record
        else:
            return
        # Every rank has written an iteration's fields once the next iteration is over.
        for late, _ in pairwise(chain([record], stream, [record])):
            waiting.append(late)
            if after := self._measured(late, on_disk):
                before = before or after
                for count, each in enumerate(waiting, start=1):
                    share = count / len(waiting)
                    between = {n: before[n] + share * (after[n] - before[n]) for n in after}
                    yield replace(each, readings=each.readings | between)
                waiting, before = [], after

    def _quantities(self, readings: Readings) -> dict[str, float]:
        of = probes.flow_quantities if self.name == "flow" else probes.heat_quantities
        if "" in self.plans:
            return of(self._plan, readings)
        quantities: dict[str, float] = {}
        for region, plan in self.plans.items():
            own = (probe for probe in self.probes if probe.region == region)
            plain = {probe._replace(region="").name: readings[probe.name] for probe in own}
            quantities |= {f"{name}@{region}": value for name, value in of(plan, plain).items()}
        return quantities

    @property
    def _plan(self) -> Plan:
        return next(iter(self.plans.values()))

    def _measured(self, record: Iteration, on_disk: bool) -> Readings:
        """They are kept in a file, since the fields are soon purged."""
        key, time = f"{record.number} {record.cpu_time:.2f}", str(record.number)
        wanted = on_disk and key not in self._kept
        if wanted and all(time in case.times for case in self._written.values()):
            written = {region: case.at(time) for region, case in self._written.items()}
            self._kept[key] = {
                p.name: p.measure(self.plans[p.region], written[p.region]) for p in self.probes
            }
            write_text(self.folder / "readings.json", json.dumps(self._kept))
        return self._kept.get(key, {})

    @cached_property
    def _kept(self) -> dict[str, Readings]:
        path = self.folder / "readings.json"
        return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}

    @cached_property
    def _written(self) -> dict[str, FoamCase]:
        return {region: FoamCase(self.folder, region) for region in self.plans}

    def _residuals(self, record: Iteration) -> dict[str, float]:
        """OpenFOAM scales a residual by its own field, so that of a field which is all rounding
        errors never falls: the velocity across a straight duct, or its periodic pressure."""
        residuals = {}
        for name, value in record.residuals.items():
            field, at, region = name.partition("@")
            if field != "h" or self.name == "heat":  # a stream's flow leaves its h unsolved
                residuals[_NAMES.get(field, field) + at + region] = value
        if components := [residuals.pop(name) for name in ("Ux", "Uy", "Uz") if name in residuals]:
            residuals = {
                "velocity": min((value for value in components if value), default=0.0)
            } | residuals
        if record.imbalance is not None and self._flow_through_rate:
            imbalance = record.imbalance / self._plan.scale / self._flow_through_rate
            residuals["pressure"] = min(residuals["pressure"], imbalance)
            if "velocity" in residuals and not self._plan.problem.drive:  # it may be plug flow
                residuals["velocity"] = min(
                    residuals["velocity"], _VELOCITY_PER_IMBALANCE * imbalance
                )
        return residuals

    @cached_property
    def _flow_through_rate(self) -> float:
        mesh, problem = self._plan.mesh, self._plan.problem
        fed = [b.flow for b in problem.boundaries.values() if isinstance(b, Inlet)]
        fed += [problem.drive.flow] if problem.drive else []
        return float(sum(map(abs, fed)) / mesh.metrics.cell_volumes.sum())


def flow_stage(case: Case) -> Stage:
    return Stage("flow", case.folder, {"": case.plan}, case.plan.controls, case.set_up)


def heat_stage(case: Case, earlier: float = 0.0) -> Stage:
    controls = replace(case.plan.controls, max_iterations=heat_iterations(case.plan))
    return Stage("heat", case.folder, {"": case.plan}, controls, earlier)


def runs_agree(runs: list[Monitor], tolerance: float, span: float = 0.0) -> bool:
    """Whether the last two runs of a stage ended with the same monitored quantities.

    In counterflow an outlet can be as warm as the mean wall, so that difference is judged against
    `span`, the range of the inlets' temperatures, where this is greater.
    """
    if len(runs) < 2:
        return False
    before, after = (monitor.history for monitor in runs[-2:])
    return all(
        abs(after[name][-1] - before[name][-1])
        <= tolerance * max(abs(after[name][-1]), span * name.startswith("temperature_difference"))
        for name in after
        if name.startswith(("pressure_drop", "heat", "temperature_difference"))
    )

"""A periodic flow that will not settle, followed through time and averaged.

Time is counted in passes: the cell's volume over its flow. The first passes are left out. The rest
are split into batches, whose means give the confidence interval.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.fv import exchange, matrix, medium
from hxflow.solvers.fv.heat import Heat
from hxflow.solvers.fv.pace import IN_TIME
from hxflow.solvers.fv.past import Past
from hxflow.solvers.fv.simplec import Simplec
from hxflow.solvers.solution import Solution
from hxflow.solvers.stopwatch import Stopwatch

COURANT = 1.0  # the mean over the cells, weighted by their flow
ITERATIONS = 2  # in each step
DISCARDED, FEWEST, MOST = 10, 20, 100  # passes
AIM = 0.02  # of the confidence intervals' half widths, over the means
_BATCHES, _STUDENT = 10, 2.262  # t for 95 % at 9 degrees of freedom
_DISTURBANCE = 0.03  # of the first velocities, which breaks any symmetry
_STEPS_PER_SAMPLE = 10  # of whole fields


class TimeSteps:
    def __init__(self, simplec: Simplec, heat: Heat | None) -> None:
        self.simplec, self.heat, flow = simplec, heat, simplec.flow
        fields = [flow.velocity, flow.flux, *simplec.turbulence.fields.values()]
        self.past = Past(flow.grid, fields + ([heat.temperature] if heat else []))
        flow.pace, flow.time = IN_TIME, self.past

    def advance(self, step: float) -> None:
        flow = self.simplec.flow
        self.past.begin_step(step)
        self.past.extrapolate(flow.velocity)
        self.past.extrapolate(flow.flux)
        flow.differentiate_velocity()
        for _ in range(ITERATIONS):
            self.simplec.iterate()
        if self.heat:
            self._advance_heat(self.heat)

    def _advance_heat(self, heat: Heat) -> None:
        flow, energy, a, solver = heat.flow, heat.energy, heat.matrix, heat.multigrid
        grid = flow.grid
        energy.follow(medium.fluid(flow))
        self.past.extrapolate(heat.temperature)
        energy.assemble(grid.faces, a.coupling, a.excess)
        for iteration in range(ITERATIONS):
            energy.differentiate()
            heat.match_decay()
            energy.imbalance(solver.rhs)
            slope = np.zeros_like(a.excess) if iteration else a.excess
            self.past.add_inertia(heat.temperature, solver.rhs, slope, energy.medium.capacity)
            grid.over_cells(matrix.invert_diagonal, a)
            matrix.relax(grid.team, grid.cell_spans, a, solver.rhs, solver.x, sweeps=2)
            heat.temperature += solver.x
        energy.differentiate()
        heat.match_decay()


def average_in_time(simplec: Simplec, heat: Heat | None, clock: Stopwatch) -> Solution | None:
    """Go on from the steady iteration's mean. Returns None if the steps diverge."""
    flow, drive, faces = simplec.flow, simplec.continuity.drive, simplec.flow.grid.faces
    assert drive
    volume = flow.grid.volume.astype(float)
    one_pass = volume.sum() / abs(drive.target)
    through = sum(
        np.bincount(cells, np.abs(flow.flux) / 2, len(volume))
        for cells in (faces.owner, faces.neighbour)
    )
    steps = max(round(one_pass * np.average(through / volume, weights=through) / COURANT), 20)
    noise = np.random.default_rng(0).standard_normal(flow.velocity.shape)
    flow.velocity *= 1 + _DISTURBANCE * noise
    time_steps, mean = TimeSteps(simplec, heat), _Mean(simplec, heat)
    series: defaultdict[str, list[float]] = defaultdict(list)
    intervals: dict[str, float] = {}
    for passes in range(1 - DISCARDED, MOST + 1):
        for step in range(steps):
            with np.errstate(all="ignore"):
                time_steps.advance(one_pass / steps)
                quantities = simplec.quantities() | (heat.quantities() if heat else {})
            if not np.isfinite(list(quantities.values())).all():
                return None
            for name, value in (quantities | {"cpu_time": clock.seconds}).items():
                series[name].append(value)
            if passes > 0 and step % _STEPS_PER_SAMPLE == 0:
                mean.sample()
        loss = np.mean(series["pressure_drop"][-steps:])
        clock.tell(f"in time: pass {passes + DISCARDED}, pressure_drop {loss:.5g}", always=False)
        if passes >= FEWEST:
            intervals = {n: _interval(series[n][DISCARDED * steps :]) for n in quantities}
            if max(intervals.values()) < AIM:
                break
    history = {name: np.array(values) for name, values in series.items()}
    of_heat = {n: history.pop(n) for n in ("heat", "temperature_difference") if n in history}
    return replace(
        mean.solution(),
        status="averaged",
        history=history,
        heat_history=of_heat | {"cpu_time": history["cpu_time"]} if heat else {},
        swing=intervals,
        iterations=len(history["cpu_time"]),
    )


def _interval(values: list[float]) -> float:
    means = [batch.mean() for batch in np.array_split(np.array(values), _BATCHES)]
    return float(_STUDENT * np.std(means, ddof=1) / np.sqrt(_BATCHES) / abs(np.mean(means)))


class _Mean:
    def __init__(self, simplec: Simplec, heat: Heat | None) -> None:
        self.simplec, self.heat, self._count = simplec, heat, 0
        self._sums: defaultdict[str, dict[str, Floats]] = defaultdict(dict)

    def sample(self) -> None:
        now = exchange.flow_solution(self.simplec)
        faces = {"flux": now.flux}
        if self.heat:
            now = exchange.with_heat(now, self.heat.energy, 0.0)
            temperature = now.boundary["temperature"]
            faces["carried"] = now.flux[-len(temperature) :] * temperature
        for group, fields in (("cells", now.cells), ("boundary", now.boundary), ("faces", faces)):
            for name, values in fields.items():
                self._sums[group][name] = self._sums[group].get(name, 0.0) + values
        self._count += 1

    def solution(self) -> Solution:
        cells, boundary, faces = (
            {name: total / self._count for name, total in self._sums[group].items()}
            for group in ("cells", "boundary", "faces")
        )
        mesh, drive = self.simplec.flow.grid.mesh, self.simplec.continuity.drive
        if self.heat and drive:
            outflow, entry = faces["flux"][mesh.n_internal :], mesh.boundary_slice(drive.patches[0])
            # What the fluctuations carry counts as conducted, as a turbulence model's share does.
            carried = faces["carried"] - outflow * boundary["temperature"]
            areas = mesh.metrics.face_areas[mesh.n_internal :]
            boundary["heat_flux"] -= self.heat.energy.medium.capacity * carried / areas
            bulk = np.average(boundary["temperature"][entry], weights=outflow[entry])
            scale, shift = self.heat.to_entering(float(bulk))
            boundary["heat_flux"] *= scale
            for values in (cells, boundary):
                values["temperature"] = scale * values["temperature"] + shift + self.heat.reference
        return Solution(cells, boundary, faces["flux"])

"""The SIMPLEC iteration (Van Doormaal and Raithby, Numer. Heat Transfer 7 (1984) 147)."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.fv.control.monitors import Watch
from hxflow.solvers.fv.control.relaxation import Pace
from hxflow.solvers.fv.equations.boundaries import OUTLET
from hxflow.solvers.fv.equations.momentum import Momentum
from hxflow.solvers.fv.equations.pressure import Continuity
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.fv.turbulence.k_epsilon import RealizableKEpsilon
from hxflow.solvers.fv.turbulence.sst import ShearStressTransport
from hxflow.solvers.fv.turbulence.two_equation import Laminar, TwoEquations
from hxflow.solvers.fv.warm_start import start_from
from hxflow.solvers.problem import Inlet, Outlet, Problem
from hxflow.solvers.solution import Solution

_MODELS: dict[str, type[TwoEquations]] = {
    "sst": ShearStressTransport,
    "k-epsilon": RealizableKEpsilon,
}


def entrances(problem: Problem) -> list[str]:
    """The patches from which to number the cells, so that a forward sweep follows the flow."""
    if problem.drive:
        return [problem.drive.patch]
    conditions = problem.boundaries.items()
    blowing = [name for name, at in conditions if isinstance(at, Inlet) and at.flow > 0]
    pressures = {name: at.pressure for name, at in conditions if isinstance(at, Outlet)}
    return blowing or [name for name, p in pressures.items() if p == max(pressures.values())]


class Simplec:
    def __init__(
        self, grid: Grid, problem: Problem, pace: Pace, initial: Solution | None = None
    ) -> None:
        self.flow = flow = Flow(grid, problem, pace)
        self._initial = initial
        model = _MODELS.get(problem.turbulence)
        self.turbulence = model(flow) if model else Laminar()
        grid.release_metrics()
        self.momentum, self.continuity = Momentum(flow), Continuity(flow)
        self._watch = Watch(flow, self.continuity.drive)
        inlets = [at for at in problem.boundaries.values() if isinstance(at, Inlet)]
        self._wanted_drop = inlets[0].pressure_drop if inlets else None

    def start(self) -> None:
        if self._initial and not self.flow.pace.upwind_iterations:
            start_from(self._initial, self.flow, self.continuity, self.turbulence.fields)
        else:
            self.continuity.start_from_potential_flow()
        self.flow.last_velocity[:] = self.flow.velocity
        self.continuity.differentiate_pressure()
        self.flow.differentiate_velocity()
        self.turbulence.refresh()
        for _ in range(self.flow.pace.upwind_iterations):
            self.iterate(second_order=False)

    def iterate(self, *, second_order: bool = True) -> dict[str, float]:
        """Returns the residuals."""
        if self._wanted_drop:
            self._approach_drop(self._wanted_drop)
        velocity = self.momentum.predict_velocity(second_order)
        pressure = self.continuity.correct_pressure()
        return {"velocity": velocity, "pressure": pressure} | self.turbulence.update()

    def _approach_drop(self, wanted: float) -> None:
        """Scale the whole flow: a change at the inlet alone would jolt the pressure."""
        flow, edge, drop = self.flow, self.flow.edge, self.quantities()["pressure_drop"]
        rise = float(np.clip(wanted / drop, 0.5, 2.0)) ** 0.2 if drop > 0 else 1.0
        cells = flow.velocity, flow.last_velocity, flow.velocity_gradient
        for field in (*cells, flow.flux, edge.velocity, edge.flux):
            field *= rise ** (2 / 3)
        level = edge.pressure[edge.kind == OUTLET].mean()
        flow.pressure[:] = level + rise * (flow.pressure - level)
        self.continuity.differentiate_pressure()

    def quantities(self) -> dict[str, float]:
        return self._watch.quantities()

    def trouble(self) -> str | None:
        return self._watch.trouble()

    @property
    def state(self) -> dict[str, Floats]:
        """The arrays that the next iteration starts from."""
        return self.flow.state | self.turbulence.state | self.continuity.state

    def restore(self, state: dict[str, Floats]) -> None:
        for name, array in self.state.items():
            array[:] = state[name]
        self.continuity.differentiate_pressure()
        self.flow.differentiate_velocity()

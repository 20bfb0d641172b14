"""The SIMPLEC iteration (Van Doormaal and Raithby, Numer. Heat Transfer 7 (1984) 147)."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.fv.control.monitors import Diagnosis, Monitors
from hxflow.solvers.fv.control.relaxation import Relaxation
from hxflow.solvers.fv.equations.boundaries import BoundaryType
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


def inflow_patches(problem: Problem) -> list[str]:
    """The patches from which to number the cells, so that a forward sweep follows the flow."""
    if problem.drive:
        return [problem.drive.patch]
    conditions = problem.boundaries.items()
    blowing = [name for name, at in conditions if isinstance(at, Inlet) and at.flow > 0]
    pressures = {name: at.pressure for name, at in conditions if isinstance(at, Outlet)}
    return blowing or [name for name, p in pressures.items() if p == max(pressures.values())]


class Simplec:
    def __init__(
        self, grid: Grid, problem: Problem, relaxation: Relaxation, initial: Solution | None = None
    ) -> None:
        self.flow = flow = Flow(grid, problem, relaxation)
        self._initial = initial
        model = _MODELS.get(problem.turbulence)
        self.turbulence = model(flow) if model else Laminar()
        grid.release_metrics()
        self.momentum, self.continuity = Momentum(flow), Continuity(flow)
        self._monitors = Monitors(flow, self.continuity.drive)
        inlets = [at for at in problem.boundaries.values() if isinstance(at, Inlet)]
        self._target_pressure_drop = inlets[0].pressure_drop if inlets else None

    def start(self) -> None:
        if self._initial and not self.flow.relaxation.upwind_iterations:
            start_from(self._initial, self.flow, self.continuity, self.turbulence.fields)
        else:
            self.continuity.start_from_potential_flow()
        self.flow.last_velocity[:] = self.flow.velocity
        self.continuity.differentiate_pressure()
        self.flow.differentiate_velocity()
        self.turbulence.refresh()
        for _ in range(self.flow.relaxation.upwind_iterations):
            self.iterate(second_order=False)

    def iterate(self, *, second_order: bool = True) -> dict[str, float]:
        """One outer iteration. Returns the residual of each equation."""
        if self._target_pressure_drop:
            self._scale_to_pressure_drop(self._target_pressure_drop)
        velocity = self.momentum.predict_velocity(second_order)
        pressure = self.continuity.correct_pressure()
        turbulence = self.turbulence.update()
        return {"velocity": velocity, "pressure": pressure} | turbulence

    def _scale_to_pressure_drop(self, target: float) -> None:
        """Scale the whole flow: a change at the inlet alone would disturb the pressure."""
        flow, values, drop = (
            self.flow,
            self.flow.boundary_values,
            self.quantities()["pressure_drop"],
        )
        rise = float(np.clip(target / drop, 0.5, 2.0)) ** 0.2 if drop > 0 else 1.0
        cells = flow.velocity, flow.last_velocity, flow.velocity_gradient
        for field in (*cells, flow.flux, values.velocity, values.flux):
            field *= rise ** (2 / 3)
        level = values.pressure[values.kind == BoundaryType.OUTLET].mean()
        flow.pressure[:] = level + rise * (flow.pressure - level)
        self.continuity.differentiate_pressure()

    def quantities(self) -> dict[str, float]:
        return self._monitors.quantities()

    def diagnosis(self) -> Diagnosis | None:
        return self._monitors.diagnosis()

    @property
    def state(self) -> dict[str, Floats]:
        """The arrays that the next iteration starts from."""
        return self.flow.state | self.turbulence.state | self.continuity.state

    def restore(self, state: dict[str, Floats]) -> None:
        for name, array in self.state.items():
            array[:] = state[name]
        self.continuity.differentiate_pressure()
        self.flow.differentiate_velocity()

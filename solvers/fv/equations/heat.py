"""Heat in one stream. With constant properties it leaves the flow undisturbed, so it comes last."""

from typing import Protocol

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import RunError
from hxflow.geometry.mesh.place import Place, place_of
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.fv.equations import medium
from hxflow.solvers.fv.equations.decay import Decay
from hxflow.solvers.fv.equations.drive import PeriodicDrive
from hxflow.solvers.fv.equations.energy import Energy
from hxflow.solvers.fv.equations.heat_boundaries import HeatBoundaries, bounds
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE
from hxflow.solvers.fv.linear import matrix
from hxflow.solvers.fv.linear.anderson import Anderson
from hxflow.solvers.fv.linear.matrix import Matrix
from hxflow.solvers.fv.linear.multigrid import Multigrid
from hxflow.solvers.problem import Controls, Wall
from hxflow.solvers.stopwatch import Stopwatch

_DEPTH = 3  # of Anderson's acceleration
_REDUCTION, _CYCLES = 0.2, 4  # of the multigrid, in each step


class EnergyEquation(Protocol):
    unknown: Floats
    multigrid: Multigrid

    def imbalance(self, gain: Floats) -> float: ...

    def quantities(self) -> dict[str, float]: ...

    def adjust(self) -> None:
        """Bring all that depends on the temperature up to date."""

    def place(self, unknown: int) -> Place: ...


def solve_energy(heat: EnergyEquation, controls: Controls, clock: Stopwatch) -> Monitor:
    """Deferred correction: solve the upwind matrix until the second-order equation holds."""
    monitor, solver = Monitor(controls), heat.multigrid
    anderson = Anderson(len(heat.unknown), _DEPTH)
    worst = 0
    while not monitor.finished:
        scale, imbalances = heat.imbalance(solver.rhs), np.abs(solver.rhs)
        if np.isfinite(imbalance := imbalances.sum()):
            worst = int(imbalances.argmax())
        solver.solve(_REDUCTION, _CYCLES)
        anderson.advance(heat.unknown, solver.x)
        with np.errstate(all="ignore"):
            heat.adjust()
        residuals = {"temperature": imbalance / max(scale, imbalance, 1e-300)}
        monitor.record(residuals, heat.quantities(), clock.seconds)
        clock.tell(f"heat: {monitor.summary}", always=monitor.finished)
        if monitor.diverged:
            raise RunError(
                "The temperature diverged on a flow that did not. Its residual was greatest "
                f"{heat.place(worst)} Check also that the heat has a way out."
            )
    close_heat_balance(heat)
    return monitor


def close_heat_balance(heat: EnergyEquation) -> None:
    """A step solved exactly leaves imbalances that sum to zero, as every face's part cancels.

    So many cycles without a restart can diverge on a convection matrix. The step is then dropped,
    and the check of the balances shows what is left.
    """
    solver = heat.multigrid
    heat.imbalance(solver.rhs)
    before = np.linalg.norm(solver.rhs)
    solver.solve(1e-4, 40)
    with np.errstate(all="ignore"):
        lowered = np.linalg.norm(solver.rhs) < before
    if lowered:
        heat.unknown += solver.x
        heat.adjust()


class Heat:
    """Temperatures are kept relative to `reference`.

    In a periodic flow the temperature either `decays` towards the walls' by a factor each period,
    or rises by a step. If no boundary fixes its level, the entering flow does.
    """

    def __init__(self, flow: Flow, drive: PeriodicDrive | None) -> None:
        self.flow, grid, problem = flow, flow.grid, flow.problem
        length = float(np.linalg.norm(drive.period)) if drive else 1.0
        boundaries = HeatBoundaries(
            grid, problem.boundaries, drive.period / length if drive else None
        )
        given, fluid = boundaries.given, medium.fluid(flow)
        self._level_is_free = not len(given)
        entering = given[~boundaries.heated_area[boundaries.is_fixed].astype(bool)]
        start = (entering if len(entering) else given if len(given) else np.zeros(1))[0]
        rise = 0.0
        if problem.drive:
            start = problem.drive.temperature
            walls = [wall for wall in problem.boundaries.values() if isinstance(wall, Wall)]
            rise = length * max((wall.temperature_slope for wall in walls), key=abs, default=0.0)
            if self._level_is_free:
                rise = boundaries.supplied.sum() / (fluid.capacity * problem.drive.flow)
        uniform = len(given) and np.ptp(given) == 0 and not rise and not boundaries.supplied.any()
        self.decays = bool(drive and uniform)
        self.reference = float(given[0] if self.decays else start)
        self._start = float(start) - self.reference
        boundaries.fixed -= self.reference

        self.unknown = self.temperature = np.full(grid.n_cells, self._start)
        self.energy = energy = Energy(
            fluid, boundaries, self.temperature, drive.exit if drive else None
        )
        self.imbalance, self.quantities = energy.imbalance, energy.quantities
        energy.period[1] = rise
        if self.decays:
            energy.bounds[int(self._start < 0)] = 0
        elif not drive:
            energy.bounds[:] = bounds(boundaries)

        self.matrix = a = Matrix(grid.graph, flow.coupling, *np.zeros((2, grid.n_cells), SINGLE))
        energy.assemble(grid.faces, a.coupling, a.excess)
        if self._level_is_free:
            matrix.pin(a)
        grid.over_cells(matrix.invert_diagonal, a)
        self.multigrid = Multigrid(a, grid.cell_spans, grid.pool)
        self.multigrid.update()
        self._decay, self._refresh = None, energy.differentiate
        if drive and self.decays:  # even heating gives nearly the shape
            self.multigrid.rhs[:] = grid.volume * np.sign(self._start)
            self.multigrid.solve(1e-2, 20)
            self._decay = decay = Decay(energy, drive, self.multigrid.x.copy())
            self.unknown, self.imbalance, self._refresh = (
                decay.shape,
                decay.imbalance,
                decay.update_temperature,
            )
        self.adjust()

    def adjust(self) -> None:
        energy = self.energy
        (self._decay.update_factor if self._decay else self._refresh)()
        if not len(energy.exits):
            return
        bulk = np.average(energy.on_faces(energy.exits)[0], weights=self.flow.flux[energy.exits])
        scale, shift = self._to_entering((bulk - energy.period[1]) / energy.period[0])
        self.unknown *= scale
        self.unknown += shift
        self._refresh()

    def place(self, unknown: int) -> Place:
        return place_of(self.flow.grid.mesh, int(self.flow.grid.order[unknown]))

    def _to_entering(self, bulk: float) -> tuple[float, float]:
        """The scale and the shift that take the entering flow from `bulk` to its temperature."""
        if self.decays:
            return float(self._start / bulk), 0.0
        return 1.0, float(self._start - bulk) if self._level_is_free else 0.0

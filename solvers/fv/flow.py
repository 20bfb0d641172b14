"""The state of a flow. Pressure is over density, as in the incompressible equations."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.fv.control.relaxation import Pace
from hxflow.solvers.fv.equations import boundaries
from hxflow.solvers.fv.equations.gradient import Gradient
from hxflow.solvers.fv.grid import SINGLE, Grid
from hxflow.solvers.inlets import inlet_values
from hxflow.solvers.problem import Inlet, Problem


class Flow:
    def __init__(self, grid: Grid, problem: Problem, pace: Pace) -> None:
        self.grid, self.problem, self.pace = grid, problem, pace
        self.gradient = Gradient(grid)
        self.inlets = {n: inlet_values(grid.mesh, problem, n) for n in problem.names(Inlet)}
        self.edge = boundaries.edge_of(grid, problem, self.inlets)

        n_cells = grid.n_cells
        self.velocity = np.zeros((n_cells, 3))
        self.last_velocity: Floats = np.zeros((n_cells, 3), SINGLE)  # of the iteration before
        self.pressure = np.zeros(n_cells)  # without the mean gradient of a periodic flow
        self.push = np.zeros(3)  # that gradient, as the force that drives the flow
        self.flux = np.zeros(len(grid.faces.owner))
        self.viscosity = np.full(n_cells, problem.fluid.kinematic_viscosity, SINGLE)
        self.eddy_viscosity = np.zeros(n_cells, SINGLE)
        self.velocity_gradient: Floats = np.zeros((n_cells, 3, 3), SINGLE)
        self.pressure_gradient: Floats = np.zeros((n_cells, 3), SINGLE)

        # How far a cell's velocity gives to a pressure gradient: with its neighbours held still,
        # and with them moving alike (SIMPLEC).
        self.mobility = np.zeros(n_cells, SINGLE)
        self.joint_mobility = np.ones(n_cells, SINGLE)
        self.coupling = np.zeros(len(grid.graph.column), SINGLE)  # each equation's matrix in turn
        self.scratch: Floats = np.zeros((n_cells, 3), SINGLE)
        self.force_scale = 0.0

    @property
    def state(self) -> dict[str, Floats]:
        """The arrays that the next iteration starts from."""
        cells = ("velocity", "last_velocity", "pressure", "flux", "viscosity", "eddy_viscosity")
        faces = ("velocity", "pressure", "flux", "viscosity")
        return {name: getattr(self, name) for name in (*cells, "push")} | {
            f"edge.{name}": getattr(self.edge, name) for name in faces
        }

    def set_viscosity(self, viscosity: Floats) -> None:
        """Each boundary face keeps the factor that its wall law gives it."""
        cells = self.grid.rim.cell
        self.edge.viscosity[:] *= viscosity[cells] / self.viscosity[cells]
        self.viscosity[:] = viscosity

    def differentiate_velocity(self) -> None:
        self.grid.over_rim(boundaries.follow_velocity, self.edge, self.velocity)
        self.gradient(self.velocity, self.edge.velocity, self.velocity_gradient)
        self.gradient.smooth(self.velocity_gradient)

    def release_gradients(self) -> None:
        """Free what only another iteration would need."""
        self.velocity_gradient = self.pressure_gradient = np.empty(0, SINGLE)
        self.last_velocity = self.scratch = np.empty(0, SINGLE)

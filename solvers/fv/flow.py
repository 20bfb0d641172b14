"""The state of a flow. Pressure is over density, as in the incompressible equations."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.fv.control.relaxation import Relaxation
from hxflow.solvers.fv.equations import boundaries
from hxflow.solvers.fv.equations.gradient import Gradient
from hxflow.solvers.fv.grid import SINGLE, Grid
from hxflow.solvers.inlets import inlet_values
from hxflow.solvers.problem import Inlet, Problem

STATE_FORMAT = 2  # part of a checkpoint's key: raise it when the arrays of a `state` change


class Flow:
    def __init__(self, grid: Grid, problem: Problem, relaxation: Relaxation) -> None:
        self.grid, self.problem, self.relaxation = grid, problem, relaxation
        self.gradient = Gradient(grid)
        self.inlets = {n: inlet_values(grid.mesh, problem, n) for n in problem.names(Inlet)}
        self.boundary_values = boundaries.boundary_values(grid, problem, self.inlets)

        n_cells = grid.n_cells
        self.velocity = np.zeros((n_cells, 3))
        self.last_velocity: Floats = np.zeros((n_cells, 3), SINGLE)  # of the iteration before
        self.pressure = np.zeros(n_cells)  # without the mean gradient of a periodic flow
        self.mean_pressure_gradient = np.zeros(3)  # -∇p / ρ, so it points along the flow
        self.flux = np.zeros(len(grid.faces.owner))
        self.viscosity = np.full(n_cells, problem.fluid.kinematic_viscosity, SINGLE)
        self.eddy_viscosity = np.zeros(n_cells, SINGLE)
        self.velocity_gradient: Floats = np.zeros((n_cells, 3, 3), SINGLE)
        self.pressure_gradient: Floats = np.zeros((n_cells, 3), SINGLE)

        # Velocity per unit of pressure gradient, in seconds, named as in OpenFOAM: r_au with the
        # neighbours held still, and r_atu with them moving alike (SIMPLEC).
        self.r_au = np.zeros(n_cells, SINGLE)
        self.r_atu = np.ones(n_cells, SINGLE)
        self.coupling = np.zeros(len(grid.graph.column), SINGLE)  # each equation's matrix in turn
        self.scratch: Floats = np.zeros((n_cells, 3), SINGLE)
        self.force_scale = 0.0

    @property
    def state(self) -> dict[str, Floats]:
        """The arrays that the next iteration starts from."""
        cells = ("velocity", "last_velocity", "pressure", "flux", "viscosity", "eddy_viscosity")
        faces = ("velocity", "pressure", "flux", "viscosity")
        return {name: getattr(self, name) for name in (*cells, "mean_pressure_gradient")} | {
            f"boundary.{name}": getattr(self.boundary_values, name) for name in faces
        }

    def set_viscosity(self, viscosity: Floats) -> None:
        """Each boundary face keeps the factor that its wall law gives it."""
        cells = self.grid.boundary.cell
        self.boundary_values.viscosity[:] *= viscosity[cells] / self.viscosity[cells]
        self.viscosity[:] = viscosity

    def differentiate_velocity(self) -> None:
        self.grid.over_boundary(boundaries.update_velocity, self.boundary_values, self.velocity)
        self.gradient(self.velocity, self.boundary_values.velocity, self.velocity_gradient)
        self.gradient.smooth(self.velocity_gradient)

    def release_gradients(self) -> None:
        """Free what only another iteration would need."""
        self.velocity_gradient = self.pressure_gradient = np.empty(0, SINGLE)
        self.last_velocity = self.scratch = np.empty(0, SINGLE)

"""What the two-equation models share: k, a second quantity, and their values where flow enters."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import total, transposed
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE
from hxflow.solvers.fv.turbulence.transport import Terms, Transported
from hxflow.solvers.fv.turbulence.wall_functions import WallFaces, Walls
from hxflow.solvers.fv.vectors import load
from hxflow.solvers.inlets import C_MU, ambient_turbulence, starting_turbulence
from hxflow.solvers.wall_laws import KAPPA


class Laminar:
    fields: ClassVar[dict[str, Floats]] = {}
    state = fields

    def refresh(self) -> None:
        """Nothing depends on the flow."""

    def update(self) -> dict[str, float]:
        return {}


class TwoEquations(ABC):
    second_name: ClassVar[str]
    sublayer: ClassVar[float] = 0.0  # the y+ below which a wall cell produces no turbulence

    def __init__(self, flow: Flow) -> None:
        self.flow, self.walls = flow, Walls(flow)
        self.terms = Terms(*np.zeros((3, flow.grid.n_cells), SINGLE))  # of each equation in turn
        self.k, self.second = (self._transported(name) for name in ("k", self.second_name))
        self.strain = np.zeros(flow.grid.n_cells, SINGLE)  # S² = 2 S_ij S_ij
        self.production = np.zeros(flow.grid.n_cells, SINGLE)  # of k

    @property
    def fields(self) -> dict[str, Floats]:
        return {"k": self.k.value, self.second_name: self.second.value}

    @property
    def state(self) -> dict[str, Floats]:
        return self.fields | {"u_plus": self.walls.faces.u_plus}

    def refresh(self) -> None:
        """Make the eddy viscosity fit the fields, after these were set from outside."""
        self._update_strain()
        self._fix_wall_cells()
        self._update_eddy_viscosity()
        self.walls.update_viscosity()

    def update(self) -> dict[str, float]:
        """Take one step of each equation, and return their residuals."""
        flow, grid = self.flow, self.flow.grid
        dissipation = self._update_strain()
        self.walls.update_viscosity()
        self.production[self.walls.cells] = 0
        grid.pool.run(
            _wall_production,
            self.walls.spans,
            self.walls.faces,
            self.sublayer,
            flow.viscosity,
            self.k.value,
            self.production,
        )
        self._fix_wall_cells()
        self.k.differentiate()
        self.second.differentiate()
        scale = self._second_terms()
        second = self.second.advance(held=self.walls.cells) / scale
        self._k_terms()
        k = self.k.advance(held=self.walls.cells[:0]) / dissipation
        self._update_eddy_viscosity()
        return {"k": k, self.second_name: second}

    @abstractmethod
    def _fix_wall_cells(self) -> None:
        """Give the second quantity its value from the wall law."""

    @abstractmethod
    def _second_terms(self) -> float:
        """Fill the second equation's terms, and return their summed size."""

    @abstractmethod
    def _k_terms(self) -> None: ...

    @abstractmethod
    def _update_eddy_viscosity(self) -> None: ...

    def _transported(self, name: str) -> Transported:
        flow = self.flow
        ambient = getattr(ambient_turbulence(flow.grid.mesh, flow.problem), name)
        start = getattr(starting_turbulence(flow.grid.mesh, flow.problem), name)
        inflow = np.full(len(flow.boundary_values.kind), ambient)
        for patch, values in flow.inlets.items():
            inflow[flow.grid.patch_faces(patch)] = getattr(values, name)
        return Transported(flow, inflow, start, self.terms)

    def _update_strain(self) -> float:
        """Returns the power that the mean flow loses, which is the scale of k's equation."""
        flow = self.flow
        power = flow.grid.over_cells(
            _strain,
            flow.grid.volume,
            flow.velocity_gradient,
            flow.viscosity,
            flow.eddy_viscosity,
            self.strain,
            self.production,
        )
        return max(float(power), 1e-300)


@kernel
def _strain(
    lo: int,
    hi: int,
    volume: Floats,
    gradient: Floats,
    viscosity: Floats,
    eddy_viscosity: Floats,
    strain: Floats,
    production: Floats,
) -> float:
    power = 0.0
    for c in range(lo, hi):
        twice = load(gradient, c) + transposed(load(gradient, c))
        squared = total(total(twice * twice)) / 2
        strain[c], production[c] = squared, eddy_viscosity[c] * squared
        power += volume[c] * (viscosity[c] + eddy_viscosity[c]) * squared
    return power


@kernel
def _wall_production(
    lo: int,
    hi: int,
    walls: WallFaces,
    sublayer: float,
    viscosity: Floats,
    k: Floats,
    production: Floats,
) -> None:
    """The wall's shear stress times the log law's velocity gradient, fading in the sublayer."""
    for i in range(lo, hi):
        c, y = walls.cell[i], walls.distance[i]
        friction_velocity = walls.reynolds[i] / walls.u_plus[i] * viscosity[c] / y
        from_k = C_MU**0.25 * np.sqrt(k[c])
        share = walls.share[i] / (1 + (sublayer * viscosity[c] / (from_k * y)) ** 8)
        production[c] += share * friction_velocity**2 * from_k / (KAPPA * y)

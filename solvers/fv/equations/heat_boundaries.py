"""The energy equation's conditions on the boundary faces."""

from collections.abc import Mapping

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.fv.equations.medium import Medium
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.problem import Boundary, Inlet, Wall


class HeatBoundaries:
    """A face gives its cell  supplied + coupling (fixed - T), in watts.

    A wall's `temperature_slope` is taken along the `direction` of a periodic flow. Whoever joins
    a conjugate wall to its other side keeps its `fixed` temperature up to date.
    """

    def __init__(
        self, grid: Grid, conditions: Mapping[str, Boundary], direction: Floats | None = None
    ) -> None:
        self.grid, count = grid, len(grid.boundary.cell)
        self.fixed, self.supplied, self.heated_area = np.zeros((3, count))
        self.conductance: Floats = np.zeros(count)
        self.coupling = np.zeros(count)
        self.mixing = 0.0  # the heat that the inflows take and give on their way to one temperature
        self.is_fixed, self.is_conjugate = np.zeros((2, count), dtype=bool)
        for name, condition in conditions.items():
            faces = grid.patch_faces(name)
            if isinstance(condition, Inlet) and condition.flow >= 0:
                self.is_fixed[faces], self.fixed[faces] = True, condition.temperature
            elif isinstance(condition, Wall) and condition.conjugate:
                self.is_fixed[faces] = self.is_conjugate[faces] = True
                self.heated_area[faces] = grid.boundary.size[faces]
            elif isinstance(condition, Wall) and condition.temperature is not None:
                self.is_fixed[faces], self.fixed[faces] = True, condition.temperature
                self.heated_area[faces] = grid.boundary.size[faces]
                if direction is not None:
                    centres = grid.mesh.metrics.face_centres[grid.boundary_source[faces]]
                    self.fixed[faces] += condition.temperature_slope * (centres * direction).sum(1)
            elif isinstance(condition, Wall) and condition.heat_flux:
                self.heated_area[faces] = grid.boundary.size[faces]
                self.supplied[faces] = condition.heat_flux * self.heated_area[faces]

    @property
    def given(self) -> Floats:
        """The temperatures that the problem states."""
        return self.fixed[self.is_fixed & ~self.is_conjugate]

    def set_medium(self, medium: Medium) -> None:
        inflow = medium.capacity * np.maximum(-medium.boundary_flux, 0.0)
        self.conductance = medium.conductance
        self.coupling = np.where(self.is_fixed, self.conductance + inflow, 0.0)
        fed = np.flatnonzero(self.is_fixed & (inflow > 0))
        mixed = np.average(self.fixed[fed], weights=inflow[fed]) if len(fed) else 0.0
        self.mixing = float(inflow[fed] @ np.abs(self.fixed[fed] - mixed))

    def heat_in(self, temperature: Floats) -> Floats:
        """What each face conducts to its cell, and what inflow brings above the cell's own."""
        return self.supplied + self.coupling * (self.fixed - temperature[self.grid.boundary.cell])

    def on_boundary(self, temperature: Floats) -> Floats:
        free = temperature[self.grid.boundary.cell] + self.supplied / self.conductance
        return np.where(self.is_fixed, self.fixed, free)

    def heat_flux(self, temperature: Floats) -> Floats:
        """Conducted into the cells, in W/m²."""
        difference = self.on_boundary(temperature) - temperature[self.grid.boundary.cell]
        return self.conductance * difference / self.grid.boundary.size


def bounds(*regions: HeatBoundaries) -> tuple[float, float]:
    """The range that the maximum principle leaves to the temperature of a flow that passes once."""
    given = np.concatenate([region.given for region in regions])
    supplied = np.concatenate([region.supplied for region in regions])
    return (
        float(given.min()) if len(given) and supplied.min() >= 0 else -np.inf,
        float(given.max()) if len(given) and supplied.max() <= 0 else np.inf,
    )

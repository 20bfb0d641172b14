"""A periodic flow between walls at one temperature, whose difference from it falls by one factor
each period (Patankar, Liu and Sparrow, J. Heat Transfer 99 (1977) 180).

The factor is an eigenvalue, and can be a billionth. So the unknown is the periodic `shape`: the
difference with its decay divided out, in which every cell counts alike.
"""

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import RunError
from hxflow.solvers.fv.equations.drive import PeriodicDrive
from hxflow.solvers.fv.equations.energy import Energy

_LEAST_FACTOR = 1e-13  # factor that a temperature in kelvin can show
_MOST_UNDERSHOOTS = 10  # iterations below it, since the first ones overshoot


class Decay:
    def __init__(self, energy: Energy, drive: PeriodicDrive, shape: Floats) -> None:
        self.energy, self.shape, self._drive, grid = energy, shape, drive, energy.grid
        self._along = (grid.mesh.metrics.cell_centres[grid.order] * drive.reciprocal).sum(axis=1)
        self._along -= self._along.mean()
        self._too_low = 0
        self.update_temperature()

    def update_temperature(self) -> None:
        """T - T_wall = shape · factor^x, with x the distance along the flow in periods."""
        self._level = self.energy.period[0] ** self._along
        self.energy.temperature[:] = self.shape * self._level
        self.energy.differentiate()

    def imbalance(self, gain: Floats) -> float:
        """As `Energy.imbalance`, for the shape."""
        energy = self.energy
        energy.imbalance(gain)
        gain /= self._level
        heat = energy.boundaries.heat_in(energy.temperature)
        return float(np.abs(heat / self._level[energy.grid.boundary.cell]).sum())

    def update_factor(self) -> None:
        """Find the factor at which the shape's residuals sum to zero.

        With s = -ln(factor), convection is proportional to s, and axial conduction to s².
        """
        self.update_temperature()
        energy, drive, shape = self.energy, self._drive, self.shape
        medium, grid, gain = energy.medium, energy.grid, np.empty(len(shape))
        self.imbalance(gain)
        on_faces = (shape[grid.faces.owner] + shape[grid.faces.neighbour]) / 2
        carried = medium.capacity * (medium.flux * drive.advance) @ on_faces
        conducted = (
            (medium.conductivity * grid.volume) @ shape * (drive.reciprocal @ drive.reciprocal)
        )
        s, ratio = -np.log(energy.period[0]), conducted / carried
        walls = max(s + ratio * s**2 - gain.sum() / carried, 1e-3 * s)
        factor = np.exp(-2 * walls / (1 + np.sqrt(1 + 4 * ratio * walls)))
        energy.period[0] = max(factor, _LEAST_FACTOR)
        self._too_low += factor < _LEAST_FACTOR
        if self._too_low > _MOST_UNDERSHOOTS:
            raise RunError(
                "The stream reaches the walls' temperature within one period, so its heat transfer "
                "cannot be found. Raise the flow, or the Prandtl number."
            )
        self.update_temperature()

"""The mean pressure gradient that holds a periodic flow at its flow rate."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import add
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, Faces
from hxflow.solvers.fv.vectors import join


class PeriodicDrive:
    def __init__(self, flow: Flow) -> None:
        assert flow.problem.drive
        self.flow, self.target, mesh = flow, flow.problem.drive.flow, flow.grid.mesh
        pair = next(pair for pair in mesh.periodic if pair.first == flow.problem.drive.patch)
        self.patches = pair.first, pair.second
        self.exit = flow.grid.joined_faces(mesh.patch(pair.second).faces)
        # The reciprocal lattice vector: its product with a path counts the driven pair's periods.
        others = [other.translation for other in mesh.periodic if other is not pair]
        self.reciprocal = np.linalg.pinv(np.array([pair.translation, *others]))[:, 0].copy()
        self.period = np.array(pair.translation)
        self.advance = (flow.grid.faces.delta * self.reciprocal).sum(axis=1).astype(SINGLE)

    @property
    def loss(self) -> float:
        """The fall of the pressure over one period."""
        return float(self.flow.mean_pressure_gradient @ self.period)

    def correct_flow(self) -> None:
        """Correct the mean pressure gradient, so that the flow rate meets its target.

        The loss over a period rises by (Q_target - Σ φ a) / Σ r_atu c a², in m²/s². The sums are
        over all faces, with their fluxes φ (m³/s) and the fraction a of a period between their
        cells.
        """
        flow, grid = self.flow, self.flow.grid
        rate, response = grid.over_faces(_rate, self.advance, flow.coupling, flow.flux)
        loss = (self.target - rate) / response
        grid.over_faces(_correct_fluxes, self.advance, flow.coupling, loss, flow.flux)
        grid.over_cells(_correct_velocity, loss * self.reciprocal, flow.r_atu, flow.velocity)
        flow.mean_pressure_gradient += loss * self.reciprocal

    def scale_to_flow(self) -> None:
        """Remove what the last iteration left of the flow rate's error."""
        factor = self.target / self.flow.flux[self.exit].sum()
        self.flow.flux *= factor
        self.flow.velocity *= factor


@kernel
def _rate(
    lo: int, hi: int, faces: Faces, advance: Floats, coupling: Floats, flux: Floats
) -> tuple[float, float]:
    rate = response = 0.0
    for f in range(lo, hi):
        rate += flux[f] * advance[f]
        response += coupling[faces.in_owner[f]] * advance[f] ** 2
    return rate, response


@kernel
def _correct_fluxes(
    lo: int, hi: int, faces: Faces, advance: Floats, coupling: Floats, loss: float, flux: Floats
) -> None:
    for f in range(lo, hi):
        flux[f] += coupling[faces.in_owner[f]] * advance[f] * loss


@kernel
def _correct_velocity(lo: int, hi: int, gradient: Floats, r_atu: Floats, velocity: Floats) -> None:
    for c in range(lo, hi):
        add(velocity, c, join(gradient[0], gradient[1], gradient[2]) * r_atu[c])

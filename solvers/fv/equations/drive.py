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
        # Counts periods of the driven pair along any path, and none of another pair, however skew.
        others = [other.translation for other in mesh.periodic if other is not pair]
        self.counter = np.linalg.pinv(np.array([pair.translation, *others]))[:, 0].copy()
        self.period = np.array(pair.translation)
        self.advance = (flow.grid.faces.delta * self.counter).sum(axis=1).astype(SINGLE)

    @property
    def loss(self) -> float:
        """The fall of the pressure over one period."""
        return float(self.flow.push @ self.period)

    def correct_flow(self) -> None:
        """Raise the gradient by what the flow rate, averaged along the period, falls short."""
        flow, grid = self.flow, self.flow.grid
        rate, response = grid.over_faces(_rate, self.advance, flow.coupling, flow.flux)
        loss = (self.target - rate) / response
        grid.over_faces(_push_fluxes, self.advance, flow.coupling, loss, flow.flux)
        grid.over_cells(_push_cells, loss * self.counter, flow.joint_mobility, flow.velocity)
        flow.push += loss * self.counter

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
def _push_fluxes(
    lo: int, hi: int, faces: Faces, advance: Floats, coupling: Floats, loss: float, flux: Floats
) -> None:
    for f in range(lo, hi):
        flux[f] += coupling[faces.in_owner[f]] * advance[f] * loss


@kernel
def _push_cells(lo: int, hi: int, push: Floats, mobility: Floats, velocity: Floats) -> None:
    for c in range(lo, hi):
        add(velocity, c, join(push[0], push[1], push[2]) * mobility[c])

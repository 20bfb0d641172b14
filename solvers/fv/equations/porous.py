"""Porous zones and jumps."""

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers.fv import ordering
from hxflow.solvers.fv.algebra import absolute, add, dot, norm, total
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.linear.matrix import Matrix
from hxflow.solvers.fv.vectors import join, load


class PorousZones:
    """Darcy-Forchheimer drag, -(ν D + F |u| / 2) u in m/s², with D in 1/m² and F in 1/m."""

    def __init__(self, flow: Flow) -> None:
        self.flow, self._zones = flow, []
        rank = ordering.rank(flow.grid.order) if flow.problem.porous_zones else flow.grid.order
        for name, zone in flow.problem.porous_zones.items():
            axis = np.array(zone.axis or (1.0, 0.0, 0.0), dtype=float)
            self._zones.append(
                (
                    np.sort(rank[flow.grid.mesh.cell_zones[name]]),
                    zone.viscous * flow.problem.fluid.kinematic_viscosity,
                    zone.inertial / 2,
                    axis / np.linalg.norm(axis),
                    float(zone.transverse) if zone.axis else 1.0,
                )
            )

    def resist(self, force: Floats, a: Matrix) -> None:
        for zone in self._zones:
            _resist(*zone, self.flow.grid.volume, self.flow.velocity, force, a)


@kernel
def _resist(
    cells: Ints,
    linear: float,
    quadratic: float,
    direction: Floats,
    transverse: float,
    volume: Floats,
    velocity: Floats,
    force: Floats,
    a: Matrix,
) -> None:
    axis = join(direction[0], direction[1], direction[2])
    lean = absolute(axis)
    # Row sums of |I - axis axis|, which keep the diagonal dominant when the axis is oblique.
    across = 1.0 - 2.0 * lean * lean + lean * total(lean)
    for c in cells:
        u = load(velocity, c)
        drag = volume[c] * (linear + quadratic * norm(u))
        sideways = u - axis * dot(axis, u)
        add(force, c, (u + (transverse - 1) * sideways) * -drag)
        a.excess[c] += drag + volume[c] * quadratic * norm(u)  # Newton's slope
        add(a.inverse_diagonal, c, across * (max(transverse - 1, 0.0) * drag))


class PorousJumps:
    """Pressure steps across faces: Δp / ρ = (ν D + K |u| / 2) u, with D in 1/m and K a number.

    The cells on either side see a smooth pressure.
    """

    def __init__(self, flow: Flow) -> None:
        self.flow, grid, jumps = flow, flow.grid, flow.problem.porous_jumps
        zones = [grid.mesh.face_zones[name] for name in jumps]
        sizes = [len(zone) for zone in zones]
        source = np.concatenate([np.empty(0, int), *zones])
        self.faces = grid.joined_faces(source) if jumps else source
        areas = np.linalg.norm(grid.faces.area[self.faces].astype(float), axis=1)
        viscosity = flow.problem.fluid.kinematic_viscosity
        self._linear = np.repeat([j.viscous * viscosity for j in jumps.values()], sizes) / areas
        self._quadratic = np.repeat([j.inertial / 2 for j in jumps.values()], sizes) / areas**2
        self.loss = np.zeros(len(source))  # from the owner's side to the neighbour's
        self._slope, self._offset = np.zeros(len(source)), np.zeros(len(source))

    def amend_prediction(self) -> None:
        """Put each loss, linearised about the predicted flux, in series with its face."""
        flow, faces, f = self.flow, self.flow.grid.faces, self.faces
        if not len(f):
            return
        w = faces.weight[f]
        r_au = w * flow.r_au[faces.owner[f]] + (1 - w) * flow.r_au[faces.neighbour[f]]
        flux = flow.flux[f] - r_au * faces.conductance[f] * self.loss
        self._slope = self._linear + 2 * self._quadratic * np.abs(flux)
        self._offset = -self._quadratic * np.abs(flux) * flux
        coupling = flow.coupling[faces.in_owner[f]]
        coupling = coupling / (1 + coupling * self._slope)
        flow.coupling[faces.in_owner[f]] = flow.coupling[faces.in_neighbour[f]] = coupling
        flow.flux[f] = flux - coupling * (self._slope * flux + self._offset - self.loss)

    def relax_loss(self, relaxation: float) -> None:
        wanted = self._slope * self.flow.flux[self.faces] + self._offset
        self.loss += relaxation * (wanted - self.loss)

    def set_loss_from_flux(self) -> None:
        flux = self.flow.flux[self.faces]
        self.loss[:] = (self._linear + self._quadratic * np.abs(flux)) * flux

    def amend_gradient(self, gradient: Floats) -> None:
        if len(self.faces):
            self.flow.gradient.add_steps(self.faces, self.loss, -self.loss, gradient)

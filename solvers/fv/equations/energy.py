"""The steady energy equation in one fluid or solid, integrated over a cell:

    Σ ρ cp φ (T_f - T_P) = Σ (λ + ρ cp ν_t / Pr_t) S · ∇T      in W

The sums are over the cell's faces, with area vectors S (m²) and volume fluxes φ (m³/s). T is in K,
ρ cp in J/(m³ K) and λ in W/(m K). The schemes are those of `momentum`.

A face's temperature differs from its upwind cell's by no more than that cell's distance from the
nearer of the `bounds`. So no temperature leaves them, and a smooth field keeps its second order.
"""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.kernel import inlined, kernel
from hxflow.solvers.fv.algebra import dot
from hxflow.solvers.fv.equations.heat_boundaries import HeatBoundaries
from hxflow.solvers.fv.equations.medium import Medium
from hxflow.solvers.fv.grid import SINGLE, Faces
from hxflow.solvers.fv.vectors import load


class _Fields(NamedTuple):
    capacity: float
    flux: Floats
    conductivity: Floats
    temperature: Floats
    gradient: Floats
    bounds: Floats
    exits: Flags
    period: Floats


class Energy:
    """A periodic flow leaves by the faces `exits`, to enter again. The temperature one period on
    is `period[0] T + period[1]`."""

    def __init__(
        self, medium: Medium, boundaries: HeatBoundaries, temperature: Floats, exits: Ints | None
    ) -> None:
        self.grid, self.boundaries, self.temperature = (boundaries.grid, boundaries, temperature)
        self.exits = np.empty(0, self.grid.faces.owner.dtype) if exits is None else exits
        self.bounds, self.period = np.array([-np.inf, np.inf]), np.array([1.0, 0.0])
        self._gradient = np.zeros((self.grid.n_cells, 3), SINGLE)
        self._is_exit = np.zeros(len(medium.flux), dtype=bool)
        self._is_exit[self.exits] = True
        self.set_medium(medium)

    def set_medium(self, medium: Medium) -> None:
        self.medium = medium
        self.boundaries.set_medium(medium)
        self._fields = _Fields(
            medium.capacity,
            medium.flux,
            medium.conductivity,
            self.temperature,
            self._gradient,
            self.bounds,
            self._is_exit,
            self.period,
        )

    def assemble(self, faces: Faces, coupling: Floats, excess: Floats) -> None:
        """Fill an upwind matrix, whose places `faces` gives. Conjugate walls are left out."""
        grid, boundaries = self.grid, self.boundaries
        grid.pool.run(_upwind_couplings, grid.face_spans, faces, self._fields, coupling)
        excess[:] = np.bincount(
            grid.boundary.cell, boundaries.coupling * ~boundaries.is_conjugate, grid.n_cells
        )

    def differentiate(self) -> None:
        faces, gradient = self.grid.faces, self.medium.gradient
        with gradient.leaving_out(self.exits):
            gradient(
                self.temperature, self.boundaries.on_boundary(self.temperature), self._gradient
            )
        if len(self.exits):
            (factor, rise), inside = (self.period, self.temperature[faces.owner[self.exits]])
            ahead = factor * self.temperature[faces.neighbour[self.exits]] + rise - inside
            gradient.add_steps(self.exits, ahead, -ahead / factor, self._gradient)
        gradient.smooth(self._gradient)

    def imbalance(self, gain: Floats) -> float:
        """Put each cell's residual (W) in `gain`, and return the total heat exchanged."""
        heat = self.boundaries.heat_in(self.temperature)
        gain[:] = np.bincount(self.grid.boundary.cell, heat, self.grid.n_cells)
        self.grid.over_faces(_across_faces, self._fields, gain)
        return float(np.abs(heat).sum()) + self.boundaries.mixing

    def on_faces(self, which: Ints) -> tuple[Floats, Floats]:
        """The temperature carried through some faces, and the heat conducted to their owners."""
        return _on_faces(self.grid.faces, self._fields, which)

    def quantities(self) -> dict[str, float]:
        boundaries, on_boundary = self.boundaries, self.boundaries.on_boundary(self.temperature)
        if len(self.exits):
            flux, outflow = self.medium.flux[self.exits], self.on_faces(self.exits)[0]
        else:
            flux, outflow = np.maximum(self.medium.boundary_flux, 0), on_boundary
        bulk = np.average(outflow, weights=flux) if flux.any() else 0.0
        wall = (
            np.average(on_boundary, weights=boundaries.heated_area)
            if boundaries.heated_area.any()
            else None
        )
        if wall is None:  # streams only mix, which shows in the spread of what leaves
            return {"temperature_difference": float(np.abs(outflow - bulk) @ flux / flux.sum())}
        heat = np.abs(boundaries.heat_in(self.temperature)[boundaries.heated_area > 0]).sum()
        return {"heat": float(heat), "temperature_difference": float(wall - bulk)}


@kernel
def _upwind_couplings(lo: int, hi: int, faces: Faces, fields: _Fields, coupling: Floats) -> None:
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], faces.weight[f]
        conductivity = w * fields.conductivity[o] + (1 - w) * fields.conductivity[n]
        conduction, carried = (
            conductivity * faces.conductance[f],
            fields.capacity * fields.flux[f],
        )
        coupling[faces.in_owner[f]] = conduction + max(-carried, 0.0)
        coupling[faces.in_neighbour[f]] = conduction + max(carried, 0.0)


@inlined
def _face(faces: Faces, fields: _Fields, f: int) -> tuple[float, float, float, float]:
    """From the owner's side: the rise to the neighbour and to the face, the heat conducted to the
    owner, and the factor by which the period has scaled the neighbour."""
    o, n, w = faces.owner[f], faces.neighbour[f], load(faces.weight, f)
    factor, rise = (fields.period[0], fields.period[1]) if fields.exits[f] else (1.0, 0.0)
    difference = factor * fields.temperature[n] + rise - fields.temperature[o]
    at_owner, at_neighbour = load(fields.gradient, o), load(fields.gradient, n) * factor
    delta, arm, conductance = (load(faces.delta, f), load(faces.arm, f), load(faces.conductance, f))

    correction_vector = load(faces.area, f) - conductance * delta
    slope = conductance * difference + dot(correction_vector, w * at_owner + (1 - w) * at_neighbour)
    conducted = (w * fields.conductivity[o] + (1 - w) * fields.conductivity[n]) * slope

    forward = fields.flux[f] >= 0
    to_upwind = 0.0 if forward else difference
    step = dot(arm, at_owner) if forward else dot(arm - delta, at_neighbour)
    upwind = fields.temperature[o] + to_upwind
    room = max(min(upwind - fields.bounds[0], fields.bounds[1] - upwind), 0.0)
    return difference, to_upwind + min(max(step, -room), room), conducted, factor


@kernel
def _across_faces(lo: int, hi: int, faces: Faces, fields: _Fields, gain: Floats) -> None:
    for f in range(lo, hi):
        difference, to_face, conducted, factor = _face(faces, fields, f)
        carried = fields.capacity * fields.flux[f]
        gain[faces.owner[f]] += conducted - carried * to_face
        gain[faces.neighbour[f]] -= (conducted - carried * (to_face - difference)) / factor


@kernel
def _on_faces(faces: Faces, fields: _Fields, which: Ints) -> tuple[Floats, Floats]:
    carried, conducted = np.empty(len(which)), np.empty(len(which))
    for i, f in enumerate(which):
        _, to_face, conducted[i], _ = _face(faces, fields, f)
        carried[i] = fields.temperature[faces.owner[f]] + to_face
    return carried, conducted

"""Transport of a turbulence quantity q: Σ φ (q_f - q_P) = Σ Γ S · ∇q + source.

The symbols are those of `momentum`, with the diffusivity Γ in m²/s. Upwind convection keeps q
positive.
"""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import interpolate, positive, total
from hxflow.solvers.fv.equations.boundaries import BoundaryType
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, BoundaryFaces, Faces
from hxflow.solvers.fv.linear.matrix import Matrix, relax
from hxflow.solvers.fv.vectors import single, stored

_LEAST_FRACTION = 0.2  # in one iteration a value keeps at least this share of itself


class Terms(NamedTuple):
    """What a model supplies for each cell."""

    diffusivity: Floats
    source: Floats  # net, times the cell's volume
    sink_slope: Floats  # how fast that falls as the quantity rises


class Transported:
    """A field that enters at given values, and has no gradient on any other boundary."""

    def __init__(self, flow: Flow, inflow: Floats, start: float, terms: Terms) -> None:
        self.flow, grid = flow, flow.grid
        self.floor = 1e-12 * start
        self.value = np.full(grid.n_cells, start)
        self.gradient = np.zeros((grid.n_cells, 3), SINGLE)
        self.terms = terms
        self._inflow, self._on_boundary = (inflow.astype(SINGLE), np.zeros(len(inflow), SINGLE))

    def differentiate(self) -> None:
        values = self.flow.boundary_values
        self.flow.grid.over_boundary(
            _update_boundary, values.kind, values.flux, self._inflow, self.value, self._on_boundary
        )
        self.flow.gradient(self.value, self._on_boundary, self.gradient)

    def advance(self, held: Ints) -> float:
        """Take a step with the `held` cells fixed, and return the summed residual."""
        flow, grid, terms = self.flow, self.flow.grid, self.terms
        grid.over_faces(_across_faces, flow.flux, self.value, self.gradient, terms, flow.coupling)
        grid.over_boundary(
            _across_boundary,
            flow.boundary_values.kind,
            flow.boundary_values.flux,
            self._on_boundary,
            self.value,
            terms,
        )
        terms.source[held] = 0
        # The terms have served, so their arrays take the inverse diagonal and the change.
        a = Matrix(grid.graph, flow.coupling, terms.sink_slope, terms.sink_slope)
        imbalance = grid.over_cells(_under_relax, flow.relaxation.turbulence, terms.source, a)
        a.inverse_diagonal[held] = 0
        relax(grid.pool, grid.cell_spans, a, terms.source, terms.diffusivity, sweeps=1)
        grid.over_cells(_apply, terms.diffusivity, self.floor, self.value)
        return float(imbalance)


@kernel
def _update_boundary(
    lo: int,
    hi: int,
    boundary: BoundaryFaces,
    kind: Ints,
    flux: Floats,
    inflow: Floats,
    value: Floats,
    out: Floats,
) -> None:
    for b in range(lo, hi):
        enters = kind[b] == BoundaryType.INLET or (kind[b] == BoundaryType.OUTLET and flux[b] < 0)
        out[b] = inflow[b] if enters else value[boundary.cell[b]]


@kernel
def _across_faces(
    lo: int,
    hi: int,
    faces: Faces,
    flux: Floats,
    value: Floats,
    gradient: Floats,
    terms: Terms,
    coupling: Floats,
) -> None:
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], faces.weight[f]
        diffusivity = interpolate(terms.diffusivity, o, n, w)
        conductance, difference = faces.conductance[f], single(value[n] - value[o])
        correction_vector = stored(faces.area, f) - conductance * stored(faces.delta, f)
        non_orthogonal = diffusivity * total(correction_vector * interpolate(gradient, o, n, w))
        to_owner = diffusivity * conductance + positive(-flux[f])
        to_neighbour = diffusivity * conductance + positive(flux[f])
        # The non-orthogonal part may take no more from a cell than the rest of the face could.
        non_orthogonal = min(
            max(non_orthogonal, -to_neighbour * single(value[o])), to_owner * single(value[n])
        )
        terms.source[o] += to_owner * difference + non_orthogonal
        terms.source[n] -= to_neighbour * difference + non_orthogonal
        coupling[faces.in_owner[f]], coupling[faces.in_neighbour[f]] = (to_owner, to_neighbour)


@kernel
def _across_boundary(
    lo: int,
    hi: int,
    boundary: BoundaryFaces,
    kind: Ints,
    flux: Floats,
    on_boundary: Floats,
    value: Floats,
    terms: Terms,
) -> None:
    for b in range(lo, hi):
        if kind[b] == BoundaryType.INLET or flux[b] < 0:
            c = boundary.cell[b]
            coupling = terms.diffusivity[c] * boundary.size[b] / boundary.distance[b] - flux[b]
            terms.source[c] += coupling * (on_boundary[b] - value[c])
            terms.sink_slope[c] += coupling


@kernel
def _under_relax(lo: int, hi: int, relaxation: float, source: Floats, a: Matrix) -> float:
    imbalance, start = 0.0, a.graph.start
    for c in range(lo, hi):
        diagonal = a.excess[c]
        for j in range(start[c], start[c + 1]):
            diagonal += a.coupling[j]
        a.inverse_diagonal[c] = single(relaxation) / diagonal
        imbalance += abs(source[c])
    return imbalance


@kernel
def _apply(lo: int, hi: int, change: Floats, floor: float, value: Floats) -> None:
    for c in range(lo, hi):
        value[c] = max(value[c] + change[c], _LEAST_FRACTION * value[c], floor)

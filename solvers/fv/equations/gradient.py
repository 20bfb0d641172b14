"""Cell gradients, as fixed weighted sums of the differences to neighbours and boundary faces."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import add, dot, inverse, outer
from hxflow.solvers.fv.grid import SINGLE, BoundaryFaces, Faces, Grid
from hxflow.solvers.fv.ordering import Graph
from hxflow.solvers.fv.vectors import join, load, single, store, stored

_SMOOTHING = 0.6  # the neighbours' share in a tetrahedron's gradient


class Gradient:
    """Green-Gauss; but in tetrahedra, where that misses a linear field, weighted least squares.

    ∇q = Σ S (q_f - q_P) / V                 with q_f interpolated linearly to each face
    ∇q = (Σ w d dᵀ)⁻¹ Σ w d (q_N - q_P)      with d from the cell's centre to its neighbour's
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.weights = np.empty((len(grid.graph.column), 3), SINGLE)
        self.boundary_weights = np.empty((len(grid.boundary.cell), 3), SINGLE)
        _gauss_weights(grid.faces, grid.boundary, grid.volume, self.weights, self.boundary_weights)
        if grid.tetrahedra is not None:
            moments = np.zeros((grid.n_cells, 3, 3))
            _least_squares_weights(
                grid.faces,
                grid.boundary,
                grid.tetrahedra,
                moments,
                self.weights,
                self.boundary_weights,
            )

    def __call__(self, field: Floats, on_boundary: Floats, out: Floats) -> None:
        """Differentiate a scalar or vector field with the given boundary values."""
        self.grid.over_cells(_between_cells, self.grid.graph, self.weights, field, out)
        self.grid.over_boundary(_to_boundary, self.boundary_weights, field, on_boundary, out)

    def smooth(self, gradient: Floats) -> None:
        """Blend each tetrahedron's gradient with its neighbours'.

        Four neighbours give a gradient that scatters from cell to cell at first order. The scatter
        stirs a straight duct's flow, and with the correction for skewness it would grow.
        """
        grid = self.grid
        if grid.tetrahedra is not None:
            grid.over_cells(_blend, grid.graph, grid.tetrahedra, gradient.copy(), gradient)

    def conserve(self, field: Floats, gradient: Floats, faces: Ints, steps: Floats) -> None:
        """Make each tetrahedron's gradient a sum over its faces, as a pressure force must be.

        It stays exact for a linear field. The field falls by the `steps` across some `faces`.
        """
        grid = self.grid
        if grid.tetrahedra is None:
            return
        grid.over_faces(_conserve, grid.tetrahedra, grid.volume, field, gradient.copy(), gradient)
        w = grid.faces.weight[faces]
        for cells, share in ((grid.faces.owner[faces], 1 - w), (grid.faces.neighbour[faces], w)):
            size = grid.tetrahedra[cells] * share * steps / grid.volume[cells]
            np.add.at(gradient, cells, (grid.faces.area[faces] * size[:, None]).astype(SINGLE))

    @contextmanager
    def leaving_out(self, faces: Ints) -> Iterator[None]:
        """For faces where a field jumps so far that single precision could not take it back."""
        places = np.concatenate(
            [self.grid.faces.in_owner[faces], self.grid.faces.in_neighbour[faces]]
        )
        kept = self.weights[places]
        self.weights[places] = 0
        yield
        self.weights[places] = kept

    def add_steps(
        self, faces: Ints, from_owner: Floats, from_neighbour: Floats, out: Floats
    ) -> None:
        """Amend a scalar's gradient, where each side of a face sees the other's value raised."""
        grid = self.grid.faces
        for cells, places, steps in (
            (grid.owner, grid.in_owner, from_owner),
            (grid.neighbour, grid.in_neighbour, from_neighbour),
        ):
            np.add.at(
                out, cells[faces], (self.weights[places[faces]] * steps[:, None]).astype(SINGLE)
            )


@kernel
def _between_cells(
    lo: int, hi: int, graph: Graph, weights: Floats, field: Floats, out: Floats
) -> None:
    for c in range(lo, hi):
        here = load(field, c)
        gradient = single(outer(join(0.0, 0.0, 0.0), here))
        for j in range(graph.start[c], graph.start[c + 1]):
            gradient += outer(stored(weights, j), single(load(field, graph.column[j]) - here))
        store(out, c, gradient)


@kernel
def _blend(lo: int, hi: int, graph: Graph, chosen: Flags, rough: Floats, out: Floats) -> None:
    for c in range(lo, hi):
        if chosen[c]:
            here = blended = stored(rough, c)
            for j in range(graph.start[c], graph.start[c + 1]):
                blended += (stored(rough, graph.column[j]) - here) * (_SMOOTHING / 4)
            store(out, c, blended)


@kernel
def _conserve(
    lo: int,
    hi: int,
    faces: Faces,
    chosen: Flags,
    volume: Floats,
    field: Floats,
    rough: Floats,
    out: Floats,
) -> None:
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], load(faces.weight, f)
        if chosen[o] or chosen[n]:
            area, arm = load(faces.area, f), load(faces.arm, f)
            from_owner = field[o] + dot(arm, load(rough, o))
            from_neighbour = field[n] + dot(arm - load(faces.delta, f), load(rough, n))
            value = w * field[o] + (1 - w) * field[n]  # as a cell of another shape takes it
            if chosen[o] and chosen[n]:
                value = w * from_owner + (1 - w) * from_neighbour
            if chosen[o]:
                add(out, o, area * ((value - from_owner) / volume[o]))
            if chosen[n]:
                add(out, n, area * ((from_neighbour - value) / volume[n]))


@kernel
def _to_boundary(
    lo: int,
    hi: int,
    boundary: BoundaryFaces,
    weights: Floats,
    field: Floats,
    on_boundary: Floats,
    out: Floats,
) -> None:
    for b in range(lo, hi):
        c = boundary.cell[b]
        add(out, c, outer(stored(weights, b), single(load(on_boundary, b) - load(field, c))))


@kernel
def _gauss_weights(
    faces: Faces, boundary: BoundaryFaces, volume: Floats, weights: Floats, boundary_weights: Floats
) -> None:
    for f in range(len(faces.owner)):
        area, w = load(faces.area, f), load(faces.weight, f)
        store(weights, faces.in_owner[f], area * ((1 - w) / volume[faces.owner[f]]))
        store(weights, faces.in_neighbour[f], area * (-w / volume[faces.neighbour[f]]))
    for b in range(len(boundary.cell)):
        store(
            boundary_weights,
            b,
            load(boundary.normal, b) * (boundary.size[b] / volume[boundary.cell[b]]),
        )


@kernel
def _least_squares_weights(
    faces: Faces,
    boundary: BoundaryFaces,
    chosen: Flags,
    moments: Floats,
    weights: Floats,
    boundary_weights: Floats,
) -> None:
    """Each difference counts as face area over distance squared."""
    for f in range(len(faces.owner)):
        area, delta, w = load(faces.area, f), load(faces.delta, f), load(faces.weight, f)
        weighted = delta * (np.sqrt(dot(area, area)) / dot(delta, delta))
        if chosen[faces.owner[f]]:
            store(weights, faces.in_owner[f], weighted * (1 - w))
            add(moments, faces.owner[f], outer(weighted * (1 - w), delta))
        if chosen[faces.neighbour[f]]:
            store(weights, faces.in_neighbour[f], weighted * -w)
            add(moments, faces.neighbour[f], outer(weighted * w, delta))
    for b in np.flatnonzero(chosen[boundary.cell]):
        normal = load(boundary.normal, b)
        store(boundary_weights, b, normal * (boundary.size[b] / boundary.distance[b]))
        add(moments, boundary.cell[b], outer(normal * boundary.size[b], normal))

    for cell in np.flatnonzero(chosen):
        store(moments, cell, inverse(load(moments, cell)))
    for cells, places in ((faces.owner, faces.in_owner), (faces.neighbour, faces.in_neighbour)):
        for face in np.flatnonzero(chosen[cells]):
            place = places[face]
            store(weights, place, dot(load(weights, place), load(moments, cells[face])))
    for b in np.flatnonzero(chosen[boundary.cell]):
        store(boundary_weights, b, dot(load(boundary_weights, b), load(moments, boundary.cell[b])))

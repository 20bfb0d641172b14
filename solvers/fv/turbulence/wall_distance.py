"""The distance from each cell to the nearest wall."""

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers.fv import ordering
from hxflow.solvers.fv.algebra import dot
from hxflow.solvers.fv.grid import SINGLE, BoundaryFaces, Grid
from hxflow.solvers.fv.ordering import Graph
from hxflow.solvers.fv.vectors import load

_NO_WALL = 1e9  # m


def wall_distance(grid: Grid, walls: Ints) -> Floats:
    """In metres. The nearest of the boundary faces `walls` is propagated from cell to cell."""
    distance = np.full(grid.n_cells, _NO_WALL, SINGLE)
    nearest = np.full(grid.n_cells, -1, np.int32)
    walls = walls[np.argsort(-grid.boundary.distance[walls], kind="stable")]
    cells = grid.boundary.cell[walls]
    distance[cells], nearest[cells] = grid.boundary.distance[walls], walls
    order = ordering.cuthill_mckee(grid.graph, np.sort(cells))[len(np.unique(cells)) :]
    metrics = grid.mesh.metrics
    centres, face_centres = (
        metrics.cell_centres[grid.order],
        metrics.face_centres[grid.boundary_source],
    )
    for _ in range(2):
        _propagate(grid.graph, order, centres, grid.boundary, face_centres, nearest, distance)
    return distance


@kernel
def _propagate(
    graph: Graph,
    order: Ints,
    centres: Floats,
    boundary: BoundaryFaces,
    face_centres: Floats,
    nearest: Ints,
    distance: Floats,
) -> None:
    for c in order:
        for j in range(graph.start[c], graph.start[c + 1]):
            b = nearest[graph.column[j]]
            if b < 0 or b == nearest[c]:
                continue
            # A face counts as a disc of its area: its centre may be far from a thin cell above it.
            reach = load(centres, c) - load(face_centres, b)
            height = dot(reach, load(boundary.normal, b))
            aside = np.sqrt(max(dot(reach, reach) - height**2, 0.0)) - np.sqrt(
                boundary.size[b] / np.pi
            )
            candidate = np.sqrt(height**2 + max(aside, 0.0) ** 2)
            if 0 < candidate < distance[c]:
                distance[c], nearest[c] = candidate, b

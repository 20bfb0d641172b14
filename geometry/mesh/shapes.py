"""Recognising tetrahedra, pyramids, prisms and hexahedra among cells that are given by faces."""

import numpy as np

from hxflow.arrays import Ints
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.kernel import kernel

TETRA, HEXAHEDRON, WEDGE, PYRAMID, POLYHEDRON = 10, 12, 13, 14, 42  # VTK's numbers


def faces_of_cells(mesh: Mesh) -> Ragged:
    """Each cell's faces. Where it is the neighbour, `n_faces` is added to the face's number."""
    cells = np.concatenate([mesh.owner, mesh.neighbour])
    offsets = np.concatenate([[0], np.cumsum(np.bincount(cells))])
    return Ragged(offsets, np.argsort(cells, kind="stable").astype(np.int32))


def corners_of_cells(mesh: Mesh) -> tuple[Ragged, Ints]:
    """`cells` and `cell_types` of any mesh. A general polyhedron's corners have no order."""
    if mesh.cells is not None and mesh.cell_types is not None:
        return mesh.cells, mesh.cell_types
    offsets, corners, types = _recognise(*faces_of_cells(mesh), *mesh.faces, len(mesh.points))
    return Ragged(offsets, corners), types


@kernel
def _recognise(
    cell_offsets: Ints, cell_faces: Ints, offsets: Ints, points: Ints, n_points: int
) -> tuple[Ints, Ints, Ints]:
    n_cells, n_faces = len(cell_offsets) - 1, len(offsets) - 1
    starts, types = np.zeros(n_cells + 1, np.int64), np.empty(n_cells, np.uint8)
    corners = np.empty(2 * len(points), np.int32)
    seen_in = np.full(n_points, -1, np.int32)
    for c in range(n_cells):
        faces, mine = cell_faces[cell_offsets[c] : cell_offsets[c + 1]], corners[starts[c] :]
        count = triangles = quads = triangle = quad = 0
        for side in faces:
            face = points[offsets[side % n_faces] : offsets[side % n_faces + 1]]
            if len(face) == 3:
                triangles, triangle = triangles + 1, side
            elif len(face) == 4:
                quads, quad = quads + 1, side
            for point in face:
                if seen_in[point] != c:
                    seen_in[point], mine[count] = c, point
                    count += 1
        starts[c + 1] = starts[c] + count
        signature = (len(faces), triangles, quads, count)
        if signature == (6, 0, 6, 8):
            types[c], base = HEXAHEDRON, quad
        elif signature == (5, 2, 3, 6):
            types[c], base = WEDGE, triangle
        elif signature == (5, 4, 1, 5):
            types[c], base = PYRAMID, quad
        elif signature == (4, 4, 0, 4):
            types[c], base = TETRA, triangle
        else:
            types[c] = POLYHEDRON
            continue
        _order_corners(mine[:count], base, faces, offsets, points)
    return starts, corners[: starts[-1]].copy(), types


@kernel
def _order_corners(corners: Ints, base: int, faces: Ints, offsets: Ints, points: Ints) -> None:
    """First the base, with its normal inwards; then the far ends of the edges that leave it."""
    n_faces = len(offsets) - 1
    start, stop = offsets[base % n_faces], offsets[base % n_faces + 1]
    size = stop - start
    for i in range(size):
        corners[i] = points[start + i] if base >= n_faces else points[stop - 1 - i]
    for side in faces:
        face = points[offsets[side % n_faces] : offsets[side % n_faces + 1]]
        for j in range(len(face)):
            near = far = -1
            for i in range(size):
                if corners[i] == face[j]:
                    near = i
                if corners[i] == face[j - 1]:
                    far = i
            if (near < 0) != (far < 0):
                place = min(size + max(near, far), len(corners) - 1)
                corners[place] = face[j] if near < 0 else face[j - 1]

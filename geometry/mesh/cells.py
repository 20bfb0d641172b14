"""From cells given by their corners to the face-based mesh."""

from collections.abc import Mapping, Sequence

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh, Patch, PeriodicPair
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.geometry.mesh.shapes import HEXAHEDRON, PYRAMID, TETRA, WEDGE
from hxflow.kernel import kernel

_VTK_TYPES = {"tetra": TETRA, "hexahedron": HEXAHEDRON, "wedge": WEDGE, "pyramid": PYRAMID}

# Each shape's faces, with outward normals, for corners in gmsh's order.
_SHAPE_FACES = {
    "tetra": ((0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)),
    "hexahedron": (
        (0, 3, 2, 1),
        (4, 5, 6, 7),
        (0, 1, 5, 4),
        (1, 2, 6, 5),
        (2, 3, 7, 6),
        (3, 0, 4, 7),
    ),
    "wedge": ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    "pyramid": ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
}

Polygons = Mapping[str, Sequence[Ints]]


def build_mesh(
    points: Floats,
    cells: Mapping[str, Ints],
    boundaries: Polygons,
    *,
    periodic: Sequence[PeriodicPair] = (),
    cell_zones: Mapping[str, Ints] | None = None,
    face_zones: Polygons | None = None,
) -> Mesh:
    """Find the faces of cells that are keyed by shape, with corners in gmsh's order.

    Cells are numbered as given. `boundaries` and `face_zones` hold arrays of triangles and of
    quadrilaterals, in any orientation. Every boundary face must be in exactly one boundary.
    """
    points = np.ascontiguousarray(points, dtype=np.float64)
    corners, cell = _faces_of_cells(cells)
    named = [*boundaries.items(), *(face_zones or {}).items()]
    queries = [_padded(polygons) for _, polygons in named]
    first = _first_equal(np.concatenate([corners, *queries]), len(points))
    located = np.split(first, np.cumsum([len(corners), *map(len, queries)]))[1:-1]
    first = first[: len(corners)]

    sharing = np.bincount(first, minlength=len(corners))
    if sharing.max() > 2:
        raise InputError("The mesh has faces that three or more cells share, so cells overlap.")
    second = np.flatnonzero(first != np.arange(len(corners)))
    second = second[np.argsort(cell[first[second]], kind="stable")]
    for i, ((name, _), faces) in enumerate(zip(named, located, strict=True)):
        on_boundary = i < len(boundaries)
        if (faces >= len(corners)).any() or (sharing[faces] != (1 if on_boundary else 2)).any():
            place = "on the outside" if on_boundary else "between cells"
            raise InputError(f"Some faces of {name!r} are not {place} of the mesh.")

    patch_faces = {name: np.unique(faces) for name, faces in zip(boundaries, located, strict=False)}
    _check_named_once(patch_faces, np.flatnonzero(sharing == 1), points, corners)
    for pair in periodic:
        patch_faces[pair.second] = _matched(pair, patch_faces, points, corners)

    order = np.concatenate([first[second], *patch_faces.values()])
    number = np.empty(len(corners), dtype=np.int32)
    number[order] = np.arange(len(order))
    starts = len(second) + np.cumsum([0, *map(len, patch_faces.values())])
    corners = corners[order]
    return Mesh(
        points=points,
        faces=_ragged((corners >= 0).sum(axis=1), corners[corners >= 0]),
        owner=cell[order],
        neighbour=cell[second],
        patches=tuple(
            Patch(name, int(start), len(faces))
            for (name, faces), start in zip(patch_faces.items(), starts, strict=False)
        ),
        periodic=tuple(periodic),
        cells=_ragged(
            np.concatenate([np.full(len(block), block.shape[1]) for block in cells.values()]),
            np.concatenate([block.ravel() for block in cells.values()]),
        ),
        cell_types=np.concatenate(
            [np.full(len(block), _VTK_TYPES[shape], np.uint8) for shape, block in cells.items()]
        ),
        cell_zones={name: np.asarray(zone, np.int32) for name, zone in (cell_zones or {}).items()},
        face_zones={
            name: np.unique(number[faces])
            for name, faces in zip(face_zones or {}, located[len(boundaries) :], strict=True)
        },
    )


def _ragged(sizes: Ints, points: Ints) -> Ragged:
    return Ragged(np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32), points.astype(np.int32))


def _padded(blocks: Sequence[Ints]) -> Ints:
    """Triangles and quadrilaterals in one array, with -1 as a triangle's fourth corner."""
    padded = [np.pad(b, ((0, 0), (0, 4 - b.shape[1])), constant_values=-1) for b in blocks]
    return np.concatenate([np.empty((0, 4), np.int32), *padded], dtype=np.int32, casting="unsafe")


def _faces_of_cells(cells: Mapping[str, Ints]) -> tuple[Ints, Ints]:
    corners, counts = [], []
    for shape, block in cells.items():
        table = np.array([(*face, -1)[:4] for face in _SHAPE_FACES[shape]])
        with_blank = np.pad(block.astype(np.int32), ((0, 0), (0, 1)), constant_values=-1)
        corners.append(with_blank[:, table].reshape(-1, 4))
        counts.append(np.full(len(block), len(table)))
    count = np.concatenate(counts)
    return np.concatenate(corners), np.repeat(np.arange(len(count), dtype=np.int32), count)


@kernel
def _first_equal(corners: Ints, n_points: int) -> Ints:
    """For each face, the first face with the same corners, searched by their highest corner."""
    first = np.empty(len(corners), np.int32)
    head, link = np.full(n_points, -1, np.int32), np.empty(len(corners), np.int32)
    for f in range(len(corners)):
        a, b, c, d = corners[f, 0], corners[f, 1], corners[f, 2], corners[f, 3]
        highest = max(a, b, c, d)
        other = head[highest]
        while other >= 0:
            shared = 0
            for k in range(4):
                corner = corners[other, k]
                shared += (corner == a) | (corner == b) | (corner == c) | (corner == d)
            if shared == 4:
                break
            other = link[other]
        if other < 0:
            other, link[f], head[highest] = f, head[highest], f
        first[f] = other
    return first


def _middles(points: Floats, corners: Ints) -> Floats:
    used = (corners >= 0)[..., None]
    return np.asarray((points[corners] * used).sum(axis=1) / used.sum(axis=1))


def _check_named_once(
    patch_faces: Mapping[str, Ints], outside: Ints, points: Floats, corners: Ints
) -> None:
    names = ", ".join(patch_faces) or "none"
    listed = np.concatenate([np.empty(0, np.int32), *patch_faces.values()])
    times = np.bincount(listed, minlength=len(corners))
    if times.max() > 1:
        both = [name for name, faces in patch_faces.items() if (times[faces] > 1).any()]
        raise InputError(f"The boundaries {', '.join(both)} share faces. Name each face once.")
    unnamed = outside[times[outside] == 0]
    if len(unnamed):
        x, y, z = _middles(points, corners[unnamed[:1]])[0]
        raise InputError(
            f"{len(unnamed)} boundary faces have no name, one of them at ({x:.4g}, {y:.4g}, "
            f"{z:.4g}) m. Put every outer surface in a named group. Names found: {names}."
        )


def _matched(
    pair: PeriodicPair, patch_faces: Mapping[str, Ints], points: Floats, corners: Ints
) -> Ints:
    """The second patch's faces in the order of the first's."""
    from scipy.spatial import KDTree

    first, second = patch_faces[pair.first], patch_faces[pair.second]
    moved = _middles(points, corners[first]) + pair.translation
    distance, match = KDTree(_middles(points, corners[second])).query(moved)
    one_to_one = len(first) == len(second) == len(np.unique(match))
    if not one_to_one or distance.max() > 1e-6 * np.linalg.norm(pair.translation):
        raise InputError(
            f"The faces of the periodic boundaries {pair.first!r} and {pair.second!r} do not match."
        )
    return np.asarray(second[match])

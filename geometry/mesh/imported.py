"""From named groups of elements, as a mesh file has them, to a mesh."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hxflow.arrays import Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.lengths import require_positive
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.geometry.mesh.extrusion import area_vectors, sweep
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair

FLAT_SIDES = "front_and_back"  # the boundary that extrusion adds to a flat mesh

Group = list[dict[str, Ints]]  # blocks of elements by shape

# The corners of a shape's base and of its top, and the order that mirrors it
_SHAPES = {
    "tetra": ([0, 1, 2], [3], [0, 2, 1, 3]),
    "hexahedron": ([0, 1, 2, 3], [4, 5, 6, 7], [0, 3, 2, 1, 4, 7, 6, 5]),
    "wedge": ([0, 1, 2], [3, 4, 5], [0, 2, 1, 3, 5, 4]),
    "pyramid": ([0, 1, 2, 3], [4], [0, 3, 2, 1, 4]),
}


class Imported(NamedTuple):
    points: Floats
    dimension: int
    regions: dict[str, Group]
    sides: dict[str, Group]  # of one dimension less
    periodic: list[PeriodicPair]


def as_mesh(imported: Imported, thickness: float | None) -> Mesh:
    if imported.dimension == 2:
        imported = _extruded(imported, thickness)
    elif thickness is not None:
        raise InputError(
            "The mesh is three-dimensional already. Remove the thickness.", key="geometry.thickness"
        )
    cells, cell_zones = _cells(imported)
    used = np.unique(np.concatenate([block.ravel() for block in cells.values()]))
    number = np.zeros(len(imported.points), np.int32)
    number[used] = np.arange(len(used))

    boundaries: dict[str, list[Ints]] = {}
    face_zones: dict[str, list[Ints]] = {}
    corner_of = sparse.vstack([_incidence(b, len(number)) for b in cells.values()]).T.tocsr()
    for name, group in imported.sides.items():
        blocks = [block for part in group for block in part.values()]
        sharing = {int(n) for block in blocks for n in np.unique(_sharing(block, corner_of))}
        if 0 in sharing:
            raise InputError(
                f"Some faces of {name!r} belong to no cell. Put every volume of the fluid in a "
                "Physical Volume, and only their own surfaces in Physical Surfaces."
            )
        if len(sharing) > 1:
            raise InputError(
                f"Some faces of {name!r} are on the outside and some between cells. Name the inner "
                "ones apart. A wall inside the fluid needs a thickness."
            )
        if sharing:
            (boundaries if sharing == {1} else face_zones)[name] = [number[b] for b in blocks]
    return build_mesh(
        imported.points[used],
        {shape: number[block] for shape, block in cells.items()},
        boundaries,
        periodic=[p for p in imported.periodic if {p.first, p.second} <= set(boundaries)],
        cell_zones=cell_zones,
        face_zones=face_zones,
    )


def _cells(imported: Imported) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """Each cell once, however many regions hold it, and right-handed; and each region's cells."""
    cells: dict[str, Ints] = {}
    zones: dict[str, list[Ints]] = {}
    for shape, (base, top, mirrored) in _SHAPES.items():
        parts = [
            (n, p[shape]) for n, group in imported.regions.items() for p in group if shape in p
        ]
        if not parts:
            continue
        block = np.concatenate([part for _, part in parts])
        numbers = np.arange(len(block))
        if len(imported.regions) > 1:
            _, first, copy_of = np.unique(
                np.sort(block), axis=0, return_index=True, return_inverse=True
            )
            block, numbers = block[np.sort(first)], np.argsort(np.argsort(first))[copy_of.ravel()]
        numbers += sum(map(len, cells.values()))
        ends = np.cumsum([len(part) for _, part in parts])
        for (name, _), members in zip(parts, np.split(numbers, ends[:-1]), strict=True):
            zones.setdefault(name, []).append(members)
        points = imported.points
        up = points[block[:, top]].mean(axis=1) - points[block[:, base]].mean(axis=1)
        left_handed = np.einsum("ij,ij->i", area_vectors(points, block[:, base]), up) < 0
        cells[shape] = np.where(left_handed[:, None], block[:, mirrored], block)
    if not cells:
        raise InputError("The Physical Volumes hold no cells. Mesh them in three dimensions.")
    return cells, {name: np.unique(np.concatenate(parts)) for name, parts in zones.items()}


def _incidence(elements: Ints, n_points: int) -> sparse.csr_array:
    starts = np.arange(len(elements) + 1) * elements.shape[1]
    entries = np.ones(elements.size, np.int8), elements.ravel(), starts
    return sparse.csr_array(entries, shape=(len(elements), n_points))


def _sharing(faces: Ints, corner_of: sparse.csr_array) -> Ints:
    """How many cells have all the corners of each face."""
    common = _incidence(faces, corner_of.shape[0]) @ corner_of
    return np.asarray((common == faces.shape[1]).sum(axis=1))


def _extruded(flat: Imported, thickness: float | None) -> Imported:
    polygons = [part for group in flat.regions.values() for part in group if part]
    if not polygons:
        raise InputError("The file has no cells. Mesh it in gmsh, or check the script.")
    extents = np.ptp(
        flat.points[np.concatenate([b.ravel() for p in polygons for b in p.values()])], axis=0
    )
    if extents.min() > 1e-9 * extents.max():
        raise InputError(
            "The mesh has surfaces but no volume cells. gmsh saves only what is in physical "
            'groups: add Physical Volume("fluid") = Volume{:}; and mesh in three dimensions.'
        )
    if thickness is None:
        raise InputError(
            "The mesh is flat, so a flow through it has no meaning yet. Give geometry.thickness "
            f"to extrude it by one cell, and make the new boundary {FLAT_SIDES} a symmetry."
        )
    require_positive("geometry", thickness=thickness)
    points = np.concatenate([flat.points, flat.points + thickness * np.eye(3)[extents.argmin()]])
    levels = np.arange(len(points)).reshape(2, -1).T
    solid = {"line": "quad", "triangle": "wedge", "quad": "hexahedron"}

    def swept(groups: dict[str, Group]) -> dict[str, Group]:
        return {
            name: [{solid[shape]: sweep(b, levels)[:, 0] for shape, b in p.items()} for p in group]
            for name, group in groups.items()
        }

    ends = [{s: levels[b, end] for s, b in part.items()} for part in polygons for end in (0, 1)]
    sides = swept(flat.sides) | {FLAT_SIDES: ends}
    return Imported(points, 3, swept(flat.regions), sides, flat.periodic)

"""Channels and sheets stacked along z, as vertical columns of cells over one flat outline.

Any outline and any heights will do. Since every slab has the same columns, neighbours are
conformal.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.geometry.mesh.extrusion import Assembly, edges_of, rim, sweep
from hxflow.geometry.mesh.outline import Outline
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.geometry.mesh.quality import MOST_ASPECT_RATIO, assess

Where = Callable[[Floats, Floats], Flags]  # which of the places (x, y) belong to something

_MOST_REPAIRS = 6
_REPAIRED_ASPECT_RATIO = 0.8 * MOST_ASPECT_RATIO


def everywhere(x: Floats, y: Floats) -> Flags:
    return np.ones(np.shape(x), bool)


@dataclass(frozen=True, eq=False)
class Slab:
    """Layers of cells from the slab below up to `top`, a z for each point of the outline.

    Every column divides its height in the same shares, `levels`. Shares that varied from column to
    column would shift thin cells' centres sideways, to nearly 90 degrees of non-orthogonality.

    A polygon is tested by its middle, and an edge by both its ends.
    """

    top: Floats
    levels: Floats  # from 0 to 1
    sides: str  # the patch of its rim, but for the openings
    floor: str  # the patches of its lower and upper faces where no slab lies against them
    ceiling: str
    covers: Where = everywhere
    openings: Mapping[str, Where] = field(default_factory=dict)  # patches in the rim
    sections: Mapping[str, Where] = field(default_factory=dict)  # vertical face zones
    zones: Mapping[str, Where] = field(default_factory=dict)  # cell zones
    interface: str | None = None  # the face zone of what it shares with the slabs beside it


class _Block(NamedTuple):
    """One slab's cells of one shape."""

    polygons: Ints  # their places among the outline's polygons of that shape
    cells: Ints  # by polygon and layer


def mesh_stack(
    outline: Outline, bottom: Floats, slabs: Sequence[Slab], periodic: Sequence[PeriodicPair] = ()
) -> Mesh:
    """Stack the slabs on `bottom`, and repair the very thin cells where a gap nearly closes."""
    slabs = list(slabs)
    for _ in range(_MOST_REPAIRS):
        mesh, hexahedra, prisms = _stacked(outline, bottom, slabs, periodic)
        quality = assess(mesh)
        if quality.aspect_ratio.max() > MOST_ASPECT_RATIO:
            for i, blocks in enumerate(zip(hexahedra, prisms, strict=True)):
                slenderest = max(quality.aspect_ratio[b.cells].max(initial=0) for b in blocks)
                slabs[i] = _evened(slabs[i], slenderest)
        elif len(twisted := _twisted_columns(mesh, hexahedra)):
            outline = outline.with_halved(twisted)
        else:
            break
    quality.require_sound("Choose a finer resolution or a higher target y+.")
    return mesh


def plain_stack(
    outline: Outline, bottom: Floats, slabs: Sequence[Slab], periodic: Sequence[PeriodicPair] = ()
) -> Mesh:
    """With nothing repaired, for a solver that works on the columns and not on the faces."""
    return _stacked(outline, bottom, slabs, periodic)[0]


def _stacked(
    outline: Outline, bottom: Floats, slabs: Sequence[Slab], periodic: Sequence[PeriodicPair]
) -> tuple[Mesh, list[_Block], list[_Block]]:
    heights = [bottom[:, None]]
    for slab in slabs:
        floor = heights[-1][:, -1:]
        heights.append(floor + (slab.top[:, None] - floor) * slab.levels[1:])
    assembly = Assembly()
    levels = assembly.add_points(
        outline.points[:, None] + np.hstack(heights)[..., None] * (0, 0, 1)
    )
    rows = np.cumsum([0, *(len(slab.levels) - 1 for slab in slabs)])
    own_levels = [levels[:, rows[i] : rows[i + 1] + 1] for i in range(len(slabs))]
    middles = [outline.points[block, :2].mean(axis=1).T for block in outline.polygons]
    covered = [[slab.covers(*middle) for slab in slabs] for middle in middles]

    for i, slab in enumerate(slabs):
        blocks = [block[mask[i]] for block, mask in zip(outline.polygons, covered, strict=True)]
        _name_vertical_faces(assembly, slab, outline.points, blocks, own_levels[i])

    shapes: list[list[_Block]] = [[], []]
    zones: dict[str, list[Ints]] = {}
    count = 0
    for blocks_of_shape, polygons, middle, masks in zip(
        shapes, outline.polygons, middles, covered, strict=True
    ):
        beside = [np.zeros(len(polygons), bool), *masks, np.zeros(len(polygons), bool)]
        for i, (slab, mask) in enumerate(zip(slabs, masks, strict=True)):
            cells = sweep(polygons[mask], own_levels[i])
            assembly.add_cells(cells)
            numbers = count + np.arange(np.prod(cells.shape[:2])).reshape(cells.shape[:2])
            count += numbers.size
            blocks_of_shape.append(_Block(np.flatnonzero(mask), numbers))
            for name, where in slab.zones.items():
                zones.setdefault(name, []).append(numbers[where(*middle[:, mask])].ravel())
            for row, patch, other in (
                (0, slab.floor, beside[i]),
                (-1, slab.ceiling, beside[i + 2]),
            ):
                assembly.add_boundary(patch, own_levels[i][polygons[mask & ~other], row])
                if slab.interface:
                    shared = own_levels[i][polygons[mask & other], row]
                    assembly.add_face_zone(slab.interface, shared)
    cell_zones = {name: np.concatenate(parts, dtype=np.int32) for name, parts in zones.items()}
    return replace(assembly.mesh(periodic), cell_zones=cell_zones), shapes[0], shapes[1]


def _name_vertical_faces(
    assembly: Assembly, slab: Slab, points: Floats, polygons: list[Ints], levels: Ints
) -> None:
    x, y, _ = points.T
    outer = rim(polygons)
    for name, where in slab.openings.items():
        is_open = where(x, y)[outer].all(axis=1)
        assembly.add_boundary(name, sweep(outer[is_open], levels))
        outer = outer[~is_open]
    assembly.add_boundary(slab.sides, sweep(outer, levels))
    for name, where in slab.sections.items():
        edges = edges_of(polygons)
        assembly.add_face_zone(name, sweep(edges[where(x, y)[edges].all(axis=1)], levels))


def _evened(slab: Slab, slenderest: float) -> Slab:
    """With its first layer just thick enough for checkMesh's limit, if even layers allow that."""
    even = np.linspace(0, 1, len(slab.levels))
    room = even[1] - slab.levels[1]
    if slenderest <= MOST_ASPECT_RATIO or room <= 0:
        return slab
    share = (slenderest / _REPAIRED_ASPECT_RATIO - 1) * slab.levels[1] / room
    return replace(slab, levels=slab.levels + min(share, 1) * (even - slab.levels))


def _twisted_columns(mesh: Mesh, hexahedra: Sequence[_Block]) -> Ints:
    """Columns in which a slab's outer cell twists so much that its centre nears its floor or roof.

    Halved into prisms, they have plane faces and are convex however thin they are.
    """
    column = np.full(mesh.n_cells, -1, np.int32)
    for block in hexahedra:
        column[block.cells[:, [0, -1]]] = block.polygons[:, None]
    face_centres, normals, areas, centres, volumes = mesh.metrics
    lying = np.abs(normals[:, 2]) > 1e-6 * areas
    twisted = []
    for cells, outwards in ((mesh.owner, 1), (mesh.neighbour, -1)):
        faces = np.flatnonzero(lying[: len(cells)] & (column[cells] >= 0))
        cells = cells[faces]
        rise = np.einsum("ij,ij->i", face_centres[faces] - centres[cells], normals[faces])
        twisted.append(column[cells[np.abs(outwards * rise / volumes[cells] - 0.5) > 0.3]])
    return np.unique(np.concatenate(twisted))

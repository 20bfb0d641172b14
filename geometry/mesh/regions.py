"""A cell zone cut out of a mesh, as a mesh of its own."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Ints
from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh, Patch
from hxflow.geometry.mesh.ragged import Ragged

INTERFACE = "plates"


class Region(NamedTuple):
    mesh: Mesh
    cells: Ints  # their numbers in the whole mesh
    faces: Ints


def cut_out(whole: Mesh, zone: str) -> Region:
    """The faces that it shared with other zones become its last patch, `INTERFACE`.

    Its other patches and its face zones lose the prefix `<zone>_`: `hot_inlet` becomes `inlet`.
    """
    if zone not in whole.cell_zones:
        names = ", ".join(whole.cell_zones) or "none"
        raise InputError(f"The mesh has no cell zone {zone!r}. It has: {names}.")
    inside = np.zeros(whole.n_cells, dtype=bool)
    inside[whole.cell_zones[zone]] = True
    number = (np.cumsum(inside) - 1).astype(whole.owner.dtype)
    owned, neighboured = inside[whole.owner], inside[whole.neighbour]
    internal = np.flatnonzero(owned[: whole.n_internal] & neighboured)
    shared = np.flatnonzero(owned[: whole.n_internal] != neighboured)

    runs = {p.name: p.start + np.flatnonzero(owned[p.faces]) for p in whole.patches}
    runs = {name: run for name, run in runs.items() if len(run)}
    periodic = [pair for pair in whole.periodic if pair.first in runs or pair.second in runs]
    for pair in periodic:
        if (owned[whole.patch(pair.first).faces] != owned[whole.patch(pair.second).faces]).any():
            raise InputError(f"The periodic pair {pair.first!r} joins {zone!r} to another zone.")
    in_pairs = {name for pair in periodic for name in (pair.first, pair.second)}
    runs = {n if n in in_pairs else n.removeprefix(f"{zone}_"): run for n, run in runs.items()}
    runs[INTERFACE] = shared
    starts = len(internal) + np.cumsum([0, *map(len, runs.values())])
    faces = np.concatenate([internal, *runs.values()])

    flipped = ~owned[faces]
    owner = whole.owner[faces]
    owner[flipped] = whole.neighbour[faces[flipped]]
    corners = whole.faces.picked(faces, flipped)
    used = np.zeros(len(whole.points), dtype=bool)
    used[corners.points] = True
    point_number = (np.cumsum(used) - 1).astype(corners.points.dtype)

    def renumbered(lists: Ragged) -> Ragged:
        return Ragged(lists.offsets, point_number[lists.points])

    cells = np.flatnonzero(inside)
    place = np.full(whole.n_internal, -1)
    place[internal] = np.arange(len(internal))
    face_zones = {n: place[z][place[z] >= 0] for n, z in whole.face_zones.items()}
    cell_zones = {n: number[z[inside[z]]] for n, z in whole.cell_zones.items() if n != zone}
    mesh = Mesh(
        points=whole.points[used],
        faces=renumbered(corners),
        owner=number[owner],
        neighbour=number[whole.neighbour[internal]],
        patches=tuple(Patch(n, int(s), len(runs[n])) for n, s in zip(runs, starts, strict=False)),
        periodic=tuple(periodic),
        cells=whole.cells and renumbered(whole.cells.picked(cells)),
        cell_types=None if whole.cell_types is None else whole.cell_types[cells],
        cell_zones={n.removeprefix(f"{zone}_"): z for n, z in cell_zones.items() if len(z)},
        face_zones={n.removeprefix(f"{zone}_"): z for n, z in face_zones.items() if len(z)},
    )
    return Region(mesh, cells, faces)

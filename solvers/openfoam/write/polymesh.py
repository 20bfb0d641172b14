"""A mesh as OpenFOAM's constant/polyMesh: renumbered for speed, with plain words for names."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.geometry.mesh.polyhedral import Mesh, Patch, PeriodicPair
from hxflow.solvers.openfoam.settings import Line
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.faces import backward_faces
from hxflow.solvers.openfoam.write.files import (
    safe_names,
    write_lists,
    write_named_list,
    write_text_list,
)


@dataclass(frozen=True, eq=False)
class FoamMesh:
    """`mesh` is what OpenFOAM sees, and the rest says where each part is in the `source`.

    A baffle is a face zone that has become a cyclic pair, which can carry a jump in pressure.
    """

    source: Mesh
    mesh: Mesh
    cells: Ints
    faces: Ints
    flipped: Flags
    patch_names: Mapping[str, str]
    zone_names: Mapping[str, str]
    baffles: Mapping[str, PeriodicPair]

    def source_cells(self, values: Floats) -> Floats:
        restored = np.empty_like(values)
        restored[self.cells] = values
        return restored

    def source_boundary(self, values: Floats) -> Floats:
        """The source's boundary faces keep their order, and those of the baffles follow them."""
        return values[: self.source.n_faces - self.source.n_internal]

    def source_flux(self, flux: Floats) -> Floats:
        restored = np.empty_like(flux, shape=self.source.n_faces)
        restored[self.faces] = np.where(self.flipped, -flux, flux)
        return restored


def arrange(source: Mesh, baffles: Collection[str] = ()) -> FoamMesh:
    """Number the cells as renumberMesh would, and open the face zones named in `baffles`."""
    cells = _reverse_cuthill_mckee(source)
    number = np.argsort(cells).astype(np.int32)
    near, far = number[source.owner], number[source.neighbour]

    opened = [source.face_zones[name] for name in baffles]
    turned = [backward_faces(source, zone) for zone in opened]
    inner = np.ones(source.n_internal, dtype=bool)
    for zone in opened:
        inner[zone] = False
    kept = np.flatnonzero(inner)
    low, high = np.minimum(near[kept], far[kept]), np.maximum(near[kept], far[kept])
    order = np.argsort(low.astype(np.int64) * source.n_cells + high, kind="stable")
    outer = np.arange(source.n_internal, source.n_faces)
    faces = np.concatenate([kept[order], outer, *(np.tile(zone, 2) for zone in opened)])
    beside = [
        np.where(backward == front, far[zone], near[zone])
        for zone, backward in zip(opened, turned, strict=True)
        for front in (True, False)
    ]
    owner = np.concatenate([low[order], near[outer], *beside])
    flipped = owner != near[faces]

    sizes = {patch.name: patch.size for patch in source.patches}
    sides = {name: (f"{name}\0 front", f"{name}\0 back") for name in baffles}
    sizes |= {side: len(source.face_zones[name]) for name in baffles for side in sides[name]}
    names = safe_names(sizes)
    starts = len(kept) + np.cumsum([0, *sizes.values()])
    pairs = {
        name: PeriodicPair(names[front], names[back], (0.0, 0.0, 0.0))
        for name, (front, back) in sides.items()
    }
    cell_zones = dict(source.cell_zones)
    for name, zone in zip(baffles, opened, strict=True):
        cell_zones[beside_baffle(name)] = np.union1d(source.owner[zone], source.neighbour[zone])
    zone_names = safe_names(dict.fromkeys([*cell_zones, *source.face_zones]))
    place = np.empty(source.n_faces, dtype=np.int32)
    place[faces] = np.arange(len(faces))
    mesh = Mesh(
        points=source.points,
        faces=source.faces.picked(faces, flipped),
        owner=owner,
        neighbour=high[order],
        patches=tuple(
            Patch(names[name], int(start), size)
            for (name, size), start in zip(sizes.items(), starts, strict=False)
        ),
        periodic=(
            *(
                PeriodicPair(names[p.first], names[p.second], p.translation)
                for p in source.periodic
            ),
            *pairs.values(),
        ),
        cell_zones={zone_names[n]: np.sort(number[z]) for n, z in cell_zones.items()},
        face_zones={
            zone_names[n]: place[z]
            for n, z in source.face_zones.items()
            if n not in sides and len(z)
        },
    )
    for pair in mesh.periodic:
        _align_first_corners(mesh, pair)
    return FoamMesh(source, mesh, cells, faces, flipped, names, zone_names, pairs)


def beside_baffle(name: str) -> str:
    """The key, in `FoamMesh.zone_names`, of the cells on both sides of a baffle."""
    return f"{name}\0 sides"


def write_polymesh(within: Path, mesh: Mesh, patches: Mapping[str, Entries], line: Line) -> None:
    """Write an arranged mesh into a case's `constant`, or into that of a region.

    `patches` describes any that is not a plain patch or a cyclic one.
    """
    folder = within / "polyMesh"
    write_lists(folder / "points", "vectorField", mesh.points)
    # openfoam.org ignores the header's label size, so a 64-bit build misreads binary labels.
    as_text = line == "openfoam.org"
    if as_text:
        write_text_list(folder / "faces", "faceList", mesh.faces.points, mesh.faces.offsets)
    else:
        write_lists(folder / "faces", "faceCompactList", *mesh.faces)
    for name, cells in (("owner", mesh.owner), ("neighbour", mesh.neighbour)):
        (write_text_list if as_text else write_lists)(folder / name, "labelList", cells)

    def labels(zone: Ints) -> object:
        return ("List<label>", len(zone), zone.tolist()) if as_text else zone

    described: dict[str, Entries] = {patch.name: {"type": "patch"} for patch in mesh.patches}
    for pair in mesh.periodic:
        described[pair.first] = _cyclic(pair.second, np.array(pair.translation), line)
        described[pair.second] = _cyclic(pair.first, -np.array(pair.translation), line)
    described |= patches
    boundary = {
        patch.name: described[patch.name] | {"nFaces": patch.size, "startFace": patch.start}
        for patch in mesh.patches
    }
    write_named_list(folder / "boundary", "polyBoundaryMesh", boundary)

    if mesh.cell_zones:
        zones = {
            n: {"type": "cellZone", "cellLabels": labels(z)} for n, z in mesh.cell_zones.items()
        }
        write_named_list(folder / "cellZones", "regIOobject", zones)
    if mesh.face_zones:
        zones = {
            name: {
                "type": "faceZone",
                "faceLabels": labels(zone),
                "flipMap": backward_faces(mesh, zone).astype(int).tolist(),
            }
            for name, zone in mesh.face_zones.items()
        }
        write_named_list(folder / "faceZones", "regIOobject", zones)


def _cyclic(neighbour: str, to_neighbour: Floats, line: Line) -> Entries:
    entries: Entries = {"type": "cyclic", "neighbourPatch": neighbour}
    if line == "openfoam.com" and to_neighbour.any():  # openfoam.org works it out from the faces
        entries |= {"transform": "translational", "separationVector": (to_neighbour + 0).tolist()}
    return entries


def _reverse_cuthill_mckee(mesh: Mesh) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    links = (np.ones(mesh.n_internal, np.int8), (mesh.owner[: mesh.n_internal], mesh.neighbour))
    graph = coo_array(links, shape=(mesh.n_cells, mesh.n_cells)).tocsr()
    return np.asarray(reverse_cuthill_mckee(graph)[::-1])


def _align_first_corners(mesh: Mesh, pair: PeriodicPair) -> None:
    """Turn each face of the second patch to start at the image of its partner's first corner."""
    offsets, corners = mesh.faces
    first, second = (offsets[:-1][mesh.patch(name).faces] for name in (pair.first, pair.second))
    sizes = np.diff(offsets)[mesh.patch(pair.second).faces]
    for size in np.unique(sizes):
        alike = sizes == size
        places = second[alike, None] + np.arange(size)
        image = mesh.points[corners[first[alike]]] + pair.translation
        gaps = np.linalg.norm(mesh.points[corners[places]] - image[:, None], axis=2)
        turn = (np.arange(size) + gaps.argmin(axis=1)[:, None]) % size
        corners[places] = np.take_along_axis(corners[places], turn, axis=1)

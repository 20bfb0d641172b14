"""A polyMesh, checked so that no later step can go astray in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.polyhedral import Mesh, Patch, PeriodicPair
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.solvers.openfoam.read.files import File
from hxflow.solvers.openfoam.write.entries import Entries, word

MESH_FILES = ("points", "faces", "owner", "neighbour", "boundary")

_STRAY = "Its files may come from different meshes: mesh the case again."


@dataclass(frozen=True, eq=False)
class Outline:
    """The sizes that one processor's fields must have, or those of an undecomposed case.

    `entries` has what the `boundary` file says of each patch.
    """

    n_cells: int
    n_internal: int
    n_faces: int
    patches: tuple[Patch, ...]
    entries: Mapping[str, Entries]


def read_mesh(files: Mapping[str, File]) -> tuple[Mesh, Outline]:
    """From the five `MESH_FILES`. A processor's share may have no cells at all."""
    points = _content(files["points"], np.ndarray).astype(np.float64)
    if points.ndim != 2 or not np.isfinite(points).all():
        raise files["points"].error("does not hold a position for every point.")
    offsets, corners = _content(files["faces"], Ragged)
    if offsets[0] != 0 or offsets[-1] != len(corners) or (np.diff(offsets) < 3).any():
        raise files["faces"].error("holds a face with fewer than three corners.")
    faces = Ragged(offsets.astype(np.int32), _labels(files["faces"], corners, len(points)))

    n_faces = len(offsets) - 1
    owner = _labels(files["owner"], _content(files["owner"], np.ndarray), n_faces)
    beyond = _content(files["neighbour"], np.ndarray)
    # Old converters give the boundary's faces a neighbour of -1.
    neighbour = _labels(files["neighbour"], beyond[: np.count_nonzero(beyond != -1)], n_faces)
    if len(owner) != n_faces or len(neighbour) > n_faces:
        raise files["owner"].error(f"has {len(owner):,} faces, and `faces` {n_faces:,}. {_STRAY}")
    sides = np.bincount(np.concatenate([owner, neighbour]))
    if (sides < 4).any():
        raise files["owner"].error(f"leaves a cell with fewer than four faces. {_STRAY}")

    patches, entries = _patches(files["boundary"], len(neighbour), n_faces)
    outline = Outline(len(sides), len(neighbour), n_faces, patches, entries)
    return Mesh(points, faces, owner, neighbour, patches), outline


def periodic_pairs(mesh: Mesh, entries: Mapping[str, Entries]) -> tuple[PeriodicPair, ...]:
    """The cyclic patches that a translation maps face by face: neither baffles nor sectors."""
    pairs = []
    tolerance = 1e-4 * float(np.ptp(mesh.points, axis=0).max())
    for first in mesh.patches:
        own = entries[first.name]
        turned = "rotational" in (word(own, "transform"), word(own, "transformType"))
        if word(own, "type") != "cyclic" or word(own, "neighbourPatch") not in entries or turned:
            continue
        second = mesh.patch(word(own, "neighbourPatch"))
        if first.start < second.start and first.size == second.size > 0:
            steps = _middles(mesh, second) - _middles(mesh, first)
            x, y, z = map(float, steps.mean(axis=0))
            if np.ptp(steps, axis=0).max() < tolerance < np.linalg.norm([x, y, z]):
                pairs.append(PeriodicPair(first.name, second.name, (x, y, z)))
    return tuple(pairs)


def _middles(mesh: Mesh, patch: Patch) -> Floats:
    offsets = mesh.faces.offsets[patch.start : patch.start + patch.size + 1]
    corners = mesh.points[mesh.faces.points[offsets[0] : offsets[-1]]]
    sums = np.add.reduceat(corners, offsets[:-1] - offsets[0])
    return np.asarray(sums / np.diff(offsets)[:, None])


def _content(file: File, kind: type) -> Any:
    if len(file.contents) != 1 or not isinstance(file.contents[0], kind):
        raise file.error("is truncated, or is not a mesh's file: its list is missing.")
    return file.contents[0]


def _labels(file: File, labels: Ints, count: int) -> Ints:
    whole = labels.ndim == 1 and labels.dtype.kind == "i"
    if not whole or (len(labels) and not 0 <= labels.min() <= labels.max() < count):
        raise file.error(f"refers to points or cells that the mesh does not have. {_STRAY}")
    return labels.astype(np.int32)


def _patches(file: File, start: int, stop: int) -> tuple[tuple[Patch, ...], dict[str, Entries]]:
    items = _content(file, list)
    patches, entries = [], {}
    for name, own in zip(map(str, items[::2]), items[1::2], strict=False):
        size = own.get("nFaces") if isinstance(own, dict) else None
        if not isinstance(size, int) or size < 0 or (size and own.get("startFace") != start):
            raise file.error(f"does not fit the mesh's faces at the patch {name}. {_STRAY}")
        if name in entries:
            raise file.error(f"has two patches named {name}. Rename one.")
        patches.append(Patch(name, start, size))
        entries[name] = own
        start += size
    if start != stop:
        raise file.error(f"ends at face {start:,}, and the mesh has {stop:,}. {_STRAY}")
    return tuple(patches), entries

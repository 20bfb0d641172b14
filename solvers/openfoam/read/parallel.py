"""Join the meshes of a decomposed case into one, in memory.

The processor patches say how the parts fit, so a mesh that was made in parallel joins too. Where
decomposePar has left its addressing, the cells and faces get their original numbers back.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hxflow.arrays import Flags, Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh, Patch
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.solvers.openfoam.read.mesh import Outline
from hxflow.solvers.openfoam.write.entries import Entries, word


@dataclass(frozen=True, eq=False)
class Joint:
    """Where each cell, face and boundary face is found, with the parts' lists laid end to end."""

    cells: Ints
    faces: Ints
    flipped: Flags
    boundary: Ints


def join(
    parts: list[Mesh],
    outlines: Sequence[Outline],
    cell_numbers: Ints | None,
    face_numbers: Ints | None,
    folder: Path,
) -> tuple[Mesh, Mapping[str, Entries], Joint]:
    """`parts` is emptied, to free its memory. The numbers are decomposePar's, if there are any."""
    cell_starts = np.cumsum([0, *(outline.n_cells for outline in outlines)], dtype=np.int32)
    face_starts = np.cumsum([0, *(outline.n_faces for outline in outlines)], dtype=np.int32)
    plain = np.arange(cell_starts[-1], dtype=np.int32)
    if cell_numbers is None or not np.array_equal(np.sort(cell_numbers), plain):
        cell_numbers, face_numbers = plain, None
    cell_numbers = cell_numbers.astype(np.int32)
    if face_numbers is None or len(face_numbers) != face_starts[-1]:
        face_numbers = np.zeros(face_starts[-1], np.int32)
    face_numbers = np.abs(face_numbers)

    near = np.concatenate([cell_numbers[p.owner + cell_starts[i]] for i, p in enumerate(parts)])
    far = np.full_like(near, -1)
    for part, cell, face in zip(parts, cell_starts, face_starts, strict=False):
        far[face : face + part.n_internal] = cell_numbers[part.neighbour + cell]
    ours, theirs = _seams(outlines, face_starts, folder)
    far[ours] = near[theirs]
    points, lists = _laid_end_to_end(parts)
    parts.clear()
    points, lists = _welded(points, lists, ours, theirs, folder)

    inner = np.flatnonzero(far >= 0)
    low, high = np.minimum(near[inner], far[inner]), np.maximum(near[inner], far[inner])
    order = np.lexsort((face_numbers[inner], low.astype(np.int64) * len(plain) + high))
    entries, runs = _patches(outlines, face_starts)
    runs = [run[np.argsort(face_numbers[run], kind="stable")] for run in runs]
    outer = np.concatenate([np.empty(0, np.int64), *runs])
    faces = np.concatenate([inner[order], outer]).astype(np.int32)
    owner = np.concatenate([low[order], near[outer]])
    flipped = owner != near[faces]
    starts = len(inner) + np.cumsum([0, *map(len, runs)])
    patches = tuple(Patch(name, int(starts[i]), len(runs[i])) for i, name in enumerate(entries))
    mesh = Mesh(points, lists.picked(faces, flipped), owner, high[order], patches)

    ranks = np.searchsorted(face_starts, outer, side="right") - 1
    passed = np.cumsum([outline.n_internal for outline in outlines])
    return mesh, entries, Joint(np.argsort(cell_numbers), faces, flipped, outer - passed[ranks])


def _seams(outlines: Sequence[Outline], starts: Ints, folder: Path) -> tuple[Ints, Ints]:
    """The faces between processors, as the lower rank numbers them and as the higher does."""
    sides = {}
    for rank, outline in enumerate(outlines):
        for patch in outline.patches:
            own = outline.entries[patch.name]
            if word(own, "type") == "processor" and patch.size:
                sides[rank, _other_rank(own)] = _faces(patch, starts[rank])
    for (rank, other), faces in sides.items():
        if len(sides.get((other, rank), ())) != len(faces):
            raise InputError(
                f"In {folder}, processor {rank} borders on processor {other}, which is missing or "
                "is from another decomposition. Copy all the processors' folders."
            )
    pairs = [(a, b) for a, b in sides if a < b]
    nothing = np.empty(0, np.int64)
    return (
        np.concatenate([nothing, *(sides[a, b] for a, b in pairs)]),
        np.concatenate([nothing, *(sides[b, a] for a, b in pairs)]),
    )


def _patches(outlines: Sequence[Outline], starts: Ints) -> tuple[dict[str, Entries], list[Ints]]:
    """Each patch's faces. Those of a cyclic pair stay in step, wherever the cuts have put them."""
    entries: dict[str, Entries] = {}
    pieces = defaultdict(list)
    for rank, outline in enumerate(outlines):
        for patch in outline.patches:
            own = outline.entries[patch.name]
            if "neighbProcNo" not in own:
                entries.setdefault(patch.name, own)
                pieces[patch.name].append(((rank, rank), _faces(patch, starts[rank])))
            elif name := word(own, "referPatch"):
                ranks = rank, _other_rank(own)
                leads = name < word(entries, name, "neighbourPatch")
                pieces[name].append((ranks if leads else ranks[::-1], _faces(patch, starts[rank])))
    ordered = [sorted(pieces[name], key=lambda piece: piece[0]) for name in entries]
    return entries, [np.concatenate([faces for _, faces in run]) for run in ordered]


def _other_rank(own: Entries) -> int:
    rank = own.get("neighbProcNo")
    return rank if isinstance(rank, int) else -1


def _faces(patch: Patch, start: int) -> Ints:
    return np.arange(start + patch.start, start + patch.start + patch.size)


def _laid_end_to_end(parts: Sequence[Mesh]) -> tuple[Floats, Ragged]:
    firsts = np.cumsum([0, *(len(part.points) for part in parts)], dtype=np.int32)
    sizes = np.concatenate([[0], *(np.diff(part.faces.offsets) for part in parts)])
    corners = np.concatenate([part.faces.points + firsts[i] for i, part in enumerate(parts)])
    points = np.concatenate([part.points for part in parts])
    return points, Ragged(np.cumsum(sizes, dtype=np.int32), corners)


def _welded(
    points: Floats, lists: Ragged, ours: Ints, theirs: Ints, folder: Path
) -> tuple[Floats, Ragged]:
    """Merge the points along the seams. A face and its twin start alike, and run opposite ways."""
    here = lists.picked(ours).points
    there = lists.picked(theirs, np.ones(len(theirs), dtype=bool)).points
    tolerance = 1e-4 * np.abs(points).max(initial=0)
    if len(here) != len(there) or (np.abs(points[here] - points[there]) > tolerance).any():
        raise InputError(f"The processors' meshes in {folder} do not meet. Decompose it again.")
    links = coo_array((np.ones(len(here), dtype=bool), (here, there)), shape=(len(points),) * 2)
    count, numbers = connected_components(links, directed=False)
    merged = np.empty((count, 3))
    merged[numbers] = points
    return merged, Ragged(lists.offsets, numbers[lists.points])

"""A summary of the user's own mesh, made without building a very large one."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import gmsh
import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.gmsh.file import check_file, is_script, read_mesh
from hxflow.geometry.gmsh.script import run_script
from hxflow.geometry.gmsh.session import gmsh_session
from hxflow.geometry.mesh.polyhedral import Mesh

_HALVINGS = 6
_TRIAL_CELLS = 15_000  # enough to extrapolate from
_MOST_MESHED = 2_000_000


class Survey(NamedTuple):
    cells: int
    boundaries: dict[str, float]  # areas
    rims: dict[str, dict[str, float]]  # the length of edge that a boundary shares with each other
    face_zones: list[str]
    cell_zones: list[str]
    periodic: list[tuple[str, str]]
    bounds: Floats  # the low and the high corner
    facings: dict[str, Floats]  # each boundary's mean of its unit normal's outer product
    fixed: bool  # whether it has the same cells at any refinement


def survey(
    path: Path,
    scale: float = 1.0,
    refinement: float = 1.0,
    *,
    thickness: float | None = None,
    admit: Callable[[int], None] | None = None,
) -> Survey:
    """Arguments and errors are those of `read_mesh`.

    Past two million cells, a script's count is an estimate and the rest comes from a coarser mesh.
    `admit` may reject that estimate, before any mesh is read.
    """
    check_file(path, refinement)
    trial, cells, fixed = _extrapolate(path, refinement) if is_script(path) else (1.0, 0, True)
    too_many = cells > _MOST_MESHED
    if too_many and admit:
        admit(cells)
    mesh = read_mesh(path, scale, trial if too_many else refinement, thickness=thickness)
    return Survey(
        cells if too_many else mesh.n_cells,
        {patch.name: float(mesh.metrics.face_areas[patch.faces].sum()) for patch in mesh.patches},
        _rims(mesh),
        list(mesh.face_zones),
        list(mesh.cell_zones),
        [(pair.first, pair.second) for pair in mesh.periodic],
        np.array([mesh.points.min(axis=0), mesh.points.max(axis=0)]),
        {patch.name: _facing(mesh, patch.faces) for patch in mesh.patches},
        fixed,
    )


def _extrapolate(path: Path, refinement: float) -> tuple[float, int, bool]:
    """Halve a very coarse mesh's sizes until its growth is clear.

    Returns that refinement, a count, and whether the script ignores the refinement.
    """
    before, counts = 0, set()
    for left in range(_HALVINGS, 0, -1):
        trial = refinement / 2**left
        counts.add(cells := _count(path, trial))
        if left == _HALVINGS and cells > _TRIAL_CELLS:  # already large, so look the other way
            before = _count(path, trial := trial / 2)
        if before and cells > max(_TRIAL_CELLS, 3 * before):
            return trial, round(cells * min(cells / before, 8) ** left), False
        before = cells
    return refinement, 0, before > 0 and len(counts) == 1 and _count(path, 2 * refinement) == before


def _count(path: Path, refinement: float) -> int:
    try:
        with gmsh_session("try the script", failure=InputError):
            run_script(path, refinement)
            return sum(map(len, gmsh.model.mesh.getElements(gmsh.model.getDimension())[1]))
    except InputError:
        return 0  # too coarse for the shape, or a fault that the real mesh will report


def _facing(mesh: Mesh, faces: slice) -> Floats:
    normals, areas = mesh.metrics.face_normals[faces], mesh.metrics.face_areas[faces]
    return np.asarray((normals.T / areas) @ normals / areas.sum())


def _rims(mesh: Mesh) -> dict[str, dict[str, float]]:
    names = [patch.name for patch in mesh.patches]
    offsets = mesh.faces.offsets[mesh.n_internal :]
    starts = mesh.faces.points[offsets[0] :]
    following: Ints = np.arange(len(starts)) + 1
    following[offsets[1:] - offsets[0] - 1] = offsets[:-1] - offsets[0]
    edges = np.sort(np.column_stack([starts, starts[following]]))
    of_face = np.repeat(np.arange(len(names)), [patch.size for patch in mesh.patches])
    # On a closed surface each edge comes twice, so sorting pairs them.
    order = np.lexsort(edges.T)
    patches = np.repeat(of_face, np.diff(offsets))[order].reshape(-1, 2)
    differ = patches[:, 0] != patches[:, 1]
    ends = mesh.points[edges[order[::2][differ]]]
    lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    rims: dict[str, dict[str, float]] = {name: {} for name in names}
    for (a, b), length in zip(patches[differ], lengths.tolist(), strict=True):
        first, second = names[a], names[b]
        rims[first][second] = rims[second][first] = rims[first].get(second, 0.0) + length
    return rims

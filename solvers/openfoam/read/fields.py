"""A field's values in the cells and on the boundary, including those that its file leaves out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.openfoam.read.files import File
from hxflow.solvers.openfoam.read.mesh import Outline
from hxflow.solvers.openfoam.write.entries import (
    Dimensions,
    Entries,
    Units,
    Unknown,
    matching,
    word,
    words,
)
from hxflow.solvers.openfoam.write.faces import unit_normals, wall_distances

if TYPE_CHECKING:
    from hxflow.solvers.openfoam.read.parallel import Joint

MIRRORS = ("empty", "symmetry", "symmetryPlane", "wedge")
# Patches whose own type sets their condition, so that a field need not mention them.
_CONSTRAINTS = (*MIRRORS, "cyclic", "cyclicAMI", "cyclicSlip", "processor", "processorCyclic")
_SHAPES = {"ScalarField": (), "VectorField": (3,)}


@dataclass(frozen=True, eq=False)
class Field:
    """`internal` has a value per cell, or per internal face for a flux.

    `boundary` has one per boundary face: NaN where the file gives none and the condition does not
    imply one. On a cyclic patch, a field of the cells takes the values of the patch's own cells,
    but for a jump within the mesh, such as a fan's, which keeps those that are stored.
    `gradient` is the normal gradient where a condition states it, and NaN elsewhere.

    `conditions` has each patch's entries, less the lists with a value per face.
    """

    dimensions: Dimensions | None
    internal: Floats
    boundary: Floats
    gradient: Floats
    conditions: Mapping[str, Entries]
    path: Path
    version: str

    def condition(self, patch: str) -> str:
        return word(self.conditions, patch, "type")


def read_field(
    files: Sequence[File], outlines: Sequence[Outline], joint: "Joint | None", mesh: Mesh
) -> Field:
    """From the file of each processor, or from the one file of an undecomposed case."""
    first = files[0]
    on_faces = first.kind.startswith("surface")
    pieces = [_piece(file, outline) for file, outline in zip(files, outlines, strict=True)]
    internal, boundary, gradient = (np.concatenate([p[i] for p in pieces]) for i in range(3))
    if joint and on_faces:
        flux = np.concatenate([values for piece in pieces for values in piece[:2]])[joint.faces]
        flux[joint.flipped] *= -1
        internal, boundary = flux[: mesh.n_internal], flux[mesh.n_internal :]
    elif joint:
        internal, boundary = internal[joint.cells], boundary[joint.boundary]
    units = first.entries.get("dimensions")
    field = Field(
        units.dimensions if isinstance(units, Units) else None,
        internal,
        boundary,
        gradient[joint.boundary] if joint else gradient,
        {name: own for piece in pieces for name, own in piece[3].items()},
        first.path,
        first.version,
    )
    if not on_faces:
        with np.errstate(all="ignore"):  # a diverged field is for the caller to judge
            _imply_values(field, mesh, {n: own for o in outlines for n, own in o.entries.items()})
    return field


def _piece(file: File, outline: Outline) -> tuple[Floats, Floats, Floats, dict[str, Entries]]:
    shape = _SHAPES.get(file.kind.removeprefix("vol").removeprefix("surface"))
    described = file.entries.get("boundaryField")
    if shape is None or "internalField" not in file.entries or not isinstance(described, dict):
        raise file.error("is truncated, or is not a field of scalars or vectors.")
    on_faces = file.kind.startswith("surface")
    size = outline.n_internal if on_faces else outline.n_cells
    internal = _values(file, file.entries["internalField"], (size, *shape), "internalField")
    boundary, gradient = np.full((2, outline.n_faces - outline.n_internal, *shape), np.nan)
    conditions = {}
    # A cyclic patch is empty on every processor if the cuts have parted all its faces.
    for patch in (p for p in outline.patches if p.size or word(described, p.name, "type")):
        name, start = patch.name, patch.start - outline.n_internal
        own = _condition(file, described, name, outline.entries[name])
        conditions[name] = {key: value for key, value in own.items() if not _per_face(value)}
        place, kind = slice(start, start + patch.size), word(own, "type")
        if not patch.size:
            continue
        if kind == "empty" or (on_faces and kind in MIRRORS and "value" not in own):
            boundary[place] = 0.0
        elif "value" in own:
            boundary[place] = _values(file, own["value"], (patch.size, *shape), f"patch {name}")
        elif on_faces:
            raise file.error(f"has no values on the patch {name}. Write the field again.")
        if kind == "fixedGradient":
            given = own.get("gradient")
            gradient[place] = _values(file, given, (patch.size, *shape), f"patch {name}")
    return internal, boundary, gradient, conditions


def _condition(file: File, described: Entries, name: str, patch: Entries) -> Entries:
    kind = word(patch, "type")
    groups = [*words(patch.get("inGroups")), *([] if kind == "patch" else [kind])]
    own = matching(described, name, groups)
    if kind in _CONSTRAINTS and (name not in described or kind == "empty"):
        own = (own if isinstance(own, dict) else {}) | {"type": kind}
    if not word(own, "type"):
        raise file.error(
            f"has no entry for the patch {name}. It has: {', '.join(described) or 'none'}. "
            "The mesh may have changed since the field was written."
        )
    return dict(own)


def _per_face(value: Any) -> bool:
    return isinstance(value, tuple) and word({"": value}, "") == "nonuniform"


def _values(file: File, value: Any, shape: tuple[int, ...], place: str) -> Floats:
    items = value if isinstance(value, tuple) else (value,)
    try:
        values = np.asarray(items[-1])
        if values.dtype.kind not in "if" or any(isinstance(i, Unknown | Units) for i in items):
            raise ValueError
    except (ValueError, IndexError):
        what = next((item.text for item in items if isinstance(item, Unknown)), "its text")
        raise file.error(f"has no plain numbers for the {place}: see {what}.") from None
    if not _per_face(value) and values.shape == shape[1:]:
        return np.broadcast_to(values.astype(np.float64), shape)
    if not shape[0]:
        return np.empty(shape)
    if values.shape != shape:
        raise file.error(
            f"has {len(np.atleast_1d(values)):,} values for the {place}, and the mesh needs "
            f"{shape[0]:,}. The mesh may have changed since the field was written."
        )
    return values.astype(np.float64, copy=False)


def _imply_values(field: Field, mesh: Mesh, patches: Mapping[str, Entries]) -> None:
    periodic = {name for pair in mesh.periodic for name in (pair.first, pair.second)}
    for patch in mesh.patches:
        place, kind = mesh.boundary_slice(patch.name), field.condition(patch.name)
        inside, values = field.internal[mesh.owner[patch.faces]], field.boundary[place]
        shape = word(patches[patch.name], "type")
        if kind == "noSlip":
            values[:] = 0.0
        elif kind in (*MIRRORS, "slip") and inside.ndim == 2:
            normals = unit_normals(mesh, patch.faces)
            values[:] = inside - normals * np.vecdot(inside, normals)[:, None]
        elif kind == "fixedGradient":
            values[:] = inside + (field.gradient[place].T * wall_distances(mesh, patch.faces)).T
        elif (
            kind in (*MIRRORS, "slip", "zeroGradient")
            or (shape == "cyclic" and (kind == "cyclic" or patch.name in periodic))
            or (shape in _CONSTRAINTS and np.isnan(values).any())
        ):
            values[:] = inside

"""The face-based mesh that both solvers and the post-processor share. Lengths are in metres."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import InputError
from hxflow.files import written_whole
from hxflow.geometry.mesh.ragged import Ragged

if TYPE_CHECKING:
    from hxflow.geometry.mesh.metrics import Metrics

FORMAT = 1


@dataclass(frozen=True)
class Patch:
    """A named run of boundary faces."""

    name: str
    start: int
    size: int

    @property
    def faces(self) -> slice:
        return slice(self.start, self.start + self.size)


@dataclass(frozen=True)
class PeriodicPair:
    """Face i of patch `first`, moved by `translation`, is face i of patch `second`."""

    first: str
    second: str
    translation: tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Cells bounded by faces, in OpenFOAM's layout.

    Internal faces come first, sorted by owner and then neighbour, with owner < neighbour. Boundary
    faces follow, patch by patch. A face's normal (right-hand rule) points out of its owner.

    `cells` and `cell_types` give the same cells by their corners, in VTK's order and type numbers
    (10 tetrahedron, 12 hexahedron, 13 prism, 14 pyramid), with a prism's corners in gmsh's order.
    They are None for general polyhedra.

    `cell_zones` and `face_zones` name sets of cells and of internal faces. `metrics` holds the
    centres, areas and volumes.
    """

    points: Floats
    faces: Ragged
    owner: Ints
    neighbour: Ints
    patches: tuple[Patch, ...]
    periodic: tuple[PeriodicPair, ...] = ()
    cells: Ragged | None = None
    cell_types: Ints | None = None
    cell_zones: Mapping[str, Ints] = field(default_factory=dict)
    face_zones: Mapping[str, Ints] = field(default_factory=dict)

    @cached_property
    def n_cells(self) -> int:
        return int(max(self.owner.max(), self.neighbour.max(initial=0))) + 1

    @property
    def n_faces(self) -> int:
        return len(self.owner)

    @property
    def n_internal(self) -> int:
        return len(self.neighbour)

    @cached_property
    def metrics(self) -> "Metrics":
        from hxflow.geometry.mesh.metrics import (
            measure,  # numba's import is paid only where it is used
        )

        return measure(self.points, self.faces, self.owner, self.neighbour, self.n_cells)

    def patch(self, name: str) -> Patch:
        for patch in self.patches:
            if patch.name == name:
                return patch
        names = ", ".join(patch.name for patch in self.patches)
        raise InputError(f"The mesh has no boundary named {name!r}. It has: {names}.")

    def boundary_slice(self, name: str) -> slice:
        """A patch's place in an array that has one entry per boundary face."""
        patch = self.patch(name)
        return slice(patch.start - self.n_internal, patch.start - self.n_internal + patch.size)

    def save(self, path: Path) -> None:
        """Write an `.npz` file that `Mesh.load` reads back exactly."""
        header = {
            "format": FORMAT,
            "patches": [asdict(patch) for patch in self.patches],
            "periodic": [asdict(pair) for pair in self.periodic],
            "cell_zones": list(self.cell_zones),
            "face_zones": list(self.face_zones),
        }
        arrays: dict[str, Any] = {
            "points": self.points,
            "face_offsets": self.faces.offsets,
            "face_points": self.faces.points,
            "owner": self.owner,
            "neighbour": self.neighbour,
        }
        if self.cells is not None:
            arrays["cell_offsets"], arrays["cell_points"] = self.cells
            arrays["cell_types"] = self.cell_types
        arrays |= {f"cell_zone_{i}": zone for i, zone in enumerate(self.cell_zones.values())}
        arrays |= {f"face_zone_{i}": zone for i, zone in enumerate(self.face_zones.values())}
        with written_whole(path) as scratch, scratch.open("wb") as stream:
            np.savez(stream, header=json.dumps(header), **arrays)

    @classmethod
    def load(cls, path: Path) -> "Mesh":
        with np.load(path) as data:
            header = json.loads(str(data["header"]))
            if header["format"] > FORMAT:
                raise InputError(f"{path} was written by a newer hxflow. Upgrade to read it.")
            has_cells = "cell_types" in data
            return cls(
                points=data["points"],
                faces=Ragged(data["face_offsets"], data["face_points"]),
                owner=data["owner"],
                neighbour=data["neighbour"],
                patches=tuple(Patch(**patch) for patch in header["patches"]),
                periodic=tuple(
                    PeriodicPair(pair["first"], pair["second"], tuple(pair["translation"]))
                    for pair in header["periodic"]
                ),
                cells=Ragged(data["cell_offsets"], data["cell_points"]) if has_cells else None,
                cell_types=data["cell_types"] if has_cells else None,
                cell_zones={n: data[f"cell_zone_{i}"] for i, n in enumerate(header["cell_zones"])},
                face_zones={n: data[f"face_zone_{i}"] for i, n in enumerate(header["face_zones"])},
            )

"""A problem as OpenFOAM will be given it: what the writers and readers of a case all need."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.solvers.openfoam.settings import Release
from hxflow.solvers.openfoam.write.curves import Curves
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.polymesh import FoamMesh, arrange
from hxflow.solvers.problem import Boundary, Controls, Problem, Symmetry, Wall

_WRITE_INTERVAL = 10
TURBULENCE_FIELDS = {"laminar": (), "sst": ("k", "omega"), "k-epsilon": ("k", "epsilon")}


class Relaxation(NamedTuple):
    velocity: float
    pressure: float
    turbulence: float
    temperature: float


STANDARD_RELAXATION = Relaxation(0.85, 1.0, 0.9, 1.0)
STRONG_RELAXATION = Relaxation(0.6, 0.5, 0.6, 0.9)  # for a run that has diverged


@dataclass(frozen=True, eq=False)
class Plan:
    """Patches and zones go by their names in `mesh`, unless a docstring says OpenFOAM's.

    A stream of a conjugate problem has `curves`, and is given to OpenFOAM's thermal solvers.
    """

    mesh: Mesh
    problem: Problem
    release: Release
    ranks: int = 1
    relaxation: Relaxation = STANDARD_RELAXATION
    curves: Curves | None = None

    @cached_property
    def foam(self) -> FoamMesh:
        return arrange(self.mesh, self.problem.porous_jumps)

    @property
    def turbulent(self) -> bool:
        return self.problem.turbulence != "laminar"

    @property
    def solves_heat(self) -> bool:
        """Whether the case has a `heat/` of its own."""
        return self.problem.has_heat and not self.curves

    @property
    def scale(self) -> float:
        """OpenFOAM's `p` and `phi` over the kinematic pressure and the volume flux."""
        return self.problem.fluid.density if self.curves else 1.0

    @property
    def write_interval(self) -> int:
        return min(_WRITE_INTERVAL, self.problem.controls.max_iterations)

    @property
    def controls(self) -> Controls:
        """The problem's, with a last iteration at which the fields are written."""
        given = self.problem.controls
        limit = given.max_iterations - given.max_iterations % self.write_interval
        return Controls(limit, given.tolerance)

    @cached_property
    def patch_types(self) -> dict[str, str]:
        """The type of each patch, by OpenFOAM's name."""
        types = {patch.name: "cyclic" for patch in self.foam.mesh.patches}
        for name, boundary in self.problem.boundaries.items():
            kind = {Wall: "wall", Symmetry: "symmetry"}.get(type(boundary), "patch")
            types[self.foam.patch_names[name]] = "empty" if name in self._flat_sides else kind
        return types

    @property
    def plain_patches(self) -> dict[str, Entries]:
        """What the mesh's files say of each patch that is not cyclic."""
        return {name: {"type": kind} for name, kind in self.patch_types.items() if kind != "cyclic"}

    def boundary_field(self, conditions: dict[str, Entries]) -> Entries:
        """A field's entry for every patch: its condition if it has one, or else its type."""
        named = {self.foam.patch_names[name]: entries for name, entries in conditions.items()}
        return {name: named.get(name, {"type": kind}) for name, kind in self.patch_types.items()}

    @property
    def conditions(self) -> dict[str, Boundary]:
        """The inlets, outlets and walls: those patches whose fields need a condition."""
        return {n: b for n, b in self.problem.boundaries.items() if not isinstance(b, Symmetry)}

    @property
    def driven_pair(self) -> PeriodicPair:
        assert self.problem.drive
        return next(pair for pair in self.mesh.periodic if pair.first == self.problem.drive.patch)

    @cached_property
    def period_counter(self) -> Floats:
        """Its product with a path counts the driven pair's periods, and none of another pair's."""
        others = [pair.translation for pair in self.mesh.periodic if pair is not self.driven_pair]
        return np.asarray(np.linalg.pinv(np.array([self.driven_pair.translation, *others]))[:, 0])

    def area(self, patch: str) -> float:
        return float(self.mesh.metrics.face_areas[self.mesh.patch(patch).faces].sum())

    @cached_property
    def _flat_sides(self) -> list[str]:
        """The mirror planes on both sides of a mesh that is one cell thick along an axis."""
        mesh, mirrors = self.mesh, self.problem.names(Symmetry)
        for axis in range(3):
            sides = []
            for patch in map(mesh.patch, mirrors):
                across = np.abs(mesh.metrics.face_normals[patch.faces, axis])
                if np.allclose(across, mesh.metrics.face_areas[patch.faces], rtol=1e-12, atol=0):
                    sides.append(patch)
            if sum(patch.size for patch in sides) == 2 * mesh.n_cells:
                return [patch.name for patch in sides]
        return []

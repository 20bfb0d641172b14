"""A conjugate problem as OpenFOAM's regions: a plan for each stream, and the solid between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh, Patch
from hxflow.geometry.mesh.regions import INTERFACE, Region, cut_out
from hxflow.solvers.conjugate import Conjugate, Solid
from hxflow.solvers.openfoam.plan import Plan
from hxflow.solvers.openfoam.settings import Release
from hxflow.solvers.openfoam.write.curves import fit_curves
from hxflow.solvers.openfoam.write.files import safe_names
from hxflow.solvers.openfoam.write.polymesh import FoamMesh, arrange
from hxflow.solvers.problem import Inlet, Wall


@dataclass(frozen=True, eq=False)
class Stack:
    """Streams go by their zones' names. `words` has OpenFOAM's name for each zone."""

    mesh: Mesh
    conjugate: Conjugate
    release: Release
    ranks: int = 1

    @cached_property
    def words(self) -> dict[str, str]:
        taken = "\0heat"  # the folder beside the streams'
        return safe_names([taken, *self.conjugate.passages, *self.conjugate.solids])

    @cached_property
    def plans(self) -> dict[str, Plan]:
        plans = {}
        for zone, passage in self.conjugate.passages.items():
            mesh, curves = self._regions[zone].mesh, fit_curves(passage, *self.temperatures)
            problem = self.conjugate.problem(zone)
            plans[zone] = Plan(mesh, problem, self.release, self.ranks, curves=curves)
        return plans

    @property
    def varies(self) -> bool:
        """Whether any flow depends on the temperatures."""
        return any(plan.curves and plan.curves.vary for plan in self.plans.values())

    @property
    def inlet_span(self) -> float:
        """The range of the temperatures at which the streams enter."""
        ends = (at for p in self.conjugate.passages.values() for at in p.flow.boundaries.values())
        given = [at.temperature for at in ends if isinstance(at, Inlet)]
        known = [value for value in given if value is not None]
        return max(known, default=0.0) - min(known, default=0.0)

    @cached_property
    def temperatures(self) -> tuple[float, float]:
        """The least and the greatest of those that are given."""
        boundaries = [*self.solid.boundaries.values()] + [
            at for p in self.conjugate.passages.values() for at in p.flow.boundaries.values()
        ]
        given = [at.temperature for at in boundaries if isinstance(at, Inlet | Wall)]
        known = [value for value in given if value is not None]
        if not known:
            raise InputError("Conjugate heat transfer needs a temperature at an inlet or a wall.")
        return min(known), max(known)

    @property
    def solid_zone(self) -> str:
        return next(iter(self.conjugate.solids))

    @property
    def solid(self) -> Solid:
        return self.conjugate.solids[self.solid_zone]

    @cached_property
    def solid_mesh(self) -> FoamMesh:
        """With a patch for each stream that wets it, named by `wetted`."""
        whole = cut_out(self.mesh, self.solid_zone)
        mesh, shared = whole.mesh, whole.mesh.patch(INTERFACE)
        order, patches = [np.arange(shared.start)], list(mesh.patches[:-1])
        for zone, region in self._regions.items():
            theirs = region.faces[region.mesh.patch(INTERFACE).faces]
            ours = shared.start + np.flatnonzero(np.isin(whole.faces[shared.faces], theirs))
            patches.append(Patch(wetted(zone), sum(map(len, order)), len(ours)))
            order.append(ours)
        faces = np.concatenate(order)
        lists = mesh.faces.picked(faces)
        return arrange(replace(mesh, faces=lists, owner=mesh.owner[faces], patches=tuple(patches)))

    @cached_property
    def _regions(self) -> dict[str, Region]:
        return {zone: cut_out(self.mesh, zone) for zone in self.conjugate.passages}


def wetted(zone: str) -> str:
    """The solid's patch towards a stream."""
    return f"{INTERFACE}\0 {zone}"

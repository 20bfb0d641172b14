"""The user's gmsh file and boundary conditions as a mesh and a CFD problem."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Self

from hxflow.errors import InputError
from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.postproc.fields.size import size_text
from hxflow.solvers import problem as solver
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.workflow.jobs.resources import require_cells
from hxflow.workflow.kinds.base import MeshSpec
from hxflow.workflow.kinds.mesh.schema import Inlet, MeshCase, Outlet, Periodic, Symmetry, Wall
from hxflow.workflow.kinds.simulation import rounded

if TYPE_CHECKING:
    from hxflow.geometry.gmsh.survey import Survey


@dataclass(frozen=True)
class UserMesh(MeshSpec):
    """`included` are the files that a script reads, so that a change to one meshes again.

    Of the pairs that gmsh links, only those in `periodic` are joined. A driven flow enters by the
    first of its pair, which is `entry`.
    """

    file: Path
    scale: float
    refinement: float = 1.0
    thickness: float | None = None
    included: tuple[Path, ...] = ()
    periodic: tuple[str, ...] = ()
    entry: str | None = None

    @classmethod
    def of(cls, case: MeshCase) -> Self:
        geometry = case.geometry
        periodic = [name for name, b in case.boundaries.items() if isinstance(b, Periodic)]
        return cls(
            geometry.file,
            geometry.unit,
            REFINEMENT[case.settings.resolution],
            geometry.thickness,
            _included(geometry.file),
            tuple(sorted(periodic)),
            next((name for name in periodic if name in case.feeds), None),
        )

    @property
    def survey(self) -> "Survey":
        versions = tuple(path.stat().st_mtime_ns for path in (self.file, *self.included))
        return _survey(self.file, self.scale, self.refinement, self.thickness, versions)

    @property
    def size(self) -> str:
        """Its bounding box, in words."""
        low, high = self.survey.bounds
        return size_text(high - low)

    def cells(self) -> int:
        return self.survey.cells

    def build(self) -> Mesh:
        from hxflow.geometry.gmsh.file import read_mesh

        mesh = read_mesh(self.file, self.scale, self.refinement, thickness=self.thickness)
        pairs = [pair for pair in mesh.periodic if pair.first in self.periodic]
        return replace(mesh, periodic=tuple(map(self._entered_first, pairs)))

    def refined(self, ratio: float) -> Self:
        if self.survey.fixed:
            raise InputError(
                f"{self.file.name} gives a finished mesh, which cannot be refined, so it has no "
                "grid study. Give the script that made the mesh, or sweep geometry.file over "
                "meshes of several sizes.",
                key="cfd.grid_study",
            )
        return replace(self, refinement=self.refinement * ratio)

    def _entered_first(self, pair: PeriodicPair) -> PeriodicPair:
        if pair.second != self.entry:
            return pair
        x, y, z = pair.translation
        return PeriodicPair(pair.second, pair.first, (-x, -y, -z))


def problem_of(case: MeshCase, survey: "Survey") -> solver.Problem:
    """The problem for the solvers, from a case that has passed `check_against_mesh`."""
    fluid, flows = case.properties(), _inflows(case, survey)
    boundaries = {
        name: _condition(
            boundary, flows.get(name, 0.0), fluid.density, duct=is_duct(case, survey, name)
        )
        for name, boundary in case.boundaries.items()
        if not isinstance(boundary, Periodic)
    }
    drives = (
        solver.Drive(name, flows[name], feed.temperature)
        for name, feed in case.feeds.items()
        if isinstance(feed, Periodic)
    )
    return solver.Problem(
        fluid,
        boundaries,
        case.settings.model(turbulent=highest_reynolds(case, survey) > LAMINAR_BELOW),
        next(drives, None),
        {name: solver.PorousZone(**dict(zone)) for name, zone in case.porous_zones.items()},
        {n: solver.PorousJump(j.viscous, j.loss_coefficient) for n, j in case.porous_jumps.items()},
        case.settings.controls,
    )


def highest_reynolds(case: MeshCase, survey: "Survey") -> float:
    """The highest Re of the given inflows, or zero if there is none."""
    flows = _inflows(case, survey).items()
    return max((reynolds_at(case, survey, name, flow) for name, flow in flows), default=0.0)


def reynolds_at(case: MeshCase, survey: "Survey", name: str, flow: float) -> float:
    """Re = (Q / A) D_h / ν of a volume flow Q in m³/s, with D_h = 4 A / wetted perimeter.

    In a 2-D mesh whose walls do not reach the opening, as round a cylinder, the length is twice
    the opening's width or the walls' outline, whichever is less. The thickness must not count.
    """
    area, thickness = survey.boundaries[name], case.geometry.thickness
    if wetted := _wetted(case, survey, name):
        length = 4 * area / wetted
    elif thickness:
        walls = (n for n, b in case.boundaries.items() if isinstance(b, Wall))
        length = min(2 * area, sum(survey.boundaries[n] for n in walls) or math.inf) / thickness
    else:
        length = 4 * area / (sum(survey.rims.get(name, {}).values()) or 4 * area**0.5)
    return flow / area * length / case.properties().kinematic_viscosity


def is_duct(case: MeshCase, survey: "Survey", name: str) -> bool:
    return _wetted(case, survey, name) > 0


def _wetted(case: MeshCase, survey: "Survey", name: str) -> float:
    rims = survey.rims.get(name, {})
    return sum(rims[other] for other in rims if isinstance(case.boundaries[other], Wall))


def _inflows(case: MeshCase, survey: "Survey") -> dict[str, float]:
    """Volume flows, by boundary."""
    flows = {}
    for name, feed in case.feeds.items():
        if feed.flow:
            flows[name] = feed.flow.volume(case.properties().density)
        elif isinstance(feed, Inlet) and feed.velocity:
            flows[name] = rounded(feed.velocity * survey.boundaries[name], 12)
    return flows


def _condition(
    boundary: Inlet | Outlet | Wall | Symmetry, inflow: float, density: float, *, duct: bool
) -> solver.Boundary:
    match boundary:
        case Inlet():
            return solver.Inlet(inflow, boundary.temperature, boundary.profile, boundary.intensity)
        case Outlet() if boundary.flow:
            drawn = boundary.flow.volume(density)
            return solver.Inlet(-drawn, profile="developed" if duct else "uniform")
        case Outlet():
            return solver.Outlet(boundary.pressure)
        case Wall():
            return solver.Wall(**{key: value for key, value in boundary if key != "type"})
    return solver.Symmetry()


@lru_cache(maxsize=16)
def _survey(
    file: Path, scale: float, refinement: float, thickness: float | None, _versions: object
) -> "Survey":
    from hxflow.geometry.gmsh.survey import survey

    return survey(file, scale, refinement, thickness=thickness, admit=require_cells)


def _included(file: Path) -> tuple[Path, ...]:
    from hxflow.geometry.gmsh.file import check_file, is_script
    from hxflow.geometry.gmsh.script import files_read

    check_file(file)
    return tuple(files_read(file)) if is_script(file) else ()

"""A manifold as a CFD problem: shortened branches, with porous jumps in place of the rest."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.manifold.dimensions import Manifold
from hxflow.geometry.manifold.grid import ManifoldGrid, MeshedManifold, count_manifold
from hxflow.solvers.analytical.manifold.flow import ManifoldFlow
from hxflow.solvers.analytical.manifold.shortened_branches import jump_terms
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.problem import Boundary, Inlet, Outlet, PorousJump, Problem, Wall
from hxflow.workflow.jobs.resources import require_cells
from hxflow.workflow.kinds.base import MeshSpec, Simulation
from hxflow.workflow.kinds.manifold.schema import ManifoldCase, ManifoldCfd
from hxflow.workflow.kinds.simulation import rounded

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh

RESOLVED_YPLUS = 3.0  # on the coarse grid
# If tetrahedra at the wall have this y+ in developed flow, most of them lie in the log layer.
LOGARITHMIC_YPLUS = 90.0
_WALL_LAW_YPLUS = 60.0  # of the prism layers then, since tetrahedra miss half of the wall shear

_CENTRE_HEIGHT = 0.2  # of a tetrahedron, over its side


@dataclass(frozen=True)
class ManifoldMesh(MeshSpec):
    manifold: Manifold
    sizes: ManifoldGrid  # without its first height

    @property
    def grid(self) -> ManifoldGrid:
        return replace(self.sizes, first_height=self.first_height)

    def cells(self) -> int:
        return count_manifold(self.manifold, self.grid)

    def build(self) -> "Mesh":
        from hxflow.geometry.manifold.meshing import mesh_manifold

        return mesh_manifold(self.manifold, self.grid)

    def refined(self, ratio: float) -> Self:
        first_height = self.grid.refined(ratio).first_height
        return replace(self, sizes=self.sizes.refined(ratio), first_height=first_height)

    def export(self, folder: Path) -> None:
        from hxflow.geometry.manifold.solid import export_solid

        for suffix in ("step", "stl"):
            export_solid(self.manifold, folder / f"manifold.{suffix}")


def simulation(case: ManifoldCase) -> Simulation:
    cfd, meshed = _settings(case), meshed_part(case)
    require_cells(count_manifold(meshed.manifold, meshed.grid))  # before the work on each branch
    flow = case.flow
    turbulence = cfd.model(turbulent=flow.highest_reynolds > LAMINAR_BELOW)
    jumps = zip(meshed.branches, resistances(flow, meshed), strict=True)
    problem = Problem(
        flow.fluid,
        _boundaries(flow, meshed, rough=turbulence != "laminar"),
        turbulence,
        porous_jumps={site.zone: jump for site, jump in jumps if jump != PorousJump()},
        controls=cfd.controls,
    )
    height = _first_height(flow, meshed, cfd.yplus, turbulence)
    return Simulation(ManifoldMesh(flow.manifold, meshed.grid, first_height=height), problem)


def meshed_part(case: ManifoldCase) -> MeshedManifold:
    cfd = _settings(case)
    grid = ManifoldGrid(
        REFINEMENT[cfd.resolution],
        branch_length=cfd.branch_length,
        inlet_lead=cfd.inlet_lead,
        outlet_lead=cfd.outlet_lead,
    )
    return MeshedManifold(case.geometry.manifold, grid)


def resistances(flow: ManifoldFlow, meshed: MeshedManifold) -> list[PorousJump]:
    """The porous jump of each branch."""
    viscous, inertial = jump_terms(flow, meshed.branch_length)
    return [
        PorousJump(rounded(a, 6), rounded(b, 6)) for a, b in zip(viscous, inertial, strict=True)
    ]


def _boundaries(flow: ManifoldFlow, meshed: MeshedManifold, *, rough: bool) -> dict[str, Boundary]:
    walls = dict(zip(("header_wall", "collector_wall"), flow.header_roughness, strict=True))
    walls = dict(list(walls.items())[: len(flow.manifold.headers)])
    walls["branch_wall"] = flow.branch_roughness
    driven, *others = (lead.patch for lead in meshed.openings)
    sign = -1 if flow.collects(0) else 1
    return {
        driven: Inlet(sign * flow.flow, profile="developed"),
        **{name: Outlet() for name in (*others, *(site.end for site in meshed.branches)) if name},
        **{name: Wall(roughness=height if rough else 0.0) for name, height in walls.items()},
    }


def _first_height(
    flow: ManifoldFlow, meshed: MeshedManifold, yplus: float | None, turbulence: str
) -> float | None:
    """The height 2 y+ ν / u_τ of the first prism layer in m, or None for no layers."""
    wall_unit = flow.viscous_length
    bare = _CENTRE_HEIGHT * meshed.finest_size / wall_unit
    wanted = RESOLVED_YPLUS / meshed.grid.refinement
    if yplus is None and turbulence != "laminar" and bare >= LOGARITHMIC_YPLUS:
        yplus = _WALL_LAW_YPLUS
    elif yplus is None and turbulence == "sst" and bare > wanted:
        yplus = wanted
    return None if yplus is None else 2 * yplus * wall_unit


def _settings(case: ManifoldCase) -> ManifoldCfd:
    return case.cfd or ManifoldCfd()

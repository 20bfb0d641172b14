"""A manifold as a CFD problem: shortened branches, with a resistance that stands for the rest."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.manifold.dimensions import Manifold
from hxflow.geometry.manifold.grid import ManifoldGrid, MeshedManifold, count_manifold
from hxflow.solvers.analytical.manifold.flow import ENTRY_HEADS, ManifoldFlow, NoDistribution
from hxflow.solvers.analytical.manifold.network import network
from hxflow.solvers.analytical.resistance import porous_terms
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.problem import Boundary, Inlet, Outlet, PorousJump, Problem, Wall
from hxflow.workflow.jobs.resources import require_cells
from hxflow.workflow.kinds.base import MeshSpec, Simulation
from hxflow.workflow.kinds.manifold.schema import ManifoldCase, ManifoldCfd
from hxflow.workflow.kinds.simulation import rounded

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh

RESOLVED_YPLUS = 3.0  # on the coarse grid
# Bare wall cells with this y+ in developed flow leave most of the wall in the logarithmic layer.
LOGARITHMIC_YPLUS = 90.0
_WALL_LAW_YPLUS = 60.0  # of the layers that such a flow gets, since tetrahedra lose half its shear

_CENTRE_HEIGHT = 0.2  # of a tetrahedron, over its side
_LEAST_FITTED_FLOW = 0.2  # of the mean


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
    turbulence = cfd.model(turbulent=highest_reynolds(flow) > LAMINAR_BELOW)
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


def highest_reynolds(flow: ManifoldFlow) -> float:
    headers = map(flow.header_reynolds, range(len(flow.manifold.headers)))
    return max(*headers, float(flow.branches.reynolds(flow.mean_flow).max()))


def omitted_loss(flow: ManifoldFlow, meshed: MeshedManifold, flows: Floats) -> Floats:
    """What each branch loses outside the mesh: in its fittings, in the length that is cut off, and
    at a free end that draws from still fluid."""
    entry = ENTRY_HEADS if flow.manifold.layout == "combining" else 0.0
    return flow.branch_loss(flows, entry, flow.manifold.branches.length - meshed.branch_length)


def resistances(flow: ManifoldFlow, meshed: MeshedManifold) -> list[PorousJump]:
    """A linear and a quadratic term that have the omitted loss and its slope at the expected flow.

    The loss then follows the flow that the solver finds, so the expectation is felt only in the
    second order: by 0.1 % in a smooth, turbulent branch whose flow it misses by 10 %.
    """
    expected = np.full(len(flow.positions), flow.mean_flow)
    with suppress(NoDistribution):
        expected = np.maximum(np.abs(network(flow).flows), _LEAST_FITTED_FLOW * flow.mean_flow)
    viscous, inertial = porous_terms(
        lambda multiple: omitted_loss(flow, meshed, multiple * expected),
        expected / flow.branches.area,
        flow.fluid,
    )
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
    """None for no wall layers. The shear is developed flow's, in the header or in a branch."""
    ducts = ((flow.opening(), flow.flow), (flow.branches, flow.mean_flow))
    shear = max(float((duct.gradient(q) * duct.diameter / 4).max()) for duct, q in ducts)
    wall_unit = flow.fluid.kinematic_viscosity / math.sqrt(shear / flow.fluid.density)
    bare = _CENTRE_HEIGHT * meshed.finest_size / wall_unit
    wanted = RESOLVED_YPLUS / meshed.grid.refinement
    if yplus is None and turbulence != "laminar" and bare >= LOGARITHMIC_YPLUS:
        yplus = _WALL_LAW_YPLUS
    elif yplus is None and turbulence == "sst" and bare > wanted:
        yplus = wanted
    return None if yplus is None else 2 * yplus * wall_unit


def _settings(case: ManifoldCase) -> ManifoldCfd:
    return case.cfd or ManifoldCfd()

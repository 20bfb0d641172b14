"""The meshes of a plate's channel, and the wall cells that a flow needs in them."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.plate import grid as plate_grid
from hxflow.geometry.plate import resolved_grid
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.solvers.correlations.chevron import (
    WANNIARACHCHI,
    Conditions,
    transition_reynolds,
)
from hxflow.solvers.problem import Turbulence
from hxflow.workflow.kinds.plate_channel.schema import PlateCfd
from hxflow.workflow.kinds.simulation import GridMesh

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh

COARSE_YPLUS = 2.0  # at 4 the wall law already adds a tenth to Nu

_LAMINAR_UP_TO = 400.0
_SHEAR_SHARE = 0.15  # of a hard plate's friction; the rest is form drag
_THERMAL_LAYER_SHARE = 0.6  # of the diameter over Nu, for the first cell of a coarse resolved grid


@dataclass(frozen=True)
class PlateMesh(GridMesh):
    plate: ChevronPlate
    domain: Literal["cell", "channel", "pair"]
    counterflow: bool = True
    strip: bool = False

    def cells(self) -> int:
        if self.domain == "cell":
            return plate_grid.count_cell(self.plate, self.grid, strip=self.strip)
        count = plate_grid.count_pair if self.domain == "pair" else plate_grid.count_channel
        return count(self.plate, self.grid)

    def build(self) -> "Mesh":
        from hxflow.geometry.plate.meshing import mesh_cell, mesh_channel, mesh_pair

        if self.domain == "pair":
            return mesh_pair(self.plate, self.grid, counterflow=self.counterflow)
        if self.domain == "cell":
            return mesh_cell(self.plate, self.grid, strip=self.strip)
        return mesh_channel(self.plate, self.grid)


@dataclass(frozen=True)
class ResolvedCell(GridMesh):
    plate: ChevronPlate
    strip: bool = False

    def cells(self) -> int:
        return resolved_grid.count_resolved(self.plate, self.grid, strip=self.strip)

    def cell_steps(self) -> float:
        return resolved_grid.cell_steps(self.plate, self.grid, strip=self.strip)

    def build(self) -> "Mesh":
        from hxflow.geometry.plate.meshing import mesh_resolved_cell

        return mesh_resolved_cell(self.plate, self.grid, strip=self.strip)


def resolved_mesh(
    plate: ChevronPlate, cfd: PlateCfd, at: Conditions, *, heat: bool
) -> ResolvedCell:
    """Its wall cells follow the thinner of the thermal and the viscous layer."""
    refinement = REFINEMENT[cfd.resolution]
    assert WANNIARACHCHI.nusselt
    nusselt = WANNIARACHCHI.nusselt(at._replace(prandtl=max(at.prandtl, 2) if heat else 2))
    height = _THERMAL_LAYER_SHARE * plate.hydraulic_diameter / nusselt / refinement
    if cfd.yplus:
        height = _height_for(cfd.yplus, plate, at)
    return ResolvedCell(refinement, replace(plate, thickness=None), cfd.edges, first_height=height)


def steady_mesh(
    plate: ChevronPlate, domain: Literal["cell", "channel"], cfd: PlateCfd, height: float | None
) -> PlateMesh:
    fluid_only = replace(plate, thickness=None)  # so that another sheet does not remesh
    refinement = REFINEMENT[cfd.resolution]
    return PlateMesh(refinement, fluid_only, domain, strip=cfd.edges, first_height=height)


def steady_model(cfd: PlateCfd, at: Conditions) -> Turbulence:
    return cfd.model(turbulent=at.reynolds > max(_LAMINAR_UP_TO, transition_reynolds(at.angle)))


def first_height(plate: ChevronPlate, cfd: PlateCfd, at: Conditions) -> float | None:
    """Only SST gets boundary layers unasked: laminar flow needs none, and k-ε wants thick cells."""
    if cfd.yplus is None and steady_model(cfd, at) != "sst":
        return None
    # The thermal layer of a viscous liquid is the thinner one.
    thinner = math.cbrt(at.prandtl / 7) if at.prandtl > 7 else 1.0
    yplus = cfd.yplus or COARSE_YPLUS / REFINEMENT[cfd.resolution] / thinner
    return _height_for(yplus, plate, at)


def _height_for(yplus: float, plate: ChevronPlate, at: Conditions) -> float:
    assert WANNIARACHCHI.friction
    in_a_duct = max(64 / at.reynolds, 0.316 / at.reynolds**0.25)
    shear = max(in_a_duct, _SHEAR_SHARE * WANNIARACHCHI.friction(at))
    return float(2 * yplus * plate.hydraulic_diameter / (at.reynolds * math.sqrt(shear / 8)))

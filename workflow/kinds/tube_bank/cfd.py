"""The approach duct as a CFD problem, in which the bundle is a porous zone."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.tube_bank.approach import ApproachDuct, Rectangle, count_duct
from hxflow.geometry.tube_bank.bundle import TubeBundle
from hxflow.solvers.analytical.resistance import porous_terms
from hxflow.solvers.analytical.tube_bank.rating import Rating
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.correlations.tube_bank import outside_drop
from hxflow.solvers.correlations.tube_inside import tube_friction
from hxflow.solvers.problem import Boundary, Inlet, Outlet, PorousZone, Problem, Wall
from hxflow.workflow.kinds.base import Simulation
from hxflow.workflow.kinds.simulation import GridMesh, rounded
from hxflow.workflow.kinds.tube_bank.schema import Duct, TubeBankCase

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh

YPLUS = 100.0  # at the inlet of the coarse grid, so that the fine one's is still over 30
# The matrix model's strips do not mix, so the zone lets little of the stream across.
SIDEWAYS_RESISTANCE = 10.0


@dataclass(frozen=True)
class DuctMesh(GridMesh):
    duct: ApproachDuct

    def cells(self) -> int:
        return count_duct(self.duct, self.grid)

    def build(self) -> "Mesh":
        from hxflow.geometry.tube_bank.meshing import mesh_duct

        return mesh_duct(self.duct, self.grid)


def outer_wall(case: TubeBankCase) -> str:
    """The side of the bundle that lies at the mesh's +y."""
    bend = _duct(case).bend
    return bend.outer_wall if bend else "last-strip"


def end_sections(case: TubeBankCase) -> tuple[Rectangle, Rectangle]:
    """The duct's inlet and the bundle's face, each along the tubes and across the columns."""
    duct, bundle = _duct(case), _bundle(case)
    face = Rectangle(bundle.length, bundle.width)
    return Rectangle(duct.height or face.y, duct.width or face.z), face


def approach_duct(case: TubeBankCase) -> ApproachDuct:
    duct, (inlet, face) = _duct(case), end_sections(case)
    if duct.diffuser is None:
        inlet = face
    if outer_wall(case).endswith("column"):
        inlet, face = Rectangle(*inlet[::-1]), Rectangle(*face[::-1])
    straight = ApproachDuct(
        inlet,
        face,
        _bundle(case).depth,
        lead=duct.lead or 2 * inlet.y,
        gap=duct.gap or min(face) / 4,
        diffuser=duct.diffuser or 0.0,
        bands=len(duct.inlet_temperatures or [None]),
    )
    if not (bend := duct.bend):
        return straight
    return replace(straight, degrees=bend.angle, inner_radius=bend.inner_radius)


def duct_simulation(case: TubeBankCase, rating: Rating) -> Simulation:
    """The stream keeps its inlet density, and the bundle takes no heat from it.

    The wall cells are 2 y+ ν / u_τ high, with u_τ = u √(f/8) of developed flow at the inlet.
    """
    duct, stream, cfd = approach_duct(case), case.outside, case.settings
    fluid, (y, z) = stream.properties(), duct.inlet
    speed = stream.volume_flow / (y * z)
    reynolds = speed * 2 * y * z / (y + z) / fluid.kinematic_viscosity
    turbulence = cfd.model(turbulent=reynolds > LAMINAR_BELOW)
    temperatures = _duct(case).inlet_temperatures or (None,)
    boundaries: dict[str, Boundary] = {
        name: Inlet(stream.volume_flow / duct.bands, temperature)
        for name, temperature in zip(duct.inlets, temperatures, strict=True)
    }
    problem = Problem(
        fluid,
        boundaries | {"outlet": Outlet(), "walls": Wall()},
        turbulence,
        porous_zones={"bundle": _resistance(case, rating)},
        controls=cfd.controls,
    )
    refinement = REFINEMENT[cfd.resolution]
    wall_unit = fluid.kinematic_viscosity / (speed * math.sqrt(tube_friction(reynolds) / 8))
    height = None if turbulence == "laminar" else 2 * YPLUS * wall_unit / refinement
    return Simulation(DuctMesh(refinement, duct, first_height=height), problem)


def _resistance(case: TubeBankCase, rating: Rating) -> PorousZone:
    """The Darcy and Forchheimer terms that match the rated pressure drop and its slope."""
    bundle, stream = _bundle(case), case.outside

    def gradient(multiple: float) -> float:
        drop = outside_drop(bundle.surface, multiple * stream.mass_flow, rating.outer)
        return drop.pressure / bundle.depth

    speed = stream.volume_flow / bundle.surface.face_area
    viscous, inertial = porous_terms(gradient, speed, stream.properties())
    # Three digits are more than the correlation has, and let nearly equal points share a run.
    return PorousZone(
        rounded(viscous, 3), rounded(inertial, 3), (1.0, 0.0, 0.0), SIDEWAYS_RESISTANCE
    )


def _duct(case: TubeBankCase) -> Duct:
    assert case.outside.duct
    return case.outside.duct


def _bundle(case: TubeBankCase) -> TubeBundle:
    assert case.geometry.bundle
    return case.geometry.bundle

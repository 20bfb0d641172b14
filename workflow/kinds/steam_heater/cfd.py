"""The coil's cell as a conjugate problem, whose coefficient and fin efficiency rate the coil."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hxflow.geometry.coil.dimensions import FinCell
from hxflow.geometry.grid import REFINEMENT
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.steam_heater.coil import Method
from hxflow.solvers.conjugate import Conjugate, Passage, Solid
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.correlations.tube_bank import fin_efficiency
from hxflow.solvers.problem import (
    Boundary,
    Inlet,
    Outlet,
    PorousZone,
    Problem,
    Symmetry,
    Wall,
)
from hxflow.workflow.kinds.base import Simulation
from hxflow.workflow.kinds.simulation import GridMesh, rounded, rounded_fluid
from hxflow.workflow.kinds.steam_heater.rating import Design, method_rows

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh
    from hxflow.postproc.fields.run import Run

PART = "air"

_DAMPING = 0.75  # a disturbance's decay in one diameter of the tail, over the approach velocity


@dataclass(frozen=True)
class CellMesh(GridMesh):
    cell: FinCell

    def cells(self) -> int:
        return self.cell.count(self.grid)

    def build(self) -> "Mesh":
        from hxflow.geometry.coil.meshing import mesh_fin_cell

        return mesh_fin_cell(self.cell, self.grid)


def simulation(design: Design) -> Simulation:
    """The tubes' outer surface is at its mean temperature by the main rating."""
    rating, coil, cfd = design.rating, design.coil, design.case.settings
    cell, heating = coil.cell, design.heating
    fluid = rounded_fluid(rating.load.fluid)
    approach = heating.mass_flow / (fluid.density * coil.packs * coil.width * coil.length)
    flow = rounded(approach * cell.width * cell.fin_pitch / 2)
    gap = coil.fin_pitch - coil.fin_thickness
    reynolds = rating.reynolds * 2 * gap / coil.diameter
    model = cfd.model(turbulent=reynolds > LAMINAR_BELOW)
    tubes = Wall(round(rating.root_temperature, 4))
    boundaries: dict[str, Boundary] = {
        "inlet": Inlet(flow, heating.temperature),
        "outlet": Outlet(),
        "tubes": tubes,
        **dict.fromkeys(("sides", "mid_fin", "mid_gap"), Symmetry()),
    }
    # Between symmetry planes the last wake would reach the outlet, so a porous zone damps it.
    tail = PorousZone(rounded(_DAMPING * approach / fluid.kinematic_viscosity / coil.diameter, 3))
    problem = Conjugate(
        {PART: Passage(Problem(fluid, boundaries, model, porous_zones={"tail": tail}))},
        {"fin": Solid(coil.fin_conductivity, {"tubes": tubes})},
        cfd.controls,
    )
    refinement, height = REFINEMENT[cfd.resolution], None
    if model == "sst":  # for y+ of about 1 by Blasius
        height = 4 * gap / (reynolds * math.sqrt(0.316 / reynolds**0.25 / 8)) / refinement
    return Simulation(CellMesh(refinement, cell, first_height=height), problem)


def solved_method(design: Design, run: "Run") -> Method:
    """Fouling raises the fin efficiency by the same factor as for an annular fin."""
    from hxflow.postproc.fields.fin_cell import fin_performance

    coil, main = design.coil, design.methods[0]
    clean, fins = fin_performance(coil.cell, run), coil.surface.fins
    assert fins
    fouled = 1 / (1 / clean.coefficient + design.heating.air_fouling)
    after, before = (fin_efficiency(coil.diameter, fins, h) for h in (fouled, clean.coefficient))
    efficiency = clean.fin_efficiency * after / before
    return Method(run.method, main.law, clean.coefficient, efficiency, None, clean.pressure_drop)


def cfd_rows(design: Design, run: "Run") -> list[Row]:
    from hxflow.postproc.checks.trust import with_warnings
    from hxflow.postproc.fields.rows import diagnostic_rows

    return with_warnings(
        [*method_rows(design, solved_method(design, run)), *diagnostic_rows(run)], run
    )

"""The coil's cell as a conjugate problem, whose coefficient and fin efficiency rate the coil."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hxflow.errors import RunError
from hxflow.geometry.coil.dimensions import FinCell
from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.mesh.regions import INTERFACE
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

_STATIONS = 41
_DAMPING = 0.75  # of the approach velocity, that a disturbance loses in one diameter of the tail
_LEAST_DIFFERENCE = 1e-4  # of the inlet's from the tubes, below which the outlet's is noise


@dataclass(frozen=True)
class CellMesh(GridMesh):
    cell: FinCell

    def cells(self) -> int:
        return self.cell.count(self.grid)

    def build(self) -> "Mesh":
        from hxflow.geometry.coil.meshing import mesh_fin_cell

        return mesh_fin_cell(self.cell, self.grid)


class Solved(NamedTuple):
    """Of the clean cell. The efficiency is the fin's mean excess over the air, over the root's."""

    coefficient: float
    fin_efficiency: float
    pressure_drop: float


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
    # Between mirror planes the last wake would reach the outlet, unless a resistance evened it out.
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


def solved(cell: FinCell, run: "Run") -> Solved:
    from hxflow.postproc.fields.flows import along, pressure_drop, through_patches

    metrics, fin, tubes = run.mesh.metrics, run.faces(INTERFACE), run.faces("tubes")
    walls, roots = run.on_boundary("temperature", fin), run.on_boundary("temperature", tubes)
    assert walls is not None and roots is not None
    inlet, outlet = (through_patches(run, name) for name in ("inlet", "outlet"))
    before, after = (float(roots[0] - (end.temperature or math.nan)) for end in (inlet, outlet))
    if not _LEAST_DIFFERENCE < after / before < 1:
        raise RunError(
            f"In {run.label} the air reaches the tubes' temperature, so no coefficient can be "
            "taken. Raise the flow, or give fewer rows."
        )
    fluid = run.problem.fluid
    conductance = -inlet.flow * fluid.density * fluid.thermal[0] * math.log(before / after)

    stations = np.linspace(0, cell.depth, _STATIONS)
    bulk = np.array([c.temperature for c in along(run, (1.0, 0.0, 0.0), stations)], dtype=float)
    beside, areas = np.interp(metrics.face_centres[fin, 0], stations, bulk), metrics.face_areas[fin]
    efficiency = float((walls - beside) @ areas / ((roots[0] - beside) @ areas))
    working = float(metrics.face_areas[tubes].sum() + efficiency * areas.sum())
    # The tail's loss is linear in the velocity, so it is known whatever the profile.
    length = float(metrics.cell_volumes[run.mesh.cell_zones["tail"]].sum()) / outlet.area
    tail = run.problem.porous_zones["tail"].viscous * fluid.viscosity * outlet.flow / outlet.area
    return Solved(conductance / working, efficiency, (pressure_drop(run) or 0.0) - tail * length)


def solved_method(design: Design, run: "Run") -> Method:
    """A deposit raises the fin's efficiency as it would an annular fin's."""
    coil, main = design.coil, design.methods[0]
    found, fins = solved(coil.cell, run), coil.surface.fins
    assert fins
    fouled = 1 / (1 / found.coefficient + design.heating.air_fouling)
    after, before = (fin_efficiency(coil.diameter, fins, h) for h in (fouled, found.coefficient))
    efficiency = found.fin_efficiency * after / before
    return Method(run.method, main.law, found.coefficient, efficiency, None, found.pressure_drop)


def cfd_rows(design: Design, run: "Run") -> list[Row]:
    from hxflow.postproc.checks.trust import with_warnings
    from hxflow.postproc.fields.rows import diagnostic_rows

    return with_warnings(
        [*method_rows(design, solved_method(design, run)), *diagnostic_rows(run)], run
    )

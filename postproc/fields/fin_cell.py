"""The coefficient, fin efficiency and pressure drop of a coil's cell, from its CFD fields."""

import math
from typing import NamedTuple

import numpy as np

from hxflow.errors import RunError
from hxflow.geometry.coil.dimensions import FinCell
from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.postproc.fields.flows import along, pressure_drop, through_patches
from hxflow.postproc.fields.run import Run

_STATIONS = 41
_LEAST_DIFFERENCE = 1e-4  # of the inlet's difference from the tubes; a smaller one is noise


class FinPerformance(NamedTuple):
    """The results without fouling, in W/(m² K) and Pa."""

    coefficient: float
    fin_efficiency: float
    pressure_drop: float


def fin_performance(cell: FinCell, run: Run) -> FinPerformance:
    """Return h = UA / (A_tubes + η A_fin), the fin efficiency η, and the pressure drop.

    UA = m c_p ln(ΔT_in / ΔT_out), with ΔT between the tubes and the air. η = ∫ (T_fin - T_bulk) dA
    / ∫ (T_root - T_bulk) dA, with the local bulk temperature.
    """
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
    effective_area = float(metrics.face_areas[tubes].sum() + efficiency * areas.sum())
    # The tail's loss is linear in the velocity, so it is known whatever the profile.
    length = float(metrics.cell_volumes[run.mesh.cell_zones["tail"]].sum()) / outlet.area
    tail = run.problem.porous_zones["tail"].viscous * fluid.viscosity * outlet.flow / outlet.area
    return FinPerformance(
        conductance / effective_area, efficiency, (pressure_drop(run) or 0.0) - tail * length
    )

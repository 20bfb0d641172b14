"""From a solved pair of channels to the whole pack's results."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.geometry.recuperator.dimensions import SIDES, Foil, Side
from hxflow.postproc.checks.trust import with_warnings
from hxflow.postproc.fields.flows import Plane, along, pressure_drop, through_patches
from hxflow.postproc.fields.rows import diagnostic_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.table import Row, rows_of
from hxflow.workflow.kinds.recuperator.rating import rating_rows
from hxflow.workflow.kinds.recuperator.results import STAND_IN, performance_rows
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import exchanger_of

WET = Flag("wet rating with the dry CFD's conductance", "dry_cfd")

_X, _Y, _Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_STATIONS = 17


def cfd_rows(case: RecuperatorCase, runs: Mapping[str, Run]) -> list[Row]:
    """The CFD is dry. If the plate would be wet, its conductance goes into the wet rating."""
    exchanger, method = exchanger_of(case), runs["supply"].method
    pack, inlets, drops = exchanger.pack, {}, {}
    assert pack
    for side in SIDES:
        run, given = runs[side], exchanger.inlets[side]
        mass = -through_patches(run, "inlet").flow * run.problem.fluid.density * pack.channels
        inlets[side] = given._replace(dry_flow=mass / (1 + given.state.humidity_ratio))
        drops[side] = pressure_drop(run) or 0.0
    warmed = through_patches(runs["supply"], "outlet").temperature
    assert warmed is not None
    efficiency = (warmed - case.supply.temperature) / exchanger.difference
    exchanger = replace(exchanger, inlets=inlets).with_dry_efficiency(efficiency)
    rows = rating_rows(method, case, exchanger, drops)
    if exchanger.solved.wet.any():
        rows = [row if row.quantity == "pressure_drop" else row.noted(WET) for row in rows]
    else:
        solved = performance_rows(method, inlets, exchanger.dry_outlets(efficiency), drops)
        known = {(row.part, row.quantity) for row in solved}
        rows = solved + [row for row in rows if (row.part, row.quantity) not in known]
    for side in SIDES:
        rows += rows_of(method, side, _developed(runs[side], pack.foil, side))
    rows = [row.noted(*[STAND_IN] * case.geometry.stand_in) for row in rows]

    overall, own = [row for row in rows if row.part == "all"], []
    for side in SIDES:
        overall = with_warnings(overall, runs[side])
        stream = [row for row in rows if row.part == side]
        own += with_warnings([*stream, *diagnostic_rows(runs[side])], runs[side])
    return overall + own


def cuts(foil: Foil, side: str) -> dict[str, Plane]:
    z = foil.pitch * (0.5 if side == "supply" else 1.5)
    planes = {"Midway between the plates": Plane((0.0, 0.0, z), _Z)}
    if ridges := foil.ridges:
        # Where the ridges have swung furthest apart, in the middle of the core.
        x = (foil.core / 2 // ridges.wavelength + 0.25) * ridges.wavelength - foil.core / 2
        reach = 1.5 * ridges.spacing
        box = (x - reach, -reach, z - foil.pitch), (x + reach, reach, z + foil.pitch)
        planes["Across the core"] = Plane((x, 0.0, z), _X, box=box)
    return planes


def _developed(run: Run, foil: Foil, side: Side) -> dict[str, float | None]:
    """Re, f and Nu in the middle half of the core, in whole waves if it has any."""
    core, air, diameter = foil.stretches(side)[0], run.problem.fluid, foil.hydraulic_diameter
    axis = _Y if foil.layout == "cross-flow" and side == "exhaust" else _X
    span = core.length / 2
    if foil.ridges and (waves := round(span / foil.ridges.wavelength)):
        span = min(waves * foil.ridges.wavelength, 0.9 * core.length)
    stations = along(run, axis, np.linspace(-span / 2, span / 2, _STATIONS))
    speed = abs(stations[0].flow) / (core.width * foil.gap)
    gradient = abs((stations[0].pressure or 0.0) - (stations[-1].pressure or 0.0)) / span
    bulk = np.trapezoid([station.temperature or 0.0 for station in stations]) / (_STATIONS - 1)

    faces, metrics = run.faces(INTERFACE), run.mesh.metrics
    faces = faces[np.abs(metrics.face_centres[faces] @ axis) < span / 2]
    flux, wall = (
        np.average(
            run.solution.boundary[name][faces - run.mesh.n_internal],
            weights=metrics.face_areas[faces],
        )
        for name in ("heat_flux", "temperature")
    )
    # Where the streams have come to one temperature, there is no coefficient to be had.
    coefficient = float(flux / (wall - bulk)) if flux * (wall - bulk) > 0 else None
    return {
        "velocity": speed,
        "reynolds": speed * diameter / air.kinematic_viscosity,
        "friction_factor": gradient * diameter / (air.density * speed**2 / 2),
        "nusselt": coefficient and coefficient * diameter / air.thermal[1],
        "heat_transfer_coefficient": coefficient,
    }

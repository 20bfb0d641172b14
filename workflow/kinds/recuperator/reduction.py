"""From a solved pair of channels to the whole pack's results."""

from collections.abc import Mapping
from dataclasses import replace

from hxflow.geometry.recuperator.dimensions import SIDES, Foil
from hxflow.postproc.checks.trust import with_warnings
from hxflow.postproc.fields.flows import Plane, pressure_drop, through_patches
from hxflow.postproc.fields.gap_core import core_performance
from hxflow.postproc.fields.rows import diagnostic_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.table import Row, rows_of
from hxflow.workflow.kinds.recuperator.rating import rating_rows
from hxflow.workflow.kinds.recuperator.results import STAND_IN, performance_rows
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import exchanger_of

WET = Flag("wet rating with the dry CFD's conductance", "dry_cfd")

_X, _Z = (1.0, 0.0, 0.0), (0.0, 0.0, 1.0)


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
        rows += rows_of(method, side, core_performance(runs[side], pack.foil, side))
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
        # Where the ridges are furthest apart, in the middle of the core.
        x = (foil.core / 2 // ridges.wavelength + 0.25) * ridges.wavelength - foil.core / 2
        reach = 1.5 * ridges.spacing
        box = (x - reach, -reach, z - foil.pitch), (x + reach, reach, z + foil.pitch)
        planes["Across the core"] = Plane((x, 0.0, z), _X, box=box)
    return planes

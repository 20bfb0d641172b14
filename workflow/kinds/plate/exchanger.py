"""From a case to the exchanger that the models take."""

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.exchanger import SIDES, Exchanger, Stream
from hxflow.solvers.analytical.plate.sizing import Limits
from hxflow.workflow.kinds.plate.schema import PlateCase


def exchanger_of(case: PlateCase) -> Exchanger:
    """A pack that is yet to be sized has no plates."""
    geometry = case.geometry
    return Exchanger(
        geometry.plate,
        geometry.plates or 0,
        geometry.thickness / geometry.material,
        _stream(case, "hot"),
        _stream(case, "cold"),
        geometry.direction == "counterflow",
        geometry.arrangement,
        case.models.port_loss,
        case.models.wall_viscosity,
    )


def limits_of(case: PlateCase) -> Limits:
    drops = {side: limit for side in SIDES if (limit := case.stream(side).max_pressure_drop)}
    return Limits(case.duty, drops)


def _stream(case: PlateCase, side: Side) -> Stream:
    given = case.stream(side)
    inlets = (case.hot.temperature, (case.cold if case.has_heat else case.hot).temperature)
    own, other = inlets if side == "hot" else inlets[::-1]
    flow = given.mass_flow
    return Stream(given.medium, flow, own, given.pressure, other, given.fouling, given.passes)

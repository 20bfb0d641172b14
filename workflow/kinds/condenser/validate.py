"""Input errors of a condenser case, and its conversion to the models' inputs."""

from dataclasses import replace

from hxflow.errors import InputError
from hxflow.geometry.lengths import exceeds, mm
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.postproc.results.quantities import show
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.analytical.plate.exchanger import Stream
from hxflow.solvers.correlations.chevron import MARTIN
from hxflow.solvers.properties.fluids import celsius, check_reach
from hxflow.solvers.properties.saturation import Saturation, condensable
from hxflow.workflow.case.schema import require_thermal
from hxflow.workflow.kinds.condenser.schema import CondenserCase, Pack, Refrigerant, Shell
from hxflow.workflow.kinds.plate_channel.cells import require_time_solver

_ROUNDING = 0.05  # K: a dew point typed to one decimal is still saturated vapour


def check_sections(case: CondenserCase) -> None:
    if not case.units:
        raise InputError("Add a shell section, a plate section, or both.", key="kind")
    if case.cfd and not case.plate:
        raise InputError("CFD is for a plate pack's coolant. Remove this section.", key="cfd")
    if case.cfd and case.cfd.edges and case.cfd.domain != "cell":
        raise InputError("This is for the domain cell. Remove it.", key="cfd.edges")
    if case.cfd:
        require_time_solver(case.cfd.for_plate)


def service_of(case: CondenserCase) -> Service:
    given = case.refrigerant
    if (case.duty is None) == (given.flow is None):
        raise InputError("Give either the duty or refrigerant.flow.", key="duty")
    state = _saturation(given)
    superheat = _superheat(given, state)
    if state.liquid.temperature - given.subcooling < state.liquid.limit:
        raise InputError(
            f"The data of liquid {given.fluid} end at {celsius(state.liquid.limit)}. Subcool less.",
            key="refrigerant.subcooling",
        )
    stream = _coolant(case, state.vapour.temperature + superheat)
    service = Service(state, superheat, given.subcooling, 1.0, stream, given.fouling)
    duty = case.duty or (given.flow or 0.0) / service.mass_flow
    if outlet := case.coolant.outlet_temperature:
        heat_capacity = stream.properties((stream.temperature + outlet) / 2).thermal[0]
        stream = replace(stream, mass_flow=duty / (heat_capacity * (outlet - stream.temperature)))
    service = replace(service, duty=duty, coolant=stream)
    _check_cross(case, service)
    check_reach(
        stream.fluid, stream.temperature, service.coolant_outlet, stream.pressure, key="coolant"
    )
    return service


def _saturation(given: Refrigerant) -> Saturation:
    fluid = condensable(given.fluid, key="refrigerant.fluid")
    if given.condensing_temperature:
        key = "refrigerant.condensing_temperature"
        return fluid.at_temperature(given.condensing_temperature, key=key)
    return fluid.at_pressure(given.pressure or 0.0, key="refrigerant.pressure")


def _superheat(given: Refrigerant, state: Saturation) -> float:
    dew = state.vapour.temperature
    superheat = given.temperature - dew if given.temperature else given.superheat or 0.0
    key = "refrigerant.temperature" if given.temperature else "refrigerant.superheat"
    if superheat < -_ROUNDING:
        raise InputError(
            f"The refrigerant has to enter as vapour, but {celsius(dew + superheat)} is below its "
            f"dew point, {celsius(dew)}. Raise the temperature, or leave it out for saturation.",
            key=key,
        )
    if dew + superheat > state.vapour.limit:
        raise InputError(
            f"The data of the vapour end at {celsius(state.vapour.limit)}. Lower this value.",
            key=key,
        )
    return max(superheat, 0.0)


def _coolant(case: CondenserCase, hottest: float) -> Stream:
    """If the outlet temperature is given, the flow is a placeholder that the caller replaces."""
    given = case.coolant
    given.check("coolant")
    require_thermal(given.fluid, "coolant.fluid")
    if given.outlet_temperature and given.outlet_temperature < given.temperature + 0.01:
        raise InputError(
            f"The coolant takes heat, so it has to leave warmer than the "
            f"{celsius(given.temperature)} at which it enters.",
            key="coolant.outlet_temperature",
        )
    flow = given.flow.mass(given.properties().density) if given.flow else 1.0
    return Stream(given.medium, flow, given.temperature, given.pressure, hottest, given.fouling)


def _check_cross(case: CondenserCase, service: Service) -> None:
    inlet, leaving = service.coolant.temperature, service.temperatures[-1]
    if leaving <= inlet:
        subcooled = service.temperatures[2] > inlet
        raise InputError(
            f"Temperature cross: the refrigerant is to leave at {celsius(leaving)}, but the "
            f"coolant enters at {celsius(inlet)}. "
            f"{'Subcool less' if subcooled else 'Condense at a higher temperature'}, or use colder "
            "coolant.",
            key="refrigerant.subcooling" if subcooled else "coolant.temperature",
        )
    pinch, heat = service.pinch()
    if pinch <= 0:
        coolant = service.coolant_after(heat)
        way = "flow" if case.coolant.flow else "outlet_temperature"
        raise InputError(
            f"Temperature cross: where the refrigerant has given off {show('duty', heat, 3)} and "
            f"is at {celsius(coolant + pinch)}, the coolant would be at {celsius(coolant)}. "
            f"{'Raise its flow' if case.coolant.flow else 'Lower its outlet temperature'}, or "
            "condense at a higher temperature.",
            key=f"coolant.{way}",
        )


def plate_of(given: Pack) -> ChevronPlate:
    try:
        plate = given.plate
    except InputError as error:
        error.key = error.key and error.key.replace("geometry", "plate")
        raise
    if not MARTIN.gives_heat(plate.mean_degrees_from_flow):
        low, high = MARTIN.heat_angles
        raise InputError(
            f"The correlations give no heat transfer at {plate.mean_degrees_from_flow:g} deg from "
            f"the flow. Give {low:g} to {high:g} deg.",
            key="plate.angle_from_flow",
        )
    return plate


def check_shell(given: Shell, service: Service) -> None:
    if not (given.diameter or given.tubes or given.length):
        raise InputError(
            "Give the shell's diameter or its tubes, or its length: the rest is then sized.",
            key="shell",
        )
    if not exceeds(given.tube_diameter, 2 * given.tube_thickness):
        raise InputError(
            f"A wall of {mm(given.tube_thickness)} leaves no bore in a tube of "
            f"{mm(given.tube_diameter)}. The diameter is the outer one.",
            key="shell.tube_thickness",
        )
    if given.pitch and not exceeds(given.pitch, given.tube_diameter):
        raise InputError(
            f"Tubes of {mm(given.tube_diameter)} touch at a pitch of {mm(given.pitch)}. "
            f"{mm(1.25 * given.tube_diameter)} is usual.",
            key="shell.pitch",
        )
    if not all(zone.difference for zone in service.zones(given.passes)):
        subcooled = all(z.difference for z in replace(service, subcooling=0.0).zones(given.passes))
        raise InputError(
            f"Temperature cross: with {given.passes} passes the coolant turns where the "
            f"refrigerant leaves at {celsius(service.temperatures[-1])}, and would be the warmer "
            "there. Use one pass, which is counterflow, or "
            f"{'subcool less' if subcooled else 'let the coolant leave colder'}.",
            key="shell.passes",
        )

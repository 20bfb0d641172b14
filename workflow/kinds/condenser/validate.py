"""From a case to the duty that the models take, with what makes it impossible."""

from dataclasses import replace

from hxflow.errors import InputError
from hxflow.postproc.results.quantities import show
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.analytical.plate.exchanger import Stream
from hxflow.solvers.properties.fluids import celsius, check_reach
from hxflow.solvers.properties.saturation import Saturation, condensable
from hxflow.workflow.case.schema import require_thermal
from hxflow.workflow.kinds.condenser.schema import CondenserCase, Refrigerant

_ROUNDING = 0.05  # K: a dew point typed to one decimal is still saturated vapour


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
            f"The data of the vapour end at {celsius(state.vapour.limit)}. Give less.", key=key
        )
    return max(superheat, 0.0)


def _coolant(case: CondenserCase, hottest: float) -> Stream:
    """Its flow is a stand-in if the outlet temperature is to fix it."""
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

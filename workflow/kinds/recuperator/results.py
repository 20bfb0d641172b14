"""The results that follow from four air states and two flows, whichever method found them."""

from collections.abc import Mapping

from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.recuperator.network import AirFlow, Leaving
from hxflow.solvers.properties.humid_air import AirState
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import LEAST_DIFFERENCE

STAND_IN = Flag("stand-in shape", "stand_in_shape")

_LEAST_RATIO_DIFFERENCE = 1e-4
_LEAST_ENTHALPY_DIFFERENCE = 100.0
_LEAST_HEAT = 1e-5  # W


def key_results(case: RecuperatorCase) -> list[Result]:
    """A stream that is driven by a pressure difference has its flow as the result."""
    driven = [
        side
        for side in SIDES
        if (stream := case.stream(side)).pressure_difference and (case.cfd or stream.flow is None)
    ]
    hydraulic = [Result(s, "volume_flow" if s in driven else "pressure_drop") for s in SIDES]
    if abs(case.exhaust.temperature - case.supply.temperature) < LEAST_DIFFERENCE:
        return hydraulic
    colder, warmer = sorted((case.stream(s).state(s) for s in SIDES), key=lambda a: a.temperature)
    names = ["temperature_efficiency", "duty"]
    names += ["condensate_flow"] * (warmer.dew_point > colder.temperature)
    saving = [Result("all", "annual_heat")] * bool(case.annual)
    outlet = Result("supply", "outlet_temperature")
    return [*(Result("all", name) for name in names), outlet, *hydraulic, *saving]


def heat_gain(inlet: AirFlow, outlet: Leaving) -> float:
    """From the enthalpies, that of the condensate included."""
    rise = outlet.state.enthalpy - inlet.state.enthalpy
    return inlet.dry_flow * rise + outlet.condensate_enthalpy


def sensible_gain(inlet: AirFlow, outlet: Leaving) -> float:
    first, last = inlet.state.temperature, outlet.state.temperature
    ratio = min(inlet.state.humidity_ratio, outlet.state.humidity_ratio)
    capacity = inlet.state.air.heat_capacity((first + last) / 2, ratio)
    return inlet.dry_flow * capacity * (last - first)


def performance_rows(
    method: str,
    inlets: Mapping[Side, AirFlow],
    outlets: Mapping[Side, Leaving],
    drops: Mapping[Side, float],
) -> list[Row]:
    """Whatever needs an outlet or a pressure drop that is unknown is left out."""
    overall: dict[str, float | None] = {}
    if "supply" in outlets:
        overall = _recovered(inlets, outlets["supply"], drops)
    if len(outlets) == len(SIDES):
        overall["condensate_flow"] = sum(outlet.condensate for outlet in outlets.values())
    overall["mass_flow_ratio"] = inlets["exhaust"].mass_flow / inlets["supply"].mass_flow
    rows = rows_of(method, "all", overall)
    for side in SIDES:
        inlet = inlets[side]
        values = {
            "volume_flow": inlet.volume_flow,
            "mass_flow": inlet.mass_flow,
            "pressure_drop": drops.get(side),
            **_state(inlet.state, "inlet"),
        }
        if outlet := outlets.get(side):
            values |= _state(outlet.state, "outlet")
            values["duty"] = _tidy(heat_gain(inlet, outlet))
            values["sensible_duty"] = _tidy(sensible_gain(inlet, outlet))
        rows += rows_of(method, side, values)
    return rows


def _recovered(
    inlets: Mapping[Side, AirFlow], outlet: Leaving, drops: Mapping[Side, float]
) -> dict[str, float | None]:
    supply, exhaust = (inlets[side] for side in SIDES)

    def efficiency(name: str, least: float, weight: float = 1.0) -> float | None:
        fresh, used, passed = (getattr(a.state, name) for a in (supply, exhaust, outlet))
        return (
            weight * (passed - fresh) / (used - fresh) + 0.0 if abs(used - fresh) >= least else None
        )

    sensible = _tidy(sensible_gain(supply, outlet))
    power = sum(drop * inlets[side].volume_flow for side, drop in drops.items())
    # On the lesser flow, so that the enthalpy's datum drops out.
    weight = supply.dry_flow / min(supply.dry_flow, exhaust.dry_flow)
    return {
        "temperature_efficiency": efficiency("temperature", LEAST_DIFFERENCE),
        "duty": _tidy(heat_gain(supply, outlet)),
        "sensible_duty": sensible,
        "humidity_efficiency": efficiency("humidity_ratio", _LEAST_RATIO_DIFFERENCE),
        "enthalpy_efficiency": efficiency("enthalpy", _LEAST_ENTHALPY_DIFFERENCE, weight),
        "heat_per_fan_power": sensible / power if len(drops) == len(SIDES) else None,
    }


def _tidy(heat: float) -> float:
    """Its size, without the rounding that equal inlets leave in place of zero."""
    return abs(heat) if abs(heat) > _LEAST_HEAT else 0.0


def _state(state: AirState, end: str) -> dict[str, float | None]:
    return {
        f"{end}_temperature": state.temperature,
        f"{end}_relative_humidity": state.relative_humidity,
        f"{end}_humidity_ratio": state.humidity_ratio,
        f"{end}_enthalpy": state.enthalpy,
        f"{end}_dew_point": state.dew_point if state.humidity_ratio else None,
        f"{end}_wet_bulb": state.wet_bulb,
    }

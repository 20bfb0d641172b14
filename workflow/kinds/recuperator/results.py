"""The rows that follow from four air states and two flows, for any method."""

from collections.abc import Mapping

from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.recuperator.network import AirFlow, Leaving
from hxflow.solvers.analytical.recuperator.performance import (
    LEAST_DIFFERENCE,
    heat_gain,
    magnitude,
    recovery,
    sensible_gain,
)
from hxflow.solvers.properties.humid_air import AirState
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase

STAND_IN = Flag("stand-in shape", "stand_in_shape")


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


def performance_rows(
    method: str,
    inlets: Mapping[Side, AirFlow],
    outlets: Mapping[Side, Leaving],
    drops: Mapping[Side, float],
) -> list[Row]:
    """Whatever needs an outlet or a pressure drop that is unknown is left out."""
    overall: dict[str, float | None] = {}
    if "supply" in outlets:
        overall = recovery(inlets, outlets["supply"], drops)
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
            values["duty"] = magnitude(heat_gain(inlet, outlet))
            values["sensible_duty"] = magnitude(sensible_gain(inlet, outlet))
        rows += rows_of(method, side, values)
    return rows


def _state(state: AirState, end: str) -> dict[str, float | None]:
    return {
        f"{end}_temperature": state.temperature,
        f"{end}_relative_humidity": state.relative_humidity,
        f"{end}_humidity_ratio": state.humidity_ratio,
        f"{end}_enthalpy": state.enthalpy,
        f"{end}_dew_point": state.dew_point if state.humidity_ratio else None,
        f"{end}_wet_bulb": state.wet_bulb,
    }

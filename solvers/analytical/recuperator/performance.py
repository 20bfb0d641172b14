"""The duties and efficiencies that follow from a recuperator's air states. Units are SI."""

from collections.abc import Mapping

from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.solvers.analytical.recuperator.network import AirFlow, Leaving

LEAST_DIFFERENCE = 0.05  # K between the inlets; below it, an efficiency is meaningless

_LEAST_RATIO_DIFFERENCE = 1e-4
_LEAST_ENTHALPY_DIFFERENCE = 100.0
_LEAST_HEAT = 1e-5  # W


def heat_gain(inlet: AirFlow, outlet: Leaving) -> float:
    """Return Q = m_dry (h_out - h_in) + H_condensate, in W."""
    rise = outlet.state.enthalpy - inlet.state.enthalpy
    return inlet.dry_flow * rise + outlet.condensate_enthalpy


def sensible_gain(inlet: AirFlow, outlet: Leaving) -> float:
    """Return Q = m_dry c_p (T_out - T_in), in W."""
    first, last = inlet.state.temperature, outlet.state.temperature
    ratio = min(inlet.state.humidity_ratio, outlet.state.humidity_ratio)
    capacity = inlet.state.air.heat_capacity((first + last) / 2, ratio)
    return inlet.dry_flow * capacity * (last - first)


def recovery(
    inlets: Mapping[Side, AirFlow], outlet: Leaving, drops: Mapping[Side, float]
) -> dict[str, float | None]:
    """Return the supply air's duties and efficiencies, by quantity name.

    η = (supply outlet - supply inlet) / (exhaust inlet - supply inlet), for the temperature, the
    humidity ratio or the enthalpy. It is None if the inlets hardly differ.
    """
    supply, exhaust = (inlets[side] for side in SIDES)

    def efficiency(name: str, least: float, weight: float = 1.0) -> float | None:
        fresh, used, passed = (getattr(a.state, name) for a in (supply, exhaust, outlet))
        return (
            weight * (passed - fresh) / (used - fresh) + 0.0 if abs(used - fresh) >= least else None
        )

    sensible = magnitude(sensible_gain(supply, outlet))
    power = air_power(inlets, drops)
    # On the lesser flow, so that the enthalpy's datum drops out.
    weight = supply.dry_flow / min(supply.dry_flow, exhaust.dry_flow)
    return {
        "temperature_efficiency": efficiency("temperature", LEAST_DIFFERENCE),
        "duty": magnitude(heat_gain(supply, outlet)),
        "sensible_duty": sensible,
        "humidity_efficiency": efficiency("humidity_ratio", _LEAST_RATIO_DIFFERENCE),
        "enthalpy_efficiency": efficiency("enthalpy", _LEAST_ENTHALPY_DIFFERENCE, weight),
        "heat_per_fan_power": sensible / power if len(drops) == len(SIDES) else None,
    }


def magnitude(heat: float) -> float:
    """Return |heat|, or zero for the rounding error that equal inlets leave."""
    return abs(heat) if abs(heat) > _LEAST_HEAT else 0.0


def air_power(inlets: Mapping[Side, AirFlow], drops: Mapping[Side, float]) -> float:
    """Return P = Σ V Δp in W, with each stream's volume flow V at its inlet."""
    return sum(drop * inlets[side].volume_flow for side, drop in drops.items())

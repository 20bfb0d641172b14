"""The area that a condenser's zones require, and the performance of a given condenser.

A wall below the dew point condenses superheated vapour. The desuperheating zone is therefore `dry`,
with the vapour's coefficient, or `wet`, with the condensing one. With `wall`, the wall temperature
divides it into both.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Protocol

import numpy as np
from scipy.optimize import brentq

from hxflow.arrays import Floats
from hxflow.solvers.analytical.condenser.zones import Service, Zone
from hxflow.solvers.correlations.condensation import glide_resistance
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.saturation import Condensable, Saturation

Desuperheating = Literal["wall", "wet", "dry"]

_MOST_ITERATIONS = 30
_WIDENING = 5.0  # K, the step in bracketing a condensing temperature


class CoolantFilm(NamedTuple):
    velocity: float
    reynolds: float
    friction: float
    nusselt: float
    coefficient: float


class Condenser(Protocol):
    """Coefficients and resistances refer to `area`, except the coolant's, which use its own."""

    @property
    def area(self) -> float: ...
    @property
    def volume(self) -> float: ...
    @property
    def passes(self) -> int: ...
    @property
    def area_ratio(self) -> float:
        """The refrigerant-side area over the coolant-side area."""

    @property
    def wall_resistance(self) -> float: ...
    def coolant_film(self, service: Service) -> CoolantFilm: ...
    def single_phase(self, mass_flow: float, fluid: Properties) -> float: ...
    def condensing(self, service: Service, law: str, wetted: float) -> Floats | float:
        """At each of `condensation.QUALITIES`, if the condensate forms on the `wetted` area."""

    def outside(self, service: Service, law: str, wetted: float) -> list[str]: ...
    def coolant_outside(self, service: Service) -> list[str]: ...
    def coolant_drops(self, service: Service) -> dict[str, float]: ...
    def refrigerant_drops(self, service: Service, shares: dict[str, float]) -> dict[str, float]:
        """The pressure drops by quantity name. `shares` are the zones' fractions of the area."""


@dataclass(frozen=True)
class Method:
    """A condensation correlation by name, and any coefficients that replace the computed ones."""

    name: str
    law: str
    desuperheating: Desuperheating = "wall"
    condensing_coefficient: float | None = None
    coolant_coefficient: float | None = None


class ZoneArea(NamedTuple):
    zone: Zone
    coefficient: float  # on the refrigerant's side; a mean, if the zone is partly wet
    overall_coefficient: float
    area: float


class AreaRequirement(NamedTuple):
    """`wetted` is the condensing area. `dry_share` is the dry part of the desuperheating duty."""

    zones: list[ZoneArea]
    coolant_coefficient: float
    wetted: float
    dry_share: float

    @property
    def area(self) -> float:
        return sum(zone.area for zone in self.zones)

    @property
    def condensing(self) -> ZoneArea:
        return next(each for each in self.zones if each.zone.name == "condensing")

    @property
    def shares(self) -> dict[str, float]:
        return {each.zone.name: each.area / self.area for each in self.zones}


def required_area(unit: Condenser, service: Service, method: Method) -> AreaRequirement | None:
    """Return each zone's area, A = Q (1/h + R) / ΔT_m in m², or None if the temperatures cross.

    R = R_f + R_wall + (1/h_c + R_f,c) A/A_c, in m² K/W, is the resistance beyond the refrigerant's
    film. The coefficients are those at the velocities in this unit.
    """
    zones = service.zones(unit.passes)
    if not all(zone.difference for zone in zones):
        return None
    coolant = method.coolant_coefficient or unit.coolant_film(service).coefficient
    other_resistance = (1 / coolant + service.coolant.fouling) * unit.area_ratio
    other_resistance += unit.wall_resistance + service.fouling
    state, flow = service.saturation, service.mass_flow
    glide = glide_resistance(state, unit.single_phase(flow, state.vapour.saturated))

    dry, films = {"condensing": 0.0, "subcooling": 1.0}, {"condensing": 0.0}
    for zone in zones:
        if zone.name == "subcooling":
            films[zone.name] = 1 / unit.single_phase(flow, service.liquid)
        elif zone.name == "desuperheating":
            films[zone.name] = 1 / unit.single_phase(flow, service.vapour)
            by_wall = _dry_share(zone, other_resistance / (other_resistance + films[zone.name]))
            dry[zone.name] = {"wall": by_wall, "wet": 0.0, "dry": 1.0}[method.desuperheating]

    # A gravity-driven film's thickness depends on the area that it forms on.
    exposed = sum((1 - dry[zone.name]) * zone.duty / zone.difference for zone in zones)
    wetted = unit.area
    for _ in range(_MOST_ITERATIONS):
        if method.condensing_coefficient:
            wet = 1 / method.condensing_coefficient
        else:
            wet = float(np.mean(1 / unit.condensing(service, method.law, wetted) + glide))
        wetted, before = exposed * (wet + other_resistance), wetted
        if math.isclose(wetted, before, rel_tol=1e-5):
            break

    areas = []
    for zone in zones:
        film = dry[zone.name] * films[zone.name] + (1 - dry[zone.name]) * wet
        area = zone.duty * (film + other_resistance) / zone.difference
        areas.append(ZoneArea(zone, 1 / film, 1 / (film + other_resistance), area))
    return AreaRequirement(areas, coolant, wetted, dry.get("desuperheating", 0.0))


def margin(unit: Condenser, service: Service, method: Method) -> float:
    """Return the area margin, A / A_required - 1. It is -1 if the temperatures cross."""
    needed = required_area(unit, service, method)
    return unit.area / needed.area - 1 if needed else -1.0


def capacity(unit: Condenser, service: Service, method: Method) -> float:
    """Return the duty in W that uses the whole area, at the same states and coolant flow."""

    def excess_area(log_ratio: float) -> float:
        return margin(unit, service.with_duty(service.duty * math.exp(log_ratio)), method)

    start, step = 0.0, math.copysign(0.4, excess_area(0.0))
    while excess_area(start + step) * step > 0:
        start, step = start + step, 2 * step
    return service.duty * math.exp(brentq(excess_area, start, start + step, xtol=1e-5))


def condensing_temperature(
    unit: Condenser, service: Service, method: Method, fluid: Condensable
) -> float | None:
    """Return the condensing temperature in K at which the duty uses the whole area.

    Superheat and subcooling stay the same. None if it lies beyond the fluid's data, such as above
    its critical point.
    """

    def excess_area(temperature: float) -> float:
        return margin(unit, replace(service, saturation=fluid.at_temperature(temperature)), method)

    start = min(max(service.saturation.temperature, fluid.span[0]), fluid.span[1])
    step = -math.copysign(_WIDENING, excess_area(start))
    while (end := min(max(start + step, fluid.span[0]), fluid.span[1])) != start:
        if excess_area(end) * step >= 0:
            return float(brentq(excess_area, start, end, xtol=1e-3))
        start = end
    return None


def saturation_temperature_drop(state: Saturation, pressure_drop: float) -> float:
    """Return ΔT = Δp T (1/ρ_v - 1/ρ_l) / h_lv in K, for Δp in Pa (Clausius-Clapeyron)."""
    expansion = 1 / state.vapour.saturated.density - 1 / state.liquid.saturated.density
    return pressure_drop * state.temperature * expansion / state.latent_heat


def is_throttled(service: Service, pressure_drop: float) -> bool:
    """Whether this pressure drop would leave the refrigerant no warmer than the coolant."""
    state = service.saturation
    available = state.liquid.temperature - service.coolant.temperature
    return (
        pressure_drop >= state.pressure
        or saturation_temperature_drop(state, pressure_drop) >= available
    )


def coolant_wall_temperature(unit: Condenser, service: Service, needed: AreaRequirement) -> float:
    """Return T_w = T_c + (U A / (h_c A_c)) (T_dew - T_c) in K, at the coolant's outlet."""
    share = needed.zones[0].overall_coefficient * unit.area_ratio / needed.coolant_coefficient
    outlet = service.coolant_outlet
    return outlet + share * (service.saturation.vapour.temperature - outlet)


def _dry_share(zone: Zone, towards_vapour: float) -> float:
    """Return the fraction of the zone's heat for which a dry wall is above the dew point."""
    hottest, coldest = (
        cold + towards_vapour * (hot - cold)
        for hot, cold in zip(zone.refrigerant, zone.coolant, strict=True)
    )
    above = hottest - zone.refrigerant[1]
    return above / (hottest - coldest) if above > 0 else 0.0

"""The area that a condenser's zones need, and what a given condenser can do.

A wall below the dew point condenses superheated vapour. The desuperheating zone is therefore `dry`,
with the vapour's coefficient, or `wet`, with the condensing one, or by `wall` each where it holds.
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
from hxflow.solvers.properties.saturation import Condensable

Desuperheating = Literal["wall", "wet", "dry"]

_MOST_ITERATIONS = 30
_WIDENING = 5.0  # K, of the search for a condensing temperature


class CoolantFilm(NamedTuple):
    velocity: float
    reynolds: float
    friction: float
    nusselt: float
    coefficient: float


class Condenser(Protocol):
    """Coefficients and resistances are on `area`, but for the coolant's, which are on its own."""

    @property
    def area(self) -> float: ...
    @property
    def volume(self) -> float: ...
    @property
    def passes(self) -> int: ...
    @property
    def area_ratio(self) -> float:
        """The refrigerant's side over the coolant's."""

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
        """By their quantities' names. `shares` are the zones', of the area."""


@dataclass(frozen=True)
class Method:
    """A law of condensation by its name, and any coefficients that replace the computed ones."""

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


class Demand(NamedTuple):
    """`wetted` is the area that condenses, and `dry_share` that of the desuperheating duty."""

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


def demand(unit: Condenser, service: Service, method: Method) -> Demand | None:
    """With the velocities of this unit. None if the temperatures cross."""
    zones = service.zones(unit.passes)
    if not all(zone.difference for zone in zones):
        return None
    coolant = method.coolant_coefficient or unit.coolant_film(service).coefficient
    behind = (1 / coolant + service.coolant.fouling) * unit.area_ratio
    behind += unit.wall_resistance + service.fouling
    state, flow = service.saturation, service.mass_flow
    glide = glide_resistance(state, unit.single_phase(flow, state.vapour.saturated))

    dry, films = {"condensing": 0.0, "subcooling": 1.0}, {"condensing": 0.0}
    for zone in zones:
        if zone.name == "subcooling":
            films[zone.name] = 1 / unit.single_phase(flow, service.liquid)
        elif zone.name == "desuperheating":
            films[zone.name] = 1 / unit.single_phase(flow, service.vapour)
            by_wall = _dry_share(zone, behind / (behind + films[zone.name]))
            dry[zone.name] = {"wall": by_wall, "wet": 0.0, "dry": 1.0}[method.desuperheating]

    # A draining film's thickness depends on the area that it forms on.
    exposed = sum((1 - dry[zone.name]) * zone.duty / zone.difference for zone in zones)
    wetted = unit.area
    for _ in range(_MOST_ITERATIONS):
        if method.condensing_coefficient:
            wet = 1 / method.condensing_coefficient
        else:
            wet = float(np.mean(1 / unit.condensing(service, method.law, wetted) + glide))
        wetted, before = exposed * (wet + behind), wetted
        if math.isclose(wetted, before, rel_tol=1e-5):
            break

    found = []
    for zone in zones:
        film = dry[zone.name] * films[zone.name] + (1 - dry[zone.name]) * wet
        area = zone.duty * (film + behind) / zone.difference
        found.append(ZoneArea(zone, 1 / film, 1 / (film + behind), area))
    return Demand(found, coolant, wetted, dry.get("desuperheating", 0.0))


def margin(unit: Condenser, service: Service, method: Method) -> float:
    """The area to spare over the area needed, which is -1 if none is enough."""
    needed = demand(unit, service, method)
    return unit.area / needed.area - 1 if needed else -1.0


def capacity(unit: Condenser, service: Service, method: Method) -> float:
    """The duty that takes the whole area, at the service's states and flow of coolant."""

    def spare(log_ratio: float) -> float:
        return margin(unit, service.with_duty(service.duty * math.exp(log_ratio)), method)

    start, step = 0.0, math.copysign(0.4, spare(0.0))
    while spare(start + step) * step > 0:
        start, step = start + step, 2 * step
    return service.duty * math.exp(brentq(spare, start, start + step, xtol=1e-5))


def condensing_temperature(
    unit: Condenser, service: Service, method: Method, fluid: Condensable
) -> float | None:
    """That at which the duty takes the whole area, at the service's superheat and subcooling.

    None if it lies beyond the fluid's data, such as above its critical point.
    """

    def spare(temperature: float) -> float:
        return margin(unit, replace(service, saturation=fluid.at_temperature(temperature)), method)

    start = min(max(service.saturation.temperature, fluid.span[0]), fluid.span[1])
    step = -math.copysign(_WIDENING, spare(start))
    while (end := min(max(start + step, fluid.span[0]), fluid.span[1])) != start:
        if spare(end) * step >= 0:
            return float(brentq(spare, start, end, xtol=1e-3))
        start = end
    return None


def _dry_share(zone: Zone, towards_vapour: float) -> float:
    """Of the zone's heat, where a dry wall would be above the dew point."""
    hottest, coldest = (
        cold + towards_vapour * (hot - cold)
        for hot, cold in zip(zone.refrigerant, zone.coolant, strict=True)
    )
    above = hottest - zone.refrigerant[1]
    return above / (hottest - coldest) if above > 0 else 0.0

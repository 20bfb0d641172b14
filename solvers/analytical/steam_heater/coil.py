"""Air heated by saturated steam that condenses in the tubes of a plate-fin coil. Units are SI."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hxflow.geometry.coil.dimensions import Coil
from hxflow.solvers.correlations.condensation_tube import GRAVITY_OR_SHEAR, IN_TUBES, TubeFlow
from hxflow.solvers.correlations.plate_fins import PLATE_FINNED, PLATE_FINNED_DROPS
from hxflow.solvers.correlations.tube_bank import (
    FINNED_CORRELATIONS,
    FINNED_DROP,
    Correlation,
    Drop,
    bank_reynolds,
    fin_efficiency,
)
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.saturation import Saturation

AIR_LAWS: dict[str, Correlation] = {**PLATE_FINNED, **FINNED_CORRELATIONS}

_MOST_ITERATIONS = 30


@dataclass(frozen=True)
class Heating:
    """The two streams. `air` gives its properties at a temperature.

    `condensation` names the steam-side correlation.
    """

    steam: Saturation
    air: Callable[[float], Properties]
    mass_flow: float
    temperature: float
    air_fouling: float = 0.0
    steam_fouling: float = 0.0
    condensation: str = GRAVITY_OR_SHEAR.name

    def load(self, outlet: float) -> "Load":
        return Load(self, outlet, self.air((self.temperature + outlet) / 2))

    def load_of(self, duty: float) -> "Load":
        """Return the load with this duty. Its outlet may lie above the steam's temperature."""
        outlet = self.temperature
        for _ in range(4):
            capacity = self.load(min(outlet, self.steam.temperature)).capacity
            outlet = self.temperature + duty / capacity
        return Load(self, outlet, self.load(min(outlet, self.steam.temperature)).fluid)


@dataclass(frozen=True)
class Load:
    """The air heated to an outlet temperature, with its properties at its mean temperature."""

    heating: Heating
    outlet: float
    fluid: Properties

    @property
    def capacity(self) -> float:
        return self.heating.mass_flow * self.fluid.thermal[0]

    @cached_property
    def duty(self) -> float:
        return self.capacity * (self.outlet - self.heating.temperature)

    @property
    def steam_flow(self) -> float:
        return self.duty / self.heating.steam.latent_heat

    @property
    def effectiveness(self) -> float:
        """ε = (T_out - T_in) / (T_steam - T_in)."""
        inlet = self.heating.temperature
        return (self.outlet - inlet) / (self.heating.steam.temperature - inlet)

    @property
    def conductance(self) -> float:
        """The required UA = -C ln(1 - ε) in W/K, with the air's capacity rate C."""
        return -self.capacity * math.log1p(-self.effectiveness)


@dataclass(frozen=True)
class Method:
    """An air-side correlation by name, and any values that replace the computed ones."""

    name: str
    law: str
    air_coefficient: float | None = None
    fin_efficiency: float | None = None
    steam_coefficient: float | None = None
    pressure_drop: float | None = None


class Rating(NamedTuple):
    """A coil at a load. `resistances` are in series, in K/W, from the air to the steam."""

    coil: Coil
    method: Method
    load: Load
    reynolds: float
    air_coefficient: float
    fin_efficiency: float
    steam_coefficient: float
    resistances: dict[str, float]

    @property
    def conductance(self) -> float:
        return 1 / sum(self.resistances.values())

    @property
    def outside(self) -> list[str]:
        """The range warnings of the air-side and the steam-side correlation."""
        notes: list[str] = []
        if not self.method.air_coefficient:
            law = AIR_LAWS[self.method.law]
            notes += law.outside(self.coil.surface, self.reynolds, self.load.fluid.prandtl)
        if not self.method.steam_coefficient:
            validity = IN_TUBES[self.load.heating.condensation].validity
            notes += validity.outside(_tube_flow(self.coil, self.load).labelled)
        return notes

    @property
    def drop(self) -> Drop:
        """Δp = K G² / 2ρ in Pa. A correlation without a loss coefficient K uses ESDU's."""
        if self.method.pressure_drop:
            return Drop(self.method.pressure_drop)
        surface, law = self.coil.surface, PLATE_FINNED_DROPS.get(self.method.law, FINNED_DROP)
        head = (self.load.heating.mass_flow / surface.free_area) ** 2 / self.load.fluid.density / 2
        notes = law.outside(surface, self.reynolds, math.nan)
        if law is FINNED_DROP and notes:
            notes[-1] += " for ESDU’s pressure drop"
        return Drop(law.law(surface, self.reynolds, math.nan) * head, tuple(notes))

    @property
    def air_power(self) -> float:
        """P = V Δp in W, with the volume flow V at the coil's inlet."""
        heating = self.load.heating
        return heating.mass_flow / heating.air(heating.temperature).density * self.drop.pressure

    @property
    def steam_velocity(self) -> float:
        """The steam's velocity at the tubes' inlet, in m/s."""
        section = self.coil.all_tubes * math.pi * self.coil.bore**2 / 4
        return self.load.steam_flow / (section * self.load.heating.steam.vapour.saturated.density)

    @property
    def root_temperature(self) -> float:
        """The mean temperature of the tubes' outer surface, in K."""
        behind = sum(self.resistances.values()) - self.resistances["air"]
        return self.load.heating.steam.temperature - self.load.duty * behind


def at_load(coil: Coil, load: Load, method: Method) -> Rating:
    """Return the coefficients at a load, whether or not the coil can reach it.

    1/UA = (1/h_air + R_f,air) / (A_root + η A_fin) + R_wall + (1/h_steam + R_f,steam) / A_inside in
    K/W, where η is the fin efficiency.
    """
    heating, surface, fluid = load.heating, coil.surface, load.fluid
    assert surface.fins
    reynolds = bank_reynolds(surface, heating.mass_flow, fluid)
    air = method.air_coefficient or (
        AIR_LAWS[method.law].law(surface, reynolds, fluid.prandtl)
        * fluid.thermal[1]
        / coil.diameter
    )
    fouled = 1 / (1 / air + heating.air_fouling)
    efficiency = method.fin_efficiency or fin_efficiency(coil.diameter, surface.fins, fouled)
    steam = method.steam_coefficient or float(
        np.mean(IN_TUBES[heating.condensation].coefficient(_tube_flow(coil, load)))
    )
    resistances = {
        "air": 1 / (fouled * (surface.root_area + efficiency * surface.fin_area)),
        "wall": coil.wall_resistance,
        "steam": (1 / steam + heating.steam_fouling) / coil.inside_area,
    }
    return Rating(coil, method, load, reynolds, air, efficiency, steam, resistances)


def rate(coil: Coil, heating: Heating, method: Method) -> Rating:
    """Return the rating by ε = 1 - exp(-UA / C), iterating the properties and the steam's film."""
    inlet, difference = heating.temperature, heating.steam.temperature - heating.temperature
    outlet = inlet + difference / 2
    for _ in range(_MOST_ITERATIONS):
        rating, before = at_load(coil, heating.load(outlet), method), outlet
        outlet = inlet - difference * math.expm1(-rating.conductance / rating.load.capacity)
        if math.isclose(outlet - inlet, before - inlet, rel_tol=1e-7):
            break
    return rating


def _tube_flow(coil: Coil, load: Load) -> TubeFlow:
    flow = load.steam_flow / coil.all_tubes
    return TubeFlow(load.heating.steam, flow, coil.bore, coil.length, coil.vertical)

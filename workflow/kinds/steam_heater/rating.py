"""A case's coil, its rating by each method, and their rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from hxflow.errors import InputError
from hxflow.geometry.coil.dimensions import Coil
from hxflow.postproc.results.quantities import show
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.steam_heater.coil import (
    AIR_LAWS,
    Heating,
    Load,
    Method,
    Rating,
    at_load,
    rate,
)
from hxflow.workflow.kinds.steam_heater import coils
from hxflow.workflow.kinds.steam_heater.schema import MOST_ROWS, SteamHeaterCase

PROPOSED = "proposed"  # the part of a coil that meets the target which the case's own misses

_FASTEST_AIR = 100.0  # m/s, beyond which it is no longer incompressible


@dataclass(frozen=True)
class Design:
    case: SteamHeaterCase
    heating: Heating
    target: Load | None

    @classmethod
    def of(cls, case: SteamHeaterCase) -> Self:
        heating = coils.heating_of(case)
        design = cls(case, heating, coils.target_of(case, heating))
        design._check_pattern()
        return design

    @cached_property
    def candidates(self) -> list[coils.Candidate]:
        return coils.candidates(self.case, self.target) if self.target else []

    @cached_property
    def coil(self) -> Coil:
        if rows := self.case.geometry.tubes.rows:
            return coils.coil_of(self.case.geometry, rows)
        if self.candidates:
            return self.candidates[0].rating.coil
        assert self.target
        raise InputError(
            f"No coil of up to {MOST_ROWS} rows passes {show('duty', self.target.duty)}. Leave "
            "the columns and pitches to the sizing, or use more packs, thicker or closer fins, "
            "or hotter steam.",
            key="geometry.tubes",
        )

    @cached_property
    def methods(self) -> list[Method]:
        """The main one first."""
        load = self.target or rate(self.coil, self.heating, Method("vdi", "vdi")).load
        law = coils.trusted(self.case, self.coil, load)[0].method.law
        computed = [Method(name, name) for name in dict.fromkeys([law, *AIR_LAWS])]
        return [*filter(None, [coils.assumed_method(self.case, law)]), *computed]

    @cached_property
    def rating(self) -> Rating:
        return rate(self.coil, self.heating, self.methods[0])

    @property
    def load(self) -> Load:
        """What the lines and the cost are for."""
        return self.target or self.rating.load

    def margin(self, method: Method, coil: Coil | None = None) -> float | None:
        """Of the conductance, over that which the target needs."""
        if not self.target:
            return None
        has = at_load(coil or self.coil, self.target, method).conductance
        return has / self.target.conductance - 1

    def meets(self, method: Method) -> bool:
        margin = self.margin(method)
        return margin is None or margin >= self.case.margin

    def annual_cost(self, rating: Rating) -> tuple[float, float]:
        """Of the steam for the target's duty, and of the fan for this coil."""
        cost = self.case.cost
        assert cost
        power = cost.electricity_price.per_joule if cost.electricity_price else 0.0
        steam, fan = self.load.duty * cost.steam_price.per_joule, self.fan_power(rating) * power
        return 3600 * cost.hours * steam, 3600 * cost.hours * fan

    def fan_power(self, rating: Rating) -> float:
        """Before the coil."""
        assert self.case.cost
        heating = self.heating
        flow = heating.mass_flow / heating.air(heating.temperature).density
        return flow * rating.drop.pressure / self.case.cost.fan_efficiency

    def _check_pattern(self) -> None:
        case, tubes = self.case, self.case.geometry.tubes
        spaced = tubes.columns or tubes.transverse_pitch
        if not case.is_sized and not spaced:
            raise InputError("Give the columns or the transverse_pitch.", key="geometry.tubes")
        if case.is_sized and not self.target:
            raise InputError(
                "The rows are missing. Add them, or give air.target_temperature or a duty to size "
                "the coil for.",
                key="geometry.tubes.rows",
            )
        following = {"tubes.count": tubes.count, "fins.depth": case.geometry.fins.depth}
        following["tubes.longitudinal_pitch"] = None if spaced else tubes.longitudinal_pitch
        if case.is_sized and (fixed := [key for key, value in following.items() if value]):
            raise InputError(
                f"Without rows the coil is sized. Remove {' and '.join(fixed)}, or give the rows.",
                key=f"geometry.{fixed[0]}",
            )
        widest = coils.coil_of(case.geometry, tubes.rows or 3, None if spaced else 1)
        widest.check()
        density = self.heating.air(self.heating.temperature).density
        if (speed := self.heating.mass_flow / density / widest.surface.free_area) > _FASTEST_AIR:
            raise InputError(
                f"The air would pass the tubes at {speed:.0f} m/s, and the limit is "
                f"{_FASTEST_AIR:g}. Lower the flow, or add packs.",
                key="air.flow" if case.air.flow else "air.velocity",
            )


def model_rows(design: Design) -> list[Row]:
    rows = [row for method in design.methods for row in method_rows(design, method)]
    if not design.meets(design.methods[0]) and design.candidates:
        best, rating = design.candidates[0].rating, design.candidates[0].full
        values = _pattern(best.coil) | {"duty": rating.load.duty}
        values |= {"fin_efficiency": rating.fin_efficiency}
        values |= {"annual_cost": sum(design.annual_cost(best))} if design.case.cost else {}
        rows += rows_of(best.method.name, PROPOSED, values, rating.outside)
        drop = {"pressure_drop": rating.drop.pressure}
        rows += rows_of(best.method.name, PROPOSED, drop, rating.drop.notes)
    return rows


def method_rows(design: Design, method: Method) -> list[Row]:
    """With the valve wide open, but for the cost, which only a coil that meets the target has."""
    coil, target, heating = design.coil, design.target, design.heating
    rating, margin = rate(coil, heating, method), design.margin(method)
    load, drop = rating.load, rating.drop
    whole = {
        "duty": load.duty,
        "required_duty": target.duty if target else None,
        "duty_margin": load.duty / target.duty - 1 if target else None,
        "area_margin": margin,
        "fin_efficiency": rating.fin_efficiency,
        "conductance": rating.conductance,
        "overall_coefficient": rating.conductance / coil.surface.area,
        "ntu": rating.conductance / load.capacity,
        "effectiveness": load.effectiveness,
        "area": coil.surface.area,
        **_pattern(coil),
    }
    if design.case.cost and (margin or 0.0) >= 0:
        whole["annual_cost"] = sum(design.annual_cost(at_load(coil, design.load, method)))
    air = {
        "outlet_temperature": load.outlet,
        "mass_flow": heating.mass_flow,
        "reynolds": rating.reynolds,
        "heat_transfer_coefficient": rating.air_coefficient,
    }
    steam = {
        "temperature": heating.steam.temperature,
        "mass_flow": load.steam_flow,
        "velocity": rating.steam_velocity,
        "heat_transfer_coefficient": rating.steam_coefficient,
    }
    losses = {
        "pressure_drop": drop.pressure,
        "fan_power": design.fan_power(rating) if design.case.cost else None,
    }
    return [
        *rows_of(method.name, "all", whole, rating.outside),
        *rows_of(method.name, "air", air, rating.outside),
        *rows_of(method.name, "air", losses, drop.notes),
        *rows_of(method.name, "steam", steam, rating.outside),
    ]


def _pattern(coil: Coil) -> dict[str, float]:
    return {
        "tubes": coil.all_tubes,
        "rows": coil.rows,
        "transverse_pitch": coil.transverse_pitch,
        "longitudinal_pitch": coil.longitudinal_pitch,
    }

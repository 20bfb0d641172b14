"""A case's coil, its rating by each method, and their rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

from hxflow.errors import InputError
from hxflow.geometry.coil.dimensions import Coil
from hxflow.postproc.results.quantities import show
from hxflow.postproc.results.table import SOLVERS, Row, rows_of
from hxflow.solvers.analytical.search import least
from hxflow.solvers.analytical.steam_heater import sizing
from hxflow.solvers.analytical.steam_heater.coil import (
    AIR_LAWS,
    Heating,
    Load,
    Method,
    Rating,
    at_load,
    rate,
)
from hxflow.solvers.analytical.steam_heater.lines import KVS
from hxflow.solvers.analytical.steam_heater.plant import Plant, annual_energy_cost
from hxflow.solvers.analytical.steam_heater.sizing import FALLBACK, MOST_ROWS
from hxflow.workflow.kinds.assumed import ASSUMED
from hxflow.workflow.kinds.steam_heater import validate
from hxflow.workflow.kinds.steam_heater.schema import SteamHeaterCase

PROPOSED = "proposed"  # the part for a coil that meets the target, if the given one does not
PRELIMINARY = "preliminary, no code approval"


@dataclass(frozen=True)
class Design:
    case: SteamHeaterCase
    heating: Heating
    target: Load | None

    @classmethod
    def of(cls, case: SteamHeaterCase) -> Self:
        heating = validate.heating_of(case)
        target = validate.target_of(case, heating)
        validate.check_geometry(case, heating, target)
        return cls(case, heating, target)

    @cached_property
    def plant(self) -> Plant:
        return validate.plant_of(self.case, self.coil, self.load)

    @cached_property
    def candidates(self) -> list[sizing.Candidate]:
        """If the case gives its rows, these are other coils, without its assumed values."""
        case, target, tubes = self.case, self.target, self.case.geometry.tubes
        if target is None:
            return []

        def ratings(rows: int, columns: int | None) -> list[Rating]:
            coil = validate.coil_of(case.geometry, rows, columns)
            valid = sizing.valid_ratings(coil, target, case.models.correlation)
            assumed = assumed_method(case, valid[0].method.law) if case.is_sized else None
            return [at_load(coil, target, assumed)] if assumed else valid

        fixed = case.is_sized and (tubes.columns or tubes.transverse_pitch)
        patterns = (
            [None] if fixed else sizing.column_counts(case.geometry.fins.width, tubes.diameter)
        )
        return sizing.candidates(ratings, patterns, target, case.margin, case.air.max_pressure_drop)

    @cached_property
    def coil(self) -> Coil:
        if rows := self.case.geometry.tubes.rows:
            return validate.coil_of(self.case.geometry, rows)
        if self.candidates:
            return self.candidates[0].rating.coil
        assert self.target
        raise InputError(
            f"No coil of up to {MOST_ROWS} rows delivers {show('duty', self.target.duty)}. Leave "
            "the columns and pitches to the sizing, or use more packs, thicker or closer fins, "
            "or hotter steam.",
            key="geometry.tubes",
        )

    @cached_property
    def methods(self) -> list[Method]:
        """The main one first."""
        load = self.target or rate(self.coil, self.heating, Method(FALLBACK, FALLBACK)).load
        law = sizing.valid_ratings(self.coil, load, self.case.models.correlation)[0].method.law
        computed = [Method(name, name) for name in dict.fromkeys([law, *AIR_LAWS])]
        return [*filter(None, [assumed_method(self.case, law)]), *computed]

    @cached_property
    def rating(self) -> Rating:
        return rate(self.coil, self.heating, self.methods[0])

    @property
    def load(self) -> Load:
        """The load that the piping and the cost are calculated for."""
        return self.target or self.rating.load

    def margin(self, method: Method, coil: Coil | None = None) -> float | None:
        """Return the conductance over that which the target requires, less 1."""
        if not self.target:
            return None
        has = at_load(coil or self.coil, self.target, method).conductance
        return has / self.target.conductance - 1

    def meets(self, method: Method) -> bool:
        margin = self.margin(method)
        return margin is None or margin >= self.case.margin

    def deepened(self, method: Method) -> Coil | None:
        """A sized coil with more rows, if it is too small by a method that did not size it."""
        if not self.case.is_sized or self.meets(method):
            return None
        tubes = self.case.geometry.tubes
        columns = None if tubes.columns or tubes.transverse_pitch else self.coil.columns
        coil = partial(validate.coil_of, self.case.geometry, columns=columns)

        def is_enough(rows: int) -> bool:
            return (self.margin(method, coil(rows)) or 0.0) >= self.case.margin

        rows = least(is_enough, self.coil.rows, MOST_ROWS)
        return coil(rows) if rows else None

    def annual_cost(self, rating: Rating) -> tuple[float, float]:
        """Return the cost of the steam for the target's duty, and that of the fan."""
        cost = self.case.cost
        assert cost
        power = cost.electricity_price.per_joule if cost.electricity_price else 0.0
        steam = annual_energy_cost(self.load.duty, cost.hours, cost.steam_price.per_joule)
        return steam, annual_energy_cost(self.fan_power(rating), cost.hours, power)

    def fan_power(self, rating: Rating) -> float:
        assert self.case.cost
        return rating.air_power / self.case.cost.fan_efficiency


def assumed_method(case: SteamHeaterCase, law: str) -> Method | None:
    given = case.models
    values = given.air_coefficient, given.fin_efficiency, given.steam_coefficient
    return Method(ASSUMED, law, *values) if any(values) else None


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
    """The valve is fully open. The cost is at the target, and only if the coil meets it."""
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
    deeper = design.deepened(method) if method.name in SOLVERS else None
    return [
        *rows_of(method.name, "all", whole, rating.outside),
        *rows_of(method.name, "air", air, rating.outside),
        *rows_of(method.name, "air", losses, drop.notes),
        *rows_of(method.name, "steam", steam, rating.outside),
        *rows_of(method.name, PROPOSED, _pattern(deeper) if deeper else {}),
    ]


def _pattern(coil: Coil) -> dict[str, float]:
    return {
        "tubes": coil.all_tubes,
        "rows": coil.rows,
        "transverse_pitch": coil.transverse_pitch,
        "longitudinal_pitch": coil.longitudinal_pitch,
    }


def plant_rows(plant: Plant) -> Iterator[Row]:
    size = plant.valve_size
    parts: dict[str, dict[str, float | None]] = {
        "valve": {
            "mass_flow": plant.flow,
            "pressure_drop": plant.supply.pressure - plant.steam.pressure,
            "valve_kv": plant.kv,
            "valve_kvs": KVS[size] if size else None,
        },
        **{
            name: {"diameter": line.pipe.bore, "velocity": plant.velocity(name)}
            for name, line in plant.lines.items()
        },
        "trap": {
            "mass_flow": plant.trap_load,
            "pressure_drop": plant.steam.pressure - plant.back.pressure,
            "flash_share": plant.flash,
            "stall_load": plant.stall_load,
        },
        "vent": {"volume": plant.steam_space, "volume_flow": plant.vent_flow},
    }
    for part, values in parts.items():
        yield from rows_of("piping", part, values)
    for part, wall in plant.walls.items():
        names = (
            "required_thickness",
            "thermal_growth",
            "restrained_stress",
            "restrained_force",
        )
        values = dict(zip(names, (wall.required, *wall.growth), strict=True))
        yield from rows_of("strength", part, values, [PRELIMINARY])

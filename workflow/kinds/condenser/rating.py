"""A case's units by each method, and their rows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from hxflow.errors import InputError
from hxflow.postproc.results.flags import outside_assumption
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.condenser.plate import PLATE_LAWS, PlateCondenser
from hxflow.solvers.analytical.condenser.rating import (
    Demand,
    Desuperheating,
    Method,
    capacity,
    condensing_temperature,
    demand,
)
from hxflow.solvers.analytical.condenser.shell import SHELL_LAWS, ShellCondenser
from hxflow.solvers.analytical.condenser.zones import Service, ZoneName, mean_difference
from hxflow.solvers.properties.saturation import condensable
from hxflow.workflow.kinds.assumed import ASSUMED
from hxflow.workflow.kinds.condenser.schema import CondenserCase, Pack, Shell, UnitName
from hxflow.workflow.kinds.condenser.units import plate_unit, shell_unit

ZONES = "zones"
LAWS = {"shell": SHELL_LAWS, "plate": PLATE_LAWS}


@dataclass(frozen=True)
class Design:
    """One unit by one method, which has sized it if the case leaves that open."""

    case: CondenserCase
    name: UnitName
    service: Service
    method: Method
    unit: ShellCondenser | PlateCondenser

    @cached_property
    def demand(self) -> Demand:
        return self.bound(self.method.desuperheating)

    def bound(self, desuperheating: Desuperheating) -> Demand:
        found = demand(self.unit, self.service, replace(self.method, desuperheating=desuperheating))
        assert found  # a cross has been refused
        return found

    @property
    def margin(self) -> float:
        return self.unit.area / self.demand.area - 1

    @property
    def outside(self) -> list[str]:
        notes = []
        if not self.method.condensing_coefficient:
            notes += self.unit.outside(self.service, self.method.law, self.demand.wetted)
        if not self.method.coolant_coefficient:
            notes += self.unit.coolant_outside(self.service)
        return notes

    @cached_property
    def refrigerant_drop(self) -> float:
        return self.unit.refrigerant_drops(self.service, self.demand.shares)["pressure_drop"]

    @property
    def fall(self) -> float:
        """Of the condensing temperature with the pressure drop, by Clausius and Clapeyron."""
        state = self.service.saturation
        swelling = 1 / state.vapour.saturated.density - 1 / state.liquid.saturated.density
        return self.refrigerant_drop * state.temperature * swelling / state.latent_heat

    @property
    def is_throttled(self) -> bool:
        """Whether the pressure drop would leave the refrigerant no warmer than its coolant."""
        state, inlet = self.service.saturation, self.service.coolant.temperature
        return (
            self.refrigerant_drop >= state.pressure or self.fall >= state.liquid.temperature - inlet
        )

    def one_phase_outside(self, zone: ZoneName) -> list[str]:
        """Of the vapour's or the liquid's own coefficient, in a zone that rests on it."""
        service = self.service
        if zone == "subcooling":
            phase, fluid = "liquid", service.liquid
        elif zone == "desuperheating" and self.demand.dry_share:
            phase, fluid = "vapour", service.vapour
        else:
            return []
        notes = self.unit.single_phase_outside(service.mass_flow, fluid)
        return [f"{note} for the {phase}" for note in notes]


def section(case: CondenserCase, name: UnitName) -> Shell | Pack:
    given = case.shell if name == "shell" else case.plate
    assert given
    return given


def main_design(case: CondenserCase, name: UnitName, service: Service) -> Design:
    given = section(case, name)
    laws = list(LAWS[name]) if given.correlation == "auto" else [given.correlation]
    first = _design(case, name, service, _with_assumptions(given, _method(case, laws[0])))
    for law in laws:
        method = _with_assumptions(given, _method(case, law))
        with suppress(InputError):
            # Its range has to hold in the pack that it sizes, whose mass flux is its own.
            found = first if law == laws[0] else _design(case, name, service, method)
            if not found.unit.outside(service, law, found.demand.wetted):
                return found
    return first


def designs(case: CondenserCase, name: UnitName, service: Service) -> list[Design]:
    """The main one first. Another method that finds no size is left out."""
    found = [main := main_design(case, name, service)]
    for law in dict.fromkeys([main.method.law, *LAWS[name]]):
        if law != main.method.name:
            with suppress(InputError):
                found.append(_design(case, name, service, _method(case, law)))
    return found


def resized(design: Design) -> Design | None:
    """The unit with more plates or longer tubes, if it is too small as given and that helps."""
    if design.margin >= design.case.margin:
        return None
    given = section(design.case, design.name)
    opened = given.model_copy(update={"plates" if design.name == "plate" else "length": None})
    case = design.case.model_copy(update={design.name: opened})
    with suppress(InputError):
        if isinstance(design.unit, PlateCondenser):
            unit = plate_unit(case, design.service, design.method, design.unit.coolant_law)
            return replace(design, unit=unit)
        return replace(design, unit=shell_unit(case, design.service, design.method))
    return None


def model_rows(case: CondenserCase, service: Service) -> list[Row]:
    rows = []
    for name in case.units:
        for place, design in enumerate(designs(case, name, service)):
            rows += design_rows(design, main=not place)
    return [*rows, *_balance_rows(service)]


def design_rows(design: Design, *, main: bool) -> list[Row]:
    """`duty` is what the unit can pass. All else is at the case's duty."""
    unit, service, method, needed = design.unit, design.service, design.method, design.demand
    zones = [each.zone for each in needed.zones]
    difference, film = mean_difference(zones), unit.coolant_film(service)
    whole: dict[str, float | None] = {
        **_sizes(unit),
        "area": unit.area,
        "volume": unit.volume,
        "required_area": needed.area,
        "required_area_wet": design.bound("wet").area,
        "required_area_dry": design.bound("dry").area,
        "area_margin": design.margin,
        "overall_coefficient": service.duty / (needed.area * difference),
        "duty": capacity(unit, service, method),
    }
    if main:
        fluid = condensable(design.case.refrigerant.fluid)
        whole["condensing_temperature"] = condensing_temperature(unit, service, method, fluid)
        if (larger := resized(design)) and isinstance(larger.unit, PlateCondenser):
            whole["required_plates"] = larger.unit.plates
    coolant = {
        "velocity": film.velocity,
        "reynolds": film.reynolds,
        "friction_factor": film.friction,
        "nusselt": film.nusselt * needed.coolant_coefficient / film.coefficient,
        "heat_transfer_coefficient": needed.coolant_coefficient,
        **unit.coolant_drops(service),
    }
    throttled = [outside_assumption("one pressure")] * design.is_throttled
    name, notes = design.name, design.outside + throttled
    drops = unit.refrigerant_drops(service, needed.shares)
    rows = [
        *rows_of(method.name, name, whole, notes),
        *rows_of(method.name, f"{name}.coolant", coolant, unit.coolant_outside(service)),
        *rows_of(method.name, f"{name}.refrigerant", drops, throttled),
    ]
    for each in needed.zones:
        values = {
            "mean_temperature_difference": each.zone.difference,
            "heat_transfer_coefficient": each.coefficient,
            "overall_coefficient": each.overall_coefficient,
            "required_area": each.area,
        }
        doubts = notes + design.one_phase_outside(each.zone.name)
        rows += rows_of(method.name, f"{name}.{each.zone.name}", values, doubts)
    return rows


def _method(case: CondenserCase, law: str) -> Method:
    return Method(law, law, case.desuperheating)


def _with_assumptions(given: Shell | Pack, method: Method) -> Method:
    assumed = given.condensing_coefficient, given.coolant_coefficient
    return Method(ASSUMED, method.law, method.desuperheating, *assumed) if any(assumed) else method


def _design(case: CondenserCase, name: UnitName, service: Service, method: Method) -> Design:
    unit = (shell_unit if name == "shell" else plate_unit)(case, service, method)
    return Design(case, name, service, method, unit)


def _sizes(unit: ShellCondenser | PlateCondenser) -> dict[str, float]:
    if isinstance(unit, PlateCondenser):
        return {"plates": unit.plates, "pack_length": unit.envelope[2]}
    shell = unit.shell
    return {
        "diameter": shell.sheet.shell_diameter,
        "tubes": shell.sheet.count,
        "length": shell.length,
        "baffles": shell.baffles,
    }


def _balance_rows(service: Service) -> Iterator[Row]:
    zones, state = service.zones(), service.saturation
    parts: dict[str, dict[str, float]] = {
        "all": {
            "duty": service.duty,
            "mean_temperature_difference": mean_difference(zones),
            "pinch": service.pinch()[0],
        },
        "refrigerant": {
            "mass_flow": service.mass_flow,
            "pressure": state.pressure,
            "condensing_temperature": state.temperature,
            "glide": state.glide,
            "inlet_temperature": service.temperatures[0],
            "outlet_temperature": service.temperatures[-1],
        },
        "coolant": {
            "mass_flow": service.coolant.mass_flow,
            "outlet_temperature": service.coolant_outlet,
        },
        **{
            str(zone.name): {"duty": zone.duty, "log_mean_temperature_difference": zone.difference}
            for zone in zones
        },
    }
    for part, values in parts.items():
        yield from rows_of(ZONES, part, values)

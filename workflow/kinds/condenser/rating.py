"""A case's units, their rating by each method, and their rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property

from hxflow.errors import InputError
from hxflow.postproc.results.flags import outside_assumption
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.condenser.plate import PlateCondenser
from hxflow.solvers.analytical.condenser.rating import (
    AreaRequirement,
    Desuperheating,
    Method,
    capacity,
    condensing_temperature,
    is_throttled,
    required_area,
    saturation_temperature_drop,
)
from hxflow.solvers.analytical.condenser.shell import ShellCondenser
from hxflow.solvers.analytical.condenser.sizing import Limits, ShellSpec, size_pack, size_shell
from hxflow.solvers.analytical.condenser.zones import Service, ZoneName, mean_difference
from hxflow.solvers.correlations.chevron import MARTIN, Correlation
from hxflow.solvers.correlations.condensation_plate import IN_PLATES
from hxflow.solvers.correlations.condensation_shell import IN_SHELLS
from hxflow.solvers.correlations.registry import Published
from hxflow.solvers.properties.saturation import condensable
from hxflow.workflow.kinds.assumed import ASSUMED
from hxflow.workflow.kinds.condenser.schema import CondenserCase, Pack, Shell, UnitName
from hxflow.workflow.kinds.condenser.validate import check_shell, plate_of

ZONES = "zones"
LAWS: dict[UnitName, Mapping[str, Published]] = {"shell": IN_SHELLS, "plate": IN_PLATES}


@dataclass(frozen=True)
class Design:
    """One unit, rated by one method."""

    case: CondenserCase
    name: UnitName
    service: Service
    method: Method
    unit: ShellCondenser | PlateCondenser

    @cached_property
    def demand(self) -> AreaRequirement:
        return self.bound(self.method.desuperheating)

    def bound(self, desuperheating: Desuperheating) -> AreaRequirement:
        needed = required_area(
            self.unit, self.service, replace(self.method, desuperheating=desuperheating)
        )
        assert needed  # a temperature cross is an input error
        return needed

    @property
    def margin(self) -> float:
        return self.unit.area / self.demand.area - 1

    @property
    def law_in_range(self) -> bool:
        return not self.unit.outside(self.service, self.method.law, self.demand.wetted)

    @cached_property
    def others(self) -> list["Design"]:
        """The same unit by each of the other condensation correlations."""
        laws = dict.fromkeys([self.method.law, *LAWS[self.name]])
        laws.pop(self.method.name, None)
        return [replace(self, method=_method(self.case, law)) for law in laws]

    @cached_property
    def trusted(self) -> list["Design"]:
        """Itself and the others in range, unless the case names a correlation or a coefficient."""
        given = section(self.case, self.name)
        chosen = given.condensing_coefficient or given.coolant_coefficient
        if chosen or given.correlation != "auto":
            return [self]
        others = (other for other in self.others if other.method.law != self.method.law)
        return [self, *(other for other in others if other.law_in_range)]

    @property
    def weakest(self) -> "Design":
        """The trusted rating that leaves the least margin."""
        return min(self.trusted, key=lambda design: design.margin)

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
    def temperature_drop(self) -> float:
        """The fall of the condensing temperature that the pressure drop causes, in K."""
        return saturation_temperature_drop(self.service.saturation, self.refrigerant_drop)

    @property
    def is_throttled(self) -> bool:
        return is_throttled(self.service, self.refrigerant_drop)

    def one_phase_outside(self, zone: ZoneName) -> list[str]:
        """Range warnings of the single-phase coefficient, if this zone uses it."""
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


def shell_unit(case: CondenserCase, service: Service, methods: Sequence[Method]) -> ShellCondenser:
    assert case.shell
    check_shell(case.shell, service)
    spec = ShellSpec(**{field.name: getattr(case.shell, field.name) for field in fields(ShellSpec)})
    return size_shell(spec, Limits(case.margin, case.coolant.max_pressure_drop), service, methods)


def plate_unit(
    case: CondenserCase,
    service: Service,
    methods: Sequence[Method],
    coolant_law: Correlation = MARTIN,
) -> PlateCondenser:
    given = case.plate
    assert given
    wall = given.thickness / given.material
    unit = PlateCondenser(plate_of(given), given.plates or 0, wall, given.rim, coolant_law)
    limits = Limits(case.margin, case.coolant.max_pressure_drop)
    return unit if given.plates else size_pack(unit, limits, service, methods)


def main_design(case: CondenserCase, name: UnitName, service: Service) -> Design:
    """The unit by its main method. If it is sized, every trusted correlation finds it enough."""
    design = _by_first_in_range(case, name, service)
    return enlarged(design, case) if case.sized(name) else design


def enlarged(design: Design, unsized: CondenserCase, met: Sequence[Method] = ()) -> Design:
    """Size a unit again, until no trusted correlation finds it too small.

    A correlation that has once asked for more area still counts if the larger unit leaves its
    range. One that finds no size at all is left to the checks. The unit was sized for
    its own method and those that are `met`.
    """
    methods = [design.method, *met]
    with suppress(InputError):
        while short := [
            other.method
            for other in design.trusted
            if other.margin < unsized.margin and other.method not in methods
        ]:
            methods += short
            design = _sized(design, unsized, methods)
    return design


def resized(design: Design) -> Design | None:
    """The unit with more plates or longer tubes, if it is too small as given and that helps."""
    if design.case.sized(design.name) or design.weakest.margin >= design.case.margin:
        return None
    given = section(design.case, design.name)
    opened = given.model_copy(update={"plates" if design.name == "plate" else "length": None})
    case = design.case.model_copy(update={design.name: opened})
    with suppress(InputError):
        short = [each.method for each in design.trusted if each.margin < case.margin]
        return enlarged(_sized(design, case, [design.method, *short]), case, short)
    return None


def _sized(design: Design, case: CondenserCase, methods: Sequence[Method]) -> Design:
    if isinstance(design.unit, PlateCondenser):
        law = design.unit.coolant_law
        return replace(design, unit=plate_unit(case, design.service, methods, law))
    return replace(design, unit=shell_unit(case, design.service, methods))


def _by_first_in_range(case: CondenserCase, name: UnitName, service: Service) -> Design:
    given = section(case, name)
    laws = list(LAWS[name]) if given.correlation == "auto" else [given.correlation]
    first = _design(case, name, service, _with_assumptions(given, _method(case, laws[0])))
    for law in laws:
        method = _with_assumptions(given, _method(case, law))
        with suppress(InputError):
            # The mass flux depends on the size, so check the range in the pack that it sizes.
            design = first if law == laws[0] else _design(case, name, service, method)
            if design.law_in_range:
                return design
    return first


def model_rows(case: CondenserCase, service: Service) -> list[Row]:
    rows = []
    for name in case.units:
        rows += design_rows(main := main_design(case, name, service), main=True)
        rows += [row for other in main.others for row in design_rows(other, main=False)]
    return [*rows, *_balance_rows(service)]


def design_rows(design: Design, *, main: bool) -> list[Row]:
    """`duty` is the unit's capacity. All other results are at the case's duty."""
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
        warnings = notes + design.one_phase_outside(each.zone.name)
        rows += rows_of(method.name, f"{name}.{each.zone.name}", values, warnings)
    return rows


def _method(case: CondenserCase, law: str) -> Method:
    return Method(law, law, case.desuperheating)


def _with_assumptions(given: Shell | Pack, method: Method) -> Method:
    assumed = given.condensing_coefficient, given.coolant_coefficient
    return Method(ASSUMED, method.law, method.desuperheating, *assumed) if any(assumed) else method


def _design(case: CondenserCase, name: UnitName, service: Service, method: Method) -> Design:
    unit = (shell_unit if name == "shell" else plate_unit)(case, service, [method])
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

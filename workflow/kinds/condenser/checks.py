"""A condenser's own checks: its pinch, its area, and the models' assumptions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hxflow.postproc.report.content import Check
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.postproc.results.table import Row, method_label, select
from hxflow.solvers.analytical.condenser.rating import coolant_wall_temperature
from hxflow.solvers.analytical.condenser.shell import ShellCondenser
from hxflow.solvers.analytical.condenser.zones import Service, mean_difference
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.correlations.tube_inside import FULLY_TURBULENT
from hxflow.solvers.properties.fluids import celsius
from hxflow.workflow.kinds.agreement import measurement_checks
from hxflow.workflow.kinds.assumed import ASSUMED, assumption_check
from hxflow.workflow.kinds.condenser.rating import Design

TITLES = {"shell": "Shell and tubes", "plate": "Plate pack"}

_LEAST_PINCH = 1.0  # K
_SIGNIFICANT = 0.05  # a neglected effect of this size is worth a caution
_FASTEST_COOLANT = 2.5  # m/s, against erosion
_WIDE_SPREAD = 1.25  # the greatest required area over the least
_MOST_SLENDER = 15.0  # a shell's length over its diameter


def condenser_checks(designs: Sequence[Design], rows: Sequence[Row]) -> list[Check]:
    """`designs` are each unit's best."""
    checks = [_pinch(designs[0].service)]
    for design in designs:
        own = [row for row in rows if row.part.partition(".")[0] == design.name]
        of_unit = (*_unit_checks(design, rows), *measurement_checks(own))
        checks += [replace(check, parts=(design.name,)) for check in of_unit]
    return checks


def _pinch(service: Service) -> Check:
    pinch, heat = service.pinch()
    finding = (
        f"The smallest temperature difference in counterflow is {number(pinch, 3)} K, where the "
        f"refrigerant is at {show('temperature', service.coolant_after(heat) + pinch, 3)}."
    )
    integrated = service.integrated_difference()
    if pinch < _LEAST_PINCH:
        finding += " At such a pinch, a small error in temperature changes the area greatly."
    elif (excess := mean_difference(service.zones()) / integrated - 1) > _SIGNIFICANT:
        finding += (
            f" The heat capacity changes so much that the zones' log-mean differences are "
            f"{percent(excess)} too high."
        )
    else:
        return Check("Pinch", "good", finding)
    return Check("Pinch", "caution", finding)


def shortfalls(design: Design) -> list[str]:
    """Return a clause for each limit of the case that the unit does not meet."""
    case, clauses = design.case, []
    if design.margin < 0:
        clauses.append(f"has {percent(-design.margin)} too little area")
    elif design.margin < case.margin:
        clauses.append(
            f"has an area margin of {percent(design.margin)}, not {percent(case.margin)}"
        )
    drop = design.unit.coolant_drops(design.service)["pressure_drop"]
    if drop > (limit := case.coolant.max_pressure_drop or drop):
        drops = (show("pressure_drop", value, 3) for value in (drop, limit))
        clauses.append("has a coolant pressure drop of {}, over the {} allowed".format(*drops))
    return clauses


def _unit_checks(design: Design, rows: Sequence[Row]) -> list[Check]:
    title, misses = TITLES[design.name], shortfalls(design)
    finding = f"It {listed(misses or [f'has an area margin of {percent(design.margin)}'])}."
    short = [
        f"{percent(row.value)} by {method_label(row.method)}"
        for row in _by_correlations(design, rows, "area_margin")
        if not (misses or row.out_of_range) and row.value < design.case.margin
    ]
    finding += f" But the margin is {listed(short)}." * bool(short)
    checks = [Check("Limits", "caution" if misses or short else "good", finding, title)]
    checks += _spread(design, rows)
    if design.is_throttled:
        drop = show("pressure_drop", design.refrigerant_drop, 3)
        pressure = show("pressure", design.service.saturation.pressure, 3)
        remedy = "Widen the shell, or use fewer baffles"
        remedy = remedy if design.name == "shell" else "Use more plates, or wider ports"
        finding = (
            f"The refrigerant would lose {drop} of its {pressure} absolute, and be too cold to "
            f"condense. This unit cannot meet the duty. {remedy}."
        )
        checks.append(Check("Pressure drop", "bad", finding, title))
    if warnings := list(_warnings(design)):
        checks.append(Check("Assumptions", "caution", " ".join(warnings), title))
    return [*checks, *_assumed(design, rows)]


def _by_correlations(design: Design, rows: Sequence[Row], quantity: str) -> list[Row]:
    own = select(rows, part=design.name, quantity=quantity)
    return [row for row in own if row.is_model and row.method != ASSUMED]


def _spread(design: Design, rows: Sequence[Row]) -> Iterator[Check]:
    """One correlation alone has no spread, so those outside their ranges then show the risk."""
    areas = _by_correlations(design, rows, "required_area")
    within = [row for row in areas if not row.out_of_range]
    if len(compared := within if len(within) > 1 else areas) < 2:
        return
    low, high = (end(compared, key=lambda row: row.value) for end in (min, max))
    ends = (f"{show(r.quantity, r.value, 3)} ({method_label(r.method)})" for r in (low, high))
    which = "The correlations in range"
    if compared is areas:
        which = f"Only {method_label(within[0].method)} is" if within else "No correlation is"
        which += " within its range. All of them together"
    finding = f"{which} require from {' to '.join(ends)}."
    wide = high.value > _WIDE_SPREAD * low.value
    finding += " Check the size against the maker’s data." * wide
    yield Check("Spread of the models", "caution" if wide else "good", finding, TITLES[design.name])


def _assumed(design: Design, rows: Sequence[Row]) -> Iterator[Check]:
    quantity, method = "heat_transfer_coefficient", design.method
    for side, value in (
        ("condensing", method.condensing_coefficient),
        ("coolant", method.coolant_coefficient),
    ):
        films = select(rows, part=f"{design.name}.{side}", quantity=quantity)
        films = [row for row in films if row.is_model and row.method != ASSUMED]
        computed = [row.value for row in [r for r in films if not r.out_of_range] or films]
        if value and computed:
            name = f"The assumed {side} coefficient of the {design.name} unit"
            yield assumption_check(name, quantity, value, computed)


def _warnings(design: Design) -> Iterator[str]:
    unit, service, needed = design.unit, design.service, design.demand
    fall = design.temperature_drop
    if fall / 2 > _SIGNIFICANT * needed.condensing.zone.difference and not design.is_throttled:
        yield (
            f"The refrigerant's pressure drop lowers its condensing temperature by about "
            f"{number(fall, 2)} K, which the rating leaves out."
        )
    wall = coolant_wall_temperature(unit, service, needed)
    coolant = service.coolant
    if obstacle := coolant.fluid.obstacle(coolant.temperature, wall, coolant.pressure):
        yield f"The coolant's wall reaches about {celsius(wall)}, and {obstacle.cause}."
    if isinstance(unit, ShellCondenser):
        yield from _shell_warnings(unit, service)


def _shell_warnings(unit: ShellCondenser, service: Service) -> Iterator[str]:
    film, shell = unit.coolant_film(service), unit.shell
    if film.reynolds < FULLY_TURBULENT / 2:
        regime = "laminar" if film.reynolds < LAMINAR_BELOW else "in transition"
        yield (
            f"At {show('velocity', film.velocity, 2)} the coolant is {regime} (Re "
            f"{number(film.reynolds, 3)}), so its coefficient is low and uncertain: more passes "
            "would shorten the tubes."
        )
    elif film.velocity > _FASTEST_COOLANT:
        yield f"At {show('velocity', film.velocity, 2)} a liquid may erode the tubes."
    if (slenderness := shell.length / shell.sheet.shell_diameter) > _MOST_SLENDER:
        yield f"The shell is {slenderness:.0f} diameters long: a wider one is easier to build."
    if service.subcooling:
        yield (
            "Subcooling is rated as liquid that crosses the whole bundle. A horizontal shell does "
            "that only with a flooded section or a separate subcooler."
        )

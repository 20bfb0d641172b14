"""The tables of a condenser's report."""

from collections.abc import Sequence

from hxflow.geometry.lengths import mm
from hxflow.postproc.report.content import Table
from hxflow.postproc.results.quantities import QUANTITIES, number, percent, show
from hxflow.postproc.results.table import method_label
from hxflow.solvers.analytical.condenser.plate import PlateCondenser
from hxflow.solvers.analytical.condenser.zones import Service, mean_difference
from hxflow.solvers.correlations.bell_delaware import BELL_DELAWARE
from hxflow.solvers.correlations.chevron import MARTIN
from hxflow.solvers.correlations.tube_inside import TUBE_VALIDITY
from hxflow.workflow.kinds.condenser.rating import LAWS, Design, design_rows
from hxflow.workflow.kinds.condenser.schema import CondenserCase

_COMPARED = (
    ("Area", "", "area"),
    ("Required area", "", "required_area"),
    ("Area margin", "", "area_margin"),
    ("Outer volume", "", "volume"),
    ("Overall coefficient", "", "overall_coefficient"),
    ("Condensing coefficient", ".condensing", "heat_transfer_coefficient"),
    ("Coolant coefficient", ".coolant", "heat_transfer_coefficient"),
    ("Coolant velocity", ".coolant", "velocity"),
    ("Coolant pressure drop", ".coolant", "pressure_drop"),
    ("Refrigerant pressure drop", ".refrigerant", "pressure_drop"),
    ("Duty at this condensing temperature", "", "duty"),
    ("Condensing temperature at this duty", "", "condensing_temperature"),
)


def size_text(design: Design, between: str = "tubes of") -> str:
    unit = design.unit
    if isinstance(unit, PlateCondenser):
        return f"{unit.plates} plates"
    sheet = unit.shell.sheet
    return f"{sheet.count} {between} {show('length', unit.shell.length, 3)}"


def units_table(columns: Sequence[tuple[str, Design]]) -> Table:
    values = [
        {(r.part.removeprefix(d.name), r.quantity): r.value for r in design_rows(d, main=True)}
        for _, d in columns
    ]
    lines = [["Size", *(f"{size_text(d)}\n{_envelope(d)}" for _, d in columns)]]
    for label, part, quantity in _COMPARED:
        cells = [own.get((part, quantity)) for own in values]
        unit = QUANTITIES[quantity].unit_for(value for value in cells if value)
        lines.append([label, *("–" if v is None else unit.format(v, 3) for v in cells)])
    header = ["", *(f"{title}\nrated by {method_label(d.method.name)}" for title, d in columns)]
    note = (
        "Fouling is included. The area is the tubes’ outer surface or the plates’ developed "
        "one. The outer volume is the space that the unit takes up without its heads, covers and "
        "connections, and not what it holds. Pressure drops include the "
        "ports, but not the shell’s nozzles or the refrigerant’s pressure recovery. The last two "
        "lines are for the whole area at the same flow of coolant."
    )
    return Table(header, lines, notes=[note])


def balance_table(service: Service) -> Table:
    zones, unit = service.zones(), QUANTITIES["duty"].unit_for([service.duty])
    ends = (service.temperatures[0], service.temperatures[-1])
    coolant = (service.coolant_outlet, service.coolant.temperature)
    whole = ("total", service.duty, ends, coolant, mean_difference(zones))
    lines = [
        [name.title(), unit.digits(duty), _span(hot), _span(cold[::-1]), number(difference)]
        for name, duty, hot, cold, difference in (*zones, whole)
    ]
    header = ["Zone", f"Duty\n{unit.symbol}", "Refrigerant\n°C", "Coolant\n°C"]
    state = service.saturation
    caption = (
        f"{show('mass_flow', service.mass_flow)} of refrigerant at "
        f"{show('pressure', state.pressure)}, with a glide of {state.glide:.1f} K, against "
        f"{show('mass_flow', service.coolant.mass_flow)} of coolant."
    )
    note = "A zone’s difference is its log-mean. The total is their harmonic mean by duty."
    return Table([*header, "Mean difference\nK"], lines, caption, [note], strong=[len(zones)])


def zone_table(design: Design) -> Table:
    needed = design.demand
    lines = [
        [
            each.zone.name.title(),
            *(number(v) for v in (each.zone.difference, each.coefficient)),
            *(number(v) for v in (each.overall_coefficient, each.area)),
        ]
        for each in needed.zones
    ]
    header = ["Zone", "Mean difference\nK", "Refrigerant coefficient\nW/(m² K)"]
    header += ["Overall coefficient\nW/(m² K)", "Required area\nm²"]
    notes = []
    if design.service.superheat:
        how = {0.0: "wholly wet", 1.0: "wholly dry"}.get(needed.dry_share)
        why = (
            "from its wall temperature" if design.case.desuperheating == "wall" else "as specified"
        )
        notes.append(
            f"The desuperheating zone is {how or f'{percent(needed.dry_share)} dry'}, {why}. A wet "
            "wall is below the dew point, and condenses even superheated vapour."
        )
    if design.unit.passes > 1:
        notes.append(f"The differences allow for the {design.unit.passes} passes.")
    return Table(header, lines, f"Zone by zone, by {method_label(design.method.name)}.", notes)


def sources_table(case: CondenserCase) -> Table:
    used = {"shell": [("Shell, single phase", BELL_DELAWARE), ("In the tubes", TUBE_VALIDITY)]}
    used["plate"] = [("Plates, single phase", MARTIN.validity)]
    lines = [
        [label, validity.source, str(validity)]
        for name in case.units
        for label, validity in (
            *((method_label(m), c.validity) for m, c in LAWS[name].items()),
            *used[name],
        )
    ]
    note = "A blend’s glide adds the resistance of Silver, Bell and Ghaly to every condensing film."
    return Table(["Model", "Source", "Range"], lines, notes=[note])


def _envelope(design: Design) -> str:
    unit = design.unit
    if isinstance(unit, PlateCondenser):
        return " × ".join(f"{1e3 * size:.0f}" for size in unit.envelope) + " mm"
    passes = f"{unit.passes} pass{'es' * (unit.passes > 1)}"
    return f"bore {mm(unit.shell.sheet.shell_diameter)}, {passes}, {unit.shell.baffles} baffles"


def _span(ends: tuple[float, ...]) -> str:
    return " → ".join(QUANTITIES["temperature"].shown[0].digits(t) for t in ends)

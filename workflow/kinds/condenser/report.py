"""A condenser's report: the units side by side, the zones, and each unit by every method."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.comparison import comparison_plot, comparison_table, spread, stated
from hxflow.postproc.report.content import Block, Check, Headline, Report, Section, Text
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.quantities import QUANTITIES, listed, number, percent, show
from hxflow.postproc.results.table import SOLVERS, Row, method_label, method_phrase, select
from hxflow.solvers.analytical.condenser.shell import ShellCondenser
from hxflow.solvers.analytical.condenser.zones import Service, mean_difference
from hxflow.workflow.kinds.condenser import cfd as coolant_cfd
from hxflow.workflow.kinds.condenser import tables
from hxflow.workflow.kinds.condenser.checks import (
    TITLES,
    condenser_checks,
    shortfalls,
)
from hxflow.workflow.kinds.condenser.figures import temperature_plot, tube_sheet_drawing
from hxflow.workflow.kinds.condenser.rating import Design, main_design, resized
from hxflow.workflow.kinds.condenser.schema import CondenserCase
from hxflow.workflow.kinds.condenser.validate import service_of
from hxflow.workflow.kinds.plate_channel.core_flow import CoreFlow
from hxflow.workflow.kinds.plate_channel.envelope import envelope_check, widening_for
from hxflow.workflow.kinds.plate_channel.report import resolved_section

_BOUNDS = "“Wet” and “dry” take the whole desuperheating zone as condensing, or as vapour alone."
_NOUNS = {"shell": "shell", "plate": "pack"}


def condenser_report(
    case: CondenserCase, rows: Sequence[Row], runs: Sequence[Run], folder: Path
) -> Report:
    service = service_of(case)
    best = {name: main_design(case, name, service) for name in case.units}
    parts, own = {run.part: run for run in runs}, [r for r in runs if r.part == coolant_cfd.PART]
    flows = [coolant_cfd.core_flow(best["plate"], parts | {run.part: run}) for run in own]
    checks = [check for flow in flows for check in _cfd_checks(best["plate"], flow, rows)]
    leader = lead(rows)
    for flow in (flow for flow in flows if flow.run.method == leader.method):
        best["plate"] = coolant_cfd.solved_design(best["plate"], flow)
    larger = {name: resized(design) for name, design in best.items()}
    columns = []
    for name, design in best.items():
        columns += [(f"{TITLES[name]}, {'sized' if case.sized(name) else 'as given'}", design)]
        columns += [(f"{TITLES[name]}, sized", other) for other in [larger[name]] if other]

    sentences = [_verdict(_deciding(design), larger[name]) for name, design in best.items()]
    if len(best) == 2:
        sentences += _comparison(*(larger[name] or design for name, design in best.items()))
    diagram = temperature_plot(service, case.refrigerant.fluid, folder / "temperatures.svg")
    return Report(
        subtitle=_subtitle(case, service),
        answer=" ".join([*sentences, *leader.sentences]),
        headlines=[
            _difference(service),
            *(h for name, d in best.items() for h in _headlines(d, larger[name], rows)),
        ],
        checks=[*condenser_checks(list(best.values()), rows), *checks],
        sections=[
            Section("Side by side" if columns[1:] else "The unit", [tables.units_table(columns)]),
            Section("Temperatures and zones", [diagram, tables.balance_table(service)]),
            *(_unit_section(design, rows, folder) for design in best.values()),
            *resolved_section([(run, flows[0].plate) for run in runs], flows),
            Section("Models and sources", [tables.sources_table(case)], folded=True),
        ],
    )


def _subtitle(case: CondenserCase, service: Service) -> str:
    coolant = case.coolant.fluid if isinstance(case.coolant.fluid, str) else "the coolant"
    ends = (service.coolant.temperature, service.coolant_outlet, service.saturation.temperature)
    inlet, outlet, condensing = (show("temperature", t, 3) for t in ends)
    return (
        f"{show('duty', service.duty)} from {case.refrigerant.fluid} condensing at {condensing}, "
        f"to heat {coolant} from {inlet} to {outlet}."
    )


def _deciding(design: Design) -> Design:
    """The rating that the answer names: the CFD's, or else the weakest of those trusted."""
    return design if design.method.name in SOLVERS else design.weakest


def _verdict(design: Design, larger: Design | None) -> str:
    noun, size = _NOUNS[design.name], tables.size_text(design)
    by = f"According to {method_phrase(design.method.name)}"
    if isinstance(design.unit, ShellCondenser) and design.case.sized(design.name):
        size += f" in a bore of {show('length', design.unit.shell.sheet.shell_diameter)}"
    if design.is_throttled:
        return f"{by}, the refrigerant loses too much pressure to condense in the {noun} of {size}."
    if misses := shortfalls(design):
        remedy = f": the duty requires {tables.size_text(larger)}" if larger else ""
        if larger and (other := _deciding(larger).method.name) != design.method.name:
            remedy += f" by {method_phrase(other)}"
        return f"{by}, the {noun} of {size} {listed(misses)}{remedy}."
    if design.case.sized(design.name):
        return f"{by}, the {noun} needs {size}."
    return f"{by}, the {noun} of {size} meets the duty with a margin of {percent(design.margin)}."


def _comparison(shell: Design, pack: Design) -> list[str]:
    if any(design.is_throttled or design.margin < design.case.margin for design in (shell, pack)):
        return []
    drops = [d.unit.coolant_drops(d.service)["pressure_drop"] for d in (pack, shell)]
    unit = QUANTITIES["pressure_drop"].unit_for(drops)
    return [
        f"Sized for the duty, the pack takes {percent(pack.unit.volume / shell.unit.volume)} of "
        f"the shell’s outer volume and {percent(pack.unit.area / shell.unit.area)} of its area, "
        "and its coolant pressure drop is "
        f"{' against '.join(unit.format(drop, 3) for drop in drops)}."
    ]


def _difference(service: Service) -> Headline:
    value = f"{number(mean_difference(service.zones()))} K"
    detail = f"Weighted over the zones\nPinch {number(service.pinch()[0], 3)} K"
    return Headline("Mean ΔT", value, detail)


def _headlines(design: Design, larger: Design | None, rows: Sequence[Row]) -> list[Headline]:
    name, by = _NOUNS[design.name].title(), method_label(design.method.name)
    areas = select(rows, part=design.name, quantity="required_area")
    band, own = spread(areas) or (), select(areas, method=design.method.name)
    needed = stated(own[0]) if own else show("required_area", design.demand.area, 3)
    ends = " to ".join(dict.fromkeys(number(area, 3) for area in band))
    has = f"{'given' if larger else 'installed'} {show('required_area', design.unit.area, 3)}"
    detail = f"{by}; {has}\nCorrelations {ends} m²"
    size, basis = tables.size_text(larger or design, between="×"), "As given"
    if larger or design.case.sized(design.name):
        deciding = _deciding(larger or design)
        basis = f"Sized by {method_label(deciding.method.name)}"
        basis += ", outside its range" * bool(deciding.outside)
    if larger:
        basis += f"\nGiven: {tables.size_text(design, between='×')}, too small"
    return [
        Headline(f"{name} needed" if larger else name, size, basis),
        Headline(f"{name}: required area", needed, detail),
    ]


def _unit_section(design: Design, rows: Sequence[Row], folder: Path) -> Section:
    name, sized = design.name, design.case.sized(design.name)
    own = [
        replace(row, part=row.part.partition(".")[2] or "all")
        for row in rows
        if row.part.partition(".")[0] == name
    ]
    film, area = ("condensing", "heat_transfer_coefficient"), ("all", "required_area")
    bounds = [("all", "required_area_wet"), ("all", "required_area_dry")]
    thermal = [
        *[("all", sized or "")] * bool(sized),
        ("all", "area_margin"),
        film,
        area,
        *bounds * bool(design.service.superheat),
    ]
    flow = [("coolant", q) for q in ("reynolds", "heat_transfer_coefficient", "pressure_drop")]
    flow += [("refrigerant", q) for q in ("pressure_drop", "vapour_pressure_drop")]
    main = next(row.method for row in own if row.is_model)
    streams = [row for row in own if row.method == main or not row.is_model]
    methods = comparison_table(own, thermal, "The condensing correlations compared")
    notes = [_BOUNDS] * bool(design.service.superheat)
    blocks: list[Block] = [
        replace(methods, notes=[*notes, *methods.notes]),
        comparison_plot(own, [film, area], folder / f"{name}.svg"),
        tables.zone_table(design),
        comparison_table(streams, flow, "The two streams."),
    ]
    if isinstance(design.unit, ShellCondenser):
        blocks.append(tube_sheet_drawing(design.unit, folder / "tube-sheet.svg"))
    elif design.case.cfd:
        text = (
            "CFD solves the coolant alone, between walls at one temperature. Its friction factor "
            "and Nusselt number take the place of Martin’s in the CFD’s rating, and the condensing "
            "film still comes from a correlation."
        )
        blocks.insert(0, Text(text))
    return Section(TITLES[name], blocks)


def _cfd_checks(design: Design, flow: CoreFlow, rows: Sequence[Row]) -> list[Check]:
    _, at = coolant_cfd.channel_of(design)
    agreement = envelope_check(
        flow.run.label, at, flow.best.friction, flow.best.nusselt, widening_for(flow.is_resolved)
    )
    return [agreement, *flow.reported_checks(design.case.settings.for_plate, at, rows)]

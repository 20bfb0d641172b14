"""A steam heater's report: whether the coil meets its target, which one would, and its plant."""

from collections.abc import Sequence
from pathlib import Path

from hxflow.geometry.coil.dimensions import Coil
from hxflow.geometry.lengths import mm
from hxflow.postproc.fields.fin_cell import fin_performance
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.comparison import (
    comparison_plot,
    comparison_table,
    headline,
    spread,
    stated_by,
)
from hxflow.postproc.report.content import Block, Headline, Report, Section, Table, Text
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.postproc.results.table import Row, method_label, method_phrase, select
from hxflow.solvers.analytical.steam_heater.coil import AIR_LAWS, Method, at_load, rate
from hxflow.solvers.analytical.steam_heater.lines import KVS
from hxflow.solvers.correlations.condensation_tube import IN_TUBES
from hxflow.solvers.correlations.tube_bank import FINNED_DROP, fin_efficiency
from hxflow.workflow.kinds.steam_heater import cfd as fin_cfd
from hxflow.workflow.kinds.steam_heater import plant_sections
from hxflow.workflow.kinds.steam_heater.checks import heater_checks
from hxflow.workflow.kinds.steam_heater.figures import fin_map
from hxflow.workflow.kinds.steam_heater.rating import Design

_POOR_FIN = 0.4
_OTHER_FLOW = 1.1
_LAYERS = {"air": "air and fins", "wall": "tubes’ wall", "steam": "condensate"}


def heater_report(design: Design, rows: Sequence[Row], runs: Sequence[Run], folder: Path) -> Report:
    plant, main = design.plant, design.methods[0]
    leader = lead(rows)
    best = next((fin_cfd.solved_method(design, r) for r in runs if r.method == leader.method), main)
    sections = [
        _comparison(design, rows, folder),
        *_sizing(design),
        *_cell(design, runs, folder),
        plant_sections.piping_section(plant, folder),
        *plant_sections.strength_sections(plant),
        *_cost(design),
        _sources(design),
    ]
    return Report(
        subtitle=_subtitle(design),
        answer=" ".join([_answer(design, best, rows), *leader.sentences]),
        headlines=_headlines(design, best, rows),
        checks=heater_checks(design, best, rows),
        sections=sections,
    )


def _subtitle(design: Design) -> str:
    heating, steam = design.heating, design.heating.steam
    humidity = design.case.air.state("air").humidity_ratio
    return (
        f"{show('mass_flow', heating.mass_flow, 3)} of air at "
        f"{show('temperature', heating.temperature, 3)}"
        f"{f' with {number(1e3 * humidity, 3)} g/kg of water' * bool(humidity)}, heated by steam "
        f"at {show('pressure', steam.pressure, 3)} absolute and "
        f"{show('temperature', steam.temperature)}."
    )


def _pattern(coil: Coil) -> str:
    rows = f"{coil.rows} row{'s' * (coil.rows > 1)}"
    return f"{coil.all_tubes} tubes in {rows} at a pitch of {mm(round(coil.transverse_pitch, 4))}"


def _answer(design: Design, best: Method, rows: Sequence[Row]) -> str:
    rating, target = rate(design.coil, design.heating, best), design.target
    sentences = [f"The target requires {_pattern(design.coil)}."] * design.case.is_sized
    if deeper := design.deepened(best):
        sentences = [
            f"With the CFD’s coefficient, the target requires {_pattern(deeper)}. The results are "
            f"for the coil that the correlations chose, which has {design.coil.rows}"
            f" row{'s' * (design.coil.rows > 1)}."
        ]
    if target and rating.load.duty < target.duty:
        sentences.append(f"This coil cannot meet its {show('duty', target.duty)}.")
    results = (("all", "duty"), ("air", "outlet_temperature"), ("air", "pressure_drop"))
    duty, outlet, drop = (stated_by(rows, best.name, result) for result in results)
    sentences.append(
        f"According to {method_phrase(best.name)}, the coil delivers {duty} and heats the air to "
        f"{outlet}, with a pressure drop of {drop}."
    )
    if target and rating.load.duty >= target.duty:
        sentences.append(f"That meets the required {show('duty', target.duty)}.")
    elif (band := spread(select(rows, part="all", quantity="duty"))) and band[0] < band[1]:
        sentences.append(f"The models give {' to '.join(show('duty', end, 3) for end in band)}.")
    if rating.fin_efficiency < _POOR_FIN:
        sentences.append(
            f"Its fins extend so far from the tubes that the fin efficiency is only "
            f"{percent(rating.fin_efficiency)}."
        )
    if not design.meets(design.methods[0]):
        proposal = design.candidates[0].rating.coil if design.candidates else None
        sentences.append(
            f"{_pattern(proposal)} would meet the target."
            if proposal
            else "No pattern of these tubes and fins meets the target in this duct."
        )
    return " ".join(sentences)


def _headlines(design: Design, best: Method, rows: Sequence[Row]) -> list[Headline]:
    plant, size = design.plant, design.plant.valve_size
    chosen = f"DN {size}, Kvs {KVS[size]:g}" if size else "several in parallel"
    chosen += f"\nFor {number(3600 * plant.flow)} kg/h"
    condensed = rate(design.coil, design.heating, best).load.steam_flow
    if plant.flow > _OTHER_FLOW * condensed:
        chosen += f", {number(plant.flow / condensed, 2)} times this coil’s steam"
    return [
        headline(rows, "all", "duty"),
        headline(rows, "air", "outlet_temperature", "Air outlet"),
        headline(rows, "air", "pressure_drop", "Air pressure drop"),
        headline(rows, "all", "fin_efficiency"),
        Headline("Valve Kv", f"{number(plant.kv, 3)} m³/h", chosen),
    ]


def _comparison(design: Design, rows: Sequence[Row], folder: Path) -> Section:
    rating, coil, film = design.rating, design.coil, "heat_transfer_coefficient"
    total = sum(rating.resistances.values())
    shares = [
        f"{percent(r / total)} in the {_LAYERS[name]}" for name, r in rating.resistances.items()
    ]
    text = (
        f"{_pattern(coil)}, with {show('required_area', coil.surface.area)} of outside area, are "
        f"rated by effectiveness and NTU with the valve fully open. By "
        f"{method_label(rating.method.name)} the thermal resistance is {listed(shares)}."
    )
    duty, drop, efficiency = ("all", "duty"), ("air", "pressure_drop"), ("all", "fin_efficiency")
    columns = [duty, ("air", "outlet_temperature"), ("all", "conductance"), ("air", film)]
    columns += [efficiency, ("steam", film), drop]
    blocks: list[Block] = [
        Text(text),
        comparison_table(rows, columns),
        comparison_plot(rows, [duty, efficiency, drop], folder / "comparison.svg"),
    ]
    return Section("The methods compared", blocks)


def _sizing(design: Design) -> list[Section]:
    case = design.case
    if not (case.is_sized or not design.meets(design.methods[0])) or not design.candidates:
        return []
    best, lines = design.candidates[0], []
    ordered = sorted(design.candidates, key=lambda each: each.rating.coil.transverse_pitch)
    for candidate in ordered:
        rating, coil = candidate.full, candidate.full.coil
        lines.append(
            [
                f"{1e3 * coil.transverse_pitch:.1f} × {1e3 * coil.longitudinal_pitch:.1f}",
                f"{coil.columns} × {coil.rows}",
                str(coil.all_tubes),
                f"{1e3 * coil.depth:.0f}",
                number(1e3 * coil.metal_volume, 3),
                percent(rating.fin_efficiency),
                show("duty", rating.load.duty),
                show("pressure_drop", rating.drop.pressure, 3),
                method_label(rating.method.name) + "\nextrapolated" * bool(rating.outside),
            ]
        )
    header = ["Pitches\nmm", "Columns × rows\nof a pack", "Tubes", "Depth\nmm", "Metal\nlitres"]
    header += ["Fin efficiency", "Duty", "Pressure drop", "Correlation"]
    why = "has the least metal" + " within the limit on pressure drop" * bool(
        case.air.max_pressure_drop
    )
    why = why if best.within_drop else "has the lowest pressure drop, but exceeds the limit"
    text = (
        "With the same tubes, fin sheet and duct, each line has the fewest rows that meet the "
        "target by every correlation that is in range, or by the one that the case names."
    )
    text += f" The marked one {why}." * (len(lines) > 1)
    if not case.is_sized:
        text += " For its full rating, run the case without its tube pattern and the fins’ depth."
    faint = [place for place, each in enumerate(ordered) if not each.within_drop]
    table = Table(header, lines, strong=[ordered.index(best)], faint=faint)
    return [
        Section("Sizing" if case.is_sized else "A coil that meets the target", [Text(text), table])
    ]


def _cell(design: Design, runs: Sequence[Run], folder: Path) -> list[Section]:
    coil, blocks = design.coil, list[Block]()
    fins = coil.surface.fins
    assert fins
    for run in runs:
        solved = fin_performance(coil.cell, run)
        annular = fin_efficiency(coil.diameter, fins, solved.coefficient)
        text = (
            f"{run.label}: the mean coefficient is "
            f"{show('heat_transfer_coefficient', solved.coefficient, 3)}, and the fin efficiency "
            f"is {percent(solved.fin_efficiency)}. At that coefficient an annular fin "
            f"of equal area would have {percent(annular)}; it leaves out the plate’s shape, the "
            "uneven coefficient and the tubes’ warm wakes."
        )
        blocks += [Text(text), fin_map(coil.cell, run, folder / f"fin-{run.method}.png")]
    text = (
        f"CFD solves the air and the conduction in the fin together, through all {coil.rows} rows, "
        f"between symmetry planes. The tubes are evenly spaced, "
        f"{mm(round(coil.cell.transverse_pitch, 4))} apart, so that each has as much fin as in the "
        f"coil, and their surface is at {show('temperature', design.rating.root_temperature, 3)}. "
        "The cell’s coefficient, fin efficiency and pressure drop then rate the coil. A porous "
        "zone behind the fin damps the wakes: its loss is in the maps, but not in the results. "
        "Any narrowing from the duct into the packs is left out."
    )
    return [Section("The fin by CFD", [Text(text), *blocks])] if runs else []


def _cost(design: Design) -> list[Section]:
    cost, main = design.case.cost, design.methods[0]
    if not cost:
        return []
    rating, which = at_load(design.coil, design.load, main), "this coil"
    if (design.margin(main) or 0.0) < 0:
        if not design.candidates:
            return []
        rating, which = design.candidates[0].rating, "the coil that meets the target"
    steam, fan = design.annual_cost(rating)
    energies = (design.load.duty * cost.hours, design.fan_power(rating) * cost.hours)
    lines = [
        ["Steam", number(energies[0] / 1e6), number(steam, 1)],
        [
            "Fan",
            number(energies[1] / 1e6),
            number(fan, 1) if cost.electricity_price else "–",
        ],
        ["Total", "", number(steam + fan, 1)],
    ]
    header = ["", "Energy\nMWh a year", f"Cost\n{cost.steam_price.currency} a year"]
    caption = f"{show('duty', design.load.duty)} for {cost.hours:g} hours, with {which}."
    note = "Costs are comparable only at equal duty: a coil that delivers less heat saves nothing."
    note += " Electricity has no price here, so the total is the steam’s." * (
        not cost.electricity_price
    )
    return [Section("Annual cost", [Table(header, lines, caption, [note], strong=[2])])]


def _sources(design: Design) -> Section:
    laws = {method_label(name): law.validity for name, law in AIR_LAWS.items()}
    laws["ESDU’s pressure drop"] = FINNED_DROP.validity
    laws["Condensation"] = IN_TUBES[design.heating.condensation].validity
    lines = [[name, validity.source, str(validity)] for name, validity in laws.items()]
    note = (
        "Wang-Chi and Gray-Webb are for plate fins. The others are for annular fins, and take "
        "ESDU’s pressure drop. All take the efficiency of an annular fin of equal area, in perfect "
        "contact with its tube."
    )
    table = Table(["Model", "Source", "Range"], lines, notes=[note])
    return Section("Models and sources", [table], folded=True)

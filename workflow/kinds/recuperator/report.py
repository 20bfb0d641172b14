"""One operating point's report."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hxflow.geometry.recuperator.dimensions import SIDES
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.comparison import comparison_table, stated, stated_by
from hxflow.postproc.report.content import Block, Headline, Report, Section, Table, Text
from hxflow.postproc.report.hx_chart import hx_chart
from hxflow.postproc.results.leading import distrusted, lead
from hxflow.postproc.results.quantities import QUANTITIES, Unit, listed, number, percent, show
from hxflow.postproc.results.table import SOLVERS, Row, method_label, select, values_of
from hxflow.solvers.analytical.recuperator.annual import powers
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.solvers.properties.humid_air import AirState
from hxflow.workflow.case.prices import KWH
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.kinds.recuperator.annual import read_weather
from hxflow.workflow.kinds.recuperator.checks import (
    best_rating,
    by_trust,
    recuperator_checks,
    source,
)
from hxflow.workflow.kinds.recuperator.figures import plate_map, year_plot
from hxflow.workflow.kinds.recuperator.fits import EFFICIENCY, FIT
from hxflow.workflow.kinds.recuperator.rating import AS_GIVEN, NETWORK
from hxflow.workflow.kinds.recuperator.results import key_results
from hxflow.workflow.kinds.recuperator.rig import Readings
from hxflow.workflow.kinds.recuperator.schema import Annual, RecuperatorCase

_ANNUAL = ("annual_heat", "annual_preheat", "annual_fan_energy", "annual_saving", "payback_time")
_HOURLY = Unit("m³/h", 1 / 3600)
_FLOW_MODELS = {
    "laminar": ", as laminar flow",
    "sst": ", with the k-ω SST model",
    "k-epsilon": ", with the realizable k-ε model",
}
_PRICED = "In the prices’ currency"
_MORE = ("enthalpy_efficiency", "humidity_efficiency", "heat_per_fan_power", "conductance", "ntu")


def recuperator_report(
    case: RecuperatorCase, rows: Sequence[Row], runs: Sequence[Run], folder: Path
) -> Report:
    method, rated, exchanger = best_rating(case, rows)
    results = key_results(case)
    sections = [
        _results(case, rows, runs),
        _states(case, rows, folder),
        _plate(exchanger, rows, method, folder),
        *_year(case, exchanger, rows, method, folder),
    ]
    hidden = ["outlet_temperature"] + ["pressure_drop"] * (not exchanger.pack and method == NETWORK)
    shown = [result for result in results if result.quantity not in hidden]
    shown += [Result("all", "annual_saving"), Result("all", "payback_time")][: 6 - len(shown)]
    return Report(
        subtitle=_subtitle(case),
        answer=_answer(case, rows, rated),
        headlines=[_headline(rows, result) for result in shown if by_trust(rows, result)],
        checks=recuperator_checks(case, rows),
        sections=sections,
    )


def _subtitle(case: RecuperatorCase) -> str:
    layout, pack = case.geometry.layout, case.geometry.pack
    if pack is None:
        return f"A {layout} air-to-air recuperator of given performance"
    return (
        f"A {layout} air-to-air recuperator: 2 × {pack.channels} channels between "
        f"{'corrugated' if pack.foil.ridges else 'flat'} foils at a pitch of "
        f"{1e3 * pack.foil.pitch:.3g} mm"
    )


def _shown(row: Row) -> str:
    if row.quantity == "volume_flow":
        return _HOURLY.format(row.value, 3)
    return show(row.quantity, row.value, 3)


def _headline(rows: Sequence[Row], result: Result) -> Headline:
    (best, *others), faults = by_trust(rows, result), distrusted(rows)
    label = QUANTITIES[best.quantity].label + ("" if best.part == "all" else f", {best.part}")
    details = [_PRICED if best.quantity == "annual_saving" else method_label(best.method)]
    details += [
        f"{method_label(row.method)} {_shown(row)}" + ", not trusted" * (row.method in faults)
        for place, row in enumerate(others)
        if place < 3 or row.method in faults
    ]
    value = stated(best, _HOURLY if best.quantity == "volume_flow" else None)
    return Headline(label, value, "\n".join(details), best.method in faults)


def _answer(case: RecuperatorCase, rows: Sequence[Row], rated: Readings) -> str:
    drops = [
        ranked[0] for side in SIDES if (ranked := by_trust(rows, Result(side, "pressure_drop")))
    ]
    drops = [row for row in drops if not row.has(AS_GIVEN.code)]
    losses = listed([f"{stated(row)} on the {row.part} side" for row in drops])
    sentences = []
    if efficiencies := by_trust(rows, EFFICIENCY):
        best = efficiencies[0]
        own = values_of(rows, best.method)
        sentences.append(f"The temperature efficiency is {stated(best)} {source(best.method)}")
        if ("supply", "outlet_temperature") in own:
            ends = (
                show("temperature", own["supply", f"{e}let_temperature"], 3) for e in ("in", "out")
            )
            duty = stated_by(rows, best.method, ("all", "duty"))
            sentences[0] += f": {duty} brings the supply air from {' to '.join(ends)}"
    if drops:
        sentences.append(f"The pressure drop is {losses}")
        if not efficiencies or drops[0].method != efficiencies[0].method:
            sentences[-1] += f", {source(drops[0].method)}"
    if water := rated.get(("all", "condensate_flow")):
        sentences.append(f"{show('condensate_flow', water, 2)} of water condenses")
        if frozen := rated["all", "frost_share"]:
            sentences[-1] += f", and {percent(frozen)} of the plate will frost"
    solved = [row for row in efficiencies if row.method in SOLVERS - distrusted(rows).keys()]
    if solved and efficiencies[0].method not in SOLVERS:
        gap = 100 * (solved[0].value - efficiencies[0].value)
        sentences.append(
            f"CFD{' of a stand-in shape' * case.geometry.stand_in} gives {stated(solved[0])}, "
            f"{abs(gap):.1f} points {'more' if gap > 0 else 'less'}"
        )
    main = EFFICIENCY if efficiencies else Result("supply", "pressure_drop")
    choice = lead(rows, main, calibrated=FIT).sentences
    return " ".join([*(f"{sentence}." for sentence in sentences), *choice])


def _results(case: RecuperatorCase, rows: Sequence[Row], runs: Sequence[Run]) -> Section:
    columns = [result for result in key_results(case) if result.quantity not in _ANNUAL]
    methods = {row.method for row in rows}
    given = "the conductance that was given" if case.ua or case.dry_efficiency else "flat gaps"
    flow = _FLOW_MODELS.get(runs[0].problem.turbulence, "") if runs else ""
    legend = {
        "fit": "The fit uses curves through all the measured points.",
        **dict.fromkeys(
            SOLVERS, f"The CFD solves one channel of each stream with their foils{flow}."
        ),
        NETWORK: f"The network model follows both streams cell by cell, with {given}.",
        "ntu": "ε-NTU is the closed form for dry air.",
    }
    blocks: list[Block] = [
        comparison_table(rows, columns, "Every method at the case’s operating point"),
        Text(" ".join(dict.fromkeys(legend[method] for method in legend if method in methods))),
    ]
    if select(rows, quantity=EFFICIENCY.quantity):
        more = [
            name for name in _MORE if any(abs(r.value) > 0.05 for r in select(rows, quantity=name))
        ]
        table = comparison_table(rows, [("all", name) for name in more], "Further figures")
        note = "The fan power is that of ideal fans, for the pack’s loss alone."
        blocks.append(
            replace(table, notes=[*table.notes, *[note] * ("heat_per_fan_power" in more)])
        )
    return Section("Results", blocks)


def _states(case: RecuperatorCase, rows: Sequence[Row], folder: Path) -> Section:
    ranked = [by_trust(rows, Result(side, "outlet_humidity_ratio")) for side in SIDES]
    method = next(r.method for r in ranked[0] if any(o.method == r.method for o in ranked[1]))
    own, changes, lines = values_of(rows, method), {}, []
    for side in SIDES:
        inlet = case.stream(side).state(side)
        leaving = own[side, "outlet_temperature"], own[side, "outlet_humidity_ratio"]
        changes[f"{side.title()} air"] = inlet, (outlet := AirState(*leaving, inlet.pressure))
        dry_flow = own[side, "mass_flow"] / (1 + inlet.humidity_ratio)
        for end, state in (("in", inlet), ("out", outlet)):
            values = [
                f"{state.temperature - ZERO_CELSIUS:z.2f}",
                f"{100 * state.relative_humidity:.1f}",
                f"{1e3 * state.humidity_ratio:.2f}",
                f"{state.enthalpy / 1e3:z.2f}",
                f"{state.dew_point - ZERO_CELSIUS:z.1f}" if state.humidity_ratio else "–",
                f"{state.wet_bulb - ZERO_CELSIUS:z.1f}",
                f"{state.density:.3f}",
                number(3600 * dry_flow * (1 + state.humidity_ratio) / state.density),
            ]
            lines.append([f"{side.title()} {end}", *(text.replace("-", "−") for text in values)])
    header = [
        *("Air", "Temperature\n°C", "Relative humidity\n%", "Humidity ratio\ng/kg"),
        *("Enthalpy\nkJ/kg", "Dew point\n°C", "Wet bulb\n°C", "Density\nkg/m³", "Flow\nm³/h"),
    ]
    note = "Humidity ratio and enthalpy are per kg of dry air. Below 0 °C, saturation is over ice."
    table = Table(header, lines, f"The four states, {source(method)}", [note])
    chart = hx_chart(folder / "hx-chart.svg", changes, "From each inlet to its outlet.")
    return Section("Air states", [table, chart])


def _plate(exchanger: Recuperator, rows: Sequence[Row], method: str, folder: Path) -> Section:
    blocks: list[Block] = []
    if select(rows, quantity=EFFICIENCY.quantity):
        basis = "" if method == NETWORK else f", with the conductance obtained {source(method)}"
        caption = f"The plate’s temperature in the network’s cells{basis}."
        blocks.append(plate_map(exchanger, folder / "plate.svg", caption))
    if pack := exchanger.pack:
        names = ("reynolds", "friction_factor", "nusselt")
        diameter = show("length", pack.foil.hydraulic_diameter, 3)
        caption = f"In the core, on a hydraulic diameter of {diameter} and the developed area"
        blocks.append(comparison_table(rows, [(s, name) for s in SIDES for name in names], caption))
    return Section("The plate", blocks or [Text("No heat passes through it.")])


def _year(
    case: RecuperatorCase, exchanger: Recuperator, rows: Sequence[Row], method: str, folder: Path
) -> list[Section]:
    if (annual := case.annual) is None:
        return []
    weather, rated = read_weather(annual.weather), values_of(rows, method)
    efficiency, limit = exchanger.dry_efficiency, rated.get(("all", "frost_limit"))
    heat = powers(weather, exchanger, limit, annual.heating_below)
    origin = "as given" if case.dry_efficiency and method == NETWORK else source(method)
    text = (
        f"The unit runs for {annual.running * weather.hours.sum():.0f} hours at its dry efficiency "
        f"of {show(EFFICIENCY.quantity, efficiency, 3)}, {origin}; what condensation adds "
        f"is not counted. The fans are {100 * annual.fan_efficiency:g} % efficient."
    )
    if limit and heat.preheat.any():
        cold = annual.running * weather.hours[heat.preheat > 0].sum()
        text += (
            f" For {cold:.0f} hours the outdoor air is below the frost limit of "
            f"{show('temperature', limit, 2)}, and is heated to it electrically."
        )
    table = comparison_table(rows, [("all", name) for name in _ANNUAL], "The annual balance")
    picture = year_plot(weather, heat, annual.running, folder / "year.svg")
    return [Section("Annual saving", [Text(text), table, *_money(annual, rated, method), picture])]


def _money(annual: Annual, rated: Readings, method: str) -> list[Block]:
    """The terms of the saving, and the payback that follows from it."""
    heat, electricity = annual.heat_price, annual.electricity_price
    if heat is None or electricity is None or ("all", "annual_saving") not in rated:
        return []
    terms = (
        ("Heat recovered", "annual_heat", heat),
        ("Heat from the preheater, which the heating need not supply", "annual_preheat", heat),
        ("Electricity for the preheater", "annual_preheat", -electricity),
        ("Electricity for the fans", "annual_fan_energy", -electricity),
    )
    lines = [
        [label, number(energy, 5), f"{abs(price):.4g}", _amount(energy * price)]
        for label, quantity, price in terms
        if (energy := rated.get(("all", quantity), 0.0) / KWH)
    ]
    saving = rated["all", "annual_saving"]
    lines.append(["Saving in a year", "", "", _amount(saving)])
    header = ["Term", "Energy\nkWh", "Price\nper kWh", "Value"]
    caption = f"The saving {source(method)}, in the prices’ currency"
    blocks: list[Block] = [Table(header, lines, caption, strong=[len(lines) - 1])]
    if investment := annual.investment:
        years, rise = rated.get(("all", "payback_time")), annual.price_rise
        text = f"The investment of {investment:.10g} never pays back."
        if years is not None:
            text = (
                f"The investment of {investment:.10g} is {number(investment / saving, 3)} times "
                "the first year’s saving. Interest is not counted."
            )
        if years is not None and rise:
            text += (
                f" As prices rise by {100 * rise:g} % a year, it pays back in ln(1 + {rise:g} × "
                f"{number(investment / saving, 3)}) / ln({1 + rise:g}) = {number(years, 3)} years."
            )
        blocks.append(Text(text))
    return blocks


def _amount(money: float) -> str:
    return f"{money:z.2f}".replace("-", "−")

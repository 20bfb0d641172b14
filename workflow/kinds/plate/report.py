"""A plate pack's report: the answer, then the methods side by side."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.comparison import (
    comparison_plot,
    comparison_table,
    headline,
    spread,
    stated_by,
)
from hxflow.postproc.report.content import Block, Headline, Report, Section, Text
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.quantities import QUANTITIES, listed, number, show
from hxflow.postproc.results.table import (
    SOLVERS,
    Row,
    method_label,
    method_phrase,
    select,
    values_of,
)
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.correlations.chevron import CORRELATIONS
from hxflow.solvers.correlations.chevron_fit import fitted
from hxflow.solvers.properties.fluids import ConstantFluid
from hxflow.workflow.kinds.plate import cfd_sections, choice, limits, model_sections
from hxflow.workflow.kinds.plate.checks import plate_checks
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.figures import Point, laws_plot, pack_plot
from hxflow.workflow.kinds.plate.limits import DUTY, FEWEST, PLATES, leading_method
from hxflow.workflow.kinds.plate.rating import PACK, phrase_of
from hxflow.workflow.kinds.plate.reduction import FROM_CELLS
from hxflow.workflow.kinds.plate_channel.cells import strip_part
from hxflow.workflow.kinds.plate_channel.envelope import Figure, envelope, widening_for
from hxflow.workflow.kinds.plate_channel.report import resolved_section

_SOURCES = {
    "cell": "CFD solves one period of the pattern for each stream, between walls at one "
    "temperature. Its f and Nu rate the pack as a correlation’s would.",
    "channel": "CFD solves one whole channel of each stream, between walls at one temperature. "
    "On a narrow plate the loss depends on where the contact points lie (geometry.phase). "
    "Its loss from port rim to port rim and its core’s Nu rate the pack.",
    "pair": "CFD solves one hot and one cold channel with their sheets. Their losses from port "
    "rim to port rim and their overall coefficient rate the pack.",
    "pack": "CFD solves each stream’s ports, with the main correlation’s resistance in place of "
    "each channel.",
}
_CORRECTED = "Both are first corrected by a transient, scale-resolving run of a strip of the core."
_EDGES = {
    True: "The cell reaches from the plate’s centre line to its edge, but has no ports.",
    False: "The cell has neither the plate’s edges nor its ports, and both add to a real plate’s "
    "pressure drop. `cfd.edges` includes the edges, and `cfd.domain: channel` includes both.",
}


def plate_report(design: Design, rows: Sequence[Row], runs: Sequence[Run], folder: Path) -> Report:
    solved = cfd_sections.solved_runs(design, runs)
    samples = model_sections.fit_samples(design, rows)
    of_cells = [fitted(samples, {}, FROM_CELLS)] if samples and not design.case.models.fit else []
    correlations, stored = [*design.correlations, *of_cells], rows
    # The runs are of `design`, and the answer is of `selected`. They differ only in a sizing.
    selected, rows = limits.on_one_pack(design, rows, of_cells)
    design = design if runs else selected
    streams = [film.conditions for film in design.rating.films.values()]
    if not (design.rating.heat or samples):
        streams = [at._replace(prandtl=float("nan")) for at in streams]
    best, plate = cfd_sections.best_points(design, solved), design.exchanger.plate
    points = [(run, cfd_sections.point_of(design, run, core, rows)) for run, core in best]
    laws = laws_plot(
        streams,
        [correlation for correlation in correlations if correlation.name not in CORRELATIONS],
        [point for _, point in points],
        folder / "laws.svg",
    )
    checks = cfd_sections.cfd_checks(design, solved, rows)
    sections = [
        _comparison(selected, rows, runs, folder, rerated=rows is not stored),
        Section(
            "Friction and heat transfer",
            [cfd_sections.developed_table(design, rows, correlations, points), laws],
        ),
        *resolved_section(
            [(run, plate.for_side(cfd_sections.side_of(run))) for run in runs],
            cfd_sections.stream_flows(design, solved),
        ),
        *cfd_sections.channel_section(design, solved, folder),
        *cfd_sections.pressure_section(design, solved, rows),
        *choice.limits_section(selected, rows),
        *_channels(selected, rows, folder),
        *model_sections.own_correlation_section(design, samples),
        model_sections.basis_section(selected, correlations),
    ]
    return Report(
        subtitle=_subtitle(design),
        answer=_answer(
            selected,
            rows,
            [p for run, p in points if run.part in SIDES],
            any(run.solution.grids for run in runs),
        ),
        headlines=_headlines(design, rows),
        checks=[*checks, *plate_checks(selected, rows)],
        sections=sections,
    )


def _subtitle(design: Design) -> str:
    pack, plate = design.exchanger, design.exchanger.plate
    second = f"/{plate.second_degrees_from_flow:g}°" if plate.is_mixed else ""
    count = "Sizing of" if design.is_sized else pack.plates
    streams = [
        f"{side} {'fluid' if isinstance(s.medium, ConstantFluid) else s.medium.name} at "
        f"{_volume_flow(s.volume_flow)} and {show('temperature', s.temperature, 3)}"
        for side in SIDES
        for s in [design.case.stream(side)]
    ]
    layout = f"{pack.hot.passes}/{pack.cold.passes} passes (hot/cold)"
    if pack.hot.passes == pack.cold.passes == 1:
        layout = f"one {pack.arrangement} pass"
    return (
        f"{count} {'asymmetric ' * plate.is_asymmetric}chevron plates at "
        f"{plate.degrees_from_flow:g}°{second} from the flow, in {layout} and "
        f"{'counterflow' if pack.counterflow else 'parallel flow'}: {listed(streams)}."
    )


def _volume_flow(flow: float) -> str:
    """As on a liquid's data sheet, where m³/s is not used."""
    return f"{number(3600 * flow, 3)} m³/h" if flow >= 0.005 else show("volume_flow", flow, 3)


def _answer(design: Design, rows: Sequence[Row], points: Sequence[Point], resolved: bool) -> str:
    method = leading_method(rows)
    values = values_of(rows, method)
    drops = [values[side, "pressure_drop"] for side in SIDES]
    unit = QUANTITIES["pressure_drop"].unit_for(drops)
    hot, cold = (stated_by(rows, method, (side, "pressure_drop"), unit) for side in SIDES)
    subject = f"a pack of {values[PLATES]:.0f} plates" if design.is_sized else "the pack"
    duty = values.get(DUTY)
    heat = f"transfers {stated_by(rows, method, DUTY)} and " if duty else ""
    by = phrase_of(method)
    if method in SOLVERS and design.case.cfd and design.case.cfd.domain == "pack":
        by += f" of the ports, with {phrase_of(design.rating.correlation.name)} for the channels"
    sentences = [
        f"By {by}, {subject} {heat}has a pressure drop of {hot} on the hot side and {cold} on the "
        "cold side."
    ]
    if misses := limits.missed(design.case, values):
        sentences.append(f"That misses {listed(misses)}.")
    elif design.limits:
        sentences.append("That meets every limit.")
    if design.limits:
        sentences += limits.shortfall(design.case, rows)
    if design.is_sized and method not in SOLVERS and limits.meets_all(design.case, rows):
        sentences += filter(None, [limits.limiting_sentence(design)])
    sentences += _spread_sentences(design, rows, DUTY if duty else ("hot", "pressure_drop"))
    own = [point for point in points if point.method == method]
    return " ".join(
        [*sentences, *_envelope_warnings(own, widening_for(resolved)), *lead(rows).sentences]
    )


def _spread_sentences(design: Design, rows: Sequence[Row], main: tuple[str, str]) -> Iterator[str]:
    if design.is_sized:
        if (band := limits.models_alone(rows)) and band[0] < band[1]:
            yield f"{limits.alone_clause(band)}."
    elif (band := spread(select(rows, part=main[0], quantity=main[1]))) and band[0] < band[1]:
        ends = " to ".join(show(main[1], end, 3) for end in band)
        yield f"The analytical models give {ends}{' on the hot side' * (main != DUTY)}."


def _envelope_warnings(points: Sequence[Point], widening: float) -> Iterator[str]:
    figures: dict[Figure, tuple[str, str]] = {
        "nusselt": ("Nusselt number", "duty"),
        "friction_factor": ("friction factor", "pressure drop"),
    }
    for figure, (name, result) in figures.items():
        values = [(value, envelope(p.at, figure)) for p in points if (value := p.values[figure])]
        lows = {value < band.low for value, band in values if not band.holds(value, widening)}
        if len(lows) == 1:
            way, bias = ("below", "low") if lows.pop() else ("above", "high")
            yield (
                f"The CFD’s {name} is over {100 * widening:.0f} % {way} the range of the "
                f"correlations, so its {result} may be too {bias}."
            )


def _headlines(design: Design, rows: Sequence[Row]) -> list[Headline]:
    heat = design.exchanger.has_heat
    wanted = [
        *[("all", "duty", "Duty")] * heat,
        *[(side, "outlet_temperature", f"{side.title()} outlet") for side in SIDES] * heat,
        *[(side, "pressure_drop", f"{side.title()} pressure drop") for side in SIDES],
    ]
    method = leading_method(rows)
    headlines = [headline(rows, *each, method=method) for each in wanted]
    return [_plates_headline(design, rows), *headlines] if design.is_sized else headlines


def _plates_headline(design: Design, rows: Sequence[Row]) -> Headline:
    meets, method = limits.meets_all(design.case, rows), leading_method(rows)
    passed = method_label(method) if method in SOLVERS else "Passes every trusted model"
    details = [passed if meets else "Misses a limit"]
    if band := limits.models_alone(rows):
        details.append(f"Models alone {limits.count_range(band)}")
    return Headline("Plates", str(design.exchanger.plates), "\n".join(details), not meets)


def _comparison(
    design: Design, rows: Sequence[Row], runs: Sequence[Run], folder: Path, *, rerated: bool
) -> Section:
    drops = [(side, "pressure_drop") for side in SIDES]
    main = [FEWEST] * design.is_sized + [DUTY] * design.exchanger.has_heat
    thermal = [("all", "overall_coefficient"), *((side, "outlet_temperature") for side in SIDES)]
    text = (
        "Each correlation rates the whole pack by the effectiveness-NTU method. The "
        f"channel-by-channel model takes f and Nu from {phrase_of(design.rating.correlation.name)}."
    )
    if design.is_sized:
        text += f" Every model rates the same pack of {design.exchanger.plates} plates."
        text += "".join(
            f" The results of {method_phrase(row.method, SOLVERS)} are for its own pack of "
            f"{row.value:.0f} plates."
            for row in select(rows, quantity="plates")
            if row.method in SOLVERS and row.value != design.exchanger.plates
        )
    if rerated:
        text += " results.csv has their ratings of the pack that they selected before the CFD."
    present = {row.method for row in select(rows, quantity=FEWEST[1])}
    absent = [method_label(c.name) for c in design.correlations if c.name not in present]
    if design.is_sized and absent:
        text += (
            " A correlation has a plate count of its own only within its range. It must also give "
            "Nu if a duty is required, and f if a pressure drop is limited. That leaves out "
            f"{listed(absent)}."
        )
    if runs and design.case.settings.domain == "cell":
        text = f"{_EDGES[design.case.settings.edges]} {text}"
    if any(run.part == strip_part(side) for run in runs for side in SIDES):
        text = f"{_CORRECTED} {text}"
    blocks: list[Block] = [
        Text(f"{_SOURCES[design.case.settings.domain]} {text}" if runs else text),
        *[Text(cfd_sections.turbulence_sentence(runs))] * bool(runs),
        comparison_table(rows, [*main, *thermal * design.exchanger.has_heat, *drops]),
        comparison_plot(rows, [*main, *drops], folder / "comparison.svg"),
    ]
    return Section("The methods compared", blocks)


def _channels(design: Design, rows: Sequence[Row], folder: Path) -> list[Section]:
    if (picture := pack_plot(rows, folder / "channels.svg")) is None:
        return []
    blocks: list[Block] = [picture]
    heat = design.rating.heat
    for duty in select(rows, method=PACK, quantity="duty") if heat else ():
        change = 100 * (duty.value / heat.duty - 1) if heat else 0.0
        text = (
            f"With its end channels, its uneven flow and its properties changing along the "
            f"length, the pack transfers {show('duty', duty.value)}: {number(abs(change), 2)} % "
            f"{'more' if change > 0 else 'less'} than by the effectiveness-NTU method with the "
            "same correlation."
        )
        blocks.insert(0, Text(text))
    columns = [(side, q) for side in SIDES for q in ("flow_rsd", "port_pressure_drop")]
    methods = {row.method for row in select(rows, quantity="flow_rsd")}
    caption = (
        "RSD is the relative standard deviation of the channels’ flows: their standard deviation "
        "divided by their mean."
    )
    blocks.append(
        comparison_table([row for row in rows if row.method in methods], columns, caption)
    )
    return [Section("Channel by channel", blocks)]

"""A tube bank's report: its duty, its extreme temperatures and limits, and their causes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.comparison import comparison_table, headline, stated, stated_by
from hxflow.postproc.report.content import Block, Headline, Report, Section, Table, Text
from hxflow.postproc.results.leading import best_method, lead
from hxflow.postproc.results.quantities import number, percent
from hxflow.postproc.results.table import (
    MEASURED,
    SOLVERS,
    Row,
    method_label,
    method_phrase,
    select,
)
from hxflow.solvers.analytical.tube_bank.matrix import Circuit
from hxflow.solvers.analytical.tube_bank.rating import Rating, State
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.workflow.kinds.tube_bank.checks import bank_checks
from hxflow.workflow.kinds.tube_bank.description import method_blocks, rating_table, subtitle
from hxflow.workflow.kinds.tube_bank.figures import outlet_plot, profile_plot
from hxflow.workflow.kinds.tube_bank.limits import (
    Extreme,
    critical,
    extremes,
    limits,
    pass_of,
    tubes_beyond,
)
from hxflow.workflow.kinds.tube_bank.maps import inlet_maps, sheet_maps, slice_maps
from hxflow.workflow.kinds.tube_bank.rating import banks, given_sharing, leading_rating
from hxflow.workflow.kinds.tube_bank.results import SIDES, obstacles
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase
from hxflow.workflow.kinds.tube_bank.solved import Solved, solved_sharing

_LEAST_LOSS = 5e-4
_BEYOND = "tubes_beyond_limits"
_WORDS = (
    "Rows are counted along the outside stream, and columns across it. Each tube is cut into "
    "strips along its length, and a node is one strip of one tube. The numbers above a map are the "
    "passes, counted from the inside stream's inlet."
)
_DUCT = (
    "CFD finds how the stream reaches the bundle, which here only resists the flow and takes no "
    "heat. The temperatures below therefore show mixing alone."
)


def bank_report(
    case: TubeBankCase, rows: Sequence[Row], runs: Sequence[Run], folder: Path
) -> Report:
    best, given, rating = best_method(rows), given_sharing(case), leading_rating(case)
    solvers = [method for method in SOLVERS if select(rows, method=method)]
    sharings = {m: solved_sharing(case, given, select(rows, method=m)) for m in solvers}
    sharings[next(iter(banks(case)))] = given
    profiles = {method: sharing.profile(case) for method, sharing in sharings.items()}
    state, circuit = rating.under(profiles[best]), case.geometry.circuit
    worst, bounds = critical(case, state), limits(case)

    maps: list[Block] = [slice_maps(state, worst, bounds, folder / "slice.svg")]
    if circuit.columns > 1 and not state.profile.is_even:
        maps.append(sheet_maps(state, worst, bounds, folder / "bundle.svg"))
    maps += outlet_plot(rows, folder / "outlets.svg")
    uneven = {method: profile for method, profile in profiles.items() if not profile.is_even}
    flows: list[Block] = [
        *profile_plot(uneven, circuit, case.outside.temperature, folder / "profiles.svg"),
        *inlet_maps(state, folder),
    ]
    sections = [
        Section("Extremes", [*_notices(case, rating, state), _extremes(case, rating, state, best)]),
        Section("Maps", [Text(_WORDS), *maps]),
        Section("Flow distribution", [*flows, _evenness(rows, list(uneven))] if uneven else []),
        Section("Rating", [_totals(rows), *rating_table(rating)]),
        Section("Methods", method_blocks(case, rating, given, rows), folded=True),
        *(Section(run.label, [Text(_DUCT)]) for run in runs if run.part == "duct"),
    ]
    return Report(
        subtitle=subtitle(case),
        answer=" ".join([*_answer(case, rating, state, rows), *lead(rows).sentences]),
        headlines=_headlines(case, rating, state, rows),
        checks=bank_checks(case, rows, Solved(rating, sharings[best], state)),
        sections=[section for section in sections if section.blocks],
    )


def limits_report(points: Mapping[str, Sequence[Row]]) -> Report:
    """Name the best point of a study that is within the limits, which a ranking by duty ignores."""
    broken = [
        label
        for label, rows in points.items()
        for row in select(rows, method=best_method(rows), part="all", quantity=_BEYOND)
        if row.value
    ]
    if not broken:
        return Report()
    sound = next((label for label in points if label not in broken), None)
    text = (
        f"At {len(broken)} of the {len(points)} points some tubes violate a limit. The best point "
        f"within the limits is {sound}."
        if sound
        else "At every point some tubes violate a limit."
    )
    return Report(sections=[Section("Limits", [Text(text, "bad")])])


def _answer(case: TubeBankCase, rating: Rating, state: State, rows: Sequence[Row]) -> Iterator[str]:
    duty = f"The bank transfers {stated_by(rows, best_method(rows), ('all', 'duty'))}"
    loss = 1 - state.duty / rating.even_duty if rating.even_duty else 0.0
    if state.profile.is_even:
        yield f"{duty}, if both streams are evenly distributed."
    elif abs(loss) < _LEAST_LOSS:
        yield f"{duty}, as it would with even flow."
    else:
        yield f"{duty}, {percent(abs(loss))} {'less' if loss > 0 else 'more'} than with even flow."
    worst = critical(case, state)
    actual, ideal = (_celsius(worst.value(own)) for own in (state, rating.even))
    contrast = f", where even flow would give {ideal}" * (actual != ideal)
    yield f"The {worst.label.lower()} is at {_stated(worst, state, rows)}{contrast}."
    if bounds := limits(case):
        broken = [_breach(state, extreme, limit) for extreme, limit in bounds.items()]
        yield " ".join(filter(None, broken)) or "Every tube is within the limits."
    for extreme, end in obstacles(rating, state):
        yield f"The {extreme.place} stream changes phase in places, as {end.cause}."


def _stated(extreme: Extreme, state: State, rows: Sequence[Row]) -> str:
    """Its temperature to one decimal, with the best estimate's ± if that has one."""
    part, quantity = extreme.result
    own = select(rows, method=best_method(rows), part=part, quantity=quantity)
    value = _celsius(extreme.value(state))
    if own and own[0].uncertainty:
        return stated(own[0], digits=len(value.partition(".")[0].lstrip("−")) + 1)
    return value


def _breach(state: State, extreme: Extreme, limit: float) -> str:
    flags = tubes_beyond(state, {extreme: limit})
    what = "wall" if extreme.place == "wall" else f"{extreme.place} stream"
    way = "above its upper" if extreme.highest else "below its lower"
    tubes = "every tube" if flags.all() else f"{flags.sum()} of the {flags.size} tubes"
    return f"The {what} is {way} limit of {_celsius(limit)} in {tubes}." * bool(flags.any())


def _notices(case: TubeBankCase, rating: Rating, state: State) -> Iterator[Text]:
    circuit = case.geometry.circuit
    for extreme, limit in limits(case).items():
        if breach := _breach(state, extreme, limit):
            excess = number(extreme.excess(state, limit), 3)
            even = circuit.columns * int(tubes_beyond(rating.even, {extreme: limit}).sum())
            hidden = f" A rating for even flow would find {even or 'no'} such tubes."
            differs = even != tubes_beyond(state, {extreme: limit}).sum()
            text = f"{breach} The worst, by {excess} K, is in {_where(circuit, extreme, state)}."
            yield Text(text + hidden * bool(differs), "bad")
    for extreme, end in obstacles(rating, state):
        yield Text(
            f"The {extreme.place} stream reaches {_celsius(extreme.value(state))} in "
            f"{_where(circuit, extreme, state)}, but {end.cause}. The model is for one phase, so "
            "the temperatures from there on are wrong.",
            "bad",
        )
    if state.profile.is_even and not case.outside.duct:
        yield Text(
            "Both streams are taken as evenly distributed, which gives the mildest extremes. Add a "
            "profile, a manifold or a duct to find the real ones."
        )


def _headlines(
    case: TubeBankCase, rating: Rating, state: State, rows: Sequence[Row]
) -> list[Headline]:
    tiles = [headline(rows, "all", "duty")]
    if (best := best_method(rows)) in SOLVERS:  # which finds the flows, and not the heat
        basis = f"{method_label(next(iter(banks(case))))}, with the flows by {method_phrase(best)}"
        tiles[0] = replace(tiles[0], detail=tiles[0].detail.replace(method_label(best), basis, 1))
    shown = [extreme for extreme in extremes(state) if extreme.place == "wall"]
    for extreme in dict.fromkeys([critical(case, state), *shown]):
        details = [f"Even flow {_celsius(extreme.value(rating.even))}"] * (
            not state.profile.is_even
        )
        details += [f"Limit {_celsius(limit)}"] if (limit := extreme.limit(case)) else []
        tiles.append(Headline(extreme.label, _stated(extreme, state, rows), "\n".join(details)))
    return [*tiles, headline(rows, "inside", "outlet_temperature", "Inside outlet")][:4]


def _extremes(case: TubeBankCase, rating: Rating, state: State, best: str) -> Table:
    circuit, bounds, nodes = case.geometry.circuit, limits(case), state.temperatures
    heated = case.outside.temperature >= case.inside.temperature
    lines, strong = list[list[str]](), list[int]()
    for extreme in extremes(state):
        # A stream's other extreme is its inlet, unless the profile's temperatures vary.
        driven = extreme.highest == (heated == (extreme.place == "inside"))
        varied = extreme.place == "outside" and state.profile.warmer.any()
        if extreme.place == "wall" or driven or varied or extreme in bounds:
            limit = bounds.get(extreme)
            strong += [len(lines)] if limit and extreme.excess(state, limit) > 0 else []
            values = extreme.value(state), extreme.value(rating.even), limit
            lines.append([extreme.label, *map(_degrees, values), _where(circuit, extreme, state)])
    for side in SIDES:
        outlets = (getattr(own, f"{side}_outlet") for own in (nodes, rating.even.temperatures))
        lines.append([f"{side.title()} outlet, mixed", *map(_degrees, outlets), "–", ""])
    header = ["", "Actual flow\n°C", "Even flow\n°C", "Limit\n°C", "Where"]
    kept = [0, 1, *[2] * (not state.profile.is_even), *[3] * bool(bounds), 4]
    notes = [
        "The wall is the metal's outer surface, at the root of any fins. tubes.csv has every tube."
        if "wall" in state.spans
        else "A UA alone gives no wall temperatures. They need models.inside_share or the tubes."
    ]
    caption = "Temperatures" + (f", with the flows by {method_phrase(best)}" * (best in SOLVERS))
    header, *lines = ([line[i] for i in kept] for line in (header, *lines))
    return Table(header, lines, caption, notes, strong)


def _evenness(rows: Sequence[Row], methods: Sequence[str]) -> Table:
    rows = [row for row in rows if row.method in (*methods, MEASURED) and row.value]
    columns = [*((side, "flow_rsd") for side in SIDES), ("all", "duty_loss")]
    columns += [("duct", "pressure_drop"), ("manifold", "pressure_drop")]
    table = comparison_table(rows, columns, "Maldistribution and its effect")
    meanings = [
        "RSD, the relative standard deviation, is the flows' standard deviation over their mean. "
        "Inside the tubes it is that of the worst pass."
    ]
    if select(rows, part="duct"):
        meanings.append(
            "The duct's pressure drop is static, from its inlet to behind the "
            "bundle, so a diffuser's pressure recovery reduces it."
        )
    return replace(table, notes=[*table.notes, *meanings])


def _totals(rows: Sequence[Row]) -> Table:
    columns = [("all", "duty"), ("uniform", "duty"), ("all", "conductance")]
    columns += [(side, name) for name in ("outlet_temperature", "pressure_drop") for side in SIDES]
    table = comparison_table(rows, columns, "The whole bank")
    notes = ["“Uniform” is under even flow, as are the UA and any pressure drops."]
    if any(row.method in SOLVERS for row in rows):
        notes.append("CFD gives only the flows. The main correlation rates the bank under them.")
    return replace(table, notes=[*table.notes, *notes])


def _where(circuit: Circuit, extreme: Extreme, state: State) -> str:
    node = extreme.node(state)
    varies = circuit.columns > 1 and not state.profile.is_even
    own = f" (pass {pass_of(circuit, node.row)})" * (circuit.passes > 1)
    places = [*[f"column {node.column}"] * varies, f"row {node.row}{own}", f"strip {node.strip}"]
    return ", ".join(places)


def _degrees(temperature: float | None) -> str:
    return "–" if temperature is None else f"{temperature - ZERO_CELSIUS:z.1f}".replace("-", "−")


def _celsius(temperature: float) -> str:
    return f"{_degrees(temperature)} °C"

"""The answer for a flow of no particular kind: what passes each opening, plane and wall."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hxflow.postproc.fields.rows import part_of
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.comparison import comparison_table, headline, ranked, stated
from hxflow.postproc.report.content import Block, Picture, Report, Section, Table
from hxflow.postproc.report.plots import method_colour, plain, plot
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.page_units import page_units
from hxflow.postproc.results.quantities import QUANTITIES, listed, show
from hxflow.postproc.results.table import Row, method_label, select

_FLOWS, _DROPS = ("volume_flow", "mass_flow"), ("pressure_drop", "kinematic_pressure_drop")
_OVERALL = (*_FLOWS, *_DROPS, "duty", "outlet_temperature")
_CROSSING = (
    *_FLOWS,
    "flow_share",
    "area",
    "pressure",
    "kinematic_pressure",
    *_DROPS,
    "bulk_temperature",
)
_WALL = ("area", "heat_flow", "temperature", "wall_shear", "kinematic_wall_shear")
_LEAST_SHARE = 0.01
_MOST_NAMED = 4  # outlets, in a sentence
_MOST_LABELLED = 40  # outlets, on an axis


def overview(rows: Sequence[Row], runs: Sequence[Run], folder: Path) -> Report:
    """From the runs' `standard_rows` and `plane_rows`, and any measurements."""
    if not runs:
        return Report()
    with page_units(rows, [(runs[0].part, name) for name in _OVERALL]):
        return _overview(rows, runs[0], folder)


def _overview(rows: Sequence[Row], run: Run, folder: Path) -> Report:
    overall = [(run.part, name) for name in _OVERALL if select(rows, part=run.part, quantity=name)]
    patches = {part_of(run, patch.name) for patch in run.mesh.patches}
    walls = [part_of(run, name) for name in run.walls]
    crossed = dict.fromkeys(row.part for row in rows if row.quantity in _FLOWS)
    openings = [part for part in crossed if part in patches]
    planes = [part for part in crossed if part not in patches and part != run.part]

    blocks: list[Block] = []
    if len({row.method for row in select(rows, part=run.part)}) > 1:
        blocks.append(comparison_table(rows, overall, "From the inlets to the outlets"))
    means = (
        "Pressure is area-averaged"
        + ", and temperature flow-averaged"
        * any(row.quantity == "bulk_temperature" for row in rows)
        + "."
    )
    for parts, quantities, first, caption, note in (
        (openings, _CROSSING, "Boundary", "Openings", f"Flow is positive outwards. {means}"),
        (planes, _CROSSING, "Plane", "Planes", f"Flow is positive along the normal. {means}"),
        (walls, _WALL, "Boundary", "Walls", "Means are area-weighted."),
    ):
        own = [row for row in rows if row.part in parts and row.quantity in quantities]
        if own:
            blocks.append(_table(own, quantities, first, caption, note))
        if parts is openings and (shares := select(own, quantity="flow_share")):
            blocks.append(_split_plot(shares, folder / "split.svg"))
    leader = lead(rows)
    sentences = [_answer(select(rows, method=leader.method), run.part), *leader.sentences]
    return Report(
        answer=" ".join(filter(None, sentences[::-1] if leader.warnings else sentences)),
        headlines=[headline(rows, *column) for column in overall],
        sections=[Section("Flows", blocks)],
    )


def _answer(rows: Sequence[Row], part: str) -> str:
    shown = {
        row.quantity: stated(row) for row in select(rows, part=part) if row.quantity in _OVERALL
    }
    sentences = []
    if flows := [shown[name] for name in _FLOWS if name in shown]:
        sentences.append(f"The flow is {flows[0]}")
        for name in _DROPS:
            if name in shown:
                sentences[0] += f", with a {QUANTITIES[name].label.lower()} of {shown[name]}"
    shares = sorted(select(rows, quantity="flow_share"), key=lambda row: -row.value)
    if entering := [row for row in shares if row.value < -_LEAST_SHARE]:
        more = show("flow_share", -sum(row.value for row in entering), 3)
        names = listed([row.part for row in entering], _MOST_NAMED)
        sentences.append(f"Another {more} of that comes in by {names}")
        shares = [row for row in shares if row not in entering]
    named = [f"{show('flow_share', row.value, 3)} ({row.part})" for row in shares]
    if len(named) > _MOST_NAMED:
        sentences.append(f"Its {len(named)} outlets take from {named[-1]} to {named[0]}")
    elif named[1:]:
        sentences.append(f"It divides into {listed(named)}")
    if "duty" in shown:
        gained = sum(row.value for row in select(rows, quantity="heat_flow")) > 0
        sentences.append(f"The fluid {'gains' if gained else 'loses'} {shown['duty']} at the walls")
        if "outlet_temperature" in shown:
            sentences[-1] += f", and it leaves at {shown['outlet_temperature']}"
    elif "outlet_temperature" in shown:
        sentences.append(f"It leaves at {shown['outlet_temperature']}")
    return " ".join(f"{sentence}." for sentence in sentences)


def _table(
    rows: Sequence[Row], quantities: Sequence[str], first: str, caption: str, note: str
) -> Table:
    """A line for each part and method, and a column for each quantity that any has."""
    columns = {name: [row.value for row in select(rows, quantity=name)] for name in quantities}
    units = {name: QUANTITIES[name].unit_for(values) for name, values in columns.items() if values}
    methods = list(dict.fromkeys(row.method for row in ranked(rows)))
    values = {(row.part, row.method, row.quantity): row.value for row in rows}
    lines = []
    for part in dict.fromkeys(row.part for row in rows):
        for place, method in enumerate(
            m for m in methods if any((part, m, q) in values for q in units)
        ):
            line = ["" if place else part, *([method_label(method)] if methods[1:] else [])]
            for name, unit in units.items():
                value = values.get((part, method, name), np.nan)
                # What is zero but for rounding would be shown with an exponent.
                tiny = abs(value) < 1e-7 * max(map(abs, columns[name]))
                digits = unit.digits_between(columns[name], 4) if name == "pressure" else 4
                line.append(unit.digits(0.0 if tiny else value, digits))
            lines.append(line)
    header = [f"{QUANTITIES[name].label}\n{unit.symbol}".strip() for name, unit in units.items()]
    return Table([first, *(["Method"] if methods[1:] else []), *header], lines, caption, [note])


def _split_plot(shares: Sequence[Row], path: Path) -> Picture:
    parts = list(dict.fromkeys(row.part for row in shares))
    methods = list(dict.fromkeys(row.method for row in ranked(shares)))
    wide, width = len(parts) > _MOST_NAMED, 0.7 / len(methods)
    with plot(path, wide=wide, height=2.6 if wide else 2.0) as (axis,):
        for place, method in enumerate(methods):
            own = select(shares, method=method)
            offset = (place - (len(methods) - 1) / 2) * width
            bars = axis.bar(
                [parts.index(row.part) + offset for row in own],
                [100 * row.value for row in own],
                width,
                color=method_colour(method),
                label=plain(method_label(method)),
            )
            if len(shares) <= 16:
                axis.bar_label(bars, fmt="%.3g", size=8, padding=2)
        every = 1 + len(parts) // _MOST_LABELLED
        slant, end = (35, "right") if wide else (0, "center")
        axis.set_xticks(
            range(0, len(parts), every), map(plain, parts[::every]), rotation=slant, ha=end
        )
        axis.set_ylabel("Share of the flow (%)")
        axis.grid(axis="x", visible=False)
        axis.margins(y=0.12)
        if methods[1:]:
            axis.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(methods))
    return Picture(path, "How the flow divides between the outlets.", wide)

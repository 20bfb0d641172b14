"""Every method's key results against each input that varies."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hxflow.postproc.report import plots
from hxflow.postproc.report.comparison import result_label
from hxflow.postproc.report.content import Picture, Section, Text
from hxflow.postproc.report.plots import method_style, plain
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.quantities import QUANTITIES, Unit, listed
from hxflow.postproc.results.table import MEASURED, SOLVERS, Row
from hxflow.workflow.case.study_schema import Sweep
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.studies.inputs import as_numbers, as_text, axis_label, in_words
from hxflow.workflow.studies.points import Findings, Point, varied_keys

_MOST_INPUTS = 4
_MOST_PANELS = 6
_MOST_NAMED_LINES = 12
_MOST_LEVEL_TICKS = 4
_CROWD = 60  # points, above which marks hide the lines and a vector picture grows large

Panels = Mapping[Result, Sequence[Row]]
Styling = Callable[[Row], tuple[str, dict[str, Any]]]  # a row's line, and how it is drawn


class Axis(NamedTuple):
    """Where each point lies, by name. `ticks` name the places of values that are not numbers."""

    label: str
    places: Mapping[str, float]
    ticks: Sequence[str] = ()


def curves_sections(findings: Findings, folder: Path, title: str, through: str) -> list[Section]:
    """Where several inputs vary, a second one compares the methods on lines `through` a point."""
    points = [point for point in findings.points if findings.rows[point.name]]
    panels: dict[Result, list[Row]] = {result: [] for result in findings.key_results}
    for point in points:
        for row in findings.rows[point.name]:
            if (result := Result(row.part, row.quantity)) in panels and math.isfinite(row.value):
                panels[result].append(row)
    keys, blocks, details = varied_keys(points), [], []
    groups = _advancing_together(points, keys, findings.case.sweep)
    for number, group in enumerate(groups[:_MOST_INPUTS], 1):
        key, *paired = group
        axis, lines = _axis(points, group), _lines(points, group, keys)
        against = in_words(key)
        against += f" (and with it {listed([in_words(k) for k in paired])})" * bool(paired)
        on_line = [name for name, line in lines.items() if line == lines.get(through)]
        path = folder / f"curves-{number}.{'png' if len(points) > _CROWD else 'svg'}"
        if len(on_line) in (0, 1, len(points)):  # one curve, or points that lie on none
            caption = f"Every method against {against}."
            blocks += _picture(path, caption, panels, axis, _by_method(lines))
            continue
        if number == 1:
            caption = f"All the points against {against}, with a line for each value of the others."
            everything = path.with_stem("curves")
            blocks += _picture(
                everything, caption, _leading(panels, findings), axis, _by_line(lines)
            )
        places = {name: axis.places[name] for name in on_line if name in axis.places}
        caption = f"Every method against {against}, at {lines[through]}."
        details += _picture(path, caption, panels, axis._replace(places=places), _by_method(lines))
    if not blocks:
        blocks, details = details, []
    return [
        Section(title, blocks or [Text("The key results do not differ between the points.")]),
        *[Section("Each input by every method", details, folded=True)] * bool(details),
    ]


def _advancing_together(
    points: Sequence[Point], keys: Sequence[str], sweep: Sweep | None
) -> list[list[str]]:
    """Paired inputs share a plot. Against the second, it would show the effect of the first."""
    paired = [key for key in keys if sweep and key in sweep.paired]
    if sweep and sweep.table and _are_a_list(points, keys):
        paired = list(keys)
    groups = defaultdict(list)
    for key in keys:
        seen: dict[tuple[str, ...], int] = {}
        texts = _texts(points, paired if key in paired else [key])
        groups[tuple(seen.setdefault(text, len(seen)) for text in texts)].append(key)
    return list(groups.values())


def _are_a_list(points: Sequence[Point], keys: Sequence[str]) -> bool:
    """A few points that no one input tells apart, and that are not every combination either."""
    counts = [len(set(_texts(points, [key]))) for key in keys]
    return max(counts, default=0) < len(points) < min(math.prod(counts), _MOST_NAMED_LINES)


def _texts(points: Sequence[Point], keys: Sequence[str]) -> list[tuple[str, ...]]:
    return [tuple(as_text(point.inputs.get(key)) for key in keys) for point in points]


def _varies(rows: Sequence[Row]) -> bool:
    """Whether any method's value changes, or else there is a measurement to show."""
    methods = {row.method for row in rows}
    return MEASURED in methods or len({(row.method, row.value) for row in rows}) > len(methods)


def _axis(points: Sequence[Point], group: Sequence[str]) -> Axis:
    """The first of the inputs that advance together, or all if that repeats a value among them."""
    key = group[0]
    shown = [key] if len(set(_texts(points, [key]))) == len(set(_texts(points, group))) else group
    typed = {p.name: p.inputs[key] for p in points if p.inputs.get(key) is not None}
    if len(shown) == 1 and (numbers := as_numbers(list(typed.values()))):
        return Axis(axis_label(key, numbers.unit), dict(zip(typed, numbers.values, strict=True)))
    texts = _texts(points, shown)
    order = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    between = "\n" if len(order) <= _MOST_LEVEL_TICKS else " / "
    return Axis(
        "\n".join(map(axis_label, shown)),
        {point.name: order[text] for point, text in zip(points, texts, strict=True)},
        [between.join(part[:20] for part in text) for text in order],
    )


def _lines(points: Sequence[Point], group: Sequence[str], keys: Sequence[str]) -> dict[str, str]:
    """The line that each point is on, named by its other inputs, less those of `group`."""
    values = len(set(_texts(points, group)))
    others = [key for key in keys if len(set(_texts(points, [*group, key]))) > values]
    texts = _texts(points, others)
    return {point.name: ", ".join(text) for point, text in zip(points, texts, strict=True)}


def _leading(panels: Panels, findings: Findings) -> Panels:
    """The measurements and CFD, and the best model too unless CFD leads at most points."""
    chosen, calibrated = {}, findings.kind.calibrated
    for result, rows in panels.items():
        points = {row.point for row in rows}
        leaders = [lead(findings.rows[p], result, calibrated=calibrated).method for p in points]
        everywhere = [m for m in SOLVERS if leaders.count(m) > len(points) / 2]
        model = lead((row for row in rows if row.is_model), calibrated=calibrated).method
        shown = (MEASURED, *(everywhere[:1] or [*SOLVERS, model, *leaders]))
        chosen[result] = [row for row in rows if row.method in shown]
    return chosen


def _by_method(lines: Mapping[str, str]) -> Styling:
    return lambda row: (lines[row.point], method_style(row.method))


def _by_line(lines: Mapping[str, str]) -> Styling:
    places = {name: place for place, name in enumerate(dict.fromkeys(lines.values()))}

    def styled(row: Row) -> tuple[str, dict[str, Any]]:
        line, style = lines[row.point], method_style(row.method)
        style["color"] = colormaps["viridis"](0.85 * places[line] / (len(places) - 1))
        crowded = len(places) > _MOST_NAMED_LINES
        named = not crowded or places[line] in (0, len(places) // 2, len(places) - 1)
        style["label"] = f"{style['label']}, {plain(line[:40])}" if named else ""
        if crowded and style["linestyle"]:
            style |= {"marker": "", "linestyle": "-", "linewidth": 0.8}
        return line, style

    return styled


def _picture(
    path: Path, caption: str, panels: Panels, axis: Axis, styled: Styling
) -> list[Picture]:
    placed = {
        result: [r for r in rows if r.point in axis.places] for result, rows in panels.items()
    }
    shown = [(result, rows) for result, rows in placed.items() if _varies(rows)][:_MOST_PANELS]
    if not shown:
        return []
    styles = {style["label"]: style for _, rows in shown for _, style in map(styled, rows)}
    with plots.panels(path, len(shown), row_height=3.3) as axes:
        for panel, (result, rows) in zip(axes, shown, strict=False):
            alike = (
                r.value for other, own in shown for r in own if other.quantity == result.quantity
            )
            _panel(panel, result, rows, axis, QUANTITIES[result.quantity].unit_for(alike), styled)
        marks = [Line2D([], [], **style) for label, style in styles.items() if label]
        columns = max(min(len(marks), 6, 120 // (max(map(len, styles)) + 6)), 1)
        axes[0].figure.legend(handles=marks, loc="outside upper center", ncols=columns)
    drawn = [row for _, rows in shown for row in rows]
    caption += " Bars are uncertainties." * any(row.uncertainty for row in drawn)
    caption += " A hollow mark has a warning, which results.csv gives." * any(
        row.note for row in drawn
    )
    return [Picture(path, caption)]


def _panel(
    panel: Axes, result: Result, rows: Sequence[Row], axis: Axis, unit: Unit, styled: Styling
) -> None:
    curves = defaultdict(list)
    for row in sorted(rows, key=lambda row: axis.places[row.point]):
        line, style = styled(row)
        curves[tuple(style.items())].append((line, row))
    for style_items, members in curves.items():
        _curve(panel, members, axis, unit, dict(style_items))
    if axis.ticks:
        turn = 90 * (len(axis.ticks) > _MOST_LEVEL_TICKS)
        panel.set_xticks(range(len(axis.ticks)), list(map(plain, axis.ticks)), rotation=turn)
    else:
        panel.locator_params(axis="x", nbins=6)
    panel.set_xlabel(plain(axis.label))
    panel.set_title(plain(result_label(result) + (f" ({unit.symbol})" if unit.symbol else "")))


def _curve(
    panel: Axes, members: Sequence[tuple[str, Row]], axis: Axis, unit: Unit, style: dict[str, Any]
) -> None:
    """Marks in one style, which are joined if they are all on one line."""

    def places(rows: Sequence[Row]) -> tuple[list[float], list[float]]:
        return [axis.places[row.point] for row in rows], [unit.from_si(row.value) for row in rows]

    rows = [row for _, row in members]
    joined = not axis.ticks and bool(style["linestyle"]) and len(dict(members)) == 1
    if joined:
        line: dict[str, Any] = style | {"marker": ""}
        panel.plot(*places(rows), **line)
    if not joined or len(rows) <= _CROWD:
        marks: dict[str, Any] = style | {"linestyle": ""}
        if not (joined or marks["marker"]):
            marks["marker"] = "."
        panel.plot(*places([row for row in rows if not row.note]), **marks)
        panel.plot(*places([row for row in rows if row.note]), markerfacecolor="white", **marks)
    if unsure := [row for row in rows if row.uncertainty]:
        bars = [(row.uncertainty or 0) / unit.size for row in unsure]
        panel.errorbar(*places(unsure), yerr=bars, fmt="none", capsize=2.5, color=style["color"])

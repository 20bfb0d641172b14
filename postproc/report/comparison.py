"""The methods side by side, as views of the results table.

The reference is the measurement if there is one, else the CFD, else the first model. The models'
spread runs over those within their ranges, or over them all if none is.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hxflow.files import write_text
from hxflow.postproc.report.content import FOOTNOTE_MARKS, Headline, Picture, Table
from hxflow.postproc.results.flags import (
    IMPOSSIBLE,
    OUT_OF_RANGE,
    Flag,
    distinct,
    is_of_check,
    worded,
)
from hxflow.postproc.results.leading import distrusted, lead
from hxflow.postproc.results.quantities import QUANTITIES, Unit, definitions, listed, number
from hxflow.postproc.results.table import (
    MEASURED,
    OUTSIDE,
    SOLVERS,
    Row,
    csv_text,
    method_label,
    method_phrase,
    select,
    stored,
)

Column = tuple[str, str]  # part, quantity

COLUMNS = (
    *("case", "point", "method", "part", "quantity", "value", "unit", "uncertainty"),
    *("reference", "difference", "deviation_percent", "models_min", "models_max", "note"),
)
_RANKS = {method: place for place, method in enumerate((MEASURED, *SOLVERS))}


def ranked(rows: Iterable[Row]) -> list[Row]:
    """Measurements, then CFD, then the models in their own order."""
    return sorted(rows, key=lambda row: _RANKS.get(row.method, len(_RANKS)))


def result_label(column: Column) -> str:
    """`Pressure drop, hot`."""
    part, quantity = column
    return QUANTITIES[quantity].label + ("" if part == "all" else f", {part.replace('.', ' ')}")


def spread(rows: Iterable[Row]) -> tuple[float, float] | None:
    """The least and greatest of the models' values of one result."""
    models = [row for row in rows if row.is_model and math.isfinite(row.value)]
    models = [row for row in models if not row.has(IMPOSSIBLE.code)] or models
    values = [row.value for row in [row for row in models if not row.out_of_range] or models]
    return (min(values), max(values)) if values else None


def own_notes(row: Row) -> list[Flag]:
    """Without the flags that only repeat the verdict, which stands beside any one point's table."""
    return [flag for flag in row.notes if not is_of_check(flag)]


def write_comparison(path: Path, rows: Iterable[Row]) -> None:
    """Each result of the exchanger, with its methods together and compared with the reference."""
    groups = defaultdict(list)
    for row in rows:
        if not QUANTITIES[row.quantity].diagnostic:
            groups[row.case, row.point, row.part, row.quantity].append(row)
    lines = []
    for group in groups.values():
        reference, unit = _reference(group), QUANTITIES[group[0].quantity].stored
        band = [unit.from_si(value) for value in spread(group) or (math.nan, math.nan)]
        for row in ranked(group):
            difference = (row.value - reference.value) / unit.size
            compared = (reference.method, difference, 100 * _deviation(row, reference))
            lines.append((*stored(row)[:-2], *compared, *band, row.note))
    write_text(path, csv_text(COLUMNS, lines))


def headline(
    rows: Iterable[Row],
    part: str,
    quantity: str,
    label: str | None = None,
    *,
    method: str | None = None,
) -> Headline:
    """The best estimate of one result, or else `method`'s, with the others beneath it."""
    rows = list(rows)
    candidates = ranked(select(rows, part=part, quantity=quantity))
    label = label or result_label((part, quantity))
    if not candidates:
        return Headline(label, "–", "not available")
    leader, faults = lead(rows, (part, quantity), asked=method), distrusted(rows)
    best = (select(candidates, method=leader.method) or candidates)[0]
    unit = QUANTITIES[quantity].unit_for([best.value])
    details = [", ".join([method_label(best.method), *map(worded, own_notes(best))])]
    details += [
        f"{method_label(row.method)} {unit.format(row.value, 3)}"
        + ", not trusted" * (row.method in faults)
        for row in candidates
        if row is not best and not row.is_model
    ]
    others = [row for row in candidates if row.is_model]
    if (band := spread(others)) and others != [best]:
        low, high = (unit.digits(value, 3) for value in band)
        name = "Models" if len(others) > 1 else method_label(others[0].method)
        details.append(f"{name} {' to '.join(dict.fromkeys([low, high]))} {unit.symbol}".strip())
    return Headline(label, stated(best, unit), "\n".join(details), bool(leader.warnings))


def stated(row: Row, unit: Unit | None = None, digits: int = 3) -> str:
    """As in a headline: `265 ± 24 mbar`. A ± that rounds to nothing in these digits is left out."""
    unit = unit or QUANTITIES[row.quantity].unit_for([row.value])
    text = unit.digits(row.value, digits)
    mantissa, _, exponent = text.replace("−", "-").partition("e")
    step = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    if row.uncertainty and row.uncertainty / unit.size >= step / 2:
        text = _value(row, unit, digits)
    return f"{text} {unit.symbol}".strip()


def stated_by(rows: Iterable[Row], method: str, column: Column, unit: Unit | None = None) -> str:
    """One method's result as `stated`, so that a sentence agrees with the headline beneath it."""
    return stated(select(rows, method=method, part=column[0], quantity=column[1])[0], unit)


def comparison_table(
    rows: Iterable[Row],
    columns: Sequence[Column],
    caption: str = "",
    *,
    labels: Mapping[str, str] | None = None,
    with_spread: bool = True,
) -> Table:
    """A line for each method at one point, with its deviation from the reference.

    `labels` replace the names of some methods.
    """
    rows, labels = list(rows), labels or {}
    groups, stressed = _groups(rows, columns), {MEASURED, *SOLVERS} - distrusted(rows).keys()
    everything = ranked(row for group in groups.values() for row in group)
    units = {
        (part, name): QUANTITIES[name].unit_for(r.value for r in select(everything, quantity=name))
        for part, name in groups
    }
    methods = {row.method: select(everything, method=row.method) for row in everything}
    order, out_of_range = _order(everything)
    warnings = {method: _warnings(methods[method]) for method in order}
    marks = {
        warning: FOOTNOTE_MARKS[i % len(FOOTNOTE_MARKS)] * (1 + i // len(FOOTNOTE_MARKS))
        for i, warning in enumerate(dict.fromkeys(filter(None, warnings.values())))
    }
    # Among models alone there is no reason to measure the others from one of them.
    references = {c: _reference(g) for c, g in groups.items() if not _reference(g).is_model}

    lines = []
    for method in order:
        own = {(row.part, row.quantity): row for row in methods[method]}
        mark, throughout = marks.get(warnings[method], ""), all(map(own_notes, own.values()))
        line = [f"{labels.get(method) or method_label(method)} {mark * throughout}".strip()]
        for column, unit in units.items():
            row = own.get(column)
            noted = mark if row and own_notes(row) and not throughout else ""
            line.append(_cell(row, unit, noted, references.get(column)) if row else "–")
        lines.append(line)

    notes = definitions(quantity for _, quantity in groups)
    if bases := ranked(row for column, row in references.items() if groups[column][1:]):
        basis = " or, failing that, ".join(
            dict.fromkeys(labels.get(r.method) or method_phrase(r.method, methods) for r in bases)
        )
        notes.append(f"Small figures are deviations from {basis}.")
    if with_spread and any(len(set(spread(group) or ())) > 1 for group in groups.values()):
        lines.append(["Models’ spread", *(_band(groups[c], unit) for c, unit in units.items())])
        if any(row.out_of_range for row in everything):
            notes.append("The spread leaves out models outside their range, unless all are.")
    return Table(
        ["Method", *(f"{result_label(c)}\n{unit.symbol}".strip() for c, unit in units.items())],
        lines,
        caption,
        [
            *filter(None, [" ".join(notes)]),
            *(f"{mark} {warning}" for warning, mark in marks.items()),
        ],
        strong=[line for line, method in enumerate(order) if method in stressed],
        faint=[line for line, method in enumerate(order) if method in out_of_range],
    )


def comparison_plot(
    rows: Iterable[Row], columns: Sequence[Column], path: Path, caption: str = ""
) -> Picture:
    """A panel for each result at one point, with a dot for each method and the models' spread."""
    from hxflow.postproc.report.plots import BAND, abreast, method_style, panels, plain

    groups = _groups(rows, columns)
    methods, _ = _order([row for group in groups.values() for row in group])
    across = abreast(count := max(len(groups), 1))
    with panels(path, count, row_height=0.85 + 0.21 * len(methods)) as axes:
        for place, (column, group) in enumerate(groups.items()):
            axis, unit = axes[place], QUANTITIES[column[1]].unit_for(row.value for row in group)
            if (band := spread(group)) and band[0] < band[1]:
                axis.axvspan(*(unit.from_si(value) for value in band), color=BAND, linewidth=0)
            for row in group:
                style = method_style(row.method)
                style.update(linestyle="", markersize=6)
                if row.out_of_range:
                    style["markerfacecolor"] = "white"
                error = row.uncertainty / unit.size if row.uncertainty else None
                value, line = unit.from_si(row.value), methods.index(row.method)
                axis.errorbar(value, line, xerr=error, capsize=3, **style)
            names = [plain(method_label(m)) if place % across == 0 else "" for m in methods]
            axis.set_yticks(range(len(methods)), names)
            axis.set_ylim(len(methods) - 0.4, -0.6)
            axis.tick_params(axis="y", length=0)
            axis.locator_params(axis="x", nbins=4)
            axis.margins(x=0.12)
            axis.set_xlabel(
                plain(result_label(column) + (f" ({unit.symbol})" if unit.symbol else ""))
            )
    banded = any(len(set(spread(group) or ())) > 1 for group in groups.values())
    hollow = any(row.out_of_range for group in groups.values() for row in group)
    key = ["The band is the models’ spread."] * banded
    key += ["A hollow mark is a model outside its range."] * hollow
    return Picture(path, " ".join(filter(None, [caption, *key])))


def _groups(rows: Iterable[Row], columns: Sequence[Column]) -> dict[Column, list[Row]]:
    rows = list(rows)
    groups = {(part, name): select(rows, part=part, quantity=name) for part, name in columns}
    return {column: group for column, group in groups.items() if group}


def _order(rows: Sequence[Row]) -> tuple[list[str], set[str]]:
    """The methods, and those of them that go last for being wholly outside their ranges."""
    methods = dict.fromkeys(row.method for row in ranked(rows))
    out_of_range = set(methods) - {row.method for row in rows if not row.out_of_range}
    return sorted(methods, key=lambda method: method in out_of_range), out_of_range


def _reference(group: Sequence[Row]) -> Row:
    return min(ranked(group), key=lambda row: row.is_model and row.out_of_range)


def _warnings(rows: Iterable[Row]) -> str:
    """All of some rows' notes: `outside Re 200-10000 and Pr 2-6; did not converge`."""
    notes = distinct(note for row in rows for note in own_notes(row))
    ranges = [note.removeprefix(OUTSIDE).strip() for note in notes if note.code == OUT_OF_RANGE]
    others = [worded(note) for note in notes if note.code != OUT_OF_RANGE]
    return "; ".join([f"{OUTSIDE} {listed(ranges)}", *others] if ranges else others)


def _deviation(row: Row, reference: Row) -> float:
    """A fraction of a Celsius temperature would mean nothing."""
    if QUANTITIES[row.quantity].stored.zero or not reference.value:
        return math.nan
    return row.value / reference.value - 1


def _value(row: Row, unit: Unit, digits: int = 4) -> str:
    """A value and its uncertainty end at the same decimal, to which the latter is rounded up."""
    text = unit.digits(row.value, digits)
    if not row.uncertainty or not math.isfinite(row.value + row.uncertainty):
        return text
    error = row.uncertainty / unit.size
    if "e" in text:
        return f"{text} ± {number(error, 2)}"
    decimals = min(len(text.partition(".")[2]), max(0, 1 - math.floor(math.log10(error))))
    error = math.ceil(error * 10**decimals - 1e-6) / 10**decimals
    return f"{unit.from_si(row.value):.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")


def _cell(row: Row, unit: Unit, marks: str, reference: Row | None) -> str:
    text = f"{marks} {_value(row, unit)}".strip()
    if reference is None or row is reference:
        return text
    if unit.zero:
        return f"{text}\n{row.value - reference.value:+z.2f} K".replace("-", "−")
    if row.quantity.endswith("_efficiency"):  # a per cent of a per cent would be misread
        return f"{text}\n{100 * (row.value - reference.value):+z.1f} points".replace("-", "−")
    if not math.isfinite(deviation := 100 * _deviation(row, reference)):
        return text
    return f"{text}\n{deviation:+z.{0 if abs(deviation) >= 10 else 1}f} %".replace("-", "−")


def _band(group: Sequence[Row], unit: Unit) -> str:
    ends = spread(group) if sum(row.is_model for row in group) > 1 else None
    return " to ".join(dict.fromkeys(unit.digits(v, 3) for v in ends or ())) or "–"

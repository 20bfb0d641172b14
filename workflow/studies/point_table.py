"""A line for each point, with its inputs and key results: for the report and for the terminal."""

from collections.abc import Mapping, Sequence

from hxflow.postproc.report.comparison import result_label
from hxflow.postproc.report.content import Table
from hxflow.postproc.results.flags import worded
from hxflow.postproc.results.leading import best_first, distrusted
from hxflow.postproc.results.quantities import QUANTITIES, Unit, definitions, listed, number, show
from hxflow.postproc.results.table import Row, csv_text, method_label, select
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.studies.goals import Objective, find
from hxflow.workflow.studies.inputs import as_numbers, as_text, in_words
from hxflow.workflow.studies.points import Findings, varied_keys

MOST_LINES = 200
_MOST_RESULTS = 5


def value_text(row: Row | None, unit: Unit) -> str:
    if row is None:
        return "–"
    error = f" ± {number(row.uncertainty / unit.size, 2)}" if row.uncertainty else ""
    return unit.digits(row.value) + error


def point_table(findings: Findings, objective: Objective, ranking: Sequence[str]) -> Table:
    """The ranked points first. Each is shown by the method that counts for it."""
    ranks = {name: rank for rank, name in enumerate(ranking, 1)}
    points = sorted(findings.points, key=lambda point: ranks.get(point.name, len(ranks) + 1))
    points = [point for point in points if findings.rows[point.name]]
    keys = varied_keys(points) or list(findings.points[0].inputs)
    limited = [bound.result for bound in objective.bounds]
    results = dict.fromkeys([objective.result, *limited, *findings.key_results[:_MOST_RESULTS]])

    shown: dict[str, dict[Result, Row | None]] = {}
    methods = {}
    for point in points[:MOST_LINES]:
        rows = findings.rows[point.name]
        methods[point.name] = method = objective.ranking_method(rows) or rows[0].method
        shown[point.name] = {result: _shown(rows, method, result) for result in results}
    columns = {result: [r for own in shown.values() if (r := own[result])] for result in results}
    units = {
        result: QUANTITIES[result.quantity].unit_for(row.value for row in rows)
        for result, rows in columns.items()
        if rows
    }

    lines = []
    marks: dict[str, int] = {}
    for point in points[:MOST_LINES]:
        name, method = point.name, methods[point.name]
        broken = [
            f"misses the limit: {bound}" for bound in objective.broken(findings.rows[name], method)
        ]
        warnings = [worded(note) for row in shown[name].values() if row for note in row.notes]
        warnings += _unused_cfd(findings.rows[name], method, objective.result)
        failed = ["failed"] if findings.failures[name] else []
        used = dict.fromkeys([method, *(row.method for row in shown[name].values() if row)])
        own = dict.fromkeys([*failed, *broken, *warnings])
        lines.append(
            [
                *(str(ranks.get(name, "–")), name),
                *(as_text(point.inputs.get(key)) for key in keys),
                *(value_text(shown[name][result], unit) for result, unit in units.items()),
                ", ".join(map(method_label, used)),
                ", ".join(f"[{marks.setdefault(note, len(marks) + 1)}]" for note in own),
            ]
        )
    headings = [f"{result_label(result)}\n{unit.symbol}".strip() for result, unit in units.items()]
    header = ["Rank", "Point", *map(_input_heading, keys), *headings, "Method", "Notes"]
    if not any(line[-1] for line in lines):
        header, lines = header[:-1], [line[:-1] for line in lines]
    left_out = len(points) - len(lines)
    notes = [f"[{mark}] {note}" for note, mark in marks.items()]
    notes += definitions(result.quantity for result in units)
    notes += [f"{left_out} more points are in points.csv and results.csv."] if left_out else []
    return Table(header, lines, f"Ranked by {objective}.", notes, strong=[0] if ranking else [])


def _shown(rows: Sequence[Row], method: str, result: Result) -> Row | None:
    """A part that the method knows nothing of, such as a second unit, is shown by its own best."""
    own = select(rows, part=result.part)
    if select(own, method=method):
        return find(own, method, result)
    return next(iter(best_first(rows, result)), None)


def _unused_cfd(rows: Sequence[Row], method: str, result: Result) -> list[str]:
    """CFD that failed its checks, and so does not rank a point, keeps its value in a note."""
    return [
        f"{method_label(solver)} gives {show(row.quantity, row.value)}, but {listed(causes)}"
        for solver, causes in distrusted(rows).items()
        if solver != method and (row := find(rows, solver, result))
    ]


def _input_heading(key: str) -> str:
    section, _, name = key.rpartition(".")
    return f"{name.replace('_', ' ').capitalize()}\n{in_words(f'{section}.')}".strip()


def points_text(findings: Findings, ranking: Sequence[str]) -> str:
    """`points.csv`, which can itself be the table of a sweep."""
    points, ranks = findings.points, {name: rank for rank, name in enumerate(ranking, 1)}
    columns: dict[str, Mapping[str, str | float]] = {"point": {p.name: p.name for p in points}}
    for key in dict.fromkeys(key for point in points for key in point.inputs):
        typed = {p.name: p.inputs[key] for p in points if p.inputs.get(key) is not None}
        if typed and (numbers := as_numbers(list(typed.values()))):
            heading = f"{key} [{numbers.unit}]" if numbers.unit else key
            columns[heading] = dict(zip(typed, numbers.values, strict=True))
        else:
            columns[key] = {name: as_text(value) for name, value in typed.items()}
    columns["rank"] = ranks
    columns["note"] = {
        name: f"failed: {' '.join(' '.join(causes).split())}"
        for name, causes in findings.failures.items()
        if causes
    }
    lines = ([column.get(point.name) for column in columns.values()] for point in points)
    return csv_text(list(columns), lines)

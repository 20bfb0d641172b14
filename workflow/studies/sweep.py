"""A sweep: its points, and their order of merit."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hxflow.errors import HxflowError, InputError
from hxflow.postproc.report.content import Check, Report, Table
from hxflow.postproc.results.table import SOLVERS, Row
from hxflow.workflow.case.file import PlacedError, Source
from hxflow.workflow.case.schema import Case
from hxflow.workflow.case.study_schema import Span, Sweep
from hxflow.workflow.case.suggestions import dotted_keys
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.studies.base import Study
from hxflow.workflow.studies.goals import Objective, find
from hxflow.workflow.studies.inputs import require_few, spaced
from hxflow.workflow.studies.model_dependence import bases, is_unmet, model_change, rival_sentences
from hxflow.workflow.studies.point_table import point_table
from hxflow.workflow.studies.points import Findings, Point, varied_keys

Inputs = dict[str, Any]

_MOST_RUNNERS_UP = 4  # each costs the time of its pictures


@dataclass(frozen=True, kw_only=True)
class SweepStudy(Study):
    objective: Objective

    def ranking(self, findings: Findings) -> list[str]:
        rows = {point.name: findings.rows[point.name] for point in self.points}
        sound = {name: own for name, own in rows.items() if not findings.failures[name]}
        return _ranked(self.objective, sound, findings.key_results)

    def tables(self, findings: Findings) -> list[Table]:
        table = point_table(findings, self.objective, self.ranking(findings))
        notes = [*(check.finding for check in self.checks(findings)), *self.rivals(findings)]
        return [replace(table, notes=[*table.notes, *notes])]

    def checks(self, findings: Findings) -> list[Check]:
        rows = {point.name: findings.rows[point.name] for point in self.points}
        return model_change(bases(self.objective, rows))

    def rivals(self, findings: Findings) -> list[str]:
        """A sentence if another model would choose another point."""
        if self.is_a_characteristic(findings):
            return []
        return rival_sentences(self.objective, findings, self.ranking(findings))

    def is_a_characteristic(self, findings: Findings) -> bool:
        """Where only flows vary there is no design to choose, unless the case asks for a rank."""
        sweep, keys = findings.case.sweep, varied_keys(self.points)
        return not (sweep and sweep.rank) and {k.split(".")[-1].lower() for k in keys} == {"flow"}

    def report(self, findings: Findings, folder: Path) -> Report:
        from hxflow.workflow.studies.sweep_report import sweep_report

        return sweep_report(self, findings, folder)


def plan_sweep(source: Source, sweep: Sweep) -> tuple[Study, dict[str, Case]]:
    """A value that is mistyped stops the sweep. One that is unphysical fails its own point."""
    points, cases = [], {}
    swept = swept_inputs(sweep, {key: source.typed(key) for key in dotted_keys(source.kind.schema)})
    typed = {f"p{number}": inputs for number, inputs in enumerate(swept, 1)}
    validated = {name: source.with_inputs(inputs, "sweep") for name, inputs in typed.items()}
    for name, case in validated.items():
        try:
            with source.placing():
                source.kind.check(case)
        except HxflowError as error:
            points.append(Point(name, typed[name], fault=str(error)))
        else:
            points.append(Point(name, typed[name]))
            cases[name] = case
    if not cases:
        raise PlacedError(points[0].fault)

    first = next(iter(cases))
    results = source.kind.key_results(cases[first])
    objective = Objective(results[0], 1 if source.kind.aim(cases[first]) == "minimise" else -1)
    if sweep.rank:
        objective = Objective.read(sweep.rank, "sweep.rank")
        cfd = cases[first].cfd
        if rows := _rated(source, cases[first]):
            objective.require_among(rows, cfd.solver if cfd else ())
    objective = replace(objective, calibrated=source.kind.calibrated)
    best: list[str] = []
    if sweep.shortlist:
        rated = {name: _rated(source, case) for name, case in cases.items()}
        if not any(rated.values()):
            raise InputError("no fast model rates these points.", key="sweep.shortlist")
        best = _ranked(objective, rated, results)[: sweep.shortlist]
        points = [replace(point, cfd=point.name in best) for point in points]
        first = best[0] if best else first
    runners_up = tuple(best[1 : 1 + _MOST_RUNNERS_UP])
    return SweepStudy(tuple(points), first, runners_up, objective=objective), cases


def swept_inputs(sweep: Sweep, known: Inputs | None = None) -> list[Inputs]:
    """Each point's inputs. The last list varies fastest. `known` is the case by its keys."""
    factors = [
        [{key: value} for value in _values(given, f"sweep.{key}")]
        for key, given in (sweep.model_extra or {}).items()
    ]
    factors += [_paired(sweep.paired)] if sweep.paired else []
    factors += [_tabled(sweep.table, known or {})] if sweep.table else []
    if not factors:
        raise InputError(
            "nothing is swept. Add a line such as `hot.flow: [2 l/min, 4 l/min]`.", key="sweep"
        )
    keys = [key.lower() for factor in factors for key in {k: 0 for row in factor for k in row}]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{twice[0]} is swept twice. Keep one of them.", key="sweep")
    require_few(min(math.prod(map(len, factors)), 1e300), "sweep")
    return [
        {key: value for part in parts for key, value in part.items()}
        for parts in itertools.product(*factors)
    ]


def _values(given: list[Any] | Span, key: str) -> list[Any]:
    return spaced(given, key) if isinstance(given, Span) else given


def _paired(lists: Mapping[str, list[Any] | Span]) -> list[Inputs]:
    values = {key: _values(given, f"sweep.paired.{key}") for key, given in lists.items()}
    if len({len(column) for column in values.values()}) > 1:
        counts = ", ".join(f"{key} has {len(column)}" for key, column in values.items())
        raise InputError(f"paired lists must be equally long: {counts}.", key="sweep.paired")
    return [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]


def _tabled(path: Path, known: Inputs) -> list[Inputs]:
    """An empty cell leaves the case's own value. The columns that `points.csv` adds are skipped."""
    from hxflow.workflow.tables.reading import read_table

    table = read_table(path, key="sweep.table")
    require_few(len(table), "sweep.table")
    columns = [column for column in table.columns if column.name not in ("point", "rank", "note")]
    keys: list[str] = []
    for column in columns:
        table.require(column.name)  # rejects a repeated heading
        meant = _meant(column.name, known)
        if len(meant) > 1:
            raise table.error(
                f"column {column.title!r} may be {' or '.join(meant)}. Write the full key."
            )
        if meant[0] in keys:
            raise table.error(f"has two columns for {meant[0]}. Keep one of them.")
        keys += meant
    cells = zip(*(column.quantities() for column in columns), strict=True)
    return [{key: cell for key, cell in zip(keys, row, strict=True) if cell} for row in cells]


def _meant(name: str, known: Inputs) -> list[str]:
    """The key that a heading spells with spaces for dots, or else those that end in its words."""
    words = {key: key.replace(".", "_") for key in known}
    whole = [key for key in words if words[key] == name]
    ending = [key for key in words if words[key].endswith(f"_{name}")]
    return whole or [key for key in ending if known[key] is not None] or ending or [name]


def _rated(source: Source, case: Case) -> list[Row]:
    try:
        return source.kind.rate(case)
    except HxflowError:
        return []  # the point's own job will say why


def _ranked(
    objective: Objective, rows: Mapping[str, Sequence[Row]], results: Sequence[Result]
) -> list[str]:
    """Points with trusted CFD come before those that only a correlation rates.

    Doubtful points follow, and last those that no size lets meet their limits.
    The other key results break ties.
    """
    leads = {name: objective.lead(own) for name, own in rows.items()}
    solved = any(leader.method in SOLVERS and not leader.warnings for leader in leads.values())
    merits = {}
    for name, own in rows.items():
        row = find(own, leads[name].method, objective.result)
        if row and not objective.broken(own, row.method):
            others = [find(own, row.method, result) for result in results]
            ties = [other.value if other else math.inf for other in others]
            unchecked = solved and row.method not in (*SOLVERS, objective.calibrated)
            merits[name] = (
                is_unmet(own, row.method),
                bool(leads[name].warnings),
                unchecked,
                objective.sign * row.value,
                *ties,
            )
    return sorted(merits, key=merits.__getitem__)

"""One set of warnings for the terminal, the report, the tables and the Python interface.

Every check of a point that does not pass puts a flag on the rows that it bears on. The warnings of
a whole study are then read back from those flags, so no view can have one that another lacks.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hxflow.errors import HxflowError
from hxflow.postproc.checks.bounds import bounds_checks
from hxflow.postproc.checks.ranges import range_checks
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import Note, is_of_check
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.page_units import page_units
from hxflow.postproc.results.quantities import listed
from hxflow.postproc.results.table import MEASURED, Row, method_label, select
from hxflow.workflow.case.fluid_checks import fluid_checks
from hxflow.workflow.kinds.base import Kind

if TYPE_CHECKING:
    from hxflow.workflow.case.schema import Case
    from hxflow.workflow.studies.points import Findings

_MOST_NAMED = 6


def point_checks(kind: Kind[Any], case: "Case", rows: Sequence[Row]) -> list[Check]:
    """The kind's own checks of one point, and those of the physical bounds."""
    own = []
    if any(row.method != MEASURED for row in rows):
        try:
            own = kind.checks(case, rows)
        except HxflowError as error:
            own = [Check("Other checks", "unknown", f"They could not be made: {error}")]
    return [*own, *physics_checks(kind, case, rows)]


def physics_checks(kind: Kind[Any], case: "Case", rows: Sequence[Row]) -> list[Check]:
    if not rows:
        return []
    leading = lead(rows, calibrated=kind.calibrated).method
    return [*bounds_checks(rows, kind.bounds(case, rows), leading), *fluid_checks(case, rows)]


def checked(kind: Kind[Any], case: "Case", rows: Sequence[Row]) -> list[Row]:
    """One point's rows with the flags of its checks, in place of any that its models had before."""
    rows = [_unchecked(row) if row.is_model and row.note else row for row in rows]
    return _flagged(rows, point_checks(kind, case, rows))


def with_checks(findings: "Findings", *, rated: bool = False) -> "Findings":
    """Every point's rows with the flags of its checks, and of those of the measurements.

    If the models' rows were already `rated` with their flags, only the points that have gained a
    measurement or a CFD result are checked again.
    """
    kind, cases, rows = findings.kind, findings.cases, dict(findings.rows)
    for name, case in cases.items():
        if not rated or any(not r.is_model or r.method == kind.calibrated for r in rows[name]):
            rows[name] = checked(kind, case, rows[name])
    origins = {p.name: p.origin for p in findings.points if select(rows[p.name], method=MEASURED)}
    tests = {at: (cases[name], select(rows[name], method=MEASURED)) for name, at in origins.items()}
    of_rig = kind.rig_checks(tests) if tests else []
    for name, origin in origins.items():
        own = (check for check in of_rig if check.subject == origin or check.subject not in tests)
        rows[name] = _flagged(rows[name], [replace(c, subject=method_label(MEASURED)) for c in own])
    return replace(findings, rows=rows)


def units_of(findings: "Findings") -> AbstractContextManager[None]:
    """Within it, every view of these findings shows a quantity in the same unit."""
    return page_units((row for own in findings.rows.values() for row in own), findings.key_results)


def at_point(checks: Sequence[Check], point: str) -> list[Check]:
    """With the point's name in their subjects."""
    return [replace(c, subject=", ".join(filter(None, [point, c.subject]))) for c in checks]


def study_checks(findings: "Findings", own: Sequence[str], shown: str) -> list[Check]:
    """The models' ranges, and the warnings of every point but the one that is `shown`.

    `own` names the study's own points, the best first. Each warning is stated for the first point
    that has it. It is at most a caution, since the answer does not rest on that point. At a point
    that only a measurement names, nothing but the physical bounds bears on the case.
    """
    kind, cases, rows = findings.kind, findings.cases, findings.rows
    raised: dict[str, list[str]] = {}
    for name in (name for name in own if name != shown):
        for code in dict.fromkeys(f.code for r in rows[name] for f in r.notes if is_of_check(f)):
            raised.setdefault(code, []).append(name)
    first = dict.fromkeys(names[0] for names in raised.values())
    stated = {name: point_checks(kind, cases[name], rows[name]) for name in first}
    checks = []
    for code, (name, *others) in raised.items():
        same = f" The same check warns at {listed(others, _MOST_NAMED)}." * bool(others)
        for check in at_point([c for c in stated[name] if c.flag.code == code], name):
            if check.level == "bad":
                check = replace(check, level="caution", finding=f"Failed. {check.finding}")
            checks.append(replace(check, finding=check.finding + same))
    for point in findings.points:
        if point.name not in own and point.name in cases:
            faults = physics_checks(kind, cases[point.name], rows[point.name])
            checks += at_point(faults, point.origin or point.name)
    return [*checks, *range_checks(row for name in own for row in rows[name])]


def _flagged(rows: Sequence[Row], checks: Sequence[Check]) -> list[Row]:
    """A check whose subject is a method bears on its rows, and any other on the predictions."""
    warnings = [check for check in checks if check.level != "good"]
    if not warnings:
        return list(rows)
    labels = {method: method_label(method) for method in {row.method for row in rows}}
    notes: dict[tuple[str, str, str], str] = {}

    def bears_on(check: Check, method: str, part: str) -> bool:
        if check.parts and part not in check.parts:
            return False
        named = check.subject in labels.values()
        return check.subject == labels[method] if named else method != MEASURED

    def noted(row: Row) -> Row:
        # Many rows share a note, and a sweep may have a million rows.
        if (key := (row.method, row.part.partition(".")[0], row.note)) not in notes:
            own = (check for check in warnings if bears_on(check, *key[:2]))
            notes[key] = row.noted(*(flag for c in own for flag in (c.note, c.flag))).note
        return replace(row, note=notes[key]) if notes[key] != row.note else row

    return [noted(row) for row in rows]


def _unchecked(row: Row) -> Row:
    kept = [flag for flag in row.notes if not is_of_check(flag)]
    return row if len(kept) == len(row.notes) else replace(row, note=Note(kept))

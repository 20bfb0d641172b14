"""A case's whole report, put together from its study, its kind and its jobs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.postproc.report.content import (
    GRID_ERROR,
    LEVELS,
    Block,
    Check,
    Level,
    Listing,
    Report,
    Section,
    Text,
    merged,
    warning_lines,
)
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.quantities import listed
from hxflow.postproc.results.table import MEASURED
from hxflow.solvers.backend import OPENFOAM
from hxflow.workflow.jobs.graph import Graph
from hxflow.workflow.jobs.layout import WRITE_OPENFOAM
from hxflow.workflow.kinds.agreement import SOLVER_AGREEMENT, solver_checks
from hxflow.workflow.kinds.assessment import (
    at_point,
    physics_checks,
    study_checks,
    units_of,
)
from hxflow.workflow.output.grid_report import grid_error, grid_sections
from hxflow.workflow.output.provenance import versions
from hxflow.workflow.steps.reducing import Reduced
from hxflow.workflow.steps.solving import Runs, foam_case
from hxflow.workflow.studies.points import BASE, Findings

if TYPE_CHECKING:
    from hxflow.workflow.steps.reporting import WriteReport

Reductions = Mapping[tuple[str, str], Reduced]  # by point and solver

_FAILURE = "failure"
_MOST_NAMED = 6
_MOST_CAUSES = 20
_NAMED = ("hxflow", "CoolProp", "gmsh", "ht")  # the packages that the numbers rest on


def case_report(
    task: "WriteReport", findings: Findings, reduced: Reductions, folder: Path, figures: Path
) -> Report:
    """The jobs' results are in `folder`, and new plots go in `figures`."""
    figures.mkdir()
    with units_of(findings):
        return _report(task, findings, reduced, folder, figures)


def _report(
    task: "WriteReport", findings: Findings, reduced: Reductions, folder: Path, figures: Path
) -> Report:
    rig, own = _rig(task, findings, figures), findings.points[: len(task.study.points)]
    study = task.study.report(replace(findings, points=own) if rig.sections else findings, figures)
    point = _featured(task, findings, reduced, folder, figures)
    if study.answer:
        label = next(p.label for p in task.points if p.name == task.study.featured)
        lead = Text(f"The sections from here on show one point ({label}). {point.answer}")
        checks = at_point(point.checks, task.study.featured)
        sections = [Section("One point in detail", [lead]), *point.sections]
        parts = [study, rig, Report(subtitle=point.subtitle, checks=checks, sections=sections)]
    else:
        first, rest = point.sections[:1], point.sections[1:]
        parts = [replace(point, sections=[*first, *study.sections]), rig, Report(sections=rest)]

    failed = failure_checks(findings)
    alarm = "The run failed, and its results are incomplete." if failed and not study.answer else ""
    opening = Report(task.case.title or task.name, answer=alarm, checks=failed)
    names = dict.fromkeys([*task.study.ranking(findings), *(p.name for p in task.study.points)])
    checks = [
        *_waiting(task),
        *_run_checks(findings, reduced),
        *study_checks(findings, list(names), task.study.featured),
    ]
    sections = [*_failures(findings), _inputs(task)]
    return merged([opening, *parts, Report(checks=checks, sections=sections)])


def failure_checks(findings: Findings) -> list[Check]:
    """One for each cause."""
    points = defaultdict(list)
    for point, causes in findings.failures.items():
        for cause in causes:
            points[cause].append(point)
    # A point that failed takes nothing from the others' results.
    several = bool(findings.case.sweep) and not all(findings.failures.values())
    level: Level = "caution" if several else "bad"
    failure = partial(Check, "Failed points" if several else "Run", level, code=_FAILURE)
    checks = [failure(cause, _named(names)) for cause, names in points.items()]
    if len(checks) > _MOST_NAMED:
        rest = f"{len(checks) - _MOST_NAMED} more causes are in points.csv."
        checks[_MOST_NAMED:] = [failure(rest)]
    return checks


def warnings_of(report: Report) -> list[str]:
    """Without the failures, which are listed separately."""
    return warning_lines(check for check in report.checks if check.code != _FAILURE)


def _rig(task: "WriteReport", findings: Findings, folder: Path) -> Report:
    sound = {
        name: (case, findings.rows[name])
        for name, case in findings.cases.items()
        if findings.rows[name]
    }
    origins = {point.name: point.origin for point in task.points}
    tests = {origins[row.point]: sound[row.point] for row in task.measured if not row.is_model}
    own = [sound[point.name] for point in task.study.points if point.name in sound]
    if not tests:
        return Report()
    kind = findings.kind
    return merged([Report(checks=kind.rig_checks(tests)), kind.rig_report(tests, own, folder)])


def _featured(
    task: "WriteReport", findings: Findings, reduced: Reductions, folder: Path, figures: Path
) -> Report:
    name, loader, graph = task.study.featured, Runs(folder), Graph.load(folder)
    own = {method: reduction for (point, method), reduction in reduced.items() if point == name}
    solved = dict.fromkeys(  # both solvers may rest on one resolved run
        (job, part)
        for entry in task.solving
        if entry.point == name and entry.method in own
        for part, job in entry.grids[0].items()
    )
    runs = [loader.load(job, part) for job, part in solved]
    case, rows, parts = findings.cases[name], findings.rows[name], []
    if any(row.method != MEASURED for row in rows):
        parts.append(findings.kind.report(case, rows, runs, figures))
    parts.append(Report(checks=physics_checks(findings.kind, case, rows)))
    parts.append(Report(sections=grid_sections(own, findings.key_results, figures)))
    for job in task.drawings.get(name, ()):
        if job.output(folder).exists():
            parts.append(replace(Report.load(job.output(folder)), checks=()))
        elif cause := graph.own_failure(job):
            parts.append(Report(checks=[Check("Pictures", "caution", cause)]))
    return merged(parts)


def _run_checks(findings: Findings, reduced: Reductions) -> list[Check]:
    """Of each check, the worst over the points, with the points that share its level."""
    groups: dict[tuple[str, str], list[tuple[str, Check]]] = defaultdict(list)
    for (point, method), own in reduced.items():
        unused = method in lead(findings.rows[point]).passed_over
        checks = list(own.checks)
        if own.grids or all(check.code != GRID_ERROR for check in checks):
            grid = grid_error(method, own, findings.key_results)
            advice = "" if own.grids else findings.kind.grid_advice(findings.cases[point])
            checks.append(replace(grid, finding=advice or grid.finding))
        for check in checks:
            groups[check.code, check.subject].append((point, replace(check, set_aside=unused)))
    for point in dict.fromkeys(name for name, _ in reduced):
        for check in solver_checks(findings.rows[point]):
            groups[check.code, check.subject].append((point, check))
    checks = []
    for group in groups.values():
        point, worst = max(group, key=lambda entry: LEVELS.index(entry[1].level))
        alike = list(dict.fromkeys(name for name, check in group if check.level == worst.level))
        worst = replace(
            worst, set_aside=all(c.set_aside for _, c in group if c.level == worst.level)
        )
        if len({name for name, _ in reduced}) > 1 and (
            worst.subject or worst.code == SOLVER_AGREEMENT
        ):
            same = f" The same holds at {_named(alike[1:]) or BASE}." if alike[1:] else ""
            worst = replace(worst, finding=f"At {point}: {worst.finding}{same}")
        checks.append(worst)
    return checks


def _waiting(task: "WriteReport") -> list[Check]:
    entries = [entry for entry in task.solving if entry.reduce is None]
    jobs = [job for entry in entries for job in entry.last_jobs if job.rule == WRITE_OPENFOAM]
    cases = _named(dict.fromkeys(foam_case(job, Path()).as_posix() for job in jobs))
    finding = (
        f"Written but not yet solved: {cases}. Run Allrun in each, copy the folders back, and run "
        "hxflow again."
    )
    return [Check("Not solved", "unknown", finding, OPENFOAM.label)] if jobs else []


def _failures(findings: Findings) -> list[Section]:
    failed = [point for point in findings.points if findings.failures[point.name]]
    if len(findings.points) == 1 or not failed:
        return []
    blocks = [
        Listing("\n".join(findings.failures[point.name]), point.label)
        for point in failed[:_MOST_CAUSES]
    ]
    return [Section("Failed points", [Text(f"points.csv marks all {len(failed)}."), *blocks])]


def _inputs(task: "WriteReport") -> Section:
    used = listed([f"{name} {version}" for name, version in versions().items() if name in _NAMED])
    blocks: list[Block] = [
        *(Text(remark, "caution") for remark in task.remarks),
        Listing(task.text, "The case file"),
        Text(f"Made with {used}. record.json has every version, and every input with its default."),
    ]
    return Section("Inputs", blocks, folded=not task.remarks)


def _named(names: Iterable[str]) -> str:
    points = list(names)
    return "" if points == [BASE] else listed(points, _MOST_NAMED)

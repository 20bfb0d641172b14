"""What a report says of a sweep: the best point, the curves and the ranking."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.postproc.report.comparison import result_label, stated
from hxflow.postproc.report.content import Headline, Report, Section, merged
from hxflow.postproc.results.flags import worded
from hxflow.postproc.results.leading import study_sentences
from hxflow.postproc.results.quantities import QUANTITIES, definitions, listed
from hxflow.postproc.results.table import SOLVERS, Row, method_label, method_phrase
from hxflow.workflow.studies.curves import curves_sections
from hxflow.workflow.studies.goals import find
from hxflow.workflow.studies.inputs import described, in_words
from hxflow.workflow.studies.model_dependence import own_size
from hxflow.workflow.studies.points import Findings

if TYPE_CHECKING:
    from hxflow.workflow.studies.sweep import SweepStudy

_MOST_HEADLINES = 4


def sweep_report(study: "SweepStudy", findings: Findings, folder: Path) -> Report:
    ranking = study.ranking(findings)
    ranks = {name: rank for rank, name in enumerate(ranking)}
    points = sorted(study.points, key=lambda point: ranks.get(point.name, len(ranks)))
    by_label = {
        point.label: (findings.cases[point.name], findings.rows[point.name])
        for point in points
        if not findings.failures[point.name]
    }
    lead = findings.kind.study_report(findings.case, by_label, folder) if by_label else Report()
    curves = curves_sections(findings, folder, "Sweep", points[0].name)
    sections = [
        *curves[:1],
        Section("Ranking", study.tables(findings)),
        *curves[1:],
    ]
    report = merged([lead, Report(sections=sections)])
    leads = {point.name: study.objective.lead(findings.rows[point.name]) for point in study.points}
    own = [_answer(study, findings, ranking), *definitions([study.objective.result.quantity])]
    checks = study.checks(findings)
    # A kind that chooses by rules of its own follows the ranking only in a sizing.
    by_ranking = not report.answer or own_size(study.objective, findings)
    answer = [
        report.answer or " ".join(own),
        *(study.rivals(findings) if by_ranking else ()),
        *(check.finding for check in checks),
        *study_sentences(leads),
    ]
    return replace(
        report,
        subtitle=f"A sweep over {listed([in_words(key) for key in study.points[0].inputs])}",
        answer=" ".join(answer),
        checks=[*report.checks, *checks],
        headlines=report.headlines or _ranges(study, findings, points[0].name),
    )


def _answer(study: "SweepStudy", findings: Findings, ranking: Sequence[str]) -> str:
    objective, count = study.objective, len(study.points)
    failed = sum(bool(findings.failures[point.name]) for point in study.points)
    among = f"Of {count} point{'s' * (count > 1)}" + (f", {failed} failed" if failed else "")
    if not ranking:
        lack = "meets every limit" if objective.bounds else "could be ranked"
        return f"{among}{', and' if failed else ','} none {lack}."
    among += ". Of the rest" if failed else ""
    labels = {point.name: f"{point.name} ({described(point.inputs)})" for point in study.points}
    ranked_rows = {name: _ranked_row(study, findings, name) for name in ranking}
    by_value = sorted(ranking, key=lambda name: objective.sign * ranked_rows[name].value)
    if len(ranking) > 1 and study.is_a_characteristic(findings):
        best, last = ranked_rows[by_value[0]], ranked_rows[by_value[-1]]
        unit = QUANTITIES[best.quantity].unit_for([best.value, last.value])
        ends = (_stated(row, stated(row, unit)) for row in (best, last))
        return (
            f"{among}, the extremes are {labels[by_value[0]]} and {labels[by_value[-1]]}. "
            f"{result_label(objective.result)}: from {' to '.join(ends)}."
        )
    within = " within the limits" if objective.bounds else ""
    best = ranked_rows[ranking[0]]
    if best.value != ranked_rows[by_value[0]].value and best.method in SOLVERS:
        within += " among those whose CFD passed its checks"
    value = _stated(best, stated(best))
    return f"{among}, {labels[ranking[0]]} has {objective}{within}: {value}."


def _ranked_row(study: "SweepStudy", findings: Findings, name: str) -> Row:
    rows = findings.rows[name]
    row = find(rows, study.objective.ranking_method(rows) or "", study.objective.result)
    assert row is not None
    return row


def _stated(row: Row, value: str) -> str:
    warning = f" ({'; '.join(map(worded, row.notes))})" if row.note else ""
    money = " in the prices’ currency," * (row.quantity in ("annual_cost", "annual_saving"))
    return f"{value.strip()}{money} by {method_phrase(row.method)}{warning}"


def _ranges(study: "SweepStudy", findings: Findings, best: str) -> list[Headline]:
    """How far each key result ranges over the points that have the best point's method."""
    leads = {point.name: study.objective.lead(findings.rows[point.name]) for point in study.points}
    method, doubtful, headlines = leads[best].method, bool(leads[best].warnings), []
    alike = [
        n for n, own in leads.items() if (own.method, bool(own.warnings)) == (method, doubtful)
    ]
    detail = method_label(method)
    detail += f", at {len(alike)} of {len(leads)} points" * (len(alike) < len(leads))
    for result in findings.key_results:
        if rows := [row for name in alike if (row := find(findings.rows[name], method, result))]:
            values = [row.value for row in rows]
            unit = QUANTITIES[result.quantity].unit_for(values)
            ends = dict.fromkeys(unit.digits(end(values), 3) for end in (min, max))
            text = f"{' to '.join(ends)} {unit.symbol}" if rows[1:] else stated(rows[0], unit)
            headlines.append(Headline(result_label(result), text.strip(), detail, doubtful))
    return headlines[:_MOST_HEADLINES]

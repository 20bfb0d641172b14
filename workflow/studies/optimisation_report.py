"""What a report says of an optimisation: the optimum, and whether CFD confirms the model."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hxflow.postproc.report.comparison import result_label, stated
from hxflow.postproc.report.content import (
    Block,
    Check,
    Headline,
    Level,
    Picture,
    Report,
    Section,
    Table,
)
from hxflow.postproc.results.flags import worded
from hxflow.postproc.results.leading import distrusted, lead, study_sentences
from hxflow.postproc.results.quantities import QUANTITIES, Unit, definitions, listed
from hxflow.postproc.results.table import SOLVERS, Row, method_label, method_phrase
from hxflow.workflow.studies.goals import find
from hxflow.workflow.studies.inputs import as_numbers, as_text, axis_label, described, in_words
from hxflow.workflow.studies.point_table import value_text
from hxflow.workflow.studies.points import BASE, OPTIMUM, Findings, Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from hxflow.workflow.studies.optimisation import OptimisationStudy, Scan, Variable

CONFIRMING_SHARE = 0.5  # of the model's gain


class Change(NamedTuple):
    """One method's result for the baseline and for the optimum."""

    before: Row
    after: Row

    @property
    def step(self) -> float:
        return self.after.value - self.before.value

    def __str__(self) -> str:
        return f"from {stated(self.before)} to {stated(self.after)}"


def optimisation_report(study: "OptimisationStudy", findings: Findings, folder: Path) -> Report:
    result, inputs = study.objective.result, study.points[1].inputs
    rows, calibrated = findings.rows, findings.kind.calibrated
    # A gain is a difference, so CFD that is distrusted at either design cannot give it.
    faults = distrusted(rows[BASE]) | distrusted(rows[OPTIMUM])
    changes = {}
    for method in (study.method, calibrated, *SOLVERS):
        before, after = (find(rows[name], method, result) for name in (BASE, OPTIMUM))
        if before and after and method not in faults:
            changes[method] = Change(before, after)
    model = changes.get(study.method)
    checks = [
        _confirmation(study, findings, model, change)
        for method, change in changes.items()
        if method in SOLVERS and model
    ]
    unchecked = (
        f"No {'trusted ' * bool(faults)}CFD has checked this optimum, and a fast model can "
        "overstate a gain."
    )
    checks = checks or [Check("Optimum", "unknown", unchecked)]
    checks += study.checks(findings)
    best = lead((change.after for change in changes.values()), calibrated=calibrated).method
    answer = f"By {method_phrase(study.method)}, {described(inputs)} gives {study.objective}"
    if best == study.method:
        answer += f": it changes {model}"
    elif best == calibrated:
        answer += f". By {method_phrase(best)} it changes {changes[best]}"
    leads = {
        label: lead(rows[name], result, calibrated=calibrated)
        for label, name in (("the baseline", BASE), ("the optimum", OPTIMUM))
    }
    headlines = [
        Headline(axis_label(key), as_text(typed), "At the optimum") for key, typed in inputs.items()
    ]
    headlines = headlines[:2] + [
        Headline(
            result_label(result),
            stated(change.after),
            f"{method_label(method)}\nBaseline {stated(change.before)}",
        )
        for method, change in sorted(changes.items(), key=lambda item: item[0] != best)
    ]
    blocks: list[Block] = [*optimisation_tables(study, findings), _scans(study, findings, folder)]
    designs = {p.label: (findings.cases[p.name], findings.rows[p.name]) for p in study.points[::-1]}
    sentences = [f"{answer}.", *definitions([result.quantity]), *(c.finding for c in checks)]
    return Report(
        subtitle=f"An optimisation of {listed([in_words(key) for key in inputs])}",
        answer=" ".join([*sentences, *study_sentences(leads)]),
        headlines=headlines,
        checks=checks,
        sections=[
            Section("Optimisation", blocks),
            *findings.kind.study_report(findings.case, designs, folder).sections,
        ],
    )


def optimisation_tables(study: "OptimisationStudy", findings: Findings) -> list[Table]:
    objective, (base, optimum) = study.objective, study.points
    designs = [
        [key, f"{v.low:g} to {v.high:g} {v.unit}".strip(), *(as_text(x) or "–" for x in values)]
        for v in (scan.variable for scan in study.scans)
        for key, values in [(v.key, (base.inputs[v.key], optimum.inputs[v.key]))]
    ]
    limits = [f"Limit: {bound}." for bound in objective.bounds]
    limits += [check.finding for check in study.checks(findings)]
    caption = f"The best of {study.trials} designs by {method_phrase(study.method)}."

    lines = []
    limited = [bound.result for bound in objective.bounds]
    for result in dict.fromkeys([objective.result, *limited, *findings.key_results]):
        for method in (study.method, *SOLVERS):
            rows = [find(findings.rows[name], method, result) for name in (BASE, OPTIMUM)]
            if present := [row for row in rows if row]:
                unit = QUANTITIES[result.quantity].unit_for(row.value for row in present)
                values = [f"{value_text(row, unit)} {unit.symbol}".strip() for row in rows]
                notes = "; ".join(dict.fromkeys(worded(f) for row in present for f in row.notes))
                lines.append([result_label(result), method_label(method), *values, notes])
    width = 5 if any(line[-1] for line in lines) else 4
    header = ["Result", "Method", "Baseline", "Optimum", "Notes"]
    return [
        Table(["Input", "Bounds", "Baseline", "Optimum"], designs, caption, limits),
        Table(header[:width], [line[:width] for line in lines], "The baseline and the optimum"),
    ]


def _confirmation(
    study: "OptimisationStudy", findings: Findings, model: Change, cfd: Change
) -> Check:
    objective, solver = study.objective, method_label(cfd.after.method)
    promised, gain = (-objective.sign * change.step for change in (model, cfd))
    unsure = (cfd.before.uncertainty or 0) + (cfd.after.uncertainty or 0)
    level: Level = "caution"
    if broken := objective.broken(findings.rows[OPTIMUM], cfd.after.method):
        level, verdict = "bad", f"disagrees: the optimum misses {'; '.join(map(str, broken))}"
    elif promised <= 0:
        level, verdict = "good", "finds the optimum within the limits"
    elif abs(gain) <= unsure:
        verdict = "cannot tell the two designs apart within its uncertainty"
    elif gain <= 0:
        level, verdict = "bad", "disagrees: the optimum is no better than the baseline"
    elif gain < CONFIRMING_SHARE * promised:
        verdict = f"disagrees in size: it finds {100 * gain / promised:.0f} % of the model's gain"
    else:
        level, verdict = "good", "confirms the gain"
    return Check("Optimum", level, f"{solver} {verdict}. Its result changes {cfd}.")


def _scans(study: "OptimisationStudy", findings: Findings, folder: Path) -> Picture:
    from hxflow.postproc.report.plots import panels, plain

    result, count = study.objective.result, len(study.scans)
    # The baseline lies on a curve through the optimum only if no other input differs.
    marked = [
        (point, row)
        for point in (study.points if count == 1 else study.points[1:])
        for method in (study.method, *SOLVERS)
        if (row := find(findings.rows[point.name], method, result))
    ]
    unit = QUANTITIES[result.quantity].unit_for(row.value for _, row in marked)
    with panels(path := folder / "optimisation.svg", count, most_across=2) as axes:
        for axis, scan in zip(axes, study.scans, strict=False):
            _draw_scan(axis, scan, study.method, unit)
            for point, row in marked:
                _mark(axis, scan.variable, point, row, unit)
            axis.set_title(plain(f"{result_label(result)} ({unit.symbol})".removesuffix(" ()")))
        entries = axes[0].get_legend_handles_labels()
        axes[0].figure.legend(*entries, loc="outside upper center", ncols=4)
    return Picture(
        path,
        "The model's result along each input, with any others at the optimum. Dotted lines mark "
        "the designs compared, and shading those that are impossible or miss a limit.",
    )


def _draw_scan(axis: "Axes", scan: "Scan", method: str, unit: Unit) -> None:
    from hxflow.postproc.report.plots import BAND, method_style, plain

    variable, places, trials = scan
    values = [math.nan if trial.value is None else unit.from_si(trial.value) for trial in trials]
    style: dict[str, Any] = method_style(method) | {"marker": ""}
    axis.plot(places, values, **style)
    barred, whole_height = [trial.violation > 0 for trial in trials], axis.get_xaxis_transform()
    axis.fill_between(places, 0, 1, where=barred, transform=whole_height, color=BAND, linewidth=0)
    axis.set_xlabel(plain(axis_label(variable.key, variable.unit)))


def _mark(axis: "Axes", variable: "Variable", point: Point, row: Row, unit: Unit) -> None:
    from hxflow.postproc.report.plots import MUTED, method_style

    if numbers := as_numbers([f"0 {variable.unit}", point.inputs[variable.key]]):
        style: dict[str, Any] = method_style(row.method) | {"linestyle": "", "markersize": 7}
        if row.is_model or point.name == BASE:
            del style["label"]
        error = row.uncertainty / unit.size if row.uncertainty else None
        axis.errorbar(numbers.values[1], unit.from_si(row.value), error, capsize=3, **style)
        axis.axvline(numbers.values[1], color=MUTED, linewidth=0.6, linestyle=":")

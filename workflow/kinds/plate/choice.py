"""Designs against their limits, against each other, and beside a measured unit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hxflow.postproc.report.comparison import ranked, stated
from hxflow.postproc.report.content import Block, Headline, Report, Section, Table, Text
from hxflow.postproc.results.leading import best_method, distrusted
from hxflow.postproc.results.quantities import QUANTITIES, Unit, listed, percent, show
from hxflow.postproc.results.table import (
    SOLVERS,
    Row,
    method_label,
    select,
    values_of,
)
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.sizing import size
from hxflow.workflow.kinds.plate.checks import plate_checks
from hxflow.workflow.kinds.plate.design import Design, cross_checks, why_unmet
from hxflow.workflow.kinds.plate.exchanger import limits_of
from hxflow.workflow.kinds.plate.limits import (
    DUTY,
    FEWEST,
    PLATES,
    RECOMMENDED,
    Values,
    alone_clause,
    meets_all,
    missed,
    models_alone,
    shortfall,
)
from hxflow.workflow.kinds.plate.rating import phrase_of
from hxflow.workflow.kinds.plate.schema import PlateCase

SCREENED = ("screening", "plates")  # the models', before CFD sized the pack again
_MOST_CANDIDATES = 30
_LABELS = {
    PLATES: "Plates",
    ("all", "pack_length"): "Pack length",
    DUTY: "Duty",
    ("all", "duty_margin"): "Margin",
    ("hot", "pressure_drop"): "Δp, hot",
    ("cold", "pressure_drop"): "Δp, cold",
    FEWEST: "Plates by this method alone",
    SCREENED: "Plates before CFD",
}


class Line(NamedTuple):
    name: str
    values: Values
    meets: bool | None  # None if a result that has a limit is missing
    warnings: str = ""


def limits_section(design: Design, rows: Sequence[Row]) -> list[Section]:
    case = design.case
    if not design.limits and not case.reference_unit:
        return []
    lines, best, faults = [], best_method(rows), distrusted(rows)
    methods = dict.fromkeys(row.method for row in ranked(select(rows, quantity="plates")))
    for method in sorted(methods, key=lambda method: (method != best, method in faults)):
        values = values_of(rows, method)
        outside = any(row.out_of_range for row in select(rows, method=method, quantity="plates"))
        remark = "\nnot trusted" if method in faults else "\noutside its range" * outside
        lines.append(Line(method_label(method) + remark, values, _meets(case, values)))
    blocks: list[Block] = []
    if design.limits:
        blocks.append(Text(f"{_requirements(case)} {_sizing_text(design, rows)}"))
    caption = "The pack as each method rates it, and the plates that each would need by itself."
    blocks.append(_table("Method", [*lines, *_reference(case)], caption, fewest=True))
    return [Section("Against the requirements", blocks)]


def _sizing_text(design: Design, rows: Sequence[Row]) -> str:
    method = best_method(rows)
    values, name = values_of(rows, method), phrase_of(method)
    if RECOMMENDED not in values:
        sizing = size(design.exchanger, design.rating.correlation, design.limits)
        if method not in SOLVERS and not sizing.meets:
            return f"By {name}, it cannot. {why_unmet(sizing, design.limits)}"
        return " ".join(shortfall(design.case, rows))
    models = f"by {name}, both with even flow and channel by channel"
    if method not in SOLVERS and cross_checks(design.case):
        models = "channel by channel, and by every correlation that is within its range"
    return f"The fewest plates that do so {models}, are {values[RECOMMENDED]:.0f}."


class Candidate(NamedTuple):
    name: str
    case: PlateCase
    rows: Sequence[Row]
    method: str
    values: Values

    @classmethod
    def of(cls, label: str, case: PlateCase, rows: Sequence[Row]) -> "Candidate":
        """`p2: shallow depth 1 mm` is named `p2 (shallow depth 1 mm)`."""
        name, _, inputs = label.partition(": ")
        method = best_method(rows)
        values = dict(values_of(rows, method))
        if method in SOLVERS and case.geometry.plates is None:
            values[SCREENED] = values_of(rows, best_method(r for r in rows if r.is_model))[PLATES]
        return cls(f"{name} ({inputs})" if inputs else name, case, rows, method, values)

    @property
    def meets(self) -> bool:
        return meets_all(self.case, self.rows)

    @property
    def warnings(self) -> str:
        """The topics of its checks that did not pass. The verdict has their findings."""
        checks = plate_checks(Design.of(self.case), self.rows)
        return ", ".join(
            dict.fromkeys(
                check.topic + " (failed)" * (check.level == "bad")
                for check in checks
                if check.level != "good"
            )
        )

    @property
    def shape(self) -> str:
        return "asymmetric" if self.case.geometry.plate.is_asymmetric else "symmetric"


def choice_report(case: PlateCase, points: Mapping[str, tuple[PlateCase, Sequence[Row]]]) -> Report:
    """A recommendation, where a sweep's points are different designs for one set of limits."""
    cases = [own for own, _ in points.values()]
    duties = {
        (c.duty, c.hot.flow, c.cold.flow, c.hot.temperature, c.cold.temperature) for c in cases
    }
    if len(duties) != 1 or len({c.geometry for c in cases}) < 2 or not limits_of(cases[0]):
        return Report()
    candidates = [Candidate.of(label, *point) for label, point in points.items()]
    if not (case.sweep and case.sweep.rank):
        candidates.sort(key=lambda c: (not c.meets, c.method not in SOLVERS, c.values[PLATES]))
    shapes = len({candidate.shape for candidate in candidates}) > 1
    lines = [
        Line(
            f"{c.name}\n{f'{c.shape}, ' * shapes}by {method_label(c.method)}",
            c.values,
            c.meets and _meets(c.case, c.values),
            c.warnings,
        )
        for c in candidates[:_MOST_CANDIDATES]
    ]
    caption = "The candidates, best first. To meet the limits, one must pass every trusted model."
    if len({candidate.method in SOLVERS for candidate in candidates}) > 1:
        caption += " Those whose CFD passed its checks come before the others."
    table = _table("Design", [*lines, *_reference(cases[0])], caption, fewest=False)
    fit = [candidate for candidate in candidates if candidate.meets]
    text = " ".join([_requirements(cases[0]), *(_runner_up(fit[0], other) for other in fit[1:2])])
    section = Section("The choice", [Text(text), table])
    if not fit:
        return Report(answer="No design of this study meets every limit.", sections=[section])
    best = fit[0]
    headlines = [
        Headline(name, _stated(row), method_label(best.method))
        for key, name in _LABELS.items()
        if key not in (FEWEST, SCREENED)
        for row in select(best.rows, method=best.method, part=key[0], quantity=key[1])[-1:]
    ]
    opening = f"Choose design {best.name}{f', which is {best.shape}' * shapes}."
    answer = " ".join([opening, *_reasons(best, len(candidates))])
    return Report(answer=answer, headlines=headlines, sections=[section])


def _reasons(best: Candidate, count: int) -> Iterator[str]:
    plates = best.values[PLATES]
    yield (
        f"By {phrase_of(best.method)}, it meets every limit with {plates:.0f} plates, and is the "
        f"best of {count} designs."
    )
    if (band := models_alone(best.rows)) and band != (plates, plates):
        consequence = ""
        if SCREENED in best.values and not band[0] <= plates <= band[1]:
            consequence = f", so this pack may be too {'large' if plates > band[1] else 'small'}"
        yield f"{alone_clause(band)}{consequence}."
    for unit in _reference(best.case):
        if unit.meets and PLATES in unit.values:
            yield f"The measured unit meets the limits with {unit.values[PLATES]:.0f} plates."


def _runner_up(best: Candidate, other: Candidate) -> str:
    changes = [
        f"{percent(abs(change))} {'higher' if change > 0 else 'lower'} on the {side} side"
        for side in SIDES
        for key in [(side, "pressure_drop")]
        if (change := round(other.values[key] / best.values[key] - 1, 3))
    ]
    losses = f", and its pressure drop is {listed(changes)}" if changes else ""
    return f"The runner-up is {other.name}: it has {other.values[PLATES]:.0f} plates{losses}."


def _stated(row: Row) -> str:
    if row.quantity != "duty_margin":
        return stated(row)
    return "+" * (row.value >= 0) + stated(row, digits=2)


def _digits(key: tuple[str, str], unit: Unit, value: float) -> str:
    if key[1] == "duty_margin":
        return f"{unit.from_si(value):+.1f}".replace("-", "−")
    return unit.digits(value, 3)


def _requirements(case: PlateCase) -> str:
    wanted = [f"transfer {show('duty', case.duty)}"] if case.duty else []
    wanted += [
        f"lose at most {show('pressure_drop', limit, 3)} on the {side} side"
        for side, limit in limits_of(case).pressure_drops.items()
    ]
    fouled = any(case.stream(side).fouling for side in SIDES)
    return f"The {'fouled ' * fouled}pack has to {listed(wanted)}."


def _meets(case: PlateCase, values: Values) -> bool | None:
    limits = limits_of(case)
    limited = [DUTY] * bool(limits.duty) + [
        (side, "pressure_drop") for side in limits.pressure_drops
    ]
    if missed(case, values):
        return False
    return True if limited and all(key in values for key in limited) else None


def _reference(case: PlateCase) -> list[Line]:
    if (unit := case.reference_unit) is None:
        return []
    margin = unit.duty / case.duty - 1 if unit.duty and case.duty else None
    given = (
        unit.plates,
        unit.pack_length,
        unit.duty,
        margin,
        unit.hot_pressure_drop,
        unit.cold_pressure_drop,
    )
    values = {key: value for key, value in zip(_LABELS, given, strict=False) if value is not None}
    return [Line(f"{unit.name}\nas measured", values, _meets(case, values))]


def _table(title: str, lines: Sequence[Line], caption: str, *, fewest: bool) -> Table:
    units = {
        key: QUANTITIES[key[1]].unit_for(column)
        for key in _LABELS
        if any(column := [line.values[key] for line in lines if key in line.values])
        and (fewest or key != FEWEST)
    }
    header = [f"{_LABELS[key]}\n{unit.symbol}".strip() for key, unit in units.items()]
    warned = any(line.warnings for line in lines)
    body = [
        [
            line.name,
            *(_digits(k, u, line.values[k]) if k in line.values else "–" for k, u in units.items()),
            {True: "yes", False: "no", None: "–"}[line.meets],
            *[line.warnings or "–"] * warned,
        ]
        for line in lines
    ]
    return Table(
        [title, *header, "Meets the limits", *["Warnings"] * warned], body, caption, strong=[0]
    )

"""The search for the best design with a fast model. CFD then checks it and the baseline."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hxflow.errors import HxflowError, InputError
from hxflow.postproc.report.content import Check, Report, Table
from hxflow.postproc.results.flags import LIMITS_UNMET
from hxflow.postproc.results.quantities import percent
from hxflow.postproc.results.table import method_phrase
from hxflow.workflow.case.file import Source
from hxflow.workflow.case.schema import Case
from hxflow.workflow.case.study_schema import Bounds, Optimisation
from hxflow.workflow.studies.base import Study
from hxflow.workflow.studies.goals import Objective, find
from hxflow.workflow.studies.inputs import as_typed, described, in_one_unit
from hxflow.workflow.studies.model_dependence import bases, basis_of, is_unmet, model_change
from hxflow.workflow.studies.points import BASE, OPTIMUM, Findings, Point

_DIGITS = 5  # of a design's inputs
_UNSEEN = 1e-4  # of the result
_SCAN_POINTS = 31
_MOST_GENERATIONS = 40


class Variable(NamedTuple):
    key: str
    low: float
    high: float
    unit: str
    whole: bool

    def typed(self, value: float) -> Any:
        return round(value) if self.whole else as_typed(value, self.unit, _DIGITS)


class Trial(NamedTuple):
    """A design's result, and how far it breaks each limit. An impossible design has no result."""

    value: float | None
    excesses: tuple[float, ...]

    @property
    def violation(self) -> float:
        return math.inf if self.value is None else sum(max(e, 0.0) for e in self.excesses)


class Scan(NamedTuple):
    """The result along one input, with the others at the optimum."""

    variable: Variable
    places: tuple[float, ...]
    trials: tuple[Trial, ...]


@dataclass(frozen=True, kw_only=True)
class OptimisationStudy(Study):
    objective: Objective
    method: str
    scans: tuple[Scan, ...]
    trials: int
    bases: tuple[
        str, ...
    ] = ()  # the method as it rated the trials, with each correlation behind it

    def checks(self, findings: Findings) -> list[Check]:
        """Whether the model changed during the search, or between the two designs."""
        rows = {f"the {n}": findings.rows[p] for n, p in (("baseline", BASE), ("optimum", OPTIMUM))}
        during = model_change(dict.fromkeys(self.bases, ()))
        return during or model_change(bases(self.objective, rows))

    def tables(self, findings: Findings) -> list[Table]:
        from hxflow.workflow.studies.optimisation_report import optimisation_tables

        return optimisation_tables(self, findings)

    def report(self, findings: Findings, folder: Path) -> Report:
        from hxflow.workflow.studies.optimisation_report import optimisation_report

        return optimisation_report(self, findings, folder)


class _Search:
    """Rates designs, and remembers every one."""

    def __init__(
        self, source: Source, variables: Sequence[Variable], objective: Objective, method: str
    ) -> None:
        self.source, self.variables, self.objective = source, variables, objective
        self.method = method
        self.tried: dict[tuple[Any, ...], tuple[Sequence[float], Trial]] = {}
        self.bases: dict[str, None] = {}
        self.last_fault = "the model gave no result."

    def inputs(self, design: Sequence[float]) -> dict[str, Any]:
        return {v.key: v.typed(float(x)) for v, x in zip(self.variables, design, strict=True)}

    def trial(self, design: Sequence[float]) -> Trial:
        inputs = self.inputs(design)
        if (key := tuple(inputs.values())) not in self.tried:
            self.tried[key] = list(design), self._rated(inputs)
        return self.tried[key][1]

    def merit(self, design: Sequence[float]) -> float:
        value = self.trial(design).value
        return math.inf if value is None else self.objective.sign * value

    def violation(self, design: Sequence[float]) -> float:
        return min(self.trial(design).violation, 1e9)

    def best(self) -> Sequence[float]:
        designs = (design for design, _ in self.tried.values())
        return min(designs, key=lambda design: (self.violation(design), self.merit(design)))

    def plainest(self, design: Sequence[float]) -> Sequence[float]:
        """Rounded as far as the limits allow, without a visible change in the result."""
        allowed = self.merit(design) + _UNSEEN * abs(self.merit(design))
        for digits in (3, 4):
            short = [float(f"{x:.{digits}g}") for x in design]
            inside = all(v.low <= x <= v.high for v, x in zip(self.variables, short, strict=True))
            if inside and not self.violation(short) and self.merit(short) <= allowed:
                return short
        return design

    def scan(self, place: int, through: Sequence[float]) -> Scan:
        variable = self.variables[place]
        step = (variable.high - variable.low) / (_SCAN_POINTS - 1)
        places = [through[place], *(variable.low + i * step for i in range(_SCAN_POINTS))]
        places = sorted({float(round(x) if variable.whole else x) for x in places})
        designs = [[*through[:place], x, *through[place + 1 :]] for x in places]
        return Scan(variable, tuple(places), tuple(map(self.trial, designs)))

    def _rated(self, inputs: Mapping[str, Any]) -> Trial:
        try:
            case = self.source.with_inputs(inputs, "optimise")
            self.source.kind.check(case)
            rows = self.source.kind.rate(case)
        except HxflowError as error:
            self.last_fault = str(error)
            return Trial(None, ())
        if is_unmet(rows, self.method):
            self.last_fault = f"{LIMITS_UNMET}."
            return Trial(None, ())
        if row := find(rows, self.method, self.objective.result):
            self.bases[basis_of(row)] = None
        return Trial(row.value if row else None, tuple(self.objective.excesses(rows, self.method)))


def plan_optimisation(source: Source, wanted: Optimisation) -> tuple[Study, dict[str, Case]]:
    source.kind.check(source.case)
    rows = source.kind.rate(source.case)
    if not rows:
        raise InputError("this kind has no fast model to search with. Use a sweep.", key="optimise")
    objective = Objective.read(wanted, "optimise")
    objective.require_among(rows)
    variables = [_variable(source, key, bounds) for key, bounds in wanted.vary.items()]
    search = _Search(source, variables, objective, objective.ranking_method(rows) or "")

    _explore(search)
    for place in range(len(variables)):
        search.scan(place, search.best())  # it may find a better design, such as one at a bound
    best = search.best()
    _require_feasible(search, best)
    best = search.plainest(best)
    inputs = search.inputs(best)
    study = OptimisationStudy(
        (Point(BASE, {key: source.typed(key) for key in inputs}), Point(OPTIMUM, inputs)),
        OPTIMUM,
        objective=objective,
        method=search.method,
        scans=tuple(search.scan(place, best) for place in range(len(variables))),
        trials=len(search.tried),
        bases=tuple(search.bases),
    )
    return study, {BASE: source.case, OPTIMUM: source.with_inputs(inputs, "optimise")}


def _variable(source: Source, key: str, bounds: Bounds) -> Variable:
    place = f"optimise.vary.{key}"
    (low, high), unit = in_one_unit([bounds.start, bounds.to], place)
    if not low < high:
        raise InputError("`to` must be above `from`.", key=place)
    middle = (low + high) / 2
    # The schema validates the key and the unit, and the type that it gives shows a count.
    whole = not unit and low.is_integer() and high.is_integer()
    value: Any = source.with_inputs(
        {key: Variable(key, 0, 0, unit, whole).typed(middle)}, "optimise"
    )
    for step in key.split("."):
        if isinstance(value, tuple):
            value = value[int(step) - 1]
        elif isinstance(value, dict):
            value = value.get(step)
        else:
            value = getattr(value, step.lower(), None)
    return Variable(key, low, high, unit, whole and not isinstance(value, float))


def _explore(search: _Search) -> None:
    """Differential evolution: it needs no gradient, and takes counts and impossible designs."""
    from scipy.optimize import NonlinearConstraint, differential_evolution

    differential_evolution(
        search.merit,
        [(variable.low, variable.high) for variable in search.variables],
        constraints=NonlinearConstraint(search.violation, -math.inf, 0.0),
        integrality=[variable.whole for variable in search.variables],
        popsize=max(6, 12 // len(search.variables)),
        maxiter=_MOST_GENERATIONS * math.ceil(len(search.variables) / 2),
        tol=1e-4,
        polish=False,
        seed=0,
    )


def _require_feasible(search: _Search, best: Sequence[float]) -> None:
    trial = search.trial(best)
    if trial.value is None:
        raise InputError(
            f"no design within the bounds is possible: {search.last_fault}", key="optimise.vary"
        )
    if trial.violation:
        pairs = zip(search.objective.bounds, trial.excesses, strict=True)
        missed = "; ".join(f"{bound}, by {percent(e)}" for bound, e in pairs if e > 0)
        raise InputError(
            f"by {method_phrase(search.method)}, no design within the bounds meets every limit. "
            f"The nearest ({described(search.inputs(best))}) misses: {missed}. "
            "Widen the bounds, or relax a limit.",
            key="optimise.subject_to",
        )

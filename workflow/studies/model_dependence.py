"""Where a study's outcome comes from the choice of model, and not from the inputs that vary."""

from collections.abc import Iterable, Mapping, Sequence

from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import LIMITS_UNMET, SUBSTITUTE
from hxflow.postproc.results.quantities import QUANTITIES, listed
from hxflow.postproc.results.table import Row, method_phrase
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.studies.goals import Objective, find
from hxflow.workflow.studies.inputs import described
from hxflow.workflow.studies.points import Findings

_MOST_NAMED = 4
_TIE = 0.01  # of the result: a rival that is ahead by less does not change the choice


def basis_of(row: Row) -> str:
    """The row's method, and the correlation behind it if that is not the usual one."""
    behind = (f for f in row.notes if f.code == SUBSTITUTE)
    # A flag that was read from a table has its code and its text, but no values.
    other = next((f for f in behind if not f.startswith(method_phrase(row.method))), None)
    return method_phrase(row.method) + (f" with {other}" if other else "")


def model_change(places: Mapping[str, Sequence[str]]) -> list[Check]:
    """A caution if there are several models. `places` has the points of each, if they are named."""
    if len(places) < 2:
        return []
    uses = (
        f"{basis} at {listed(names, _MOST_NAMED)}" if names else basis
        for basis, names in places.items()
    )
    finding = (
        f"The model changes within this study: it is {', and '.join(uses)}. A step between their "
        "results may come from the models alone. To compare like with like, name one in the case."
    )
    return [Check("Change of model", "caution", finding)]


def bases(objective: Objective, rows: Mapping[str, Sequence[Row]]) -> dict[str, list[str]]:
    """The points that each analytical model ranks."""
    places: dict[str, list[str]] = {}
    for name, own in rows.items():
        row = find(own, objective.lead(own).method, objective.result)
        if row and row.is_model:
            places.setdefault(basis_of(row), []).append(name)
    return places


def is_unmet(rows: Iterable[Row], method: str) -> bool:
    """Whether the design was to be sized, and no size meets its own limits."""
    return any(row.method == method and row.has(LIMITS_UNMET.code) for row in rows)


def own_size(objective: Objective, findings: Findings) -> Result | None:
    """In a sizing all models rate one unit, and this result has the size that each would need."""
    part, quantity = objective.result
    sized = findings.key_results[0] == objective.result and f"required_{quantity}" in QUANTITIES
    return Result(part, f"required_{quantity}") if sized else None


def rival_sentences(objective: Objective, findings: Findings, ranking: Sequence[str]) -> list[str]:
    """Which other point each model would rank first, among those where it is within its range.

    Nothing is said if the winner rests on CFD, on a calibration, or on a method that was named.
    """
    if len(ranking) < 2 or objective.method:
        return []
    winner, rows = ranking[0], findings.rows
    leader = find(rows[winner], objective.lead(rows[winner]).method, objective.result)
    if not leader or not leader.is_model or leader.method == objective.calibrated:
        return []
    result = own_size(objective, findings) or objective.result
    rivals: dict[str, list[str]] = {}
    for method in dict.fromkeys(row.method for row in rows[winner] if row.is_model):
        merits = {
            name: objective.sign * row.value
            for name in ranking
            if (row := find(rows[name], method, result))
            and not row.out_of_range
            and not objective.broken(rows[name], method)
            and not is_unmet(rows[name], objective.lead(rows[name]).method)
        }
        best = min(merits, key=merits.__getitem__, default=winner)
        own = find(rows[winner], method, result)
        limited = all(find(rows[winner], method, bound.result) for bound in objective.bounds)
        if best != winner and own and not own.out_of_range and limited:
            ahead = merits.get(winner, float("inf")) - merits[best]
            if ahead > _TIE * abs(merits[best]):
                rivals.setdefault(best, []).append(method_phrase(method))
    inputs = {point.name: point.inputs for point in findings.points}
    clauses = [
        f"{name} ({described(inputs[name])}) is best by {listed(methods)}"
        for name, methods in rivals.items()
    ]
    return [f"The winner depends on the model: {', and '.join(clauses)}."] if clauses else []

"""Whether the best prediction agrees with what was measured, and one solver with the other."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

from hxflow.postproc.report.comparison import result_label
from hxflow.postproc.report.content import Check, Level
from hxflow.postproc.results.leading import best_method
from hxflow.postproc.results.quantities import QUANTITIES, percent, show
from hxflow.postproc.results.table import (
    MEASURED,
    SOLVERS,
    Row,
    method_label,
    method_phrase,
    select,
    values_of,
)

Values = Mapping[tuple[str, str], float]


class Allowance(NamedTuple):
    """A share of the measured value, and a difference that is too small to matter."""

    share: float
    floor: float = 0.0


_USUAL = {"duty": Allowance(0.05), "pressure_drop": Allowance(0.15)}
SOLVER_AGREEMENT, MOST_SOLVER_GAP = "solver_agreement", 0.05
_solver_check = partial(Check, "Agreement of the solvers", code=SOLVER_AGREEMENT)
# What the solvers are compared in. A value counts as at least this share of the greatest of its
# kind, so that a starved branch is not compared with its own small flow.
_COMPARED = {
    "pressure_drop": 0.1,
    "duty": 0.1,
    "nusselt": 0.1,
    "flow_ratio": 0.5,
    "flow_share": 0.5,
    "volume_flow": 1.0,
}


def measurement_checks(
    rows: Sequence[Row], within: Mapping[str, Allowance] = _USUAL
) -> list[Check]:
    """Of the quantities in `within`. A measurement's own uncertainty is allowed if it is wider."""
    method, sentences, close = best_method(rows), [], True
    for real in select(rows, method=MEASURED):
        if real.quantity not in within:
            continue
        share, floor = within[real.quantity]
        allowed = max(share * abs(real.value), floor, real.uncertainty or 0.0)
        for ours in select(rows, method=method, part=real.part, quantity=real.quantity):
            close &= (near := abs(ours.value - real.value) <= allowed)
            label = QUANTITIES[real.quantity].label
            name = f"{real.part} " * (real.part != "all") + label[0].lower() + label[1:]
            values = " against ".join(show(row.quantity, row.value, 3) for row in (ours, real))
            sentences.append(
                f"The {name} is {values} measured{', a large difference' * (not near)}."
            )
    level: Level = "good" if close else "caution"
    check = Check("Agreement with measurement", level, " ".join(sentences), method_label(method))
    return [check] if sentences else []


def solver_checks(rows: Sequence[Row]) -> list[Check]:
    """The widest gap between any two solvers that have solved one point."""
    values = {method: values_of(rows, method) for method in SOLVERS}
    gaps = {
        (pair, key): gap
        for pair in combinations(SOLVERS, 2)
        for key, gap in _gaps(values[pair[0]], values[pair[1]]).items()
    }
    if not gaps:
        return []
    (pair, key), gap = max(gaps.items(), key=lambda item: item[1])
    if gap <= MOST_SOLVER_GAP:
        return [_solver_check("good", f"They are within {percent(max(gap, 1e-3))}.")]
    both = (f"{show(key[1], values[m][key], 3)} by {method_phrase(m, pair)}" for m in pair)
    finding = (
        f"They are up to {percent(gap)} apart. {result_label(key)}: {' and '.join(both)}. The flow "
        "may have more than one steady solution, or the grid may be too coarse."
    )
    return [_solver_check("caution", finding)]


def _gaps(first: Values, second: Values) -> dict[tuple[str, str], float]:
    gaps = {}
    for quantity, floor in _COMPARED.items():
        shared = [key for key in first if key[1] == quantity and key in second]
        least = floor * max((abs(first[key]) for key in shared), default=0.0)
        for key in shared:
            if scale := max(abs(first[key]), abs(second[key]), least):
                gaps[key] = abs(first[key] - second[key]) / scale
    return gaps

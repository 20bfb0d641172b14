"""Whether the best prediction agrees with what was measured, and one solver with the other."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from hxflow.postproc.comparison import result_label
from hxflow.postproc.content import Check, Level
from hxflow.postproc.leading import best_method
from hxflow.postproc.quantities import QUANTITIES, percent, show
from hxflow.postproc.results import MEASURED, SOLVERS, Row, method_label, select, values_of


class Allowance(NamedTuple):
    """A share of the measured value, and a difference that is too small to matter."""

    share: float
    floor: float = 0.0


_USUAL = {"duty": Allowance(0.05), "pressure_drop": Allowance(0.15)}
SOLVER_AGREEMENT, MOST_SOLVER_GAP = "solver_agreement", 0.05
_solver_check = partial(Check, "Agreement of the solvers", code=SOLVER_AGREEMENT)
# What the solvers are compared in. A value counts as at least this share of the greatest of its
# kind, so that a starved branch is not judged against its own trickle.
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
            sentences.append(f"The {name} is {values} measured{', a wide gap' * (not near)}.")
    level: Level = "good" if close else "caution"
    check = Check("Agreement with measurement", level, " ".join(sentences), method_label(method))
    return [check] if sentences else []


def solver_checks(rows: Sequence[Row]) -> list[Check]:
    """The widest gap between the two solvers at one point, if both have solved it."""
    ours, theirs = (values_of(rows, method) for method in SOLVERS)
    gaps = {}
    for quantity, floor in _COMPARED.items():
        shared = [key for key in ours if key[1] == quantity and key in theirs]
        least = floor * max((abs(ours[key]) for key in shared), default=0.0)
        for key in shared:
            if scale := max(abs(ours[key]), abs(theirs[key]), least):
                gaps[key] = abs(ours[key] - theirs[key]) / scale
    if not gaps:
        return []
    key = max(gaps, key=gaps.__getitem__)
    if gaps[key] <= MOST_SOLVER_GAP:
        return [_solver_check("good", f"They are within {percent(max(gaps[key], 1e-3))}.")]
    built_in, foam = (show(key[1], values[key], 3) for values in (ours, theirs))
    finding = (
        f"They are up to {percent(gaps[key])} apart. {result_label(key)}: {built_in} by the "
        f"built-in solver and {foam} by OpenFOAM. The flow may have more than one state, or the "
        "grid may be too coarse."
    )
    return [_solver_check("caution", finding)]

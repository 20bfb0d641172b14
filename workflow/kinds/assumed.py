"""Values that a case assumes in place of computed ones, and whether its geometry supports them."""

from hxflow.postproc.report.content import Check
from hxflow.postproc.results.quantities import QUANTITIES, show

ASSUMED = "assumed"  # the method that uses them

_LEEWAY = 1.25


def assumption_check(key: str, quantity: str, assumed: float, computed: list[float]) -> Check:
    """`computed` holds what the models give for it."""
    low, high = min(computed), max(computed)
    unit = QUANTITIES[quantity].unit_for([high])
    span = " to ".join(dict.fromkeys(unit.digits(value, 3) for value in (low, high)))
    finding = (
        f"{key} is {show(quantity, assumed, 3)}, and this geometry gives {span} {unit.symbol}."
    )
    if low / _LEEWAY <= assumed <= high * _LEEWAY:
        return Check("Assumed values", "good", finding)
    consequence = "will fall short of" if assumed > high else "should do better than"
    finding += (
        f" That contradicts the assumption: the real unit {consequence} the results that use it."
    )
    return Check("Assumed values", "caution", finding)

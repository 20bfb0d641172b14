"""What no exchanger can do, whichever model, solver or instrument says that it did."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hxflow.postproc.report.comparison import result_label
from hxflow.postproc.report.content import PHYSICS, Check, Level
from hxflow.postproc.results.flags import IMPOSSIBLE
from hxflow.postproc.results.quantities import QUANTITIES, show
from hxflow.postproc.results.table import MEASURED, Row, method_label, select

_TEMPERATURES = (
    *("outlet_temperature", "max_temperature", "min_temperature"),
    *("max_wall_temperature", "min_wall_temperature"),
)
_DROPS = ("pressure_drop", "channel_pressure_drop", "port_pressure_drop", "core_pressure_drop")
_FRACTIONS = (
    *("effectiveness", "temperature_efficiency", "fin_efficiency"),
    *("inlet_relative_humidity", "outlet_relative_humidity"),
)
_POSITIVE = (
    *("heat_transfer_coefficient", "overall_coefficient", "conductance", "nusselt", "ntu"),
    *("friction_factor", "reynolds", "flow_rsd", "flow_non_uniformity"),
)
# How far a result may pass a bound: as a share of its scale, and at least so much in kelvin.
_ROUNDING, _INSTRUMENT = (1e-3, 1e-3), (0.02, 0.5)
_MEASURED_DUTY = (MEASURED, "all", "duty")
_MOST_NAMED = 2


class Bounds(NamedTuple):
    """What a case's inputs allow. None means that they set no bound.

    `temperatures` are the lowest and the highest that enter, in K. `recovery` is the static
    pressure, in Pa, that a part can regain by slowing its flow. Any other part can only lose it.
    """

    temperatures: tuple[float, float] | None = None
    recovery: Mapping[str, float] | None = None


def bounds_checks(rows: Sequence[Row], bounds: Bounds, leading: str) -> list[Check]:
    """A check for each method with an impossible result at one point.

    It fails for the `leading` method and for a measurement. The answer does not rest on the others.
    """
    faults: dict[str, list[str]] = {}
    most_duty = _most_duty(rows)
    for row in rows:
        for cause in _causes(row, bounds, most_duty):
            value = show(row.quantity, row.value, 3)
            sentence = f"{result_label((row.part, row.quantity))}: {value} is {cause}."
            faults.setdefault(row.method, []).append(sentence)
    checks = []
    for method, sentences in faults.items():
        more = len(sentences) - _MOST_NAMED
        rest = [f"Further results that are impossible: {more}."] * (more > 0)
        fix = ["Check the reading, its column and its unit."] * (method == MEASURED)
        level: Level = "bad" if method in (leading, MEASURED) else "caution"
        finding, subject = " ".join([*sentences[:_MOST_NAMED], *rest, *fix]), method_label(method)
        checks.append(Check("Physical bounds", level, finding, subject, IMPOSSIBLE, code=PHYSICS))
    return checks


def _most_duty(rows: Sequence[Row]) -> float:
    """Q_max = Q / ε in W, by the models. Their heat capacities differ a little."""
    models = [row for row in rows if row.part == "all" and row.is_model]
    duties = {row.method: row.value for row in select(models, quantity="duty")}
    shares = select(models, quantity="effectiveness")
    limits = (duties[r.method] / r.value for r in shares if r.value > 0 and r.method in duties)
    return max(limits, default=math.inf)


def _causes(row: Row, bounds: Bounds, most_duty: float) -> Iterator[str]:
    """Each can follow "is". A result may pass a bound by its own uncertainty."""
    name, value, error = row.quantity, row.value, row.uncertainty or 0.0
    share, kelvin = _INSTRUMENT if row.method == MEASURED else _ROUNDING
    if name in _TEMPERATURES and bounds.temperatures:
        low, high = bounds.temperatures
        slack = max(share * (high - low), kelvin, error)
        if not low - slack <= value <= high + slack:
            ends = " to ".join(show(name, end, 3) for end in (low, high))
            yield f"outside the range of the inlets, {ends}"
    elif QUANTITIES[name].stored.zero and value <= 0:
        yield "below absolute zero"
    elif name in _DROPS and bounds.recovery is not None:
        if not value + error >= -(1 + share) * bounds.recovery.get(row.part, 0.0):
            yield "a gain of total pressure, with no pump or fan"
    elif name in _FRACTIONS and not -max(share, error) <= value <= 1 + max(share, error):
        yield "not between 0 and 100 %"
    elif name in _POSITIVE and not value + error >= 0:
        yield "not a positive number"
    elif (row.method, row.part, name) == _MEASURED_DUTY and value - error > (1 + share) * most_duty:
        yield f"more than the {show(name, most_duty, 3)} that an infinite area would transfer"

"""One pack against its duty and pressure limits, by every model that is trusted."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hxflow.postproc.report.comparison import spread
from hxflow.postproc.report.content import Check, Level
from hxflow.postproc.results.flags import LIMITS_UNMET
from hxflow.postproc.results.leading import best_method
from hxflow.postproc.results.quantities import listed, percent, show
from hxflow.postproc.results.table import SOLVERS, Row, select, values_of
from hxflow.solvers.analytical.plate.rating import Rating
from hxflow.solvers.analytical.plate.sizing import (
    Limit,
    violated_by_channels,
    violated_in_range,
)
from hxflow.solvers.correlations.chevron import Correlation
from hxflow.workflow.kinds.plate.design import Design, cross_checks
from hxflow.workflow.kinds.plate.exchanger import limits_of
from hxflow.workflow.kinds.plate.rating import PACK, pack_rows, phrase_of
from hxflow.workflow.kinds.plate.schema import PlateCase

Values = Mapping[tuple[str, str], float]

DUTY, PLATES = ("all", "duty"), ("all", "plates")
FEWEST, RECOMMENDED = ("all", "required_plates"), ("all", "recommended_plates")

_LIMIT_NAMES: dict[Limit, str] = {
    "duty": "duty",
    "hot": "hot pressure drop",
    "cold": "cold pressure drop",
}


def leading_method(rows: Sequence[Row]) -> str:
    """The method of the answer: the best, or `pack` if only that is within its range."""
    method = best_method(rows)
    flagged = {row.method: row.out_of_range for row in select(rows, quantity="duty")}
    if method not in SOLVERS and flagged.get(method) and flagged.get(PACK) is False:
        return PACK
    return method


def on_one_pack(
    design: Design, rows: Sequence[Row], more: Sequence[Correlation] = ()
) -> tuple[Design, Sequence[Row]]:
    """The design and the models' rows for the pack of the answer, which CFD may have resized.

    `more` are correlations besides the design's own, such as a fit to the CFD's cells.
    """
    if not design.is_sized:
        return design, rows
    plates = values_of(rows, best_method(rows)).get(PLATES, design.exchanger.plates)
    design = design.at(round(plates))
    if all(row.value == plates for row in select(rows, quantity="plates") if row.is_model):
        return design, rows
    rated = pack_rows(replace(design, correlations=[*design.correlations, *more]))
    counts = (FEWEST[1], RECOMMENDED[1])
    kept = [row for row in rows if not row.is_model or row.quantity in counts]
    return design, [*(row for row in rated if row.quantity not in counts), *kept]


def missed(case: PlateCase, values: Values) -> list[str]:
    """The limits that the results violate, each with the amount."""
    misses = []
    if case.duty and (duty := values.get(DUTY, case.duty)) < case.duty:
        misses.append(
            f"the duty of {show('duty', case.duty, 3)} by {percent(1 - duty / case.duty)}"
        )
    for side, limit in limits_of(case).pressure_drops.items():
        if (drop := values.get((side, "pressure_drop"), 0.0)) > limit:
            allowed = show("pressure_drop", limit, 3)
            misses.append(f"the {side} side’s limit of {allowed} by {percent(drop / limit - 1)}")
    return misses


def objections(case: PlateCase, rows: Sequence[Row]) -> Iterator[str]:
    """A sentence for each trusted model, besides the leading one, by which a limit is missed."""
    method = leading_method(rows)
    if method in SOLVERS:
        values = values_of(rows, method)
        if FEWEST in values and values.get(RECOMMENDED, float("inf")) > values[PLATES]:
            yield "Channel by channel, with the CFD’s f and Nu, it misses a limit."
        return
    if not select(rows, method=PACK):
        yield "The channel-by-channel model cannot rate it, since some channels get no flow."
    in_range = [row for row in rows if row.method == PACK or not row.out_of_range]
    for other in (PACK, *(correlation.name for correlation in cross_checks(case))):
        if other != method and (misses := missed(case, values_of(in_range, other))):
            yield f"By {phrase_of(other)} it misses {listed(misses)}."


def meets_all(case: PlateCase, rows: Sequence[Row]) -> bool:
    return not (missed(case, values_of(rows, leading_method(rows))) or any(objections(case, rows)))


def shortfall(case: PlateCase, rows: Sequence[Row]) -> list[str]:
    """What follows the leading method's own verdict: the others' misses, and the remedy."""
    if meets_all(case, rows):
        return []
    values = values_of(rows, best_method(rows))
    sentences = [] if missed(case, values) else list(objections(case, rows))
    if RECOMMENDED in values:
        sentences.append(f"It needs {values[RECOMMENDED]:.0f} plates.")
    elif FEWEST in values:
        sentences.append(
            "No number of plates was found that meets every limit by every trusted model. More "
            "plates share the flow less evenly: widen the ports, or use longer or harder plates."
        )
    return sentences


def limit_checks(design: Design, rows: Sequence[Row]) -> list[Check]:
    """A pack that just meets its limits with even flow may miss them channel by channel."""
    if not design.limits:
        return []
    case, method = design.case, leading_method(rows)
    misses = missed(case, values_of(rows, method))
    verdict = f"misses {listed(misses)}" if misses else "meets every limit"
    finding = " ".join([f"By {phrase_of(method)}, the pack {verdict}.", *shortfall(case, rows)])
    level: Level = "good" if meets_all(case, rows) else "caution"
    if any(row.has(LIMITS_UNMET.code) for row in select(rows, method=method)):
        level = "bad"
    return [Check("Limits", level, finding)]


def limiting_sentence(design: Design) -> str:
    """Which limit one plate fewer would miss, and by which model if not by the main one."""
    if design.exchanger.plates <= design.exchanger.fewest_plates:
        return "That is the smallest possible pack."
    for method, limiting in _violations(design, design.at(design.exchanger.plates - 1).rating):
        if limiting:
            names = listed([_LIMIT_NAMES[limit] for limit in limiting])
            by = f", by {phrase_of(method)}" * (method != design.rating.correlation.name)
            return f"The {names} {'sets' if len(limiting) == 1 else 'set'} the plate count{by}."
    return ""


def models_alone(rows: Sequence[Row]) -> tuple[float, float] | None:
    """The range of plates that the analytical models need, each taken alone."""
    return spread(select(rows, quantity=FEWEST[1]))


def count_range(band: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:.0f}" for end in band))


def alone_clause(band: tuple[float, float]) -> str:
    return f"Each taken alone, the analytical models need {count_range(band)} plates"


def _violations(design: Design, rating: Rating) -> Iterator[tuple[str, list[Limit]]]:
    yield rating.correlation.name, design.limits.violated(rating)
    yield PACK, violated_by_channels(rating.exchanger, rating.correlation, design.limits)
    for other in cross_checks(design.case):
        yield other.name, violated_in_range(rating, other, design.limits)

"""A plate pack's own checks: its limits, and the assumptions of its rating."""

from collections.abc import Iterator, Sequence

from hxflow.geometry.plate.chevron import Side
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.leading import best_method
from hxflow.postproc.results.quantities import listed, percent, show
from hxflow.postproc.results.table import SOLVERS, Row, method_phrase, select, values_of
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.rating import Rating
from hxflow.solvers.correlations.chevron import CORRELATIONS
from hxflow.solvers.properties.fluids import ConstantFluid
from hxflow.workflow.kinds.plate.choice import DUTY, FEWEST, missed
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.rating import PACK

RSD_LIMITS = (0.1, 0.5)  # good up to the first, and bad beyond the second

_FELT = 0.1  # a neglected effect of this size is worth a caution
_OILY_PRANDTL, _FELT_KELVIN = 50, 10  # at which an oil's viscosity is off by a third or more


def assumption_checks(design: Design, rows: Sequence[Row]) -> list[Check]:
    # A pair's viscosity follows the temperature right up to the wall.
    resolved = best_method(rows) in SOLVERS and design.case.settings.domain == "pair"
    doubts = [doubt for side in SIDES for doubt in _doubts(design.rating, side, resolved)]
    distribution = _distribution_check(design, rows)
    if distribution.level == "good":
        doubts += _pack_doubts(design, rows)
    if design.exchanger.plate.is_asymmetric and design.rating.correlation.name in CORRELATIONS:
        doubts.append(
            "No correlation was measured on asymmetric plates: each is applied to its side's mean "
            "gap, and only CFD sees the shape."
        )
    checks = [Check("Assumptions", "caution", " ".join(doubts))] if doubts else []
    return [*checks, distribution, *_phase_checks(design, rows), *_calibration_checks(design)]


def phrase_of(method: str) -> str:
    return "the channel-by-channel model" if method == PACK else method_phrase(method)


def leading_method(rows: Sequence[Row]) -> str:
    """The one that gives the answer: the best, unless only `pack` is within its range."""
    method = best_method(rows)
    flagged = {row.method: row.out_of_range for row in select(rows, quantity="duty")}
    if method not in SOLVERS and flagged.get(method) and flagged.get(PACK) is False:
        return PACK
    return method


def limit_checks(design: Design, rows: Sequence[Row]) -> list[Check]:
    """A pack that just meets its limits with even flow may miss them channel by channel."""
    if not design.limits:
        return []
    method = leading_method(rows)
    values, by = values_of(rows, method), phrase_of(method)
    finding = f"By {by}, the pack meets every limit."
    if misses := missed(design.case, values):
        finding = f"By {by}, the pack misses {listed(misses)}."
    elif method not in SOLVERS and (misses := missed(design.case, values := values_of(rows, PACK))):
        finding += f" Channel by channel it misses {listed(misses)}."
    if misses and FEWEST in values:
        finding += f" It takes {values[FEWEST]:.0f} plates."
    return [Check("Limits", "caution" if misses else "good", finding)]


def _calibration_checks(design: Design) -> Iterator[Check]:
    if not (found := design.calibration) or not found.readings:
        return
    finding = (
        f"The factors miss the {found.readings} measured values by "
        f"{percent(round(found.misfit, 5))} (root mean square)."
    )
    if found.unused:
        finding += (
            f" These columns are not used: {', '.join(found.unused)}. Head any flow or "
            "temperature as its key, such as hot.flow, or the case's own is taken."
        )
    flagged = found.unused or found.misfit > _FELT
    yield Check("Calibration", "caution" if flagged else "good", finding)


def _phase_checks(design: Design, rows: Sequence[Row]) -> Iterator[Check]:
    """A channel with little flow goes further than its stream's mean, which the refusals see."""
    outlets = select(rows, method=PACK, quantity="outlet_temperature")
    for side, furthest in zip(SIDES, (min, max), strict=True):
        stream = design.exchanger.stream(side)
        if not (own := [row for row in outlets if row.part.startswith(f"{side}.")]):
            continue
        worst = furthest(own, key=lambda row: row.value)
        if found := stream.fluid.obstacle(stream.temperature, worst.value, stream.pressure):
            finding = (
                f"Channel {worst.part} would leave at {show('temperature', worst.value, 3)}, but "
                f"{found.cause}. {found.fix}"
            )
            yield Check("Single phase", "bad" if found.changes_phase else "caution", finding)


def _doubts(rating: Rating, side: Side, wall_resolved: bool) -> Iterator[str]:
    stream, film = rating.exchanger.stream(side), rating.films[side]
    share = (film.pressure_drop or 0.0) / stream.pressure
    if share > _FELT and stream.fluid.is_gas(stream.temperature, stream.pressure):
        yield f"The models are incompressible, but the {side} gas expands by {percent(share)}."
    elif share >= 1:
        yield (
            f"The {side} stream loses more than the {show('pressure', stream.pressure, 3)} at "
            f"which it enters: set {side}.pressure."
        )
    if not rating.heat:
        return
    wall = stream.properties(rating.mean_surface_temperature(side))
    factor = (film.fluid.viscosity / wall.viscosity) ** rating.correlation.viscosity_exponent
    if abs(factor - 1) > _FELT and not (rating.exchanger.wall_viscosity or wall_resolved):
        yield (
            f"The {side} stream's viscosity at the wall would change its Nu by "
            f"{percent(abs(factor - 1))}: set models.wall_viscosity to true."
        )
    bulk = rating.mean_temperature(side)
    apart = abs(rating.mean_surface_temperature(side) - bulk)
    is_oily = film.conditions.prandtl > _OILY_PRANDTL
    if isinstance(stream.fluid, ConstantFluid) and is_oily and apart > _FELT_KELVIN:
        way, bias = ("colder", "high") if side == "hot" else ("warmer", "low")
        yield (
            f"The {side} stream is viscous, and its wall is {apart:.0f} K {way} than its mean of "
            f"{show('temperature', bulk, 3)}. Constant properties cannot follow that, so the duty "
            f"may be too {bias}. They should be those at that mean."
        )
    if (change := rating.capacity_change(side)) > _FELT:
        yield (
            f"The {side} stream's heat capacity strays {percent(change)} from its mean, which "
            "only the channel-by-channel model (Pack) follows."
        )


def _distribution_check(design: Design, rows: Sequence[Row]) -> Check:
    topic, spreads = "Flow distribution", select(rows, method=PACK, quantity="flow_rsd")
    if not spreads:
        finding = (
            "The ports are so narrow for this many channels that some would starve or run "
            "backwards, while the rating assumes even flow. Widen the ports, or split the pack."
        )
        return Check(topic, "bad", finding)
    worst = max(spreads, key=lambda row: row.value)
    finding = f"The channels’ flows differ by an RSD of up to {percent(round(worst.value, 6))}"
    if worst.value <= RSD_LIMITS[0]:
        return Check(topic, "good", f"{finding}, so even flow is a fair assumption.")
    finding += f" ({worst.part} side), while the rating assumes even flow."
    found = values_of(rows, PACK)
    drops = " and ".join(show("pressure_drop", found[s, "pressure_drop"], 3) for s in SIDES)
    duty = f"the duty is {show('duty', found[DUTY], 3)}, and " if DUTY in found else ""
    finding += f" Channel by channel {duty}the hot and cold sides lose {drops}."
    return Check(topic, "caution" if worst.value <= RSD_LIMITS[1] else "bad", finding)


def _pack_doubts(design: Design, rows: Sequence[Row]) -> Iterator[str]:
    lumped, found = values_of(rows, design.rating.correlation.name), values_of(rows, PACK)
    gaps = [
        f"{percent(abs(gap))} {'more' if gap > 0 else 'less'} {name}"
        for key, name in (
            (DUTY, "duty"),
            *(((side, "pressure_drop"), f"{side} pressure drop") for side in SIDES),
        )
        if key in found and lumped.get(key) and abs(gap := found[key] / lumped[key] - 1) > _FELT
    ]
    if gaps:
        yield (
            "With the end channels, and properties that change along the length, the "
            f"channel-by-channel model (Pack) finds {listed(gaps)}."
        )

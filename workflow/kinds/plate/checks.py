"""A plate pack's own checks: its limits, and the assumptions of its rating."""

from collections.abc import Iterator, Sequence

from hxflow.geometry.plate.chevron import Side
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.leading import best_method
from hxflow.postproc.results.quantities import listed, percent, show
from hxflow.postproc.results.table import SOLVERS, Row, select, values_of
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.rating import Rating
from hxflow.solvers.correlations.chevron import CORRELATIONS
from hxflow.solvers.properties.fluids import ConstantFluid
from hxflow.workflow.kinds.plate.choice import DUTY, FEWEST, missed
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.rating import PACK, phrase_of

RSD_LIMITS = (0.1, 0.5)  # good up to the first, and bad beyond the second

_SIGNIFICANT = 0.1  # a neglected effect of this size is worth a caution
_OILY_PRANDTL, _SIGNIFICANT_KELVIN = 50, 10  # at which an oil's viscosity is off by a third or more


def assumption_checks(design: Design, rows: Sequence[Row]) -> list[Check]:
    # A pair's viscosity follows the temperature right up to the wall.
    resolved = best_method(rows) in SOLVERS and design.case.settings.domain == "pair"
    warnings = [
        warning for side in SIDES for warning in _stream_warnings(design.rating, side, resolved)
    ]
    distribution = _distribution_check(design, rows)
    if distribution.level == "good":
        warnings += _pack_warnings(design, rows)
    if design.exchanger.plate.is_asymmetric and design.rating.correlation.name in CORRELATIONS:
        warnings.append(
            "No correlation was measured on asymmetric plates. Each is applied to the mean gap of "
            "each side, and only CFD accounts for the shape."
        )
    checks = [Check("Assumptions", "caution", " ".join(warnings))] if warnings else []
    return [*checks, distribution, *_phase_checks(design, rows), *_calibration_checks(design)]


def leading_method(rows: Sequence[Row]) -> str:
    """The method of the answer: the best, or `pack` if only that is within its range."""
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
        finding += f" By the channel-by-channel model it misses {listed(misses)}."
    if misses and FEWEST in values:
        finding += f" It needs {values[FEWEST]:.0f} plates."
    return [Check("Limits", "caution" if misses else "good", finding)]


def _calibration_checks(design: Design) -> Iterator[Check]:
    if not (calibration := design.calibration) or not calibration.count:
        return
    finding = (
        f"The calibrated model differs from the {calibration.count} measured values by "
        f"{percent(round(calibration.rms_error, 5))} (root mean square)."
    )
    if design.unused_columns:
        finding += (
            f" These columns were not recognised: {', '.join(design.unused_columns)}. If one holds "
            "a flow or an inlet temperature, give it a heading such as “Hot flow” or “Cold inlet”. "
            "Otherwise the case’s own value is used for every test."
        )
    flagged = design.unused_columns or calibration.rms_error > _SIGNIFICANT
    yield Check("Calibration", "caution" if flagged else "good", finding)


def _phase_checks(design: Design, rows: Sequence[Row]) -> Iterator[Check]:
    """Input validation sees the mixed outlet, but a channel with little flow changes more."""
    outlets = select(rows, method=PACK, quantity="outlet_temperature")
    for side, furthest in zip(SIDES, (min, max), strict=True):
        stream = design.exchanger.stream(side)
        if not (own := [row for row in outlets if row.part.startswith(f"{side}.")]):
            continue
        worst = furthest(own, key=lambda row: row.value)
        if obstacle := stream.fluid.obstacle(stream.temperature, worst.value, stream.pressure):
            finding = (
                f"Channel {worst.part} would leave at {show('temperature', worst.value, 3)}, but "
                f"{obstacle.cause}. {obstacle.fix}"
            )
            yield Check("Single phase", "bad" if obstacle.changes_phase else "caution", finding)


def _stream_warnings(rating: Rating, side: Side, wall_resolved: bool) -> Iterator[str]:
    stream, film = rating.exchanger.stream(side), rating.films[side]
    share = (film.pressure_drop or 0.0) / stream.pressure
    if share > _SIGNIFICANT and stream.fluid.is_gas(stream.temperature, stream.pressure):
        yield f"The models are incompressible, but the {side} gas expands by {percent(share)}."
    elif share >= 1:
        yield (
            f"The {side} stream loses more than the {show('pressure', stream.pressure, 3)} at "
            f"which it enters. Check its inlet pressure."
        )
    if not rating.heat:
        return
    factor = rating.viscosity_correction(side)
    if abs(factor - 1) > _SIGNIFICANT and not (rating.exchanger.wall_viscosity or wall_resolved):
        yield (
            f"The {side} stream's viscosity at the wall would change its Nu by "
            f"{percent(abs(factor - 1))}. Turn on the wall-viscosity correction."
        )
    bulk = rating.mean_temperature(side)
    apart = abs(rating.mean_surface_temperature(side) - bulk)
    is_oily = film.conditions.prandtl > _OILY_PRANDTL
    if isinstance(stream.fluid, ConstantFluid) and is_oily and apart > _SIGNIFICANT_KELVIN:
        way, bias = ("colder", "high") if side == "hot" else ("warmer", "low")
        yield (
            f"The {side} stream is viscous, and its wall is {apart:.0f} K {way} than its mean of "
            f"{show('temperature', bulk, 3)}. Constant properties neglect the change of "
            f"viscosity, so the duty may be too {bias}. Give the properties at that mean "
            "temperature."
        )
    if (change := rating.capacity_change(side)) > _SIGNIFICANT:
        yield (
            f"The {side} stream's heat capacity differs from its mean by up to {percent(change)}. "
            "Only the channel-by-channel model accounts for that."
        )


def _distribution_check(design: Design, rows: Sequence[Row]) -> Check:
    topic, spreads = "Flow distribution", select(rows, method=PACK, quantity="flow_rsd")
    if not spreads:
        finding = (
            "The ports are so narrow for this many channels that the flow in some would stop or "
            "reverse, while the rating assumes even flow. Widen the ports, or split the pack."
        )
        return Check(topic, "bad", finding)
    worst = max(spreads, key=lambda row: row.value)
    finding = (
        "The relative standard deviation (RSD) of the channels’ flows is up to "
        f"{percent(round(worst.value, 6))}"
    )
    if worst.value <= RSD_LIMITS[0]:
        return Check(topic, "good", f"{finding}, so even flow is a fair assumption.")
    finding += f" ({worst.part} side), while the rating assumes even flow."
    values = values_of(rows, PACK)
    drops = " and ".join(show("pressure_drop", values[s, "pressure_drop"], 3) for s in SIDES)
    duty = f"the duty is {show('duty', values[DUTY], 3)}, and " if DUTY in values else ""
    finding += f" By the channel-by-channel model {duty}the hot and cold sides lose {drops}."
    return Check(topic, "caution" if worst.value <= RSD_LIMITS[1] else "bad", finding)


def _pack_warnings(design: Design, rows: Sequence[Row]) -> Iterator[str]:
    lumped, by_channel = values_of(rows, design.rating.correlation.name), values_of(rows, PACK)
    gaps = [
        f"{percent(abs(gap))} {'more' if gap > 0 else 'less'} {name}"
        for key, name in (
            (DUTY, "duty"),
            *(((side, "pressure_drop"), f"{side} pressure drop") for side in SIDES),
        )
        if key in by_channel
        and lumped.get(key)
        and abs(gap := by_channel[key] / lumped[key] - 1) > _SIGNIFICANT
    ]
    if gaps:
        yield (
            "With the end channels, and properties that change along the length, the "
            f"channel-by-channel model gives {listed(gaps)}."
        )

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
from hxflow.workflow.kinds.agreement import measurement_checks
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.fit_checks import fit_checks
from hxflow.workflow.kinds.plate.limits import DUTY, limit_checks, on_one_pack
from hxflow.workflow.kinds.plate.rating import PACK

RSD_LIMITS = (0.1, 0.5)  # good up to the first, and bad beyond the second

_SIGNIFICANT = 0.1  # a neglected effect of this size is worth a caution
_OILY_PRANDTL, _SIGNIFICANT_KELVIN = 50, 10  # at which an oil's viscosity is off by a third or more


def plate_checks(design: Design, rows: Sequence[Row]) -> list[Check]:
    """All that need no CFD run, for the pack of the answer."""
    design, rows = on_one_pack(design, rows)
    return [
        *measurement_checks(rows),
        *limit_checks(design, rows),
        *_assumption_checks(design, rows),
        *fit_checks(design),
    ]


def _assumption_checks(design: Design, rows: Sequence[Row]) -> list[Check]:
    # A pair's viscosity follows the temperature right up to the wall.
    cfd = design.case.cfd
    resolved = best_method(rows) in SOLVERS and cfd is not None and cfd.domain == "pair"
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
    return [*checks, distribution, *_phase_checks(design, rows)]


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
    if isinstance(stream.fluid, ConstantFluid) and rating.exchanger.wall_viscosity:
        yield (
            f"The wall-viscosity correction does nothing on the {side} side, since that fluid is "
            "given with one constant viscosity."
        )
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

"""The rows of the analytical models, and of any rating, whatever gave its f and Nu."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from hxflow.arrays import Floats
from hxflow.geometry.plate.chevron import Side
from hxflow.postproc.results.flags import LIMITS_UNMET, SUBSTITUTE, Flag, Note, outside_assumption
from hxflow.postproc.results.table import Row, method_label, method_phrase, rows_of
from hxflow.solvers.analytical.maldistribution import rsd
from hxflow.solvers.analytical.plate.channels import PackRating, closed_form_shares
from hxflow.solvers.analytical.plate.exchanger import SIDES, Exchanger
from hxflow.solvers.analytical.plate.ports import StarvedChannels
from hxflow.solvers.analytical.plate.rating import Rating, rate
from hxflow.solvers.analytical.plate.sizing import PlateCounts, channels_of, size
from hxflow.solvers.correlations.chevron import CORRELATIONS, Correlation
from hxflow.workflow.kinds.plate.design import AUTOMATIC, Design, is_automatic

PACK, BASSIOUNY_MARTIN = "pack", "bassiouny-martin"
ASYMMETRIC = Flag("a symmetric plate's correlation on each side's mean gap", "asymmetric_plate")
STARVED = outside_assumption("even flow: the narrow ports would starve some channels")

_MOST_CAPACITY_CHANGE = 0.3  # from its mean; a mean value hides a pinch point inside the pack


def phrase_of(method: str) -> str:
    """A method's name within a sentence."""
    if method in CORRELATIONS:
        return f"{method_label(method)}’s correlation"
    return "the channel-by-channel model" if method == PACK else method_phrase(method)


def model_rows(design: Design) -> list[Row]:
    """Every model rates the same pack. In a sizing, that is the one to buy."""
    counts, design = design.counts, design.selected
    rows = pack_rows(design)
    rows += rows_of(PACK, "all", {"required_plates": counts.by_channels}, _main_notes(design))
    return with_counts(design, design.rating.correlation.name, rows, counts)


def pack_rows(design: Design) -> list[Row]:
    """The models' ratings of the design's own pack."""
    rows = [
        row
        for correlation in design.correlations
        for row in correlation_rows(design, design.exchanger, correlation)
    ]
    main = design.rating.correlation
    if substitute := _substitute(design):
        rows = [row.noted(*substitute) if row.method == main.name else row for row in rows]
    if channels := channels_of(design.exchanger, main):
        rows += _channel_model_rows(design, channels)
    else:
        rows = [row.noted(STARVED) for row in rows]
    for side in SIDES:
        with suppress(StarvedChannels):
            rows += _closed_form_rows(design.rating, side)
    return rows


def with_counts(design: Design, method: str, rows: list[Row], counts: PlateCounts) -> list[Row]:
    """With the plates that `method` recommends, or with a flag if a sizing found none."""
    if counts.by_all:
        return [*rows, Row(method, "all", "recommended_plates", counts.by_all)]
    if not design.is_sized:
        return rows
    return [row.noted(LIMITS_UNMET) if row.quantity == "plates" else row for row in rows]


def correlation_rows(design: Design, pack: Exchanger, correlation: Correlation) -> list[Row]:
    """The rating of this pack, and the plates that the correlation alone would need."""
    rating = rate(pack, correlation, design.rating)
    if not (rating.heat or correlation.friction):
        return []
    rows = list(_rating_rows(design, rating))
    if correlation.friction_error or correlation.nusselt_error:
        errors = (1 + correlation.friction_error, 1 + correlation.nusselt_error)
        shifted = rate(pack, correlation.scaled(correlation.name, *errors))
        rows = [
            replace(row, uncertainty=abs(other.value - row.value) or None)
            for row, other in zip(rows, _rating_rows(design, shifted), strict=True)
        ]
    return [*rows, *_required_rows(design, rating)]


def _required_rows(design: Design, rating: Rating) -> list[Row]:
    """In a sizing, a published correlation counts only within its range, or as the main one."""
    correlation = rating.correlation
    if not (design.limits and design.limits.can_check(rating)):
        return []
    sizing = size(rating.exchanger, correlation, design.limits)
    other = correlation.name in CORRELATIONS and correlation is not design.rating.correlation
    if not sizing.meets or (design.is_sized and other and sizing.rating.outside()):
        return []
    fewest = {"required_plates": sizing.rating.exchanger.plates}
    return rows_of(correlation.name, "all", fewest, _overall_notes(sizing.rating))


def channel_rows(method: str, pack: Exchanger, side: Side, flows: Floats) -> Iterator[Row]:
    """From mass flows. Volume flows are at the stream's inlet temperature, as in the case file."""
    stream = pack.stream(side)
    density = stream.properties(stream.temperature).density
    for number, flow in enumerate(flows.tolist(), 1):
        values = {"mass_flow": flow, "volume_flow": flow / density}
        yield from rows_of(method, f"{side}.{number}", values)


def pack_heat_rows(method: str, design: Design, channels: PackRating) -> Iterator[Row]:
    if not design.rating.heat:
        return
    margin = channels.duty / design.limits.duty - 1 if design.limits.duty else None
    yield from rows_of(method, "all", {"duty": channels.duty, "duty_margin": margin})
    for side, result in channels.sides.items():
        yield Row(method, side, "outlet_temperature", result.outlet)
        for number, outlet in enumerate(result.outlets.tolist(), 1):
            yield Row(method, f"{side}.{number}", "outlet_temperature", outlet)


def size_rows(method: str, pack: Exchanger) -> list[Row]:
    return rows_of(
        method, "all", {"plates": pack.plates, "pack_length": pack.length, "area": pack.area}
    )


def notes_of(rating: Rating, *sides: Side, heat: bool = True) -> list[str]:
    correlation = rating.correlation
    extrapolated = rating.exchanger.plate.is_asymmetric and correlation.name in CORRELATIONS
    notes = [*rating.outside(*sides, heat=heat), correlation.note, *[ASYMMETRIC] * extrapolated]
    return list(filter(None, notes))


def _overall_notes(rating: Rating) -> list[str]:
    notes = notes_of(rating)
    if max(map(rating.capacity_change, SIDES)) > _MOST_CAPACITY_CHANGE:
        notes.append(outside_assumption("a constant heat capacity"))
    return notes


def _substitute(design: Design) -> list[Flag]:
    main, usual = design.rating.correlation.name, AUTOMATIC[0].name
    text = f"{method_label(main)} in place of {method_label(usual)}"
    return [Flag(text, SUBSTITUTE, correlation=main)] * (
        is_automatic(design.case) and main != usual
    )


def _main_notes(design: Design) -> list[str]:
    return [*notes_of(design.rating), *_substitute(design)]


def _rating_rows(design: Design, rating: Rating) -> Iterator[Row]:
    method, pack, heat = rating.correlation.name, rating.exchanger, rating.heat
    overall: dict[str, float | None] = {"duty": None if pack.has_heat else 0.0}
    if heat:
        fouled = pack.hot.fouling or pack.cold.fouling
        clean = rate(pack.clean(), rating.correlation, rating).heat if fouled else None
        overall = {
            "duty": heat.duty,
            "clean_duty": clean.duty if clean else None,
            "duty_margin": heat.duty / design.limits.duty - 1 if design.limits.duty else None,
            "overall_coefficient": heat.overall_coefficient,
            "effectiveness": heat.effectiveness,
            "ntu": heat.ntu,
        }
    shared = _overall_notes(rating)
    yield from rows_of(method, "all", overall, shared)
    yield from (row.noted(*shared) for row in size_rows(method, pack))
    for side, film in rating.films.items():
        stream = pack.stream(side)
        if heat or not pack.has_heat:
            yield from rows_of(method, side, {"outlet_temperature": rating.outlet(side)}, shared)
        hydraulic = {
            "pressure_drop": film.pressure_drop,
            "channel_pressure_drop": film.channel_pressure_drop,
            "port_pressure_drop": film.port_pressure_drop if film.friction else None,
            "reynolds": film.conditions.reynolds,
            "friction_factor": film.friction,
        }
        yield from rows_of(method, side, hydraulic, notes_of(rating, side, heat=False))
        other = {
            "prandtl": film.conditions.prandtl if heat else None,
            "nusselt": film.nusselt,
            "heat_transfer_coefficient": film.coefficient,
            "mass_flow": stream.mass_flow,
            "volume_flow": stream.mass_flow / stream.properties(stream.temperature).density,
        }
        yield from rows_of(method, side, other, notes_of(rating, side))


def _channel_model_rows(design: Design, channels: PackRating) -> list[Row]:
    rating = design.rating
    rows = [*pack_heat_rows(PACK, design, channels), *size_rows(PACK, rating.exchanger)]
    for side, result in channels.sides.items():
        ports = rating.films[side].port_pressure_drop
        values = {
            "pressure_drop": result.channel_pressure_drop + ports,
            "channel_pressure_drop": result.channel_pressure_drop,
            "port_pressure_drop": ports,
            "flow_rsd": rsd(result.flow_ratios),
        }
        rows += [
            *rows_of(PACK, side, values),
            *channel_rows(PACK, rating.exchanger, side, result.flows),
        ]
    note = Note(_main_notes(design))
    return [replace(row, note=note) for row in rows] if note else rows


def _closed_form_rows(rating: Rating, side: Side) -> list[Row]:
    if (shares := closed_form_shares(rating, side)) is None:
        return []
    pack = rating.exchanger
    flows = channel_rows(BASSIOUNY_MARTIN, pack, side, shares * pack.stream(side).mass_flow)
    return [Row(BASSIOUNY_MARTIN, side, "flow_rsd", rsd(shares)), *flows]

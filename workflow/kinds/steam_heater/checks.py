"""A steam coil's own checks: its target, its assumed values, its CFD and its plant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hxflow.geometry.lengths import mm
from hxflow.postproc.report.comparison import spread
from hxflow.postproc.report.content import Check, Level
from hxflow.postproc.results.quantities import QUANTITIES, listed, number, percent, show
from hxflow.postproc.results.table import SOLVERS, Row, method_label, select
from hxflow.solvers.analytical.steam_heater.coil import Method, rate
from hxflow.solvers.analytical.steam_heater.plant import SPEEDS, Plant
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.workflow.kinds.agreement import measurement_checks
from hxflow.workflow.kinds.assumed import ASSUMED, assumption_check
from hxflow.workflow.kinds.steam_heater.rating import Design

_WIDENING = 0.1
_FASTEST_STEAM = 50.0  # m/s, into the tubes
_LEAST_COVER = 0.97
_OVERSIZED = 2.0  # the piping's steam over the most that the coil condenses


def heater_checks(design: Design, best: Method, rows: Sequence[Row]) -> list[Check]:
    plant = design.plant
    of_coil = [
        *_target_checks(design, best, rows),
        *_assumption_checks(design, rows),
        *_agreement_checks(rows),
        *measurement_checks(rows),
    ]
    return [
        *(replace(check, parts=("all", "air", "steam")) for check in of_coil),
        replace(_piping_check(design), parts=("valve", "trap", "vent", *plant.lines)),
        *(replace(check, parts=tuple(plant.walls)) for check in _strength_checks(plant)),
    ]


def _target_checks(design: Design, method: Method, rows: Sequence[Row]) -> list[Check]:
    margin, limit = design.margin(method), design.case.air.max_pressure_drop
    rating, sentences, good = rate(design.coil, design.heating, method), [], design.meets(method)
    if design.target and margin is not None:
        target = show("duty", design.target.duty)
        asked = f", and {percent(design.case.margin)} is required" * (not good)
        sentences.append(
            f"This coil cannot meet its {target}: it has {percent(1 + margin)} of the conductance "
            "needed."
            if margin < 0
            else f"It meets its {target} with a conductance margin of {percent(margin)}{asked}."
        )
    if limit:
        drops = (show("pressure_drop", drop, 3) for drop in (rating.drop.pressure, limit))
        sentences.append("The air’s pressure drop is {}, and the limit is {}.".format(*drops))
        good &= rating.drop.pressure <= limit
    if good and (misses := list(_other_misses(design, rows))):
        sentences, good = [*sentences, f"But {listed(misses)}."], False
    finding = " ".join(sentences)
    return [Check("Target", "good" if good else "caution", finding)] if sentences else []


def _other_misses(design: Design, rows: Sequence[Row]) -> Iterator[str]:
    """By the correlations that are within their ranges."""
    limit = design.case.air.max_pressure_drop or math.inf
    for row in (row for row in rows if row.is_model and not row.out_of_range):
        by = f"by {method_label(row.method)}"
        if row.quantity == "area_margin" and row.value < design.case.margin:
            yield f"{by} the margin is {percent(row.value)}"
        elif (row.part, row.quantity) == ("air", "pressure_drop") and row.value > limit:
            yield f"{by} the pressure drop is {show(row.quantity, row.value, 3)}"


def _assumption_checks(design: Design, rows: Sequence[Row]) -> Iterator[Check]:
    given, film = design.case.models, "heat_transfer_coefficient"
    for key, part, quantity in (
        ("fin_efficiency", "all", "fin_efficiency"),
        ("air_coefficient", "air", film),
        ("steam_coefficient", "steam", film),
    ):
        results = [
            row for row in select(rows, part=part, quantity=quantity) if row.method != ASSUMED
        ]
        if (value := getattr(given, key)) and (band := spread(results)):
            yield assumption_check(
                f"The assumed {key.replace('_', ' ')}", quantity, value, list(band)
            )
    if warnings := list(_assumption_warnings(design)):
        yield Check("Assumptions", "caution", " ".join(warnings))


def _agreement_checks(rows: Sequence[Row]) -> Iterator[Check]:
    for solver in (s for s in SOLVERS if select(rows, method=s)):
        clauses, good = [], True
        for part, quantity in (("all", "duty"), ("air", "pressure_drop")):
            results = [r for r in select(rows, part=part, quantity=quantity) if r.method != ASSUMED]
            value, (low, high) = select(results, method=solver)[0].value, spread(results) or (0, 0)
            where = "inside"
            if not low <= value <= high:
                side = "below" if value < low else "above"
                where = f"{percent(abs(value / (low if value < low else high) - 1))} {side}"
            good &= (1 - _WIDENING) * low <= value <= (1 + _WIDENING) * high
            span = " to ".join(dict.fromkeys(show(quantity, end, 3) for end in (low, high)))
            name = QUANTITIES[quantity].label.lower()
            clauses.append(
                f"the {name} of {show(quantity, value, 3)} is {where} their range ({span})"
            )
        finding = f"Compared with the correlations, {listed(clauses)}."
        level: Level = "good" if good else "caution"
        yield Check("Agreement with correlations", level, finding, method_label(solver))


def _assumption_warnings(design: Design) -> Iterator[str]:
    coil = design.coil
    bypasses = []
    if (finned := coil.fins * coil.fin_pitch) < _LEAST_COVER * coil.length:
        bypasses.append(f"the {mm(round(coil.length - finned, 3))} of tube without fins")
    if (covered := coil.packs * coil.width * coil.length / coil.face_area) < _LEAST_COVER:
        bypasses.append(f"the {percent(1 - covered)} of the duct beside the packs")
    if bypasses:
        yield f"All air is taken to pass between the fins, so blank off {listed(bypasses)}."
    if (velocity := design.rating.steam_velocity) > _FASTEST_STEAM:
        yield (
            f"The steam enters the tubes at {velocity:.0f} m/s, over the usual {_FASTEST_STEAM:g}, "
            "and its pressure drop is not allowed for."
        )


def _piping_check(design: Design) -> Check:
    warnings = list(_piping_warnings(design))
    finding = (
        " ".join(warnings)
        or "The line velocities are within limits, and the coil drains at full load."
    )
    return Check("Piping", "caution" if warnings else "good", finding)


def _strength_checks(plant: Plant) -> list[Check]:
    thin = [
        f"The wall of the {name} is {mm(wall.pipe.thickness)}, and needs "
        f"{1e3 * wall.required:.3f} mm."
        for name, wall in plant.walls.items()
        if wall.pipe.thickness < wall.required
    ]
    finding = f"{' '.join(thin) or 'The walls are thick enough.'} This is not a code approval."
    return [Check("Walls", "caution" if thin else "good", finding)] if plant.walls else []


def _piping_warnings(design: Design) -> Iterator[str]:
    plant = design.plant
    for name, (_, most) in SPEEDS.items():
        if (velocity := plant.velocity(name)) > most:
            advised = plant.advised(name)
            fits = advised.velocity(plant.volume_flows[name]) <= most
            remedy = f"it requires {advised}" if fits else "it requires several pipes"
            yield f"The {name.replace('_', ' ')} runs at {velocity:.0f} m/s: {remedy}."
    if plant.flow < 0.99 * (needed := design.load.steam_flow):
        yield f"The piping is sized for less than the required {number(3600 * needed)} kg/h."
    if plant.flow > _OVERSIZED * (most := design.rating.load.steam_flow):
        yield (
            f"The piping is sized for {number(3600 * plant.flow)} kg/h, but by "
            f"{method_label(design.rating.method.name)} this coil condenses at most "
            f"{number(3600 * most, 3)} kg/h, so the valve would work nearly shut."
        )
    if plant.valve_size is None:
        yield f"No single valve has a Kv of {number(plant.kv, 3)}."
    if plant.stall_load == 1:
        yield "The back pressure is not below the steam’s, so only a pump trap drains the coil."
    elif (share := design.load.duty / design.rating.load.duty) < plant.stall_load:
        freezes = ", and then freeze" * (design.heating.temperature < ZERO_CELSIUS)
        yield (
            f"The target is {percent(share)} of the coil’s duty, and it stalls below "
            f"{percent(plant.stall_load)}. So it may flood even at the target{freezes}: it needs "
            "a pump trap, or gravity drainage to its trap."
        )
    elif plant.stall_load and design.heating.temperature < ZERO_CELSIUS:
        yield f"Below {percent(plant.stall_load)} of its duty the coil may flood, and then freeze."

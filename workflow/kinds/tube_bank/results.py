"""A rated bank as rows of the results table, for any method."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.checks.compressibility import MOST_DENSITY_CHANGE
from hxflow.postproc.results.flags import outside_assumption
from hxflow.postproc.results.table import SOLVERS, Row
from hxflow.solvers.analytical.maldistribution import rsd
from hxflow.solvers.analytical.tube_bank.assumptions import (
    MOST_CAPACITY_CHANGE,
    capacity_change,
    is_choked,
)
from hxflow.solvers.analytical.tube_bank.rating import Place, Rating, State
from hxflow.solvers.properties.fluids import Obstacle
from hxflow.workflow.kinds.tube_bank.limits import Extreme, extremes, limits, tubes_beyond
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase

UNIFORM = "uniform"  # the part of the same bank under even flow
SIDES: tuple[Place, Place] = ("outside", "inside")

_EXPANDS = outside_assumption("constant pressure")

Values = dict[tuple[str, str], float]  # by part and quantity


def state_rows(
    case: TubeBankCase, method: str, rating: Rating, state: State, notes: Sequence[str]
) -> list[Row]:
    """The duty comes first, with every note that bears on the temperatures.

    The effectiveness is Q / (C_min ΔT_inlets), and the duty loss 1 − Q / Q_even. A solver's rows
    leave out what does not depend on CFD, such as the film coefficients.
    """
    bank, weaker = rating.bank, min(rating.rates)
    values = _state_values(case, state, 1)
    if difference := abs(bank.outside.temperature - bank.inside.temperature):
        values["all", "effectiveness"] = state.duty / (weaker * difference)
        values["all", "duty_loss"] = round(1 - state.duty / rating.even_duty, 10)
    values["all", "heat_imbalance"] = state.temperatures.imbalance
    values["outside", "flow_rsd"] = round(rsd(state.profile.outside), 12)
    values["inside", "flow_rsd"] = round(max(map(rsd, state.profile.inside.swapaxes(0, 1))), 12)
    notes = [*notes, *[outside_assumption("one phase")] * any(obstacles(rating, state))]
    if any(capacity_change(rating, side) > MOST_CAPACITY_CHANGE for side in SIDES):
        notes += [outside_assumption("one heat capacity")]
    if any(is_choked(rating, side) for side in SIDES):
        notes += [_EXPANDS]
    if bank.tubes and not bank.conductance:
        notes += [*rating.outside_film().notes, *rating.inside_film().notes]
    modelled = method not in SOLVERS
    values |= _even_values(case, rating) if modelled else {}
    rows = [Row(method, *key, value).noted(*notes) for key, value in values.items()]
    return rows + list(_drop_rows(method, rating) if modelled and bank.tubes else ())


def obstacles(rating: Rating, state: State) -> Iterator[tuple[Extreme, Obstacle]]:
    """Where a stream boils, condenses or freezes at some node, though not on average."""
    for extreme in extremes(state):
        if extreme.place != "wall":
            side = getattr(rating.bank, extreme.place)
            end = side.fluid.obstacle(side.temperature, extreme.value(state), side.pressure)
            if end and end.changes_phase:
                yield extreme, end


def detail_rows(method: str, state: State) -> list[Row]:
    """The results of each column, row and strip. Outlet temperatures are flow-weighted."""
    nodes, profile = state.temperatures, state.profile
    circuit, last = nodes.circuit, (slice(None), -1)
    columns = {
        "duty": state.duties.sum(axis=(1, 2, 3)),
        "flow_ratio": profile.inside[:, 0].mean(axis=1),
        "outlet_temperature": _mixed(nodes.tube_outlets[last], profile.inside[last], 1),
    } | {
        extreme.key: extreme.reduced(extreme.field(state), (1, 2, 3))
        for extreme in extremes(state)
        if extreme.place == "wall"
    }
    outlets, flows = circuit.as_crossed(nodes.tube_outlets), circuit.as_crossed(profile.inside)
    rows = {
        "duty": circuit.as_crossed(state.duties).sum(axis=(0, 2)),
        "outlet_temperature": _mixed(outlets, flows, 0),
    }
    strips = {
        "flow_ratio": profile.outside.mean(axis=0),
        "inlet_temperature": _mixed(nodes.flows.outside_temperature, profile.outside, 0),
        "outlet_temperature": _mixed(nodes.strip_outlets, profile.outside, 0),
    }
    parts = {"column": columns if circuit.columns > 1 else {}, "row": rows, "strip": strips}
    return [row for name, values in parts.items() for row in numbered(method, name, values)]


def numbered(method: str, name: str, values: Mapping[str, Floats]) -> list[Row]:
    """Rows such as `column.3`, or from two axes `zone.3.7`."""
    return [
        Row(method, ".".join([name, *(str(i + 1) for i in place)]), quantity, float(value))
        for quantity, array in values.items()
        for place, value in np.ndenumerate(array)
        if math.isfinite(value)
    ]


def gathered(rows: Sequence[Row], name: str, quantity: str) -> Floats | None:
    """One method's `numbered` rows as an array again."""
    by_place = {
        tuple(int(i) - 1 for i in row.part.split(".")[1:]): row.value
        for row in rows
        if row.quantity == quantity and row.part.startswith(f"{name}.")
    }
    if not by_place:
        return None
    values = np.full(np.max(list(by_place), axis=0) + 1, np.nan)
    for place, value in by_place.items():
        values[place] = value
    return values


def _state_values(case: TubeBankCase, state: State, copies: int) -> Values:
    """The results of a bank that consists of `copies` of the state's columns."""
    nodes = state.temperatures
    values = {
        ("all", "duty"): copies * state.duty,
        ("outside", "outlet_temperature"): nodes.outside_outlet,
        ("inside", "outlet_temperature"): nodes.inside_outlet,
        **{extreme.result: extreme.value(state) for extreme in extremes(state)},
        ("all", "max_node_duty"): float(state.duties.max()),
        ("all", "min_node_duty"): float(state.duties.min()),
    }
    if given := limits(case):
        values["all", "tubes_beyond_limits"] = copies * int(tubes_beyond(state, given).sum())
    return values


def _even_values(case: TubeBankCase, rating: Rating) -> Values:
    columns = rating.bank.circuit.columns
    even = _state_values(case, rating.even, columns)
    values = {(_uniform(part), name): value for (part, name), value in even.items()}
    if columns > 1:
        values[_uniform("column"), "duty"] = rating.even.duty
    values["all", "conductance"] = rating.conductance
    values["all", "ntu"] = rating.conductance / min(rating.rates)
    return values | (_film_values(rating) if rating.bank.tubes else {})


def _uniform(part: str) -> str:
    return UNIFORM if part == "all" else f"{UNIFORM}.{part}"


def _film_values(rating: Rating) -> Values:
    """Coefficients under even flow. The outside velocity is that in the narrowest section."""
    assert rating.bank.tubes
    surface, outer, inner = rating.bank.tubes.surface, rating.outside_film(), rating.inside_film()
    fastest = rating.bank.outside.mass_flow / (rating.outer.density * surface.free_area)
    values = {
        ("all", "area"): surface.area,
        ("all", "overall_coefficient"): rating.conductance / surface.area,
        ("outside", "velocity"): fastest,
        ("inside", "velocity"): rating.mass_velocity / rating.inner.density,
    }
    for side, film in zip(SIDES, (outer, inner), strict=True):
        values[side, "reynolds"], values[side, "nusselt"] = film.reynolds, film.nusselt
        values[side, "heat_transfer_coefficient"] = film.coefficient
    return values | ({("outside", "fin_efficiency"): outer.fin_efficiency} if surface.fins else {})


def _drop_rows(method: str, rating: Rating) -> Iterator[Row]:
    for name, drop in zip(SIDES, (rating.outside_drop(), rating.inside_drop()), strict=True):
        side = getattr(rating.bank, name)
        expands = drop.pressure > MOST_DENSITY_CHANGE * side.pressure
        expands = expands and side.fluid.is_gas(side.temperature, side.pressure)
        notes = [*drop.notes, *[_EXPANDS] * expands]
        yield Row(method, name, "pressure_drop", drop.pressure).noted(*notes)


def _mixed(temperatures: Floats, flows: Floats, axis: int) -> Floats:
    """The flow-weighted mean Σ ṁ T / Σ ṁ along an axis, or NaN where nothing flows."""
    total = flows.sum(axis=axis)
    carried = (temperatures * flows).sum(axis=axis)
    return np.asarray(np.divide(carried, total, out=np.full(total.shape, np.nan), where=total > 0))

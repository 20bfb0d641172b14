"""The checks that are specific to a tube bank."""

from collections.abc import Iterator, Sequence

import numpy as np

from hxflow.postproc.report.comparison import spread
from hxflow.postproc.report.content import Check, Level
from hxflow.postproc.results.leading import best_method
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.postproc.results.table import SOLVERS, Row, method_label, select
from hxflow.solvers.analytical.tube_bank.assumptions import (
    MOST_CAPACITY_CHANGE,
    capacity_change,
    is_choked,
)
from hxflow.solvers.analytical.tube_bank.rating import Rating, State
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.correlations.tube_inside import FULLY_TURBULENT
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.workflow.kinds.agreement import measurement_checks
from hxflow.workflow.kinds.tube_bank.limits import Extreme, limits, tubes_beyond
from hxflow.workflow.kinds.tube_bank.rating import Sharing
from hxflow.workflow.kinds.tube_bank.results import (
    SIDES,
    gathered,
)
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase
from hxflow.workflow.kinds.tube_bank.solved import Solved

MOST_IMBALANCE = 1e-9
MOST_SHIFT = 0.01  # of the difference between the two inlets
MOST_UA_GAP = 0.3
RADIATING = ZERO_CELSIUS + 450

_MOST_NAMED = 4
_HIGHEST_DEW_POINT = ZERO_CELSIUS + 30  # of outdoor air


def bank_checks(case: TubeBankCase, rows: Sequence[Row], best: Solved) -> list[Check]:
    rating, sharing, state = best
    solved = {m: own for m in SOLVERS if (own := select(rows, method=m))}
    warnings = [*_unsolved(case, rows), *_assumptions(case, rating, state), *_dew(case, state)]
    return [
        _balance(state),
        *[Check("Assumptions", "caution", " ".join(warnings))] * bool(warnings),
        *_choking(rating),
        *_limits(case, state),
        *_shift(case, sharing),
        *_given_conductance(rating),
        *_margins(case, rows),
        *(check for method, own in solved.items() for check in _reversal(method, own)),
        *measurement_checks(rows),
    ]


def _balance(state: State) -> Check:
    imbalance, nodes = state.temperatures.imbalance, state.temperatures.circuit.nodes
    # Where nearly no heat passes, the temperatures' own rounding is what is left.
    idle = abs(np.ptp(state.temperatures.outside_out)) < 1e-3
    opening = f"Over the {show('cells', nodes)} nodes, the two streams' heat flows agree to"
    if imbalance <= MOST_IMBALANCE or idle:
        return Check("Energy balance", "good", f"{opening} rounding.")
    return Check("Energy balance", "bad", f"{opening} only {number(imbalance, 2)}.")


def _unsolved(case: TubeBankCase, rows: Sequence[Row]) -> Iterator[str]:
    solvers = {row.method for row in select(rows, part="duct") if row.method in SOLVERS}
    if case.outside.duct and not solvers:
        yield "The duct was not solved, so its effect on the flow is left out. It needs CFD."
    elif solvers and best_method(rows) not in solvers:
        yield "The CFD is unreliable, so the duct’s effect on the flow is left out."


def _assumptions(case: TubeBankCase, rating: Rating, state: State) -> Iterator[str]:
    bank = rating.bank
    for name, side in zip(SIDES, (bank.outside, bank.inside), strict=True):
        if (change := capacity_change(rating, name)) > MOST_CAPACITY_CHANGE:
            yield (
                f"The {name} stream's heat capacity changes by about {percent(change)}, but the "
                "model uses one mean value, so the duty may have a large error."
            )
        for wall in (Extreme("wall", True), Extreme("wall", False)) * ("wall" in state.spans):
            end = side.fluid.obstacle(side.temperature, reached := wall.value(state), side.pressure)
            if end and end.changes_phase:
                yield (
                    f"The wall reaches {show('temperature', reached, 3)} and {end.cause}, so the "
                    f"{name} stream may change phase on it, which is not modelled."
                )
    if not bank.tubes or bank.conductance:
        return
    outside = case.outside
    hottest = float(state.temperatures.flows.outside_temperature.max())
    gas = outside.medium.is_gas(outside.temperature, outside.pressure)
    if gas and hottest > RADIATING and not outside.film_coefficient:
        yield (
            f"Radiation is left out, and at {show('temperature', hottest, 3)} a radiating flue "
            "gas makes the walls hotter. Include it in outside.film_coefficient."
        )
    reynolds = rating.inside_film().reynolds
    if LAMINAR_BELOW < reynolds < FULLY_TURBULENT / 2 and not case.inside.film_coefficient:
        yield (
            f"At Re {number(reynolds, 3)} the flow in the tubes is between laminar and turbulent, "
            "where its film coefficient is uncertain."
        )


def _dew(case: TubeBankCase, state: State) -> Iterator[str]:
    warmer = max(case.outside, case.inside, key=lambda stream: stream.temperature)
    is_air = isinstance(warmer.fluid, str) and warmer.fluid.casefold() == "air"
    coldest = Extreme("wall", False)
    if not is_air or "wall" not in state.spans or coldest.limit(case):
        return
    if (wall := coldest.value(state)) < _HIGHEST_DEW_POINT:
        yield (
            "The air is taken as dry. If its dew point is above the coldest wall, "
            f"{show('temperature', wall, 3)}, water condenses and the rating does not hold. Give "
            "the dew point as limits.min_wall_temperature."
        )


def _choking(rating: Rating) -> Iterator[Check]:
    for name in SIDES:
        if is_choked(rating, name):
            pressure = show("pressure", getattr(rating.bank, name).pressure, 3)
            finding = (
                f"At {pressure} absolute the {name} gas cannot pass: it would lose all its "
                f"pressure. Give {name}.pressure if it is higher, or lower the flow."
            )
            yield Check("Pressure drop", "bad", finding)


def _limits(case: TubeBankCase, state: State) -> Iterator[Check]:
    if (given := limits(case)) and (flags := tubes_beyond(state, given)).any():
        finding = f"A limit is violated in {flags.sum()} of the {flags.size} tubes."
        yield Check("Limits", "caution", finding)


def _shift(case: TubeBankCase, sharing: Sharing) -> Iterator[Check]:
    if sharing.face is None or sharing.face.temperatures is None:
        return
    mean = float(np.average(sharing.face.temperatures, weights=sharing.face.flows))
    shift, inlet = case.outside.temperature - mean, case.outside.temperature
    if abs(shift) > MOST_SHIFT * abs(inlet - case.inside.temperature):
        finding = (
            f"The profile's flow-weighted mean is {show('temperature', mean)}, so it was "
            f"{'raised' if shift > 0 else 'lowered'} by {number(abs(shift), 2)} K to match the "
            "outside stream's inlet temperature. To keep the profile, give its mean as "
            "outside.temperature."
        )
        yield Check("Inlet temperatures", "caution", finding)


def _given_conductance(rating: Rating) -> Iterator[Check]:
    if not rating.bank.tubes:
        share = ", and the wall temperatures on the given share of the resistance"
        walls = "" if rating.bank.inside_share is None else share
        finding = (
            f"The results depend on the given UA{walls}. With the tubes' dimensions, the UA could "
            "be checked, and a starved tube's lower film coefficient allowed for."
        )
        yield Check("Given UA", "unknown", finding)
    elif given := rating.bank.conductance:
        own = rating.tubes_conductance
        level: Level = "good" if abs(given / own - 1) <= MOST_UA_GAP else "caution"
        values = (show("conductance", value, 3) for value in (given, own))
        yield Check("Given UA", level, "The given UA is {}, and the tubes give {}.".format(*values))


def _margins(case: TubeBankCase, rows: Sequence[Row]) -> Iterator[Check]:
    """Whether the correlations agree on which side of each limit the extreme lies."""
    for extreme, limit in limits(case).items():
        part, quantity = extreme.result
        low, high = spread(select(rows, part=part, quantity=quantity)) or (limit, limit)
        if low < limit < high:
            values = (show("temperature", value) for value in (low, high, limit))
            finding = "is from {} to {} by the correlations, on both sides of its limit of {}."
            finding = f"The {extreme.label.lower()} {finding.format(*values)}"
            yield Check("Margin to a limit", "caution", finding)


def _reversal(method: str, rows: Sequence[Row]) -> Iterator[Check]:
    places = []
    if (zones := gathered(rows, "zone", "flow_ratio")) is not None:
        places += [f"strip {i + 1}" for i in np.flatnonzero((zones < 0).any(axis=0))]
    if (branches := gathered(rows, "branch", "flow_ratio")) is not None:
        places += [f"branch {i + 1}" for i in np.flatnonzero(branches < 0)]
    if places:
        finding = (
            f"The flow runs backwards in {listed(places, _MOST_NAMED)}. The matrix "
            "model takes the flow there as zero, so the temperatures near it are unreliable."
        )
        yield Check("Reversed flow", "caution", finding, method_label(method))

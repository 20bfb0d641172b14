"""A bank's extreme temperatures, where they are, and which tubes violate the user's limits."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.solvers.analytical.tube_bank.matrix import Circuit
from hxflow.solvers.analytical.tube_bank.rating import Place, State
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase


class Node(NamedTuple):
    """Counted from 1. Rows run through all the passes, in the outside stream's order."""

    column: int
    row: int
    strip: int


class Extreme(NamedTuple):
    """The highest or the lowest temperature of the walls or of one stream."""

    place: Place
    highest: bool

    @property
    def key(self) -> str:
        """The case key of its limit."""
        return f"{'max' if self.highest else 'min'}_{self.place}_temperature"

    @property
    def result(self) -> tuple[str, str]:
        """Its part and quantity."""
        if self.place == "wall":
            return "all", self.key
        return self.place, "max_temperature" if self.highest else "min_temperature"

    @property
    def label(self) -> str:
        what = "wall" if self.place == "wall" else f"{self.place} stream"
        return f"{'Hottest' if self.highest else 'Coldest'} {what}"

    def limit(self, case: TubeBankCase) -> float | None:
        return getattr(case.limits, self.key, None)

    def field(self, state: State) -> Floats:
        span = state.spans[self.place]
        return span.high if self.highest else span.low

    def reduced(self, values: Floats, axis: int | tuple[int, ...] | None = None) -> Floats:
        """The maximum or minimum, leaving out the nodes where the stream does not flow."""
        return np.asarray((np.fmax if self.highest else np.fmin).reduce(values, axis=axis))

    def value(self, state: State) -> float:
        return float(self.reduced(self.field(state)))

    def node(self, state: State) -> Node:
        """The node that has the extreme; the first, in a tie."""
        field = state.temperatures.circuit.as_crossed(self.field(state))
        index = np.argwhere(np.abs(field - self.value(state)) < 1e-9)[0]
        return Node(*(index + 1).tolist())

    def excess(self, state: State, limit: float) -> float:
        """How far the limit is exceeded, in K. It is negative within the limit."""
        return (self.value(state) - limit) * (1 if self.highest else -1)

    def beyond(self, state: State, limit: float) -> Flags:
        """Whether each node violates the limit."""
        return self.field(state) > limit if self.highest else self.field(state) < limit


_PLACES: tuple[Place, ...] = ("wall", "inside", "outside")
EXTREMES = tuple(Extreme(place, highest) for place in _PLACES for highest in (True, False))


def extremes(state: State) -> list[Extreme]:
    return [extreme for extreme in EXTREMES if extreme.place in state.spans]


def limits(case: TubeBankCase) -> dict[Extreme, float]:
    return {e: limit for e in EXTREMES if (limit := e.limit(case)) is not None}


def tubes_beyond(state: State, given: dict[Extreme, float]) -> Flags:
    """By column, pass and row: whether any node violates any of the limits."""
    flags = [extreme.beyond(state, limit) for extreme, limit in given.items()]
    return np.asarray(np.any(flags, axis=(0, -1)))


def pass_of(circuit: Circuit, row: int) -> int:
    """The pass that a row belongs to, both from 1."""
    met = (row - 1) // circuit.rows
    return circuit.passes - met if circuit.counter_current else met + 1


def critical(case: TubeBankCase, state: State) -> Extreme:
    """The extreme that is furthest past its limit, or nearest to it.

    Without limits it is the hottest if the outside stream heats, and otherwise the coldest.
    """
    if given := limits(case):
        return max(given, key=lambda extreme: extreme.excess(state, given[extreme]))
    place = next(iter(state.spans))
    return Extreme(place, highest=case.outside.temperature >= case.inside.temperature)

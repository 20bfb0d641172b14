"""The search for the coil with the fewest rows that meets a target load."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from hxflow.geometry.coil.dimensions import Coil
from hxflow.solvers.analytical.search import least
from hxflow.solvers.analytical.steam_heater.coil import (
    AIR_LAWS,
    Load,
    Method,
    Rating,
    at_load,
    rate,
)

MOST_ROWS = 24
FALLBACK = "vdi"

_PITCHES = (2.0, 2.25, 2.5, 2.75, 3.0, 3.5, 4.0)  # in tube diameters


@dataclass(frozen=True)
class Candidate:
    """A coil that meets the target, rated at that load and with the valve fully open."""

    rating: Rating
    full: Rating
    within_drop: bool

    @property
    def merit(self) -> tuple[bool, bool, float]:
        """The least metal within the limit, or else the least pressure drop."""
        cost = self.rating.coil.metal_volume if self.within_drop else self.full.drop.pressure
        return not self.within_drop, bool(self.rating.outside), cost


def valid_ratings(coil: Coil, load: Load, named: str) -> list[Rating]:
    """Rate by the named correlation. For `auto`, rate by each one in range, or else by VDI's."""
    laws = list(AIR_LAWS) if named == "auto" else [named]
    ratings = {law: at_load(coil, load, Method(law, law)) for law in laws}
    in_range = [rating for rating in ratings.values() if not rating.outside]
    return in_range or [ratings.get(named) or ratings[FALLBACK]]


def column_counts(width: float, diameter: float) -> list[int]:
    """Return the numbers of tube columns to try, for pitches of 2 to 4 diameters."""
    return sorted({math.floor(width / (pitch * diameter) + 1e-9) for pitch in _PITCHES} - {0})


def candidates(
    ratings: Callable[[int, int | None], Sequence[Rating]],
    patterns: Iterable[int | None],
    target: Load,
    margin: float,
    max_pressure_drop: float | None,
) -> list[Candidate]:
    """Return the coil with the fewest rows for each number of columns, the best first.

    `ratings(rows, columns)` rates one coil by every method that must reach the target. The
    limit holds for the first of them, and for any other whose pressure drop is in range.
    """
    needed = (1 + margin) * target.conductance

    def fewest_rows(columns: int | None) -> int | None:
        return least(
            lambda n: all(r.conductance >= needed for r in ratings(n, columns)), 1, MOST_ROWS
        )

    coils, limit = [], max_pressure_drop or math.inf
    for columns in patterns:
        if rows := fewest_rows(columns):
            rating, *others = ratings(rows, columns)
            full = rate(rating.coil, target.heating, rating.method)
            drops = (rate(rating.coil, target.heating, other.method).drop for other in others)
            within = full.drop.pressure <= limit and (
                not max_pressure_drop or all(drop.notes or drop.pressure <= limit for drop in drops)
            )
            coils.append(Candidate(rating, full, within))
    return sorted(coils, key=lambda candidate: candidate.merit)

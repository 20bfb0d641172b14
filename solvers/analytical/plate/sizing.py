"""The fewest plates that meet a duty and two pressure limits, when fouled."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.channels import rate_channels
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES, Exchanger
from hxflow.solvers.analytical.plate.ports import StarvedChannels
from hxflow.solvers.analytical.plate.rating import Rating, rate
from hxflow.solvers.analytical.search import least
from hxflow.solvers.correlations.chevron import Correlation

DUTY = "duty"


@dataclass(frozen=True)
class Limits:
    duty: float | None = None
    pressure_drops: Mapping[Side, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.duty or self.pressure_drops)

    def judges(self, rating: Rating) -> bool:
        """Whether the rating has every figure that is limited."""
        drops = [rating.films[side].pressure_drop for side in self.pressure_drops]
        return None not in drops and bool(rating.heat or not self.duty)

    def broken(self, rating: Rating) -> list[str]:
        """`duty`, `hot pressure drop` and `cold pressure drop`, as far as they are not met."""
        short = self.duty and rating.heat and rating.heat.duty < self.duty
        return [DUTY] * bool(short) + [
            f"{side} pressure drop"
            for side, limit in self.pressure_drops.items()
            if (rating.films[side].pressure_drop or 0.0) > limit
        ]


@dataclass(frozen=True)
class Sizing:
    """`binding` are the limits that one plate fewer would break.

    If no pack `meets` the limits, `rating` is the largest pack's and `binding` what that breaks.
    """

    rating: Rating
    binding: list[str]
    meets: bool = True


def size_by_channels(sized: Rating, limits: Limits) -> int | None:
    """The fewest plates by the channel-by-channel model, sought near a pack that `size` gave.

    There may be none, since more channels share the flow less evenly.
    """

    @cache
    def enough(plates: int) -> bool:
        rating = rate(replace(sized.exchanger, plates=plates), sized.correlation, sized)
        try:
            found = rate_channels(rating)
        except StarvedChannels:
            return False
        return found.duty >= (limits.duty or 0.0) and all(
            found.sides[side].channel_pressure_drop + rating.films[side].port_pressure_drop <= limit
            for side, limit in limits.pressure_drops.items()
        )

    start = sized.exchanger.plates
    steps = (min(start + extra, MOST_PLATES) for extra in (0, 1, 2 + start // 8, 4 + start // 2))
    if (upper := next(filter(enough, steps), None)) is None:
        return None
    lower = max(sized.exchanger.fewest_plates, start - 1)
    if upper == start and enough(lower):  # an oil can lose far less than at its mean temperature
        lower = sized.exchanger.fewest_plates
    counts = range(lower, upper + 1)
    return counts[bisect_left(counts, True, key=enough)]


def size(exchanger: Exchanger, correlation: Correlation, limits: Limits) -> Sizing:
    @cache
    def rated(plates: int) -> Rating:
        return rate(replace(exchanger, plates=plates), correlation)

    def enough(plates: int) -> bool:
        return not limits.broken(rated(plates))

    fewest = exchanger.fewest_plates
    if (found := least(enough, fewest, MOST_PLATES)) is None:
        return Sizing(rated(MOST_PLATES), limits.broken(rated(MOST_PLATES)), meets=False)
    # One more plate slows one stream, and correlations have steps, so the duty can dip on its way.
    found = next(filter(enough, range(max(fewest, found - 2 - found // 8), found + 1)))
    return Sizing(rated(found), limits.broken(rated(found - 1)) if found > fewest else [])

"""The fewest plates that meet a duty and two pressure limits, when fouled."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.channels import rate_channels
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES, SIDES, Exchanger
from hxflow.solvers.analytical.plate.ports import StarvedChannels
from hxflow.solvers.analytical.plate.rating import Rating, rate, temperature_effectiveness
from hxflow.solvers.analytical.search import least
from hxflow.solvers.correlations.chevron import Correlation

Limit = Literal["duty", "hot", "cold"]  # the duty, or one side's pressure drop

_INFINITE_NTU = 1e4


@dataclass(frozen=True)
class Limits:
    duty: float | None = None
    pressure_drops: Mapping[Side, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.duty or self.pressure_drops)

    def can_check(self, rating: Rating) -> bool:
        """Whether the rating gives every result on which there is a limit."""
        drops = [rating.films[side].pressure_drop for side in self.pressure_drops]
        return None not in drops and bool(rating.heat or not self.duty)

    def violated(self, rating: Rating) -> list[Limit]:
        limits: list[Limit] = []
        if self.duty and rating.heat and rating.heat.duty < self.duty:
            limits.append("duty")
        for side, limit in self.pressure_drops.items():
            if (rating.films[side].pressure_drop or 0.0) > limit:
                limits.append(side)
        return limits


@dataclass(frozen=True)
class Sizing:
    """`limiting` are the limits that set the plate count: one plate fewer would violate them.

    If no pack `meets` the limits, `rating` is the largest pack's, and `limiting` what it violates.
    """

    rating: Rating
    limiting: list[Limit]
    meets: bool = True


def size_by_channels(sized: Rating, limits: Limits) -> int | None:
    """The fewest plates by the channel-by-channel model, sought near a pack that `size` gave.

    There may be none, since more channels share the flow less evenly.
    """

    @cache
    def enough(plates: int) -> bool:
        rating = rate(replace(sized.exchanger, plates=plates), sized.correlation, sized)
        try:
            pack = rate_channels(rating)
        except StarvedChannels:
            return False
        return pack.duty >= (limits.duty or 0.0) and all(
            pack.sides[side].channel_pressure_drop + rating.films[side].port_pressure_drop <= limit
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
        return not limits.violated(rated(plates))

    fewest = exchanger.fewest_plates
    if (plates := least(enough, fewest, MOST_PLATES)) is None:
        return Sizing(rated(MOST_PLATES), limits.violated(rated(MOST_PLATES)), meets=False)
    # The duty is not monotonic: one more plate slows one stream, and correlations have steps.
    plates = next(filter(enough, range(max(fewest, plates - 2 - plates // 8), plates + 1)))
    return Sizing(rated(plates), limits.violated(rated(plates - 1)) if plates > fewest else [])


def capacity_rates(pack: Exchanger) -> dict[Side, float]:
    """C = m c_p in W/K, with each stream's mean c_p between the two inlet temperatures."""
    return {side: pack.stream(side).capacity_rate(pack.stream(side).towards) for side in SIDES}


def maximum_duty(pack: Exchanger) -> float:
    """Q_max = C_min (T_hot,in - T_cold,in) in W, which no exchanger can exceed."""
    return min(capacity_rates(pack).values()) * (pack.hot.temperature - pack.cold.temperature)


def infinite_area_duty(pack: Exchanger) -> float:
    """Q = P C_hot (T_hot,in - T_cold,in) in W as NTU → ∞, with the pack's passes and direction."""
    rates = capacity_rates(pack)
    change = temperature_effectiveness(pack, rates["hot"] / rates["cold"], _INFINITE_NTU)
    return change * rates["hot"] * (pack.hot.temperature - pack.cold.temperature)

"""The fewest plates that meet a duty and two pressure limits, when fouled."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.maldistribution import rsd
from hxflow.solvers.analytical.plate.channels import PackRating, rate_channels
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES, SIDES, Exchanger
from hxflow.solvers.analytical.plate.ports import StarvedChannels
from hxflow.solvers.analytical.plate.rating import Rating, rate, temperature_effectiveness
from hxflow.solvers.analytical.search import least
from hxflow.solvers.correlations.chevron import Correlation

Limit = Literal["duty", "hot", "cold"]  # the duty, or one side's pressure drop

_INFINITE_NTU = 1e4
_HOPELESS_RSD = 1.0  # more plates only worsen such maldistribution, and each trial is slow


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


class PlateCounts(NamedTuple):
    """The fewest plates by each of three rules, or None if no such pack was found."""

    even_flow: int | None = None
    by_channels: int | None = None
    by_all: int | None = None

    @property
    def nearest(self) -> int | None:
        """The pack to show: that of `by_all`, or else the one that the most models pass."""
        return self.by_all or max(self.even_flow or 0, self.by_channels or 0) or None


def plate_counts(
    exchanger: Exchanger, main: Correlation, others: Sequence[Correlation], limits: Limits
) -> PlateCounts:
    """By the `main` correlation with even flow, by it channel by channel, and by all models.

    The last pack passes both of those, and each of the `others` that is within its range there.
    """

    @cache
    def agreed(plates: int) -> bool:
        rating = rate(replace(exchanger, plates=plates), main)
        return not (
            limits.violated(rating) or any(violated_in_range(rating, c, limits) for c in others)
        )

    if not (even := size(exchanger, main, limits)).meets:
        return PlateCounts()
    start = even.rating.exchanger.plates
    by_channels = _size_by_channels(even.rating.exchanger, main, limits, lambda _: True)
    if by_channels and agreed(by_channels):
        return PlateCounts(start, by_channels, by_channels)
    by_all = None
    if first := _fewest(agreed, max(start, by_channels or 0), growth=1.25):
        by_all = _size_by_channels(replace(exchanger, plates=first), main, limits, agreed)
    return PlateCounts(start, by_channels, by_all)


def violated_in_range(main: Rating, correlation: Correlation, limits: Limits) -> list[Limit]:
    """The limits that the same pack violates by another correlation, where that one holds."""
    rating = rate(main.exchanger, correlation, main)
    return [
        limit
        for limit in limits.violated(rating)
        if not (rating.outside() if limit == "duty" else rating.outside(limit, heat=False))
    ]


def violated_by_channels(pack: Exchanger, correlation: Correlation, limits: Limits) -> list[Limit]:
    """The limits that the pack violates channel by channel: all, if any channel is starved."""
    rating, channels = _by_channels(pack, correlation)
    violated: list[Limit] = []
    if limits.duty and (not channels or channels.duty < limits.duty):
        violated.append("duty")
    for side, limit in limits.pressure_drops.items():
        ports = rating.films[side].port_pressure_drop
        if not channels or channels.sides[side].channel_pressure_drop + ports > limit:
            violated.append(side)
    return violated


def channels_of(pack: Exchanger, correlation: Correlation) -> PackRating | None:
    """The pack channel by channel, or None if the ports would starve some channels."""
    return _by_channels(pack, correlation)[1]


@lru_cache(maxsize=64)
def _by_channels(pack: Exchanger, correlation: Correlation) -> tuple[Rating, PackRating | None]:
    rating = rate(pack, correlation)
    try:
        return rating, rate_channels(rating)
    except StarvedChannels:
        return rating, None


def _size_by_channels(
    pack: Exchanger, correlation: Correlation, limits: Limits, also: Callable[[int], bool]
) -> int | None:
    """The fewest plates that `also` accepts, sought up to about 50 % above this pack's.

    There may be none, since more channels share the flow less evenly.
    """

    def enough(plates: int) -> bool:
        trial = replace(pack, plates=plates)
        return also(plates) and not violated_by_channels(trial, correlation, limits)

    start, channels = pack.plates, channels_of(pack, correlation)
    hopeless = not channels or any(
        rsd(side.flow_ratios) > _HOPELESS_RSD for side in channels.sides.values()
    )
    extras = (0,) if hopeless else (0, 1, 2 + start // 8, 3 + start // 4, 4 + start // 2)
    steps = (min(start + extra, MOST_PLATES) for extra in extras)
    if (upper := next(filter(enough, steps), None)) is None:
        return None
    lower = max(pack.fewest_plates, start - 1)
    if upper == start and enough(lower):  # an oil can lose far less than at its mean temperature
        lower = pack.fewest_plates
    counts = range(lower, upper)
    plates = lower + bisect_left(counts, True, key=enough)
    # Odd and even counts lie on two curves, since the extra channel goes to one stream.
    while plates - 2 >= lower and enough(plates - 2):
        plates -= 2
    return plates


def _fewest(enough: Callable[[int], bool], first: int, growth: float = 2.0) -> int | None:
    if (plates := least(enough, first, MOST_PLATES, growth=growth)) is None:
        return None
    # The duty is not monotonic: one more plate slows one stream, and correlations have steps.
    return next(filter(enough, range(max(first, plates - 2 - plates // 8), plates + 1)))


def size(exchanger: Exchanger, correlation: Correlation, limits: Limits) -> Sizing:
    @cache
    def rated(plates: int) -> Rating:
        return rate(replace(exchanger, plates=plates), correlation)

    def enough(plates: int) -> bool:
        return not limits.violated(rated(plates))

    fewest = exchanger.fewest_plates
    if (plates := _fewest(enough, fewest)) is None:
        return Sizing(rated(MOST_PLATES), limits.violated(rated(MOST_PLATES)), meets=False)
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

"""A case's main rating, which sizes the pack and sets up the CFD and the other models."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from hxflow.errors import InputError
from hxflow.postproc.results.quantities import show
from hxflow.solvers.analytical.plate.calibration import Calibration
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES, SIDES, Exchanger
from hxflow.solvers.analytical.plate.rating import Rating, rate
from hxflow.solvers.analytical.plate.sizing import (
    Limit,
    Limits,
    PlateCounts,
    Sizing,
    capacity_rates,
    infinite_area_duty,
    maximum_duty,
    plate_counts,
    size,
)
from hxflow.solvers.correlations.chevron import (
    CORRELATIONS,
    KUMAR,
    MARTIN,
    WANNIARACHCHI,
    Correlation,
)
from hxflow.workflow.kinds.plate.calibration import CalibrationTable, calibrate
from hxflow.workflow.kinds.plate.exchanger import exchanger_of, limits_of
from hxflow.workflow.kinds.plate.fit_table import read_fit
from hxflow.workflow.kinds.plate.schema import PlateCase

AUTOMATIC = (MARTIN, KUMAR, WANNIARACHCHI)  # in the order in which `correlation: auto` tries them


@dataclass(frozen=True)
class Design:
    """`correlations` has the main one first. `table` is the calibration's, if it is fitted.

    In a sizing, `rating` is at first that of the main correlation's own fewest plates, which is
    quick to find. `selected` is the pack to buy.
    """

    case: PlateCase
    limits: Limits
    rating: Rating
    correlations: list[Correlation]
    calibration: Calibration | None
    table: CalibrationTable | None

    @classmethod
    def of(cls, case: PlateCase) -> Self:
        exchanger, limits = exchanger_of(case), limits_of(case)
        own = [read_fit(case.models.fit)] if case.models.fit else []
        chosen = CORRELATIONS.get(case.models.correlation)
        candidates = [chosen] if chosen else own or list(AUTOMATIC)
        calibration = table = None
        if case.models.calibration is not None:
            calibration, table = calibrate(case, candidates)
            candidates = [calibration.correlation]
        rating = _first_in_range(exchanger, candidates, limits)
        base = calibration.base if calibration else rating.correlation
        ordered = [rating.correlation, base, *own, *CORRELATIONS.values()]
        return cls(case, limits, rating, list(dict.fromkeys(ordered)), calibration, table)

    @cached_property
    def counts(self) -> PlateCounts:
        if not self.limits:
            return PlateCounts()
        main = self.rating.correlation
        return plate_counts(self.exchanger, main, cross_checks(self.case), self.limits)

    @property
    def selected(self) -> Self:
        """With the plates that the case gives, or else with those that the models recommend."""
        return self.at(self.counts.nearest or self.exchanger.plates) if self.is_sized else self

    def at(self, plates: int) -> Self:
        if plates == self.exchanger.plates:
            return self
        pack = replace(self.exchanger, plates=plates)
        return replace(self, rating=rate(pack, self.rating.correlation))

    @property
    def exchanger(self) -> Exchanger:
        return self.rating.exchanger

    @property
    def is_sized(self) -> bool:
        return self.case.geometry.plates is None

    @property
    def fixed(self) -> Self:
        """As if the case gave this number of plates, and no limits."""
        geometry = self.case.geometry.model_copy(update={"plates": self.exchanger.plates})
        case = self.case.model_copy(update={"geometry": geometry})
        return replace(self, case=case, limits=Limits(None, {}))


def is_automatic(case: PlateCase) -> bool:
    """Whether the case neither names a correlation nor has data of its own."""
    models = case.models
    return models.correlation == "auto" and not models.fit and models.calibration is None


def cross_checks(case: PlateCase) -> list[Correlation]:
    """The correlations that are trusted as much as the main one, wherever they are in range."""
    return list(CORRELATIONS.values()) if is_automatic(case) else []


def _first_in_range(exchanger: Exchanger, candidates: list[Correlation], limits: Limits) -> Rating:
    angle = exchanger.plate.mean_degrees_from_flow
    ratings, errors = [], []
    for correlation in (c for c in candidates if c.gives_heat(angle) or not exchanger.has_heat):
        if exchanger.plates:
            ratings.append(rate(exchanger, correlation))
        elif (sizing := size(exchanger, correlation, limits)).meets:
            ratings.append(sizing.rating)
        else:
            errors.append(InputError(why_unmet(sizing, limits), key=_key(sizing.limiting[0])))
            continue
        if not ratings[-1].outside():
            return ratings[-1]
    if ratings:
        return ratings[0]
    if errors:
        raise errors[0]
    raise InputError(
        f"This correlation gives no heat transfer at {angle:g} deg from the flow. Choose another.",
        key="models.correlation",
    )


def _key(limit: Limit) -> str:
    return "duty" if limit == "duty" else f"{limit}.max_pressure_drop"


def why_unmet(sizing: Sizing, limits: Limits) -> str:
    """The cause and the remedy, where no number of plates is enough."""
    rating = sizing.rating
    if "duty" in sizing.limiting and rating.heat and limits.duty:
        return _why_duty_is_unmet(rating.exchanger, limits.duty, rating.heat.duty)
    side = next(side for side in SIDES if side in sizing.limiting)
    film, limit = rating.films[side], limits.pressure_drops[side]
    wanted = f"No pack keeps the {side} side within {show('pressure_drop', limit, 3)}"
    if film.port_pressure_drop >= limit:
        ports = show("pressure_drop", film.port_pressure_drop, 3)
        return f"{wanted}: its ports alone lose {ports}. Widen the ports, or lower the flow."
    return (
        f"{wanted}: {MOST_PLATES} plates still lose "
        f"{show('pressure_drop', film.pressure_drop or 0.0, 3)}. Use deeper plates, or a smaller "
        "angle from the flow."
    )


def _why_duty_is_unmet(pack: Exchanger, duty: float, largest_packs_duty: float) -> str:
    wanted = f"No pack transfers {show('duty', duty)}"
    if duty >= (maximum := maximum_duty(pack)):
        weaker = min(SIDES, key=capacity_rates(pack).__getitem__)
        return (
            f"{wanted}: the {weaker} stream reaches the other's inlet temperature at "
            f"{show('duty', maximum)}. Raise its flow, or the difference between the inlet "
            "temperatures."
        )
    if duty >= (ceiling := infinite_area_duty(pack)):
        if pack.hot.passes != pack.cold.passes:
            return (
                f"{wanted} with {pack.hot.passes} hot and {pack.cold.passes} cold passes: part of "
                "it runs in parallel flow, so that even an infinite area gives only "
                f"{show('duty', ceiling)}. Give both streams the same number of passes, in "
                "counterflow."
            )
        if not pack.counterflow:
            return (
                f"{wanted} in parallel flow: the streams reach the same temperature at "
                f"{show('duty', ceiling)}. Use counterflow."
            )
    return (
        f"{wanted} with up to {MOST_PLATES} of these plates, which give "
        f"{show('duty', largest_packs_duty)}. Use longer plates, a larger angle from the flow, or "
        "more passes."
    )

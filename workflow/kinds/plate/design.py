"""A case's main rating, which sizes the pack, sets up the CFD and closes the pack model."""

from dataclasses import dataclass, replace
from typing import Self

from hxflow.errors import InputError
from hxflow.postproc.results.quantities import show
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES, SIDES, Exchanger
from hxflow.solvers.analytical.plate.rating import Rating, rate, temperature_effectiveness
from hxflow.solvers.analytical.plate.sizing import DUTY, Limits, Sizing, size
from hxflow.solvers.correlations.chevron import (
    CORRELATIONS,
    KUMAR,
    MARTIN,
    WANNIARACHCHI,
    Correlation,
)
from hxflow.workflow.kinds.plate.calibration import Calibration, calibrate
from hxflow.workflow.kinds.plate.exchanger import exchanger_of, limits_of
from hxflow.workflow.kinds.plate.fit_table import read_fit
from hxflow.workflow.kinds.plate.schema import PlateCase

_ENDLESS = 1e4  # transfer units


@dataclass(frozen=True)
class Design:
    """`correlations` has the main one first."""

    case: PlateCase
    limits: Limits
    rating: Rating
    correlations: list[Correlation]
    calibration: Calibration | None

    @classmethod
    def of(cls, case: PlateCase) -> Self:
        exchanger, limits = exchanger_of(case), limits_of(case)
        own = [read_fit(case.models.fit)] if case.models.fit else []
        chosen = CORRELATIONS.get(case.models.correlation)
        candidates = [chosen] if chosen else own or [MARTIN, KUMAR, WANNIARACHCHI]
        rating = _first_in_range(exchanger, candidates, limits)
        base, calibration = rating.correlation, None
        if case.models.calibration is not None:
            calibration = calibrate(case, base)
            rating = _first_in_range(exchanger, [calibration.correlation], limits)
        ordered = [rating.correlation, base, *own, *CORRELATIONS.values()]
        return cls(case, limits, rating, list(dict.fromkeys(ordered)), calibration)

    @property
    def exchanger(self) -> Exchanger:
        return self.rating.exchanger

    @property
    def is_sized(self) -> bool:
        return self.case.geometry.plates is None

    @property
    def fixed(self) -> Self:
        """As if the case gave the main correlation's number of plates, and no limits."""
        geometry = self.case.geometry.model_copy(update={"plates": self.exchanger.plates})
        case = self.case.model_copy(update={"geometry": geometry})
        return replace(self, case=case, limits=Limits(None, {}))


def _first_in_range(exchanger: Exchanger, candidates: list[Correlation], limits: Limits) -> Rating:
    angle = exchanger.plate.mean_degrees_from_flow
    ratings, refusals = [], []
    for correlation in (c for c in candidates if c.gives_heat(angle) or not exchanger.has_heat):
        if exchanger.plates:
            ratings.append(rate(exchanger, correlation))
        elif (sizing := size(exchanger, correlation, limits)).meets:
            ratings.append(sizing.rating)
        else:
            refusals.append(InputError(why_unmet(sizing, limits), key=_key(sizing.binding[0])))
            continue
        if not ratings[-1].outside():
            return ratings[-1]
    if ratings:
        return ratings[0]
    if refusals:
        raise refusals[0]
    raise InputError(
        f"This correlation gives no heat transfer at {angle:g} deg from the flow. Choose another.",
        key="models.correlation",
    )


def _key(limit: str) -> str:
    return limit if limit == DUTY else f"{limit.split()[0]}.max_pressure_drop"


def why_unmet(sizing: Sizing, limits: Limits) -> str:
    """The cause and the fix, where no number of plates is enough."""
    rating, pack = sizing.rating, sizing.rating.exchanger
    if DUTY in sizing.binding and rating.heat and limits.duty:
        rates = {s: pack.stream(s).capacity_rate(pack.stream(s).towards) for s in SIDES}
        weaker = min(SIDES, key=rates.__getitem__)
        most = rates[weaker] * (pack.hot.temperature - pack.cold.temperature)
        mixed = most / (1 + min(rates.values()) / max(rates.values()))
        wanted = f"No pack passes {show('duty', limits.duty)}"
        if limits.duty >= most:
            return (
                f"{wanted}: the {weaker} stream reaches the other's inlet temperature at "
                f"{show('duty', most)}. Raise its flow, or set the inlets further apart."
            )
        if pack.hot.passes != pack.cold.passes:
            change = temperature_effectiveness(pack, rates["hot"] / rates["cold"], _ENDLESS)
            if limits.duty >= (reached := change * most * rates["hot"] / rates[weaker]):
                return (
                    f"{wanted} with {pack.hot.passes} hot and {pack.cold.passes} cold passes: "
                    "part of it runs in parallel flow, so that endless plates give "
                    f"{show('duty', reached)}. Give both streams as many passes, in counterflow."
                )
        elif limits.duty >= mixed and not pack.counterflow:
            return (
                f"{wanted} in parallel flow: the streams reach one temperature at "
                f"{show('duty', mixed)}. Use counterflow."
            )
        return (
            f"{wanted} with up to {MOST_PLATES} of these plates, which give "
            f"{show('duty', rating.heat.duty)}. Use longer or harder plates, or more passes."
        )
    side = next(s for s in SIDES if f"{s} pressure drop" in sizing.binding)
    film, limit = rating.films[side], limits.pressure_drops[side]
    wanted = f"No pack keeps the {side} side within {show('pressure_drop', limit, 3)}"
    if film.port_pressure_drop >= limit:
        ports = show("pressure_drop", film.port_pressure_drop, 3)
        return f"{wanted}: its ports alone lose {ports}. Widen the ports, or lower the flow."
    return (
        f"{wanted}: {MOST_PLATES} plates still lose "
        f"{show('pressure_drop', film.pressure_drop or 0.0, 3)}. Use softer or deeper plates."
    )

"""Factors on a correlation's Nu and f that fit a pack's rating to its test results."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.exchanger import Exchanger
from hxflow.solvers.analytical.plate.rating import rate
from hxflow.solvers.correlations.chevron import Correlation

LARGEST_FACTOR = 10.0  # its inverse is the smallest

_LOG_STEP = 0.01  # of the finite differences: large, since a rating converges to 1 mK only


class FactorOutOfBounds(Exception):
    """The best fit needs a factor so far from 1 that the data cannot be those of this pack."""


class Measurement(NamedTuple):
    """A `duty` (W), or one side's `outlet_temperature` (K) or `pressure_drop` (Pa)."""

    quantity: str
    value: float
    side: Side = "hot"


class MeasuredPoint(NamedTuple):
    """The pack with the inlet conditions of one test, and what was measured in that test."""

    exchanger: Exchanger
    measurements: tuple[Measurement, ...]


@dataclass(frozen=True)
class Calibration:
    """Nu = `nusselt` × Nu_base, and f = `friction` × f_base.

    `rms_error` is the root mean square of the relative errors that remain on the `count` measured
    values. The count is zero if the factors were given, not fitted. `reynolds` spans the tests.
    """

    base: Correlation
    nusselt: float
    friction: float
    count: int = 0
    rms_error: float = 0.0
    reynolds: tuple[float, float] = (0.0, math.inf)

    @cached_property
    def correlation(self) -> Correlation:
        origin = "fitted to measurements" if self.count else "as given"
        note = (
            f"{self.base.name} with Nu × {self.nusselt:.3g} and f × {self.friction:.3g}, {origin}"
        )
        return replace(self.base.scaled("calibrated", self.friction, self.nusselt), note=note)


@lru_cache(maxsize=16)
def covering(candidates: tuple[Correlation, ...], points: tuple[MeasuredPoint, ...]) -> Correlation:
    """The first candidate that is within its range at every test, or else the first of all."""
    within = (c for c in candidates if not any(rate(p.exchanger, c).outside() for p in points))
    return next(within, candidates[0])


@lru_cache(maxsize=16)
def fit_factors(base: Correlation, points: tuple[MeasuredPoint, ...]) -> Calibration:
    """The factors that minimise Σ (predicted / measured - 1)², by least squares on their logs.

    A factor stays at 1 if no measurement is of its kind. It may raise `FactorOutOfBounds`.
    """
    from scipy.optimize import least_squares  # slow to import, and most ratings need no fit

    quantities = {each.quantity for point in points for each in point.measurements}
    thermal, hydraulic = bool(quantities - {"pressure_drop"}), "pressure_drop" in quantities

    def factors(logs: Floats) -> tuple[float, float]:
        return math.exp(logs[0] * thermal), math.exp(logs[1] * hydraulic)

    def errors(logs: Floats) -> list[float]:
        correlation = Calibration(base, *factors(logs)).correlation
        return [error for point in points for error in _relative_errors(point, correlation)]

    def jacobian(logs: Floats) -> Floats:
        changes = [np.subtract(errors(logs + h), errors(logs - h)) for h in _LOG_STEP * np.eye(2)]
        return np.asarray(np.transpose(changes) / (2 * _LOG_STEP))

    bound = math.log(LARGEST_FACTOR)
    fit = least_squares(errors, [0.0, 0.0], jacobian, method="dogbox", bounds=(-bound, bound))
    if np.abs(fit.x).max() > 0.99 * bound:
        raise FactorOutOfBounds
    fitted = Calibration(base, *factors(fit.x), len(fit.fun), math.sqrt(np.mean(fit.fun**2)))
    ratings = (rate(point.exchanger, fitted.correlation) for point in points)
    reynolds = [film.conditions.reynolds for rating in ratings for film in rating.films.values()]
    return replace(fitted, reynolds=(min(reynolds), max(reynolds)))


def _relative_errors(point: MeasuredPoint, correlation: Correlation) -> Iterator[float]:
    """Predicted / measured - 1. An outlet temperature counts as its change from the inlet."""
    rating = rate(point.exchanger, correlation)
    for quantity, value, side in point.measurements:
        if quantity == "pressure_drop":
            yield (rating.films[side].pressure_drop or 0.0) / value - 1
        elif quantity == "duty":
            yield (rating.heat.duty if rating.heat else 0.0) / value - 1
        else:
            inlet = point.exchanger.stream(side).temperature
            yield (rating.outlet(side) - inlet) / (value - inlet) - 1

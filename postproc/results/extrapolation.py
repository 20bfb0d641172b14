"""A scale-resolving run's results extrapolated to zero cell size, and their uncertainty.

The two finest grids are extrapolated at second order. An order observed on three grids would be
mostly the noise of their averages. docs/validation.md sets these bands beside finer runs.
"""

import math
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.solution import Solution

SAFETY_FACTOR = 1.25  # on the step from the finest grid to the limit, as in Roache's GCI
_LEAST_GRID_ERROR = 0.005  # since two grids can agree by chance


class Extrapolated(NamedTuple):
    """All but the `factor` on the finest grid's value are shares of the limit, at 95 %."""

    factor: float
    from_grid: float
    from_averaging: float

    @property
    def uncertainty(self) -> float:
        return math.hypot(self.from_grid, self.from_averaging)


def extrapolated(solution: Solution, grids: slice = slice(None)) -> list[Extrapolated]:
    """Of the pressure drop, and then of the heat transfer at each Prandtl number.

    Richardson: φ = φ₁ + (φ₁ - φ₂) / (r² - 1), where grid 2 has cells r times as wide as grid 1.
    """
    counts, values, intervals = (
        solution.grids[n][grids] for n in ("counts", "values", "intervals")
    )
    if len(values) < 2:
        return [Extrapolated(1.0, math.inf, float(interval)) for interval in intervals[0]]
    weight = _weight(counts[-1], counts[-2])
    fine, coarse = (1 + weight) * values[-1], weight * values[-2]
    limit = fine - coarse
    noise = np.hypot(fine * intervals[-1], coarse * intervals[-2])
    grid = np.maximum(SAFETY_FACTOR * np.abs(1 - values[-1] / limit), _LEAST_GRID_ERROR)
    shares = np.transpose([limit / values[-1], grid, noise / np.abs(limit)])
    return [Extrapolated(*each) for each in shares.tolist()]


def _weight(fine: Floats, coarse: Floats) -> float:
    """A direction with too few cells to be coarsened is one in which nothing varies."""
    ratios = (fine / coarse)[fine != coarse]
    return 1 / (math.exp(2 * np.log(ratios).mean()) - 1)

"""The solver's grid: vertical columns of cells between a floor and a ceiling."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from hxflow.arrays import Floats

# An `insulated` side is a wall that passes no heat; a `heated` one is at the plates' temperature.
Side = Literal["periodic", "symmetry", "insulated", "heated"]

FEWEST_COLUMNS = 8
FEWEST_LAYERS = 4


@dataclass(frozen=True, eq=False)
class Columns:
    """A box that repeats along x, the direction of the flow, with equal columns in x and in y.

    `floor` and `gap` are given on the columns' edges, by y and then x, both ends included. Every
    column is divided in the same shares, `levels`, from 0 to 1. The numbers of columns are
    multiples of four.
    """

    length: float
    width: float
    floor: Floats
    gap: Floats
    levels: Floats
    sides: tuple[Side, Side] = ("periodic", "periodic")  # at the lowest and the highest y

    @property
    def counts(self) -> tuple[int, int, int]:
        """Along x, y and z."""
        return self.gap.shape[1] - 1, self.gap.shape[0] - 1, len(self.levels) - 1

    @property
    def cells(self) -> int:
        return int(np.prod(self.counts))

    @property
    def spacing(self) -> tuple[float, float]:
        return self.length / self.counts[0], self.width / self.counts[1]

    @property
    def periodic(self) -> bool:
        return self.sides[0] == "periodic"

    @cached_property
    def middles(self) -> Floats:
        """The levels of the cells' centres."""
        return (self.levels[1:] + self.levels[:-1]) / 2

    @cached_property
    def cell_gap(self) -> Floats:
        return between(between(self.gap, 0), 1)

    @cached_property
    def volumes(self) -> Floats:
        """By y, z and x, as every field is."""
        area = self.spacing[0] * self.spacing[1]
        return area * self.cell_gap[:, None] * np.diff(self.levels)[:, None]

    def centres(self) -> tuple[Floats, Floats, Floats]:
        (nx, ny, _), (dx, dy) = self.counts, self.spacing
        floor = between(between(self.floor, 0), 1)
        z = floor[:, None] + self.cell_gap[:, None] * self.middles[:, None]
        x, y = (np.arange(nx) + 0.5) * dx, (np.arange(ny)[:, None, None] + 0.5) * dy
        return x + 0 * z, y + 0 * z, z

    def slopes(self, heights: Floats) -> tuple[Floats, Floats]:
        """Along x and y in each column, of heights on the edges."""
        dx, dy = self.spacing
        return np.diff(between(heights, 0), axis=1) / dx, np.diff(between(heights, 1), axis=0) / dy

    def scaled(self, factor: float) -> Self:
        return replace(
            self,
            length=self.length * factor,
            width=self.width * factor,
            floor=self.floor * factor,
            gap=self.gap * factor,
        )

    def coarsened(self, ratio: float) -> Self:
        """The same walls and the same grading, with cells about `ratio` times as large."""
        nx, ny, nz = self.counts
        along, across = (_convenient(count / ratio, count) for count in (nx, ny))
        layers = min(nz, max(FEWEST_LAYERS, round(nz / ratio)))

        def resampled(heights: Floats) -> Floats:
            for axis, count in ((1, along), (0, across)):
                places = np.linspace(0, 1, heights.shape[axis])
                heights = CubicSpline(places, heights, axis)(np.linspace(0, 1, count + 1))
            return heights

        grading = PchipInterpolator(np.linspace(0, 1, nz + 1), self.levels)
        return replace(
            self,
            floor=resampled(self.floor),
            gap=np.maximum(resampled(self.gap), self.gap.min()),
            levels=grading(np.linspace(0, 1, layers + 1)),
        )


def between(values: Floats, axis: int) -> Floats:
    """The means of neighbours."""
    values = np.moveaxis(values, axis, 0)
    return np.moveaxis((values[1:] + values[:-1]) / 2, 0, axis)


def _convenient(wanted: float, most: int) -> int:
    """A number of columns that the multigrid can halve two or three times."""
    step = 8 if wanted > 44 else 4
    return min(most, max(FEWEST_COLUMNS, step * round(wanted / step)))

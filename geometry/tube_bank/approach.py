"""The rectangular duct that leads a stream to a tube bundle, and its grid, in metres.

The stream meets the bundle's face at x = 0, flowing along +x, and the face is centred on that axis.
The bend lies in the x-y plane, with its outer wall at +y.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.grid import Grid

MOST_BANDS = 5

_CELLS_ACROSS = 16  # on the coarse grid, if all were as large as those in the middle
_CELLS_ALONG = 12  # for each height of the duct
_WALL_ZONE = 0.125  # of a side, over which the cells grow
# Both solvers misplace a third of a cell's resistance at a porous zone's ends, so those are thin.
_EDGE_CELL = 1 / 40  # of the bundle's depth

Point = tuple[float, float]


class Rectangle(NamedTuple):
    y: float
    z: float


class Piece(NamedTuple):
    """A length of the duct, with the inner and the outer wall's points at its far end."""

    name: str
    inner: Point
    outer: Point
    cells: int
    growth: float = 1.0


class Zone(NamedTuple):
    """A share of a side, whose cells each are `growth` times the one before."""

    start: float
    end: float
    cells: int
    growth: float = 1.0

    def edges(self) -> Floats:
        """Each cell's far edge."""
        sizes = self.growth ** np.arange(self.cells)
        return np.asarray(self.start + (self.end - self.start) * sizes.cumsum() / sizes.sum())


@dataclass(frozen=True)
class ApproachDuct:
    """A lead, a bend, a diffuser, a gap, the bundle and a tail, of which the bend and the diffuser
    may be missing. The inlet is cut into equal `bands`, from the inner wall to the outer."""

    inlet: Rectangle
    face: Rectangle
    depth: float
    lead: float
    gap: float
    degrees: float = 0.0
    inner_radius: float = 0.0
    diffuser: float = 0.0
    bands: int = 1

    @property
    def inlets(self) -> list[str]:
        return [f"inlet_{n + 1}" for n in range(self.bands)] if self.bands > 1 else ["inlet"]

    @property
    def centre(self) -> Point:
        """Of the bend."""
        return -self.gap - self.diffuser, -self.inlet.y / 2 - self.inner_radius

    def width_at(self, x: Floats) -> Floats:
        """Along z."""
        return np.interp(x, (self.centre[0], -self.gap), (self.inlet.z, self.face.z))

    def pieces(self, grid: Grid) -> list[Piece]:
        """From the inlet, which is the first and has no cells, to the outlet."""
        angle, (x, y) = math.radians(self.degrees), self.centre
        radii = self.inner_radius, self.inner_radius + self.inlet.y

        def turned(angle: float, back: float = 0.0) -> list[Point]:
            sin, cos = math.sin(angle), math.cos(angle)
            return [(x - r * sin - back * cos, y + r * cos - back * sin) for r in radii]

        def straight(x: float) -> list[Point]:
            return [(x, -self.face.y / 2), (x, self.face.y / 2)]

        def even(length: float, height: float) -> tuple[int, float]:
            return round(max(_CELLS_ALONG * length / height, 4) * grid.refinement), 1.0

        def graded(length: float, way: int) -> tuple[int, float]:
            """Away from a face of the bundle, or with `way` -1 towards one."""
            sizes = _EDGE_CELL * self.depth, min(1.5 * self.face.y / _CELLS_ALONG, length / 2.5)
            cells, growth = _grading(length, *(size / grid.refinement for size in sizes))
            return cells, growth**way

        arc, half, tail = angle * sum(radii) / 2, self.depth / 2, self.face.y / 2
        mean = (self.inlet.y + self.face.y) / 2
        plan = (
            ("inlet", turned(angle, self.lead), (0, 1.0)),
            ("lead", turned(angle), even(self.lead, 2 * self.inlet.y)),
            *[("bend", turned(0.0), even(arc, self.inlet.y))] * bool(arc),
            *[("diffuser", straight(-self.gap), even(self.diffuser, mean))] * bool(self.diffuser),
            ("gap", straight(0.0), graded(self.gap, -1)),
            ("bundle front", straight(half), graded(half, 1)),
            ("bundle back", straight(self.depth), graded(half, -1)),
            ("tail", straight(self.depth + tail), graded(tail, 1)),
        )
        return [Piece(name, inner, outer, *cells) for name, (inner, outer), cells in plan]

    def zones(self, grid: Grid) -> tuple[list[Zone], list[Zone]]:
        """Along y and along z."""
        return _zones(self.inlet.y, self.bands, grid), _zones(self.inlet.z, 1, grid)


def count_duct(duct: ApproachDuct, grid: Grid) -> int:
    lines = (duct.pieces(grid), *duct.zones(grid))
    return math.prod(sum(part.cells for part in line) for line in lines)


def _zones(side: float, bands: int, grid: Grid) -> list[Zone]:
    middle = 1 / (_CELLS_ACROSS * grid.refinement)
    last = 0.7 * middle
    first = grid.first_height / side if grid.first_height else last / 2
    cells, growth = _grading(_WALL_ZONE, first, last)
    breaks = [_WALL_ZONE, *(n / bands for n in range(1, bands)), 1 - _WALL_ZONE]
    return [
        Zone(0.0, _WALL_ZONE, cells, growth),
        *(Zone(a, b, max(round((b - a) / middle), 1)) for a, b in pairwise(breaks)),
        Zone(1 - _WALL_ZONE, 1.0, cells, 1 / growth),
    ]


def _grading(length: float, first: float, last: float) -> tuple[int, float]:
    """The number of cells and their growth, for about these sizes at the two ends."""
    last = min(last, length / 2)
    if first >= 0.99 * last:
        return round(length / last), 1.0
    growth = (length - first) / (length - last)
    return round(1 + math.log(last / first) / math.log(growth)), growth

"""A recuperator's plate cut into cells, and the lanes in which each stream passes through them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.geometry.recuperator.dimensions import Layout, Side

_LANES = 8  # of a hexagon
_CORE_CELLS = 20
_CROSS_CELLS = 16
_COUNTERFLOW_CELLS = 100


@dataclass(frozen=True, eq=False)
class Cells:
    """A stream's `lanes` carry equal flows, and each lists its cells from the inlet on."""

    corners: Floats  # by cell, corner and axis; a triangle repeats a corner
    areas: Floats
    in_core: Flags
    lanes: dict[Side, Ints]
    conduction: Floats  # the heat that leaves each cell along a foil whose k times thickness is 1


@lru_cache(maxsize=16)
def cells_of(layout: Layout, width: float, length: float, core: float) -> Cells:
    """In the coordinates of `hxflow.geometry.recuperator.dimensions`."""
    along, across = {
        "hexagonal": (_CORE_CELLS, _LANES),
        "counterflow": (_COUNTERFLOW_CELLS, 1),
        "cross-flow": (_CROSS_CELLS, _CROSS_CELLS),
    }[layout]
    x, y = np.linspace(-core / 2, core / 2, along + 1), np.linspace(-0.5, 0.5, across + 1) * width
    steps = ((0, 0), (1, 0), (1, 1), (0, 1))
    corners = [
        [(x[i + a], y[j + b]) for a, b in steps] for j in range(across) for i in range(along)
    ]
    supply: Ints = np.arange(along * across).reshape(across, along)
    exhaust = supply.T if layout == "cross-flow" else supply[:, ::-1]
    if layout == "hexagonal":
        supply, exhaust = _with_tips(corners, supply, width, length, core)
    points = np.array(corners)
    first, second = (points[:, i + 2] - points[:, i] for i in (0, 1))
    areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
    in_core = np.arange(len(points)) < along * across
    lanes: dict[Side, Ints] = {"supply": supply, "exhaust": exhaust}
    return Cells(points, areas, in_core, lanes, _conduction(points, areas, (supply, exhaust)))


def _with_tips(
    corners: list[list[tuple[float, float]]],
    core_lanes: Ints,
    width: float,
    length: float,
    core: float,
) -> tuple[Ints, Ints]:
    """Add the tips' cells: in each, every lane crosses the others that lie to one side of it."""
    count = len(core_lanes)
    crossing = np.zeros((2, count, count), np.int64)  # by tip, inflowing lane and outflowing lane
    for tip, sign in enumerate((-1, 1)):
        for i in range(count):
            for j in range(i, count):
                crossing[tip, i, j] = len(corners)
                places = (i, j), (i, j + 1), (i + 1, j + 1), (min(i + 1, j), j)
                corners.append(
                    [
                        (
                            sign * (core + (length - core) * (b - a) / count) / 2,
                            width * ((a + b) / count - 1) / 2,
                        )
                        for a, b in places
                    ]
                )

    def lanes(entry: int, through: Ints) -> Ints:
        return np.array(
            [
                [*crossing[entry, i, i:][::-1], *through[i], *crossing[1 - entry, : i + 1, i][::-1]]
                for i in range(count)
            ]
        )

    return lanes(0, core_lanes), lanes(1, core_lanes[:, ::-1])


def _conduction(corners: Floats, areas: Floats, streams: tuple[Ints, Ints]) -> Floats:
    """Return the conduction matrix between successive cells of a lane, along the main gradient."""
    centres, links = corners.mean(axis=1), np.zeros((len(areas), len(areas)))
    for lanes in streams:
        a, b = lanes[:, :-1].ravel(), lanes[:, 1:].ravel()
        squares = ((centres[a] - centres[b]) ** 2).sum(axis=1)
        links[a, b] = links[b, a] = (areas[a] + areas[b]) / 2 / squares
    return np.asarray(np.diag(links.sum(axis=1)) - links)

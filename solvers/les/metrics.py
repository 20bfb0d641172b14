"""The grid as the kernels read it.

With z = floor + gap s, every area and volume is a number of the column times one of the layer.
All are divided by a column's area in plan, dx dy.
"""

from typing import NamedTuple

import numpy as np

from hxflow.kernel import bare_inlined
from hxflow.solvers.les.columns import Columns, between
from hxflow.solvers.les.lanes import Lanes, load, repeated
from hxflow.solvers.les.storage import Shape, Singles, plan, real_cells, shape_of

# The numbers of a layer. `TOP` is its upper face, and the row before the first is the floor's.
(
    THICKNESS,
    PER_THICKNESS,
    MIDDLE,
    TOP,
    SPAN,  # from this centre to the next, or to the wall
    PER_SPAN,
    OPEN,  # 1, or 0 if the top is a wall
    WIDE,  # 1/12 if the top has two cells on each side, or else 0
    TILT,  # turns the difference between the neighbours above and below into that across the cell
    ENTRIES,
) = range(10)


class Metrics(NamedTuple):
    shape: Shape
    per_dx: float
    per_dy: float
    layers: Singles
    real: Singles  # a plan of 1, with 0 in the ghost cells
    gap: Singles
    gap_x: Singles  # on the face towards lower x
    gap_y: Singles
    floor_dx: Singles  # slopes
    floor_dy: Singles
    gap_dx: Singles
    gap_dy: Singles


def metrics_of(columns: Columns) -> Metrics:
    shape = shape_of(*columns.counts, columns.periodic)
    floor_dx, floor_dy = columns.slopes(columns.floor)
    gap_dx, gap_dy = columns.slopes(columns.gap)
    return Metrics(
        shape,
        1 / columns.spacing[0],
        1 / columns.spacing[1],
        _layers(columns),
        real_cells(shape),
        plan(shape, columns.cell_gap),
        plan(shape, between(columns.gap, 0)),
        plan(shape, between(columns.gap, 1)),
        plan(shape, floor_dx),
        plan(shape, floor_dy, mirror=-1),
        plan(shape, gap_dx),
        plan(shape, gap_dy, mirror=-1),
    )


def _layers(columns: Columns) -> Singles:
    thickness, nz = np.diff(columns.levels), columns.counts[2]
    centres = np.concatenate([[0], columns.middles, [1]])
    table = np.zeros((nz + 3, ENTRIES))
    cells, faces = table[1 : nz + 1], table[: nz + 1]
    cells[:, THICKNESS], cells[:, PER_THICKNESS] = thickness, 1 / thickness
    cells[:, MIDDLE], cells[:, TILT] = columns.middles, thickness / (centres[2:] - centres[:-2])
    faces[:, TOP], faces[:, SPAN] = columns.levels, np.diff(centres)
    faces[:, PER_SPAN] = 1 / np.diff(centres)
    faces[1:-1, OPEN], faces[2:-2, WIDE] = 1, 1 / 12
    return table.astype(np.float32).ravel()


@bare_inlined
def layer(layers: Singles, k: int, entry: int) -> Lanes:
    return repeated(layers, (k + 1) * ENTRIES + entry)


class Bundle(NamedTuple):
    """Eight columns. West and east are along x, south and north along y."""

    gap: Lanes
    per_gap: Lanes
    west: Lanes  # the areas of the sides, for a layer that fills the gap
    east: Lanes
    south: Lanes
    north: Lanes
    floor_dx: Lanes
    floor_dy: Lanes
    gap_dx: Lanes
    gap_dy: Lanes


@bare_inlined
def bundle_at(grid: Metrics, m: int) -> Bundle:
    gap = load(grid.gap, m)
    return Bundle(
        gap,
        1 / gap,
        load(grid.gap_x, m) * grid.per_dx,
        load(grid.gap_x, m + 1) * grid.per_dx,
        load(grid.gap_y, m) * grid.per_dy,
        load(grid.gap_y, m + grid.shape.row) * grid.per_dy,
        load(grid.floor_dx, m),
        load(grid.floor_dy, m),
        load(grid.gap_dx, m),
        load(grid.gap_dy, m),
    )


@bare_inlined
def slopes(bundle: Bundle, level: Lanes) -> tuple[Lanes, Lanes]:
    """Of the surface at one level, along x and y."""
    return bundle.floor_dx + bundle.gap_dx * level, bundle.floor_dy + bundle.gap_dy * level


@bare_inlined
def gradient(
    bundle: Bundle, shape: Shape, layers: Singles, field: Singles, n: int, k: int
) -> tuple[Lanes, Lanes, Lanes]:
    """The volume times the gradient, by Gauss's theorem. The walls take their cells' values."""
    own, half = load(field, n), 0.5 * layer(layers, k, THICKNESS)
    up = (load(field, n + shape.row) - own) * (0.5 * layer(layers, k, OPEN))
    down = (own - load(field, n - shape.row)) * (0.5 * layer(layers, k - 1, OPEN))
    rise = up + down
    moment = up * layer(layers, k, TOP) + down * layer(layers, k - 1, TOP)
    along = bundle.east * (load(field, n + 1) - own) + bundle.west * (own - load(field, n - 1))
    across = bundle.north * (load(field, n + shape.slice) - own)
    across += bundle.south * (own - load(field, n - shape.slice))
    return (
        half * along - bundle.floor_dx * rise - bundle.gap_dx * moment,
        half * across - bundle.floor_dy * rise - bundle.gap_dy * moment,
        rise,
    )

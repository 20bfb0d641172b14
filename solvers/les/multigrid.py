"""One multigrid cycle for the pressure correction. Columns are solved whole; the plan is coarsened.

The operator leaves out the terms that sloping layers add, and is made stiffer to stay stable
without them. What one cycle misses is still in the velocities at the next step, which removes it.
Even slices are relaxed before odd ones, so the result does not depend on the number of threads.
"""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import bare, bare_inlined
from hxflow.solvers.les.columns import Columns, between
from hxflow.solvers.les.lanes import (
    WIDTH,
    Lanes,
    filled,
    interleaved,
    load,
    pair_sums,
    prefetch,
    store,
)
from hxflow.solvers.les.metrics import OPEN, PER_SPAN, THICKNESS, TOP, layer
from hxflow.solvers.les.storage import (
    Shape,
    Singles,
    field_size,
    in_field,
    in_plan,
    inside,
    plan,
    publish,
    shape_of,
    zeros,
)
from hxflow.solvers.les.threads import Worker, barrier, share

_RELAXATION = 0.9
_SWEEPS = 2
_NARROWEST = 4  # columns, which is as many as a row has ghosts

# The plans of a level: conductances to lower x and y, and that to the next layer, a parabola in s.
WEST, SOUTH, _CONSTANT, _LINEAR, _SQUARE = range(5)
SOLUTION, SOURCE, _PIVOT = range(3)  # its fields
_START, _PLAN_START = 3, 4  # in the table


class Hierarchy(NamedTuple):
    """The levels lie one after another, the finest first."""

    table: Ints  # for each level: nx, ny, the row's length, and where its fields and plans start
    fields: Singles
    plans: Singles
    inverse: Singles  # of the coarsest level's operator, with each column as one cell
    sums: Singles

    def clear(self) -> None:
        """Forget a blow-up, whose NaNs would live on past the ends of the rows."""
        self.fields[[SOLUTION, SOURCE]] = 0


def hierarchy_of(columns: Columns) -> Hierarchy:
    levels = [_finest(columns)]
    while (ny := levels[-1].shape[1]) % 2 == (nx := levels[-1].shape[2]) % 2 == 0:
        if nx < 2 * _NARROWEST or ny < 4:
            break
        levels.append(_coarser(levels[-1]))
    nz = columns.counts[2]
    shapes = [shape_of(c.shape[2], c.shape[1], nz, columns.periodic) for c in levels]
    plans = [_plans(shape, level) for shape, level in zip(shapes, levels, strict=True)]
    starts = np.cumsum([0, *map(field_size, shapes)])
    plan_starts = np.cumsum([0, *(each.shape[1] for each in plans)])
    fields = zeros(3, starts[-1])
    for shape, level, start in zip(shapes, levels, starts, strict=False):
        inside(shape, fields[_PIVOT, start:])[:] = _pivots(columns, level)
    table = [(s.nx, s.ny, s.row, starts[i], plan_starts[i]) for i, s in enumerate(shapes)]
    inverse = _inverse(levels[-1])
    return Hierarchy(np.array(table), fields, np.hstack(plans), inverse, inverse[0].copy())


def _finest(columns: Columns) -> Floats:
    (dx, dy), gap = columns.spacing, columns.cell_gap
    floor, spread = np.array(columns.slopes(columns.floor)), np.array(columns.slopes(columns.gap))
    steepest = max(np.hypot(*floor).max(), np.hypot(*(floor + spread)).max())
    stiffening = 1.1 * max(1, 0.75 * (1 + np.sin(np.arctan(steepest))))
    south = between(columns.gap, 1)[:-1] / dy**2
    south[0] *= columns.periodic
    parabola = 1 + (floor**2).sum(0), 2 * (floor * spread).sum(0), (spread**2).sum(0)
    west = between(columns.gap, 0)[:, :-1] / dx**2
    level: Floats = stiffening * np.array([west, south, *(term / gap for term in parabola)])
    return level


def _coarser(level: Floats) -> Floats:
    _, ny, nx = level.shape
    blocks = level.reshape(-1, ny // 2, 2, nx // 2, 2)
    west, south = blocks[WEST, ..., 0].mean(axis=1), blocks[SOUTH, :, 0].mean(axis=-1)
    return np.array([west, south, *blocks[_CONSTANT:].sum(axis=(2, 4))])


def _plans(shape: Shape, level: Floats) -> Singles:
    """Closed sides have no conductance, so the first face can stand for the last here too."""
    return np.array([plan(shape._replace(periodic=True), values) for values in level])


def _to_neighbours(level: Floats) -> Floats:
    west, south = level[WEST], level[SOUTH]
    total: Floats = west + np.roll(west, -1, 1) + south + np.roll(south, -1, 0)
    return total


def _pivots(columns: Columns, level: Floats) -> Floats:
    """Of each column's tridiagonal system, in a form without differences of large numbers."""
    sideways, spans = _to_neighbours(level), np.append(np.diff(columns.middles), np.inf)
    pivots, inherited = [], np.zeros_like(sideways)
    for thickness, s, span in zip(np.diff(columns.levels), columns.levels[1:], spans, strict=True):
        excess = thickness * sideways + inherited
        upward = (level[_CONSTANT] + s * level[_LINEAR] + s * s * level[_SQUARE]) / span
        pivots.append(1 / (excess + upward))
        inherited = upward * excess * pivots[-1]
    return np.stack(pivots, axis=1)


def _inverse(level: Floats) -> Singles:
    diagonal = _to_neighbours(level)
    cells, matrix = np.arange(diagonal.size).reshape(diagonal.shape), np.diag(diagonal.ravel())
    for conductance, axis in ((level[WEST], 1), (level[SOUTH], 0)):
        np.subtract.at(matrix, (cells, np.roll(cells, 1, axis)), conductance)
        np.subtract.at(matrix, (np.roll(cells, 1, axis), cells), conductance)
    level_fixed = np.linalg.inv(matrix + diagonal.mean() / diagonal.size)
    return np.ascontiguousarray(level_fixed - level_fixed.mean(), np.float32)


@bare_inlined
def upward_conductance(parabola: tuple[Lanes, Lanes, Lanes], layers: Singles, k: int) -> Lanes:
    s = layer(layers, k, TOP)
    per_span = layer(layers, k, PER_SPAN) * layer(layers, k, OPEN)
    return (parabola[0] + s * (parabola[1] + s * parabola[2])) * per_span


@bare_inlined
def parabola_at(plans: Singles, m: int) -> tuple[Lanes, Lanes, Lanes]:
    return load(plans[_CONSTANT], m), load(plans[_LINEAR], m), load(plans[_SQUARE], m)


@bare_inlined
def _shape(levels: Hierarchy, finest: Shape, level: int) -> Shape:
    nx, ny, row = levels.table[level, 0], levels.table[level, 1], levels.table[level, 2]
    return Shape(nx, ny, finest.nz, row, (finest.nz + 1) * row, finest.periodic)


@bare
def cycle(
    worker: Worker, levels: Hierarchy, finest: Shape, layers: Singles, scratch: Singles
) -> None:
    """From the finest level's `SOURCE` to its `SOLUTION`, with no smoothing on the way down."""
    coarsest = len(levels.table) - 1
    for level in range(1, coarsest + 1):
        first, last = share(worker, levels.table[level, 1])
        for j in range(first, last):
            _restrict(levels, finest, level, j)
        barrier(worker)
    if worker.rank == 0:
        _solve_coarsest(levels, finest)
        for _ in range(_SWEEPS):
            for j in range(levels.table[coarsest, 1]):
                _relax(levels, finest, layers, scratch, coarsest, j)
    barrier(worker)
    for level in range(coarsest - 1, -1, -1):
        first, last = share(worker, levels.table[level, 1])
        for j in range(first, last):
            _prolong(levels, finest, level, j)
        barrier(worker)
        for half in range(2 * _SWEEPS):
            for j in range(first + (first + half) % 2, last, 2):
                _relax(levels, finest, layers, scratch, level, j)
            barrier(worker)


@bare
def _restrict(levels: Hierarchy, finest: Shape, level: int, j: int) -> None:
    fine, coarse = _shape(levels, finest, level - 1), _shape(levels, finest, level)
    source = levels.fields[SOURCE][levels.table[level - 1, _START] :]
    target = levels.fields[SOURCE][levels.table[level, _START] :]
    for k in range(coarse.nz):
        for i in range(0, coarse.nx, WIDTH):
            n = in_field(fine, 2 * j) + k * fine.row + 2 * i
            left = load(source, n) + load(source, n + fine.slice)
            right = load(source, n + WIDTH) + load(source, n + WIDTH + fine.slice)
            store(target, in_field(coarse, j) + k * coarse.row + i, pair_sums(left, right))


@bare
def _prolong(levels: Hierarchy, finest: Shape, level: int, j: int) -> None:
    fine, coarse = _shape(levels, finest, level), _shape(levels, finest, level + 1)
    source = levels.fields[SOLUTION][levels.table[level + 1, _START] :]
    target = levels.fields[SOLUTION][levels.table[level, _START] :]
    nearer = coarse.slice if j % 2 else -coarse.slice
    for k in range(fine.nz):
        for i in range(0, fine.nx, WIDTH):
            n = in_field(coarse, j // 2) + k * coarse.row + i // 2
            middle = 2 * load(source, n) + load(source, n + nearer)
            both = interleaved(middle + load(source, n - 1), middle + load(source, n + 1))
            store(target, in_field(fine, j) + k * fine.row + i, 0.25 * both)
    publish(fine, target, j, 1.0, 1.0, 1.0)


@bare
def _solve_coarsest(levels: Hierarchy, finest: Shape) -> None:
    level = len(levels.table) - 1
    shape, sums = _shape(levels, finest, level), levels.sums
    start = levels.table[level, _START]
    source, solution = levels.fields[SOURCE][start:], levels.fields[SOLUTION][start:]
    for j in range(shape.ny):
        for i in range(shape.nx):
            total = np.float32(0)
            for k in range(shape.nz):
                total += source[in_field(shape, j) + k * shape.row + i]
            sums[j * shape.nx + i] = total
    for j in range(shape.ny):
        for i in range(shape.nx):
            total, weights = np.float32(0), levels.inverse[j * shape.nx + i]
            for other in range(len(sums)):
                total += weights[other] * sums[other]
            for k in range(shape.nz):
                solution[in_field(shape, j) + k * shape.row + i] = total
        publish(shape, solution, j, 1.0, 1.0, 1.0)


@bare
def _relax(
    levels: Hierarchy, finest: Shape, layers: Singles, scratch: Singles, level: int, j: int
) -> None:
    shape, plans = _shape(levels, finest, level), levels.plans
    fields, start = levels.fields, levels.table[level, _START]
    x, source, pivots = fields[SOLUTION][start:], fields[SOURCE][start:], fields[_PIVOT][start:]
    for i in range(0, shape.nx, WIDTH):
        n, m = in_field(shape, j) + i, levels.table[level, _PLAN_START] + in_plan(shape, j) + i
        west, east = load(plans[WEST], m), load(plans[WEST], m + 1)
        south, north = load(plans[SOUTH], m), load(plans[SOUTH], m + shape.row)
        parabola, value, upper = parabola_at(plans, m), filled(0), filled(0)
        for k in range(shape.nz):
            prefetch(source, n + 2 * shape.slice)
            prefetch(pivots, n + 2 * shape.slice)
            around = west * load(x, n - 1) + east * load(x, n + 1)
            around += south * load(x, n - shape.slice) + north * load(x, n + shape.slice)
            value = load(source, n) + layer(layers, k, THICKNESS) * around + upper * value
            pivot = load(pivots, n)
            upper = upward_conductance(parabola, layers, k) * pivot
            store(scratch, 2 * k * WIDTH, value * pivot)
            store(scratch, (2 * k + 1) * WIDTH, upper)
            n += shape.row
        value = filled(0)
        for k in range(shape.nz - 1, -1, -1):
            n -= shape.row
            prefetch(x, n + 2 * shape.slice)
            prefetch(x, n + 3 * shape.slice)
            value = load(scratch, 2 * k * WIDTH) + load(scratch, (2 * k + 1) * WIDTH) * value
            store(x, n, _RELAXATION * value + (1 - _RELAXATION) * load(x, n))
    publish(shape, x, j, 1.0, 1.0, 1.0)

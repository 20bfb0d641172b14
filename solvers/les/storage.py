"""How fields lie in memory.

A field is a flat array in single precision. It holds slices of constant y, which hold rows of
constant level, which run along x. Kernels take eight neighbouring columns at a time and climb them
from floor to ceiling, so whatever depends on the column alone is read once.

Each row has four ghost cells at both ends, and the field two ghost slices at both sides. A row of
zeros between the slices is the value on both walls. A `plan` is a field of one row to a slice.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hxflow.arrays import Floats
from hxflow.kernel import bare, bare_inlined
from hxflow.solvers.les.lanes import WIDTH, load, store, store_half

Singles = NDArray[np.float32]

GHOST_CELLS = WIDTH // 2
GHOST_SLICES = 2
_LINE = 16  # numbers in a line of the cache


class Shape(NamedTuple):
    nx: int
    ny: int
    nz: int
    row: int  # the step from a cell to the one above it
    slice: int  # and to the next in y
    periodic: bool  # in y


def shape_of(nx: int, ny: int, nz: int, periodic: bool) -> Shape:
    row = -(-nx // WIDTH) * WIDTH + 2 * GHOST_CELLS
    return Shape(nx, ny, nz, row, (nz + 1) * row, periodic)


def field_size(shape: Shape) -> int:
    size = (shape.ny + 2 * GHOST_SLICES) * shape.slice + 3 * shape.row
    return (size // _LINE + 2) * _LINE


def zeros(count: int, size: int) -> Singles:
    """So many rows, which start on lines of the cache."""
    memory = np.zeros(count * size + _LINE, np.float32)
    start = -memory.ctypes.data // 4 % _LINE
    return memory[start : start + count * size].reshape(count, size)


def padded(shape: Shape, field: Singles) -> Singles:
    """A view by y, z and x, with the ghosts in x and y."""
    slices = shape.ny + 2 * GHOST_SLICES
    block = field[..., GHOST_CELLS : GHOST_CELLS + slices * shape.slice]
    return block.reshape(*field.shape[:-1], slices, shape.nz + 1, shape.row)[..., 1:, :]


def inside(shape: Shape, field: Singles) -> Singles:
    """A view of the cells by y, z and x."""
    cells = slice(GHOST_CELLS, GHOST_CELLS + shape.nx)
    return padded(shape, field)[..., GHOST_SLICES:-GHOST_SLICES, :, cells]


def plan(shape: Shape, values: Floats, mirror: float = 1.0) -> Singles:
    """Values by y and x, with ghosts. Those on the faces between slices have one more in y."""
    if shape.periodic:
        values = np.pad(values[: shape.ny], ((GHOST_SLICES,) * 2, (0, 0)), "wrap")
    else:
        values = np.pad(values, ((GHOST_SLICES,) * 2, (0, 0)), "symmetric")
        values[:GHOST_SLICES] *= mirror
        values[-GHOST_SLICES:] *= mirror
    rows = values[: shape.ny + 2 * GHOST_SLICES, (np.arange(shape.row) - GHOST_CELLS) % shape.nx]
    return np.pad(rows.ravel(), (GHOST_CELLS, _LINE - GHOST_CELLS)).astype(np.float32)


def real_cells(shape: Shape) -> Singles:
    """A plan of ones, with zeros past the ends of the rows."""
    ones = plan(shape, np.ones((shape.ny, shape.nx)))
    ones[(np.arange(len(ones)) - 2 * GHOST_CELLS) % shape.row >= shape.nx] = 0
    return ones


@bare_inlined
def in_field(shape: Shape, j: int) -> int:
    """The index of a slice's first cell."""
    return (j + GHOST_SLICES) * shape.slice + shape.row + 2 * GHOST_CELLS


@bare_inlined
def in_plan(shape: Shape, j: int) -> int:
    return (j + GHOST_SLICES) * shape.row + 2 * GHOST_CELLS


@bare
def wrap(shape: Shape, field: Singles, j: int, decay: float) -> None:
    """Fill a slice's ghost cells. The field shrinks by the factor `decay` in each period."""
    n = in_field(shape, j)
    for _ in range(shape.nz):
        first, last = load(field, n), load(field, n + shape.nx - GHOST_CELLS)
        store_half(field, n + shape.nx, first * decay)
        store_half(field, n - GHOST_CELLS, last * (1 / decay))
        n += shape.row


@bare
def publish(shape: Shape, field: Singles, j: int, decay: float, low: float, high: float) -> None:
    """Fill every ghost that copies a slice. `low` and `high` are the signs in the two mirrors."""
    wrap(shape, field, j, decay)
    if j < GHOST_SLICES:
        _copy(shape, field, j, j + shape.ny if shape.periodic else -1 - j, low)
    if j >= shape.ny - GHOST_SLICES:
        _copy(shape, field, j, j - shape.ny if shape.periodic else 2 * shape.ny - 1 - j, high)


@bare
def _copy(shape: Shape, field: Singles, source: int, target: int, sign: float) -> None:
    start, shift = in_field(shape, source) - GHOST_CELLS, (target - source) * shape.slice
    for n in range(start, start + shape.nz * shape.row, WIDTH):
        store(field, n + shift, load(field, n) * sign)

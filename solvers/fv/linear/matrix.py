"""The matrices of finite volumes, and Gauss-Seidel sweeps on them.

Row c reads  excess[c] x[c] + Σ coupling[j] (x[c] - x[column[j]]),  with no negative coefficient.
Keeping the excess apart from the diagonal lets single precision hold a nearly singular matrix.
The unknown, the excess and the diagonal may be vectors.
"""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.ordering import Graph
from hxflow.solvers.fv.thread_pool import Span, ThreadPool
from hxflow.solvers.fv.vectors import store, stored


class Matrix(NamedTuple):
    graph: Graph
    coupling: Floats
    excess: Floats
    inverse_diagonal: Floats


def relax(
    pool: ThreadPool,
    where: list[Span],
    a: Matrix,
    rhs: Floats,
    x: Floats,
    sweeps: int,
    *,
    fresh: bool = True,
) -> None:
    """Symmetric Gauss-Seidel sweeps on A x = rhs: from x = 0 if `fresh`, or else from x."""
    for sweep in range(sweeps):
        pool.run(sweep_from_zero if fresh and not sweep else sweep_forward, where, a, rhs, x)
        pool.run(sweep_backward, where, a, rhs, x, backward=True)


def pin(a: Matrix) -> None:
    """Tie the first cell to zero, in a matrix that would leave the level of its unknown open."""
    a.excess[0] = a.coupling[: a.graph.start[1]].sum() or 1.0


@kernel
def invert_diagonal(lo: int, hi: int, a: Matrix) -> None:
    start = a.graph.start
    for c in range(lo, hi):
        diagonal = stored(a.excess, c)
        for j in range(start[c], start[c + 1]):
            diagonal += stored(a.coupling, j)
        store(a.inverse_diagonal, c, 1.0 / diagonal)


@kernel
def sweep_from_zero(lo: int, hi: int, a: Matrix, rhs: Floats, x: Floats) -> None:
    start, upper, column = a.graph
    for c in range(lo, hi):
        value = stored(rhs, c)
        for j in range(start[c], upper[c]):
            value += stored(a.coupling, j) * stored(x, column[j])
        store(x, c, value * stored(a.inverse_diagonal, c))


@kernel
def sweep_forward(lo: int, hi: int, a: Matrix, rhs: Floats, x: Floats) -> None:
    start, _, column = a.graph
    for c in range(lo, hi):
        value = stored(rhs, c)
        for j in range(start[c], start[c + 1]):
            value += stored(a.coupling, j) * stored(x, column[j])
        store(x, c, value * stored(a.inverse_diagonal, c))


@kernel
def sweep_backward(lo: int, hi: int, a: Matrix, rhs: Floats, x: Floats) -> None:
    start, _, column = a.graph
    for i in range(lo, hi):
        c = hi - (i - lo) - np.uint64(1)
        value = stored(rhs, c)
        for j in range(start[c], start[c + 1]):
            value += stored(a.coupling, j) * stored(x, column[j])
        store(x, c, value * stored(a.inverse_diagonal, c))

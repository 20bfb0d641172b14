"""Aggregation multigrid with K-cycles (Notay, Electron. Trans. Numer. Anal. 37 (2010) 123).

Every level takes flexible Krylov steps, preconditioned by a Gauss-Seidel sweep before and after
two such steps on the next level. The last level is solved directly. The steps are those of
conjugate gradients even for convection, where minimising the residual would stall on smooth errors.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.linear import matrix
from hxflow.solvers.fv.linear.aggregation import Coarsening, add_up, coarsen
from hxflow.solvers.fv.linear.matrix import Matrix
from hxflow.solvers.fv.thread_pool import Span, ThreadPool, spans

_SECOND_STEP_ABOVE = 0.25  # a coarse level's residual, relative to its start


class _Step(NamedTuple):
    direction: Floats
    image: Floats  # the matrix times the direction


class Multigrid:
    """A solver for a matrix whose coefficients change a little between calls to `update`."""

    def __init__(self, a: Matrix, where: list[Span], pool: ThreadPool, finest: int = 0) -> None:
        self.a, self.where, self.pool = a, where, pool
        n_cells = len(a.excess)
        finest = finest or n_cells
        self.rhs, self.x = np.empty(n_cells), np.zeros(n_cells)
        self._steps = [_Step(np.empty(n_cells), np.empty(n_cells)) for _ in range(2)]
        self.coarsening, coarse, bounds = coarsen(a, pool)
        self.coarse_spans = spans(bounds)
        self.coarse: Multigrid | _Direct
        # Factorising should cost less than a sweep of the finest level.
        if len(coarse.excess) * _bandwidth(coarse) ** 2 <= max(10 * finest, 30_000):
            self.coarse = _Direct(coarse)
        else:
            self.coarse = Multigrid(coarse, self.coarse_spans, pool, finest)

    def update(self) -> None:
        """Follow the matrix's present coefficients, keeping the aggregates."""
        self.pool.run(add_up, self.coarse_spans, self.coarsening, self.a, self.coarse.a)
        self.pool.run(matrix.invert_diagonal, self.coarse_spans, self.coarse.a)
        self.coarse.update()

    def solve(
        self, reduction: float = _SECOND_STEP_ABOVE, cycles: int = 2, extrapolation: float = 0.0
    ) -> None:
        """Iterate on A x = rhs until the residual, which replaces `rhs`, falls by `reduction`.

        It starts from the best multiple of the last solution, up to `extrapolation`. That saves
        half the cycles where one right-hand side is much like the last. A multiple of one or more
        would sustain errors in cells too small to count in the choice.
        """
        run, where, x, rhs = self.pool.run, self.where, self.x, self.rhs
        start = curvature = 0.0
        if extrapolation:
            last = _Step(x, self._steps[0].image)
            own, slope, *_ = run(_measure, where, self.a, last, last, rhs)
            length = min(slope / own, extrapolation) if min(slope, own) > 0 else 0.0
            start = run(_advance, where, length, 0.0, last, last, x, rhs, False)[0]
        for step in range(cycles):
            now, before = self._steps[step % 2], self._steps[(step + 1) % 2 if step else 0]
            self._cycle(*now)
            own, slope, ahead, behind = run(_measure, where, self.a, now, before, rhs)
            share = ahead / curvature if step else 0.0  # of the last direction, to be left out
            curvature = own - share * behind
            length = slope / curvature if curvature > 0 else 0.0
            was, left = run(
                _advance, where, length, share, now, before, x, rhs, bool(step or extrapolation)
            )
            start = start or was
            if not (left > reduction**2 * start and curvature > 0):
                break

    def _cycle(self, out: Floats, scratch: Floats) -> None:
        run, a = self.pool.run, self.a
        run(matrix.sweep_from_zero, self.where, a, self.rhs, out)
        run(_residual, self.where, a, out, scratch)
        run(_restrict, self.coarse_spans, self.coarsening, scratch, self.coarse.rhs)
        self.coarse.solve()
        run(_prolong, self.where, self.coarsening, self.coarse.x, out)
        run(matrix.sweep_backward, self.where, a, self.rhs, out, backward=True)


class _Direct:
    """A banded LU factorisation."""

    def __init__(self, a: Matrix) -> None:
        self.a, self._width = a, _bandwidth(a)
        self.rhs, self.x = np.empty(len(a.excess)), np.empty(len(a.excess))

    def update(self) -> None:
        band = _banded(self.a, self._width).T
        self._lu, self._pivots, _ = lapack.dgbtrf(band, self._width, self._width, overwrite_ab=True)

    def solve(self) -> None:
        self.x = lapack.dgbtrs(self._lu, self._width, self._width, self.rhs, self._pivots)[0]


@kernel
def _bandwidth(a: Matrix) -> int:
    width = 0
    for c in range(len(a.excess)):
        for j in range(a.graph.start[c], a.graph.upper[c]):
            width = max(width, c - a.graph.column[j])
    return width


@kernel
def _banded(a: Matrix, width: int) -> Floats:
    """LAPACK's band storage, transposed."""
    band = np.zeros((len(a.excess), 3 * width + 1))
    for c in range(len(a.excess)):
        band[c, 2 * width] += a.excess[c]
        for j in range(a.graph.start[c], a.graph.start[c + 1]):
            other = a.graph.column[j]
            band[c, 2 * width] += a.coupling[j]
            band[other, 2 * width + c - other] -= a.coupling[j]
    return band


@kernel
def _residual(lo: int, hi: int, a: Matrix, x: Floats, out: Floats) -> None:
    """After a forward sweep from zero, the residual is what the upper triangle adds."""
    start, upper, column = a.graph
    for c in range(lo, hi):
        residual = 0.0
        for j in range(upper[c], start[c + 1]):
            residual += a.coupling[j] * x[column[j]]
        out[c] = residual


@kernel
def _restrict(lo: int, hi: int, coarsening: Coarsening, fine: Floats, out: Floats) -> None:
    out[lo:hi] = 0
    for m in range(coarsening.start[lo], coarsening.start[hi]):
        c = coarsening.members[m]
        out[coarsening.parent[c]] += fine[c]


@kernel
def _prolong(lo: int, hi: int, coarsening: Coarsening, coarse: Floats, x: Floats) -> None:
    for c in range(lo, hi):
        x[c] += coarse[coarsening.parent[c]]


@kernel
def _measure(
    lo: int, hi: int, a: Matrix, now: _Step, before: _Step, residual: Floats
) -> tuple[float, float, float, float]:
    """Fill the new image, and return the inner products that the step needs."""
    (start, _, column), (direction, image) = a.graph, now
    for c in range(lo, hi):
        value = a.excess[c] * direction[c]
        for j in range(start[c], start[c + 1]):
            value += a.coupling[j] * (direction[c] - direction[column[j]])
        image[c] = value
    own = slope = ahead = behind = 0.0
    for c in range(lo, hi):
        own += direction[c] * image[c]
        slope += direction[c] * residual[c]
        ahead += before.direction[c] * image[c]
        behind += direction[c] * before.image[c]
    return own, slope, ahead, behind


@kernel
def _advance(
    lo: int,
    hi: int,
    length: float,
    share: float,
    now: _Step,
    before: _Step,
    x: Floats,
    residual: Floats,
    started: bool,
) -> tuple[float, float]:
    """Take the step, and return the squared residual before and after it."""
    direction, image = now
    if share:
        for c in range(lo, hi):
            direction[c] -= share * before.direction[c]
            image[c] -= share * before.image[c]
    was = left = 0.0
    for c in range(lo, hi):
        x[c] = length * direction[c] + (x[c] if started else 0.0)
        was += residual[c] ** 2
        residual[c] -= length * image[c]
        left += residual[c] ** 2
    return was, left

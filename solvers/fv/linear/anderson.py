"""Anderson acceleration of a fixed-point iteration (Walker and Ni, SIAM J. Numer. Anal. 49 (2011)
1715): of the last few steps, take the blend that would have been shortest."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.grid import SINGLE


class Anderson:
    def __init__(self, size: int, depth: int) -> None:
        # A row holds a step, and where it ended.
        self._steps, self._ends = np.zeros((2, depth + 1, size), SINGLE)
        self._products = np.zeros((depth + 1, depth + 1))
        self._count = 0

    def advance(self, x: Floats, step: Floats) -> None:
        """Move x by the plain iteration's `step`, and by what the earlier steps add."""
        rows = len(self._steps)
        now, used = self._count % rows, min(self._count + 1, rows)
        self._count += 1
        self._products[now, :used] = self._products[:used, now] = _take(
            self._steps, now, step, used
        )
        products = self._products[:used, :used]
        weights: Floats = np.zeros(used)
        weights[now] = 1
        if np.isfinite(products).all() and products.diagonal().all():
            weights = np.linalg.solve(products + 1e-5 * np.diag(products.diagonal()), np.ones(used))
            weights /= weights.sum()
        _blend(self._ends, now, weights, step, x)


@kernel
def _take(steps: Floats, now: int, step: Floats, used: int) -> Floats:
    for i in range(len(step)):
        steps[now, i] = step[i]
    products = np.zeros(used)
    for row in range(used):
        product = 0.0
        for i in range(len(step)):
            product += steps[row, i] * step[i]
        products[row] = product
    return products


@kernel
def _blend(ends: Floats, now: int, weights: Floats, step: Floats, x: Floats) -> None:
    """Each step's end is kept as its distance from x, which single precision can hold."""
    for i in range(len(x)):
        ends[now, i] = step[i]
        move = 0.0
        for row in range(len(weights)):
            move += weights[row] * ends[row, i]
        for row in range(len(weights)):
            ends[row, i] -= move
        x[i] += move

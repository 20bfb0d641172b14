"""The SIMD types of both solvers, against numpy."""

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hxflow.solvers.fv import algebra
from hxflow.solvers.fv.vectors import load, single, store, stored
from hxflow.solvers.les import lanes

FEW = settings(max_examples=30)
GUARD = 7.0  # fills the memory beside a result, which a wide store must leave alone


def numbers(shape, dtype=np.float64):
    """Of either sign, and not so near zero that they cannot divide."""
    sizes = st.floats(0.125, 8, width=8 * np.dtype(dtype).itemsize)
    return arrays(dtype, shape, elements=sizes | sizes.map(lambda x: -x), fill=st.nothing())


@numba.njit
def arithmetic(a, b, out):
    x, y = stored(a, 1), stored(b, 1)
    store(out, 0, x + y)
    store(out, 2, x - y)
    store(out, 4, x * y)
    store(out, 6, x / y)
    store(out, 8, 2.0 - x / 4)
    x += y
    store(out, 10, single(x))


@pytest.mark.parametrize(
    ("first", "second", "dtype"),
    [((3,), (3,), np.float32), ((3,), (), np.float64), ((3, 3), (3,), np.float64)],
)
@FEW
@given(data=st.data())
def test_vectors_and_tensors_combine_as_numpys_arrays_do(first, second, dtype, data):
    a, b = data.draw(numbers((2, *first), dtype)), data.draw(numbers((2, *second), np.float32))
    out = np.full((12, *first), GUARD, dtype)
    arithmetic(a, b, out)
    x, y = a[1], b[1]
    expected = np.array([x + y, x - y, x * y, x / y, 2 - x / 4, np.float32(x + y)])
    np.testing.assert_allclose(out[::2], expected, rtol=4 * np.finfo(dtype).eps)
    assert (out[1::2] == GUARD).all()


@numba.njit
def products(given_vectors, given_tensors, vectors, tensors):
    a, b, t = load(given_vectors, 0), load(given_vectors, 1), load(given_tensors, 0)
    store(vectors, 0, algebra.cross(a, b))
    store(vectors, 1, algebra.dot(a, t))
    store(vectors, 2, algebra.total(t))
    store(vectors, 3, algebra.minmod(a, b))
    store(vectors, 4, algebra.interpolate(given_vectors, 0, 1, 0.25))
    store(tensors, 0, algebra.outer(a, b))
    store(tensors, 1, algebra.transposed(t))
    store(tensors, 2, algebra.squared_tensor(t))
    store(tensors, 3, algebra.inverse(t))
    return algebra.dot(a, b), algebra.norm(a), algebra.trace(t)


@FEW
@given(numbers((2, 3)), numbers((3, 3)))
def test_the_products_are_those_of_linear_algebra(pair, t):
    (a, b), t = pair, t + 25 * np.eye(3)  # diagonally dominant, so it has an inverse
    vectors, tensors = np.empty((5, 3)), np.empty((4, 3, 3))
    scalars = products(pair, t[None], vectors, tensors)
    minmod = np.clip(a, np.minimum(b, 0), np.maximum(b, 0))
    for result, expected in (
        (scalars, [a @ b, np.linalg.norm(a), np.trace(t)]),
        (vectors, [np.cross(a, b), a @ t, t.sum(axis=0), minmod, 0.25 * a + 0.75 * b]),
        (tensors, [np.outer(a, b), t.T, t @ t, np.linalg.inv(t)]),
    ):
        np.testing.assert_allclose(result, expected, atol=1e-11, rtol=0)


@numba.njit
def in_lanes(data, start, out):
    a, b = lanes.load(data, start), lanes.load(data, start + 8)
    lanes.store(out[0], 1, a + b)
    lanes.store(out[1], 1, a - b)
    lanes.store(out[2], 1, a * b)
    lanes.store(out[3], 1, a / b)
    lanes.store(out[4], 1, 2.0 - a / 4)
    lanes.store(out[5], 1, lanes.magnitude(a))
    lanes.store(out[6], 1, lanes.larger(a, b))
    lanes.store(out[7], 1, lanes.pair_sums(a, b))
    lanes.store(out[8], 1, lanes.interleaved(a, b))
    lanes.store(out[9], 1, lanes.repeated(data, start))
    lanes.store(out[10], 1, lanes.filled(1.5))
    lanes.store_half(out[11], 1, a)
    return lanes.total(a), lanes.largest(a)


@FEW
@given(numbers(19, np.float32), st.integers(0, 3))
def test_lanes_act_as_eight_numbers_at_any_alignment(data, start):
    out = np.full((12, 10), GUARD, np.float32)
    total, largest = in_lanes(data, start, out)
    a, b = data[start : start + 16].reshape(2, 8)
    expected = [a + b, a - b, a * b, a / b, 2 - a / 4, np.abs(a), np.maximum(a, b)]
    expected += [np.r_[a, b].reshape(8, 2).sum(axis=1), np.c_[a[:4], b[:4]].ravel()]
    expected += [np.full(8, a[0]), np.full(8, 1.5), np.r_[a[:4], np.full(4, GUARD)]]
    np.testing.assert_allclose(out[:, 1:9], expected, rtol=5e-7)
    assert (out[:, [0, 9]] == GUARD).all()
    assert (total, largest) == (pytest.approx(a.sum(dtype=float), abs=1e-5), a.max())

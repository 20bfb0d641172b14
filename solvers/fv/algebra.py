"""Products of the values of `vectors`. A gradient's row i is the derivative along axis i."""

from typing import Any

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import inlined
from hxflow.solvers.fv.vectors import Value, join, part, single, store, stored


@inlined
def add(array: Floats, i: Any, value: Value) -> None:
    store(array, i, stored(array, i) + value)


@inlined
def interpolate(array: Floats, owner: Any, neighbour: Any, weight: Value) -> Value:
    """Linear interpolation to a face, with the owner's weight."""
    far = stored(array, neighbour)
    return far + weight * (stored(array, owner) - far)


@inlined
def positive(a: Value) -> Value:
    """A number's positive part, in single precision."""
    return max(single(a), single(0.0))


@inlined
def total(a: Value) -> Value:
    """The sum of a vector's components, or of a tensor's rows."""
    return part(a, 0) + part(a, 1) + part(a, 2)


@inlined
def dot(a: Value, b: Value) -> Value:
    """a · b for a vector a: with a gradient as b, the change over the distance a."""
    return part(a, 0) * part(b, 0) + part(a, 1) * part(b, 1) + part(a, 2) * part(b, 2)


@inlined
def norm(a: Value) -> Value:
    return np.sqrt(total(a * a))


@inlined
def outer(a: Value, b: Value) -> Value:
    """A vector times a float or, giving a tensor, times a vector."""
    return join(part(a, 0) * b, part(a, 1) * b, part(a, 2) * b)


@inlined
def absolute(a: Value) -> Value:
    return join(abs(part(a, 0)), abs(part(a, 1)), abs(part(a, 2)))


@inlined
def minmod(a: Value, b: Value) -> Value:
    """The minmod limiter: each component of a, clipped to lie between zero and that of b."""
    low, high = (b - absolute(b)) * 0.5, (b + absolute(b)) * 0.5
    return (low + high + absolute(a - low) - absolute(a - high)) * 0.5


@inlined
def transposed(t: Value) -> Value:
    x, y, z = part(t, 0), part(t, 1), part(t, 2)
    return join(
        join(part(x, 0), part(y, 0), part(z, 0)),
        join(part(x, 1), part(y, 1), part(z, 1)),
        join(part(x, 2), part(y, 2), part(z, 2)),
    )


@inlined
def trace(t: Value) -> Value:
    return part(part(t, 0), 0) + part(part(t, 1), 1) + part(part(t, 2), 2)


@inlined
def cross(a: Value, b: Value) -> Value:
    return join(
        part(a, 1) * part(b, 2) - part(a, 2) * part(b, 1),
        part(a, 2) * part(b, 0) - part(a, 0) * part(b, 2),
        part(a, 0) * part(b, 1) - part(a, 1) * part(b, 0),
    )


@inlined
def inverse(t: Value) -> Value:
    x, y, z = part(t, 0), part(t, 1), part(t, 2)
    return transposed(join(cross(y, z), cross(z, x), cross(x, y))) / dot(x, cross(y, z))


@inlined
def squared_tensor(t: Value) -> Value:
    return join(dot(part(t, 0), t), dot(part(t, 1), t), dot(part(t, 2), t))

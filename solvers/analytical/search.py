"""The search for the smallest whole-number size that meets a requirement."""

import math
from bisect import bisect_left
from collections.abc import Callable


def least(
    meets: Callable[[int], bool], first: int, last: int, *, growth: float = 2.0
) -> int | None:
    """The smallest size from `first` to `last` that `meets` the requirement, or None.

    The size grows until it is enough, and bisection follows, so sizes far above the answer are
    never tried. Where a larger size may fail again, a small `growth` avoids skipping the answer.
    """
    low, high = first, first
    while not meets(high):
        if high == last:
            return None
        low, high = high + 1, min(math.ceil(growth * high), last)
    return low + bisect_left(range(low, high), True, key=meets)

"""How well the mean of a series in time is known, and whether the series still drifts."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats

_BATCHES, _STUDENT = 8, 2.365  # t for 95 % at 7 degrees of freedom
_CLEAR_TREND = 4.5  # standard errors of the slope; chance gives as much once in 250 times
_SLOWEST = 0.95  # the ratio of one change to the last that is assumed at most


class Average(NamedTuple):
    """Of each quantity. All but the `mean` are shares of it."""

    mean: Floats
    interval: Floats  # half the width of the 95 % confidence interval
    drift: Floats  # what is still to come, where there is a clear trend
    late_range: Floats  # over the last quarter


def average(durations: Floats, values: Floats) -> Average:
    """`values` has a row for each stretch of time, and a column for each quantity.

    By the method of batch means, the interval is t s √((1 + r) / (n (1 - r))), for n batches with
    the standard deviation s and the lag-1 autocorrelation r.
    """
    times = np.concatenate([[0], np.cumsum(durations)])
    mean = durations @ values / times[-1]
    off = values / mean - 1
    batches = _batches(times, off, _BATCHES)
    variance = (batches**2).sum(axis=0) / (_BATCHES - 1) + 1e-30
    # Batches that are too short resemble their neighbours. The estimate of that is biased by 1/n.
    autocorrelation = (batches[1:] * batches[:-1]).sum(axis=0) / (variance * (_BATCHES - 1))
    autocorrelation = np.clip(autocorrelation + 1 / _BATCHES, 0, 0.6)
    interval = _STUDENT * np.sqrt(
        variance / _BATCHES * (1 + autocorrelation) / (1 - autocorrelation)
    )

    places = np.arange(_BATCHES) - (_BATCHES - 1) / 2
    slope = places @ batches / (places @ places)
    scatter = ((batches - np.outer(places, slope)) ** 2).sum(axis=0) / (_BATCHES - 2)
    one_way = np.abs(np.sign(np.diff(batches, axis=0)).sum(axis=0)) == _BATCHES - 1
    clear = one_way | (slope**2 * (places @ places) > _CLEAR_TREND**2 * scatter)
    earlier, later = np.diff(_batches(times, off, 3), axis=0)
    ratio = np.clip(later / np.where(earlier == 0, np.inf, earlier), 0, _SLOWEST)
    drift = clear * np.abs(later) * ratio / (1 - ratio)
    return Average(mean, interval, drift, np.ptp(off[times[1:] > 0.75 * times[-1]], axis=0))


def _batches(times: Floats, values: Floats, count: int) -> Floats:
    integrals = np.vstack([0 * values[0], np.cumsum(np.diff(times)[:, None] * values, axis=0)])
    bounds = np.linspace(0, times[-1], count + 1)
    at_bounds = np.array([np.interp(bounds, times, column) for column in integrals.T]).T
    means: Floats = np.diff(at_bounds, axis=0) * count / times[-1]
    return means

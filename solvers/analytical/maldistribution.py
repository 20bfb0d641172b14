"""How evenly parallel branches share a flow. All measures are fractions."""

import numpy as np

from hxflow.arrays import Floats


def flow_ratios(flows: Floats) -> Floats:
    """Each flow over the mean flow, q / q̄."""
    return np.asarray(flows / flows.mean())


def rsd(flows: Floats) -> float:
    """The relative standard deviation of the flows, RSD = √(Σ (q/q̄ − 1)² / n).

    It divides by n, not n − 1, since the branches are the whole population.
    """
    return float(flow_ratios(flows).std())


def non_uniformity(flows: Floats) -> float:
    """1 − q_min / q_max. It exceeds 1 when a branch has backflow."""
    return float(1 - flows.min() / flows.max())


def worst_branch(flows: Floats) -> int:
    """The number, from 1, of the branch furthest from the mean flow; the first, in a tie."""
    return int(np.abs(flow_ratios(flows) - 1).round(9).argmax()) + 1

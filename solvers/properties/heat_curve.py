"""A fluid's enthalpy along an isobar, so that a duty and its outlet temperature always agree.

Near a critical point the heat capacity has a narrow peak, which its value at a mean temperature
misses. Temperatures are in kelvin, and the range must lie within one phase.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.properties.fluids import Fluid

_TOLERANCE = 1e-3  # how far the heat capacity may stray from a straight line between two nodes
_NARROWEST = 0.01  # K
_FIRST_INTERVALS = 4


@dataclass(frozen=True, eq=False)
class HeatCurve:
    """The heat capacity is linear between `temperatures`, and constant beyond them."""

    temperatures: Floats
    capacities: Floats
    enthalpies: Floats

    def mean_capacity(self, start: float | Floats, end: float | Floats) -> Floats:
        """cp = (h(T2) - h(T1)) / (T2 - T1) in J/(kg K), between two temperatures."""
        middle, half = (start + end) / 2, np.maximum(np.abs(end - start), _NARROWEST) / 2
        return (self._enthalpy(middle + half) - self._enthalpy(middle - half)) / (2 * half)

    def greatest_change(self, start: float, end: float) -> float:
        """How far the heat capacity strays from its mean between two temperatures, as a share."""
        within = np.clip(self.temperatures, min(start, end), max(start, end))
        capacities = np.interp(within, self.temperatures, self.capacities)
        return float(np.abs(capacities / self.mean_capacity(start, end) - 1).max())

    def mixture(self, temperatures: Floats, flows: Floats) -> float:
        """The mixing temperature T of mass flows m, from h(T) = Σ m h(T_i) / Σ m."""
        enthalpy = np.average(self._enthalpy(temperatures), weights=flows)
        near = np.asarray(np.interp(enthalpy, self.enthalpies, self.temperatures))
        slope = np.interp(near, self.temperatures, self.capacities)
        return float(near + (enthalpy - self._enthalpy(near)) / slope)

    def _enthalpy(self, temperature: Floats) -> Floats:
        nodes = self.temperatures
        below = np.searchsorted(nodes[1:], temperature)
        mean = (self.capacities[below] + np.interp(temperature, nodes, self.capacities)) / 2
        return np.asarray(self.enthalpies[below] + mean * (temperature - nodes[below]))


@lru_cache(maxsize=64)
def heat_curve(fluid: Fluid, low: float, high: float, pressure: float) -> HeatCurve:
    """h = ∫ cp dT in J/kg by the trapezoidal rule, with more nodes where cp is curved."""

    def node(temperature: float) -> tuple[float, float]:
        return temperature, fluid.properties(temperature, pressure).heat_capacity or 0.0

    def after(left: tuple[float, float], right: tuple[float, float]) -> Iterator[tuple[float, ...]]:
        middle = node((left[0] + right[0]) / 2)
        bend = abs(middle[1] - (left[1] + right[1]) / 2)
        if bend > _TOLERANCE * middle[1] and middle[0] - left[0] > _NARROWEST:
            yield from (*after(left, middle), *after(middle, right))
        else:
            yield from (middle, right)

    first = [node(t) for t in np.unique(np.linspace(low, high, _FIRST_INTERVALS + 1)).tolist()]
    nodes = [first[0], *(inner for ends in pairwise(first) for inner in after(*ends))]
    temperatures, capacities = np.array(nodes).T
    steps = np.diff(temperatures) * (capacities[1:] + capacities[:-1]) / 2
    return HeatCurve(temperatures, capacities, np.r_[0.0, np.cumsum(steps)])

"""A refrigerant or steam at the pressure at which it condenses. Units are SI.

The condensing temperature of a blend is the mean of its dew and bubble points.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import celsius
from hxflow.solvers.properties.saturation_table import STEPS, saturation_table


class Phase:
    """Vapour from the dew point up, or liquid from the bubble point down, to its `limit`."""

    def __init__(self, states: Floats) -> None:
        self.temperature, self.limit = float(states[0, 0]), float(states[-1, 0])
        self._spline = CubicSpline(STEPS, states[:, 1:])
        self.saturated = self.properties(self.temperature)

    def enthalpy(self, temperature: float) -> float:
        return float(self._at(temperature)[0])

    def properties(self, temperature: float) -> Properties:
        return Properties(*np.exp(self._at(temperature)[1:]).tolist())

    def _at(self, temperature: float) -> Floats:
        share = (temperature - self.temperature) / (self.limit - self.temperature)
        return np.asarray(self._spline(math.sqrt(min(max(share, 0.0), 1.0))))


@dataclass(frozen=True, eq=False)
class Saturation:
    pressure: float
    reduced_pressure: float
    vapour: Phase
    liquid: Phase

    @property
    def temperature(self) -> float:
        return (self.vapour.temperature + self.liquid.temperature) / 2

    @property
    def glide(self) -> float:
        """The dew point less the bubble point, in K."""
        return max(self.vapour.temperature - self.liquid.temperature, 0.0)

    @cached_property
    def latent_heat(self) -> float:
        dew, bubble = (phase.enthalpy(phase.temperature) for phase in (self.vapour, self.liquid))
        return dew - bubble


class Condensable:
    """`span` is the range of condensing temperatures with data. `key` locates an input error."""

    def __init__(self, name: str) -> None:
        table = saturation_table(name)
        temperatures = table.lines[:, :, 0, 0].mean(axis=1)
        self.name = name
        self.span: tuple[float, float] = tuple(temperatures[[0, -1]].tolist())
        self._pressures = np.exp(table.log_pressures[[0, -1]]).tolist()
        self._critical = table.critical.tolist()
        self._pole = max(self._critical[0], self.span[1] + 0.5)
        nodes = -np.sqrt(self._pole - temperatures)
        self._lines = CubicSpline(nodes, table.lines)
        self._log_pressure = CubicSpline(nodes, table.log_pressures)

    def at_temperature(self, temperature: float, *, key: str | None = None) -> Saturation:
        if not self.span[0] <= temperature <= self.span[1]:
            limits = [*self.span, self._critical[0]]
            raise self._beyond(temperature, limits, [*map(celsius, [temperature, *limits])], key)
        return self._at(-math.sqrt(self._pole - temperature))

    def at_pressure(self, pressure: float, *, key: str | None = None) -> Saturation:
        if not self._pressures[0] <= pressure <= self._pressures[1]:
            limits = [*self._pressures, self._critical[1]]
            shown = [f"{value / 1e5:.4g} bar" for value in (pressure, *limits)]
            raise self._beyond(pressure, limits, shown, key)
        return self._at(float(self._log_pressure.solve(math.log(pressure), extrapolate=False)[0]))

    def _at(self, node: float) -> Saturation:
        pressure = math.exp(self._log_pressure(node))
        return Saturation(pressure, pressure / self._critical[1], *map(Phase, self._lines(node)))

    def _beyond(
        self, value: float, limits: list[float], shown: list[str], key: str | None
    ) -> InputError:
        given, low, high, critical = shown
        if value >= limits[2]:
            cause = (
                f"{self.name} is supercritical at {given}: nothing condenses above its critical "
                f"point, {critical}"
            )
        elif value > limits[1]:
            cause = f"{given} is too near the critical point of {self.name} for its data"
        else:
            cause = f"{given} is below the data of {self.name}"
        return InputError(f"{cause}. Give {low} to {high}, or another fluid.", key=key)


def condensable(name: str, *, key: str | None = None) -> Condensable:
    """A pure fluid or a blend, by its name in any letter case."""
    try:
        return _named(name.strip())
    except InputError as error:
        error.key = key
        raise


@cache
def _named(name: str) -> Condensable:
    return Condensable(name)

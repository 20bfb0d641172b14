"""Humid air. Temperatures are in kelvin and pressures in Pa.

The humidity ratio, the enthalpy and the heat capacity are per kilogram of dry air. Below 0 °C,
saturation is over ice, so a dew point there is a frost point. Water beyond saturation is fog.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties import humid_air_table as table
from hxflow.solvers.properties.fluids import ATMOSPHERE, ZERO_CELSIUS, celsius
from hxflow.solvers.properties.humid_air_table import (
    MASS_RATIO,
    MOLAR_MASS,
    MOST_VAPOUR,
    TEMPERATURES,
)

Value = TypeVar("Value", float, Floats)

COLDEST, HOTTEST = ZERO_CELSIUS - 70, ZERO_CELSIUS + 345
PRESSURES = (1e4, 1e6)

_GAS_CONSTANT = 8.314472
_SLACK = 1e-6  # so that air given as saturated is not rejected for a rounding error


def water_enthalpy(temperature: Value) -> Value:
    """Return h = 4186 t in J/kg for liquid water at t °C, on the datum of the air's enthalpy."""
    return 4186.0 * (temperature - ZERO_CELSIUS)


@dataclass(frozen=True)
class HumidAir:
    """Air at one pressure. Every method takes numbers or arrays alike."""

    pressure: float = ATMOSPHERE

    def saturation_pressure(self, temperature: Value) -> Value:
        """The vapour's partial pressure in saturated air, which is 0.4 % above pure water's."""
        logs = table.isobar(self.pressure)[table.LOG_SATURATION]
        return _like(temperature, np.exp(np.interp(-1 / temperature, -1 / TEMPERATURES, logs)))

    def vapour_pressure(self, ratio: Value) -> Value:
        """Return p_v = p x / (0.621945 + x), for the humidity ratio x (ASHRAE)."""
        return self.pressure * ratio / (MASS_RATIO + ratio)

    def humidity_ratio(self, temperature: Value, relative_humidity: Value | float = 1.0) -> Value:
        """Return x = 0.621945 p_v / (p - p_v), by default at saturation (ASHRAE).

        Near the boiling point it is limited to the range of the data.
        """
        vapour = relative_humidity * self.saturation_pressure(temperature) / self.pressure
        fraction = np.minimum(vapour, MOST_VAPOUR)
        return _like(temperature, MASS_RATIO * fraction / (1 - fraction))

    def dew_point(self, ratio: Value) -> Value:
        """For perfectly dry air it is the table's end, -91 °C."""
        logs = table.isobar(self.pressure)[table.LOG_SATURATION]
        log = np.log(np.maximum(self.vapour_pressure(ratio), 1e-30))
        return _like(ratio, -1 / np.interp(log, logs, -1 / TEMPERATURES))

    def enthalpy(self, temperature: Value, ratio: Value) -> Value:
        """Zero for dry air at 0 °C and 1 atm, and for liquid water at its triple point."""
        vapour = np.minimum(ratio, self.humidity_ratio(temperature))
        molar = self._property(table.ENTHALPY, temperature, vapour)
        gas = molar * (1 + vapour / MASS_RATIO) / MOLAR_MASS
        return _like(temperature, gas + (ratio - vapour) * _condensed(temperature))

    def temperature(self, enthalpy: Value, ratio: Value) -> Value:
        return _like(enthalpy, _root(lambda t: self.enthalpy(t, ratio + 0 * t) - enthalpy))

    def wet_bulb(self, temperature: Value, ratio: Value) -> Value:
        """The temperature of adiabatic saturation."""
        enthalpy = self.enthalpy(temperature, ratio)

        def excess(bulb: Floats) -> Any:
            saturated = self.humidity_ratio(bulb)
            taken_up = (saturated - ratio) * _condensed(bulb)
            return self.enthalpy(bulb, saturated) - taken_up - enthalpy

        return _like(temperature, np.minimum(_root(excess), temperature))

    def heat_capacity(self, temperature: Value, ratio: Value) -> Value:
        """Return c_p = ∂h/∂T of the gas phase at constant humidity."""
        low, high = (self._property(table.ENTHALPY, temperature + d, ratio) for d in (-0.5, 0.5))
        return _like(temperature, (high - low) * (1 + ratio / MASS_RATIO) / MOLAR_MASS)

    def density(self, temperature: Value, ratio: Value) -> Value:
        """Return ρ = p M / (Z R T) of the air with its vapour, in kg/m³."""
        molar_mass = MOLAR_MASS * (1 + ratio) / (1 + ratio / MASS_RATIO)
        z = self._property(table.COMPRESSIBILITY, temperature, ratio)
        return _like(temperature, self.pressure * molar_mass / (z * _GAS_CONSTANT * temperature))

    def properties(self, temperature: float, ratio: float) -> Properties:
        """Per kilogram of the mixture, as for any other fluid."""
        return Properties(
            self.density(temperature, ratio),
            float(self._property(table.VISCOSITY, temperature, ratio)),
            self.heat_capacity(temperature, ratio) / (1 + ratio),
            float(self._property(table.CONDUCTIVITY, temperature, ratio)),
        )

    def _property(self, row: int, temperature: Any, ratio: Any) -> Any:
        rows, y = table.isobar(self.pressure)[row : row + 4], ratio / (MASS_RATIO + ratio)
        a, b, c, d = (np.interp(temperature, TEMPERATURES, values) for values in rows)
        return a + y * (b + y * (c + y * d))


@dataclass(frozen=True)
class AirState:
    temperature: float
    humidity_ratio: float = 0.0
    pressure: float = ATMOSPHERE

    @property
    def air(self) -> HumidAir:
        return HumidAir(self.pressure)

    @property
    def relative_humidity(self) -> float:
        vapour = self.air.vapour_pressure(self.humidity_ratio)
        return min(vapour / self.air.saturation_pressure(self.temperature), 1.0)

    @property
    def enthalpy(self) -> float:
        return self.air.enthalpy(self.temperature, self.humidity_ratio)

    @property
    def dew_point(self) -> float:
        return self.air.dew_point(self.humidity_ratio)

    @property
    def wet_bulb(self) -> float:
        return self.air.wet_bulb(self.temperature, self.humidity_ratio)

    @property
    def density(self) -> float:
        return self.air.density(self.temperature, self.humidity_ratio)

    @property
    def heat_capacity(self) -> float:
        return self.air.heat_capacity(self.temperature, self.humidity_ratio)

    @property
    def properties(self) -> Properties:
        return self.air.properties(self.temperature, self.humidity_ratio)


def air_state(
    temperature: float,
    pressure: float = ATMOSPHERE,
    *,
    relative_humidity: float | None = None,
    humidity_ratio: float | None = None,
    dew_point: float | None = None,
    wet_bulb: float | None = None,
    enthalpy: float | None = None,
    key: str = "air",
) -> AirState:
    """A checked state from one measure of humidity, or from none for dry air.

    `key` is the case file's section, whose keys are named as these arguments are.
    """
    if not PRESSURES[0] <= pressure <= PRESSURES[1]:
        raise InputError(
            f"The data of humid air cover absolute pressures from 10 kPa to 1 MPa, and "
            f"{pressure / 1e3:.4g} kPa was given.",
            key=f"{key}.pressure",
        )
    if not COLDEST <= temperature <= HOTTEST:
        raise InputError(
            f"The data of humid air cover {celsius(COLDEST)} to {celsius(HOTTEST)}, and "
            f"{celsius(temperature)} was given.",
            key=f"{key}.temperature",
        )
    measures = {
        "relative_humidity": relative_humidity,
        "humidity_ratio": humidity_ratio,
        "dew_point": dew_point,
        "wet_bulb": wet_bulb,
        "enthalpy": enthalpy,
    }
    given = [(name, value) for name, value in measures.items() if value is not None]
    if len(given) > 1:
        raise InputError(
            f"{given[0][0]} and {given[1][0]} both fix the humidity. Keep one.",
            key=f"{key}.{given[1][0]}",
        )
    if not given:
        return AirState(temperature, 0.0, pressure)
    (name, value), air = given[0], HumidAir(pressure)
    saturated = AirState(temperature, air.humidity_ratio(temperature), pressure)
    dry = AirState(temperature, 0.0, pressure)
    low, high = (getattr(state, name) for state in (dry, saturated))
    if not low - _SLACK * abs(low) <= value <= high + _SLACK * abs(high):
        fault = "is above saturation" if value > high else "is drier than dry air"
        raise InputError(
            f"{_typed(name, value)} {fault}. At {celsius(temperature)} and {pressure / 1e3:.4g} "
            f"kPa, give {_typed(name, low)} to {_typed(name, high)}.",
            key=f"{key}.{name}",
        )
    ratio = min(max(_ratio(air, temperature, name, value), 0.0), saturated.humidity_ratio)
    return AirState(temperature, ratio, pressure)


def _ratio(air: HumidAir, temperature: float, name: str, value: float) -> float:
    if name == "humidity_ratio":
        return value
    if name == "relative_humidity":
        return air.humidity_ratio(temperature, value)
    if name == "dew_point":
        return air.humidity_ratio(value)
    most, enthalpy, water = air.humidity_ratio(temperature), value, 0.0
    if name == "wet_bulb":
        saturated, water = air.humidity_ratio(value), float(_condensed(value))
        enthalpy = air.enthalpy(value, saturated) - saturated * water
    return float(
        _root(lambda x: air.enthalpy(temperature + 0 * x, x) - x * water - enthalpy, 0.0, most)
    )


def _typed(name: str, value: float) -> str:
    if name in ("dew_point", "wet_bulb"):
        return celsius(value)
    units = {"relative_humidity": (100, "%"), "humidity_ratio": (1e3, "g/kg")}
    factor, unit = units.get(name, (1e-3, "kJ/kg"))
    return f"{factor * value:.4g} {unit}"


def _condensed(temperature: Any) -> Any:
    """The enthalpy of water, or below its triple point that of ice."""
    ice = 2050.0 * (temperature - ZERO_CELSIUS) - 333.4e3
    return np.where(temperature < table.TRIPLE_POINT, ice, water_enthalpy(temperature))


def _root(
    rising: Callable[[Floats], Any], low: float = TEMPERATURES[0], high: float = TEMPERATURES[-1]
) -> Floats:
    """Find a root by bisection, which tolerates the discontinuities at freezing and saturation."""
    middle, step = np.asarray((low + high) / 2), (high - low) / 4
    for _ in range(44):
        middle, step = middle - step * np.sign(rising(middle)), step / 2
    return middle


def _like(given: Value, result: Any) -> Value:
    """A plain float for a number, and an array for an array."""
    plain: Any = result if np.ndim(result) else float(result)
    typed: Value = plain
    return typed

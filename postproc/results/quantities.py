"""Every quantity that a result may have, with its label and units.

Values are SI in memory, with temperatures in kelvin and ratios as fractions. `results.csv` holds
each quantity in its `stored` unit, and people read it in one of its `shown` units.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from hxflow.arrays import Floats

Value = TypeVar("Value", float, Floats)


class Unit(NamedTuple):
    """One unit is `size` in SI, counted from `zero`."""

    symbol: str
    size: float = 1.0
    zero: float = 0.0
    whole: bool = False  # a count, shown without decimals
    least: float = 1.0  # how many of it a value must be for it to be chosen

    def from_si(self, value: Value) -> Value:
        return (value - self.zero) / self.size

    def to_si(self, value: float) -> float:
        return value * self.size + self.zero

    def digits(self, value: float, digits: int = 4) -> str:
        """An SI value in this unit, without the symbol: `24.82`."""
        shown = self.from_si(value)
        if self.symbol == "%" and abs(shown) < 10:  # nothing here is known to 0.001 %
            digits = min(digits, 3 if abs(shown) >= 1 else 2)
        return number(shown, 1 if self.whole else digits)

    def digits_between(self, values: Sequence[float], least: int) -> int:
        """As many as show the range of some SI values, such as absolute pressures, to two."""
        span = (max(values) - min(values)) / self.size
        peak = max(abs(self.from_si(value)) for value in values)
        if not 0 < span < math.inf:
            return least
        needed = math.floor(math.log10(peak)) - math.floor(math.log10(span)) + 2
        return max(least, min(needed, 8))

    def format(self, value: float, digits: int = 4) -> str:
        """An SI value in this unit, with the symbol: `24.82 kW`."""
        return f"{self.digits(value, digits)} {self.symbol}".strip()


@dataclass(frozen=True)
class Quantity:
    """A `diagnostic` describes the calculation, not the exchanger, and is never compared.

    A `definition` is a sentence for a report, where the label alone is not understood.
    """

    label: str
    stored: Unit
    shown: tuple[Unit, ...]  # from small to large
    diagnostic: bool = False
    definition: str = ""

    def unit_for(self, values: Iterable[float]) -> Unit:
        """The largest unit in which the largest of the SI values is no small fraction.

        Within `fixed_units`, it is the unit that was fixed.
        """
        peak = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
        fixed = (_FIXED.get() or {}).get(self)
        if fixed and not (self is QUANTITIES["pressure"] and peak >= _LEAST_ABSOLUTE):
            return fixed
        return next(
            (unit for unit in reversed(self.shown) if peak >= unit.least * unit.size), self.shown[0]
        )

    def heading(self, unit: Unit) -> str:
        """For an axis or a column: `Duty (kW)`."""
        return f"{self.label} ({unit.symbol})" if unit.symbol else self.label


_FIXED: ContextVar[Mapping[Quantity, Unit] | None] = ContextVar("units", default=None)
_LEAST_ABSOLUTE = 5e4  # Pa: a static pressure over this is a level, and not a difference


@contextmanager
def fixed_units(units: Mapping[str, Unit]) -> Iterator[None]:
    """Show these quantities in these units, whatever their size. Units fixed earlier prevail."""
    own = {QUANTITIES[name]: unit for name, unit in units.items()}
    token = _FIXED.set({**own, **(_FIXED.get() or {})})
    try:
        yield
    finally:
        _FIXED.reset(token)


def number(value: float, digits: int = 4) -> str:
    """Significant digits, without an exponent between 0.001 and 10⁹."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-3 <= abs(rounded) < 1e9:
        mantissa, exponent = f"{value:.{min(digits, 3) - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}".replace("-", "−")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    # A thin space groups the digits: a comma would read as a decimal comma in half the world.
    grouping = "," if abs(rounded) >= 1e4 else ""
    return f"{value:{grouping}.{decimals}f}".replace(",", "\u202f").replace("-", "−")


def percent(fraction: float) -> str:
    """To two digits, but never rounded up to the whole: `4.2 %`, `87 %`, `99.7 %`."""
    return f"{number(100 * fraction, 3 if 0.995 <= fraction < 0.9995 else 2)} %"


def listed(items: Sequence[str], most: int | None = None) -> str:
    """`a, b and c`, or with `most` 2, `a, b and 1 more`."""
    if most and len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def show(quantity: str, value: float, digits: int = 4) -> str:
    """An SI value as people read it: `show("duty", 24820)` is `24.82 kW`."""
    return QUANTITIES[quantity].unit_for([value]).format(value, digits)


def definitions(quantities: Iterable[str]) -> list[str]:
    """The sentences that define any of these quantities that need one."""
    return list(filter(None, (QUANTITIES[name].definition for name in dict.fromkeys(quantities))))


def _units(stored: str, *shown: Unit) -> tuple[Unit, tuple[Unit, ...]]:
    return Unit(stored), shown or (Unit(stored),)


_PERCENT = Unit("%", 0.01)
_NUMBER = _units("1", Unit(""))
_COUNT = _units("1", Unit("", whole=True))
_SHARE = _units("1", _PERCENT)
_TEMPERATURE = Unit("degC", 1.0, 273.15), (Unit("°C", 1.0, 273.15),)
_PRESSURE = _units("Pa", Unit("Pa"), Unit("mbar", 100.0, least=10), Unit("bar", 1e5))
_KINEMATIC = _units("m2/s2", Unit("m²/s²"))
_POWER = _units("W", Unit("W"), Unit("kW", 1e3), Unit("MW", 1e6))
_COEFFICIENT = _units("W/(m2 K)", Unit("W/(m² K)"))
_SURFACE = _units("m2", Unit("m²"))
_LENGTH = _units("m", Unit("µm", 1e-6), Unit("mm", 1e-3), Unit("m"))
_HUMIDITY = _units("kg/kg", Unit("g/kg", 1e-3))
_ENTHALPY = _units("J/kg", Unit("kJ/kg", 1e3))
_ENERGY = _units("J", Unit("kWh", 3.6e6), Unit("MWh", 3.6e9, least=100))
_FLOW = _units(
    "m3/s", Unit("ml/min", 1e-6 / 60), Unit("l/min", 1e-3 / 60), Unit("m³/s", least=0.02)
)
_RSD = "RSD is the relative standard deviation of the branch flows: 0 % is an even split."

QUANTITIES = {
    "duty": Quantity("Duty", *_POWER),
    "clean_duty": Quantity("Duty when clean", *_POWER),
    "duty_margin": Quantity("Margin on the duty", *_SHARE),
    "heat_flow": Quantity("Heat flow inwards", *_POWER),
    "heat_flux": Quantity("Heat flux", *_units("W/m2", Unit("W/m²"), Unit("kW/m²", 1e3))),
    "inlet_temperature": Quantity("Inlet temperature", *_TEMPERATURE),
    "outlet_temperature": Quantity("Outlet temperature", *_TEMPERATURE),
    "bulk_temperature": Quantity("Bulk temperature", *_TEMPERATURE),
    "temperature": Quantity("Temperature", *_TEMPERATURE),
    "log_mean_temperature_difference": Quantity("Log-mean difference", *_units("K")),
    "effectiveness": Quantity("Effectiveness", *_SHARE),
    "ntu": Quantity("NTU", *_NUMBER),
    "overall_coefficient": Quantity("Overall coefficient", *_COEFFICIENT),
    "heat_transfer_coefficient": Quantity("Heat transfer coefficient", *_COEFFICIENT),
    "max_temperature": Quantity("Highest temperature", *_TEMPERATURE),
    "min_temperature": Quantity("Lowest temperature", *_TEMPERATURE),
    "max_wall_temperature": Quantity("Hottest wall", *_TEMPERATURE),
    "min_wall_temperature": Quantity("Coldest wall", *_TEMPERATURE),
    "max_node_duty": Quantity("Greatest duty of a node", *_POWER),
    "min_node_duty": Quantity("Least duty of a node", *_POWER),
    "duty_loss": Quantity("Duty lost to uneven flow", *_SHARE),
    "tubes_beyond_limits": Quantity("Tubes beyond a limit", *_COUNT, diagnostic=True),
    "pressure": Quantity("Static pressure", *_PRESSURE),
    "pressure_drop": Quantity("Pressure drop", *_PRESSURE),
    "channel_pressure_drop": Quantity("Channel pressure drop", *_PRESSURE),
    "port_pressure_drop": Quantity("Port pressure drop", *_PRESSURE),
    "core_pressure_drop": Quantity("Core pressure drop", *_PRESSURE),
    "port_region_pressure_drop": Quantity("Port regions’ pressure drop", *_PRESSURE),
    "flow_weighted_pressure_drop": Quantity("Flow-weighted pressure drop", *_PRESSURE),
    "kinematic_flow_weighted_pressure_drop": Quantity(
        "Kinematic flow-weighted pressure drop", *_KINEMATIC
    ),
    "kinematic_pressure": Quantity("Kinematic pressure", *_KINEMATIC),
    "kinematic_pressure_drop": Quantity("Kinematic pressure drop", *_KINEMATIC),
    "wall_shear": Quantity("Wall shear stress", *_units("Pa", Unit("mPa", 1e-3), Unit("Pa"))),
    "kinematic_wall_shear": Quantity("Kinematic wall shear stress", *_KINEMATIC),
    "reynolds": Quantity("Reynolds number", *_NUMBER),
    "prandtl": Quantity("Prandtl number", *_NUMBER),
    "friction_factor": Quantity("Darcy friction factor", *_NUMBER),
    "nusselt": Quantity("Nusselt number", *_NUMBER),
    "volume_flow": Quantity("Volume flow", *_FLOW),
    "mass_flow": Quantity("Mass flow", *_units("kg/s", Unit("g/s", 1e-3), Unit("kg/s", least=0.1))),
    "velocity": Quantity("Velocity", *_units("m/s", Unit("mm/s", 1e-3), Unit("m/s", least=0.1))),
    "flow_share": Quantity("Share of the flow", *_SHARE),
    "flow_rsd": Quantity("Flow RSD", _PERCENT, (_PERCENT,), definition=_RSD),
    "flow_non_uniformity": Quantity("Non-uniformity", _PERCENT, (_PERCENT,)),
    "flow_ratio": Quantity("Flow over the mean", *_SHARE),
    "worst_branch": Quantity("Worst branch", *_COUNT, diagnostic=True),
    "area": Quantity("Area", *_units("m2", Unit("mm²", 1e-6), Unit("cm²", 1e-4), Unit("m²"))),
    "volume": Quantity("Volume", *_units("m3", Unit("cm³", 1e-6), Unit("l", 1e-3), Unit("m³"))),
    "length": Quantity("Length", *_LENGTH),
    "plates": Quantity("Plates", *_COUNT),
    "required_plates": Quantity("Fewest plates", *_COUNT),
    "recommended_plates": Quantity("Recommended plates", *_COUNT),
    "pack_length": Quantity("Pack length", *_LENGTH),
    "mean_temperature_difference": Quantity("Mean temperature difference", *_units("K")),
    "pinch": Quantity("Pinch", *_units("K")),
    "glide": Quantity("Glide", *_units("K")),
    "condensing_temperature": Quantity("Condensing temperature", *_TEMPERATURE),
    "required_area": Quantity("Area needed", *_SURFACE),
    "required_area_wet": Quantity("Area needed, wet", *_SURFACE),
    "required_area_dry": Quantity("Area needed, dry", *_SURFACE),
    "area_margin": Quantity("Area to spare", *_SHARE),
    "vapour_pressure_drop": Quantity("Pressure drop as vapour", *_PRESSURE),
    "diameter": Quantity("Diameter", *_LENGTH),
    "tubes": Quantity("Tubes", *_COUNT),
    "baffles": Quantity("Baffles", *_COUNT),
    "rows": Quantity("Rows", *_COUNT),
    "transverse_pitch": Quantity("Transverse pitch", *_LENGTH),
    "longitudinal_pitch": Quantity("Longitudinal pitch", *_LENGTH),
    "mass": Quantity("Mass", *_units("kg")),
    "required_duty": Quantity("Duty needed", *_POWER),
    "fan_power": Quantity("Fan power", *_POWER),
    "annual_cost": Quantity("Annual cost", *_COUNT),
    "required_thickness": Quantity("Wall needed", *_LENGTH),
    "thermal_growth": Quantity("Thermal growth", *_LENGTH),
    "restrained_stress": Quantity("Stress if restrained", *_units("Pa", Unit("MPa", 1e6))),
    "restrained_force": Quantity("Force if restrained", *_units("N", Unit("N"), Unit("kN", 1e3))),
    "valve_kv": Quantity("Kv needed", *_units("m3/h", Unit("m³/h"))),  # by its definition, not SI
    "valve_kvs": Quantity("Kvs chosen", *_units("m3/h", Unit("m³/h"))),
    "flash_share": Quantity("Flash steam", *_SHARE),
    "stall_load": Quantity("Load at stall", *_SHARE),
    "conductance": Quantity("Conductance UA", *_units("W/K", Unit("W/K"), Unit("kW/K", 1e3))),
    "fin_efficiency": Quantity("Fin efficiency", *_SHARE),
    "temperature_efficiency": Quantity("Temperature efficiency", _PERCENT, (_PERCENT,)),
    "humidity_efficiency": Quantity("Humidity efficiency", _PERCENT, (_PERCENT,)),
    "enthalpy_efficiency": Quantity("Enthalpy efficiency", _PERCENT, (_PERCENT,)),
    "sensible_duty": Quantity("Sensible duty", *_POWER),
    "heat_balance": Quantity("Exhaust’s heat over supply’s", *_NUMBER),
    "mass_flow_ratio": Quantity("Exhaust’s mass flow over supply’s", *_NUMBER),
    "heat_per_fan_power": Quantity("Heat per fan power", *_NUMBER),
    "condensate_flow": Quantity("Condensate", *_units("kg/s", Unit("kg/h", 1 / 3600))),
    "wet_share": Quantity("Wet share of the plate", *_SHARE),
    "frost_share": Quantity("Frosting share of the plate", *_SHARE),
    "frost_limit": Quantity("Outdoor temperature at first frost", *_TEMPERATURE),
    "annual_heat": Quantity("Heat recovered in a year", *_ENERGY),
    "annual_preheat": Quantity("Preheating in a year", *_ENERGY),
    "annual_fan_energy": Quantity("Fans’ energy in a year", *_ENERGY),
    "annual_saving": Quantity("Saving in a year", *_NUMBER),
    "payback_time": Quantity("Payback time", *_units("year", Unit("years"))),
    "inlet_relative_humidity": Quantity("Inlet relative humidity", _PERCENT, (_PERCENT,)),
    "inlet_humidity_ratio": Quantity("Inlet humidity ratio", *_HUMIDITY),
    "inlet_enthalpy": Quantity("Inlet enthalpy", *_ENTHALPY),
    "inlet_dew_point": Quantity("Inlet dew point", *_TEMPERATURE),
    "inlet_wet_bulb": Quantity("Inlet wet bulb", *_TEMPERATURE),
    "outlet_relative_humidity": Quantity("Outlet relative humidity", _PERCENT, (_PERCENT,)),
    "outlet_humidity_ratio": Quantity("Outlet humidity ratio", *_HUMIDITY),
    "outlet_enthalpy": Quantity("Outlet enthalpy", *_ENTHALPY),
    "outlet_dew_point": Quantity("Outlet dew point", *_TEMPERATURE),
    "outlet_wet_bulb": Quantity("Outlet wet bulb", *_TEMPERATURE),
    "yplus": Quantity("y+", *_NUMBER, diagnostic=True),
    "yplus_min": Quantity("Least y+", *_NUMBER, diagnostic=True),
    "yplus_mean": Quantity("Mean y+", *_NUMBER, diagnostic=True),
    "yplus_max": Quantity("Greatest y+", *_NUMBER, diagnostic=True),
    "mass_imbalance": Quantity("Mass imbalance", *_NUMBER, diagnostic=True),
    "heat_imbalance": Quantity("Heat imbalance", *_NUMBER, diagnostic=True),
    "cells": Quantity("Cells", *_COUNT, diagnostic=True),
    "iterations": Quantity("Iterations", *_COUNT, diagnostic=True),
    "solve_cpu_time": Quantity("Solver CPU time", *_units("s"), diagnostic=True),
}

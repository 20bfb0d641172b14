"""What a recuperator saves in a year of weather.

It recovers heat at its dry efficiency, so the gain from condensation is not counted. Outdoor air
that would frost the plate is first heated electrically to the frost limit.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.solvers.properties.fluids import ZERO_CELSIUS, celsius
from hxflow.workflow.case.prices import KWH
from hxflow.workflow.kinds.recuperator.schema import Annual, RecuperatorCase
from hxflow.workflow.tables.reading import read_table

HOURS_IN_A_YEAR = 8760

_MOST_HOURS = 8785  # a leap year, from midnight to midnight
_OUTDOORS = (ZERO_CELSIUS - 70, ZERO_CELSIUS + 60)
_TEMPERATURES = (
    *("temperature", "outdoor_temperature", "outside_temperature", "air_temperature", "dry_bulb"),
    *("dry_bulb_temperature", "drybulb", "temp_air", "t_out", "t2m", "temp", "t"),
)


class Weather(NamedTuple):
    temperatures: Floats
    hours: Floats


class Powers(NamedTuple):
    """At each of the weather's temperatures."""

    recovered: Floats
    preheat: Floats


def read_weather(path: Path) -> Weather:
    status = path.stat()
    return _read(path, status.st_mtime_ns, status.st_size)


def powers(
    annual: Annual, capacity: float, efficiency: float, indoors: float, frost_limit: float | None
) -> Powers:
    outdoors = read_weather(annual.weather).temperatures
    entering = np.maximum(outdoors, frost_limit or 0.0)
    wanted = outdoors < min(annual.heating_below or indoors, indoors)
    recovered = capacity * efficiency * (indoors - entering) * wanted
    return Powers(recovered, capacity * (entering - outdoors))


def annual_rows(
    method: str, case: RecuperatorCase, exchanger: Recuperator, drops: Mapping[Side, float]
) -> list[Row]:
    if (annual := case.annual) is None:
        return []
    hours = read_weather(annual.weather).hours
    seconds, limit = 3600 * annual.running * hours, exchanger.frost_limit()
    capacity = exchanger.inlets["supply"].capacity
    found = powers(annual, capacity, exchanger.dry_efficiency, case.exhaust.temperature, limit)
    heat, preheat = (float(power @ seconds) for power in found)
    air_power = sum(drop * exchanger.inlets[side].volume_flow for side, drop in drops.items())
    fans = air_power / annual.fan_efficiency * float(seconds.sum())
    values = {
        "annual_heat": heat,
        "annual_preheat": preheat,
        "annual_fan_energy": fans if len(drops) == len(SIDES) else None,
    }
    if annual.heat_price is not None and annual.electricity_price is not None:
        # The preheater's heat is useful too, but is paid for as electricity.
        earned = (heat + preheat) * annual.heat_price
        saving = (earned - (fans + preheat) * annual.electricity_price) / KWH
        values |= {"annual_saving": saving, "payback_time": _payback(annual, saving)}
    rows = rows_of(method, "all", values)
    if hours.sum() < 0.99 * HOURS_IN_A_YEAR:
        rows = [
            row.noted(Flag(f"the weather covers {hours.sum():.0f} hours", "partial_year"))
            for row in rows
        ]
    if len(drops) < len(SIDES):
        money = ("annual_saving", "payback_time")
        rows = [
            r.noted(Flag("a pressure drop is unknown", "unknown_pressure_drop"))
            if r.quantity in money
            else r
            for r in rows
        ]
    return rows + rows_of(method, "all", {"frost_limit": limit})


def _payback(annual: Annual, saving: float) -> float | None:
    """The years in which the rising savings add up to the investment, without interest."""
    if not annual.investment or saving <= 0:
        return None
    plain, rise = annual.investment / saving, annual.price_rise
    return math.log1p(rise * plain) / math.log1p(rise) if rise else plain


@lru_cache(maxsize=4)
def _read(path: Path, *_stamp: int) -> Weather:
    table = read_table(path, key="annual.weather")
    column, counts = table.require(*_TEMPERATURES), table.find("hours", "duration")
    temperatures = column.values("degC") + ZERO_CELSIUS
    for row in np.flatnonzero(~((temperatures >= _OUTDOORS[0]) & (temperatures <= _OUTDOORS[1]))):
        value = float(temperatures[row])
        fault = (
            "it is empty" if math.isnan(value) else f"{celsius(value)} is no outdoor temperature"
        )
        raise column.error(int(row), f"{fault}. Fill in the hour, or remove its line.")
    hours = np.ones(len(table))
    if counts:
        hours = np.array(
            [counts.value(r, "h", given=counts.unit or "h") for r in range(len(table))]
        )
        for row in np.flatnonzero(~(hours >= 0)):
            raise counts.error(int(row), "give a number of hours, zero or more.")
    if not 0 < hours.sum() <= _MOST_HOURS:
        raise table.error(
            f"covers {hours.sum():.0f} hours, and a year has {HOURS_IN_A_YEAR}. Give one year, "
            "with a line for each hour or a column 'hours' that says how long each line lasts."
        )
    return Weather(temperatures, hours)

"""A case's weather table, and the rows of its annual energy and saving."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.recuperator.annual import Weather, energies, payback_time, powers
from hxflow.solvers.analytical.recuperator.performance import air_power
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.workflow.case.prices import KWH
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.tables.weather import HOURS_IN_A_YEAR, read_outdoor_hours


def read_weather(path: Path) -> Weather:
    status = path.stat()
    return _read(path, status.st_mtime_ns, status.st_size)


def annual_rows(
    method: str, case: RecuperatorCase, exchanger: Recuperator, drops: Mapping[Side, float]
) -> list[Row]:
    if (annual := case.annual) is None:
        return []
    weather, limit = read_weather(annual.weather), exchanger.frost_limit()
    hours, heat = weather.hours, powers(weather, exchanger, limit, annual.heating_below)
    fan_power = air_power(exchanger.inlets, drops) / annual.fan_efficiency
    year = energies(annual.running * hours, heat, fan_power)
    values = {
        "annual_heat": year.recovered,
        "annual_preheat": year.preheat,
        "annual_fan_energy": year.fans if len(drops) == len(SIDES) else None,
    }
    if annual.heat_price is not None and annual.electricity_price is not None:
        values["annual_saving"] = saving = year.saving(
            annual.heat_price / KWH, annual.electricity_price / KWH
        )
        if annual.investment:
            values["payback_time"] = payback_time(annual.investment, saving, annual.price_rise)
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


@lru_cache(maxsize=4)
def _read(path: Path, *_stamp: int) -> Weather:
    return Weather(*read_outdoor_hours(path, key="annual.weather"))

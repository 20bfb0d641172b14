"""Outdoor temperatures and how long each lasts, from weather files as they are published."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.workflow.case.encoding import decode, read_bytes
from hxflow.workflow.case.units import convert
from hxflow.workflow.tables.reading import Column, Table, read_table
from hxflow.workflow.tables.sheets import MAX_BYTES, Line, Sheet
from hxflow.workflow.tables.times import durations, time_stamps

HOURS_IN_A_YEAR = 8760

_MOST_HOURS = 8785  # a leap year, from midnight to midnight
_OUTDOORS = (-70.0, 60.0)  # °C
_TEMPERATURES = (
    *("temperature", "outdoor_temperature", "outside_temperature", "air_temperature", "dry_bulb"),
    *("dry_bulb_temperature", "drybulb", "temperature_2m", "temperature_2m_mean", "temp_air"),
    *("t_out", "t2m", "mean_temperature", "tavg", "temp", "t"),
)
_IN_CELSIUS = ("t2m", "temp_air")  # PVGIS and pvlib give no unit in the heading
_PLACES = ("location_id", "station", "station_id")
# In an EnergyPlus weather file: the dry bulb's place on a line, and its value when it is missing.
_EPW_DRY_BULB, _EPW_MISSING = 6, "99.9"


class OutdoorHours(NamedTuple):
    """`temperatures` are in K. `step` is the usual time between stamped lines, in hours."""

    temperatures: Floats
    hours: Floats
    step: float | None = None


def read_outdoor_hours(path: Path, *, key: str) -> OutdoorHours:
    """A line lasts for its `hours`, or else until the next time stamp, or else for one hour.

    Among time stamps, a line without a temperature is left out.
    """
    data = read_bytes(path, limit=MAX_BYTES, key=key)
    epw = None if data.startswith(b"PK") else _epw(data, path.name, key)
    table = epw[0] if epw else read_table(path, key=key)
    column = table.require(*_TEMPERATURES)
    celsius = _celsius(column)
    if counts := table.find("hours", "duration"):
        hours, step = _counted(counts), None
    elif epw:
        hours, step = np.full(len(table), epw[1]), epw[1]
    elif (stamps := _stamps(table)) is not None:
        step = float(np.median(hours := durations(stamps)))
    else:
        hours, step = np.ones(len(table)), None
    known = ~np.isnan(celsius)
    if not (known.all() or (step and known.any())):
        raise column.error(int(known.argmin()), "it is empty. Fill it in, or remove its line.")
    if not 0 < hours[known].sum() <= _MOST_HOURS:
        raise table.error(
            f"covers {hours[known].sum():.0f} hours, and a year has {HOURS_IN_A_YEAR}. Give one "
            "year, with time stamps or a column 'hours' that says how long each line lasts."
        )
    return OutdoorHours(celsius[known] + ZERO_CELSIUS, hours[known], step)


def _epw(data: bytes, name: str, key: str) -> tuple[Table, float] | None:
    """The dry bulbs of an EnergyPlus weather file, and the hours that each lasts."""
    if b"data periods" not in data[:100_000].replace(b"\0", b"").lower():
        return None
    lines = [line.split(",", _EPW_DRY_BULB + 1) for line in decode(data, name).split("\n")]
    start = next((i for i, c in enumerate(lines) if c[0].strip().upper() == "DATA PERIODS"), None)
    if start is None:
        return None
    rows = [Line(start + 1, ["Dry bulb [degC]"])]
    for number, cells in enumerate(lines[start + 1 :], start + 2):
        if cells[0].strip():
            reading = "".join(cells[_EPW_DRY_BULB : _EPW_DRY_BULB + 1]).strip()
            rows.append(Line(number, ["NaN" if reading.rstrip("0") == _EPW_MISSING else reading]))
    table = Table(Sheet(name, [row for row in rows if row.cells != [""]], ","), key)
    per_hour = "".join(lines[start][2:3]).strip()
    if not (per_hour.isdecimal() and 0 < int(per_hour[:3]) <= 60):
        raise table.error(f"has no number of records per hour on line {start + 1}.")
    return table, 1 / int(per_hour)


def _celsius(column: Column) -> Floats:
    given = column.unit or ("degC" if column.name in _IN_CELSIUS else None)
    values = []
    for row in range(len(column.cells)):
        value = column.value(row, "degC", given=given, screened=False)
        if value < _OUTDOORS[0] or value > _OUTDOORS[1]:
            in_kelvin = _OUTDOORS[0] <= convert(value, "K", "degC") <= _OUTDOORS[1]
            fix = "Add [K] to the heading" if in_kelvin else "Correct it, or remove its line"
            raise column.error(row, f"{value:g} degC is out of range outdoors. {fix}.")
        values.append(value)
    return np.array(values)


def _counted(counts: Column) -> Floats:
    rows, given = range(len(counts.cells)), counts.unit or "h"
    hours = np.array([counts.value(row, "h", given=given, screened=False) for row in rows])
    for row in np.flatnonzero(~(hours >= 0)):
        raise counts.error(int(row), "give a number of hours, zero or more.")
    return hours


def _stamps(table: Table) -> Floats | None:
    if (places := table.find(*_PLACES)) and len(set(places.cells)) > 1:
        raise table.error(f"holds several places in its column {places.title!r}. Keep one.")
    return time_stamps(table)

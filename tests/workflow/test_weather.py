"""One made-up year in each publisher's layout, and time stamps of any step."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.workflow.tables.weather import read_outdoor_hours

START = datetime(2021, 1, 1)
EPW = (
    'LOCATION,Town,-,XXX,made up,0,50,14,1,200\nDESIGN CONDITIONS,0\nCOMMENTS 1,"an open quote\n'
    "DATA PERIODS,1,{},Data,Friday, 1/ 1,12/31\n"
)
OPEN_METEO = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "50.0,14.0,200.0,0,GMT,GMT\n\n"
)
PVGIS = "Elevation (m): 200.0\nmonth,year\n" + "".join(f"{m},{2005 + m}\n" for m in range(1, 13))
TMY3 = "1,TOWN,NC\nDate (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C)\n"
LEGEND = "\nT2m: 2-m air temperature (degree Celsius)\nWD10m: wind direction (0 = N, 90 = E)\n"

# The lines above the data, a line at time t and temperature T, and the hours between lines.
LAYOUTS = {
    "EPW": (EPW.format(1), "2021,{t.month},{t.day},{end},60,?9?9,{T},-9,80,101325,0", 1),
    "PVGIS": (PVGIS + "time(UTC),T2m,RH,G(h)\n", "{year}{t:%m%d:%H%M},{T},80,0.0", 1),
    "Open-Meteo": (OPEN_METEO + "time,temperature_2m (°C)\n", "{t:%Y-%m-%dT%H:%M},{T}", 3),
    "Open-Meteo, daily": (OPEN_METEO + "time,temperature_2m_mean (°F)\n", "{t:%F},{F}", 24),
    "Unix time": (OPEN_METEO + "time,temperature_2m (°C)\n", "{unix},{T}", 6),
    "TMY3": (TMY3, "{t:%m/%d}/{year},{end}:00,{T}", 1),
    "day first": ("Datum;T [°C]\n", "{t:%d.%m.%Y %H:%M};{T}", 12),
    "twelve hours": ("When,Temp (C)\n", "{t:%m/%d/%y %I:%M %p},{T}", 4),
    "columns": ("YEAR,MO,DY,HR,T2M\n", "2021,{t.month},{t.day},{t.hour},{T}", 8),
    "day of the year": ("day,temperature [degC]\n", "{t:%j},{T}", 24),
    "serial dates": ("date,temperature [degC]\n", "{serial},{T}", 12),
    "elapsed": ("time [s],temperature [degC]\n", "{seconds},{T}", 12),
}  # fmt: skip


def read(folder, text):
    (path := folder / "weather.csv").write_text(text, encoding="utf-8")
    return read_outdoor_hours(path, key="annual.weather")


def assert_is_the_year(weather):
    """January is at -5 °C, and the rest of the year at 10 °C."""
    frosty = weather.temperatures < 273.15
    assert weather.temperatures == pytest.approx(np.where(frosty, 268.15, 283.15))
    assert (weather.hours[frosty].sum(), weather.hours.sum()) == pytest.approx((744, 8760))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_year(tmp_path, layout):
    top, form, step = LAYOUTS[layout]
    lines = []
    for hour in range(0, 8760, step):
        t = START + timedelta(hours=hour)
        celsius, fahrenheit = (-5, 23) if t.month == 1 else (10, 50)
        clock = {"end": t.hour + 1, "seconds": 3600 * hour, "unix": 1609459200 + 3600 * hour}
        clock["serial"] = 44197 + hour / 24
        lines.append(form.format(t=t, T=celsius, F=fahrenheit, year=2005 + t.month, **clock) + "\n")
    assert_is_the_year(read(tmp_path, top + "".join(lines) + LEGEND * (layout == "PVGIS")))


def test_monthly_means_last_as_long_as_their_months(tmp_path):
    months = [datetime(2021, month, 1) for month in range(1, 13)]
    lines = (f"{t:%b},{-5 if t.month == 1 else 10}\n" for t in months)
    assert_is_the_year(read(tmp_path, "Month,temperature [degC]\n" + "".join(lines)))


def test_a_workbooks_dates_are_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Temperature [°C]"])
    for day in range(365):
        book.active.append([START + timedelta(day), -5 if day < 31 else 10])
    book.save(tmp_path / "weather.xlsx")
    assert_is_the_year(read_outdoor_hours(tmp_path / "weather.xlsx", key="annual.weather"))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from([1, 10, 60, 180, 1440]), st.permutations(range(12)), st.integers(0, 400))
def test_the_order_and_the_start_change_no_duration(tmp_path_factory, minutes, order, day):
    lines = (f"{START + timedelta(day, minutes=minutes * i)},{i}\n" for i in order)
    weather = read(tmp_path_factory.getbasetemp(), "time,t [degC]\n" + "".join(lines))
    assert weather.hours == pytest.approx([minutes / 60] * 12)


def test_a_long_gap_and_a_missing_reading_are_not_covered(tmp_path):
    stamps = ("01-01 00", "01-01 01", "01-01 02", "03-01 00", "03-01 01")
    lines = (f"2021-{t}:00,{value}\n" for t, value in zip(stamps, (1, "NaN", 2, 3, 4), strict=True))
    assert read(tmp_path, "time,t [degC]\n" + "".join(lines)).hours == pytest.approx([1] * 4)
    epw = EPW.format(4) + "".join(f"2021,1,1,1,0,?,{value},0\n" for value in (1, 99.9, 2))
    assert read(tmp_path, epw).hours.tolist() == [0.25, 0.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,t [degC]\n01/01/2021,1\n01/02/2021,2\n", "the day or the month may come first"),
        ("date,t [degC]\n2021-02-28,1\n2021-02-30,2\n", "line 3.*cannot be read as a date"),
        ("date,t [degC]\nMonday,1\nTuesday,2\n", "line 2.*cannot be read as a date"),
        ("date,t [degC]\n2020-01-01,1\n2021-01-01,2\n", "covers 17568 hours"),
        ("time,t [degC]\n0,1\n600,2\n", "needs its unit"),
        ("time,t2m\n2021-01-01,271\n", r"Add \[K\]"),
        ("location_id,time,t [degC]\n0,2021-01-01,1\n1,2021-01-01,2\n", "several places"),
        (EPW.format(1) + "2021,1,1,1,0,?,cold,0\n", "line 5.*'cold'"),
    ],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as error:
        read(tmp_path, text)
    assert error.value.key == "annual.weather"

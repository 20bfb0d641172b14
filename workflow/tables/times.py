"""The time stamps of a table's rows, and how long each row lasts. Times are in hours."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date

import numpy as np

from hxflow.arrays import Floats
from hxflow.workflow.case.units import same_dimension
from hxflow.workflow.tables.reading import Column, Table

_NAMES = ("time", "timestamp", "time_stamp", "datetime", "date_time", "date", "elapsed_time")

_BRIDGED = 6.0  # h; a longer gap between two rows is not covered by them
_ANY_YEAR = 2001
_UNIX_TIMES = (1e8, 4e9)  # s, from 1973 to 2096
_SERIAL_DATES = (18_000, 73_000)  # days, from 1949 to 2099
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905

_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,:]\d+)?)? ?([ap]m)?", re.IGNORECASE)
_ZONE = re.compile(r" ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?|)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ,]+(.+))?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?:[T ,]+(.+))?")
_YEAR_MONTH = re.compile(r"(\d{4})-(\d\d)")
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[T: ]?(\d\d)(\d\d)?(?:\d\d)?)?")


def time_stamps(table: Table) -> Floats | None:
    """Each row's time from any origin, or None if the table has no dates or times."""
    dated = [column for column in table.columns if _is_date(column.text(0))]
    if dated:
        stamps = _from_dates(dated[0])
        return stamps if (stamps % 24).any() else stamps + _time_of_day(table)
    if (days := _from_calendar(table)) is not None:
        return days + _time_of_day(table)
    column = table.find(*_NAMES)
    if column and column.unit and _is_duration(column.unit):
        return _filled(column, column.values("h"))
    if column and re.fullmatch(r"\d+([.,]\d+)?", column.text(0)):
        return _from_numbers(column)
    if column and not _CLOCK.fullmatch(column.text(0)):
        raise _not_a_date(column, 0)
    return None


def durations(stamps: Floats) -> Floats:
    """Each row lasts until the next in time, and rows with one stamp share that time.

    The last row, and one before a gap, last the usual step. So a typical year, whose months come
    from different years, adds up to one year.
    """
    times, places, repeats = np.unique(stamps, return_inverse=True, return_counts=True)
    steps = np.diff(times)
    usual = float(np.sort(steps)[len(steps) // 2]) if len(steps) else 1.0
    lasting = np.append(np.where(steps <= max(_BRIDGED, 1.5 * usual), steps, usual), usual)
    return np.asarray((lasting / repeats)[places])


def is_time(column: Column) -> bool:
    """Whether a column says when a row was taken."""
    named = {"time", "date", "timestamp", "datetime"} & set(column.name.split("_"))
    return bool(named) or _is_date(column.text(0)) or _is_duration(column.unit or "")


def _from_numbers(column: Column) -> Floats | None:
    """Unix times or a spreadsheet's serial dates. Numbers that only count the rows are no times."""
    numbers = _each(column, lambda text: float(text.replace(",", ".")), "a number")
    for (first, last), hours in ((_UNIX_TIMES, 1 / 3600), (_SERIAL_DATES, 24.0)):
        if ((first < numbers) & (numbers < last)).all():
            return numbers * hours
    if (np.diff(numbers) == 1).all():
        return None
    raise column.error(0, f"it needs its unit, as in '{column.title} [s]'.")


def _is_duration(unit: str) -> bool:
    with suppress(ValueError):
        return same_dimension(unit, "s")
    return False


def _is_date(text: str) -> bool:
    return any(form.fullmatch(text) for form in (_YEAR_FIRST, _YEAR_LAST, _YEAR_MONTH, _COMPACT))


def _from_dates(column: Column) -> Floats:
    """01/02/2023 is read in whichever order of day and month makes every row a date."""
    first = column.text(0)
    orders = (1, -1) if _YEAR_LAST.fullmatch(first) and "." not in first[:3] else (1,)
    readings, furthest = [], 0
    for order in orders:
        stamps: list[float] = []
        with suppress(ValueError):
            for row in range(len(column.cells)):
                stamps.append(_stamp(column.text(row), order))
            readings.append(np.array(stamps))
        furthest = max(furthest, len(stamps))
    if not readings:
        raise _not_a_date(column, furthest)
    if not np.allclose(durations(readings[0]), durations(readings[-1])):
        fix = "Write the dates as 2023-12-31."
        raise column.error(0, f"the day or the month may come first in {first}. {fix}")
    return readings[0]


def _stamp(text: str, order: int) -> float:
    """`order` is 1 if a day comes before its month, and -1 if after it. Faults raise ValueError."""
    if match := _YEAR_FIRST.fullmatch(text):
        return _day(*map(int, match.groups()[:3])) + _clock(match[4] or "0:00")
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (int(match[1]), int(match[2]))[::order]
        year = int(match[3]) + 2000 * (len(match[3]) == 2)
        return _day(year, month, day) + _clock(match[4] or "0:00")
    if match := _COMPACT.fullmatch(text):
        year, month, day, hour, minute = (int(part or 0) for part in match.groups())
        return _day(year, month, day) + hour + minute / 60
    if match := _YEAR_MONTH.fullmatch(text):
        return _day(int(match[1]), int(match[2]), 1)
    raise ValueError(text)


def _day(year: int, month: int, day: int) -> float:
    return 24.0 * date(year, month, day).toordinal()


def _clock(text: str) -> float:
    """A time of day, up to the 24:00 of weather files. The zone does not change a duration."""
    match = _CLOCK.match(text)
    if not match or not _ZONE.fullmatch(text[match.end() :]) or int(match[1]) > 24:
        raise ValueError(text)
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    return hour + int(match[2]) / 60 + int(match[3] or 0) / 3600


def _time_of_day(table: Table) -> Floats:
    """From a column such as 13:30, or from columns of hours and minutes."""
    for column in table.columns:
        if _CLOCK.fullmatch(column.text(0)):
            return _each(column, _clock, "a time such as 13:30")
    hours = np.zeros(len(table))
    for own, size in ((table.find("hour", "hr", "hh"), 1.0), (table.find("minute"), 1 / 60)):
        hours += size * _whole_numbers(own) if own else 0.0
    return hours


def _from_calendar(table: Table) -> Floats | None:
    """From columns of the year, the month and the day. Without a month, a day is the year's."""
    year, month = table.find("year", "yr"), table.find("month", "mo", "mon")
    day = table.find("day", "dy", "doy", "day_of_year")
    if not (leading := month or day):
        return None
    ones = np.ones(len(table))
    months = _each(month, _month, "a month") if month else ones
    days = _whole_numbers(day) if day else ones
    is_leap = ((months == 2) & (days == 29)).any()
    years = _whole_numbers(year) if year else ones * (_ANY_YEAR - is_leap)
    stamps = []
    for row, (y, m, d) in enumerate(np.column_stack([years, months, days]).tolist()):
        try:
            stamps.append(_day(int(y), int(m), int(d)) if month else _day(int(y), 1, 1) + 24 * d)
        except (ValueError, OverflowError):
            raise leading.error(row, f"there is no day {d:g} of month {m:g} in {y:g}.") from None
    return np.array(stamps)


def _month(text: str) -> float:
    return _MONTHS.index(text[:3].lower()) + 1 if text[:1].isalpha() else _whole(text)


def _whole(text: str) -> float:
    return float(int(re.sub(r"[.,]0*$", "", text[:20])))


def _whole_numbers(column: Column) -> Floats:
    return _each(column, _whole, "a whole number")


def _each(column: Column, read: Callable[[str], float], wanted: str) -> Floats:
    values = []
    for row in range(len(column.cells)):
        try:
            values.append(read(column.text(row)))
        except ValueError:
            raise column.error(row, f"{column.text(row)[:40]!r} is not {wanted}.") from None
    return np.array(values)


def _filled(column: Column, values: Floats) -> Floats:
    for row in np.flatnonzero(np.isnan(values)):
        raise column.error(int(row), "it is empty. Give the line's time, or remove the line.")
    return values


def _not_a_date(column: Column, row: int) -> Exception:
    fix = "Write it as 2023-12-31 13:30, or add a column 'hours' with how long each line lasts."
    return column.error(row, f"{column.text(row)[:40]!r} cannot be read as a date. {fix}")

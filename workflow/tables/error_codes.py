"""The numbers that loggers write in place of a reading when a sensor is open or over its range."""

from collections.abc import Sequence

OVERLOAD = 1e30  # SCPI instruments write ±9.9E+37 and 9.91E+37, and nothing measured is so large

# These can also be true readings. Most are a row of nines or the end of a 16-bit register.
_NEGATIVE = (-99.9, -99.99, -999, -999.9, -999.99, -6999, -7999, -9900, -9999, -9999.9, -99999)
_POSITIVE = (999, 999.9, 999.99, 7999, 9999, 9999.9, 99999, 999999, 1e9)
_REGISTERS = (-32768, -32767, -3276.8, -327.68, 327.67, 3276.7, 32767, 6553.5, 65535)
_DISCONNECTED = (-127, -196.6)  # a DS18B20 thermometer, in °C and in °F
USUAL_CODES = frozenset((*_NEGATIVE, *_POSITIVE, *_REGISTERS, *_DISCONNECTED))

_FAR = 5  # times the range of the other readings


def is_error_code(number: float, others: Sequence[float], *, is_temperature: bool) -> bool:
    """Whether one of `USUAL_CODES` lies far from the `others` of its column, which are no codes.

    With none to compare, a positive one counts as a reading unless it is a temperature.
    """
    if not others:
        return number < 0 or is_temperature
    low, high = min(others), max(others)
    return max(low - number, number - high) > max(_FAR * (high - low), abs(number) / 2)

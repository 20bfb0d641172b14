"""The typed values of an input that a study varies: as numbers, as text, and evenly spaced."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hxflow.errors import InputError
from hxflow.workflow.case.study_schema import Span
from hxflow.workflow.case.units import convert, split_quantity

MAX_POINTS = 20_000


class Numbers(NamedTuple):
    values: list[float]
    unit: str


def as_text(typed: Any) -> str:
    if isinstance(typed, dict | list | bool):
        return json.dumps(typed, ensure_ascii=False).replace('"', "")
    return "" if typed is None else str(typed)


def in_words(key: str) -> str:
    """For a reader who has not seen the case file: `geometry.port_diameter` is `port diameter`."""
    key = re.sub(r"(?i)^cfd\.", "CFD ", re.sub(r"(?i)^(geometry|models|cost)\.", "", key))
    return re.sub(r"[._]", " ", key)


def axis_label(key: str, unit: str = "") -> str:
    words = in_words(key)
    return words[:1].upper() + words[1:] + f" ({unit})" * bool(unit)


def described(inputs: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{in_words(key)} {as_text(typed) or 'not given'}" for key, typed in inputs.items()
    )


def as_numbers(typed: Sequence[Any]) -> Numbers | None:
    """All in the first one's unit, or None if they are not numbers of one kind."""
    try:
        read = [split_quantity(as_text(value)) for value in typed]
        unit = read[0][1]
        # Between °C and K, only the input's own schema knows whether a difference is meant.
        if any(convert(0.0, own, unit) for own in {own for _, own in read} - {unit}):
            return None
        return Numbers([n if own == unit else convert(n, own, unit) for n, own in read], unit)
    except ValueError:
        return None


def as_typed(number: float, unit: str, digits: int = 10) -> str | float:
    """A value as a user would have typed it."""
    text = f"{number:.{digits}g}"
    if unit:
        return f"{text} {unit}"
    return int(rounded) if (rounded := float(text)).is_integer() else rounded


def in_one_unit(typed: Sequence[Any], key: str) -> Numbers:
    numbers = as_numbers(typed)
    if numbers is None:
        given = " and ".join(as_text(value)[:40] or "nothing" for value in typed)
        raise InputError(f"a range needs numbers in one unit, and {given} were given.", key=key)
    return numbers


def require_few(count: float, key: str) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"this makes {count:,.10g} points, and the limit is {MAX_POINTS:,}. "
            "Use fewer values, or split the sweep over several case files.",
            key=key,
        )


def spaced(span: Span, key: str) -> list[Any]:
    """A `step` stops at the last value that does not pass the end."""
    (start, end), unit = in_one_unit([span.start, span.to], key)
    if span.points:
        count, step = span.points, (end - start) / (span.points - 1)
    else:
        step = _step(span, unit, key) * math.copysign(1, end - start)
        count = math.floor(min((end - start) / step, 1e15) + 1e-9) + 1
    require_few(count, key)
    if span.spacing == "linear":
        return [as_typed(_tidy(start + i * step, step), unit) for i in range(count)]
    if start * end <= 0:
        raise InputError("a range with log spacing cannot reach or cross zero.", key=key)
    return [as_typed(start * (end / start) ** (i / (count - 1)), unit, 6) for i in range(count)]


def _step(span: Span, unit: str, key: str) -> float:
    try:
        number, own = split_quantity(as_text(span.step))
        step = abs(number if own == unit else convert(number, own, unit, difference=True))
    except ValueError as error:
        raise InputError(str(error), key=f"{key}.step") from None
    if not step:
        raise InputError("the step must not be zero.", key=f"{key}.step")
    return step


def _tidy(value: float, step: float) -> float:
    """Where a range crosses zero, rounding leaves 1e-17 in its place."""
    return 0.0 if abs(value) < 1e-9 * abs(step) else value

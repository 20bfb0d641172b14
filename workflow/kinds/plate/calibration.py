"""Factors on a correlation's Nu and f that bring a pack's rating to its measurements."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.solvers.analytical.plate.exchanger import SIDES, Exchanger
from hxflow.solvers.analytical.plate.rating import rate
from hxflow.solvers.correlations.chevron import Correlation
from hxflow.workflow.case.schema import Stream
from hxflow.workflow.kinds.plate.exchanger import exchanger_of
from hxflow.workflow.kinds.plate.schema import Factors, PlateCase
from hxflow.workflow.tables.measured import Reader
from hxflow.workflow.tables.measured_columns import Vocabulary
from hxflow.workflow.tables.measured_points import Inputs
from hxflow.workflow.tables.reading import read_table

MOST_LINES = 500

_KEY = "models.calibration"
_INPUTS = ("flow", "temperature", "pressure")
_FITTED = [("all", "duty")] + [
    (s, q) for s in SIDES for q in ("outlet_temperature", "pressure_drop")
]
_WIDEST = math.log(10)


class Reading(NamedTuple):
    exchanger: Exchanger
    results: tuple[tuple[str, str, float], ...]  # part, quantity and value


@dataclass(frozen=True)
class Calibration:
    """`misfit` is the root mean square of the relative errors that remain on `readings` values.

    `unused` are the headings of the table that were not understood.
    """

    base: Correlation
    nusselt: float
    friction: float
    readings: int = 0
    misfit: float = 0.0
    unused: tuple[str, ...] = ()

    @property
    def correlation(self) -> Correlation:
        origin = "fitted to measurements" if self.readings else "as given"
        note = (
            f"{self.base.name} with Nu × {self.nusselt:.3g} and f × {self.friction:.3g}, {origin}"
        )
        return replace(self.base.scaled("calibrated", self.friction, self.nusselt), note=note)


def calibrate(case: PlateCase, base: Correlation) -> Calibration:
    given = case.models.calibration
    if isinstance(given, Factors):
        return Calibration(base, given.nusselt, given.friction)
    if given is None or case.geometry.plates is None:
        raise InputError(
            "Measurements are those of one pack. Give its geometry.plates, then size other packs "
            "with the factors that its report gives: `calibration: {nusselt: 1.1, friction: 0.9}`.",
            key=_KEY,
        )
    reader = _reader(case, given)
    found = _fitted(base, tuple(_readings(case, reader)))
    return replace(found, unused=tuple(reader.unused))


@lru_cache(maxsize=16)
def _fitted(base: Correlation, readings: tuple[Reading, ...]) -> Calibration:
    from scipy.optimize import least_squares  # slow to import, and most ratings need no fit

    thermal = any(q != "pressure_drop" for reading in readings for _, q, _ in reading.results)
    hydraulic = any(q == "pressure_drop" for reading in readings for _, q, _ in reading.results)

    def factors(logs: Floats) -> tuple[float, float]:
        return math.exp(logs[0] * thermal), math.exp(logs[1] * hydraulic)

    def errors(logs: Floats) -> list[float]:
        correlation = Calibration(base, *factors(logs)).correlation
        return [error for reading in readings for error in _errors(reading, correlation)]

    # The steps are wide, since a rating is settled to a thousandth of a kelvin only.
    def slopes(logs: Floats) -> Floats:
        steps = [np.subtract(errors(logs + step), errors(logs - step)) for step in 0.01 * np.eye(2)]
        return np.asarray(np.transpose(steps) / 0.02)

    found = least_squares(errors, [0.0, 0.0], slopes, method="dogbox", bounds=(-_WIDEST, _WIDEST))
    if np.abs(found.x).max() > 0.99 * _WIDEST:
        raise InputError(
            "No factor from 0.1 to 10 brings the rating to these measurements. Check their units, "
            "and that they were taken on this pack with these fluids.",
            key=_KEY,
        )
    misfit = math.sqrt(np.mean(found.fun**2))
    return Calibration(base, *factors(found.x), len(found.fun), misfit)


def _errors(reading: Reading, correlation: Correlation) -> Iterator[float]:
    rating = rate(reading.exchanger, correlation)
    for part, quantity, value in reading.results:
        side = SIDES[part == "cold"]
        if quantity == "pressure_drop":
            yield (rating.films[side].pressure_drop or 0.0) / value - 1
        elif quantity == "duty":
            yield (rating.heat.duty if rating.heat else 0.0) / value - 1
        else:
            inlet = reading.exchanger.stream(side).temperature
            yield (rating.outlet(side) - inlet) / (value - inlet) - 1


def _reader(case: PlateCase, path: Path) -> Reader:
    table = read_table(path, key=_KEY)
    if len(table) > MOST_LINES:
        raise table.error(
            f"has more than the limit of {MOST_LINES} rows. Average each steady state."
        )
    inputs = {
        f"{side}.{name}": getattr(case.stream(side), name) for side in SIDES for name in _INPUTS
    }
    return Reader(table, Vocabulary(SIDES, inputs, ()))


def _readings(case: PlateCase, reader: Reader) -> Iterator[Reading]:
    table, found = reader.table, False
    for line, given, rows in reader.read_all():
        results = ((row.part, row.quantity, row.value) for row in rows)
        try:
            point = _at(case, given)
            usable = tuple(r for r in results if r[:2] in _FITTED and _is_usable(point, *r))
        except InputError as error:
            raise table.error(str(error), line) from None
        if usable:
            found = True
            yield Reading(exchanger_of(point), usable)
    if not found:
        raise table.error(
            "holds nothing to fit. It needs a duty, an outlet temperature or a pressure drop, such "
            f"as 'hot.pressure_drop [mbar]'. It has: {table.titles}."
        )


def _is_usable(point: PlateCase, part: str, quantity: str, value: float) -> bool:
    if point.has_heat and point.hot.temperature < point.cold.temperature:
        raise InputError("has a hot stream that is colder than the cold one.")
    if quantity == "outlet_temperature":
        return point.has_heat and value != point.stream(SIDES[part == "cold"]).temperature
    if value < 0:
        raise InputError(f"has a negative {quantity}.")
    return value > 0 and (point.has_heat or quantity == "pressure_drop")


def _at(case: PlateCase, inputs: Inputs) -> PlateCase:
    """The case with some of its streams' inputs typed anew."""
    for key, text in inputs:
        side, name = key.split(".")
        typed = {"fluid": "", "flow": "1 kg/s", "temperature": "1 K", name: text}
        try:
            value = getattr(Stream.model_validate(typed), name)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(f"{key}: {cause}") from None
        case = case.model_copy(update={side: getattr(case, side).model_copy(update={name: value})})
    for side in SIDES:
        case.stream(side).check(side)
    return case

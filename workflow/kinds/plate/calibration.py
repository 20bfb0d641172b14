"""A case's calibration: its given factors, or its table of tests read into points to fit."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import ValidationError

from hxflow.errors import InputError
from hxflow.solvers.analytical.plate.calibration import (
    LARGEST_FACTOR,
    Calibration,
    FactorOutOfBounds,
    MeasuredPoint,
    Measurement,
    fit_factors,
)
from hxflow.solvers.analytical.plate.exchanger import SIDES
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


def calibrate(case: PlateCase, base: Correlation) -> tuple[Calibration, list[str]]:
    """The factors, and the headings of the table's columns that were not recognised."""
    given = case.models.calibration
    if isinstance(given, Factors):
        return Calibration(base, given.nusselt, given.friction), []
    if given is None or case.geometry.plates is None:
        raise InputError(
            "A calibration needs the number of plates that was tested: give geometry.plates. Then "
            "size other packs with the factors from its report, such as "
            "`calibration: {nusselt: 1.1, friction: 0.9}`.",
            key=_KEY,
        )
    reader = _reader(case, given)
    try:
        return fit_factors(base, tuple(_points(case, reader))), list(reader.unused)
    except FactorOutOfBounds:
        raise InputError(
            f"No factor from {1 / LARGEST_FACTOR:g} to {LARGEST_FACTOR:g} fits the rating to these "
            "measurements. Check their units, and that they were taken on this pack with these "
            "fluids.",
            key=_KEY,
        ) from None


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


def _points(case: PlateCase, reader: Reader) -> Iterator[MeasuredPoint]:
    table, has_points = reader.table, False
    for line, given, rows in reader.read_all():
        measured = (
            Measurement(row.quantity, row.value, SIDES[row.part == "cold"])
            for row in rows
            if (row.part, row.quantity) in _FITTED
        )
        try:
            point = _at(case, given)
            usable = tuple(each for each in measured if _is_usable(point, each))
        except InputError as error:
            raise table.error(str(error), line) from None
        if usable:
            has_points = True
            yield MeasuredPoint(exchanger_of(point), usable)
    if not has_points:
        raise table.error(
            "holds nothing to fit. It needs a duty, an outlet temperature or a pressure drop, such "
            f"as 'hot.pressure_drop [mbar]'. It has: {table.titles}."
        )


def _is_usable(point: PlateCase, measurement: Measurement) -> bool:
    quantity, value, side = measurement
    if point.has_heat and point.hot.temperature < point.cold.temperature:
        raise InputError("has a hot stream that is colder than the cold one.")
    if quantity == "outlet_temperature":
        return point.has_heat and value != point.stream(side).temperature
    if value < 0:
        raise InputError(f"has a negative {quantity}.")
    return value > 0 and (point.has_heat or quantity == "pressure_drop")


def _at(case: PlateCase, inputs: Inputs) -> PlateCase:
    """The case with one test's flows, temperatures and pressures in place of its own."""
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

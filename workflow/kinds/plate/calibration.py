"""A case's calibration: its given factors, or those fitted to the unit that was tested."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hxflow.errors import InputError
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.plate.calibration import (
    LARGEST_FACTOR,
    Calibration,
    FactorOutOfBounds,
    MeasuredPoint,
    Measurement,
    covering,
    fit_factors,
)
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.correlations.chevron import Correlation
from hxflow.workflow.case.schema import Stream, fluid_of, require_thermal
from hxflow.workflow.kinds.plate.exchanger import exchanger_of
from hxflow.workflow.kinds.plate.schema import Factors, PlateCase, UnitOnTest
from hxflow.workflow.tables.measured import Reader
from hxflow.workflow.tables.measured_columns import Vocabulary
from hxflow.workflow.tables.measured_points import Inputs
from hxflow.workflow.tables.reading import Table, read_table

MOST_LINES = 500

_KEY = "models.calibration"
_PLATES = "geometry.plates"
_INPUTS = ("flow", "temperature", "pressure", "fluid")
_FITTED = [("all", "duty")] + [
    (s, q) for s in SIDES for q in ("outlet_temperature", "pressure_drop")
]


@dataclass(frozen=True)
class CalibrationTable:
    """`unused` are the headings that were not recognised.

    `stated` has the keys, such as `hot.fluid`, that the table or `models.tested` gives for every
    test. The others were assumed to be the case file's.
    """

    points: tuple[MeasuredPoint, ...]
    unused: Sequence[str]
    stated: frozenset[str]


def calibrate(
    case: PlateCase, candidates: Sequence[Correlation]
) -> tuple[Calibration, CalibrationTable | None]:
    """Neither the factors nor their correlation depend on the point that is being rated."""
    given = case.models.calibration
    angle = case.written.geometry.plate.mean_degrees_from_flow
    usable = tuple(each for each in candidates if each.gives_heat(angle)) or tuple(candidates)
    if isinstance(given, Factors):
        return Calibration(candidates[0], given.nusselt, given.friction), None
    assert given is not None
    table = _read(case, given)
    try:
        return fit_factors(covering(usable, table.points), table.points), table
    except FactorOutOfBounds:
        raise InputError(
            f"No factor from {1 / LARGEST_FACTOR:g} to {LARGEST_FACTOR:g} fits the rating to these "
            "measurements. Check their units, and that they were taken on this pack with these "
            "fluids. If they were not, describe the tested unit under models.tested.",
            key=_KEY,
        ) from None


def _read(case: PlateCase, path: Path) -> CalibrationTable:
    tested = case.models.tested or UnitOnTest()
    unit = _tested_case(case, tested)
    reader = _reader(unit, path)
    lines = reader.read_all()
    points = tuple(_points(unit, reader.table, lines))
    given = {_PLATES: tested.plates, "hot.fluid": tested.hot_fluid, "cold.fluid": tested.cold_fluid}
    stated = (
        key
        for key, value in given.items()
        if value is not None or all(key in dict(inputs) for _, inputs, _ in lines)
    )
    return CalibrationTable(points, list(reader.unused), frozenset(stated))


def _tested_case(case: PlateCase, tested: UnitOnTest) -> PlateCase:
    written = case.written
    plates = tested.plates or written.geometry.plates
    sections: dict[str, Any] = {
        "geometry": written.geometry.model_copy(update={"plates": plates}),
        "models": case.models.model_copy(update={"port_loss": written.port_loss}),
    }
    for side, stream, fluid in (
        ("hot", written.hot, tested.hot_fluid),
        ("cold", written.cold, tested.cold_fluid),
    ):
        fluid_of(fluid or stream.fluid, key=f"models.tested.{side}_fluid" if fluid else None)
        fouling = 0.0 if tested.fouled is False else stream.fouling
        sections[side] = stream.model_copy(
            update={"fluid": fluid or stream.fluid, "fouling": fouling}
        )
    return case.model_copy(update=sections)


def _reader(case: PlateCase, path: Path) -> Reader:
    table = read_table(path, key=_KEY)
    if len(table) > MOST_LINES:
        raise table.error(
            f"has more than the limit of {MOST_LINES} rows. Average each steady state."
        )
    inputs = {
        f"{side}.{name}": getattr(case.stream(side), name) for side in SIDES for name in _INPUTS
    }
    return Reader(table, Vocabulary(SIDES, inputs | {_PLATES: case.geometry.plates or 0}, ()))


def _points(
    case: PlateCase, table: Table, lines: Sequence[tuple[int, Inputs, list[Row]]]
) -> Iterator[MeasuredPoint]:
    has_points = False
    for line, given, rows in lines:
        if case.geometry.plates is None and _PLATES not in dict(given):
            raise InputError(
                "A calibration needs the number of plates that was tested. Add it to the models, "
                "as in `tested: {plates: 40}`, or give the table a column `plates`.",
                key=_KEY,
            )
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
    """The case with one test's plates, fluids and inlet conditions in place of its own."""
    for key, text in inputs:
        section, name = key.split(".")
        typed = {"fluid": "", "flow": "1 kg/s", "temperature": "1 K", name: text}
        try:
            read = (
                UnitOnTest.model_validate({name: text})
                if key == _PLATES
                else Stream.model_validate(typed)
            )
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(f"{key}: {cause}") from None
        changed = getattr(case, section).model_copy(update={name: getattr(read, name)})
        case = case.model_copy(update={section: changed})
    for side in SIDES:
        case.stream(side).check(side)
        if case.has_heat:
            require_thermal(case.stream(side).fluid, f"{side}.fluid")
    pack = exchanger_of(case)
    if pack.plates < pack.fewest_plates:
        raise InputError(f"{pack.plates} plates are too few for the streams' passes.")
    return case

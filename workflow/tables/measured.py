"""A case's `measured:` file, as rows of the results table.

Each line of the file is one operating point, or one part at one point. It holds results, either
under their own headings or as `quantity`, `value` and `unit`, and the inputs they were taken at.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean, median
from typing import NamedTuple

from hxflow.errors import InputError
from hxflow.postproc.results.flags import SEPARATOR, Flag, Note
from hxflow.postproc.results.quantities import QUANTITIES, show
from hxflow.postproc.results.table import MEASURED, Row
from hxflow.workflow.case.file import Source
from hxflow.workflow.case.schema import Case
from hxflow.workflow.case.suggestions import did_you_mean
from hxflow.workflow.tables.headings import plain_name
from hxflow.workflow.tables.measured_columns import Meaning, Vocabulary
from hxflow.workflow.tables.measured_points import SAME_INPUT, Inputs, MeasuredPoints
from hxflow.workflow.tables.reading import Column, Table, read_table
from hxflow.workflow.tables.times import is_time

MOST_POINTS = 2000

_PART_COLUMNS = (
    "part",
    "branch",
    "branch_no",
    "branch_number",
    "tube",
    "tube_no",
    "tube_number",
    "column",
    "strip",
    "boundary",
    "stream",
    "side",
)
_LARGEST_BARE_RATIO = 3.0  # a larger one is surely in per cent
# An outlier lies this many median deviations from the median, and further than sensors scatter.
_OUTLYING, _SCATTER, _TEMPERATURE_SCATTER = 15, 0.5, 5.0  # a share of the median, and K


class Measurements(NamedTuple):
    """`points` are the inputs of operating points that were measured but are not the case's own.

    `unused` are the headings of the columns that were not understood. `origins` say where in the
    table each point was measured: `B2 (line 3)`.
    """

    rows: list[Row]
    points: dict[str, dict[str, str]]
    unused: list[str]
    origins: dict[str, str]


def read_measurements(source: Source, cases: Mapping[str, Case]) -> Measurements:
    """`cases` are the points of the run, by name."""
    if source.case.measured is None:
        return Measurements([], {}, [], {})
    with source.placing("measured"):
        points = MeasuredPoints(source, cases)
        parts = (p for case in (source.case, *cases.values()) for p in source.kind.parts(case))
        vocabulary = Vocabulary(dict.fromkeys(parts), points.inputs, points.swept)
        reader = Reader(read_table(source.case.measured, key="measured"), vocabulary)
        readings: dict[str, list[tuple[int, list[Row]]]] = defaultdict(list)
        lines: dict[str, int] = {}
        for line, inputs, rows in reader.read_all():
            for point in points.of(inputs, reader.table, line):
                readings[point].append((line, rows))
                lines.setdefault(point, line)
        if not readings:
            raise reader.table.error(
                "holds no result. Give a column a heading with a quantity and its unit, such as "
                f"'pressure_drop [Pa]'. It has: {reader.table.titles}."
            )
        rows = []
        for point, repeated in readings.items():
            reader.require_repeats(repeated)
            own = _averaged([row for _, read in repeated for row in read])
            known = {(row.part, row.quantity) for row in own}
            try:
                derived = source.kind.derived(points.as_measured[point], own)
            except InputError as error:
                raise reader.table.error(str(error), lines[point]) from None
            own += [row for row in derived if (row.part, row.quantity) not in known]
            rows += [replace(row, point=point) for row in own]
    origins = {point: reader.origin(line) for point, line in lines.items()}
    return Measurements(rows, points.added, reader.unused, origins)


class Reader:
    """The inputs and the results on each line of a table."""

    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self.table, self.vocabulary = table, vocabulary
        # In a case without rows of tubes, such a column only numbers the table's lines.
        self.part = table.find(*_PART_COLUMNS, *["row"] * bool(vocabulary.part("row.1")))
        self.notes = [column for column in table.columns if column.name == "note"]
        self.method = table.find("method")
        self.mixed = self.method is not None and MEASURED in self.method.cells
        self.quantity = table.find("quantity")
        self.value = table.require("value") if self.quantity else None
        self.unit = table.find("unit", "units") if self.quantity else None
        flags = table.find("flags")  # of a results.csv that is read as measurements
        special = (self.part, *self.notes, flags, self.method, self.quantity, self.value, self.unit)
        filled = (c for c in table.columns if not all(map(c.is_empty, range(len(table)))))
        self.columns = [column for column in filled if column not in special]
        self._meanings: dict[tuple[Column, str, str], Meaning | None] = {}

    @property
    def unused(self) -> list[str]:
        used = {column for (column, _, _), meaning in self._meanings.items() if meaning}
        return [c.title for c in self.columns if c not in used and c.name not in ("case", "point")]

    def origin(self, line: int) -> str:
        place, names = f"line {self.table.lines[line]}", self.table.find("point")
        return f"{names.text(line)[:40]} ({place})" if names and not names.is_empty(line) else place

    def read_all(self) -> list[tuple[int, Inputs, list[Row]]]:
        """The lines with results. Their points are counted before the slow work on each."""
        filled = []
        points: dict[Inputs, list[tuple[int, list[Row]]]] = defaultdict(list)
        for line in range(len(self.table)):
            inputs, rows = self._read(line)
            if rows:
                filled.append((line, inputs, rows))
                points[inputs].append((line, rows))
            if len(points) > MOST_POINTS:
                raise self.table.error(
                    f"has more than the limit of {MOST_POINTS:,} operating points. Average the "
                    "readings of each steady state."
                )
        for repeated in points.values():
            self.require_repeats(repeated)
        return filled

    def require_repeats(self, lines: Sequence[tuple[int, list[Row]]]) -> None:
        """Reject lines that give one result at one point, but cannot be readings of one state."""
        repeats: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
        for line, rows in lines:
            for row in rows:
                repeats[row.part, row.quantity][line] = row.value
        repeats = {result: values for result, values in repeats.items() if len(values) > 1}
        unused = self.unused if repeats else []
        ignored = [c for c in self.columns if c.title in unused and not is_time(c)]
        for numbers in dict.fromkeys(tuple(values) for values in repeats.values()):
            for column in ignored:
                _require_constant(column, numbers)
        for (_, quantity), values in repeats.items():
            self._require_no_outlier(quantity, values)

    def _require_no_outlier(self, quantity: str, values: Mapping[int, float]) -> None:
        middle = median(values.values())
        deviations = {line: abs(value - middle) for line, value in values.items()}
        is_temperature = bool(QUANTITIES[quantity].stored.zero)
        scatter = _TEMPERATURE_SCATTER if is_temperature else _SCATTER * abs(middle)
        limit = max(_OUTLYING * median(deviations.values()), scatter)
        for line in (line for line, deviation in deviations.items() if deviation > limit > 0):
            raise self.table.error(
                f"{quantity} is {show(quantity, values[line])}, far from the "
                f"{show(quantity, middle)} of the other readings at this operating point. Remove "
                "a faulty or unsteady reading, or add a column for the input that was changed.",
                line,
            )

    def _read(self, line: int) -> tuple[Inputs, list[Row]]:
        """A line's inputs and results. A results.csv gives only the lines that were measured."""
        if self.mixed and self.method and self.method.text(line) != MEASURED:
            return (), []
        part = self._part(line)
        inputs: dict[str, str] = {}
        results, spreads = {}, {}
        for column, meaning in self._cells(line, part):
            if meaning.role == "input":
                if column.unit:
                    column.reject_error_code(line)
                inputs[meaning.name] = column.quantity(line)
            elif meaning.role == "uncertainty":
                spreads[meaning.part, meaning.name] = column
            elif (meaning.part, meaning.name) == ("all", "flow_ratio"):
                raise column.error(line, "say whose flow it is, in a column such as 'branch'.")
            elif (meaning.part, meaning.name) in results:
                raise column.error(line, f"another column gives {meaning.name} too. Remove one.")
            else:
                results[meaning.part, meaning.name] = column
        if ("", "") in spreads and len(results) > 1:
            fix = "say which result it belongs to, as in 'pressure_drop uncertainty [Pa]'."
            raise spreads["", ""].error(line, fix)
        rows = [
            self._row(line, *place, column, spreads.get(place) or spreads.get(("", "")))
            for place, column in results.items()
        ]
        self._require_inputs(line, part, {row.part for row in rows})
        return tuple(sorted(inputs.items())), rows

    def _part(self, line: int) -> str:
        if self.part is None or self.part.is_empty(line):
            return ""
        text = re.sub(r"^(\d+)[.,]0+$", r"\1", self.part.text(line))
        series = self.part.name if self.part.name in ("column", "row", "strip") else "branch"
        numbered = f"{series}.{text}" if text.isdecimal() else text
        if part := self.vocabulary.part(text) or self.vocabulary.part(numbered):
            return part
        known = self.vocabulary.listed_parts
        raise self.part.error(line, f"the case has no part {numbered[:40]!r}. It has: {known}.")

    def _cells(self, line: int, part: str) -> Iterator[tuple[Column, Meaning]]:
        if self.quantity and self.value and not self.value.is_empty(line):
            yield self.value, self._named_result(self.quantity, self.value, line, part)
        for column in self.columns:
            if not column.is_empty(line) and (meaning := self._meaning(column, line, part)):
                yield column, meaning

    def _require_inputs(self, line: int, part: str, measured: set[str]) -> None:
        """An input may be left empty only on a line about another stream."""
        for column in self.columns if measured else ():
            meaning = self._meaning(column, line, part) if column.is_empty(line) else None
            if meaning and meaning.role == "input":
                owner = self.vocabulary.part(meaning.name.partition(".")[0])
                if owner is None or measured & {owner, "all"}:
                    raise column.error(line, "it is empty, so the line has no operating point.")

    def _meaning(self, column: Column, line: int, part: str) -> Meaning | None:
        unit = column.unit_at(line)
        if (place := (column, unit, part)) not in self._meanings:
            try:
                meaning = self.vocabulary.meaning(column.title, column.name, unit, part)
            except ValueError as error:
                raise column.error(line, str(error)) from None
            self._meanings[place] = meaning
        return self._meanings[place]

    def _named_result(self, names: Column, values: Column, line: int, part: str) -> Meaning:
        name = plain_name(names.text(line))
        try:
            meaning = self.vocabulary.result(name, self._unit(line) or values.unit_at(line), part)
        except ValueError as error:
            raise values.error(line, str(error)) from None
        if meaning is None:
            fix = did_you_mean(name, QUANTITIES).strip() or "Use the names of results.csv."
            raise names.error(line, f"{names.text(line)[:40]!r} is not a known result. {fix}")
        return meaning

    def _unit(self, line: int) -> str | None:
        return self.unit.text(line) if self.unit else None

    def _row(self, line: int, part: str, name: str, column: Column, spread: Column | None) -> Row:
        stored, given = QUANTITIES[name].stored, self._unit(line)
        unit = "" if stored.symbol == "1" else stored.symbol
        in_percent = QUANTITIES[name].shown[0].symbol == "%"
        bare = in_percent and not (given or column.unit_at(line))
        if bare and (unit or abs(column.reading(line)[0]) > _LARGEST_BARE_RATIO):
            raise column.error(line, f"it needs its unit, as in '{name} [%]'.")
        # Only a temperature is a level: the results' pressures are counted from an outlet's.
        value = stored.to_si(column.value(line, unit, given=given, difference=not stored.zero))
        if stored.zero and value <= 0:
            raise column.error(line, f"{column.text(line)} is below absolute zero.")
        uncertainty = None
        if spread and spread.unit_at(line) == "%" != (given or column.unit_at(line)):
            uncertainty = abs(spread.value(line, "") * value)
        elif spread:
            given = spread.unit or given or column.unit_at(line)
            uncertainty = abs(spread.value(line, unit, given=given, difference=True)) * stored.size
        remarks = [text for note in self.notes for text in note.text(line).split(SEPARATOR)]
        note = Note(map(Flag, remarks))  # a user's words are never taken for hxflow's warnings
        return Row(MEASURED, part, name, value, uncertainty, note)


def _require_constant(column: Column, lines: Sequence[int]) -> None:
    """A column with a unit that was not understood may be the input that tells lines apart."""
    filled = [line for line in lines if _has_unit(column, line) and not column.is_empty(line)]
    for line in filled[1:]:
        try:
            (first, unit), (other, own) = column.reading(filled[0]), column.reading(line)
        except InputError:
            continue  # it holds text
        if unit != own or not math.isclose(first, other, rel_tol=SAME_INPUT):
            raise column.error(
                line,
                f"this heading is not understood, and the value differs from that on line "
                f"{column.table.lines[filled[0]]}, so the lines cannot be averaged as one "
                "operating point. If it is an input, head it with its key in the case file. "
                "Otherwise remove the column, or the unit from its heading.",
            )


def _has_unit(column: Column, line: int) -> bool:
    """A run called `2b` has none."""
    return bool(column.unit or (column.unit_at(line) and " " in column.text(line)))


def _averaged(rows: list[Row]) -> list[Row]:
    """Repeated readings give their mean, with at least half their range as its uncertainty."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.part, row.quantity].append(row)
    means = []
    for first, *others in groups.values():
        if others:
            values = [row.value for row in (first, *others)]
            spreads = [row.uncertainty or 0.0 for row in (first, *others)]
            spread = max((max(values) - min(values)) / 2, *spreads) or None
            first = replace(first, value=fmean(values), uncertainty=spread)
            first = first.noted(f"mean of {len(values)} readings")
        means.append(first)
    return means

"""The one reader of users' tables: measurements, profiles, weather and the points of a sweep."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.workflow.case.document import Cited
from hxflow.workflow.case.units import convert, same_dimension, split_quantity
from hxflow.workflow.tables.error_codes import OVERLOAD, USUAL_CODES, is_error_code
from hxflow.workflow.tables.headings import Heading, find_header, plain_name, split_heading
from hxflow.workflow.tables.sheets import Cell, Sheet, read_sheet

_MISSING = frozenset(("", "-", "--", "–", "—", "n/a", "na", "n.a.", "nan", "#n/a", "null", "none"))
_LEADING_NUMBER = re.compile(r"[-+−]?([\d.,]*\d)")
_TYPED_UNIT = re.compile(r"[-+−]?[\d.,' ]*+(?:(?<=[\d.])[eE][-+]?\d+)?+ *+(?<=[\d. ])(.+)")
_SUMMARY = re.compile(
    r"(?i)((grand )?totals?|sum|mean|average|avg|min|max|st\.?d\.? ?(d?ev)?)[.:]?"
)
# 1,500 and 1.500 are 1.5 in one half of the world and 1500 in the other.
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


@dataclass(frozen=True, eq=False)
class Column:
    """A column under its `title` as written, its plain `name`, and the `unit` in its heading.

    Cells are read as numbers only when asked, so a column that nobody uses may hold anything.
    """

    title: str
    name: str
    unit: str | None
    cells: tuple[Cell, ...]
    table: "Table"

    def text(self, row: int) -> str:
        cell = self.cells[row]
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def is_empty(self, row: int) -> bool:
        return self.text(row).casefold() in _MISSING

    def unit_at(self, row: int) -> str:
        """The unit typed after a cell's number, or else the heading's."""
        typed = _TYPED_UNIT.fullmatch(self.text(row))
        return typed[1] if typed else self.unit or ""

    def values(self, unit: str = "", *, difference: bool = False) -> Floats:
        """The cells in `unit`, NaN where empty. A `difference` of 10 °C is 10 K."""
        rows = range(len(self.cells))
        return np.array([self.value(row, unit, difference=difference) for row in rows], dtype=float)

    def value(
        self,
        row: int,
        unit: str,
        *,
        given: str | None = None,
        difference: bool = False,
        screened: bool = True,
    ) -> float:
        """One cell in `unit`. Its own unit comes first, then `given`, then the heading's."""
        if screened:
            self.reject_error_code(row)
        number, own = self.reading(row)
        typed = own or given or self.unit or ""
        if math.isnan(number) or typed == unit:
            return number
        try:
            return convert(number, typed, unit, difference=difference)
        except ValueError as error:
            if typed:
                raise self.error(row, str(error)) from None
            fix = f"Add one to the heading, as in '{self.title} [{unit}]'."
            raise self.error(row, f"{number:g} has no unit. {fix}") from None

    def reading(self, row: int) -> tuple[float, str]:
        """A cell's number, NaN if it has none, and the unit typed after it."""
        cell = self.cells[row]
        if not isinstance(cell, str):
            return cell, ""
        if self.is_empty(row):
            return math.nan, ""
        try:
            return split_quantity(self._disambiguated(cell.removeprefix("'")))
        except ValueError as error:
            raise self.error(row, str(error)) from None

    def reject_error_code(self, row: int) -> None:
        """A number that is followed by its unit was typed, and is taken as it stands."""
        number, own = self.reading(row)
        if abs(number) >= OVERLOAD:
            escape = ""
        elif number in USUAL_CODES and self.unit and not own and self._is_code(number):
            escape = f" If it is a true reading, write it as {number:g} {self.unit}."
        else:
            return
        same = [self.table.lines[i] for i, cell in enumerate(self.cells) if cell == self.cells[row]]
        more = f" It is on {len(same)} lines, up to line {same[-1]}." if same[1:] else ""
        raise self.error(
            row,
            f"{self.text(row)} is a logger's code for a sensor that is open or over its range."
            f"{more} Empty the cell, or remove the line.{escape}",
        )

    def quantity(self, row: int) -> str:
        """A cell as a case file would hold it: `17.3 l/min`, `12`, `water`, or empty."""
        if self.is_empty(row):
            return ""
        if not _LEADING_NUMBER.match(self.text(row)):
            return self.text(row)
        number, own = self.reading(row)
        return f"{number:.15g} {own or self.unit or ''}".strip()

    def quantities(self) -> list[str]:
        """Each knows its line and column, for the error if the case rejects it."""
        cited = [Cited(self.quantity(row)) for row in range(len(self.cells))]
        for cell, line in zip(cited, self.table.lines, strict=True):
            cell.place = f"{self.table.source}, line {line}, column {self.title!r}"
        return list(cited)

    def error(self, row: int, cause: str) -> InputError:
        return self.table.error(f"column {self.title!r}: {cause}", row)

    def _is_code(self, number: float) -> bool:
        is_temperature = False
        with suppress(ValueError):
            is_temperature = same_dimension(self.unit or "", "K")
        return is_error_code(number, self._range_of_readings, is_temperature=is_temperature)

    @cached_property
    def _range_of_readings(self) -> list[float]:
        numbers = []
        for row in range(len(self.cells)):
            with suppress(InputError):
                numbers.append(self.reading(row)[0])
        sound = [n for n in numbers if abs(n) < OVERLOAD and n not in USUAL_CODES]
        return [min(sound), max(sound)] if sound else []

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return _decimal_marks(self.cells) or self.table.decimal_marks

    @cached_property
    def _has_whole_hundreds(self) -> bool:
        return any(re.fullmatch(r"[1-9]\d\d", str(cell)) for cell in self.cells)

    def _disambiguated(self, text: str) -> str:
        """Decide `1,500` by the numbers around it. If they do not tell, it is left to fail."""
        start = _LEADING_NUMBER.match(text)
        ambiguous = start and _TWO_READINGS.fullmatch(start[1])
        undecided = ambiguous and ambiguous[1] == "." and not self._decimal_marks
        if start and undecided and self._has_whole_hundreds:  # 530, 890, 1.174
            raise ValueError(
                f"{start[1]} is ambiguous among whole numbers: the point may mark decimals or "
                f"thousands. Write {start[1]}0 or {start[1].replace('.', '')}."
            )
        if not ambiguous or len(self._decimal_marks) != 1:
            return text
        return text.replace(ambiguous[1], "." if ambiguous[1] in self._decimal_marks else "", 1)


class Table:
    """Columns of equal length. `lines` gives each row's line in the file, for messages."""

    def __init__(self, sheet: Sheet, key: str | None = None) -> None:
        self.source, self._key, self._separator = sheet.source, key, sheet.separator
        if not sheet.lines:
            raise self.error("is empty.")
        header = find_header(sheet.lines)
        if header is None:
            raise self.error("has no header. Add a first row with each column's name and unit.")
        headings, start = header
        repeated = [line.cells for line in sheet.lines[max(start - 2, 0) : start]]
        body = [
            line
            for line in sheet.lines[start:]
            if line.cells not in repeated and not _is_remark(line.cells, len(headings))
        ]
        while len(body) > 1 and (
            _is_summary(body[-1].cells) or _is_legend(body[-1].cells, body[0].cells)
        ):
            body.pop()
        if not body:
            raise self.error("has a header but no rows below it.")
        self.lines = tuple(line.number for line in body)
        self._check_one_table([line.cells for line in body], headings)
        self._check_widths([line.cells for line in body], len(headings))
        self.columns = tuple(
            Column(*heading, tuple(c[i] if i < len(c) else "" for _, c in body), self)
            for i, heading in enumerate(headings)
            if heading != Heading("", "", None)
        )

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> Column | None:
        """The column with the first of the names that the table has, in any letter case."""
        for name in map(plain_name, names):
            named = [column for column in self.columns if column.name == name]
            if len(named) > 1:
                titles = " and ".join(repr(column.title) for column in named[:2])
                raise self.error(f"has the columns {titles}. Rename or remove one.")
            if named:
                return named[0]
        return None

    def require(self, *names: str) -> Column:
        column = self.find(*names)
        if column is None:
            raise self.error(f"has no column {names[0]!r}. It has: {self.titles}.")
        return column

    @property
    def titles(self) -> str:
        more = ", …" if len(self.columns) > 20 else ""
        return ", ".join(column.title[:40] for column in self.columns[:20]) + more

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that the file is seen to use. Spreadsheets use `;` because `,` is taken."""
        seen = _decimal_marks(cell for column in self.columns for cell in column.cells)
        ambiguous = "".join(
            match[1]
            for column in self.columns
            for cell in column.cells
            if isinstance(cell, str) and (match := _TWO_READINGS.match(cell))
        )
        return seen or ({","} if self._separator == ";" and "," in ambiguous else set())

    def error(self, cause: str, row: int | None = None) -> InputError:
        where = self.source if row is None else f"{self.source}, line {self.lines[row]},"
        return InputError(f"{where} {cause}", key=self._key)

    def _check_one_table(self, rows: list[list[Cell]], headings: list[Heading]) -> None:
        first = headings[0].title
        for row, cells in enumerate(rows):
            if first and cells[0] == first and all(map(_is_word, cells)) and len(cells) > 1:
                other = [split_heading(str(cell))[1:] for cell in cells]
                if other != [heading[1:] for heading in headings]:
                    raise self.error("starts a second table. Keep one table in a file.", row)

    def _check_widths(self, rows: list[list[Cell]], width: int) -> None:
        if self._separator is None:
            return  # in a workbook, a remark beside the table shifts nothing
        for row, cells in enumerate(rows):
            if len(cells) > width:
                fix = "Give every column a heading."
                if self._separator == ",":
                    fix = "If its numbers have decimal commas, set the columns apart with `;`."
                raise self.error(f"has {len(cells)} cells under {width} headings. {fix}", row)


def read_table(path: Path, *, sheet: str | None = None, key: str | None = None) -> Table:
    """Read a CSV or Excel file. Errors name the case file's `key` that pointed to it."""
    try:
        return Table(read_sheet(path, sheet), key)
    except InputError as error:
        error.key = key
        raise


def _is_remark(cells: list[Cell], width: int) -> bool:
    """A comment, or a lone sentence below a table of several columns."""
    first = cells[0]
    if not isinstance(first, str):
        return False
    sentence = len(cells) == 1 < width and " " in first and not _LEADING_NUMBER.match(first)
    return sentence or first.startswith(("# ", "```"))


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not _LEADING_NUMBER.match(cell)


def _is_legend(cells: list[Cell], first_row: list[Cell]) -> bool:
    """A sentence that its commas have split, below a column of numbers or dates."""
    sentence = _is_word(cells[0]) and str(cells[0]).count(" ") >= 3
    return sentence and not _is_word(first_row[0]) and len(cells) < len(first_row)


def _is_summary(cells: list[Cell]) -> bool:
    """A row that a spreadsheet has worked out from those above it."""
    return bool(_SUMMARY.fullmatch(str(next(cell for cell in cells if cell != ""))))


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    marks = set()
    for cell in cells:
        start = _LEADING_NUMBER.match(cell) if isinstance(cell, str) else None
        if not start or _TWO_READINGS.fullmatch(start[1]):
            continue
        # The last mark is the decimal one, unless it repeats, as in a date or in 1.500.000.
        used = re.findall("[.,]", start[1])
        if used and used.count(used[-1]) == 1:
            marks.add(used[-1])
    return marks

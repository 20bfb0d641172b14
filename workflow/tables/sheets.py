"""The cells of a CSV or Excel file, before any of them is taken for a header or a number."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hxflow.errors import InputError
from hxflow.workflow.case.encoding import decode, read_bytes

MAX_BYTES = 20_000_000  # of the file, and of a workbook once unpacked
MAX_ROWS = 200_000
MAX_CELLS = 2_000_000

_SAMPLE_LINES = 200
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BLANKS = " "  # stands for columns that are set apart by any run of white space

Cell = str | float  # only a workbook knows a number from text


class Line(NamedTuple):
    """A row that is not empty, with its number in the file."""

    number: int
    cells: list[Cell]


class Sheet(NamedTuple):
    """`source` names the file, and the sheet if it has several. A workbook has no `separator`."""

    source: str
    lines: list[Line]
    separator: str | None = None


def read_sheet(path: Path, sheet: str | None = None) -> Sheet:
    """Read a file by its content, whatever its suffix."""
    data = read_bytes(path, limit=MAX_BYTES)
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{path.name} is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV."
        )
    if data.startswith(_ZIP):
        return _read_workbook(data, path.name, sheet)
    if sheet is not None:
        raise InputError(f"{path.name} is a text file, so it has no sheet {sheet!r}.")
    return _read_text(decode(data, path.name), path.name)


def _read_text(text: str, name: str) -> Sheet:
    if text.count("\n") > MAX_ROWS:
        raise _too_large(name)
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text.lstrip().split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    if separator == _BLANKS:
        cells = len(text.split(maxsplit=MAX_CELLS))
    else:
        cells = text.count(separator) + text.count("\n")
    if cells > MAX_CELLS:
        raise _too_large(name)
    try:
        return Sheet(name, _filled(_split(text, separator), name), separator)
    except csv.Error as error:
        raise InputError(
            f"{name} cannot be read as CSV: {error}. Look for an unmatched quotation mark."
        ) from error


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == _BLANKS:
        for number, line in enumerate(text.split("\n"), 1):
            # A unit in brackets stays with the name before it.
            words = re.findall(r"\S+(?: ?\[[^\][]*\]| ?\([^()]*\))?", line[:100_000].lstrip("# "))
            yield number, [line] if line.startswith("#") and number > 1 else words
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        if row and "\n" in row[-1] and row[-1].count(separator) > 1:
            raise csv.Error(f"a quoted cell runs on to line {reader.line_num}")
        yield reader.line_num, row


def _separator(sample: list[str]) -> str:
    """The mark that splits most lines. A comma comes last, since it may be a decimal mark."""
    lines = [re.sub(r'"[^"]*"', "q", line[:10_000]).strip(" ") for line in sample]
    lines = [line for line in lines if line and not line.startswith("# ")] or [""]
    counts = Counter({mark: sum(mark in line for line in lines) for mark in "\t;|,"})
    numeric = [line for line in lines if re.match(r"[-+]?\d", line)]
    for mark in "\t;|":
        if counts[mark] > min(len(lines), max(counts[","], 2)) / 2:
            return mark
    if numeric and all(re.fullmatch(r"[-+\d.,eE]+( +[-+\d.,eE]*\d)+", n) for n in numeric):
        return "," if ", " in numeric[0] else _BLANKS
    only_numbers_have_commas = counts[","] == sum("," in line for line in numeric)
    if only_numbers_have_commas and all(line.count(",") <= 1 for line in numeric):
        return "\t"  # one column, with decimal commas if any
    return ","


def _read_workbook(data: bytes, name: str, wanted: str | None) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(archive, name)
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _choose_sheet(book.worksheets, name, wanted)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML readers raise
        raise InputError(
            f"{name} cannot be read as an Excel workbook ({error}). Save it as .xlsx or CSV."
        ) from error


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    """By counting tags, which is a hundred times quicker than reading the cells."""
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB. "
            "Save the one sheet that is needed as CSV."
        )
    for member in archive.infolist():
        xml = archive.read(member)
        if root := re.search(rb"<(\w+:|)worksheet\b", xml[:1000]):
            cells = sum(xml.count(b"<%sc%s" % (root[1], end)) for end in (b" ", b">", b"/"))
            if cells > MAX_CELLS or xml.count(b"</%srow>" % root[1]) > MAX_ROWS:
                raise _too_large(name)


def _choose_sheet(sheets: list[Any], name: str, wanted: str | None) -> Sheet:
    """The sheet asked for, or else the first visible one that looks like a table of numbers."""
    if wanted is None:
        candidates = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        candidates = [s for s in sheets if s.title.strip().casefold() == wanted.strip().casefold()]
    if not candidates:
        titles = ", ".join(sheet.title for sheet in sheets)
        raise InputError(f"{name} has no sheet {wanted!r}. It has: {titles}.")
    read = []
    for sheet in candidates:
        sheet.reset_dimensions()  # the size that a file states is often wrong
        rows = (
            (number, ["" if cell.value is None else _value(cell) for cell in row])
            for number, row in enumerate(sheet.iter_rows(), 1)
        )
        source = f"{name}, sheet {sheet.title}" if len(sheets) > 1 else name
        read.append(Sheet(source, _filled(rows, name)))
        if any(isinstance(cell, float) for line in read[-1].lines[1:] for cell in line.cells):
            return read[-1]
    return max(read, key=lambda sheet: sum(len(line.cells) for line in sheet.lines))


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A cell that shows 98 % holds 0.98.
    shows_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    return f"{100 * value:.14e} %" if shows_percent else float(value)


def _filled(lines: Iterable[tuple[int, Sequence[Cell]]], name: str) -> list[Line]:
    kept: list[Line] = []
    seen = 0
    for number, cells in lines:
        seen += len(cells)
        if seen > MAX_CELLS:  # a workbook does not store the empty cells before one far out
            raise _too_large(name)
        tidy = [" ".join(c.split()) if c and isinstance(c, str) else c for c in cells]
        while tidy and tidy[-1] == "":
            tidy.pop()
        if tidy:
            kept.append(Line(number, tidy))
    return kept


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. "
        "Keep only the rows and columns that are needed."
    )

"""The one table that holds the results of every model, solver and measurement."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from hxflow.errors import InputError
from hxflow.files import write_text
from hxflow.postproc.results.flags import OUT_OF_RANGE, SEPARATOR, Flag, Note, distinct, flags_of
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.solvers.backend import BACKENDS, BUILTIN

COLUMNS = (
    "case",
    "point",
    "method",
    "part",
    "quantity",
    "value",
    "unit",
    "uncertainty",
    "note",
    "flags",
)
SOLVERS = tuple(BACKENDS)
MEASURED = "measured"
OUTSIDE = "outside"
CALIBRATED = "calibrated"
MODEL_LABELS = {"laminar": "laminar", "sst": "k-ω SST", "k-epsilon": "realizable k-ε", "les": "LES"}

# The models that are named by a description, and not after their authors.
_DESCRIBED = {
    "network": "network model",
    "matrix": "matrix model",
    "pack": "channel-by-channel model",
}
_LABELS = {
    **{backend.name: backend.label for backend in BACKENDS.values()},
    "esdu": "ESDU",
    "vdi": "VDI",
    "ntu": "ε-NTU",
    **{method: description.capitalize() for method, description in _DESCRIBED.items()},
}
_PHRASES = {
    **{method: f"the {description}" for method, description in _DESCRIBED.items()},
    BUILTIN.name: "CFD",
    MEASURED: "the measurements",
    CALIBRATED: "the calibrated model",
    "fit": "the fit",
}
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


@dataclass(frozen=True, slots=True)
class Row:
    """One result. `value` and `uncertainty` (±) are SI: kelvin, and fractions rather than %.

    `note` is a `Flag`, a `Note` of several, or plain text, which is read as 0.2.0 wrote it.
    """

    method: str
    part: str
    quantity: str
    value: float
    uncertainty: float | None = None
    note: str = ""
    point: str = "base"
    case: str = ""

    def __post_init__(self) -> None:
        if self.quantity not in QUANTITIES:
            raise ValueError(f"{self.quantity!r} is not in hxflow.postproc.results.quantities.")

    @property
    def is_model(self) -> bool:
        return self.method not in (*SOLVERS, MEASURED)

    @property
    def notes(self) -> list[Flag]:
        return list(flags_of(self.note))

    @property
    def out_of_range(self) -> bool:
        return self.has(OUT_OF_RANGE)

    def has(self, code: str) -> bool:
        """Whether one of its flags has this code."""
        return bool(self.note) and any(flag.code == code for flag in flags_of(self.note))

    def noted(self, *notes: str) -> "Row":
        """The same row with more notes."""
        return replace(self, note=Note(distinct([self.note, *notes]))) if notes else self

    def placed(self, case: str, point: str) -> "Row":
        """The same row in a case's table."""
        result = (self.method, self.part, self.quantity, self.value, self.uncertainty, self.note)
        return Row(*result, point, case)


def method_label(method: str) -> str:
    """A method's name for people."""
    return _LABELS.get(method) or method.title()


def method_phrase(method: str, among: Iterable[str] = ()) -> str:
    """A method's name within a sentence: `CFD`, `Kern` or `the network model`."""
    if method == BUILTIN.name and set(among) & set(SOLVERS) - {method}:
        return "the built-in CFD"
    return _PHRASES.get(method) or method_label(method)


def rows_of(
    method: str, part: str, values: Mapping[str, float | None], notes: Iterable[str] = ()
) -> list[Row]:
    """A row for each quantity that has a value."""
    note = Note(notes)
    return [Row(method, part, q, v, note=note) for q, v in values.items() if v is not None]


def select(rows: Iterable[Row], **wanted: str) -> list[Row]:
    """The rows with the given columns: `select(rows, part="hot", quantity="nusselt")`."""
    chosen = list(rows)
    for column, value in wanted.items():
        chosen = [row for row in chosen if getattr(row, column) == value]
    return chosen


def value_of(rows: Iterable[Row], **wanted: str) -> float:
    """The SI value of the one row with the given columns."""
    matching = select(rows, **wanted)
    if len(matching) != 1:
        raise LookupError(f"{len(matching)} results match {wanted}.")
    return matching[0].value


def values_of(rows: Iterable[Row], method: str) -> dict[tuple[str, str], float]:
    """One method's SI values, by part and quantity."""
    return {(row.part, row.quantity): row.value for row in rows if row.method == method}


def csv_text(header: Sequence[str], lines: Iterable[Sequence[str | float | None]]) -> str:
    """Any table as CSV that a spreadsheet opens without running text as a formula."""
    return "".join(",".join(map(_cell, line)) + "\n" for line in (header, *lines))


def results_text(rows: Iterable[Row]) -> str:
    return csv_text(COLUMNS, map(stored, rows))


def stored(row: Row) -> tuple[str | float | None, ...]:
    """A row as `COLUMNS`, in its quantity's stored unit."""
    unit = QUANTITIES[row.quantity].stored
    spread = None if row.uncertainty is None else row.uncertainty / unit.size
    names = (row.case, row.point, row.method, row.part, row.quantity)
    codes = " ".join(flag.code for flag in flags_of(row.note))
    return (*names, unit.from_si(row.value), unit.symbol, spread, str(row.note), codes)


def write_results(path: Path, rows: Iterable[Row]) -> None:
    write_text(path, results_text(rows))


def read_results(path: Path) -> list[Row]:
    """Read back a file of `write_results`, or one of 0.2.0, which has no `flags`."""
    with path.open(encoding="utf-8", newline="") as stream:
        reader = csv.reader(stream)
        try:
            if (header := tuple(next(reader, ()))) not in (COLUMNS, COLUMNS[:-1]):
                raise ValueError(f"its header is not {','.join(COLUMNS)}")
            return [_parse(line + [""] * (header != COLUMNS)) for line in reader if line]
        except (ValueError, KeyError, csv.Error) as error:
            raise InputError(
                f"{path}:{reader.line_num} is not as hxflow wrote it ({error}). "
                "Delete the file and run again."
            ) from error


@lru_cache(maxsize=4096)  # a long table repeats most of its cells, and quoting them is slow
def _cell(item: str | float | None) -> str:
    if not isinstance(item, str):
        return "" if item is None or not math.isfinite(item) else f"{item + 0.0:.12g}"
    text, stream = item.replace("\r\n", "\n").replace("\r", "\n"), io.StringIO()
    text = f"'{text}" if text.startswith(_FORMULA_STARTS) else text
    csv.writer(stream, lineterminator="\n").writerow([text] if text else [])
    return stream.getvalue().removesuffix("\n")


def _parse(line: list[str]) -> Row:
    case, point, method, part, quantity, value, _, spread, note, codes = [
        item.removeprefix("'") for item in line
    ]
    unit = QUANTITIES[quantity].stored
    uncertainty = float(spread) * unit.size if spread else None
    si = unit.to_si(float(value or "nan"))
    return Row(method, part, quantity, si, uncertainty, _coded(note, codes), point, case)


def _coded(note: str, codes: str) -> str:
    """The file has a code for each phrase. Their values come from the phrases, to two digits."""
    flags = flags_of(note)
    if len(flags) != len(codes.split()) or SEPARATOR.join(flags) != note:
        return note
    return Note(
        flag if flag.code == code else Flag(flag, code)
        for flag, code in zip(flags, codes.split(), strict=True)
    )

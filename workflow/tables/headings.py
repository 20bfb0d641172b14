"""Finding a table's header among titles and notes, and telling each column's name from its unit."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from hxflow.workflow.tables.sheets import Cell, Line

_SEARCHED_LINES = 200
_LONGEST_HEADING = 200

# Without brackets a word counts as a unit only if it can hardly be anything else: the `in` of
# "T hot in" is no inch.
_BARE_UNIT = (
    r"(?:[kmd]?[lg]|m[3³]?|m\^3|t|lb|ft[3³]?|gal|k?[WJ])/\S+|[°º] ?[CF]|deg_?[CF]?|℃|%"
    r"|[hkM]?Pa|m?bar[ag]?|psi[ag]?|[kM]?W|mm|gpm|lpm|cfm|(?-i:K)"
)
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\][]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_TRAILING = re.compile(rf"(.+?)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)({_BARE_UNIT})", re.IGNORECASE)
_SPELLED_OUT = re.compile(r"(.+?)_(l|ml|m3|kg|g)_?(?:per_)?(s|min|h)", re.IGNORECASE)
_SUFFIXES = {"c": "degC", "f": "degF", "pct": "%", "percent": "%"}
_NO_UNIT = ("", "-", "–", "—", "1", "#")
_NOTES = ("notes", "remark", "remarks", "comment", "comments")
_FAILED = re.compile(r"nan|n/a|-?inf|#[A-Z/0]+[!?]", re.IGNORECASE)
# A logger heads a column with its channel: `101 (C)`, or `101 <T hot out> (C)` if it has a name.
_NUMBER_START = re.compile(r"(?!\d+ ?(<|\([^\d()]+\)$))'?[-+−–]?[.,]?\d")
_NAMED_CHANNEL = re.compile(r"^\d+ ?<([^<>]+)>")


class Heading(NamedTuple):
    """`title` is as the user wrote it. `name` is for comparing: see `plain_name`.

    A column of remarks or comments has the name `note`.
    """

    title: str
    name: str
    unit: str | None


def plain_name(text: str) -> str:
    """Lower case, with underscores between words. The dots of a case file's key are kept."""
    text = text.replace("Δ", "d").replace("∆", "d").casefold()
    return re.sub(r"_*\._*", ".", re.sub(r"[^\w.#]+", "_", text)).strip("_.")


def split_heading(title: str) -> Heading:
    """Read `Flow [l/min]`, `Flow (l/min)`, `flow, l/min`, `Flow in l/min` or `flow_l_min`."""
    text = _NAMED_CHANNEL.sub(r"\1", title.removeprefix("# ")[:_LONGEST_HEADING])
    name, unit = text, ""
    if match := _BRACKETED.fullmatch(text):
        name, unit = match[1], (match[2] or match[3] or "").strip()
    elif match := _SPELLED_OUT.fullmatch(text):
        name, unit = match[1], f"{match[2]}/{match[3]}".lower()
    elif match := _TRAILING.fullmatch(text):
        name, unit = match[1], match[2]
    elif (words := text.rpartition("_"))[0] and words[2].lower() in _SUFFIXES and len(words[0]) > 2:
        name, unit = words[0], _SUFFIXES[words[2].lower()]
    name = plain_name(name)
    return Heading(title, "note" if name in _NOTES else name, None if unit in _NO_UNIT else unit)


def find_header(lines: Sequence[Line]) -> tuple[list[Heading], int] | None:
    """The headings, and the place in `lines` where the data start."""
    if lines[0].cells[0] == "TOA5" and len(lines) > 3:
        # Campbell's loggers: the station, the names, the units, and how each value was averaged.
        units = ("" if cell in ("TS", "RN") else _text(cell) for cell in lines[2].cells)
        pairs = zip_longest(map(_text, lines[1].cells), units, fillvalue="")
        start = 4 if _is_wordy(lines[3]) else 3
        return [_with_unit(name.removesuffix("_Avg"), unit) for name, unit in pairs], start
    skipped = _preamble_length(lines[:_SEARCHED_LINES])
    header = _header(lines[skipped : skipped + _SEARCHED_LINES])
    return (header[0], skipped + header[1]) if header else None


def _preamble_length(lines: Sequence[Line]) -> int:
    """A preamble may hold small tables, of channels or of a site. The data have most numbers."""
    starts = [i for i in range(len(lines) - 1) if _heads_numbers(lines[i], lines[i + 1])]
    if not starts:
        return 0
    numbers = {
        start: sum(_numbers_of_data(line) for line in lines[start + 1 : end])
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    }
    at = max(starts, key=lambda start: (numbers[start], start))
    at -= at > 0 and _holds_units(lines[at])
    at = _first_alike(lines, at)
    return 0 if all(map(_is_wordy, lines[:at])) else at


def _heads_numbers(line: Line, below: Line) -> bool:
    """Unlike a row that lacks its readings, a header has a word above every cell."""
    texts = [_text(cell) for cell in line.cells]
    worded = _is_wordy(line) and not any(t in _NO_UNIT or _FAILED.fullmatch(t) for t in texts[1:])
    fits = len(texts) >= max(len(below.cells), 2)
    return (worded or _holds_units(line)) and fits and not _is_wordy(below)


def _numbers_of_data(line: Line) -> int:
    count = sum(map(_is_number, line.cells))
    return count if 2 * count >= _width(line) else 0


def _first_alike(lines: Sequence[Line], at: int) -> int:
    """An earlier table with half of a header's names holds data too, and is not to be skipped."""
    names, width = _names(lines[at]), _width(lines[at])
    for i, line in enumerate(lines[:at]):
        if _width(line) == width and _is_wordy(line):
            shared = len(names & _names(line)) / len(names)
            if shared == 1 or (shared >= 0.5 and not _is_wordy(lines[i + 1])):
                return i
    return at


def _names(line: Line) -> set[str]:
    return {split_heading(_text(cell)).name for cell in line.cells}


def _header(top: Sequence[Line]) -> tuple[list[Heading], int] | None:
    uncommented = [line for line in top if not str(line.cells[0]).startswith("# ")]
    widths = Counter(map(_width, uncommented or top))
    usual = max(widths, key=lambda width: (widths[width], width))
    least = usual - 1 if usual > 2 else usual  # an index column may have no heading
    wide = [i for i, line in enumerate(top) if _width(line) >= least]
    above_numbers = [
        i for i in wide if i + 1 < len(top) and _is_wordy(top[i]) and not _is_wordy(top[i + 1])
    ]
    # Further down, a row of NaN is one that lacks its readings.
    above_numbers[1:] = [i for i in above_numbers[1:] if not _has_failed(top[i])]
    if above_numbers:
        # Notes such as "Rig, A" come before the header, and are no wider than it.
        chosen = max(above_numbers, key=lambda i: (_width(top[i]), i))
        while chosen - 1 in wide and _is_wordy(top[chosen - 1]) and _is_data(top, chosen):
            chosen -= 1
        at = _first_alike(top, chosen)
    elif all(map(_is_number, top[wide[0]].cells)):
        return None
    else:
        at = wide[0]
    if at > 0 and _holds_units(top[at]) and _width(top[at - 1]) >= _width(top[at]):
        at -= 1
    headings = [split_heading(_text(cell)) for cell in top[at].cells]
    if at + 1 < len(top) and _holds_units(top[at + 1]):
        units = (_text(cell).strip("[]") for cell in top[at + 1].cells)
        pairs = zip_longest(top[at].cells, units, fillvalue="")
        return [_with_unit(_text(cell), unit) for cell, unit in pairs], at + 2
    return headings, at + 1


def _is_data(lines: Sequence[Line], at: int) -> bool:
    """Whether a line without a number is a row that lacks its reading, under the true header."""
    line = lines[at]
    if _width(line) < _width(lines[at - 1]) or _has_failed(line):
        return True
    below = (other.cells for other in lines[at + 1 :] if not _is_wordy(other))
    return any(a == b != "" for cells in below for a, b in zip(line.cells, cells, strict=False))


def _has_failed(line: Line) -> bool:
    return any(_FAILED.fullmatch(_text(cell)) for cell in line.cells)


def _with_unit(title: str, unit: str) -> Heading:
    bare = unit[1:-1] if unit.startswith("(") and unit.endswith(")") else unit
    own = split_heading(title)
    return own if bare in (*_NO_UNIT, own.unit) else split_heading(f"{title} [{bare}]")


def _holds_units(line: Line) -> bool:
    pattern = rf"\[.*\]|\(.*\)|{_BARE_UNIT}|[CFms]|[-–—#]|units?|"
    return all(re.fullmatch(pattern, str(cell), re.IGNORECASE) for cell in line.cells)


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:g}"


def _width(line: Line) -> int:
    return sum(cell != "" for cell in line.cells)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_NUMBER_START.match(cell))


def _is_wordy(line: Line) -> bool:
    return not any(map(_is_number, line.cells))

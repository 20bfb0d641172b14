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
_FAILED = re.compile(r"nan|n/a|-?inf|#[A-Z/0]+[!?]", re.IGNORECASE)
_NUMBER_START = re.compile(r"'?[-+−–]?[.,]?\d")


class Heading(NamedTuple):
    """`title` is as the user wrote it. `name` is for comparing: see `plain_name`."""

    title: str
    name: str
    unit: str | None


def plain_name(text: str) -> str:
    """Lower case, with underscores between words. The dots of a case file's key are kept."""
    text = text.replace("Δ", "d").replace("∆", "d").casefold()
    return re.sub(r"_*\._*", ".", re.sub(r"[^\w.#]+", "_", text)).strip("_.")


def split_heading(title: str) -> Heading:
    """Read `Flow [l/min]`, `Flow (l/min)`, `flow, l/min`, `Flow in l/min` or `flow_l_min`."""
    text = title.removeprefix("# ")[:_LONGEST_HEADING]
    name, unit = text, ""
    if match := _BRACKETED.fullmatch(text):
        name, unit = match[1], (match[2] or match[3] or "").strip()
    elif match := _SPELLED_OUT.fullmatch(text):
        name, unit = match[1], f"{match[2]}/{match[3]}".lower()
    elif match := _TRAILING.fullmatch(text):
        name, unit = match[1], match[2]
    elif (words := text.rpartition("_"))[0] and words[2].lower() in _SUFFIXES and len(words[0]) > 2:
        name, unit = words[0], _SUFFIXES[words[2].lower()]
    return Heading(title, plain_name(name), None if unit in _NO_UNIT else unit)


def find_header(lines: Sequence[Line]) -> tuple[list[Heading], int] | None:
    """The headings, and the place in `lines` where the data start."""
    top = lines[:_SEARCHED_LINES]
    uncommented = [line for line in top if not str(line.cells[0]).startswith("# ")]
    widths = Counter(map(_width, uncommented or top))
    usual = max(widths, key=lambda width: (widths[width], width))
    least = usual - 1 if usual > 2 else usual  # an index column may have no heading
    wide = [i for i, line in enumerate(top) if _width(line) >= least]
    above_numbers = [
        i for i in wide if i + 1 < len(top) and _is_wordy(top[i]) and not _is_wordy(top[i + 1])
    ]
    if above_numbers:
        # Notes such as "Rig, A" come before the header, and are no wider than it.
        chosen = max(above_numbers, key=lambda i: (_width(top[i]), i))
        while chosen - 1 in wide and _is_wordy(top[chosen - 1]) and _is_data(top, chosen):
            chosen -= 1
        at = next(i for i in wide if top[i].cells == top[chosen].cells)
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
    if _width(line) < _width(lines[at - 1]) or any(map(_FAILED.fullmatch, map(_text, line.cells))):
        return True
    below = (other.cells for other in lines[at + 1 :] if not _is_wordy(other))
    return any(a == b != "" for cells in below for a, b in zip(line.cells, cells, strict=False))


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

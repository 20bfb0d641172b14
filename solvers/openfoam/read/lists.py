"""The long lists of numbers in OpenFOAM's files, as text or in binary, read at numpy's speed.

Each reader takes the file's bytes and a position, and returns the list and the position after it.
"""

import re
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hxflow.geometry.mesh.ragged import Ragged

COMPONENTS = {"label": 1, "bool": 1, "scalar": 1, "sphericalTensor": 1, "vector2D": 2, "vector": 3}
COMPONENTS |= {"symmTensor": 6, "tensor": 9}
GAP = rb"(?:\s+|//[^\n]*|/\*.*?\*/)*+"

_OPENING = re.compile(GAP + rb"(\d{0,18})" + GAP + rb"([({]?)", re.DOTALL)
_NESTED = re.compile(GAP + rb"\d*\s*\(", re.DOTALL)
_NESTED_END = re.compile(rb"\)" + GAP + rb"\)", re.DOTALL)
_BINARY_END = re.compile(rb"\)(?:[\s;]|\Z)")
_COMMENT = re.compile(rb"//[^\n]*|/\*.*?\*/", re.DOTALL)
_NO_PARENTHESES = bytes.maketrans(b"()", b"  ")


class Malformed(Exception):
    """What is wrong with a file, as a clause."""


class Widths(NamedTuple):
    """The bytes in a binary label and in a binary scalar, and their order."""

    label: int = 4
    scalar: int = 8
    order: str = "<"

    def of(self, element: str) -> str:
        kind = {"bool": "u1", "label": f"i{self.label}"}.get(element, f"f{self.scalar}")
        return self.order + kind


def possible_widths(arch: str) -> list[Widths]:
    """Those that a header's `arch` states. openfoam.org states none, so each must be tried."""
    stated = re.fullmatch(r"(LSB|MSB);label=(32|64);scalar=(32|64)", arch)
    if stated:
        return [Widths(int(stated[2]) // 8, int(stated[3]) // 8, "<>"[stated[1] == "MSB"])]
    return [Widths(label, scalar) for scalar in (8, 4) for label in (4, 8)]


def numbers(data: bytes, at: int, element: str, binary: Widths | None) -> tuple[NDArray[Any], int]:
    """`3(1 2 3)`, `3{1}` or the same in binary. A vector's components make a row."""
    count, bracket, at = _opening(data, at)
    width = COMPONENTS[element]
    kind = np.int64 if element in ("label", "bool") else np.float64
    shape = (width,) if width > 1 else ()
    if not bracket:
        return np.empty((0, *shape), kind), at
    if bracket == b"{":
        stop = _require_position(data.find(b"}", at))
        one = _parsed(data[at:stop], kind)
        if len(one) != width or count is None:
            raise Malformed("a list of equal values does not hold one value")
        return np.broadcast_to(one.reshape(shape), (count, *shape)), stop + 1
    if binary and count:
        stored = np.dtype(binary.of(element))
        stop = at + count * width * stored.itemsize
        if not _BINARY_END.match(data, stop):
            raise Malformed(f"it does not hold the {count:,} binary values that it announces")
        values = np.frombuffer(data, stored, count * width, at)
    else:
        stop = _closing(data, at)
        values = _parsed(data[at:stop], kind)
        if len(values) % width or count not in (None, len(values) // width):
            raise Malformed(f"a list holds {len(values) // width:,} values, and announces {count}")
    return values.reshape(-1, *shape), stop + 1


def faces(data: bytes, at: int, binary: Widths | None, compact: bool) -> tuple[Ragged, int]:
    """Each face's corners: `2(3(0 1 2) 3(2 1 3))`, or compactly as offsets and then corners."""
    count, _, inside = _opening(data, at)
    if compact and (binary or not _NESTED.match(data, inside)):
        offsets, at = numbers(data, at, "label", binary)
        corners, at = numbers(data, at, "label", binary)
        return Ragged(offsets if len(offsets) else np.zeros(1, np.int32), corners), at
    if not count:
        return Ragged(np.zeros(1, np.int32), np.empty(0, np.int32)), numbers(
            data, at, "label", None
        )[1]
    if binary:
        lists = []
        for _ in range(count):
            corners, inside = numbers(data, inside, "label", binary)
            lists.append(corners)
        offsets = np.cumsum([0, *map(len, lists)])
        return Ragged(offsets, np.concatenate(lists)), _require_position(
            data.find(b")", inside)
        ) + 1
    stop = _closing(data, inside)
    # With each face closed by -1, the stream reads: size, corners, -1, size, corners, -1.
    stream = _parsed(_uncommented(data[inside:stop]).replace(b")", b" -1 "), np.int64)
    ends = np.flatnonzero(stream < 0)
    starts = np.concatenate([[0], ends[:-1] + 1])
    if len(ends) != count or (stream[starts] != ends - starts - 1).any():
        raise Malformed(f"it does not hold the {count:,} faces that it announces")
    kept = np.ones(len(stream), dtype=bool)
    kept[starts] = kept[ends] = False
    return Ragged(np.concatenate([[0], np.cumsum(stream[starts])]), stream[kept]), stop + 1


def skip_binary(data: bytes, at: int, binary: Widths) -> int:
    """Pass a binary list that does not name its element, as some boundary conditions write."""
    count, _, at = _opening(data, at)
    for size in (*(n * binary.scalar for n in (1, 2, 3, 4, 6, 9)), binary.label, 1):
        if data.startswith(b");", stop := at + (count or 0) * size):
            return stop + 1
    raise Malformed("a binary list has no end")


def _opening(data: bytes, at: int) -> tuple[int | None, bytes, int]:
    match = _OPENING.match(data, at)
    assert match is not None
    count = int(match[1]) if match[1] else None
    if not match[2] and count != 0:
        raise Malformed("a list of numbers is missing")
    return count, match[2], match.end()


def _closing(data: bytes, at: int) -> int:
    if not _NESTED.match(data, at):
        return _require_position(data.find(b")", at))
    end = _NESTED_END.search(data, at)
    return _require_position(end.end() - 1 if end else -1)


def _require_position(position: int) -> int:
    if position < 0:
        raise Malformed("it ends in the middle of a list")
    return position


def _uncommented(text: bytes) -> bytes:
    return _COMMENT.sub(b" ", text) if b"/" in text else text


def _parsed(text: bytes, kind: type[np.number[Any]]) -> NDArray[Any]:
    text = _uncommented(text).translate(_NO_PARENTHESES)
    if not text or text.isspace():  # numpy reads blank text as one number
        return np.empty(0, kind)
    try:
        with warnings.catch_warnings(action="error"):  # numpy before 2.3 only warns
            return np.fromstring(text, dtype=kind, sep=" ")
    except (ValueError, DeprecationWarning):
        raise Malformed("a list of numbers holds something else") from None

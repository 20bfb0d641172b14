"""Write OpenFOAM's files: dictionaries as text, with any large list in binary.

A mapping becomes a sub-dictionary, a list is put in parentheses, a tuple is a run of words, and a
string is written as it is. foamlib could write the plain dictionaries, but the few lines here also
give the mesh files and the directives, and keep one set of types for writing and reading.
"""

import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hxflow.arrays import Ints
from hxflow.files import written_whole
from hxflow.solvers.openfoam.write.entries import Entries

_ARCH = f'"{"LSB" if sys.byteorder == "little" else "MSB"};label=32;scalar=64"'
_INDENT = "    "


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """A different plain word for each name, so that no name is read as a macro or a pattern."""
    safe: dict[str, str] = {}
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        word = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:60]
        if not word[:1].isalpha():
            word = f"part_{word}"
        while word in safe.values():
            word += "_"
        safe[name] = word
    return safe


def field_value(value: Any, *, vector: bool = False) -> tuple[Any, ...]:
    """One value for all cells or faces, or an array with a value for each."""
    array = np.asarray(value, dtype=np.float64)
    if array.ndim == vector:
        return ("uniform", array.tolist())
    if len(array) and (array == array[0]).all():
        return ("uniform", array[0].tolist())
    return ("nonuniform", array)


def condition(kind: str, value: Any, *, vector: bool = False, **entries: Any) -> Entries:
    """A boundary condition that has a value."""
    return {"type": kind, **entries, "value": field_value(value, vector=vector)}


def write_dictionary(
    path: Path, entries: Mapping[str, Any], *, kind: str = "dictionary", comment: str = ""
) -> None:
    remark = "".join(f"// {line}\n" for line in comment.splitlines()) + "\n" * bool(comment)
    _write(path, kind, [remark, *_entries(entries, 0)])


def as_text(entries: Mapping[str, Any]) -> str:
    """Entries without a header, for a file that others include."""
    return "".join(map(str, _entries(entries, 0)))


def write_lists(path: Path, kind: str, *lists: NDArray[Any]) -> None:
    """A mesh file that holds only numbers."""
    _write(path, kind, [piece for array in lists for piece in (*_binary(array), "\n")])


def write_text_list(path: Path, kind: str, labels: Ints, offsets: Ints | None = None) -> None:
    """Labels as text, which a build of any label size reads. `offsets` part them into faces."""
    if offsets is None:
        count, pattern = len(labels), "%d\n" * len(labels)
    else:
        sizes = np.diff(offsets).tolist()
        lines = {size: f"{size}({' '.join(['%d'] * size)})\n" for size in set(sizes)}
        count, pattern = len(sizes), "".join(lines[size] for size in sizes)
    _write(path, kind, [f"{count}\n(\n", pattern % tuple(labels.tolist()), ")\n"])


def write_named_list(path: Path, kind: str, items: Mapping[str, Entries]) -> None:
    """A mesh's list of patches or of zones."""
    _write(path, kind, [f"{len(items)}\n(\n", *_entries(items, 1), ")\n"])


def _write(path: Path, kind: str, body: list[str | bytes]) -> None:
    binary = any(isinstance(piece, bytes) for piece in body)
    header = {"version": "2.0", "format": "binary" if binary else "ascii"}
    header |= {"arch": _ARCH} if binary else {}
    header |= {"class": kind, "object": path.name}
    with written_whole(path) as scratch, scratch.open("wb") as stream:
        for piece in (*_entries({"FoamFile": header}, 0), *body):
            stream.write(piece.encode() if isinstance(piece, str) else piece)


def _entries(entries: Mapping[str, Any], depth: int) -> Iterator[str | bytes]:
    indent = _INDENT * depth
    for key, value in entries.items():
        if isinstance(value, Mapping):
            yield f"{indent}{key}\n{indent}{{\n"
            yield from _entries(value, depth + 1)
            yield f"{indent}}}\n"
        else:
            yield f"{indent}{key:<15} "
            yield from _value(value)
            yield "\n" if key.startswith("#") else ";\n"
        if depth == 0 and (isinstance(value, Mapping) or key == "internalField"):
            yield "\n"


def _value(value: Any) -> Iterator[str | bytes]:
    if isinstance(value, np.ndarray):
        element = "label" if value.dtype.kind == "i" else "vector" if value.ndim == 2 else "scalar"
        yield f"List<{element}> "
        yield from _binary(value)
    elif isinstance(value, tuple | list):
        yield "(" if isinstance(value, list) else ""
        for i, item in enumerate(value):
            yield " " if i else ""
            yield from _value(item)
        yield ")" if isinstance(value, list) else ""
    elif isinstance(value, bool):
        yield "yes" if value else "no"
    else:
        yield f"{value:.15g}" if isinstance(value, float) else str(value)


def _binary(array: NDArray[Any]) -> tuple[str | bytes, ...]:
    if not len(array):
        return ("0", b"")
    data = np.ascontiguousarray(array, dtype=np.int32 if array.dtype.kind in "iu" else np.float64)
    return (f"{len(array)}\n(", data.tobytes(), ")")

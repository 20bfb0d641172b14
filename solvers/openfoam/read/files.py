"""Read one of OpenFOAM's files: text or binary, gzipped or not, plain or collated."""

import codecs
import gzip
import re
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hxflow.errors import InputError
from hxflow.solvers.openfoam.read.lists import GAP, Malformed, Widths, possible_widths
from hxflow.solvers.openfoam.read.syntax import Parser
from hxflow.solvers.openfoam.write.entries import Entries, word

MOST_BYTES = 4 * 10**9  # in one file, once unpacked
MOST_INCLUDES = 200

_BLOCK = re.compile(GAP + rb"(?:processor\d+\s+List<char>\s+)?(\d{1,18})\s*(\(?)", re.DOTALL)
_END = re.compile(rb";?" + GAP, re.DOTALL)
_VERSION = re.compile(rb"Version:\s+v?([\w.+-]+)")


@dataclass(frozen=True, eq=False)
class File:
    """`contents` are the lists outside any entry. `version` is the release named in the banner."""

    path: Path
    kind: str
    entries: Entries
    contents: list[Any]
    version: str

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.path} {fault}")


def stored(path: Path) -> Path | None:
    """The file itself, or its gzipped form, if either exists."""
    return next((p for p in (path, path.with_name(f"{path.name}.gz")) if p.is_file()), None)


def read_dictionary(path: Path, case: Path | None = None) -> Entries:
    """A file's entries. `case` is what `$FOAM_CASE` stands for in an `#include`."""
    return read_files(path, case)[0].entries


def read_files(path: Path, case: Path | None = None) -> list[File]:
    """The one file, or that of each processor if it is collated."""
    path = stored(path) or path
    data, case = _bytes(path), case or path.parent.parent
    banner = _VERSION.search(data, 0, 1000)
    version = banner[1].decode(errors="replace") if banner else ""
    try:
        header, start = _header(data)
        if word(header, "class") != "decomposedBlockData":
            return [_parse(data, start, header, _Includes(path, case), version)]
        header |= {key[5:]: value for key, value in header.items() if key.startswith("data.")}
        files = []
        for block in _blocks(data, start):
            own, start = _header(block)  # only the first block has one
            header |= own
            files.append(_parse(block, start, header, _Includes(path, case), version))
        return files
    except (Malformed, RecursionError) as error:
        fault = error if isinstance(error, Malformed) else "it is nested too deeply"
        raise _damaged(path, str(fault)) from None


class _Includes:
    """Reads the files that `#include` names into the dictionary that names them."""

    def __init__(self, path: Path, case: Path) -> None:
        self.path, self.case, self.count = path, case, 0
        self.folders = [path.parent]

    def __call__(self, name: str, optional: bool, scopes: list[Entries]) -> None:
        self.count += 1
        if self.count > MOST_INCLUDES or len(self.folders) > 20:
            raise Malformed("its includes go round in a circle, or are too many")
        name = re.sub(r"^<(constant|system)>", r"<case>/\1", name)
        within = re.match(r"(?:<case>|\$FOAM_CASE|\$\{FOAM_CASE\})/*", name)
        named = self.case / name[within.end() :] if within else self.folders[-1] / name
        if included := stored(named):
            self.folders.append(included.parent)
            parser = Parser(_bytes(included), self)
            try:
                parser.header()
                parser.entries(scopes)
            except Malformed as error:
                raise _damaged(included, str(error)) from None
            self.folders.pop()
        elif not optional:
            raise InputError(f"{self.path} includes {name}, which is missing. Restore that file.")


def _header(data: bytes) -> tuple[Entries, int]:
    parser = Parser(data, lambda *_: None)
    return parser.header(), parser.at


def _parse(data: bytes, start: int, header: Entries, includes: _Includes, version: str) -> File:
    kind, faults = word(header, "class"), []
    options: list[Widths | None] = [None]
    if word(header, "format") == "binary":
        options = [*possible_widths(word(header, "arch"))]
    for widths in options:
        parser = Parser(data, includes, widths, kind)
        parser.at = start
        entries: Entries = {}
        try:
            parser.entries([entries])
        except Malformed as error:
            line = data.count(b"\n", 0, parser.at) + 1
            faults.append(str(error) if widths else f"{error} (line {line})")
        else:
            return File(includes.path, kind, entries, parser.contents, version)
    raise Malformed(faults[0])


def _blocks(data: bytes, at: int) -> list[bytes]:
    blocks: list[bytes] = []
    while match := _BLOCK.match(data, at):
        at = match.end() + int(match[1])
        if (match[2] or int(match[1])) and data[at : at + 1] != b")":
            raise Malformed(f"it ends within the data of processor {len(blocks)}")
        blocks.append(data[match.end() : at])
        gap = _END.match(data, at + len(match[2]))
        assert gap is not None
        at = gap.end()
    if at < len(data) or not blocks:
        raise Malformed(f"the data of processor {len(blocks)} are missing")
    return blocks


def _bytes(path: Path) -> bytes:
    pieces, size = [], 0
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as stream:
            size = path.stat().st_size
            while size <= MOST_BYTES and (piece := stream.read(1 << 24)):
                pieces.append(piece)
                size = max(size, sum(map(len, pieces)))
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise _damaged(path, "it cannot be unpacked") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if size > MOST_BYTES:
        raise InputError(f"{path} holds over {MOST_BYTES / 1e9:g} GB, the limit for one file.")
    return b"".join(pieces).removeprefix(codecs.BOM_UTF8)


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(f"{path} is truncated or damaged: {fault}. Copy or write it again.")

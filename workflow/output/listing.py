"""The list of what hxflow has published in a folder, and for which case."""

import dataclasses
import json
import os
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

from hxflow.files import write_text
from hxflow.workflow.jobs import layout

_PAGE = rb'(?s).*<meta name="generator" content="hxflow '
_RESULTS = rb"case,point,method,part,quantity,value,unit,"
# How each of hxflow's files begins, in every release.
_BEGINNINGS = {
    layout.REPORT: _PAGE,
    layout.MESH_REPORT: _PAGE,
    layout.RESULTS: _RESULTS,
    layout.COMPARISON: _RESULTS,
    layout.RECORD: rb'\{\s*"format": \d+,\s*"units": "SI, with temperatures in kelvin',
    layout.POINTS: rb"point,.*\bnote\b",
    layout.RUNS: rb"point,method,part,grid,run,mesh",
    layout.GRIDS: rb"case,point,method,part,quantity,unit,cells_1",
}


class Origin(NamedTuple):
    """Where a case is, in full and from its results folder, and a digest of all that it says."""

    path: str
    relative: str
    content: str = ""

    @classmethod
    def of(cls, case: Path, folder: Path, content: str = "") -> Self:
        path = case.resolve()
        return cls(str(path), os.path.relpath(path, folder.resolve()), content)

    def is_in_place_of(self, other: "Origin") -> bool:
        """It may have been edited, or moved together with its results."""
        return self.path == other.path or self.relative == other.relative

    def is_same_case(self, other: "Origin") -> bool:
        return self.is_in_place_of(other) or (self.content == other.content != "")


@dataclass(frozen=True)
class Listing:
    """`files` are the checksums of what was last published, by name.

    `older` are those of hxflow's earlier files that may still be there. `withheld` are names that
    the user's own files had. `meshes` are those that a page of `hxflow mesh` shows. A listing is
    `guessed` from how the files begin, where the list was lost. Release 0.2.0 kept no `origin`.
    """

    files: Mapping[str, str] = field(default_factory=dict)
    older: Mapping[str, str] = field(default_factory=dict)
    withheld: Sequence[str] = ()
    origin: Origin | None = None
    meshes: Sequence[str] = ()
    guessed: bool = False

    @classmethod
    def load(cls, folder: Path, place: str) -> Self:
        """`place` is the list's name in `folder`."""
        with suppress(OSError, ValueError, TypeError, AttributeError):
            data = json.loads((folder / place).read_bytes())
            if "files" in data:
                listing = cls(**data | {"origin": data.get("origin") and Origin(*data["origin"])})
            else:
                listing = cls(data)
            if listing.files and all(map(layout.is_inside, (*listing.files, *listing.older))):
                return listing
        pages = {layout.MESH_REPORT}
        names = pages if place == layout.PUBLISHED_MESH else _BEGINNINGS.keys() - pages
        known = {name for name in names if _begins_as_ours(folder, name)}
        if known <= {layout.POINTS}:  # a user's table of points may well begin in the same way
            return cls()
        known |= {n for n in names if (folder / n).is_file() and not (folder / n).stat().st_size}
        return cls(dict.fromkeys(known, ""), guessed=True)

    def save(self, path: Path) -> None:
        write_text(path, json.dumps(dataclasses.asdict(self)))

    def is_intact(self, name: str, checksum: str) -> bool:
        return bool(checksum) and checksum in (self.files.get(name), self.older.get(name))

    def users_own(self, folder: Path, names: Collection[str]) -> list[str]:
        """Those of `names` that are taken by files that hxflow did not write."""
        ours = {*self.files, *self.older, *(set(names) - set(_BEGINNINGS) if self.guessed else ())}
        return sorted(name for name in names if name not in ours and os.path.lexists(folder / name))


def _begins_as_ours(folder: Path, name: str) -> bool:
    if not (folder / name).is_file():
        return False
    with (folder / name).open("rb") as stream:
        return bool(re.match(_BEGINNINGS[name], stream.read(20_000)))

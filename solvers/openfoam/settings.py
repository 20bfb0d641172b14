"""How OpenFOAM is found and used."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, Literal, NamedTuple

from hxflow.errors import InputError

Line = Literal["openfoam.com", "openfoam.org"]

OLDEST = {"openfoam.com": 1912, "openfoam.org": 12}

_FILE = re.compile(r"(0|constant|system)/\w+|heat/(0|constant|system)(/\w+){1,2}")
_MANAGED = {"startFrom", "stopAt", "endTime", "deltaT", "writeControl", "writeInterval"}
# Whatever would end an entry, start a comment or a directive, or leave a quotation open.
_NOT_A_VALUE = re.compile(r"[;{}#\\\x00-\x1f]|//|/\*|^\s*$")


class Release(NamedTuple):
    """The two lines of OpenFOAM differ in their programs and in some dictionaries."""

    line: Line
    number: int

    def __str__(self) -> str:
        return f"{self.number} ({self.line})"

    @property
    def is_org(self) -> bool:
        return self.line == "openfoam.org"


@dataclass(frozen=True)
class Settings:
    """`prefix` is shell text put before each command, such as `module load openfoam &&`.

    `version` is the release to write for: `v2412` is openfoam.com's, and `12` openfoam.org's. By
    default it is the installed one.

    `launcher` starts a parallel run, and is followed by `-n` and the number of ranks.

    `overrides` maps a file of the case to entries that are merged into it, at any depth. An entry
    of None is removed.
    """

    prefix: str = ""
    version: str | None = None
    launcher: str = "mpirun"
    overrides: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _ = self.release
        for name, entries in self.overrides.items():
            if not _FILE.fullmatch(name):
                raise _bad_override(name, "is no file of a case, such as system/fvSolution")
            _check_entry(name, entries)
            if name.endswith("controlDict") and (taken := sorted(_MANAGED.intersection(entries))):
                raise _bad_override(
                    name,
                    f"sets {', '.join(taken)}, which hxflow needs to follow the run. "
                    "Use cfd.max_iterations and cfd.tolerance to say when it stops",
                )

    @property
    def release(self) -> Release | None:
        if self.version is None:
            return None
        match = re.fullmatch(r"(?:openfoam)?[- ]?v?(\d\d|\d\d(?:06|12))", self.version.lower())
        if match:
            release = Release("openfoam.com" if match[1][2:] else "openfoam.org", int(match[1]))
            if release.number >= OLDEST[release.line]:
                return release
        raise InputError(
            f"hxflow cannot write for OpenFOAM {self.version!r}. Name a release of openfoam.com "
            "from v1912, such as v2412, or of openfoam.org from 12.",
            key="cfd.openfoam.version",
        )

    def overridden(self, files: Mapping[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        """The dictionaries of a case, by file, with the overrides merged in."""
        for name in self.overrides:
            if name not in files:
                near = get_close_matches(name, files, n=1, cutoff=0.8)
                known = f"Did you mean {near[0]}?" if near else f"It has: {', '.join(files)}."
                raise _bad_override(name, f"is not a file of this case. {known}".rstrip("."))
        return {name: _merged(files[name], self.overrides.get(name, {})) for name in files}


DEFAULTS = Settings()


def _merged(entries: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(entries)
    for key, change in changes.items():
        if change is None:
            merged.pop(key, None)
        elif isinstance(change, Mapping):
            old = merged.get(key)
            merged[key] = _merged(old if isinstance(old, Mapping) else {}, change)
        else:
            merged[key] = change
    # What a dictionary includes at its end must still have the last word.
    if "#includeIfPresent" in merged:
        merged["#includeIfPresent"] = merged.pop("#includeIfPresent")
    return merged


def _check_entry(place: str, value: Any) -> None:
    if isinstance(value, Mapping):
        for key, item in value.items():
            if not re.fullmatch(r'[A-Za-z_]\S*|"\S+"', str(key)) or not _is_value(str(key)):
                raise _bad_override(place, f"has {key!r}, which is not a keyword")
            _check_entry(f"{place} {key}", item)
    elif isinstance(value, list):
        for item in value:
            _check_entry(place, "" if item is None or isinstance(item, Mapping) else item)
    elif value is not None and not _is_value(str(value)):
        raise _bad_override(
            place,
            f"is {value!r}, which is not one value. Leave out semicolons, comments and directives, "
            "close every bracket, and write a sub-dictionary as a mapping",
        )


def _is_value(text: str) -> bool:
    closed = text.count("(") == text.count(")") and text.count('"') % 2 == 0
    return closed and not _NOT_A_VALUE.search(text)


def _bad_override(place: str, fault: str) -> InputError:
    end = "" if fault.endswith("?") else "."
    return InputError(f"The override {place} {fault}{end}", key="cfd.openfoam.overrides")

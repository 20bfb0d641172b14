"""Reading a case file, and saying where in it a fault lies."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from hxflow.errors import InputError
from hxflow.workflow.case.document import MAX_BYTES, MAX_DEPTH, Cited, Document
from hxflow.workflow.case.encoding import read_text
from hxflow.workflow.case.schema import Case
from hxflow.workflow.case.suggestions import elsewhere
from hxflow.workflow.kinds import kind_named, names
from hxflow.workflow.kinds.base import Kind

_MOST_FAULTS = 8
_MOST_DOTTED = 200  # more than any kind has keys, so the rest are rejected as unknown


class PlacedError(InputError):
    """An input error whose message already names its file, line and key."""


@dataclass(frozen=True)
class Source:
    """A case file that has been parsed. If it was `edited`, `written` is the file's own case."""

    path: Path
    document: Document
    written: Case | None = None

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def kind(self) -> Kind[Any]:
        with self.placing():
            data = self.document.data
            if not isinstance(data, dict) or _spelt("kind", data) not in data:
                raise InputError(
                    f"a case file needs a line such as `kind: plate`. The kinds are: "
                    f"{', '.join(names())}. `hxflow new KIND` prints a case to start from."
                )
            if (version := data.get(_spelt("format", data), 1)) not in (1, "1"):
                raise InputError(
                    f"this hxflow reads format 1, and {version} was given. A higher format needs "
                    "a newer hxflow.",
                    key="format",
                )
            return kind_named(data[_spelt("kind", data)])

    @cached_property
    def case(self) -> Case:
        """The case as written, whatever it sweeps or optimises."""
        case = self._validated(self.document.data, {}, {})
        return case.varied_from(self.written) if self.written else case

    def with_inputs(self, inputs: Mapping[str, Any], section: str) -> Case:
        """One point of a study: the case with the values typed under `section` put in."""
        data = self.document.data
        data = {key: data[key] for key in data if key.lower() not in ("sweep", "optimise")}
        origins = {key.lower(): self._origin_of(key, section) for key in inputs}
        for key, value in inputs.items():
            with self.placing(origins[key.lower()]):
                if key.lower().partition(".")[0] in ("sweep", "optimise", "kind", "measured"):
                    raise InputError("this cannot be varied. Use one case file for each.")
                data = _replaced(data, key.split("."), value)
        cited = {k.lower(): value.place for k, value in inputs.items() if isinstance(value, Cited)}
        return self._validated(data, origins, cited).varied_from(self.case)

    def edited(self, inputs: Mapping[str, Any]) -> "Source":
        """The same file, as if these values were typed under their dotted keys."""
        document = copy.copy(self.document)
        for key, value in inputs.items():
            with self.placing(key):
                document.data = _replaced(document.data, key.split("."), value)
        return Source(self.path, document, self.case)

    def typed(self, key: str) -> Any:
        """The value of a dotted key as the file gives it, or None."""
        data = self.document.data
        for step in key.split("."):
            if isinstance(data, list) and step.isdecimal() and 1 <= int(step) <= len(data):
                data = data[int(step) - 1]
            else:
                data = data.get(_spelt(step, data)) if isinstance(data, dict) else None
        return data

    @contextmanager
    def placing(self, key: str | None = None) -> Iterator[None]:
        """Put the file, line and key before any InputError. `key` is for one that has none."""
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            key = error.key or key
            raise PlacedError(f"{self.document.place(key)}: {error}", key=key) from error

    def _origin_of(self, key: str, section: str) -> str:
        nested = (f"{section}.{inner}.{key}" for inner in ("paired", "vary"))
        return next((k for k in nested if k.lower() in self.document.lines), f"{section}.{key}")

    def _validated(self, data: Any, origins: Mapping[str, str], cited: Mapping[str, str]) -> Case:
        """By the keys that a study has set: their keys in this file, and their places in tables."""

        def place(key: str) -> str:
            if (cell := _origin(key, cited)) != key:
                return f"{self.document.place('sweep.table')}: {cell}"
            return self.document.place(_origin(key, origins))

        schema = self.kind.schema
        try:
            case: Case = schema.model_validate(data, context={"folder": self.path.parent})
            return case
        except InputError as error:
            key = error.key or ""
            where = place(key) if key.lower() in cited else self.document.place(key)
            raise PlacedError(f"{where}: {error}", key=error.key) from error
        except ValidationError as error:
            # A list whose only entry is wrong is also reported as too short.
            own = [details for details in error.errors() if details["type"] != "too_short"]
            first = (own or error.errors())[:_MOST_FAULTS]
            faults = [_fault(details, data, schema) for details in first]
            lines = [f"{place(key)}: {text}" for key, text in faults]
            raise PlacedError("\n".join(lines), key=faults[0][0]) from None


def read_case(path: Path) -> Source:
    """Parse a case file and validate it against its kind's schema."""
    source = Source(path.absolute(), Document(path.name, read_text(path, limit=MAX_BYTES)))
    _unfold(source)
    _ = source.case
    return source


def _unfold(source: Source) -> None:
    """Move a line such as `cfd.grid_study: true` into its section, as messages name keys so."""
    data = source.document.data
    dotted = [key for key in data if "." in key] if isinstance(data, dict) else []
    for key in dotted[:_MOST_DOTTED]:
        value = data.pop(key)
        with source.placing(key):
            if key.count(".") >= MAX_DEPTH:
                raise InputError(f"the nesting is deeper than the limit of {MAX_DEPTH}.")
            if source.typed(key) is not None:
                raise InputError("this is a duplicate of a key in its section. Keep one.")
            data |= _replaced(data, key.split("."), value)


def case_files(places: list[Path]) -> list[Path]:
    """The files named, and the YAML files in the folders named."""
    files: dict[str, Path] = {}
    for place in places:
        entries = sorted(place.glob("[!.]*")) if place.is_dir() else [place]
        entries = [p for p in entries if p == place or p.suffix.lower() in (".yaml", ".yml")]
        if not entries:
            raise InputError(f"{place} holds no case file (*.yaml).")
        for path in entries:
            if not path.stem.strip("."):
                raise InputError(f"{path} needs a name before its suffix, to name its results.")
            if files.setdefault(path.stem.casefold(), path).resolve() != path.resolve():
                raise InputError(
                    f"{files[path.stem.casefold()]} and {path} would write the same results "
                    "folder. Rename one."
                )
    return list(files.values())


def _spelt(key: str, mapping: Mapping[str, Any]) -> str:
    """The mapping's own spelling of a key."""
    return key if key in mapping else next((k for k in mapping if k.lower() == key.lower()), key)


def _replaced(data: Any, path: list[str], value: Any) -> Any:
    """A copy with one value changed. A list's entries are numbered from 1."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(data, list) and step.isdecimal() and 1 <= int(step) <= len(data):
        return [_replaced(x, rest, value) if i == int(step) else x for i, x in enumerate(data, 1)]
    if data is not None and not isinstance(data, dict):
        raise InputError(f"there is no {step!r} inside the value {str(data)[:40]}.")
    step = _spelt(step, data := data or {})
    return data | {step: _replaced(data.get(step), rest, value)}


def _origin(key: str, origins: Mapping[str, str]) -> str:
    """Where a study set the faulty value, if it did."""
    inside = (place for name, place in origins.items() if f"{name}.".startswith(f"{key.lower()}."))
    return next(inside, key) if key else key


def _fault(details: ErrorDetails, data: Any, schema: type[Case]) -> tuple[str, str]:
    """The dotted key and the sentence for one of pydantic's errors."""
    context, kind = details.get("ctx", {}), details["type"]
    path = []
    for step in details["loc"]:  # the tags of unions stand among the keys
        if isinstance(data, dict) and (spelt := _spelt(str(step), data)) in data:
            path.append(spelt)
            data = data[spelt]
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            path.append(str(step + 1))
            data = data[step]
    if kind == "missing":
        return ".".join([*path, str(details["loc"][-1])]), "this is missing. Add it."
    if kind == "unknown_key":
        place = elsewhere(key := context["key"], details["input"].get(key), schema)
        return ".".join([*path, key]), details["msg"] + place
    if kind == "value_error":
        return ".".join(path), str(context["error"])
    if kind == "too_short":
        return ".".join(path), f"this has too few entries: give {context['min_length']} or more."
    if kind == "too_long":
        return ".".join(path), f"this has too many entries: the limit is {context['max_length']}."
    given = "nothing" if details["input"] is None else str(details["input"])[:60]
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return ".".join(path), f"expected a section of keys and values, and {given} was given."
    wanted = details["msg"].replace("Input should", "this should").rstrip(".")
    return ".".join(path), f"{wanted[0].lower()}{wanted[1:]}, and {given} was given."

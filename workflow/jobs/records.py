"""Jobs and their results as JSON, and the digests that name them.

Unlike a pickle, a record can be read, and can make only hxflow's own data types.
"""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from hxflow import plugins
from hxflow.errors import RunError
from hxflow.files import write_text
from hxflow.postproc.results.flags import Flag, Note
from hxflow.workflow.jobs.code import code_digest

_FILE_KEYS = {"sha256", "path"}


def encode(value: Any, *, identity: bool = False) -> Any:
    """JSON's types for a value. Its `identity` omits fields that are not compared, and paths."""
    if isinstance(value, Flag):
        return {"flag": str(value), "code": value.code, "values": encode(value.values)}
    if isinstance(value, Note):
        return {"note": encode(list(value.flags))} if value else ""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Path):
        content = {"sha256": input_checksum(value)}
        return content if identity else content | {"path": str(value)}
    if isinstance(value, list):
        return [encode(item, identity=identity) for item in value]
    if isinstance(value, Mapping):
        return {"mapping": {key: encode(item, identity=identity) for key, item in value.items()}}
    if hasattr(value, "model_construct"):  # pydantic's, which a solving job need not import
        fields = dict(value)
    elif dataclasses.is_dataclass(value):
        fields = {
            field.name: getattr(value, field.name)
            for field in dataclasses.fields(value)
            if field.init and (field.compare or not identity)
        }
    elif hasattr(value, "_asdict"):
        fields = value._asdict()
    elif isinstance(value, tuple):
        return {"tuple": encode(list(value), identity=identity)}
    else:
        return value.item()  # one of numpy's scalars
    name = f"{type(value).__module__}:{type(value).__name__}"
    return {"type": name, "fields": {k: encode(v, identity=identity) for k, v in fields.items()}}


def decode(data: Any) -> Any:
    match data:
        case list():
            return [decode(item) for item in data]
        case {"tuple": items}:
            return tuple(decode(items))
        case {"mapping": items}:
            return {key: decode(item) for key, item in items.items()}
        case {"flag": text, "code": code, "values": values}:
            return Flag(text, code, **decode(values))
        case {"note": flags}:
            return Note(decode(flags))
        case {"path": path}:
            return Path(path)
        case {"type": name, "fields": fields}:
            return _constructor(name)(**{key: decode(item) for key, item in fields.items()})
    return data


def digest(value: Any) -> str:
    """A name for a value, which changes with hxflow's code: the results of two must not mix."""
    text = json.dumps([code_digest(), encode(value, identity=True)])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def input_checksum(path: Path) -> str:
    """Thousands of tasks may name one file, which is read again only when it has changed."""
    status = path.stat()
    return _known_checksum(path, status.st_mtime_ns, status.st_ctime_ns, status.st_size)


def files_named(text: str | bytes) -> dict[Path, str]:
    """The files in a record's JSON, with the checksums that they had when it was made."""
    files = {}

    def note(entry: dict[str, Any]) -> None:
        if entry.keys() == _FILE_KEYS:
            files[Path(entry["path"])] = entry["sha256"]

    json.loads(text, object_hook=note)
    return files


def save(path: Path, value: Any, copies: Mapping[Path, Path] | None = None) -> None:
    """Write a record, but leave an equal one untouched: Snakemake goes by its time.

    It names the `copies` of files in place of the files themselves.
    """
    text = json.dumps(encode(value))
    for file, copy in (copies or {}).items():
        old, new = (json.dumps({"path": str(name)})[1:] for name in (file, copy))
        text = text.replace(old, new)
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)


def load(path: Path) -> Any:
    try:
        return decode(json.loads(path.read_bytes()))
    except (ValueError, TypeError, AttributeError, ImportError) as error:
        raise RunError(f"{path} is damaged ({error}). Run the same command again.") from error


@cache
def _constructor(name: str) -> Any:
    module, _, attribute = name.partition(":")
    if module.startswith("hxflow.") or module.partition(".")[0] in plugins.packages():
        cls: Any = getattr(import_module(module), attribute)
        if isinstance(cls, type) and cls.__module__ == module:
            if hasattr(cls, "model_construct"):
                return cls.model_construct  # it was validated before it was saved
            if dataclasses.is_dataclass(cls) or issubclass(cls, tuple):
                return cls
    raise TypeError(f"{name} is not one of hxflow's data types")


@cache
def _known_checksum(path: Path, *_version: int) -> str:
    return checksum(path)

"""`record.json`: the inputs as hxflow understood them, and the versions that made the results."""

import dataclasses
import json
import platform
import re
from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Any

from hxflow.workflow.case.fields import Model
from hxflow.workflow.case.schema import Case
from hxflow.workflow.jobs.records import checksum

FORMAT = 1


def versions() -> dict[str, str]:
    needed = [re.split(r"[^\w-]", line)[0] for line in requires("hxflow") or () if ";" not in line]
    installed = {"hxflow": version("hxflow"), "python": platform.python_version()}
    for name in needed:
        try:
            installed[name] = version(name)
        except PackageNotFoundError:
            installed[name] = "missing"
    return installed


def record_text(case: Case) -> str:
    record = {
        "format": FORMAT,
        "units": "SI, with temperatures in kelvin and angles in degrees",
        "inputs": _plain(case),
        "versions": versions(),
    }
    return json.dumps(record, indent=2, ensure_ascii=False) + "\n"


def files_in(value: Any) -> Iterator[Path]:
    """The files that a case, or any list of cases, names."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Model | list):
        for item in vars(value).values() if isinstance(value, Model) else value:
            yield from files_in(item)


def _plain(value: Any) -> Any:
    if isinstance(value, Path):
        return {"file": value.name, "sha256": checksum(value)}
    if isinstance(value, Model | dict):
        return {key: _plain(item) for key, item in dict(value).items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return _plain(vars(value)) if dataclasses.is_dataclass(value) else value

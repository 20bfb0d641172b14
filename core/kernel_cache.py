"""Compiled kernels on disk. A stale, damaged or read-only cache costs only a compilation.

numba's own cache misses a change in a function that a kernel calls, fails on a damaged file, and
has one index that machines of different processors race to write.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from hxflow.files import written_whole

_IMPORT = re.compile(r"^from (hxflow[\w.]*) import (.*)", re.MULTILINE)

Key = tuple[Any, Any, tuple[str, str]]  # argument types, processor, digests of code and closure


class KernelFiles:
    """One file for each processor and set of argument types, headed by a checksum."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        module = function.__module__
        self.start = folder / f"{module.rpartition('.')[2]}.{function.__name__}"
        self.stamp = f"{sources_digest(module)} {numba.__version__}".encode()

    def load(self, key: Key) -> Any:
        with suppress(OSError):
            checksum, _, payload = self._path(key).read_bytes().partition(b"\n")
            if checksum == self._checksum(payload):
                return pickle.loads(payload)
        return None

    def save(self, key: Key, compiled: Any) -> None:
        payload = dumps(compiled)
        with suppress(OSError), written_whole(self._path(key)) as scratch:
            scratch.write_bytes(self._checksum(payload) + b"\n" + payload)

    def _path(self, key: Key) -> Path:
        types, processor, (_, closure) = key
        name = hashlib.sha256(repr((types, processor, closure, sys.version)).encode()).hexdigest()
        return Path(f"{self.start}.{name[:16]}.nbc")

    def _checksum(self, payload: bytes) -> bytes:
        return hashlib.sha256(self.stamp + payload).hexdigest().encode()


def keep_on_disk(dispatcher: Any) -> None:
    """In the folder that numba chooses. It raises `RuntimeError` if it can write to none."""
    with suppress(RuntimeError):
        kept = FunctionCache(dispatcher.py_func)
        kept._cache_file = KernelFiles(Path(kept.cache_path), dispatcher.py_func)
        dispatcher._cache = kept


@cache
def sources_digest(module: str) -> str:
    """Of a module's source, and that of every module of hxflow that it imports, however deep."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and (file := getattr(sys.modules.get(name), "__file__", None)):
            sources[name] = _text(file)
            for parent, names in _IMPORT.findall(sources[name]):
                children = (f"{parent}.{child}" for child in re.findall(r"\w+", names))
                waiting += [child for child in children if child in sys.modules] or [parent]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()


@cache
def _text(file: str) -> str:
    return Path(file).read_text(encoding="utf-8")

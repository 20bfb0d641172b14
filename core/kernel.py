"""The one way that hot loops are compiled."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Everything in fastmath but "nnan" and "ninf": a diverging run must still show its NaNs.
_OPTIONS = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"nsz", "arcp", "contract", "afn", "reassoc"},
}
_IMPORT = re.compile(r"^from (hxflow[\w.]*) import (.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile with numba, cache the result on disk, and release the GIL while it runs."""
    return _compiled(function)


def inlined(function: F) -> F:
    """A small function that the compiler pastes into the kernels that call it."""
    return _compiled(function, forceinline=True)


def bare(function: F) -> F:
    """A kernel that makes no arrays, and so need not count references to those that it is given."""
    return _compiled(function, _nrt=False)


def bare_inlined(function: F) -> F:
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, cache=False)


def _compiled(function: F, **options: bool) -> F:
    dispatcher = numba.njit(**_OPTIONS | options)(function)
    # numba renews a cache when the kernel's own file changes, but not when one that it calls does.
    if index := getattr(getattr(dispatcher, "_cache", None), "_cache_file", None):
        index._source_stamp = sources_digest(function.__module__)
    return cast(F, dispatcher)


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

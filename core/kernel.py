"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from hxflow.kernel_cache import keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

# Everything in fastmath but "nnan" and "ninf": a diverging run must still show its NaNs.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"nsz", "arcp", "contract", "afn", "reassoc"},
}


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


def _compiled(function: F, *, cache: bool = True, **options: bool) -> F:
    dispatcher = numba.njit(**_OPTIONS | options)(function)
    if cache and dispatcher is not function:  # it is the same under NUMBA_DISABLE_JIT
        keep_on_disk(dispatcher)
    return cast(F, dispatcher)

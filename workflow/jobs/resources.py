"""Memory, time and threads, estimated from the cell count. docs/cluster.md gives the basis."""

import math
import os
import resource
import timeit
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import psutil

from hxflow.errors import InputError
from hxflow.postproc.results.quantities import number
from hxflow.solvers.backend import BACKENDS
from hxflow.workflow.jobs.layout import SOLVER_OF_RULE

MAX_CELLS = 50_000_000
MOST_THREADS = 16
CELLS_PER_THREAD = 50_000
LIGHT_CELLS = 1_000_000  # up to here, post-processing needs no cluster job of its own

_PROCESS_MB = 600
_TIME_MARGIN = 4  # for slow nodes, and for runs that oscillate
_FIRST_COMPILE_MINUTES = 5
_SLOW_CELL_STEP = 60e-9  # seconds
_PROBE_SIZE, _PROBE_ELEMENTS_PER_CELL_STEP = 32_768, 250


class Cost(NamedTuple):
    """Per cell. A solver's seconds are per iteration."""

    bytes: float
    seconds: float


_COSTS = {
    "mesh": Cost(2000, 60e-6),
    **{backend.rule: Cost(backend.bytes, backend.seconds) for backend in BACKENDS.values()},
}
_POST_PROCESSING = Cost(2000, 30e-6)


def memory_mb(rule: str, cells: int) -> int:
    return math.ceil(_PROCESS_MB + _COSTS.get(rule, _POST_PROCESSING).bytes * cells / 1e6)


def seconds(rule: str, cells: int, cell_steps: float = 0.0) -> float:
    """On one core. Iterations grow with the number of cells across the mesh."""
    if cell_steps:
        return 3 + cell_steps * _cell_step_seconds()
    iterations = 4 * cells ** (1 / 3) + 50 if rule in SOLVER_OF_RULE else 1
    return 3 + _COSTS.get(rule, _POST_PROCESSING).seconds * cells * iterations


@cache
def _cell_step_seconds() -> float:
    """Vector speed differs fivefold between processors, so this one is timed briefly."""
    import numpy as np

    a, b, c = np.ones((3, _PROBE_SIZE), np.float32)
    best = min(timeit.repeat(lambda: np.multiply(a, b, out=c), number=20, repeat=30)) / 20
    return _PROBE_ELEMENTS_PER_CELL_STEP * best / _PROBE_SIZE


def time_limit_minutes(rule: str, cells: int, threads: int, cell_steps: float = 0.0) -> int:
    speed_up = threads**0.6 if rule in SOLVER_OF_RULE else 1
    expected = cell_steps * _SLOW_CELL_STEP or seconds(rule, cells)  # a node is not this machine
    return _FIRST_COMPILE_MINUTES + math.ceil(_TIME_MARGIN * expected / speed_up / 60)


def duration(seconds: float) -> str:
    for size, unit in ((3600, "h"), (60, "min")):
        if seconds > 1.5 * size:
            return f"{number(seconds / size, 2)} {unit}"
    return f"{seconds:.0f} s"


def useful_threads(cells: int) -> int:
    return min(max(cells // CELLS_PER_THREAD, 1), MOST_THREADS)


def machine_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def machine_memory_mb() -> int:
    """All the memory, or less under the limit of a container or of `ulimit`."""
    limits = [psutil.virtual_memory().total, resource.getrlimit(resource.RLIMIT_AS)[0]]
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", file).read_text()))
    return int(min(limit for limit in limits if limit > 0) / 1e6)


def require_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"the mesh would have about {float(f'{cells / 1e6:.2g}'):,.0f} million cells and need "
            f"{memory_mb('mesh', cells) / 1e3:.0f} GB of memory, and the limit is "
            f"{MAX_CELLS // 10**6} million cells. Choose a lower resolution or a smaller domain.",
            key="cfd.resolution",
        )


def require_memory(needed_mb: int, cells: int) -> None:
    if needed_mb > (present := machine_memory_mb()):
        raise InputError(
            f"the mesh would have about {cells / 1e6:.2g} million cells and need "
            f"{needed_mb / 1e3:.1f} GB of memory, and this machine has {present / 1e3:.1f} GB. "
            "Choose a lower resolution or a smaller domain, or run it on a cluster.",
            key="cfd.resolution",
        )

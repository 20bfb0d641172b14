"""Threads that all run one kernel, each on its own slices, and meet at barriers inside it."""

from collections.abc import Callable
from threading import Thread
from typing import Any, NamedTuple

import numpy as np
from numba import types

from hxflow.arrays import Ints
from hxflow.kernel import bare, bare_inlined
from hxflow.solvers.les.lanes import address, intrinsic

_SPINS = 2000  # before a waiting thread offers its core to others

_yield_core: Callable[[], int] = types.ExternalFunction("sched_yield", types.intc())


class Worker(NamedTuple):
    rank: int
    size: int
    arrivals: Ints  # one count, shared by all the threads


def run_together(threads: int, kernel: Callable[..., None], *arguments: Any) -> None:
    """Call `kernel(member, *arguments)` on each thread. It must release the GIL and not raise."""
    arrivals = np.zeros(1, np.int64)
    first, *others = (Worker(rank, threads, arrivals) for rank in range(threads))
    helpers = [Thread(target=kernel, args=(worker, *arguments), daemon=True) for worker in others]
    for helper in helpers:
        helper.start()
    kernel(first, *arguments)
    for helper in helpers:
        helper.join()


@intrinsic
def _arrive(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = address(context, builder, signature, arguments)
        return builder.atomic_rmw("add", count, context.get_constant(types.int64, 1), "acq_rel")

    return types.int64(array, index), emit


@intrinsic
def _arrived(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(address(context, builder, signature, arguments), "acquire", 8)

    return types.int64(array, index), emit


@bare
def barrier(worker: Worker) -> None:
    if worker.size == 1:
        return
    everybody = (_arrive(worker.arrivals, 0) // worker.size + 1) * worker.size
    spins = 0
    while _arrived(worker.arrivals, 0) < everybody:
        spins += 1
        if spins > _SPINS:
            _yield_core()


@bare_inlined
def share(worker: Worker, count: int) -> tuple[int, int]:
    """This thread's part of `range(count)`."""
    return count * worker.rank // worker.size, count * (worker.rank + 1) // worker.size

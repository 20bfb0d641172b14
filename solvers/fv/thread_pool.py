"""The thread pool. Kernels release the GIL and work on a range, so it only hands out ranges."""

from collections.abc import Callable, Sequence
from itertools import count
from queue import SimpleQueue
from threading import Thread
from typing import Any

import numpy as np
from numba import types

from hxflow.arrays import Ints
from hxflow.kernel import kernel

# Fewer cells than this to a thread cost more in waking it than they save.
CELLS_PER_THREAD = 10_000
_POLLS = 50_000  # before a waiting thread sleeps: some tens of milliseconds
_POSTED, _DONE = range(2)

Span = tuple[Any, Any]  # of unsigned integers, which spare numba's test for negative indices

_yield_core: Callable[[], int] = types.ExternalFunction("sched_yield", types.intc())


def spans(bounds: Sequence[int] | Any) -> list[Span]:
    return [(np.uint64(bounds[i]), np.uint64(bounds[i + 1])) for i in range(len(bounds) - 1)]


class ThreadPool:
    """Runs a kernel over spans that share no cell, then over the separator between them.

    `ordering.split` makes such spans. The result is that of one thread going through them in turn.
    """

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._workers = [_Worker() for _ in range(threads - 1)]

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()

    def parts_for(self, cells: int) -> int:
        return max(1, min(self.threads, cells // CELLS_PER_THREAD))

    def run(
        self, kernel: Callable[..., Any], where: list[Span], *arguments: Any, backward: bool = False
    ) -> Any:
        """Call `kernel(lo, hi, *arguments)` on each span, and add up what the calls return."""
        if len(where) == 1:
            return kernel(*where[0], *arguments)
        first, *others, separator = where
        results = [kernel(*separator, *arguments)] if backward else []
        busy = self._workers[: len(others)]
        for worker, span in zip(busy, others, strict=True):
            worker.post(kernel, *span, *arguments)
        results += [kernel(*first, *arguments), *(worker.result() for worker in busy)]
        if not backward:
            results.append(kernel(*separator, *arguments))
        return None if results[0] is None else np.sum(results, axis=0)


class _Worker:
    """A thread that polls for a while before it sleeps, as does whoever waits for its result.

    An iteration hands out a hundred jobs, and a core that has gone idle can take longer to wake
    than a job takes. The queues alone make this correct: the counts only tell when to look.
    """

    def __init__(self) -> None:
        self._jobs: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
        self._results: SimpleQueue[Any] = SimpleQueue()
        self._counts = np.zeros(2, np.int64)
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()

    def post(self, *job: Any) -> None:
        self._jobs.put(job)
        self._counts[_POSTED] += 1

    def result(self) -> Any:
        _await_result(self._counts)
        result = self._results.get()
        if isinstance(result, Exception):
            raise result
        return result

    def stop(self) -> None:
        self.post()
        self._thread.join()

    def _serve(self) -> None:
        for done in count():
            _await_job(self._counts, done)
            if not (job := self._jobs.get()):
                return
            try:
                self._results.put(job[0](*job[1:]))
            except Exception as error:
                self._results.put(error)
            del job  # and with it arrays that the solver may want to free


@kernel
def _await_job(counts: Ints, done: int) -> None:
    """The last job is called done only here, so that whoever waits for it finds the GIL free."""
    counts[_DONE] = done
    for _ in range(_POLLS):
        if counts[_POSTED] > done:
            return
        _yield_core()


@kernel
def _await_result(counts: Ints) -> None:
    for _ in range(_POLLS):
        if counts[_DONE] == counts[_POSTED]:
            return
        _yield_core()

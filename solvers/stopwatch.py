"""The processor time of a solve, without the time spent compiling or loading its kernels."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

Progress = Callable[[str], None]

_SECONDS_BETWEEN_LINES = 2.0


class Stopwatch(event.Listener):  # type: ignore[misc]
    """Also passes lines of progress on, a few seconds apart."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self._origin, self._paused_at, self._depth = time.process_time(), 0.0, 0
        self._last_line, self._announced = time.monotonic(), False

    @property
    def seconds(self) -> float:
        return time.process_time() - self._origin

    def add(self, seconds: float) -> None:
        self._origin -= seconds

    def tell(self, line: str, *, always: bool = True) -> None:
        due = always or time.monotonic() > self._last_line + _SECONDS_BETWEEN_LINES
        if self._progress and due:
            self._progress(line)
            self._last_line = time.monotonic()

    def on_start(self, happening: Any) -> None:
        if not self._depth:
            self._paused_at = time.process_time()
        self._depth += 1
        if happening.kind == "numba:compile" and not self._announced:
            self._announced = True
            self.tell("compiling the solver, which only its first run has to do")

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self._origin += time.process_time() - self._paused_at


@contextmanager
def stopwatch(progress: Progress | None) -> Iterator[Stopwatch]:
    watch = Stopwatch(progress)
    with (
        event.install_listener("numba:compiler_lock", watch),
        event.install_listener("numba:compile", watch),
    ):
        yield watch

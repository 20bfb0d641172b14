"""The outer iteration: its stopping test, averaging, checkpoints and restarts on divergence."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeVar

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import RunError
from hxflow.solvers.checkpoint import Checkpoint
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.fv.control.monitors import Diagnosis
from hxflow.solvers.fv.control.relaxation import RELAXATIONS, Convection, Relaxation
from hxflow.solvers.problem import Controls
from hxflow.solvers.stopwatch import Stopwatch


class Iteration(Protocol):
    def start(self) -> None: ...

    def iterate(self) -> dict[str, float]: ...

    def quantities(self) -> dict[str, float]: ...

    @property
    def state(self) -> dict[str, Floats]: ...

    def restore(self, state: dict[str, Floats]) -> None: ...

    def diagnosis(self) -> Diagnosis | None:
        """Where and why the flow may be about to diverge, or None once it is no longer finite."""


T = TypeVar("T", bound=Iteration)

_AT_ONCE = (
    "Its values overflowed before a place could be found. Check the mesh's size and quality with "
    "`hxflow mesh`, and the flows of the case."
)


def solve_flow(
    iteration_at: Callable[[Relaxation], T],
    controls: Controls,
    clock: Stopwatch,
    checkpoint: Checkpoint,
    *,
    periodic: bool = False,
) -> tuple[T, Monitor, tuple[str, ...]]:
    """Iterate to convergence. After divergence, start again with more under-relaxation.

    Returns the converged or averaged flow, its history, and notes for the user.
    """
    saved = checkpoint.read()
    diagnosis: Diagnosis | None = None
    for attempt in range(int(saved.get("attempt", 0)), len(RELAXATIONS)):
        run = _Attempt(
            attempt, iteration_at(RELAXATIONS[attempt]), Monitor(controls, periodic=periodic)
        )
        if saved:
            run.resume(saved, clock)
            saved = {}
        else:
            run.iteration.start()
        with np.errstate(all="ignore"):
            run.iterate_to_convergence(clock, checkpoint)
        if not run.monitor.diverged:
            how = (
                "with a limiter"
                if RELAXATIONS[attempt].scheme == Convection.LIMITED
                else "with more under-relaxation"
            )
            notes = (f"diverged at first, and was solved again {how}",) if attempt else ()
            return run.iteration, run.monitor, notes
        clock.tell(f"diverged at iteration {run.monitor.iterations}")
        diagnosis = run.diagnosis or diagnosis
        del run  # the next attempt needs its memory
    checkpoint.remove()
    raise RunError(
        f"The flow diverged {len(RELAXATIONS)} times, with more under-relaxation each time. "
        + str(diagnosis or _AT_ONCE)
    )


class _Attempt:
    def __init__(self, number: int, iteration: Any, monitor: Monitor) -> None:
        self.number, self.iteration, self.monitor = number, iteration, monitor
        self.diagnosis: Diagnosis | None = None
        self._sums: dict[str, Floats] = {}
        self._count = 0

    def iterate_to_convergence(self, clock: Stopwatch, checkpoint: Checkpoint) -> None:
        iteration, monitor = self.iteration, self.monitor
        while not (monitor.finished or monitor.diverged):
            checkpoint.write_if_due(self._content)
            residuals = iteration.iterate()
            monitor.record(residuals, iteration.quantities(), clock.seconds)
            clock.tell(monitor.summary, always=monitor.finished)
            if monitor.averaging:
                self._accumulate()
            if self.number or monitor.diverged:  # a first attempt is spared the cost
                self.diagnosis = iteration.diagnosis() or self.diagnosis
        if monitor.averaging:
            for total in self._sums.values():
                total /= self._count
            iteration.restore(iteration.state | self._sums)

    def _accumulate(self) -> None:
        for name, array in self.iteration.state.items():
            if name.startswith("last_"):  # only the first guess of the next iteration
                continue
            if self._count:
                self._sums[name] += array
            else:
                self._sums[name] = array.copy()
        self._count += 1

    def _content(self) -> dict[str, Any]:
        groups = {"state": self.iteration.state, "sum": self._sums, "history": self.monitor.history}
        arrays = {f"{g}:{name}": a for g, group in groups.items() for name, a in group.items()}
        return arrays | {"attempt": self.number, "count": self._count}

    def resume(self, saved: Mapping[str, Any], clock: Stopwatch) -> None:
        def group(prefix: str) -> dict[str, Floats]:
            return {n.removeprefix(prefix): a for n, a in saved.items() if n.startswith(prefix)}

        self.iteration.restore(group("state:"))
        self._sums, self._count = group("sum:"), int(saved["count"])
        self.monitor.replay(history := group("history:"))
        clock.add(float(history["cpu_time"][-1]) if history else 0.0)
        clock.tell(f"resuming from the checkpoint at iteration {self.monitor.iterations}")

"""The run on one grid: leave out the start-up, then average until the means are well known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import RunError
from hxflow.solvers.les.averaging import Average, average
from hxflow.solvers.les.flow import Flow
from hxflow.solvers.les.heat_monitor import Heat, HeatMonitor
from hxflow.solvers.les.state import COURANT, IMPULSE, LAST_STEP, STEP, VELOCITIES

STEPS_PER_SAMPLE = 16
FRICTION_ALLOWANCE = 1.5  # friction fluctuates more than heat transfer, and matters less
_SHORTER_STEP, _MOST_RECOVERIES = 0.7, 4
_FASTEST = 60.0  # mean speeds. A flow that passes this has blown up
_RIPPLE = 0.7
_SAVED = ("last_terms", "pressure", "flux", "decay", "clock", "flows")

# A sample holds these, and then the fields of `Heat`, each for every temperature.
DURATION, CPU_TIME, FORCE, _HEAT = range(4)


@dataclass(frozen=True)
class Target:
    """Other times are in flow-through times.

    `scatter` is a coarser grid's confidence interval for a mean over one flow-through time.
    """

    flow_through_time: float
    start_up: float
    shortest: float
    longest: float
    interval: float
    scatter: Floats | float = 0.0


class GridRun:
    def __init__(self, flow: Flow, target: Target) -> None:
        self.flow, self.target, self.heat_monitor = flow, target, HeatMonitor(flow)
        self.flow_through_time = target.flow_through_time
        self.samples: list[Floats] = []
        self.sums = flow.new_sums()
        self.first = -1  # of the samples that are averaged, once the start-up is over
        self.recoveries = 0
        self.status: Literal["running", "converged", "averaged"] = "running"
        self._earlier = [self.saved()]  # the start, and the two latest states

    @property
    def flow_throughs(self) -> float:
        return self.flow.time / self.flow_through_time

    @property
    def window(self) -> Floats:
        return np.array(self.samples[max(self.first, 0) :])

    @property
    def averaged_flow_throughs(self) -> float:
        samples = self.samples[self.first :] if self.first >= 0 else []
        return float(sum(sample[DURATION] for sample in samples) / self.flow_through_time)

    def heat_of(self, samples: Floats) -> Heat:
        return Heat(*np.split(samples[..., _HEAT:], len(Heat._fields), axis=-1))

    def own_average(self) -> Average:
        """Of the driving force and of each temperature's conductance."""
        window = self.window
        monitored = np.column_stack([window[:, FORCE], self.heat_of(window).conductance])
        return average(window[:, DURATION], monitored)

    def estimate(self) -> Average:
        own = self.own_average()
        if self.status == "converged":
            return own
        # A short record can look calm by chance. The coarser grid's longer one guards against that.
        expected = self.target.scatter / np.sqrt(self.averaged_flow_throughs)
        pooled = np.sqrt((own.interval**2 + np.square(expected)) / 2)
        return own._replace(interval=np.maximum(own.interval, pooled))

    def advance(self, cpu_time: Callable[[], float]) -> None:
        """Advance by half a flow-through time, and test for convergence."""
        until = self.flow.time + self.flow_through_time / 2
        while self.flow.time < until:
            if not self._sample(STEPS_PER_SAMPLE, cpu_time):
                self._recover()
                return
        if self._is_rippled():
            self._recover()
            return
        if self.first < 0 and self.flow_throughs >= self.target.start_up:
            self._begin_average()
        elif self.first >= 0 and self.averaged_flow_throughs >= self.target.shortest / 2:
            self._test_convergence(cpu_time)
        self._earlier[1:] = [*self._earlier[1:][-1:], self.saved()]

    def _sample(self, steps: int, cpu_time: Callable[[], float]) -> bool:
        """Return whether the flow is still sound."""
        flow, clock = self.flow, self.flow.state.clock
        time, impulse, step = flow.time, clock[IMPULSE], clock[STEP]
        flow.advance(steps, self.sums if self.first >= 0 else None)
        duration = flow.time - time
        slowest = clock[COURANT] * min(*flow.columns.spacing, flow.longest_step) / _FASTEST
        if not (np.isfinite(clock).all() and clock[STEP] > max(step / 3, slowest)):
            return False
        with np.errstate(all="ignore"):
            heat = self.heat_monitor.read()
        force = (clock[IMPULSE] - impulse) / duration
        sample = np.concatenate([[duration, cpu_time(), force], *heat])
        if not np.isfinite(sample).all():
            return False
        self.samples.append(sample)
        self.heat_monitor.hold_level(heat, duration)
        return True

    def _is_rippled(self) -> bool:
        """A temperature can be unstable alone. Its waves then reach far past the walls' value."""
        fields = self.flow.carried[VELOCITIES:]
        below, above = -fields.min(axis=(1, 2, 3)), fields.max(axis=(1, 2, 3))
        return bool((np.minimum(below, above) > _RIPPLE * np.maximum(below, above)).any())

    def _begin_average(self) -> None:
        self.first = len(self.samples)
        self.sums[:] = 0

    def _test_convergence(self, cpu_time: Callable[[], float]) -> None:
        target, means, length = self.target, self.estimate(), self.averaged_flow_throughs
        allowed = target.interval * np.array([FRICTION_ALLOWANCE] + [1] * (len(means.mean) - 1))
        long_enough = length >= max(target.shortest, self.flow_throughs / 4)
        drifting = (means.drift > allowed / 8).any()
        still = (means.late_range < allowed / (20 if long_enough else 200)).all()
        if still and not drifting:
            self._begin_average()
            if self._sample(2, cpu_time):
                self.status = "converged"
            else:
                self._recover()
        elif length >= target.longest or self.flow_throughs >= 2 * target.longest + target.start_up:
            self.status = "averaged"
        elif long_enough and drifting and self.flow_throughs < 1.5 * target.longest:
            self._begin_average()
        elif long_enough and not drifting and (means.interval < allowed).all():
            self.status = "averaged"

    def _recover(self) -> None:
        recoveries, clock = self.recoveries + 1, self.flow.state.clock
        if recoveries > _MOST_RECOVERIES:
            raise RunError(
                "The scale-resolving run blew up, even with a quarter of its usual time step. "
                "Choose a finer resolution, or a profile with flanks that are less steep."
            )
        courant = clock[COURANT] * _SHORTER_STEP
        earlier = self._earlier[:-1] or self._earlier  # the latest may hold the seed of it
        self.restore(earlier[-1])
        self._earlier = earlier
        self.recoveries, clock[COURANT] = recoveries, courant
        clock[STEP] = min(clock[STEP], clock[LAST_STEP]) * _SHORTER_STEP

    def saved(self) -> dict[str, Any]:
        """All that changes."""
        state = self.flow.state
        return {name: getattr(state, name).copy() for name in _SAVED} | {
            "carried": state.carried[0].copy(),
            "samples": np.array(self.samples),
            "sums": self.sums.copy(),
            "counts": np.array([self.first, self.recoveries]),
        }

    def restore(self, saved: dict[str, Any]) -> None:
        state = self.flow.state
        for name in _SAVED:
            getattr(state, name)[:] = saved[name]
        state.carried[:], self.sums[:] = saved["carried"], saved["sums"]
        self.flow.levels.clear()
        self.samples = list(saved["samples"])
        self.first, self.recoveries = saved["counts"].tolist()
        self._earlier = [saved]

"""The one stopping test, for both solvers and for both the flow and the energy equation.

A run has *converged* when every residual is below the tolerance and every monitored quantity has
stayed within the tolerance over the last quarter of the iterations. The window grows with the run,
so a slow drift is not mistaken for convergence. A few cells can stall the residuals of a large
mesh, so residuals of up to twenty tolerances are accepted too, if the quantities have stayed within
one, either way, over the whole last half.

A periodic flow can stay for a while on a symmetric solution that is unstable, with constant
quantities, and then leave it for one with 10 % more friction. Only its residuals show that: they
stall and then grow. So they must fall to `PERIODIC_RESIDUAL`, or else neither fall nor grow.

A run is *oscillating* when its residuals have stalled and its quantities oscillate about steady
means. A wide oscillation is given longer, since it may be the start-up's eddies leaving the domain.
The run is then averaged over one more window, as is one that reaches its limit *not converged*.

The flow's monitors are `pressure_drop` (the inlets' mean pressure less the outlets', or the loss
over one period), and `flow.<name>` through each of several outlets and through each face zone. The
energy equation's are `heat` through the walls, and `temperature_difference` between the walls' mean
and the outflow's bulk.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.problem import Controls
from hxflow.solvers.solution import Status

SHORTEST_WINDOW = 10
SHORTEST_AVERAGE = 50
STALLED_RESIDUAL = 20  # tolerances
PERIODIC_RESIDUAL = 1e-5  # on unstable flows in chevron cells, residuals stall at 2e-4 to 5e-4
ROUND_OFF = 1e-6  # the least tolerance: single precision leaves residuals of up to a third of it
OSCILLATION_WAIT = 20_000  # iterations, for each unit of relative range
RESIDUAL = "residual."


class Monitor:
    """Call `record` after each iteration, and stop when `finished` or `diverged`.

    From the iteration at which `averaging` turns true, the caller accumulates its fields.
    """

    def __init__(self, controls: Controls, *, periodic: bool = False) -> None:
        self.controls = controls
        self._periodic = periodic
        self._tolerance = max(controls.tolerance, ROUND_OFF)
        self._small = min(self._tolerance, PERIODIC_RESIDUAL) if periodic else self._tolerance
        self.iterations = 0
        self.diverged = False
        self.finished = False
        self.status: Status = "unknown"
        self._series: defaultdict[str, list[float]] = defaultdict(list)
        self._residuals: list[str] = []
        self._quantities: list[str] = []
        self._average_from = self._average_until = 0

    @property
    def averaging(self) -> bool:
        return self.status in ("oscillating", "not converged")

    @property
    def history(self) -> dict[str, Floats]:
        return {name: np.array(values) for name, values in self._series.items()}

    @property
    def oscillation(self) -> dict[str, float]:
        """Each quantity's half range over its mean, during the averaging."""
        if not self.averaging:
            return {}
        return {
            name: self._range(name, self._series[name][self._average_from :]) / 2
            for name in self._quantities
        }

    @property
    def summary(self) -> str:
        """One line of progress."""
        residual = max((self._series[name][-1] for name in self._residuals), default=math.nan)
        shown = [f"{name} {self._series[name][-1]:.5g}" for name in self._quantities[:2]]
        state = [self.status] if self.status != "unknown" else []
        return ", ".join(
            [f"iteration {self.iterations}", f"residual {residual:.1e}", *shown, *state]
        )

    def record(
        self,
        residuals: Mapping[str, float],
        quantities: Mapping[str, float],
        cpu_time: float = math.nan,
    ) -> None:
        """Take one iteration's residuals, which are about 1 for a poor guess, and quantities."""
        self.iterations += 1
        self._residuals = [RESIDUAL + name for name in residuals]
        self._quantities = list(quantities)
        values = dict(zip(self._residuals, residuals.values(), strict=True)) | dict(quantities)
        for name, value in (values | {"cpu_time": cpu_time}).items():
            self._series[name].append(float(value))

        self.diverged = not all(map(math.isfinite, values.values())) or self._unbounded()
        left = self.controls.max_iterations - self.iterations
        if self.diverged:
            return
        if self._converged():
            self.status, self.finished = "converged", True
        elif self.averaging:
            self.finished = self.iterations >= self._average_until
        elif self._oscillating():
            self._start_averaging("oscillating", min(left, 2 * self._window(SHORTEST_AVERAGE)))
        elif left <= min(SHORTEST_AVERAGE, self.controls.max_iterations // 4):
            self._start_averaging("not converged", left)

    def replay(self, history: Mapping[str, Floats]) -> None:
        """Record an earlier run's `history` again, to go on from its end."""
        for values in zip(*history.values(), strict=True):
            row = dict(zip(history, values, strict=True))
            cpu_time = row.pop("cpu_time")
            names = [name for name in row if name.startswith(RESIDUAL)]
            self.record({n.removeprefix(RESIDUAL): row.pop(n) for n in names}, row, cpu_time)

    def _start_averaging(self, status: Status, iterations: int) -> None:
        self.status, self.finished = status, iterations <= 0
        self._average_from, self._average_until = self.iterations - 1, self.iterations + iterations

    def _window(self, shortest: int) -> int:
        return max(shortest, self.iterations // 4)

    def _scale(self, name: str, values: list[float]) -> float:
        """A branch with little flow is judged against the mean flow of all branches."""
        scale = abs(math.fsum(values)) / len(values)
        if name.startswith("flow."):
            flows = [abs(self._series[n][-1]) for n in self._quantities if n.startswith("flow.")]
            scale = max(scale, sum(flows) / len(flows))
        return max(scale, 1e-300)

    def _range(self, name: str, values: list[float]) -> float:
        return (max(values) - min(values)) / self._scale(name, values)

    def _unbounded(self) -> bool:
        if self.iterations <= SHORTEST_WINDOW or "pressure_drop" not in self._quantities:
            return False
        drop = self._series["pressure_drop"]
        return abs(drop[-1]) > 1e6 * max(map(abs, drop[:SHORTEST_WINDOW])) > 0

    def _converged(self) -> bool:
        tolerance = self._tolerance
        residual = max((self._series[name][-1] for name in self._residuals), default=0.0)
        if residual < self._small:
            window = self._window(SHORTEST_WINDOW)
        elif residual < STALLED_RESIDUAL * tolerance and (not self._periodic or self._stalled()):
            window, tolerance = max(3 * SHORTEST_WINDOW, self.iterations // 2), 2 * tolerance
        else:
            return False
        return self.iterations > window and all(
            self._range(name, self._series[name][-window:]) < tolerance for name in self._quantities
        )

    def _trends(self, window: int) -> list[float]:
        """The mean of each residual that is not yet small, over its mean one window earlier."""
        latest = (self._series[name][-2 * window :] for name in self._residuals)
        means = (np.reshape(values, (2, window)).mean(axis=1) for values in latest)
        return [now / max(before, 1e-300) for before, now in means if now > self._small]

    def _stalled(self) -> bool:
        """Growth is judged over half the window, so that it shows before the fall is forgotten."""
        window = self._window(SHORTEST_AVERAGE)
        if self.iterations < 3 * window or self.iterations % 10:
            return False
        growing = self._periodic and any(trend > 1.02 for trend in self._trends(window // 2))
        return not growing and all(trend >= 0.8 for trend in self._trends(window))

    def _oscillating(self) -> bool:
        if not self._stalled():
            return False
        window = self._window(SHORTEST_AVERAGE)
        travelled = spanned = widest = 0.0
        for name in self._quantities:
            latest = self._series[name][-2 * window :]
            values = np.array(latest) / self._scale(name, latest)
            if np.ptp(values) < self._tolerance:
                continue
            # A steady drift moves the mean by as much as the range within one window.
            drift = abs(values[window:].mean() - values[:window].mean())
            if drift > max(self._tolerance, np.ptp(values[window:]) / 2):
                return False
            travelled += np.abs(np.diff(values)).sum()
            spanned += np.ptp(values)
            widest = max(widest, np.ptp(values))
        if self.iterations < min(OSCILLATION_WAIT * widest, self.controls.max_iterations / 2):
            return False
        # Passing one peak on the way to convergence covers the range twice at most.
        return travelled >= 2.5 * spanned

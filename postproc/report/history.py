"""How a run's residuals fell and its results converged."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from hxflow.arrays import Floats
from hxflow.postproc.checks.trust import monitor_label
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import MUTED, log_axis, plain, plot
from hxflow.solvers.convergence import RESIDUAL

_CLOCKS = ("cpu_time", "time")
_MOST_NAMED_FLOWS = 1
_MOST_POINTS = 1500
_LEAST_RANGE = 2.0  # per cent


def history_plot(run: Run, path: Path) -> Picture | None:
    """The energy equation is solved after the flow, so its iterations follow on."""
    solution = run.solution
    stages = [stage for stage in (solution.history, solution.heat_history) if _length(stage) > 1]
    series: dict[str, tuple[Floats, Floats]] = {}
    transient = solution.status == "averaged" or bool(solution.grids)
    done, stride = 0.0, solution.iterations / _length(solution.history) if solution.grids else 1
    for stage in stages:
        for name, values in stage.items():
            if name not in _CLOCKS:
                steps = done + stride * np.arange(1.0, len(values) + 1)
                every = 1 + len(values) // _MOST_POINTS
                series[name] = steps[::-every], values[::-every]
        done += stride * _length(stage)
    residuals = {n: s for n, s in series.items() if n.startswith(RESIDUAL) and (s[1] > 0).any()}
    monitored = {n: s for n, s in series.items() if not n.startswith(RESIDUAL) and s[1][0]}
    panels = [(_residuals, residuals), (_results, monitored)]
    if not (panels := [(draw, lines) for draw, lines in panels if lines]):
        return None
    with plot(path, columns=len(panels), height=3.0) as axes:
        for axis, (draw, lines) in zip(axes, panels, strict=True):
            draw(axis, lines)
            axis.set_xlim(0, done)
            axis.set_xlabel("Time step" if transient else "Iteration")
            if len(stages) > 1:
                axis.axvline(_length(stages[0]), color=MUTED, linewidth=0.7, linestyle=":")
            axis.legend(
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=3,
                fontsize=7.5,
                handlelength=1.2,
                columnspacing=1.2,
                borderaxespad=0.2,
            )
    heat = " The flow was solved first, and the heat after the dotted line." * (len(stages) > 1)
    return Picture(path, f"Convergence history.{heat}")


def _length(stage: Mapping[str, Floats]) -> int:
    return max(map(len, stage.values()), default=0)


def _residuals(axis: Axes, lines: Mapping[str, tuple[Floats, Floats]]) -> None:
    for name, (steps, values) in lines.items():
        label = plain(name.removeprefix(RESIDUAL))
        axis.plot(steps, np.where(values > 0, values, np.nan), label=label, linewidth=1.1)
    log_axis(axis, "y")
    axis.set_ylabel("Residual")


def _results(axis: Axes, lines: Mapping[str, tuple[Floats, Floats]]) -> None:
    """Series run backwards in time. Each is set against the mean of its last tenth."""
    flows = [name for name in lines if name.startswith("flow.")]
    crowd = flows if len(flows) > _MOST_NAMED_FLOWS else []
    reach = _LEAST_RANGE
    for name, (steps, values) in lines.items():
        final = values[: 1 + len(values) // 10].mean()
        change = 100 * (values - final) / (abs(final) or np.nan)
        if name in crowd:
            label = "flows" if name == crowd[0] else None
            axis.plot(steps, change, color="#a8b2bd", linewidth=0.6, label=label, zorder=1.9)
        else:
            axis.plot(steps, change, label=plain(monitor_label(name)), linewidth=1.1)
        reach = max(reach, 1.5 * np.nan_to_num(np.abs(change[: 1 + len(change) // 3])).max())
    axis.set_ylim(-reach, reach)
    axis.set_ylabel("Deviation from the final value (%)")

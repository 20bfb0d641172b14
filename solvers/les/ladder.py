"""A run on several grids, coarse to fine. Each starts the next, and all give the grid error."""

import json
from typing import Any

import numpy as np

from hxflow.solvers.checkpoint import Checkpoint
from hxflow.solvers.les.columns import Columns
from hxflow.solvers.les.flow import Flow, Medium
from hxflow.solvers.les.stage import CPU_TIME, STEPS_PER_SAMPLE, Aim, Stage
from hxflow.solvers.problem import Controls
from hxflow.solvers.stopwatch import Stopwatch

RATIO = 1.5  # of one grid's cell size to the next one's
_FEWEST_LAYERS = 12  # of a fourth or fifth grid
_COLD_START, _WARM_START = 8.0, 1.5  # passes that are left out, at least
_LONGEST_PASS = 32.0

Rung = dict[str, Any]  # one grid's result, in units of the mean gap and the mean speed


def grids_for(finest: Columns) -> list[Columns]:
    grids = [finest]
    for power in range(1, 6):
        coarser = finest.coarsened(RATIO**power)
        if coarser.counts == grids[0].counts or (power > 2 and coarser.counts[2] < _FEWEST_LAYERS):
            break
        grids.insert(0, coarser)
    return grids


def climb(
    finest: Columns,
    medium: Medium,
    controls: Controls,
    threads: int,
    clock: Stopwatch,
    checkpoint: Checkpoint,
) -> tuple[Stage, list[Rung]]:
    grids, saved = grids_for(finest), checkpoint.read()
    rungs: list[Rung] = json.loads(str(saved["rungs"])) if saved else []
    last: Stage | None = None
    for columns in grids[len(rungs) :]:
        flow = Flow(columns, medium, threads)
        if last:
            flow.start_from(last.flow)
        elif not saved:
            flow.start_stirred()
        stage = Stage(flow, _aim(controls, columns, rungs, len(grids) - len(rungs) - 1))
        if saved and not last:
            stage.restore(saved)
            clock.add(stage.samples[-1][CPU_TIME] if stage.samples else 0.0)
            clock.tell(f"going on from the checkpoint, at pass {stage.passes:.1f}")
        last, name = stage, f"grid {len(rungs) + 1} of {len(grids)}, {columns.cells:,} cells"
        _finish(stage, name, clock, checkpoint, json.dumps(rungs))
        rungs.append(_rung(stage, clock.seconds - sum(rung["cpu_time"] for rung in rungs)))
    assert last
    return last, rungs


def _finish(stage: Stage, name: str, clock: Stopwatch, checkpoint: Checkpoint, rungs: str) -> None:
    while stage.status == "running":
        checkpoint.write_if_due(lambda: stage.saved() | {"rungs": rungs})
        stage.go_on(lambda: clock.seconds)
        line = f"{name}: pass {stage.passes:.1f}, {_doing(stage)}"
        clock.tell(line, always=stage.status != "running")


def _doing(stage: Stage) -> str:
    if stage.status == "converged":
        return "the flow is steady"
    if stage.averaged_passes < 1:
        return "starting up"
    return f"the means are known to ±{100 * stage.estimate().interval.max():.1f} %"


def _one_pass(columns: Columns, done: list[Rung]) -> float:
    """The time through a period, held to between four and eight gaps.

    Where there is little friction the eddies are slow, and a pass is two of their turnovers.
    """
    turnover = (2 / done[-1]["mean"][0]) ** 0.5 if done and done[-1]["passes"] else 0.0
    return float(max(min(max(columns.length, 4), 8), min(2 * turnover, _LONGEST_PASS)))


def _aim(controls: Controls, columns: Columns, done: list[Rung], finer: int) -> Aim:
    """The two finest grids give the result. The others only start them, and check its trend."""
    start_up, scatter, one_pass = _COLD_START, np.zeros(1), _one_pass(columns, done)
    if done:
        passes = done[-1]["passes"] * done[-1]["one_pass"] / one_pass
        start_up, scatter = _WARM_START, np.array(done[-1]["interval"]) * passes**0.5
    return Aim(
        one_pass,
        start_up,
        shortest=8 if finer else 4,
        longest=controls.max_flow_throughs * (2 if finer else 1),
        interval=controls.confidence_interval * (1.0, 0.8, 1.2)[min(finer, 2)],
        scatter=scatter,
    )


def _rung(stage: Stage, cpu_time: float) -> Rung:
    found, steady = stage.estimate(), stage.status == "converged"
    return {
        "counts": stage.flow.columns.counts,
        "mean": found.mean.tolist(),
        "interval": ((found.interval + found.drift) * (not steady)).tolist(),
        "passes": 0.0 if steady else stage.averaged_passes,
        "one_pass": stage.one_pass,
        "steps": STEPS_PER_SAMPLE * len(stage.samples),
        "recoveries": stage.recoveries,
        "cpu_time": cpu_time,
    }

"""A run on several grids, coarse to fine. Each starts the next, and all give the grid error."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from hxflow.solvers.checkpoint import Checkpoint
from hxflow.solvers.les.columns import Columns
from hxflow.solvers.les.flow import Flow, Medium
from hxflow.solvers.les.grid_run import CPU_TIME, STEPS_PER_SAMPLE, GridRun, Target
from hxflow.solvers.problem import Controls
from hxflow.solvers.stopwatch import Stopwatch

RATIO = 1.5  # of one grid's cell size to the next one's
_FEWEST_LAYERS = 12  # of a fourth or fifth grid
_COLD_START, _WARM_START = 8.0, 1.5  # flow-through times that are left out, at least
_LONGEST_FLOW_THROUGH = 32.0
_SUBCRITICAL_REYNOLDS = 1000.0  # on the gap; from about here a plane channel sustains turbulence

GridResult = dict[str, Any]  # one grid's result, in units of the mean gap and the mean speed


def grids_for(finest: Columns) -> list[Columns]:
    grids = [finest]
    for power in range(1, 6):
        coarser = finest.coarsened(RATIO**power)
        if coarser.counts == grids[0].counts or (power > 2 and coarser.counts[2] < _FEWEST_LAYERS):
            break
        grids.insert(0, coarser)
    return grids


def solve_on_grids(
    finest: Columns,
    medium: Medium,
    controls: Controls,
    threads: int,
    clock: Stopwatch,
    checkpoint: Checkpoint,
) -> tuple[GridRun, list[GridResult]]:
    grids, saved = grids_for(finest), checkpoint.read()
    results: list[GridResult] = json.loads(str(saved["results"])) if saved else []
    last: GridRun | None = None
    for columns in grids[len(results) :]:
        flow = Flow(columns, medium, threads)
        target = _target(controls, columns, results, len(grids) - len(results) - 1)
        if stirred := not results or _may_have_lost_turbulence(results[-1], medium):
            target = replace(target, start_up=_COLD_START)
        if last and not stirred:
            flow.start_from(last.flow)
        elif last or not saved:
            flow.start_stirred()
        run = GridRun(flow, target)
        if saved and not last:
            run.restore(saved)
            clock.add(run.samples[-1][CPU_TIME] if run.samples else 0.0)
            clock.tell(
                f"resuming from the checkpoint at {run.flow_throughs:.1f} flow-through times"
            )
        last, name = run, f"grid {len(results) + 1} of {len(grids)}, {columns.cells:,} cells"
        _finish(run, name, clock, checkpoint, json.dumps(results))
        results.append(_result(run, clock.seconds - sum(result["cpu_time"] for result in results)))
    assert last
    return last, results


def _may_have_lost_turbulence(coarser: GridResult, medium: Medium) -> bool:
    """A coarse grid can damp turbulence that a finer one would sustain, but not start."""
    return not coarser["flow_throughs"] and 1 / medium.viscosity > _SUBCRITICAL_REYNOLDS


def _finish(
    run: GridRun, name: str, clock: Stopwatch, checkpoint: Checkpoint, results: str
) -> None:
    while run.status == "running":
        checkpoint.write_if_due(lambda: run.saved() | {"results": results})
        run.advance(lambda: clock.seconds)
        line = f"{name}: {run.flow_throughs:.1f} flow-through times, {_state_of(run)}"
        clock.tell(line, always=run.status != "running")


def _state_of(run: GridRun) -> str:
    if run.status == "converged":
        return "the flow is steady"
    if run.averaged_flow_throughs < 1:
        return "starting up"
    return f"the means are known to ±{100 * run.estimate().interval.max():.1f} %"


def _flow_through_time(columns: Columns, done: list[GridResult]) -> float:
    """The time through a period, held to between four and eight gaps.

    Where there is little friction the eddies are slow, and it is two of their turnover times.
    """
    turnover = (2 / done[-1]["mean"][0]) ** 0.5 if done and done[-1]["flow_throughs"] else 0.0
    return float(max(min(max(columns.length, 4), 8), min(2 * turnover, _LONGEST_FLOW_THROUGH)))


def _target(controls: Controls, columns: Columns, done: list[GridResult], finer: int) -> Target:
    """The two finest grids give the result. The others only start them, and check its trend."""
    start_up, scatter, flow_through_time = (
        _COLD_START,
        np.zeros(1),
        _flow_through_time(columns, done),
    )
    if done:
        flow_throughs = (
            done[-1]["flow_throughs"] * done[-1]["flow_through_time"] / flow_through_time
        )
        start_up, scatter = _WARM_START, np.array(done[-1]["scatter"]) * flow_throughs**0.5
    return Target(
        flow_through_time,
        start_up,
        shortest=8 if finer else 4,
        longest=controls.max_flow_throughs * (2 if finer else 1),
        interval=controls.confidence_interval * (1.0, 0.8, 1.2)[min(finer, 2)],
        scatter=scatter,
    )


def _result(run: GridRun, cpu_time: float) -> GridResult:
    means, steady = run.estimate(), run.status == "converged"
    return {
        "counts": run.flow.columns.counts,
        "mean": means.mean.tolist(),
        "interval": ((means.interval + means.drift) * (not steady)).tolist(),
        "scatter": (run.own_average().interval * (not steady)).tolist(),  # without any drift
        "flow_throughs": 0.0 if steady else run.averaged_flow_throughs,
        "flow_through_time": run.flow_through_time,
        "steps": STEPS_PER_SAMPLE * len(run.samples),
        "recoveries": run.recoveries,
        "cpu_time": cpu_time,
    }

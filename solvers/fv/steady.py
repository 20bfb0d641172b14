"""One stream: SIMPLEC iterations on the flow, then the energy equation on the result."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.checkpoint import Checkpoint
from hxflow.solvers.fv import exchange
from hxflow.solvers.fv.control.outer_iteration import march
from hxflow.solvers.fv.equations.heat import Heat, settle
from hxflow.solvers.fv.equations.simplec import Simplec, entrances
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.fv.thread_pool import Team
from hxflow.solvers.problem import Problem
from hxflow.solvers.solution import Solution
from hxflow.solvers.stopwatch import Progress, stopwatch


def solve(
    mesh: Mesh,
    problem: Problem,
    *,
    threads: int = 1,
    progress: Progress | None = None,
    initial: Solution | None = None,
    checkpoint: Path | None = None,
) -> Solution:
    """Solve from potential flow, or from an `initial` solution of a like problem on this mesh.

    A long run keeps a `checkpoint` file, from which the same call goes on after an interruption.
    """
    problem.check(mesh)
    with stopwatch(progress) as clock, closing(Team(threads)) as team:
        grid = Grid(mesh, entrances(problem), team)
        saved = Checkpoint(checkpoint, mesh, problem, len(grid.cell_spans))
        simplec, monitor, notes = march(
            lambda pace: Simplec(grid, problem, pace, initial),
            problem.controls,
            clock,
            saved,
            periodic=bool(problem.drive),
        )
        simplec.continuity.close_mass_balance()
        flow, drive = simplec.flow, simplec.continuity.drive
        flow.release_gradients()
        solution = exchange.with_record(exchange.flow_solution(simplec), monitor, notes)
        del simplec  # the heat needs its memory
        heat = Heat(flow, drive) if problem.has_heat else None
        if heat:
            record = settle(heat, problem.controls, clock)
            solution = exchange.with_heat(solution, heat.energy, heat.reference)
            solution = exchange.with_heat_record(solution, record)
        saved.remove()
        return replace(solution, cpu_time=clock.seconds)

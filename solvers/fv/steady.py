"""One stream: SIMPLEC iterations on the flow, then the energy equation on the result."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.checkpoint import Checkpoint
from hxflow.solvers.fv import results
from hxflow.solvers.fv.control.outer_iteration import solve_flow
from hxflow.solvers.fv.equations.heat import Heat, solve_energy
from hxflow.solvers.fv.equations.simplec import Simplec, inflow_patches
from hxflow.solvers.fv.flow import STATE_FORMAT
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.fv.thread_pool import ThreadPool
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
    """Solve from potential flow, or from an `initial` solution of a similar problem on this mesh.

    A long run keeps a `checkpoint` file, from which the same call goes on after an interruption.
    """
    problem.check(mesh)
    with stopwatch(progress) as clock, closing(ThreadPool(threads)) as pool:
        grid = Grid(mesh, inflow_patches(problem), pool)
        saved = Checkpoint(checkpoint, mesh, problem, len(grid.cell_spans), STATE_FORMAT)
        simplec, monitor, notes = solve_flow(
            lambda relaxation: Simplec(grid, problem, relaxation, initial),
            problem.controls,
            clock,
            saved,
            periodic=bool(problem.drive),
        )
        simplec.continuity.close_mass_balance()
        flow, drive = simplec.flow, simplec.continuity.drive
        flow.release_gradients()
        solution = results.with_history(results.flow_solution(simplec), monitor, notes)
        del simplec  # the heat needs its memory
        heat = Heat(flow, drive) if problem.has_heat else None
        if heat:
            record = solve_energy(heat, problem.controls, clock)
            solution = results.with_heat(solution, heat.energy, heat.reference)
            solution = results.with_heat_history(solution, record)
        saved.remove()
        return replace(solution, cpu_time=clock.seconds)

"""From a mesh and a problem to a solution."""

from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.checkpoint import Checkpoint
from hxflow.solvers.les.flow import Medium
from hxflow.solvers.les.grid_run import CPU_TIME, DURATION, FORCE, GridRun
from hxflow.solvers.les.grid_sequence import GridResult, solve_on_grids
from hxflow.solvers.les.layout import layout_of
from hxflow.solvers.les.means import Means, Units
from hxflow.solvers.problem import Problem
from hxflow.solvers.solution import Solution
from hxflow.solvers.stopwatch import Progress, stopwatch


def solve(
    mesh: Mesh,
    problem: Problem,
    *,
    threads: int = 1,
    progress: Progress | None = None,
    checkpoint: Path | None = None,
) -> Solution:
    """Follow a driven periodic flow through time, on this mesh and on coarser ones, and average it.

    The mesh is one of vertical columns, as `mesh_resolved_cell` makes. A long run keeps a
    `checkpoint` file, from which the same call goes on after an interruption.
    """
    problem.check(mesh)
    layout = layout_of(mesh, problem)
    assert problem.drive
    gap = float(layout.columns.cell_gap.mean())
    units = Units(gap, problem.drive.flow / (gap * layout.columns.width))
    viscosity = problem.fluid.kinematic_viscosity / (units.gap * units.speed)
    numbers = (problem.fluid.prandtl, *problem.other_prandtl_numbers) if problem.has_heat else ()
    medium = Medium(
        viscosity, tuple(viscosity / pr for pr in numbers), bool(layout.wall.temperature_slope)
    )
    with stopwatch(progress) as clock:
        saved = Checkpoint(checkpoint, mesh, problem)
        finest = layout.columns.scaled(1 / gap)
        run, results = solve_on_grids(finest, medium, problem.controls, threads, clock, saved)
        means = Means(mesh, problem, layout, run, units)
        (cells, boundary), flux = means.flow(), means.flux()
        drop = problem.fluid.density * units.speed**2 * finest.length
        samples = np.array(run.samples)
        history = {
            "pressure_drop": drop * samples[:, FORCE],
            "time": np.cumsum(samples[:, DURATION]) * units.gap / units.speed,
            "cpu_time": samples[:, CPU_TIME],
        }
        oscillation = dict(zip(("pressure_drop", "heat"), results[-1]["interval"], strict=False))
        if problem.has_heat:
            in_cells, on_boundary = means.heat(flux)
            cells, boundary = cells | in_cells, boundary | on_boundary
            history["heat"] = _heat_history(run, problem, units, means.kelvins())
        saved.remove()
        steady = run.status == "converged"
        return Solution(
            cells,
            boundary,
            flux,
            "converged" if steady else "averaged",
            history,
            oscillation={} if steady else oscillation,
            iterations=results[-1]["steps"],
            cpu_time=clock.seconds,
            notes=_notes(results),
            grids=_table(results, np.array([drop, *(gap / value for value in medium.thermal)])),
        )


def _heat_history(run: GridRun, problem: Problem, units: Units, kelvins: float) -> Floats:
    """At one difference between the bulk and the walls, which is that of the mean."""
    heat, window = run.heat_of(np.array(run.samples)), run.heat_of(run.window)
    difference = kelvins * (window.to_walls / window.conductance)[:, 0].mean()
    capacity = problem.fluid.density * problem.fluid.thermal[0] * units.speed * units.gap**2
    watts: Floats = -capacity * difference * heat.conductance[:, 0]
    return watts


def _table(results: list[GridResult], units: Floats) -> dict[str, Floats]:
    def column(name: str) -> Floats:
        return np.array([result[name] for result in results], float)

    return {name: column(name) for name in ("counts", "flow_throughs", "steps", "cpu_time")} | {
        "values": column("mean") * units,
        "intervals": column("interval"),
    }


def _notes(results: list[GridResult]) -> tuple[str, ...]:
    if any(result["recoveries"] for result in results):
        return ("The run blew up, and went on from an earlier state with a shorter time step.",)
    return ()

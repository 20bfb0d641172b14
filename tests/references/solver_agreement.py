"""The figures on which the two solvers are compared, from the fields of either."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from hxflow.geometry.mesh.regions import cut_out
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import heat_flow, wall_mean


def pressure_drop(mesh, problem, solution):
    run = Run(mesh, problem, solution)
    return wall_mean(run, "pressure", *run.inlets) - wall_mean(run, "pressure", *run.outlets)


def bulk_temperatures(mesh, problem, solution):
    run = Run(mesh, problem, solution)
    ends = run.faces(*run.inlets), run.faces(*run.outlets)
    return np.array(
        [np.average(run.on_boundary("temperature", f), weights=solution.flux[f]) for f in ends]
    )


def nusselt(mesh, problem, solution, diameter):
    """On the log-mean difference from walls at one temperature, and otherwise on the plain mean."""
    run = Run(mesh, problem, solution)
    walls = {name: problem.boundaries[name] for name in run.walls}
    heated = [name for name, wall in walls.items() if wall.temperature or wall.heat_flux]
    first, last = wall_mean(run, "temperature", *heated) - bulk_temperatures(
        mesh, problem, solution
    )
    uniform = not any(wall.heat_flux or wall.temperature_slope for wall in walls.values())
    difference = (first - last) / np.log(first / last) if uniform else (first + last) / 2
    area = mesh.metrics.face_areas[run.faces(*heated)].sum()
    return heat_flow(run) * diameter / (area * difference * problem.fluid.conductivity)


def passage_runs(mesh, conjugate, solutions):
    return {z: Run(cut_out(mesh, z).mesh, conjugate.problem(z), s) for z, s in solutions.items()}


def turned(mesh):
    """With no face along an axis, which is where Debian 12's solvers for p_rgh go wrong."""
    return replace(mesh, points=Rotation.from_rotvec((0.3, 0.4, 0.5)).apply(mesh.points))

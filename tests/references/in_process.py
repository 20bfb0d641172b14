"""A case's steps as the workflow takes them, but in this process and without its files."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.regions import cut_out
from hxflow.postproc.fields.run import Run
from hxflow.solvers import builtin, fv, openfoam
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.problem import Problem
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.base import Simulation


def case_of(path: Path, inputs: Mapping[str, Any] | None = None) -> Any:
    """The checked case, with some typed values changed by their dotted keys."""
    source = read_case(path)
    case = source.with_inputs(inputs or {}, "sweep")
    source.kind.check(case)
    return case


def run_on(mesh: Mesh, problem: Problem, solver: str = "builtin", part: str = "all") -> Run:
    if solver == "builtin":
        return Run(mesh, problem, builtin.solve(mesh, problem), solver, part)
    with TemporaryDirectory() as folder:
        return Run(mesh, problem, openfoam.solve(mesh, problem, Path(folder, "case")), solver, part)


def runs_by_part(part: str, simulation: Simulation, ratio: float = 1.0) -> dict[str, Run]:
    """One run, or one for each passage, on a grid that is `ratio` times finer than its own."""
    mesh, problem = simulation.mesh.refined(ratio).build(), simulation.problem
    if not isinstance(problem, Conjugate):
        return {part: run_on(mesh, problem, part=part)}
    return {
        zone: Run(cut_out(mesh, zone).mesh, problem.problem(zone), solution, part=zone)
        for zone, solution in fv.solve_conjugate(mesh, problem).items()
    }

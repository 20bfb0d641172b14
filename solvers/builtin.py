"""The built-in back end: the steady solver, or the scale-resolving one where a problem asks."""

from collections.abc import Mapping
from typing import Any

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.problem import Problem
from hxflow.solvers.solution import Solution


def solve(mesh: Mesh, problem: Problem, **options: Any) -> Solution:
    if problem.turbulence == "les":
        from hxflow.solvers import les

        return les.solve(mesh, problem, **options)

    from hxflow.solvers import fv

    return fv.solve(mesh, problem, **options)


def solve_conjugate(mesh: Mesh, problem: Conjugate, **options: Any) -> Mapping[str, Solution]:
    from hxflow.solvers import fv

    return fv.solve_conjugate(mesh, problem, **options)

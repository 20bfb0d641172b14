"""The CFD solvers that a case can name, and what each of them offers."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh
    from hxflow.solvers.conjugate import Conjugate
    from hxflow.solvers.problem import Problem
    from hxflow.solvers.solution import Solution


class Solver(Protocol):
    """Every solver takes `progress`. Its other options are its own."""

    def solve(self, mesh: "Mesh", problem: "Problem", **options: Any) -> "Solution": ...

    def solve_conjugate(
        self, mesh: "Mesh", problem: "Conjugate", **options: Any
    ) -> Mapping[str, "Solution"]: ...


@dataclass(frozen=True)
class Backend:
    """`name` is its method in the results, and `module` is a `Solver` that is imported when used.

    The costs are for one cell, and the seconds for one iteration of it on one core.
    """

    name: str
    label: str
    module: str
    bytes: float
    seconds: float
    resolves_eddies: bool = False
    least_decay: float = 1e-4  # of a temperature difference in one period, that it can still tell

    @property
    def rule(self) -> str:
        return f"solve_{self.name}"

    def solve(
        self, mesh: "Mesh", problem: "Problem | Conjugate", **options: Any
    ) -> Mapping[str, "Solution"]:
        """By passage, or under the name `all` if the problem is not conjugate."""
        from hxflow.solvers.problem import Problem

        solver = cast(Solver, import_module(self.module))
        if isinstance(problem, Problem):
            return {"all": solver.solve(mesh, problem, **options)}
        return solver.solve_conjugate(mesh, problem, **options)


BUILTIN = Backend(
    "builtin",
    "Built-in CFD",
    "hxflow.solvers.builtin",
    1500,
    1.5e-6,
    resolves_eddies=True,
    least_decay=1e-11,
)
OPENFOAM = Backend("openfoam", "OpenFOAM", "hxflow.solvers.openfoam", 3000, 5e-6)

# Where several have solved a point, the first gives the answer.
BACKENDS = {backend.name: backend for backend in (BUILTIN, OPENFOAM)}

"""OpenFOAM as a second solver, and the reading of its cases."""

from hxflow.solvers.openfoam.coupled.running import solve_conjugate, write_conjugate
from hxflow.solvers.openfoam.run.installation import find_installation
from hxflow.solvers.openfoam.run.solving import solve, write_case
from hxflow.solvers.openfoam.settings import Settings

__all__ = [
    "Settings",
    "find_installation",
    "solve",
    "solve_conjugate",
    "write_case",
    "write_conjugate",
]

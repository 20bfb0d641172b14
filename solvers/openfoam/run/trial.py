"""Try a build of OpenFOAM on a flow whose answer is known, before it is trusted with another.

Some compilers get OpenFOAM's tensor algebra wrong, and such a build converges without complaint.
"""

import tempfile
from pathlib import Path

import numpy as np

from hxflow.errors import RunError
from hxflow.geometry.mesh.box import block_mesh
from hxflow.solvers.openfoam.plan import Plan
from hxflow.solvers.openfoam.run.following import Allrun
from hxflow.solvers.openfoam.run.installation import Installation
from hxflow.solvers.openfoam.run.results import read_solution
from hxflow.solvers.openfoam.run.stages import flow_stage
from hxflow.solvers.openfoam.settings import DEFAULTS
from hxflow.solvers.openfoam.write.case import write
from hxflow.solvers.problem import Controls, Drive, Problem, Properties, Wall

_CELLS = 4  # across a duct of unit side and length, with unit flow and viscosity
_AXES = np.array([[2, 3, 6], [3, -6, 2], [6, 2, -3]]) / 7  # so that no component is zero
_ALLOWED = 0.002  # twice the tolerance of the stopping test
_passed: set[Installation] = set()


def require_sound(installation: Installation, place: Path) -> None:
    """The trial runs inside the folder `place`, which a container can see."""
    if installation in _passed:
        return
    with tempfile.TemporaryDirectory(prefix=".trial-", dir=place) as scratch:
        try:
            miss = _pressure_drop(installation, Path(scratch, "case")) / _exact_drop() - 1
        except RunError as error:  # its log is about to go
            said = str(error).rpartition("\nSee ")[0] or error
            raise RunError(f"OpenFOAM {installation} cannot solve a plain duct. {said}") from error
    if not abs(miss) <= _ALLOWED:
        raise RunError(
            f"This build of OpenFOAM {installation} gives wrong answers: in a laminar duct its "
            f"pressure drop is {miss:+.1%} off the exact one. Use another build, or the built-in "
            "solver. If you compiled it, do so again with -fno-tree-vectorize."
        )
    _passed.add(installation)


def _pressure_drop(installation: Installation, folder: Path) -> float:
    lines = np.linspace(0, 1, _CELLS + 1)
    points = np.stack(np.meshgrid(lines, lines, lines, indexing="ij"), axis=-1) @ _AXES
    walls = dict.fromkeys(("ymin", "ymax", "zmin", "zmax"), Wall())
    problem = Problem(
        Properties(1.0, 1.0), walls, drive=Drive("xmin", 1.0), controls=Controls(max_iterations=200)
    )
    case = write(Plan(block_mesh(points, "x"), problem, installation.release, 1), folder, DEFAULTS)
    allrun = Allrun(folder, installation, None)
    allrun.resume(flow_stage(case))
    allrun.step("close")
    return float(read_solution(case).history["pressure_drop"][-1])


def _exact_drop() -> float:
    """Of the finite-volume equations on this grid, whose modes are sines at the cells' centres."""
    orders = np.arange(1, _CELLS + 1)
    modes = np.sin(np.pi * np.outer(orders, orders - 0.5) / _CELLS)
    shares = modes.mean(axis=1) ** 2 / (modes**2).mean(axis=1)
    stiffness = (2 * _CELLS * np.sin(np.pi * orders / (2 * _CELLS))) ** 2
    return float(1 / (np.outer(shares, shares) / np.add.outer(stiffness, stiffness)).sum())

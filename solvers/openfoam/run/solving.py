"""Write the case of one stream, take it through the steps of its Allrun, and read it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.openfoam.plan import STRONG_RELAXATION, Plan
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.openfoam.run.following import Allrun, Progress
from hxflow.solvers.openfoam.run.installation import (
    DivergenceError,
    Installation,
    installation_for,
    release_for,
)
from hxflow.solvers.openfoam.run.log import read_log
from hxflow.solvers.openfoam.run.results import read_solution, write_mean_flux
from hxflow.solvers.openfoam.run.stages import flow_stage, heat_stage, runs_agree
from hxflow.solvers.openfoam.run.trial import require_sound
from hxflow.solvers.openfoam.settings import DEFAULTS, Settings
from hxflow.solvers.openfoam.write.case import Case, existing, write
from hxflow.solvers.openfoam.write.folder import is_finished
from hxflow.solvers.openfoam.write.periodic_heat import MOST_JUMP_ITERATIONS, decay_towards
from hxflow.solvers.problem import Problem
from hxflow.solvers.solution import Solution


def write_case(
    mesh: Mesh, problem: Problem, folder: Path, *, ranks: int = 1, settings: Settings = DEFAULTS
) -> bool:
    """Write a case that its `Allrun` solves anywhere, unless the folder holds it already.

    Returns whether it holds the results too, which `solve` then reads without OpenFOAM.
    """
    if existing(mesh, problem, folder, settings) is None:
        write(Plan(mesh, problem, release_for(settings), ranks), folder, settings)
    return is_finished(folder)


def solve(
    mesh: Mesh,
    problem: Problem,
    folder: Path,
    *,
    ranks: int = 1,
    settings: Settings = DEFAULTS,
    progress: Progress | None = None,
) -> Solution:
    """Write the case into a folder and solve it.

    A case that is there already, for the same inputs, is taken up where it stopped, or only read.
    """
    case = existing(mesh, problem, folder, settings)
    if case and is_finished(folder):
        return read_solution(case)

    installation = installation_for(settings)
    plan = Plan(mesh, problem, installation.release, min(ranks, mesh.n_cells))
    if case is None or (case.plan.release, case.plan.ranks) != (plan.release, plan.ranks):
        case = write(plan, folder, settings)
    require_sound(installation, folder)
    return read_solution(run(case, installation, settings, progress))


def run(
    case: Case, installation: Installation, settings: Settings, progress: Progress | None
) -> Case:
    """Returns the solved case: this one, or a more under-relaxed one if it diverged."""
    allrun = Allrun(case.folder, installation, progress)
    while True:
        try:
            _take_steps(case, allrun)
        except DivergenceError as error:
            if case.plan.relaxation == STRONG_RELAXATION:
                raise DivergenceError(f"{error}{_place_of_divergence(case)}") from error
            case = write(replace(case.plan, relaxation=STRONG_RELAXATION), case.folder, settings)
        else:
            return case


def _place_of_divergence(case: Case) -> str:
    """A line from the last fields that were written and are finite, or nothing."""
    from hxflow.geometry.mesh.place import place_of  # numba is slow to import

    heat = (case.folder / "log.heat").exists()
    foam = FoamCase(case.folder / "heat" if heat else case.folder)
    name, what = ("T", "temperature") if heat else ("U", "velocity")
    for time in filter(float, reversed(foam.times)):
        with suppress(InputError), np.errstate(all="ignore"):
            values = foam.at(time).field(name).internal
            sizes = np.abs(values - np.median(values)) if heat else (values**2).sum(axis=1)
            if np.isfinite(sizes).all():
                place = place_of(case.plan.mesh, int(case.plan.foam.cells[sizes.argmax()]))
                return f"\nAt iteration {time}, the {what} was most extreme {place}"
    return ""


def _take_steps(case: Case, allrun: Allrun) -> None:
    folder = case.folder
    if not read_log(folder / "log.close"):
        if not (folder / "log.flow").exists():
            allrun.step("mesh")
        allrun.resume(flow_stage(case))
        allrun.step("close")
    elif (folder / "processor0").exists() or (folder / "system" / "stop").exists():
        allrun.step("close")
    if case.plan.problem.has_heat:
        write_mean_flux(case)
    if case.plan.solves_heat:
        _solve_heat(case, allrun)
    allrun.step("finish")


def _solve_heat(case: Case, allrun: Allrun) -> None:
    stage = heat_stage(case)
    allrun.follow(stage)
    for _ in range(MOST_JUMP_ITERATIONS - 1 if decay_towards(case.plan.problem) is not None else 0):
        allrun.step("jump")
        allrun.follow(stage)
        if runs_agree(stage.completed_runs(), stage.controls.tolerance):
            break

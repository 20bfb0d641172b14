"""Write a conjugate case, take it through its coupling iterations, and read it."""

from dataclasses import replace
from pathlib import Path

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.openfoam.coupled.case import CoupledCase, existing, of_streams, write
from hxflow.solvers.openfoam.coupled.results import MOST_MISMATCH, mismatch, read_solutions
from hxflow.solvers.openfoam.coupled.stack import Stack
from hxflow.solvers.openfoam.run.following import Allrun, Progress
from hxflow.solvers.openfoam.run.installation import installation_for, release_for
from hxflow.solvers.openfoam.run.solving import run
from hxflow.solvers.openfoam.run.trial import require_sound
from hxflow.solvers.openfoam.settings import DEFAULTS, Settings
from hxflow.solvers.openfoam.write.folder import is_finished
from hxflow.solvers.solution import Solution

_MOST_COUPLING_ITERATIONS = 8


def write_conjugate(
    mesh: Mesh, conjugate: Conjugate, folder: Path, *, ranks: int = 1, settings: Settings = DEFAULTS
) -> bool:
    """As `write_case`, for streams that exchange heat through a solid."""
    if existing(mesh, conjugate, folder, settings) is None:
        write(Stack(mesh, conjugate, release_for(settings), ranks), folder, settings)
    return is_finished(folder)


def solve_conjugate(
    mesh: Mesh,
    conjugate: Conjugate,
    folder: Path,
    *,
    ranks: int = 1,
    settings: Settings = DEFAULTS,
    progress: Progress | None = None,
) -> dict[str, Solution]:
    """As `solve`. Returns each passage's solution, on its own region of the mesh."""
    case = existing(mesh, conjugate, folder, settings)
    if case and is_finished(folder):
        return read_solutions(case)

    allrun = Allrun(folder, installation_for(settings), progress)
    stack = Stack(mesh, conjugate, allrun.installation.release, ranks)
    if case is None or (case.stack.release, case.stack.ranks) != (stack.release, stack.ranks):
        case = write(stack, folder, settings)
    require_sound(allrun.installation, folder)
    controls = case.heat.controls
    for left in reversed(range(_MOST_COUPLING_ITERATIONS)):
        case = _solve_flows(case, allrun, of_streams(settings))
        allrun.follow(replace(case.heat, controls=controls))
        if case.runs_agree() or not left:
            solutions = read_solutions(case)
            if mismatch(case, solutions) < MOST_MISMATCH / 2 or not left:
                break
            # Across a thin deposit the coupling moves so slowly that it looks converged.
            controls = replace(controls, tolerance=controls.tolerance / 10)
        allrun.step("again")
    allrun.step("finish")
    return solutions


def _solve_flows(case: CoupledCase, allrun: Allrun, settings: Settings) -> CoupledCase:
    streams = dict(case.streams)
    for zone, stream in case.streams.items():

        def progress(line: str, zone: str = zone) -> None:
            if allrun.progress:
                allrun.progress(f"{zone} {line}")

        if not is_finished(stream.folder):
            streams[zone] = run(stream, allrun.installation, settings, progress)
    return replace(case, streams=streams)

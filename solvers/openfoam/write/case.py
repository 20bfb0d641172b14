"""Write the case of one stream, and recognise one that was written before."""

import time
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from hxflow.files import write_text
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.openfoam.plan import STANDARD_RELAXATION, STRONG_RELAXATION, Plan
from hxflow.solvers.openfoam.settings import Settings
from hxflow.solvers.openfoam.support import require_support
from hxflow.solvers.openfoam.write import folder as folders
from hxflow.solvers.openfoam.write.curves import Curves
from hxflow.solvers.openfoam.write.files import as_text
from hxflow.solvers.openfoam.write.flow_dictionaries import CLOSING, flow_dictionaries, flow_solver
from hxflow.solvers.openfoam.write.flow_fields import flow_fields
from hxflow.solvers.openfoam.write.heat_case import heat_dictionaries, heat_solver
from hxflow.solvers.openfoam.write.periodic_heat import (
    MOST_JUMP_ITERATIONS,
    decay_files,
    decay_towards,
)
from hxflow.solvers.openfoam.write.polymesh import write_polymesh
from hxflow.solvers.problem import Problem


@dataclass(frozen=True)
class Case:
    """`set_up` is the CPU time that writing it took."""

    folder: Path
    plan: Plan
    set_up: float


def existing(
    mesh: Mesh, problem: Problem, folder: Path, settings: Settings, curves: Curves | None = None
) -> Case | None:
    """The case in a folder, if it was written for these inputs."""
    stamp = folders.read_stamp(folder, folders.fingerprint(mesh, problem, settings))
    if stamp is None:
        return None
    # The stamp's key is as released, since stored cases must still open.
    relaxation = STRONG_RELAXATION if stamp["gentle"] else STANDARD_RELAXATION
    plan = Plan(mesh, problem, stamp["release"], stamp["ranks"], relaxation, curves)
    return Case(folder, plan, stamp["set_up"])


def write(plan: Plan, folder: Path, settings: Settings) -> Case:
    require_support(plan.problem, plan.release)
    plan.problem.check(plan.mesh)
    with folders.replacing(folder) as new:
        start = time.process_time()
        _write_files(plan, new, settings)
        case = Case(folder, plan, time.process_time() - start)
        folders.write_stamp(
            new,
            folders.fingerprint(plan.mesh, plan.problem, settings),
            plan.release,
            ranks=plan.ranks,
            gentle=plan.relaxation == STRONG_RELAXATION,
            set_up=case.set_up,
        )
    return case


def _write_files(plan: Plan, folder: Path, settings: Settings) -> None:
    dictionaries = flow_fields(plan) | flow_dictionaries(plan)
    texts, heat = {"system/closing": as_text(CLOSING), "case.foam": ""}, []
    if plan.solves_heat:
        dictionaries |= heat_dictionaries(plan)
        texts |= decay_files(plan)
        decays = decay_towards(plan.problem) is not None
        heat = ["heat"] + ["jump", "heat"] * (MOST_JUMP_ITERATIONS - 1) * decays
    folders.write_dictionaries(folder, settings.overridden(dictionaries))
    for name, text in texts.items():
        write_text(folder / name, text)
    folders.write_allrun(
        folder,
        files(__package__) / "steps.sh",
        plan.release,
        settings,
        STEPS=" ".join(["mesh", "flow", "close", *heat, "finish"]),
        FLOW_SOLVER=flow_solver(plan),
        HEAT_SOLVER=heat_solver(plan),
    )
    write_polymesh(folder / "constant", plan.foam.mesh, plan.plain_patches, plan.release.line)

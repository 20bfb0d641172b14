"""The temperature of a periodic flow, which jumps where the flow leaves and comes back in."""

from importlib.resources import files
from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.openfoam.plan import Plan
from hxflow.solvers.openfoam.read.files import read_dictionary
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.faces import exit_weights
from hxflow.solvers.openfoam.write.files import as_text, field_value
from hxflow.solvers.problem import Problem, Wall

MOST_JUMP_ITERATIONS = 10  # of the energy equation, to find a decay


def decay_towards(problem: Problem) -> float | None:
    """The one wall temperature that a periodic flow approaches, if that is what it does."""
    walls = [wall for wall in problem.boundaries.values() if isinstance(wall, Wall)]
    held = {wall.temperature for wall in walls} - {None}
    uneven = any(wall.heat_flux or wall.temperature_slope for wall in walls)
    return held.pop() if problem.drive and len(held) == 1 and not uneven else None


def level_is_free(problem: Problem) -> bool:
    """Whether no boundary of a periodic flow fixes the level of its temperature."""
    walls = [wall for wall in problem.boundaries.values() if isinstance(wall, Wall)]
    return bool(problem.drive) and all(wall.temperature is None for wall in walls)


def period_rise(plan: Plan) -> float:
    """How much warmer (K) a periodic flow leaves than it entered, unless it decays.

    That is Σ q A / (ρ cp Q) with heat fluxes q alone, and otherwise the walls' slope times the
    period.
    """
    problem = plan.problem
    assert problem.drive is not None
    walls = {name: wall for name, wall in plan.conditions.items() if isinstance(wall, Wall)}
    if level_is_free(problem):
        heat = sum((wall.heat_flux or 0) * plan.area(name) for name, wall in walls.items())
        return heat / (problem.fluid.density * problem.fluid.thermal[0] * problem.drive.flow)
    slope = max((wall.temperature_slope for wall in walls.values()), key=abs)
    return slope * float(np.linalg.norm(plan.driven_pair.translation))


def written_rise(plan: Plan, folder: Path) -> Floats:
    """The same for each face of a decaying flow, as the last jump iteration had it."""
    jump = read_dictionary(folder / "heat" / "constant" / "jump")["jump"]
    return np.asarray(jump_sense(plan) * np.array(jump[-1], dtype=float))


def decay_files(plan: Plan) -> dict[str, str]:
    """What `next_jump.awk` needs, and the first iteration's jump and field."""
    wall, drive = decay_towards(plan.problem), plan.problem.drive
    if wall is None:
        return {}
    assert drive is not None and drive.temperature is not None
    pair, mesh = plan.driven_pair, plan.foam.mesh
    last, first = (
        mesh.owner[mesh.patch(plan.foam.patch_names[name]).faces]
        for name in (pair.second, pair.first)
    )
    areas = plan.mesh.metrics.face_areas[plan.mesh.patch(pair.first).faces]
    weights = exit_weights(plan.mesh, pair)
    period = [
        f"wall {wall}\ninflow {drive.temperature}\nsense {jump_sense(plan)}",
        "# The cells before and after each face, the former's weight, and the share of the area",
        *map("face {} {} {} {}".format, last, first, weights, areas / areas.sum()),
    ]
    jump = [jump_sense(plan) * (wall - drive.temperature) / 10] * len(areas)
    return {
        "heat/next_jump.awk": (files(__package__) / "next_jump.awk").read_text(encoding="utf-8"),
        "heat/constant/period": "\n".join([*period, ""]),
        "heat/constant/jump": as_text({"jump": ("nonuniform List<scalar>", len(jump), jump)}),
        "heat/constant/start": as_text({"internalField": field_value(drive.temperature)}),
    }


def anchor(plan: Plan) -> dict[str, Entries]:
    """Hold one cell's temperature, without which the equations have no single solution."""
    assert plan.problem.drive is not None
    metrics = plan.mesh.metrics
    held = {
        "points": [metrics.cell_centres[metrics.cell_volumes.argmax()].tolist()],
        "fieldValues": {"T": plan.problem.drive.temperature},
    }
    if plan.release.is_org:
        return {"system/fvConstraints": {"level": {"type": "fixedValue"} | held}}
    kind = {"type": "scalarFixedValueConstraint", "selectionMode": "points"}
    return {"constant/fvOptions": {"level": kind | held}}


def jump_sense(plan: Plan) -> int:
    """OpenFOAM counts a jump from whichever patch of the pair it meets first."""
    pair = plan.driven_pair
    return 1 if plan.mesh.patch(pair.first).start < plan.mesh.patch(pair.second).start else -1

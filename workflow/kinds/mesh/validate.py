"""Input errors: conditions that do not fit the user's mesh, or that state no solvable flow."""

import math
from typing import TYPE_CHECKING

import numpy as np

from hxflow.errors import InputError
from hxflow.geometry.grid import REFINEMENT
from hxflow.postproc.results.quantities import listed, percent
from hxflow.solvers import problem as solver
from hxflow.workflow.case.schema import require_thermal
from hxflow.workflow.case.suggestions import did_you_mean
from hxflow.workflow.kinds.mesh.cfd import is_duct
from hxflow.workflow.kinds.mesh.schema import Inlet, MeshCase, Periodic, Wall

if TYPE_CHECKING:
    from hxflow.geometry.gmsh.survey import Survey

_MOST_THROUGH_WALL = 0.02  # of a sliding wall's speed, as a root mean square


def check_against_mesh(case: MeshCase, survey: "Survey") -> None:
    _check_names(case, survey)
    _check_resolution(case, survey)
    _check_planes(case, survey)
    _check_sliding(case, survey)
    _check_periodic(case, survey)
    _check_profiles(case, survey)


def check_problem(case: MeshCase, problem: solver.Problem) -> None:
    _check_motion(problem)
    _check_heat(case, problem)


def _check_names(case: MeshCase, survey: "Survey") -> None:
    for section, given, present, what in (
        ("boundaries", case.boundaries, survey.boundaries, "boundary"),
        ("porous_zones", case.porous_zones, survey.cell_zones, "named volume"),
        ("porous_jumps", case.porous_jumps, survey.face_zones, "named surface inside the fluid"),
    ):
        for name in given:
            if name not in present:
                names = f"It has: {', '.join(present)}." if present else "It has none."
                raise InputError(
                    f"{case.geometry.file.name} has no {what} called {name!r}. "
                    f"{did_you_mean(name, present)}{names}",
                    key=f"{section}.{name}",
                )
    if missing := [name for name in survey.boundaries if name not in case.boundaries]:
        raise InputError(
            f"No condition is given for {listed(missing)}. Give every boundary a type. "
            f"{case.geometry.file.name} has: {', '.join(survey.boundaries)}.",
            key="boundaries",
        )
    for name, zone in case.porous_zones.items():
        if zone.axis and not any(zone.axis):
            raise InputError("An axis cannot be zero.", key=f"porous_zones.{name}.axis")


def _check_resolution(case: MeshCase, survey: "Survey") -> None:
    if survey.fixed and REFINEMENT[case.settings.resolution] != 1:
        raise InputError(
            f"{case.geometry.file.name} gives the same cells at every resolution, as a script does "
            "that merges a finished mesh. Remove the resolution.",
            key="cfd.resolution",
        )


def _check_profiles(case: MeshCase, survey: "Survey") -> None:
    for name, feed in case.feeds.items():
        if (
            isinstance(feed, Inlet)
            and feed.profile == "developed"
            and not is_duct(case, survey, name)
        ):
            raise InputError(
                f"{name} touches no wall, so it has no developed profile. Make it uniform.",
                key=f"boundaries.{name}.profile",
            )


def _check_planes(case: MeshCase, survey: "Survey") -> None:
    low, high = survey.bounds
    slack = 0.02 * np.linalg.norm(high - low)  # a finer mesh of a curved wall reaches further
    for name, plane in case.planes.items():
        if name in survey.boundaries or name == "all":
            raise InputError("A plane needs a name of its own.", key=f"planes.{name}")
        if not any(plane.normal):
            raise InputError("A normal cannot be zero.", key=f"planes.{name}.normal")
        normal = np.divide(plane.normal, np.linalg.norm(plane.normal))
        gap = abs(((low + high) / 2 - plane.origin) @ normal) - (high - low) @ np.abs(normal) / 2
        distance = np.linalg.norm(np.clip(plane.origin, low, high) - plane.origin)
        if max(gap, distance - (plane.radius or math.inf)) > slack:
            spans = [f"{x} from {a:g} to {b:g}" for x, a, b in zip("xyz", low, high, strict=True)]
            raise InputError(
                f"This plane does not cut the fluid. The mesh spans {', '.join(spans)} m.",
                key=f"planes.{name}.origin",
            )


def _check_sliding(case: MeshCase, survey: "Survey") -> None:
    for name, wall in case.boundaries.items():
        if isinstance(wall, Wall) and any(wall.velocity):
            direction = np.divide(wall.velocity, np.linalg.norm(wall.velocity))
            through = math.sqrt(abs(direction @ survey.facings[name] @ direction))
            if through > _MOST_THROUGH_WALL:
                raise InputError(
                    f"A wall can only slide along itself, and {percent(through)} of this velocity "
                    f"is through {name}. Change its direction, or give the sliding part its own "
                    "name.",
                    key=f"boundaries.{name}.velocity",
                )


def _check_periodic(case: MeshCase, survey: "Survey") -> None:
    partners = {name: other for pair in survey.periodic for name, other in (pair, pair[::-1])}
    periodic = [name for name, b in case.boundaries.items() if isinstance(b, Periodic)]
    for name in periodic:
        if name not in partners:
            raise InputError(
                f"gmsh does not link {name} to another boundary. Add a line such as `Periodic "
                "Surface{2} = {1} Translate{0.1, 0, 0};` to the script.",
                key=f"boundaries.{name}",
            )
        if partners[name] not in periodic:
            raise InputError(
                f"{name} is linked to {partners[name]}, which must then be periodic too.",
                key=f"boundaries.{partners[name]}",
            )
    if len(case.feeds) > 1 and (driven := [name for name in periodic if name in case.feeds]):
        raise InputError(
            "A periodic flow must be the only one that is given. Remove this flow, or the other.",
            key=f"boundaries.{driven[-1]}.flow",
        )


def _check_motion(problem: solver.Problem) -> None:
    conditions = problem.boundaries.values()
    pressures = {b.pressure for b in conditions if isinstance(b, solver.Outlet)}
    slides = any(any(b.velocity) for b in conditions if isinstance(b, solver.Wall))
    if problem.names(solver.Inlet) and not pressures:
        raise InputError(
            "The flow needs an outlet at a given pressure. Add one that has no given flow.",
            key="boundaries",
        )
    if not (problem.names(solver.Inlet) or problem.drive or len(pressures) > 1 or slides):
        raise InputError(
            "Nothing moves the fluid. Add an inlet, a periodic flow, a sliding wall, or outlets at "
            "different pressures.",
            key="boundaries",
        )


def _check_heat(case: MeshCase, problem: solver.Problem) -> None:
    walls = [b for b in case.boundaries.values() if isinstance(b, Wall)]
    if not (problem.has_heat or any(wall.temperature for wall in walls)):
        return
    require_thermal(case.fluid, "fluid")
    if not case.feeds and not any(wall.temperature for wall in walls):
        raise InputError(
            "A heat flux alone sets no temperature. Add an inlet with one, or give a wall one.",
            key="boundaries",
        )
    for name, feed in case.feeds.items():
        if feed.temperature is None:
            raise InputError(
                "Heat transfer needs the temperature of the flow that enters here. Add it.",
                key=f"boundaries.{name}",
            )

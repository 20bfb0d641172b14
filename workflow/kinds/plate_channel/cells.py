"""A plate's periodic cell as a CFD problem, steady or resolved in time."""

from collections.abc import Sequence
from dataclasses import replace

from hxflow.errors import InputError
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.grid import PLATES, cell_size
from hxflow.geometry.plate.resolved_grid import resolved_size
from hxflow.solvers.backend import BACKENDS
from hxflow.solvers.correlations.chevron import Conditions, transition_reynolds
from hxflow.solvers.problem import Boundary, Drive, Problem, Properties, Symmetry, Wall
from hxflow.workflow.kinds.base import Simulation
from hxflow.workflow.kinds.plate_channel.meshes import (
    first_height,
    resolved_mesh,
    steady_mesh,
    steady_model,
)
from hxflow.workflow.kinds.plate_channel.schema import PlateCfd
from hxflow.workflow.kinds.simulation import rounded

Temperatures = tuple[float, float] | None  # of the bulk and of the walls, if there is any heat


def strip_part(part: str) -> str:
    """Of the resolved strip that sets the level of a part's whole channel."""
    return f"{part}.strip"


def _is_steady_only(cfd: PlateCfd) -> bool:
    """A whole channel may rest on another solver's strip, but a cell is the solver's own run."""
    return cfd.domain == "cell" and not any(BACKENDS[name].resolves_eddies for name in cfd.solver)


def is_resolved(cfd: PlateCfd, at: Conditions) -> bool:
    """Whether f and Nu come from a transient run. A cell in OpenFOAM is always steady."""
    if _is_steady_only(cfd):
        return False
    if cfd.turbulence == "les" or cfd.in_time == "always":
        return True
    unsteady = at.reynolds > transition_reynolds(at.angle)
    return cfd.turbulence == "auto" and unsteady and bool(cfd.in_time)


def require_time_solver(cfd: PlateCfd) -> None:
    asked = {"in_time": cfd.in_time == "always", "turbulence": cfd.turbulence == "les"}
    for key in filter(asked.get, asked):
        if _is_steady_only(cfd):
            raise InputError(
                "Only the built-in solver can solve a transient flow.", key=f"cfd.{key}"
            )


def cell(
    plate: ChevronPlate,
    cfd: PlateCfd,
    fluid: Properties,
    at: Conditions,
    temperatures: Temperatures = None,
) -> Simulation:
    resolved = resolved_cell(plate, cfd, fluid, at, temperatures)
    if is_resolved(cfd, at):
        return resolved
    width = cell_size(plate, strip=cfd.edges)[1]
    problem = _problem(plate, cfd, fluid, at, temperatures, width)
    mesh = steady_mesh(plate, "cell", cfd, first_height(plate, cfd, at))
    return Simulation(mesh, problem, if_unsteady=resolved if cfd.in_time else None)


def resolved_cell(
    plate: ChevronPlate,
    cfd: PlateCfd,
    fluid: Properties,
    at: Conditions,
    temperatures: Temperatures = None,
    other_prandtl_numbers: Sequence[float] = (),
) -> Simulation:
    width = resolved_size(plate, strip=cfd.edges)[1]
    problem = replace(
        _problem(plate, cfd, fluid, at, temperatures, width),
        turbulence="les",
        other_prandtl_numbers=tuple(other_prandtl_numbers),
    )
    thinnest = at._replace(prandtl=max([at.prandtl, *other_prandtl_numbers]))
    return Simulation(resolved_mesh(plate, cfd, thinnest, heat=bool(temperatures)), problem)


def strip(
    plate: ChevronPlate,
    cfd: PlateCfd,
    fluid: Properties,
    at: Conditions,
    temperatures: Temperatures,
) -> Simulation:
    """From the centre line to the edge, as in the core of a whole channel."""
    return resolved_cell(plate, cfd.model_copy(update={"edges": True}), fluid, at, temperatures)


def _problem(
    plate: ChevronPlate,
    cfd: PlateCfd,
    fluid: Properties,
    at: Conditions,
    temperatures: Temperatures,
    width: float,
) -> Problem:
    bulk, wall = temperatures or (None, None)
    speed = at.reynolds * fluid.kinematic_viscosity / plate.hydraulic_diameter
    boundaries: dict[str, Boundary] = dict.fromkeys(PLATES, Wall(wall))
    if plate.is_mixed or cfd.edges:
        boundaries |= {"right": Symmetry(), "left": Wall() if cfd.edges else Symmetry()}
    drive = Drive("upstream", rounded(speed * plate.mean_gap * width), bulk)
    return Problem(fluid, boundaries, steady_model(cfd, at), drive, controls=cfd.controls)

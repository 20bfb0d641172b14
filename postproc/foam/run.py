"""A case that was written elsewhere, as the Run that the rest of the post-processor takes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.mesh.quality import Quality, assess
from hxflow.postproc.fields.flows import pressure_drop
from hxflow.postproc.fields.run import Run
from hxflow.postproc.foam import scalars
from hxflow.postproc.foam.extent import flat_axes, patches_of
from hxflow.postproc.foam.fluid import Fluid, known
from hxflow.postproc.foam.fluxes import Fluxes, face_fluxes
from hxflow.postproc.foam.heat import note_sources, why_unbalanced
from hxflow.postproc.foam.roles import assign_roles, find_drive
from hxflow.postproc.foam.source import Source
from hxflow.postproc.foam.wall_values import friction_values, heat_flux
from hxflow.postproc.results.quantities import listed
from hxflow.solvers.backend import OPENFOAM
from hxflow.solvers.openfoam.write.entries import PASCAL
from hxflow.solvers.problem import Inlet, Problem, Properties, Turbulence, Wall
from hxflow.solvers.solution import Solution

MASS_LIMIT = 1e-4  # OpenFOAM writes six digits by default, and solves the pressure loosely


@dataclass(frozen=True, eq=False, kw_only=True)
class FoamRun(Run):
    """The solution's flux is the `carrier` of `fluxes`.

    A run `stores_mass` if its density or its volume changes with time. Its mesh is
    `doubled` if some faces are there twice, as a wall and as an ACMI patch.
    """

    fluxes: Fluxes
    flat_axes: tuple[int, ...]
    stores_mass: bool
    doubled: bool = False

    @cached_property
    def quality(self) -> Quality:
        return assess(self.mesh, self.flat_axes, doubled=self.doubled)

    @property
    def pressure_drop(self) -> float | None:
        """None also where a periodic flow's pressure lacks the gradient that drives it."""
        lacking = self.on_boundary("pressure", self.faces(*self.inlets)) is None
        return None if self.problem.drive and lacking else pressure_drop(self)

    def with_fields(self, flux: Floats | None = None, **fields: scalars.Scalar) -> "FoamRun":
        old = self.solution
        solution = replace(
            old,
            flux=old.flux if flux is None else flux,
            cells={**old.cells, **{name: new.cells for name, new in fields.items()}},
            boundary={**old.boundary, **{name: new.boundary for name, new in fields.items()}},
        )
        return replace(self, solution=solution)


def flow_run(source: Source, fluid: Fluid) -> FoamRun:
    """With the flux and the pressure only."""
    fluxes = face_fluxes(source, fluid)
    roles = assign_roles(source, fluxes.carrier)
    fed = any(isinstance(role, Inlet) for role in roles.values())
    drive = None if fed else find_drive(source, fluxes.carrier)
    name = "p" if "p" in source.names else "p_rgh"
    stored = source.find(name) if source.names & {"U", "phi"} else None  # not a solid's
    kinematic = fluxes.density is None and not (stored and stored.dimensions == PASCAL)
    expands = fluxes.volume is not fluxes.carrier or "meshPhi" in source.names
    run = FoamRun(
        source.mesh,
        Problem(Properties(fluxes.density or 1.0, np.nan), roles, drive=drive),
        Solution({}, {}, fluxes.carrier),
        method=OPENFOAM.name,
        kinematic=kinematic,
        mass_limit=MASS_LIMIT,
        fluxes=fluxes,
        flat_axes=flat_axes(source),
        stores_mass=expands and source.steady is False,
        doubled=bool(patches_of(source, "cyclicACMI")),
    )
    if not stored or not (kinematic or stored.dimensions == PASCAL or known(fluid.density)):
        return run
    if kinematic:
        source.note(
            "No density is known, so flows are by volume, and pressures and stresses are "
            "kinematic, in m²/s². Give --density for Pa and kg/s."
        )
    if name == "p_rgh":
        source.note("p is not stored, so pressures are p_rgh, without the hydrostatic head.")
    pressure = scalars.pressure(source, fluid, name, drive is not None)
    return run.with_fields(pressure=pressure) if pressure else run


def whole_run(source: Source, fluid: Fluid, history: Mapping[str, Floats]) -> FoamRun:
    run = flow_run(source, fluid)
    cells, boundary = dict(run.solution.cells), dict(run.solution.boundary)
    if velocity := source.find("U"):
        cells["velocity"], boundary["velocity"] = velocity.internal, velocity.boundary
    boundary |= friction_values(source, fluid, run.walls, run.kinematic)
    properties = run.problem.fluid
    if temperature := scalars.temperature(source):
        cells["temperature"], boundary["temperature"] = temperature
        boundary["heat_flux"] = heat_flux(source, fluid, run.walls)
        if not why_unbalanced(source, fluid, run):
            properties = replace(properties, heat_capacity=float(np.mean(fluid.heat_capacity)))
    for name in sorted(boundary.keys() & {"pressure", "temperature"}):
        ends = [] if name == "pressure" and run.problem.drive else run.inlets + run.outlets
        if bare := [n for n in ends if np.isnan(boundary[name][run.mesh.boundary_slice(n)]).any()]:
            source.note(f"No {name} is stored on {listed(bare)}, so that of the cells is taken.")
    if fluid.phases:
        source.note("The case has several phases. Flows are those of the mixture.")
    problem = replace(run.problem, fluid=properties, turbulence=_wall_model(source, fluid, run))
    solution = Solution(cells, boundary, run.solution.flux, history=history)
    run = replace(run, problem=problem, solution=solution)
    note_sources(source, fluid, run)
    return run


def _wall_model(source: Source, fluid: Fluid, run: Run) -> Turbulence:
    """The model of hxflow's whose demands on y+ are most like those of the case's."""
    if not fluid.turbulent:
        return "laminar"
    epsilon = source.find("epsilon") if "omega" not in source.names else None
    logarithmic = epsilon and any(
        epsilon.condition(name) == "epsilonWallFunction" for name in run.problem.names(Wall)
    )
    return "k-epsilon" if logarithmic else "sst"

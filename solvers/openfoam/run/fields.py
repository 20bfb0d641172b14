"""From OpenFOAM's written fields to the `cells` and `boundary` of a `Solution`."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import RunError
from hxflow.solvers.openfoam.plan import TURBULENCE_FIELDS, Plan
from hxflow.solvers.openfoam.read.case import Snapshot
from hxflow.solvers.openfoam.read.walls import wall_friction
from hxflow.solvers.openfoam.write.faces import across_periods, exit_weights, wall_distances
from hxflow.solvers.openfoam.write.heat_case import wall_temperatures
from hxflow.solvers.openfoam.write.periodic_heat import (
    decay_towards,
    level_is_free,
    period_rise,
    written_rise,
)
from hxflow.solvers.openfoam.write.wall_heat import WallHeat
from hxflow.solvers.problem import TURBULENT_PRANDTL, Wall

Fields = dict[str, Floats]


def flow_results(plan: Plan, written: Snapshot, gradient: float) -> tuple[Fields, Fields]:
    """`gradient` is the mean one that drives a periodic flow, over the density."""
    mesh, fluid = plan.mesh, plan.problem.fluid
    cells, boundary = {}, {}
    for name, field in (("velocity", "U"), ("pressure", "p")):
        cells[name], boundary[name] = _read(plan, written, field)
    for name in TURBULENCE_FIELDS[plan.problem.turbulence]:
        cells[name], _ = _read(plan, written, name)
    if plan.turbulent:
        cells["eddy_viscosity"], _ = _read(plan, written, "nut")

    mean_gradient = np.zeros(3)
    if plan.problem.drive:
        mean_gradient = gradient * plan.period_counter / np.linalg.norm(plan.period_counter)
    centres = mesh.metrics.cell_centres, mesh.metrics.face_centres[mesh.n_internal :]
    for fields, places in zip((cells, boundary), centres, strict=True):
        fields["pressure"] = fluid.density * (
            fields["pressure"] / plan.scale - places @ mean_gradient
        )

    velocity, nut = written.field("U"), written.field("nut") if plan.turbulent else None
    boundary["wall_shear"] = np.zeros_like(boundary["velocity"])
    boundary["yplus"] = np.zeros_like(boundary["pressure"])
    viscosity = np.full_like(boundary["pressure"], fluid.kinematic_viscosity)
    if plan.curves:
        viscosity = plan.curves.viscosity(_read(plan, written, "T")[1]) / fluid.density
    for name in plan.problem.names(Wall):
        word, faces = plan.foam.patch_names[name], mesh.boundary_slice(name)
        friction = wall_friction(written.mesh, word, viscosity[faces], velocity, nut)
        boundary["wall_shear"][faces] = fluid.density * friction.shear
        boundary["yplus"][faces] = friction.yplus
    return cells, boundary


def heat_results(plan: Plan, written: Snapshot, flux: Floats) -> tuple[Fields, Fields]:
    """The temperature in K, and the heat flux ρ cp α (T_face - T_cell) / y in W/m².

    α is the diffusivity on the face (m²/s), and y its distance from the cell's centre (m).
    """
    mesh, problem = plan.mesh, plan.problem
    outer = slice(mesh.n_internal, mesh.n_faces)
    inside, outside = _read(plan, written, "T")
    if problem.drive:
        inside, outside = _in_period(plan, written, flux, inside, outside)

    capacity = problem.fluid.density * problem.fluid.thermal[0]
    conductance = capacity * _diffusivity(plan, written) / wall_distances(mesh, outer)
    beside = inside[mesh.owner[outer]]
    for name in problem.names(Wall):
        wall, faces = problem.boundaries[name], mesh.boundary_slice(name)
        assert isinstance(wall, Wall)
        if wall.temperature is None and not wall.conjugate:
            outside[faces] = beside[faces] + (wall.heat_flux or 0) / conductance[faces]
        elif plan.release.is_org:  # whose mixed condition holds another value
            outside[faces] = wall_temperatures(plan, name, wall)
    heat_flux = conductance * (outside - beside)
    for pair in mesh.periodic:
        heat_flux[mesh.boundary_slice(pair.first)] = -heat_flux[mesh.boundary_slice(pair.second)]
    return {"temperature": inside}, {"temperature": outside, "heat_flux": heat_flux}


def _read(plan: Plan, written: Snapshot, name: str) -> tuple[Floats, Floats]:
    field = written.field(name)
    if not np.isfinite(field.internal).all():
        raise RunError(f"OpenFOAM diverged: {field.path} holds values that are not numbers.")
    outside = across_periods(plan.mesh, plan.foam.source_boundary(field.boundary))
    return plan.foam.source_cells(field.internal), outside


def _diffusivity(plan: Plan, written: Snapshot) -> Floats:
    """On each boundary face, as the energy equation had it."""
    fluid, mesh = plan.problem.fluid, plan.mesh
    if plan.curves:
        conductivity = plan.curves.conductivity(_read(plan, written, "T")[1])
        alphat = _read(plan, written, "alphat")[1] if plan.turbulent else 0.0
        return np.asarray((conductivity / fluid.thermal[0] + alphat) / fluid.density)
    molecular = np.full(mesh.n_faces - mesh.n_internal, fluid.kinematic_viscosity / fluid.prandtl)
    if not plan.turbulent:
        return molecular
    law, (_, eddy) = WallHeat(fluid), _read(plan, written, "nut")
    diffusivity = molecular + eddy / TURBULENT_PRANDTL
    for faces in map(mesh.boundary_slice, plan.problem.names(Wall)):
        diffusivity[faces] = law.diffusivity(eddy[faces])
    return np.asarray(diffusivity)


def _in_period(
    plan: Plan, written: Snapshot, flux: Floats, inside: Floats, outside: Floats
) -> tuple[Floats, Floats]:
    """Put the jump between the two sides of the driven pair, and the inflow at its temperature."""
    mesh, problem, pair = plan.mesh, plan.problem, plan.driven_pair
    assert problem.drive and problem.drive.temperature is not None
    first, second = mesh.boundary_slice(pair.first), mesh.boundary_slice(pair.second)
    wall = decay_towards(problem)
    rise = period_rise(plan) if wall is None else written_rise(plan, written.case.path)
    weights = exit_weights(plan.mesh, pair)
    outside[first] -= weights * rise
    outside[second] += (1 - weights) * rise

    entering = np.average(outside[first], weights=flux[mesh.patch(pair.first).faces])
    if wall is not None:
        scale = (problem.drive.temperature - wall) / (entering - wall)
        return wall + scale * (inside - wall), wall + scale * (outside - wall)
    shift = problem.drive.temperature - entering if level_is_free(problem) else 0.0
    return inside + shift, outside + shift

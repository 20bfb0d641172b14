"""From the solver's arrays to a `Solution` in the mesh's numbering."""

from dataclasses import replace

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.fv.equations.boundaries import BoundaryType
from hxflow.solvers.fv.equations.energy import Energy
from hxflow.solvers.fv.equations.simplec import Simplec
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.solution import Solution


def flow_solution(simplec: Simplec) -> Solution:
    flow, turbulence = simplec.flow, simplec.turbulence.fields
    grid, mesh, values, density = (
        flow.grid,
        flow.grid.mesh,
        flow.boundary_values,
        flow.problem.fluid.density,
    )
    eddy = {"eddy_viscosity": flow.eddy_viscosity} if turbulence else {}
    inside = {"velocity": flow.velocity, "pressure": flow.pressure} | turbulence | eddy
    cells = {name: grid.in_mesh_order(field) for name, field in inside.items()}

    boundary = {name: _in_mesh_order(grid, value) for name, value in _wall_values(flow).items()}
    for name in ("velocity", "pressure"):
        boundary[name] = _in_mesh_order(grid, getattr(values, name))
    flux = np.empty(mesh.n_faces)
    flux[grid.face_source], flux[grid.boundary_source] = flow.flux, values.flux
    for pair in mesh.periodic:
        first, second = mesh.patch(pair.first).faces, mesh.patch(pair.second).faces
        flux[first] = -flux[second]
        w = grid.faces.weight[grid.joined_faces(second)]
        for name in ("velocity", "pressure"):
            mean = (
                w * cells[name][mesh.owner[second]].T + (1 - w) * cells[name][mesh.owner[first]].T
            )
            for side in (pair.first, pair.second):
                boundary[name][mesh.boundary_slice(side)] = mean.T

    if flow.problem.drive:
        cells["pressure"] -= (mesh.metrics.cell_centres * flow.mean_pressure_gradient).sum(axis=1)
        centres = mesh.metrics.face_centres[mesh.n_internal :]
        boundary["pressure"] -= (centres * flow.mean_pressure_gradient).sum(axis=1)
    cells["pressure"] *= density
    boundary["pressure"] *= density
    return Solution(cells, boundary, flux)


def with_heat(solution: Solution, energy: Energy, reference: float) -> Solution:
    """Add the temperature, which the solver kept relative to a `reference`, and the heat flux."""
    grid, mesh, thermal = energy.grid, energy.grid.mesh, energy.boundaries
    temperature = _in_mesh_order(grid, thermal.on_boundary(energy.temperature))
    heat_flux = _in_mesh_order(grid, thermal.heat_flux(energy.temperature))
    for pair in mesh.periodic:
        faces = mesh.patch(pair.second).faces
        first, second = (mesh.boundary_slice(pair.first), mesh.boundary_slice(pair.second))
        joined = grid.joined_faces(faces)
        factor, rise = energy.period if np.array_equal(joined, energy.exits) else (1.0, 0.0)
        temperature[second], conducted = energy.on_faces(joined)
        heat_flux[second] = conducted / mesh.metrics.face_areas[faces]
        temperature[first] = (temperature[second] - rise) / factor
        heat_flux[first] = -heat_flux[second] / factor
    return replace(
        solution,
        cells={**solution.cells, "temperature": grid.in_mesh_order(energy.temperature) + reference},
        boundary={
            **solution.boundary,
            "temperature": temperature + reference,
            "heat_flux": heat_flux,
        },
    )


def with_history(solution: Solution, monitor: Monitor, notes: tuple[str, ...]) -> Solution:
    return replace(
        solution,
        status=monitor.status,
        history=monitor.history,
        oscillation=monitor.oscillation,
        iterations=monitor.iterations,
        notes=notes,
    )


def with_heat_history(solution: Solution, monitor: Monitor) -> Solution:
    """The run takes the worse of the flow's status and the energy equation's."""
    status = max(
        solution.status, monitor.status, key=["converged", "oscillating", "not converged"].index
    )
    oscillation = {**solution.oscillation, **monitor.oscillation}
    return replace(solution, status=status, heat_history=monitor.history, oscillation=oscillation)


def _in_mesh_order(grid: Grid, sorted_by_cell: Floats) -> Floats:
    in_mesh_order = np.zeros((grid.mesh.n_faces - grid.mesh.n_internal, *sorted_by_cell.shape[1:]))
    in_mesh_order[grid.boundary_source - grid.mesh.n_internal] = sorted_by_cell
    return in_mesh_order


def _wall_values(flow: Flow) -> dict[str, Floats]:
    """τ_w = ρ ν_w u_t / y in Pa, with the tangential velocity u_t; and y+ = y √(|τ_w| / ρ) / ν."""
    boundary, values = flow.grid.boundary, flow.boundary_values
    slip = flow.velocity[boundary.cell] - values.velocity
    slip -= boundary.normal * np.einsum("ij,ij->i", boundary.normal, slip)[:, None]
    shear = (
        slip * (values.viscosity * (values.kind == BoundaryType.WALL) / boundary.distance)[:, None]
    )
    y_plus = (
        np.sqrt(np.linalg.norm(shear, axis=1)) * boundary.distance / flow.viscosity[boundary.cell]
    )
    return {"wall_shear": shear * flow.problem.fluid.density, "yplus": y_plus}

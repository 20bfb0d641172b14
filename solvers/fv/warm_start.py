"""Starting from the solution of a similar problem on the same mesh, as in a sweep."""

from collections.abc import Mapping

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.fv.equations.boundaries import BoundaryType
from hxflow.solvers.fv.equations.pressure import Continuity
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.solution import Solution


def start_from(
    initial: Solution, flow: Flow, continuity: Continuity, turbulence: Mapping[str, Floats]
) -> None:
    """Take over its fields, scaled to this problem's flow rate."""
    grid, mesh, values, drive = flow.grid, flow.grid.mesh, flow.boundary_values, continuity.drive
    if drive:
        wanted, had = drive.target, initial.flux[grid.face_source[drive.exit]].sum()
    else:
        fixed = (values.kind == BoundaryType.INLET) | (values.kind == BoundaryType.SUCTION)
        wanted, had = values.flux[fixed].sum(), initial.flux[grid.boundary_source[fixed]].sum()
    ratio = float(wanted / had) if had * wanted > 0 else 1.0

    outlets = np.flatnonzero(values.kind == BoundaryType.OUTLET)
    flow.velocity[:] = initial.cells["velocity"][grid.order] * ratio
    flow.flux[:] = initial.flux[grid.face_source] * ratio
    values.flux[outlets] = initial.flux[grid.boundary_source[outlets]] * ratio
    continuity.jumps.set_loss_from_flux()
    for name, power in (("k", 2), ("omega", 1), ("epsilon", 3)):
        if name in turbulence and name in initial.cells:
            turbulence[name][:] = initial.cells[name][grid.order] * ratio**power

    # Friction grows with the flow as this power, or near enough for a start.
    scale = ratio ** (1.8 if turbulence else 1.4) / flow.problem.fluid.density
    on_boundary = initial.boundary["pressure"] * scale
    flow.pressure[:] = initial.cells["pressure"][grid.order] * scale
    if len(outlets):
        level = on_boundary[grid.boundary_source[outlets] - mesh.n_internal].mean()
        flow.pressure += values.pressure[outlets].mean() - level
    if drive:
        first, second = (on_boundary[mesh.boundary_slice(name)] for name in drive.patches)
        flow.mean_pressure_gradient[:] = (first - second).mean() * drive.reciprocal
        flow.pressure += (mesh.metrics.cell_centres[grid.order] * flow.mean_pressure_gradient).sum(
            axis=1
        )

"""What the energy equation needs to know of a fluid or a solid."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers import wall_laws
from hxflow.solvers.fv.equations.boundaries import BoundaryType
from hxflow.solvers.fv.equations.gradient import Gradient
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, Grid
from hxflow.solvers.problem import TURBULENT_PRANDTL

_PRANDTL_STEP = 1.25  # the thermal wall law is interpolated between Prandtl numbers so far apart


class Medium(NamedTuple):
    gradient: Gradient
    capacity: float  # ρ cp
    flux: Floats
    boundary_flux: Floats
    conductivity: Floats  # of each cell, with the turbulent part
    conductance: Floats  # W/K, from each boundary face to its cell


def solid(grid: Grid, conductivity: float) -> Medium:
    boundary = grid.boundary
    return Medium(
        Gradient(grid),
        0.0,
        np.zeros(len(grid.faces.owner)),
        np.zeros(len(boundary.cell)),
        np.full(grid.n_cells, conductivity, SINGLE),
        conductivity * boundary.size.astype(float) / boundary.distance,
    )


def fluid(flow: Flow, conductivity: Floats | None = None) -> Medium:
    """The present flow, with the problem's conductivity λ (W/(m K)) or one for each cell.

    In cells it is raised by ρ cp ν_t / Pr_t. At a turbulent wall it is ρ cp ν y+ / T+.
    """
    properties, boundary = flow.problem.fluid, flow.grid.boundary
    capacity = properties.density * properties.thermal[0]
    if conductivity is None:
        conductivity = np.full(flow.grid.n_cells, properties.thermal[1], SINGLE)
    on_boundary = conductivity[boundary.cell].astype(float)
    if flow.problem.turbulence != "laminar":
        walls = np.flatnonzero(flow.boundary_values.kind == BoundaryType.WALL)
        cells = boundary.cell[walls]
        viscosity = flow.viscosity[cells].astype(float)
        slip = np.linalg.norm(flow.velocity[cells] - flow.boundary_values.velocity[walls], axis=1)
        shear = np.maximum(
            slip * flow.boundary_values.viscosity[walls] / boundary.distance[walls], 1e-30
        )
        # Roughness adds form drag but no conduction, so heat takes the smooth wall's law.
        y_plus = np.sqrt(shear) * boundary.distance[walls] / viscosity
        t_plus = _wall_temperature(y_plus, capacity * viscosity / on_boundary[walls])
        on_boundary[walls] = capacity * viscosity * y_plus / t_plus
    effective = conductivity + flow.eddy_viscosity * (capacity / TURBULENT_PRANDTL)
    return Medium(
        flow.gradient,
        capacity,
        flow.flux,
        flow.boundary_values.flux,
        effective.astype(SINGLE),
        on_boundary * boundary.size / boundary.distance,
    )


def _wall_temperature(y_plus: Floats, prandtl: Floats) -> Floats:
    if not len(y_plus):
        return y_plus
    steps = np.log(prandtl / prandtl.min()) / np.log(_PRANDTL_STEP)
    logarithm = np.zeros(len(y_plus))
    for step in range(int(np.ceil(steps.max())) + 1):
        law = wall_laws.wall_temperature(y_plus, float(prandtl.min()) * _PRANDTL_STEP**step)
        logarithm += np.maximum(1 - np.abs(steps - step), 0) * np.log(law)
    return np.exp(logarithm)

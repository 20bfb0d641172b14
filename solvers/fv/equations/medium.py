"""What the energy equation needs to know of a fluid or a solid."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers import wall_laws
from hxflow.solvers.fv.equations.boundaries import WALL
from hxflow.solvers.fv.equations.gradient import Gradient
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, Grid
from hxflow.solvers.problem import TURBULENT_PRANDTL

_PRANDTL_STEP = 1.25  # the thermal wall law is interpolated between Prandtl numbers so far apart


class Medium(NamedTuple):
    gradient: Gradient
    capacity: float  # ρ cp
    flux: Floats
    rim_flux: Floats
    conductivity: Floats  # of each cell, with the eddies' share
    conductance: Floats  # W/K, from each boundary face to its cell


def solid(grid: Grid, conductivity: float) -> Medium:
    rim = grid.rim
    return Medium(
        Gradient(grid),
        0.0,
        np.zeros(len(grid.faces.owner)),
        np.zeros(len(rim.cell)),
        np.full(grid.n_cells, conductivity, SINGLE),
        conductivity * rim.size.astype(float) / rim.distance,
    )


def fluid(flow: Flow, conductivity: Floats | None = None) -> Medium:
    """The flow as it is now, with the problem's conductivity or one for each cell."""
    properties, rim = flow.problem.fluid, flow.grid.rim
    capacity = properties.density * properties.thermal[0]
    if conductivity is None:
        conductivity = np.full(flow.grid.n_cells, properties.thermal[1], SINGLE)
    on_rim = conductivity[rim.cell].astype(float)
    if flow.problem.turbulence != "laminar":
        walls = np.flatnonzero(flow.edge.kind == WALL)
        cells = rim.cell[walls]
        viscosity = flow.viscosity[cells].astype(float)
        slip = np.linalg.norm(flow.velocity[cells] - flow.edge.velocity[walls], axis=1)
        shear = np.maximum(slip * flow.edge.viscosity[walls] / rim.distance[walls], 1e-30)
        # Roughness adds form drag but no conduction, so heat takes the smooth wall's law.
        y_plus = np.sqrt(shear) * rim.distance[walls] / viscosity
        t_plus = _wall_temperature(y_plus, capacity * viscosity / on_rim[walls])
        on_rim[walls] = capacity * viscosity * y_plus / t_plus
    effective = conductivity + flow.eddy_viscosity * (capacity / TURBULENT_PRANDTL)
    return Medium(
        flow.gradient,
        capacity,
        flow.flux,
        flow.edge.flux,
        effective.astype(SINGLE),
        on_rim * rim.size / rim.distance,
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

"""The flow's conditions and values on the boundary faces."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import dot
from hxflow.solvers.fv.grid import SINGLE, BoundaryFaces, Grid
from hxflow.solvers.fv.vectors import load, store
from hxflow.solvers.inlets import InletValues
from hxflow.solvers.problem import Inlet, Outlet, Problem, Wall


class BoundaryType(IntEnum):
    WALL = 0
    INLET = 1
    SUCTION = 2  # an inlet whose flow is drawn out
    OUTLET = 3
    SYMMETRY = 4


class BoundaryValues(NamedTuple):
    """A value for each boundary face. Those that a condition does not fix come from its cell."""

    kind: Ints  # a BoundaryType
    velocity: Floats  # m/s
    pressure: Floats  # over the density, m²/s²
    flux: Floats  # m³/s, outwards
    viscosity: Floats  # m²/s, with the wall function's part
    roughness: Floats  # over the distance to the cell's centre


def boundary_values(grid: Grid, problem: Problem, inlets: dict[str, InletValues]) -> BoundaryValues:
    count = len(grid.boundary.cell)
    values = BoundaryValues(
        kind=np.full(count, BoundaryType.SYMMETRY, np.uint8),
        velocity=np.zeros((count, 3)),
        pressure=np.zeros(count),
        flux=np.zeros(count),
        viscosity=np.full(count, problem.fluid.kinematic_viscosity, SINGLE),
        roughness=np.zeros(count, SINGLE),
    )
    for name, condition in problem.boundaries.items():
        faces = grid.patch_faces(name)
        if isinstance(condition, Wall):
            values.kind[faces] = BoundaryType.WALL
            values.velocity[faces] = condition.velocity
            values.roughness[faces] = condition.roughness / grid.boundary.distance[faces]
        elif isinstance(condition, Inlet):
            values.kind[faces] = BoundaryType.INLET if condition.flow >= 0 else BoundaryType.SUCTION
            values.velocity[faces] = inlets[name].velocity
            areas = grid.mesh.metrics.face_normals[grid.mesh.patch(name).faces]
            values.flux[faces] = np.einsum("ij,ij->i", inlets[name].velocity, areas)
        elif isinstance(condition, Outlet):
            values.kind[faces] = BoundaryType.OUTLET
            values.pressure[faces] = condition.pressure / problem.fluid.density
    return values


@kernel
def update_velocity(
    lo: int, hi: int, boundary: BoundaryFaces, values: BoundaryValues, velocity: Floats
) -> None:
    """Zero normal gradient, with the normal component set by the flux; backflow enters normally."""
    for b in range(lo, hi):
        kind = values.kind[b]
        if kind not in (BoundaryType.WALL, BoundaryType.INLET):
            inside, normal = load(velocity, boundary.cell[b]), load(boundary.normal, b)
            through = normal * (values.flux[b] / boundary.size[b])
            if kind != BoundaryType.OUTLET:
                store(values.velocity, b, inside - normal * dot(normal, inside) + through)
            else:
                store(values.velocity, b, inside if values.flux[b] >= 0 else through)


@kernel
def update_pressure(
    lo: int, hi: int, boundary: BoundaryFaces, values: BoundaryValues, pressure: Floats
) -> None:
    """Zero normal gradient, except at outlets."""
    for b in range(lo, hi):
        if values.kind[b] != BoundaryType.OUTLET:
            values.pressure[b] = pressure[boundary.cell[b]]

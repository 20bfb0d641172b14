"""The flow's conditions and values on the boundary faces."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import dot
from hxflow.solvers.fv.grid import SINGLE, Grid, Rim
from hxflow.solvers.fv.vectors import load, store
from hxflow.solvers.inlets import InletValues
from hxflow.solvers.problem import Inlet, Outlet, Problem, Wall

WALL, INLET, SUCTION, OUTLET, SYMMETRY = range(5)


class Edge(NamedTuple):
    """A value for each face of the rim. Those that a condition does not fix follow the cells."""

    kind: Ints
    velocity: Floats
    pressure: Floats
    flux: Floats
    viscosity: Floats  # with the wall law's share
    roughness: Floats  # over the distance to the cell's centre


def edge_of(grid: Grid, problem: Problem, inlets: dict[str, InletValues]) -> Edge:
    count = len(grid.rim.cell)
    edge = Edge(
        kind=np.full(count, SYMMETRY, np.uint8),
        velocity=np.zeros((count, 3)),
        pressure=np.zeros(count),
        flux=np.zeros(count),
        viscosity=np.full(count, problem.fluid.kinematic_viscosity, SINGLE),
        roughness=np.zeros(count, SINGLE),
    )
    for name, condition in problem.boundaries.items():
        faces = grid.rim_faces(name)
        if isinstance(condition, Wall):
            edge.kind[faces] = WALL
            edge.velocity[faces] = condition.velocity
            edge.roughness[faces] = condition.roughness / grid.rim.distance[faces]
        elif isinstance(condition, Inlet):
            edge.kind[faces] = INLET if condition.flow >= 0 else SUCTION
            edge.velocity[faces] = inlets[name].velocity
            areas = grid.mesh.metrics.face_normals[grid.mesh.patch(name).faces]
            edge.flux[faces] = np.einsum("ij,ij->i", inlets[name].velocity, areas)
        elif isinstance(condition, Outlet):
            edge.kind[faces] = OUTLET
            edge.pressure[faces] = condition.pressure / problem.fluid.density
    return edge


@kernel
def follow_velocity(lo: int, hi: int, rim: Rim, edge: Edge, velocity: Floats) -> None:
    for b in range(lo, hi):
        kind = edge.kind[b]
        if kind >= SUCTION:
            inside, normal = load(velocity, rim.cell[b]), load(rim.normal, b)
            through = normal * (edge.flux[b] / rim.size[b])
            if kind != OUTLET:
                store(edge.velocity, b, inside - normal * dot(normal, inside) + through)
            else:
                store(edge.velocity, b, inside if edge.flux[b] >= 0 else through)


@kernel
def follow_pressure(lo: int, hi: int, rim: Rim, edge: Edge, pressure: Floats) -> None:
    for b in range(lo, hi):
        if edge.kind[b] != OUTLET:
            edge.pressure[b] = pressure[rim.cell[b]]

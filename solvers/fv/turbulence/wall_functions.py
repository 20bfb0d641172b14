"""Wall functions: the viscosity at a wall in turbulent flow, and the cells beside it."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers import wall_laws
from hxflow.solvers.fv.algebra import norm
from hxflow.solvers.fv.equations.boundaries import BoundaryType, BoundaryValues
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE
from hxflow.solvers.fv.thread_pool import spans
from hxflow.solvers.fv.vectors import load


class WallFaces(NamedTuple):
    face: Ints  # among the boundary faces
    cell: Ints
    distance: Floats
    share: Floats  # of its cell, which may have several wall faces
    reynolds: Floats  # u y / ν
    u_plus: Floats


class Walls:
    def __init__(self, flow: Flow) -> None:
        self.flow, boundary = flow, flow.grid.boundary
        face = np.flatnonzero(flow.boundary_values.kind == BoundaryType.WALL).astype(
            boundary.cell.dtype
        )
        self.cells, counts = np.unique(boundary.cell[face].astype(np.intp), return_counts=True)
        share = np.repeat(1 / counts, counts).astype(SINGLE)
        reynolds, u_plus = np.zeros((2, len(face)), SINGLE)
        self.faces = WallFaces(
            face, boundary.cell[face], boundary.distance[face], share, reynolds, u_plus
        )
        bounds = [lo for lo, _ in flow.grid.boundary_spans] + [np.uint64(len(boundary.cell))]
        self.spans = spans(np.searchsorted(face, bounds))
        self._roughness = flow.boundary_values.roughness[face]

    def update_viscosity(self) -> None:
        """ν_w = ν y+ / u+, which gives Spalding's wall shear from the first cell's velocity."""
        flow, run, faces = self.flow, self.flow.grid.pool.run, self.faces
        run(_reynolds, self.spans, faces, flow.boundary_values, flow.velocity, flow.viscosity)
        run(
            wall_laws.update_wall_velocity,
            self.spans,
            faces.reynolds,
            self._roughness,
            faces.u_plus,
        )
        run(_viscosity, self.spans, faces, flow.viscosity, flow.boundary_values)


@kernel
def _reynolds(
    lo: int, hi: int, walls: WallFaces, values: BoundaryValues, velocity: Floats, viscosity: Floats
) -> None:
    for i in range(lo, hi):
        slip = norm(load(velocity, walls.cell[i]) - load(values.velocity, walls.face[i]))
        walls.reynolds[i] = slip * walls.distance[i] / viscosity[walls.cell[i]]


@kernel
def _viscosity(
    lo: int, hi: int, walls: WallFaces, viscosity: Floats, values: BoundaryValues
) -> None:
    for i in range(lo, hi):
        gain = max(walls.reynolds[i] / walls.u_plus[i] ** 2, 1.0)
        values.viscosity[walls.face[i]] = gain * viscosity[walls.cell[i]]

"""The wall law's part in a turbulent flow: the wall's viscosity, and the cells beside it."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.kernel import kernel
from hxflow.solvers import wall_laws
from hxflow.solvers.fv.algebra import norm
from hxflow.solvers.fv.equations.boundaries import WALL, Edge
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE
from hxflow.solvers.fv.thread_pool import spans
from hxflow.solvers.fv.vectors import load


class WallFaces(NamedTuple):
    face: Ints  # in the rim
    cell: Ints
    distance: Floats
    share: Floats  # of its cell, which may have several wall faces
    reynolds: Floats  # u y / ν
    u_plus: Floats


class Walls:
    def __init__(self, flow: Flow) -> None:
        self.flow, rim = flow, flow.grid.rim
        face = np.flatnonzero(flow.edge.kind == WALL).astype(rim.cell.dtype)
        self.cells, counts = np.unique(rim.cell[face].astype(np.intp), return_counts=True)
        share = np.repeat(1 / counts, counts).astype(SINGLE)
        reynolds, u_plus = np.zeros((2, len(face)), SINGLE)
        self.faces = WallFaces(face, rim.cell[face], rim.distance[face], share, reynolds, u_plus)
        bounds = [lo for lo, _ in flow.grid.rim_spans] + [np.uint64(len(rim.cell))]
        self.spans = spans(np.searchsorted(face, bounds))
        self._roughness = flow.edge.roughness[face]

    def update_viscosity(self) -> None:
        """Set the viscosity that gives the law's shear from the first cell's velocity."""
        flow, run, faces = self.flow, self.flow.grid.team.run, self.faces
        run(_reynolds, self.spans, faces, flow.edge, flow.velocity, flow.viscosity)
        run(
            wall_laws.update_wall_velocity,
            self.spans,
            faces.reynolds,
            self._roughness,
            faces.u_plus,
        )
        run(_viscosity, self.spans, faces, flow.viscosity, flow.edge)


@kernel
def _reynolds(
    lo: int, hi: int, walls: WallFaces, edge: Edge, velocity: Floats, viscosity: Floats
) -> None:
    for i in range(lo, hi):
        slip = norm(load(velocity, walls.cell[i]) - load(edge.velocity, walls.face[i]))
        walls.reynolds[i] = slip * walls.distance[i] / viscosity[walls.cell[i]]


@kernel
def _viscosity(lo: int, hi: int, walls: WallFaces, viscosity: Floats, edge: Edge) -> None:
    for i in range(lo, hi):
        gain = max(walls.reynolds[i] / walls.u_plus[i] ** 2, 1.0)
        edge.viscosity[walls.face[i]] = gain * viscosity[walls.cell[i]]

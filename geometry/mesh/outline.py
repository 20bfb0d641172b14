"""The flat meshes on which columns of cells stand."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints


class Outline(NamedTuple):
    points: Floats  # at z = 0
    quads: Ints  # anticlockwise
    triangles: Ints

    @classmethod
    def rectangle(cls, length: float, width: float, nx: int, ny: int) -> "Outline":
        lines = np.linspace(0, length, nx + 1), np.linspace(0, width, ny + 1), [0.0]
        at = np.arange((nx + 1) * (ny + 1)).reshape(nx + 1, ny + 1)
        quads = np.stack([at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]], axis=2)
        points = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        return cls(points.reshape(-1, 3), quads.reshape(-1, 4), np.empty((0, 3), np.int64))

    @property
    def polygons(self) -> tuple[Ints, Ints]:
        return self.quads, self.triangles

    def mirrored(self, axis: int) -> "Outline":
        """The outline joined to its image in the plane where one coordinate is zero."""
        image = self.points * np.where(np.arange(3) == axis, -1, 1)
        apart = np.abs(self.points[:, axis]) > 1e-9 * np.ptp(self.points)
        number = np.where(apart, len(apart) + np.cumsum(apart) - 1, np.arange(len(apart)))
        quads, triangles = (np.concatenate([p, number[p[:, ::-1]]]) for p in self.polygons)
        return Outline(np.concatenate([self.points, image[apart]]), quads, triangles)

    def along_x(self) -> "Outline":
        """With its polygons in the order of the flow, which is how solvers' sweeps work best."""
        middles = (self.points[block].mean(axis=1).round(9) for block in self.polygons)
        quads, triangles = (np.lexsort((middle[:, 1], middle[:, 0])) for middle in middles)
        return Outline(self.points, self.quads[quads], self.triangles[triangles])

    def with_halved(self, which: Ints) -> "Outline":
        """The same, with some quadrilaterals cut along their shorter diagonals."""
        quads = self.quads[which]
        diagonals = np.linalg.norm(self.points[quads[:, :2]] - self.points[quads[:, 2:]], axis=2)
        longer = diagonals[:, :1] > 1.001 * diagonals[:, 1:]
        quads = np.where(longer, np.roll(quads, 1, axis=1), quads)
        return self._replace(
            quads=np.delete(self.quads, which, axis=0),
            triangles=np.concatenate([self.triangles, quads[:, :3], quads[:, [2, 3, 0]]]),
        )

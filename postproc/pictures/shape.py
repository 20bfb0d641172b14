"""A mesh's overall shape, which decides how it is best seen and cut."""

from functools import cached_property

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.postproc.fields.flows import Plane, unit_vector
from hxflow.postproc.pictures.scene import WIDE_FROM, Camera
from hxflow.postproc.results.quantities import QUANTITIES

_SHEET = 0.1  # the most thickness, over the width
_TURNED_FROM = 1.5  # a shape that is so much higher than wide is laid on its side


class Shape:
    """`flat` is a 2-D mesh. A `sheet` is flat or thin.

    A sheet, or a periodic piece of one, is `lying`: it is seen from above, or as on a table.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.low, self.high = mesh.points.min(axis=0), mesh.points.max(axis=0)
        self.extent, self.middle = self.high - self.low, (self.low + self.high) / 2
        self.size = float(np.linalg.norm(self.extent))
        self._flat_normal = _flat_normal(mesh, self.extent)
        self.flat = self._flat_normal is not None
        thinnest, width, _ = np.sort(self.extent)
        self.sheet = self.flat or bool(thinnest < _SHEET * width)
        self.lying = self.sheet or bool(mesh.periodic)

    @cached_property
    def main_cut(self) -> Plane:
        """The plane that shows the most: through the middle, or along the smallest boundary."""
        if self._flat_normal is not None:
            return plane_at(self.mesh.points.mean(axis=0), self._flat_normal)
        if self.sheet:
            return plane_at(self.middle, np.eye(3)[self.extent.argmin()])
        metrics, origins = self.mesh.metrics, [self.middle]
        patches = [patch.faces for patch in self.mesh.patches if patch.size]
        for faces in sorted(patches, key=lambda faces: metrics.face_areas[faces].sum())[:2]:
            origins.append(np.average(metrics.face_centres[faces], 0, metrics.face_areas[faces]))
        options = [(origin, axis) for origin in origins for axis in (2, 1, 0)]
        areas = np.array([self.cut_area(origin[axis], axis) for origin, axis in options])
        origin, axis = options[int(np.argmax(areas >= 0.9 * areas.max()))]
        return plane_at(origin, np.eye(3)[axis])

    def facing(self, plane: Plane) -> Camera:
        """Square to a plane, with the coordinates rising to the right and upwards."""
        normal = unit_vector(plane.normal)
        extent = self.extent
        if plane.box:
            extent = np.minimum(plane.box[1], self.high) - np.maximum(plane.box[0], self.low)
        first, second = np.delete(np.arange(3), np.abs(normal).argmax())
        if extent[second] > _TURNED_FROM * extent[first]:
            first, second = second, first
        if np.cross(np.eye(3)[first], np.eye(3)[second]) @ normal < 0:
            normal = -normal
        return Camera.looking(normal, np.eye(3)[second])

    @property
    def oblique(self) -> Camera:
        """From the main cut's side, a little from the left and above."""
        right, up, toward = self.facing(self.main_cut)
        if self.lying:
            if toward.sum() < 0:
                right, toward = -right, -toward
            return Camera.looking(toward - 0.9 * up - 0.4 * right, toward)
        return Camera.looking(toward + 0.35 * up - 0.4 * right, up)

    @property
    def whole(self) -> Camera:
        return self.facing(self.main_cut) if self.lying else self.oblique

    @property
    def wide(self) -> bool:
        """Whether pictures of the whole need the page's width."""
        across, up, _ = np.abs(self.facing(self.main_cut)) @ self.extent
        return bool(across >= WIDE_FROM * up)

    def where(self, plane: Plane) -> str:
        """`z = 2 mm`, or an inclined plane's point and normal."""
        unit, normal = QUANTITIES["length"].unit_for([self.size / 2]), unit_vector(plane.normal)
        steps = 10.0 ** np.floor(np.log10(self.extent / 200))
        origin = unit.from_si(np.rint(plane.origin / steps) * steps) + 0.0
        places = [f"{x:g}".replace("-", "−") for x in origin]
        if np.abs(normal).max() > 1 - 1e-9:
            axis = int(np.abs(normal).argmax())
            return f"{'xyz'[axis]} = {places[axis]} {unit.symbol}"
        direction = ", ".join(f"{x + 0.0:.2g}" for x in normal).replace("-", "−")
        return f"through ({', '.join(places)}) {unit.symbol} with normal ({direction})"

    def cut_area(self, level: float, axis: int) -> float:
        """By the divergence theorem, from the boundary on one side of the cut."""
        outer, metrics = slice(self.mesh.n_internal, None), self.mesh.metrics
        if not 0.02 < (level - self.low[axis]) / self.extent[axis] < 0.98:
            return 0.0
        return abs(
            float(metrics.face_normals[outer, axis] @ (metrics.face_centres[outer, axis] > level))
        )


def plane_at(origin: Floats, normal: Floats) -> Plane:
    (x, y, z), (a, b, c) = origin.tolist(), normal.tolist()
    return Plane((x, y, z), (a, b, c))


def _flat_normal(mesh: Mesh, extent: Floats) -> Floats | None:
    """The direction in which no cell has a neighbour, if there is one."""
    normals = mesh.metrics.face_normals[: mesh.n_internal]
    moments = normals.T @ normals
    unused = np.diag(moments) <= 1e-10 * np.trace(moments)
    if unused.any():
        return np.asarray(np.eye(3)[np.where(unused, extent, np.inf).argmin()])
    sizes, directions = np.linalg.eigh(moments)
    return directions[:, 0] if sizes[0] <= 1e-10 * sizes[2] else None

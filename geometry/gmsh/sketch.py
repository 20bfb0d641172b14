"""Drawing a flat shape of lines and arcs, for gmsh to fill with quadrilaterals."""

import math
from collections.abc import Callable, Sequence

import gmsh
import numpy as np

from hxflow.geometry.gmsh.session import Nodes, gmsh_session
from hxflow.geometry.mesh.extrusion import facing
from hxflow.geometry.mesh.outline import Outline

Place = tuple[float, float]

_QUADRILATERALS = {
    "Mesh.Algorithm": 8,  # frontal, with right-angled triangles that pair up well
    "Mesh.RecombineAll": 1,
    "Mesh.RecombinationAlgorithm": 1,
    "Mesh.Smoothing": 3,
    "Mesh.MeshSizeMax": 1,
}


class Sketch:
    """A curve is drawn once, however many areas it bounds, and is negative when run backwards.

    Without a `count`, a curve gets an even number of sides, which lets gmsh pair all triangles.
    """

    def __init__(self, size: float) -> None:
        self.size = size
        self._points: dict[Place, int] = {}
        self._curves: dict[tuple[int, ...], int] = {}

    def even_count(self, length: float) -> int:
        return 2 * max(1, round(length / self.size / 2))

    def line(self, a: Place, b: Place, count: int = 0) -> int:
        count = count or self.even_count(math.dist(a, b))
        return self._curve(gmsh.model.geo.addLine, (a, b), count)

    def quarter(self, a: Place, centre: Place, b: Place, count: int = 0) -> int:
        count = count or self.even_count(math.dist(a, centre) * math.pi / 2)
        return self._curve(gmsh.model.geo.addCircleArc, (a, centre, b), count)

    def area(self, *loops: Sequence[int]) -> None:
        """What lies within the first loop of curves and outside the others."""
        geo = gmsh.model.geo
        geo.addPlaneSurface([geo.addCurveLoop(loop) for loop in loops])

    def block(self, sides: Sequence[int]) -> None:
        """A regular grid within four curves, opposite ones having the same count."""
        geo = gmsh.model.geo
        geo.mesh.setTransfiniteSurface(geo.addPlaneSurface([geo.addCurveLoop(sides)]))

    def _curve(self, add: Callable[..., int], places: Sequence[Place], count: int) -> int:
        points = tuple(map(self._point, places))
        if points not in self._curves:
            self._curves[points] = tag = add(*points)
            self._curves[points[::-1]] = -tag
            gmsh.model.geo.mesh.setTransfiniteCurve(tag, count + 1)
        return self._curves[points]

    def _point(self, place: Place) -> int:
        """gmsh works in cell sizes, since its tolerances suit numbers near one."""
        x, y = place[0] / self.size, place[1] / self.size
        key = round(x, 6), round(y, 6)
        if key not in self._points:
            self._points[key] = gmsh.model.geo.addPoint(x, y, 0, 1)
        return self._points[key]


def mesh_sketch(draw: Callable[[Sketch], None], size: float) -> Outline:
    """Fill what `draw` draws with quadrilaterals whose sides are about `size` long."""
    with gmsh_session("mesh the outline", _QUADRILATERALS):
        draw(Sketch(size))
        gmsh.model.geo.synchronize()
        gmsh.model.mesh.generate(2)
        nodes = Nodes()
        elements = nodes.elements(2)
    blocks = elements["quad"], elements.get("triangle", np.empty((0, 3), np.int64))
    quads, triangles = (facing(nodes.points, block, (0, 0, 1)) for block in blocks)
    return Outline(nodes.points * size, quads, triangles)

"""A recuperator's supply channel and exhaust channel with their foils, repeating along z."""

import math

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.geometry.gmsh.sketch import Place, Sketch, mesh_sketch
from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.geometry.mesh.stack import Slab, Where, everywhere, mesh_stack
from hxflow.geometry.recuperator.dimensions import Divisions, Foil, Side, divisions


def mesh_pair(foil: Foil, grid: Grid) -> Mesh:
    """The cell zones are `supply`, `exhaust` and `metal`. The period is cut inside a foil."""
    counts = divisions(foil, grid)
    outline = mesh_sketch(lambda sketch: _draw(sketch, foil, counts), counts.size).along_x()
    x, y, _ = outline.points.T
    first = foil.relief(x, y, turned=False)
    second = foil.relief(x, y, turned=True) + foil.pitch
    half, period = foil.thickness / 2, 2 * foil.pitch

    def metal(top: Floats, floor: str = "metal_edges", ceiling: str = "metal_edges") -> Slab:
        one_layer = np.array([0.0, 1.0])
        return Slab(top, one_layer, "metal_edges", floor, ceiling, zones={"metal": everywhere})

    def air(side: Side, top: Floats) -> Slab:
        (a, b), walls = _inlet(foil, side), f"{side}_walls"
        openings = {
            f"{side}_inlet": _on_line(a, b),
            f"{side}_outlet": _on_line((-a[0], -a[1]), (-b[0], -b[1])),
        }
        levels = counts.layering.levels(grid.refinement)
        return Slab(top, levels, walls, walls, walls, openings=openings, zones={side: everywhere})

    slabs = [
        metal(first + half, floor="metal_bottom"),
        air("supply", second - half),
        metal(second + half),
        air("exhaust", first + period - half),
        metal(first + period, ceiling="metal_top"),
    ]
    pair = PeriodicPair("metal_bottom", "metal_top", (0.0, 0.0, period))
    return mesh_stack(outline, first, slabs, [pair])


def _draw(sketch: Sketch, foil: Foil, counts: Divisions) -> None:
    x, y = foil.core / 2, foil.width / 2
    corners = [(-x, -y), (x, -y), (x, y), (-x, y)]
    sides = [
        sketch.line(corners[i], corners[(i + 1) % 4], (counts.along, counts.across)[i % 2])
        for i in range(4)
    ]
    sketch.block(sides)
    if foil.layout == "hexagonal":
        for i, apex in ((1, (foil.length / 2, 0.0)), (3, (-foil.length / 2, 0.0))):
            edges = sketch.line(corners[i], apex), sketch.line(apex, corners[(i + 1) % 4])
            sketch.area([*edges, -sides[i]])


def _inlet(foil: Foil, side: Side) -> tuple[Place, Place]:
    """The ends of a stream's inlet. Its outlet lies opposite."""
    x, y, way = foil.core / 2, foil.width / 2, -1 if side == "supply" else 1
    if foil.layout == "hexagonal":
        return (way * foil.length / 2, 0.0), (way * x, y)
    if foil.layout == "cross-flow" and side == "exhaust":
        return (-x, -y), (x, -y)
    return (way * x, -y), (way * x, y)


def _on_line(a: Place, b: Place) -> Where:
    def where(x: Floats, y: Floats) -> Flags:
        off = (x - a[0]) * (b[1] - a[1]) - (y - a[1]) * (b[0] - a[0])
        return np.asarray(np.abs(off) < 1e-6 * math.dist(a, b) ** 2)

    return where

"""The air and the fin of a coil's cell, as one conformal mesh."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from hxflow.arrays import Flags, Floats
from hxflow.geometry.coil.dimensions import FinCell
from hxflow.geometry.gmsh.sketch import Place, Sketch, mesh_sketch
from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.outline import Outline
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.stack import Slab, Where, everywhere, mesh_stack

_LEAD, _TAIL = 2.0, 8.0  # diameters of empty duct, at least
_CLEAR = 2.0  # diameters behind the fin, before the tail
_RING_GROWTH = 2.0


def mesh_fin_cell(cell: FinCell, grid: Grid) -> Mesh:
    """Cell zones `air` and `fin`. Patches `inlet`, `outlet`, `tubes`, and the symmetry planes
    `sides`, `mid_fin` and `mid_gap`. The cell zone `tail` is the air's last section.
    """
    size, counts = cell.size(grid), cell.divisions(grid)
    flat = mesh_sketch(lambda sketch: _draw(sketch, cell, counts), size)
    outline = _graded(flat, cell, size, counts).along_x()
    start, end, near = outline.points[:, 0].min(), outline.points[:, 0].max(), 1e-5 * size
    openings: dict[str, Where] = {
        "inlet": lambda x, y: x < start + near,
        "outlet": lambda x, y: x > end - near,
        "sides": lambda x, y: (y < near) | (y > cell.width - near),
    }

    def on_fin(x: Floats, y: Floats) -> Flags:
        return (x > 0) & (x < cell.depth)

    def in_tail(x: Floats, y: Floats) -> Flags:
        return x > cell.depth + _CLEAR * cell.diameter

    level = np.ones(len(outline.points))
    fin = Slab(
        level * cell.fin_thickness / 2,
        np.linspace(0, 1, counts["fin"] + 1),
        "tubes",
        "mid_fin",
        "mid_gap",
        openings=openings,
        zones={"fin": on_fin, "air": lambda x, y: ~on_fin(x, y), "tail": in_tail},
    )
    top, levels = level * cell.fin_pitch / 2, cell.gap_levels(grid)
    gap = replace(fin, top=top, levels=levels, zones={"air": everywhere, "tail": in_tail})
    return mesh_stack(outline, 0 * level, [fin, gap])


def _draw(sketch: Sketch, cell: FinCell, counts: dict[str, int]) -> None:
    width, depth = cell.width, cell.depth
    for edge, name, way in ((0.0, "lead", -1), (depth, "tail", 1)):
        far, count = edge + way * counts[name] * sketch.size, counts[name]
        sketch.block(
            [
                sketch.line((edge, 0), (far, 0), count),
                sketch.line((far, 0), (far, width)),
                sketch.line((far, width), (edge, width), count),
                sketch.line((edge, width), (edge, 0)),
            ]
        )
    sides = []
    for y, way in ((0.0, 1), (width, -1)):
        curves, reached = [], (0.0, y)
        for centre in (centre for centre in cell.centres if centre[1] == y):
            first, last, arcs = _half_ring(sketch, cell, centre, way, counts)
            curves += [sketch.line(reached, first), *arcs]
            reached = last
        sides.append([*curves, sketch.line(reached, (depth, y))])
    back = [-curve for curve in reversed(sides[1])]
    ends = sketch.line((depth, 0), (depth, width)), sketch.line((0, width), (0, 0))
    sketch.area([*sides[0], ends[0], *back, ends[1]])


def _half_ring(
    sketch: Sketch, cell: FinCell, centre: Place, way: int, counts: dict[str, int]
) -> tuple[Place, Place, list[int]]:
    """Fill it, and return where its outer arcs start and end along x, and those arcs."""
    (x, y), radius, arcs = centre, cell.diameter / 2, []
    inner, outer = (
        [(x - r, y), (x, y + way * r), (x + r, y)] for r in (radius, radius + cell.ring)
    )
    for i in (0, 1):
        arcs.append(sketch.quarter(outer[i], centre, outer[i + 1], counts["quarter"]))
        sketch.block(
            [
                sketch.line(inner[i], outer[i], counts["ring"]),
                arcs[-1],
                sketch.line(outer[i + 1], inner[i + 1], counts["ring"]),
                sketch.quarter(inner[i + 1], centre, inner[i], counts["quarter"]),
            ]
        )
    return outer[0], outer[2], arcs


def _graded(outline: Outline, cell: FinCell, size: float, counts: dict[str, int]) -> Outline:
    """With the rings' cells drawn towards the tubes, and the duct's growing away from the fin."""
    points, radius = outline.points.copy(), cell.diameter / 2
    for centre in cell.centres:
        offset = points[:, :2] - centre
        distance = np.hypot(*offset.T)
        share = (distance - radius) / cell.ring
        inside = (share < 1) & (distance > radius / 2)  # gmsh keeps the centre as a point
        moved = radius + cell.ring * np.expm1(_RING_GROWTH * share[inside]) / math.expm1(
            _RING_GROWTH
        )
        points[inside, :2] = centre + offset[inside] * (moved / distance[inside])[:, None]
    for edge, name, way, least in ((0.0, "lead", -1, _LEAD), (cell.depth, "tail", 1, _TAIL)):
        drawn = counts[name] * size
        beyond = way * (points[:, 0] - edge) / drawn
        growth = _growth(max(least * cell.diameter / drawn, 1.5))
        stretched = drawn * np.expm1(growth * beyond[beyond > 0]) / growth
        points[beyond > 0, 0] = edge + way * stretched
    return outline._replace(points=points)


def _growth(stretch: float) -> float:
    """Solve (exp(g) - 1) / g = `stretch`: the grading that keeps the first cell's size."""
    return float(brentq(lambda growth: math.expm1(growth) / growth - stretch, 1e-6, 20.0))

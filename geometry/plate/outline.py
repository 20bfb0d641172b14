"""The flat mesh of a whole plate, which all its channels and sheets share."""

import math

from hxflow.geometry.gmsh.sketch import Place, Sketch, mesh_sketch
from hxflow.geometry.mesh.outline import Outline
from hxflow.geometry.plate.chevron import ChevronPlate


def plate_outline(plate: ChevronPlate, size: float, mark: float) -> Outline:
    """A regular grid between the ports, a ring round each port, and gmsh's quadrilaterals between.

    The centre line, where the ridges turn, the seals and x = ±`mark` are lines of the mesh.
    """
    step = mark / max(1, round(mark / size))
    clear = plate.port_distance / 2 - plate.land_radii[1] - 2 * size
    columns = max(round(mark / step), math.floor(clear / step))
    quarter = mesh_sketch(lambda sketch: _draw(sketch, plate, columns * step, columns), size)
    return quarter.mirrored(0).mirrored(1).along_x()


def _draw(sketch: Sketch, plate: ChevronPlate, start: float, columns: int) -> None:
    end, side, corner = plate.overall_length / 2, plate.width / 2, plate.corner_radius
    across = sketch.line((start, 0), (start, side))
    sketch.block(
        [
            sketch.line((0, 0), (start, 0), columns),
            across,
            sketch.line((start, side), (0, side), columns),
            sketch.line((0, side), (0, 0)),
        ]
    )
    outside = [
        sketch.line((start, 0), (end, 0)),
        sketch.line((end, 0), (end, side - corner)),
        sketch.quarter((end, side - corner), (end - corner, side - corner), (end - corner, side)),
        sketch.line((end - corner, side), (start, side)),
        -across,
    ]
    centre = plate.port_distance / 2, plate.port_spacing / 2
    sketch.area(outside, _ring(sketch, centre, plate.port_diameter / 2, plate.seal_radius))


def _ring(sketch: Sketch, centre: Place, inner: float, outer: float) -> list[int]:
    """Fill the ring between two radii, and return its outer curves."""
    x, y = centre
    rim, seal = ([(x + r, y), (x, y + r), (x - r, y), (x, y - r)] for r in (inner, outer))
    around = sketch.even_count((inner + outer) * math.pi / 4)
    radial = max(1, round((outer - inner) / sketch.size))
    arcs = [sketch.quarter(seal[i - 1], centre, seal[i], around) for i in range(4)]
    for i, arc in enumerate(arcs):
        sketch.block(
            [
                sketch.line(rim[i - 1], seal[i - 1], radial),
                arc,
                sketch.line(seal[i], rim[i], radial),
                sketch.quarter(rim[i], centre, rim[i - 1], around),
            ]
        )
    return arcs

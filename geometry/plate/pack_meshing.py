"""The mesh of a plate pack's ports: hexahedra, stacked along the ports' axes."""

from dataclasses import replace

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.geometry.gmsh.sketch import Sketch, mesh_sketch
from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.stack import Slab, Where, mesh_stack
from hxflow.geometry.plate.pack import LEADS, PortPack


def mesh_pack(pack: PortPack, grid: Grid) -> Mesh:
    """Patches are `inlet`, `outlet`, `port_wall` and `stub_wall`.

    `channel_1` and so on each name a stub's resistance zone and the face zone across its middle.
    """
    size, diameter = pack.cell_size(grid), pack.plate.port_diameter
    outline = mesh_sketch(lambda sketch: _draw(sketch, pack), size).mirrored(0).mirrored(1)
    flat = np.ones(len(outline.points))
    even = np.linspace(0, 1, pack.layers(grid) + 1)

    def in_ports(x: Floats, y: Floats) -> Flags:
        return np.asarray(np.hypot(np.abs(x) - pack.port_x, y) < diameter / 2)

    def port(way: int) -> Where:
        return lambda x, y: in_ports(x, y) & (way * x > 0)

    def pipes(top: float, levels: Floats, covers: Where = in_ports) -> Slab:
        return Slab(top * flat, levels, "port_wall", "port_wall", "port_wall", covers)

    def graded(diameters: float) -> Floats:
        """A lead's layers grow from the pack outwards."""
        shares = np.linspace(0, 1, pack.lead_layers(grid, diameters) + 1)
        return shares * (1 + shares) / 2

    gap = pack.plate.mean_gap
    slabs = [pipes(0, even)]
    for number in range(1, pack.channels + 1):
        name, top = f"channel_{number}", pack.channel_z(number) + gap / 2
        stub = replace(
            Slab(top * flat, even, "stub_wall", "stub_wall", "stub_wall"),
            sections={name: lambda x, y: np.abs(x) < 1e-6 * size},
            zones={name: lambda x, y: np.abs(x) < pack.zone_length / 2},
        )
        slabs += [stub, pipes(number * pack.pitch, even)]

    front, back = gap - pack.pitch, pack.channels * pack.pitch
    bottom = front - LEADS["inlet"] * diameter
    feed = replace(pipes(front, 1 - graded(LEADS["inlet"])[::-1]), floor="inlet")
    if pack.layout == "Z":
        drain = pipes(back + LEADS["outlet"] * diameter, graded(LEADS["outlet"]), port(1))
        slabs = [replace(feed, covers=port(-1)), *slabs, replace(drain, ceiling="outlet")]
    else:
        beyond = LEADS["outlet"] - LEADS["inlet"]
        drain = pipes(bottom, np.linspace(0, 1, pack.lead_layers(grid, beyond) + 1), port(1))
        slabs = [replace(drain, floor="outlet"), feed, *slabs]
        bottom -= beyond * diameter
    return mesh_stack(outline.along_x(), bottom * flat, slabs)


def _draw(sketch: Sketch, pack: PortPack) -> None:
    """A quarter of the stub: half the resistance zone, half a port, and the collar round it."""
    x, radius = pack.port_x, pack.plate.port_diameter / 2
    start, side = pack.zone_length / 2, pack.stub_width / 2
    across = sketch.line((start, 0), (start, side))
    columns = max(1, round(start / sketch.size))
    sketch.block(
        [
            sketch.line((0, 0), (start, 0), columns),
            across,
            sketch.line((start, side), (0, side), columns),
            sketch.line((0, side), (0, 0)),
        ]
    )
    rim = [
        sketch.quarter((x - radius, 0), (x, 0), (x, radius)),
        sketch.quarter((x, radius), (x, 0), (x + radius, 0)),
    ]
    sketch.area([*rim, sketch.line((x + radius, 0), (x - radius, 0))])
    sketch.area(
        [
            sketch.line((start, 0), (x - radius, 0)),
            *rim,
            sketch.line((x + radius, 0), (x + side, 0)),
            sketch.quarter((x + side, 0), (x, 0), (x, side)),
            sketch.line((x, side), (start, side)),
            -across,
        ]
    )

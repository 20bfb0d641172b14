"""The channels between chevron plates: a periodic cell, a whole channel, or a conjugate pair."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.outline import Outline
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.geometry.mesh.stack import Slab, Where, everywhere, mesh_stack, plain_stack
from hxflow.geometry.plate.chevron import ChevronPlate, Port
from hxflow.geometry.plate.grid import (
    CONTACT_GAP,
    cell_divisions,
    cell_size,
    channel_divisions,
    sheet_layers,
)
from hxflow.geometry.plate.outline import plate_outline
from hxflow.geometry.plate.resolved_grid import resolved_divisions, resolved_size


def mesh_cell(plate: ChevronPlate, grid: Grid, *, strip: bool = False) -> Mesh:
    """One period of the pattern, with the flow along x from `upstream` to `downstream`.

    `right` and `left` are periodic too, except in a strip: there, the centre line and the edge.
    """
    nx, ny, layering = cell_divisions(plate, grid, strip=strip)
    size, levels = cell_size(plate, strip=strip), layering.levels(grid.refinement)
    return mesh_stack(*_cell(plate, size, (nx, ny), levels, strip=strip))


def mesh_resolved_cell(plate: ChevronPlate, grid: Grid, *, strip: bool = False) -> Mesh:
    """As `mesh_cell`, but fine enough to resolve the eddies, and with no repair of thin cells."""
    nx, ny, levels = resolved_divisions(plate, grid, strip=strip)
    return plain_stack(
        *_cell(plate, resolved_size(plate, strip=strip), (nx, ny), levels, strip=strip)
    )


def _cell(
    plate: ChevronPlate,
    size: tuple[float, float],
    counts: tuple[int, int],
    levels: Floats,
    *,
    strip: bool,
) -> tuple[Outline, Floats, list[Slab], list[PeriodicPair]]:
    length, width = size
    outline = Outline.rectangle(length, width, *counts)
    x, y, _ = outline.points.T
    first, second = (
        plate.relief(x * _stretch(plate, length, turned=turned), y, turned=turned)
        for turned in (False, True)
    )
    lower, upper = _opened(plate, first - plate.depth / 2, plate.depth / 2 - second)
    openings: dict[str, Where] = {
        "upstream": lambda x, y: x == 0,
        "downstream": lambda x, y: x == length,
        "right": lambda x, y: y == 0,
    }
    pairs = [PeriodicPair("upstream", "downstream", (length, 0.0, 0.0))]
    if not (strip or plate.is_mixed):
        pairs.append(PeriodicPair("right", "left", (0.0, width, 0.0)))
    slab = Slab(upper, levels, "left", "lower_plate", "upper_plate", openings=openings)
    return outline, lower, [slab], pairs


def mesh_channel(plate: ChevronPlate, grid: Grid) -> Mesh:
    """One whole channel, from the rim of its `inlet` port to that of its `outlet`."""
    size, layering = channel_divisions(plate, grid)
    outline = plate_outline(plate, size, plate.core[1])
    lower, upper = _opened(plate, *_walls(plate, outline))
    slab = Slab(upper, layering.levels(grid.refinement), "edge", "lower_plate", "upper_plate")
    slab = replace(
        _with_ports(slab, plate, plate.port_centres, ""),
        zones={"core": lambda x, y: np.abs(x) < plate.core[1]},
    )
    return mesh_stack(outline, lower, [slab])


def mesh_pair(plate: ChevronPlate, grid: Grid, *, counterflow: bool = True) -> Mesh:
    """A hot channel, a sheet, a cold channel and a sheet, repeating along z.

    The cell zones are `hot`, `cold` and `metal`. The period is cut inside a sheet, so every face
    between fluid and metal is an internal one. The hot stream runs along +x.
    """
    plate, thickness = plate.for_side("hot"), plate.sheet_thickness
    size, layering = channel_divisions(plate, grid)
    layers, period = sheet_layers(plate, grid), 2 * (plate.depth + thickness)
    outline = plate_outline(plate, size, plate.core[1])
    lower, upper = _walls(plate, outline)
    hot = _opened(plate, lower, upper)
    cold = _opened(plate, upper + thickness, lower + period - thickness)
    below = layers // 2
    cut = hot[0] - below / layers * (hot[0] + period - cold[1])

    def metal(top: Floats, count: int) -> Slab:
        shares, edges = np.linspace(0, 1, count + 1), "metal_edges"
        return Slab(top, shares, edges, edges, edges, zones={"metal": everywhere})

    def fluid(name: str, top: Floats, ports: Sequence[Port]) -> Slab:
        levels, walls = layering.levels(grid.refinement), f"{name}_walls"
        slab = Slab(top, levels, walls, walls, walls, zones={name: everywhere})
        return replace(_with_ports(slab, plate, ports, f"{name}_"), interface=f"{name}_plates")

    way = -1 if counterflow else 1
    cold_ports = [
        Port(way * x, -y if way > 0 or plate.ports == "same-side" else y, role)
        for x, y, role in plate.port_centres
    ]
    slabs = [
        replace(metal(hot[0], below), floor="metal_bottom"),
        fluid("hot", hot[1], plate.port_centres),
        metal(cold[0], layers),
        fluid("cold", cold[1], cold_ports),
        replace(metal(cut + period, layers - below), ceiling="metal_top"),
    ]
    pair = PeriodicPair("metal_bottom", "metal_top", (0.0, 0.0, period))
    return mesh_stack(outline, cut, slabs, [pair])


def _stretch(plate: ChevronPlate, length: float, *, turned: bool) -> float:
    """The factor on x that fits whole periods into a cell. It is 1 unless the plates are mixed."""
    periods = length * plate.wave_numbers(turned=turned)[0]
    periods /= plate.waves_per_period if turned else 1
    return round(periods) / periods if periods else 1.0


def _walls(plate: ChevronPlate, outline: Outline) -> tuple[Floats, Floats]:
    """The z of a whole channel's lower and upper wall over each point of the outline."""
    x, y, _ = outline.points.T
    first, second = (plate.pressed_relief(x, y, turned=turned) for turned in (False, True))
    return first - plate.depth / 2, plate.depth / 2 - second


def _opened(plate: ChevronPlate, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Two walls, moved apart where they would touch."""
    lacking = np.maximum(CONTACT_GAP * plate.depth - (upper - lower), 0)
    return lower - lacking / 2, upper + lacking / 2


def _with_ports(slab: Slab, plate: ChevronPlate, ports: Sequence[Port], prefix: str) -> Slab:
    """A whole channel's seals, openings and core sections."""

    def near(port: Port, radius: float) -> Where:
        return lambda x, y: np.hypot(x - port.x, y - port.y) < radius

    def section(at: float) -> Where:
        return lambda x, y: np.abs(x - at) < 1e-5 * plate.wavelength

    def unsealed(x: Floats, y: Floats) -> Flags:
        first, second = (near(p, plate.seal_radius) for p in ports if p.role == "sealed")
        return ~(first(x, y) | second(x, y))

    rim = plate.port_diameter / 2 * (1 + 1e-6)
    start = next(np.copysign(plate.core[1], port.x) for port in ports if port.role == "inlet")
    return replace(
        slab,
        covers=unsealed,
        openings={prefix + port.role: near(port, rim) for port in ports if port.role != "sealed"},
        sections={f"{prefix}core_start": section(start), f"{prefix}core_end": section(-start)},
    )

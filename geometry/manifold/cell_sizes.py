"""gmsh's field of cell sizes in a manifold's headers."""

import math
from itertools import groupby

import gmsh

from hxflow.geometry.manifold.dimensions import Tube
from hxflow.geometry.manifold.grid import GRADATION, MeshedManifold, Point
from hxflow.geometry.sections import Round


def set_sizes(meshed: MeshedManifold, solids: list[int], unit: float) -> None:
    """Cells are finest round the branches' mouths and in a taper's thin end."""
    manifold, fields = meshed.manifold, []
    for side, solid in enumerate(solids):
        fields.append(_header_field(meshed, side, solid, unit))
        by_row = sorted(manifold.tubes, key=lambda tube: tube.z)
        for _, alike in groupby(by_row, lambda tube: (tube.z, tube.section)):
            fields.append(_row_field(meshed, side, list(alike), unit))
    if manifold.layout == "T":
        lead = meshed.openings[0]
        half = lead.section.height / 2, lead.stub_length, lead.section.width / 2
        fields.append(_box(meshed, lead.start, half, meshed.header_size(lead.section), unit))
    smallest = gmsh.model.mesh.field.add("Min")
    gmsh.model.mesh.field.setNumbers(smallest, "FieldsList", fields)
    gmsh.model.mesh.field.setAsBackgroundMesh(smallest)


def _header_field(meshed: MeshedManifold, side: int, solid: int, unit: float) -> int:
    """`MeshedManifold.size_at` as a formula, in one header's solid."""
    manifold, header = meshed.manifold, meshed.manifold.headers[side]
    formula = f"{meshed.header_size(header.section) / unit:.9f}"
    if header.taper:
        thinnest, slope, length = meshed.taper_sizes(side)
        origin, crown = manifold.open_end(side) / unit, meshed.crown_y(side) / unit
        inside = f"Abs(Min(Max(x, 0), {header.length / unit:.9f}) - {origin:.9f})"
        from_end = f"Max(0, {length / unit:.9f} - {inside})"
        thin = f"{thinnest / unit:.9f} + {slope:.9f} * {from_end}"
        up_branch = f"Max(0, {crown:.9f} - y)" if side else f"Max(0, y - {crown:.9f})"
        thin = f"Max({thin}, {meshed.smallest_size / unit:.9f}) + {GRADATION} * {up_branch}"
        formula = f"Min({formula}, {thin})"
    field = gmsh.model.mesh.field
    everywhere, restricted = field.add("MathEval"), field.add("Restrict")
    field.setString(everywhere, "F", formula)
    field.setNumber(restricted, "InField", everywhere)
    field.setNumbers(restricted, "VolumesList", [solid])
    return int(restricted)


def _row_field(meshed: MeshedManifold, side: int, tubes: list[Tube], unit: float) -> int:
    """The first tube's field, repeated. One field for each tube would take quadratic time."""
    first, pitch = tubes[0].x / unit, meshed.manifold.branches.pitch / unit
    nearest = f"Min(Max(Floor((x - {first:.9f}) / {pitch:.9f} + 0.5), 0), {len(tubes) - 1})"
    field = gmsh.model.mesh.field
    repeated: int = field.add("Param")
    field.setNumber(repeated, "InField", _mouth_field(meshed, side, tubes[0], unit))
    for name, formula in (("FX", f"x - {pitch:.9f} * {nearest}"), ("FY", "y"), ("FZ", "z")):
        field.setString(repeated, name, formula)
    return repeated


def _mouth_field(meshed: MeshedManifold, side: int, tube: Tube, unit: float) -> int:
    """From the stub's cap to a little under the lowest point of the mouth."""
    header, section = meshed.manifold.headers[side].section, tube.section
    depth = section.hydraulic_diameter / 4
    if isinstance(header, Round):
        radius, outermost = header.diameter / 2, abs(tube.z) + section.width / 2
        depth += radius - math.sqrt(max(radius**2 - outermost**2, 0))
    y = meshed.crown_y(side) + (-1 if side else 1) * (meshed.stub_length - depth) / 2
    half = section.height / 2, (meshed.stub_length + depth) / 2, section.width / 2
    return _box(meshed, (tube.x, y, tube.z), half, meshed.branch_size(section), unit)


def _box(meshed: MeshedManifold, centre: Point, half: Point, size: float, unit: float) -> int:
    coarsest = max(size, *(meshed.header_size(h.section) for h in meshed.manifold.headers))
    numbers = {"VIn": size, "VOut": coarsest, "Thickness": (coarsest - size) / GRADATION}
    for axis, middle, reach in zip("XYZ", centre, half, strict=True):
        numbers |= {f"{axis}Min": middle - reach, f"{axis}Max": middle + reach}
    box: int = gmsh.model.mesh.field.add("Box")
    for name, length in numbers.items():
        gmsh.model.mesh.field.setNumber(box, name, length / unit)
    return box

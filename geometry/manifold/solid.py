"""The fluid in a manifold as an OpenCASCADE solid, for meshing and for CAD."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import gmsh
import numpy as np

from hxflow.errors import InputError, RunError
from hxflow.files import written_whole
from hxflow.geometry.gmsh.session import gmsh_session
from hxflow.geometry.manifold.dimensions import Manifold, Tube
from hxflow.geometry.manifold.grid import ManifoldGrid, MeshedManifold, Point
from hxflow.geometry.sections import Rectangle, Round, Section

Solids = list[tuple[int, int]]

# A pipe as wide as its header would touch it tangentially, where booleans and meshers fail.
_WIDEST = 0.97
_CLEARANCE = 0.1  # least room behind the last branch, in its own heights
_THINNEST = 0.02  # a taper that closes is cut off at this share of the header's height
_MOST_EXPORTED = 2000


def export_solid(manifold: Manifold, path: Path) -> None:
    """Write the whole fluid volume in millimetres, as STEP or STL by the suffix.

    Branches have their full length and their orifice plates.
    """
    if path.suffix.lower() not in (".step", ".stp", ".stl"):
        raise InputError(f"{path.name} is neither .step nor .stl. Give it one of those suffixes.")
    if manifold.branches.count > _MOST_EXPORTED:
        raise InputError(
            f"A solid can have at most {_MOST_EXPORTED:,} branches, not {len(manifold.tubes):,}.",
            key="geometry.branches.count",
        )
    whole = MeshedManifold(manifold, ManifoldGrid(branch_length=manifold.branches.length))
    options = {"Mesh.Binary": 1, "Mesh.StlLinearDeflection": 1, "Mesh.StlAngularDeflection": 0.2}
    with written_whole(path) as scratch, gmsh_session(f"write {path.name}", options):
        Drawing(whole, unit=1e-3).draw_whole()
        if path.suffix.lower() == ".stl":
            gmsh.model.mesh.importStl()
        gmsh.write(str(scratch))


class Drawing:
    """Draws into gmsh's model, in which one length is `unit` metres."""

    def __init__(self, meshed: MeshedManifold, unit: float) -> None:
        self.meshed, self.manifold, self.unit = meshed, meshed.manifold, unit

    def draw_stubs(self) -> list[int]:
        """One solid for each header, with the first piece of its lead and of each branch."""
        stub, solids = self.meshed.stub_length, []
        for side, lead in enumerate(self.meshed.openings):
            end = self.meshed.crown_y(side) + (-stub if side else stub)
            solids.append(_only(self._header(side, end, lead.stub_length)))
        gmsh.model.occ.synchronize()
        return solids

    def draw_whole(self) -> None:
        length, crown = self.meshed.branch_length, self.meshed.crown_y()
        end = crown + length / len(self.manifold.headers)
        solid, *rest = (self._header(lead.side, end, lead.length) for lead in self.meshed.openings)
        if rest:
            solid = _fused(solid + rest[0])
        plates: Solids = []
        for tube in self.manifold.tubes:
            if tube.orifice and tube.orifice < _WIDEST * min(
                tube.section.width, tube.section.height
            ):
                start = (tube.x, crown + length / 3, tube.z)
                thickness = min(tube.orifice / 10, length / 10)
                disc = self._pipe(tube.section, start, "y", thickness)
                hole = self._pipe(Round(tube.orifice), start, "y", thickness)
                plates += gmsh.model.occ.cut([disc], [hole])[0]
        _only(gmsh.model.occ.cut(solid, plates)[0] if plates else solid)
        gmsh.model.occ.synchronize()

    def _header(self, side: int, branch_end: float, lead_length: float) -> Solids:
        header, lead = self.manifold.headers[side], self.meshed.openings[side]
        tee = self.manifold.layout == "T"
        stations = self._stations(side)
        if not tee:
            stations = sorted([*stations, (lead.at(lead_length)[0], header.section.height)])
        if self._is_cone(side):
            body = [self._frustum(side, a, b) for a, b in pairwise(stations)]
        else:
            start = (stations[0][0], self.meshed.axis_y(side), 0.0)
            body = [self._pipe(header.section, start, "x", stations[-1][0] - start[0])]
            if header.taper and isinstance(header.section, Round):
                # Turn the seam under the insert, whose edge would graze it and leave slivers.
                gmsh.model.occ.rotate(body, *np.array(start) / self.unit, 1, 0, 0, np.pi / 2)
        solid = _fused(
            body + [self._branch(side, tube, branch_end) for tube in self.manifold.tubes]
        )
        if header.taper and not self._is_cone(side):
            solid, _ = gmsh.model.occ.cut(solid, [self._insert(side, stations)])
        if tee:
            start = lead.at(lead_length)
            nozzle = self._fitted(lead.section, header.section.width)
            solid = _fused([*solid, self._pipe(nozzle, start, "y", -start[1])])
        return solid

    def _is_cone(self, side: int) -> bool:
        header = self.manifold.headers[side]
        return isinstance(header.section, Round) and bool(header.taper and not header.taper.insert)

    def _stations(self, side: int) -> list[tuple[float, float]]:
        """The x and the height of the header's ends, and of the kinks between them."""
        manifold, header = self.manifold, self.manifold.headers[side]
        origin, full = manifold.open_end(side), header.section.height
        stations = {(origin, full)}
        for way in (-1, 1) if manifold.layout == "T" else (-1 if origin else 1,):
            edges = [way * (t.x - origin) + t.section.height / 2 for t in manifold.tubes]
            last = max(*edges, manifold.inlet_section.height / 2 if manifold.layout == "T" else 0)
            room = _CLEARANCE * max(tube.section.height for tube in manifold.tubes)
            distances = [max(manifold.reach(side), last + room)]
            if taper := header.taper:
                length = taper.length or manifold.reach(side)
                if taper.end_height < _THINNEST * full:
                    thin = length * (1 - _THINNEST) * full / (full - taper.end_height)
                    closed = length if taper.end_height == 0 else np.inf
                    distances = [max(thin, min(last + room, (last + closed) / 2))]
                if length < distances[0] - room / 2:
                    distances.append(length)
            places = [origin + way * distance for distance in distances]
            stations |= {(x, manifold.height_at(x, side)) for x in places}
        return sorted(stations)

    def _branch(self, side: int, tube: Tube, end: float) -> tuple[int, int]:
        start, width = self.meshed.axis_y(side), self.manifold.headers[side].section.width
        if self._is_cone(side):
            start = self.meshed.header_centre(tube.x, side)[1]
        # Both ends of a branch must have one section, so the narrower header decides.
        for other in range(len(self.manifold.headers)):
            if self._is_cone(other):
                width = min(width, self.manifold.height_at(tube.x, other))
            width = min(width, self.manifold.headers[other].section.width)
        section = self._fitted(tube.section, width - 2 * abs(tube.z))
        return self._pipe(section, (tube.x, min(start, end), tube.z), "y", abs(end - start))

    def _fitted(self, section: Section, room: float) -> Section:
        if isinstance(section, Round):
            return Round(min(section.diameter, _WIDEST * room))
        flush = abs(section.width - room) < 1e-6 * room
        if flush and all(isinstance(h.section, Rectangle) for h in self.manifold.headers):
            return section
        return Rectangle(min(section.width, _WIDEST * room), section.height)

    def _pipe(self, section: Section, start: Point, axis: str, length: float) -> tuple[int, int]:
        along = np.array([axis == "x", axis == "y", False]) * length
        if isinstance(section, Round):
            numbers = np.r_[start, along, section.diameter / 2] / self.unit
            return 3, gmsh.model.occ.addCylinder(*numbers)
        across = np.where(along, 0, (section.height, section.height, section.width))
        return 3, gmsh.model.occ.addBox(*np.r_[start - across / 2, along + across] / self.unit)

    def _frustum(self, side: int, *ends: tuple[float, float]) -> tuple[int, int]:
        """A piece of a round header whose crown is straight."""
        centres = [self._under_crown(side, x, height / 2, 0) for x, height in ends]
        if abs(ends[0][1] - ends[1][1]) < 1e-6 * ends[0][1]:
            return self._pipe(Round(ends[0][1]), centres[0], "x", ends[1][0] - ends[0][0])
        occ, wires = gmsh.model.occ, []
        for centre, (_, height) in zip(centres, ends, strict=True):
            numbers = np.r_[centre, height / 2] / self.unit
            # The seam lies at the side, as a cylinder's does, clear of the branches.
            wires.append(occ.addWire([occ.addCircle(*numbers, zAxis=[1, 0, 0], xAxis=[0, 0, 1])]))
        solid: tuple[int, int] = occ.addThruSections(wires, makeRuled=True)[0]
        return solid

    def _insert(self, side: int, stations: Sequence[tuple[float, float]]) -> tuple[int, int]:
        """What lies under a taper's floor."""
        occ, section = gmsh.model.occ, self.manifold.headers[side].section
        # Level with a round header's bottom, the floor would touch it along a line.
        floor = [(x, h if h < section.height else h * (1 + 1e-3)) for x, h in stations]
        if isinstance(section, Rectangle):
            floor = list(stations)
        below = [(floor[-1][0], 2 * section.height), (floor[0][0], 2 * section.height)]
        corners = [self._under_crown(side, x, depth, -section.width) for x, depth in floor + below]
        points = [occ.addPoint(*np.array(corner) / self.unit) for corner in corners]
        loop = occ.addCurveLoop([occ.addLine(a, b) for a, b in pairwise([*points, points[0]])])
        made = occ.extrude([(2, occ.addPlaneSurface([loop]))], 0, 0, 2 * section.width / self.unit)
        return next((dimension, tag) for dimension, tag in made if dimension == 3)

    def _under_crown(self, side: int, x: float, depth: float, z: float) -> Point:
        return x, self.meshed.crown_y(side) + (depth if side else -depth), z


def _fused(solids: Solids) -> Solids:
    fused: Solids = gmsh.model.occ.fuse(solids[:1], solids[1:])[0]
    return fused


def _only(solids: Solids) -> int:
    if len(solids) != 1:
        raise RunError(
            f"The headers and branches made {len(solids)} solids instead of one. Change slightly "
            "any dimension that makes two surfaces just touch."
        )
    return solids[0][1]

"""Which part of a manifold is meshed, how finely, and where to measure in the mesh."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.grid import Grid
from hxflow.geometry.lengths import require_positive
from hxflow.geometry.manifold.dimensions import Manifold, Tube
from hxflow.geometry.sections import Section, Segment

Point = tuple[float, float, float]

GRADATION = 0.35  # how fast cells grow with the distance from a branch
STRETCH = 1.5  # cells along a branch or a lead are this much longer than wide
CELLS_OVER_TAPER = 3.0  # across the height of a taper's thin end
LAYER_GROWTH = 1.5
LAYER_DEPTH = 0.45  # all prism layers together, in local cell sizes


@dataclass(frozen=True)
class ManifoldGrid(Grid):
    """Lengths left at None are chosen from the hydraulic diameters.

    Only `branch_length` of each branch is meshed. The leads are straight pipes before the inlet
    and after the outlet.
    """

    branch_length: float | None = None
    inlet_lead: float | None = None
    outlet_lead: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("cfd", branch_length=self.branch_length)
        require_positive("cfd", inlet_lead=self.inlet_lead, outlet_lead=self.outlet_lead)


class BranchSite(NamedTuple):
    """A branch in the mesh. Its axis is +y."""

    tube: Tube
    zone: str  # a plane face zone across it, and a cell zone that starts there
    end: str | None  # the patch at its free end, which U and Z lack


class Opening(NamedTuple):
    """A lead. It leaves a header at `start`, runs along `direction` and ends in `patch`."""

    patch: str
    side: int
    section: Section
    start: Point
    direction: Point
    length: float

    @property
    def stub_length(self) -> float:
        """How much of it is tetrahedra. The rest is prisms."""
        return min(self.section.hydraulic_diameter / 2, self.length / 2)

    def at(self, distance: float) -> Point:
        x, y, z = (a + distance * b for a, b in zip(self.start, self.direction, strict=True))
        return x, y, z


@dataclass(frozen=True)
class MeshedManifold:
    """The shortened manifold that the mesh fills. Orifices are left to the branches' resistance."""

    manifold: Manifold
    grid: ManifoldGrid

    @cached_property
    def branch_length(self) -> float:
        """How much of each branch is meshed."""
        widest = max(section.hydraulic_diameter for section in self.manifold.branch_sections)
        default = (7.5 if len(self.manifold.headers) == 1 else 10) * widest
        return min(self.grid.branch_length or default, self.manifold.branches.length)

    @property
    def zone_start(self) -> float:
        """The y of the branches' face zones, well behind the separation at their mouths."""
        share = 0.5 if self.manifold.layout in ("U", "Z", "combining") else 0.7
        return self.crown_y() + share * self.branch_length

    @property
    def zone_length(self) -> float:
        """The length of the branches' cell zones."""
        return 0.15 * self.branch_length

    @property
    def branches(self) -> tuple[BranchSite, ...]:
        free = len(self.manifold.headers) == 1
        return tuple(
            BranchSite(tube, f"branch_{tube.number}", f"end_{tube.number}" if free else None)
            for tube in self.manifold.tubes
        )

    def axis_y(self, side: int = 0) -> float:
        """The y of a header's axis, before any taper."""
        heights = sum(header.section.height for header in self.manifold.headers)
        return heights / 2 + self.branch_length if side else 0.0

    def crown_y(self, side: int = 0) -> float:
        """The y at which the branches' length starts (side 0) or ends (side 1)."""
        return self.manifold.header.section.height / 2 + side * self.branch_length

    def header_centre(self, x: float, side: int = 0) -> Point:
        """The point at half the header's open height."""
        lost = self.manifold.headers[side].section.height - self.manifold.height_at(x, side)
        return x, self.axis_y(side) + (-lost if side else lost) / 2, 0.0

    @property
    def openings(self) -> tuple[Opening, ...]:
        manifold = self.manifold
        patches = ["outlet"] if manifold.layout == "combining" else ["inlet", "outlet"]
        openings = []
        for side, header in enumerate(manifold.headers):
            x, section = manifold.open_end(side), manifold.nozzle or header.section
            start, direction = (x, self.axis_y(side), 0.0), (1.0 if x else -1.0, 0.0, 0.0)
            if manifold.layout == "T":
                start, direction = (x, -header.section.height / 2, 0.0), (0.0, -1.0, 0.0)
            if patches[side] == "inlet":
                length = self.grid.inlet_lead or 2 * section.hydraulic_diameter
            else:
                length = self.grid.outlet_lead or 5 * section.hydraulic_diameter
            openings.append(Opening(patches[side], side, section, start, direction, length))
        return tuple(openings)

    @cached_property
    def stub_length(self) -> float:
        """How much of a branch, from each crown, is tetrahedra. The rest is prisms."""
        widest = max(section.hydraulic_diameter for section in self.manifold.branch_sections)
        return min(widest, self.branch_length / 4)

    def header_size(self, section: Section | Segment) -> float:
        """The side of a cell in a header or a lead."""
        narrowest = min(section.width, section.height)
        return min(section.hydraulic_diameter / 10, narrowest / 6) / self.grid.refinement

    def branch_size(self, section: Section) -> float:
        size = min(section.width / 4.5, section.height / 4.5, self.branch_length / 2)
        headers = (self.header_size(header.section) for header in self.manifold.headers)
        return min(size / self.grid.refinement, *headers)

    @cached_property
    def finest_size(self) -> float:
        """The side of a cell in the narrowest branch."""
        return min(map(self.branch_size, self.manifold.branch_sections))

    @property
    def smallest_size(self) -> float:
        """The side of a cell where a taper closes."""
        return self.finest_size / 4

    def taper_sizes(self, side: int) -> tuple[float, float, float]:
        """The size at a taper's thin end, its growth towards the open end, and the taper's length.

        gmsh's surface mesher never finishes if sizes change too fast, so the growth is limited.
        """
        header, origin = self.manifold.headers[side], self.manifold.open_end(side)
        length = (header.taper and header.taper.length) or self.manifold.reach(side)
        full, end = (
            self.manifold.height_at(x, side) / (CELLS_OVER_TAPER * self.grid.refinement)
            for x in (origin, origin + length)
        )
        return end, min((full - end) / length, GRADATION), length

    def size_at(self, x: float, side: int) -> float:
        """The side of a header's cells away from the branches."""
        thinnest, slope, length = self.taper_sizes(side)
        thin = thinnest + slope * max(length - abs(x - self.manifold.open_end(side)), 0)
        size = self.header_size(self.manifold.headers[side].section)
        return min(size, max(thin, self.smallest_size))

    @property
    def layers(self) -> Floats:
        """The distances from the wall at which layers meet: only 0 if there are none."""
        if self.grid.first_height is None:
            return np.zeros(1)
        depth = LAYER_DEPTH * self.finest_size
        coarsest = max(self.header_size(header.section) for header in self.manifold.headers)
        first = min(max(self.grid.first_height, coarsest / 200), depth)
        count = math.floor(math.log(1 + depth / first * (LAYER_GROWTH - 1), LAYER_GROWTH) + 1e-9)
        return first * (LAYER_GROWTH ** np.arange(count + 1) - 1) / (LAYER_GROWTH - 1)


def count_manifold(manifold: Manifold, grid: ManifoldGrid) -> int:
    """An estimate of the number of cells, good to about 25 %."""
    meshed = MeshedManifold(manifold, grid)
    layers, sides = len(meshed.layers) - 1, len(manifold.headers)

    def pipe(section: Section | Segment, size: float, tetrahedra: float, prisms: float) -> float:
        """The cells in so many metres of each. gmsh's tetrahedra fill about 0.23 size³."""
        across = section.area / size**2
        around = layers * 4 * section.area / (section.hydraulic_diameter or math.inf) / size
        per_row = tetrahedra * (4.3 * across + 2.1 * around)
        return (per_row + prisms / STRETCH * (2.6 * across + around)) / size

    cells = 0.0
    for side, header in enumerate(manifold.headers):
        for x in (np.arange(50) + 0.5) * header.length / 50:
            size = meshed.size_at(x, side)
            cells += pipe(manifold.section_at(x, side), size, header.length / 50, 0)
    for lead in meshed.openings:
        size = meshed.header_size(lead.section)
        cells += pipe(lead.section, size, lead.stub_length, lead.length - lead.stub_length)
    for section, count in manifold.branch_sections.items():
        size, stubs = meshed.branch_size(section), sides * meshed.stub_length
        cells += count * pipe(section, size, stubs, meshed.branch_length - stubs)
        for header in manifold.headers:
            # The refined ball under each mouth, less the header's own cells there.
            finer = 1 - size / meshed.header_size(header.section)
            reach = section.hydraulic_diameter + 6 * size
            cells += count * finer * pipe(section, size, 2 * reach, 0)
    return round(cells)

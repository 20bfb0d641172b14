"""How finely a plate's channel is meshed, and so how many cells it will have."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.geometry.grid import Grid
from hxflow.geometry.lengths import ROUNDING, mm
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.corrugation import steepest_slope

PLATES = ("lower_plate", "upper_plate")  # the patches of a channel's two walls

# Where crests touch, this share of the depth stays open, so that every column has every layer.
CONTACT_GAP = 0.03
# The aspect ratio aimed at where cells would pass checkMesh's limit of 1000
SLENDERNESS = 800.0
GROWTH = 2.0  # the layers' growth ratio on the coarse grid; a root of it on finer ones
# A mixed cell moves one plate's waves along x by at most so many per wavelength: 0.6 degrees.
PERIOD_MISMATCH = 0.01
STEEPEST_FLANK = 70.0  # degrees; vertical columns meet a flank at that non-orthogonality

_STL_PER_WAVE = 12
_STL_FEWEST_PER_WAVE = 6
_STL_MOST_POINTS = 500_000  # on each side, which makes a file of 100 MB


@dataclass(frozen=True)
class Layering:
    """Layers that grow geometrically from both walls up to a `thickest`, on the coarse grid.

    Thicknesses are shares of the local gap. Finer grids sample the same smooth mapping.
    """

    first: float
    thickest: float

    @classmethod
    def of(cls, plate: ChevronPlate, grid: Grid, layers: int, longest: float) -> "Layering":
        """At least so many `layers`, and more if the grid's first height calls for them."""
        first = 0.6 / layers
        if grid.first_height:
            wanted = max(grid.first_height * grid.refinement, longest / SLENDERNESS)
            first = min(first, wanted / plate.depth)
        return cls(first, 1.5 / layers)

    def count(self, refinement: float) -> int:
        return round(2 * math.ceil(self._to_middle) * refinement)

    def levels(self, refinement: float) -> Floats:
        """The layers' bounds, from 0 on the lower wall to 1 on the upper."""
        index = np.linspace(-1, 1, self.count(refinement) + 1)
        from_wall = self._height((1 - np.abs(index)) * self._to_middle)
        levels: Floats = np.where(index < 0, from_wall, 1 - from_wall)
        return levels

    @property
    def _growing(self) -> float:
        """The fractional number of layers over which the thickness grows."""
        return math.log(self.thickest * (GROWTH - 1) / (self.first * math.log(GROWTH)), GROWTH)

    @property
    def _to_middle(self) -> float:
        grown = self._height(np.array([self._growing]))[0]
        return float(self._growing + (0.5 - grown) / self.thickest)

    def _height(self, layers: Floats) -> Floats:
        growing = np.minimum(layers, self._growing)
        geometric = self.first * (GROWTH**growing - 1) / (GROWTH - 1)
        heights: Floats = geometric + (layers - growing) * self.thickest
        return heights


def cell_size(plate: ChevronPlate, *, strip: bool = False) -> tuple[float, float]:
    """The pattern's periods in x and y. Along a ridge, any length would do.

    A `strip` reaches from the plate's centre line to its edge instead. Mixed angles would turn the
    flow aside if nothing held it, so their cell is always a strip.
    """
    if plate.is_mixed:
        return _common_period(plate), plate.width / 2
    along, across = (
        plate.waves_per_period / waves if waves else plate.wavelength / 4
        for waves in plate.wave_numbers(turned=False)
    )
    return along, plate.width / 2 if strip else across


def _common_period(plate: ChevronPlate) -> float:
    """The shortest length that holds whole periods of one plate, and nearly so of the other."""
    (fewer, step), (more, _) = sorted(
        (plate.wave_numbers(turned=turned)[0] / step, step)
        for turned, step in ((False, 1), (True, plate.waves_per_period))
    )
    tolerance = PERIOD_MISMATCH / plate.wavelength / step
    lengths = (periods / more for periods in itertools.count(1))
    return next(x for x in lengths if abs(fewer - round(fewer * x) / x) <= tolerance)


def cell_divisions(plate: ChevronPlate, grid: Grid, *, strip: bool) -> tuple[int, int, Layering]:
    """A periodic cell's columns in x and y, and its layers."""
    per_wave = (12 if strip or plate.is_mixed else 16) * sharpness(plate)
    longest = 3 * plate.wavelength / per_wave
    layering = Layering.of(plate, grid, 8, longest)
    longest = min(longest, _longest_at_contact(plate, layering))
    wave_numbers = map(max, plate.wave_numbers(turned=False), plate.wave_numbers(turned=True))
    # Four columns to a step keep the contact points on nodes, and refine exactly by 1.5 and 2.25.
    step = 4 * plate.waves_per_period
    nx, ny = (
        step * math.ceil(size * max(per_wave * waves, 1 / longest) / step - ROUNDING)
        for waves, size in zip(wave_numbers, cell_size(plate, strip=strip), strict=True)
    )
    return round(nx * grid.refinement), round(ny * grid.refinement), layering


def channel_divisions(plate: ChevronPlate, grid: Grid) -> tuple[float, Layering]:
    """The side of a whole channel's columns, and its layers."""
    _ = plate.core
    size = min(plate.wavelength / (8 * sharpness(plate)), plate.port_diameter / 8)
    _require_ligament(plate, size, "solve the periodic cell")
    # Unstructured quadrilaterals have sides of up to 1.5 times the size that is asked for.
    layering = Layering.of(plate, grid, 6, 1.5 * size)
    return min(size, _longest_at_contact(plate, layering) / 1.5) / grid.refinement, layering


def _require_ligament(plate: ChevronPlate, size: float, otherwise: str) -> None:
    ligament = round(abs(plate.seal_radius - plate.port_diameter / 2), 12)
    if ligament < size / 10:
        raise InputError(
            f"The ports come within {mm(2 * ligament)} of the plate's edge or centre lines, "
            f"which is too narrow to mesh. Leave at least {mm(size / 5)}, or {otherwise}.",
            key="geometry.port_diameter",
        )


def count_cell(plate: ChevronPlate, grid: Grid, *, strip: bool = False) -> int:
    nx, ny, layering = cell_divisions(plate, grid, strip=strip)
    return nx * ny * layering.count(grid.refinement)


def count_channel(plate: ChevronPlate, grid: Grid) -> int:
    """The number of cells, estimated within a few per cent."""
    size, layering = channel_divisions(plate, grid)
    return round(_open_area(plate, plate.seal_radius) / size**2) * layering.count(grid.refinement)


def count_pair(plate: ChevronPlate, grid: Grid) -> int:
    """The number of cells, estimated within a few per cent."""
    size, _ = channel_divisions(plate, grid)
    columns = round(_open_area(plate, plate.port_diameter / 2) / size**2)
    return 2 * (count_channel(plate, grid) + columns * sheet_layers(plate, grid))


def sheet_layers(plate: ChevronPlate, grid: Grid) -> int:
    """The cells through the metal."""
    thinnest = 2 * CONTACT_GAP * plate.depth
    if plate.sheet_thickness < thinnest:
        raise InputError(
            f"Plates {mm(plate.sheet_thickness)} thick cannot be meshed beside channels "
            f"{mm(plate.depth)} deep. Give at least {mm(thinnest)}, or solve the channel alone.",
            key="geometry.thickness",
        )
    return max(3, round(3 * grid.refinement))


def stl_size(plate: ChevronPlate) -> float:
    """The spacing of an exported plate's points."""
    size = min(plate.wavelength / _STL_PER_WAVE, plate.port_diameter / 16)
    size = max(size, (plate.width * plate.overall_length / _STL_MOST_POINTS) ** 0.5)
    if size > plate.wavelength / _STL_FEWEST_PER_WAVE:
        raise InputError(
            "The plate has too many corrugations for an STL file of 100 MB. Export a shorter one.",
            key="geometry.port_distance",
        )
    _require_ligament(plate, size, "leave out the STL files")
    return float(size)


def _open_area(plate: ChevronPlate, other_ports_radius: float) -> float:
    holes = 2 * math.pi * (plate.port_diameter**2 / 4 + other_ports_radius**2)
    return plate.width * plate.overall_length - (4 - math.pi) * plate.corner_radius**2 - holes


def _longest_at_contact(plate: ChevronPlate, layering: Layering) -> float:
    return SLENDERNESS * CONTACT_GAP * plate.depth / layering.count(1)


def sharpness(plate: ChevronPlate) -> float:
    """How many times more columns the profile's flanks need than a sinusoid's."""
    slope = steepest_slope(plate.profile, plate.depth, plate.wavelength)
    if (angle := math.degrees(math.atan(slope))) > STEEPEST_FLANK:
        raise InputError(
            f"The corrugation's flanks rise at {angle:.1f} deg, and only those up to "
            f"{STEEPEST_FLANK:g} deg can be meshed. Lengthen the wavelength, or lower the depth.",
            key="geometry.wavelength",
        )
    return max(1.0, round(4 * slope * plate.wavelength / (math.pi * plate.depth)) / 4)

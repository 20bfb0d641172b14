"""A coil of staggered tubes through flat plate fins, and the cell that repeats in it. In metres."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.geometry.grid import Grid
from hxflow.geometry.lengths import ROUNDING, exceeds, mm
from hxflow.geometry.tube_bank.bundle import Fins, Surface

_COLUMNS = 5000  # of cells over one fin, at most, on the coarse grid
_LAYERS, _STEEPEST = 6, 4.0  # in half a gap; the logarithm of their growth from first to last


@dataclass(frozen=True)
class Coil:
    """Equal `packs` share the air. One has `tubes` tubes, in up to `columns` across and `rows`
    deep, through `fins` plates of `width` by `depth`. `face_area` is the whole duct's.
    """

    packs: int
    face_area: float
    diameter: float
    thickness: float
    length: float
    conductivity: float
    vertical: bool
    tubes: int
    columns: int
    rows: int
    transverse_pitch: float
    longitudinal_pitch: float
    fins: int
    width: float
    depth: float
    fin_thickness: float
    fin_pitch: float
    fin_conductivity: float

    def check(self) -> None:
        """Raise an input error for a coil that cannot be built."""
        size, across, along = self.diameter, self.transverse_pitch, self.longitudinal_pitch
        tubes = f"Tubes of {mm(size)}"
        nearest = [across, *[self._diagonal, 2 * along][: self.rows - 1]]
        faults = {
            "tubes.thickness": (
                not exceeds(size, 2 * self.thickness),
                f"{tubes} have no bore with this wall. The diameter is the outer one.",
            ),
            "fins.pitch": (
                not exceeds(self.fin_pitch, self.fin_thickness),
                f"Fins {mm(self.fin_thickness)} thick leave no gap at this pitch. Raise it.",
            ),
            "fins.count": (
                not self.fins or exceeds((self.fins - 1) * self.fin_pitch, self.length),
                f"{self.fins} fins at a pitch of {mm(self.fin_pitch)} do not fit on tubes of "
                f"{mm(self.length)}.",
            ),
            "tubes.transverse_pitch" if min(nearest) == across else "tubes.longitudinal_pitch": (
                not exceeds(min(nearest), size),
                f"{tubes} touch when they are {mm(min(nearest))} apart. Give a wider pitch.",
            ),
            "fins.width": (
                not exceeds(self.width, (self.columns - 1) * across + size),
                f"{self.columns} columns at a pitch of {mm(across)} do not fit in this width.",
            ),
            "fins.depth": (
                not exceeds(self.depth, (self.rows - 1) * along + size),
                f"{self.rows} rows at a pitch of {mm(along)} do not fit in {mm(self.depth)}.",
            ),
            "tubes.count": (
                not max(self.rows, self.columns) <= self.tubes <= self.rows * self.columns,
                f"{self.columns} columns of {self.rows} rows hold from "
                f"{max(self.rows, self.columns)} to {self.rows * self.columns} tubes in a pack.",
            ),
            "face_area": (
                exceeds(self.packs * self.width * self.length, self.face_area),
                f"The packs take {self.packs * self.width * self.length:.4g} m2, more than this.",
            ),
        }
        for key, (faulty, message) in faults.items():
            if faulty:
                raise InputError(message, key=f"geometry.{key}")

    @property
    def bore(self) -> float:
        return self.diameter - 2 * self.thickness

    @property
    def all_tubes(self) -> int:
        return self.packs * self.tubes

    @property
    def inside_area(self) -> float:
        return self.all_tubes * math.pi * self.bore * self.length

    @property
    def wall_resistance(self) -> float:
        """R = ln(d_o / d_i) / (2 π k N L) of all N tubes together, in K/W."""
        run = 2 * math.pi * self.conductivity * self.all_tubes * self.length
        return math.log(self.diameter / self.bore) / run

    @property
    def metal_volume(self) -> float:
        walls = self.all_tubes * math.pi * (self.diameter - self.thickness) * self.thickness
        return walls * self.length + self.surface.fin_area / 2 * self.fin_thickness

    @cached_property
    def surface(self) -> Surface:
        """Each tube's share of a plate counts as an annular fin of the same area."""
        size, plate = self.diameter, self.width * self.depth
        open_length = self.length - self.fins * self.fin_thickness
        gaps = self.width - self.columns * size
        if self.rows > 1:
            gaps *= min(2 * (self._diagonal - size) / (self.transverse_pitch - size), 1.0)
        height = math.sqrt(plate / (math.pi * self.tubes)) - size / 2
        return Surface(
            size,
            self.transverse_pitch,
            self.longitudinal_pitch,
            True,
            self.rows,
            self.face_area,
            self.packs * gaps * open_length,
            self.all_tubes * math.pi * size * self.length,
            self.all_tubes * math.pi * size * open_length,
            2 * self.packs * self.fins * (plate - self.tubes * math.pi * size**2 / 4),
            Fins(height, self.fin_thickness, self.fin_pitch, self.fin_conductivity),
        )

    @property
    def cell(self) -> "FinCell":
        """The CFD cell: evenly spaced tubes, with the same fin area per tube as the coil."""
        pitch = self.width * self.rows / self.tubes
        sizes = (self.longitudinal_pitch, self.depth, self.fin_thickness, self.fin_pitch)
        cell = FinCell(self.diameter, self.rows, pitch, *sizes)
        if cell.ring <= ROUNDING * self.diameter:
            raise InputError(
                f"Spread evenly over this width the tubes are {mm(pitch)} apart, and those of "
                "neighbouring rows touch. Allow for the rows' stagger of half a pitch.",
                key="geometry.fins.width",
            )
        return cell

    @property
    def _diagonal(self) -> float:
        return math.hypot(self.transverse_pitch / 2, self.longitudinal_pitch)


@dataclass(frozen=True)
class FinCell:
    """The part of a coil between symmetry planes: half a pitch in y, and half a fin and half a
    gap in z. The air flows along x, and meets the fin at x = 0.
    """

    diameter: float
    rows: int
    transverse_pitch: float
    longitudinal_pitch: float
    depth: float
    fin_thickness: float
    fin_pitch: float

    @property
    def width(self) -> float:
        return self.transverse_pitch / 2

    @property
    def centres(self) -> list[tuple[float, float]]:
        first = (self.depth - (self.rows - 1) * self.longitudinal_pitch) / 2
        return [(first + i * self.longitudinal_pitch, i % 2 * self.width) for i in range(self.rows)]

    @property
    def ring(self) -> float:
        """The width of the structured O-grid round a tube."""
        radius, along = self.diameter / 2, self.longitudinal_pitch
        between = [math.hypot(self.width, along) / 2, along][: self.rows - 1]
        room = min(self.width, self.centres[0][0], *between) - radius
        return min(0.3 * radius, room / 2)

    def size(self, grid: Grid) -> float:
        """Return the size of a mesh cell in the fin's plane."""
        coarse = max(self.diameter / 20, math.sqrt(self.depth * self.width / _COLUMNS))
        return coarse / grid.refinement

    def divisions(self, grid: Grid) -> dict[str, int]:
        coarse = {"lead": 10, "tail": 20, "ring": 5, "quarter": 16, "fin": 2, "gap": _LAYERS}
        return {name: max(round(count * grid.refinement), 1) for name, count in coarse.items()}

    def gap_levels(self, grid: Grid) -> Floats:
        """From 0 on the fin to 1 in the middle of the gap."""
        layers, half_gap = self.divisions(grid)["gap"], (self.fin_pitch - self.fin_thickness) / 2
        for growth in np.linspace(1.2, _STEEPEST, 15):
            levels: Floats = np.expm1(growth * np.linspace(0, 1, layers + 1)) / math.expm1(growth)
            if levels[1] * half_gap <= (grid.first_height or math.inf):
                break
        return levels

    def count(self, grid: Grid) -> int:
        """Return an estimate of the number of cells."""
        size, counts = self.size(grid), self.divisions(grid)
        rings = self.rows * math.pi * (self.diameter / 2 + self.ring) ** 2 / 2
        columns = (self.depth * self.width - rings) / size**2
        columns += (counts["lead"] + counts["tail"]) * self.width / size
        columns += 2 * self.rows * counts["ring"] * counts["quarter"]
        return round(columns * (counts["fin"] + counts["gap"]))

"""A recuperator's pack of foils, and how finely a pair of its channels is meshed.

The supply air runs along +x, and the origin is the plate's centre. In a hexagon it enters by the
slanted edge at -x, +y and leaves by the opposite one, and the exhaust air uses the other two.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.geometry.grid import Grid
from hxflow.geometry.lengths import exceeds, mm
from hxflow.geometry.plate.grid import STEEPEST_FLANK, Layering

Layout = Literal["hexagonal", "counterflow", "cross-flow"]
Side = Literal["supply", "exhaust"]
SIDES: tuple[Side, Side] = ("supply", "exhaust")

LEAST_OPENING = 0.05  # of the gap, for a mesh


@dataclass(frozen=True)
class Ridges:
    """Wavy ridges along the flow, in opposite phase on every second plate.

    Their sideways amplitude is a quarter of their spacing, so neighbouring plates' crests just
    cross.
    """

    height: float
    spacing: float
    wavelength: float
    path: Literal["sine", "zigzag"] = "sine"

    def relief(self, x: Floats, y: Floats, *, turned: bool) -> Floats:
        """z = (H / 2) cos(2π y / s ∓ (π / 2) sin(2π x / λ)), for height H and spacing s."""
        offset = np.sin(2 * np.pi * x / self.wavelength)
        if self.path == "zigzag":
            offset = np.arcsin(offset) * 2 / np.pi
        phase = 2 * np.pi * y / self.spacing + (1 if turned else -1) * np.pi / 2 * offset
        return self.height / 2 * np.cos(phase)

    @cached_property
    def enlargement(self) -> float:
        """The developed area over the projected one."""
        x, y = (np.linspace(0, period, 97) for period in (self.wavelength, self.spacing))
        z = self.relief(x[:, None], y[None, :], turned=False)
        along, across = np.diff(z, axis=0)[:, 1:] / x[1], np.diff(z, axis=1)[1:] / y[1]
        return float(np.sqrt(1 + along**2 + across**2).mean())


class ChannelSection(NamedTuple):
    """A part of a stream's path through its channel. `width` is across the flow."""

    length: float
    width: float
    counterflow: bool
    enlargement: float = 1.0


@dataclass(frozen=True)
class Foil:
    """A plate and its pitch. The `core` is what lies between a hexagon's tips, or all the rest."""

    layout: Layout
    width: float
    length: float
    core: float
    pitch: float
    thickness: float
    ridges: Ridges | None = None

    def __post_init__(self) -> None:
        if not exceeds(self.pitch, self.thickness):
            raise InputError(
                f"Foils {mm(self.thickness)} thick leave no gap at a pitch of {mm(self.pitch)}.",
                key="geometry.thickness",
            )
        if min(self.width, self.length) < 10 * self.gap:
            raise InputError(
                f"A gap of {mm(self.gap)} is too wide for plates of {mm(self.length)} "
                f"by {mm(self.width)}. Each side must be ten gaps or more: check the units.",
                key="geometry.pitch",
            )
        if self.layout == "hexagonal" and self.tip < self.width / 20:
            raise InputError(
                f"A core of {mm(self.core)} leaves no room for the tips of a hexagon "
                f"{mm(self.length)} long. Each needs at least {mm(self.width / 20)}.",
                key="geometry.core_length",
            )
        if self.ridges and exceeds(self.ridges.height, self.pitch):
            raise InputError(
                f"Ridges {mm(self.ridges.height)} high do not fit a pitch of {mm(self.pitch)}.",
                key="geometry.corrugation.height",
            )

    @property
    def gap(self) -> float:
        return self.pitch - self.thickness

    @property
    def tip(self) -> float:
        return (self.length - self.core) / 2

    @property
    def slant(self) -> float:
        """The length of a hexagon's opening."""
        return math.hypot(self.tip, self.width / 2)

    @property
    def enlargement(self) -> float:
        return self.ridges.enlargement if self.ridges else 1.0

    @property
    def area(self) -> float:
        """The developed area of one side of one foil."""
        return self.width * (self.core * self.enlargement + self.tip)

    @property
    def hydraulic_diameter(self) -> float:
        """D_h = 2 × gap / enlargement, in the core."""
        return 2 * self.gap / self.enlargement

    def sections(self, side: Side) -> list[ChannelSection]:
        """The core, then both tips as one, in which the air runs along their closed edges."""
        if self.layout == "cross-flow":
            sides = (self.length, self.width) if side == "supply" else (self.width, self.length)
            return [ChannelSection(*sides, False)]
        core = ChannelSection(self.core, self.width, True, self.enlargement)
        if self.layout == "counterflow":
            return [core]
        return [core, ChannelSection(self.slant, self.width * self.tip / self.slant, False)]

    def relief(self, x: Floats, y: Floats, *, turned: bool) -> Floats:
        """The ridges fade out over one spacing at each end of the core."""
        if self.ridges is None:
            return np.zeros_like(x)
        fade = np.clip((self.core / 2 - np.abs(x)) / self.ridges.spacing, 0, 1)
        return fade * self.ridges.relief(x + self.core / 2, y, turned=turned)


class Divisions(NamedTuple):
    """The core's columns in x and y, the side of those in the tips, and each gap's layers."""

    along: int
    across: int
    size: float
    layering: Layering


def divisions(foil: Foil, grid: Grid) -> Divisions:
    """Flat plates need few columns, and so can afford enough layers to be exact to 1 %."""
    size, layers = min(foil.width, foil.length) / 30, 20
    along, across = 40.0, {"hexagonal": 30, "counterflow": 12, "cross-flow": 40}[foil.layout]
    if ridges := foil.ridges:
        _require_meshable(foil, ridges)
        along = max(along, 10 * foil.core / ridges.wavelength, 2 * foil.core / ridges.spacing)
        across = max(across, round(6 * foil.width / ridges.spacing))
        size, layers = min(size, 3 * foil.width / across), 8
    first = 0.7 / layers
    if grid.first_height:
        first = min(first, max(grid.first_height * grid.refinement / foil.gap, 0.01))
    nx, ny = (2 * math.ceil(count * grid.refinement / 2 - 1e-6) for count in (along, across))
    return Divisions(nx, ny, size / grid.refinement, Layering(first, 1.4 / layers))


def count_pair(foil: Foil, grid: Grid) -> int:
    """An estimate. The tips' columns grow from the width of the core's to their own size."""
    along, across, size, layering = divisions(foil, grid)
    tips = foil.width * foil.tip / (size * min(size, foil.width / across))
    return round(along * across + tips) * (2 * layering.count(grid.refinement) + 3)


def _require_meshable(foil: Foil, ridges: Ridges) -> None:
    highest = (1 - LEAST_OPENING) * foil.gap
    if exceeds(ridges.height, highest):
        raise InputError(
            f"Ridges {mm(ridges.height)} high close the gap of {mm(foil.gap)} where they cross, "
            f"which cannot be meshed. Give at most {mm(highest)}.",
            key="geometry.corrugation.height",
        )
    slope = math.pi * ridges.height * math.hypot(1 / ridges.spacing, 1.6 / ridges.wavelength)
    if (angle := math.degrees(math.atan(slope))) > STEEPEST_FLANK:
        raise InputError(
            f"The ridges' flanks rise at {angle:.0f} deg, and only those up to "
            f"{STEEPEST_FLANK:g} deg can be meshed. Widen the spacing, or lower the height.",
            key="geometry.corrugation.spacing",
        )

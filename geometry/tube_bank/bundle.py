"""A rectangular bank of plain or finned tubes in cross-flow, in metres.

The outside stream crosses the rows one after another. The tubes of one row are its columns.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from hxflow.errors import InputError
from hxflow.geometry.lengths import exceeds, mm


@dataclass(frozen=True)
class Fins:
    """Annular fins. A plate fin is taken as the annulus of the area that one tube serves."""

    height: float
    thickness: float
    pitch: float
    conductivity: float

    @property
    def gap(self) -> float:
        return self.pitch - self.thickness


@dataclass(frozen=True)
class Surface:
    """A bank as the outside stream meets it. Areas are those of the whole bank.

    `free_area` is the narrowest section. `bare_area` is that of the tubes without their fins, and
    `root_area` is the part of it between the fins.
    """

    diameter: float
    transverse_pitch: float
    longitudinal_pitch: float
    staggered: bool
    rows: int
    face_area: float
    free_area: float
    bare_area: float
    root_area: float
    fin_area: float = 0.0
    fins: Fins | None = None

    @property
    def area(self) -> float:
        return self.root_area + self.fin_area

    @property
    def area_ratio(self) -> float:
        return self.area / self.bare_area


@dataclass(frozen=True)
class TubeBundle:
    """`diameter` is the outer one, and `length` that of one tube across the duct."""

    diameter: float
    thickness: float
    length: float
    transverse_pitch: float
    longitudinal_pitch: float
    staggered: bool
    rows: int
    columns: int
    fins: Fins | None = None

    def check(self, key: str) -> None:
        """Raise InputError if the bundle cannot be built. `key` is its case-file section."""
        if not exceeds(self.diameter, 2 * self.thickness):
            raise InputError(
                f"A wall of {mm(self.thickness)} leaves no bore in a tube of {mm(self.diameter)}. "
                "The diameter is the outer one.",
                key=f"{key}.thickness",
            )
        if self.fins and not exceeds(self.fins.pitch, self.fins.thickness):
            raise InputError(
                f"Fins {mm(self.fins.thickness)} thick leave no gap at a pitch of "
                f"{mm(self.fins.pitch)}. Raise the pitch.",
                key=f"{key}.fins.pitch",
            )
        neighbours = [("transverse_pitch", self.transverse_pitch)]
        if self.rows > 1:
            next_row = self._diagonal if self.staggered else self.longitudinal_pitch
            neighbours.append(("longitudinal_pitch", next_row))
        if self.rows > 2:
            neighbours.append(("longitudinal_pitch", 2 * self.longitudinal_pitch))
        across = self.diameter + (2 * self.fins.height if self.fins else 0.0)
        for name, distance in neighbours:
            # Fins may touch each other, but tubes that do so close the passage.
            if exceeds(across, distance) or not exceeds(distance, self.diameter):
                raise InputError(
                    f"Tubes {mm(across)} across{' their fins' if self.fins else ''} overlap or "
                    f"touch, as their axes are only {mm(distance)} apart. Raise {name}.",
                    key=f"{key}.{name}",
                )

    @property
    def bore(self) -> float:
        return self.diameter - 2 * self.thickness

    @property
    def width(self) -> float:
        return self.columns * self.transverse_pitch

    @property
    def depth(self) -> float:
        return self.rows * self.longitudinal_pitch

    @property
    def total_length(self) -> float:
        return self.rows * self.columns * self.length

    @property
    def inside_area(self) -> float:
        return math.pi * self.bore * self.total_length

    def wall_resistance(self, conductivity: float) -> float:
        """R = ln(D / d) / (2 π k L) of all the tubes' walls in K/W, with k in W/(m K)."""
        spread = 2 * math.pi * conductivity * self.total_length
        return math.log(self.diameter / self.bore) / spread

    @cached_property
    def surface(self) -> Surface:
        """The outside areas, in m².

        A fin of thickness t and tip diameter D_f has π ((D_f² − D²) / 2 + D_f t). A tube blocks the
        width D + 2 l t / p, for fins of height l at a pitch p.
        """
        bare = math.pi * self.diameter * self.total_length
        blocked, covered, fin_area = self.diameter, 0.0, 0.0
        if fins := self.fins:
            tip, covered = self.diameter + 2 * fins.height, fins.thickness / fins.pitch
            one = math.pi * ((tip**2 - self.diameter**2) / 2 + tip * fins.thickness)
            fin_area = one * self.total_length / fins.pitch
            blocked += 2 * fins.height * covered
        gap = self.transverse_pitch - blocked
        if self.staggered and self.rows > 1:
            gap = min(gap, 2 * (self._diagonal - blocked))
        return Surface(
            self.diameter,
            self.transverse_pitch,
            self.longitudinal_pitch,
            self.staggered,
            self.rows,
            face_area=self.width * self.length,
            free_area=gap * self.columns * self.length,
            bare_area=bare,
            root_area=bare * (1 - covered),
            fin_area=fin_area,
            fins=fins,
        )

    @property
    def _diagonal(self) -> float:
        return math.hypot(self.transverse_pitch / 2, self.longitudinal_pitch)

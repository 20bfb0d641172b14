"""A manifold's dimensions, in metres.

The header's axis is the x axis, from 0 to its length. Branches leave it along +y, and their rows
lie side by side in z. A tapered header keeps its branch side straight.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from hxflow.errors import InputError
from hxflow.geometry.lengths import exceeds, mm, require_positive
from hxflow.geometry.sections import Rectangle, Round, Section, Segment

Layout = Literal["dividing", "combining", "U", "Z", "T"]

MOST_BRANCHES = 100_000


@dataclass(frozen=True)
class Taper:
    """The header's height falls linearly from its open end to `end_height`, and then stays.

    It does so over `length`, or over the whole header. A round header becomes a cone, unless the
    taper is a flat `insert`.
    """

    end_height: float
    length: float | None = None
    insert: bool = False


@dataclass(frozen=True)
class Header:
    section: Section
    length: float
    taper: Taper | None = None


@dataclass(frozen=True)
class Branches:
    """`count` tubes in all, shared equally between the `rows`.

    `length` runs from the header's crown to the free end, or to the collector's crown. `first_at`
    is the x of the first tube's axis; by default the bundle is centred. When `staggered`, every
    second row is shifted by half a pitch. `diameters` and `orifices` (the bores of thin, sharp
    plates, None where there is none) have one entry per tube.
    """

    count: int
    section: Section
    length: float
    pitch: float
    first_at: float | None = None
    rows: int = 1
    row_pitch: float | None = None  # by default the pitch
    staggered: bool = False
    diameters: tuple[float, ...] | None = None
    orifices: tuple[float | None, ...] | None = None


class Tube(NamedTuple):
    """One branch. They are numbered from 1, by x and then by z."""

    number: int
    x: float
    z: float
    section: Section
    orifice: float | None


@dataclass(frozen=True)
class Manifold:
    """The header is open at x = 0, except in a T, which a `nozzle` feeds at its middle from -y.

    U and Z have a `collector`, by default like the header but untapered. It is open at x = 0 in a
    U and at its far end in a Z.
    """

    layout: Layout
    header: Header
    branches: Branches
    collector: Header | None = None
    nozzle: Section | None = None  # by default the header's section

    def __post_init__(self) -> None:
        self._check_parts()
        self._check_bundle()
        self._check_overlap()
        for side, header in enumerate(self.headers):
            key = "geometry.collector" if side else "geometry.header"
            require_positive(key, length=header.length, **asdict(header.section))
            self._check_taper(side, key)
            for tube in self.tubes if header.taper else self._outermost():
                self._check_mouth(side, tube, key)

    @property
    def headers(self) -> tuple[Header, ...]:
        """The header (side 0) and, in U and Z, the collector (side 1)."""
        if self.layout not in ("U", "Z"):
            return (self.header,)
        return self.header, self.collector or Header(self.header.section, self.header.length)

    @property
    def inlet_section(self) -> Section:
        return self.nozzle or self.header.section

    @cached_property
    def tubes(self) -> tuple[Tube, ...]:
        bundle = self.branches
        stations = bundle.count // bundle.rows
        shift = bundle.pitch / 2 if bundle.staggered and bundle.rows > 1 else 0.0
        first = bundle.first_at
        if first is None:
            first = (self.header.length - (stations - 1) * bundle.pitch - shift) / 2
        row_pitch = bundle.row_pitch or bundle.pitch
        places = sorted(
            (first + i * bundle.pitch + row % 2 * shift, (row - (bundle.rows - 1) / 2) * row_pitch)
            for i in range(stations)
            for row in range(bundle.rows)
        )
        return tuple(
            Tube(
                i + 1,
                x,
                z,
                Round(bundle.diameters[i]) if bundle.diameters else bundle.section,
                bundle.orifices[i] if bundle.orifices else None,
            )
            for i, (x, z) in enumerate(places)
        )

    @cached_property
    def branch_sections(self) -> Mapping[Section, int]:
        """How many tubes have each section."""
        if self.branches.diameters:
            return Counter(tube.section for tube in self.tubes)
        return {self.branches.section: self.branches.count}

    def open_end(self, side: int = 0) -> float:
        """The x at which a header is fed or drained."""
        length = self.headers[side].length
        if self.layout == "T":
            return length / 2
        return length if self.layout == "Z" and side else 0.0

    def reach(self, side: int = 0) -> float:
        """From a header's open end to its blind end."""
        return self.headers[side].length / (2 if self.layout == "T" else 1)

    def height_at(self, x: float, side: int = 0) -> float:
        header = self.headers[side]
        if header.taper is None:
            return header.section.height
        share = min(abs(x - self.open_end(side)) / (header.taper.length or self.reach(side)), 1)
        return (1 - share) * header.section.height + share * header.taper.end_height

    def section_at(self, x: float, side: int = 0) -> Section | Segment:
        header, height = self.headers[side], self.height_at(x, side)
        if isinstance(header.section, Rectangle):
            return Rectangle(header.section.width, height)
        if header.taper and header.taper.insert:
            return Segment(header.section.diameter, min(height, header.section.diameter))
        return Round(height)

    def _check_parts(self) -> None:
        for name, layouts in (("collector", ("U", "Z")), ("nozzle", ("T",))):
            if getattr(self, name) and self.layout not in layouts:
                raise InputError(
                    f"A {self.layout} manifold has no {name}. Remove it, or make the layout "
                    f"{' or '.join(layouts)}.",
                    key=f"geometry.{name}",
                )
        if self.nozzle:
            require_positive("geometry.nozzle", **asdict(self.nozzle))
        nozzle, header = self.inlet_section, self.header
        if self.layout == "T" and (
            exceeds(nozzle.width, header.section.width) or not exceeds(header.length, nozzle.height)
        ):
            raise InputError(
                f"A nozzle of {mm(nozzle.width)} by {mm(nozzle.height)} does not fit on a header "
                f"{mm(header.section.width)} wide and {mm(header.length)} long. Make it smaller.",
                key="geometry.nozzle",
            )

    def _check_bundle(self) -> None:
        bundle, key = self.branches, "geometry.branches"
        if not 1 <= bundle.count <= MOST_BRANCHES:
            raise InputError(
                f"There are {bundle.count} branches. Give from 1 to {MOST_BRANCHES:,}.",
                key=f"{key}.count",
            )
        if bundle.rows < 1 or bundle.count % bundle.rows:
            raise InputError(
                f"{bundle.count} branches do not make {bundle.rows} equal rows. The count is that "
                "of all rows together: make it a multiple of rows.",
                key=f"{key}.rows",
            )
        require_positive(key, **asdict(bundle.section), length=bundle.length, pitch=bundle.pitch)
        require_positive(key, first_at=bundle.first_at, row_pitch=bundle.row_pitch)
        for name, values in (("diameters", bundle.diameters), ("orifices", bundle.orifices)):
            if values is not None and len(values) != bundle.count:
                raise InputError(
                    f"There are {len(values)} {name} for {bundle.count} branches. Give one each.",
                    key=f"{key}.{name}",
                )
            for value in values or ():
                require_positive(key, **{name: value})
        if bundle.diameters and isinstance(bundle.section, Rectangle):
            raise InputError(
                "Rectangular branches have no diameters. Remove them, or make the branches round.",
                key=f"{key}.diameters",
            )
        for tube in self.tubes if bundle.orifices else ():
            bore = min(tube.section.width, tube.section.height)
            if tube.orifice and exceeds(tube.orifice, bore):
                raise InputError(
                    f"The orifice of branch {tube.number} is {mm(tube.orifice)}, wider than the "
                    f"branch's {mm(bore)}. Make it smaller, or leave it out.",
                    key=f"{key}.orifices",
                )

    def _check_overlap(self) -> None:
        rows = self.branches.rows
        # In the tubes' order, these steps reach the neighbours in the same and the next rows.
        steps = sorted({1, rows // 2, rows // 2 + 1, rows - 1, rows, rows + 1} - {0})
        # Equal tubes repeat their pattern at every pitch.
        for i, tube in enumerate(self.tubes if self.branches.diameters else self.tubes[: 2 * rows]):
            for step in steps:
                if i + step < len(self.tubes) and _touch(tube, other := self.tubes[i + step]):
                    name = "pitch" if tube.z == other.z else "row_pitch"
                    raise InputError(
                        f"Branches {tube.number} and {other.number} overlap or touch: their axes "
                        f"are only {mm(math.hypot(tube.x - other.x, tube.z - other.z))} apart. "
                        f"Raise {name}, or make the branches smaller.",
                        key=f"geometry.branches.{name}",
                    )

    def _check_taper(self, side: int, key: str) -> None:
        header = self.headers[side]
        if header.taper is None:
            return
        require_positive(f"{key}.taper", length=header.taper.length)
        if header.taper.end_height < 0 or exceeds(header.taper.end_height, header.section.height):
            raise InputError(
                f"The taper ends at a height of {mm(header.taper.end_height)}. Give one from 0 to "
                f"the header's own {mm(header.section.height)}.",
                key=f"{key}.taper.end_height",
            )
        if header.taper.length and exceeds(header.taper.length, self.reach(side)):
            raise InputError(
                f"The taper is {mm(header.taper.length)} long, but the header's blind end is "
                f"{mm(self.reach(side))} from its open end. Shorten the taper.",
                key=f"{key}.taper.length",
            )

    def _outermost(self) -> tuple[Tube, ...]:
        """If these fit on a header of one section, all do."""
        ends = 2 * self.branches.rows
        tubes = self.tubes if self.branches.diameters else self.tubes[:ends] + self.tubes[-ends:]
        return (
            min(tubes, key=lambda tube: tube.x - tube.section.height / 2),
            max(tubes, key=lambda tube: 2 * abs(tube.z) + tube.section.width),
            max(tubes, key=lambda tube: tube.x + tube.section.height / 2),
        )

    def _check_mouth(self, side: int, tube: Tube, key: str) -> None:
        header, name = self.headers[side], "collector" if side else "header"
        half = tube.section.height / 2
        if exceeds(half, tube.x) or exceeds(tube.x + half, header.length):
            raise InputError(
                f"Branch {tube.number} spans {mm(tube.x - half)} to {mm(tube.x + half)}, beyond "
                f"the {name}, which runs from 0 to {mm(header.length)}. Lengthen the {name}, or "
                "change the branches' count, pitch or first_at.",
                key="geometry.branches",
            )
        far_edge = tube.x + math.copysign(half, tube.x - self.open_end(side))
        if self.height_at(far_edge, side) < 1e-6 * header.section.height:
            raise InputError(
                f"The taper closes the {name} before the far side of branch {tube.number}, at "
                f"{mm(far_edge)}. Lengthen the taper, or raise its end_height.",
                key=f"{key}.taper",
            )
        section = self.section_at(far_edge, side)
        width = section.diameter if isinstance(section, Segment) else section.width
        if exceeds(needed := 2 * abs(tube.z) + tube.section.width, width):
            raise InputError(
                f"Branch {tube.number} needs a {name} {mm(needed)} wide, but at {mm(tube.x)} it is "
                f"{mm(width)} wide. Widen the {name} there, or make the bundle narrower.",
                key=key if header.taper is None else f"{key}.taper",
            )


def _touch(a: Tube, b: Tube) -> bool:
    along, across = abs(a.x - b.x), abs(a.z - b.z)
    if isinstance(a.section, Round):
        return not exceeds(math.hypot(along, across), (a.section.width + b.section.width) / 2)
    return not (exceeds(along, a.section.height) or exceeds(across, a.section.width))

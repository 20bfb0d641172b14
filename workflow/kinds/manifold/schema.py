"""The case file of a manifold."""

from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Discriminator, Tag, model_validator

from hxflow.errors import InputError
from hxflow.geometry.manifold import dimensions as shape
from hxflow.geometry.sections import Rectangle, Round, Section
from hxflow.solvers.analytical.manifold.flow import (
    COMBINING_MOMENTUM,
    DIVIDING_MOMENTUM,
    ManifoldFlow,
)
from hxflow.workflow.case.fields import (
    Count,
    Length,
    Model,
    NonNegativeLength,
    NonNegativeNumber,
    PositiveNumber,
)
from hxflow.workflow.case.schema import Case, Cfd, Stream


def _form(typed: Any) -> str:
    return "<list>" if isinstance(typed, list | tuple) else "<value>"


Bores = Annotated[
    Annotated[Length, Tag("<value>")] | Annotated[tuple[Length | None, ...], Tag("<list>")],
    Discriminator(_form),
]
Losses = Annotated[
    Annotated[NonNegativeNumber, Tag("<value>")]
    | Annotated[tuple[NonNegativeNumber, ...], Tag("<list>")],
    Discriminator(_form),
]


class Duct(Model):
    """A round duct has a `diameter`, and a rectangular one a `width` and a `height`."""

    diameter: Length | None = None
    """The bore."""
    width: Length | None = None
    """Perpendicular to both the header and the branches."""
    height: Length | None = None
    """A header's height lies along its branches, and a branch's or a nozzle's along its header."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.width is None) != (self.height is None) or (self.diameter and self.width):
            raise ValueError("give either diameter, or both width and height.")
        return self

    def section(self, key: str, default: Section | None = None) -> Section:
        if self.width and self.height:
            return Rectangle(self.width, self.height)
        if section := Round(self.diameter) if self.diameter else default:
            return section
        raise InputError("Give its diameter, or its width and height.", key=f"geometry.{key}")


class Taper(Model):
    """The header's height falls linearly from its open end. Its branch side stays straight."""

    end_height: NonNegativeLength
    """The height, or the diameter, where the taper ends."""
    length: Length | None = None
    """From the open end. By default up to the blind end."""
    insert: bool = False
    """A flat plate in a round header, instead of a cone."""


class Collector(Duct):
    """The combining header of a U or a Z. Keys default to the header's, except `taper`."""

    length: Length | None = None
    """From the open end to the blind end."""
    roughness: NonNegativeLength | None = None
    """Equivalent sand-grain height."""
    taper: Taper | None = None
    """Narrows the collector towards its blind end."""


class Header(Duct):
    """The header that the stream enters, or in a combining manifold leaves."""

    length: Length
    """From the open end to the blind end; in a T, between the two blind ends."""
    roughness: NonNegativeLength = 0.0
    """Equivalent sand-grain height."""
    taper: Taper | None = None
    """Narrows the header towards its blind end."""


class Branches(Duct):
    """The parallel tubes. They are numbered from 1 at the header's open end."""

    count: Count
    """The number of branches, in all rows together."""
    length: Length
    """The whole length of one branch, to its free end or to the collector."""
    pitch: Length
    """The distance between the branches' axes, along the header."""
    first_at: Length | None = None
    """From the header's start to the first axis. By default the bundle is centred."""
    rows: Count = 1
    """Rows side by side along the header."""
    row_pitch: Length | None = None
    """The distance between the rows. By default the pitch."""
    staggered: bool = False
    """Shift every second row by half a pitch."""
    diameters: tuple[Length, ...] | None = None
    """A bore for each branch, instead of one `diameter`."""
    orifices: Bores | None = None
    """The bore of a thin, sharp plate: one for all, or a list with `null` where there is none."""
    loss_coefficient: Losses = 0.0
    """Velocity heads lost in bends, valves and meters: one for all, or a list."""
    roughness: NonNegativeLength = 0.0
    """Equivalent sand-grain height."""

    def bundle(self) -> shape.Branches:
        orifices = self.orifices
        if isinstance(orifices, float):
            orifices = (orifices,) * min(self.count, shape.MOST_BRANCHES)
        return shape.Branches(
            self.count,
            self.section("branches", Round(max(self.diameters)) if self.diameters else None),
            self.length,
            self.pitch,
            self.first_at,
            self.rows,
            self.row_pitch,
            self.staggered,
            self.diameters,
            orifices,
        )


class Geometry(Model):
    """Headers and branches."""

    layout: shape.Layout
    """`dividing` and `T` discharge freely, `combining` draws from still fluid, and `U` and `Z`
    have a collector that is open at the inlet's end or at the other."""
    header: Header
    """The header."""
    branches: Branches
    """The branches."""
    collector: Collector | None = None
    """Only in U and Z. By default like the header."""
    nozzle: Duct | None = None
    """The pipe that feeds the middle of a T. By default of the header's section."""

    @cached_property
    def manifold(self) -> shape.Manifold:
        section, collector = self.header.section("header"), None
        if self.collector:
            collector = shape.Header(
                self.collector.section("collector", section),
                self.collector.length or self.header.length,
                _taper(self.collector.taper),
            )
        return shape.Manifold(
            self.layout,
            shape.Header(section, self.header.length, _taper(self.header.taper)),
            self.branches.bundle(),
            collector,
            self.nozzle.section("nozzle") if self.nozzle else None,
        )

    @property
    def roughnesses(self) -> tuple[float, float]:
        """The header's and the collector's."""
        own = self.collector.roughness if self.collector else None
        return self.header.roughness, self.header.roughness if own is None else own


def _taper(taper: Taper | None) -> shape.Taper | None:
    return shape.Taper(**dict(taper)) if taper else None


class Momentum(Model):
    """In the 1-D models p + θ ρ v²/2 is constant along a header, apart from friction."""

    dividing: PositiveNumber = DIVIDING_MOMENTUM
    """θ where flow leaves the header."""
    combining: PositiveNumber = COMBINING_MOMENTUM
    """θ where flow joins it."""


class ManifoldCfd(Cfd):
    """Without this section only the 1-D models run."""

    yplus: PositiveNumber | None = None
    """The target y+ of the prism layers. By default 60 where tetrahedra would lie in the
    logarithmic layer, and otherwise 3 on a coarse SST grid. Laminar flow gets no layers."""
    branch_length: Length | None = None
    """How much of each branch is meshed. By default 7.5 bores, or 10 between two headers."""
    inlet_lead: Length | None = None
    """Straight pipe before the inlet. By default 2 bores."""
    outlet_lead: Length | None = None
    """Straight pipe after the outlet. By default 5 bores."""


class ManifoldCase(Case):
    """How evenly a header feeds its branches, and what that costs in pressure."""

    geometry: Geometry
    """Headers and branches."""
    stream: Stream
    """The total flow, of all branches together."""
    momentum: Momentum = Momentum()
    """The 1-D models' coefficients. By default Bajura and Jones's."""
    cfd: ManifoldCfd | None = None
    """Without it only the 1-D models run."""

    @property
    def flow(self) -> ManifoldFlow:
        return ManifoldFlow(
            self.geometry.manifold,
            self.stream.properties(),
            self.stream.volume_flow,
            self.geometry.roughnesses,
            self.geometry.branches.roughness,
            self.geometry.branches.loss_coefficient,
            self.momentum.dividing,
            self.momentum.combining,
        )

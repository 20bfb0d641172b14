"""The keys of a chevron plate and of its CFD. A field's docstring is its documentation."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.corrugation import Profile, Sinusoid, Trapezoid, wavelength_for
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES
from hxflow.solvers.problem import Controls, Turbulence
from hxflow.workflow.case.fields import (
    Count,
    Degrees,
    Length,
    Model,
    NonNegativeLength,
    NonNegativeNumber,
    Number,
    PositiveNumber,
)
from hxflow.workflow.case.materials import CONDUCTIVITIES, Material
from hxflow.workflow.case.schema import Cfd, form_of


def _quarter_turn(degrees: float) -> float:
    if not 0 <= round(degrees, 6) <= 90:
        raise ValueError(f"{degrees:g} deg is not an angle from 0 to 90 deg.")
    return round(degrees, 6)


def _plate_count(plates: int) -> int:
    if not 3 <= plates <= MOST_PLATES:
        raise ValueError(
            f"a pack has from 3 plates, which make one channel for each stream, to the limit of "
            f"{MOST_PLATES}, and {plates} was given."
        )
    return plates


def _lower(typed: Any) -> Any:
    return typed.lower() if isinstance(typed, str) else typed


Angle = Annotated[Degrees, AfterValidator(_quarter_turn)]


class Flats(Model):
    """A rounded trapezoid."""

    flat: NonNegativeNumber = Trapezoid.flat
    """The width of a crest's flat, as a share of the wavelength."""
    fillet: PositiveNumber = Trapezoid.fillet
    """The width of the rounding on either side of it, likewise."""


ProfileChoice = Annotated[
    Annotated[Literal["sinusoid", "trapezoid"], BeforeValidator(_lower), Tag("<value>")]
    | Annotated[Flats, Tag("<mapping>")],
    Discriminator(form_of),
]


class Plates(Model):
    """One plate, and how many there are."""

    port_distance: Length
    """Centre to centre, along the plate."""
    port_spacing: Length
    """Centre to centre, across the plate."""
    port_diameter: Length
    """Of each of the four ports."""
    width: Length
    """Of a channel, from edge to edge or between the gaskets."""
    length: Length | None = None
    """Overall. By default the ports are as far from the ends as from the sides."""
    ports: Literal["same-side", "diagonal"] = "same-side"
    """Where a stream leaves, seen from where it enters."""
    depth: Length
    """The pressing depth, crest to trough, which is also the mean gap."""
    wavelength: Length | None = None
    """Crest to crest, across the ridges. Give this or `enlargement`."""
    enlargement: PositiveNumber | None = None
    """The developed area over the projected area."""
    profile: ProfileChoice = "sinusoid"
    """`sinusoid`, `trapezoid`, or a trapezoid's `flat` and `fillet`."""
    angle_from_flow: Angle | None = None
    """Between the ridges and the flow: a hard plate has 65 deg. Or `angle_from_horizontal`."""
    angle_from_horizontal: Angle | None = None
    """As Kumar measures it: a hard plate has 25 deg."""
    second_angle_from_flow: Angle | None = None
    """Of every second plate, in a pack of mixed (M) channels."""
    second_angle_from_horizontal: Angle | None = None
    """The same, as Kumar measures it."""
    shallow_depth: NonNegativeLength | None = None
    """Of every second corrugation of every second plate: wider hot channels, narrower cold ones."""
    phase: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """How far the plate's middle lies past a crest, in wavelengths. It sets where contact points
    lie between the centre line and the edges, which matters to the CFD of a narrow plate."""
    thickness: Length
    """Of the sheet."""
    material: Material = CONDUCTIVITIES["AISI 316"]
    """A name such as `AISI 316`, the default, or `titanium`, or a thermal conductivity."""
    plates: Annotated[Count, AfterValidator(_plate_count)] | None = None
    """With both outer plates. Leave it out to have the pack sized for its duty and limits."""

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        self.one_of("wavelength", "enlargement")
        self.one_of("angle_from_flow", "angle_from_horizontal")
        self.one_of("second_angle_from_flow", "second_angle_from_horizontal", needed=False)
        return self

    @property
    def plate(self) -> ChevronPlate:
        profile = self._profile
        return ChevronPlate(
            self.port_distance,
            self.port_spacing,
            self.port_diameter,
            self.width,
            self.depth,
            self.wavelength or wavelength_for(profile, self.depth, self.enlargement or 0.0),
            _from_flow(self.angle_from_flow, self.angle_from_horizontal) or 0.0,
            profile,
            self.ports,
            self.length,
            self.thickness,
            _from_flow(self.second_angle_from_flow, self.second_angle_from_horizontal),
            self.shallow_depth,
            self.phase,
        )

    @property
    def _profile(self) -> Profile:
        if isinstance(self.profile, Flats):
            return Trapezoid(self.profile.flat, self.profile.fillet)
        return Sinusoid() if self.profile == "sinusoid" else Trapezoid()


def _from_flow(from_flow: float | None, from_horizontal: float | None) -> float | None:
    return from_flow if from_horizontal is None else round(90.0 - from_horizontal, 6)


class CellFit(Model):
    """The periodic cells to fit a correlation to."""

    reynolds: Annotated[list[PositiveNumber], Field(min_length=4, max_length=20)] | None = None
    """By default five, from half of the streams' lower Re to 1.5 times their higher."""
    prandtl: Annotated[list[PositiveNumber], Field(min_length=1, max_length=4)] | None = None
    """Each is solved at every Re. By default those of the two streams."""


def _switched(typed: Any) -> Any:
    return ({} if typed else None) if isinstance(typed, bool) else typed


def _in_time(typed: Any) -> Any:
    if isinstance(typed, bool) or _lower(typed) == "always":
        return _lower(typed)
    raise ValueError(f"expected true, false or always, and {str(typed)[:40]} was given.")


class ChannelCfd(Cfd):
    """The settings for any channel between chevron plates."""

    turbulence: Literal["auto", "laminar", "sst", "k-epsilon", "les"] = "auto"  # type: ignore[assignment]
    """`les` resolves the eddies in time, and `auto` does so wherever the flow is not steady and
    laminar. The others are steady, and far too low in a turbulent plate channel."""
    confidence_interval: Annotated[Number, Field(ge=0.001, le=0.1)] = Controls.confidence_interval
    """A resolved run is averaged until its Nu is known to this fraction, with 95 % confidence."""

    @property
    def controls(self) -> Controls:
        """A narrower interval takes longer, with the square of its width."""
        flow_throughs = (
            Controls.max_flow_throughs
            * (Controls.confidence_interval / self.confidence_interval) ** 2
        )
        return replace(
            super().controls,
            confidence_interval=self.confidence_interval,
            max_flow_throughs=max(round(flow_throughs), 8),
        )

    def model(self, *, turbulent: bool) -> Turbulence:
        """That of a steady run, which a whole channel has even beside a resolved one."""
        if self.turbulence in ("auto", "les"):
            return "sst" if turbulent else "laminar"
        return self.turbulence


class PlateCfd(ChannelCfd):
    """Without this section only the analytical models run."""

    domain: Literal["cell", "channel", "pair", "pack"] = "channel"
    """A periodic cell, one whole channel, a hot and a cold channel with their sheets, or the
    ports with a resistance for each channel."""
    yplus: PositiveNumber | None = None
    """The first cells' y+. By default 2 on a coarse turbulent grid, and less on finer ones."""
    edges: bool = False
    """Widen the periodic cell to a strip from the plate's centre line to its edge. Turning the flow
    at both adds much friction on a narrow plate."""
    in_time: Annotated[bool | Literal["always"], BeforeValidator(_in_time)] = True
    """Resolve a periodic cell in time if its steady run does not converge. `always` is the same as
    `turbulence: les`, and with `false` a cell stays steady unless `les` is asked for."""
    fit: Annotated[
        CellFit | None, BeforeValidator(_switched, json_schema_input_type=bool | CellFit | None)
    ] = None
    """`true`, or the Re and Pr to solve: fit a correlation to periodic cells, and save it."""

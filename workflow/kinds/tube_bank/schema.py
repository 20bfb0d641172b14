"""The case file of a tube bank."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from hxflow.geometry.tube_bank import bundle as shape
from hxflow.geometry.tube_bank.approach import MOST_BANDS
from hxflow.solvers.analytical.manifold.models import MODELS, NETWORK
from hxflow.solvers.analytical.tube_bank.matrix import Circuit, Links
from hxflow.solvers.correlations.tube_bank import FINNED_CORRELATIONS, PLAIN_CORRELATIONS
from hxflow.solvers.correlations.tube_inside import TUBE_CORRELATIONS
from hxflow.workflow.case.fields import (
    CaseFile,
    Coefficient,
    Conductance,
    Count,
    Degrees,
    Fouling,
    Length,
    Model,
    NonNegativeLength,
    NonNegativeNumber,
    Temperature,
)
from hxflow.workflow.case.materials import CONDUCTIVITIES, Material
from hxflow.workflow.case.schema import Case, Cfd, Stream
from hxflow.workflow.kinds.manifold import shared as manifold

if TYPE_CHECKING:
    OutsideName = str
    InsideName = str
    ManifoldModelName = str
else:
    OutsideName = Literal[(*PLAIN_CORRELATIONS, *FINNED_CORRELATIONS)]
    InsideName = Literal[tuple(TUBE_CORRELATIONS)]
    ManifoldModelName = Literal[tuple(MODELS)]


class Fins(Model):
    """Annular or helical fins of uniform thickness."""

    height: Length
    """From the tube's surface to the tip."""
    thickness: Length
    """The mean thickness."""
    pitch: Length
    """From one fin to the next."""
    material: Material | None = None
    """By default the tubes'."""


class Tubes(Model):
    """The tubes' sizes and pattern."""

    diameter: Length
    """The outer diameter, at the root of any fins."""
    thickness: Length
    """The wall thickness."""
    length: Length
    """The length of one pass, across the duct."""
    layout: Literal["in-line", "staggered"]
    """`staggered` shifts every second row by half the transverse pitch."""
    transverse_pitch: Length
    """Between the axes of one row."""
    longitudinal_pitch: Length
    """From one row to the next, along the outside stream."""
    material: Material = CONDUCTIVITIES["carbon steel"]
    """A name or a conductivity. By default carbon steel."""
    roughness: NonNegativeLength = 0.0
    """Equivalent sand-grain height, inside."""
    fins: Fins | None = None
    """Without it the tubes are plain."""


class Geometry(Model):
    """How many tubes there are, and how they are joined."""

    passes: Annotated[Count, Field(le=100)] = 1
    """How often the inside stream crosses the duct."""
    rows_per_pass: Annotated[Count, Field(le=500)]
    """Rows that the outside stream crosses in each pass."""
    columns: Annotated[Count, Field(le=5000)]
    """Tubes side by side in each row. For one slice of a bundle give 1, and that slice's flows."""
    arrangement: Literal["counter-current", "co-current"] = "counter-current"
    """`counter-current` has the first pass where the outside stream leaves."""
    links: Links = "mixing-chamber"
    """Between passes. `nested-bends` join rows 1-2-3 to 3-2-1, and `same-order` to 1-2-3."""
    strips: Annotated[Count, Field(le=200)] = 10
    """How many parts the model cuts each tube into. Strip 1 is at the first pass's inlet."""
    tubes: Tubes | None = None
    """Without it, give `models.ua`."""

    @property
    def circuit(self) -> Circuit:
        counter = self.arrangement == "counter-current"
        sizes = self.passes, self.rows_per_pass, self.columns, self.strips
        return Circuit(*sizes, counter, self.links)

    @property
    def bundle(self) -> shape.TubeBundle | None:
        if not (tubes := self.tubes):
            return None
        fins = tubes.fins
        return shape.TubeBundle(
            tubes.diameter,
            tubes.thickness,
            tubes.length,
            tubes.transverse_pitch,
            tubes.longitudinal_pitch,
            tubes.layout == "staggered",
            self.passes * self.rows_per_pass,
            self.columns,
            shape.Fins(fins.height, fins.thickness, fins.pitch, fins.material or tubes.material)
            if fins
            else None,
        )


class Models(Model):
    """What is known of the bank's heat transfer, instead of or beside its tubes' sizes."""

    ua: Conductance | None = None
    """The UA of all columns together, fouled and under even flow. It overrides the tubes' UA."""
    inside_share: Annotated[NonNegativeNumber, Field(le=1)] | None = None
    """The share of the resistance that is the inside film's and the wall's. Without `tubes`, wall
    temperatures need it."""
    correlation: OutsideName | None = None
    """The main outside correlation. By default `gnielinski`, or with fins `vdi`."""
    inside_correlation: InsideName | None = None
    """The correlation inside the tubes. By default `gnielinski`; other packages can add more."""


class Bend(Model):
    """A bend before the bundle."""

    angle: Degrees = 90.0
    """Up to 90 deg."""
    inner_radius: Length
    """The radius of the inner wall. The outer wall has the same centre."""
    outer_wall: Literal["last-strip", "first-strip", "last-column", "first-column"] = "last-strip"
    """The side of the bundle that the bend's outer wall leads to."""


class Duct(Model):
    """A rectangular duct: a lead, a bend, a diffuser and a gap, in that order."""

    height: Length | None = None
    """The side of the inlet that becomes the tubes' length. By default that length."""
    width: Length | None = None
    """The side of the inlet that spans the columns. By default the bundle's width."""
    lead: Length | None = None
    """Straight duct after the inlet. By default twice its side in the plane of the bend."""
    bend: Bend | None = None
    """Without it the duct is straight."""
    diffuser: Length | None = None
    """The length over which the inlet's section changes to the bundle's, evenly on all sides."""
    gap: Length | None = None
    """Straight duct before the bundle. By default a quarter of the face's shorter side."""
    inlet_temperatures: (
        Annotated[tuple[Temperature, ...], Field(min_length=2, max_length=MOST_BANDS)] | None
    ) = None
    """Equal bands across the inlet, from the bend's inner wall or else from strip 1."""


class Headers(manifold.Geometry):
    """The headers that feed the tubes, with the keys of a manifold's `geometry`."""

    model: ManifoldModelName = NETWORK.name
    """The 1-D model that gives the flow distribution."""
    momentum: manifold.Momentum = manifold.Momentum()
    """Its coefficients. By default Bajura and Jones's."""


class BankStream(Stream):
    """One of the two streams."""

    fouling: Fouling = 0.0
    """On this stream's side of the tubes."""
    film_coefficient: Coefficient | None = None
    """Replaces the correlation's, at every node. It may include radiation."""


class Outside(BankStream):
    """The stream that crosses the tubes."""

    profile: CaseFile | None = None
    """A table of `velocity` or `flow`, and `temperature`, by `strip` and `column`."""
    duct: Duct | None = None
    """The duct whose CFD gives the profile."""


class Inside(BankStream):
    """The stream in the tubes."""

    profile: CaseFile | None = None
    """A table of `flow` by `column`, `row` and `pass`."""
    manifold: Headers | None = None
    """The headers whose model or CFD gives the flows."""


class Limits(Model):
    """Temperatures that no node should violate."""

    max_wall_temperature: Temperature | None = None
    """Such as the steel's design temperature."""
    min_wall_temperature: Temperature | None = None
    """Such as a flue gas's acid dew point."""
    max_inside_temperature: Temperature | None = None
    """Such as that at which an oil degrades."""
    min_inside_temperature: Temperature | None = None
    """Such as a margin against frost."""
    min_outside_temperature: Temperature | None = None
    """Such as the dew point of the gas itself."""


class TubeBankCfd(Cfd):
    """Without this section the duct is not solved, and the manifold only by its model."""

    domain: Literal["all", "duct", "manifold"] = "all"
    """Which of `outside.duct` and `inside.manifold` to solve."""


class TubeBankCase(Case):
    """A cross-flow tube bank under uneven flow: which tubes overheat or run too cold."""

    geometry: Geometry
    """The tubes and their passes."""
    models: Models = Models()
    """By default from the tubes' sizes."""
    outside: Outside
    """The stream that crosses the tubes, usually a gas."""
    inside: Inside
    """The stream in the tubes."""
    limits: Limits = Limits()
    """Limits on the highest and lowest temperatures."""
    cfd: TubeBankCfd | None = None
    """CFD of the approach duct, of the manifold, or of both."""

"""The case file of a plate pack. A field's docstring is its documentation."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Discriminator, Field, Tag

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES, PORT_LOSS
from hxflow.solvers.correlations.chevron import CORRELATIONS
from hxflow.workflow.case.fields import (
    CaseFile,
    Count,
    Fouling,
    Length,
    Model,
    NonNegativeNumber,
    PositiveNumber,
    Power,
    PressureLoss,
)
from hxflow.workflow.case.schema import Case, FluidChoice, Stream, form_of
from hxflow.workflow.kinds.plate_channel.schema import PlateCfd, Plates

MOST_PASSES = 20

if TYPE_CHECKING:
    CorrelationName = str
else:  # the main correlation must give both f and Nu
    _COMPLETE = (name for name, each in CORRELATIONS.items() if each.friction and each.nusselt)
    CorrelationName = Literal[("auto", *_COMPLETE)]


class Geometry(Plates):
    """One plate, and the pack that is made of it."""

    arrangement: Literal["U", "Z"] = "U"
    """Of a stream with one pass: both connections on one cover, or on opposite covers."""
    direction: Literal["counterflow", "parallel"] = "counterflow"
    """The direction of the two streams relative to each other."""
    stl: bool = False
    """Also write the pack's two kinds of plate as STL files, in millimetres."""


class PlateStream(Stream):
    """A stream through every second channel."""

    fouling: Fouling = 0.0
    """The fouling resistance on this side."""
    passes: Annotated[Count, Field(le=MOST_PASSES)] = 1
    """How often the stream runs the plates' length. The passes share its channels evenly."""
    max_pressure_drop: PressureLoss | None = None
    """The largest pressure drop allowed, ports included."""


class Factors(Model):
    """Factors on `models.correlation`. With `auto` that is the `fit`, or else always Martin."""

    nusselt: Annotated[PositiveNumber, Field(ge=0.1, le=10)] = 1.0
    """On the Nusselt number of both streams."""
    friction: Annotated[PositiveNumber, Field(ge=0.1, le=10)] = 1.0
    """On their friction factor, but not on the ports' loss."""


CalibrationChoice = Annotated[
    Annotated[CaseFile, Tag("<value>")] | Annotated[Factors, Tag("<mapping>")],
    Discriminator(form_of),
]


TestedPlates = Annotated[Count, Field(ge=3, le=MOST_PLATES)]


class UnitOnTest(Model):
    """What the calibration's table was measured on. The rest is as the case file is written."""

    plates: TestedPlates | None = None
    """By default `geometry.plates`."""
    hot_fluid: FluidChoice | None = None
    """By default `hot.fluid`."""
    cold_fluid: FluidChoice | None = None
    """By default `cold.fluid`."""
    fouled: bool | None = None
    """False for a clean unit, as on a data sheet. By default it had the case's `fouling`."""


class Models(Model):
    """Settings of the analytical models."""

    correlation: CorrelationName = "auto"
    """The main correlation, which sizes the pack and gives the channel-by-channel model its f and
    Nu. `auto` is the `fit` if there is one, or else the first of Martin, Kumar and Wanniarachchi
    that is in range."""
    wall_viscosity: bool = False
    """Correct Nu for the viscosity at the wall. It matters for oils."""
    port_loss: NonNegativeNumber = PORT_LOSS
    """Velocity heads of the port that each pass loses in its inlet and outlet together."""
    fit: CaseFile | None = None
    """A table of this plate's own f and Nu, such as the `cell-fit.csv` of a run with `cfd.fit`."""
    calibration: CalibrationChoice | None = None
    """A table of this pack's measurements to fit factors on Nu and f to, or those factors."""
    tested: UnitOnTest | None = None


class ReferenceUnit(Model):
    """An exchanger in use, as measured at this duty, for comparison with the design."""

    name: str = "Unit in use"
    """Its name in the report's table."""
    plates: Count | None = None
    """The number of plates, including both outer ones."""
    pack_length: Length | None = None
    """Of the stack of plates."""
    duty: Power | None = None
    """The heat that it transfers between these streams."""
    hot_pressure_drop: PressureLoss | None = None
    """At the hot stream's flow, ports included."""
    cold_pressure_drop: PressureLoss | None = None
    """At the cold stream's flow, ports included."""


@dataclass(frozen=True)
class WrittenUnit:
    """The unit as its case file describes it, before a study or a script changes any input."""

    geometry: Geometry
    hot: PlateStream
    cold: PlateStream
    port_loss: float


class PlateCase(Case):
    """A pack of chevron plates between two single-phase streams."""

    geometry: Geometry
    hot: PlateStream
    cold: PlateStream
    """It may be as warm as the hot stream, as in a pressure-loss test."""
    duty: Power | None = None
    """The heat that the fouled pack has to transfer."""
    models: Models = Models()
    reference_unit: ReferenceUnit | None = None
    cfd: PlateCfd | None = None

    def stream(self, side: Side) -> PlateStream:
        return self.hot if side == "hot" else self.cold

    @property
    def written(self) -> WrittenUnit:
        """The unit that the tables of `models.calibration` and `models.fit` belong to."""
        return WrittenUnit(self.geometry, self.hot, self.cold, self.models.port_loss)

    def varied_from(self, written: Case) -> "PlateCase":
        """This case as one point of a study of `written`, whose tables stay with its own unit."""
        has_table = self.models.fit or isinstance(self.models.calibration, Path)
        if not (has_table and isinstance(written, PlateCase)):
            return self
        return VariedCase.model_construct(None, **dict(self) | {"origin": written.written})

    @property
    def settings(self) -> PlateCfd:
        settings = super().settings
        assert isinstance(settings, PlateCfd)
        return settings

    @property
    def has_heat(self) -> bool:
        """Temperatures typed in different units may differ by rounding alone."""
        return abs(self.hot.temperature - self.cold.temperature) > 1e-6


class VariedCase(PlateCase):
    """A case with changed inputs, which remembers the unit that it came from."""

    origin: WrittenUnit

    @property
    def written(self) -> WrittenUnit:
        return self.origin

"""The case file of a condenser. A field's docstring is its documentation."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from hxflow.solvers.analytical.condenser.rating import Desuperheating
from hxflow.solvers.analytical.condenser.sizing import LONGEST_TUBE, WIDEST_SHELL
from hxflow.solvers.correlations.condensation_plate import IN_PLATES
from hxflow.solvers.correlations.condensation_shell import IN_SHELLS
from hxflow.workflow.case.fields import (
    Coefficient,
    Count,
    Degrees,
    Flow,
    Fouling,
    Length,
    Margin,
    Model,
    NonNegativeLength,
    Percentage,
    PositiveNumber,
    Power,
    Pressure,
    PressureLoss,
    Temperature,
    TemperatureDifference,
    measured_in,
)
from hxflow.workflow.case.materials import CONDUCTIVITIES, Material
from hxflow.workflow.case.schema import Case, Inflow
from hxflow.workflow.kinds.plate_channel.schema import ChannelCfd, PlateCfd, Plates

if TYPE_CHECKING:
    ShellCorrelation = str
    PlateCorrelation = str
else:
    ShellCorrelation = Literal[("auto", *IN_SHELLS)]
    PlateCorrelation = Literal[("auto", *IN_PLATES)]

UnitName = Literal["shell", "plate"]


def _layout(degrees: float) -> float:
    if round(degrees, 6) not in (30, 45, 90):
        raise ValueError(f"{degrees:g} deg is not a known layout. Give 30 deg, 45 deg or 90 deg.")
    return round(degrees)


def _passes(count: int) -> int:
    if count not in (1, 2, 4, 6, 8):
        raise ValueError(f"a shell has 1, 2, 4, 6 or 8 passes of tubes, and {count} was given.")
    return count


def _cut(share: float) -> float:
    if not 0.15 <= share <= 0.45:
        raise ValueError(
            f"a cut of {100 * share:g} % is outside the method's range. Give 15 % to 45 %."
        )
    return share


class Refrigerant(Model):
    """It enters as vapour and leaves as liquid, at one pressure."""

    fluid: str
    """Any of CoolProp's pure fluids and blends, such as `R290`, `R410A` or `R454B`."""
    condensing_temperature: Temperature | None = None
    """Of a blend, the mean of its dew and bubble points. Give this or `pressure`."""
    pressure: Pressure | None = None
    """Absolute, unless given in `barg` or `psig`."""
    temperature: Temperature | None = None
    """At the inlet. Give this or `superheat`, or neither for saturated vapour."""
    superheat: TemperatureDifference | None = None
    """Above the dew point, at the inlet."""
    subcooling: TemperatureDifference = 0.0
    """Below the bubble point, at the outlet."""
    flow: Annotated[float, measured_in("kg/s", "kg/s")] | None = None
    """By mass, in place of `duty`."""
    fouling: Fouling = 0.0
    """The fouling resistance on this side."""

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        self.one_of("condensing_temperature", "pressure")
        self.one_of("temperature", "superheat", needed=False)
        return self


class Coolant(Inflow):
    """The single-phase stream that takes the heat."""

    outlet_temperature: Temperature | None = None
    """At the duty. Give this or `flow`."""
    flow: Flow | None = None
    """A volume flow is taken at the inlet temperature."""
    fouling: Fouling = 0.0
    """The fouling resistance on this side."""
    max_pressure_drop: PressureLoss | None = None
    """The coolant's greatest allowed pressure drop."""

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        self.one_of("outlet_temperature", "flow")
        return self


class Assumed(Model):
    condensing_coefficient: Coefficient | None = None
    """An assumed film coefficient. The correlations are then shown beside it."""
    coolant_coefficient: Coefficient | None = None
    """Likewise for the coolant, on the area that it wets."""


class Shell(Assumed):
    """A horizontal shell with the coolant in plain tubes. A missing length or bore is sized."""

    diameter: Annotated[Length, Field(le=WIDEST_SHELL)] | None = None
    """The bore. By default the smallest that holds `tubes`, or that passes the duty at `length`."""
    tubes: Annotated[Count, Field(le=50_000)] | None = None
    """By default as many as fit."""
    length: Annotated[Length, Field(le=LONGEST_TUBE)] | None = None
    """Between the tube sheets. By default the smallest that passes the duty."""
    tube_diameter: Annotated[Length, Field(ge=0.003)]
    """The tubes' outer diameter."""
    tube_thickness: Length
    """The tubes' wall thickness."""
    material: Material = CONDUCTIVITIES["copper"]
    """Of the tubes: a name such as `copper`, the default, or a thermal conductivity."""
    pitch: Length | None = None
    """From centre to centre. By default 1.25 tube diameters."""
    layout: Annotated[Degrees, AfterValidator(_layout)] = 30
    """`30 deg` is triangular, `90 deg` square and `45 deg` rotated square."""
    passes: Annotated[Count, AfterValidator(_passes)] = 1
    """The coolant's tube passes: 1, 2, 4, 6 or 8."""
    bundle_clearance: Length | None = None
    """The bore less the bundle's diameter. By default 12 mm and 0.5 % of the bore."""
    sheet_thickness: NonNegativeLength = 0.025
    """The thickness of each tube sheet."""
    baffles: Annotated[Count, Field(le=1000)] | None = None
    """By default the fewest that are at most one bore apart."""
    baffle_cut: Annotated[Percentage, AfterValidator(_cut)] = 0.25
    """As a share of the bore."""
    sealing_strips: Annotated[int, Field(ge=0, le=100)] = 0
    """Pairs of sealing strips, which reduce the bypass round the bundle."""
    correlation: ShellCorrelation = "auto"
    """The main condensation correlation. `auto` is Kern, and sizes for every one in range."""


class Pack(Assumed, Plates):
    """A brazed pack of one pass. Leave out `plates` to have it sized."""

    rim: NonNegativeLength = 0.01
    """The border round the corrugated `width` and the ports. It only adds to the volume."""
    correlation: PlateCorrelation = "auto"
    """The main condensation correlation. `auto` is the first that is in range, or else Longo.

    It sizes for every one in range.
    """


class CondenserCfd(ChannelCfd):
    """Solves the plate pack's coolant. Without this section only the correlations run."""

    domain: Literal["cell", "channel"] = "cell"
    """A periodic cell, or one whole channel together with a transient strip."""
    yplus: PositiveNumber | None = None
    """The target y+ of the prism layers, as for a plate."""
    edges: bool = False
    """Widen the periodic cell to a strip from the plate's centre line to its edge."""

    @property
    def for_plate(self) -> PlateCfd:
        return PlateCfd.model_construct(**dict(self))


class CondenserCase(Case):
    """A refrigerant condenser: a shell with tubes, a pack of plates, or both for comparison."""

    duty: Power | None = None
    """All the heat that the refrigerant gives off. Give this or `refrigerant.flow`."""
    margin: Margin = 0.0
    """The excess area required beyond what the fouled unit needs."""
    desuperheating: Desuperheating = "wall"
    """`dry` cools the vapour as a gas and `wet` with the condensing coefficient. `wall` is wet
    wherever the wall is below the dew point. Both bounds are always reported."""
    refrigerant: Refrigerant
    coolant: Coolant
    shell: Shell | None = None
    plate: Pack | None = None
    cfd: CondenserCfd | None = None

    @property
    def units(self) -> list[UnitName]:
        names: tuple[UnitName, ...] = ("shell", "plate")
        return [name for name in names if getattr(self, name)]

    def sized(self, name: UnitName) -> str | None:
        """The quantity that sizing finds for a unit, if any."""
        if name == "plate":
            return "plates" if self.plate and not self.plate.plates else None
        if self.shell and self.shell.length:
            return None if self.shell.diameter or self.shell.tubes else "diameter"
        return "length"

    @property
    def settings(self) -> CondenserCfd:
        settings = super().settings
        assert isinstance(settings, CondenserCfd)
        return settings

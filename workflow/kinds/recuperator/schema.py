"""The case file of `kind: recuperator`."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from hxflow.errors import InputError
from hxflow.geometry.recuperator.dimensions import SIDES, Foil, Ridges, Side
from hxflow.solvers.analytical.recuperator.rating import Pack
from hxflow.solvers.correlations.flat_gaps import IN_GAPS, PARALLEL_PLATES
from hxflow.workflow.case.air_schema import Air
from hxflow.workflow.case.fields import (
    AirPressureLoss,
    CaseFile,
    Conductance,
    Count,
    Flow,
    Length,
    Model,
    NonNegativeNumber,
    Percentage,
    PositiveNumber,
    Share,
    Temperature,
    measured_in,
)
from hxflow.workflow.case.materials import CONDUCTIVITIES, Material
from hxflow.workflow.case.prices import KWH, price_of, require_one_currency, split_money
from hxflow.workflow.case.schema import Case

if TYPE_CHECKING:
    GapCorrelation = str
else:
    GapCorrelation = Literal[tuple(IN_GAPS)]

_DIMENSIONS = ("width", "length", "pitch", "thickness", "channels")
_MONEY = ("heat_price", "electricity_price", "investment")


def _per_kwh(typed: Any) -> Any:
    return KWH * price_of(typed).per_joule if "/" in str(typed) else split_money(typed)[0]


PerKwh = Annotated[
    NonNegativeNumber,
    BeforeValidator(_per_kwh),
    WithJsonSchema(
        {"type": ["number", "string"], "title": "price like 0.12 EUR/kWh, or a number for a kWh"}
    ),
]
Money = Annotated[
    PositiveNumber,
    BeforeValidator(lambda typed: split_money(typed)[0]),
    WithJsonSchema({"type": ["number", "string"], "title": "number, with or without a currency"}),
]


class Corrugation(Model):
    """Wavy ridges along the core, whose crests cross those of the neighbouring plates."""

    height: Length
    """From trough to crest."""
    spacing: Length
    """From one ridge to the next, across the flow."""
    wavelength: Length
    """The wavelength of a ridge's path, along the flow."""
    path: Literal["sine", "zigzag"] = "sine"
    """The line that a ridge follows."""


class RecuperatorGeometry(Model):
    """With `ua` or `dry_efficiency`, only the layout is needed."""

    layout: Literal["hexagonal", "counterflow", "cross-flow"]
    """A hexagon is a counterflow core between two cross-flow tips."""
    width: Length | None = None
    """A plate's width, across the supply air's flow."""
    length: Length | None = None
    """A plate's length, along the supply air's flow. A hexagon's is from tip to tip."""
    core_length: Length | None = None
    """The length of a hexagon's core, between its tips."""
    pitch: Length | None = None
    """From one foil to the next."""
    thickness: Length | None = None
    """The thickness of a foil."""
    material: Material = CONDUCTIVITIES["aluminium"]
    """A name, or a conductivity such as 0.17 W/(m K) for a plastic. By default aluminium."""
    channels: Annotated[Count, Field(le=100_000)] | None = None
    """The number of channels of each stream."""
    corrugation: Corrugation | None = None
    """Without it the plates are flat."""
    stand_in: bool = False
    """The real plate's shape is unknown and this one stands in for it. The results say so."""

    @property
    def pack(self) -> Pack | None:
        given = [name for name in _DIMENSIONS if getattr(self, name)]
        if not (given or self.core_length or self.corrugation):
            return None
        needed = [*_DIMENSIONS, *["core_length"] * (self.layout == "hexagonal")]
        if missing := [name for name in needed if not getattr(self, name)]:
            raise InputError(
                f"this is missing. A {self.layout} pack needs {', '.join(needed)}.",
                key=f"geometry.{missing[0]}",
            )
        if self.core_length and self.layout != "hexagonal":
            raise InputError("only a hexagon has a core. Remove this.", key="geometry.core_length")
        if self.corrugation and self.layout == "cross-flow":
            raise InputError(
                "ridges along one stream would block the other in cross-flow. Remove them, "
                "and give ua or dry_efficiency for a pressed plate.",
                key="geometry.corrugation",
            )
        assert self.width and self.length and self.pitch and self.thickness and self.channels
        ridges = Ridges(**dict(self.corrugation)) if self.corrugation else None
        core = self.core_length or self.length
        foil = Foil(self.layout, self.width, self.length, core, self.pitch, self.thickness, ridges)
        return Pack(foil, self.channels, self.material)


class AirStream(Air):
    """Give one measure of the humidity, or none for dry air."""

    flow: Flow | None = None
    """The flow of humid air. A volume flow is taken at the inlet."""
    pressure_difference: AirPressureLoss | None = None
    """Across the pack. It drives the CFD, and the models too if there is no flow."""


class Rig(Model):
    """How the measurements were taken, and what is asked of them."""

    balance_limit: Share = 0.05
    """How far the two streams' heat flows may differ. By default 5 %."""
    duration: Annotated[float, measured_in("s", "min")] | None = None
    """How long each point was held."""


class Annual(Model):
    """A year's saving, at the case's mass flows and exhaust air. Money is in any one currency."""

    weather: CaseFile
    """An EPW file, or a table of outdoor temperatures: hourly, time-stamped or with `hours`."""
    running: Share = 1.0
    """The share of those hours in which the unit runs."""
    heating_below: Temperature | None = None
    """The outdoor temperature above which heat has no value. By default the exhaust air's."""
    fan_efficiency: Share = 0.5
    """The air's power over the fans' electrical power. By default 50 %."""
    heat_price: PerKwh | None = None
    """The price of the heat that is saved."""
    electricity_price: PerKwh | None = None
    """For the fans and the preheater."""
    investment: Money | None = None
    """For the payback time."""
    price_rise: Annotated[Percentage, Field(le=1)] = 0.0
    """The annual rise of both prices."""

    @model_validator(mode="before")
    @classmethod
    def _in_one_currency(cls, typed: Any) -> Any:
        given = typed.items() if isinstance(typed, dict) else ()
        money = {key: value for key, value in given if key.lower() in _MONEY and value}
        require_one_currency({f"annual.{key}": split_money(v)[1] for key, v in money.items()})
        return typed

    @model_validator(mode="after")
    def _priced_whole(self) -> Self:
        prices = {"heat_price": self.heat_price, "electricity_price": self.electricity_price}
        missing = [name for name, price in prices.items() if price is None]
        if missing and (self.investment or len(missing) == 1):
            raise InputError(
                "this is missing. A saving needs both prices, for a kWh each.",
                key=f"annual.{missing[0]}",
            )
        return self


class RecuperatorCase(Case):
    """An air-to-air plate recuperator."""

    geometry: RecuperatorGeometry
    supply: AirStream
    exhaust: AirStream
    ua: Conductance | None = None
    """The dry pack's conductance, in place of the models' own."""
    dry_efficiency: Share | None = None
    """The temperature efficiency without condensation at these flows, in place of `ua`."""
    correlation: GapCorrelation = PARALLEL_PLATES.name
    """For friction and heat transfer in the gaps. Another package can add to the choice."""
    test: Rig = Rig()
    annual: Annual | None = None

    def stream(self, side: Side) -> AirStream:
        return self.supply if side == "supply" else self.exhaust

    @model_validator(mode="after")
    def _possible_air(self) -> Self:
        """Here, so that the fault of a table's row is placed on that row."""
        for side in SIDES:
            self.stream(side).state(side)
        return self

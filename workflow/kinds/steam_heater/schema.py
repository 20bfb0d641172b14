"""The case file of a steam air heater. A field's docstring is its documentation."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from hxflow.solvers.analytical.steam_heater.coil import AIR_LAWS
from hxflow.solvers.analytical.steam_heater.pipe_wall import Pipe
from hxflow.solvers.analytical.steam_heater.sizing import MOST_ROWS
from hxflow.solvers.correlations.condensation_tube import GRAVITY_OR_SHEAR, IN_TUBES
from hxflow.solvers.properties.fluids import ATMOSPHERE, ZERO_CELSIUS
from hxflow.workflow.case.air_schema import Air
from hxflow.workflow.case.fields import (
    AirPressureLoss,
    Area,
    Coefficient,
    Count,
    Flow,
    Fouling,
    Length,
    Margin,
    Model,
    NonNegativeLength,
    PositiveNumber,
    Power,
    Pressure,
    Share,
    Speed,
    Temperature,
    measured_in,
)
from hxflow.workflow.case.materials import CONDUCTIVITIES, Material
from hxflow.workflow.case.prices import EnergyPrice
from hxflow.workflow.case.schema import Case, Constants

if TYPE_CHECKING:
    AirCorrelation = str
    SteamCorrelation = str
else:
    AirCorrelation = Literal[("auto", *AIR_LAWS)]
    SteamCorrelation = Literal[tuple(IN_TUBES)]

Stress = Annotated[float, measured_in("Pa", "MPa")]


class HeatedAir(Air):
    """Dry air, or humid air with one measure of its humidity."""

    flow: Flow | None = None
    """With its vapour. A volume flow is taken at the inlet. Give this or `velocity`."""
    velocity: Speed | None = None
    """At the inlet, over the face area."""
    target_temperature: Temperature | None = None
    """The required outlet temperature, in place of `duty`."""
    properties: Constants | None = None
    """All four as constants, in place of those of humid air."""
    fouling: Fouling = 0.0
    """The fouling resistance on the fins and tubes."""
    max_pressure_drop: AirPressureLoss | None = None
    """The air's greatest allowed pressure drop."""

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        self.one_of("flow", "velocity")
        return self


class Steam(Model):
    """Saturated steam, which leaves as saturated condensate."""

    pressure: Pressure
    """In the coil at full load. Absolute, unless given in `barg` or `psig`."""
    fouling: Fouling = 0.0
    """The fouling resistance in the tubes."""


class Tubes(Model):
    """The staggered tubes of one pack."""

    diameter: Length
    """The outer diameter."""
    thickness: Length
    """The wall thickness."""
    length: Length
    """The length that is exposed to the air."""
    material: Material = CONDUCTIVITIES["carbon steel"]
    """A name such as `carbon steel`, the default, or `copper`, or a thermal conductivity."""
    orientation: Literal["vertical", "horizontal"] = "vertical"
    """Vertical tubes take the steam at the top."""
    rows: Annotated[Count, Field(le=MOST_ROWS)] | None = None
    """Along the air's path. Leave it out to have the coil sized."""
    columns: Annotated[Count, Field(le=1000)] | None = None
    """Across the air's path. By default as many as fit, or sized if the pitch is left out too."""
    count: Count | None = None
    """By default rows times columns."""
    transverse_pitch: Length | None = None
    """By default the fins' width over the columns."""
    longitudinal_pitch: Length | None = None
    """By default the fins' depth over the rows, or that of equilateral triangles."""


class PlateFins(Model):
    """The flat plates of one pack."""

    width: Length
    """Across the air's path."""
    depth: Length | None = None
    """Along the air's path. By default one longitudinal pitch for each row."""
    thickness: Length
    """The thickness of one fin."""
    pitch: Length
    """The distance from one fin to the next."""
    count: Count | None = None
    """By default they cover the tubes."""
    material: Material = CONDUCTIVITIES["carbon steel"]
    """A name such as `carbon steel`, the default, or `aluminium`, or a thermal conductivity."""


class Geometry(Model):
    """Equal packs that share the air and the steam."""

    packs: Annotated[Count, Field(le=1000)] = 1
    """How many stand side by side in the duct."""
    face_area: Area | None = None
    """The duct's cross-section. By default that of the packs."""
    tubes: Tubes
    fins: PlateFins


class Models(Model):
    """The main correlation, and values to assume. The computed ones are shown beside those."""

    correlation: AirCorrelation = "auto"
    """The main air-side one. `auto` is the first of these that is in range, or else VDI."""
    steam_correlation: SteamCorrelation = GRAVITY_OR_SHEAR.name
    """For condensation in the tubes. Another package can add to the choice."""
    fin_efficiency: Share | None = None
    """In place of the computed one."""
    air_coefficient: Coefficient | None = None
    """On the whole outside area, before the fin efficiency."""
    steam_coefficient: Coefficient | None = None
    """The condensing coefficient, on the tubes' inner area."""


class PipeSize(Model):
    """A round pipe."""

    diameter: Length
    """The outer diameter."""
    thickness: Length
    """The wall thickness."""

    @model_validator(mode="after")
    def _has_bore(self) -> Self:
        if self.pipe.bore <= 0:
            raise ValueError("this wall leaves no bore. The diameter is the outer one.")
        return self

    @property
    def pipe(self) -> Pipe:
        return Pipe(self.diameter, self.thickness)


class Header(PipeSize):
    """A pipe that joins the tubes."""

    length: Length
    """For its thermal growth, and for the volume that is warmed and vented."""


class Strength(Model):
    """For a first estimate of walls and growth. The metal is P235GH unless all four are given."""

    design_pressure: Pressure
    """Absolute, unless given in `barg` or `psig`."""
    design_temperature: Temperature | None = None
    """By default that of the steam before the valve."""
    assembly_temperature: Temperature = ZERO_CELSIUS + 20
    """The temperature at which there is no thermal strain. By default 20 °C."""
    allowance: NonNegativeLength = 0.0
    """The corrosion allowance."""
    weld_factor: Share = 1.0
    """1 for seamless pipe."""
    tensile_strength: Stress | None = None
    """At room temperature."""
    proof_strength: Stress | None = None
    """At the design temperature."""
    expansion: Annotated[float, measured_in("1/K", "/K"), Field(le=1e-3)] | None = None
    """The linear coefficient, such as `12.5e-6 /K`."""
    modulus: Stress | None = None
    """The modulus of elasticity."""
    distributor: Header | None = None
    collector: Header | None = None


class Piping(Model):
    """The steam and condensate piping. Lines that are left out are sized."""

    flow: Annotated[float, measured_in("kg/s", "kg/h")] | None = None
    """The steam flow to size for. By default that of the target, or else of the coil's duty."""
    supply_pressure: Pressure | None = None
    """Before the valve. Give this or `valve_pressure_drop`."""
    valve_pressure_drop: Annotated[float, measured_in("Pa", "bar")] | None = None
    """At full load. By default a fifth of the absolute supply pressure."""
    back_pressure: Pressure = ATMOSPHERE
    """After the trap. By default 1 atm."""
    trap_factor: Annotated[PositiveNumber, Field(ge=1, le=10)] = 2.0
    """The trap's capacity over the running load."""
    warm_up_time: Annotated[float, measured_in("s", "min")] = 300.0
    """The time allowed for venting and warming the coil. By default 5 min."""
    steam_line: PipeSize | None = None
    """From the valve to the coil."""
    condensate_line: PipeSize | None = None
    """From the coil through the trap to the return."""

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        self.one_of("supply_pressure", "valve_pressure_drop", needed=False)
        return self


class Cost(Model):
    """The running cost of the target duty."""

    steam_price: EnergyPrice
    """For the heat, such as `6 EUR/GJ`."""
    hours: Annotated[float, measured_in("h", "h"), Field(le=8784)]
    """At full load, in a year."""
    electricity_price: EnergyPrice | None = None
    """Adds the fan's work against the coil."""
    fan_efficiency: Share = 0.7
    """The air's power over the fan's electrical power."""


class SteamHeaterCase(Case):
    """A plate-fin coil that heats air with saturated steam."""

    geometry: Geometry
    air: HeatedAir
    steam: Steam
    duty: Power | None = None
    """The heat that the fouled coil must deliver, in place of `air.target_temperature`."""
    margin: Margin = 0.0
    """The excess conductance required beyond what the target needs."""
    models: Models = Models()
    strength: Strength | None = None
    piping: Piping = Piping()
    cost: Cost | None = None

    @property
    def is_sized(self) -> bool:
        return self.geometry.tubes.rows is None

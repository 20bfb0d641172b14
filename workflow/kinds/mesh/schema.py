"""The case file of a user's own mesh."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from hxflow.errors import InputError
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import ATMOSPHERE
from hxflow.workflow.case.fields import (
    CaseFile,
    Coordinate,
    Flow,
    HeatFlux,
    Length,
    LengthUnit,
    Model,
    NonNegativeLength,
    NonNegativeNumber,
    Number,
    PositiveNumber,
    Pressure,
    PressureDifference,
    Speed,
    Temperature,
    Velocity,
    measured_in,
)
from hxflow.workflow.case.schema import Case, Cfd, Constants, FluidChoice, fluid_of

PerLength = Annotated[float, measured_in("1/m", "1/m", "non-negative")]
PerArea = Annotated[float, measured_in("1/m2", "1/m2", "non-negative")]
Direction = tuple[Number, Number, Number]


class Geometry(Model):
    """A gmsh file whose boundaries are named physical groups."""

    file: CaseFile
    """A mesh (`.msh`, format 2.2 or 4.1) or a script (`.geo`). A script is a program."""
    unit: LengthUnit
    """The unit of the file's coordinates, such as `m` or `mm`."""
    thickness: Length | None = None
    """Extrudes a flat mesh by one cell, between the symmetry planes `front_and_back`."""


class Inlet(Model):
    """Flow enters, normal to the boundary. Give its `flow` or its `velocity`."""

    type: Literal["inlet"]
    """The kind of boundary."""
    flow: Flow | None = None
    """Through the boundary as it is meshed."""
    velocity: Speed | None = None
    """The mean over the boundary."""
    profile: Literal["uniform", "developed"] = "uniform"
    """`developed` is that of a long duct of the inlet's shape."""
    temperature: Temperature | None = None
    """Needed for heat transfer."""
    intensity: Annotated[PositiveNumber, Field(le=1)] | None = None
    """The turbulence intensity, such as `5 %`. By default that of developed duct flow."""

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if (self.flow is None) == (self.velocity is None):
            raise ValueError("an inlet needs either flow or velocity.")
        return self


class Outlet(Model):
    """Flow leaves at a uniform static pressure, or at a given rate."""

    type: Literal["outlet"]
    """The kind of boundary."""
    pressure: PressureDifference = 0.0
    """Static pressure. Only differences between outlets matter."""
    flow: Flow | None = None
    """Draws this flow out, whatever pressure that takes."""

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if self.flow and self.pressure:
            raise ValueError("an outlet takes either pressure or flow.")
        return self


class Wall(Model):
    """No slip. It is adiabatic unless it has a `temperature` or a `heat_flux`."""

    type: Literal["wall"]
    """The kind of boundary."""
    temperature: Temperature | None = None
    """Uniform over the wall."""
    heat_flux: HeatFlux | None = None
    """Positive into the fluid."""
    roughness: NonNegativeLength = 0.0
    """Equivalent sand-grain height. It acts only in turbulent flow."""
    velocity: tuple[Velocity, Velocity, Velocity] = (0.0, 0.0, 0.0)
    """The velocity of a wall that slides in its own plane."""

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if self.temperature is not None and self.heat_flux is not None:
            raise ValueError("a wall takes either temperature or heat_flux.")
        return self


class Symmetry(Model):
    """A mirror plane. A mesh one cell thick between two of them is a 2-D case."""

    type: Literal["symmetry"]
    """The kind of boundary."""


class Periodic(Model):
    """One of two boundaries that gmsh's `Periodic` links by a translation."""

    type: Literal["periodic"]
    """The kind of boundary."""
    flow: Flow | None = None
    """Drives this flow in through this boundary, and out through its partner."""
    temperature: Temperature | None = None
    """The bulk temperature of that flow."""


def _type(typed: Any) -> str | None:
    given = dict(typed) if isinstance(typed, dict | Model) else {}
    return next((f"<{str(v).lower()}>" for k, v in given.items() if k.lower() == "type"), None)


Boundary = Annotated[
    Annotated[Inlet, Tag("<inlet>")]
    | Annotated[Outlet, Tag("<outlet>")]
    | Annotated[Wall, Tag("<wall>")]
    | Annotated[Symmetry, Tag("<symmetry>")]
    | Annotated[Periodic, Tag("<periodic>")],
    Discriminator(
        _type,
        custom_error_type="boundary",
        custom_error_message="a boundary needs a type: inlet, outlet, wall, symmetry or periodic",
    ),
]


class PorousZone(Model):
    """A named volume whose pressure falls by `viscous` μ u + `inertial` ρ u²/2 per metre."""

    viscous: PerArea = 0.0
    """One over the permeability."""
    inertial: PerLength = 0.0
    """Velocity heads lost per length, at the superficial velocity."""
    axis: Direction | None = None
    """The direction of the passages, if they have one."""
    transverse: PositiveNumber = 100.0
    """How many times greater the resistance is across the `axis`."""


class PorousJump(Model):
    """A named surface inside the fluid, whose loss is `viscous` μ u + `loss_coefficient` ρ u²/2."""

    viscous: PerLength = 0.0
    """The thickness over the permeability."""
    loss_coefficient: NonNegativeNumber = 0.0
    """Velocity heads lost, at the approach velocity."""


class Plane(Model):
    """A cut through the fluid, whose flow, pressure and temperature are reported and drawn."""

    origin: tuple[Coordinate, Coordinate, Coordinate]
    """A point of the plane."""
    normal: Direction
    """The direction in which flow counts as positive."""
    radius: Length | None = None
    """Limits the plane to the part within this distance of the origin."""


class MeshCase(Case):
    """Flow and heat transfer in the user's own geometry."""

    geometry: Geometry
    """The mesh."""
    fluid: FluidChoice
    """A name such as `water`, or constant properties."""
    temperature: Temperature | None = None
    """The temperature for a named fluid's properties. By default the first inlet's."""
    pressure: Pressure = ATMOSPHERE
    """The absolute pressure for a named fluid's properties. By default 1 atm."""
    boundaries: dict[str, Boundary]
    """A condition for each of the mesh's boundaries, by its name."""
    porous_zones: dict[str, PorousZone] = Field(default_factory=dict)
    """Resistances in physical volumes, by name."""
    porous_jumps: dict[str, PorousJump] = Field(default_factory=dict)
    """Resistances on physical surfaces inside the fluid, by name."""
    planes: dict[str, Plane] = Field(default_factory=dict)
    """Further places to report on, under names of your choice."""
    cfd: Cfd | None = Cfd()
    """By default the built-in solver."""

    @property
    def feeds(self) -> dict[str, Inlet | Periodic]:
        """The boundaries through which a given flow enters."""
        return {
            name: boundary
            for name, boundary in self.boundaries.items()
            if isinstance(boundary, Inlet) or (isinstance(boundary, Periodic) and boundary.flow)
        }

    @property
    def property_temperature(self) -> float | None:
        """The temperature at which a named fluid's properties are taken."""
        given = (self.temperature, *(feed.temperature for feed in self.feeds.values()))
        return next((temperature for temperature in given if temperature is not None), None)

    def properties(self) -> Properties:
        """The fluid's properties, which are uniform."""
        if isinstance(self.fluid, Constants):
            return Properties(**dict(self.fluid))
        fluid = fluid_of(self.fluid, key="fluid")
        given = {"": self.temperature}
        given |= {f"boundaries.{name}.": feed.temperature for name, feed in self.feeds.items()}
        known = {key: value for key, value in given.items() if value is not None}
        if (taken := self.property_temperature) is None:
            raise InputError(
                f"The properties of {self.fluid} depend on its temperature. Add a line such as "
                "`temperature: 20 degC`, or give an inlet one.",
                key="fluid",
            )
        for key, temperature in known.items():
            try:
                fluid.check(temperature, self.pressure, key="")
            except InputError as error:
                error.key = "pressure" if error.key == ".pressure" else f"{key}temperature"
                raise
        return fluid.properties(taken, self.pressure)

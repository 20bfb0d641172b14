"""A pack of chevron plates with its two streams, as the plate models take it. Units are SI."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

from hxflow.geometry.plate.chevron import ChevronPlate, Side
from hxflow.solvers.correlations.chevron import Conditions
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import Fluid, reach
from hxflow.solvers.properties.heat_curve import HeatCurve, heat_curve

SIDES: tuple[Side, Side] = ("hot", "cold")
MOST_PLATES = 1000
PORT_LOSS = 3.0  # velocity heads for each pass: 1.5 for the inlet port and 1.5 for the outlet


@dataclass(frozen=True)
class Stream:
    """`towards` is the other stream's inlet temperature."""

    fluid: Fluid
    mass_flow: float
    temperature: float
    pressure: float
    towards: float
    fouling: float = 0.0
    passes: int = 1

    @cached_property
    def span(self) -> tuple[float, float]:
        """The temperatures that the stream can take without leaving its phase."""
        end = reach(self.fluid, self.temperature, self.towards, self.pressure)
        return min(self.temperature, end), max(self.temperature, end)

    @cached_property
    def heat_curve(self) -> HeatCurve:
        return heat_curve(self.fluid, *self.span, self.pressure)

    def capacity_rate(self, outlet: float) -> float:
        """C = m c_p in W/K, with the mean c_p between the inlet and this outlet temperature."""
        return self.mass_flow * float(self.heat_curve.mean_capacity(self.temperature, outlet))

    def properties(self, temperature: float) -> Properties:
        """Clipped to the `span`, which an iteration may overshoot."""
        return self.fluid.properties(
            min(max(temperature, self.span[0]), self.span[1]), self.pressure
        )


@dataclass(frozen=True)
class Exchanger:
    """The two outer plates carry no heat. Channels alternate from a hot one at the front.

    `wall_resistance` is the sheet's thickness over its conductivity.
    """

    plate: ChevronPlate
    plates: int
    wall_resistance: float
    hot: Stream
    cold: Stream
    counterflow: bool = True
    arrangement: Literal["U", "Z"] = "U"
    port_loss: float = PORT_LOSS
    wall_viscosity: bool = False

    def stream(self, side: Side) -> Stream:
        return self.hot if side == "hot" else self.cold

    def channels(self, side: Side) -> int:
        return (self.plates - (side == "cold")) // 2

    def channel_flow(self, side: Side) -> float:
        """The mass flow of a mean channel."""
        stream = self.stream(side)
        return stream.mass_flow * stream.passes / self.channels(side)

    def pass_channels(self, side: Side) -> list[int]:
        """How many channels each pass has. The first passes take those that are left over."""
        passes = self.stream(side).passes
        each, left = divmod(self.channels(side), passes)
        return [each + (number < left) for number in range(passes)]

    @property
    def fewest_plates(self) -> int:
        """The fewest plates that give every pass a channel."""
        return max(2 * self.hot.passes, 2 * self.cold.passes + 1)

    @property
    def area(self) -> float:
        """The heat transfer area of the N - 2 inner plates, in m²."""
        return (self.plates - 2) * self.plate.heat_transfer_area

    @property
    def length(self) -> float:
        """N (b + t) in m: the stack of plates, without its covers."""
        return self.plates * (self.plate.depth + (self.plate.thickness or 0.0))

    @property
    def port_area(self) -> float:
        return math.pi * self.plate.port_diameter**2 / 4

    @property
    def has_heat(self) -> bool:
        return self.hot.temperature != self.cold.temperature

    @property
    def resistance(self) -> float:
        """R = t/k + R_hot + R_cold in m² K/W: the sheet and the fouling on both sides."""
        return self.wall_resistance + self.hot.fouling + self.cold.fouling

    @property
    def cold_from_back(self) -> bool:
        """Whether the cold stream's passes run through the pack against the hot stream's."""
        return self.counterflow and self.hot.passes > 1 and self.cold.passes > 1

    def direction(self, side: Side, number: int) -> int:
        """+1 if a pass, numbered from 0, flows the same way as the first hot pass, or else -1."""
        if side == "cold" and self.cold_from_back:
            number = self.cold.passes - 1 - number
        return -1 if (number + (side == "cold" and self.counterflow)) % 2 else 1

    def clean(self) -> Self:
        return replace(self, hot=replace(self.hot, fouling=0), cold=replace(self.cold, fouling=0))

    def port_pressure_drop(self, side: Side, density: float) -> float:
        """Δp = K n G² / (2ρ) in Pa, for n passes and the port's mass flux G in kg/(m² s).

        K is `port_loss`. Its default is that of Plott, master's thesis, Brno (2024).
        """
        stream = self.stream(side)
        return (
            self.port_loss * stream.passes * (stream.mass_flow / self.port_area) ** 2 / density / 2
        )

    def channel(self, side: Side) -> "Channel":
        return self._channels[side]

    @cached_property
    def _channels(self) -> dict[Side, "Channel"]:
        return {side: Channel.of(self.plate, side) for side in SIDES}


@dataclass(frozen=True)
class Channel:
    """One side's channels, as a correlation describes them. `diameter` is the hydraulic one."""

    side: Side
    flow_area: float
    diameter: float
    length: float
    angle: float
    enlargement: float

    @classmethod
    def of(cls, plate: ChevronPlate, side: Side) -> Self:
        seen = plate.for_side(side)
        sizes = (seen.flow_area, seen.hydraulic_diameter, plate.port_distance)
        return cls(side, *sizes, plate.mean_degrees_from_flow, plate.enlargement)

    def conditions(self, mass_flow: float, fluid: Properties) -> Conditions:
        """Re = G D_h / μ, for one channel's `mass_flow` in kg/s.

        Pr is NaN for a fluid without thermal properties, as in a pressure-loss test.
        """
        reynolds = mass_flow / self.flow_area * self.diameter / fluid.viscosity
        return self.at(
            reynolds, fluid.prandtl if fluid.heat_capacity and fluid.conductivity else math.nan
        )

    def at(self, reynolds: float, prandtl: float) -> Conditions:
        return Conditions(reynolds, prandtl, self.angle, self.enlargement, self.side)

    def unit_gradient(self, mass_flow: float, density: float) -> float:
        """Darcy-Weisbach with f = 1: dp/dx = G² / (2 ρ D_h) in Pa/m, for the mass flux G."""
        return (mass_flow / self.flow_area) ** 2 / (2 * density * self.diameter)

"""A pack of chevron plates of one pass, whose refrigerant condenses downwards in counterflow.

Coefficients are on the developed area. With an even number of plates the coolant has both outer
channels.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from hxflow.arrays import Floats
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.solvers.analytical.condenser.rating import CoolantFilm
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.analytical.plate.exchanger import PORT_LOSS, Channel
from hxflow.solvers.correlations.chevron import MARTIN, Conditions, Correlation
from hxflow.solvers.correlations.condensation import QUALITIES
from hxflow.solvers.correlations.condensation_plate import IN_PLATES, ChannelFlow
from hxflow.solvers.problem import Properties


@dataclass(frozen=True)
class PlateCondenser:
    """`rim` surrounds the corrugated field and the ports. `coolant_law` may come from CFD."""

    plate: ChevronPlate
    plates: int
    wall_resistance: float
    rim: float = 0.0
    coolant_law: Correlation = MARTIN

    passes = 1
    area_ratio = 1.0

    @property
    def area(self) -> float:
        return (self.plates - 2) * self.plate.heat_transfer_area

    @property
    def envelope(self) -> tuple[float, float, float]:
        """Length, width and depth of the stack, without its covers and connections."""
        plate = self.plate
        length = plate.length or plate.port_distance + plate.port_diameter + 2 * self.rim
        depth = self.plates * (plate.depth + plate.sheet_thickness)
        return length, plate.width + 2 * self.rim, depth

    @property
    def volume(self) -> float:
        return math.prod(self.envelope)

    @property
    def channels(self) -> tuple[int, int]:
        """The number of refrigerant channels and of coolant channels."""
        return (self.plates - 1) // 2, self.plates // 2

    def coolant_conditions(self, service: Service) -> Conditions:
        flow = service.coolant.mass_flow / self.channels[1]
        return self._cold.conditions(flow, service.coolant_fluid)

    def coolant_film(self, service: Service) -> CoolantFilm:
        law, at, fluid = self.coolant_law, self.coolant_conditions(service), service.coolant_fluid
        assert law.friction and law.nusselt
        nusselt, diameter = law.nusselt(at), self._cold.diameter
        velocity = at.reynolds * fluid.kinematic_viscosity / diameter
        coefficient = nusselt * fluid.thermal[1] / diameter
        return CoolantFilm(velocity, at.reynolds, law.friction(at), nusselt, coefficient)

    def single_phase(self, mass_flow: float, fluid: Properties) -> float:
        assert MARTIN.nusselt
        at = self._hot.conditions(mass_flow / self.channels[0], fluid)
        return MARTIN.nusselt(at) * fluid.thermal[1] / self._hot.diameter

    def single_phase_outside(self, mass_flow: float, fluid: Properties) -> list[str]:
        return MARTIN.outside(self._hot.conditions(mass_flow / self.channels[0], fluid))

    def condensing(self, service: Service, law: str, wetted: float) -> Floats | float:
        return IN_PLATES[law].coefficient(self._condensing_flow(service))

    def outside(self, service: Service, law: str, wetted: float) -> list[str]:
        return IN_PLATES[law].validity.outside(self._condensing_flow(service).labelled)

    def coolant_outside(self, service: Service) -> list[str]:
        notes = self.coolant_law.outside(self.coolant_conditions(service))
        return [f"{note} for the coolant" for note in notes]

    def coolant_drops(self, service: Service) -> dict[str, float]:
        """Δp = f (L / D_h) ρ u² / 2 in the channels, plus the ports' loss, in Pa."""
        film, density = self.coolant_film(service), service.coolant_fluid.density
        path = self._cold.length / self._cold.diameter
        channel = film.friction * path * density * film.velocity**2 / 2
        return _drops(channel, self._ports(service.coolant.mass_flow, density, density))

    def refrigerant_drops(self, service: Service, shares: dict[str, float]) -> dict[str, float]:
        """The homogeneous two-phase model with Martin's friction factor, in Pa.

        1/ρ = x/ρ_v + (1 - x)/ρ_l, and likewise for the viscosity (McAdams). Each zone counts in
        proportion to its area.
        """
        state, flow = service.saturation, service.mass_flow
        liquid, vapour = state.liquid.saturated, state.vapour.saturated
        mixtures = [
            Properties(
                1 / (x / vapour.density + (1 - x) / liquid.density),
                1 / (x / vapour.viscosity + (1 - x) / liquid.viscosity),
            )
            for x in QUALITIES.tolist()
        ]
        whole = {
            "desuperheating": self._channel_drop(flow, service.vapour),
            "condensing": sum(self._channel_drop(flow, m) for m in mixtures) / len(mixtures),
            "subcooling": self._channel_drop(flow, service.liquid),
        }
        inlet, outlet = service.temperatures[::3]
        ends = state.vapour.properties(inlet).density, state.liquid.properties(outlet).density
        channel = sum(share * whole[zone] for zone, share in shares.items())
        return _drops(channel, self._ports(flow, *ends))

    @cached_property
    def _hot(self) -> Channel:
        return Channel.of(self.plate, "hot")

    @cached_property
    def _cold(self) -> Channel:
        return Channel.of(self.plate, "cold")

    def _condensing_flow(self, service: Service) -> ChannelFlow:
        channel, count, flow = self._hot, self.channels[0], service.mass_flow
        return ChannelFlow(
            service.saturation,
            mass_flux=flow / (count * channel.flow_area),
            loading=flow / (2 * count * self.plate.width * channel.enlargement),
            diameter=channel.diameter,
            enlargement=channel.enlargement,
            angle=channel.angle,
            wavelength=self.plate.wavelength,
        )

    def _channel_drop(self, mass_flow: float, fluid: Properties) -> float:
        assert MARTIN.friction
        channel, flow = self._hot, mass_flow / self.channels[0]
        gradient = channel.unit_gradient(flow, fluid.density)
        return MARTIN.friction(channel.conditions(flow, fluid)) * gradient * channel.length

    def _ports(self, mass_flow: float, entering: float, leaving: float) -> float:
        """Δp = (K / 2) (G² / 2) (1/ρ_in + 1/ρ_out) in Pa, with G the mass flux in a port."""
        flux = mass_flow / (math.pi * self.plate.port_diameter**2 / 4)
        return PORT_LOSS / 2 * flux**2 / 2 * (1 / entering + 1 / leaving)


def _drops(channel: float, ports: float) -> dict[str, float]:
    return {
        "pressure_drop": channel + ports,
        "channel_pressure_drop": channel,
        "port_pressure_drop": ports,
    }

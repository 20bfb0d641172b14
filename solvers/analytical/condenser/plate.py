"""A pack of chevron plates of one pass, whose refrigerant condenses downwards in counterflow.

Coefficients are on the developed area. With an even number of plates the coolant has both outer
channels.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.solvers.analytical.condenser.rating import CoolantFilm
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.analytical.plate.exchanger import PORT_LOSS, Channel
from hxflow.solvers.correlations.chevron import MARTIN, Conditions, Correlation
from hxflow.solvers.correlations.condensation import QUALITIES, equivalent_reynolds, upright_film
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.solvers.problem import Properties

_FLUX = " kg/(m² s)"
PLATE_LAWS = {
    # The first two were measured on one plate each, of 65° and 60°, and are allowed 5° from it.
    "longo": Validity(
        "Longo, Righetti and Zilio, Int. J. Heat Mass Transfer 82 (2015) 530",
        {"angle": Range(60, 70, "°")},
    ),
    "yan-lio-lin": Validity(
        "Yan, Lio and Lin, Int. J. Heat Mass Transfer 42 (1999) 993",
        {"angle": Range(55, 65, "°"), "mass flux": Range(60, 120, _FLUX)},
    ),
    "han-lee-kim": Validity(
        "Han, Lee and Kim, J. Korean Phys. Soc. 43 (2003) 66",
        {"angle": Range(45, 70, "°"), "mass flux": Range(13, 34, _FLUX)},
    ),
    "shah": Validity(
        "Shah, Int. J. Heat Mass Transfer 22 (1979) 547, for plain tubes",
        {"diameter": Range(7, 40, " mm"), "reduced pressure": Range(0.002, 0.44)},
    ),
}

_SHEARED_FROM = 1600.0  # Longo's equivalent Re


@dataclass(frozen=True)
class PlateCondenser:
    """`rim` lies round the corrugated field and the ports. `coolant_law` may be a CFD run's."""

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
        """The refrigerant's and the coolant's."""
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
        state, channel, flux = service.saturation, self._hot, self._flux(service)
        liquid, size = state.liquid.saturated, channel.diameter
        if law == "shah":
            from ht.condensation import Shah

            heat_capacity, conductivity = liquid.thermal
            flow = flux * math.pi * size**2 / 4
            fluid = (liquid.density, liquid.viscosity, conductivity, heat_capacity)
            return np.asarray(Shah(flow, QUALITIES, size, *fluid, state.reduced_pressure, 1.0))
        if law == "han-lee-kim":
            pitch, angle = self.plate.wavelength / size, math.radians(channel.angle)
            factor, exponent = 11.22 * pitch**-2.83 * angle**-4.5, 0.35 * pitch**0.23 * angle**1.48
        else:
            size *= channel.enlargement  # these two are on twice the gap
            factor, exponent = (1.875, 0.445) if law == "longo" else (4.118, 0.4)
        reynolds = equivalent_reynolds(state, flux, size)
        sheared = factor * reynolds**exponent * math.cbrt(liquid.prandtl) * liquid.thermal[1] / size
        if law != "longo":
            return np.asarray(sheared)
        width = 2 * self.channels[0] * self.plate.width * channel.enlargement
        draining = upright_film(state, service.mass_flow / width)
        # The step between the two is spread over the quality at which it falls.
        steps = (reynolds - _SHEARED_FROM) / (reynolds[1] - reynolds[0])
        share = np.clip(steps + 0.5, 0, 1)
        return np.asarray(1 / (share / sheared + (1 - share) / draining))

    def outside(self, service: Service, law: str, wetted: float) -> list[str]:
        values = {
            "angle": self._hot.angle,
            "mass flux": self._flux(service),
            "diameter": 1e3 * self._hot.diameter,
            "reduced pressure": service.saturation.reduced_pressure,
        }
        return PLATE_LAWS[law].outside(values)

    def coolant_outside(self, service: Service) -> list[str]:
        notes = self.coolant_law.outside(self.coolant_conditions(service))
        return [f"{note} for the coolant" for note in notes]

    def coolant_drops(self, service: Service) -> dict[str, float]:
        film, density = self.coolant_film(service), service.coolant_fluid.density
        path = self._cold.length / self._cold.diameter
        channel = film.friction * path * density * film.velocity**2 / 2
        return _drops(channel, self._ports(service.coolant.mass_flow, density, density))

    def refrigerant_drops(self, service: Service, shares: dict[str, float]) -> dict[str, float]:
        """Both phases flow as one, with McAdams's mean viscosity."""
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

    def _flux(self, service: Service) -> float:
        return service.mass_flow / (self.channels[0] * self._hot.flow_area)

    def _channel_drop(self, mass_flow: float, fluid: Properties) -> float:
        assert MARTIN.friction
        channel, flow = self._hot, mass_flow / self.channels[0]
        gradient = channel.unit_gradient(flow, fluid.density)
        return MARTIN.friction(channel.conditions(flow, fluid)) * gradient * channel.length

    def _ports(self, mass_flow: float, entering: float, leaving: float) -> float:
        flux = mass_flow / (math.pi * self.plate.port_diameter**2 / 4)
        return PORT_LOSS / 2 * flux**2 / 2 * (1 / entering + 1 / leaving)


def _drops(channel: float, ports: float) -> dict[str, float]:
    return {
        "pressure_drop": channel + ports,
        "channel_pressure_drop": channel,
        "port_pressure_drop": ports,
    }

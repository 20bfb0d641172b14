"""A condenser's heat balance, zone by zone, at one pressure. Units are SI.

Heat is counted from the refrigerant's inlet.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.analytical.log_mean import log_mean
from hxflow.solvers.analytical.plate.exchanger import Stream
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.saturation import Saturation

ZoneName = Literal["desuperheating", "condensing", "subcooling"]

_STEPS = 24  # along a zone


class Zone(NamedTuple):
    """Temperatures are at the refrigerant's inlet and outlet. If they cross, `difference` is 0."""

    name: ZoneName
    duty: float
    refrigerant: tuple[float, float]
    coolant: tuple[float, float]
    difference: float


@dataclass(frozen=True)
class Service:
    """The duty and the streams of a condenser. `fouling` is on the refrigerant's side."""

    saturation: Saturation
    superheat: float
    subcooling: float
    duty: float
    coolant: Stream
    fouling: float = 0.0

    @property
    def temperatures(self) -> list[float]:
        """At the inlet, the dew point, the bubble point and the outlet."""
        dew, bubble = self.saturation.vapour.temperature, self.saturation.liquid.temperature
        return [dew + self.superheat, dew, bubble, bubble - self.subcooling]

    @cached_property
    def enthalpies(self) -> list[float]:
        vapour, liquid = self.saturation.vapour, self.saturation.liquid
        phases = (vapour, vapour, liquid, liquid)
        return [phase.enthalpy(t) for phase, t in zip(phases, self.temperatures, strict=True)]

    @property
    def mass_flow(self) -> float:
        """The refrigerant's mass flow, m = Q / (h_in - h_out), in kg/s."""
        return self.duty / (self.enthalpies[0] - self.enthalpies[-1])

    @cached_property
    def vapour(self) -> Properties:
        """In the middle of the desuperheating zone."""
        return self.saturation.vapour.properties(sum(self.temperatures[:2]) / 2)

    @cached_property
    def liquid(self) -> Properties:
        return self.saturation.liquid.properties(sum(self.temperatures[2:]) / 2)

    @cached_property
    def coolant_fluid(self) -> Properties:
        """At its mean temperature."""
        coolant = self.coolant
        fluid = coolant.properties(coolant.temperature)
        for _ in range(3):
            rise = self.duty / (coolant.mass_flow * fluid.thermal[0])
            fluid = coolant.properties(coolant.temperature + rise / 2)
        return fluid

    @property
    def coolant_outlet(self) -> float:
        return self.coolant_after(0.0)

    def coolant_after(self, heat: float) -> float:
        """Return T_c = T_c,in + (Q - q) / (m c_p) in K, where the refrigerant has rejected q W."""
        capacity = self.coolant.mass_flow * self.coolant_fluid.thermal[0]
        return self.coolant.temperature + (self.duty - heat) / capacity

    def zones(self, passes: int = 1) -> list[Zone]:
        """Return the zones that have a duty, in counterflow or for several tube passes."""
        heats = [self.mass_flow * (self.enthalpies[0] - h) for h in self.enthalpies]
        names: tuple[ZoneName, ...] = ("desuperheating", "condensing", "subcooling")
        zones = []
        for name, ends, hot in zip(
            names, pairwise(heats), pairwise(self.temperatures), strict=True
        ):
            cold = self.coolant_after(ends[0]), self.coolant_after(ends[1])
            if ends[1] - ends[0] > 1e-9 * self.duty:
                gaps = hot[0] - cold[0], hot[1] - cold[1]
                difference = log_mean(*gaps) if min(gaps) > 0 else 0.0
                zones.append(Zone(name, ends[1] - ends[0], hot, cold, difference))
        return zones if passes == 1 else self._in_passes(zones)

    def curves(self) -> tuple[Floats, Floats, Floats]:
        """The heat, and both temperatures in counterflow, with the real heat capacities."""
        state, (inlet, dew, bubble, outlet) = self.saturation, self.temperatures
        sampled = [(state.vapour, t) for t in np.linspace(inlet, dew, _STEPS).tolist()]
        sampled += [(state.liquid, t) for t in np.linspace(bubble, outlet, _STEPS).tolist()]
        heat = [self.mass_flow * (self.enthalpies[0] - phase.enthalpy(t)) for phase, t in sampled]
        coolant = [self.coolant_after(q) for q in heat]
        return np.array(heat), np.array([t for _, t in sampled]), np.array(coolant)

    def pinch(self) -> tuple[float, float]:
        """Return the smallest temperature difference in counterflow, and the heat at that point."""
        heat, refrigerant, coolant = self.curves()
        place = np.argmin(refrigerant - coolant)
        return float(refrigerant[place] - coolant[place]), float(heat[place])

    def integrated_difference(self) -> float:
        """Return ΔT_m = Q / ∫ dq / ΔT in K, in counterflow with the real heat capacities."""
        heats, refrigerant, coolant = self.curves()
        # Both temperatures are linear between the samples. One step spans the condensing zone.
        differences = pairwise((refrigerant - coolant).tolist())
        steps = zip(np.diff(heats).tolist(), differences, strict=True)
        return self.duty / sum(float(step) / log_mean(*ends) for step, ends in steps)

    def _in_passes(self, zones: list[Zone]) -> list[Zone]:
        """Return the zones of a 1-2 shell, whose refrigerant enters at the coolant's connections.

        The difference D between the two passes follows from the heat. Their mean temperature M
        follows from dM/dq = D / (4 C (T - M)), whatever the coefficients, where C is the coolant's
        capacity rate and T the refrigerant's temperature. More passes differ little.
        """
        inlet, rise = self.coolant.temperature, self.coolant_outlet - self.coolant.temperature
        mean, corrected = inlet + rise / 2, []
        for zone in zones:
            start, reciprocal = mean, 0.0
            fall, narrowing = ((ends[0] - ends[1]) / _STEPS for ends in zone[2:4])
            before, apart = zone.refrigerant[0] - mean, zone.coolant[0] - inlet
            for _ in range(_STEPS):
                # The trapezoidal rule, solved for the difference at the step's end.
                source = narrowing * (2 * apart - narrowing) / 4
                root = (2 * before - fall) ** 2 - 4 * source
                after = (math.sqrt(root) - fall) / 2 if root > 0 and before > 0 else 0.0
                if after <= 0:
                    return [each._replace(difference=0.0) for each in zones]
                reciprocal += 2 / (before + after) / _STEPS
                mean += before - fall - after
                before, apart = after, apart - narrowing
            corrected.append(zone._replace(coolant=(start, mean), difference=1 / reciprocal))
        return corrected

    def with_duty(self, duty: float) -> "Service":
        """The same states and coolant flow, with another flow of refrigerant."""
        return replace(self, duty=duty)


def mean_difference(zones: list[Zone]) -> float:
    """Return ΔT_m = Σ Q / Σ (Q / ΔT) in K, which is exact if the zones have one overall
    coefficient.
    """
    return sum(zone.duty for zone in zones) / sum(zone.duty / zone.difference for zone in zones)

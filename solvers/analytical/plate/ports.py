"""How the ports of a plate pack share a pass's flow between its channels.

Along a port that carries the velocity w, p + θ ρ w² / 2 falls only by friction.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.correlations.duct_friction import friction_reynolds
from hxflow.solvers.problem import Properties

# The momentum coefficients θ of Bajura and Jones, J. Fluids Eng. 98 (1976) 654.
DIVIDING, COMBINING = 1.05, 2.60

_MOST_STEPS = 100


class StarvedChannels(Exception):
    """The ports would stop or reverse the flow in some channels."""


@dataclass(frozen=True)
class Ports:
    """`pitch` is the length of port from one of the pass's channels to the next."""

    diameter: float
    pitch: float
    arrangement: Literal["U", "Z"]
    entering: Properties
    leaving: Properties

    @property
    def area(self) -> float:
        return np.pi * self.diameter**2 / 4

    def share(self, flows: Floats, drops: Floats, exponents: Floats) -> Floats:
        """The channels' mass flows m in kg/s, from the inlet on, with the same sum as `flows`.

        Each channel's Δp = `drops` × (m / `flows`)^`exponents`, in Pa, must equal the difference
        between the two ports' pressures at that channel.
        """
        count, total = len(flows), flows.sum()
        upstream = np.tri(count) - np.eye(count) / 2  # sums up to the middle of each channel
        fed = upstream.T
        drained = fed if self.arrangement == "U" else upstream
        jacobian = np.zeros((count + 1, count + 1))
        jacobian[:count, count] = -1.0
        trial, level = flows.copy(), 0.0
        for _ in range(_MOST_STEPS):
            loss = drops * (trial / flows) ** exponents
            inlet, by_inlet = self._pressure(fed, trial, self.entering, DIVIDING, -1.0)
            outlet, by_outlet = self._pressure(drained, trial, self.leaving, COMBINING, 1.0)
            # Newton's method on the logarithms of the flows, which keeps them positive
            jacobian[:count, :count] = np.diag(exponents * loss) - (by_inlet - by_outlet) * trial
            jacobian[count, :count] = trial
            errors = np.append(loss - (inlet - outlet) - level, trial.sum() - total)
            step = np.linalg.solve(jacobian, -errors)
            trial, level = trial * np.exp(np.clip(step[:count], -1, 1)), level + step[count]
            if np.abs(step[:count]).max() < 1e-5:
                return np.asarray(trial * total / trial.sum())
            if trial.min() < 1e-9 * total:
                break
        raise StarvedChannels

    def _pressure(
        self, carried: Floats, flows: Floats, fluid: Properties, theta: float, friction_sign: float
    ) -> tuple[Floats, Floats]:
        """A port's pressure (Pa) at each channel, up to a constant, and its derivatives.

        p = -θ G² / (2ρ) ± Σ f (pitch / D) G² / (2ρ), for the port's mass flux G in kg/(m² s). The
        sum runs from the port's open end (Bajura and Jones, 1976).
        """
        flux = carried @ flows / self.area
        product = friction_reynolds(flux * self.diameter / fluid.viscosity, np.zeros(1))
        drag = product * fluid.kinematic_viscosity * self.pitch / (2 * self.diameter**2)
        friction = friction_sign * carried.T * drag
        pressure = friction @ flux - theta * flux**2 / (2 * fluid.density)
        return pressure, (friction - np.diag(theta * flux / fluid.density)) @ carried / self.area


def bassiouny_martin(count: int, port_heads: float, arrangement: Literal["U", "Z"]) -> Floats:
    """Each channel's share of the flow, without friction in the ports and for a quadratic loss.

        u / u_mean = m [(1 - a) cosh m(1 - z) + a cosh mz] / sinh m,   m² = (θ_c - θ_d) H

    z runs from 0 at the inlet end to 1. a is 0 in a U pack, and θ_c / (θ_c - θ_d) in a Z pack. H is
    `port_heads`, the port's dynamic pressure over a mean channel's pressure drop. Bassiouny and
    Martin, Chem. Eng. Sci. 39 (1984) 693, integrated over each channel's length of port.
    """
    m, z = math.sqrt((COMBINING - DIVIDING) * port_heads), np.linspace(0, 1, count + 1)

    def decay(x: Floats) -> Floats:  # sinh mx / sinh m, without overflow
        return np.asarray(np.exp(m * (x - 1)) * np.expm1(-2 * m * x) / np.expm1(-2 * m))

    late = COMBINING / (COMBINING - DIVIDING) if arrangement == "Z" else 0.0
    shares = np.diff(late * decay(z) - (1 - late) * decay(1 - z))
    if shares.min() <= 0:
        raise StarvedChannels
    return shares

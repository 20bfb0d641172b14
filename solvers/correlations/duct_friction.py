"""Wall friction in straight ducts, for whole arrays of them and for flow either way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.sections import Rectangle, Section, Segment
from hxflow.solvers.problem import Properties

LAMINAR_BELOW = 2300.0
TURBULENT_ABOVE = 4000.0


def friction_reynolds(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """The Darcy factor f times Re in a round pipe, in every regime. It stays finite at rest.

        f = 8 ((8/Re)^12 + (A + B)^−1.5)^(1/12)
        A = (2.457 ln((7/Re)^0.9 + 0.27 ε/D))^16,    B = (37530/Re)^16

    Churchill, Chem. Eng. 84 (1977) 91. `fluids.Churchill_1977` takes one value at a time.
    """
    reynolds = np.maximum(reynolds, 100.0)  # below this it is 64 to rounding
    turbulent = (2.457 * np.log((7 / reynolds) ** 0.9 + 0.27 * relative_roughness)) ** 16
    transition = (37530 / reynolds) ** 16
    return np.asarray(8 * (8.0**12 + reynolds**12 / (turbulent + transition) ** 1.5) ** (1 / 12))


def laminar_friction(section: Section | Segment) -> float:
    """f Re of developed laminar flow: 64 in a circle, or a polynomial in the aspect ratio.

    A circular segment's is within 3 % of the circle's.
    """
    if not isinstance(section, Rectangle):
        return 64.0
    # Shah and London, Laminar Flow Forced Convection in Ducts (1978).
    a = min(section.width, section.height) / max(section.width, section.height)
    return 96 * (1 - 1.3553 * a + 1.9467 * a**2 - 1.7012 * a**3 + 0.9564 * a**4 - 0.2537 * a**5)


@dataclass(frozen=True, eq=False)
class Ducts:
    """Ducts side by side. `shape` is each one's laminar friction over a round pipe's."""

    area: Floats
    diameter: Floats  # hydraulic
    shape: Floats
    roughness: float
    fluid: Properties

    @classmethod
    def of(cls, sections: Sequence[Section | Segment], roughness: float, fluid: Properties) -> Self:
        known = {s: (s.area, s.hydraulic_diameter, laminar_friction(s) / 64) for s in set(sections)}
        area, diameter, shape = np.array([known[section] for section in sections]).T
        return cls(area, diameter, shape, roughness, fluid)

    def reynolds(self, flow: Floats | float) -> Floats:
        """Re = |Q| D_h / (A ν), for a volume flow Q in m³/s."""
        return np.asarray(np.abs(flow) * self.diameter / self.area / self.fluid.kinematic_viscosity)

    def head(self, flow: Floats | float) -> Floats:
        """The dynamic pressure ρ v² / 2 in Pa, with the sign of the flow."""
        return np.asarray(self.fluid.density / 2 * flow * np.abs(flow) / self.area**2)

    def gradient(self, flow: Floats | float) -> Floats:
        """The Darcy-Weisbach pressure gradient f ρ v² / (2 D_h) in Pa/m, signed as the flow."""
        # Jones, J. Fluids Eng. 98 (1976) 173: the diameter that makes a duct's laminar friction
        # that of a round pipe does the same for its turbulent friction.
        product = friction_reynolds(
            self.reynolds(flow) / self.shape, self.roughness / self.diameter
        )
        viscous = self.fluid.viscosity * flow / self.area / (2 * self.diameter**2)
        return np.asarray(self.shape * product * viscous)

"""Complete condensation inside a plain tube."""

import math
from typing import NamedTuple

from hxflow.solvers.correlations.condensation import (
    Correlation,
    film_in_horizontal_tube,
    sheared_in_tube,
    vertical_film,
)
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.validity import Validity
from hxflow.solvers.properties.saturation import Saturation


class TubeFlow(NamedTuple):
    """The vapour that enters one tube. Ranges may use the labels of `labelled`."""

    state: Saturation
    mass_flow: float  # kg/s
    bore: float  # m
    length: float  # m
    vertical: bool

    @property
    def labelled(self) -> dict[str, float]:
        flux = self.mass_flow / (math.pi * self.bore**2 / 4)
        return {
            "mass flux": flux,
            "bore": 1e3 * self.bore,
            "reduced pressure": self.state.reduced_pressure,
        }


def _gravity_or_shear(at: TubeFlow) -> float:
    """h = max(h of a gravity-driven film, h of a shear-driven film)."""
    if at.vertical:
        gravity = vertical_film(at.state, at.mass_flow / (math.pi * at.bore))
    else:
        gravity = film_in_horizontal_tube(at.state, at.mass_flow / at.length)
    return max(gravity, sheared_in_tube(at.state, at.mass_flow, at.bore))


GRAVITY_OR_SHEAR = Correlation(
    "gravity-or-shear",
    Validity("The greater of Nusselt (1916) or Kirkbride, and Boyko and Kruzhilin"),
    _gravity_or_shear,
)
IN_TUBES: Registry[Correlation[TubeFlow]] = Registry(
    "condensation_tube", Correlation, GRAVITY_OR_SHEAR
)

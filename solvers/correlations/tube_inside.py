"""Heat transfer and friction of a single phase in a round tube, in every regime."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW, friction_reynolds
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.validity import Range, Validity

FULLY_TURBULENT = 1e4
TUBE_VALIDITY = Validity(
    "Gnielinski, in the form of the VDI Heat Atlas (2010), G1; Hausen where laminar",
    {"tube Re": Range(high=5e6), "tube Pr": Range(0.5, 2000)},
)


@dataclass(frozen=True)
class Correlation:
    """`law(Re, Pr, L/D)` gives a tube's mean Nu. Its ranges are labelled `tube Re`, `tube Pr`."""

    name: str
    validity: Validity
    law: Callable[[float, float, float], float]


def tube_nusselt(reynolds: float, prandtl: float, slenderness: float) -> float:
    """The mean Nu, on the bore D, of a tube whose `slenderness` is L/D.

    Laminar flow has Hausen's Nu = 3.66 + 0.0668 Gz / (1 + 0.04 Gz^(2/3)), with Gz = Re Pr D/L. From
    Re 10⁴ it is Gnielinski's equation in the form of the VDI Heat Atlas (2010), G1, equation 26,
    which has Re where `turbulent_nusselt` has Re − 1000:

    Nu = (f/8) Re Pr / (1 + 12.7 √(f/8) (Pr^(2/3) − 1)) × (1 + (D/L)^(2/3))

    In transition Nu runs linearly from the first at Re 2300 to the second at Re 10⁴, as there.
    """
    from ht import laminar_entry_thermal_Hausen

    slow, fast = min(reynolds, LAMINAR_BELOW), max(reynolds, FULLY_TURBULENT)
    laminar = laminar_entry_thermal_Hausen(slow, prandtl, slenderness, 1.0)
    turbulent = turbulent_nusselt(fast, prandtl, slenderness) * fast / (fast - 1000)
    return float(np.interp(reynolds, (LAMINAR_BELOW, FULLY_TURBULENT), (laminar, turbulent)))


def turbulent_nusselt(reynolds: float, prandtl: float, slenderness: float) -> float:
    """Gnielinski's equation of 1976, with Konakov's f = (1.8 log₁₀ Re − 1.5)^−2:

    Nu = (f/8) (Re − 1000) Pr / (1 + 12.7 √(f/8) (Pr^(2/3) − 1)) × (1 + (D/L)^(2/3))

    This form reaches down to Re 4000: Gnielinski, Int. J. Heat Mass Transfer 63 (2013) 134.
    """
    from ht import turbulent_Gnielinski

    smooth = (1.8 * math.log10(reynolds) - 1.5) ** -2  # Konakov's friction factor
    return float(turbulent_Gnielinski(reynolds, prandtl, smooth) * (1 + slenderness ** (-2 / 3)))


def tube_friction(reynolds: float, relative_roughness: float = 0.0) -> float:
    """The Darcy friction factor, by Churchill's equation: see `friction_reynolds`."""
    return float(friction_reynolds(np.array(reynolds), np.array(relative_roughness))) / reynolds


GNIELINSKI = Correlation("gnielinski", TUBE_VALIDITY, tube_nusselt)
TUBE_CORRELATIONS = Registry("tube_inside", Correlation, GNIELINSKI)

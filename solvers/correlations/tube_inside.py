"""Heat transfer and friction of a single phase in a round tube, in every regime."""

import math

import numpy as np

from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW, friction_reynolds
from hxflow.solvers.correlations.validity import Range, Validity

FULLY_TURBULENT = 1e4
TUBE_VALIDITY = Validity(
    "Gnielinski, in the VDI Heat Atlas (2010), G1; Hausen where laminar",
    {"tube Re": Range(high=5e6), "tube Pr": Range(0.5, 2000)},
)


def tube_nusselt(reynolds: float, prandtl: float, slenderness: float) -> float:
    """The mean over a tube that is `slenderness` bores long.

    In transition it runs linearly from the laminar value at Re 2300 to the turbulent one at 10⁴.
    """
    from ht import laminar_entry_thermal_Hausen

    slow, fast = min(reynolds, LAMINAR_BELOW), max(reynolds, FULLY_TURBULENT)
    laminar = laminar_entry_thermal_Hausen(slow, prandtl, slenderness, 1.0)
    turbulent = turbulent_nusselt(fast, prandtl, slenderness)
    return float(np.interp(reynolds, (LAMINAR_BELOW, FULLY_TURBULENT), (laminar, turbulent)))


def turbulent_nusselt(reynolds: float, prandtl: float, slenderness: float) -> float:
    from ht import turbulent_Gnielinski

    smooth = (1.8 * math.log10(reynolds) - 1.5) ** -2  # Konakov's friction factor
    return float(turbulent_Gnielinski(reynolds, prandtl, smooth) * (1 + slenderness ** (-2 / 3)))


def tube_friction(reynolds: float, relative_roughness: float = 0.0) -> float:
    """The Darcy factor."""
    return float(friction_reynolds(np.array(reynolds), np.array(relative_roughness))) / reynolds

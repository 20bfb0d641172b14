"""Film condensation: the form of its correlations, and the equations that they share.

Properties are those of the saturated phases, in SI units, and coefficients h are in W/(m² K). A
gravity-driven film is written in terms of its loading Γ, the condensate's mass flow per width in
kg/(m s), so no wall temperature is needed. h* is defined in `_film_scale`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.correlations.validity import Validity
from hxflow.solvers.properties.saturation import Saturation

GRAVITY = 9.80665
# Equal steps of vapour quality, which are also equal steps of heat.
QUALITIES = (np.arange(16) + 0.5) / 16


Conditions = TypeVar("Conditions")


@dataclass(frozen=True)
class Correlation(Generic[Conditions]):
    """`coefficient` returns h in W/(m² K): one value, or one at each of `QUALITIES`."""

    name: str
    validity: Validity
    coefficient: Callable[[Conditions], Floats | float]


def film_reynolds(state: Saturation, loading: float) -> float:
    """Return Re = 4 Γ / μ_l."""
    return 4 * loading / state.liquid.saturated.viscosity


def vertical_film(state: Saturation, loading: float) -> float:
    """Return the mean h on a vertical wall: h / h* = max(1.47 Re^(-1/3), 0.0077 Re^0.4).

    The first term is Nusselt's laminar film (Z. VDI 60 (1916) 541). The second is Kirkbride's
    turbulent film, which is greater above Re 1290. Waves add up to 25 % below that, and are
    neglected, which is conservative.
    """
    reynolds = film_reynolds(state, loading)
    smooth = (4 / 3) ** (4 / 3) / math.cbrt(reynolds)
    return float(_film_scale(state) * max(smooth, 0.0077 * reynolds**0.4))


def film_on_tube(state: Saturation, loading: float) -> float:
    """Return h = 1.51 h* Re^(-1/3) outside a horizontal tube (Nusselt, 1916).

    `loading` is per length of tube.
    """
    return 1.51 * _film_scale(state) / math.cbrt(film_reynolds(state, loading))


def film_in_horizontal_tube(state: Saturation, loading: float) -> float:
    """Return 0.8 times `film_on_tube`: Kern's allowance for the condensate along the bottom."""
    return 0.8 * film_on_tube(state, loading)


def sheared_in_tube(state: Saturation, mass_flow: float, bore: float) -> float:
    """Return Boyko and Kruzhilin's h, as the mean of its values at the qualities x = 0 and 1.

    h = 0.021 (k_l / d) Re_lo^0.8 Pr_l^0.43 √(1 + x (ρ_l / ρ_v - 1)), with Re_lo for all the flow as
    liquid. `mass_flow` is that of one tube, in kg/s.
    """
    from ht import Boyko_Kruzhilin

    liquid, vapour = state.liquid.saturated, state.vapour.saturated
    heat_capacity, conductivity = liquid.thermal
    fluid = (vapour.density, liquid.density, conductivity, liquid.viscosity, heat_capacity)
    return sum(float(Boyko_Kruzhilin(mass_flow, *fluid, bore, x)) for x in (0.0, 1.0)) / 2


def equivalent_reynolds(state: Saturation, flux: float, diameter: float) -> Floats:
    """Return Akers's Re_eq = G (1 - x + x √(ρ_l / ρ_v)) d / μ_l at each x of `QUALITIES`.

    The mass flux G is in kg/(m² s).
    """
    liquid, vapour = state.liquid.saturated, state.vapour.saturated
    as_liquid = 1 - QUALITIES + QUALITIES * math.sqrt(liquid.density / vapour.density)
    return np.asarray(flux * as_liquid * diameter / liquid.viscosity)


def glide_resistance(state: Saturation, vapour_coefficient: float) -> Floats:
    """Return the resistance of cooling a blend's vapour along its glide, in m² K/W.

    R = x^0.3 (c_p,v ΔT_glide / h_lv) / h_v at each x of `QUALITIES` (Silver, 1947; Bell and Ghaly,
    1973). h_v is `vapour_coefficient`, for all the flow as vapour. That of the remaining vapour is
    taken as h_v x^0.7.
    """
    sensible = state.vapour.saturated.thermal[0] * state.glide / state.latent_heat
    return np.asarray(sensible * QUALITIES**0.3 / vapour_coefficient)


def _film_scale(state: Saturation) -> float:
    """Return h* = k_l (g ρ_l (ρ_l - ρ_v) / μ_l²)^(1/3)."""
    liquid, vapour = state.liquid.saturated, state.vapour.saturated
    weight = GRAVITY * liquid.density * (liquid.density - vapour.density)
    return liquid.thermal[1] * math.cbrt(weight / liquid.viscosity**2)

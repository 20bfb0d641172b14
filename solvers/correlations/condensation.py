"""Coefficients of film condensation, with the properties of the saturated phases.

Those of a draining film are written on its loading, the mass flow per width that leaves the
surface, so they need no wall temperature.
"""

import math

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.properties.saturation import Saturation

GRAVITY = 9.80665
# Equal steps of the vapour's share of the flow, and so of the heat given off.
QUALITIES = (np.arange(16) + 0.5) / 16


def film_reynolds(state: Saturation, loading: float) -> float:
    return 4 * loading / state.liquid.saturated.viscosity


def upright_film(state: Saturation, loading: float) -> float:
    """Nusselt's smooth film, or Kirkbride's turbulent one where that is greater, from Re 1290.

    Waves add up to a quarter below that, which is left in hand.
    """
    reynolds = film_reynolds(state, loading)
    smooth = (4 / 3) ** (4 / 3) / math.cbrt(reynolds)
    return float(_film_scale(state) * max(smooth, 0.0077 * reynolds**0.4))


def film_on_tube(state: Saturation, loading: float) -> float:
    """Nusselt's, outside a level tube. `loading` is per length of tube."""
    return 1.51 * _film_scale(state) / math.cbrt(film_reynolds(state, loading))


def film_in_level_tube(state: Saturation, loading: float) -> float:
    """Kern's allowance for the stream of condensate along the bottom."""
    return 0.8 * film_on_tube(state, loading)


def sheared_in_tube(state: Saturation, mass_flow: float, bore: float) -> float:
    """Boyko and Kruzhilin's mean over a tube that condenses all of its flow."""
    from ht import Boyko_Kruzhilin

    liquid, vapour = state.liquid.saturated, state.vapour.saturated
    heat_capacity, conductivity = liquid.thermal
    fluid = (vapour.density, liquid.density, conductivity, liquid.viscosity, heat_capacity)
    return sum(float(Boyko_Kruzhilin(mass_flow, *fluid, bore, x)) for x in (0.0, 1.0)) / 2


def equivalent_reynolds(state: Saturation, flux: float, diameter: float) -> Floats:
    """Akers's, at each of `QUALITIES`: of the liquid flow that would shear as both phases do."""
    liquid, vapour = state.liquid.saturated, state.vapour.saturated
    as_liquid = 1 - QUALITIES + QUALITIES * math.sqrt(liquid.density / vapour.density)
    return np.asarray(flux * as_liquid * diameter / liquid.viscosity)


def glide_resistance(state: Saturation, vapour_coefficient: float) -> Floats:
    """Of cooling a blend's vapour along its glide, at each of `QUALITIES`.

    Silver (1947), Bell and Ghaly (1973). `vapour_coefficient` is that of the whole flow as vapour,
    and falls with the 0.7th power of what is left of it.
    """
    sensible = state.vapour.saturated.thermal[0] * state.glide / state.latent_heat
    return np.asarray(sensible * QUALITIES**0.3 / vapour_coefficient)


def _film_scale(state: Saturation) -> float:
    liquid, vapour = state.liquid.saturated, state.vapour.saturated
    weight = GRAVITY * liquid.density * (liquid.density - vapour.density)
    return liquid.thermal[1] * math.cbrt(weight / liquid.viscosity**2)

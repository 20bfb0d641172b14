"""Condensation in chevron plate channels. Coefficients are on the developed area."""

import math
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.correlations.condensation import (
    QUALITIES,
    Correlation,
    equivalent_reynolds,
    vertical_film,
)
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.solvers.properties.saturation import Saturation

_FLUX = " kg/(m² s)"
_SHEAR_DRIVEN_FROM = 1600.0  # Longo's equivalent Re


class ChannelFlow(NamedTuple):
    """The refrigerant in one channel. Ranges may use the labels of `labelled`."""

    state: Saturation
    mass_flux: float  # kg/(m² s)
    loading: float  # kg/(m s), per developed width of the walls
    diameter: float  # m, D_h = 2b/φ
    enlargement: float  # φ
    angle: float  # β, in degrees from the flow
    wavelength: float  # λ, m

    @property
    def labelled(self) -> dict[str, float]:
        return {
            "angle": self.angle,
            "mass flux": self.mass_flux,
            "diameter": 1e3 * self.diameter,
            "reduced pressure": self.state.reduced_pressure,
        }


def _power_law(at: ChannelFlow, diameter: float, factor: float, exponent: float) -> Floats:
    """Return h = (k_l / d) C Re_eq^m Pr_l^(1/3), with C the `factor` and m the `exponent`."""
    liquid = at.state.liquid.saturated
    reynolds = equivalent_reynolds(at.state, at.mass_flux, diameter)
    nusselt = factor * reynolds**exponent * math.cbrt(liquid.prandtl)
    return np.asarray(nusselt * liquid.thermal[1] / diameter)


def _longo(at: ChannelFlow) -> Floats:
    """Nu = 1.875 Re_eq^0.445 Pr_l^(1/3) on 2b, and a gravity-driven film below Re_eq 1600."""
    diameter = at.diameter * at.enlargement
    reynolds = equivalent_reynolds(at.state, at.mass_flux, diameter)
    shear, gravity = _power_law(at, diameter, 1.875, 0.445), vertical_film(at.state, at.loading)
    # The step of quality that contains the transition is shared between the two regimes.
    steps = (reynolds - _SHEAR_DRIVEN_FROM) / (reynolds[1] - reynolds[0])
    share = np.clip(steps + 0.5, 0, 1)
    return np.asarray(1 / (share / shear + (1 - share) / gravity))


def _yan_lio_lin(at: ChannelFlow) -> Floats:
    """Nu = 4.118 Re_eq^0.4 Pr_l^(1/3) on 2b."""
    return _power_law(at, at.diameter * at.enlargement, 4.118, 0.4)


def _han_lee_kim(at: ChannelFlow) -> Floats:
    """Nu = C Re_eq^m Pr_l^(1/3) on D_h.

    C = 11.22 (λ/D_h)^-2.83 β^-4.5 and m = 0.35 (λ/D_h)^0.23 β^1.48, with β in radians.
    """
    pitch, angle = at.wavelength / at.diameter, math.radians(at.angle)
    factor, exponent = 11.22 * pitch**-2.83 * angle**-4.5, 0.35 * pitch**0.23 * angle**1.48
    return _power_law(at, at.diameter, factor, exponent)


def _shah(at: ChannelFlow) -> Floats:
    """h = h_lo ((1 - x)^0.8 + 3.8 x^0.76 (1 - x)^0.04 / p_r^0.38), with Dittus-Boelter's h_lo."""
    from ht.condensation import Shah

    liquid, size = at.state.liquid.saturated, at.diameter
    heat_capacity, conductivity = liquid.thermal
    flow = at.mass_flux * math.pi * size**2 / 4
    fluid = (liquid.density, liquid.viscosity, conductivity, heat_capacity)
    return np.asarray(Shah(flow, QUALITIES, size, *fluid, at.state.reduced_pressure, 1.0))


IN_PLATES: Registry[Correlation[ChannelFlow]] = Registry(
    "condensation_plate",
    Correlation,
    # The first two were measured on one plate each, of 65° and 60°, and are accepted within 5°.
    Correlation(
        "longo",
        Validity(
            "Longo, Righetti and Zilio, Int. J. Heat Mass Transfer 82 (2015) 530",
            {"angle": Range(60, 70, "°")},
        ),
        _longo,
    ),
    Correlation(
        "yan-lio-lin",
        Validity(
            "Yan, Lio and Lin, Int. J. Heat Mass Transfer 42 (1999) 993",
            {"angle": Range(55, 65, "°"), "mass flux": Range(60, 120, _FLUX)},
        ),
        _yan_lio_lin,
    ),
    Correlation(
        "han-lee-kim",
        Validity(
            "Han, Lee and Kim, J. Korean Phys. Soc. 43 (2003) 66",
            {"angle": Range(45, 70, "°"), "mass flux": Range(13, 34, _FLUX)},
        ),
        _han_lee_kim,
    ),
    Correlation(
        "shah",
        Validity(
            "Shah, Int. J. Heat Mass Transfer 22 (1979) 547, for plain tubes",
            {"diameter": Range(7, 40, " mm"), "reduced pressure": Range(0.002, 0.44)},
        ),
        _shah,
    ),
)

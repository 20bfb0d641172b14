"""Condensation outside a bundle of horizontal plain tubes. h_1 is Nusselt's h for one tube."""

import math
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.correlations.condensation import (
    QUALITIES,
    Correlation,
    film_on_tube,
)
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.solvers.properties.saturation import Saturation

_LAMINAR_FILM = {"film Re": Range(high=3600)}  # 1800 on either side of a tube


class BundleFlow(NamedTuple):
    """The refrigerant in a shell. Ranges may use the labels `film Re`, `shell Re` and `pitch`."""

    state: Saturation
    loading: float  # kg/(m s), the condensate that forms per length of one tube
    mass_flux: float  # kg/(m² s), in the crossflow area
    tube_diameter: float  # m
    tubes: int
    tubes_per_column: float


def _kern(at: BundleFlow) -> float:
    """h = h_1 N^(-1/9): N tubes are taken to form N^(2/3) vertical columns."""
    return film_on_tube(at.state, at.loading) / math.cbrt(math.cbrt(at.tubes))


def _nusselt(at: BundleFlow) -> float:
    """h = h_1 n^(-1/3) at a given loading, for n tubes in a vertical column."""
    return film_on_tube(at.state, at.loading) / math.cbrt(at.tubes_per_column)


def _butterworth(at: BundleFlow) -> Floats:
    """h = n^(-1/6) √(h_s²/2 + √(h_s⁴/4 + h_g⁴)), for n tubes in a vertical column.

    h_g is the gravity-driven coefficient, and h_s = 0.59 (k_l / d) √(u_v d / ν_l) is driven by the
    shear of the vapour at its velocity u_v.
    """
    liquid, size = at.state.liquid.saturated, at.tube_diameter
    single = film_on_tube(at.state, at.loading)
    velocity = QUALITIES * at.mass_flux / at.state.vapour.saturated.density
    shear = 0.59 * liquid.thermal[1] / size * np.sqrt(velocity * size / liquid.kinematic_viscosity)
    inundation = at.tubes_per_column ** (-1 / 6)
    # At a given loading the equation is a cubic in h, which Newton's method solves.
    h = shear + single
    for _ in range(5):
        h = (2 * h**3 + inundation * single**3) / (3 * h**2 - shear**2)
    return np.asarray(inundation * h)


IN_SHELLS: Registry[Correlation[BundleFlow]] = Registry(
    "condensation_shell",
    Correlation,
    Correlation("kern", Validity("Kern, Process Heat Transfer (1950)", _LAMINAR_FILM), _kern),
    Correlation(
        "nusselt",
        Validity("Nusselt, Z. VDI 60 (1916) 541, for a column of tubes", _LAMINAR_FILM),
        _nusselt,
    ),
    Correlation(
        "butterworth",
        Validity("Butterworth (1977): vapour shear, with Kern's inundation", _LAMINAR_FILM),
        _butterworth,
    ),
)

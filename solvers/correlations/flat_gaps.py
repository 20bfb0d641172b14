"""Friction and heat transfer in a recuperator's gaps, taken as those between parallel plates.

Ridges count only by the area that they add. The laminar values are from Shah and London, Laminar
Flow Forced Convection in Ducts (1978), and the turbulent ones follow Gnielinski.
"""

import math
from typing import NamedTuple

import numpy as np

from hxflow.geometry.recuperator.dimensions import Foil, Side, Stretch
from hxflow.solvers.correlations.duct_friction import (
    LAMINAR_BELOW,
    TURBULENT_ABOVE,
)
from hxflow.solvers.correlations.tube_inside import tube_friction, turbulent_nusselt
from hxflow.solvers.problem import Properties

FRICTION_REYNOLDS = 96.0
UNIFORM_TEMPERATURE, UNIFORM_FLUX = 7.541, 8.235  # Nu of developed laminar flow

_ENTRANCE_HEADS = 0.674  # what the profile's development adds to the pressure drop


class Film(NamedTuple):
    """One stream in one stretch of its channel."""

    reynolds: float
    nusselt: float
    friction: float  # Darcy
    coefficient: float
    velocity: float
    pressure_drop: float


def films(
    foil: Foil, side: Side, flow: float, air: Properties, *, developed: bool = False
) -> list[Film]:
    """For each of the foil's stretches, at one channel's mass `flow`.

    The plain estimate is `developed` flow at a uniform wall temperature. Otherwise the entrance
    counts, and counterflow has a uniform heat flux, as it does when the streams are balanced.
    """
    stretches = foil.stretches(side)
    way = sum(stretch.length for stretch in stretches)
    return [_film(s, foil.gap, math.inf if developed else way, flow, air) for s in stretches]


def _film(stretch: Stretch, gap: float, way: float, flow: float, air: Properties) -> Film:
    diameter = 2 * gap / stretch.enlargement
    velocity = flow / (air.density * stretch.width * gap)
    reynolds = velocity * diameter / air.kinematic_viscosity
    base = UNIFORM_FLUX if stretch.counterflow and way < math.inf else UNIFORM_TEMPERATURE
    nusselt = base + _entrance(min(reynolds, LAMINAR_BELOW), air.prandtl, diameter / way)
    if reynolds > LAMINAR_BELOW:
        turbulent = turbulent_nusselt(max(reynolds, TURBULENT_ABOVE), air.prandtl, way / diameter)
        nusselt = float(np.interp(reynolds, (LAMINAR_BELOW, TURBULENT_ABOVE), (nusselt, turbulent)))
    # A pipe's, at the Reynolds number that makes their laminar friction equal (Jones, 1976)
    friction = tube_friction(reynolds * 64 / FRICTION_REYNOLDS)
    heads = (friction / diameter + _ENTRANCE_HEADS / way) * stretch.length
    coefficient = nusselt * air.thermal[1] / diameter
    drop = heads * air.density * velocity**2 / 2
    return Film(reynolds, nusselt, friction, coefficient, velocity, drop)


def _entrance(reynolds: float, prandtl: float, slenderness: float) -> float:
    """What developing flow adds to the mean Nu: Stephan, Chem. Ing. Tech. 31 (1959) 773."""
    graetz = reynolds * prandtl * slenderness
    return float(0.024 * graetz**1.14 / (1 + 0.0358 * prandtl**0.17 * graetz**0.64))

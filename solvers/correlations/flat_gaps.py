"""Friction and heat transfer in a recuperator's gaps.

Re, Nu and the Darcy friction factor are on D_h = 2 × gap / enlargement. The built-in correlation is
for parallel plates, so ridges count only by the area that they add.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hxflow.geometry.recuperator.dimensions import ChannelSection, Foil, Side
from hxflow.solvers.correlations.duct_friction import (
    LAMINAR_BELOW,
    TURBULENT_ABOVE,
)
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.tube_inside import tube_friction, turbulent_nusselt
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.solvers.problem import Properties

FRICTION_REYNOLDS = 96.0
UNIFORM_TEMPERATURE, UNIFORM_FLUX = 7.541, 8.235  # Nu of developed laminar flow

_ENTRANCE_HEADS = 0.674  # K(∞): the velocity heads that the developing profile adds


class Film(NamedTuple):
    """One stream in one section of its channel. Units are SI."""

    reynolds: float
    nusselt: float
    friction: float  # Darcy
    coefficient: float
    velocity: float
    pressure_drop: float


class GapFlow(NamedTuple):
    """`length` is the whole flow path in hydraulic diameters, and infinite for developed flow."""

    reynolds: float
    prandtl: float
    length: float
    counterflow: bool


@dataclass(frozen=True)
class Correlation:
    """`friction` is Darcy's for developed flow. Ranges may use the labels `Re` and `channels`.

    The results for a corrugated plate are flagged if the correlation is `flat_only`.
    """

    name: str
    validity: Validity
    nusselt: Callable[[GapFlow], float]
    friction: Callable[[GapFlow], float]
    flat_only: bool = False


def _plates_nusselt(at: GapFlow) -> float:
    """Nu = 7.541 or 8.235, plus the entrance term, joined linearly to Gnielinski's turbulent Nu.

    Balanced counterflow has a uniform heat flux. The estimate for developed flow, and cross-flow,
    take a uniform wall temperature.
    """
    base = UNIFORM_FLUX if at.counterflow and at.length < math.inf else UNIFORM_TEMPERATURE
    laminar = base + _entrance(min(at.reynolds, LAMINAR_BELOW), at.prandtl, 1 / at.length)
    if at.reynolds <= LAMINAR_BELOW:
        return laminar
    turbulent = turbulent_nusselt(max(at.reynolds, TURBULENT_ABOVE), at.prandtl, at.length)
    return float(np.interp(at.reynolds, (LAMINAR_BELOW, TURBULENT_ABOVE), (laminar, turbulent)))


def _plates_friction(at: GapFlow) -> float:
    """A pipe's f at the laminar-equivalent Re × 64/96 (Jones, 1976), so f Re = 96 if laminar."""
    return tube_friction(at.reynolds * 64 / FRICTION_REYNOLDS)


PARALLEL_PLATES = Correlation(
    "parallel-plates",
    # With fewer channels, the pack's two outer walls matter.
    Validity(
        "Shah and London, Laminar Flow Forced Convection in Ducts (1978)",
        {"Re": Range(high=2300), "channels": Range(low=10)},
    ),
    _plates_nusselt,
    _plates_friction,
    flat_only=True,
)
IN_GAPS = Registry("gap", Correlation, PARALLEL_PLATES)


def films(
    foil: Foil,
    side: Side,
    flow: float,
    air: Properties,
    correlation: Correlation = PARALLEL_PLATES,
    *,
    developed: bool = False,
) -> list[Film]:
    """Return a film for each section of a channel, whose mass `flow` is in kg/s.

    h = Nu k / D_h, and Δp = (f / D_h + 0.674 / L) l ρ u² / 2 in a section of length l of the
    whole path L. With `developed`, the entrance is neglected.
    """
    sections = foil.sections(side)
    path = math.inf if developed else sum(section.length for section in sections)

    def film(section: ChannelSection) -> Film:
        diameter = 2 * foil.gap / section.enlargement
        velocity = flow / (air.density * section.width * foil.gap)
        reynolds = velocity * diameter / air.kinematic_viscosity
        at = GapFlow(reynolds, air.prandtl, path / diameter, section.counterflow)
        nusselt, friction = correlation.nusselt(at), correlation.friction(at)
        heads = (friction / diameter + _ENTRANCE_HEADS / path) * section.length
        coefficient = nusselt * air.thermal[1] / diameter
        drop = heads * air.density * velocity**2 / 2
        return Film(reynolds, nusselt, friction, coefficient, velocity, drop)

    return [film(section) for section in sections]


def _entrance(reynolds: float, prandtl: float, slenderness: float) -> float:
    """Return what developing flow adds to the mean Nu (Stephan, Chem. Ing. Tech. 31 (1959) 773).

    ΔNu = 0.024 Gz^1.14 / (1 + 0.0358 Pr^0.17 Gz^0.64), with Gz = Re Pr D_h / L.
    """
    graetz = reynolds * prandtl * slenderness
    return float(0.024 * graetz**1.14 / (1 + 0.0358 * prandtl**0.17 * graetz**0.64))

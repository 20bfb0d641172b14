"""A plate pack by effectiveness and NTU: even flow, and properties at the mean temperatures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.exchanger import SIDES, Exchanger
from hxflow.solvers.correlations.chevron import Conditions, Correlation
from hxflow.solvers.problem import Properties

_MOST_ITERATIONS = 40  # a correlation with a discontinuity may oscillate slightly for ever
_TOLERANCE = 1e-3  # K


@dataclass(frozen=True)
class Film:
    """One side's channels. What the correlation does not give is None."""

    fluid: Properties
    conditions: Conditions
    friction: float | None
    nusselt: float | None
    coefficient: float | None
    channel_pressure_drop: float | None
    port_pressure_drop: float

    @property
    def pressure_drop(self) -> float | None:
        drop = self.channel_pressure_drop
        return None if drop is None else drop + self.port_pressure_drop


@dataclass(frozen=True)
class Heat:
    duty: float
    overall_coefficient: float
    ntu: float
    effectiveness: float
    outlets: Mapping[Side, float]


@dataclass(frozen=True)
class Rating:
    """`heat` is None for equal inlet temperatures, or for a correlation without Nu."""

    exchanger: Exchanger
    correlation: Correlation
    films: Mapping[Side, Film]
    heat: Heat | None

    def outlet(self, side: Side) -> float:
        return self.heat.outlets[side] if self.heat else self.exchanger.stream(side).temperature

    def mean_temperature(self, side: Side) -> float:
        return (self.exchanger.stream(side).temperature + self.outlet(side)) / 2

    def surface_temperature(self, side: Side, hot: float, cold: float) -> float:
        """The temperature (K) of the wall that `side` touches, between these bulk temperatures.

        From the resistances in series, it differs from that side's bulk by (U/h) (T_hot - T_cold).
        """
        film = self.films[side].coefficient
        share = self.heat.overall_coefficient / film if self.heat and film else 0.0
        return hot - share * (hot - cold) if side == "hot" else cold + share * (hot - cold)

    def mean_surface_temperature(self, side: Side) -> float:
        return self.surface_temperature(side, *map(self.mean_temperature, SIDES))

    def extreme_surface_temperature(self, side: Side) -> float:
        """The coldest wall of the hot side, or the hottest of the cold side."""
        walls = (self.surface_temperature(side, *end) for end in self._ends())
        return (min if side == "hot" else max)(walls)

    def _ends(self) -> list[tuple[float, float]]:
        """The hot and the cold temperature at both ends of every overlap of two passes."""
        pack = self.exchanger
        hot = (pack.hot.temperature, self.outlet("hot"))
        cold = (pack.cold.temperature, self.outlet("cold"))
        if pack.hot.passes == pack.cold.passes or not self.heat:
            return list(zip(hot, cold[::-1] if pack.counterflow else cold, strict=True))
        rates = [pack.stream(side).capacity_rate(self.outlet(side)) for side in SIDES]
        ntu = self.heat.overall_coefficient * pack.area / rates[0]
        span = hot[0] - cold[0]
        ends = _unequal_passes(pack, rates[0] / rates[1], ntu)[1]
        return [(cold[0] + span * first, cold[0] + span * second) for first, second in ends]

    def viscosity_correction(self, side: Side) -> float:
        """(μ_bulk / μ_wall)^n, the Sieder-Tate factor on Nu, with the correlation's exponent n."""
        wall = self.exchanger.stream(side).properties(self.mean_surface_temperature(side))
        ratio = self.films[side].fluid.viscosity / wall.viscosity
        return float(ratio**self.correlation.viscosity_exponent)

    def capacity_change(self, side: Side) -> float:
        """The largest relative deviation of the stream's heat capacity from its mean."""
        if not self.heat:
            return 0.0
        stream = self.exchanger.stream(side)
        return stream.heat_curve.greatest_change(stream.temperature, self.outlet(side))

    def outside(self, *sides: Side, heat: bool = True) -> list[str]:
        """The correlation's ranges that are exceeded, on either side unless one is named."""
        at = (self.films[side].conditions for side in sides or SIDES)
        notes = (
            note for c in at for note in self.correlation.outside(c, heat=heat and bool(self.heat))
        )
        return list(dict.fromkeys(notes))


def rate(exchanger: Exchanger, correlation: Correlation, start: Rating | None = None) -> Rating:
    """Iterate on the mean bulk and wall temperatures, at which the properties are taken.

    `start` gives the initial temperatures, which a correlation without Nu keeps.
    """
    inlets = {side: exchanger.stream(side).temperature for side in SIDES}
    means = {side: start.mean_temperature(side) for side in SIDES} if start else inlets
    walls = means
    for iteration in range(_MOST_ITERATIONS):
        films = {s: film(exchanger, correlation, s, means[s], walls[s]) for s in SIDES}
        rating = Rating(exchanger, correlation, films, _heat(exchanger, films, means))
        if not rating.heat:
            break
        before = (*means.values(), *walls.values())
        step = 1.0 if iteration < 8 else 0.4
        means = {s: t + step * (rating.mean_temperature(s) - t) for s, t in means.items()}
        walls = {s: t + step * (rating.mean_surface_temperature(s) - t) for s, t in walls.items()}
        if math.dist(before, (*means.values(), *walls.values())) < _TOLERANCE:
            break
    return rating


def film(pack: Exchanger, correlation: Correlation, side: Side, bulk: float, wall: float) -> Film:
    """One side's heat transfer and pressure drop, at a `bulk` and a `wall` temperature in K.

        h = Nu k / D_h                      W/(m² K)
        Δp = Σ f (L / D_h) G² / (2ρ)        Pa, by Darcy-Weisbach

    The sum is over the passes, each with its own mass flux G. L is the port distance. With
    `wall_viscosity`, Nu is multiplied by (μ_bulk / μ_wall)^n.
    """
    stream, channel, flow = pack.stream(side), pack.channel(side), pack.channel_flow(side)
    fluid = stream.properties(bulk)
    at = channel.conditions(flow, fluid)
    friction = nusselt = coefficient = drop = None
    if correlation.friction:
        friction = correlation.friction(at)
        drop = channel.length * sum(
            correlation.friction(channel.conditions(own, fluid))
            * channel.unit_gradient(own, fluid.density)
            for own in (stream.mass_flow / count for count in pack.pass_channels(side))
        )
    if correlation.nusselt and correlation.gives_heat(at.angle) and pack.has_heat:
        nusselt = correlation.nusselt(at)
        if pack.wall_viscosity:
            ratio = fluid.viscosity / stream.properties(wall).viscosity
            nusselt *= ratio**correlation.viscosity_exponent
        coefficient = nusselt * fluid.thermal[1] / channel.diameter
    ports = pack.port_pressure_drop(side, fluid.density)
    return Film(fluid, at, friction, nusselt, coefficient, drop, ports)


def temperature_effectiveness(pack: Exchanger, ratio: float, ntu: float) -> float:
    """P = (T_hot,in - T_hot,out) / (T_hot,in - T_cold,in).

    `ratio` is C_hot / C_cold, and `ntu` is U A / C_hot. Wherever a hot pass overlaps a cold one
    they make a pure counterflow or parallel-flow exchanger, and each stream mixes between its
    passes (Kandlikar and Shah, J. Heat Transfer 111 (1989) 314). ht has the closed forms of only
    some numbers of passes.
    """
    if pack.hot.passes == pack.cold.passes:
        return _single_pass(ratio, ntu, counterflow=pack.counterflow)
    return _unequal_passes(pack, ratio, ntu)[0]


def _unequal_passes(
    pack: Exchanger, ratio: float, ntu: float
) -> tuple[float, list[tuple[float, float]]]:
    """The effectiveness, and the streams at each overlap's ends, between inlets at 1 and 0."""
    hot, cold, overlaps = pack.hot.passes, pack.cold.passes, []
    # Unknowns: the hot stream before each pass and after the last, then the cold stream likewise.
    matrix, known = np.eye(hot + cold + 2), np.zeros(hot + cold + 2)
    known[0] = 1.0
    for start, end in pairwise(
        sorted({*range(0, hot * cold + 1, cold), *range(0, hot * cold, hot)})
    ):
        i, j = start // cold, start // hot
        j = cold - 1 - j if pack.cold_from_back else j
        opposed = pack.direction("hot", i) != pack.direction("cold", j)
        change = _single_pass(ratio * hot / cold, ntu / hot, counterflow=opposed)
        overlaps.append((i, hot + 1 + j, change, opposed))
        for own, other, share, effect in (
            (i, hot + 1 + j, (end - start) / cold, change),
            (hot + 1 + j, i, (end - start) / hot, change * ratio * hot / cold),
        ):
            matrix[own + 1, own] -= share * (1 - effect)
            matrix[own + 1, other] -= share * effect
    mixed = np.linalg.solve(matrix, known).tolist()
    ends: list[tuple[float, float]] = []
    for own, other, change, opposed in overlaps:
        fall = change * (mixed[own] - mixed[other])
        colds = (mixed[other], mixed[other] + fall * ratio * hot / cold)
        ends += zip((mixed[own], mixed[own] - fall), colds[::-1] if opposed else colds, strict=True)
    return 1 - mixed[hot], ends


def _single_pass(ratio: float, ntu: float, *, counterflow: bool) -> float:
    """The temperature effectiveness P of one pass, for R = `ratio` (Kandlikar and Shah, 1989).

        parallel flow   P = (1 - exp(-NTU (1 + R))) / (1 + R)
        counterflow     P = (1 - E) / (1 - R E), with E = exp(-NTU (1 - R))

    It is written with expm1, since that form is singular at R = 1 and overflows above it.
    """
    if not counterflow:
        return -math.expm1(-ntu * (1 + ratio)) / (1 + ratio)
    if ratio > 1:
        return _single_pass(1 / ratio, ntu * ratio, counterflow=True) / ratio
    gained = -math.expm1(-ntu * (1 - ratio)) / (1 - ratio) if ratio < 1 else ntu
    return gained / (1 + ratio * gained)


def _heat(pack: Exchanger, films: Mapping[Side, Film], means: Mapping[Side, float]) -> Heat | None:
    """The effectiveness-NTU method, with the capacity rates C in W/K.

    1/U = 1/h_hot + 1/h_cold + R               m² K/W
    Q = P C_hot (T_hot,in - T_cold,in)         W
    NTU = U A / C_min, and ε = Q / (C_min (T_hot,in - T_cold,in))
    """
    coefficients = [film.coefficient for film in films.values() if film.coefficient]
    if len(coefficients) < len(SIDES):
        return None
    overall = 1 / (sum(1 / h for h in coefficients) + pack.resistance)
    hot, cold = (
        stream.capacity_rate(2 * means[side] - stream.temperature)
        for side, stream in zip(SIDES, (pack.hot, pack.cold), strict=True)
    )
    difference = pack.hot.temperature - pack.cold.temperature
    change = temperature_effectiveness(pack, hot / cold, overall * pack.area / hot)
    duty, minimum = change * hot * difference, min(hot, cold)
    outlets: dict[Side, float] = {
        "hot": pack.hot.temperature - duty / hot,
        "cold": pack.cold.temperature + duty / cold,
    }
    return Heat(
        duty, overall, overall * pack.area / minimum, duty / (minimum * difference), outlets
    )

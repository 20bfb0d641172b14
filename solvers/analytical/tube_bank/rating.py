"""A tube bank rated for even flow, and then node by node for its actual flow distribution."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.geometry.tube_bank.bundle import TubeBundle
from hxflow.solvers.analytical.manifold.flow import ENTRY_HEADS
from hxflow.solvers.analytical.tube_bank.matrix import (
    Circuit,
    Flows,
    Temperatures,
    approach,
    solve_matrix,
)
from hxflow.solvers.correlations import tube_inside
from hxflow.solvers.correlations.tube_bank import (
    Correlation,
    Drop,
    Film,
    given_film,
    outside_drop,
    outside_film,
)
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import Fluid, check_reach, reach
from hxflow.solvers.properties.heat_curve import heat_curve

BEND_HEADS = 0.5  # lost in a return bend
Place = Literal["wall", "inside", "outside"]

_TOLERANCE = 1e-4  # K
_MOST_ITERATIONS = 60
_LEAST_RATIO = 1e-3  # of the mean flow: film coefficients are held constant below it
_SAMPLES = 48


@dataclass(frozen=True)
class Side:
    """A stream at its inlet. A `film_coefficient` replaces the correlation's."""

    fluid: Fluid
    mass_flow: float
    temperature: float
    pressure: float
    fouling: float = 0.0
    film_coefficient: float | None = None

    def mean_properties(self, outlet: float) -> Properties:
        """Properties at the mean temperature, with the heat capacity averaged over the range."""
        outlet = reach(self.fluid, self.temperature, outlet, self.pressure)
        low, high = sorted((self.temperature, outlet))
        capacity = heat_curve(self.fluid, low, high, self.pressure).mean_capacity(low, high)
        middle = self.fluid.properties((low + high) / 2, self.pressure)
        return replace(middle, heat_capacity=float(capacity))


@dataclass(frozen=True)
class Bank:
    """It needs `tubes` and their `correlation`, or a `conductance`, which overrides them.

    Without tubes, `inside_share` is the part of the resistance that lies within the outer surface.
    """

    circuit: Circuit
    outside: Side
    inside: Side
    tubes: TubeBundle | None = None
    correlation: Correlation | None = None
    conductivity: float = math.inf
    roughness: float = 0.0
    conductance: float | None = None
    inside_share: float | None = None
    inside_correlation: tube_inside.Correlation = tube_inside.GNIELINSKI


@dataclass(frozen=True, eq=False)
class Profile:
    """The flow distribution, on the axes of `Flows`.

    `outside` and `inside` are flows over their means. `warmer` is the outside stream's inlet
    temperature less its flow-weighted mean, in K.
    """

    outside: Floats
    warmer: Floats
    inside: Floats

    @classmethod
    def even(cls, circuit: Circuit) -> Self:
        face = circuit.columns, circuit.strips
        return cls(np.ones(face), np.zeros(face), np.ones(circuit.shape[:3]))

    @property
    def is_even(self) -> bool:
        return all(np.ptp(part) < 1e-9 for part in (self.outside, self.warmer, self.inside))


class Span(NamedTuple):
    """The lowest and the highest temperature in each node. NaN where the stream does not flow."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class State:
    """The solution under one profile. `spans` has no wall if only the overall UA is known."""

    profile: Profile
    temperatures: Temperatures
    spans: dict[Place, Span]

    @cached_property
    def duties(self) -> Floats:
        """Each node's duty in W, positive in the direction of the total."""
        heat = self.temperatures.heat
        return -heat if heat.sum() < 0 else heat

    @property
    def duty(self) -> float:
        return float(self.duties.sum())


@dataclass(frozen=True, eq=False)
class Rating:
    """A bank with its streams' mean properties."""

    bank: Bank
    outer: Properties
    inner: Properties

    @property
    def rates(self) -> tuple[float, float]:
        """The heat capacity rates, outside and inside."""
        assert self.outer.heat_capacity and self.inner.heat_capacity
        outer = self.bank.outside.mass_flow * self.outer.heat_capacity
        return outer, self.bank.inside.mass_flow * self.inner.heat_capacity

    @property
    def conductance(self) -> float:
        return self.bank.conductance or self.tubes_conductance

    @cached_property
    def tubes_conductance(self) -> float:
        """UA = 1 / (R_outside + R_inside) in W/K, from the geometry."""
        return 1 / (self.outer_resistance(1.0) + self.inner_resistance(1.0))

    @cached_property
    def even(self) -> State:
        """One column under even flow. Its duties are that column's."""
        one = replace(self.bank.circuit, columns=1)
        return self._state(one, Profile.even(one))

    @property
    def even_duty(self) -> float:
        return self.even.duty * self.bank.circuit.columns

    def under(self, profile: Profile) -> State:
        return self._state(self.bank.circuit, profile)

    def outside_film(self, ratio: float = 1.0) -> Film:
        """The outside film at `ratio` times the mean flow."""
        side, surface = self.bank.outside, self._tubes.surface
        if side.film_coefficient:
            return given_film(surface, ratio * side.mass_flow, self.outer, side.film_coefficient)
        assert self.bank.correlation
        return outside_film(surface, ratio * side.mass_flow, self.outer, self.bank.correlation)

    def inside_film(self, ratio: float = 1.0) -> Film:
        """The inside film, h = Nu k / d with Re = G d / μ, at `ratio` times the mean flow."""
        tubes, given, fluid = self._tubes, self.bank.inside.film_coefficient, self.inner
        reynolds = ratio * self.mass_velocity * tubes.bore / fluid.viscosity
        scale = fluid.thermal[1] / tubes.bore
        correlation = self.bank.inside_correlation
        film = given or scale * correlation.law(reynolds, fluid.prandtl, tubes.length / tubes.bore)
        notes = (
            ()
            if given
            else correlation.validity.outside({"tube Re": reynolds, "tube Pr": fluid.prandtl})
        )
        return Film(reynolds, film / scale, film, 1.0, film * tubes.inside_area, tuple(notes))

    def outer_resistance(self, ratio: float) -> float:
        """R = (1 + R_f h) / (h A_effective) in K/W, for the outside film and its fouling R_f."""
        film = self.outside_film(ratio)
        return (1 + self.bank.outside.fouling * film.coefficient) / film.conductance

    def inner_resistance(self, ratio: float) -> float:
        """R = R_wall + (1 + R_f h) / (h A) in K/W, for the wall, inside film and fouling R_f."""
        film = self.inside_film(ratio)
        wall = self._tubes.wall_resistance(self.bank.conductivity)
        return wall + (1 + self.bank.inside.fouling * film.coefficient) / film.conductance

    @property
    def mass_velocity(self) -> float:
        """G = ṁ / A in the tubes of one pass, in kg/(m² s)."""
        circuit = self.bank.circuit
        area = circuit.rows * circuit.columns * math.pi / 4 * self._tubes.bore**2
        return self.bank.inside.mass_flow / area

    def outside_drop(self) -> Drop:
        return outside_drop(self._tubes.surface, self.bank.outside.mass_flow, self.outer)

    def inside_drop(self) -> Drop:
        """Δp = (passes × f L / d + ΣK) G² / (2 ρ) in Pa, with K for the ends and the turns."""
        tubes, circuit = self._tubes, self.bank.circuit
        friction = tube_inside.tube_friction(
            self.inside_film().reynolds, self.bank.roughness / tubes.bore
        )
        turn = ENTRY_HEADS if circuit.mixes else BEND_HEADS
        heads = circuit.passes * friction * tubes.length / tubes.bore
        heads += ENTRY_HEADS + (circuit.passes - 1) * turn
        return Drop(heads * self.mass_velocity**2 / (2 * self.inner.density))

    @property
    def _tubes(self) -> TubeBundle:
        assert self.bank.tubes
        return self.bank.tubes

    def _state(self, circuit: Circuit, profile: Profile) -> State:
        bank, (outer_rate, inner_rate) = self.bank, self.rates
        whole = bank.circuit
        flows = Flows(
            profile.outside * outer_rate / (whole.columns * whole.strips),
            profile.warmer + bank.outside.temperature,
            profile.inside * inner_rate / (whole.columns * whole.rows),
            bank.inside.temperature,
        )
        conductance: Floats | float = self.conductance / whole.nodes
        share: Floats | float | None = bank.inside_share
        if bank.tubes:
            outer = _local(self.outer_resistance, profile.outside)[:, None, None]
            inner = _local(self.inner_resistance, profile.inside)[..., None]
            conductance = conductance / (self.tubes_conductance * (outer + inner))
            share = inner / (outer + inner)
        temperatures = solve_matrix(circuit, flows, conductance)
        return State(profile, temperatures, _spans(temperatures, conductance, share))


def rate_bank(bank: Bank) -> Rating:
    """Iterate on the mean properties under even flow. A change of phase is an input error."""
    sides = {"outside": bank.outside, "inside": bank.inside}
    outlets = np.array([side.temperature for side in sides.values()])
    for iteration in range(_MOST_ITERATIONS):
        rating = Rating(bank, *map(Side.mean_properties, sides.values(), outlets.tolist()))
        even = rating.even.temperatures
        change = np.array([even.outside_outlet, even.inside_outlet]) - outlets
        # Under-relaxed later on, since a peak of heat capacity makes the iteration oscillate.
        outlets += change if iteration < 8 else change / 2
        if converged := np.abs(change).max() < _TOLERANCE:
            break
    for (key, side), outlet in zip(sides.items(), outlets.tolist(), strict=True):
        check_reach(side.fluid, side.temperature, outlet, side.pressure, key=key)
    if not converged:
        raise InputError(
            "The mean properties did not converge, because a stream's properties change too "
            "sharply, as they do near a critical point. Give them as constants.",
            key="inside.fluid",
        )
    return rating


def _local(resistance: Callable[[float], float], ratios: Floats) -> Floats:
    """A resistance at each flow ratio, by log-log interpolation over their range."""
    logs = np.log(np.maximum(ratios, _LEAST_RATIO))
    samples = np.unique(logs)
    if len(samples) > _SAMPLES:
        samples = np.quantile(samples, np.linspace(0, 1, _SAMPLES // 2))
        samples = np.union1d(samples, np.linspace(samples[0], samples[-1], _SAMPLES // 2))
    table = np.log([resistance(math.exp(sample)) for sample in samples.tolist()])
    return np.asarray(np.exp(np.interp(logs, samples, table)))


def _spans(
    nodes: Temperatures, conductance: Floats | float, share: Floats | float | None
) -> dict[Place, Span]:
    """The range of each temperature in each node.

    The wall has T = T_i + s (C_o / UA) (1 − exp(−UA / C_o)) (T_o − T_i) at each end of a node.
    s is the inside `share` of the resistance, and T_o the outside stream's inlet temperature.
    """

    def span(first: Floats, second: Floats, rate: Floats | float = 1.0) -> Span:
        idle = np.where(rate > 0, 0.0, np.nan)
        return Span(np.minimum(first, second) + idle, np.maximum(first, second) + idle)

    outer = np.broadcast_to(nodes.flows.outside[:, None, None], nodes.circuit.shape)
    inner = nodes.flows.inside[..., None]
    spans: dict[Place, Span] = {}
    if share is not None:
        # The heat flux at a point of the tube follows from the stream that arrives there.
        lead = share * outer * approach(conductance, outer) / conductance
        ends = (np.where(inner > 0, nodes.inside_in, nodes.inside_out), nodes.inside_out)
        first, second = (end + lead * (nodes.outside_in - end) for end in ends)
        spans["wall"] = span(first, second)
    spans["inside"] = span(nodes.inside_in, nodes.inside_out, inner)
    spans["outside"] = span(nodes.outside_in, nodes.outside_out, outer)
    return spans

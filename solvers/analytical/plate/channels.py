"""A plate pack channel by channel, with each channel's own flow and properties along its length.

The two end channels have a neighbour on one side only. Each stream mixes between its passes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from hxflow.arrays import Floats, Ints
from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.ports import Ports, bassiouny_martin
from hxflow.solvers.analytical.plate.rating import Rating
from hxflow.solvers.correlations.chevron import Law

SEGMENTS = 12

_TABLE_POINTS = 12
_MOST_ITERATIONS = 40
# Under-relaxation starts after so many iterations: a peak of heat capacity makes them oscillate.
_UNRELAXED, _RELAXATION = 3, 0.4
_TOLERANCE = 5e-4
_LIMIT_CYCLE = 0.02  # at a discontinuity of a correlation the flows oscillate by up to this


class PackSide(NamedTuple):
    """Channels are in order from the stream's inlet. The channels' loss is their mean by flow."""

    flows: Floats
    outlets: Floats
    passes: Ints  # each channel's, from 0
    outlet: float
    channel_pressure_drop: float

    @property
    def flow_ratios(self) -> Floats:
        """Each channel's flow over the mean of its pass."""
        means = np.bincount(self.passes, self.flows) / np.bincount(self.passes)
        return np.asarray(self.flows / means[self.passes])


@dataclass(frozen=True)
class PackRating:
    duty: float
    sides: Mapping[Side, PackSide]


def rate_channels(rating: Rating, flows: Mapping[Side, Floats] | None = None) -> PackRating:
    """Refine a rating whose correlation has both laws. It may raise `StarvedChannels`.

    Known mass `flows` take the place of the ports' model, and leave the pressure drops at zero.
    """
    pack = _Pack(rating)
    for side, known in (flows or {}).items():
        pack.flows[np.concatenate(pack.passes[side])] = known
    before = np.inf
    for done in range(_MOST_ITERATIONS):
        flow_change = 0.0 if flows else max(pack.share_flow(side) for side in SIDES)
        heat_change = (
            pack.exchange_heat(1.0 if done < _UNRELAXED else _RELAXATION) if rating.heat else 0.0
        )
        cycling = done > _UNRELAXED and max(heat_change, 0.95 * before) < flow_change < _LIMIT_CYCLE
        if max(flow_change, heat_change) < _TOLERANCE or cycling:
            break
        before = flow_change
    return PackRating(pack.duty, {side: pack.side(side) for side in SIDES})


def closed_form_shares(rating: Rating, side: Side) -> Floats | None:
    """Each channel's share of the flow by `bassiouny_martin`, which covers a single pass only."""
    pack, film = rating.exchanger, rating.films[side]
    stream = pack.stream(side)
    if stream.passes > 1 or not film.channel_pressure_drop:
        return None
    head = (stream.mass_flow / pack.port_area) ** 2 / (2 * film.fluid.density)
    return bassiouny_martin(
        pack.channels(side), head / film.channel_pressure_drop, pack.arrangement
    )


class _Pack:
    """Arrays have a row for each channel from the front, and a column for each node or segment."""

    def __init__(self, rating: Rating) -> None:
        self.rating, self.exchanger = rating, rating.exchanger
        count = self.exchanger.plates - 1
        self.flows, self.drops = np.zeros((2, count))
        self.directions = np.zeros(count, dtype=int)
        self.nodes = np.zeros((count, SEGMENTS + 1))
        self.passes: dict[Side, list[Ints]] = {}
        self.tables: dict[Side, tuple[Floats, Floats]] = {}
        for first, side in enumerate(SIDES):
            stream, own = self.exchanger.stream(side), np.arange(first, count, 2)
            backwards = side == "cold" and self.exchanger.cold_from_back
            self.passes[side] = np.array_split(own[::-1] if backwards else own, stream.passes)
            for number, channels in enumerate(self.passes[side]):
                self.flows[channels] = stream.mass_flow / len(channels)
                self.directions[channels] = self.exchanger.direction(side, number)
            self.nodes[own] = rating.mean_temperature(side)
            temperatures = np.unique(np.linspace(*stream.span, _TABLE_POINTS))
            if rating.heat:
                temperatures = np.union1d(temperatures, stream.heat_curve.temperatures)
            states = [list(vars(stream.properties(t)).values()) for t in temperatures.tolist()]
            self.tables[side] = temperatures, np.log(np.array(states, dtype=float).T)
        self.assumed = self.nodes.copy()
        self.bulk = self.nodes[:, 1:].copy()
        self.surface = self.bulk.copy()
        self.duty = 0.0

    def side(self, side: Side) -> PackSide:
        passes = self.passes[side]
        order = np.concatenate(passes)
        numbers = np.repeat(np.arange(len(passes)), [len(channels) for channels in passes])
        flows = self.flows[order]
        drop = float(flows @ self.drops[order]) / self.exchanger.stream(side).mass_flow
        return PackSide(flows, self._outlets[order], numbers, self._mixed(side, passes[-1]), drop)

    def share_flow(self, side: Side) -> float:
        """Balance the channels against the ports. Returns the largest relative change."""
        pack, change = self.exchanger, 0.0
        stream = pack.stream(side)
        entering = stream.temperature
        for channels in self.passes[side]:
            flows, leaving = self.flows[channels], self._mixed(side, channels)
            drops = self._losses(side, channels, 1.0)
            slope = np.log(self._losses(side, channels, 1.5) / drops) / np.log(1.5)
            exponents = np.clip(slope, 1, 2)
            ports = Ports(
                pack.plate.port_diameter,
                2 * pack.length / pack.plates,
                pack.arrangement if stream.passes == 1 else "Z",
                stream.properties(entering),
                stream.properties(leaving),
            )
            self.flows[channels] = shared = ports.share(flows, drops, exponents)
            self.drops[channels] = drops * (shared / flows) ** exponents
            change, entering = max(change, float(np.abs(shared / flows - 1).max())), leaving
        return change

    def exchange_heat(self, step: float) -> float:
        """Solve all segments' energy balances at once. Returns the largest relative change.

            C (T_out - T_in) = Σ U A (T_neighbour - T)      W

        C is the channel's capacity rate in W/K, and the sum is over the segment's one or two walls.
        `step` is the under-relaxation factor of the temperatures at which properties are taken.
        """
        pack = self.exchanger
        film, capacity = self._films()
        segment = pack.plate.heat_transfer_area / SEGMENTS
        conductance = segment / (1 / film[:-1] + 1 / film[1:] + pack.resistance)
        around = np.pad(conductance, ((1, 0), (0, 0))) + np.pad(conductance, ((0, 1), (0, 0)))
        # The trapezoidal rule, weighted towards the outlet only where it would overshoot
        weight = np.maximum(0.5, 1 - capacity / around)

        number = np.arange(self.nodes.size).reshape(self.nodes.shape)
        forwards = self.directions[:, None] > 0
        into = np.where(forwards, number[:, :-1], number[:, 1:])
        out = np.where(forwards, number[:, 1:], number[:, :-1])
        entries = [(out, out, capacity), (out, into, -capacity)]
        for own, other in ((slice(None, -1), slice(1, None)), (slice(1, None), slice(None, -1))):
            for source, sign in ((own, 1), (other, -1)):
                entries.append((out[own], out[source], sign * conductance * weight[source]))
                entries.append((out[own], into[source], sign * conductance * (1 - weight[source])))
        known = np.zeros(self.nodes.size)
        entries += self._inlets(number, known)
        rows, columns, values = (
            np.concatenate([part.ravel() for part in parts]) for parts in zip(*entries, strict=True)
        )
        solved = spsolve(coo_array((values, (rows, columns))).tocsc(), known)

        self.nodes = solved.reshape(self.nodes.shape)
        change = np.abs(self.nodes - self.assumed).max()
        self.assumed += step * (self.nodes - self.assumed)
        self.bulk += step * (weight * solved[out] + (1 - weight) * solved[into] - self.bulk)
        gained = capacity * (solved[out] - solved[into])
        walls = np.r_[1, np.full(len(gained) - 2, 2), 1][:, None]
        self.surface = self.bulk + gained / (walls * segment * film)
        self.duty = float(gained[1::2].sum())
        return float(change / (pack.hot.temperature - pack.cold.temperature))

    def _inlets(self, number: Ints, known: Floats) -> Iterator[tuple[Ints, Ints, Floats]]:
        """A pass's first channel takes the mixture of the pass before, and the others copy it."""
        first = np.where(self.directions > 0, number[:, 0], number[:, -1])
        last = np.where(self.directions > 0, number[:, -1], number[:, 0])
        yield first, first, np.ones(len(first))
        for side, passes in self.passes.items():
            stream = self.exchanger.stream(side)
            known[first[passes[0]]] = stream.temperature
            for before, channels in pairwise(passes):
                leader, others = first[channels[0]], first[channels[1:]]
                yield (
                    np.full_like(before, leader),
                    last[before],
                    -self.flows[before] / stream.mass_flow,
                )
                yield others, np.full_like(others, leader), -np.ones(len(others))

    def _films(self) -> tuple[Floats, Floats]:
        """Each segment's h = Nu k / D_h in W/(m² K), and its capacity rate m c_p in W/K."""
        film, capacity = np.empty((2, *self.bulk.shape))
        correlation = self.rating.correlation
        for first, side in enumerate(SIDES):
            own = slice(first, None, 2)
            _, viscosity, heat_capacity, conductivity = self._properties(side, self.bulk[own])
            flows, prandtl = self.flows[own, None], viscosity * heat_capacity / conductivity
            nusselt = self._evaluate(correlation.nusselt, side, flows / viscosity, prandtl)
            if self.exchanger.wall_viscosity:
                at_wall = self._properties(side, self.surface[own])[1]
                nusselt *= (viscosity / at_wall) ** correlation.viscosity_exponent
            film[own] = nusselt * conductivity / self.exchanger.channel(side).diameter
            curve, nodes = self.exchanger.stream(side).heat_curve, self.assumed[own]
            capacity[own] = flows * curve.mean_capacity(nodes[:, :-1], nodes[:, 1:])
        return film, capacity

    def _losses(self, side: Side, channels: Ints, scale: float) -> Floats:
        """Δp = f (L / D_h) G² / (2ρ) in Pa, of some channels at `scale` times their flows.

        It is the mean over three equal lengths, each with its own properties.
        """
        channel, flows = self.exchanger.channel(side), scale * self.flows[channels, None]
        thirds = self.bulk[channels].reshape(len(channels), 3, -1).mean(axis=2)
        density, viscosity, *_ = self._properties(side, thirds)
        law = self.rating.correlation.friction
        friction = self._evaluate(law, side, flows / viscosity, np.ones_like(viscosity))
        gradient = friction * channel.unit_gradient(1.0, 1.0) * flows**2 / density
        return np.asarray(gradient.mean(axis=1) * channel.length)

    def _evaluate(
        self, law: Law | None, side: Side, per_viscosity: Floats, prandtl: Floats
    ) -> Floats:
        assert law
        channel = self.exchanger.channel(side)
        reynolds = per_viscosity * channel.diameter / channel.flow_area
        states = map(channel.at, reynolds.ravel().tolist(), prandtl.ravel().tolist())
        return np.fromiter(map(law, states), float).reshape(reynolds.shape)

    def _properties(self, side: Side, temperatures: Floats) -> list[Floats]:
        """Density, viscosity, heat capacity and conductivity."""
        nodes, logs = self.tables[side]
        return [np.exp(np.interp(temperatures, nodes, column)) for column in logs]

    @property
    def _outlets(self) -> Floats:
        return np.where(self.directions > 0, self.nodes[:, -1], self.nodes[:, 0])

    def _mixed(self, side: Side, channels: Ints) -> float:
        stream = self.exchanger.stream(side)
        if not self.rating.heat:
            return stream.temperature
        return stream.heat_curve.mixture(self._outlets[channels], self.flows[channels])

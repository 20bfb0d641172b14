"""A recuperator's pack between two given streams: its conductance and its performance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxflow.geometry.recuperator.dimensions import SIDES, Foil, Layout, Side
from hxflow.solvers.analytical.recuperator.cells import Cells, cells_of
from hxflow.solvers.analytical.recuperator.network import AirFlow, Leaving, Network, Solved
from hxflow.solvers.correlations.flat_gaps import PARALLEL_PLATES, Correlation, Film, films
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.solvers.properties.humid_air import COLDEST, AirState

MOST_NTU = 100.0
SPEEDS = (1e-3, 100.0)  # m/s in a channel; beyond them a unit is wrong, or the air is compressible

# Width, length and core of a plate that is known only by its layout.
_USUAL = {"hexagonal": (0.3, 0.5, 0.3), "counterflow": (0.3, 0.5, 0.5), "cross-flow": (0.3,) * 3}


@dataclass(frozen=True)
class Pack:
    """`channels` is the number per stream. Each has the other stream on both sides."""

    foil: Foil
    channels: int
    conductivity: float

    @property
    def area(self) -> float:
        return 2 * self.channels * self.foil.area


@dataclass(frozen=True, eq=False)
class Recuperator:
    """It needs a `pack` or a `given_ua`. The latter prevails.

    A `lumped` conductance already allows for conduction along the foils.
    """

    layout: Layout
    inlets: Mapping[Side, AirFlow]
    pack: Pack | None = None
    given_ua: float | None = None
    developed: bool = False  # see `films`
    lumped: bool = False
    correlation: Correlation = PARALLEL_PLATES

    @property
    def difference(self) -> float:
        """The exhaust air's inlet temperature less the supply air's, in K."""
        return self.inlets["exhaust"].state.temperature - self.inlets["supply"].state.temperature

    @property
    def least_capacity(self) -> float:
        return min(inlet.capacity for inlet in self.inlets.values())

    @cached_property
    def air(self) -> dict[Side, Properties]:
        """The properties at each stream's mean temperature, for an effectiveness of 75 %."""
        by_side = {}
        for side, sign in zip(SIDES, (1, -1), strict=True):
            state, share = self.inlets[side].state, self.least_capacity / self.inlets[side].capacity
            mean = state.temperature + sign * 0.75 * share * self.difference / 2
            vapour = min(state.humidity_ratio, state.air.humidity_ratio(mean))
            by_side[side] = state.air.properties(mean, vapour)
        return by_side

    @cached_property
    def films(self) -> dict[Side, list[Film]]:
        """Each stream's films, by section of its channel. There are none without a pack."""
        if (pack := self.pack) is None:
            return {}
        flows = {side: self.inlets[side].mass_flow / pack.channels for side in SIDES}
        return {
            s: films(
                pack.foil, s, flows[s], self.air[s], self.correlation, developed=self.developed
            )
            for s in SIDES
        }

    @cached_property
    def cells(self) -> Cells:
        foil = self.pack.foil if self.pack else None
        sizes = (foil.width, foil.length, foil.core) if foil else _USUAL[self.layout]
        return cells_of(self.layout, *sizes)

    @cached_property
    def network(self) -> Network:
        cells, pack = self.cells, self.pack
        conductances = dict.fromkeys(SIDES, cells.areas)
        if pack:
            areas = (
                2 * pack.channels * cells.areas * np.where(cells.in_core, pack.foil.enlargement, 1)
            )
            for side, own in self.films.items():
                resistance = 1 / np.where(cells.in_core, own[0].coefficient, own[-1].coefficient)
                # The plate's temperature is that of its warm face, on which the water forms.
                if (side == "supply") == (self.difference > 0):
                    resistance += pack.foil.thickness / pack.conductivity
                conductances[side] = areas / resistance
        network = Network(cells, self.inlets, conductances)
        if self.given_ua is not None:
            scale = self.given_ua / _ua(network)
            network = replace(network, films={side: scale * conductances[side] for side in SIDES})
        if pack is None or self.lumped:
            return network
        return replace(network, sheets=2 * pack.channels * pack.foil.thickness * pack.conductivity)

    @property
    def ua(self) -> float:
        return _ua(self.network)

    @cached_property
    def solved(self) -> Solved:
        return self.network.solve()

    @property
    def dry_efficiency(self) -> float:
        """The supply air's temperature efficiency if nothing condensed."""
        share = self.least_capacity / self.inlets["supply"].capacity
        return share * self.network.dry_effectiveness()

    @property
    def best_efficiency(self) -> float:
        return replace(self, given_ua=MOST_NTU * self.least_capacity).dry_efficiency

    def with_dry_efficiency(self, efficiency: float) -> "Recuperator":
        """Return the exchanger with the UA that gives this efficiency, or comes nearest to it."""
        from scipy.optimize import brentq

        def of(log_ntu: float) -> Recuperator:
            ua = float(np.exp(log_ntu)) * self.least_capacity
            return replace(self, given_ua=ua, lumped=False)

        low, high = np.log([1e-4, MOST_NTU]).tolist()
        for end, sign in ((high, -1), (low, 1)):
            if sign * (of(end).dry_efficiency - efficiency) >= 0:
                return of(end)
        return of(brentq(lambda x: of(x).dry_efficiency - efficiency, low, high, xtol=1e-7))

    def pressure_drop(self, side: Side) -> float:
        return sum(film.pressure_drop for film in self.films[side])

    def with_pressure_drop(self, side: Side, drop: float) -> "Recuperator | None":
        """Return the exchanger at the flow that loses `drop` Pa, if that lies within `SPEEDS`."""
        from scipy.optimize import brentq

        inlet = self.inlets[side]
        per_speed = inlet.dry_flow / max(film.velocity for film in self.films[side])

        def at(log_speed: float) -> Recuperator:
            own = inlet._replace(dry_flow=per_speed * math.exp(log_speed))
            return replace(self, inlets={**self.inlets, side: own})

        def excess(log_speed: float) -> float:
            return math.log(at(log_speed).pressure_drop(side) / drop)

        low, high = map(math.log, SPEEDS)
        if excess(low) > 0 or excess(high) < 0:
            return None
        return at(brentq(excess, low, high, xtol=1e-9))

    def closed_form_efficiency(self) -> float:
        """Return the temperature efficiency by the ε-NTU method.

        A hexagon is its tips and its core in overall counterflow, mixed between the stages: ε = (1
        - P) / (1 - C_r P), with P = Π (1 - ε_i) / (1 - C_r ε_i).
        """
        from ht import effectiveness_from_NTU

        least, core = self.least_capacity, self.cells.in_core
        ratio = min(least / max(inlet.capacity for inlet in self.inlets.values()), 1 - 1e-7)
        supply, exhaust = (self.network.films[side] for side in SIDES)
        units = 1 / (1 / supply + 1 / exhaust) / least
        stages = [
            (units[core].sum(), "crossflow" if self.layout == "cross-flow" else "counterflow")
        ]
        stages += [(units[~core].sum() / 2, "crossflow")] * 2 * (self.layout == "hexagonal")
        left = 1.0
        for ntu, kind in stages:
            own = effectiveness_from_NTU(min(float(ntu), MOST_NTU), ratio, kind)
            left *= (1 - own) / (1 - ratio * own)
        return (1 - left) / (1 - ratio * left) * least / self.inlets["supply"].capacity

    def dry_outlets(self, efficiency: float) -> dict[Side, Leaving]:
        """The outlets that a temperature efficiency implies if no water forms on the plate.

        The heat that passes is the dry plate's. If it cools the warmer stream below its dew point,
        that stream's fog gives a part of the heat, and its temperature falls less.
        """
        supply, exhaust = (self.inlets[side] for side in SIDES)
        leading, following = SIDES
        change = efficiency * self.difference
        if change < 0 and supply.state.temperature + change < supply.state.dew_point:
            leading, following = following, leading
            change *= -supply.capacity / exhaust.capacity
        (first, first_flow), (second, second_flow) = self.inlets[leading], self.inlets[following]
        changed = replace(first, temperature=first.temperature + change)
        enthalpy = second.enthalpy - first_flow / second_flow * (changed.enthalpy - first.enthalpy)
        # The efficiency rests on the inlets' heat capacities, which differ a little from the means.
        coldest, warmest = sorted((first.temperature, second.temperature))
        reached = min(
            max(second.air.temperature(enthalpy, second.humidity_ratio), coldest), warmest
        )
        return {leading: Leaving(changed), following: Leaving(replace(second, temperature=reached))}

    def frost_limit(self) -> float | None:
        """The outdoor temperature below which water freezes on the plate, at these mass flows."""
        from scipy.optimize import brentq

        indoors, supply = self.inlets["exhaust"].state, self.inlets["supply"]
        freezing = min(ZERO_CELSIUS, indoors.dew_point)

        def margin(outdoors: float) -> float:
            fresh = supply._replace(state=AirState(outdoors, 0.0, supply.state.pressure))
            network = replace(self.network, inlets={**self.inlets, "supply": fresh})
            return float(network.solve().plate.min()) - freezing

        if freezing <= COLDEST or margin(COLDEST) >= 0:
            return None
        if margin(freezing) <= 0:
            return freezing
        return float(brentq(margin, COLDEST, freezing, xtol=0.01))


def _ua(network: Network) -> float:
    """Return UA = Σ 1 / (1/G_supply + 1/G_exhaust) over the cells' conductances G, in W/K."""
    return float((1 / (1 / network.films["supply"] + 1 / network.films["exhaust"])).sum())

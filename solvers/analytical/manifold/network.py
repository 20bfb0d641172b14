"""The discrete manifold model: a pressure balance round every pair of neighbouring branches.

It follows Bailey, J. Mech. Eng. Sci. 17 (1975) 338, with constant coefficients and with friction
in the branches, as in Babička Fialová's dissertation (Brno, 2022). Branches at one x share a
station. The unknowns are the branch flows and each station's driving pressure. Each couples only
to its neighbours, so a Newton step is one banded solve.
"""

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.analytical.manifold.flow import (
    ENTRY_HEADS,
    Distribution,
    ManifoldFlow,
    NoDistribution,
)

DISCHARGE_COEFFICIENT = 0.62  # of a sharp hole in the wall of a header
# The jet of a T's nozzle is lost against the opposite wall, and each side then starts from rest
# with 0.3 of its own velocity head lost: Idelchik's symmetrical, welded dividing tee.
NOZZLE_HEADS = 1.3

_TOLERANCE = 1e-10
_MOST_STEPS = 40
_PERTURBATION = 1e-7  # of the mean branch flow, for derivatives


def network(case: ManifoldFlow, *, entry_heads: float | None = None) -> Distribution:
    """Solve the network for the branch flows and the headers' pressures.

    Each branch loses its station's driving pressure, Δp = (K + f L / D_h) ρ v² / 2. Across a
    station a header's pressure rises by θ ρ (v₁² − v₂²) / 2, and between stations it follows
    Bernoulli's equation with friction. Units are SI. `entry_heads` is the part of K that a
    branch's two ends lose together.
    """
    if entry_heads is None:
        still = case.manifold.layout == "combining"
        entry_heads = ENTRY_HEADS if still else DISCHARGE_COEFFICIENT**-2
    system = _Network(case, entry_heads)
    flows, driving = system.solve()
    taken = system.taken(flows)

    # Each header's pressures at the stations, above that at its own open end.
    profiles = [header.pressures(taken) for header in system.headers]
    across = sum(h.sign * p[0] for h, p in zip(system.headers, profiles, strict=True))
    drop = float(driving[0] - across)
    pressures = tuple(
        profile[system.station] + (drop if header.sign > 0 else 0.0)
        for header, profile in zip(system.headers, profiles, strict=True)
    )
    outside = case.outside(flows)
    if _jet_strikes_branches(case, drop):
        outside.append("a nozzle whose jet is weak beside the branches' loss")
    return Distribution(flows, pressures, drop, tuple(outside))


def _jet_strikes_branches(case: ManifoldFlow, drop: float) -> bool:
    """Whether a T's jet, which the model leaves out, could raise a branch's flow by 2 %."""
    speed = case.flow / case.manifold.inlet_section.area
    return case.manifold.layout == "T" and case.fluid.density * speed**2 / 2 > 0.04 * drop


def _error(branches: Floats, loops: Floats) -> float:
    """The residual norm. Loop residuals are summed, so it does not depend on their number."""
    return float(np.linalg.norm(np.concatenate([branches, np.cumsum(loops)])))


class _Header:
    """Segment j ends at station j, and the last one runs on beyond the last station.

    `taken` is the flow of all the branches before each segment.
    """

    def __init__(self, case: ManifoldFlow, side: int, stations: Floats) -> None:
        self.case, self.sign = case, -1.0 if case.collects(side) else 1.0
        self.open_end = case.manifold.open_end(side)
        self.nozzle = (stations == self.open_end) & (case.manifold.layout == "T")
        # A closed end stands at its station: nothing flows there, and a taper may have no area.
        ends = np.array([min(stations[0], self.open_end), max(stations[-1], self.open_end)])
        nodes = np.concatenate([ends[:1], stations, ends[1:]])
        self.lengths = np.diff(nodes)
        self.areas = case.header(side, nodes).area
        self.segments = case.header(side, (nodes[1:] + nodes[:-1]) / 2)
        self.through = np.where(np.append(nodes[:-2], stations[-1]) >= self.open_end, case.flow, 0)
        if self.nozzle.any():
            self.through[0] = 0.0

    def _changes(self, taken: Floats) -> tuple[Floats, Floats, Floats]:
        """The rise along each segment, the rise across each station, and each one's mean head."""
        case, flow = self.case, self.sign * (self.through - taken)
        momentum = case.fluid.density / 2 * flow**2
        along = momentum * (self.areas[:-1] ** -2 - self.areas[1:] ** -2)
        along -= self.lengths * self.segments.gradient(flow)
        # A reversed branch makes its junction one of the other kind.
        theta = np.where(flow[:-1] > flow[1:], case.dividing_momentum, case.combining_momentum)
        theta = np.where(self.nozzle, NOZZLE_HEADS, theta) / self.areas[1:-1] ** 2
        before, after = theta * momentum[:-1], theta * momentum[1:]
        return along, before - after, (before + after) / 2

    def rises(self, taken: Floats) -> Floats:
        """From the middle of each station to the middle of the next."""
        along, across, _ = self._changes(taken)
        return np.asarray(along[1:-1] + (across[:-1] + across[1:]) / 2)

    def pressures(self, taken: Floats) -> Floats:
        """At the stations, above the pressure at the open end."""
        along, across, head = self._changes(taken)
        profile = np.append(0.0, np.cumsum(self.rises(taken)))
        if self.nozzle.any():
            return np.asarray(profile - (profile + head)[self.nozzle])
        if self.open_end == 0:
            return np.asarray(profile + along[0] + across[0] / 2)
        return np.asarray(profile - profile[-1] - across[-1] / 2 - along[-1])


class _Network:
    def __init__(self, case: ManifoldFlow, entry_heads: float) -> None:
        self.case, self.entry_heads = case, entry_heads
        places = case.positions
        if case.manifold.layout == "T":
            middle = case.manifold.open_end()
            places = np.append(
                np.where(np.isclose(places, middle, 1e-9, 0), middle, places), middle
            )
        stations, station = np.unique(places, return_inverse=True)
        self.station, self.count = station[: len(case.positions)], len(stations)
        self.headers = [_Header(case, side, stations) for side in range(len(case.manifold.headers))]

    def solve(self) -> tuple[Floats, Floats]:
        """Newton's method. Where it fails, continuation raises the headers' terms in steps."""
        area = self.case.branches.area
        flows = self.case.flow * area / area.sum()
        state = flows, np.full(self.count, self._loss(flows).mean())
        reached, stride = 0.0, 1.0
        while reached < 1:
            weight = min(reached + stride, 1.0)
            if solution := self._newton(*state, weight):
                state, reached, stride = solution, weight, 2 * stride
            elif (stride := stride / 4) < 1e-5:
                raise NoDistribution(
                    "finds no steady solution, as the headers' pressure changes far exceed the "
                    "branches' loss"
                )
        return state

    def taken(self, flows: Floats) -> Floats:
        return np.append(0.0, np.cumsum(self._by_station(flows)))

    def _by_station(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.station, values, self.count), dtype=float)

    def _loss(self, flows: Floats) -> Floats:
        return self.case.branch_loss(flows, self.entry_heads)

    def _rises(self, taken: Floats) -> Floats:
        """The change in driving pressure from each station to the next."""
        return np.asarray(sum(header.sign * header.rises(taken) for header in self.headers))

    def _residuals(self, flows: Floats, driving: Floats, weight: float) -> tuple[Floats, Floats]:
        loops = np.diff(driving) - weight * self._rises(self.taken(flows))
        return self._loss(flows) - driving[self.station], loops

    def _newton(
        self, flows: Floats, driving: Floats, weight: float
    ) -> tuple[Floats, Floats] | None:
        residuals = self._residuals(flows, driving, weight)
        for _ in range(_MOST_STEPS):
            error = _error(*residuals)
            if error <= _TOLERANCE * np.linalg.norm(driving[self.station]):
                return flows, driving
            more_flow, more_driving = self._step(flows, *residuals, weight)
            for share in 0.5 ** np.arange(8):
                trial = flows + share * more_flow, driving + share * more_driving
                residuals = self._residuals(*trial, weight)
                if _error(*residuals) < error:
                    break
            else:
                return None
            flows, driving = trial
        return None

    def _step(
        self, flows: Floats, branches: Floats, loops: Floats, weight: float
    ) -> tuple[Floats, Floats]:
        """Solve for changes in the order: driving 0, taken 1, driving 1, … driving n - 1.

        Even rows conserve a station's flow and odd rows close a loop. Flows are scaled by the mean
        conductance, so that every unknown is a pressure.
        """
        delta, taken = _PERTURBATION * self.case.mean_flow, self.taken(flows)
        conductance = delta / (self._loss(flows + delta) - self._loss(flows))
        scale = float(np.median(conductance))
        bands, known = np.zeros((5, 2 * self.count - 1)), np.empty(2 * self.count - 1)
        bands[2, ::2] = -self._by_station(conductance) / scale
        bands[1, 1::2], bands[3, 1::2] = 1.0, -1.0
        known[::2] = -self._by_station(conductance * branches) / scale
        bands[1, 2::2], bands[3, :-1:2] = 1.0, -1.0
        known[1::2] = -loops

        # A loop depends on three adjacent segments, so three perturbations give all derivatives.
        rises, loop = self._rises(taken), np.arange(self.count - 1)
        for first in range(3):
            perturbed = taken.copy()
            perturbed[first::3] += delta
            slopes = weight * scale * (self._rises(perturbed) - rises) / delta
            offset = (first - loop) % 3
            segment = loop + offset
            free = (segment > 0) & (segment < self.count)
            bands[4 - 2 * offset[free], 2 * segment[free] - 1] = -slopes[free]

        from scipy.linalg import solve_banded  # slow to import, and not needed to check a case

        driving = solve_banded((2, 2), bands, known, check_finite=False)[::2]
        return conductance * (driving[self.station] - branches), driving

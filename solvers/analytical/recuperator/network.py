"""Two streams of humid air through a plate's cells, dry or condensing.

In each cell a share of the air comes to the plate's temperature, and to saturation there if it
holds more water than that, and the rest passes by. That is heat and mass transfer at a Lewis number
of one. The unknowns are the plate's temperatures, at which its heat balances. Water drains as a
liquid from the cell in which it forms, so below 0 °C the answer is that before any ice has grown.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.errors import RunError
from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.solvers.analytical.recuperator.cells import Cells
from hxflow.solvers.properties.humid_air import AirState, water_enthalpy

_MOST_STEPS = 300
_TOLERANCE = 1e-11  # of the heat that the inlets' difference could drive
_DAMPING = 0.1
_DEW_POINT_OFFSET, _NEAR = 0.1, 0.5  # K


class AirFlow(NamedTuple):
    state: AirState
    dry_flow: float  # kg/s of dry air

    @property
    def mass_flow(self) -> float:
        return self.dry_flow * (1 + self.state.humidity_ratio)

    @property
    def volume_flow(self) -> float:
        return self.mass_flow / self.state.density

    @property
    def capacity(self) -> float:
        return self.dry_flow * self.state.heat_capacity


class Leaving(NamedTuple):
    """A stream's mixed outlet, and its condensate with its enthalpy. Fog counts as condensate."""

    state: AirState
    condensate: float = 0.0
    condensate_enthalpy: float = 0.0  # W


class Solved(NamedTuple):
    outlets: dict[Side, Leaving]
    plate: Floats  # temperatures, by cell
    wet: Flags


@dataclass(frozen=True, eq=False)
class Network:
    """`films` are each cell's conductances between a stream and the plate, in W/K.

    `sheets` is the conductivity times the thickness of all the foils together.
    """

    cells: Cells
    inlets: Mapping[Side, AirFlow]
    films: Mapping[Side, Floats]
    sheets: float = 0.0

    def dry_effectiveness(self) -> float:
        """With constant heat capacities and no condensation, which takes one linear solve."""
        supply, exhaust = (self._stream(side).response() for side in SIDES)
        plate = np.linalg.solve(supply + exhaust + self._conduction, exhaust.sum(axis=1))
        least = min(inlet.capacity for inlet in self.inlets.values())
        return float((supply @ plate).sum() / least)

    def solve(self) -> Solved:
        """Solve the plate's heat balance by Newton's method, starting from the dry solution."""
        streams = [self._stream(side) for side in SIDES]
        responses = [stream.response() for stream in streams]
        dry = responses[0] + responses[1] + self._conduction
        ends = [self.inlets[side].state.temperature for side in SIDES]
        plate = ends[0] + np.linalg.solve(dry, responses[1].sum(axis=1) * (ends[1] - ends[0]))
        scale = min(i.capacity for i in self.inlets.values()) * max(abs(ends[1] - ends[0]), 1.0)
        for _ in range(_MOST_STEPS):
            passed = [stream.passed(plate) for stream in streams]
            gain = passed[0].heat + passed[1].heat - self._conduction @ (plate - ends[0])
            if (error := np.abs(gain).sum()) < _TOLERANCE * scale:
                outlets = {s: streams[i].leaving(passed[i], plate) for i, s in enumerate(SIDES)}
                return Solved(outlets, plate, passed[0].water + passed[1].water > 0)
            latent = (s.latent(plate, p.water > 0) for s, p in zip(streams, passed, strict=True))
            slopes = sum(latent, dry)
            # Far from the solution the step is damped, so the wet boundary does not oscillate.
            damping = _DAMPING * min(error / scale, 1.0) * np.diag(np.diag(slopes))
            target = np.clip(plate + np.linalg.solve(slopes + damping, gain), min(ends), max(ends))
            # The Jacobian jumps at the dew point, so a step that would cross it stops there.
            edge = np.maximum(passed[0].dew_point, passed[1].dew_point) - _DEW_POINT_OFFSET
            crossing = ((plate - edge) * (target - edge) < 0) & (np.abs(plate - edge) > _NEAR)
            plate = np.where(crossing, edge, target)
        raise RunError(
            "The wet rating did not converge. Change a temperature or humidity a little."
        )

    @property
    def _conduction(self) -> Floats:
        return self.sheets * self.cells.conduction

    def _stream(self, side: Side) -> "_Stream":
        inlet, lanes = self.inlets[side], self.cells.lanes[side]
        units = self.films[side][lanes] * len(lanes) / inlet.capacity
        # ε = NTU / (1 + NTU / 2) gives the heat at the cell's mean air temperature.
        return _Stream(inlet, lanes, np.minimum(units / (1 + units / 2), 1.0))


class _Passed(NamedTuple):
    """What a stream leaves on each cell: W into the plate, and kg/s of water."""

    heat: Floats
    water: Floats
    dew_point: Floats  # of the air that comes to the cell


@dataclass(frozen=True, eq=False)
class _Stream:
    inlet: AirFlow
    lanes: Ints
    shares: Floats

    def passed(self, plate: Floats) -> _Passed:
        state, wall = self.inlet.state, plate[self.lanes]
        saturated = state.air.humidity_ratio(wall)
        lost, touching, given = np.zeros((3, *wall.shape))
        ratio = np.full(len(wall), state.humidity_ratio)
        for k, share in enumerate(self.shares.T):
            touching[:, k] = np.minimum(ratio, saturated[:, k])
            lost[:, k] = share * (ratio - touching[:, k])
            ratio = ratio - lost[:, k]
        at_wall = state.air.enthalpy(wall, touching)
        enthalpy = np.full(len(wall), state.enthalpy)
        for k, share in enumerate(self.shares.T):
            given[:, k] = share * (enthalpy - at_wall[:, k])
            enthalpy = enthalpy - given[:, k]
        heat, water, dew_point = np.zeros((3, len(plate)))
        dew_point[self.lanes] = state.air.dew_point(state.humidity_ratio - lost.cumsum(1) + lost)
        heat[self.lanes], water[self.lanes] = given - lost * water_enthalpy(wall), lost
        flow = self.inlet.dry_flow / len(wall)
        return _Passed(flow * heat, flow * water, dew_point)

    def leaving(self, passed: _Passed, plate: Floats) -> Leaving:
        state, flow = self.inlet
        drained, drained_heat = float(passed.water.sum()), passed.water @ water_enthalpy(plate)
        ratio = state.humidity_ratio - drained / flow
        enthalpy = float(state.enthalpy - (passed.heat.sum() + drained_heat) / flow)
        temperature = state.air.temperature(enthalpy, ratio)
        gas = AirState(
            temperature, min(ratio, state.air.humidity_ratio(temperature)), state.pressure
        )
        if gas.humidity_ratio == state.humidity_ratio:
            return Leaving(gas)
        water = flow * (state.humidity_ratio - gas.humidity_ratio)
        return Leaving(gas, water, float(drained_heat + flow * (enthalpy - gas.enthalpy)))

    def response(self) -> Floats:
        """Return the Jacobian of each cell's sensible heat loss to the plate temperatures."""
        return self.inlet.capacity * self._uptake(self.shares)

    def latent(self, plate: Floats, wet: Flags) -> Floats | float:
        """Return the Jacobian of the latent heat, with h_lv = 2501 - 2.33 t in kJ/kg (t in °C)."""
        if not wet.any():
            return 0.0
        air = self.inlet.state.air
        slope = (air.humidity_ratio(plate + 1e-4) - air.humidity_ratio(plate)) / 1e-4
        heat = 2.501e6 - 2330.0 * (plate - 273.15)
        return self.inlet.dry_flow * self._uptake(self.shares * wet[self.lanes]) * (slope * heat)

    def _uptake(self, shares: Floats) -> Floats:
        count, length = self.lanes.shape
        carried, taken = np.zeros((count, length)), np.zeros((count, length, length))
        for k, own in enumerate(np.eye(length)):
            taken[:, k] = shares[:, k, None] * (own - carried)
            carried += taken[:, k]
        matrix = np.zeros((self.lanes.size, self.lanes.size))
        matrix[self.lanes[:, :, None], self.lanes[:, None, :]] = taken / count
        return matrix

"""The heat that the walls take and the ends pass, and the decay that keeps a temperature level.

Between walls at one temperature, the difference from them shrinks by one factor in each period.
That factor is not known beforehand. It is set so that as much heat enters as the walls take.
"""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.les.columns import between
from hxflow.solvers.les.flow import Flow
from hxflow.solvers.les.state import VELOCITIES
from hxflow.solvers.les.stencil import UPWINDING
from hxflow.solvers.les.storage import GHOST_CELLS, GHOST_SLICES, Singles, inside, padded

_RESTORING = 0.3  # the rate at which the mean temperature is led back to 1


class Heat(NamedTuple):
    """Of each temperature, over the fluid's heat capacity."""

    to_walls: Floats
    convected: Floats  # in, through the upstream end
    conducted: Floats
    decay: Floats
    mean: Floats  # by volume
    conductance: Floats  # `to_walls` over the log-mean difference between bulk and walls


class HeatMonitor:
    def __init__(self, flow: Flow) -> None:
        self.flow, columns = flow, flow.columns
        dx, dy = columns.spacing
        self._volumes, self._volume = columns.volumes.astype(np.float32), columns.volumes.sum()
        thickness, s = np.diff(columns.levels), columns.middles
        self._walls = []
        for heights, distance in ((columns.floor, s[0]), (columns.floor + columns.gap, 1 - s[-1])):
            area = 1 + np.square(columns.slopes(heights)).sum(axis=0)
            self._walls.append(dx * dy * area / (columns.cell_gap * distance))
        self._sides = [
            (j, 2 * dx / dy * between(columns.gap[j], 0) * thickness[:, None])
            for j, side in zip((0, -1), columns.sides, strict=True)
            if side == "heated"
        ]
        self._end = dy / dx * between(columns.gap[:, :1], 0) * thickness
        floor, gap = (
            columns.slopes(heights)[0][:, [0, -1]].mean(axis=1, keepdims=True)
            for heights in (columns.floor, columns.gap)
        )
        centres = np.concatenate([[0], s, [1]])
        self._skew = dy * (floor + gap * s) * thickness / (centres[2:] - centres[:-2])

    def read(self) -> Heat:
        flow, state = self.flow, self.flow.state
        fields, diffusivity = flow.carried[VELOCITIES:], state.diffusivity[VELOCITIES:]
        to_walls = _weighted(fields[:, :, 0], self._walls[0])
        to_walls += _weighted(fields[:, :, -1], self._walls[1])
        for j, conductance in self._sides:
            to_walls += _weighted(fields[:, j], conductance)
        to_walls *= diffusivity

        rows = padded(flow.grid.shape, state.carried[0, VELOCITIES:])[:, GHOST_SLICES:-GHOST_SLICES]
        before, low, high, after = (rows[..., GHOST_CELLS + i].astype(float) for i in range(-2, 2))
        flux = inside(flow.grid.shape, state.flux[0])[..., 0] * np.prod(flow.columns.spacing)
        convected = _weighted(7 * (low + high) - before - after, flux / 12)
        convected += _weighted(after - before - 3 * (high - low), UPWINDING * np.abs(flux) / 12)
        on_end = np.pad((low + high) / 2, ((0, 0), (0, 0), (1, 1)))
        conducted = _weighted(low - high, self._end)
        conducted += _weighted(on_end[..., 2:] - on_end[..., :-2], self._skew)

        decay = state.decay[VELOCITIES:].copy()
        exponent = np.maximum(-np.log(decay), 1e-12)
        difference = convected / flux.sum() * -np.expm1(-exponent) / exponent
        mean = np.einsum("fjki,jki->fj", fields, self._volumes).sum(1, float) / self._volume
        return Heat(
            to_walls, convected, diffusivity * conducted, decay, mean, to_walls / difference
        )

    def hold_level(self, heat: Heat, interval: float) -> None:
        """Set the decay for the next stretch of time."""
        if self.flow.medium.rising:
            return
        lacking = (1 - heat.mean) * self._volume * min(_RESTORING, 0.3 / interval)
        needed = heat.to_walls + np.clip(lacking, -0.5 * heat.to_walls, heat.to_walls)
        leaving = np.maximum(heat.decay * (heat.convected + heat.conducted), 1e-30)
        wanted = leaving / (leaving + np.maximum(needed, 0))
        self.flow.state.decay[VELOCITIES:] = np.clip(wanted, 0.8 * heat.decay, 1.25 * heat.decay)


def _weighted(fields: Floats | Singles, weights: Floats) -> Floats:
    sums: Floats = np.einsum("fab,ab->f", fields, weights)
    return sums

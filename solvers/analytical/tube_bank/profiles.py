"""Flow distributions on any grid of equal zones, converted to the matrix model's nodes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.analytical.tube_bank.matrix import Circuit


class Face(NamedTuple):
    """Equal zones of the bundle's face, by column and strip. Flows are by mass, to any scale."""

    flows: Floats
    temperatures: Floats | None = None


def resampled(values: Floats, shape: Sequence[int]) -> Floats:
    """Remap zone means conservatively onto another number of equal zones along each axis."""
    for axis, count in enumerate(shape):
        own = np.moveaxis(values, axis, 0)
        if len(own) != count:
            edges = np.linspace(0, len(own), count + 1)
            zone = np.minimum(edges.astype(int), len(own) - 1)
            sums = own.cumsum(axis=0)[zone] - (zone + 1 - edges)[:, None] * own[zone]
            own = np.maximum(np.diff(sums, axis=0), 0.0) * count / len(own)
        values = np.moveaxis(own, 0, axis)
    return values


def face_profile(face: Face, circuit: Circuit) -> tuple[Floats, Floats]:
    """A `Profile`'s outside flows and temperatures. Zones mix as T = Σ ṁ T / Σ ṁ."""
    shape = circuit.columns, circuit.strips
    flows = resampled(face.flows / face.flows.mean(), shape)
    flows = np.where(flows > 1e-9, flows, 0.0)
    if face.temperatures is None:
        return flows, np.zeros(shape)
    heat = resampled(face.flows / face.flows.mean() * face.temperatures, shape)
    mixed = np.divide(heat, flows, out=resampled(face.temperatures, shape).copy(), where=flows > 0)
    return flows, mixed - np.average(mixed, weights=flows)


def tube_profile(passes: Mapping[int, Floats], circuit: Circuit) -> Floats:
    """A `Profile`'s inside flows. After a mixing chamber, a pass that is not given is even."""
    ratios = np.ones(circuit.shape[:3])
    for number, flows in passes.items():
        repeated = flows.repeat(circuit.columns // len(flows), axis=0)
        ratios[:, number] = repeated / flows.mean()
    return ratios if circuit.mixes else circuit.through_bends(ratios[:, 0])

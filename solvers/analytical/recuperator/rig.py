"""The reduction of a test rig's readings, and curves through its points. Units are SI."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.solvers.analytical.recuperator.network import AirFlow, Leaving
from hxflow.solvers.analytical.recuperator.performance import heat_gain, sensible_gain
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.solvers.properties.humid_air import AirState, water_enthalpy

_LEAST_SPAN = 1.1  # the ratio of the flows that a slope needs
_DRY_BELOW = 0.05  # the latent heat over the duty, up to which a test counts as dry
_LATENT_HEAT = 2.5e6  # J/kg


def outlet_without_humidity(inlet: AirState, temperature: float) -> AirState:
    """Return an outlet whose humidity was not read: it keeps its water, up to saturation."""
    ratio = min(inlet.humidity_ratio, inlet.air.humidity_ratio(temperature))
    return AirState(temperature, ratio, inlet.pressure)


def with_condensate(inlet: AirFlow, outlet: AirState, coldest: float) -> Leaving:
    """Return the outlet with its condensate, m_w = m_dry (x_in - x_out) in kg/s.

    The plate is never colder than the `coldest` inlet. If that is above the dew point, a loss of
    water is measurement error.
    """
    lost = inlet.state.humidity_ratio - outlet.humidity_ratio
    if inlet.state.dew_point <= coldest or lost <= 0:
        return Leaving(outlet)
    water = inlet.dry_flow * lost
    return Leaving(outlet, water, water * water_enthalpy(outlet.temperature))


def heat_balance(inlets: Mapping[Side, AirFlow], outlets: Mapping[Side, Leaving]) -> float | None:
    """Return the heat that the exhaust air gives over the heat that the supply air takes.

    A dry test uses the temperatures alone, since its humidity sensors would only add noise.
    """
    gain = heat_gain if any(outlet.condensate for outlet in outlets.values()) else sensible_gain
    taken, given = (gain(inlets[side], outlets[side]) for side in SIDES)
    return -given / taken if taken else None


def is_dry(condensate_flow: float, duty: float) -> bool:
    return condensate_flow * _LATENT_HEAT <= _DRY_BELOW * duty


class Sample(NamedTuple):
    inlets: Mapping[Side, AirFlow]
    flow: float  # m³/s at the inlet
    value: float
    balanced: bool


@dataclass(frozen=True)
class Curve:
    """`level` + `slope` ln v, or for a power law `level` v^`slope`, with v = flow / `reference`."""

    samples: Sequence[Sample]
    reference: float
    level: float
    slope: float
    power_law: bool

    def at(self, flow: Floats | float) -> Floats:
        change = self.slope * np.log(flow / self.reference)
        return np.asarray(self.level * np.exp(change) if self.power_law else self.level + change)

    @property
    def span(self) -> tuple[float, float]:
        flows = [sample.flow for sample in self.samples]
        return min(flows), max(flows)

    @property
    def worst(self) -> float:
        """The greatest residual: relative for a power law, and otherwise absolute."""
        return max(
            abs(float(self.at(s.flow)) - s.value) / (s.value if self.power_law else 1)
            for s in self.samples
        )


def fit_curve(samples: Sequence[Sample], reference: float, *, power_law: bool) -> Curve | None:
    """Return the least-squares curve in ln v, or None if the flows differ too little."""
    logs = np.log([sample.flow / reference for sample in samples])
    if not samples or np.ptp(logs) < math.log(_LEAST_SPAN):
        return None
    values = np.array([sample.value for sample in samples])
    slope, intercept = np.polyfit(logs, np.log(values) if power_law else values, 1).tolist()
    level = math.exp(intercept) if power_law else intercept
    return Curve(samples, reference, level, slope, power_law)


def calibrated(exchanger: Recuperator, efficiency: Curve) -> tuple[Recuperator, float]:
    """Return the exchanger with the UA that the curve implies, and the flow where it was read.

    The UA is that of the nearest test's air and flow ratio, at the exchanger's mean mass flow.
    """
    inlets = exchanger.inlets
    wanted = inlets["supply"].volume_flow
    tested = min(efficiency.samples, key=lambda s: abs(math.log(s.flow / wanted))).inlets
    scale = math.sqrt(math.prod(inlets[side].dry_flow / tested[side].dry_flow for side in SIDES))
    tested = {side: own._replace(dry_flow=scale * own.dry_flow) for side, own in tested.items()}
    flow = tested["supply"].volume_flow
    on_rig = replace(exchanger, inlets=tested).with_dry_efficiency(float(efficiency.at(flow)))
    return replace(on_rig, inlets=inlets), flow

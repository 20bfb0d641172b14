"""The lines, the valve and the trap of a steam heater. Units are SI, but Kv is in m³/h."""

from typing import NamedTuple

import fluids

from hxflow.geometry.lengths import mm
from hxflow.solvers.analytical.steam_heater.pipe_wall import Pipe
from hxflow.solvers.properties.fluids import ATMOSPHERE, ZERO_CELSIUS
from hxflow.solvers.properties.saturation import Saturation

# Globe valves with full trim, by DN. From DN 100 on they follow the usual series of 1.6.
KVS = {15: 4, 20: 6.3, 25: 10, 32: 16, 40: 25, 50: 36, 65: 63, 80: 100} | {
    **{100: 160, 125: 250, 150: 400, 200: 630, 250: 1000, 300: 1600}
}
CHOKING = 0.7  # x_T of a globe valve

_INCHES = {15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2, 65: 2.5, 80: 3} | {
    size: size / 25 for size in (100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600)
}
_GAS_CONSTANT = 8314.462618  # J/(kmol K)
_STEAM, _AIR = (18.015, 1.3), (28.96, 1.4)  # molar mass and isentropic exponent


class Line(NamedTuple):
    """`size` is the DN of a line that was sized automatically."""

    pipe: Pipe
    size: int | None = None

    def velocity(self, volume_flow: float) -> float:
        return volume_flow / self.pipe.flow_area

    def __str__(self) -> str:
        pipe = self.pipe
        return f"DN {self.size}" if self.size else f"{1e3 * pipe.diameter:g} × {mm(pipe.thickness)}"


def line_for(volume_flow: float, fastest: float) -> Line:
    """Return the smallest schedule 40 pipe that keeps to a velocity, or else the largest."""
    for size, inches in _INCHES.items():
        _, _, diameter, thickness = fluids.nearest_pipe(NPS=inches, schedule="40")
        line = Line(Pipe(diameter, thickness), size)
        if line.velocity(volume_flow) <= fastest:
            break
    return line


def steam_kv(mass_flow: float, supply: Saturation, outlet_pressure: float) -> float:
    """Return Kv for dry saturated steam through a valve without reducers (IEC 60534-2-1).

    W = 3.16 Kv Y √(x p ρ), with W in kg/h, the inlet's p in kPa and ρ in kg/m³, x = Δp / p up to
    choking, and Y = 1 - x / (3 x_T γ / 1.4).
    """
    vapour = supply.vapour.saturated
    state = (supply.temperature, supply.pressure, vapour.density)
    return _kv(_STEAM, mass_flow, *state, outlet_pressure)


def vent_kv(volume_flow: float, temperature: float, pressure_drop: float) -> float:
    """Return Kv for venting air to the atmosphere. The flow is at atmospheric pressure."""
    per_pascal = _AIR[0] / (_GAS_CONSTANT * temperature)
    flow, inlet = volume_flow * per_pascal * ATMOSPHERE, ATMOSPHERE + pressure_drop
    return _kv(_AIR, flow, temperature, inlet, per_pascal * inlet, ATMOSPHERE)


def is_choked(inlet_pressure: float, outlet_pressure: float) -> bool:
    """Whether Δp / p ≥ x_T γ / 1.4 (IEC 60534-2-1)."""
    return 1 - outlet_pressure / inlet_pressure >= CHOKING * _STEAM[1] / 1.4


def valve_size(kv: float) -> int | None:
    """The DN of the next larger Kvs, if there is one."""
    return next((size for size, kvs in KVS.items() if kvs >= kv), None)


def flash_share(before: Saturation, after: Saturation) -> float:
    """Return the fraction of saturated condensate that flashes: (h_l,1 - h_l,2) / h_lv,2."""
    heat = [state.liquid.enthalpy(state.liquid.temperature) for state in (before, after)]
    return max(heat[0] - heat[1], 0.0) / after.latent_heat


def stall_load(steam: Saturation, back: Saturation, air_inlet: float) -> float:
    """Return the fraction of full duty below which pressure no longer drains the throttled coil.

    At a constant air flow it is (T_back - T_air,in) / (T_steam - T_air,in), with the saturation
    temperatures at the back pressure and at full load.
    """
    share = (back.temperature - air_inlet) / (steam.temperature - air_inlet)
    return min(max(share, 0.0), 1.0)


def _kv(
    gas: tuple[float, float],
    mass_flow: float,
    temperature: float,
    pressure: float,
    density: float,
    outlet_pressure: float,
) -> float:
    molar_mass, exponent = gas
    compressibility = pressure * molar_mass / (density * _GAS_CONSTANT * temperature)
    normal_flow = mass_flow * _GAS_CONSTANT * ZERO_CELSIUS / (ATMOSPHERE * molar_mass)
    state = (temperature, molar_mass, 1.5e-5, exponent, compressibility, pressure, outlet_pressure)
    return float(fluids.size_control_valve_g(*state, normal_flow, xT=CHOKING))

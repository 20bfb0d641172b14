"""The steam plant round a coil: its lines, valve, trap, vent and pressure walls. Units are SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hxflow.geometry.coil.dimensions import Coil
from hxflow.solvers.analytical.steam_heater import lines as steam_lines
from hxflow.solvers.analytical.steam_heater import pipe_wall
from hxflow.solvers.analytical.steam_heater.coil import Heating
from hxflow.solvers.analytical.steam_heater.lines import Line, line_for
from hxflow.solvers.analytical.steam_heater.pipe_wall import Growth, Metal, Pipe
from hxflow.solvers.properties.fluids import ATMOSPHERE, ZERO_CELSIUS
from hxflow.solvers.properties.saturation import Saturation

# In m/s: the velocity that a line is sized for, and the limit for a given line.
SPEEDS = {"steam_line": (30.0, 50.0), "drain_line": (1.0, 3.0), "return_line": (20.0, 25.0)}
VENT_DROP = 1e4  # Pa

_STEEL_HEAT = 3.8e6  # J/(m³ K), which is more than copper's or aluminium's
_ROOM = ZERO_CELSIUS + 20


class Wall(NamedTuple):
    pipe: Pipe
    length: float
    required: float
    growth: Growth


@dataclass(frozen=True)
class WallDesign:
    """The design conditions of the walls. `headers` holds each one's pipe and length."""

    metal: Metal
    pressure: float  # absolute
    temperature: float
    assembly_temperature: float
    allowance: float
    weld_factor: float
    headers: Mapping[str, tuple[Pipe, float]]


@dataclass(frozen=True)
class Plant:
    """`supply` is the steam before the valve, and `back` the state after the trap.

    `flow` is the running load of steam in kg/s. A line that is None is sized.
    """

    coil: Coil
    heating: Heating
    flow: float
    supply: Saturation
    back: Saturation
    trap_factor: float
    warm_up_time: float
    steam_line: Pipe | None = None
    condensate_line: Pipe | None = None
    wall_design: WallDesign | None = None

    @property
    def steam(self) -> Saturation:
        return self.heating.steam

    @cached_property
    def kv(self) -> float:
        return steam_lines.steam_kv(self.flow, self.supply, self.steam.pressure)

    @property
    def valve_size(self) -> int | None:
        return steam_lines.valve_size(self.kv)

    @property
    def flash(self) -> float:
        return steam_lines.flash_share(self.steam, self.back)

    @property
    def volume_flows(self) -> dict[str, float]:
        """In m³/s, by line: before the coil, before the trap, and with flash steam after it."""
        liquid, flash = self.steam.liquid.saturated, self.back.vapour.saturated
        return {
            "steam_line": self.flow / self.steam.vapour.saturated.density,
            "drain_line": self.flow / liquid.density,
            "return_line": self.flow
            * (self.flash / flash.density + (1 - self.flash) / liquid.density),
        }

    @cached_property
    def lines(self) -> dict[str, Line]:
        given = dict.fromkeys(SPEEDS, self.condensate_line) | {"steam_line": self.steam_line}
        return {name: Line(pipe) if pipe else self.advised(name) for name, pipe in given.items()}

    def advised(self, line: str) -> Line:
        """The line after the trap is no narrower than that before it."""
        names = ("drain_line", line) if line == "return_line" else (line,)
        lines = (line_for(self.volume_flows[name], SPEEDS[name][0]) for name in names)
        return max(lines, key=lambda each: each.pipe.bore)

    def velocity(self, line: str) -> float:
        return self.lines[line].velocity(self.volume_flows[line])

    @property
    def stall_load(self) -> float:
        """As a share of the duty with the valve wide open."""
        return steam_lines.stall_load(self.steam, self.back, self.heating.temperature)

    @property
    def warm_up_condensate(self) -> float:
        """m = V ρ c (T_steam - T_cold) / h_lv in kg, from 20 °C or the colder inlet air."""
        cold = min(_ROOM, self.heating.temperature)
        metal = self.coil.metal_volume
        metal += sum(pipe.wall_area * length for pipe, length in self._headers.values())
        return metal * _STEEL_HEAT * max(self.steam.temperature - cold, 0) / self.steam.latent_heat

    @property
    def trap_load(self) -> float:
        """The greater of the running load times `trap_factor` and the start-up load, in kg/s."""
        starting = self.flow + self.warm_up_condensate / self.warm_up_time
        return max(self.trap_factor * self.flow, starting)

    @property
    def steam_space(self) -> float:
        coil = self.coil
        tubes = coil.all_tubes * math.pi * coil.bore**2 / 4 * coil.length
        return tubes + sum(pipe.flow_area * length for pipe, length in self._headers.values())

    @property
    def vent_flow(self) -> float:
        return self.steam_space / self.warm_up_time

    @property
    def vent_kv(self) -> float:
        return steam_lines.vent_kv(self.vent_flow, _ROOM, VENT_DROP)

    @cached_property
    def walls(self) -> dict[str, Wall]:
        if (given := self.wall_design) is None:
            return {}
        coil, walls = self.coil, {}
        over = max(given.pressure - ATMOSPHERE, 0.0)
        warming = self.steam.temperature - given.assembly_temperature
        parts = {"tubes": (Pipe(coil.diameter, coil.thickness), coil.length), **self._headers}
        for name, (pipe, length) in parts.items():
            required = pipe_wall.required_thickness(
                pipe, given.metal, over, given.allowance, given.weld_factor
            )
            walls[name] = Wall(
                pipe, length, required, pipe_wall.growth(pipe, given.metal, length, warming)
            )
        return walls

    @property
    def _headers(self) -> Mapping[str, tuple[Pipe, float]]:
        return self.wall_design.headers if self.wall_design else {}


def annual_energy_cost(power: float, hours: float, price: float) -> float:
    """Return 3600 t P c, for t hours a year at a power P in W and a price c per joule."""
    return 3600 * hours * (power * price)

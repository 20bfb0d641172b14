"""What surrounds the coil: its lines, valve, trap and vent, and the walls that hold the steam."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hxflow.errors import InputError
from hxflow.postproc.results.quantities import listed, show
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.steam_heater import lines as steam_lines
from hxflow.solvers.analytical.steam_heater import pipe_wall
from hxflow.solvers.analytical.steam_heater.lines import Line, line_for
from hxflow.solvers.analytical.steam_heater.pipe_wall import Growth, Metal, Pipe
from hxflow.solvers.properties.fluids import ATMOSPHERE, ZERO_CELSIUS, celsius
from hxflow.solvers.properties.saturation import Saturation, condensable
from hxflow.workflow.case.materials import CONDUCTIVITIES
from hxflow.workflow.kinds.steam_heater.rating import Design
from hxflow.workflow.kinds.steam_heater.schema import Strength

PRELIMINARY = "preliminary, no code approval"
# In m/s: what a line is chosen for, and the most that a given one should carry.
SPEEDS = {"steam_line": (30.0, 50.0), "drain_line": (1.0, 3.0), "return_line": (20.0, 25.0)}
VENT_DROP = 1e4  # Pa

_VALVE_SHARE = 0.2  # of the supply pressure
_STEEL_HEAT = 3.8e6  # J/(m³ K), which is more than copper's or aluminium's
_ROOM = ZERO_CELSIUS + 20
_METAL_KEYS = ("tensile_strength", "proof_strength", "expansion", "modulus")


class Wall(NamedTuple):
    pipe: Pipe
    length: float
    required: float
    growth: Growth


@dataclass(frozen=True)
class Plant:
    design: Design

    @property
    def steam(self) -> Saturation:
        return self.design.heating.steam

    @cached_property
    def supply(self) -> Saturation:
        given, inside = self.design.case.piping, self.steam.pressure
        drop = given.valve_pressure_drop or inside * _VALVE_SHARE / (1 - _VALVE_SHARE)
        key = "piping.supply_pressure" if given.supply_pressure else "piping.valve_pressure_drop"
        pressure = given.supply_pressure or inside + drop
        if pressure < 1.001 * inside:
            raise InputError(
                f"The valve needs a supply above the coil's {show('pressure', inside)} absolute.",
                key=key,
            )
        return condensable("water").at_pressure(pressure, key=key)

    @cached_property
    def back(self) -> Saturation:
        pressure = self.design.case.piping.back_pressure
        return condensable("water").at_pressure(pressure, key="piping.back_pressure")

    @property
    def flow(self) -> float:
        return self.design.case.piping.flow or self.design.load.steam_flow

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
        """By line: to the coil, to the trap, and after it."""
        liquid, flash = self.steam.liquid.saturated, self.back.vapour.saturated
        return {
            "steam_line": self.flow / self.steam.vapour.saturated.density,
            "drain_line": self.flow / liquid.density,
            "return_line": self.flow
            * (self.flash / flash.density + (1 - self.flash) / liquid.density),
        }

    @cached_property
    def lines(self) -> dict[str, Line]:
        piping = self.design.case.piping
        given = dict.fromkeys(SPEEDS, piping.condensate_line) | {"steam_line": piping.steam_line}
        return {name: Line(s.pipe) if s else self.advised(name) for name, s in given.items()}

    def advised(self, line: str) -> Line:
        """The line after the trap is no narrower than that before it."""
        names = ("drain_line", line) if line == "return_line" else (line,)
        lines = (line_for(self.volume_flows[name], SPEEDS[name][0]) for name in names)
        return max(lines, key=lambda found: found.pipe.bore)

    def velocity(self, line: str) -> float:
        return self.lines[line].velocity(self.volume_flows[line])

    @property
    def stall_load(self) -> float:
        """As a share of the duty with the valve wide open."""
        return steam_lines.stall_load(self.steam, self.back, self.design.heating.temperature)

    @property
    def warm_up_condensate(self) -> float:
        """From a cold start: from 20 °C, or from the air's inlet if that is colder."""
        cold = min(_ROOM, self.design.heating.temperature)
        metal = self.design.coil.metal_volume
        metal += sum(pipe.wall_area * length for pipe, length in self._headers.values())
        return metal * _STEEL_HEAT * max(self.steam.temperature - cold, 0) / self.steam.latent_heat

    @property
    def trap_load(self) -> float:
        """With its factor on the running load, or with the warm-up's on top of that load."""
        piping = self.design.case.piping
        starting = self.flow + self.warm_up_condensate / piping.warm_up_time
        return max(piping.trap_factor * self.flow, starting)

    @property
    def steam_space(self) -> float:
        coil = self.design.coil
        tubes = coil.all_tubes * math.pi * coil.bore**2 / 4 * coil.length
        return tubes + sum(pipe.flow_area * length for pipe, length in self._headers.values())

    @property
    def vent_flow(self) -> float:
        return self.steam_space / self.design.case.piping.warm_up_time

    @property
    def vent_kv(self) -> float:
        return steam_lines.vent_kv(self.vent_flow, _ROOM, VENT_DROP)

    @cached_property
    def metal(self) -> Metal:
        given = self.design.case.strength
        assert given
        if all(values := [getattr(given, key) for key in _METAL_KEYS]):
            return Metal(*values)
        missing = listed([key for key in _METAL_KEYS if not getattr(given, key)])
        if not math.isclose(
            self.design.coil.conductivity, CONDUCTIVITIES["carbon steel"], rel_tol=0.2
        ):
            raise InputError(
                f"The tubes are not of carbon steel, so give their {missing}.", key="strength"
            )
        proof = given.proof_strength or pipe_wall.p235gh_proof(self.design_temperature)
        if proof is None:
            raise InputError(
                f"The data of P235GH end below {celsius(self.design_temperature)}. Give the "
                "proof_strength there.",
                key="strength",
            )
        tensile = given.tensile_strength or pipe_wall.P235GH_TENSILE
        return Metal(tensile, proof, given.expansion or 12.5e-6, given.modulus or 210e9)

    @property
    def design_temperature(self) -> float:
        given = self.design.case.strength
        return (given and given.design_temperature) or self.supply.temperature

    @cached_property
    def walls(self) -> dict[str, Wall]:
        if (given := self.design.case.strength) is None:
            return {}
        self._check_design_state(given)
        coil, found = self.design.coil, {}
        over = max(given.design_pressure - ATMOSPHERE, 0.0)
        warming = self.steam.temperature - given.assembly_temperature
        parts = {"tubes": (Pipe(coil.diameter, coil.thickness), coil.length)} | self._headers
        for name, (pipe, length) in parts.items():
            required = pipe_wall.required_thickness(
                pipe, self.metal, over, given.allowance, given.weld_factor
            )
            found[name] = Wall(
                pipe, length, required, pipe_wall.growth(pipe, self.metal, length, warming)
            )
        return found

    def rows(self) -> Iterator[Row]:
        size = self.valve_size
        parts: dict[str, dict[str, float | None]] = {
            "valve": {
                "mass_flow": self.flow,
                "pressure_drop": self.supply.pressure - self.steam.pressure,
                "valve_kv": self.kv,
                "valve_kvs": steam_lines.KVS[size] if size else None,
            },
            **{
                name: {"diameter": line.pipe.bore, "velocity": self.velocity(name)}
                for name, line in self.lines.items()
            },
            "trap": {
                "mass_flow": self.trap_load,
                "pressure_drop": self.steam.pressure - self.back.pressure,
                "flash_share": self.flash,
                "stall_load": self.stall_load,
            },
            "vent": {"volume": self.steam_space, "volume_flow": self.vent_flow},
        }
        for part, values in parts.items():
            yield from rows_of("piping", part, values)
        for part, wall in self.walls.items():
            names = (
                "required_thickness",
                "thermal_growth",
                "restrained_stress",
                "restrained_force",
            )
            values = dict(zip(names, (wall.required, *wall.growth), strict=True))
            yield from rows_of("strength", part, values, [PRELIMINARY])

    @property
    def _headers(self) -> dict[str, tuple[Pipe, float]]:
        given = self.design.case.strength
        headers = {"distributor": given.distributor, "collector": given.collector} if given else {}
        return {name: (header.pipe, header.length) for name, header in headers.items() if header}

    def _check_design_state(self, given: Strength) -> None:
        if given.design_pressure < self.steam.pressure:
            raise InputError(
                f"It is below the steam's {show('pressure', self.steam.pressure)} absolute. Raise "
                "it. A gauge pressure is in barg.",
                key="strength.design_pressure",
            )
        if self.design_temperature < self.steam.temperature:
            raise InputError(
                f"It is below the steam's {celsius(self.steam.temperature)}. Raise it.",
                key="strength.design_temperature",
            )

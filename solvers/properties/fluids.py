"""Single-phase fluids, from CoolProp or as constants. Temperatures are in kelvin, pressures in Pa.

A `key` is that of the stream in the case file, such as `hot`.
"""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Protocol

from hxflow.errors import InputError
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluid_names import spelling
from hxflow.solvers.properties.property_table import PropertyTable, property_table

ATMOSPHERE = 101_325.0
ZERO_CELSIUS = 273.15

_SHORT_OF_LIMIT = 0.05  # K
_DENSEST_GAS = 50.0  # kg/m³: how a fluid given as constants is told from a liquid
# By CoolProp's names: solutions that boil before water does, and ready-mixed brines.
_VOLATILE = {r"MAM2?": "ammonia", r"MEA2?|IceEA": "ethanol", r"MMA2?|VMA": "methanol"}
_BRINES = re.compile(r"INCOMP::((AS|HY|TY|ZS)\d\d|NBS|FoodWater)")


class Fluid(Protocol):
    @property
    def name(self) -> str: ...

    def __hash__(self) -> int: ...

    def properties(self, temperature: float, pressure: float) -> Properties: ...

    def is_gas(self, temperature: float, pressure: float) -> bool: ...

    def check(self, temperature: float, pressure: float, *, key: str) -> None:
        """Reject a state in which the fluid is frozen, boiling or beyond its data."""

    def obstacle(self, start: float, end: float, pressure: float) -> "Obstacle | None":
        """The first phase change or end of its data between two temperatures, if there is one."""

    def cautions(self, warmest: float, pressure: float) -> list[str]:
        """A sentence for each change of phase that its data cannot rule out."""


@dataclass(frozen=True)
class Obstacle:
    """The end of a phase, or of its data. `cause` is a clause and `fix` a sentence."""

    temperature: float
    cause: str
    fix: str
    changes_phase: bool = True


@dataclass(frozen=True)
class ConstantFluid:
    constants: Properties
    name: str = "constant properties"

    def properties(self, temperature: float, pressure: float) -> Properties:
        return self.constants

    def is_gas(self, temperature: float, pressure: float) -> bool:
        return self.constants.density < _DENSEST_GAS

    def check(self, temperature: float, pressure: float, *, key: str) -> None:
        """Constants hold in every state."""

    def obstacle(self, start: float, end: float, pressure: float) -> Obstacle | None:
        return None

    def cautions(self, warmest: float, pressure: float) -> list[str]:
        return []


@dataclass(frozen=True)
class RealFluid:
    """One of CoolProp's fluids. `water` must be liquid and `steam` vapour; others may be either."""

    name: str
    table: PropertyTable

    def properties(self, temperature: float, pressure: float) -> Properties:
        try:
            return Properties(*self.table.at(temperature, pressure).tolist())
        except ValueError as error:
            raise InputError(
                f"CoolProp has no properties of {self.name} at {celsius(temperature)} and "
                f"{_bar(pressure)}: {str(error).strip().rstrip('.')}. "
                "Change the state, or give the properties as constants."
            ) from error

    def is_gas(self, temperature: float, pressure: float) -> bool:
        fluid = self.table.constants
        if fluid.critical_temperature is None or fluid.triple_pressure is None:
            return False
        if saturation := self.table.saturation(pressure):
            return temperature > saturation[1]
        return pressure <= fluid.triple_pressure or temperature > fluid.critical_temperature

    def check(self, temperature: float, pressure: float, *, key: str) -> None:
        highest = self.table.constants.highest_pressure
        if not 0 < pressure <= highest:
            raise InputError(
                f"The data of {self.name} cover absolute pressures up to {_bar(highest)}, "
                f"and {_bar(pressure)} was given.",
                key=f"{key}.pressure",
            )
        word, triple = spelling(self.name).word, self.table.constants.triple_pressure
        if word in ("water", "h2o") and triple and pressure <= triple:
            raise InputError(
                f"Water is never liquid below {_bar(triple)}, and {_bar(pressure)} was given. "
                "The pressure is absolute: check its unit.",
                key=f"{key}.pressure",
            )
        gas = word == "steam" or (
            word not in ("water", "h2o") and self.is_gas(temperature, pressure)
        )
        if limit := self._beyond(temperature, pressure, gas):
            other = "Raise" if temperature <= limit.temperature else "Lower"
            raise InputError(
                f"{limit.cause[0].upper()}{limit.cause[1:]}, and {celsius(temperature)} was given. "
                f"{other} the temperature. {limit.fix}",
                key=f"{key}.temperature",
            )
        try:
            self.properties(temperature, pressure)
        except InputError as error:
            error.key = f"{key}.temperature"
            raise

    def obstacle(self, start: float, end: float, pressure: float) -> Obstacle | None:
        return self._beyond(end, pressure, self.is_gas(start, pressure))

    def cautions(self, warmest: float, pressure: float) -> list[str]:
        fluid, sentences = self.table.constants, []
        if not fluid.has_freezing_point:
            sentences.append(
                f"The temperature at which {self.name} freezes or crystallises is not known."
            )
        if fluid.has_vapour_pressure:
            return sentences
        unknown = f"The boiling point of {self.name} is not known"
        if "[" not in fluid.name and not _BRINES.fullmatch(fluid.name):
            return [*sentences, f"{unknown}."]
        short = fluid.name.removeprefix("INCOMP::").partition("[")[0]
        lightest = next((n for code, n in _VOLATILE.items() if re.fullmatch(code, short)), "water")
        pure = named_fluid(lightest)
        if pure.is_gas(warmest, pressure):
            sentences.append(
                f"{unknown}. It may reach {celsius(warmest)} at {_bar(pressure)}, where pure "
                f"{lightest} would boil."
            )
        return sentences

    def _beyond(self, temperature: float, pressure: float, gas: bool) -> Obstacle | None:
        """The limit of the gas or of the liquid that this temperature lies beyond."""
        fluid = self.table.constants
        # What is dissolved raises water's boiling point a little, so water's is a safe bound.
        watery = "MITSW" in fluid.name or ("[" in fluid.name and pressure < ATMOSPHERE)
        boiler = named_fluid("water") if watery else self
        bubble, dew = boiler.table.saturation(pressure) or (math.inf, 0.0)
        if gas and temperature <= dew:
            cause = f"{self.name} condenses at {celsius(dew)} at {_bar(pressure)}"
            return Obstacle(dew, cause, "A lower pressure also keeps it a gas.")
        if not gas and temperature >= bubble:
            cause = f"{self.name} boils at {celsius(bubble)} at {_bar(pressure)}"
            return Obstacle(bubble, cause, boiler._pressure_against_boiling(temperature, pressure))
        if temperature <= fluid.lowest_temperature and fluid.freezes:
            cause = f"{self.name} freezes at {celsius(fluid.lowest_temperature)}"
            fix = "A stronger solution" if "[" in fluid.name else "Another fluid, such as a glycol,"
            return Obstacle(fluid.lowest_temperature, cause, f"{fix} can go colder.")
        lowest, highest = self.table.span(pressure)
        limit = min(max(temperature, lowest), highest)
        if limit != temperature:
            cause = f"the data of {self.name} end at {celsius(limit)}"
            fix = "Beyond that, give the properties as constants."
            return Obstacle(limit, cause, fix, changes_phase=False)
        return None

    def _pressure_against_boiling(self, temperature: float, pressure: float) -> str:
        while saturation := self.table.saturation(pressure):
            if saturation[0] > temperature:
                return f"An absolute pressure of {_bar(pressure)} or more also keeps it liquid."
            step = 10 ** (math.floor(math.log10(pressure)) - 1)
            pressure = (round(pressure / step) + 1) * step  # the next number of two digits
        return "No pressure keeps it liquid there."


def named_fluid(name: str, *, key: str | None = None) -> RealFluid:
    """A fluid by its name in any letter case. Here `key` is that of the name itself."""
    try:
        return _named(name.strip())
    except InputError as error:
        error.key = key
        raise


def reach(fluid: Fluid, start: float, end: float, pressure: float) -> float:
    """How far towards `end` the fluid can go, stopping just short of any obstacle."""
    if limit := fluid.obstacle(start, end, pressure):
        room = limit.temperature - start
        return limit.temperature - math.copysign(min(_SHORT_OF_LIMIT, abs(room)), room)
    return end


def check_reach(fluid: Fluid, inlet: float, reached: float, pressure: float, *, key: str) -> None:
    """Reject a stream that would leave its phase on the way from its inlet to `reached`."""
    if limit := fluid.obstacle(inlet, reached, pressure):
        raise InputError(
            f"The stream would go from {celsius(inlet)} to about {celsius(reached)}, but "
            f"{limit.cause}, and the model is for one phase. Raise its flow, or bring the "
            f"temperatures closer. {limit.fix}",
            key=f"{key}.temperature",
        )


def celsius(temperature: float) -> str:
    return f"{round(temperature - ZERO_CELSIUS, 1) + 0:g} degC"


def _bar(pressure: float) -> str:
    return f"{pressure / 1e5:.4g} bar"


@cache
def _named(name: str) -> RealFluid:
    return RealFluid(name, property_table(name))

"""A condensing fluid's isobars, tabulated once from CoolProp and kept in the user's cache folder.

An isobar has a line of vapour that starts at the dew point, and one of liquid that starts at the
bubble point. A state is a temperature, an enthalpy, and the logarithms of density, viscosity, heat
capacity and conductivity.
"""

import hashlib
import math
from contextlib import suppress
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.cache import cached_arrays
from hxflow.errors import InputError
from hxflow.solvers.properties.fluid_names import coolprop_name, spelling

FORMAT = 2
MOST_SUPERHEAT, MOST_SUBCOOLING = 160.0, 80.0  # K
STEPS = np.linspace(0.0, 1.0, 17)  # a line's states lie at the squares of these shares of its span

_ISOBARS = 64
_NEAREST_CRITICAL = 0.005  # of the critical temperature
_LEAST_DENSITY_RATIO = 1.4  # below it a blend's flash has found one phase twice


class SaturationTable(NamedTuple):
    """`lines` is by isobar, phase (vapour, liquid), state and property.

    A blend's `critical` temperature and pressure are estimates from its components'.
    """

    log_pressures: Floats
    lines: Floats
    critical: Floats


def saturation_table(name: str) -> SaturationTable:
    identity = repr((FORMAT, version("CoolProp"), spelling(name))).encode()
    stored = f"fluids/saturation-{hashlib.sha256(identity).hexdigest()[:20]}"
    return SaturationTable(**cached_arrays(stored, lambda: _build(name)._asdict()))


def _coolprop_name(name: str) -> str:
    canonical = coolprop_name(name)
    if canonical.startswith("INCOMP::"):
        raise InputError(f"CoolProp knows {name} only as a liquid. Name a fluid that condenses.")
    return canonical


class _Fluid:
    def __init__(self, name: str) -> None:
        import CoolProp.CoolProp as coolprop

        self.coolprop = coolprop
        self.state = coolprop.AbstractState("HEOS", name)
        names = self.state.fluid_names()
        self.parts = [coolprop.AbstractState("HEOS", part) for part in names]
        self.moles = np.array(self.state.get_mole_fractions() if len(names) > 1 else [1.0])
        self.critical = self.moles @ [(part.T_critical(), part.p_critical()) for part in self.parts]
        self.coldest = max(part.Tmin() for part in self.parts) + 0.1

    def isobar(self, bubble: float) -> tuple[float, Floats]:
        state, coolprop = self.state, self.coolprop
        state.unspecify_phase()
        state.update(coolprop.QT_INPUTS, 0, bubble)
        pressure, liquid = state.p(), [self._read()]
        state.update(coolprop.PQ_INPUTS, pressure, 1)
        vapour = [self._read()]
        if liquid[0][2] - vapour[0][2] < math.log(_LEAST_DENSITY_RATIO):
            raise ValueError("the phases are alike")
        for line, phase, span in (
            (vapour, coolprop.iphase_gas, MOST_SUPERHEAT),
            (liquid, coolprop.iphase_liquid, -min(MOST_SUBCOOLING, bubble - self.coldest)),
        ):
            for step in STEPS[1:]:
                state.specify_phase(phase)
                state.update(coolprop.PT_INPUTS, pressure, line[0][0] + span * step**2)
                line.append(self._read())
        lines = np.array([vapour, liquid])
        # CoolProp's conformal mapping of transport properties fails at scattered states.
        for values in (line[:, column] for line in lines for column in (3, 5)):
            known = np.isfinite(values)
            values[:] = np.interp(STEPS**2, STEPS[known] ** 2, values[known])
        if not (np.isfinite(lines).all() and (np.diff(lines[..., 1]) * [[1], [-1]] > 0).all()):
            raise ValueError("a state is not physical")
        return math.log(pressure), lines

    def _read(self) -> list[float]:
        state, viscosity, conductivity = self.state, math.nan, math.nan
        with suppress(ValueError):
            viscosity, conductivity = self._transport()
        values = (state.rhomass(), viscosity, state.cpmass(), conductivity)
        return [state.T(), state.hmass(), *(math.log(v) if v > 0 else math.nan for v in values)]

    def _transport(self) -> tuple[float, float]:
        """A mixture's are means over its components, each at the same reduced state.

        CoolProp takes them at the mixture's own temperature and density, which makes liquid R410A
        conduct 30 % better than by that blend's own equation.
        """
        state: Any = self.state
        if len(self.parts) == 1:
            return state.viscosity(), state.conductivity()
        temperature = state.T() / self.critical[0]
        density = state.rhomolar() * sum(self.moles / [p.rhomolar_critical() for p in self.parts])
        for part in self.parts:
            part.specify_phase(self.coolprop.iphase_gas)
            reduced = density * part.rhomolar_critical(), temperature * part.T_critical()
            part.update(self.coolprop.DmolarT_INPUTS, *reduced)
        masses = self.moles * [part.molar_mass() for part in self.parts]
        viscosity = math.exp(self.moles @ [math.log(part.viscosity()) for part in self.parts])
        return viscosity, float(masses @ [p.conductivity() for p in self.parts] / masses.sum())


def _build(name: str) -> SaturationTable:
    lacking = InputError(
        f"CoolProp lacks the viscosity, the conductivity or the mixing data of {name}, so it "
        "cannot be rated. Name a similar fluid."
    )
    try:
        fluid = _Fluid(_coolprop_name(name))
    except ValueError:
        raise lacking from None
    critical = fluid.critical[0]
    coldest = max(fluid.coldest + 1, 0.42 * critical)
    # Saturated properties are smooth in the root of the distance from the critical point.
    roots = np.linspace(math.sqrt(1 - coldest / critical), math.sqrt(_NEAREST_CRITICAL), _ISOBARS)
    isobars = []
    for root in roots:
        with suppress(ValueError):
            isobars.append(fluid.isobar(critical * (1 - root**2)))
    if len(isobars) < _ISOBARS // 4:
        raise lacking
    log_pressures, lines = map(np.array, zip(*isobars, strict=True))
    return SaturationTable(log_pressures, lines, fluid.critical)

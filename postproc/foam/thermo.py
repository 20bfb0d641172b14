"""The property models of a thermophysicalProperties dictionary, for one substance."""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from hxflow.arrays import Floats
from hxflow.solvers.openfoam.write.entries import Entries, entry, number, word

GAS_CONSTANT = 8314.47  # J/(kmol K), as OpenFOAM has it

Values = Floats | float


class Thermo(NamedTuple):
    """NaN where the model is not one of those known here, or its inputs are missing."""

    density: Values
    viscosity: Values
    heat_capacity: Values
    conductivity: Values


def evaluate(entries: Entries, temperature: Values, pressure: Values) -> Thermo:
    mixture = entries.get("mixture")
    if word(entries, "thermoType", "mixture") != "pureMixture":
        return Thermo(np.nan, np.nan, np.nan, np.nan)
    if word(entries, "thermoType", "properties") == "liquid":
        plain = isinstance(mixture, dict) and mixture.keys() == {"H2O"} and not mixture["H2O"]
        return _water(temperature) if plain else Thermo(np.nan, np.nan, np.nan, np.nan)
    gas = GAS_CONSTANT / _constant(mixture, "specie", "molWeight")
    state = word(entries, "thermoType", "equationOfState")
    density = _density(state, entry(mixture, "equationOfState"), gas, temperature, pressure)
    excess = gas if state == "perfectGas" else 0.0  # cp - cv
    model, own = word(entries, "thermoType", "thermo"), entry(mixture, "thermodynamics")
    capacity = _heat_capacity(model, own, gas, excess, temperature)

    model, own = word(entries, "thermoType", "transport"), entry(mixture, "transport")
    viscosity: Values = np.nan
    conductivity: Values = np.nan
    if model in ("const", "constIso", "constIsoSolid"):
        viscosity, conductivity = _constant(own, "mu"), _constant(own, "kappa")
        if np.isnan(conductivity):
            conductivity = viscosity * capacity / _constant(own, "Pr")
    elif model == "sutherland":
        ratio = 1 + _constant(own, "Ts") / temperature
        viscosity = _constant(own, "As") * np.sqrt(temperature) / ratio
        conductivity = viscosity * (1.32 * (capacity - excess) + 1.77 * gas)  # Eucken, modified
    elif model in ("polynomial", "polynomialSolid"):
        viscosity = _polynomial(entry(own, "muCoeffs<8>"), temperature)
        conductivity = _polynomial(entry(own, "kappaCoeffs<8>"), temperature)
    return Thermo(density, viscosity, capacity, conductivity)


def _water(temperature: Values) -> Thermo:
    """The NSRDS fits of OpenFOAM's liquid H2O, which the case was solved with."""
    t = np.asarray(temperature)
    capacity = (15341.1046350264, -116.019983347211, 0.451013044684985, -7.83569247849015e-4)
    return Thermo(
        98.343885 / 0.30542 ** (1 + (1 - t / 647.13) ** 0.081),
        np.exp(-51.964 + 3670.6 / t + 5.7331 * np.log(t) - 5.3495e-29 * t**10),
        np.asarray(polyval(t, (*capacity, 5.20127671384957e-7))),
        np.asarray(polyval(t, (-0.4267, 5.6903e-3, -8.0065e-6, 1.815e-9))),
    )


def _density(model: str, own: Any, gas: float, temperature: Values, pressure: Values) -> Values:
    match model:
        case "rhoConst":
            return _constant(own, "rho")
        case "perfectGas":
            return pressure / (gas * temperature)
        case "incompressiblePerfectGas":
            return _constant(own, "pRef") / (gas * temperature)
        case "perfectFluid":
            return _constant(own, "rho0") + pressure / (_constant(own, "R") * temperature)
        case "Boussinesq":
            expansion = _constant(own, "beta") * (temperature - _constant(own, "T0"))
            return _constant(own, "rho0") * (1 - expansion)
        case "icoPolynomial":
            return _polynomial(entry(own, "rhoCoeffs<8>"), temperature)
    return np.nan


def _heat_capacity(model: str, own: Any, gas: float, excess: float, temperature: Values) -> Values:
    match model:
        case "hConst":
            return _constant(own, "Cp")
        case "eConst":
            return _constant(own, "Cv") + excess
        case "hPolynomial":
            return _polynomial(entry(own, "CpCoeffs<8>"), temperature)
        case "janaf":
            low = _polynomial(entry(own, "lowCpCoeffs"), temperature, terms=5)
            high = _polynomial(entry(own, "highCpCoeffs"), temperature, terms=5)
            return gas * np.where(temperature < _constant(own, "Tcommon"), low, high)
    return np.nan


def _constant(entries: Any, *keys: str) -> float:
    value = number(entry(entries, *keys))
    return np.nan if value is None or (value == 0 and keys[-1] in ("Pr", "molWeight")) else value


def _polynomial(coefficients: Any, temperature: Values, terms: int = 8) -> Values:
    known = [number(c) for c in coefficients[:terms]] if isinstance(coefficients, list) else []
    if not known or None in known:
        return np.nan
    return np.asarray(polyval(temperature, np.array(known, dtype=float)))

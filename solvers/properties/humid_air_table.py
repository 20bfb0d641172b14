"""CoolProp's humid air (ASHRAE RP-1485), tabulated along isobars and kept in the user's cache.

Importing CoolProp takes seconds, and it gives one state a call. At each whole kelvin an isobar
holds the saturated vapour's pressure, and a cubic in the vapour's mole fraction for each property.
"""

import math
from functools import cache, lru_cache
from importlib.metadata import version

import numpy as np

from hxflow.arrays import Floats
from hxflow.cache import cached_arrays

FORMAT = 1
TRIPLE_POINT = 273.16
TEMPERATURES = TRIPLE_POINT + np.arange(-91.0, 350.0)
MOST_VAPOUR = 0.9  # by mole

# The rows of an isobar. Enthalpy is per mole of the mixture, and takes four rows as the rest do.
LOG_SATURATION, ENTHALPY, COMPRESSIBILITY, VISCOSITY, CONDUCTIVITY = 0, 1, 5, 9, 13
MOLAR_MASS, MASS_RATIO = 0.028966, 0.621945  # of dry air, and water's over that

_PRESSURE_RATIO = 1.25  # between tabulated pressures; a virial gas is linear in pressure
_SHARES = np.array([1e-6, 0.25, 0.75, 1.0])  # CoolProp may round exactly zero to below it
_LEAST_SPAN = 1e-3  # of mole fraction: a cubic over less would be made of rounding errors


@lru_cache(maxsize=64)
def isobar(pressure: float) -> Floats:
    """A row for each coefficient, and a column for each of `TEMPERATURES`."""
    index = math.floor(math.log(pressure / 9e4, _PRESSURE_RATIO))
    share = (pressure / (9e4 * _PRESSURE_RATIO**index) - 1) / (_PRESSURE_RATIO - 1)
    return (1 - share) * _stored(index) + share * _stored(index + 1)


@cache
def _stored(index: int) -> Floats:
    def build() -> dict[str, Floats]:
        columns = [_column(t, 9e4 * _PRESSURE_RATIO**index) for t in TEMPERATURES.tolist()]
        return {"isobar": np.array(columns).T.copy()}

    name = f"fluids/humid-air-{FORMAT}-{version('CoolProp')}-{index}"
    return np.asarray(cached_arrays(name, build)["isobar"])


def _column(temperature: float, pressure: float) -> Floats:
    from CoolProp.CoolProp import HAProps_Aux, HAPropsSI

    saturated = HAProps_Aux("p_ws", temperature, pressure, 0.0)[0]
    if saturated < pressure:
        saturated *= HAProps_Aux("f", temperature, pressure, 0.0)[0]
    fractions = _SHARES * min(max(saturated / pressure, _LEAST_SPAN), MOST_VAPOUR)
    values = np.array(
        [
            [HAPropsSI(name, "T", temperature, "P", pressure, "Y", y) for name in "HZMK"]
            for y in fractions.tolist()
        ]
    )
    values[:, 0] *= MOLAR_MASS * (1 - fractions)
    cubics = np.linalg.solve(np.vander(fractions, increasing=True), values)
    return np.concatenate([[math.log(saturated)], cubics.T.ravel()])

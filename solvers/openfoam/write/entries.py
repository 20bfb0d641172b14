"""What the entries of an OpenFOAM dictionary hold, and how they are looked up.

A sub-dictionary is a dict, a list in parentheses a list or an array, and a run of several items a
tuple: the types that `hxflow.solvers.openfoam.write.files` takes.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

Entries = dict[str, Any]
Dimensions = tuple[float, float, float, float]  # powers of kg, m, s and K

PASCAL: Dimensions = (1, -1, -2, 0)
KINEMATIC_PRESSURE: Dimensions = (0, 2, -2, 0)
MASS_FLUX: Dimensions = (1, 0, -1, 0)
VOLUME_FLUX: Dimensions = (0, 3, -1, 0)
DIFFUSIVITY: Dimensions = (0, 2, -1, 0)
KELVIN: Dimensions = (0, 0, 0, 1)
HEAT_FLUX: Dimensions = (1, 0, -3, 0)

_NAMED: dict[str, Dimensions] = {
    **dict.fromkeys(("kg", "mass"), (1, 0, 0, 0)),
    **dict.fromkeys(("m", "length"), (0, 1, 0, 0)),
    **dict.fromkeys(("s", "time"), (0, 0, 1, 0)),
    **dict.fromkeys(("K", "temperature"), KELVIN),
    **dict.fromkeys(("Pa", "pressure"), PASCAL),
    **dict.fromkeys(("J", "energy"), (1, 2, -2, 0)),
    **dict.fromkeys(("W", "power"), (1, 2, -3, 0)),
    "area": (0, 2, 0, 0),
    "volume": (0, 3, 0, 0),
    "velocity": (0, 1, -1, 0),
    "density": (1, -3, 0, 0),
    "kinematicPressure": KINEMATIC_PRESSURE,
    "kinematicViscosity": DIFFUSIVITY,
    "dynamicViscosity": (1, -1, -1, 0),
    "volumetricFlux": VOLUME_FLUX,
    "massFlux": MASS_FLUX,
    "heatFlux": HEAT_FLUX,
}
_FACTOR = re.compile(r"\s*([*/]?)\s*([A-Za-z]+)(?:\^(-?\d))?\s*")


class Quoted(str):
    """A string in quotes. As a key it is a regular expression."""


@dataclass(frozen=True)
class Units:
    """What stands in square brackets: `0 2 -1 0 0 0 0`, `m^2/s` or `kinematicViscosity`."""

    text: str

    @property
    def dimensions(self) -> Dimensions | None:
        """None if a unit is unknown or is not SI."""
        with suppress(ValueError):
            kg, m, s, kelvin, *_ = [float(power) for power in self.text.split()] or [0.0] * 4
            return kg, m, s, kelvin
        powers = [0.0] * 4
        for operator, name, power in _FACTOR.findall(self.text):
            if name not in _NAMED:
                return None
            exponent = int(power or 1) * (-1 if operator == "/" else 1)
            powers = [a + exponent * b for a, b in zip(powers, _NAMED[name], strict=True)]
        kg, m, s, kelvin = powers
        return None if _FACTOR.sub("", self.text) else (kg, m, s, kelvin)


@dataclass(frozen=True)
class Unknown:
    """A value that only OpenFOAM can work out, such as that of `#calc`."""

    text: str


def entry(entries: Any, *keys: str) -> Any:
    """The entry under a path of keys, or None."""
    for key in keys:
        entries = matching(entries, key) if isinstance(entries, Mapping) else None
    return entries


def matching(entries: Mapping[str, Any], name: str, groups: Sequence[str] = ()) -> Any:
    """As OpenFOAM looks: the name, then the last of its groups, then the last pattern to fit."""
    if name in entries:
        return entries[name]
    keys = list(reversed(list(entries)))
    fitting = [key for key in keys if key in groups] or [key for key in keys if _fits(key, name)]
    return entries[fitting[0]] if fitting else None


def number(value: Any) -> float | None:
    """The SI value of `1e-5`, `[0 2 -1 0 0] 1e-5`, `nu [...] 1e-5` or `1e-5 [m^2/s]`, if known."""
    items = value if isinstance(value, tuple) else (value,)
    for item in items:
        if isinstance(item, Unknown) or (isinstance(item, Units) and item.dimensions is None):
            return None
    numbers = [item for item in items if isinstance(item, int | float)]
    return float(numbers[0]) if len(numbers) == 1 else None


def word(entries: Any, *keys: str) -> str:
    """An entry's first word, or nothing."""
    value = entry(entries, *keys)
    value = value[0] if isinstance(value, tuple) and value else value
    return str(value) if isinstance(value, str) else ""


def is_active(entries: Any) -> bool:
    """Whether this is a sub-dictionary, such as a source's, that is not switched off."""
    return isinstance(entries, Mapping) and word(entries, "active") not in ("no", "off", "false")


def words(value: Any) -> list[str]:
    """Those of `(a b)`, `2(a b)` or `List<word> 2(a b)`."""
    value = value[-1] if isinstance(value, tuple) and value else value
    return [str(item) for item in value] if isinstance(value, list) else []


def _fits(key: str, name: str) -> bool:
    with suppress(re.error):
        return isinstance(key, Quoted) and re.fullmatch(key, name) is not None
    return False

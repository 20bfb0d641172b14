"""What the columns of a table of measurements mean.

A heading names a result (`hot.pressure_drop`, `dp hot`), a result's uncertainty, or an input of the
case (`hot.flow`, `T cold in`). The words of a part may stand anywhere in it.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Literal, NamedTuple

from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.workflow.case.units import same_dimension
from hxflow.workflow.tables.headings import plain_name

_FLOWS = ("volume_flow", "mass_flow", "flow_ratio")
# Where a word may mean several quantities, the unit decides.
_RESULTS = {
    **dict.fromkeys(("flow", "flow_rate", "flowrate"), _FLOWS),
    **dict.fromkeys(("volume_flow_rate", "volumetric_flow"), ("volume_flow",)),
    **dict.fromkeys(("dp", "delta_p", "pressure_loss"), ("pressure_drop",)),
    **dict.fromkeys(("t_out", "tout", "temperature_out", "t_outlet"), ("outlet_temperature",)),
    **dict.fromkeys(("outlet_t", "out_temperature", "temperature_outlet"), ("outlet_temperature",)),
    **dict.fromkeys(("heat", "power", "heat_duty"), ("duty",)),
    **dict.fromkeys(("rh_out", "rh_outlet"), ("outlet_relative_humidity",)),
    "mass_flow_rate": ("mass_flow",),
    "non_uniformity": ("flow_non_uniformity",),
    "rsd": ("flow_rsd",),
    "q": (*_FLOWS, "duty"),
    "q_n": ("flow_ratio",),
    "re": ("reynolds",),
    "nu": ("nusselt",),
}
_INPUTS = {
    **dict.fromkeys(("flow_rate", "flowrate", "volume_flow", "mass_flow"), "flow"),
    **dict.fromkeys(("volume_flow_rate", "mass_flow_rate", "volumetric_flow"), "flow"),
    **dict.fromkeys(("t_in", "tin", "t_inlet", "temperature_in"), "temperature"),
    **dict.fromkeys(("inlet_t", "in_temperature", "temperature_inlet"), "temperature"),
    **dict.fromkeys(("rh_in", "rh_inlet"), "relative_humidity"),
    **{
        f"inlet_{name}": name
        for name in ("temperature", "relative_humidity", "humidity_ratio", "dew_point", "wet_bulb")
    },
}
# Words that add nothing beside a part's name, as in `hot water flow`.
_FILLERS = ("water", "air", "oil", "glycol", "brine", "gas", "fluid", "side", "stream")
_ENDS = {"in": "t_in", "inlet": "t_in", "out": "t_out", "outlet": "t_out"}
_TEMPERATURE = re.compile(r"(?i)(°|º|deg)? ?[CFK]|℃|℉")
_UNCERTAINTY = re.compile(r"(?:^|[._])(?:uncertainty|error)(?:_of)?(?:$|[._])")


class Meaning(NamedTuple):
    """`name` is an input's dotted key, or a quantity of `part`. An uncertainty may have none."""

    role: Literal["input", "result", "uncertainty"]
    name: str
    part: str = ""


class Vocabulary:
    """The names that one case gives meaning to. Faults raise ValueError."""

    def __init__(
        self, parts: Iterable[str], inputs: Mapping[str, object], swept: Collection[str]
    ) -> None:
        self._parts = {_words(part): part for part in ("all", *parts)}
        self._inputs = {_words(key): key for key in inputs}
        self._given = {_words(key): key for key, value in inputs.items() if value is not None}
        self._swept = swept

    def part(self, text: str) -> str | None:
        """The part that a cell names. Its numbered channels, such as `hot.3`, are parts too."""
        words = _words(text)
        if words not in self._parts and words[-1].isdecimal() and words[:-1] in self._parts:
            return f"{self._parts[words[:-1]]}.{int(words[-1])}"
        return self._parts.get(words)

    @property
    def listed_parts(self) -> str:
        parts = list(self._parts.values())
        return ", ".join(parts if len(parts) <= 12 else [*parts[:8], "…", parts[-1]])

    def meaning(self, title: str, name: str, unit: str, part: str = "") -> Meaning | None:
        """What a heading means on a row about `part`, if anything."""
        if meaning := self._meaning(title, name, unit, part):
            return meaning
        plain = "_".join("temperature" if w == "temp" else w for w in _words(name))
        words = [w for w in _words(plain) if w not in _FILLERS or self.part(w)]
        shorter = "_".join(words)
        # Without a part, `air temperature` may be the room's.
        if shorter != "_".join(_words(name)) and any(named for named, _ in self._splits(shorter)):
            return self._meaning(title, shorter, unit, part)
        return None

    def _meaning(self, title: str, name: str, unit: str, part: str) -> Meaning | None:
        if "±" in title or "+/-" in title or _UNCERTAINTY.search(name):
            name = _UNCERTAINTY.sub("_", name).strip("_")
            if not name:
                return Meaning("uncertainty", "")
            result = self.result(name, unit, part)
            return result._replace(role="uncertainty") if result else None
        # `Hot inlet [°C]`, as on a data sheet: only the unit says that it is a temperature.
        if _words(name)[-1] in _ENDS and _TEMPERATURE.fullmatch(unit):
            start, end = _words(name)[:-1], _words(name)[-1]
            if self.part("_".join(start)):
                name = "_".join([*start, _ENDS[end]])
        key = self._input(name, part)
        return Meaning("input", key) if key else self.result(name, unit, part)

    def result(self, name: str, unit: str, part: str = "") -> Meaning | None:
        for named, rest in self._splits(name):
            if rest in QUANTITIES:
                return Meaning("result", rest, named or part or "all")
            if rest in _RESULTS:
                return Meaning("result", _by_unit(_RESULTS[rest], unit), named or part or "all")
        return None

    def _input(self, name: str, part: str) -> str | None:
        """A whole key, a stream's own input, or the last words of the one key that ends so."""
        if "." in name and _words(name) in self._inputs:
            return self._inputs[_words(name)]
        for named, rest in self._splits(name):
            tail = _words(_INPUTS.get(rest, rest))
            if key := self._inputs.get((*_words(named or part), *tail)):
                return key
            if (part and (rest in QUANTITIES or rest in _RESULTS)) or (
                named and rest == "pressure"
            ):
                continue
            tail = (*_words(named), *tail) if named else tail
            keys = [key for words, key in self._given.items() if words[-len(tail) :] == tail]
            keys = [key for key in keys if key in self._swept] or keys
            if len(keys) == 1:
                return keys[0]
            if keys and not part:
                raise ValueError(f"it may be {' or '.join(keys)}. Write the full key.")
        return None

    def _splits(self, name: str) -> Iterable[tuple[str, str]]:
        """Each way to read a name as a part, or none, and the rest. Longer parts come first."""
        words = _words(name)
        yield "", "_".join(words)
        for size in range(len(words) - 1, 0, -1):
            for start in range(len(words) - size + 1):
                if part := self.part("_".join(words[start : start + size])):
                    yield part, "_".join(words[:start] + words[start + size :])


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.split(r"[._]|(?<=[a-z])(?=\d+$)", plain_name(text)))


def _by_unit(quantities: tuple[str, ...], unit: str) -> str:
    fitting = (q for q in quantities if unit and same_dimension(unit, QUANTITIES[q].stored.symbol))
    return next(fitting, quantities[0])

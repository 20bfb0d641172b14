"""The metals of plates, tubes and fins, by their conductivity near room temperature."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from hxflow.solvers.properties.fluid_names import is_slip
from hxflow.workflow.case.fields import measured_in

CONDUCTIVITIES = {  # W/(m K), nominal
    "AISI 316": 16.3,
    "AISI 304": 16.2,
    "254 SMO": 14.0,
    "Alloy C-276": 10.2,
    "carbon steel": 50.0,
    "titanium": 21.9,
    "nickel": 70.0,
    "aluminium": 200.0,
    "copper": 390.0,
}
_ALIASES = {
    "AISI 316": "316 316l aisi316l ss316 ss316l 14401 14404 stainlesssteel",
    "AISI 304": "304 304l aisi304l ss304 ss304l 14301",
    "254 SMO": "smo254",
    "Alloy C-276": "c276 hastelloyc276",
    "carbon steel": "mildsteel p235gh",
    "aluminium": "aluminum",
}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


_NAMES = {
    word: name
    for name in CONDUCTIVITIES
    for word in (_plain(name), *_ALIASES.get(name, "").split())
}


def _conductivity(typed: Any) -> float:
    word = _plain(str(typed)[:80])
    if word in _NAMES:
        return CONDUCTIVITIES[_NAMES[word]]
    if re.match(r"[-+.\d].*[/*]", str(typed)):
        return measured_in("W/(m K)", "W/(m K)").read(typed)
    # One digit or letter more makes a grade another alloy.
    close = [known for known in _NAMES if known.isalpha() and is_slip(word, known)]
    hint = f"Did you mean {_NAMES[close[0]]}? " if close else ""
    raise ValueError(
        f"{str(typed)[:80]!r} is not a known material. {hint}Give one of "
        f"{', '.join(CONDUCTIVITIES)}, or a conductivity with its unit, such as 16.3 W/(m K)."
    )


Material = Annotated[
    float,
    BeforeValidator(_conductivity),
    WithJsonSchema({"type": "string", "title": "name, or conductivity like 16.3 W/(m K)"}),
]

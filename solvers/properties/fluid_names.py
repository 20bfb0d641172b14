"""From the name that an engineer writes to the name that CoolProp knows."""

import difflib
import re
from typing import NamedTuple

from hxflow.errors import InputError

# Names in daily use that CoolProp lacks. Its solutions are all in water.
_COMMON = {
    "water": "Water",
    "air": "Air",
    "steam": "Water",
    "dry air": "Air",
    "ethylene glycol": "INCOMP::MEG",
    "monoethylene glycol": "INCOMP::MEG",
    "EG": "INCOMP::MEG",
    "propylene glycol": "INCOMP::MPG",
    "monopropylene glycol": "INCOMP::MPG",
    "PG": "INCOMP::MPG",
    "glycerol": "INCOMP::MGL",
    "calcium chloride": "INCOMP::MCA",
    "CaCl2": "INCOMP::MCA",
    "sodium chloride": "INCOMP::MNA",
    "NaCl": "INCOMP::MNA",
    "seawater": "INCOMP::MITSW",
    "Therminol 66": "INCOMP::T66",
    "Therminol 72": "INCOMP::T72",
    "Therminol VP-1": "INCOMP::TVP1",
    "Dowtherm J": "INCOMP::DowJ",
    "Dowtherm Q": "INCOMP::DowQ",
    "Syltherm 800": "INCOMP::S800",
    "Syltherm XLT": "INCOMP::XLT",
}
_SOLUTIONS_ONLY = {"ethanol": "INCOMP::MEA", "methanol": "INCOMP::MMA", "ammonia": "INCOMP::MAM"}
_BY_VOLUME = {"INCOMP::MEG": "INCOMP::AEG", "INCOMP::MPG": "INCOMP::APG"}  # ASHRAE's tables
_OCEAN_SALINITY = 0.035
_LONGEST_NAME = 80

_PERCENT = re.compile(
    r"(?:(?<![\d.,])(\d+(?:[.,]\d+)?))\s*(?:vol|wt|mass)?[\s.-]*%|\[(0?\.\d+)\]"  # 30 %, [0.3]
)
_FILLER = re.compile(r"\b(by|in|mass|weight|wt|volume|vol|water|aqueous|solution|brine)\b")
_VOLUME = re.compile(r"(?<![a-z])vol(ume)?\b")


class Spelling(NamedTuple):
    """A name without its letter case, spaces and punctuation."""

    word: str
    fraction: float | None = None
    by_volume: bool = False
    incompressible: bool = False


def spelling(name: str) -> Spelling:
    if len(name) > _LONGEST_NAME:
        raise InputError(f"A fluid's name has at most {_LONGEST_NAME} characters, not {len(name)}.")
    text = name.strip().casefold().removeprefix("heos::")
    incompressible = text.startswith("incomp::")
    text = text.removeprefix("incomp::")
    share = _PERCENT.search(text)
    if not share:
        return Spelling(_word(text), incompressible=incompressible)
    fraction = float(share[2]) if share[2] else float(share[1].replace(",", ".")) / 100
    rest = _PERCENT.sub(" ", text, count=1).replace("sea water", "seawater")
    return Spelling(_word(_FILLER.sub("", rest)), fraction, bool(_VOLUME.search(text)), True)


def coolprop_name(name: str) -> str:
    """Such as `Water` or `INCOMP::MEG[0.3]`. This imports CoolProp."""
    import CoolProp.CoolProp as coolprop

    def listed(what: str) -> dict[str, str]:
        return {n: f"INCOMP::{n}" for n in coolprop.get_global_param_string(what).split(",")}

    spelt = spelling(name)
    solutions = listed("incompressible_list_solution")
    known = solutions | listed("incompressible_list_pure")
    if not spelt.incompressible:
        for fluid in coolprop.get_global_param_string("FluidsList").split(","):
            known |= dict.fromkeys([*coolprop.get_aliases(fluid), fluid], fluid)
    common = _COMMON | (_SOLUTIONS_ONLY if spelt.fraction is not None else {})
    by_word = {_word(shown): (shown, to) for shown, to in (*known.items(), *common.items())}
    if spelt.word not in by_word:
        raise InputError(_unknown(name, spelt, {w: shown for w, (shown, _) in by_word.items()}))

    shown, target = by_word[spelt.word]
    if target in solutions.values():
        return _solution(shown, target, spelt)
    if spelt.fraction is not None:
        raise InputError(
            f"{shown} is not a solution in water, so {name!r} cannot have a percentage."
        )
    return target


def _solution(shown: str, target: str, spelt: Spelling) -> str:
    import CoolProp.CoolProp as coolprop

    fraction = spelt.fraction
    if fraction is None and target == "INCOMP::MITSW":
        fraction = _OCEAN_SALINITY
    if fraction is None:
        raise InputError(f"{shown} needs its share in water. Write it as '{shown} 30%'.")
    if spelt.by_volume and target not in _BY_VOLUME.values():
        if target not in _BY_VOLUME:
            raise InputError(f"Only the glycols are known by volume. Give {shown} by mass.")
        target = _BY_VOLUME[target]
    low, high = (coolprop.PropsSI(f"fraction_{end}", target) for end in ("min", "max"))
    if not low <= fraction <= high:
        raise InputError(
            f"{shown} is known from {100 * low:g} to {100 * high:g} % in water, and "
            f"{100 * fraction:g} % was given. For another share, give its properties as constants."
        )
    return f"{target}[{fraction:.8f}]"


def _unknown(name: str, spelt: Spelling, shown: dict[str, str]) -> str:
    share = "" if spelt.fraction is None else f" {100 * spelt.fraction:g}%"
    if spelt.word in ("glycol", "waterglycol", "glycolwater", "antifreeze", "brine"):
        close = [f"{kind} glycol{share or ' 30%'}" for kind in ("ethylene", "propylene")]
    elif match := re.fullmatch(r"(meg|mpg|[a-z]+glycol)(\d\d)", spelt.word):
        close = [f"{shown.get(match[1], match[1])} {match[2]}%"]
    else:
        close = [shown[w] + share for w in difflib.get_close_matches(spelt.word, shown, 2, 0.7)]
    hint = f"Did you mean {' or '.join(map(repr, close))}? Otherwise name" if close else "Name"
    return (
        f"The fluid {name!r} is not known. {hint} one of CoolProp's fluids, such as water, air, "
        "R134a or 'ethylene glycol 30%', or give its properties as constants."
    )


def _word(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())

"""From the name that an engineer writes to the name that CoolProp knows."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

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
# The same glycols by mass, from Melinder's tables, and by volume, from ASHRAE's.
_OTHER_BASIS = {"MEG": "AEG", "MPG": "APG", "AEG": "MEG", "APG": "MPG"}
# Names from which one slip of the finger does not lead to another substance.
_MISTYPED = (
    *("water", "steam", "air", "seawater", "ethylene glycol", "propylene glycol", "glycerol"),
    *("ammonia", "nitrogen", "oxygen", "hydrogen", "helium", "carbon dioxide"),
)
_OCEAN_SALINITY = 0.035
_LONGEST_NAME = 80

_PERCENT = re.compile(
    r"(?:(?<![\d.,])(\d+(?:[.,]\d+)?))\s*(?:vol|wt|mass)?[\s.-]*%|\[(0?\.\d+)\]"  # 30 %, [0.3]
)
_FILLER = re.compile(
    r"\b(by|in|mass|weight|wt|volume|vol|v/v|w/w|m/m|water|aqueous|solution|brine)\b"
)
_VOLUME = re.compile(r"(?<![a-z])(vol(ume)?|v/v)\b")
_MASS = re.compile(r"(?<![a-z])(mass|weight|wt|w/w|m/m)\b")
_SHARE_OF_WATER = re.compile(r"(^|[,+/&]|\bwith|\band) *[\d.,]+ ?% ?water\b(?![-/])")
_BARE_SHARE = re.compile(r"(\D+|.+[ -])[ -]?(\d*[.,]?\d+)")  # MEG30, MEG-0.3


class Spelling(NamedTuple):
    """A name without its letter case, spaces and punctuation."""

    word: str
    fraction: float | None = None
    basis: Literal["mass", "volume"] | None = None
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
    if _PERCENT.search(rest) or _SHARE_OF_WATER.search(text):
        raise InputError(
            f"{name!r} gives a share of water, or two shares. Name only what is dissolved in the "
            "water, with its own share. For another mixture, give its properties as constants."
        )
    word = _word(_FILLER.sub("", rest))
    if _VOLUME.search(text):
        return Spelling(word, fraction, "volume", True)
    return Spelling(word, fraction, "mass" if _MASS.search(text) else None, True)


def coolprop_name(name: str) -> str:
    """Such as `Water`, `R454B.mix` or `INCOMP::MEG[0.3]`. This imports CoolProp."""
    import CoolProp.CoolProp as coolprop

    def listed(what: str) -> dict[str, str]:
        return {n: f"INCOMP::{n}" for n in coolprop.get_global_param_string(what).split(",")}

    spelt = spelling(name)
    solutions = listed("incompressible_list_solution")
    known = solutions | listed("incompressible_list_pure")
    if not spelt.incompressible:
        # A blend with an equation of its own, such as R410A, takes that in place of its mixture.
        mixtures = coolprop.get_global_param_string("predefined_mixtures").split(",")
        for blend in filter(is_mixture, mixtures):
            known |= dict.fromkeys([blend, blend.removesuffix(".mix")], blend)
        for fluid in coolprop.get_global_param_string("FluidsList").split(","):
            known |= dict.fromkeys([*coolprop.get_aliases(fluid), fluid], fluid)
    common = _COMMON | (_SOLUTIONS_ONLY if spelt.fraction is not None else {})
    by_word = {_word(shown): (shown, to) for shown, to in (*known.items(), *common.items())}
    if spelt.word not in by_word:
        raise InputError(_unknown(name, spelt, by_word))

    shown, target = by_word[spelt.word]
    if target in solutions.values():
        return _solution(shown, target, spelt)
    if spelt.fraction is not None:
        raise InputError(
            f"{shown} is not a solution in water, so {name!r} cannot have a percentage."
        )
    return target


def is_mixture(name: str) -> bool:
    """Whether CoolProp's name is that of a blend which it works out from its components."""
    return name.endswith(".mix")


def _solution(shown: str, target: str, spelt: Spelling) -> str:
    """A share with no basis is on that of the solution's data."""
    import CoolProp.CoolProp as coolprop

    fraction = spelt.fraction
    if fraction is None and target == "INCOMP::MITSW":
        fraction = _OCEAN_SALINITY
    if fraction is None:
        raise InputError(f"{shown} needs its share in water. Add it after the name, in %.")
    short = target.removeprefix("INCOMP::")
    basis = "volume" if coolprop.AbstractState("INCOMP", short).using_volu_fractions() else "mass"
    if spelt.basis and spelt.basis != basis:
        if short not in _OTHER_BASIS:
            raise InputError(
                f"The data of {shown} are by {basis}, and {spelt.basis} was given. Give its share "
                f"by {basis}, which its data sheet converts."
            )
        target, basis = f"INCOMP::{_OTHER_BASIS[short]}", spelt.basis
    low, high = (coolprop.PropsSI(f"fraction_{end}", target) for end in ("min", "max"))
    if not low <= fraction <= high:
        raise InputError(
            f"{shown} is known from {100 * low:g} to {100 * high:g} % by {basis}, and "
            f"{100 * fraction:g} % was given. For another share, give its properties as constants."
        )
    return f"{target}[{fraction:.8f}]"


def _unknown(name: str, spelt: Spelling, names: Mapping[str, tuple[str, str]]) -> str:
    close = _meant(name, spelt, names)
    hint = f"Did you mean {' or '.join(map(repr, close))}? Otherwise name" if close else "Name"
    return (
        f"The fluid {name!r} is not known. {hint} one of CoolProp's fluids, such as water, air, "
        "R134a, R454B or a glycol with its share in per cent. A stream that keeps its phase can "
        "also have its properties as constants."
    )


def _meant(name: str, spelt: Spelling, names: Mapping[str, tuple[str, str]]) -> list[str]:
    """Only what mends or completes the name. One that is merely alike is another substance."""
    share = ""
    if spelt.fraction is not None:
        share = f" {100 * spelt.fraction:g}%" + (f" by {spelt.basis}" if spelt.basis else "")
    if spelt.word in ("glycol", "waterglycol", "glycolwater", "antifreeze"):
        return [f"{kind} glycol{share}" for kind in ("ethylene", "propylene")]
    if re.fullmatch(r"r\d+", spelt.word):
        whole = (word for word in sorted(names) if re.fullmatch(rf"{spelt.word}[a-z]+", word))
        return [names[word][0] for word in whole if not is_mixture(names[word][0])]
    bare = _BARE_SHARE.fullmatch(name.strip())
    if bare and not share and (stem := names.get(spelling(bare[1]).word)):
        number = float(bare[2].replace(",", "."))
        is_solution = stem[1] in _COMMON.values() and stem[1].startswith("INCOMP::M")
        return [f"{stem[0]} {number * (100 if number < 1 else 1):g}%"] if is_solution else []
    return [shown + share for shown in _MISTYPED if is_slip(spelt.word, _word(shown))]


def is_slip(typed: str, word: str) -> bool:
    """Whether one letter after the first is missing, added or wrong, or two are swapped."""
    same = next((i for i, letter in enumerate(word) if typed[i : i + 1] != letter), len(word))
    first, second = typed[same:], word[same:]
    if not same or re.sub(r"\D", "", typed) != re.sub(r"\D", "", word):
        return False
    swapped = first[:2] == second[1::-1] and first[2:] == second[2:]
    return swapped or first[1:] in (second, second[1:]) or first == second[1:]


def _word(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())

"""Numbers and units as engineers type them, read with pint. Failures raise ValueError."""

import math
import re
import shutil
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, cast

from hxflow.cache import cache_folder

if TYPE_CHECKING:
    import pint

    from hxflow.arrays import Floats

MAX_LENGTH = 80  # characters in a number with its unit
V = TypeVar("V", float, "Floats")

_DEFINITIONS = (
    "gpm = gallon / minute",
    "lpm = liter / minute",
    "cfm = foot ** 3 / minute",
    "cbm = meter ** 3",
    "bpd = oil_barrel / day",
    "MMBtu = 1e6 * Btu",
    "MBH = 1e3 * Btu / hour",
    "barg = bar; offset: 1.01325",
    "mbarg = mbar; offset: 1013.25",
    "kPag = kPa; offset: 101.325",
    "MPag = MPa; offset: 0.101325",
    "psig = psi; offset: 14.695948775513449",
)
_GAUGES = {"barg": "bar", "mbarg": "mbar", "kPag": "kPa", "MPag": "MPa", "psig": "psi"}

# Letter case is free wherever it cannot change the meaning. It can in mPa and MPa, or mW and MW.
_PLAIN = (
    "mm cm m in ft l ml gal s min h g kg t lb K J kJ BTU W kW Pa hPa kPa bar mbar psi atm "
    "gpm lpm cfm cbm bpd MMBtu MBH cP cSt deg rad"
)
_SPELLINGS = {name.lower(): name for name in (*_PLAIN.split(), *_GAUGES)} | {
    **dict.fromkeys(("c", "°c", "degc", "celsius"), "degC"),
    **dict.fromkeys(("f", "°f", "degf", "fahrenheit"), "degF"),
    **{"°": "deg", "°k": "K", "%": "percent", "hr": "h"},
    **{"pas": "Pa*s", "mpas": "mPa*s", "mws": "m_H2O", "mmws": "mm_H2O"},
    **{f"{length}wc": f"{length}_H2O" for length in ("m", "cm", "mm", "in", "ft")},
    **dict.fromkeys(("bbl", "bbls", "barrel", "barrels"), "oil_barrel"),  # 42 US gallons
    **{"kbbl": "kilooil_barrel", "acfm": "cfm"},
    # The engineer's calorie, of which 1 kcal/h is 1.163 W. Nobody means a millicalorie.
    **{f"{prefix}cal".lower(): f"{prefix}cal_it" for prefix in ("", "k", "M", "G")},
    **{"mil": "thou", "mils": "thou", "tr": "refrigeration_ton"},
    **{"rt": "refrigeration_ton", "lbm": "lb", "usgpm": "gpm"},
}

# Units that engineers use in several senses, of which pint would silently take one, or none.
_AMBIGUOUS = {
    r"(?i)\b(tons?|mt)\b": "a ton may be metric or short. Write t for 1000 kg, or lb or TR.",
    r"(?i)\bm(btu|lb)\b": "the M may be a thousand or a million. Write Btu, MMBtu, lb or klb.",
    r"(?i)\bm+(bbl|bpd|gal)\b": "the M may be a thousand or a million. Write bbl or gal.",
    r"\bM[lL]\b(?! ?/ ?(?i:d|day)$)": "it may be millilitres or megalitres. Write ml or m3.",
    r"\b(M[Mm]|[kK]m)\^?3": "the prefix may count cubic metres or metres. Write m3 or mm3.",
    r"(?i)\bgr\b(?! ?/ ?lb)": "it may be grams or grains. Write g or grain.",
    r"^(mpa|MPA|Mpa|mw|Mw)$": "its letter case tells milli from mega. Write MPa or MW, or Pa or W.",
    r"(?i)^([NS]m\^?3|Nl) ?/|^([ns]cf[mh]|[ns]cmh|[ns]lpm)$": (
        "a standard volume has several definitions. Give the mass flow, such as kg/h (1 Nm3 of "
        "dry air at 0 degC and 1 atm is 1.293 kg), or the volume flow at the inlet."
    ),
}

# pint puts any prefix before any unit, and so finds a unit in many a word that means another.
_USUAL_PREFIXES = ("", "micro", "milli", "centi", "deci", "deca", "hecto", "kilo", "mega", "giga")
_ALSO_PREFIXED = ("nanometer", "microinch", "terajoule", "terawatt_hour")
_ONLY_KILO = re.compile(
    r"gpm|lpm|cfm|cbm|bpd|MBH|MMBtu|inch|foot|minute|hour|day|gallon|.*barrel|pound.*|psig|.*_unit"
)

_NUMBER = r"[-+]?(?:\d+(?:[.,']\d+| \d{3}(?!\d))*\.?|[.,]\d+)(?:[eE][-+]?\d{1,3})?"
_INCHES = re.compile(r'(?:(\d+)[ -]+)?(\d+)/(2|4|8|16|32|64) ?(?:"|in|inch|inches)', re.IGNORECASE)
_FACTOR = re.compile(r"(°?[^\W\d]+|°|%)(?:(?:\^|\*\*)?(-?\d)(?!\d))?")
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "º": "°", "˚": "°", "℃": "°C"}
    | {"℉": "°F", "¹": "1", "²": "2", "³": "3", "⁴": "4", "⁻": "-", "⋅": "*", "·": "*", "’": "'"}
    | {"¼": " 1/4", "½": " 1/2", "¾": " 3/4", "″": '"', "”": '"'}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width, as typed in Japan
)


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    # Parsing pint's definitions is a quarter of the time of `hxflow rate`, so it is cached.
    folder = cache_folder() / "hxflow-unit-definitions"  # a name that no user's folder has
    registry: pint.UnitRegistry[Any]
    try:
        registry = pint.UnitRegistry(on_redefinition="ignore", cache_folder=folder)
    except Exception:  # the cache is read-only, or another process left it half written
        shutil.rmtree(folder, ignore_errors=True)
        registry = pint.UnitRegistry(on_redefinition="ignore")
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


def parse_number(text: str) -> float:
    """Read `17.3`, `17,3`, `1 500`, `1,500.5` or `1.500,5`, and reject `1,500`."""
    typed = text.translate(_TYPOGRAPHY).strip()
    if len(typed) > MAX_LENGTH or not re.fullmatch(_NUMBER, typed):
        raise ValueError(f"{text[:MAX_LENGTH]!r} is not a number.")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", typed):
        raise ValueError(
            f"{typed} is ambiguous: the comma may mark decimals or thousands. "
            f"Write {typed.replace(',', '.')} or {typed.replace(',', '')}."
        )
    grouped = re.fullmatch(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?", typed)
    if grouped and not re.fullmatch(r"[-+]?\d+\.\d+", typed):
        typed = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    try:
        number = float(typed.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r} is not a number.") from None
    if not math.isfinite(number):
        raise ValueError(f"{text} is too large.")
    return number


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit of `17,3 l/min`. The unit may be empty."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"a number with its unit may have at most {MAX_LENGTH} characters.")
    typed = text.translate(_TYPOGRAPHY).strip()
    if inches := _INCHES.fullmatch(typed):
        return int(inches[1] or 0) + int(inches[2]) / int(inches[3]), "in"
    match = re.fullmatch(rf"({_NUMBER})\s*(.*)", typed)
    if not match:
        raise ValueError(f"{text!r} does not start with a number.")
    return parse_number(match[1]), match[2]


@cache
def parse_unit(text: str) -> "pint.Unit":
    """Read a product of units with one-digit powers, such as `m³/h`, `W/(m2 K)` or `J/kgK`.

    Whatever follows a slash is in the denominator. pint sees only single names, so no arithmetic
    that a user types is ever evaluated.
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"a unit may have at most {MAX_LENGTH} characters.")
    typed = text.translate(_TYPOGRAPHY).strip()
    typed = re.sub(r"(?i)(?<=bar|.Pa|psi) ?(\((a|abs)\.?\)|a|abs\.?|absolute)$", "", typed)
    typed = re.sub(r"(?i)(?<=bar|.Pa|psi) ?(\((g|gauge)\)|g|gauge)$", "g", typed)
    for pattern, advice in _AMBIGUOUS.items():
        if re.search(pattern, typed):
            raise ValueError(f"{text!r} is ambiguous: {advice}")
    typed = re.sub(r"^M[lL]\b", "megaliter", re.sub(r"(?i)^a(?=m\^?3)", "", typed))  # actual m3
    typed = re.sub(r"(?<=\w)-(?=[A-Za-z°])", " ", typed).replace('"', "in")  # W/m2-K
    typed = re.sub(r"(?i)\b([mc]?m|in|ft) ?(H[2₂]O|w[cg]\b)", r"\1wc", typed)
    typed = re.sub(r"(?i)(°|\bdeg) ([CF])\b", r"\1\2", typed)
    factors = []
    for position, part in enumerate(re.sub(r"^(1(?=/)|[1-]$)", "", typed).split("/")):
        if position:
            part = re.sub(r"\b(m|kg)K\b", r"\1 K", part)
        if _FACTOR.sub("", part).strip(" *.()") or (position and not _FACTOR.search(part)):
            raise ValueError(f"{text!r} is not a unit. Write units like mm, l/min or W/(m2 K).")
        for name, power in _FACTOR.findall(part):
            exponent = int(power or 1) * (-1 if position else 1)
            factors.append(f"({_spelling(name, text)})**{exponent}")
    return _registry().parse_units("*".join(factors))


def _spelling(name: str, text: str) -> str:
    name = _SPELLINGS.get(name.lower(), name)
    if "*" in name:
        return name
    for prefix, unit, _ in _registry().parse_unit_name(name):
        allowed = ("", "kilo") if _ONLY_KILO.fullmatch(unit) else _USUAL_PREFIXES
        if prefix in allowed or prefix + unit in _ALSO_PREFIXED:
            return f"{prefix}cal_it" if unit == "calorie" else name
    within = "" if name == text else f" in {text!r}"
    raise ValueError(f"{name!r}{within} is not a known unit.")


def same_dimension(unit: str, other: str) -> bool:
    """Whether one unit converts to the other. An angle is not a plain number."""
    first, second = (_registry().get_root_units(parse_unit(u))[1] for u in (unit, other))
    return bool(first == second)


def convert(values: V, unit: str, to: str, *, difference: bool = False) -> V:
    """Convert between two typed units.

    A `difference` has no offset: 10 °C is then 10 K, and a gauge pressure is rejected.
    """
    if not same_dimension(unit, to):
        raise ValueError(f"{unit or 'a plain number'} cannot be converted to {to or 'a number'}.")
    source, target = parse_unit(unit), parse_unit(to)
    if difference and str(source) in _GAUGES:
        raise ValueError(
            f"{unit} is a pressure level, not a difference: use {_GAUGES[str(source)]}."
        )
    if not difference and str(source).startswith("delta_") and same_dimension(unit, "K"):
        raise ValueError(f"{unit} is a temperature difference, not a temperature: use degC.")
    scale, shift = _line(source, target)
    converted: V = values * scale + (0.0 if difference else shift)
    return converted


@cache
def _line(source: "pint.Unit", target: "pint.Unit") -> tuple[float, float]:
    """Slope and intercept of a conversion, which spare a long sweep pint's cost per value."""
    registry = _registry()
    sizes = [cast(float, registry.get_root_units(unit)[0]) for unit in (source, target)]
    return float(sizes[0] / sizes[1]), float(registry.Quantity(0.0, source).to(target).magnitude)

"""Warnings on results, as data. Decisions go by a flag's code and values, and never by its text."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Self

from hxflow.postproc.results.quantities import percent
from hxflow.solvers.flag import OUT_OF_RANGE as OUT_OF_RANGE
from hxflow.solvers.flag import REMARK as REMARK
from hxflow.solvers.flag import Flag as Flag
from hxflow.solvers.flag import outside_assumption as outside_assumption
from hxflow.solvers.flag import outside_range as outside_range

SEPARATOR = "; "

# The codes that something depends on, and whose texts vary.
SLIGHT_OSCILLATION = "slight_oscillation"  # `amplitude`: ±, as a fraction
OSCILLATION = "oscillation"  # `amplitude`
UNCERTAIN_MEAN = "uncertain_mean"  # `amplitude`: half of the 95 % confidence interval
SCALED_RUNS = "scaled_runs"  # `plates`: of the pack that was solved
SUBSTITUTE = "substitute_correlation"  # `correlation`: used because the usual one is out of range


class Note(str):
    """Several flags as one text, as in the `note` of `results.csv`."""

    flags: tuple[Flag, ...]

    def __new__(cls, notes: Iterable[str] = ()) -> Self:
        flags = tuple(flag for note in notes for flag in flags_of(note))
        note = super().__new__(cls, SEPARATOR.join(flags))
        note.flags = flags
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[tuple[Flag, ...]]]:
        return type(self), (self.flags,)


NOT_CONVERGED = Flag("did not settle", "not_converged")
BROKEN_MESH = Flag("broken mesh", "broken_mesh")
POOR_CELLS = Flag("some poor cells", "poor_cells")
UNSUITED_YPLUS = Flag("y+ does not suit the wall model", "unsuited_yplus")
BUFFER_YPLUS = Flag("y+ in the buffer layer", "buffer_yplus")
NO_PRISM_LAYERS = Flag("no wall layers", "no_prism_layers")
MASS_IMBALANCE = Flag("mass does not balance", "mass_imbalance")
HEAT_IMBALANCE = Flag("heat does not balance", "heat_imbalance")
OUTLET_BACKFLOW = Flag("backflow at an outlet", "outlet_backflow")
OUTLET_INFLOW = Flag("fluid enters by an outlet", "outlet_inflow")
WRONGLY_LAMINAR = Flag("solved as laminar, at a turbulent Re", "wrongly_laminar")
FLAT_MESH = Flag("one cell across the thickness", "flat_mesh")
COMPRESSIBLE = Flag("the gas is compressible", "compressible")
PHASE_CHANGE = Flag("changes phase", "phase_change")
INITIAL_VALUES = Flag("initial values", "initial_values")
GRID_DEPENDENT = Flag("the grid error is too large", "large_grid_error")
STEADY_PLATE = Flag("steady RANS is known to be low in plate channels", "steady_plate")
UNDER_RESOLVED = Flag("beyond the range of this resolution", "under_resolved")
LIMITS_UNMET = Flag("no size meets the limits by every trusted model", "limits_unmet")
IMPOSSIBLE = Flag("physically impossible", "impossible")
PRESSURE_GAIN = Flag("the flow gains total pressure", "pressure_gain")
UNBOUNDED_TEMPERATURE = Flag("hotter or colder than its inlets and walls", "unbounded_temperature")

# By a check's level: how its flag's text and code begin.
_OF_CHECKS = {
    "unknown": ("not checked", "unchecked_"),
    "caution": ("caution", "caution_"),
    "bad": ("failed", "failed_"),
}
_CHECK_CODES = tuple(start for _, start in _OF_CHECKS.values())

# As released, so these do not follow a change of the texts above.
_PHRASES = {
    "did not settle": "not_converged",
    "broken mesh": "broken_mesh",
    "some poor cells": "poor_cells",
    "y+ does not suit the wall model": "unsuited_yplus",
    "y+ in the buffer layer": "buffer_yplus",
    "no wall layers": "no_prism_layers",
    "mass does not balance": "mass_imbalance",
    "heat does not balance": "heat_imbalance",
    "backflow at an outlet": "outlet_backflow",
    "fluid enters by an outlet": "outlet_inflow",
    "solved as laminar, at a turbulent Re": "wrongly_laminar",
    "one cell across the thickness": "flat_mesh",
    "the gas is compressible": "compressible",
    "changes phase": "phase_change",
    "initial values": "initial_values",
    "the grid error is too large": "large_grid_error",
    "steady RANS is known to be low in plate channels": "steady_plate",
    "beyond the range of this resolution": "under_resolved",
    "physically impossible": "impossible",
    "the flow gains total pressure": "pressure_gain",
    "hotter or colder than its inlets and walls": "unbounded_temperature",
    "no size meets the limits by every trusted model": "limits_unmet",
    "oscillatory with the grid": "no_grid_convergence",
    "divergent with the grid": "no_grid_convergence",
    "a coarser grid did not settle": "coarse_grid_not_converged",
    "may not have settled": "maybe_not_converged",
    "one instant of a transient run": "instantaneous",
    "may cavitate": "cavitation",
    "beyond the fluid's data": "beyond_fluid_data",
    "properties vary with temperature": "variable_properties",
    "as given": "as_given",
    "stand-in shape": "stand_in_shape",
    "unavailable": "unavailable",
    "fields are missing": "missing_fields",
    "flows from U, not phi": "no_face_fluxes",
    "the regions disagree on the heat": "interface_imbalance",
    "an outlet runs backwards": "reversed_outlet",
    "few digits written": "few_digits",
    "without the duct": "without_duct",
    "reversed flow taken as none": "reversed_flow",
    "a pressure drop is unknown": "unknown_pressure_drop",
    "wet rating with the dry CFD's conductance": "dry_cfd",
    "a symmetric plate's correlation on each side's mean gap": "asymmetric_plate",
}
_AMPLITUDES = {
    "did not settle, but swings by only": SLIGHT_OSCILLATION,
    "did not settle: swings by": OSCILLATION,
    "mean known only to": UNCERTAIN_MEAN,
}
# Reports use the standard terms, where `results.csv` keeps the released phrases.
_IN_REPORTS = {
    NOT_CONVERGED.code: "did not converge",
    SLIGHT_OSCILLATION: "oscillates by only ±{amplitude}",
    OSCILLATION: "did not converge: oscillates by ±{amplitude}",
    NO_PRISM_LAYERS.code: "no prism layers",
    "coarse_grid_not_converged": "a coarser grid did not converge",
    "maybe_not_converged": "may not have converged",
}
_AMPLITUDE = re.compile(r"(.+) ±(\d+(?:\.\d+)?(?:e[−+]?\d+)?) %")
_SCALED = re.compile(r"scaled from runs for (\d+) plates")


def check_flag(level: str, topic: str, code: str) -> Flag:
    """`caution: flow regime`, whose code is `caution_flow_regime`. It is empty for a pass."""
    if level not in _OF_CHECKS:
        return Flag("")
    word, start = _OF_CHECKS[level]
    topic = topic if topic[:2].isupper() else topic[:1].lower() + topic[1:]
    return Flag(f"{word}: {topic.replace(SEPARATOR, ', ')}", start + re.sub(r"\W", "", code))


def is_of_check(flag: Flag) -> bool:
    """Whether it stands for a line of the verdict, which gives its cause."""
    return flag.code.startswith(_CHECK_CODES)


def flags_of(note: str) -> tuple[Flag, ...]:
    """The flags of a row's or a check's note."""
    if isinstance(note, Note):
        return note.flags
    if isinstance(note, Flag):
        return (note,) if note else ()
    return tuple(migrated(text) for text in note.split(SEPARATOR) if text)


@lru_cache(maxsize=4096)
def migrated(text: str) -> Flag:
    """The flag of a plain phrase, as 0.2.0 stored it. Nothing else reads a note's words."""
    if text.startswith("outside "):
        beyond = text.removeprefix("outside ")
        return outside_range(beyond, beyond.removeprefix("its assumption of "))
    if (match := _AMPLITUDE.fullmatch(text)) and match[1] in _AMPLITUDES:
        return Flag(text, _AMPLITUDES[match[1]], amplitude=float(match[2].replace("−", "-")) / 100)
    if match := _SCALED.fullmatch(text):
        return Flag(text, SCALED_RUNS, plates=int(match[1]))
    return Flag(text, _PHRASES.get(text, REMARK))


def distinct(notes: Iterable[str]) -> list[Flag]:
    """Each flag once, and of several runs' slight oscillations only the greatest."""
    kept = list(dict.fromkeys(flag for note in notes for flag in flags_of(note)))
    slight = [flag for flag in kept if flag.code == SLIGHT_OSCILLATION]
    greatest = max(slight, key=amplitude, default=None)
    return [flag for flag in kept if flag.code != SLIGHT_OSCILLATION or flag is greatest]


def amplitude(flag: Flag) -> float:
    return float(flag.values.get("amplitude", 0.0))


def worded(flag: Flag) -> str:
    """A flag's text for a report."""
    if flag.code not in _IN_REPORTS:
        return flag
    return _IN_REPORTS[flag.code].format(amplitude=percent(amplitude(flag)))

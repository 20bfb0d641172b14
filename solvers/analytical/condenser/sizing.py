"""The smallest shell or plate pack that meets a condenser's duty. Errors name the case's keys."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hxflow.errors import InputError
from hxflow.geometry.lengths import mm
from hxflow.geometry.tube_bank.tube_sheet import TubeSheet
from hxflow.solvers.analytical.condenser.plate import PlateCondenser
from hxflow.solvers.analytical.condenser.rating import Condenser, Method, margin
from hxflow.solvers.analytical.condenser.shell import ShellCondenser
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES
from hxflow.solvers.analytical.search import least
from hxflow.solvers.correlations.bell_delaware import BaffledShell

WIDEST_SHELL, LONGEST_TUBE = 3.0, 20.0  # m

_LENGTH_STEP, _BORE_STEP = 0.005, 0.001  # m
# A wider shell slows its coolant, and near laminar flow that outweighs the added area.
_BORE_GROWTH = 1.04


class Limits(NamedTuple):
    """The smallest area margin, and the coolant's greatest pressure drop in Pa."""

    margin: float
    max_pressure_drop: float | None


@dataclass(frozen=True)
class ShellSpec:
    """A shell as specified, in SI units. A dimension that is None is sized or has a default."""

    diameter: float | None
    tubes: int | None
    length: float | None
    tube_diameter: float
    tube_thickness: float
    material: float  # the tubes' conductivity
    pitch: float | None
    layout: float  # degrees
    passes: int
    bundle_clearance: float | None
    sheet_thickness: float
    baffles: int | None
    baffle_cut: float
    sealing_strips: int


def size_pack(
    unit: PlateCondenser, limits: Limits, service: Service, methods: Sequence[Method]
) -> PlateCondenser:
    """Return the pack with the fewest plates that keeps to the limits by every method."""
    plates = least(
        lambda n: _meets(limits, replace(unit, plates=n), service, methods), 3, MOST_PLATES
    )
    if plates is None:
        raise _unmet(limits, replace(unit, plates=MOST_PLATES), service, "plate")
    return replace(unit, plates=plates)


def size_shell(
    given: ShellSpec, limits: Limits, service: Service, methods: Sequence[Method]
) -> ShellCondenser:
    """Return the shell as specified, with the smallest length or bore if that is not given."""
    if not (given.diameter or given.tubes):
        return _with_least_bore(limits, given, service, methods)
    sheet = _given_sheet(given)
    if given.length:
        return _shell(given, sheet, given.length)
    steps = least(
        lambda n: _has_margin(limits, _shell(given, sheet, n * _LENGTH_STEP), service, methods),
        math.ceil(sheet.shell_diameter / _LENGTH_STEP),
        round(LONGEST_TUBE / _LENGTH_STEP),
    )
    if steps is None:
        raise InputError(
            f"{sheet.count} tubes would have to be over {LONGEST_TUBE:g} m long for this duty. "
            "Widen the shell, or raise the temperature difference.",
            key="shell.tubes" if given.tubes else "shell.diameter",
        )
    return _shell(given, sheet, steps * _LENGTH_STEP)


def _meets(limits: Limits, unit: Condenser, service: Service, methods: Sequence[Method]) -> bool:
    too_tight = _exceeds_pressure_drop(limits, unit, service)
    return not too_tight and _has_margin(limits, unit, service, methods)


def _has_margin(
    limits: Limits, unit: Condenser, service: Service, methods: Sequence[Method]
) -> bool:
    return all(margin(unit, service, method) >= limits.margin for method in methods)


def _exceeds_pressure_drop(limits: Limits, unit: Condenser, service: Service) -> bool:
    limit = limits.max_pressure_drop
    return limit is not None and unit.coolant_drops(service)["pressure_drop"] > limit


def _unmet(limits: Limits, largest: Condenser, service: Service, name: str) -> InputError:
    what, fix = {
        "plate": (f"{MOST_PLATES} of these plates", "Use larger plates with wider ports"),
        "shell": (f"a shell of {WIDEST_SHELL:g} m", "Change the tubes' length or passes"),
    }[name]
    if _exceeds_pressure_drop(limits, largest, service):
        return InputError(
            f"Even with {what} the coolant's pressure drop is over this limit. {fix}, or raise it.",
            key="coolant.max_pressure_drop",
        )
    return InputError(
        f"Even with {what} the duty is not met. {fix}, or raise the temperature difference.",
        key=name,
    )


def _sheet(given: ShellSpec, bore: float, tubes: int | None = None) -> TubeSheet:
    size, pitch = given.tube_diameter, given.pitch or 1.25 * given.tube_diameter
    layout, clearance = round(given.layout), given.bundle_clearance
    return TubeSheet(round(bore, 9), size, pitch, layout, given.passes, clearance, tubes)


def _holds(sheet: TubeSheet, tubes: int = 1) -> bool:
    """Baffles need a bundle that is more than one tube wide."""
    return min(sheet.pass_counts) > 0 and sheet.count >= tubes and _has_room(sheet)


def _has_room(sheet: TubeSheet) -> bool:
    return sheet.bundle_diameter > sheet.tube_diameter


def _least_bore(given: ShellSpec, tubes: int = 1) -> float:
    steps = least(
        lambda n: _holds(_sheet(given, n * _BORE_STEP), tubes), 1, round(WIDEST_SHELL / _BORE_STEP)
    )
    if steps is None:
        raise InputError(
            f"These tubes need a shell wider than the limit of {WIDEST_SHELL:g} m.", key="shell"
        )
    return steps * _BORE_STEP


def _given_sheet(given: ShellSpec) -> TubeSheet:
    tubes = given.tubes or 1
    sheet = _sheet(given, given.diameter or _least_bore(given, tubes), given.tubes)
    if _holds(sheet, tubes):
        return sheet
    if sheet.count == given.tubes and _has_room(sheet):
        raise InputError(
            f"{tubes} tubes leave one of the {given.passes} passes empty. Give more tubes, or "
            "fewer passes.",
            key="shell.tubes",
        )
    wanted = f"{tubes} tubes need" if given.tubes else "A tube in every pass needs"
    raise InputError(
        f"Only {sheet.count} tubes fit in a shell of {mm(sheet.shell_diameter)}, whose bundle may "
        f"be {mm(max(sheet.bundle_diameter, 0))} wide. {wanted} a diameter of "
        f"{mm(_least_bore(given, tubes))}.",
        key="shell.tubes" if given.tubes else "shell.diameter",
    )


def _shell(given: ShellSpec, sheet: TubeSheet, length: float) -> ShellCondenser:
    baffles = given.baffles or max(math.ceil(round(length / sheet.shell_diameter, 6)) - 1, 1)
    shell = BaffledShell(sheet, round(length, 9), baffles, given.baffle_cut, given.sealing_strips)
    return ShellCondenser(shell, given.tube_thickness, given.material, given.sheet_thickness)


def _with_least_bore(
    limits: Limits, given: ShellSpec, service: Service, methods: Sequence[Method]
) -> ShellCondenser:
    def unit(steps: int) -> ShellCondenser:
        return _shell(given, _sheet(given, steps * _BORE_STEP), given.length or 0.0)

    def meets(steps: int) -> bool:
        candidate = unit(steps)
        return _holds(candidate.shell.sheet) and _meets(limits, candidate, service, methods)

    widest = round(WIDEST_SHELL / _BORE_STEP)
    steps = least(meets, round(_least_bore(given) / _BORE_STEP), widest, growth=_BORE_GROWTH)
    if steps is None:
        raise _unmet(limits, unit(widest), service, "shell")
    return unit(steps)

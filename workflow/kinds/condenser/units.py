"""From a case to its shell and its pack: as given, or sized by one method."""

import math
from dataclasses import replace

from hxflow.errors import InputError
from hxflow.geometry.lengths import exceeds, mm
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.tube_bank.tube_sheet import TubeSheet
from hxflow.solvers.analytical.condenser.plate import PlateCondenser
from hxflow.solvers.analytical.condenser.rating import Condenser, Method, margin
from hxflow.solvers.analytical.condenser.shell import ShellCondenser
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.analytical.plate.exchanger import MOST_PLATES
from hxflow.solvers.analytical.search import least
from hxflow.solvers.correlations.bell_delaware import BaffledShell
from hxflow.solvers.correlations.chevron import MARTIN, Correlation
from hxflow.solvers.properties.fluids import celsius
from hxflow.workflow.kinds.condenser.schema import (
    LONGEST_TUBE,
    WIDEST_SHELL,
    CondenserCase,
    Pack,
    Shell,
)

_LENGTH_STEP, _BORE_STEP = 0.005, 0.001  # m
# A wider shell slows its coolant, and towards laminar flow that costs more than the area adds.
_BORE_GROWTH = 1.04


def shell_unit(case: CondenserCase, service: Service, method: Method) -> ShellCondenser:
    given = case.shell
    assert given
    _check_shell(given, service)
    if not (given.diameter or given.tubes):
        return _with_least_bore(case, given, service, method)
    sheet = _given_sheet(given)
    if given.length:
        return _shell(given, sheet, given.length)
    steps = least(
        lambda n: margin(_shell(given, sheet, n * _LENGTH_STEP), service, method) >= case.margin,
        math.ceil(sheet.shell_diameter / _LENGTH_STEP),
        round(LONGEST_TUBE / _LENGTH_STEP),
    )
    if steps is None:
        raise InputError(
            f"{sheet.count} tubes would have to be over {LONGEST_TUBE:g} m long for this duty. "
            "Widen the shell, or set the temperatures further apart.",
            key="shell.tubes" if given.tubes else "shell.diameter",
        )
    return _shell(given, sheet, steps * _LENGTH_STEP)


def plate_unit(
    case: CondenserCase, service: Service, method: Method, coolant_law: Correlation = MARTIN
) -> PlateCondenser:
    given = case.plate
    assert given
    wall = given.thickness / given.material
    unit = PlateCondenser(plate_of(given), given.plates or 0, wall, given.rim, coolant_law)
    if given.plates:
        return unit
    plates = least(lambda n: _meets(case, replace(unit, plates=n), service, method), 3, MOST_PLATES)
    if plates is None:
        raise _unmet(case, replace(unit, plates=MOST_PLATES), service, "plate")
    return replace(unit, plates=plates)


def plate_of(given: Pack) -> ChevronPlate:
    try:
        plate = given.plate
    except InputError as error:
        error.key = error.key and error.key.replace("geometry", "plate")
        raise
    if not MARTIN.gives_heat(plate.mean_degrees_from_flow):
        low, high = MARTIN.heat_angles
        raise InputError(
            f"The correlations give no heat transfer at {plate.mean_degrees_from_flow:g} deg from "
            f"the flow. Give {low:g} to {high:g} deg.",
            key="plate.angle_from_flow",
        )
    return plate


def _meets(case: CondenserCase, unit: Condenser, service: Service, method: Method) -> bool:
    return not _loses_too_much(case, unit, service) and margin(unit, service, method) >= case.margin


def _loses_too_much(case: CondenserCase, unit: Condenser, service: Service) -> bool:
    limit = case.coolant.max_pressure_drop
    return limit is not None and unit.coolant_drops(service)["pressure_drop"] > limit


def _unmet(case: CondenserCase, largest: Condenser, service: Service, name: str) -> InputError:
    what, fix = {
        "plate": (f"{MOST_PLATES} of these plates", "Use larger plates with wider ports"),
        "shell": (f"a shell of {WIDEST_SHELL:g} m", "Change the tubes' length or passes"),
    }[name]
    if _loses_too_much(case, largest, service):
        return InputError(
            f"Even with {what} the coolant loses more than this. {fix}, or allow more.",
            key="coolant.max_pressure_drop",
        )
    return InputError(
        f"Even with {what} the duty is not met. {fix}, or set the temperatures further apart.",
        key=name,
    )


def _check_shell(given: Shell, service: Service) -> None:
    if not (given.diameter or given.tubes or given.length):
        raise InputError(
            "Give the shell's diameter or its tubes, or its length: the rest is sized.", key="shell"
        )
    if not exceeds(given.tube_diameter, 2 * given.tube_thickness):
        raise InputError(
            f"A wall of {mm(given.tube_thickness)} leaves no bore in a tube of "
            f"{mm(given.tube_diameter)}. The diameter is the outer one.",
            key="shell.tube_thickness",
        )
    if given.pitch and not exceeds(given.pitch, given.tube_diameter):
        raise InputError(
            f"Tubes of {mm(given.tube_diameter)} touch at a pitch of {mm(given.pitch)}. "
            f"{mm(1.25 * given.tube_diameter)} is usual.",
            key="shell.pitch",
        )
    if not all(zone.difference for zone in service.zones(given.passes)):
        subcooled = all(z.difference for z in replace(service, subcooling=0.0).zones(given.passes))
        raise InputError(
            f"Temperature cross: with {given.passes} passes the coolant turns where the "
            f"refrigerant leaves at {celsius(service.temperatures[-1])}, and would be the warmer "
            "there. Use one pass, which is counterflow, or "
            f"{'subcool less' if subcooled else 'let the coolant leave colder'}.",
            key="shell.passes",
        )


def _sheet(given: Shell, bore: float, tubes: int | None = None) -> TubeSheet:
    size, pitch = given.tube_diameter, given.pitch or 1.25 * given.tube_diameter
    layout, clearance = round(given.layout), given.bundle_clearance
    return TubeSheet(round(bore, 9), size, pitch, layout, given.passes, clearance, tubes)


def _holds(sheet: TubeSheet, tubes: int = 1) -> bool:
    """Baffles need a bundle that is more than one tube wide."""
    return min(sheet.pass_counts) > 0 and sheet.count >= tubes and _has_room(sheet)


def _has_room(sheet: TubeSheet) -> bool:
    return sheet.bundle_diameter > sheet.tube_diameter


def _least_bore(given: Shell, tubes: int = 1) -> float:
    steps = least(
        lambda n: _holds(_sheet(given, n * _BORE_STEP), tubes), 1, round(WIDEST_SHELL / _BORE_STEP)
    )
    if steps is None:
        raise InputError(
            f"These tubes need a shell wider than the limit of {WIDEST_SHELL:g} m.", key="shell"
        )
    return steps * _BORE_STEP


def _given_sheet(given: Shell) -> TubeSheet:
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


def _shell(given: Shell, sheet: TubeSheet, length: float) -> ShellCondenser:
    baffles = given.baffles or max(math.ceil(round(length / sheet.shell_diameter, 6)) - 1, 1)
    shell = BaffledShell(sheet, round(length, 9), baffles, given.baffle_cut, given.sealing_strips)
    return ShellCondenser(shell, given.tube_thickness, given.material, given.sheet_thickness)


def _with_least_bore(
    case: CondenserCase, given: Shell, service: Service, method: Method
) -> ShellCondenser:
    def unit(steps: int) -> ShellCondenser:
        return _shell(given, _sheet(given, steps * _BORE_STEP), given.length or 0.0)

    def meets(steps: int) -> bool:
        found = unit(steps)
        return _holds(found.shell.sheet) and _meets(case, found, service, method)

    widest = round(WIDEST_SHELL / _BORE_STEP)
    steps = least(meets, round(_least_bore(given) / _BORE_STEP), widest, growth=_BORE_GROWTH)
    if steps is None:
        raise _unmet(case, unit(widest), service, "shell")
    return unit(steps)

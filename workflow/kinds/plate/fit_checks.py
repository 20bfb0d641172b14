"""Whether a calibration or a table of f and Nu is sound, and holds for the pack being rated."""

from collections.abc import Iterator

from hxflow.postproc.report.content import Check
from hxflow.postproc.results.quantities import listed, number, percent
from hxflow.solvers.analytical.plate.calibration import Calibration
from hxflow.solvers.analytical.plate.exchanger import SIDES, Stream
from hxflow.solvers.properties.fluids import ConstantFluid
from hxflow.workflow.kinds.plate.calibration import CalibrationTable
from hxflow.workflow.kinds.plate.design import AUTOMATIC, Design
from hxflow.workflow.kinds.plate.rating import phrase_of

# These limits are hxflow's own. A factor is large beyond them, or below their inverses.
_USUAL_NUSSELT, _USUAL_FRICTION = 1.25, 1.5
_MOST_MISFIT = 0.1
_REYNOLDS_REACH = 2.0  # beyond the tests' range, as a factor
# What the plates' f and Nu depend on, with its name in a sentence.
_SHAPE = {
    "degrees_from_flow": "angle",
    "second_degrees_from_flow": "angle",
    "depth": "depth",
    "wavelength": "wavelength",
    "profile": "profile",
    "shallow_depth": "shallow depth",
}
_OUTLINE = {"width": "width", "port_distance": "length"}  # a pack's tests include the port regions


def fit_checks(design: Design) -> Iterator[Check]:
    calibration, table, models = design.calibration, design.table, design.case.models
    if calibration and table:
        yield _calibration_check(design, calibration, table)
    elif calibration and models.correlation == "auto" and not models.fit:
        yield from _unnamed_base_checks(design)
    if beyond := [*_another_plate(design), *_other_reynolds(design)]:
        yield Check("Beyond the data", "caution", " ".join(beyond))


def tested_sentence(table: CalibrationTable) -> str:
    """The unit that the factors were fitted to, and what of it was only assumed."""
    packs = [point.exchanger for point in table.points]
    plates = listed([str(count) for count in sorted({pack.plates for pack in packs})], 6)
    hot, cold = (
        listed(list(dict.fromkeys(_fluid(pack.stream(side)) for pack in packs)), 3)
        for side in SIDES
    )
    fouled = "fouled " * any(packs[0].stream(side).fouling for side in SIDES)
    sentence = (
        f"The factors are fitted to a {fouled}unit of {plates} plates, with {hot} on the hot side "
        f"and {cold} on the cold side."
    )
    names = {"geometry.plates": "plate count", "hot.fluid": "hot fluid", "cold.fluid": "cold fluid"}
    if assumed := [name for key, name in names.items() if key not in table.stated]:
        verb = "is" if len(assumed) == 1 else "are"
        sentence += f" Its {listed(assumed)} {verb} assumed to be as in the case file."
    return sentence


def _fluid(stream: Stream) -> str:
    return "constant properties" if isinstance(stream.fluid, ConstantFluid) else stream.fluid.name


def _calibration_check(design: Design, calibration: Calibration, table: CalibrationTable) -> Check:
    finding = (
        f"{tested_sentence(table)} The calibrated model differs from the {calibration.count} "
        f"measured values by {percent(round(calibration.rms_error, 5))} (root mean square)."
    )
    doubts = list(_doubts(design, calibration, table))
    if doubts:
        doubts.append("If the tests were of another unit, describe it under models.tested.")
    if table.unused:
        doubts.append(
            f"These columns were not recognised: {', '.join(table.unused)}. If one holds a flow or "
            "an inlet temperature, give it a heading such as “Hot flow” or “Cold inlet”. Otherwise "
            "the case’s own value is used for every test."
        )
    return Check("Calibration", "caution" if doubts else "good", " ".join([finding, *doubts]))


def _doubts(design: Design, calibration: Calibration, table: CalibrationTable) -> Iterator[str]:
    if calibration.rms_error > _MOST_MISFIT:
        yield "That is a poor fit."
    for symbol, factor, usual in (
        ("Nu", calibration.nusselt, _USUAL_NUSSELT),
        ("f", calibration.friction, _USUAL_FRICTION),
    ):
        if not 1 / usual <= factor <= usual:
            yield f"The factor of {number(factor, 3)} on {symbol} is far from 1."
    pack, tested = table.points[0].exchanger, design.case.models.tested
    if any(
        f"{side}.fluid" not in table.stated and _fluid(pack.stream(side)).lower() != "water"
        for side in SIDES
    ):
        yield "Most data sheets and tests are for water."
    if any(pack.stream(side).fouling for side in SIDES) and (not tested or tested.fouled is None):
        yield "A unit is usually tested clean, and the factor on Nu then cancels the fouling."


def _unnamed_base_checks(design: Design) -> Iterator[Check]:
    """Factors that were found for another correlation are most likely where Martin's fails."""
    if design.rating.outside():
        finding = (
            f"The factors are put on {phrase_of(AUTOMATIC[0].name)}, which is outside its range "
            "here. If they were fitted to another one, name it in models.correlation."
        )
        yield Check("Calibration", "caution", finding)


def _another_plate(design: Design) -> Iterator[str]:
    case = design.case
    own, written = case.geometry.plate, case.written.geometry.plate
    keys = _SHAPE | _OUTLINE if design.table else _SHAPE
    changed = [name for key, name in keys.items() if getattr(own, key) != getattr(written, key)]
    if changed and (design.table or case.models.correlation == "auto"):
        source = "calibration" if design.table else "table of f and Nu"
        yield (
            f"The {source} belongs to the plate as the case file gives it, and this one has "
            f"another {listed(list(dict.fromkeys(changed)))}. It may not hold for this plate."
        )


def _other_reynolds(design: Design) -> Iterator[str]:
    if not design.calibration:
        return
    low, high = design.calibration.reynolds
    beyond = [
        f"{number(film.conditions.reynolds, 3)} on the {side} side"
        for side, film in design.rating.films.items()
        if not low / _REYNOLDS_REACH <= film.conditions.reynolds <= high * _REYNOLDS_REACH
    ]
    if beyond:
        yield (
            f"The calibration’s tests cover Re {number(low, 3)} to {number(high, 3)}, and here it "
            f"is {listed(beyond)}."
        )

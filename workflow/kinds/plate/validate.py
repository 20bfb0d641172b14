"""The input errors of a plate case, which are raised before anything is meshed."""

from pathlib import Path

from hxflow.errors import InputError
from hxflow.geometry.plate.chevron import Side
from hxflow.geometry.plate.grid import stl_size
from hxflow.postproc.results.quantities import show
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.rating import Rating, rate
from hxflow.solvers.properties.fluids import celsius, check_reach
from hxflow.workflow.case.schema import Constants
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.exchanger import exchanger_of, limits_of
from hxflow.workflow.kinds.plate.schema import PlateCase
from hxflow.workflow.kinds.plate_channel.cells import require_time_solver


def check_case(case: PlateCase) -> None:
    _check_streams(case)
    _check_pack(case)
    _check_cfd(case)
    if case.models.tested and not isinstance(case.models.calibration, Path):
        raise InputError(
            "This describes the unit of a table of tests, and models.calibration names none. Add "
            "the table, or remove this.",
            key="models.tested",
        )
    rating = Design.of(case).rating
    # A new pack is clean, and changes its streams' temperatures more than a fouled one.
    clean = rating.exchanger.clean()
    for state in (
        rating,
        *([rate(clean, rating.correlation)] if clean != rating.exchanger else []),
    ):
        for side in SIDES:
            _check_phase(state, side)
            _check_gas_pressure(state, side)


def _check_streams(case: PlateCase) -> None:
    for side in SIDES:
        stream = case.stream(side)
        stream.check(side)
        if case.has_heat and isinstance(stream.fluid, Constants):
            missing = [name for name, value in stream.fluid if value is None]
            if missing:
                raise InputError(
                    f"The streams differ in temperature, so the fluid needs its "
                    f"{' and '.join(missing)} too.",
                    key=f"{side}.fluid",
                )
    if case.has_heat and case.hot.temperature < case.cold.temperature:
        raise InputError(
            f"The hot stream enters at {celsius(case.hot.temperature)}, below the cold stream's "
            f"{celsius(case.cold.temperature)}. Exchange the two.",
            key="hot.temperature",
        )
    if case.duty and not case.has_heat:
        raise InputError(
            "Both streams enter at the same temperature, so no heat is transferred. Remove the "
            "duty, or give different temperatures.",
            key="duty",
        )


def _check_pack(case: PlateCase) -> None:
    pack = exchanger_of(case)
    if case.geometry.stl:
        stl_size(pack.plate)
    if not pack.plates and not limits_of(case):
        raise InputError(
            "The number of plates is missing. Add it, or give a duty or a max_pressure_drop to "
            "size the pack for.",
            key="geometry.plates",
        )
    if 0 < pack.plates < pack.fewest_plates:
        raise InputError(
            f"{pack.plates} plates make {pack.channels('hot')} hot and {pack.channels('cold')} "
            f"cold channels, too few for {pack.hot.passes} and {pack.cold.passes} passes. Give at "
            f"least {pack.fewest_plates} plates, or fewer passes.",
            key="geometry.plates",
        )


def _check_cfd(case: PlateCase) -> None:
    if (cfd := case.cfd) is None:
        return
    if cfd.domain == "pair" and not case.has_heat:
        raise InputError(
            "Both streams enter at the same temperature, so a pair transfers no heat. Use "
            "`domain: channel`, which gives the same pressure drops.",
            key="cfd.domain",
        )
    if cfd.domain == "pack" and max(case.hot.passes, case.cold.passes) > 1:
        raise InputError(
            "The ports can be solved for one pass only. Remove the passes, or choose another "
            "domain: the channel-by-channel model still rates every channel.",
            key="cfd.domain",
        )
    for key, asked in (("edges", cfd.edges), ("in_time", cfd.in_time == "always")):
        if asked and cfd.domain != "cell":
            raise InputError("This applies to `domain: cell` only. Remove it.", key=f"cfd.{key}")
    if cfd.domain == "pack" and cfd.turbulence == "les":
        raise InputError(
            "The ports of a pack are solved as steady flow. Choose auto, or another domain.",
            key="cfd.turbulence",
        )
    require_time_solver(cfd)
    if cfd.fit is None:
        return
    if cfd.domain != "cell":
        raise InputError(
            "A fit is made from periodic cells. Set cfd.domain to cell.", key="cfd.fit"
        )
    if case.models.fit:
        raise InputError("models.fit already gives a fit. Remove one of the two.", key="cfd.fit")
    for name, values in cfd.fit:
        if values and len(set(values)) < len(values):
            raise InputError("A value is listed twice. Remove one.", key=f"cfd.fit.{name}")
    if not case.has_heat and not cfd.fit.prandtl:
        raise InputError(
            "No heat is transferred. List the Prandtl numbers for the fit of Nu, such as [3, 7].",
            key="cfd.fit.prandtl",
        )


def _check_phase(rating: Rating, side: Side) -> None:
    if not rating.heat:
        return
    stream = rating.exchanger.stream(side)
    check_reach(stream.fluid, stream.temperature, rating.outlet(side), stream.pressure, key=side)
    wall = rating.extreme_surface_temperature(side)
    obstacle = stream.fluid.obstacle(stream.temperature, wall, stream.pressure)
    if obstacle and obstacle.changes_phase:
        raise InputError(
            f"The stream would leave at {celsius(rating.outlet(side))}, but the wall that it "
            f"touches would reach about {celsius(wall)}, and {obstacle.cause}. The model is for "
            f"one phase. Raise its flow, or bring the temperatures closer. {obstacle.fix}",
            key=f"{side}.temperature",
        )


def _check_gas_pressure(rating: Rating, side: Side) -> None:
    stream, drop = rating.exchanger.stream(side), rating.films[side].pressure_drop or 0.0
    if drop > stream.pressure / 2 and stream.fluid.is_gas(stream.temperature, stream.pressure):
        raise InputError(
            f"The gas would lose about {show('pressure', drop, 2)} of its "
            f"{show('pressure', stream.pressure, 3)}, and the models are incompressible. Lower "
            "the flow, raise the pressure, or add plates.",
            key=f"{side}.flow",
        )

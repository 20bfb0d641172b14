"""Input errors of a recuperator case, and its conversion to the models' inputs."""

from hxflow.errors import InputError
from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.results.quantities import percent, show
from hxflow.solvers.analytical.recuperator.network import AirFlow
from hxflow.solvers.analytical.recuperator.performance import LEAST_DIFFERENCE
from hxflow.solvers.analytical.recuperator.rating import SPEEDS, Recuperator
from hxflow.solvers.correlations.flat_gaps import IN_GAPS
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase


def inlets_of(case: RecuperatorCase) -> dict[Side, AirFlow]:
    """A stream without a flow gets the one that its pressure difference drives."""
    return dict(_driven(case, developed=False).inlets)


def exchanger_of(case: RecuperatorCase, *, developed: bool = False) -> Recuperator:
    exchanger = _driven(case, developed=developed)
    if case.dry_efficiency is None:
        return exchanger
    if case.dry_efficiency >= (best := exchanger.best_efficiency):
        ratio = exchanger.inlets["exhaust"].mass_flow / exchanger.inlets["supply"].mass_flow
        raise InputError(
            f"At these flows a {exchanger.layout} pack can be rated up to "
            f"{show('temperature_efficiency', best, 3)}. Lower the efficiency, or check the flows: "
            f"it is the supply air's, and by mass the exhaust air is {percent(ratio)} of that. A "
            "volume flow is taken at its inlet, and a data sheet is for equal mass flows.",
            key="dry_efficiency",
        )
    return exchanger.with_dry_efficiency(case.dry_efficiency)


def pressure_drops(case: RecuperatorCase, exchanger: Recuperator) -> dict[Side, float]:
    """By the models or, for a pack of unknown dimensions, as given."""
    if exchanger.pack:
        return {side: exchanger.pressure_drop(side) for side in SIDES}
    return {side: drop for side in SIDES if (drop := case.stream(side).pressure_difference)}


def check_case(case: RecuperatorCase) -> None:
    pack = case.geometry.pack
    if case.ua and case.dry_efficiency:
        raise InputError(
            "ua and dry_efficiency both fix the conductance. Keep one.", key="dry_efficiency"
        )
    if pack is None and (case.cfd or not (case.ua or case.dry_efficiency)):
        other = "Or remove the cfd section." if case.cfd else "Or give ua or dry_efficiency."
        raise InputError(
            f"Give the pack's width, length, pitch, thickness and channels. {other}", key="geometry"
        )
    for side in SIDES:
        stream = case.stream(side)
        if stream.flow is None and not (stream.pressure_difference and pack):
            other = " Or give the pressure_difference that drives it." if pack else ""
            raise InputError(f"this is missing. Add it.{other}", key=f"{side}.flow")
        if (stream.pressure_difference or 0.0) > 0.1 * stream.pressure:
            raise InputError(
                "This is over a tenth of the air's pressure, and the air is taken as "
                "incompressible. Check the unit.",
                key=f"{side}.pressure_difference",
            )
    exchanger = exchanger_of(case)
    for side, films in exchanger.films.items():
        if not SPEEDS[0] <= (speed := max(film.velocity for film in films)) <= SPEEDS[1]:
            raise _speed_error(f"{speed:.3g} m/s", f"{side}.flow")
    if case.cfd and abs(exchanger.difference) < LEAST_DIFFERENCE:
        raise InputError(
            "The CFD passes heat between the streams, so give them different temperatures.",
            key="exhaust.temperature",
        )


def _driven(case: RecuperatorCase, *, developed: bool) -> Recuperator:
    inlets, driven = {}, {}
    for side in SIDES:
        stream = case.stream(side)
        state = stream.state(side)
        mass = stream.flow.mass(state.density) if stream.flow else 0.1
        inlets[side] = AirFlow(state, mass / (1 + state.humidity_ratio))
        if stream.flow is None and stream.pressure_difference:
            driven[side] = stream.pressure_difference
    layout, pack = case.geometry.layout, case.geometry.pack
    correlation, lumped = IN_GAPS[case.correlation], bool(case.ua)
    exchanger = Recuperator(layout, inlets, pack, case.ua, developed, lumped, correlation)
    # Each flow moves the other stream's mean temperature a little.
    for side in [*driven] * 4:
        solved = exchanger.with_pressure_drop(side, driven[side])
        if solved is None:
            raise _speed_error("a speed beyond the models", f"{side}.pressure_difference")
        exchanger = solved
    return exchanger


def _speed_error(speed: str, key: str) -> InputError:
    return InputError(
        f"This gives {speed} in the channels, and 1 mm/s to 100 m/s can be rated. Check its unit, "
        "and the pack's dimensions.",
        key=key,
    )

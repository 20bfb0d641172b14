"""The rows of a test rig's readings, and their checks against EN 308.

The standard's conditions are those of its 1997 edition, as Novotný (Technical University of
Liberec, 2010) reports them.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from hxflow.errors import InputError
from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.postproc.results.table import MEASURED, Row, rows_of, select, values_of
from hxflow.solvers.analytical.recuperator.network import AirFlow, Leaving
from hxflow.solvers.analytical.recuperator.performance import LEAST_DIFFERENCE
from hxflow.solvers.analytical.recuperator.rig import (
    heat_balance,
    outlet_without_humidity,
    with_condensate,
)
from hxflow.solvers.properties.fluids import ZERO_CELSIUS, celsius
from hxflow.solvers.properties.humid_air import air_state
from hxflow.workflow.kinds.base import Tests
from hxflow.workflow.kinds.recuperator.results import performance_rows
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import inlets_of

Readings = Mapping[tuple[str, str], float]  # by part and quantity

_FEWEST_FLOWS = 5
_MOST_NAMED = 8

_MEASURES = ("relative_humidity", "humidity_ratio", "dew_point", "wet_bulb", "enthalpy")
_STANDARD_AIR = ((5.0, 3.0), (25.0, 14.0))  # each side's dry bulb and highest wet bulb, in °C
_SETTING, _UNCERTAINTY = 0.5, 0.2  # K
_DENSITIES = (1.16, 1.24)
_SHORTEST = 1800.0
_UNEQUAL = 0.05
_OVERSHOOT = 1.0  # K by which an outlet may seem to lie beyond the inlets, for the sensors' error


def reduced_rows(case: RecuperatorCase, measured: Sequence[Row]) -> list[Row]:
    """All that follows from one point's readings. The case holds its inlets."""
    read, inlets = values_of(measured, MEASURED), inlets_of(case)
    for side in SIDES:
        if case.stream(side).flow is None:
            raise InputError(f"it has no flow. Add a column such as '{side}.flow [m3/h]'.")
        if read.get((side, "pressure_drop"), 1.0) <= 0:
            raise InputError(f"{side}.pressure_drop must be above zero.")
    outlets = {s: _outlet(inlets, s, read) for s in SIDES if (s, "outlet_temperature") in read}
    drops = {side: read[side, "pressure_drop"] for side in SIDES if (side, "pressure_drop") in read}
    rows = performance_rows(MEASURED, inlets, outlets, drops)
    for side, outlet in outlets.items():
        if not any((side, f"outlet_{name}") in read for name in _MEASURES):
            # Its humidity was not read: it is the inlet's, or at most that of saturation.
            unread = [f"outlet_{name}" for name in _MEASURES]
            unread += ["humidity_efficiency"] * (side == "supply")
            rows = [r for r in rows if r.quantity not in unread or r.part not in (side, "all")]
            if outlet.condensate:
                note = Flag(f"the {side} air is taken to leave saturated", "assumed_saturated")
                affected = ("condensate_flow", "duty")
                rows = [r.noted(note) if r.quantity in affected else r for r in rows]
    difference = case.exhaust.temperature - case.supply.temperature
    if len(outlets) == len(SIDES) and abs(difference) >= LEAST_DIFFERENCE:
        rows += rows_of(MEASURED, "all", {"heat_balance": heat_balance(inlets, outlets)})
    if fails_balance(case, values_of(rows, MEASURED)):
        touched = ("temperature_efficiency", "enthalpy_efficiency", "duty", "heat_balance")
        note = Flag("the heat balance fails", "test_imbalance")
        rows = [r.noted(note) if r.part == "all" and r.quantity in touched else r for r in rows]
    return rows


def fails_balance(case: RecuperatorCase, read: Readings) -> bool:
    return abs(read.get(("all", "heat_balance"), 1.0) - 1) > case.test.balance_limit


def departures(case: RecuperatorCase, measured: Sequence[Row]) -> dict[str, str]:
    """The conditions of EN 308 that one point does not meet, each with what it had instead."""
    return dict(_departures(case, select(measured, method=MEASURED)))


def checks(tests: Tests[RecuperatorCase]) -> list[Check]:
    return [_balance(tests), _standard(tests)]


def _balance(tests: Tests[RecuperatorCase]) -> Check:
    read = {name: values_of(rows, MEASURED) for name, (_, rows) in tests.items()}
    ratios = {
        name: own[place] for name, own in read.items() if (place := ("all", "heat_balance")) in own
    }
    if not ratios:
        finding = "It needs both outlet temperatures of a point at which heat passes."
        return Check("Tests’ heat balance", "unknown", finding)
    limit = max(case.test.balance_limit for case, _ in tests.values())
    failed = [name for name in ratios if fails_balance(tests[name][0], read[name])]
    if not failed:
        worst = percent(max(abs(ratio - 1) for ratio in ratios.values()))
        finding = f"Every point balances within {worst}, and {100 * limit:g} % is allowed."
        return Check("Tests’ heat balance", "good", finding)
    places = listed([f"{ratios[name]:.3f} at {name}" for name in failed], _MOST_NAMED)
    finding = (
        f"The exhaust air’s heat over the supply air’s should be 1 ± {100 * limit:g} %, and is "
        f"{places}. Look for leaks, and check the flow meters."
    )
    return Check("Tests’ heat balance", "caution", finding)


def _standard(tests: Tests[RecuperatorCase]) -> Check:
    missed: dict[str, dict[str, str]] = defaultdict(dict)
    for name, test in tests.items():
        for condition, value in departures(*test).items():
            missed[condition][name] = value
    asked = []
    for condition, values in missed.items():
        places = [f"{value} at {name}" for name, value in values.items()]
        if len(values) == len(tests) > 1 and len(same := set(values.values())) == 1:
            places = [f"{same.pop()} throughout"]
        asked.append(f"{condition} (here {listed(places, _MOST_NAMED)})")
    drops = (values_of(rows, MEASURED) for _, rows in tests.values())
    flows = {f"{r['supply', 'volume_flow']:.2g}" for r in drops if ("supply", "pressure_drop") in r}
    if len(flows) < _FEWEST_FLOWS:
        asked.append(f"pressure drops at {_FEWEST_FLOWS} flows (here {len(flows)})")
    if asked:
        return Check("Test conditions", "caution", f"EN 308 requires {listed(asked)}.")
    finding = "The inlet air and the flows are as EN 308 requires. Leakage is not checked."
    return Check("Test conditions", "good", finding)


def _departures(case: RecuperatorCase, measured: Sequence[Row]) -> Iterator[tuple[str, str]]:
    inlets = inlets_of(case)
    for side, (dry, wet) in zip(SIDES, _STANDARD_AIR, strict=True):
        state = inlets[side].state
        if abs(state.temperature - ZERO_CELSIUS - dry) > _SETTING + 1e-9:
            yield (
                f"{side} air at {dry:g} ± {_SETTING:g} °C",
                show("temperature", state.temperature, 3),
            )
        if state.wet_bulb - ZERO_CELSIUS >= wet:
            yield (
                f"{side} air with a wet bulb below {wet:g} °C",
                show("temperature", state.wet_bulb, 3),
            )
        if not _DENSITIES[0] <= state.density <= _DENSITIES[1]:
            yield f"{side} air of 1.16 to 1.24 kg/m³", f"{state.density:.3f} kg/m³"
    if abs((ratio := inlets["exhaust"].mass_flow / inlets["supply"].mass_flow) - 1) > _UNEQUAL:
        yield "equal mass flows", f"exhaust {number(ratio, 3)} times supply"
    if case.test.duration and case.test.duration < _SHORTEST:
        yield f"{_SHORTEST / 60:g} min at each point", f"{case.test.duration / 60:.3g} min"
    spreads = [row.uncertainty or 0.0 for row in select(measured, quantity="outlet_temperature")]
    if (spread := max(spreads, default=0.0)) > _UNCERTAINTY + 1e-9:
        yield f"temperatures accurate to ±{_UNCERTAINTY:g} K", f"±{spread:.2g} K"


def _outlet(inlets: Mapping[Side, AirFlow], side: Side, read: Readings) -> Leaving:
    state, temperature = inlets[side].state, read[side, "outlet_temperature"]
    coldest, warmest = sorted(inlet.state.temperature for inlet in inlets.values())
    if not coldest - _OVERSHOOT <= temperature <= warmest + _OVERSHOOT:
        raise InputError(
            f"the {side} air leaves at {celsius(temperature)}, which is not between the inlets' "
            f"{celsius(coldest)} and {celsius(warmest)}. Check the reading and its column."
        )
    leaving = outlet_without_humidity(state, temperature)
    if name := next((name for name in _MEASURES if (side, f"outlet_{name}") in read), None):
        try:
            measure = {name: read[side, f"outlet_{name}"]}
            leaving = air_state(temperature, state.pressure, key=side, **measure)
        except InputError as error:
            raise InputError(f"{side}.outlet_{name}: {error}") from None
    return with_condensate(inlets[side], leaving, coldest)

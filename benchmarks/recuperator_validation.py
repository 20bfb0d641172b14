"""Humid air, the reduction of tests, the ratings and the CFD of recuperators. About 6 minutes."""

from collections.abc import Iterator

import record
from ht import effectiveness_from_NTU
from record import Check
from references.recuperators import B5, FLAT_GAP, POINTS, SOURCE, STATES, plate_b, reduced, solved

from hxflow.postproc.results.table import Row, select, value_of
from hxflow.solvers.analytical.recuperator.performance import heat_gain
from hxflow.solvers.properties.humid_air import air_state
from hxflow.workflow.kinds.recuperator.fits import EFFICIENCY, curves_of
from hxflow.workflow.kinds.recuperator.kind import KIND
from hxflow.workflow.kinds.recuperator.validate import exchanger_of

SIDES = ("supply", "exhaust")
UNTUNED = "a stand-in shape, untuned"


def worst(checks: list[Check]) -> Check:
    return max(checks, key=lambda check: abs(check.deviation or 0.0))


def air_states() -> Iterator[Check]:
    states = {
        name: (air_state(row[0] + 273.15, 98_300, relative_humidity=row[1] / 100), row[2:])
        for name, row in STATES.items()
    }
    for place, (label, name, factor, zero, tolerance) in enumerate(
        (
            ("x, g/kg", "humidity_ratio", 1e3, 0, 0.01),
            ("h, kJ/kg", "enthalpy", 1e-3, 0, 0.15),
            ("Density, kg/m³", "density", 1, 0, 0.003),
            ("Dew point, °C", "dew_point", 1, 273.15, 0.05),
            ("Wet bulb, °C", "wet_bulb", 1, 273.15, 0.1),
        )
    ):
        source = "ASHRAE's ideal mixture" if name == "wet_bulb" else SOURCE
        yield worst(
            [
                Check(
                    f"Worst of 4 air states: {state_name}",
                    label,
                    factor * getattr(state, name) - zero,
                    printed[place],
                    source,
                    tolerance,
                    absolute=place > 0,
                )
                for state_name, (state, printed) in states.items()
            ]
        )


def tests() -> Iterator[Check]:
    rows = {name: reduced(name, as_printed=True)[1] for name in POINTS}
    for label, quantity, factor, printed, tolerance, absolute in (
        ("Efficiency, %", "temperature_efficiency", 100, lambda p: p.efficiency, 0.15, True),
        ("Duty, W", "duty", 1, lambda p: p.supply.heat, 0.002, False),
        ("Heat balance", "heat_balance", 1, lambda p: p.balance, 0.001, True),
        ("Heat per fan power", "heat_per_fan_power", 1, lambda p: p.per_fan_power, 0.01, False),
    ):
        note = "printed with 1005 J/(kg K), which CoolProp puts at 1006" * (quantity == "duty")
        yield worst(
            [
                Check(
                    f"Worst of 9 tests: {name}",
                    label,
                    factor * value_of(rows[name], part="all", quantity=quantity),
                    printed(point),
                    SOURCE,
                    tolerance,
                    note,
                    absolute,
                )
                for name, point in POINTS.items()
            ]
        )
    curves = curves_of({name: reduced(name) for name in ("B1", "B2", "B4")})
    case, note = "Plate B's fit, extrapolated to B5", "B5 is not in the fit"
    efficiency = 100 * float(curves[EFFICIENCY].at(B5["supply"][0] / 3600))
    yield Check(case, "Efficiency, %", efficiency, B5["efficiency"], SOURCE, None, note, True)


def ratings() -> Iterator[Check]:
    for layout, subtype in (("counterflow", "counterflow"), ("cross-flow", "crossflow")):
        changes = {"geometry.layout": layout, "exhaust.flow": "250 kg/h", "ua": "200 W/K"}
        exchanger = exchanger_of(plate_b(FLAT_GAP | changes))
        supply, exhaust = (exchanger.inlets[side].capacity for side in SIDES)
        exact = effectiveness_from_NTU(200 / supply, supply / exhaust, subtype)
        case = f"Network, {layout}, NTU 3.6"
        yield Check(case, "Effectiveness", exchanger.dry_efficiency, exact, "exact, by ht", 0.002)

    winter = {"supply.temperature": "-10 degC", "exhaust.relative_humidity": "50 %"}
    exchanger = exchanger_of(plate_b(winter))
    inlets, outlets = exchanger.inlets, exchanger.solved.outlets
    taken, given = (heat_gain(inlets[side], outlets[side]) for side in SIDES)
    dried = inlets["exhaust"].state.humidity_ratio - outlets["exhaust"].state.humidity_ratio
    case, water = "Network, wet at −10 °C", 3600 * outlets["exhaust"].condensate
    yield Check(case, "Heat, W", taken, -given, "the exhaust air's loss", 1e-9)
    lost = 3600 * inlets["exhaust"].dry_flow * dried
    yield Check(case, "Condensate, kg/h", water, lost, "the exhaust air's loss", 1e-9)


def flat_gap() -> Iterator[Check]:
    rows, case, exact = solved(plate_b(FLAT_GAP)), "CFD, flat counterflow gap", "Shah and London"
    for side in SIDES:
        own = select(rows, part=side)
        product = value_of(own, quantity="friction_factor") * value_of(own, quantity="reynolds")
        yield Check(f"{case}, {side}", "f Re", product, 96, exact, 0.01)
        yield Check(f"{case}, {side}", "Nu", value_of(own, quantity="nusselt"), 8.235, exact, 0.01)


def against_b2(case: str, rows: list[Row], quantity: str = "pressure_drop") -> Iterator[Check]:
    (row,) = select(rows, quantity="temperature_efficiency")
    note = "; ".join([UNTUNED, *(n for n in row.notes if "stand-in" not in n)])
    point = POINTS["B2"]
    yield Check(case, "Efficiency, %", 100 * row.value, point.efficiency, SOURCE, None, note, True)
    value = value_of(rows, part="supply", quantity=quantity)
    if quantity == "volume_flow":
        yield Check(case, "Supply flow, m³/h", 3600 * value, point.supply.volume, SOURCE)
    else:
        yield Check(case, "Supply Δp, Pa", value, point.supply.drop, SOURCE)


def stand_in() -> Iterator[Check]:
    yield from against_b2("B2, network", select(KIND.rate(plate_b()), method="network"))
    for model in ("laminar", "sst", "k-epsilon"):
        rows = solved(plate_b({"cfd.turbulence": model}))
        yield from against_b2(f"B2, CFD, {model}, coarse", rows)
    driven = plate_b({f"{side}.pressure_difference": "251 Pa" for side in SIDES})
    yield from against_b2("B2, CFD, laminar, driven by 251 Pa", solved(driven), "volume_flow")
    medium = plate_b({"cfd.resolution": "medium"})
    yield from against_b2("B2, CFD, laminar, medium", solved(medium))


def checks() -> Iterator[Check]:
    for group in (air_states, tests, ratings, flat_gap, stand_in):
        yield from group()


if __name__ == "__main__":
    record.publish("recuperators", checks())

"""A steam heater case: its sizing, its air, its input errors, its report and its fin cell."""

import ht
import pytest
from CoolProp.CoolProp import HAPropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from references.condensing import COMFORT_COIL, HEATER, UNSIZED_COIL, case_of, fin_run, rated

from hxflow.errors import InputError
from hxflow.postproc.fields.fin_cell import fin_performance
from hxflow.postproc.fields.walls import heat_flow
from hxflow.postproc.results.flags import NOT_CONVERGED
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.kinds.steam_heater.kind import KIND
from hxflow.workflow.kinds.steam_heater.rating import Design


def report(folder, changes=None, path=HEATER):
    case = case_of(path, changes)
    return KIND.report(case, KIND.rate(case), [], folder)


def test_the_report_says_that_the_published_coil_fails_and_what_else_does(tmp_path):
    written = report(tmp_path)
    assert written.answer.startswith("This coil cannot meet its 1.512 MW.")
    assert "would meet the target" in written.answer
    warnings = {check.topic: check.finding for check in written.checks if check.level == "caution"}
    assert "return line runs at 82 m/s" in warnings["Piping"]
    assert "2.006 mm" in warnings["Walls"] and "not a code approval" in warnings["Walls"]
    assert "130 mm of tube without fins" in warnings["Assumptions"]


def test_sizing_finds_the_proposed_coil_and_a_row_fewer_fails():
    proposed, sized = select(rated(HEATER), part="proposed"), rated(HEATER, UNSIZED_COIL)
    duties = [row for row in select(sized, quantity="duty") if not row.out_of_range]
    assert len(duties) > 1 and min(row.value for row in duties) >= 1_511_700
    rows, tubes = (int(value_of(proposed, quantity=q)) for q in ("rows", "tubes"))
    assert select(sized, quantity="tubes")[0].value == tubes
    pattern = {"geometry.tubes.rows": rows - 1, "geometry.tubes.columns": tubes // rows // 10}
    fewer = select(rated(HEATER, UNSIZED_COIL | pattern), part="all", quantity="duty")
    assert fewer[0].value < 1_511_700


def test_sizing_keeps_to_a_pressure_limit_or_says_that_it_cannot(tmp_path):
    free = {"geometry.tubes.transverse_pitch": None}
    for limit, level in (("60 Pa", "good"), ("10 Pa", "caution")):
        checks = report(tmp_path, free | {"air.max_pressure_drop": limit}, COMFORT_COIL).checks
        assert [check.level for check in checks if check.topic == "Target"] == [level]


def test_the_assumed_fin_efficiency_gives_a_large_duty_and_a_warning(tmp_path):
    assumed = {"models.fin_efficiency": "90 %", "models.air_coefficient": "75.66 W/(m2 K)"}
    assumed["models.steam_coefficient"] = "9016 W/(m2 K)"
    resistance = 1 / (75.66 * (0.7123 + 0.9 * 102.83)) + 5.97e-5 + 1 / (9016 * 0.578)
    capacity = 36 * 0.8749 * 1066.59
    share = ht.effectiveness_from_NTU(10 / resistance / capacity, 0, "boiler")
    first = rated(HEATER, assumed)[0]
    assert (first.method, first.quantity) == ("assumed", "duty")
    assert first.value == pytest.approx(share * capacity * (143.73 - 65), rel=1e-3)
    checks = [c for c in report(tmp_path, assumed).checks if "fin efficiency" in c.finding]
    assert [(c.level, "contradicts" in c.finding) for c in checks] == [("caution", True)]


@settings(max_examples=12, deadline=None, derandomize=True)
@given(ratio=st.floats(0, 0.15), speed=st.floats(0.5, 8), gauge=st.floats(1, 12))
def test_humid_air_takes_the_heat_that_the_steam_gives(ratio, speed, gauge):
    changes = {"air.properties": None, "air.humidity_ratio": f"{1e3 * ratio:.3f} g/kg"}
    changes |= {"air.velocity": f"{speed:.3f} m/s", "steam.pressure": f"{gauge:.3f} barg"}
    rows = select(rated(HEATER, changes), method="esdu")
    outlet = value_of(rows, quantity="outlet_temperature")
    before, after = (HAPropsSI("Hha", "T", t, "P", 101_325, "W", ratio) for t in (338.15, outlet))
    flow = 9 * speed / HAPropsSI("Vha", "T", 338.15, "P", 101_325, "W", ratio)
    duty = value_of(rows, part="all", quantity="duty")
    assert duty == pytest.approx(flow * (after - before), rel=3e-3)
    assert outlet < value_of(rows, part="steam", quantity="temperature")


def test_a_coil_far_outside_every_range_still_has_a_rating():
    odd = {"air.velocity": "0.04 m/s", "geometry.fins.pitch": "0.6 mm", "geometry.fins.count": None}
    odd |= {"geometry.tubes.longitudinal_pitch": "109 mm", "geometry.tubes.diameter": "6.5 mm"}
    duties = select(rated(HEATER, odd), part="all", quantity="duty")
    assert len(duties) == 5 and all(row.out_of_range for row in duties)
    assert all(0 < row.value < 0.36 * 0.8749 * 1066.59 * 78.8 for row in duties)


def test_the_cost_is_that_of_the_target_whatever_the_steams_pressure():
    costs = [
        select(rated(HEATER, UNSIZED_COIL | {"steam.pressure": p}), quantity="annual_cost")[0].value
        for p in ("3 barg", "1.1 barg")
    ]
    assert costs == pytest.approx([6 * 1511.724e3 * 8000 * 3600 / 1e9] * 2, rel=1e-4)
    assert not select(rated(HEATER), part="all", quantity="annual_cost")
    same = rated(HEATER, {"cost.steam_price": "0,0216 €/kWh"})
    assert value_of(same, quantity="annual_cost") == pytest.approx(costs[0])


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"steam.pressure": "0.2 barg"}, "air.target_temperature", "colder than the air's target"),
        ({"air.target_temperature": None, "duty": "5 MW"}, "duty", "colder than the air's target"),
        ({"steam.pressure": "0.2 bar"}, "steam.pressure", "cannot heat"),
        ({"steam.pressure": "250 bar"}, "steam.pressure", "supercritical"),
        ({"air.relative_humidity": "120 %"}, "air.relative_humidity", "above saturation"),
        ({"air.velocity": "90 m/s"}, "air.velocity", "the limit is"),
        ({"geometry.fins.count": 400}, "geometry.fins.count", "do not fit"),
        ({"geometry.tubes.count": 16}, "geometry.tubes.count", "5 to 15"),
        ({"geometry.tubes.columns": 8}, "geometry.fins.width", "do not fit"),
        ({"geometry.tubes.rows": None}, "geometry.tubes.count", "Remove"),
        (UNSIZED_COIL | {"geometry.tubes.columns": 1}, "geometry.tubes", "No coil"),
        ({"geometry.tubes.material": "copper"}, "strength", "not of carbon steel"),
        ({"strength.design_pressure": "3 bar"}, "strength.design_pressure", "barg"),
        ({"cost.electricity_price": "3 CZK/kWh"}, "cost.electricity_price", "in EUR"),
    ],
)
def test_an_impossible_case_is_an_input_error_with_its_key(changes, key, cause):
    with pytest.raises(InputError, match=cause) as error:
        case_of(HEATER, changes)
    assert error.value.key == key


def test_the_solved_cell_gives_the_coil_its_heat(tmp_path):
    case = case_of(COMFORT_COIL, {"cfd.solver": "builtin"})
    run, coil = fin_run(case, 0.5), Design.of(case).coil
    assert run.solution.status == "converged"
    cell = fin_performance(coil.cell, run)
    tip = coil.diameter + 2 * coil.surface.fins.height
    annular = ht.fin_efficiency_Kern_Kraus(coil.diameter, tip, 2e-4, 200, cell.coefficient)
    assert cell.fin_efficiency == pytest.approx(annular, abs=0.03)
    rows = [*KIND.rate(case), *KIND.reduce(case, {"air": run})]
    cells = coil.width * coil.length / (coil.cell.width * coil.fin_pitch / 2)
    duty = value_of(rows, method="builtin", quantity="duty")
    assert duty == pytest.approx(cells * heat_flow(run), rel=0.03)
    sections = KIND.report(case, rows, [run], tmp_path).sections
    assert "The fin by CFD" in [section.title for section in sections]
    assert "According to CFD, the coil delivers" in KIND.report(case, rows, [run], tmp_path).answer
    drifting = [row if row.is_model else row.noted(NOT_CONVERGED) for row in rows]
    assert KIND.report(case, drifting, [run], tmp_path).answer == (
        f"{KIND.report(case, KIND.rate(case), [], tmp_path).answer} "
        "The CFD is not used for this answer, because it did not converge."
    )


def test_a_coil_that_stalls_at_its_target_is_not_said_to_drain(tmp_path):
    # Steam at 1.2 bar is at 104.8 °C and the return at 100 °C: from 5 °C, 95 / 99.8 of the duty.
    low = {"steam.pressure": "1.2 bar", "air.target_temperature": "40 degC"}
    checks = {check.topic: check for check in report(tmp_path, low, COMFORT_COIL).checks}
    assert checks["Piping"].level == "caution"
    assert "stalls below 95 %" in checks["Piping"].finding


def test_the_line_after_the_trap_is_no_narrower_than_that_before_it():
    rows = rated(COMFORT_COIL, {"steam.pressure": "1.05 bar", "piping.flow": "2 t/h"})
    before, after = (
        value_of(rows, part=f"{n}_line", quantity="diameter") for n in ("drain", "return")
    )
    assert before == after == pytest.approx(0.0351, abs=1e-4)  # DN 32: DN 25 would run at 1.04 m/s

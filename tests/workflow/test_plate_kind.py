"""A plate case without CFD: its schema, its input errors, its rows and its report."""

import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from references.plates import SIZED, boiler, checks_of, cold_test, rated

from hxflow.errors import InputError
from hxflow.postproc.results.table import Row, select, value_of
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.plate.kind import KIND

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("boiler-*.yaml")), ids=lambda p: p.stem)
def test_the_examples_are_valid(path):
    case = read_case(path).case
    KIND.check(case)
    assert all(run.mesh.cells() > 0 for run in KIND.simulations(case).values())


def test_the_boiler_rows_add_up():
    rows = rated()
    assert rows[0].method == "martin"
    assert value_of(rows, method="kumar", quantity="duty") == pytest.approx(24_820, rel=0.005)
    for row in select(rows, quantity="pressure_drop"):
        own = select(rows, method=row.method, part=row.part)
        parts = [value_of(own, quantity=f"{name}_pressure_drop") for name in ("channel", "port")]
        assert row.value == pytest.approx(sum(parts))
    flows = [
        value_of(rows, method="pack", part=f"cold.{n}", quantity="mass_flow") for n in range(1, 6)
    ]
    assert sum(flows) == pytest.approx(0.1276)
    assert select(rows, method="muley-manglik", quantity="duty")[0].out_of_range
    assert not any(row.note for row in select(rows, method="kumar"))


def test_the_same_plate_may_be_described_either_way():
    other = {"angle_from_flow": None, "angle_from_horizontal": "25°", "material": "16.3 W/(m K)"}
    assert rated(geometry=other) == rated(geometry={"material": "aisi 316l"})


def test_mixed_plates_are_rated_at_their_mean_angle():
    mixed = rated(geometry={"second_angle_from_horizontal": "65 deg"})
    assert mixed == rated(geometry={"angle_from_flow": "45 deg"})


def test_a_pressure_loss_test_needs_no_thermal_properties():
    water = {"fluid": {"density": "998.2 kg/m3", "viscosity": "1.002 mPa s"}}
    streams = {side: stream | water for side, stream in cold_test(17.3).items()}
    rows = rated(**streams)
    drop = value_of(rows, method="kumar", part="hot", quantity="pressure_drop")
    assert drop == pytest.approx(26_765, rel=0.005)
    assert {row.value for row in select(rows, quantity="duty")} == {0}
    assert all(math.isfinite(row.value) for row in rows)


def test_a_viscous_oil_is_led_by_a_correlation_that_covers_it():
    rows = rated(hot={"fluid": "INCOMP::T66", "flow": "0.05 kg/s"})
    assert value_of(rows, method="kumar", part="hot", quantity="reynolds") < 200
    assert rows[0].method == "kumar"


def test_the_headlines_are_those_of_the_answer_even_outside_its_range(tmp_path):
    case = boiler(
        hot={"fluid": "INCOMP::T66", "flow": "0.05 kg/s"}, models={"correlation": "martin"}
    )
    report = KIND.report(case, KIND.rate(case), [], tmp_path)
    assert report.answer.startswith("By Martin")
    assert all(headline.detail.startswith("Martin") for headline in report.headlines)
    assert "outside Re" in report.headlines[0].detail


def test_ports_may_touch_the_edges_as_in_a_handbook():
    touching = {"port_spacing": "52 mm"}
    assert rated(geometry=touching) == rated()
    with pytest.raises(InputError, match="leave out the STL"):
        rated(geometry=touching | {"stl": True})


@pytest.mark.parametrize(("bar", "water"), [(80, "0.1276 kg/s"), (100, "0.03 kg/s")])
def test_a_gas_coolers_duty_is_the_enthalpy_that_its_stream_gives_up(bar, water):
    from CoolProp.CoolProp import PropsSI

    gas = {"fluid": "CO2", "flow": "0.04 kg/s", "temperature": "360 K", "pressure": f"{bar} bar"}
    rows = rated(geometry={"plates": 30}, hot=gas, cold={"flow": water})
    for method in ("kumar", "pack"):
        outlet = value_of(rows, method=method, part="hot", quantity="outlet_temperature")
        entering, leaving = (PropsSI("H", "T", t, "P", bar * 1e5, "CO2") for t in (360, outlet))
        (duty,) = select(rows, method=method, quantity="duty")
        assert duty.value == pytest.approx(0.04 * (entering - leaving), rel=0.002)
        assert ("constant heat capacity" in duty.note) == (method == "kumar")


def test_a_gas_coolers_report_leads_with_the_model_that_sees_its_pinch(tmp_path):
    gas = {"fluid": "CO2", "flow": "0.05 kg/s", "temperature": "90 degC", "pressure": "100 bar"}
    case = boiler(geometry={"plates": 40}, hot=gas, cold={"flow": "0.03 kg/s"})
    assert KIND.report(case, KIND.rate(case), [], tmp_path).answer.startswith("By the channel-by")


def test_ports_that_would_starve_channels_flag_every_rating():
    rows = rated(geometry={"plates": 600, "port_diameter": "6 mm", "arrangement": "Z"})
    assert not select(rows, method="pack")
    assert all("starve" in row.note for row in select(rows, quantity="duty"))


@settings(max_examples=20)
@given(
    st.sampled_from([0, 3, 30, 62.5, 88, 90]),
    st.integers(5, 60),
    st.floats(-3, 0.3),
    st.sampled_from(["U", "Z"]),
    st.integers(1, 2),
)
def test_any_pack_gets_finite_results_within_the_second_law(angle, plates, flow, layout, passes):
    geometry = {"angle_from_flow": f"{angle} deg", "plates": plates, "arrangement": layout}
    rows = rated(geometry=geometry, cold={"flow": f"{10**flow} kg/s", "passes": passes})
    assert all(math.isfinite(row.value) for row in rows)
    assert all(283.14 < row.value < 349.16 for row in select(rows, quantity="outlet_temperature"))
    assert len({(row.method, row.part, row.quantity) for row in rows}) == len(rows)


HOT_LOOP = {"temperature": "150 degC"}
OPEN_TAP = {"pressure": "1 atm"}
BRINE = {"fluid": "MEG-50%", "temperature": "-25 degC", "flow": "0.5 kg/s"}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"geometry": {"port_spacing": "60 mm"}}, "geometry.port_spacing", "outside the plate"),
        ({"geometry": {"plates": None}}, "geometry.plates", "size the pack"),
        ({"geometry": {"stl": True, "port_distance": "9 m"}}, "geometry.port_distance", "STL"),
        ({"cold": {"passes": 6}}, "geometry.plates", "at least 13 plates"),
        ({"hot": {"pressure": "3 mbar"}}, "hot.pressure", "never liquid"),
        ({"hot": {"fluid": "watr"}}, "hot.fluid", "water"),
        ({"hot": {"temperature": "120 degC"} | OPEN_TAP}, "hot.temperature", "boils"),
        ({"hot": {"temperature": "5 degC"}}, "hot.temperature", "Exchange the two"),
        ({"hot": HOT_LOOP, "cold": OPEN_TAP}, "cold.temperature", "would go from 10 degC"),
        ({"hot": HOT_LOOP, "cold": OPEN_TAP | {"flow": "0.25 kg/s"}}, "cold.temperature", "wall"),
        (
            {"hot": {"temperature": "8 degC", "flow": "0.05 kg/s"}, "cold": BRINE},
            "hot.temperature",
            "freezes",
        ),
        ({"cold": BRINE | {"fluid": "MEG-20%"}}, "cold.temperature", "freezes"),
        ({"cold": OPEN_TAP | {"fluid": "air"}}, "cold.flow", "incompressible"),
        (
            {"hot": {"fluid": {"density": "1 kg/m3", "viscosity": "1 Pa s"}}},
            "hot.fluid",
            "heat_capacity",
        ),
        (SIZED | {"duty": "40 kW"}, "duty", "cold stream reaches"),
        (SIZED | {"duty": "35 kW", "hot": {"flow": "0.1276 kg/s"}}, "duty", "1000 of these plates"),
        (
            {"geometry": {"plates": None, "direction": "parallel"}, "duty": "26 kW"},
            "duty",
            "Use counterflow",
        ),
        # With equal capacity rates, two passes against one reach 2/3 of the 35.2 kW at most.
        (
            SIZED | {"duty": "25 kW", "hot": {"flow": "0.1276 kg/s", "passes": 2}},
            "duty",
            r"infinite area gives only 23\.[45]",
        ),
        (  # the mixed outlet is at 70 degC, but the channels beside the first hot pass boil
            {
                "geometry": {"plates": 41},
                "hot": {"temperature": "125 degC", "flow": "0.03 kg/s", "passes": 4},
                "cold": OPEN_TAP | {"temperature": "50 degC", "flow": "0.11 kg/s"},
            },
            "cold.temperature",
            "wall",
        ),
        (SIZED | {"hot": {"max_pressure_drop": "10 mbar"}}, "hot.max_pressure_drop", "ports alone"),
        (cold_test(5) | {"duty": "1 kW"}, "duty", "same temperature"),
        (cold_test(5) | {"cfd": {"domain": "pair"}}, "cfd.domain", "no heat"),
        ({"cfd": {"domain": "pack"}, "hot": {"passes": 2}}, "cfd.domain", "one pass"),
        ({"cfd": {"fit": True}}, "cfd.fit", "cell"),
    ],
)
def test_what_cannot_work_is_rejected_with_its_key(changes, key, words):
    with pytest.raises(InputError, match=words) as error:
        KIND.check(boiler(**changes))
    assert error.value.key == key


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"angle": "65 deg"}, "angle_from_flow or angle_from_horizontal"),
        ({"angle_from_horizontal": "25 deg"}, "Keep one"),
        ({"angle_from_flow": "100 deg"}, "0 to 90"),
        ({"wavelength": None}, "or enlargement"),
        ({"depth": 1.4}, "no unit"),
        ({"material": "titanum"}, "Did you mean titanium"),
        ({"plates": 2}, "from 3 plates"),
        ({"plates": 10**9}, "limit of 1000"),
    ],
)
def test_a_mistyped_geometry_is_named(geometry, words):
    with pytest.raises(ValidationError, match=words):
        boiler(geometry=geometry)


def test_a_channel_that_boils_fails_a_pack_whose_mean_does_not():
    case = boiler(cold=OPEN_TAP)
    rows = [*KIND.rate(case), Row("pack", "cold.9", "outlet_temperature", 374.0)]
    assert [c.level for c in KIND.checks(case, rows) if c.topic == "Single phase"] == ["bad"]


def test_an_oil_of_constant_properties_is_warned_of_its_cold_wall():
    oil = {
        "density": "860 kg/m3",
        "viscosity": "28 cP",
        "heat_capacity": "2 kJ/(kg K)",
        "conductivity": "0.13 W/(m K)",
    }
    case = boiler(hot={"fluid": oil}, models={"wall_viscosity": True})
    finding = checks_of(case)["Assumptions"].finding
    assert "the duty may be too high" in finding
    assert "correction does nothing on the hot side" in finding and "cold side" not in finding


def test_a_measurement_is_compared_with_the_best_prediction(tmp_path):
    rows = [*rated(), Row("measured", "all", "duty", 25_200)]
    checks = {check.topic: check for check in KIND.report(boiler(), rows, [], tmp_path).checks}
    assert checks["Agreement with measurement"].level == "caution"
    assert "23.3 kW against 25.2 kW" in checks["Agreement with measurement"].finding


def test_starved_channels_fail_the_verdict(tmp_path):
    case = boiler(geometry={"plates": 200, "arrangement": "Z"}, hot={"flow": "3 kg/s"})
    checks = KIND.report(case, KIND.rate(case), [], tmp_path).checks
    assert [check.level for check in checks if check.topic == "Flow distribution"] == ["bad"]


def test_both_plates_are_exported_on_request(tmp_path):
    KIND.export(boiler(geometry={"stl": True, "wavelength": "20 mm"}), [], tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plate-turned.stl", "plate.stl"]

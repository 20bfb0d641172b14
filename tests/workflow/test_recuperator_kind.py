"""A recuperator case from its file to its report: ratings, tests, the year and small CFD runs."""

import pytest
from references.recuperators import EXAMPLE, FLAT_GAP, POINTS, plate_b, reduced, solved

from hxflow.errors import InputError
from hxflow.geometry.mesh.quality import assess
from hxflow.postproc.report.page import write_report
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.recuperator.fits import EFFICIENCY, curves_of
from hxflow.workflow.kinds.recuperator.kind import KIND
from hxflow.workflow.kinds.recuperator.rig import departures

SIDES = ("supply", "exhaust")
RIG = EXAMPLE.with_suffix(".csv").read_text(encoding="utf-8")
WINTER = {"supply.temperature": "-12 degC", "exhaust.relative_humidity": "40 %"}
SMALL = {"geometry.width": "40 mm", "geometry.length": "80 mm", "geometry.core_length": "40 mm"}


def campaign(folder, rig=RIG, **changes):
    (folder / "recuperator.csv").write_text(rig, encoding="utf-8")
    (path := folder / EXAMPLE.name).write_bytes(EXAMPLE.read_bytes())
    return open_campaign(read_case(path).edited(changes))


def year(folder, weather, changes=None, **annual):
    (folder / "weather.csv").write_text(weather, encoding="utf-8")
    section = {"weather": str(folder / "weather.csv"), **annual}
    case = plate_b(FLAT_GAP | {"dry_efficiency": "80 %", "annual": section} | (changes or {}))
    return case, KIND.rate(case)


@pytest.mark.parametrize("name", POINTS)
def test_the_published_tests_reduce_to_their_printed_results(name):
    point, overall = POINTS[name], select(reduced(name, as_printed=True)[1], part="all")
    values = {row.quantity: row.value for row in overall}
    assert 100 * values["temperature_efficiency"] == pytest.approx(point.efficiency, abs=0.15)
    assert values["duty"] == pytest.approx(point.supply.heat, rel=0.002)
    assert values["heat_balance"] == pytest.approx(point.balance, abs=0.001)
    assert values["heat_per_fan_power"] == pytest.approx(point.per_fan_power, rel=0.01)
    assert any("balance fails" in row.note for row in overall) == (name == "A3")


@pytest.mark.parametrize("name", POINTS)
def test_the_tests_miss_en_308_where_they_are_known_to(name):
    missed = " ".join(departures(*reduced(name)))
    assert ("supply air with a wet bulb" in missed) == (name == "A1" or name[0] == "C")
    if name[0] != "A":  # whose printed densities fit no one pressure
        assert "exhaust air of 1.16" in missed
    printed = departures(*reduced(name, as_printed=True))
    assert ("equal mass flows" in printed) == (name in ("A1", "A3"))
    assert "30 min" in missed


def test_the_enthalpy_duties_of_the_worked_point(tmp_path):
    rig = RIG.replace("47.7,20.49,17.4", "47.73,20.49,17.41").replace(
        "22.9,9.46,62.5", "22.95,9.46,62.48"
    )
    rows = campaign(tmp_path, rig, **{f"{side}.pressure": "98.3 kPa" for side in SIDES}).measured
    own = select(rows, method="measured", point=select(rows, value=251.0)[0].point)
    duties = [value_of(own, part=side, quantity="duty") for side in SIDES]
    assert duties == pytest.approx([1846, 1831], rel=0.005)
    by_hand = 424.04 * (27.47 - 11.80) / (min(424.04, 397.94 * 372 / 349) * (36.97 - 11.80))
    assert value_of(own, quantity="enthalpy_efficiency") == pytest.approx(by_hand, abs=0.002)


def test_the_curves_are_near_those_through_all_four_points():
    curves = curves_of({name: reduced(name) for name in ("B1", "B2", "B4")})
    assert 100 * curves[EFFICIENCY].level == pytest.approx(78.23, abs=0.6)
    drops = [curves[side, "pressure_drop"].level for side in SIDES]
    assert drops == pytest.approx([202.5, 182.9], rel=0.025)


def test_the_fit_rates_other_air_and_says_when_it_extrapolates(tmp_path):
    wet = select(campaign(tmp_path, **WINTER).measured, method="fit", part="all")
    assert value_of(wet, quantity="temperature_efficiency") > 0.79
    assert value_of(wet, quantity="condensate_flow") > 0
    assert select(wet, quantity="duty")[0].note.startswith("frost")
    slow = campaign(tmp_path, **{f"{side}.flow": "100 m3/h" for side in SIDES}).measured
    assert select(slow, method="fit", quantity="temperature_efficiency")[0].out_of_range


def test_a_row_that_fails_its_balance_is_named(tmp_path):
    rig = RIG.replace("118,227", "118,190")
    (failed,) = [line for line in campaign(tmp_path, rig).warnings if "heat balance" in line]
    assert "at B4 (line 4)" in failed
    assert failed.count("(line") == 1
    lenient = campaign(tmp_path, rig, **{"test.balance_limit": "20 %"})
    assert not any("balance" in line for line in lenient.warnings)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("43.3", "143.3", "line 4, supply.relative_humidity: 143.3 % is above saturation"),
        ("61.7", "101.7", "line 2, exhaust.outlet_relative_humidity: 101.7 % is above saturation"),
        ("20.49", "40.49", "line 3, the supply air leaves at 40.5 degC"),
        (",344,451", ",-344,451", "line 2, supply.pressure_drop must be above zero"),
    ],
)
def test_an_impossible_reading_names_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        campaign(tmp_path, RIG.replace(old, new))


def test_a_row_near_the_cases_own_point_is_reduced_with_its_own_inlets(tmp_path):
    rig = "T supply in [degC];T supply out [degC];RH exhaust in [%]\n5,3;20,49;22,9\n"
    rows = campaign(tmp_path, rig).measured
    efficiency = value_of(rows, point="base", quantity="temperature_efficiency")
    assert efficiency == pytest.approx((20.49 - 5.3) / (24.95 - 5.3))


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"geometry.core_length": None}, "geometry.core_length", "missing"),
        ({"geometry.core_length": "500 mm"}, "geometry.core_length", "no room for the tips"),
        ({"geometry.thickness": "3 mm"}, "geometry.thickness", "no gap"),
        ({"geometry.corrugation.height": "3 mm"}, "geometry.corrugation.height", "do not fit"),
        ({"supply.flow": "346 m3/s"}, "supply.flow", "Check its unit"),
        ({"supply.flow": None}, "supply.flow", "pressure_difference"),
        ({"exhaust.dew_point": "5 degC"}, "exhaust.dew_point", "Keep one"),
        ({"dry_efficiency": "80 %", "exhaust.flow": "200 m3/h"}, "dry_efficiency", "up to 5"),
        ({"geometry": {"layout": "hexagonal"}, "cfd": None}, "geometry", "dry_efficiency"),
        ({"exhaust.temperature": "5.07 degC"}, "exhaust.temperature", "different temperatures"),
    ],
)
def test_a_faulty_case_names_its_key(changes, key, words):
    with pytest.raises(InputError, match=words) as error:
        plate_b(changes)
    assert error.value.key == key


def test_a_pressure_difference_drives_the_flow_that_loses_it():
    drop = value_of(KIND.rate(plate_b()), method="network", part="supply", quantity="pressure_drop")
    driven = plate_b({"supply.flow": None, "supply.pressure_difference": f"{drop} Pa"})
    flow = value_of(KIND.rate(driven), method="network", part="supply", quantity="volume_flow")
    assert 3600 * flow == pytest.approx(346, rel=1e-5)


def test_a_year_by_hand(tmp_path):
    weather = "hour,temperature [degC]\n" + "".join(f"{i},{(0, 30)[i % 2]}\n" for i in range(8760))
    prices = {"heat_price": 0.1, "electricity_price": 0.2, "investment": 1000, "price_rise": "5 %"}
    _, rows = year(tmp_path, weather, **prices)
    heat = 200 / 3600 * 1.006 * 0.8 * 24.95 * 4380
    streams = (select(rows, part=side) for side in SIDES)
    power = sum(
        value_of(s, quantity="pressure_drop") * value_of(s, quantity="volume_flow") for s in streams
    )
    saving = 0.1 * heat - 0.2 * power / 0.5 * 8.76
    assert value_of(rows, quantity="annual_heat") / 3.6e6 == pytest.approx(heat, rel=1e-3)
    assert value_of(rows, quantity="annual_saving") == pytest.approx(saving, rel=1e-3)
    years = value_of(rows, quantity="payback_time")
    assert saving * (1.05**years - 1) / 0.05 == pytest.approx(1000, rel=1e-3)


def test_air_below_the_frost_limit_is_preheated(tmp_path):
    humid = {"exhaust.relative_humidity": "40 %"}
    _, rows = year(tmp_path, "temperature [degF],hours\n-22,100\n", humid)
    rise = value_of(rows, quantity="frost_limit") - 243.15
    (preheat,) = select(rows, quantity="annual_preheat")
    assert preheat.value == pytest.approx(200 * 1006 * 100 * rise, rel=1e-3)
    assert "covers 100 hours" in preheat.note


@pytest.mark.parametrize(
    ("weather", "words"),
    [
        ("temperature [degC],hours\n5,10\n-999,10\n", "line 3, .*out of range outdoors"),
        ("temperature [degC],hours\n5,9000\n", "covers 9000 hours"),
        ("temperature [degC],hours\n5,10\n6,-1\n", "line 3, .*zero or more"),
        ("wind [m/s],hours\n5,10\n", "no column 'temperature'"),
    ],
)
def test_faulty_weather_is_an_input_error(tmp_path, weather, words):
    with pytest.raises(InputError, match=words):
        year(tmp_path, weather)


@pytest.mark.parametrize(
    "changes",
    [
        WINTER,
        {"supply.temperature": "24.95 degC"},
        {"supply.temperature": "38 degC", "supply.relative_humidity": "90 %"},
        {"geometry": {"layout": "cross-flow"}, "ua": "200 W/K"},
    ],
    ids=["winter", "isothermal", "tropics", "by-ua"],
)
def test_a_report_is_written_and_warns_of_frost(tmp_path, changes):
    case = plate_b(changes | {"cfd": None})
    report = KIND.report(case, KIND.rate(case), [], tmp_path)
    write_report(report, tmp_path / "report.html")
    (frost,) = (check for check in report.checks if check.topic == "Frost")
    assert (frost.level == "caution") == (changes is WINTER)
    assert ("condenses" in report.answer) == (changes is WINTER or "38 degC" in changes.values())


@pytest.mark.parametrize("path", ["sine", "zigzag"])
def test_a_corrugated_hexagon_is_meshed_whole(path):
    spec = KIND.simulations(plate_b(SMALL | {"geometry.corrugation.path": path}))["all"].mesh
    mesh = spec.refined(0.6).build()
    volumes = {
        zone: mesh.metrics.cell_volumes[cells].sum() for zone, cells in mesh.cell_zones.items()
    }
    area = 0.04 * 0.06
    exact = {"supply": area * 2.1e-3, "exhaust": area * 2.1e-3, "metal": area * 2e-4}
    assert volumes == pytest.approx(exact, rel=5e-3)
    for name, quadrant in {"supply_inlet": (-1, 1), "exhaust_outlet": (-1, -1)}.items():
        faces = mesh.patch(name).faces
        assert mesh.metrics.face_areas[faces].sum() == pytest.approx(0.02 * 2**0.5 * 2.1e-3)
        assert (mesh.metrics.face_centres[faces, :2] * quadrant > 0).all()
    assert not assess(mesh).faults
    assert spec.refined(0.6).cells() == pytest.approx(mesh.n_cells, rel=0.2)


def test_a_flat_counterflow_gap_has_the_exact_friction_and_nusselt_number():
    rows = solved(plate_b(FLAT_GAP))
    for side in SIDES:
        own = {row.quantity: row.value for row in select(rows, part=side)}
        assert own["friction_factor"] * own["reynolds"] == pytest.approx(96, rel=0.01)
        assert own["nusselt"] == pytest.approx(8.235, rel=0.01)
    assert not any(row.note for row in rows)


def test_driven_cross_flow_in_winter_agrees_with_the_network(tmp_path):
    changes = FLAT_GAP | WINTER | {"geometry.layout": "cross-flow", "geometry.length": "300 mm"}
    changes |= {"supply.flow": None, "supply.pressure_difference": "30 Pa"}
    case = plate_b(changes)
    rows, rated = solved(case, 0.5), KIND.rate(case)
    assert value_of(rows, part="supply", quantity="pressure_drop") == pytest.approx(30, rel=0.005)
    for part, quantity in (("supply", "volume_flow"), ("all", "duty"), ("all", "condensate_flow")):
        expected = value_of(rated, method="network", part=part, quantity=quantity)
        assert value_of(rows, part=part, quantity=quantity) == pytest.approx(expected, rel=0.06)
    assert "wet rating" in select(rows, part="all", quantity="duty")[0].note

    points = {
        model: (plate_b(changes | {"cfd.turbulence": model}), rated + rows)
        for model in ("sst", "laminar")
    }
    table = KIND.study_report(case, points, tmp_path).sections[0].blocks[0]
    assert [line[0].split(" ")[1] for line in table.rows] == ["laminar", "SST"]


def test_an_efficiency_beyond_the_mass_flows_names_their_ratio():
    # Equal volumes of dry air at 303.15 and 243.15 K.
    supply, exhaust = ({"flow": "60 m3/h", "temperature": f"{t} degC"} for t in (-30, 30))
    with pytest.raises(InputError, match="by mass the exhaust air is 80 %"):
        KIND.rate(plate_b({"supply": supply, "exhaust": exhaust, "dry_efficiency": "92 %"}))


def test_equal_inlets_pass_no_heat():
    rows = KIND.rate(plate_b({"cfd": None} | {f"{side}.temperature": "96 degF" for side in SIDES}))
    assert {row.value for row in select(rows, quantity="duty")} == {0}

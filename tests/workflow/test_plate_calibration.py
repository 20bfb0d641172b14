"""A calibration or a fit belongs to the unit that was tested, whatever a study then varies."""

import pytest
from case_runs import hxflow, run_here, table, write_case
from references.plates import BOILER, boiler, checks_of, rated

from hxflow.errors import InputError
from hxflow.postproc.results.flags import SUBSTITUTE
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.api import load_case
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case

TRUE = {"correlation": "martin", "calibration": {"nusselt": 1.1, "friction": 1.3}}
RESULTS = (("all", "duty"), ("hot", "pressure_drop"), ("cold", "pressure_drop"))
GLYCOL = {"fluid": "MPG-30%", "flow": "0.2 kg/s"}


def results(rows):
    return [value_of(rows, method="calibrated", part=p, quantity=q) for p, q in RESULTS]


def truth(**changes):
    """What the real unit does: it follows Martin's correlation with known factors."""
    return pytest.approx(results(rated(models=TRUE, **changes)), rel=2e-3)


def case_in(folder, *, columns=None, models=None, **changes):
    """A case with a table of the boiler's 12 clean plates, tested on water."""
    columns = columns or {}
    heads = ["duty [W]", "dp hot [Pa]", "dp cold [Pa]", "hot.flow [kg/s]", "cold.flow [kg/s]"]
    lines = [[*heads, *columns]]
    for hot, cold in ((0.15, 0.1), (0.3, 0.2)):
        rows = rated(models=TRUE, hot={"flow": f"{hot} kg/s"}, cold={"flow": f"{cold} kg/s"})
        lines.append([*(f"{value:.1f}" for value in results(rows)), hot, cold, *columns.values()])
    (folder / "tests.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    data = BOILER | {"models": {"calibration": "tests.csv"} | (models or {})}
    for name, change in changes.items():
        data[name] = data.get(name, {}) | change if isinstance(change, dict) else change
    return write_case(folder / "case.yaml", data)


def findings_of(path):
    return open_campaign(read_case(path)).rate()


def check_at(findings, point, topic):
    checks = findings.kind.checks(findings.cases[point], findings.rows[point])
    return next((check for check in checks if check.topic == topic), None)


def test_a_sweep_over_plates_keeps_the_factors_of_the_tested_pack(tmp_path):
    path = case_in(tmp_path, sweep={"geometry.plates": [8, 12, 24]})
    stored = table(run_here(path, tmp_path / "out").folder / "results.csv")
    for point, plates in (("p1", 8), ("p2", 12), ("p3", 24)):
        values = {
            (row["part"], row["quantity"]): float(row["value"])
            for row in stored
            if (row["point"], row["method"]) == (point, "calibrated")
        }
        assert [values[result] for result in RESULTS] == truth(geometry={"plates": plates})


def test_a_sweep_over_fluids_and_temperatures_keeps_them_too(tmp_path):
    sweep = {"cold.fluid": ["MPG-30%"], "hot.temperature": ["60 degC"], "cold.flow": ["0.2 kg/s"]}
    rows = findings_of(case_in(tmp_path, sweep=sweep)).rows["p1"]
    assert results(rows) == truth(cold=GLYCOL, hot={"temperature": "60 degC"})


@pytest.mark.filterwarnings("ignore::hxflow.workflow.api.HxflowWarning")
def test_a_scripts_changed_inputs_keep_them_too(tmp_path):
    rows = load_case(case_in(tmp_path)).rate({"geometry.plates": 20})
    values = rows[rows["method"] == "calibrated"].set_index(["part", "quantity"])["value"]
    assert [values[result] for result in RESULTS] == truth(geometry={"plates": 20})


def test_measured_points_keep_them_too_and_join_a_sweeps_points(tmp_path):
    (tmp_path / "site.csv").write_text("geometry.plates,duty [kW]\n16,26\n20,27\n")
    sweep = {"geometry.plates": [12, 16]}
    rows = findings_of(case_in(tmp_path, measured="site.csv", sweep=sweep)).rows
    assert value_of(rows["p2"], method="measured", quantity="duty") == 26_000
    assert results(rows["measured.1"]) == truth(geometry={"plates": 20})


def test_a_search_keeps_them_too(tmp_path):
    limit = results(rated(models=TRUE, geometry={"plates": 16}))[1] * 1.01
    goal = {
        "minimise": "plates",
        "vary": {"geometry.plates": {"from": 10, "to": 20}},
        "subject_to": [{"result": "hot.pressure_drop", "at_most": f"{limit:.0f} Pa"}],
    }
    findings = findings_of(case_in(tmp_path, optimise=goal))
    assert results(findings.rows["optimum"]) == truth(geometry={"plates": 16})


@pytest.mark.parametrize(
    "stated",
    [
        {"models": {"tested": {"plates": 12, "cold_fluid": "water"}}},
        {"columns": {"Plates": 12, "Cold fluid": "water"}},
    ],
)
def test_the_case_or_the_table_can_state_the_tested_plates_and_fluids(tmp_path, stated):
    changes = {"geometry": {"plates": 16}, "cold": GLYCOL}
    findings = findings_of(case_in(tmp_path, **stated, **changes))
    assert results(findings.rows["base"]) == truth(**changes)
    check = check_at(findings, "base", "Calibration")
    assert check.level == "good" and "Its hot fluid is assumed" in check.finding


def test_an_assumed_glycol_test_is_named_and_is_a_caution(tmp_path):
    check = check_at(findings_of(case_in(tmp_path, cold=GLYCOL)), "base", "Calibration")
    assert check.level == "caution"
    assert "12 plates" in check.finding and "MPG" in check.finding and "for water" in check.finding


def test_a_factor_far_from_one_is_a_caution(tmp_path):
    findings = findings_of(case_in(tmp_path, geometry={"plates": 18}))
    assert "on f is far from 1" in check_at(findings, "base", "Calibration").finding


def test_fouling_is_not_fitted_away_from_a_clean_test(tmp_path):
    fouled = {"hot": {"fouling": "2e-5 m2 K/W"}}
    assumed = findings_of(case_in(tmp_path, **fouled))
    assert "cancels the fouling" in check_at(assumed, "base", "Calibration").finding
    stated = findings_of(case_in(tmp_path, models={"tested": {"fouled": False}}, **fouled))
    assert results(stated.rows["base"]) == truth(**fouled)


def test_a_pack_is_sized_with_the_factors_of_the_tested_one(tmp_path):
    sized = {"geometry": {"plates": None}, "duty": "27 kW"}
    with pytest.raises(InputError, match="number of plates that was tested"):
        findings_of(case_in(tmp_path, **sized))
    rows = findings_of(case_in(tmp_path, models={"tested": {"plates": 12}}, **sized)).rows["base"]
    assert results(rows) == truth(**sized)


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({"columns": {"plates": 2}}, "line 2.*geometry.plates"),
        ({"columns": {"hot.fluid": "watr"}}, "line 2.*water"),
        ({"models": {"tested": {"hot_fluid": "watr"}}}, "tested.hot_fluid.*water"),
        ({"models": {"tested": {"plates": 12}, "calibration": None}}, "names none"),
    ],
)
def test_a_faulty_description_of_the_test_is_rejected(tmp_path, stated, words):
    with pytest.raises(InputError, match=words):
        findings_of(case_in(tmp_path, **stated))


def test_another_plate_or_a_far_slower_flow_is_beyond_the_tests(tmp_path):
    paired = {
        "geometry.angle_from_flow": ["65 deg", "40 deg", "65 deg"],
        "geometry.plates": [14, 12, 60],
    }
    findings = findings_of(case_in(tmp_path, sweep={"paired": paired}))
    same, softer, slower = (check_at(findings, p, "Beyond the data") for p in ("p1", "p2", "p3"))
    assert same is None and "another angle" in softer.finding and "cover Re" in slower.finding


def test_a_table_of_f_and_nu_without_an_angle_belongs_to_the_cases_plate(tmp_path):
    lines = [f"{re},4,{12 * re**-0.18},{0.55 * re**0.66}" for re in (300, 700, 1500, 4000)]
    (tmp_path / "fit.csv").write_text("\n".join(["Re,Pr,f,Nu", *lines]))
    sweep = {"geometry.angle_from_flow": ["65 deg", "30 deg"]}
    case = BOILER | {"models": {"fit": "fit.csv"}, "sweep": sweep}
    findings = findings_of(write_case(tmp_path / "case.yaml", case))
    assert check_at(findings, "p1", "Beyond the data") is None
    assert "another angle" in check_at(findings, "p2", "Beyond the data").finding


SLOW = {"cold.flow": ["0.015 kg/s", "0.1 kg/s"]}  # under and over Martin's Re of 200


def test_fitted_factors_stay_on_their_correlation_below_its_range(tmp_path):
    rows = findings_of(case_in(tmp_path, sweep=SLOW)).rows["p1"]
    assert results(rows) == truth(cold={"flow": "0.015 kg/s"})
    assert select(rows, method="calibrated", quantity="duty")[0].out_of_range


def test_given_factors_do_too():
    slow, models = {"flow": "0.015 kg/s"}, {"calibration": TRUE["calibration"]}
    assert results(rated(cold=slow, models=models)) == truth(cold=slow)
    assert "name it in" in checks_of(boiler(cold=slow, models=models))["Calibration"].finding


def test_a_sweep_announces_a_change_of_correlation(tmp_path):
    path = write_case(tmp_path / "case.yaml", BOILER | {"sweep": SLOW})
    words = "it is Kumar at p1, and Martin at p2"
    done = hxflow("rate", path)
    assert words in " ".join(done.out.split()) and words in done.err
    outcome = run_here(path, tmp_path / "out").outcome
    assert words in outcome.answer and any(words in line for line in outcome.warnings)
    flagged = {row.method for row in findings_of(path).rows["p1"] if row.has(SUBSTITUTE)}
    assert flagged == {"kumar", "pack"}


@pytest.mark.parametrize(("method", "words"), [(None, "Kumar at the"), ("pack", "in place of")])
def test_a_search_announces_one_too(tmp_path, method, words):
    goal = {"minimise": "cold.pressure_drop", "vary": {"geometry.plates": {"from": 5, "to": 11}}}
    case = BOILER | {"optimise": goal | {"method": method}}
    case["geometry"] = case["geometry"] | {"plates": 5}
    case["cold"] = case["cold"] | {"flow": "0.015 kg/s"}
    campaign = open_campaign(read_case(write_case(tmp_path / "case.yaml", case)))
    (check,) = campaign.study.checks(campaign.rate())
    assert check.level == "caution" and words in check.finding

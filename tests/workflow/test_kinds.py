"""What holds for every kind alike."""

import case_reference
import pytest
from case_runs import ROOT, hxflow

from hxflow.errors import InputError
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.case.prices import KWH, price_of

STORED = ROOT / "tests" / "fixtures" / "format-1"


def case_of(name, inputs):
    return read_case(STORED / f"{name}.yaml").edited(inputs)


def test_every_case_key_has_a_description():
    lines = case_reference.Reference().page().splitlines()
    assert [line for line in lines if line.endswith("|  |")] == []


@pytest.mark.parametrize(
    "name", ["condenser", "manifold", "plate", "recuperator", "steam-heater", "tube-bank"]
)
def test_rating_alone_has_all_the_checks_of_the_report(tmp_path, name):
    findings = open_campaign(read_case(STORED / f"{name}.yaml")).rate()
    point = findings.points[0].name
    case, rows = findings.cases[point], findings.rows[point]
    reported = findings.kind.report(case, rows, [], tmp_path).checks
    assert findings.kind.checks(case, rows) == list(reported)


def test_rate_says_that_a_coil_misses_its_target_and_keeps_its_csv_clean():
    done = hxflow("rate", STORED / "steam-heater.yaml", "--csv")
    assert done.status == 0 and "! Target: This coil cannot meet" in done.err
    assert "!" not in done.out


@pytest.mark.parametrize(
    ("name", "key", "value", "place"),
    [
        ("tube-bank", "ua", "5 kW/K", "This kind has models.ua."),
        ("recuperator", "models", {"ua": "500 W/K"}, "This kind has ua."),
        ("steam-heater", "air.film_coefficient", "50 W/(m2 K)", "models.air_coefficient"),
        ("tube-bank", "models.air_coefficient", "50 W/(m2 K)", "outside.film_coefficient"),
        ("plate", "geometry.fouling", "1e-4 m2 K/W", "hot.fouling, cold.fouling"),
    ],
)
def test_a_key_in_the_wrong_place_is_shown_its_own(name, key, value, place):
    with pytest.raises(InputError, match="unknown key") as refusal:
        _ = case_of(name, {key: value}).case
    assert place in str(refusal.value)


@pytest.mark.parametrize(
    ("typed", "currency"),
    [("0.12 EUR/kWh", "EUR"), ("$.12/kWh", "$"), ("0,12 kr./kWh", "KR."), ("120 €/MWh", "€")],
)
def test_a_price_is_read_with_its_currency_on_either_side(typed, currency):
    price = price_of(typed)
    assert (KWH * price.per_joule, price.currency) == (pytest.approx(0.12), currency)


def test_a_recuperators_money_may_have_one_currency_or_none():
    named = {
        "annual.heat_price": "100 EUR/MWh",
        "annual.electricity_price": "0.25 eur/kWh",
        "annual.investment": "1500 EUR",
    }
    bare, priced = (case_of("recuperator", inputs).case.annual for inputs in ({}, named))
    assert dict(priced) == pytest.approx(dict(bare))
    for slip in (named | {"annual.electricity_price": "25 ct/kWh"}, {"annual.investment": "15k"}):
        with pytest.raises(InputError, match="Give it in"):
            _ = case_of("recuperator", slip).case


def test_one_entry_of_a_list_is_optimised_as_a_real_number():
    entry = "geometry.branches.loss_coefficient"
    goal = {"minimise": "flow_rsd", "vary": {f"{entry}.1": {"from": 0, "to": 1}}}
    inputs = {entry: [0, 0.5], "geometry.branches.count": 2, "optimise": goal}
    optimum = open_campaign(case_of("manifold", inputs)).points[1]
    assert 0.3 < optimum.inputs[f"{entry}.1"] < 0.7


def test_a_subcooled_liquid_below_martins_range_is_flagged_in_its_zone():
    def note(plates):
        findings = open_campaign(case_of("condenser", {"plate.plates": plates})).rate()
        return next(row.note for row in findings.rows["base"] if row.part == "plate.subcooling")

    assert "for the liquid" not in note(20)
    assert "outside Re 200-10000 for the liquid" in note(120)


@pytest.mark.parametrize(("unit", "point"), [("m3/h", "base"), ("kg/h", "measured.1")])
def test_air_measured_by_mass_is_not_the_cases_equal_number_by_volume(tmp_path, unit, point):
    (rig := tmp_path / "rig.csv").write_text(f"supply.flow [{unit}],dp supply [Pa]\n346,250\n")
    measured = open_campaign(case_of("recuperator", {"measured": str(rig)})).measured
    assert {row.point for row in measured if row.method == "measured"} == {point}

"""A condenser case: its published values, its sizing, its input errors and its report."""

import math

import pytest
from references.condensing import CONDENSER, ROOT, case_of, published_comparisons, rated
from references.in_process import runs_by_part

from hxflow.errors import InputError
from hxflow.postproc.checks import trust
from hxflow.postproc.checks.ranges import range_checks
from hxflow.postproc.results.flags import NOT_CONVERGED
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.condenser.kind import KIND

STARTER = ROOT / "workflow/kinds/condenser/starter.yaml"


def result(changes, method, part, quantity):
    return value_of(rated(CONDENSER, changes), method=method, part=part, quantity=quantity)


def report(folder, changes=None, path=CONDENSER):
    case = case_of(path, changes)
    return KIND.report(case, KIND.rate(case), [], folder)


def test_both_published_designs_are_reproduced():
    checks = list(published_comparisons())
    assert len(checks) > 40
    assert [c for c in checks if not abs(c.result / c.reference - 1) <= c.tolerance] == []


def test_sizing_gives_the_least_unit_that_has_the_margin():
    rows = rated(CONDENSER)
    plates = value_of(rows, quantity="required_plates")
    length = value_of(rows, method="kern", quantity="length")
    open_bore = {"shell.diameter": None, "shell.length": "0.8 m", "shell.passes": 2}
    bore = result(open_bore, "kern", "shell", "diameter")
    for method, part, changes, key, size, step, unit in (
        ("longo", "plate", {}, "plate.plates", plates, 1, ""),
        ("kern", "shell", {}, "shell.length", length, 0.005, " m"),
        ("kern", "shell", open_bore, "shell.diameter", bore, 0.001, " m"),
    ):
        smaller, sized = (
            min(
                row.value
                for row in select(rated(CONDENSER, changes | {key: f"{value:g}{unit}"}), part=part)
                if row.quantity == "area_margin" and (row.method == method or not row.out_of_range)
            )
            for value in (size - step, size)
        )
        assert smaller < 0.1 <= sized


def test_a_units_own_duty_or_condensing_temperature_takes_its_whole_area():
    fixed = {"coolant.outlet_temperature": None, "coolant.flow": "0.5 kg/s", "shell": None}
    fixed |= {"refrigerant.temperature": None, "refrigerant.superheat": "20 K"}
    own = select(rated(CONDENSER, fixed), method="longo", part="plate")
    duty, temperature = (value_of(own, quantity=q) for q in ("duty", "condensing_temperature"))
    for change in (
        {"duty": f"{duty} W"},
        {"refrigerant.condensing_temperature": f"{temperature} K"},
    ):
        assert result(fixed | change, "longo", "plate", "area_margin") == pytest.approx(0, abs=1e-3)


def test_the_same_duty_may_be_given_by_flows_and_pressure():
    other = {"duty": None, "refrigerant.flow": "60.628 g/s", "refrigerant.pressure": "30.6703 bar"}
    other |= {"refrigerant.condensing_temperature": None, "refrigerant.fluid": "r-410a"}
    other |= {"coolant.outlet_temperature": None, "coolant.flow": "0.49585 kg/s"}
    where = ("longo", "plate", "required_area")
    assert result(other, *where) == pytest.approx(result({}, *where), rel=1e-4)


def test_very_hot_vapour_dries_part_of_the_wall():
    hot = {"refrigerant.temperature": "130 degC", "coolant.outlet_temperature": "48 degC"}
    own = select(rated(CONDENSER, hot), method="longo", part="plate")
    wet, by_wall, dry = (value_of(own, quantity=f"required_area{s}") for s in ("_wet", "", "_dry"))
    assert 1.01 * wet < by_wall < dry


def test_a_blend_glides_and_subcooling_has_its_zone():
    rows = rated(CONDENSER, {"refrigerant.fluid": "R407C", "refrigerant.subcooling": "5 K"})
    assert value_of(rows, quantity="glide") == pytest.approx(4.56, abs=0.02)
    zones = ("desuperheating", "condensing", "subcooling")
    assert sum(value_of(rows, part=z, quantity="duty") for z in zones) == pytest.approx(10_360)
    own = select(rows, method="kern", quantity="required_area")
    parts = [value_of(own, part=f"shell.{zone}") for zone in zones]
    assert sum(parts) == pytest.approx(value_of(own, part="shell"))


def test_more_passes_make_the_water_turbulent_and_the_shell_shorter():
    one, four = (select(rated(CONDENSER, {"shell.passes": n}), method="kern") for n in (1, 4))
    assert value_of(one, quantity="reynolds") < 4000 < 10_000 < value_of(four, quantity="reynolds")
    assert value_of(four, quantity="length") < value_of(one, quantity="length")


def test_a_pressure_limit_adds_plates():
    sized = {"plate.plates": None, "shell": None, "coolant.max_pressure_drop": "14 mbar"}
    own = select(rated(CONDENSER, sized), method="longo")
    assert value_of(own, quantity="plates") > 27
    assert 1350 < value_of(own, part="plate.coolant", quantity="pressure_drop") <= 1400


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"coolant.outlet_temperature": "58 degC"}, "coolant.outlet_temperature", "cross"),
        ({"refrigerant.subcooling": "25 K"}, "refrigerant.subcooling", "cross"),
        ({"refrigerant.subcooling": "18 K", "shell.passes": 2}, "shell.passes", "cross"),
        ({"refrigerant.fluid": "CO2"}, "refrigerant.condensing_temperature", "supercritical"),
        ({"refrigerant.temperature": "45 degC"}, "refrigerant.temperature", "dew point"),
        ({"coolant.outlet_temperature": "25 degC"}, "coolant.outlet_temperature", "warmer"),
        ({"shell.tubes": 62}, "shell.tubes", "Only 37 tubes fit"),
        ({"shell.diameter": "20 mm"}, "shell.diameter", "Only 0 tubes fit"),
        ({"shell.pitch": "10 mm"}, "shell.pitch", "touch"),
        ({"duty": "2 MW"}, "shell.diameter", "over 20 m"),
        ({"plate.port_spacing": "75 mm"}, "plate.port_spacing", "outside the plate"),
        (
            {"plate.plates": None, "coolant.max_pressure_drop": "5 mbar"},
            "coolant.max_pressure_drop",
            "Even with",
        ),
        ({"refrigerant.flow": "0.06 kg/s"}, "duty", "either"),
        ({"plate": None, "cfd.domain": "cell"}, "cfd", "plate pack"),
    ],
)
def test_an_impossible_case_is_an_input_error_with_its_key(changes, key, cause):
    with pytest.raises(InputError, match=cause) as error:
        case_of(CONDENSER, changes)
    assert error.value.key == key


def test_the_report_sizes_a_unit_that_falls_short_before_comparing(tmp_path):
    written = report(tmp_path)
    assert "30 % too little area: the duty requires 27 plates" in written.answer
    assert len(written.sections[0].blocks[0].header) == 4
    assert {"temperatures.svg", "tube-sheet.svg"} <= {path.name for path in tmp_path.iterdir()}
    warnings = {check.topic for check in written.checks if check.level == "caution"}
    assert warnings == {"Limits", "Spread of the models", "Assumptions"}
    tile = next(tile for tile in written.headlines if tile.label.startswith("Pack"))
    assert (tile.label, tile.value) == ("Pack needed", "27 plates")
    (ranges,) = range_checks(rated(CONDENSER))
    assert ranges.level == "caution" and "Longo (made for angle" in ranges.finding


@pytest.mark.parametrize(("assumed", "level"), [(1600, "good"), (5000, "caution")])
def test_an_assumed_film_is_used_and_checked(tmp_path, assumed, level):
    changes = {"shell.condensing_coefficient": f"{assumed} W/(m2 K)", "plate": None}
    film = result(changes, "assumed", "shell.condensing", "heat_transfer_coefficient")
    assert film == pytest.approx(assumed)
    checks = report(tmp_path, changes).checks
    assert [check.level for check in checks if check.topic == "Assumed values"] == [level]


def test_a_sweep_ranks_by_the_shell_and_shows_the_pack_too(tmp_path):
    path = tmp_path / "swept.yaml"
    sweep = "sweep:\n  refrigerant.fluid: [R290, R410A]\n"
    path.write_text(CONDENSER.read_text(encoding="utf-8") + sweep, encoding="utf-8")
    campaign = open_campaign(read_case(path))
    (table,) = campaign.study.tables(campaign.rate())
    assert {"R410A", "0.7233", "Kern, Longo"} <= set(table.rows[0])


@pytest.mark.parametrize("domain", ["cell", "channel"])
def test_cfd_of_the_coolant_rates_the_pack(tmp_path, domain, monkeypatch):
    monkeypatch.setattr(trust, "EXTRAPOLATION_LIMITS", (0.06, math.inf))  # the grids are tiny
    short = {"plate.port_distance": "120 mm", "plate.plates": 60, "shell": None}
    case = case_of(
        STARTER,
        short | {"cfd.domain": domain, "cfd.tolerance": 0.01, "cfd.confidence_interval": 0.05},
    )
    part, runs = "plate.coolant", {}
    for name, simulation in KIND.simulations(case).items():
        runs |= runs_by_part(name, simulation, 0.45)
    assert list(runs.values())[-1].problem.turbulence == "les"
    rows, runs = [*KIND.rate(case), *KIND.reduce(case, runs)], list(runs.values())
    assert select(rows, method="builtin", part=part, quantity="nusselt")[0].uncertainty > 0
    solved, martin = (select(rows, method=m, part=part) for m in ("builtin", "longo"))
    for quantity, tolerance in (("reynolds", 1e-6), ("nusselt", 0.5), ("pressure_drop", 0.5)):
        expected = value_of(martin, quantity=quantity)
        assert value_of(solved, quantity=quantity) == pytest.approx(expected, rel=tolerance)
    assert "According to CFD" in KIND.report(case, rows, runs, tmp_path).answer
    drifting = [row if row.is_model else row.noted(NOT_CONVERGED) for row in rows]
    assert KIND.report(case, drifting, runs, tmp_path).answer == (
        f"{KIND.report(case, KIND.rate(case), [], tmp_path).answer} "
        "The CFD is not used for this answer, because it did not converge."
    )


VACUUM = {
    "plate": None,
    "duty": "3.3 MW",
    "refrigerant": {"fluid": "water", "pressure": "100 mbar"},
    "coolant": {"fluid": "water", "temperature": "25 degC", "outlet_temperature": "35 degC"},
    "shell": {"tubes": 600, "tube_diameter": "19 mm", "tube_thickness": "1 mm", "passes": 2},
}
CHILLER = {
    "plate": None,
    "duty": "500 TR",
    "refrigerant": {
        "fluid": "R134a",
        "condensing_temperature": "100 degF",
        "superheat": "25 degF",
        "subcooling": "5 degF",
    },
    "coolant": {
        "fluid": "water",
        "temperature": "85 degF",
        "flow": "1250 gpm",
        "fouling": "4.4e-5 m2 K/W",
    },
    "shell": {
        "length": "14 ft",
        "tube_diameter": "0.75 in",
        "tube_thickness": "0.035 in",
        "passes": 2,
    },
}


def test_the_log_mean_is_exact_for_a_saturated_vapour_and_gets_no_warning(tmp_path):
    checks = {check.topic: check for check in report(tmp_path, VACUUM, STARTER).checks}
    assert checks["Pinch"].level == "good"


def test_a_unit_that_loses_more_than_its_absolute_pressure_fails(tmp_path):
    rows = select(rated(STARTER, VACUUM), method="kern")
    assert value_of(rows, part="shell.refrigerant", quantity="pressure_drop") > 1e4
    assert all(row.out_of_range for row in select(rows, part="shell"))
    written = report(tmp_path, VACUUM, STARTER)
    assert [check.topic for check in written.checks if check.level == "bad"] == ["Pressure drop"]
    assert "too much pressure" in written.answer


def test_the_least_bore_is_found_though_a_wider_shell_fails_again():
    def shell(changes, quantity):
        rows = rated(STARTER, CHILLER | {"shell.correlation": "kern"} | changes)
        return value_of(rows, method="kern", part="shell", quantity=quantity)

    margins = [shell({"shell.diameter": f"{bore} m"}, "area_margin") for bore in (1.1, 1.4, 2.2)]
    assert [margin >= 0.1 for margin in margins] == [False, True, False]
    assert 1.1 < shell({}, "diameter") < 1.4


def test_a_cross_without_subcooling_does_not_ask_for_less_of_it():
    hot = {"refrigerant.subcooling": "0 K", "coolant.outlet_temperature": "46 degC"}
    with pytest.raises(InputError, match=r"leaves at 45.*leave colder"):
        rated(STARTER, hot)


def test_auto_does_not_choose_a_correlation_that_its_own_pack_takes_out_of_range():
    plate = {"port_distance": "470 mm", "port_spacing": "60 mm", "port_diameter": "30 mm"}
    plate |= {"width": "115 mm", "depth": "2 mm", "wavelength": "7 mm", "thickness": "0.4 mm"}
    cascade = {
        "shell": None,
        "duty": "60 kW",
        "margin": "0 %",
        "refrigerant": {"fluid": "R744", "pressure": "30 bar", "superheat": "40 K"},
        "coolant": {
            "fluid": "MEG-40%",
            "temperature": "-14 degC",
            "outlet_temperature": "-11 degC",
        },
        "plate": plate | {"angle_from_flow": "45 deg"},
    }
    rows = rated(STARTER, cascade)
    assert "mass flux" in select(rows, method="han-lee-kim", part="plate")[0].note
    assert rows[0].method == "longo"

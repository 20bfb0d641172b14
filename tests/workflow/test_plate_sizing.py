"""Sizing a plate pack against its limits, and choosing among designs."""

import pytest
from case_runs import hxflow, write_case
from hypothesis import given, settings
from hypothesis import strategies as st
from references.plates import BOILER, FOULED, SIZED, boiler, checks_of, rated

from hxflow.postproc.results.flags import LIMITS_UNMET
from hxflow.postproc.results.table import Row, select, value_of
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.plate.kind import KIND


def test_sizing_names_the_limit_that_sets_the_plate_count(tmp_path):
    hot = FOULED | {"max_pressure_drop": "150 mbar"}
    case = boiler(**SIZED, hot=hot, cold=FOULED, models={"correlation": "kumar"})
    rows = KIND.rate(case)
    assert value_of(rows, method="kumar", quantity="required_plates") == 16
    assert value_of(rows, method="kumar", part="hot", quantity="pressure_drop") < 15_000
    assert not select(rows, method="khan", quantity="required_plates")  # it has no f to size with
    assert (
        "The hot pressure drop sets the plate count."
        in KIND.report(case, rows, [], tmp_path).answer
    )


def test_the_pack_model_counts_the_plates_that_it_needs_itself():
    def pack(quantity, plates):
        rows = rated(geometry={"plates": plates, "angle_from_flow": "45 deg"}, duty="24 kW")
        return value_of(rows, method="pack", quantity=quantity)

    fewest = pack("required_plates", 12)
    assert pack("duty", fewest - 1) < 24_000 <= pack("duty", fewest)


def test_a_pack_that_is_too_small_says_what_it_misses(tmp_path):
    case = boiler(duty="26 kW", reference_unit={"plates": 12, "duty": "25.2 kW"})
    assert (
        "misses the duty of 26.0 kW by 10 %"
        in KIND.report(case, KIND.rate(case), [], tmp_path).answer
    )


def test_a_missed_limit_is_a_caution_and_a_met_one_is_not():
    assert checks_of(boiler(duty="20 kW"))["Limits"].level == "good"
    short = checks_of(boiler(duty="26 kW"))["Limits"]
    assert short.level == "caution" and "misses the duty of 26.0 kW" in short.finding


def misses(rows, duty, limit):
    """The models that are within their ranges and miss the duty or the hot side's limit."""
    return {
        row.method
        for row in rows
        if (row.method == "pack" or not row.out_of_range)
        and (
            ((row.part, row.quantity) == ("all", "duty") and row.value < duty)
            or ((row.part, row.quantity) == ("hot", "pressure_drop") and row.value > limit)
        )
    }


@settings(max_examples=8)
@given(st.sampled_from([30, 45, 65]), st.integers(15, 25), st.integers(90, 400))
def test_the_count_to_buy_passes_every_trusted_model_and_one_fewer_does_not(angle, kw, mbar):
    geometry = {"angle_from_flow": f"{angle} deg"}
    limits = {"duty": f"{kw} kW", "hot": {"max_pressure_drop": f"{mbar} mbar"}}
    sized = rated(geometry=geometry | {"plates": None}, **limits)
    (plates,) = {round(row.value) for row in select(sized, quantity="plates")}
    assert value_of(sized, quantity="recommended_plates") == plates
    bought, fewer = (rated(geometry=geometry | {"plates": n}) for n in (plates, plates - 1))
    assert not misses(bought, 1e3 * kw, 100 * mbar) and misses(fewer, 1e3 * kw, 100 * mbar)
    for quantity in ("duty", "pressure_drop"):  # so every spread belongs to this one pack
        given_back, expected = (
            [row.value for row in select(rows, quantity=quantity)] for rows in (sized, bought)
        )
        assert given_back == pytest.approx(expected, rel=1e-4)


def test_the_channel_by_channel_model_can_set_the_count_of_a_named_correlation(tmp_path):
    """A district-heating substation with a close approach, where uneven flow costs 1 % of duty."""
    plate = {"port_distance": "470 mm", "port_spacing": "63 mm", "port_diameter": "33 mm"}
    plate |= {"width": "113 mm", "depth": "2 mm", "wavelength": "7 mm", "angle_from_flow": "60 deg"}
    changes = {
        "duty": "250 kW",
        "hot": {"temperature": "90 degC", "flow": "1.4926 kg/s", "pressure": "16 bar"},
        "cold": {"temperature": "45 degC", "flow": "2.3906 kg/s", "pressure": "6 bar"},
        "models": {"correlation": "martin"},
    }
    case = boiler(geometry=plate | {"plates": None}, **changes)
    rows = KIND.rate(case)
    even, plates = (
        round(value_of(rows, method=m, quantity="required_plates")) for m in ("martin", "pack")
    )
    assert even < plates == value_of(rows, method="martin", quantity="plates")
    answer = KIND.report(case, rows, [], tmp_path).answer
    assert f"a pack of {plates} plates" in answer
    assert "The duty sets the plate count, by the channel-by-channel model." in answer
    short = checks_of(boiler(geometry=plate | {"plates": even}, **changes))["Limits"]
    assert short.level == "caution" and short.finding.endswith(f"It needs {plates} plates.")


def test_a_sizing_that_only_even_flow_passes_fails():
    geometry = {"plates": None, "arrangement": "Z"}
    case = boiler(geometry=geometry, hot={"max_pressure_drop": "21 mbar"})
    check = checks_of(case)["Limits"]
    assert check.level == "bad"
    assert "By the channel-by-channel model it misses the hot side’s limit" in check.finding
    assert not select(KIND.rate(case), quantity="recommended_plates")


def study_of(folder, sweep, **changes):
    case = BOILER | {"sweep": sweep} | changes
    case["geometry"] = case["geometry"] | {"plates": None}
    campaign = open_campaign(read_case(write_case(folder / "study.yaml", case)))
    return campaign.study, campaign.rate()


def test_a_design_that_fails_channel_by_channel_says_so_and_comes_last(tmp_path):
    paired = {"geometry.port_diameter": ["6 mm", "18 mm"], "geometry.width": ["70 mm", "60 mm"]}
    study, findings = study_of(
        tmp_path, {"paired": paired}, duty="30 kW", models={"correlation": "kumar"}
    )
    narrow, wide = (select(findings.rows[p], quantity="plates")[0] for p in ("p1", "p2"))
    assert narrow.value < wide.value and narrow.has(LIMITS_UNMET.code)
    assert study.ranking(findings) == ["p2", "p1"]
    choice = study.report(findings, tmp_path).sections[0].blocks[1]
    assert [line[-2] for line in choice.rows] == ["yes", "no"]
    assert "Limits (failed)" in choice.rows[1][-1]


def test_a_study_says_when_its_winner_depends_on_the_correlation(tmp_path):
    """Kumar's table gives 45° and 60° nearly the same Nu, and far more friction to 60°."""
    hot = BOILER["hot"] | {"max_pressure_drop": "150 mbar"}
    sweep = {"geometry.angle_from_flow": ["45 deg", "60 deg"]}
    study, findings = study_of(tmp_path, sweep, duty="24 kW", hot=hot)
    winner, other = study.ranking(findings)
    needed = {
        point: {r.method: r.value for r in select(rows, quantity="required_plates")}
        for point, rows in findings.rows.items()
    }
    assert any(needed[other].get(method, 999) < n for method, n in needed[winner].items())
    words = f"The winner depends on the model: {other} ("
    assert words in study.report(findings, tmp_path).answer
    assert words in " ".join(hxflow("rate", tmp_path / "study.yaml").out.split())


def test_a_study_says_what_cfd_changed_and_what_the_other_designs_offer(tmp_path):
    unit = {"plates": 12, "duty": "25 kW"}
    points = {}
    for name, depth, plates, drop in (("p1", "0.7 mm", 21, 6e3), ("p2", "1.4 mm", 20, 8e3)):
        geometry = {"plates": None, "shallow_depth": depth}
        case = boiler(duty="24 kW", geometry=geometry, reference_unit=unit)
        solved = [
            Row("builtin", "all", "plates", plates),
            Row("builtin", "all", "duty", 24_100),
            Row("builtin", "hot", "pressure_drop", drop),
            Row("builtin", "cold", "pressure_drop", 3e3),
        ]
        points[name] = case, [*KIND.rate(case), *solved]
    report = KIND.study_report(case, points, tmp_path)
    assert report.answer.startswith("Choose design p2, which is symmetric. By CFD, it meets")
    assert "every limit with 20 plates" in report.answer
    assert report.answer.endswith(
        "may be too large. The measured unit meets the limits with 12 plates."
    )
    text, table = report.sections[0].blocks
    assert "it has 21 plates, and its pressure drop is 25" in text.text
    screened = value_of(points["p2"][1], method="martin", quantity="plates")
    assert table.rows[0][table.header.index("Plates before CFD")] == f"{screened:.0f}"


def test_a_study_recommends_the_fewest_plates(tmp_path):
    cases = {
        f"{angle} deg": boiler(
            duty="24 kW", geometry={"plates": None, "angle_from_flow": f"{angle} deg"}
        )
        for angle in (30, 65)
    }
    points = {label: (case, KIND.rate(case)) for label, case in cases.items()}
    assert KIND.study_report(cases["30 deg"], points, tmp_path).answer.startswith(
        "Choose design 65 deg"
    )

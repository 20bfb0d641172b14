"""Sizing a plate pack against its limits, and choosing among designs."""

from references.plates import FOULED, SIZED, boiler, checks_of, rated

from hxflow.postproc.results.table import Row, select, value_of
from hxflow.workflow.kinds.plate.kind import KIND


def test_sizing_names_the_limit_that_sets_the_plate_count(tmp_path):
    hot = FOULED | {"max_pressure_drop": "150 mbar"}
    case = boiler(**SIZED, hot=hot, cold=FOULED, models={"correlation": "kumar"})
    rows = KIND.rate(case)
    assert value_of(rows, method="kumar", quantity="plates") == 16
    assert value_of(rows, method="kumar", part="hot", quantity="pressure_drop") < 15_000
    assert not select(rows, method="khan")  # it has no friction factor to size with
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


def test_a_pack_sized_for_even_flow_is_checked_against_its_uneven_flow():
    geometry = {"plates": None, "arrangement": "Z"}
    check = checks_of(boiler(geometry=geometry, hot={"max_pressure_drop": "26 mbar"}))["Limits"]
    assert check.level == "caution"
    assert "By the channel-by-channel model it misses the hot side’s limit" in check.finding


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

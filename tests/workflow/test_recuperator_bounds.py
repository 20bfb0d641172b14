"""No method leaves the inlets' range, and the report's figures follow from one another."""

import math
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.recuperators import EXAMPLE

from hxflow.postproc.report.content import Text
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.recuperator.kind import KIND
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase

PACK = {"width": "0.3 m", "length": "0.5 m", "pitch": "2 mm", "thickness": "0.1 mm", "channels": 50}
WINTER = EXAMPLE.with_name("recuperator-winter.yaml")
AIR = st.tuples(st.integers(5, 900), st.integers(-35, 70), st.sampled_from([0, 30, 60, 90, 100]))


def air(flow, celsius, humidity):
    typed = f"{flow} kg/h", f"{celsius} degC", f"{humidity} %"
    return dict(zip(("flow", "temperature", "relative_humidity"), typed, strict=True))


def pack(layout, supply, exhaust, **more):
    geometry = PACK | {"layout": layout} | ({"core_length": "0.3 m"} if layout[0] == "h" else {})
    streams = {"supply": air(*supply), "exhaust": air(*exhaust)}
    return RecuperatorCase.model_validate(
        {"kind": "recuperator", "geometry": geometry} | streams | more
    )


def assert_within_the_inlets(case, rows):
    coldest, warmest = sorted((case.supply.temperature, case.exhaust.temperature))
    for row in rows:
        if row.quantity in ("outlet_temperature", "min_wall_temperature"):
            assert coldest - 1e-6 <= row.value <= warmest + 1e-6, row
        if row.quantity == "temperature_efficiency":
            assert -1e-6 <= row.value <= 1 + 1e-6, row


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    layout=st.sampled_from(["counterflow", "counterflow", "cross-flow", "hexagonal"]),
    supply=AIR,
    exhaust=AIR,
    ua=st.sampled_from([None, None, "5 W/K", "5000 W/K"]),
)
def test_no_model_leaves_the_inlets_range(layout, supply, exhaust, ua):
    case = pack(layout, supply, exhaust, ua=ua)
    assert_within_the_inlets(case, KIND.rate(case))


@pytest.mark.parametrize(("celsius", "humidity"), [(38, 90), (-20, 80)])
def test_the_fit_stays_in_range_far_from_its_tests(celsius, humidity):
    changes = {f"supply.{key}": value for key, value in air(20, celsius, humidity).items()}
    campaign = open_campaign(read_case(EXAMPLE).edited(changes))
    rows = select(campaign.measured, method="fit")
    assert select(rows, quantity="outlet_temperature")
    assert_within_the_inlets(campaign.source.case, rows)


def test_the_closed_form_passes_the_dry_plates_heat_in_summer():
    """Counterflow at nearly equal capacity rates has ε = NTU / (1 + NTU)."""
    rows = select(KIND.rate(pack("counterflow", (250, 34, 85), (250, 23, 50))), method="ntu")
    ntu = value_of(rows, quantity="ntu")
    warmed = value_of(rows, part="exhaust", quantity="outlet_temperature") - 273.15
    assert warmed == pytest.approx(23 + 11 * ntu / (1 + ntu), abs=0.1)
    duties = [value_of(rows, part=side, quantity="duty") for side in ("supply", "exhaust")]
    assert duties[0] == pytest.approx(duties[1], rel=1e-6)
    assert select(rows, part="all", quantity="duty")[0].out_of_range


def test_the_saving_and_the_payback_follow_from_the_page(tmp_path):
    case = read_case(WINTER).case
    report = KIND.report(case, rows := KIND.rate(case), [], tmp_path)
    (year,) = (section for section in report.sections if section.title == "Annual saving")
    *terms, total = year.blocks[2].rows

    def figure(text):
        return float(re.sub(r"\s", "", text).replace("−", "-"))

    for _, energy, price, amount in terms:
        assert figure(energy) * figure(price) == pytest.approx(abs(figure(amount)), abs=0.02)
    assert sum(figure(term[3]) for term in terms) == pytest.approx(figure(total[3]), abs=0.02)
    assert figure(total[3]) == pytest.approx(value_of(rows, quantity="annual_saving"), abs=0.01)
    ratio, years = re.search(r"× ([\d.]+)\) / ln\(1.05\) = ([\d.]+)", year.blocks[3].text).groups()
    assert float(ratio) == pytest.approx(1500 / figure(total[3]), abs=0.005)
    assert math.log(1 + 0.05 * float(ratio), 1.05) == pytest.approx(float(years), abs=0.01)


def test_daily_means_are_a_caution_where_the_plate_can_frost(tmp_path):
    (path := tmp_path / "days.csv").write_text("date,t [degC]\n2021-01-01,-9\n2021-01-02,2\n")
    case = read_case(WINTER).edited({"annual.weather": str(path)}).case
    (check,) = (c for c in KIND.checks(case, KIND.rate(case)) if c.topic == "Weather")
    assert "covers 48 of" in check.finding and "every 24 hours" in check.finding


@pytest.mark.parametrize("solver", ["builtin", "openfoam"])
def test_either_solver_is_explained_and_compared(tmp_path, solver):
    campaign = open_campaign(read_case(EXAMPLE))
    rows = campaign.rate().rows["base"]
    rows += [replace(row, method=solver, note="") for row in select(rows, method="network")]
    report = KIND.report(campaign.source.case, rows, [], tmp_path)
    legend = " ".join(block.text for block in report.sections[0].blocks if isinstance(block, Text))
    assert legend.count("The CFD solves") == 1
    assert "CFD of a stand-in shape gives" in report.answer

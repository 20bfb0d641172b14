"""A sizing gives one size, and a page's figures agree with each other."""

import random
import re
from dataclasses import replace
from types import SimpleNamespace

import pytest
from case_runs import ROOT, hxflow
from references.condensing import COMFORT_COIL, CONDENSER, HEATER, case_of, rated

from hxflow.postproc.report.comparison import comparison_table, spread
from hxflow.postproc.results.page_units import page_units
from hxflow.postproc.results.quantities import show
from hxflow.postproc.results.table import Row, select
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds import kind_named
from hxflow.workflow.kinds.condenser.cfd import solved_design
from hxflow.workflow.kinds.condenser.rating import main_design
from hxflow.workflow.kinds.condenser.validate import service_of
from hxflow.workflow.kinds.steam_heater.rating import Design, method_rows

# At 62°, three of the plates' correlations may be in range, as the mass flux has it.
PACK = {"plate.plates": None, "plate.angle_from_flow": "62 deg", "plate.depth": "1.8 mm"}


def in_range(rows, part, quantity):
    return [row.value for row in select(rows, part=part, quantity=quantity) if not row.out_of_range]


def report(path, changes, folder):
    case = case_of(path, changes)
    kind = kind_named(case.kind)
    return kind.report(case, kind.rate(case), [], folder)


@pytest.mark.parametrize("seed", range(6))
def test_a_condenser_has_one_size_which_every_model_in_range_passes(seed):
    draw = random.Random(seed).uniform
    changes = PACK | {"duty": f"{draw(4, 25):.1f} kW", "shell.passes": 2}
    rows = rated(
        CONDENSER, changes | {"refrigerant.condensing_temperature": f"{draw(40, 55)} degC"}
    )
    for part, size in (("plate", "plates"), ("shell", "length")):
        assert len({row.value for row in select(rows, part=part, quantity=size)}) == 1
        assert min(in_range(rows, part, "area_margin")) >= 0.1
        low, high = spread(select(rows, part=f"{part}.coolant", quantity="pressure_drop"))
        assert low == high


def test_a_named_correlation_sizes_alone_and_the_others_shortfall_is_a_caution(tmp_path):
    written = report(CONDENSER, {"plate": None, "shell.correlation": "butterworth"}, tmp_path)
    (limits,) = (check for check in written.checks if check.topic == "Limits")
    assert limits.level == "caution" and "by Nusselt" in limits.finding


def test_one_correlation_in_range_among_others_that_differ_widely_is_a_caution():
    case = case_of(CONDENSER, PACK | {"shell": None, "plate.angle_from_flow": "68 deg"})
    kind = kind_named("condenser")
    areas = [row.value for row in select(kind.rate(case), part="plate", quantity="required_area")]
    (check,) = (c for c in kind.checks(case, kind.rate(case)) if c.topic == "Spread of the models")
    assert max(areas) > 1.5 * min(areas) and check.level == "caution"


@pytest.mark.parametrize("seed", range(6))
def test_a_sized_coil_passes_by_every_model_in_range_or_says_that_it_does_not(seed):
    draw = random.Random(seed).uniform
    limit = round(draw(25, 90))
    changes = {"geometry.tubes.transverse_pitch": None, "air.max_pressure_drop": f"{limit} Pa"}
    case = case_of(COMFORT_COIL, changes | {"air.target_temperature": f"{draw(25, 70)} degC"})
    kind = kind_named(case.kind)
    rows = kind.rate(case)
    assert len({row.value for row in select(rows, part="all", quantity="tubes")}) == 1
    assert min(in_range(rows, "all", "area_margin"), default=1) >= case.margin
    (target,) = (check for check in kind.checks(case, rows) if check.topic == "Target")
    drops = [
        select(rows, quantity="pressure_drop")[0].value,
        *in_range(rows, "air", "pressure_drop"),
    ]
    assert (target.level == "good") == (max(drops) <= limit)


def test_a_sized_coil_that_cfd_finds_too_small_gets_the_rows_that_it_needs():
    design = Design.of(case_of(COMFORT_COIL, {}))
    weak = replace(design.methods[0], name="builtin", air_coefficient=12.0)
    (rows,) = select(method_rows(design, weak), part="proposed", quantity="rows")
    margins = [
        Design.of(case_of(COMFORT_COIL, {"geometry.tubes.rows": count})).margin(weak)
        for count in (rows.value - 1, rows.value)
    ]
    assert margins[0] < design.case.margin <= margins[1]


def test_the_valves_tile_says_that_it_is_for_more_steam_than_the_coil_takes(tmp_path):
    # 274 kW over a latent heat of 2133 kJ/kg is 463 kg/h.
    written = report(HEATER, {}, tmp_path)
    assert "For 2580 kg/h, 5.6 times this coil’s steam" in written.headlines[-1].detail


def test_a_flow_is_not_called_even_against_its_measurement(tmp_path):
    findings = open_campaign(read_case(ROOT / "examples" / "distributor.yaml")).rate()
    case, rows = findings.cases["base"], findings.rows["base"]
    answer = findings.kind.report(case, rows, [], tmp_path).answer
    assert "is even" not in answer and "lowest branch gets 10.2 % less" in answer


def test_a_page_has_one_unit_for_a_quantity_and_leaves_absolute_pressures_alone():
    rows = [Row("a", "hot", "pressure_drop", 24_600.0), Row("a", "all", "volume_flow", 0.5)]
    with page_units(rows, [("hot", "pressure_drop")]):
        assert show("port_pressure_drop", 310.0, 3) == "3.10 mbar"
        assert show("volume_flow", 0.01, 3) == "0.0100 m³/s"
        assert show("pressure", 3e5, 3) == "3.00 bar"
    assert show("port_pressure_drop", 310.0, 3) == "310 Pa"


def test_a_coils_table_and_warnings_give_duties_in_one_unit():
    done = hxflow("rate", HEATER)
    assert set(re.findall(r"\b[kM]W\b", done.out + done.err)) == {"kW"}


def test_a_table_can_rename_its_methods():
    rows = [Row(method, "all", "duty", 5.0 + i) for i, method in enumerate(("measured", "0", "1"))]
    labels = {"measured": "Fit", "0": "CFD, k-ε"}
    table = comparison_table(rows, [("all", "duty")], labels=labels, with_spread=False)
    assert [line[0] for line in table.rows] == ["Fit", "CFD, k-ε", "1"]


@pytest.mark.parametrize(("nusselt", "grows"), [(15.0, True), (500.0, False)])
def test_cfd_may_add_plates_to_a_sized_pack_but_takes_none_away(nusselt, grows):
    case = case_of(CONDENSER, PACK | {"shell": None})
    design = main_design(case, "plate", service_of(case))
    best = SimpleNamespace(friction=2.0, nusselt=nusselt, nusselt_error=0.0)
    run = SimpleNamespace(method="builtin")
    solved = solved_design(design, SimpleNamespace(run=run, best=best, port_factor=1, loss_error=0))
    assert solved.unit.plates >= design.unit.plates and solved.weakest.margin >= case.margin
    assert (solved.unit.plates > design.unit.plates) == grows

"""No model leaves the physical bounds, and no result that does so passes its checks."""

import math
from dataclasses import replace

import pytest
from case_runs import hxflow, write_case
from exact_runs import GRADIENT, LENGTH, RISE, poiseuille, with_boundary
from random_cases import CHOICES, plain_case, random_cases

from hxflow.postproc.checks.bounds import Bounds, bounds_checks
from hxflow.postproc.checks.trust import run_checks, with_warnings
from hxflow.postproc.checks.verdict import verdict
from hxflow.postproc.fields.rows import standard_rows
from hxflow.postproc.report.comparison import spread
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.table import Row, select
from hxflow.solvers.problem import Wall
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.assessment import checked, physics_checks

STREAMS = {
    "plate": ("hot", "cold"),
    "tube-bank": ("outside", "inside"),
    "recuperator": ("supply", "exhaust"),
}


@pytest.mark.parametrize("kind", CHOICES)
def test_no_method_is_impossible_however_far_outside_its_range(tmp_path, kind):
    stretched = 0
    for _, findings in random_cases(kind, 12, tmp_path, seed=3):
        case, rows = findings.cases["base"], findings.rows["base"]
        assert physics_checks(findings.kind, case, rows) == []
        assert all(math.isfinite(row.value) for row in rows)
        if inlets := [getattr(case, side).temperature for side in STREAMS.get(kind, ())]:
            outlets = [row.value for row in select(rows, quantity="outlet_temperature")]
            assert min(inlets) - 0.01 < min(outlets) <= max(outlets) < max(inlets) + 0.01
        stretched += any(row.out_of_range for row in rows)
    assert stretched


@pytest.mark.parametrize("kind", [kind for kind in CHOICES if kind != "manifold"])
def test_every_kind_notices_an_outlet_hotter_than_its_inlets(tmp_path, kind):
    path = write_case(tmp_path / "case.yaml", plain_case(kind))
    findings = open_campaign(read_case(path)).rate()
    rows = list(findings.rows["base"])
    outlet = select(rows, quantity="outlet_temperature")[0]
    rows[rows.index(outlet)] = replace(outlet, value=600.0)
    flagged = checked(findings.kind, findings.cases["base"], rows)
    assert {row.method for row in flagged if row.has("impossible")} == {outlet.method}


@pytest.mark.parametrize(
    ("quantity", "possible", "impossible"),
    [
        ("outlet_temperature", 350.3, 353.0),
        ("pressure_drop", -90.0, -120.0),
        ("temperature_efficiency", 1.01, 1.1),
        ("outlet_relative_humidity", 0.0, -0.2),
        ("flow_rsd", 0.0, -0.01),
        ("inlet_temperature", 146.0, -9000.0),
        ("duty", 10_100.0, 11_000.0),
    ],
)
def test_a_reading_may_pass_a_bound_only_by_an_instruments_error(quantity, possible, impossible):
    model = [Row("martin", "all", "duty", 6000.0), Row("martin", "all", "effectiveness", 0.6)]

    def levels(value):
        rows = [*model, Row("measured", "all", quantity, value)]
        checks = bounds_checks(rows, Bounds((300.0, 350.0), {"all": 100.0}), "martin")
        return [(check.subject, check.level) for check in checks]

    assert (levels(possible), levels(impossible)) == ([], [("Measured", "bad")])


def test_an_impossible_reading_is_named_by_the_command(tmp_path):
    (tmp_path / "rig.csv").write_text("part,quantity,value,unit\ncold,outlet_temperature,90,degC\n")
    path = write_case(tmp_path / "case.yaml", plain_case("plate") | {"measured": "rig.csv"})
    done = hxflow("rate", path, "--csv")
    assert "90.0 °C is outside the range of the inlets, 10.0 °C to 76.0 °C" in done.err
    (line,) = (line for line in done.out.splitlines() if ",measured,cold,outlet_t" in line)
    assert "impossible" in line.rpartition(",")[2]


def test_an_impossible_model_is_left_out_of_the_spread():
    rows = [Row(m, "hot", "pressure_drop", v) for m, v in {"a": 5.0, "b": 7.0, "c": -2.0}.items()]
    (check,) = bounds_checks(rows, Bounds(recovery={}), "a")
    assert (check.subject, check.level) == ("C", "caution")
    assert spread([*rows[:2], rows[2].noted(check.note)]) == (5.0, 7.0)


def faults(run):
    return [check.note.code for check in run_checks(run) if check.code == "physical_bounds"]


def test_a_run_that_gains_total_pressure_fails_and_does_not_lead():
    exact = poiseuille()
    run = with_boundary(exact, pressure=-exact.solution.boundary["pressure"])
    assert (faults(exact), faults(run)) == ([], ["pressure_gain"])
    assert verdict(run_checks(run)).level == "bad"
    rows = [*with_warnings(standard_rows(run), run), Row("network", "all", "pressure_drop", 1.0)]
    assert lead(rows).method == "network"
    assert lead(rows[:-1]).warnings == ["its flow gains total pressure"]
    belt = run.problem.boundaries | {"ymax": Wall(velocity=(1.0, 0.0, 0.0))}
    assert faults(replace(run, problem=replace(run.problem, boundaries=belt))) == []


def test_a_diffuser_may_regain_static_pressure():
    exact = poiseuille()
    fields, outlet = exact.solution.boundary, exact.mesh.boundary_slice("xmax")
    velocity = fields["velocity"].copy()
    velocity[outlet] /= 2  # which frees 3/4 of a velocity head of 1.9 Pa
    assert pytest.approx(0.6) == GRADIENT * LENGTH
    assert faults(with_boundary(exact, pressure=-fields["pressure"], velocity=velocity)) == []


def test_a_run_whose_fluid_leaves_the_range_of_its_inlet_and_walls_fails():
    exact = poiseuille()
    cold = exact.solution.boundary["temperature"].copy()
    cold[exact.mesh.boundary_slice("xmax")] -= 2 * RISE
    assert faults(with_boundary(exact, temperature=cold)) == ["unbounded_temperature"]
    walls = exact.problem.boundaries | {"ymin": Wall(temperature=300.1)}
    hot = with_boundary(exact, temperature=2 * exact.solution.boundary["temperature"] - cold)
    assert faults(replace(hot, problem=replace(hot.problem, boundaries=walls)))
    cells = exact.solution.cells | {"temperature": exact.solution.cells["temperature"] - RISE / 2}
    assert faults(poiseuille(cells=cells)) == ["unbounded_temperature"]

from dataclasses import replace

import numpy as np
import pytest
from exact_runs import GRADIENT, LENGTH, poiseuille, with_boundary
from pytest import approx

from hxflow.postproc.checks.ranges import range_checks
from hxflow.postproc.checks.trust import grid_check, run_checks, with_warnings
from hxflow.postproc.checks.verdict import by_topic, verdict
from hxflow.postproc.fields.rows import standard_rows
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.table import Row, select


def check(run, topic):
    return next(found for found in run_checks(run) if found.topic == topic)


def pressure_drop_row(run):
    return select(with_warnings(standard_rows(run), run), quantity="pressure_drop")[0]


def test_an_exact_run_passes_every_check_and_its_rows_have_no_warnings():
    run = poiseuille()
    assert verdict(run_checks(run)).level == "good"
    assert (pressure_drop_row(run).note, pressure_drop_row(run).uncertainty) == ("", None)


@pytest.mark.parametrize(
    ("status", "oscillation", "level", "words"),
    [
        ("oscillating", 0.004, "caution", "slight oscillation: at most ±0.40 %"),
        ("oscillating", 0.06, "caution", "oscillates by ±6.0 %"),
        ("oscillating", 0.3, "bad", "oscillates by ±30 %"),
        ("not converged", 0.004, "bad", "still drifting"),
        ("averaged", 0.01, "good", "known to ±1.0 %"),
        ("averaged", 0.2, "bad", "known to ±20 %"),
    ],
)
def test_an_oscillation_is_flagged_and_a_drift_fails(status, oscillation, level, words):
    run = poiseuille(status=status, oscillation={"pressure_drop": oscillation})
    assert check(run, "Convergence").level == level
    assert words in check(run, "Convergence").finding
    row = pressure_drop_row(run)
    assert row.uncertainty == approx(oscillation * GRADIENT * LENGTH)
    assert ("did not settle" in row.note) == (status != "averaged")


@pytest.mark.parametrize(
    ("leak", "limit", "level"),
    [(5e-7, 1e-6, "good"), (1e-5, 1e-6, "caution"), (1e-5, 1e-4, "good"), (0.01, 1e-4, "bad")],
)
def test_a_mass_imbalance_is_checked_against_the_runs_limit(leak, limit, level):
    run = poiseuille()
    run.solution.flux[run.faces("xmax")] *= 1 + leak
    assert check(replace(run, mass_limit=limit), "Balances").level == level


@pytest.mark.parametrize(
    ("model", "yplus", "level"),
    [
        ("laminar", 1, "good"),
        ("laminar", 20, "caution"),
        ("sst", 1, "good"),
        ("sst", 12, "caution"),
        ("sst", 60, "good"),
        ("sst", 500, "caution"),
        ("sst", 5000, "bad"),
        ("sst", np.nan, "unknown"),
        ("k-epsilon", 1, "bad"),
        ("k-epsilon", 12, "caution"),
        ("k-epsilon", 60, "good"),
    ],
)
def test_yplus_must_suit_the_wall_model(model, yplus, level):
    run = poiseuille()
    run = with_boundary(run, yplus=np.full_like(run.solution.boundary["yplus"], yplus))
    run = replace(run, problem=replace(run.problem, turbulence=model))
    assert check(run, "Wall cells").level == level


def test_a_mesh_that_is_inside_out_fails():
    run = poiseuille()
    run = replace(run, mesh=replace(run.mesh, points=run.mesh.points * (1, 1, -1)))
    assert check(run, "Mesh quality").level == "bad"


def test_a_model_outside_its_range_is_named():
    rows = [
        Row("martin", "hot", "nusselt", 1, note="outside Re 200-10000"),
        Row("kumar", "hot", "nusselt", 1),
    ]
    (found,) = range_checks(rows)
    assert found.level == "caution"
    assert "Martin (made for Re 200-10000)" in found.finding
    assert range_checks(rows[::-1])[0].level == "good"
    assert "models alone" in verdict(range_checks(rows[::-1])).reason


def test_the_grid_error_is_unknown_until_it_is_measured():
    errors = [None, {"duty": 0.01}, {"duty": 0.1}, {"duty": 0.4}]
    assert [grid_check(e).level for e in errors] == ["unknown", "good", "caution", "bad"]
    assert grid_check({"duty": 0.01}, ["It oscillates."]).level == "caution"


def test_the_worst_check_decides_and_is_named():
    found = verdict([Check("Balances", "good", ""), Check("Convergence", "bad", ""), grid_check()])
    assert (found.level, found.reason) == ("bad", "Failed: convergence. Not checked: grid error.")


def test_warnings_are_listed_before_what_passed():
    checks = [Check("Balances", "good", ""), grid_check(), Check("Frost", "caution", "")]
    assert [topic.name for topic in by_topic(checks)] == ["Frost", "Grid error", "Balances"]


def test_a_finding_that_runs_share_stands_once():
    hot = replace(poiseuille(), part="hot")
    cold = replace(poiseuille(status="not converged"), part="cold")
    topics = {topic.name: topic.checks for topic in by_topic(run_checks(hot) + run_checks(cold))}
    assert [c.subject for c in topics["Mesh quality"]] == [""]
    assert [c.subject for c in topics["Convergence"]] == ["Built-in CFD, hot", "Built-in CFD, cold"]


def test_a_result_of_two_runs_keeps_the_greater_of_their_slight_oscillations():
    rows = [Row("builtin", "all", "duty", 1.0)]
    for oscillation in (0.0007, 0.011, 2e-6):
        rows = with_warnings(
            rows, poiseuille(status="oscillating", oscillation={"pressure_drop": oscillation})
        )
    assert rows[0].note == "did not settle, but swings by only ±1.1 %"

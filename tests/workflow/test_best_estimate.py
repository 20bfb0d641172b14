"""In every kind and study, CFD that failed its checks neither leads, ranks nor sizes."""

from dataclasses import replace

import pytest
from case_runs import ROOT, duct_case, plate_case, run_here, table
from references.plates import boiler

from hxflow.postproc.checks import trust
from hxflow.postproc.report.comparison import spread
from hxflow.postproc.results.flags import NOT_CONVERGED, STEADY_PLATE
from hxflow.postproc.results.leading import best_method
from hxflow.postproc.results.table import Row, select, value_of
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.plate.kind import KIND, PlateKind

STORED = ROOT / "tests" / "fixtures" / "format-1"
CELL = {"domain": "cell", "turbulence": "sst", "in_time": False, "max_iterations": 20}
UNUSED = "The CFD is not used for this answer, because it did not converge."


def as_cfd(rows, *notes, **factors):
    """The main model's rows as a solver's, with some quantities scaled and known to ±5 %."""
    solved = []
    for row in select(rows, method=best_method(rows)):
        row = replace(row, method="builtin", note="").noted(*notes)
        if row.quantity in factors:
            value = factors[row.quantity] * row.value
            row = replace(row, value=value, uncertainty=0.05 * value)
        solved.append(row)
    return solved


def opened(path):
    campaign = open_campaign(read_case(path))
    return campaign.study, campaign.rate()


def tiles(report):
    return [headline.value for headline in report.headlines]


@pytest.mark.parametrize(
    ("name", "quantity"),
    [
        ("plate", "duty"),
        ("manifold", "pressure_drop"),
        ("tube-bank", "duty"),
        ("recuperator", "temperature_efficiency"),
    ],
)
def test_cfd_leads_a_report_only_if_it_is_trusted(tmp_path, name, quantity):
    path = plate_case(tmp_path, cfd=CELL) if name == "plate" else STORED / f"{name}.yaml"
    study, findings = opened(path)
    case, rows = findings.cases[study.featured], findings.rows[study.featured]
    rows = [row for row in rows if row.method not in ("measured", findings.kind.calibrated)]
    alone, trusted, failed = (
        findings.kind.report(case, [*rows, *solved], [], tmp_path)
        for solved in (
            [],
            as_cfd(rows, **{quantity: 0.8}),
            as_cfd(rows, NOT_CONVERGED, **{quantity: 0.8}),
        )
    )
    (uncertain,) = (tile for tile in tiles(trusted) if "±" in tile)
    assert uncertain in trusted.answer and "not used" not in trusted.answer
    assert tiles(failed) == tiles(alone)
    assert failed.answer == f"{alone.answer} {UNUSED}"


def test_a_fit_to_a_recuperators_tests_comes_before_sound_cfd(tmp_path):
    study, findings = opened(ROOT / "examples" / "recuperator.yaml")
    case, rows = findings.cases[study.featured], findings.rows[study.featured]
    models = [row for row in rows if row.method == "network"]
    rows = [*select(rows, method="fit"), *models]
    alone, both = (
        findings.kind.report(case, [*rows, *solved], [], tmp_path)
        for solved in ([], as_cfd(models, temperature_efficiency=0.8))
    )
    assert tiles(both)[0] == tiles(alone)[0]
    assert both.answer.endswith("because a model calibrated to this unit comes first.")


def test_distrusted_cfd_does_not_size_a_pack(tmp_path):
    case = boiler(duty="24 kW", geometry={"plates": None}, cfd=CELL)
    rows = KIND.rate(case)
    plates = round(value_of(rows, method="martin", quantity="plates"))
    for notes, count in (((), 2 * plates), ((STEADY_PLATE,), plates)):
        solved = [replace(row, uncertainty=None) for row in as_cfd(rows, *notes, plates=2)]
        report = KIND.report(case, [*rows, *solved], [], tmp_path)
        assert f"a pack of {count} plates" in report.answer
        assert tiles(report)[0] == str(count)
        low, high = spread(select(KIND.rate(boiler(geometry={"plates": count})), quantity="duty"))
        assert f"Models {low / 1e3:.1f} to {high / 1e3:.1f} kW" in report.headlines[1].detail


def test_a_sweep_is_not_won_by_distrusted_cfd(tmp_path):
    sweep = {"geometry.plates": [10, 12, 14], "rank": {"maximise": "duty"}}
    study, findings = opened(plate_case(tmp_path, sweep=sweep))
    rows = findings.rows
    rows["p1"] += as_cfd(rows["p1"], NOT_CONVERGED, duty=3)
    assert study.ranking(findings) == ["p3", "p2", "p1"]
    answer = study.report(findings, tmp_path).answer
    assert answer.endswith("The CFD is not used at p1, because it did not converge.")
    rows["p2"] += as_cfd(rows["p2"], duty=1)
    assert study.ranking(findings) == ["p2", "p3", "p1"]


def test_distrusted_cfd_neither_confirms_nor_refutes_an_optimum(tmp_path):
    study, findings = opened(ROOT / "examples" / "tapered-header.yaml")
    findings.rows["base"].append(Row("builtin", "all", "flow_rsd", 0.016))
    findings.rows["optimum"].append(Row("builtin", "all", "flow_rsd", 0.005, note=NOT_CONVERGED))
    report = study.report(findings, tmp_path)
    assert [check.level for check in report.checks] == ["unknown"]
    assert "The CFD is not used at the optimum, because it did not converge." in report.answer
    assert not any("CFD" in headline.detail for headline in report.headlines)


def test_a_run_that_did_not_converge_is_passed_over_in_the_finished_report(tmp_path, monkeypatch):
    def reduce(kind, case, runs):
        return trust.with_warnings(as_cfd(kind.rate(case), duty=0.5), runs["hot"])

    monkeypatch.setattr(PlateKind, "reduce", reduce)
    run = run_here(plate_case(tmp_path, cfd=CELL), tmp_path)
    assert run.outcome.answer.startswith("By Martin")
    assert "The CFD is not used for this answer, because it did not converge" in run.outcome.answer
    page = (run.folder / "report.html").read_text(encoding="utf-8")
    assert "The answer does not use the CFD that failed." in page
    lines = table(run.folder / "results.csv")
    (duty,) = (own for own in lines if (own["method"], own["quantity"]) == ("builtin", "duty"))
    assert "not_converged" in duty["flags"].split() and "did not settle" in duty["note"]


def test_a_failed_grid_study_makes_the_only_answer_doubtful(tmp_path, monkeypatch):
    monkeypatch.setattr(trust, "GRID_LIMITS", (1e-6, 1e-5))
    cfd = {"solver": "builtin", "turbulence": "laminar", "grid_study": True}
    run = run_here(duct_case(tmp_path, n=12, cfd=cfd), tmp_path)
    assert run.outcome.answer.startswith(
        "These CFD results are doubtful, because its grid error is too large."
    )

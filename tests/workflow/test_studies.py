"""Sweeps, grid studies and optimisation, with their jobs run in this process."""

import re

import pytest
import yaml
from case_runs import ROOT, duct_case, hxflow, plate_case, run_here, table, values, write_case

from hxflow.errors import InputError, RunError
from hxflow.postproc.report.content import Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs.planning import Plan, plan_cases
from hxflow.workflow.kinds.plate.kind import PlateKind
from hxflow.workflow.steps.solving import SolveBuiltin

FLOW = "boundaries.front.flow"
DUCT_LOSS = 56.908 / 100 * 1000 * 0.01**2 / 2  # f Re of Shah and London, over one diameter
CHANNEL = {"solver": "builtin", "domain": "channel", "turbulence": "sst"}


def inputs_of(folder, sweep):
    campaign = open_campaign(read_case(plate_case(folder, sweep=sweep)))
    return [tuple(point.inputs.values()) for point in campaign.points]


def jobs(plan, rule):
    return {job for job in plan.nodes if job.rule == rule}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["2 l/min", "0.1 kg/s"], ["2 l/min", "0.1 kg/s"]),
        ({"from": "2 l/min", "to": "0.36 m3/h", "points": 3}, ["2 l/min", "4 l/min", "6 l/min"]),
        (
            {"from": "6 l/min", "to": "1 l/min", "step": "2 l/min"},
            ["6 l/min", "4 l/min", "2 l/min"],
        ),
        (
            {"from": "0.1 kg/s", "to": "0.3 kg/s", "step": "100 g/s"},
            ["0.1 kg/s", "0.2 kg/s", "0.3 kg/s"],
        ),
        (
            {"from": "1 l/min", "to": "9 l/min", "points": 3, "spacing": "log"},
            ["1 l/min", "3 l/min", "9 l/min"],
        ),
    ],
)
def test_lists_and_ranges(tmp_path, given, expected):
    assert inputs_of(tmp_path, {"hot.flow": given}) == [(value,) for value in expected]


def test_a_step_in_celsius_is_a_difference(tmp_path):
    sweep = {"hot.temperature": {"from": "330 K", "to": "340 K", "step": "10 °C"}}
    assert inputs_of(tmp_path, sweep) == [("330 K",), ("340 K",)]


def test_lists_multiply_and_paired_lists_advance_together(tmp_path):
    paired = {"hot.flow": ["2 l/min", "4 l/min"], "cold.flow": ["1 l/min", "3 l/min"]}
    assert inputs_of(tmp_path, {"geometry.plates": [8, 10], "paired": paired}) == [
        (plates, hot, cold)
        for plates in (8, 10)
        for hot, cold in zip(*paired.values(), strict=True)
    ]


def test_a_table_gives_points_and_an_empty_cell_keeps_the_cases_value(tmp_path):
    text = "Trials\r\nHot.Flow [l/min];geometry.plates\r\n2,5;8\r\n4;\r\n"
    (tmp_path / "points.csv").write_text(text, encoding="utf-16")
    campaign = open_campaign(read_case(plate_case(tmp_path, sweep={"table": "points.csv"})))
    found = [(case.hot.flow.value * 6e4, case.geometry.plates) for case in campaign.cases.values()]
    assert found == [(pytest.approx(2.5), 8), (pytest.approx(4), 12)]


THIRTY = {"from": "1 l/min", "to": "30 l/min", "points": 300}


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        ({"hot.flow": THIRTY, "cold.flow": THIRTY}, "90,000 points, and the limit is 20,000"),
        ({"hot.flow": THIRTY | {"points": 10**12}}, "limit is 20,000"),
        ({"hot.flow": {"from": "1 l/min", "to": "2 l/min", "step": "1e-30 l/min"}}, "limit"),
        ({"hot.flow": {"from": "1 l/min", "to": "2 bar", "points": 2}}, "one unit"),
        ({"hot.flwo": ["2 l/min"]}, r"sweep.hot.flwo: unknown key. Did you mean flow\?"),
        ({"hot.flow": ["2 l/min", 4]}, "sweep.hot.flow: 4 has no unit"),
        ({"hot.flow": []}, "give 1 or more"),
        ({"hot.flow": ["2 l/min"], "paired": {"hot.flow": ["3 l/min"]}}, "twice"),
        ({"paired": {"hot.flow": ["3 l/min"], "geometry.plates": [4, 6]}}, "equally long"),
        ({"hot.temperature": ["200 degC", "250 degC"]}, "boils"),
        ({"hot.flow": ["2 l/min"], "rank": {"minimise": "dutty"}}, r"Did you mean duty\?"),
        ({"hot.flow": ["2 l/min"], "rank": {"minimise": "pressure_drop"}}, "given for: hot, cold"),
        ({}, "nothing is swept"),
    ],
)
def test_a_bad_sweep_is_refused(tmp_path, sweep, cause):
    with pytest.raises(InputError, match=cause):
        inputs_of(tmp_path, sweep)


def test_points_are_ranked_within_limits_and_an_impossible_one_fails_alone(tmp_path):
    limit = {"result": "hot.pressure_drop", "at_most": "150 mbar"}
    sweep = {
        "hot.temperature": ["76 degC", "200 degC"],
        "hot.flow": ["6 l/min", "12 l/min", "18 l/min"],
        "rank": {"maximise": "duty", "subject_to": [limit]},
    }
    run = run_here(plate_case(tmp_path, sweep=sweep), tmp_path)
    points = table(run.folder / "points.csv")
    assert [point["hot.flow [l/min]"] for point in points] == ["6", "12", "18"] * 2
    assert [point["rank"] for point in points] == ["2", "1", "", "", "", ""]
    assert ["boils" in point["note"] for point in points] == [False] * 3 + [True] * 3
    assert {point for point, _ in values(run.folder, "duty")} == {"p1", "p2", "p3"}
    assert "p2" in run.outcome.answer and "boils" in run.outcome.failures[0]
    assert "boils" in (run.folder / "report.html").read_text(encoding="utf-8")

    again = plate_case(tmp_path, "again", sweep={"table": "plate/points.csv"})
    assert hxflow("rate", again, "--csv").out.replace("again,", "plate,") == (
        (run.folder / "results.csv").read_text(encoding="utf-8")
    )


def test_a_sweep_over_flow_has_one_mesh_which_is_that_of_its_highest_flow(tmp_path):
    def plan(*flows):
        sweep = {"hot.flow": [f"{flow} l/min" for flow in flows]}
        return Plan(open_campaign(read_case(plate_case(tmp_path, cfd=CHANNEL, sweep=sweep))))

    curve = plan(8, 16, 40)
    assert len(jobs(curve, "mesh")) == 1
    assert jobs(curve, "mesh") == jobs(plan(40), "mesh") != jobs(plan(8), "mesh")


def test_a_mesh_that_is_built_is_kept_when_a_temperature_changes(tmp_path):
    case = plate_case(tmp_path, cfd=CHANNEL)
    (first,) = plan_cases([case], tmp_path)
    (mesh,) = jobs(first, "mesh")
    mesh.output(first.folder).parent.mkdir(parents=True)
    mesh.output(first.folder).touch()
    case.write_text(case.read_text().replace("76 degC", "45 degC"))
    (second,) = plan_cases([case], tmp_path)
    assert jobs(second, "mesh") == {mesh}
    assert jobs(second, "solve_builtin") != jobs(first, "solve_builtin")


def test_only_the_shortlist_goes_to_cfd(tmp_path):
    sweep = {"geometry.angle_from_flow": ["30 deg", "65 deg", "45 deg"], "shortlist": 2}
    campaign = open_campaign(read_case(plate_case(tmp_path, cfd=CHANNEL, sweep=sweep)))
    assert [point.cfd for point in campaign.points] == [False, True, True]
    assert len(jobs(Plan(campaign), "mesh")) == 2


def test_the_point_shown_is_the_best_by_cfd_and_not_by_the_models(tmp_path, monkeypatch):
    def reversing(self, case, runs):
        return [Row("builtin", "all", "duty", 1 / case.hot.mass_flow)]

    monkeypatch.setattr(PlateKind, "reduce", reversing)
    monkeypatch.setattr(PlateKind, "report", lambda *_: Report())
    sweep = {"hot.flow": ["0.2 l/min", "0.4 l/min", "0.3 l/min"], "shortlist": 2}
    cfd = {"domain": "cell", "in_time": False, "max_iterations": 20}
    run = run_here(plate_case(tmp_path, cfd=cfd, sweep=sweep), tmp_path)
    assert "show one point (p3:" in (run.folder / "report.html").read_text(encoding="utf-8")


def test_adding_a_point_solves_only_that_point_and_a_title_solves_none(tmp_path):
    def solved(flows, **more):
        run = run_here(duct_case(tmp_path, sweep={FLOW: flows}, **more), tmp_path)
        return [job.rule for job in run.ran if job.rule not in ("rate", "report")]

    assert solved(["1 ml/s", "3 ml/s"]) == ["mesh", *["solve_builtin", "reduce"] * 2]
    assert solved(["1 ml/s", "2 ml/s", "3 ml/s"]) == ["solve_builtin", "reduce"]
    assert solved(["1 ml/s", "2 ml/s", "3 ml/s"], title="Another") == []
    drops = list(values(tmp_path / "duct", "pressure_drop").values())
    assert drops == pytest.approx([drops[0] * n for n in (1, 2, 3)], rel=5e-3)  # laminar
    assert "grid error is unknown" in (tmp_path / "duct/report.html").read_text(encoding="utf-8")


def test_a_point_whose_solve_fails_is_listed_and_is_tried_again(tmp_path, monkeypatch):
    case, solve = duct_case(tmp_path, sweep={FLOW: ["1 ml/s", "2 ml/s"]}), SolveBuiltin.solve

    def diverging(task, mesh, step):
        if task.problem.drive.flow < 1.5e-6:
            raise RunError("The flow diverged.")
        return solve(task, mesh, step)

    with monkeypatch.context() as patch:
        patch.setattr(SolveBuiltin, "solve", diverging)
        run = run_here(case, tmp_path)
    assert list(values(run.folder, "pressure_drop")) == [("p2", "builtin")]
    assert run.outcome.failures == ["p1: Built-in CFD: The flow diverged."]
    assert "diverged" in table(run.folder / "points.csv")[0]["note"]
    assert not run_here(case, tmp_path).outcome.failures
    assert len(values(run.folder, "pressure_drop")) == 2


def test_the_gci_band_of_a_square_duct_holds_the_exact_loss(tmp_path):
    cfd = {"turbulence": "laminar", "grid_study": True, "tolerance": 1e-5}
    folder = run_here(duct_case(tmp_path, n=20, along=1, cfd=cfd), tmp_path).folder
    (row,) = [row for row in table(folder / "results.csv") if row["quantity"] == "pressure_drop"]
    (study,) = [
        row for row in table(folder / "grid_study.csv") if row["quantity"] == "pressure_drop"
    ]
    assert abs(float(row["value"]) - DUCT_LOSS) < float(row["uncertainty"]) < 0.01 * DUCT_LOSS
    assert (row["value"], row["uncertainty"]) == (study["value_1"], study["gci"])
    assert float(study["order"]) == pytest.approx(2, abs=0.2)
    assert float(study["extrapolated"]) == pytest.approx(DUCT_LOSS, rel=3e-3)
    assert "Grid study" in (folder / "report.html").read_text(encoding="utf-8")


def test_the_best_taper_lies_in_the_published_range(tmp_path):
    case = yaml.safe_load((ROOT / "examples" / "tapered-header.yaml").read_text(encoding="utf-8"))
    del case["cfd"]
    run = run_here(write_case(tmp_path / "taper.yaml", case), tmp_path)
    base, optimum = table(run.folder / "points.csv")
    assert (base["point"], optimum["point"]) == ("base", "optimum")
    assert 2.5 < float(optimum["geometry.header.taper.end_height [mm]"]) < 6
    assert len(optimum["geometry.header.taper.end_height [mm]"]) <= len("3.317")
    assert "No CFD has checked" in run.outcome.answer


def test_paired_inputs_share_a_plot_and_are_named_in_words(tmp_path):
    paired = {"hot.flow": ["8 l/min", "12 l/min"], "cold.temperature": ["10 degC", "30 degC"]}
    run = run_here(plate_case(tmp_path, sweep={"paired": paired}), tmp_path)
    assert [path.name for path in run.folder.glob("figures/curves*")] == ["curves-1.svg"]
    page = (run.folder / "report.html").read_text(encoding="utf-8")
    assert "against hot flow (and with it cold temperature)" in page


@pytest.mark.parametrize(
    ("sweep", "has_winner"),
    [
        ({"hot.flow": ["6 l/min", "12 l/min"]}, False),
        ({"hot.flow": ["6 l/min", "12 l/min"], "rank": {"maximise": "duty"}}, True),
        ({"hot.flow": ["6 l/min", "12 l/min"], "geometry.plates": [8, 10]}, True),
    ],
)
def test_a_sweep_of_flows_alone_names_its_ends_and_no_winner(tmp_path, sweep, has_winner):
    answer = run_here(plate_case(tmp_path, sweep=sweep), tmp_path).outcome.answer
    assert ("has the highest" in answer) == has_winner
    assert ("hot flow 6 l/min" in answer) != has_winner


def test_a_curves_ends_and_its_two_sides_are_in_one_unit(tmp_path):
    case = open_campaign(read_case(ROOT / "examples" / "boiler-pressure-loss.yaml"))
    answer = case.study.report(case.rate(), tmp_path).answer
    assert re.search(r"from [\d.]+ mbar .* to [\d.]+ mbar", answer)
    picture = (tmp_path / "curves-1.svg").read_text(encoding="utf-8")
    hot, cold = re.findall(r"Pressure drop, (?:hot|cold) \((\w+)\)", picture)
    assert hot == cold


def optimum_of(folder, at_most):
    wanted = {
        "minimise": "area",
        "vary": {"geometry.plates": {"from": 6, "to": 30}},
        "subject_to": [{"result": "hot.pressure_drop", "at_most": at_most}],
    }
    return open_campaign(read_case(plate_case(folder, optimise=wanted))).cases["optimum"]


def test_an_optimum_in_whole_plates_is_the_first_that_meets_the_limit(tmp_path):
    plates = optimum_of(tmp_path, "150 mbar").geometry.plates
    sweep = {"geometry.plates": [plates - 1, plates]}
    folder = run_here(plate_case(tmp_path, sweep=sweep), tmp_path).folder
    drops = values(folder, "pressure_drop", "hot")
    assert drops["p1", "martin"] > 15_000 >= drops["p2", "martin"]


def test_limits_that_no_design_meets_are_named(tmp_path):
    with pytest.raises(InputError, match=r"plates (29|30).*at most 100.0 Pa"):
        optimum_of(tmp_path, "1 mbar")


@pytest.fixture(scope="module")
def taper():
    return open_campaign(read_case(ROOT / "examples" / "tapered-header.yaml"))


@pytest.mark.parametrize(
    ("cfd", "level", "words"),
    [(0.005, "good", "confirms"), (0.014, "caution", "in size"), (0.03, "bad", "no better")],
)
def test_the_report_says_whether_cfd_confirms_the_model(tmp_path, taper, cfd, level, words):
    findings = taper.rate()
    for point, rsd in (("base", 0.016), ("optimum", cfd)):
        findings.rows[point].append(Row("builtin", "all", "flow_rsd", rsd, point=point))
    report = taper.study.report(findings, tmp_path)
    assert [check.level for check in report.checks] == [level]
    assert words in report.answer


@pytest.fixture
def unconverged_above_14_plates(monkeypatch):
    def rate(kind, case, original=PlateKind.rate):
        if case.geometry.plates > 14:
            raise RunError("The model did not converge.")
        return original(kind, case)

    monkeypatch.setattr(PlateKind, "rate", rate)


@pytest.mark.usefixtures("unconverged_above_14_plates")
def test_a_point_whose_model_fails_takes_nothing_from_the_others(tmp_path):
    sweep = {"geometry.plates": [16, 12], "rank": {"maximise": "duty"}}
    done = hxflow("rate", plate_case(tmp_path, sweep=sweep), "--csv")
    assert (done.status, done.err) == (1, "p1 failed: The model did not converge.\n")
    assert ",p2,martin,all,duty," in done.out


@pytest.mark.usefixtures("unconverged_above_14_plates")
def test_a_search_passes_over_designs_whose_model_fails(tmp_path):
    goal = {"maximise": "duty", "vary": {"geometry.plates": {"from": 10, "to": 20}}}
    campaign = open_campaign(read_case(plate_case(tmp_path, optimise=goal)))
    assert campaign.cases["optimum"].geometry.plates == 14


@pytest.mark.parametrize("tabled", [False, True])
def test_pairs_that_repeat_a_value_each_have_a_place_of_their_own(tmp_path, tabled):
    (tmp_path / "pairs.csv").write_text("hot.flow [l/min],cold.flow [l/min]\n9,9\n9,6\n6,6\n")
    paired = {
        "hot.flow": ["9 l/min", "9 l/min", "6 l/min"],
        "cold.flow": ["9 l/min", "6 l/min", "6 l/min"],
    }
    sweep = {"table": "pairs.csv"} if tabled else {"paired": paired}
    run = run_here(plate_case(tmp_path, sweep=sweep), tmp_path)
    (picture,) = run.folder.glob("figures/curves*")
    ticks = re.findall(r"<!-- (\d) l/min -->", picture.read_text(encoding="utf-8"))
    assert "".join(ticks[:6]) == "999666"


def test_a_tables_headings_may_be_in_words(tmp_path):
    (tmp_path / "points.csv").write_text("Hot flow [l/min],Plates\n2.5,8\n")
    campaign = open_campaign(read_case(plate_case(tmp_path, sweep={"table": "points.csv"})))
    assert campaign.points[0].inputs == {"hot.flow": "2.5 l/min", "geometry.plates": "8"}
    (tmp_path / "points.csv").write_text("Flow [l/min],Plates\n2.5,8\n")
    with pytest.raises(InputError, match=r"may be .*hot\.flow or cold\.flow"):
        open_campaign(read_case(plate_case(tmp_path, sweep={"table": "points.csv"})))

"""No output is used unless it is as written, from the inputs and the code that were planned."""

import random
import shutil
import sys
from pathlib import Path

import pytest
from case_runs import ROOT, duct_case, run_here, values

from hxflow.errors import RunError
from hxflow.workflow.jobs import code, layout, records
from hxflow.workflow.jobs.graph import ENDED, FAILED
from hxflow.workflow.jobs.planning import claimed, plan_cases
from hxflow.workflow.output.outcome import conclude
from hxflow.workflow.steps.__main__ import perform

STORED = ROOT / "tests" / "fixtures" / "format-1"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    place = tmp_path_factory.mktemp("solved")
    run_here(duct_case(place, n=3), place)
    return place


@pytest.fixture
def copy(solved, tmp_path):
    """A finished run's case and its results folder, in another place."""
    place = shutil.copytree(solved, tmp_path / "copy")
    return place / "duct.yaml", place / "duct"


def to_be_done(case, folder):
    (plan,) = plans = plan_cases([case], folder.parent)
    with claimed(plans):
        return {job.rule for job in plan.nodes if not job.output(folder).exists()}


def test_nothing_is_repeated_in_a_folder_that_was_copied(copy):
    assert to_be_done(*copy) == set()


REPORT = {"report"}
SOLVE = {"solve_builtin", "reduce", "draw_run", "report"}
DAMAGE = {
    "report.html": REPORT,
    "results.csv": REPORT,
    "runs/*/fields.vtu": REPORT,
    "meshes/*/mesh.msh": REPORT,
    ".work/page.html": REPORT,
    ".work/outcome.json": REPORT,
    ".work/published.json": REPORT,
    ".work/graph.json": set(),
    ".work/in-place.json": set(),
    ".work/inputs/*/duct.geo": set(),
    ".work/tasks/reduce-*.json": set(),
    ".work/rated/*.csv": {"rate", "report"},
    ".work/reduced/*.json": {"reduce", "report"},
    ".work/receipts/reduce-*.json": {"reduce", "report"},
    "figures/run-*/section.json": {"draw_run", "report"},
    "runs/*/solution.npz": SOLVE,
    "meshes/*/mesh.npz": SOLVE | {"mesh", "draw_mesh"},
}
WAYS = {
    "lost": Path.unlink,
    "emptied": lambda file: file.write_bytes(b""),
    "cut": lambda file: file.write_bytes(file.read_bytes()[: file.stat().st_size // 2]),
    "garbled": lambda file: file.write_bytes(random.Random(1).randbytes(file.stat().st_size)),
}


@pytest.mark.parametrize("pattern", DAMAGE)
def test_damage_to_any_file_repeats_the_jobs_that_rest_on_it_and_no_others(
    solved, tmp_path, pattern
):
    for way, damage in WAYS.items():
        place = shutil.copytree(solved, tmp_path / way)
        (file,) = (place / "duct").glob(pattern)
        damage(file)
        assert to_be_done(place / "duct.yaml", place / "duct") == DAMAGE[pattern], way


@pytest.mark.parametrize("solves", [False, True])
def test_a_rerun_rebuilds_files_that_were_cut(copy, solves):
    case, folder = copy
    patterns = [p for p in DAMAGE if (DAMAGE[p] >= SOLVE) == solves]
    files = [file for pattern in patterns for file in folder.glob(pattern)]
    drop, sizes = values(folder, "pressure_drop"), [file.stat().st_size for file in files]
    for file in files:
        WAYS["cut"](file)
    run = run_here(case, folder.parent)
    assert not run.outcome.failures and values(folder, "pressure_drop") == drop
    assert ("solve_builtin" in [job.rule for job in run.ran]) == solves
    assert all(file.stat().st_size > 0.9 * size for file, size in zip(files, sizes, strict=True))
    assert to_be_done(case, folder) == set()


def test_a_users_file_beside_a_run_and_an_edited_export_survive(copy):
    case, folder = copy
    (fields,) = folder.glob("runs/*/fields.vtu")
    fields.write_text("edited")
    fields.with_name("view.pvsm").write_text("mine")
    fields.with_name("solution.npz").unlink()
    run_here(case, folder.parent)
    assert fields.with_name("view.pvsm").read_text() == "mine"
    assert (folder / "earlier" / "1" / fields.relative_to(folder)).read_text() == "edited"


def with_edit(case, out, rule, file, text):
    """Do one job, with a file edited between the planning and the job."""
    (plan,) = plans = plan_cases([case], out)
    job = next(job for job in plan.nodes if job.rule == rule)
    with claimed(plans) as (folder,):
        file.write_text(text)
        perform(folder, job, 1)
    return job.output(folder)


def test_a_mesh_is_of_the_script_that_was_planned(tmp_path):
    case, script = duct_case(tmp_path, n=2), tmp_path / "duct.geo"
    finer = script.read_text().replace("Layers{2}", "Layers{3}")
    mesh = with_edit(case, tmp_path, "mesh", script, finer)
    assert "cells,8," in mesh.with_name("quality.csv").read_text()


def test_a_rating_is_of_the_weather_that_was_planned(tmp_path):
    for file in STORED.glob("recuperator*.*"):
        shutil.copy(file, tmp_path)
    case, weather = tmp_path / "recuperator.yaml", tmp_path / "recuperator-weather.csv"
    planned = with_edit(case, tmp_path / "a", "rate", weather, weather.read_text())
    edited = with_edit(case, tmp_path / "b", "rate", weather, "no longer a table")
    assert edited.with_suffix(".csv").read_text() == planned.with_suffix(".csv").read_text()
    assert records.load(edited) == {}


def test_an_edit_of_an_included_file_stops_the_run_and_leaves_nothing_of_it(tmp_path):
    case, script, sizes = duct_case(tmp_path, n=2), tmp_path / "duct.geo", tmp_path / "sizes.geo"
    script.write_text('Include "sizes.geo";' + script.read_text().replace("Layers{2}", "Layers{n}"))
    sizes.write_text("n = 2;\n")
    (plan,) = plans = plan_cases([case], tmp_path)
    with claimed(plans) as (folder,):
        sizes.write_text("n = 3;\n")
        for job in (job for job, node in plan.nodes.items() if not node.needs):
            with pytest.raises(RunError, match=r"sizes\.geo was changed") as failure:
                perform(folder, job, 1)
            job.log(folder).parent.mkdir(exist_ok=True)
            job.log(folder).write_text(f"{FAILED}{failure.value}\n{ENDED}1\n")
        outcome = conclude(folder)
    assert not outcome.published and "sizes.geo was changed" in outcome.failures[0]
    assert not (folder / layout.REPORT).exists() and not (folder / "meshes").exists()


def test_a_file_that_changes_during_planning_is_noticed(tmp_path):
    plans = plan_cases([duct_case(tmp_path, n=2)], tmp_path)
    duct_case(tmp_path, n=12)
    with pytest.raises(RunError, match=r"duct\.geo was changed"), claimed(plans):
        pass


def test_the_codes_digest_follows_its_sources_but_not_their_place_or_bytecode(
    tmp_path, monkeypatch
):
    def digest_of(place, text):
        (package := tmp_path / place / "a_layer" / "__pycache__").mkdir(parents=True)
        (package / "model.pyc").write_text(place)
        (package.parent / "__init__.py").write_text(text)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "path", [str(tmp_path / place), *sys.path])
            patch.setattr(code, "_LAYERS", ("a_layer",))
            return code.code_digest.__wrapped__()

    assert digest_of("here", "A = 1") == digest_of("there", "A = 1") != digest_of("new", "A = 2")


def test_other_code_repeats_every_job(copy, monkeypatch):
    monkeypatch.setattr(records, "code_digest", lambda: "after an upgrade")
    assert to_be_done(*copy) == SOLVE | {"mesh", "draw_mesh", "rate"}

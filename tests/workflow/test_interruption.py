"""Whatever stops a run, earlier results stay whole and nothing done is lost."""

import errno
from pathlib import Path

import pytest
from case_runs import duct_case, hxflow, plate_case, run_here, values

from hxflow.workflow.jobs.graph import ENDED, Graph
from hxflow.workflow.jobs.planning import claimed, plan_cases
from hxflow.workflow.output.outcome import conclude
from hxflow.workflow.steps.base import Step


def published(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def test_bad_input_leaves_earlier_results_as_they_were(tmp_path):
    case = plate_case(tmp_path)
    before = published(run_here(case, tmp_path).folder)
    case.write_text(case.read_text().replace("76 degC", "276 degC"))
    assert hxflow("run", case, "--out", tmp_path).status == 2
    assert published(tmp_path / "plate") == before


def test_a_disk_that_fills_at_the_last_file_leaves_every_earlier_one(tmp_path, monkeypatch):
    case, write = plate_case(tmp_path), Path.write_text
    before = published(run_here(case, tmp_path).folder)
    case.write_text(case.read_text().replace("76 degC", "70 degC"))

    def filling(path, text, **options):
        if path.name.endswith("record.json"):
            write(path, text[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, text, **options)

    monkeypatch.setattr(Path, "write_text", filling)
    run = run_here(case, tmp_path)
    assert published(run.folder) == before
    assert not run.outcome.published and "Free some space" in run.outcome.failures[0]


def test_a_solve_goes_on_from_its_checkpoint_to_the_unbroken_answer(tmp_path, monkeypatch, capsys):
    case = duct_case(tmp_path)

    def interrupted(step, text):
        if step.output.with_name("checkpoint.npz").exists():
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("hxflow.solvers.checkpoint.CHECKPOINT_SECONDS", 0)
        patch.setattr(Step, "progress", interrupted)
        run_here(case, tmp_path)
    resumed = run_here(case, tmp_path)
    assert "resuming" in capsys.readouterr().err
    unbroken = run_here(case, tmp_path / "unbroken")
    assert values(resumed.folder, "pressure_drop") == values(unbroken.folder, "pressure_drop")


def test_a_second_run_in_one_folder_is_refused_but_not_in_another(tmp_path):
    case = plate_case(tmp_path)
    with claimed(plan_cases([case], tmp_path)):
        done = hxflow("run", case, "--out", tmp_path)
        assert done.status == 1 and "Another run is at work" in done.err
        assert run_here(case, tmp_path / "other").outcome.published


@pytest.mark.parametrize(("status", "reported"), [(137, True), (143, False)])
def test_a_job_killed_for_memory_is_a_failure_but_one_out_of_time_is_not(
    tmp_path, status, reported
):
    run = run_here(duct_case(tmp_path), tmp_path)
    for job in Graph.load(run.folder).nodes:
        if job.rule in ("solve_builtin", "reduce", "report"):
            job.output(run.folder).unlink()
        if job.rule == "solve_builtin":
            job.log(run.folder).parent.mkdir(exist_ok=True)
            job.log(run.folder).write_text(f"solving\n{ENDED}{status}\n")
    outcome = conclude(run.folder)
    assert outcome.published == reported
    assert ("memory" if reported else "same command") in outcome.failures[0]

"""Input past each stated limit is refused. `benchmarks/limits_timing.py` measures how soon."""

import sys

import pytest
from case_runs import hxflow, shell
from references.limit_cases import EXCESSES


@pytest.mark.parametrize("excess", EXCESSES, ids=lambda excess: excess.what)
def test_the_error_names_the_limit_and_writes_nothing(excess, tmp_path, monkeypatch):
    monkeypatch.setattr("hxflow.workflow.jobs.resources.machine_memory_mb", lambda: 1500)
    excess.write(tmp_path)
    done = hxflow("run", tmp_path / "case.yaml", "--out", tmp_path / "out")
    assert done.status == 2 and excess.words in done.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "excess", [e for e in EXCESSES if "million cells" in e.words], ids=lambda excess: excess.what
)
def test_too_many_cells_are_refused_before_numba_is_imported(excess, tmp_path):
    excess.write(tmp_path)
    command = (sys.executable, "-X", "importtime", "-m", "hxflow.workflow.cli", "run", "case.yaml")
    done = shell(*command, cwd=tmp_path)
    assert excess.words in done.stderr and " numba\n" not in done.stderr

"""A kernel is compiled again exactly when its stored form cannot be trusted."""

import os
import subprocess
import sys

import pytest

OUTER = """
import sys
import inner
sys.modules["hxflow.inner"] = inner
from hxflow.inner import factor
from hxflow.kernel import kernel

@kernel
def scaled(x):
    return factor() * x

print(scaled(2.0), sum(scaled.stats.cache_hits.values()))
"""
INNER = "from hxflow.kernel import inlined\n\n@inlined\ndef factor():\n    return %d\n"


@pytest.fixture
def run(tmp_path):
    def result_and_hits(factor, **variables):
        (tmp_path / "outer.py").write_text(OUTER)
        (tmp_path / "inner.py").write_text(INNER % factor)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", tmp_path / "outer.py"]
        return subprocess.check_output(command, env=environment, text=True).strip()

    return result_and_hits


def test_a_kernel_is_kept_until_a_source_that_it_calls_changes_or_its_file_is_cut(run, tmp_path):
    assert [run(3), run(3), run(4)] == ["6.0 0", "6.0 1", "8.0 0"]
    for file in (tmp_path / "cache").rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:500])
    assert run(4) == "8.0 0"


def test_two_processors_share_one_cache(run):
    assert [run(3), run(3, NUMBA_CPU_NAME="generic"), run(3)] == ["6.0 0", "6.0 0", "6.0 1"]


def test_a_kernel_runs_where_nothing_can_be_written(run, tmp_path):
    (blocked := tmp_path / "__pycache__").write_text("A file is in the folder's place.")
    nowhere = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked))
    assert run(3, **nowhere) == "6.0 0"

"""How soon `hxflow run` refuses input past each limit: `python benchmarks/limits_timing.py`."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from record import hardware, publish_table
from references.limit_cases import EXCESSES

MEMORY_CAP = 1_500_000_000  # bytes of address space
BUDGET = 2.0  # seconds
_COMMAND = [Path(sys.executable).with_name("hxflow"), "run", "case.yaml"]


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def refusal(excess):
    """The command's processor time, its start included."""
    with tempfile.TemporaryDirectory() as scratch:
        excess.write(Path(scratch))
        before = sum(os.times()[2:4])
        done = subprocess.run(
            _COMMAND, cwd=scratch, preexec_fn=cap_memory, capture_output=True, text=True, timeout=60
        )
        seconds = sum(os.times()[2:4]) - before
    if done.returncode != 2 or excess.words not in done.stderr:
        raise SystemExit(f"{excess.what} was not refused as it should be:\n{done.stderr}")
    return seconds


def rows():
    for excess in EXCESSES:
        seconds = min(refusal(excess) for _ in range(2))  # the first may fill a cache
        yield [excess.what, f"{seconds:.1f}", "yes" if seconds <= BUDGET else "**no**"]


if __name__ == "__main__":
    foot = f"Processor time, under a cap of {MEMORY_CAP / 1e9:g} GB on memory. {hardware()}"
    header = ["Input", "Seconds", f"Within {BUDGET:g} s"]
    publish_table("performance.md", "limits", header, rows(), foot)

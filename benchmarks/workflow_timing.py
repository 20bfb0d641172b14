"""What the commands cost, from the shell: `python benchmarks/workflow_timing.py [--no-cfd]`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml
from record import Timing, publish_timings

from hxflow.postproc.results.table import read_results, select

ROOT = Path(__file__).parent.parent
BIN = Path(sys.executable).parent


def seconds(folder, program, *words):
    start = time.perf_counter()
    subprocess.run([BIN / program, *map(str, words)], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def solving(folder, name):
    """The processor time that a finished case spent in its solvers."""
    rows = read_results(folder / "results" / name / "results.csv")
    return sum(row.value for row in select(rows, quantity="solve_cpu_time"))


def load(example):
    return yaml.safe_load((ROOT / "examples" / f"{example}.yaml").read_text(encoding="utf-8"))


def variant(folder, example, name, **changes):
    """An example with some sections replaced, and without those that are None."""
    case = {key: value for key, value in (load(example) | changes).items() if value is not None}
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(case, sort_keys=False), encoding="utf-8")
    return f"{name}.yaml"


def span(start, end, points):
    return {"from": start, "to": end, "points": points}


def commands(folder):
    quickest = min(seconds(folder, "hxflow", "--help") for _ in range(5))
    yield Timing("`hxflow --help`", quickest, "s")
    for example in ("boiler-plate", "distributor"):
        case = ROOT / "examples" / f"{example}.yaml"
        quickest = min(seconds(folder, "hxflow", "rate", case) for _ in range(4))
        yield Timing(f"`hxflow rate` of {example}.yaml, for a known fluid", quickest, "s")

    sweep = {
        "hot.flow": span("4 l/min", "20 l/min", 40),
        "cold.flow": span("4 l/min", "9 l/min", 25),
    }
    case = variant(folder, "boiler-plate", "rated", cfd=None, sweep=sweep)
    whole = seconds(folder, "hxflow", "run", case, "--cores", 2)
    yield Timing("1,000 analytical points of the boiler, to the report", whole, "s")

    config = ("--config", f"cases={variant(folder, 'boiler-plate', 'solved', sweep=sweep)}")
    graph = seconds(
        folder, "snakemake", "-s", ROOT / "Snakefile", "--dry-run", "-q", "all", *config
    )
    yield Timing("The job graph of the same 1,000 points with CFD", graph, "s")


def cfd(folder):
    seconds(folder, "python", ROOT / "tests" / "compile_kernels.py")
    example = "distributor"
    before = sum(os.times()[2:4])
    whole = seconds(folder, "hxflow", "run", ROOT / "examples" / f"{example}.yaml", "--cores", 2)
    yield Timing(f"{example}.yaml from file to report, on two cores", whole, "s")
    rest = sum(os.times()[2:4]) - before - solving(folder, example)
    yield Timing("Its processor time in the solver", solving(folder, example), "s")
    yield Timing("Its processor time in all else", rest, "s")
    section = load(example)["cfd"] | {"solver": "openfoam"}
    foam = variant(folder, example, "foam", cfd=section, measured=None)
    seconds(folder, "hxflow", "run", foam, "--cores", 2)
    yield Timing("That, over OpenFOAM's solve", rest / solving(folder, "foam"), "times")

    one = variant(folder, "boiler-pressure-loss", "one", sweep=None, measured=None)
    one = seconds(folder, "hxflow", "run", one, "--cores", 2)
    yield Timing("One point of the boiler's pressure loss, on two cores", one, "s")
    curve = ROOT / "examples" / "boiler-pressure-loss.yaml"
    curve = seconds(folder, "hxflow", "run", curve, "--cores", 2)
    yield Timing("Its 11-point curve on one mesh, over that time", curve / one, "times")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        publish_timings("commands", commands(Path(scratch)))
        if "--no-cfd" not in sys.argv:
            publish_timings("whole runs", cfd(Path(scratch)))

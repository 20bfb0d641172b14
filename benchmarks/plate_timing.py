"""What plates cost: `python benchmarks/plate_timing.py [models] [pair] [study] [--small]`.

Each part rewrites its own table. `models`, the default, takes seconds. `pair` and `study` run from
file to report on two cores, and take minutes. `--small` only tries them out, on a small plate.
"""

import argparse
import os
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import record
from record import Timing
from references.plates import FOULED, boiler
from workflow_timing import ROOT, load, seconds, solving, variant

from hxflow.workflow.kinds.plate.kind import KIND

CASES = {
    "12 plates, every model": boiler(),
    "200 plates, every model, channel by channel": boiler(
        geometry={"plates": 200}, hot={"flow": "1 kg/s"}, cold={"flow": "0.6 kg/s"}
    ),
    "Sizing for 24 kW by every correlation": boiler(
        geometry={"plates": None}, duty="24 kW", hot=FOULED, cold=FOULED
    ),
}
# The example, what is changed in it, and its name in the table
RUNS = {
    "pair": ("boiler-plate", {"cfd": {"domain": "pair"}}, "The boiler's coarse pair"),
    "study": ("boiler-study", {}, "boiler-study.yaml, with three pairs"),
}
SMALL = {
    "geometry": {
        "port_distance": "36 mm",
        "port_spacing": "9 mm",
        "port_diameter": "6 mm",
        "width": "18 mm",
    },
    "hot": {"flow": "0.02 kg/s"},
    "cold": {"flow": "0.01 kg/s"},
    "cfd": {"domain": "pair", "max_iterations": 30},
}


def models() -> Iterator[Timing]:
    KIND.rate(boiler())
    for what, case in CASES.items():
        start = time.perf_counter()
        KIND.rate(case)
        yield Timing(what, time.perf_counter() - start, "s")


def whole_run(part: str, folder: Path, *, small: bool) -> Iterator[Timing]:
    example, changes, what = RUNS[part]
    case = variant(folder, example, part, **(_shrunk(example) if small else changes))
    seconds(folder, "python", ROOT / "tests" / "compile_kernels.py")
    before = sum(os.times()[2:4])
    whole = seconds(folder, "hxflow", "run", case, "--cores", 2)
    yield Timing(f"{what}, from file to report on two cores", whole, "s")
    rest = sum(os.times()[2:4]) - before - solving(folder, part)
    yield Timing("Its processor time in the solver", solving(folder, part), "s")
    yield Timing("Its processor time in all else", rest, "s")


def _shrunk(example: str) -> dict:
    case = load(example)
    changes = {name: case[name] | section for name, section in SMALL.items()}
    if "sweep" in case:
        changes |= {"duty": "0.8 kW", "sweep": case["sweep"] | {"shortlist": 1}}
    return changes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=["models", *RUNS], default="models")
    parser.add_argument("--small", action="store_true")
    given = parser.parse_args()
    for part in [given.parts] if isinstance(given.parts, str) else given.parts:
        with TemporaryDirectory() as scratch:
            found = whole_run(part, Path(scratch), small=given.small) if part in RUNS else models()
            if given.small:
                print(*(timing.cells() for timing in found), sep="\n")
            else:
                record.publish_timings(f"plate {part}" if part in RUNS else "plate", found)

"""`hxflow post` on a million cells, from the command to the report, in several forms.

Give a number to use that many cells along each side, and print without publishing.
"""

import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import record
from record import Timing
from references.foreign_cases import FLOW, Field, Form, bricks, channel

from hxflow.postproc.results.table import read_results, value_of

CASES = {
    "hexahedra, binary": (Form(binary=True), False),
    "hexahedra, gzipped ASCII": (Form(gzip=True, digits=8), False),
    "hexahedra, on 8 processors": (Form(binary=True, ranks=8), False),
    "polyhedra of ten faces, binary": (Form(binary=True), True),
}


def write(folder, side, form, polyhedral):
    """A heated, turbulent case at two times, so that every step of the command is taken."""
    case = channel(side, side, side * (1 + polyhedral))
    mesh, rng = case.mesh, np.random.default_rng(0)
    places = np.concatenate(
        [mesh.metrics.cell_centres, mesh.metrics.face_centres[mesh.n_internal :]]
    )
    shape = 1 + 5 * places[:, 0] + (100 * places[:, 1] - 1) ** 2 + 1e-3 * rng.random(len(places))
    for name, dimensions, values in (
        ("T", "0 0 0 1", 290 + 10 * shape),
        ("k", "0 2 -2 0", 1e-4 * shape),
        ("nut", "0 2 -1 0", 1e-6 * shape),
        ("alphat", "0 2 -1 0", 1e-6 * shape),
    ):
        case.fields[name] = Field(dimensions, values[: mesh.n_cells], values[mesh.n_cells :])
    case.fields["nut"].conditions["walls"] = "type nutkWallFunction; value uniform 0;"
    case.files["constant/transportProperties"] += " Pr 7;"
    (bricks(case) if polyhedral else case).write(folder, ("500", "1000"), form)


def post(side, form, polyhedral):
    """The seconds and the greatest memory, in GB, of the command and its children."""
    with TemporaryDirectory() as scratch:
        case, out = Path(scratch, "case"), Path(scratch, "out")
        with ProcessPoolExecutor(1) as pool:  # a child would count its parent's peak as its own
            pool.submit(write, case, side, form, polyhedral).result()
        command = [Path(sys.executable).with_name("hxflow"), "post", case, "--out", out]
        command += ["--density", "998 kg/m3", "--heat-capacity", "4182 J/(kg K)"]
        start = time.perf_counter()
        process = subprocess.Popen([*command, "--plane", "mid=x:0.1 m"], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        assert status == 0
        flow = value_of(read_results(out / "results.csv"), part="mid", quantity="volume_flow")
        assert abs(flow / FLOW - 1) < 1e-6
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def timings(side):
    post(8, Form(), True)  # compiles the kernels, which happens once for each installation
    for name, (form, polyhedral) in CASES.items():
        seconds, memory = post(side, form, polyhedral)
        yield Timing(f"`hxflow post`, {side**3:,} {name}", seconds, "s")
        yield Timing("Its greatest memory", memory, "GB")


if __name__ == "__main__":
    if sys.argv[1:]:
        for timing in timings(int(sys.argv[1])):
            print(*timing.cells(), flush=True)
    else:
        record.publish_timings("post-processing", timings(100))

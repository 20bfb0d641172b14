"""The built-in solver against simpleFoam, on the same meshes: `python benchmarks/solver_timing.py`.

Every run has a process of its own, so that its peak memory is its own. It takes about an hour
on two cores. Name some of its parts, such as `small`, to run only those.
"""

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
import psutil
from record import Timing, hardware, publish_table, publish_timings
from references import speed_cases as cases

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers import fv, openfoam
from hxflow.solvers.problem import Controls

CONTROLS = Controls(max_iterations=200, tolerance=2e-3)
# With the relaxations of the velocity that simpleFoam tries. Its quickest run counts.
SMALL = {
    "Laminar chevron cell": (cases.cell, (0.8, 0.9, 0.95)),
    "Boiler channel, SST and heat": (cases.channel, (0.7, 0.85)),
    "Distributor, tetrahedra": (cases.distributor, (0.8, 0.9)),
}
RELAXATION = 0.85  # of simpleFoam's other runs
SCALED = {"Laminar, Re 140": cases.slow_channel, "SST, Re 1400": cases.channel}
RATIOS = {
    "seconds": "Time, ×",
    "per_iteration": "An iteration, ×",
    "memory": "Memory, ×",
}
TENFOLD, FOUR_MILLION = 2.16, 3.0  # refinements of the channel


class TimedRun(NamedTuple):
    cells: int
    iterations: int  # to the answer
    seconds: float  # to the answer, on the clock
    per_cell: float  # µs of processor time for each cell and iteration
    memory: float  # the peak, in bytes, of the solver with its mesh
    whole: float  # seconds on the clock, for the whole run
    pressure_drop: float
    oscillation: (
        float  # half the range of the pressure drop over the run's last half, over its mean
    )
    residual: float  # the velocity's last

    @property
    def per_iteration(self):
        return self.per_cell * self.cells


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def save(make, path, *arguments):
    mesh, problem = make(*arguments)
    mesh.save(path)
    return path, replace(problem, controls=CONTROLS)


def warm_up():
    """Load the libraries and the kernels, as a solver's program is loaded before its clock runs."""
    mesh, problem = cases.cell(0.5)
    fv.solve(mesh, replace(problem, turbulence="sst", controls=Controls(8)))


def resident():
    return psutil.Process().memory_info().rss


def summary(mesh, solution, to_clock, memory):
    history = solution.history
    late = history["pressure_drop"][solution.iterations // 2 :]
    return TimedRun(
        mesh.n_cells,
        cases.answered(history) + 1,
        cases.time_to_answer(solution) * to_clock,
        1e6 * np.median(np.diff(history["cpu_time"])) / mesh.n_cells,
        memory,
        solution.cpu_time * to_clock,
        history["pressure_drop"][-(solution.iterations // 8) :].mean(),
        np.ptp(late) / 2 / late.mean(),
        history.get("residual.velocity", [np.nan])[-1],
    )


def builtin(path, problem, cores=1):
    warm_up()
    empty = resident()
    mesh = Mesh.load(path)
    begun, used = time.perf_counter(), time.process_time()
    solution = fv.solve(mesh, problem, threads=cores)
    to_clock = (time.perf_counter() - begun) / (time.process_time() - used) if cores > 1 else 1
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return summary(mesh, solution, to_clock, peak - empty)


def simple_foam(path, problem, relaxation, ranks=1):
    warm_up()
    mesh = Mesh.load(path)
    factors = {"relaxationFactors": {"equations": {"U": relaxation}}}
    settings = openfoam.Settings(overrides={"system/fvSolution": factors})
    peak, process = 0, psutil.Process()

    def note_memory(_):
        nonlocal peak
        solvers = [child for child in process.children(recursive=True) if "Foam" in child.name()]
        peak = max(peak, sum(solver.memory_info().rss for solver in solvers))

    with tempfile.TemporaryDirectory() as folder:
        solution = openfoam.solve(
            mesh,
            problem,
            Path(folder, "case"),
            ranks=ranks,
            settings=settings,
            progress=note_memory,
        )
    return summary(mesh, solution, 1 / ranks, peak)


def line(name, ours, theirs):
    def both(field, form, scale=1):
        return " / ".join(format(getattr(timed, field) * scale, form) for timed in (ours, theirs))

    return [
        name,
        f"{ours.cells:,}",
        both("iterations", "d"),
        both("per_cell", ".2f"),
        both("memory", ".0f", 1e-6),
        f"{ours.pressure_drop / theirs.pressure_drop - 1:+.1%}",
        both("seconds", ".2f" if theirs.seconds < 100 else ".0f"),
        f"{theirs.seconds / ours.seconds:.1f}",
    ]


def publish_comparison(topic, lines, foot=""):
    header = ["Case", "Cells", "Iterations", "µs a cell and iteration", "Peak MB", "Δp apart"]
    foot = f"Pairs are built-in / simpleFoam. {foot}{hardware()}"
    publish_table("performance.md", topic, [*header, "Seconds", "Ratio"], lines, foot)


def compile_time():
    script = "import solver_timing as s, time; t = time.process_time(); s.warm_up()"
    with tempfile.TemporaryDirectory() as cache:
        done = subprocess.run(
            [sys.executable, "-c", script + "; print(time.process_time() - t)"],
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
            cwd=Path(__file__).parent,
            capture_output=True,
            check=True,
        )
    return float(done.stdout)


def small(path):
    timed_runs = {}
    for name, (make, relaxations) in SMALL.items():
        case = apart(save, make, path)
        tries = [apart(simple_foam, *case, relaxation) for relaxation in relaxations]
        timed_runs[name] = apart(builtin, *case), min(tries, key=lambda timed: timed.seconds)
    mean = geometric_mean(theirs.seconds / ours.seconds for ours, theirs in timed_runs.values())
    foot = f"The geometric mean of the ratios is **{mean:.1f}**. "
    foot += f"Compiling, on the first run only, takes {compile_time():.0f} s. "
    publish_comparison("one core", [line(name, *pair) for name, pair in timed_runs.items()], foot)


def scaling(path):
    rows = []
    for name, make in SCALED.items():
        base = apart(builtin, *apart(save, make, path))
        large = apart(builtin, *apart(save, make, path, TENFOLD))
        ratios = [f"{getattr(large, field) / getattr(base, field):.1f}" for field in RATIOS]
        changes = [
            f"{base.iterations} to {large.iterations}",
            f"{base.residual:.3f} and {large.residual:.3f}",
        ]
        rows.append([name, *changes, *ratios])
    header = ["Channel", "Iterations to the answer", "Last residual", *RATIOS.values()]
    foot = f"From {base.cells:,} to {large.cells:,} cells, on one core. {hardware()}"
    publish_table("performance.md", "scaling", header, rows, foot)


def threads(path):
    """Whole runs of equally many iterations, in turns, since the machine's own speed drifts."""
    case = apart(save, cases.channel, path, TENFOLD)
    pairs = [(apart(builtin, *case), apart(builtin, *case, 2)) for _ in range(3)]
    pairs.sort(key=lambda pair: pair[0].whole / pair[1].whole)
    least, middle, most = (one.whole / two.whole for one, two in pairs)
    one, two = pairs[1]
    what = f"{one.cells:,} cells, SST and heat, {CONTROLS.max_iterations} iterations"
    timings = [
        Timing(f"{what}: one thread", one.whole, "s"),
        Timing("Two threads", two.whole, "s"),
        Timing("Speed-up, the middle of three pairs", middle, "×"),
        Timing("The least of them", least, "×"),
        Timing("The greatest", most, "×"),
        Timing("Change in Δp", 100 * abs(two.pressure_drop / one.pressure_drop - 1), "%"),
        Timing("Half its oscillation on one thread", 100 * one.oscillation, "%"),
        Timing("Peak memory a cell, mesh included", one.memory / one.cells, "B"),
    ]
    publish_timings("threads", timings)


def large(path):
    case = apart(save, cases.channel, path, TENFOLD)
    timed_runs = apart(builtin, *case), apart(simple_foam, *case, RELAXATION)
    publish_comparison("ten times the cells", [line("Boiler channel, SST and heat", *timed_runs)])


def ranks(path):
    case = apart(save, cases.channel, path)
    timed_runs = apart(builtin, *case, 2), apart(simple_foam, *case, RELAXATION, 2)
    publish_comparison(
        "two threads and two ranks", [line("Boiler channel, SST and heat", *timed_runs)]
    )


def largest(path):
    path, problem = apart(save, cases.channel, path, FOUR_MILLION)
    timed = apart(builtin, path, replace(problem, controls=Controls(max_iterations=40)), 2)
    what = f"{timed.cells:,} cells on two threads"
    timings = [
        Timing(f"{what}: 40 iterations and the heat", timed.whole, "s"),
        Timing(f"{what}: peak memory", timed.memory / 1e9, "GB"),
    ]
    publish_timings("four million cells", timings)


if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        for part in (small, scaling, threads, ranks, largest, large):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(Path(scratch, "mesh.npz"))

"""Stopping, averaging, retrying, resuming, warm starts and threads."""

import itertools
import threading
import weakref
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from references.flows import COLD, FLAT, HOT, ONE_CELL, cavity_case, even
from references.speed_cases import cell

from hxflow.errors import RunError
from hxflow.geometry.mesh.box import box_mesh
from hxflow.solvers import checkpoint as checkpoints
from hxflow.solvers import fv, stopwatch
from hxflow.solvers.fv import thread_pool
from hxflow.solvers.fv.control import outer_iteration
from hxflow.solvers.fv.control.relaxation import Relaxation
from hxflow.solvers.fv.equations.simplec import Simplec
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.problem import Controls, Inlet, Outlet, Problem, Properties, Wall

UNSTABLE = Relaxation(velocity=0.9, pressure=4.0, step=3.0)


def turbulent_channel(flow=0.1):
    walls = dict.fromkeys(["ymin", "ymax"], Wall(temperature=HOT)) | FLAT
    boundaries = {"xmin": Inlet(flow, COLD), "xmax": Outlet(3.0)} | walls
    problem = Problem(Properties(1.0, 2e-5, 1.0, 2e-5), boundaries, "sst")
    return box_mesh(even(20, 40), even(1, 12), ONE_CELL), problem


def test_a_run_cut_short_is_flagged_and_not_converged():
    mesh, problem = cavity_case(24, 1000)
    solution = fv.solve(mesh, replace(problem, controls=Controls(max_iterations=20)))
    assert (solution.status, solution.iterations) == ("not converged", 20)
    assert solution.oscillation["speed"] > 1e-3


def test_an_oscillating_run_reports_its_mean_and_not_its_last_iterate(monkeypatch):
    iterate, count = Simplec.iterate, itertools.count()

    def shaken(simplec):
        simplec.flow.velocity *= 1 + 0.01 * np.sin(next(count) / 4)
        return iterate(simplec)

    monkeypatch.setattr(Simplec, "iterate", shaken)
    mesh, problem = turbulent_channel()
    solution = fv.solve(mesh, replace(problem, controls=Controls(max_iterations=300)))
    assert solution.status == "oscillating"
    drop = solution.boundary["pressure"][mesh.boundary_slice("xmin")].mean() - 3.0
    history = solution.history["pressure_drop"][-101:]
    assert solution.oscillation["pressure_drop"] == pytest.approx(
        np.ptp(history) / 2 / drop, rel=1e-4
    )
    assert drop == pytest.approx(history.mean(), rel=1e-6)
    assert drop != pytest.approx(history[-1], rel=1e-2)


def test_divergence_is_retried_with_more_under_relaxation_to_the_same_answer(monkeypatch):
    mesh, problem = turbulent_channel()
    plain = fv.solve(mesh, problem)
    monkeypatch.setattr(
        outer_iteration, "RELAXATIONS", (UNSTABLE, *outer_iteration.RELAXATIONS[1:])
    )
    retried = fv.solve(mesh, problem)
    assert "more under-relaxation" in retried.notes[0]
    drops = [solution.history["pressure_drop"][-1] for solution in (plain, retried)]
    assert drops[1] == pytest.approx(drops[0], rel=3e-3)


def test_the_last_resort_limits_convection_and_says_so(monkeypatch):
    monkeypatch.setattr(outer_iteration, "RELAXATIONS", (UNSTABLE, outer_iteration.RELAXATIONS[-1]))
    solution = fv.solve(*turbulent_channel())
    assert solution.status == "converged"
    assert "limiter" in solution.notes[0]


def test_lasting_divergence_is_an_error_that_says_where(monkeypatch):
    monkeypatch.setattr(outer_iteration, "RELAXATIONS", (UNSTABLE, UNSTABLE))
    with pytest.raises(RunError, match=r"diverged 2 times.*grew without bound near \(.*\) mm"):
        fv.solve(*turbulent_channel())


def interrupt(mesh, problem, path, iteration):
    def progress(line):
        if line.startswith(f"iteration {iteration},"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fv.solve(mesh, problem, progress=progress, checkpoint=path)


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(checkpoints, "CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(checkpoints, "_WRITING_TIMES", 0)
    monkeypatch.setattr(stopwatch, "_SECONDS_BETWEEN_LINES", 0.0)


@pytest.mark.parametrize(("limit", "stop"), [(3000, 17), (24, 22)])
def test_a_resumed_run_equals_an_unbroken_one_bit_for_bit(tmp_path, eager, limit, stop):
    mesh, problem = turbulent_channel()
    problem, path, lines = replace(problem, controls=Controls(limit)), tmp_path / "saved.npz", []
    whole = fv.solve(mesh, problem)
    interrupt(mesh, problem, path, stop)
    resumed = fv.solve(mesh, problem, checkpoint=path, progress=lines.append)
    assert f"resuming from the checkpoint at iteration {stop - 1}" in lines
    assert (resumed.status, resumed.iterations) == (whole.status, whole.iterations)
    assert all(np.array_equal(resumed.cells[name], whole.cells[name]) for name in whole.cells)
    assert not path.exists()


@pytest.mark.parametrize("damaged", [False, True])
def test_a_stale_or_damaged_checkpoint_is_ignored(tmp_path, eager, damaged):
    path, wanted = tmp_path / "saved.npz", turbulent_channel(0.1 if damaged else 0.2)
    interrupt(*turbulent_channel(), path, 9)
    if damaged:
        path.write_bytes(path.read_bytes()[:5000])
    assert np.array_equal(fv.solve(*wanted, checkpoint=path).flux, fv.solve(*wanted).flux)


@pytest.mark.parametrize("case", [turbulent_channel, lambda: cell(0.75)])
def test_starting_from_a_neighbour_is_quicker_and_gives_the_same(case):
    mesh, problem = case()
    nearby = replace(
        problem, fluid=replace(problem.fluid, viscosity=1.05 * problem.fluid.viscosity)
    )
    cold, warm = fv.solve(mesh, problem), fv.solve(mesh, problem, initial=fv.solve(mesh, nearby))
    assert warm.iterations < cold.iterations
    drops = [solution.history["pressure_drop"][-1] for solution in (cold, warm)]
    assert drops[1] == pytest.approx(drops[0], rel=2e-3)


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_give_one_threads_answer_and_always_the_same_one(monkeypatch, threads):
    monkeypatch.setattr(thread_pool, "CELLS_PER_THREAD", 100)
    mesh, problem = turbulent_channel()
    alone = fv.solve(mesh, problem)
    first, second = (fv.solve(mesh, problem, threads=threads) for _ in range(2))
    assert np.array_equal(first.cells["temperature"], second.cells["temperature"])
    assert first.cells["velocity"] == pytest.approx(alone.cells["velocity"], abs=2e-3)
    assert first.heat_history["heat"][-1] == pytest.approx(alone.heat_history["heat"][-1], rel=1e-3)


def test_a_fault_on_another_thread_reaches_the_caller_and_the_threads_end():
    def fragile(lo, hi):
        return 1 // (int(lo) - 5)

    before = threading.active_count()
    with closing(thread_pool.ThreadPool(2)) as two:
        assert two.run(lambda lo, hi: int(hi - lo), thread_pool.spans([0, 5, 9, 10])) == 10
        with pytest.raises(ZeroDivisionError):
            two.run(fragile, thread_pool.spans([0, 5, 9, 10]))
    assert threading.active_count() == before


def test_a_tolerance_below_round_off_still_lets_a_run_converge():
    mesh, problem = cavity_case(12, 100)
    solution = fv.solve(mesh, replace(problem, controls=Controls(tolerance=1e-12)))
    assert solution.status == "converged"


def test_the_solver_leaves_its_callers_mesh_as_it_was():
    mesh, problem = turbulent_channel()
    metrics = mesh.metrics
    fv.solve(mesh, problem)
    assert mesh.metrics is metrics


def test_the_grid_frees_its_own_metrics_and_not_those_that_the_caller_measures_later():
    mesh = replace(turbulent_channel()[0])
    grid = Grid(mesh, ["xmin"], thread_pool.ThreadPool())
    own, callers = weakref.ref(grid.mesh.metrics.face_centres), mesh.metrics
    grid.release_metrics()
    assert own() is None
    assert mesh.metrics is callers

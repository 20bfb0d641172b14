"""An unsteady cell on a very coarse grid: its balances, threads, checkpoints and blow-ups."""

from dataclasses import replace

import numpy as np
import pytest
from references.les_flows import box, driven

from hxflow.errors import RunError
from hxflow.postproc.fields.balances import heat_imbalance, mass_imbalance
from hxflow.postproc.fields.flows import pressure_drop
from hxflow.postproc.fields.run import Run
from hxflow.solvers import checkpoint, les, stopwatch
from hxflow.solvers.les import flow, grid_sequence
from hxflow.solvers.les.averaging import average
from hxflow.solvers.les.columns import Columns
from hxflow.solvers.problem import Controls
from hxflow.solvers.solution import Solution


def crossed(sign):
    def height(x, y):
        return sign * 0.52 + np.cos(2 * np.pi * (x / 4.4 - sign * y / 7.7)) / 2

    return height


@pytest.fixture(scope="module")
def cell():
    mesh = box((4.4, 7.7), (16, 28, 10), crossed(-1), crossed(1))
    problem = driven(mesh, 500.0, 2.0, confidence_interval=0.03, max_flow_throughs=8)
    return Run(mesh, problem, les.solve(mesh, problem))


def same(a, b):
    fields = all(np.array_equal(a.cells[name], b.cells[name]) for name in a.cells)
    return fields and np.array_equal(a.grids["values"], b.grids["values"])


def test_the_means_close_their_balances(cell):
    mesh, solution = cell.mesh, cell.solution
    assert solution.status == "averaged"
    assert abs(mass_imbalance(cell)) < 1e-6
    assert abs(heat_imbalance(cell)) < 1e-3
    inner = solution.flux[: mesh.n_internal]
    net = np.bincount(mesh.owner, solution.flux) - np.bincount(mesh.neighbour, inner, mesh.n_cells)
    assert np.abs(net).sum() < 2e-3 * np.abs(solution.flux).sum()
    assert -solution.flux[cell.faces("upstream")].sum() == pytest.approx(
        cell.problem.drive.flow, 2e-3
    )


def test_the_forces_on_the_walls_balance_the_pressure_drop(cell):
    faces, metrics = cell.faces(*cell.walls), cell.mesh.metrics
    form = cell.on_boundary("pressure", faces) @ metrics.face_normals[faces, 0]
    skin = cell.on_boundary("wall_shear", faces)[:, 0] @ metrics.face_areas[faces]
    ends = cell.faces("upstream", "downstream")
    push = -cell.on_boundary("pressure", ends) @ metrics.face_normals[ends, 0]
    assert form + skin == pytest.approx(push, rel=0.02)
    assert pressure_drop(cell) == pytest.approx(cell.solution.grids["values"][-1, 0], rel=1e-3)


def test_an_instant_differs_from_the_mean_by_the_resolved_fluctuations(cell):
    cells, volumes = cell.solution.cells, cell.mesh.metrics.cell_volumes
    energy = ((cells["instant_velocity"] - cells["velocity"]) ** 2).sum(axis=1) / 2
    assert volumes @ energy == pytest.approx(volumes @ cells["k"], rel=0.5)
    assert volumes @ cells["k"] > 0.01 * volumes.sum()


def test_threads_change_nothing(cell, monkeypatch):
    monkeypatch.setattr(flow, "CELLS_PER_THREAD", 2000)
    assert same(les.solve(cell.mesh, cell.problem, threads=2), cell.solution)


def test_a_further_prandtl_number_is_as_a_run_of_its_own(cell):
    """The flow is the same to the last digit, as long as it is averaged for the same time."""
    problem = replace(
        cell.problem, controls=replace(cell.problem.controls, confidence_interval=1e-6)
    )
    thinner = replace(problem.fluid, conductivity=problem.fluid.conductivity / 4)
    alone = les.solve(cell.mesh, replace(problem, fluid=thinner)).grids["values"][-1]
    both = les.solve(cell.mesh, replace(problem, other_prandtl_numbers=(8.0,))).grids["values"][-1]
    assert both[[0, 2]] == pytest.approx(alone, rel=0.03)
    assert both[2] / both[1] == pytest.approx(4 ** (1 / 3), rel=0.2)


def test_an_interrupted_run_goes_on_to_the_same_result(cell, tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(checkpoint, "_WRITING_TIMES", 0)
    monkeypatch.setattr(stopwatch, "_SECONDS_BETWEEN_LINES", 0.0)
    file, lines = tmp_path / "checkpoint.npz", []

    def interrupt(line):
        if "grid 2 of 3" in line and "known to" in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        les.solve(cell.mesh, cell.problem, progress=interrupt, checkpoint=file)
    resumed = les.solve(cell.mesh, cell.problem, progress=lines.append, checkpoint=file)
    assert "checkpoint" in lines[0]
    assert not any("grid 1" in line for line in lines)
    assert same(resumed, cell.solution)
    assert not file.exists()


def test_a_blow_up_is_mended_with_a_shorter_step(cell, monkeypatch):
    monkeypatch.setattr(flow, "COURANT_NUMBER", 2.0)
    solution = les.solve(cell.mesh, cell.problem)
    assert "shorter time step" in solution.notes[0]
    assert solution.grids["values"][-1] == pytest.approx(cell.solution.grids["values"][-1], rel=0.1)


def test_a_run_that_always_blows_up_is_an_error(cell, monkeypatch):
    monkeypatch.setattr(flow, "COURANT_NUMBER", 40.0)
    with pytest.raises(RunError, match="blew up"):
        les.solve(cell.mesh, cell.problem)


def test_the_grids_survive_a_file(cell, tmp_path):
    cell.solution.save(tmp_path / "solution.npz")
    assert same(Solution.load(tmp_path / "solution.npz"), cell.solution)


@pytest.mark.parametrize("memory", [0.0, 0.8, 0.95])
def test_the_interval_covers_the_true_mean_of_correlated_noise(memory):
    from scipy.signal import lfilter

    random = np.random.default_rng(1)
    noise = lfilter([0.01], [1, -memory], random.normal(size=(500, 400)), axis=0)[100:]
    found = average(random.uniform(0.8, 1.2, 400), 1 + noise)
    assert 0.92 < np.mean(np.abs(found.mean - 1) < found.interval) < 0.995


def test_the_drift_is_what_a_decay_has_still_to_do():
    time = np.arange(300) + 0.5
    found = average(np.ones(300), 1 + 0.01 * np.exp(-time / 200)[:, None])
    assert found.drift[0] == pytest.approx(0.01 * np.exp(-250 / 200), rel=0.05)


def test_a_coarse_grid_that_drifts_does_not_widen_the_next_one_s_interval():
    columns = Columns(4.0, 2.0, np.zeros((5, 9)), np.ones((5, 9)), np.linspace(0, 1, 9))
    drifting = {"mean": [1.0], "interval": [3.0], "scatter": [0.02]}
    drifting |= {"flow_throughs": 9.0, "flow_through_time": 4.0}
    target = grid_sequence._target(Controls(), columns, [drifting], 0)
    assert target.scatter == pytest.approx([0.02 * 3])


@pytest.mark.parametrize(("reynolds", "stirred"), [(40.0, False), (1500.0, True)])
def test_a_grid_after_a_steady_one_is_stirred_where_turbulence_could_last(
    monkeypatch, reynolds, stirred
):
    starts, stir = [], flow.Flow.start_stirred
    monkeypatch.setattr(flow.Flow, "start_stirred", lambda own: starts.append(stir(own)))

    def steady_at_once(run, *_):
        run._begin_average()
        run.advance(lambda: 0.0)
        run.status = "converged"

    monkeypatch.setattr(grid_sequence, "_finish", steady_at_once)
    mesh = box((2.0, 1.0), (16, 8, 16))
    grids = len(les.solve(mesh, driven(mesh, reynolds)).grids["counts"])
    assert (grids, len(starts)) == (3, 3 if stirred else 1)

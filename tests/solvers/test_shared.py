"""What both solvers share: the stopping test, the wall laws, inlets and the stored solution."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references.flows import FLAT, ONE_CELL, even

from hxflow.geometry.mesh.box import box_mesh
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.inlets import inlet_values
from hxflow.solvers.problem import Controls, Inlet, Outlet, Problem, Properties, Wall
from hxflow.solvers.solution import Solution
from hxflow.solvers.wall_laws import wall_temperature, wall_velocity


def monitored(residual, drop, periodic=False):
    monitor = Monitor(Controls(max_iterations=1000), periodic=periodic)
    while not (monitor.finished or monitor.diverged):
        i = monitor.iterations
        monitor.record({"velocity": residual(i)}, {"pressure_drop": drop(i)})
    return monitor


@given(st.floats(3, 80), st.floats(0.05, 2))
def test_a_decaying_run_converges_within_the_tolerance_of_its_end(time, error):
    monitor = monitored(lambda i: np.exp(-i / time), lambda i: 1 + error * np.exp(-i / time))
    assert monitor.status == "converged"
    assert monitor.history["pressure_drop"][-1] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("residual", "drop", "status"),
    [
        (1e-6, lambda i: 1 + 2e-4 * i, "not converged"),
        (0.1, lambda i: 1.0, "oscillating"),
        (0.01, lambda i: 1.0, "converged"),
        (0.01, lambda i: 1 + 0.05 * np.sin(i / 3), "oscillating"),
        (0.1, lambda i: 1 + ((i - 100) / 500) ** 2, "not converged"),
        (1e-4, lambda i: 1 + 0.2 * np.sin(i / 3) * (i < 400), "converged"),
    ],
)
def test_residuals_and_quantities_must_both_converge(residual, drop, status):
    assert monitored(lambda _: residual, drop).status == status


@given(st.floats(5, 25), st.floats(2e-5, 5e-4), st.floats(30, 60))
def test_a_periodic_flow_does_not_converge_on_an_unstable_solution(decay, seed, growth):
    def asymmetry(i):  # Landau's equation: it grows from the seed, and saturates at 1
        return (1 + np.exp(-2 * i / growth) / seed**2) ** -0.5

    def residual(i):
        return np.exp(-i / decay) + asymmetry(i) * (1 - asymmetry(i) ** 2)

    monitor = monitored(residual, lambda i: 1 + 0.1 * asymmetry(i) ** 2, periodic=True)
    assert monitor.history["pressure_drop"][-1] == pytest.approx(1.1, abs=1e-3)


def test_a_periodic_flow_converges_on_a_stalled_residual():
    assert monitored(lambda i: 1e-4 + np.exp(-i / 10), lambda _: 1.0, True).status == "converged"


def test_the_oscillation_is_half_the_range():
    monitor = monitored(lambda _: 0.1, lambda i: 2 + 0.1 * np.sin(i / 3))
    assert monitor.oscillation["pressure_drop"] == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize("drop", [lambda i: 2.0**i, lambda i: np.nan if i > 4 else 1.0])
def test_growth_and_nan_are_divergence(drop):
    assert monitored(lambda _: 1.0, drop).diverged


def test_spaldings_law():
    y_plus, u_plus = np.array([5, 10, 30, 100]), np.array([4.891, 8.483, 13.068, 16.593])
    assert wall_velocity(y_plus * u_plus) == pytest.approx(u_plus, rel=2e-4)


def test_a_fully_rough_wall_follows_nikuradse():
    u_plus = np.log(10) / 0.41 + 8.5
    assert wall_velocity(np.array([1e5 * u_plus]), 0.1) == pytest.approx(u_plus, rel=0.01)


@pytest.mark.parametrize("prandtl", [0.7, 4.0])
def test_the_thermal_wall_law_joins_conduction_to_jayatillekes_law(prandtl):
    ratio = prandtl / 0.85
    resistance = 9.24 * (ratio**0.75 - 1) * (1 + 0.28 * np.exp(-0.007 * ratio))
    logarithmic = 0.85 * (np.log(9.8 * 200) / 0.41 + resistance)
    near, far = wall_temperature(np.array([0.5, 200.0]), prandtl)
    assert near == pytest.approx(0.5 * prandtl, rel=1e-3)
    assert far == pytest.approx(logarithmic, rel=0.12)


def test_a_developed_laminar_inlet_is_a_parabola_with_the_exact_flow():
    mesh = box_mesh(ONE_CELL, even(1, 20), ONE_CELL)
    boundaries = {"xmin": Inlet(0.1, profile="developed"), "xmax": Outlet()} | FLAT
    problem = Problem(Properties(1.0, 1.0), boundaries | {"ymin": Wall(), "ymax": Wall()})
    speed = inlet_values(mesh, problem, "xmin").velocity[:, 0]
    y = mesh.metrics.face_centres[mesh.patch("xmin").faces, 1]
    assert speed.mean() == pytest.approx(1, rel=1e-12)
    assert speed == pytest.approx(6 * y * (1 - y), abs=0.01)


def test_a_solution_reads_back_exactly(tmp_path):
    values = np.random.default_rng(0).random(5)
    history = {"flow.a b/ü": values}
    Solution(
        {"k": values}, {}, values, "oscillating", history, oscillation={"heat": 0.1}, notes=("é",)
    ).save(tmp_path / "solution.npz")
    read = Solution.load(tmp_path / "solution.npz")
    assert (read.status, read.oscillation, read.notes) == ("oscillating", {"heat": 0.1}, ("é",))
    assert np.array_equal(read.history["flow.a b/ü"], values)
    assert np.array_equal(read.cells["k"], values)

"""The built-in solver against exact and published answers, on quick grids.

Ducts: Shah and London (1978). Cavity: Botella and Peyret (1998). Step: Erturk (2008). Channel:
Moser, Kim and Mansour (1999).
"""

import fluids
import ht
import numpy as np
import pytest
from references import flows as flows


@pytest.mark.parametrize(
    ("duct", "condition", "exact"),
    [
        (flows.plates, "T", (24, 7.54070)),
        (flows.plates, "H1", (24, 140 / 17)),
        (flows.square_duct, "T", (14.2271, 2.9775)),
        (flows.square_duct, "H1", (14.2271, 3.6079)),
    ],
)
def test_developed_ducts_converge_at_second_order(duct, condition, exact):
    friction, nusselt = zip(*(flows.laminar(*duct(n), condition) for n in (8, 16, 32)), strict=True)
    value, order = flows.extrapolated(*friction)
    assert value == pytest.approx(exact[0], rel=1e-3)
    assert order == pytest.approx(2, abs=0.2)
    assert flows.extrapolated(*nusselt)[0] == pytest.approx(exact[1], rel=1e-3)


def test_double_sine_duct_needs_and_gets_the_non_orthogonal_correction():
    computed = flows.laminar(*flows.double_sine_duct(12, 0.5))
    assert computed == pytest.approx((13.347, 2.826), rel=0.01)


def test_square_duct_on_tetrahedra():
    friction, nusselt, _ = flows.developed(*flows.tetrahedral_duct(12), 100, prandtl=1.0)
    assert (100 * friction, nusselt) == pytest.approx((14.2271, 2.9775), rel=0.03)


@pytest.mark.parametrize(
    ("shape", "wall", "exact"),
    [("pipe", "T", [6.002, 4.172]), ("plates", "H", [9.988, 8.311])],
)
def test_graetz_entrance(shape, wall, exact):
    assert flows.graetz(shape, wall, [0.005, 0.02], 24)[0] == pytest.approx(exact, rel=0.01)


def test_graetz_entrance_on_cells_thousands_of_times_longer_than_thick():
    assert flows.graetz("pipe", "T", [0.1], 48)[0] == pytest.approx([3.658], rel=0.01)


def test_cavity_at_reynolds_1000():
    u, v = flows.cavity(48, 1000)
    line = np.linspace(0.05, 0.95, 400)
    extremes = u(line).min(), v(line).max(), v(line).min()
    assert extremes == pytest.approx((-0.38857, 0.37694, -0.52708), abs=0.01)


def test_backward_step_reattaches_where_it_should():
    floor, roof = flows.backward_step(10, 200)
    assert 2 * floor[0] == pytest.approx(4.982, rel=0.08)  # his channel has an inlet section
    assert len(roof) == 0


@pytest.mark.parametrize(("y_plus", "tolerance"), [(1, 0.05), (30, 0.08)])
@pytest.mark.parametrize("dns", [(392.24, 13764, 0.006497), (587.19, 21907, 0.005747)])
def test_sst_channel_friction(dns, y_plus, tolerance):
    assert flows.turbulent_channel(*dns[:2], y_plus) == pytest.approx(dns[2], rel=tolerance)


@pytest.mark.parametrize("prandtl", [0.7, 4])
@pytest.mark.parametrize(("model", "y_plus"), [("sst", 1), ("sst", 30), ("k-epsilon", 30)])
def test_turbulent_pipe_follows_gnielinski(model, y_plus, prandtl):
    exact = ht.turbulent_Gnielinski(3e4, prandtl, fluids.Colebrook(3e4, 0))
    assert flows.turbulent_pipe(3e4, y_plus, prandtl, model)[1] == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize("roughness", [0.001, 0.005])
def test_rough_pipe_follows_colebrook(roughness):
    friction = flows.turbulent_pipe(1e5, 50, roughness=roughness)[0]
    assert friction == pytest.approx(fluids.Colebrook(1e5, roughness), rel=0.08)

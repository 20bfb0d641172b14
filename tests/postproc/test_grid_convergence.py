import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxflow.postproc.results.grid_convergence import grid_convergence


# Table 1 of Celik et al., J. Fluids Eng. 130 (2008) 078001.
@pytest.mark.parametrize(
    ("cells", "values", "order", "extrapolated", "gci_percent", "behaviour"),
    [
        ((18000, 8000, 4500), (6.063, 5.972, 5.863), 1.534, 6.1685, 2.17, "monotonic"),
        ((18000, 4500, 980), (10.788, 10.725, 10.605), 0.752, 10.8801, 1.07, "monotonic"),
        ((18000, 4500, 980), (6.0042, 5.9624, 6.0909), 1.508, 6.0269, 0.47, "oscillatory"),
    ],
)
def test_celiks_worked_columns(cells, values, order, extrapolated, gci_percent, behaviour):
    study = grid_convergence(values, cells, dimensions=2)
    assert study.order == pytest.approx(order, abs=0.005)
    assert study.extrapolated == pytest.approx(extrapolated, abs=0.0005)
    assert 100 * study.gci / values[0] == pytest.approx(gci_percent, abs=0.02)
    assert study.behaviour == behaviour
    assert study.uncertainty >= study.gci


@given(st.floats(0.5, 2.9), st.floats(1.2, 2.5), st.floats(1.2, 2.5), st.sampled_from([-0.3, 0.01]))
def test_a_power_law_gives_back_its_order_and_limit(order, first, second, size):
    spacings = (1.0, first, first * second)
    study = grid_convergence(
        [5 + size * h**order for h in spacings], [1e6 / h**3 for h in spacings]
    )
    assert (study.order, study.extrapolated) == pytest.approx((order, 5), rel=1e-6)
    assert abs(study.values[0] - 5) < study.uncertainty


def test_changes_that_grow_with_refinement_are_flagged_and_not_extrapolated():
    study = grid_convergence((1.5, 1.1, 1.0), (6400, 800, 100))
    assert (study.behaviour, study.extrapolated) == ("divergent", None)
    assert study.warning and study.uncertainty > 0.5


def test_an_order_far_above_the_schemes_does_not_narrow_the_band():
    study = grid_convergence((1.0, 1.001, 1.5), (6400, 800, 100))
    assert study.uncertainty == pytest.approx(1.25 * 0.001 / 3)


@pytest.mark.parametrize("values", [(2.0, 2.0, 2.0), (2.0, 2.0001, 2.0), (2.0, 2.0001, 2.00011)])
def test_changes_within_the_solvers_tolerance_raise_no_warning(values):
    study = grid_convergence(values, (6400, 800, 100), noise=1e-3)
    assert (study.behaviour, study.warning) == ("flat", "")


def test_oscillations_that_barely_shrink_are_no_worse_than_those_that_grow():
    cells = (8000, 1000, 125)
    shrinking, growing = (grid_convergence((x, 101.0, 100.0), cells) for x in (100.05, 99.95))
    assert shrinking.behaviour == growing.behaviour == "oscillatory"
    assert 1 <= shrinking.uncertainty <= growing.uncertainty

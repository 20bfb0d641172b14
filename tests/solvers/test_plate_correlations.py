"""The published plate correlations, against the equations and tables of their sources."""

import math

import ht
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references.plates import martin

from hxflow.solvers.correlations.chevron import (
    CORRELATIONS,
    Conditions,
)


def friction(name, reynolds, angle, enlargement=1.29):
    return CORRELATIONS[name].friction(Conditions(reynolds, 4, angle, enlargement))


def nusselt(name, reynolds, prandtl, angle, enlargement=1.29):
    return CORRELATIONS[name].nusselt(Conditions(reynolds, prandtl, angle, enlargement))


def test_the_documented_examples_of_fluids_and_ht():
    """The values are those printed in the docstrings of fluids 1.3.1 and ht 1.2.0."""
    assert friction("martin", 20_000, 45) == pytest.approx(0.781589041624)
    # ht's example has Martin's friction factor of 1999, which is within 0.1 % of the VDI's.
    assert nusselt("martin", 2000, 0.7, 45) == pytest.approx(30.427601053757, rel=1e-3)
    # Kumar's 30° is from the horizontal, and ht rounds the exponent of Pr to 0.33.
    assert friction("kumar", 2000, 60) == pytest.approx(2.9760669055634517)
    assert nusselt("kumar", 2000, 0.7, 60) == pytest.approx(47.757818893 * 0.7 ** (1 / 3 - 0.33))
    # Muley and Manglik's Re and f are on 2b.
    assert 1.2 * friction("muley-manglik", 2000 / 1.2, 45, 1.2) == pytest.approx(1.0880870804)
    assert nusselt("khan", 1000, 4.5, 30) == pytest.approx(38.40883639103741)


@pytest.mark.parametrize("angle", [30, 45, 60])
@pytest.mark.parametrize("reynolds", [1000, 3000])
def test_martin_follows_the_vdi_equations(reynolds, angle):
    laws = friction("martin", reynolds, angle), nusselt("martin", reynolds, 4, angle)
    assert laws == pytest.approx(martin(reynolds, 4, angle), rel=1e-3)


# The highest range of Re in Kumar's table, as fluids and ht give it. The angle is from the
# horizontal, the Fanning f is C2 / Re^p, and Nu = C1 Re^m Pr^(1/3).
@pytest.mark.parametrize(
    ("from_horizontal", "c2", "p", "c1", "m"),
    [
        (30, 2.990, 0.183, 0.348, 0.663),
        (45, 1.441, 0.206, 0.300, 0.663),
        (60, 0.760, 0.215, 0.108, 0.703),
    ],
)
def test_kumar_follows_his_table(from_horizontal, c2, p, c1, m):
    angle = 90 - from_horizontal
    assert friction("kumar", 1000, angle) == pytest.approx(4 * c2 / 1000**p)
    assert nusselt("kumar", 1000, 4, angle) == pytest.approx(c1 * 1000**m * 4 ** (1 / 3))


@pytest.mark.parametrize("angle", [30, 45, 60])
def test_muley_manglik_is_ht_on_twice_the_gap_but_for_the_disputed_coefficient(angle):
    printed = np.polyval([-10.51, 41.16, -50.94, 20.78], 1.29)  # the paper's cubic in φ
    in_ht = np.polyval([-10.1507, 41.1585, -50.9372, 20.7803], 1.29)
    on_gap = ht.Nu_plate_Muley_Manglik(1290, 4, angle, 1.29) * printed / in_ht
    assert 1.29 * nusselt("muley-manglik", 1000, 4, angle) == pytest.approx(on_gap)


@pytest.mark.parametrize("angle", [30, 45, 60])
@pytest.mark.parametrize("reynolds", [100, 3000])
def test_wanniarachchi_follows_the_equations_on_twice_the_gap(reynolds, angle):
    """Wanniarachchi et al. (1995), from secondary sources: Fanning's f, and powers of φ."""
    phi, theta = 1.29, 90 - angle
    re, m, p = phi * reynolds, 0.646 + 0.00111 * theta, 0.00423 * theta + 2.23e-5 * theta**2
    fanning = [1774 * theta**-1.026 * phi**2 / re, 46.6 * theta**-1.08 * phi ** (1 + p) / re**p]
    heat = [
        3.65 * theta**-0.455 * phi**0.661 * re**0.339,
        12.6 * theta**-1.142 * phi ** (1 - m) * re**m,
    ]
    laws = friction("wanniarachchi", reynolds, angle), nusselt("wanniarachchi", reynolds, 8, angle)
    on_gap = 4 * np.linalg.norm(fanning, 3), np.linalg.norm(heat, 3) * 8 ** (1 / 3)
    assert phi * np.array(laws) == pytest.approx(on_gap)


# Thonon's Nu = C Re^m Pr^(1/3), in Ayub (2003), as ORCmKit gives it.
@pytest.mark.parametrize(
    ("angle", "c", "m"), [(30, 0.2267, 0.631), (45, 0.2998, 0.645), (60, 0.2946, 0.700)]
)
def test_thonon_follows_his_table(angle, c, m):
    assert nusselt("thonon", 1000, 8, angle) == pytest.approx(c * 1000**m * 2)


# Focke et al. (1985), from a secondary source: the Darcy f against Re, both on 2b, with φ = 1.4637.
@pytest.mark.parametrize(
    ("angle", "reynolds", "expected"),
    [
        (30, 1000, 0.37 + 230 / 1000),
        (30, 5000, 3.59 * 5000**-0.263),
        (45, 1000, 1.21 + 367 / 1000),
        (45, 5000, 5.84 * 5000**-0.177),
        (60, 200, 5.03 + 755 / 200),
        (60, 5000, 26.8 * 5000**-0.209),
        (72, 300, 19.0 + 764 / 300),
        (72, 2000, 132 * 2000**-0.296),
        (80, 2000, 140 * 2000**-0.28),
    ],
)
def test_focke_follows_his_table(angle, reynolds, expected):
    assert 1.4637 * friction("focke", reynolds / 1.4637, angle) == pytest.approx(expected)


def test_focke_across_the_flow_gives_the_constants_that_martin_took_from_him():
    """Martin's constants are on D_h and have three digits, so this checks the conversion."""
    assert friction("focke", 500, 90) == pytest.approx(597 / 500 + 3.85, rel=0.002)
    assert friction("focke", 5000, 90) == pytest.approx(39 * 5000**-0.289, rel=0.002)


@pytest.mark.parametrize("angle", [30, 45, 60])
def test_zhu_haglind_satisfies_their_equations_on_both_sides_of_the_transition(angle):
    """Zhu and Haglind (2020), from a secondary source."""
    sine, cosine = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    below, above = (factor * (954 * cosine**4 + 53) for factor in (0.99, 1.01))
    steady = math.exp(1.13 * sine**2.5 + 4.13) * below ** (0.43 * sine**5 - 0.92)
    assert friction("zhu-haglind", below, angle) == pytest.approx(steady)
    a1, a2 = 1.48 * sine**4.85 * cosine**0.45, 60 * (2 * sine * cosine) ** 3 * cosine**5 + 16
    root = math.sqrt(friction("zhu-haglind", above, angle))
    assert 1 / root == pytest.approx(-2 * math.log10(a1 + a2 / (above * root)))


@pytest.mark.parametrize("angle", [30, 45, 60])
@pytest.mark.parametrize("on_gap", [1000, 10_000])
def test_muley_manglik_gives_the_gain_over_a_flat_plate_that_its_abstract_reports(angle, on_gap):
    chevron = 1.29 * CORRELATIONS["muley-manglik"].nusselt(
        Conditions(on_gap / 1.29, 4, angle, 1.29)
    )
    assert 2 < chevron / ht.turbulent_Colburn(on_gap, 4) < 5


@given(st.floats(-3, 7), st.floats(-2, 4), st.floats(0, 90), st.floats(1.0001, 3))
def test_every_correlation_is_positive_far_outside_its_range(re, pr, angle, enlargement):
    at = Conditions(10**re, 10**pr, angle, enlargement)
    for correlation in CORRELATIONS.values():
        if correlation.friction:
            assert 0 < correlation.friction(at) < np.inf, correlation.name
        if correlation.gives_heat(angle):
            assert 0 < correlation.nusselt(at) < np.inf, correlation.name

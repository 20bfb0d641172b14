"""Fits to a plate's tests and to its f and Nu."""

import numpy as np
import pytest

from hxflow.solvers.correlations.chevron_fit import Sample, fit_sides


def test_a_fit_recovers_the_laws_that_made_its_points():
    samples = [
        Sample(re, pr, 250 / re + 4 / re**0.1, 0.3 * re**0.65 * pr**0.4, 0.02, 0.0)
        for re in (50, 150, 500, 1500, 5000)
        for pr in (2, 6)
    ]
    fit = fit_sides(samples)["hot"]
    constants = (fit.a, fit.b, fit.n, fit.c, fit.m, fit.p)
    assert constants == pytest.approx((250, 4, 0.1, 0.3, 0.65, 0.4), rel=1e-3)
    assert (fit.friction_error, fit.nusselt_error) == pytest.approx((0.02, 0), abs=1e-4)


def test_a_fit_reports_the_scatter_of_its_points():
    noise = np.random.default_rng(1).normal(0, 0.05, 40)
    reynolds = np.geomspace(50, 5000, 40)
    samples = [
        Sample(re, 4, 2 * np.exp(e), re**0.7 * np.exp(e))
        for re, e in zip(reynolds, noise, strict=True)
    ]
    fit = fit_sides(samples)["cold"]
    assert fit.p == 1 / 3
    # 95 % is 2σ. A standard deviation from 40 points has a standard error of 12 %: allow two.
    assert (fit.friction_error, fit.nusselt_error) == pytest.approx((0.1, 0.1), rel=0.25)

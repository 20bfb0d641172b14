"""A correlation for one plate, fitted to its own values of f and Nu.

f = a / Re + b / Re^n and Nu = c Re^m Pr^p, by least squares on the logarithms.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.correlations.chevron import Correlation
from hxflow.solvers.correlations.validity import Range, Validity

FEWEST_REYNOLDS = 4  # one more than f has constants

_PRANDTL_SPAN = 1.5  # a narrower one cannot fix the exponent, which is then 1/3


class Sample(NamedTuple):
    """The errors are the sample's own relative uncertainties. No `side` means either."""

    reynolds: float
    prandtl: float
    friction: float
    nusselt: float
    friction_error: float = 0.0
    nusselt_error: float = 0.0
    side: Side | None = None


@dataclass(frozen=True)
class Fit:
    """The errors are relative: 95 % of the scatter, combined with the samples' own uncertainty."""

    a: float
    b: float
    n: float
    c: float
    m: float
    p: float
    friction_error: float
    nusselt_error: float

    def friction(self, reynolds: float) -> float:
        return float(self.a / reynolds + self.b / reynolds**self.n)

    def nusselt(self, reynolds: float, prandtl: float) -> float:
        return float(self.c * reynolds**self.m * prandtl**self.p)


def fit_sides(samples: Sequence[Sample]) -> dict[Side, Fit]:
    return {side: _fit([s for s in samples if s.side in (side, None)]) for side in SIDES}


def fitted(samples: Sequence[Sample], plate: Mapping[str, Range], note: str) -> Correlation:
    """`plate` has the ranges of `angle` and `φ` for which the samples hold, if they are known."""
    fits = fit_sides(samples)
    reynolds, prandtl = np.array([sample[:2] for sample in samples]).T
    ranges = {
        "Re": Range(_three_digits(reynolds.min() / 1.01), _three_digits(reynolds.max() * 1.01)),
        "Pr": Range(
            _three_digits(prandtl.min() / _PRANDTL_SPAN),
            _three_digits(prandtl.max() * _PRANDTL_SPAN),
        ),
    }
    return Correlation(
        "fit",
        Validity(f"This plate, {note}", ranges | dict(plate)),
        friction=lambda at: fits[at.side].friction(at.reynolds),
        nusselt=lambda at: fits[at.side].nusselt(at.reynolds, at.prandtl),
        note=note,
        friction_error=max(fit.friction_error for fit in fits.values()),
        nusselt_error=max(fit.nusselt_error for fit in fits.values()),
    )


def _fit(samples: Sequence[Sample]) -> Fit:
    from scipy.optimize import least_squares  # slow to import, and most ratings have no fit

    reynolds, prandtl, friction, nusselt, *errors = np.array([s[:6] for s in samples]).T
    # Runs that differ only in Pr repeat one flow, and are no further evidence on f.
    distinct, group = np.unique(reynolds.round(6), return_inverse=True)
    log_friction = np.bincount(group, np.log(friction)) / np.bincount(group)

    def residuals(x: Floats) -> Floats:
        return np.asarray(np.log(x[0] / distinct + np.exp(x[1]) / distinct ** x[2]) - log_friction)

    start = [0.5 * (friction * reynolds).min(), log_friction[-1], 0.1]
    solution = least_squares(residuals, start, bounds=([0, -20, 0], [np.inf, 20, 1]), x_scale="jac")

    free = prandtl.max() >= _PRANDTL_SPAN * prandtl.min() and len(samples) > len(distinct)
    terms = np.log([np.full(len(samples), math.e), reynolds, *[prandtl] * int(free)]).T
    target = np.log(nusselt) - (0 if free else np.log(prandtl) / 3)
    powers = np.linalg.lstsq(terms, target)[0]
    a, log_b, n = solution.x.tolist()
    log_c, m, p = (*powers.tolist(), 1 / 3)[:3]
    return Fit(
        a,
        math.exp(log_b),
        n,
        math.exp(log_c),
        m,
        p,
        friction_error=_error(solution.fun, 3, errors[0]),
        nusselt_error=_error(terms @ powers - target, len(powers), errors[1]),
    )


def _error(residuals: Floats, constants: int, own: Floats) -> float:
    """The relative uncertainty √((t s)² + mean(u²)).

    s is the standard deviation of the residuals of the logarithms, t is Student's factor for 95 %
    (two-sided), and u are the samples' `own` relative uncertainties.
    """
    from scipy.special import stdtrit

    freedom = len(residuals) - constants
    scatter = stdtrit(freedom, 0.975) * math.sqrt(residuals @ residuals / freedom)
    return math.hypot(scatter, math.sqrt(np.mean(own**2)))


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")

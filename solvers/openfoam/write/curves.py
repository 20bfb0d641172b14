"""A conjugate stream's viscosity and conductivity, as the polynomials in T that OpenFOAM takes."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.solvers.conjugate import Passage
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.problem import Properties

_TERMS = 8  # the most that OpenFOAM takes
_CLOSE = 0.005
_MARGIN = 0.15  # of the range: how far a temperature may overshoot it, on either side


@dataclass(frozen=True)
class Curves:
    """`start` is the temperature that gives the problem's own viscosity, or comes nearest to it.

    `misfit` is the greatest relative error of either polynomial.
    """

    viscosity: Polynomial
    conductivity: Polynomial
    start: float
    misfit: float

    @property
    def vary(self) -> bool:
        return bool(self.viscosity.degree() or self.conductivity.degree())

    def thermophysical(self, fluid: Properties) -> Entries:
        """The dictionary of a fluid whose density and heat capacity are constant."""
        models = {"transport": "polynomial", "thermo": "hPolynomial"}
        return {
            "thermoType": thermo_type("heRhoThermo", models | {"equationOfState": "icoPolynomial"}),
            "mixture": {
                "specie": {"molWeight": 18},
                "equationOfState": {"rhoCoeffs<8>": _padded(fluid.density)},
                "thermodynamics": {"Hf": 0, "Sf": 0, "CpCoeffs<8>": _padded(fluid.thermal[0])},
                "transport": {
                    "muCoeffs<8>": _padded(*self.viscosity.coef),
                    "kappaCoeffs<8>": _padded(*self.conductivity.coef),
                },
            },
        }


def thermo_type(kind: str, models: Entries) -> Entries:
    common = {"mixture": "pureMixture", "specie": "specie", "energy": "sensibleEnthalpy"}
    return {"type": kind} | models | common


def fit_curves(passage: Passage, coldest: float, hottest: float) -> Curves:
    fluid, table = passage.flow.fluid, passage.variation
    if table is None or coldest == hottest:
        return Curves(Polynomial([fluid.viscosity]), Polynomial([fluid.thermal[1]]), coldest, 0.0)
    span = np.linspace(coldest, hottest, 201)
    wanted = [np.interp(span, table.temperature, v) for v in (table.viscosity, table.conductivity)]
    (viscosity, first), (conductivity, second) = (_fit(span, values) for values in wanted)
    start = float(span[np.abs(wanted[0] - fluid.viscosity).argmin()])
    return Curves(viscosity, conductivity, start, max(first, second))


def _fit(span: Floats, values: Floats) -> tuple[Polynomial, float]:
    """The lowest degree that is close, or else the closest, of those that stay positive."""
    margin = _MARGIN * np.ptp(span)
    wider = np.linspace(span[0] - margin, span[-1] + margin, 301)
    fits = []
    for degree in range(_TERMS):
        curve = Polynomial.fit(span, values, degree, w=1 / values).convert()
        misfit = float(np.abs(curve(span) / values - 1).max())
        if curve(wider).min() > values.min() / 4:
            fits.append((curve, misfit))
            if misfit < _CLOSE:
                break
    best = min(fits, key=lambda fit: fit[1])
    if best[1] > 0.2:
        raise InputError(
            f"Between {span[0]:.0f} and {span[-1]:.0f} K a fluid's viscosity or conductivity "
            "changes too steeply for OpenFOAM's polynomials. Use the built-in solver.",
            key="cfd.solver",
        )
    return best


def _padded(*coefficients: float) -> list[float]:
    return [*coefficients] + [0.0] * (_TERMS - len(coefficients))

"""The thermal law of the wall, as a formula that OpenFOAM evaluates in its boundary conditions.

OpenFOAM's own thermal wall functions take y+ from k, and switch abruptly between two layers. This
is the law of `hxflow.solvers.wall_laws` instead, which continues Spalding's to heat at every y+.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from hxflow.arrays import Floats
from hxflow.solvers.openfoam.write.curves import Curves
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.files import condition, field_value
from hxflow.solvers.problem import TURBULENT_PRANDTL, Properties

_LEAST, _GREATEST = 1e-6, 1e3  # of the wall's eddy viscosity over the molecular one
_MIDDLE, _HALF_RANGE = math.sqrt(_LEAST * _GREATEST), math.log(_GREATEST / _LEAST) / 2
_DEGREE = 18


class WallHeat:
    """Spalding's law ties the wall's eddy viscosity νt to y+, so the diffusivity across the first
    cell is a function of νt. It is fitted as α exp(P(x)), with x from -1 to 1 along ln νt."""

    def __init__(self, fluid: Properties) -> None:
        from hxflow.solvers.wall_laws import KAPPA, E, wall_temperature

        self.viscosity = fluid.kinematic_viscosity
        self.molecular = self.viscosity / fluid.prandtl
        u_plus = np.geomspace(0.1, 40, 2000)
        z = KAPPA * u_plus
        y_plus = u_plus + (np.expm1(z) - z - z**2 / 2 - z**3 / 6) / E
        gain = fluid.prandtl * y_plus / wall_temperature(y_plus, fluid.prandtl)
        x = np.log((y_plus / u_plus - 1) / _MIDDLE) / _HALF_RANGE
        nodes = np.cos(np.linspace(0, np.pi, 200))
        logs = np.interp(nodes, x, np.log(gain))
        self._polynomial = Polynomial.fit(nodes, logs, _DEGREE, domain=(-1, 1))

    def diffusivity(self, eddy_viscosity: Floats) -> Floats:
        ratio = np.clip(eddy_viscosity / self.viscosity, _LEAST, _GREATEST)
        gain = np.exp(self._polynomial(np.log(ratio / _MIDDLE) / _HALF_RANGE))
        return np.asarray(self.molecular * gain)

    def eddy_diffusivity(self) -> Entries:
        """openfoam.com: the condition on `alphat`."""
        formula = f'"{self._formula()} - {self.molecular:.12e}"'
        variables = [f'"x = {self._position()}"']
        return condition("exprFixedValue", 0, variables=variables, valueExpr=formula)

    def following(self, fluid: Properties, curves: Curves) -> Entries:
        """openfoam.com's thermal solvers: the condition on `alphat`, at the wall's temperature.

        The exponent is extended linearly in ln Pr, from that of this fluid.
        """
        capacity, conductivity = fluid.thermal
        thinner, thicker = (
            WallHeat(replace(fluid, conductivity=conductivity * math.exp(step)))._polynomial
            for step in (0.5, -0.5)
        )
        variables = {
            "viscosity": _horner(curves.viscosity, "T"),
            "molecular": f"({_horner(curves.conductivity, 'T')})/{capacity}",
            "x": self._position(f"(viscosity/{fluid.density})"),
            "s": f"log(viscosity/molecular/{fluid.prandtl})",
            # A string holds 1024 letters at most.
            "level": _horner(self._polynomial, "x"),
            "slope": _horner(thicker - thinner, "x"),
        }
        return condition(
            "exprFixedValue",
            0,
            variables=[f'"{name} = {text}"' for name, text in variables.items()],
            valueExpr='"molecular*(exp(level + s*slope) - 1)"',
        )

    def heated(self, flux: float, start: float) -> Entries:
        """openfoam.com: the condition on T that conducts a flux, which is over ρ cp."""
        gradient = f'"{flux:.12e}/({self.molecular:.12e} + alphat)"'
        none = '"0*alphat"'  # v1912 takes a plain 0 for no expression, and then for 1
        # v2412 wants a value too, although none of it is used.
        return condition(
            "exprMixed", start, valueExpr=none, fractionExpr=none, gradientExpr=gradient
        )

    def coded(self, name: str, temperature: Floats | float, flux: float | None) -> Entries:
        """openfoam.org: the condition on T, where the wall's own diffusivity is α + νt / Pr_t."""
        lines = [
            'const scalarField& nut = patch().lookupPatchField<volScalarField, scalar>("nut");',
            f"const scalarField D({self.molecular:.12e} + nut/{TURBULENT_PRANDTL});",
        ]
        if flux is None:
            lines += [
                f"const scalarField x({self._position()});",
                f"valueFraction() = {self._formula()}/D;",
            ]
        else:
            lines.append(f"refGrad() = {flux:.12e}/D;")
        return condition(
            "codedMixed",
            temperature,
            name=f"wallHeat_{name}",
            refValue=field_value(temperature),
            refGradient=field_value(0),
            valueFraction=field_value(flux is None),
            code="".join(f"\n            {line}" for line in ("#{", *lines, "#}")),
        )

    def _position(self, viscosity: str = "") -> str:
        ratio = f"min(max(nut/{viscosity or f'{self.viscosity:.12e}'}, {_LEAST:e}), {_GREATEST})"
        return f"log({ratio}/{_MIDDLE})/{_HALF_RANGE}"

    def _formula(self) -> str:
        return f"{self.molecular:.12e}*exp({_horner(self._polynomial, 'x')})"


def _horner(polynomial: Polynomial, variable: str) -> str:
    terms = [f"{coefficient:.15e}" for coefficient in polynomial.coef]
    return f" + {variable}*(".join(terms) + ")" * polynomial.degree()

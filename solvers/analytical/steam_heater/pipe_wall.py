"""A preliminary estimate of a straight pipe's wall and thermal expansion, not a code approval."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from hxflow.solvers.properties.fluids import ZERO_CELSIUS

P235GH_TENSILE = 360e6
_P235GH_PROOF = {50: 206, 100: 190, 150: 180, 200: 170, 250: 150, 300: 130}  # °C: MPa

_THICK_FROM = 1.7  # outer diameter over bore


class Pipe(NamedTuple):
    diameter: float
    thickness: float

    @property
    def bore(self) -> float:
        return self.diameter - 2 * self.thickness

    @property
    def flow_area(self) -> float:
        return math.pi * self.bore**2 / 4

    @property
    def wall_area(self) -> float:
        return math.pi * (self.diameter - self.thickness) * self.thickness


def p235gh_proof(temperature: float) -> float | None:
    """The 0.2 % proof strength at the next tabulated temperature, if there is one."""
    above = (s for t, s in _P235GH_PROOF.items() if t + ZERO_CELSIUS >= temperature - 1e-6)
    return next((1e6 * strength for strength in above), None)


@dataclass(frozen=True)
class Metal:
    """`proof` is at the design temperature, and `expansion` is per kelvin."""

    tensile: float
    proof: float
    expansion: float
    modulus: float

    @property
    def design_stress(self) -> float:
        """f = min(R_m / 2.4, R_p0.2 / 1.5), in Pa (EN 13480-3)."""
        return min(self.tensile / 2.4, self.proof / 1.5)


def required_thickness(
    pipe: Pipe, metal: Metal, pressure: float, allowance: float, weld_factor: float = 1.0
) -> float:
    """Return the wall thickness in m for a gauge pressure p in Pa (EN 13480-3).

    e = p D / (2 f z + p) up to D / d = 1.7, and e = (D / 2) (1 - √((f z - p) / (f z + p))) above
    that, where z is the weld factor. The corrosion allowance and the mill tolerance are added.
    """
    stress = metal.design_stress * weld_factor
    if pipe.diameter / pipe.bore <= _THICK_FROM:
        minimum = pressure * pipe.diameter / (2 * stress + pressure)
    else:
        minimum = (
            pipe.diameter / 2 * (1 - math.sqrt(max(stress - pressure, 0) / (stress + pressure)))
        )
    return minimum + allowance + max(0.125 * pipe.thickness, 0.4e-3)


class Growth(NamedTuple):
    """The expansion if the pipe is free, and the stress and force if both ends are fixed."""

    length: float
    stress: float
    force: float


def growth(pipe: Pipe, metal: Metal, length: float, warming: float) -> Growth:
    """Return ΔL = α ΔT L in m, σ = E α ΔT in Pa, and F = σ A in N."""
    strain = metal.expansion * abs(warming)
    return Growth(strain * length, strain * metal.modulus, strain * metal.modulus * pipe.wall_area)

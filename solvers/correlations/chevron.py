"""Published friction and heat transfer of chevron channels, all on one convention.

The angle is from the flow, in degrees. Re, Nu and the Darcy friction factor are on D_h = 2b/φ and
the mean velocity, and the heat transfer coefficient is on the developed area. A source that uses
D_e = 2b has Re, Nu and f that are all φ times larger. In the equations β is the angle from the
flow and φ the enlargement. All other symbols are dimensionless.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import fluids
import ht
import numpy as np

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.validity import Range, Validity

FOCKE_ENLARGEMENT = 1.4637  # a sinusoid half as deep as it is long


class Conditions(NamedTuple):
    reynolds: float
    prandtl: float
    angle: float
    enlargement: float
    side: Side = "hot"


Law = Callable[[Conditions], float]
Factor = float | dict[Side, float]


@dataclass(frozen=True, eq=False)
class Correlation:
    """A source may give only one of the two laws.

    `viscosity_exponent` is that of the bulk viscosity over the wall's, on Nu. `heat_angles` are
    those at which its Nu is defined. A fit has a `note` that says so, and relative
    errors.
    """

    name: str
    validity: Validity
    friction: Law | None = None
    nusselt: Law | None = None
    viscosity_exponent: float = 0.14
    heat_angles: tuple[float, float] = (0.0, 90.0)
    note: str = ""
    friction_error: float = 0.0
    nusselt_error: float = 0.0

    def gives_heat(self, angle: float) -> bool:
        return self.nusselt is not None and angle in Range(*self.heat_angles)

    def outside(self, at: Conditions, *, heat: bool = True) -> list[str]:
        values = {"Re": at.reynolds, "angle": at.angle, "φ": at.enlargement}
        return self.validity.outside(values | ({"Pr": at.prandtl} if heat else {}))

    def scaled(self, name: str, friction: Factor, nusselt: Factor) -> Self:
        """The same laws times a factor, or times one for each side."""

        def times(law: Law | None, factor: Factor) -> Law | None:
            by_side = factor if isinstance(factor, dict) else {"hot": factor, "cold": factor}
            return (lambda at: by_side[at.side] * law(at)) if law and by_side else None

        return replace(
            self,
            name=name,
            friction=times(self.friction, friction),
            nusselt=times(self.nusselt, nusselt),
        )


def _angles(low: float, high: float) -> Range:
    return Range(low, high, "°")


def _from_horizontal(at: Conditions) -> float:
    return round(90 - at.angle, 6)  # Kumar's table steps at whole degrees


def _between(angle: float, values: dict[int, float]) -> float:
    """Geometric interpolation between the angles that were measured, and no extrapolation."""
    return math.exp(np.interp(angle, list(values), [math.log(v) for v in values.values()]))


# 1/√f = cos β / √(0.18 tan β + 0.36 sin β + f₀ / cos β) + (1 - cos β) / √(3.8 f₁)
# Below Re 2000, f₀ = 64/Re and f₁ = 597/Re + 3.85.
# From there on, f₀ = (1.8 log₁₀ Re - 1.5)^-2 and f₁ = 39 Re^-0.289.
# Nu = 0.122 Pr^⅓ (f Re² sin 2β)^0.374
MARTIN = Correlation(
    "martin",
    Validity(
        "Martin, Chem. Eng. Process. 35 (1996) 301, as in the VDI Heat Atlas (2010)",
        {"Re": Range(200, 10_000), "angle": _angles(0, 80)},
    ),
    friction=lambda at: fluids.friction_plate_Martin_VDI(at.reynolds, at.angle),
    nusselt=lambda at: ht.Nu_plate_Martin(at.reynolds, at.prandtl, at.angle, "VDI"),
    viscosity_exponent=1 / 6,
    heat_angles=(5, 85),  # Nu goes as a power of sin 2β, and vanishes at either end
)

# f = 4 C₂ / Re^p and Nu = C₁ Re^m Pr^⅓, with constants from a table by angle and Re.
KUMAR = Correlation(
    "kumar",
    Validity(
        "Kumar, IChemE Symp. Ser. 86 (1984) 1275",
        {"Re": Range(0.1, 10_000), "angle": _angles(20, 70)},
    ),
    friction=lambda at: fluids.friction_plate_Kumar(at.reynolds, _from_horizontal(at)),
    # ht rounds the exponent of Pr to 0.33.
    nusselt=lambda at: (
        ht.Nu_plate_Kumar(at.reynolds, 1.0, _from_horizontal(at)) * at.prandtl ** (1 / 3)
    ),
    viscosity_exponent=0.17,
)


def _muley_friction(at: Conditions) -> float:
    """Muley and Manglik (1999), with f and Re on 2b.

    f = 4 (2.917 - 0.1277 β + 2.016e-3 β²) (5.474 - 19.02 φ + 18.93 φ² - 5.341 φ³)
        × Re^-(0.2 + 0.0577 sin(π β / 45 + 2.1))
    """
    phi = _muley_enlargement(at)
    on_gap = fluids.friction_plate_Muley_Manglik(at.enlargement * at.reynolds, at.angle, phi)
    return float(on_gap / at.enlargement)


def _muley_nusselt(at: Conditions) -> float:
    """Muley and Manglik (1999), with Nu and Re on 2b.

        Nu = (0.2668 - 0.006967 β + 7.244e-5 β²) (20.78 - 50.94 φ + 41.16 φ² - 10.51 φ³)
             × Re^(0.728 + 0.0543 sin(π β / 45 + 3.7)) Pr^⅓

    The paper's 10.51 gives the two to five times a flat plate's Nu that it reports. ht follows Palm
    and Claesson (2005) in taking that for a misprint of 10.1507. That gives 77 % more for the
    authors' own plate, and up to 7.5 times a flat plate's.
    """
    phi, angle = _muley_enlargement(at), at.angle
    by_angle = 0.2668 - 0.006967 * angle + 7.244e-5 * angle**2
    by_area = 20.78 - 50.94 * phi + 41.16 * phi**2 - 10.51 * phi**3
    exponent = 0.728 + 0.0543 * math.sin(math.pi * angle / 45 + 3.7)
    on_gap = by_angle * by_area * (at.enlargement * at.reynolds) ** exponent * at.prandtl ** (1 / 3)
    return float(on_gap / at.enlargement)


def _muley_enlargement(at: Conditions) -> float:
    return min(at.enlargement, 1.5)  # beyond it the cubics fall and become negative


MULEY_MANGLIK = Correlation(
    "muley-manglik",
    Validity(
        "Muley and Manglik, J. Heat Transfer 121 (1999) 110",
        {
            "Re": Range(775),  # their 1000 on 2b, with their φ of 1.29
            "Pr": Range(2, 6),
            "angle": _angles(30, 60),
            "φ": Range(1.2, 1.5),  # below it their friction falls to a fraction of all others'
        },
    ),
    friction=_muley_friction,
    nusselt=_muley_nusselt,
)

_WANNIARACHCHI_ANGLES = _angles(28, 70)


def _wanniarachchi_angle(at: Conditions) -> float:
    """From the horizontal. The fit is singular at 0, so it is held at the ends of its range."""
    return 90 - min(max(at.angle, _WANNIARACHCHI_ANGLES.low), _WANNIARACHCHI_ANGLES.high)


def _wanniarachchi_friction(at: Conditions) -> float:
    """Wanniarachchi et al. (1995), with θ = 90 - β and p = 0.00423 θ + 2.23e-5 θ².

    f = 4 [(1774 θ^-1.026 / Re)³ + (46.6 θ^-1.08 Re^-p)³]^⅓
    """
    theta = _wanniarachchi_angle(at)
    laminar = 1774 * theta**-1.026 / at.reynolds
    turbulent = 46.6 * theta**-1.08 * at.reynolds ** -(0.00423 * theta + 2.23e-5 * theta**2)
    return 4 * math.cbrt(laminar**3 + turbulent**3)


def _wanniarachchi_nusselt(at: Conditions) -> float:
    """Wanniarachchi et al. (1995), with θ = 90 - β and m = 0.646 + 0.00111 θ.

    Nu = [(3.65 θ^-0.455 Re^0.339)³ + (12.6 θ^-1.142 Re^m)³]^⅓ Pr^⅓
    """
    theta = _wanniarachchi_angle(at)
    laminar = 3.65 * theta**-0.455 * at.reynolds**0.339
    turbulent = 12.6 * theta**-1.142 * at.reynolds ** (0.646 + 0.00111 * theta)
    return math.cbrt((laminar**3 + turbulent**3) * at.prandtl)


WANNIARACHCHI = Correlation(
    "wanniarachchi",
    Validity(
        "Wanniarachchi et al. (1995)", {"Re": Range(1, 10_000), "angle": _WANNIARACHCHI_ANGLES}
    ),
    friction=_wanniarachchi_friction,
    nusselt=_wanniarachchi_nusselt,
    viscosity_exponent=0.17,
)

# Nu = (0.0161 β/60 + 0.1298) Re^(0.198 β/60 + 0.6398) Pr^0.35
KHAN = Correlation(
    "khan",
    Validity(
        "Khan, Khan, Chyu and Ayub, Appl. Therm. Eng. 30 (2010) 1058",
        {"Re": Range(500, 2500), "Pr": Range(3.5, 6), "angle": _angles(30, 60)},
    ),
    nusselt=lambda at: ht.Nu_plate_Khan_Khan(at.reynolds, at.prandtl, at.angle),
)

# Nu = C Re^m Pr^⅓, with C and m by angle.
_THONON = {30: (0.2267, 0.631), 45: (0.2998, 0.645), 60: (0.2946, 0.700)}

THONON = Correlation(
    "thonon",
    Validity(
        "Thonon, in Ayub, Heat Transfer Eng. 24(5) (2003) 3",
        {"Re": Range(50, 15_000), "angle": _angles(30, 60)},
    ),
    nusselt=lambda at: (
        _between(at.angle, {angle: c * at.reynolds**m for angle, (c, m) in _THONON.items()})
        * math.cbrt(at.prandtl)
    ),
)

# On 2b: f = a + b / Re up to a Reynolds number, and c / Re^n beyond it. It peaks near 80°.
_FOCKE = {
    0: (0.0, 114.4, 1390, 0.552, 0.263),
    30: (0.37, 230, 3000, 3.59, 0.263),
    45: (1.21, 367, 1800, 5.84, 0.177),
    60: (5.03, 755, 400, 26.8, 0.209),
    72: (19.0, 764, 500, 132, 0.296),
    80: (0.0, 0.0, 0, 140, 0.28),
    90: (5.63, 1280, 3000, 63.8, 0.289),
}
_FOCKE_80_FROM = 130  # Re on 2b. The power law of 80° has no viscous term for slower flow.


def _focke_friction(at: Conditions) -> float:
    """The equations above, of Focke et al. (1985), converted to D_h with their plates' φ."""
    reynolds = FOCKE_ENLARGEMENT * at.reynolds
    on_gap = {
        angle: a + b / reynolds if reynolds < change else c / reynolds**n
        for angle, (a, b, change, c, n) in _FOCKE.items()
        if angle != 80 or reynolds >= _FOCKE_80_FROM
    }
    return _between(at.angle, on_gap) / FOCKE_ENLARGEMENT


FOCKE = Correlation(
    "focke",
    Validity(
        "Focke, Zachariades and Olivier, Int. J. Heat Mass Transfer 28 (1985) 1469",
        {"Re": Range(180, 11_000), "angle": _angles(0, 60), "φ": Range(1.4, 1.5)},
    ),
    friction=_focke_friction,
)


def transition_reynolds(angle: float) -> float:
    """Re = 954 cos⁴β + 53, above which the flow is unsteady (Zhu and Haglind, 2020)."""
    return 954 * math.cos(math.radians(angle)) ** 4 + 53


def _zhu_friction(at: Conditions) -> float:
    """Zhu and Haglind (2020), below and above `transition_reynolds`.

    f = exp(1.13 (sin β)^2.5 + 4.13) Re^(0.43 (sin β)^5 - 0.92)
    1/√f = -2 log₁₀(a₁ + a₂ / (Re √f))
    a₁ = 1.48 (sin β)^4.85 (cos β)^0.45,   a₂ = 60 (sin 2β)³ (cos β)^5 + 16
    """
    sine, cosine = math.sin(math.radians(at.angle)), math.cos(math.radians(at.angle))
    if at.reynolds < transition_reynolds(at.angle):
        return float(math.exp(1.13 * sine**2.5 + 4.13) * at.reynolds ** (0.43 * sine**5 - 0.92))
    rough = 1.48 * sine**4.85 * cosine**0.45
    smooth = 60 * (2 * sine * cosine) ** 3 * cosine**5 + 16
    # Theirs is Colebrook's equation with other constants.
    return float(fluids.Colebrook(2.51 * at.reynolds / smooth, 3.7 * rough, tol=1e-10))


ZHU_HAGLIND = Correlation(
    "zhu-haglind",
    Validity(
        "Zhu and Haglind, Int. J. Heat Mass Transfer (2020) 120370",
        {"Re": Range(10, 6000), "angle": _angles(18, 72)},
    ),
    friction=_zhu_friction,
)

CORRELATIONS = Registry(
    "plate",
    Correlation,
    MARTIN,
    KUMAR,
    MULEY_MANGLIK,
    WANNIARACHCHI,
    KHAN,
    THONON,
    FOCKE,
    ZHU_HAGLIND,
)


def anchored(
    name: str, friction: dict[Conditions, float], nusselt: dict[Conditions, float]
) -> Correlation:
    """Laws through one known value for each side, such as a CFD run's.

    Away from it they follow Wanniarachchi's trend, the one that is smooth from creeping flow on.
    """
    factors = (
        {at.side: value / law(at) for at, value in known.items()}
        for law, known in ((_wanniarachchi_friction, friction), (_wanniarachchi_nusselt, nusselt))
    )
    return replace(WANNIARACHCHI.scaled(name, *factors), validity=Validity(name))

"""Heat transfer and pressure drop of a stream that crosses a bank of plain or finned tubes.

Re and Nu are on the tubes' outer diameter D, and Re on the velocity in the narrowest section.
a and b are the transverse and the longitudinal pitch over D, and n is the number of rows. Units
are SI, and each correlation's source is in its `Validity`, at the end of this file.

`ht` takes any bank with equal pitches as in-line and any other as staggered, so it is never left
to infer the layout.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hxflow.geometry.tube_bank.bundle import Fins, Surface
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.solvers.flag import outside_assumption
from hxflow.solvers.problem import Properties

_LONGEST_FIN = 20.0  # in decay lengths: more adds no heat, and overflows the Bessel functions


@dataclass(frozen=True)
class Correlation:
    """`law(surface, Re, Pr)` gives Nu, or the bank's pressure drop in velocity heads.

    A registered correlation needs a `name`, which is its method in the results.
    """

    validity: Validity
    law: Callable[[Surface, float, float], float]
    staggered_only: bool = False
    name: str = field(default="", kw_only=True)

    def outside(self, surface: Surface, reynolds: float, prandtl: float) -> list[str]:
        """A note for each range that has been left."""
        values = {"Re": reynolds, "Pr": prandtl} | _proportions(surface)
        layout = self.staggered_only and not surface.staggered
        return self.validity.outside(values) + [outside_assumption("staggered rows")] * layout


class Film(NamedTuple):
    """`coefficient` is on the whole outside area. `conductance` allows for the fins' efficiency."""

    reynolds: float
    nusselt: float
    coefficient: float
    fin_efficiency: float
    conductance: float
    notes: tuple[str, ...] = ()


class Drop(NamedTuple):
    pressure: float
    notes: tuple[str, ...] = ()


def correlations(surface: Surface) -> Mapping[str, Correlation]:
    """The heat-transfer correlations for plain or for finned tubes, the default first."""
    return FINNED_CORRELATIONS if surface.fins else PLAIN_CORRELATIONS


def drop_correlation(surface: Surface) -> Correlation:
    return FINNED_DROP if surface.fins else PLAIN_DROP


def bank_reynolds(surface: Surface, mass_flow: float, fluid: Properties) -> float:
    """Re = ṁ D / (A_min μ), with the mass flow ṁ in kg/s and the narrowest section A_min."""
    return mass_flow * surface.diameter / (surface.free_area * fluid.viscosity)


def outside_film(
    surface: Surface, mass_flow: float, fluid: Properties, correlation: Correlation
) -> Film:
    """The film coefficient h = Nu k / D, in W/(m² K), with Nu from the correlation."""
    reynolds = bank_reynolds(surface, mass_flow, fluid)
    nusselt = float(correlation.law(surface, reynolds, fluid.prandtl))
    film = given_film(surface, mass_flow, fluid, nusselt * fluid.thermal[1] / surface.diameter)
    return film._replace(notes=tuple(correlation.outside(surface, reynolds, fluid.prandtl)))


def given_film(surface: Surface, mass_flow: float, fluid: Properties, coefficient: float) -> Film:
    """The conductance h (A_root + η A_fin) in W/K, for a film coefficient h in W/(m² K)."""
    fins = surface.fins
    efficiency = fin_efficiency(surface.diameter, fins, coefficient) if fins else 1.0
    return Film(
        bank_reynolds(surface, mass_flow, fluid),
        coefficient * surface.diameter / fluid.thermal[1],
        coefficient,
        efficiency,
        coefficient * (surface.root_area + efficiency * surface.fin_area),
    )


def fin_efficiency(diameter: float, fins: Fins, coefficient: float) -> float:
    """The efficiency of an annular fin with an insulated tip (Gardner, Trans. ASME 67 (1945) 621).

        η = 2 r / (m (R² − r²)) × (I₁(mR) K₁(mr) − K₁(mR) I₁(mr)) / (I₀(mr) K₁(mR) + I₁(mR) K₀(mr))

    r and R are the radii of the root and the tip, and m = √(2 h / (k t)) in 1/m.
    """
    from ht import fin_efficiency_Kern_Kraus

    decay = math.sqrt(fins.conductivity * fins.thickness / (2 * coefficient))
    height = min(fins.height, _LONGEST_FIN * decay)
    working = height * (diameter + height) / (fins.height * (diameter + fins.height))
    tip = diameter + 2 * height
    efficiency = fin_efficiency_Kern_Kraus(
        diameter, tip, fins.thickness, fins.conductivity, coefficient
    )
    return working * float(efficiency)


def outside_drop(surface: Surface, mass_flow: float, fluid: Properties) -> Drop:
    """Δp = K G² / (2 ρ) in Pa, with K from the correlation and G = ṁ / A_min in kg/(m² s)."""
    correlation, reynolds = drop_correlation(surface), bank_reynolds(surface, mass_flow, fluid)
    head = (mass_flow / surface.free_area) ** 2 / (2 * fluid.density)
    notes = correlation.outside(surface, reynolds, math.nan)
    return Drop(
        float(correlation.law(surface, reynolds, math.nan)) * head,
        tuple(f"{note} for the pressure drop" for note in notes),
    )


def _pitches(surface: Surface) -> tuple[float, float]:
    """The transverse and the longitudinal pitch, a and b, in diameters."""
    size = surface.diameter
    return surface.transverse_pitch / size, surface.longitudinal_pitch / size


def _proportions(surface: Surface) -> dict[str, float]:
    a, b = _pitches(surface)
    values = {
        "rows": surface.rows,
        "diameter": 1e3 * surface.diameter,
        "transverse pitch": a,
        "longitudinal pitch": b,
        "tube spacing": 1e3 * surface.transverse_pitch,
        "row spacing": 1e3 * surface.longitudinal_pitch,
        "pitch ratio": a / b,
        "area ratio": surface.area_ratio,
    }
    if fins := surface.fins:
        values |= {
            "fin height": 1e3 * fins.height,
            "fin thickness": 1e3 * fins.thickness,
            "fin pitch": 1e3 * fins.pitch,
            "fin gap": fins.gap / surface.diameter,
            "fin gap over height": fins.gap / fins.height,
            "fin diameter": 1 + 2 * fins.height / surface.diameter,
        }
    return values


def _layout_pitches(surface: Surface) -> dict[str, float]:
    """Pitches for a function of `ht` that reads nothing from them but the layout."""
    return {"pitch_parallel": 1.0, "pitch_normal": 2.0 if surface.staggered else 1.0}


def _gnielinski(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Nu = (2/π) f_A (0.3 + √(Nu_lam² + Nu_turb²)), from Gnielinski's single row.

    Nu_lam = 0.664 Re_ψ^0.5 Pr^(1/3), and Nu_turb = 0.037 Re_ψ^0.8 Pr / (1 + 2.443 Re_ψ^−0.1
    (Pr^(2/3) − 1)). Re_ψ is on π D / 2 and the approach velocity over the void fraction ψ. The
    arrangement factor is f_A = 1 + 2 / (3 b) if staggered, and 1 + 0.7 (b/a − 0.3) / (ψ^1.5
    (b/a + 0.7)²) in line. Under 10 rows, f_A − 1 is multiplied by 1 − 1/n.
    """
    from ht import Nu_HEDH_tube_bank

    a, b = _pitches(surface)
    if surface.rows == 1:
        b = max(b, 1.0)
    # Gnielinski's Re is on half the circumference and the approach velocity.
    approach = reynolds * math.pi / 2 * surface.free_area / surface.face_area
    one_row = Nu_HEDH_tube_bank(approach, prandtl, 1.0, 1, pitch_parallel=b, pitch_normal=a)
    void = 1 - math.pi / (4 * a * min(b, 1.0))
    in_line = 0.7 * (b / a - 0.3) / (void**1.5 * (b / a + 0.7) ** 2)
    gain = 2 / (3 * b) if surface.staggered else in_line
    deep = 1.0 if surface.rows >= 10 else 1 - 1 / surface.rows
    return float(one_row * (1 + deep * gain) * 2 / math.pi)


def _zukauskas(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Nu = F_n C Re^m Pr^0.36, with Žukauskas's C and m for each range of Re, and his row factor.

    `ht.Nu_Zukauskas_Bejan` is not used: it has m = 0.05 for 0.5 in line, from Re 100 to 1000.
    """
    from ht import Zukauskas_tube_row_correction

    a, b = _pitches(surface)
    spacing = (a / b) ** 0.2
    pieces = (
        ((500, 1.04, 0.4), (1e3, 0.71, 0.5), (2e5, 0.35 * spacing, 0.6), (0, 0.031 * spacing, 0.8))
        if surface.staggered
        else ((100, 0.9, 0.4), (1e3, 0.52, 0.5), (2e5, 0.27, 0.63), (0, 0.033, 0.8))
    )
    _, factor, exponent = next((piece for piece in pieces if reynolds < piece[0]), pieces[-1])
    rows = Zukauskas_tube_row_correction(surface.rows, surface.staggered, reynolds)
    return float(rows * factor * reynolds**exponent * prandtl**0.36)


def _esdu(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Nu = F_n C Re^m Pr^0.34, with C, m and the row factor F_n of ESDU 73031."""
    from ht import Nu_ESDU_73031

    return float(Nu_ESDU_73031(reynolds, prandtl, surface.rows, **_layout_pitches(surface)))


def _finned(
    function: str, surface: Surface, reynolds: float, prandtl: float, **more: float
) -> float:
    """Nu from one of `ht`'s coefficients, for a tube of unit size whose fins are given no area."""
    import ht

    fins, size = surface.fins, surface.diameter
    assert fins is not None
    on_bare_tube = getattr(ht, function)(
        **{"m": reynolds, "Cp": prandtl, "A_increase": surface.area_ratio, "A_fin": 0.0},
        **dict.fromkeys(("A", "A_min", "A_tube_showing", "tube_diameter", "rho", "mu", "k"), 1.0),
        fin_diameter=1 + 2 * fins.height / size,
        fin_thickness=fins.thickness / size,
        bare_length=fins.gap / size,
        k_fin=1e9,
        **more,
    )
    return float(on_bare_tube / surface.area_ratio)


def _vdi(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Nu = C Re^0.6 Pr^(1/3) (A / A_bare)^−0.15. From 4 rows, C is 0.22 in line, or else 0.38."""
    layout = _layout_pitches(surface)
    return _finned("h_Ganguli_VDI", surface, reynolds, prandtl, tube_rows=surface.rows, **layout)


def _briggs_young(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Nu = 0.134 Re^0.681 Pr^(1/3) (s/l)^0.2 (s/t)^0.1134, for fin gap s, height l, thickness t."""
    return _finned("h_Briggs_Young", surface, reynolds, prandtl)


def _esdu_finned(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Nu = 0.242 F_n Re^0.658 Pr^(1/3) (s/l)^0.297 (a/b)^−0.091, for fin gap s and height l."""
    a, b = _pitches(surface)
    bank = {"pitch_normal": a, "pitch_parallel": b, "tube_rows": surface.rows}
    return _finned("h_ESDU_high_fin", surface, reynolds, prandtl, **bank)


def _gaddis_gnielinski(surface: Surface, reynolds: float, _: float) -> float:
    """The velocity heads lost, K = n_g (f_lam / Re + (f_turb / Re^m + f_ends) F).

    n_g counts the narrowest gaps that the stream passes. f_lam and f_turb are Gaddis and
    Gnielinski's functions of a and b, and m is 0.25 if staggered and 0.1 b/a in line. f_ends is
    the entry and exit loss of under 10 rows, and F rises with Re from near 0 to 1.
    """
    a, b = _pitches(surface)
    if surface.rows == 1:
        b = max(b, a)
    b = min(b, max(a, 3.0))  # rows further apart do not interact, and the fits diverge
    gaps, throat, ends = surface.rows, a, 1 / a**2
    if surface.staggered:
        diagonal = math.hypot(a / 2, b)
        if 2 * (diagonal - 1) < a - 1:
            gaps, throat, ends = gaps - 1, diagonal, (2 * (diagonal - 1) / (a * (a - 1))) ** 2
        form = 2.5 + 1.2 / (a - 0.85) ** 1.08 + 0.4 * (b / a - 1) ** 3 - 0.01 * (a / b - 1) ** 3
        turbulent = max(form, 0.0) / reynolds**0.25
        blend = -math.expm1(-(reynolds + 200) / 1000)
    else:
        form = 0.22 + 1.2 * (1 - 0.94 / b) ** 0.6 / (a - 0.85) ** 1.3
        form = form * 10 ** (0.47 * (b / a - 1.5)) + 0.03 * (a - 1) * (b - 1)
        turbulent = form / reynolds ** (0.1 * b / a)
        blend = -math.expm1(-(reynolds + 1000) / 2000)
    viscous = 280 * math.pi * ((b**0.5 - 0.6) ** 2 + 0.75) / ((4 * a * b - math.pi) * throat**1.6)
    ends *= max(1 / surface.rows - 0.1, 0.0)
    return float(gaps * (viscous / reynolds + (turbulent + ends) * blend))


def _esdu_drop(surface: Surface, reynolds: float, _: float) -> float:
    """The velocity heads lost, K = 1 + σ² + 4.567 n Re^−0.242 (A/A_bare)^0.504 a^−0.376 b^−0.546.

    σ is the narrowest section over the face area.
    """
    from ht import dP_ESDU_high_fin

    a, b = _pitches(surface)
    contraction, ratio = surface.free_area / surface.face_area, surface.area_ratio
    drop = dP_ESDU_high_fin(reynolds, 1.0, ratio, contraction, 1.0, b, a, surface.rows, 1.0, 1.0)
    return float(2 * drop / reynolds**2)


_D, _MM = " diameters", " mm"
_ESDU_FINNED = "ESDU 86022 (1986), as in Hewitt, Shires and Bott, Process Heat Transfer (1994)"

PLAIN_CORRELATIONS = Registry(
    "plain_tube_bank",
    Correlation,
    Correlation(
        Validity(
            "Gnielinski, in the Heat Exchanger Design Handbook (1987)",
            {"Re": Range(10, 1e5), "Pr": Range(0.6, 1000)},
        ),
        _gnielinski,
        name="gnielinski",
    ),
    Correlation(
        Validity(
            "Žukauskas, Adv. Heat Transfer 8 (1972) 93, as in Bejan, Convection Heat Transfer",
            {"Re": Range(1, 2e6), "Pr": Range(0.6, 500)},
        ),
        _zukauskas,
        name="zukauskas",
    ),
    Correlation(
        Validity(
            "ESDU 73031 (1973), as in Hewitt, Shires and Bott, Process Heat Transfer (1994)",
            {"Re": Range(10, 2e6), "transverse pitch": Range(1.2, 4, _D), "rows": Range(3)},
        ),
        _esdu,
        name="esdu",
    ),
)
FINNED_CORRELATIONS = Registry(
    "finned_tube_bank",
    Correlation,
    Correlation(
        Validity("VDI Heat Atlas (2010), M1", {"Re": Range(1e3, 1e5), "area ratio": Range(5, 30)}),
        _vdi,
        name="vdi",
    ),
    Correlation(
        Validity(
            "Briggs and Young, Chem. Eng. Prog. Symp. Ser. 59, no. 41 (1963) 1",
            {
                "Re": Range(1000, 8000),
                "diameter": Range(11.13, 40.89, _MM),
                "fin height": Range(1.42, 16.57, _MM),
                "fin thickness": Range(0.33, 2.02, _MM),
                "fin pitch": Range(1.3, 4.06, _MM),
                "tube spacing": Range(24.49, 111, _MM),
            },
        ),
        _briggs_young,
        staggered_only=True,
        name="briggs-young",
    ),
    Correlation(
        Validity(
            _ESDU_FINNED,
            {
                "Re": Range(2000, 40_000),
                "fin gap over height": Range(0.13, 0.57),
                "pitch ratio": Range(1.15, 1.72),
            },
        ),
        _esdu_finned,
        staggered_only=True,
        name="esdu",
    ),
)
# Without those that other packages add.
PLAIN = {correlation.name: correlation for correlation in PLAIN_CORRELATIONS.own}
FINNED = {correlation.name: correlation for correlation in FINNED_CORRELATIONS.own}

PLAIN_DROP = Correlation(
    Validity(
        "Gaddis and Gnielinski, Int. Chem. Eng. 25 (1985) 1",
        {
            "Re": Range(1, 3e5),
            "transverse pitch": Range(1.25, 3, _D),
            "longitudinal pitch": Range(0.6, 3, _D),
            "rows": Range(5),
        },
    ),
    _gaddis_gnielinski,
)
FINNED_DROP = Correlation(
    Validity(
        _ESDU_FINNED,
        {
            "Re": Range(5000, 50_000),
            "diameter": Range(9.5, 50.8, _MM),
            "fin diameter": Range(1.2, 2.4, _D),
            "fin height": Range(8.4, 15.9, _MM),
            "fin pitch": Range(2.3, 6.4, _MM),
        },
    ),
    _esdu_drop,
    staggered_only=True,
)

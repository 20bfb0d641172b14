"""Staggered tubes through flat plate fins, with the conventions of `tube_bank`.

P_t, P_l and F_p are the transverse, longitudinal and fin pitches, d is the tubes' diameter and N
the number of rows. The sources are in `_WANG` and `_GRAY`. Nu = j Re Pr^(1/3), and the pressure
drop is K velocity heads in the narrowest section.
"""

import math

from hxflow.geometry.tube_bank.bundle import Surface
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.tube_bank import Correlation
from hxflow.solvers.correlations.validity import Range, Validity

# Wang's exponents contain Re and the proportions, and diverge far from his data. The inputs are
# therefore clipped to these bounds, which lie well outside his ranges.
_REYNOLDS, _PITCH_RATIO, _SLENDEREST = (100.0, 40_000.0), (0.8, 2.0), 30.0


def _ratios(surface: Surface) -> tuple[float, float, float]:
    """The transverse, longitudinal and fin pitches, in diameters."""
    assert surface.fins
    size = surface.diameter
    across, along = surface.transverse_pitch / size, surface.longitudinal_pitch / size
    return across, along, surface.fins.pitch / size


def _clipped(value: float, bounds: tuple[float, float]) -> float:
    return min(max(value, bounds[0]), bounds[1])


def _wang_nusselt(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Return Nu by Wang, Chi and Chang, whose exponents P1 to P6 depend on Re and the geometry.

    One row: j = 0.108 Re^-0.29 (P_t/P_l)^P1 (F_p/d)^-1.084 (F_p/D_h)^-0.786 (F_p/P_t)^P2.

    More rows: j = 0.086 Re^P3 N^P4 (F_p/d)^P5 (F_p/D_h)^P6 (F_p/P_t)^-0.93.
    """
    across, along, pitch = _ratios(surface)
    rows, clipped = min(surface.rows, 6), _clipped(reynolds, _REYNOLDS)
    log, hydraulic = math.log(clipped), 4 * surface.free_area * surface.rows * along / surface.area
    hydraulic, ratio = max(hydraulic, along / _SLENDEREST), _clipped(across / along, _PITCH_RATIO)
    if rows == 1:
        colburn = (
            0.108
            * clipped**-0.29
            * ratio ** (1.9 - 0.23 * log)
            * pitch**-1.084
            * (pitch / hydraulic) ** -0.786
            * (pitch / across) ** (-0.236 + 0.126 * log)
        )
    else:
        colburn = (
            0.086
            * clipped ** (-0.361 - 0.042 * rows / log + 0.158 * math.log(rows * pitch**0.41))
            * rows ** (-1.224 - 0.076 * (along / hydraulic) ** 1.42 / log)
            * pitch ** (-0.083 + 0.058 * rows / log)
            * (pitch / hydraulic) ** (-5.735 + 1.21 * math.log(clipped / rows))
            * (pitch / across) ** -0.93
        )
    return float(colburn * reynolds * math.cbrt(prandtl))


def _wang_heads(surface: Surface, reynolds: float, _: float) -> float:
    """Return K = f A / A_min, with Fanning's f = 0.0267 Re^F1 (P_t/P_l)^F2 (F_p/d)^F3."""
    across, along, pitch = _ratios(surface)
    clipped, ratio = _clipped(reynolds, _REYNOLDS), _clipped(across / along, _PITCH_RATIO)
    fanning = (
        0.0267
        * clipped ** (-0.764 + 0.739 * ratio + 0.177 * pitch - 0.00758 / surface.rows)
        * ratio ** (-15.689 + 64.021 / math.log(clipped))
        * pitch ** (1.696 - 15.695 / math.log(clipped))
    )
    return float(fanning * surface.area / surface.free_area)


def _gray_nusselt(surface: Surface, reynolds: float, prandtl: float) -> float:
    """Return Nu by Gray and Webb: j = 0.14 Re^-0.328 (P_t/P_l)^-0.502 (s/d)^0.0312.

    s is the gap between the fins. Below four rows, j is multiplied by 0.991 (2.24 Re^-0.092
    (N/4)^-0.031)^(0.607 (4 - N)).
    """
    assert surface.fins
    across, along, _ = _ratios(surface)
    gap, rows = surface.fins.gap / surface.diameter, surface.rows
    colburn = 0.14 * reynolds**-0.328 * (across / along) ** -0.502 * gap**0.0312
    if rows < 4:
        colburn *= 0.991 * (2.24 * reynolds**-0.092 * (rows / 4) ** -0.031) ** (0.607 * (4 - rows))
    return float(colburn * reynolds * math.cbrt(prandtl))


def _gray_heads(surface: Surface, reynolds: float, _: float) -> float:
    """Return K = 0.508 Re^-0.521 (P_t/d)^1.318 A_fin / A_min, plus the drag of the bare tubes.

    That is Jakob's 4 N (0.25 + 0.118 / (P_t/d - 1)^1.08) Re^-0.16, on the length between the fins.
    """
    across, bare = _ratios(surface)[0], surface.root_area / surface.bare_area
    fins = 0.508 * reynolds**-0.521 * across**1.318 * surface.fin_area / surface.free_area
    tubes = 4 * surface.rows * (0.25 + 0.118 / (across - 1) ** 1.08) * reynolds**-0.16
    return float(fins + bare * tubes)


_WANG = Validity(
    "Wang, Chi and Chang, Int. J. Heat Mass Transfer 43 (2000) 2693; Shah and Sekulić's ranges",
    {
        "Re": Range(300, 20_000),
        "diameter": Range(6.9, 13.6, " mm"),
        "tube spacing": Range(20.4, 31.8, " mm"),
        "row spacing": Range(12.7, 32, " mm"),
        "fin pitch": Range(1, 8.7, " mm"),
        "rows": Range(1, 6),
    },
)
_GRAY = Validity(
    "Gray and Webb, Proc. 8th Int. Heat Transfer Conf. (1986) 2745",
    {
        "Re": Range(500, 24_700),
        "transverse pitch": Range(1.97, 2.55, " diameters"),
        "longitudinal pitch": Range(1.7, 2.58, " diameters"),
        "fin gap": Range(0.08, 0.64, " diameters"),
    },
)
PLATE_FINNED = Registry(
    "plate_fin",
    Correlation,
    Correlation(_WANG, _wang_nusselt, staggered_only=True, name="wang-chi"),
    Correlation(_GRAY, _gray_nusselt, staggered_only=True, name="gray-webb"),
)
# Each is used with the heat transfer correlation of the same name.
PLATE_FINNED_DROPS = Registry(
    "plate_fin_drop",
    Correlation,
    Correlation(_WANG, _wang_heads, staggered_only=True, name="wang-chi"),
    Correlation(_GRAY, _gray_heads, staggered_only=True, name="gray-webb"),
)

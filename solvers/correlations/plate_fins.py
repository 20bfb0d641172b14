"""Staggered tubes through flat plate fins, on the conventions of `bank_outside`."""

import math

from hxflow.geometry.tube_bank.bundle import Surface
from hxflow.solvers.correlations.tube_bank import Correlation
from hxflow.solvers.correlations.validity import Range, Validity

# Wang's exponents hold Re and the proportions, and run wild far from his data. Beyond these
# bounds, which lie well outside his ranges, they are held.
_REYNOLDS, _PITCH_RATIO, _SLENDEREST = (100.0, 40_000.0), (0.8, 2.0), 30.0


def _ratios(surface: Surface) -> tuple[float, float, float]:
    """The transverse, longitudinal and fin pitches, in diameters."""
    assert surface.fins
    size = surface.diameter
    across, along = surface.transverse_pitch / size, surface.longitudinal_pitch / size
    return across, along, surface.fins.pitch / size


def _held(value: float, bounds: tuple[float, float]) -> float:
    return min(max(value, bounds[0]), bounds[1])


def _wang_nusselt(surface: Surface, reynolds: float, prandtl: float) -> float:
    across, along, pitch = _ratios(surface)
    rows, held = min(surface.rows, 6), _held(reynolds, _REYNOLDS)
    log, hydraulic = math.log(held), 4 * surface.free_area * surface.rows * along / surface.area
    hydraulic, ratio = max(hydraulic, along / _SLENDEREST), _held(across / along, _PITCH_RATIO)
    if rows == 1:
        colburn = (
            0.108
            * held**-0.29
            * ratio ** (1.9 - 0.23 * log)
            * pitch**-1.084
            * (pitch / hydraulic) ** -0.786
            * (pitch / across) ** (-0.236 + 0.126 * log)
        )
    else:
        colburn = (
            0.086
            * held ** (-0.361 - 0.042 * rows / log + 0.158 * math.log(rows * pitch**0.41))
            * rows ** (-1.224 - 0.076 * (along / hydraulic) ** 1.42 / log)
            * pitch ** (-0.083 + 0.058 * rows / log)
            * (pitch / hydraulic) ** (-5.735 + 1.21 * math.log(held / rows))
            * (pitch / across) ** -0.93
        )
    return float(colburn * reynolds * math.cbrt(prandtl))


def _wang_heads(surface: Surface, reynolds: float, _: float) -> float:
    across, along, pitch = _ratios(surface)
    held, ratio = _held(reynolds, _REYNOLDS), _held(across / along, _PITCH_RATIO)
    fanning = (
        0.0267
        * held ** (-0.764 + 0.739 * ratio + 0.177 * pitch - 0.00758 / surface.rows)
        * ratio ** (-15.689 + 64.021 / math.log(held))
        * pitch ** (1.696 - 15.695 / math.log(held))
    )
    return float(fanning * surface.area / surface.free_area)


def _gray_nusselt(surface: Surface, reynolds: float, prandtl: float) -> float:
    assert surface.fins
    across, along, _ = _ratios(surface)
    gap, rows = surface.fins.gap / surface.diameter, surface.rows
    colburn = 0.14 * reynolds**-0.328 * (across / along) ** -0.502 * gap**0.0312
    if rows < 4:
        colburn *= 0.991 * (2.24 * reynolds**-0.092 * (rows / 4) ** -0.031) ** (0.607 * (4 - rows))
    return float(colburn * reynolds * math.cbrt(prandtl))


def _gray_heads(surface: Surface, reynolds: float, _: float) -> float:
    """The fins' friction, and the bare tubes' drag, for which Jakob's formula serves."""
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
PLATE_FINNED = {
    "wang-chi": Correlation(_WANG, _wang_nusselt, staggered_only=True),
    "gray-webb": Correlation(_GRAY, _gray_nusselt, staggered_only=True),
}
PLATE_FINNED_DROPS = {
    "wang-chi": Correlation(_WANG, _wang_heads, staggered_only=True),
    "gray-webb": Correlation(_GRAY, _gray_heads, staggered_only=True),
}

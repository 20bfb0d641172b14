"""Published manifolds, their measured flows, and closed forms.

The rig and its figures are those of D. Babička Fialová's doctoral dissertation (Brno University
of Technology, 2022); see also Babička Fialová and Jegla, Energies 14 (2021) 1778.
"""

import numpy as np

from hxflow.geometry.manifold.dimensions import Branches, Header, Manifold, Taper
from hxflow.geometry.sections import Rectangle, Round
from hxflow.solvers.analytical.manifold.continuum import Groups
from hxflow.solvers.analytical.manifold.flow import ManifoldFlow
from hxflow.solvers.problem import Properties

SOURCE = "Babička Fialová (2022)"
WATER = Properties(998.2, 1.003e-3)
FITTED_TAPER_LENGTH = 0.29  # not published: fitted to the measured RSD of the full taper

# Flow over the mean in %, by the taper's end height in mm, with a rotameter on every branch
# (Tables 3.9, 4.3 and 4.4). Each is followed by its RSD and non-uniformity in %.
ROTAMETER_PROFILES = {
    30: ([98.28, 102.12, 99.51, 98.44, 98.69, 99.93, 98.76, 100.51, 99.08, 100.29, 101.23,
          101.96, 99.94, 101.26], 1.24, 3.76),
    0: ([101.46, 103.51, 100.68, 98.40, 99.28, 99.09, 99.47, 101.38, 101.68, 100.76, 101.48,
         102.20, 98.19, 92.40], 2.57, 10.733),
    5: ([99.64, 101.78, 98.45, 98.64, 99.52, 99.08, 99.85, 101.35, 100.68, 99.76, 101.23,
         101.99, 98.88, 99.14], 1.15, 3.471),
}  # fmt: skip


def rig(
    count: int = 14, end_height: float = 30, losses: float = 0.0, litres_a_minute: float = 42.41
) -> ManifoldFlow:
    """The laboratory distributor with 1.85 m branches, and a flat insert down to so many mm."""
    taper = Taper(end_height / 1e3, FITTED_TAPER_LENGTH, insert=True) if end_height < 30 else None
    branches = Branches(count, Round(0.008), 1.85, pitch=0.26 / (count - 1), first_at=0.02)
    manifold = Manifold("dividing", Header(Round(0.03), 0.3, taper), branches)
    return ManifoldFlow(manifold, WATER, litres_a_minute / 6e4, (53.83e-6, 0.0), losses=losses)


def two_headers(
    layout: str,
    k: float,
    frictions: tuple[float, float],
    area_ratio: float = 1.0,
    thetas: tuple[float, float] = (1.0, 2.65),
) -> Groups:
    """From the dividing header's k, both headers' f L / (2 D), and A_dividing / A_combining."""
    collector = 0.0 if layout == "dividing" else k * area_ratio**2
    dividing = k * frictions[0], k * thetas[0]
    return Groups(*dividing, collector * frictions[1], collector * thetas[1], layout == "Z")


def waste_heat(layout: str, header: float, collector: float) -> Groups:
    """Six coils between headers of these bores in mm. Both constants are fitted."""
    frictions = 6.1 / (2 * header), 6.1 / (2 * collector)
    return two_headers(layout, 0.1105 * (53.9 / header) ** 4, frictions, (header / collector) ** 2)


def minichannels(layout: str, *thetas: float) -> Groups:
    """Kumar and Singh's heat sink of 28 channels. Both constants are fitted."""
    return two_headers(layout, 0.839, (0.38, 0.38), thetas=(thetas[0], thetas[1]))


# Name, groups, branches, published RSD and non-uniformity in %, and the tolerance of each.
BAJURA_JONES_CASES = [
    ("waste heat, dividing", waste_heat("dividing", 53.9, 53.9), 6, 1.5792, 4.4141, .03, .06),
    ("waste heat, U 53.9/68.9", waste_heat("U", 53.9, 68.9), 6, 0.0622, 0.1688, .03, .06),
    ("waste heat, Z 53.9/68.9", waste_heat("Z", 53.9, 68.9), 6, 3.0891, 8.6410, .03, .06),
    ("waste heat, U 53.9/53.9", waste_heat("U", 53.9, 53.9), 6, 2.7214, 7.4210, .03, .06),
    ("waste heat, U 68.9/68.9", waste_heat("U", 68.9, 68.9), 6, 1.0147, 2.8424, .03, .06),
    ("minichannels, U", minichannels("U", 1.0, 2.65), 28, 21.92, 48.36, .15, .15),
    ("minichannels, Z", minichannels("Z", 1.0, 2.65), 28, 36.31, 68.28, .15, .15),
    ("minichannels, U, retuned θ", minichannels("U", 0.85, 3.1), 28, 27.19, 55.62, .15, .15),
    ("minichannels, Z, retuned θ", minichannels("Z", 0.65, 3.1), 28, 36.08, 65.99, .15, .15),
]  # fmt: skip

# Branches, area ratio, f, H, γ, θ and the header's length in mm, as the dissertation takes them.
N14 = (14, 0.9956, 0.028, 8.12, 0.99, 1.0, 280)
N27 = (27, 1.92, 0.026, 9.53, 0.9, 1.1, 300)


def slots(layout: str, count: int, viscosity: float, length: float, **options) -> ManifoldFlow:
    """Slots 1 mm by 1 m at a pitch of 1.25 mm, whose total area is twice the headers'."""
    header = Header(Rectangle(1.0, count * 0.5e-3), count * 1.25e-3)
    manifold = Manifold(layout, header, Branches(count, Rectangle(1.0, 1e-3), length, 1.25e-3))
    return ManifoldFlow(manifold, Properties(1000.0, viscosity), 0.1, **options)


def inertial_manifold(layout: str, g: float, count: int = 100) -> ManifoldFlow:
    """Almost frictionless, with G = (branch area / header area)² / heads if none is added."""
    thetas = {"dividing_momentum": 1.05, "combining_momentum": 2.6}
    return slots(layout, count, 1e-22, 1e-6, losses=4 / g, **thetas)


def inertial_profile(layout: str, g: float, z: np.ndarray) -> np.ndarray:
    """Bassiouny and Martin's u / ū between equal headers, with θ of 1.05 and 2.6."""
    m, share = np.sqrt((2.6 - 1.05) * g), 2.6 / (2.6 - 1.05) if layout == "Z" else 0.0
    return m * ((1 - share) * np.cosh(m * (1 - z)) + share * np.cosh(m * z)) / np.sinh(m)


def creeping_manifold(layout: str, count: int = 100) -> ManifoldFlow:
    return slots(layout, count, 1e6, 1e-4)


def creeping_profile(layout: str, z: np.ndarray, count: int = 100) -> np.ndarray:
    """u / ū with linear resistances, each from the series solution for a rectangle."""

    def resistance(height: float, length: float) -> float:
        return length / (height**3 * (1 - 0.63025 * height))

    s = np.sqrt(2 * count * resistance(count * 0.5e-3, count * 1.25e-3) / resistance(1e-3, 1e-4))
    return ladder_profile(layout, s, z)


def ladder_profile(layout: str, s: float, z: np.ndarray) -> np.ndarray:
    """u / ū without inertia, where s² is twice a header's resistance over that of all branches."""
    if layout == "U":
        return s * np.cosh(s * (1 - z)) / np.sinh(s)
    return s / 2 * np.cosh(s * (z - 0.5)) / np.sinh(s / 2)

"""A single phase in a shell with segmental baffles, by the Bell-Delaware method.

The form and the clearances are Taborek's, in the Heat Exchanger Design Handbook (1983), 3.3. The
baffles are evenly spaced, and the nozzles are left out.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import ht

from hxflow.geometry.tube_bank.tube_sheet import TubeSheet
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.solvers.problem import Properties

BELL_DELAWARE = Validity(
    "Taborek, Heat Exchanger Design Handbook (1983), 3.3",
    {"shell Re": Range(high=1e5), "pitch": Range(1.25, 1.5, " diameters")},
)

_HOLE_CLEARANCE = 0.4e-3  # m, on the diameter
_LAMINAR_BELOW = 100.0

# For each layout: the two constants of the pitch's exponent, then a factor and an exponent of Re
# for each decade, from below 10 to above 10⁴. Some books misprint 1.498 as 0.498.
_Fit = tuple[tuple[float, float], ...]
_COLBURN: dict[int, _Fit] = {
    30: ((1.450, 0.519), (1.400, -0.667), (1.360, -0.657), (0.593, -0.477), (0.321, -0.388)),
    45: ((1.930, 0.500), (1.550, -0.667), (1.498, -0.656), (0.730, -0.500), (0.370, -0.396)),
    90: (
        *((1.187, 0.370), (0.970, -0.667), (0.900, -0.631)),
        *((0.408, -0.460), (0.107, -0.266), (0.370, -0.395)),
    ),
}
_FRICTION: dict[int, _Fit] = {
    30: ((7.0, 0.5), (48, -1), (45.1, -0.973), (4.57, -0.476), (0.486, -0.152), (0.372, -0.123)),
    45: ((6.59, 0.52), (32, -1), (26.2, -0.913), (3.5, -0.476), (0.333, -0.136), (0.303, -0.126)),
    90: ((6.3, 0.378), (35, -1), (32.1, -0.963), (6.09, -0.602), (0.0815, 0.022), (0.391, -0.148)),
}


def ideal_bank(sheet: TubeSheet, reynolds: float) -> tuple[float, float]:
    """Return Colburn's j and the friction factor of a bank without leakage or bypass.

    Each is a1 (1.33 d / p)^a Re^a2, with a = a3 / (1 + 0.14 Re^a4) and p the pitch.
    """
    decade, factors = max(math.floor(math.log10(reynolds)), 0), []
    for (top, power), *decades in (_COLBURN[sheet.layout], _FRICTION[sheet.layout]):
        factor, exponent = decades[min(decade, len(decades) - 1)]
        spacing = (1.33 * sheet.tube_diameter / sheet.pitch) ** (top / (1 + 0.14 * reynolds**power))
        factors.append(factor * spacing * reynolds**exponent)
    return factors[0], factors[1]


@dataclass(frozen=True)
class BaffledShell:
    """`cut` is a share of the bore. `sealing_strips` counts pairs."""

    sheet: TubeSheet
    length: float
    baffles: int
    cut: float = 0.25
    sealing_strips: int = 0

    @property
    def spacing(self) -> float:
        return self.length / (self.baffles + 1)

    @cached_property
    def crossflow_area(self) -> float:
        """S_m = L_b (D_s - D_otl + (D_ctl / p_eff) (p - d)) in m², at the shell's centre line."""
        sheet = self.sheet
        between = sheet.row_pitch if sheet.layout == 45 else sheet.pitch
        gaps = self._centre_circle / between * (sheet.pitch - sheet.tube_diameter)
        return self.spacing * (sheet.shell_diameter - sheet.bundle_diameter + gaps)

    @cached_property
    def window_share(self) -> float:
        """The fraction of the tubes in one window, F_w = (θ - sin θ) / 2π."""
        reach = self.sheet.shell_diameter * (1 - 2 * self.cut)
        angle = 2 * math.acos(reach / max(self._centre_circle, reach))
        return (angle - math.sin(angle)) / (2 * math.pi)

    @cached_property
    def window_area(self) -> float:
        """S_w = D_s² (θ_s - sin θ_s) / 8 - N F_w π d² / 4, in m²."""
        sheet, angle = self.sheet, self._cut_angle
        tubes = sheet.count * self.window_share * math.pi * sheet.tube_diameter**2 / 4
        return sheet.shell_diameter**2 * (angle - math.sin(angle)) / 8 - tubes

    @cached_property
    def rows(self) -> tuple[int, int]:
        """The tube rows crossed between the baffle tips, and the effective rows in one window."""
        bore, pitch = self.sheet.shell_diameter, self.sheet.row_pitch
        in_window = bore * self.cut - (bore - self._centre_circle) / 2
        crossed = round(bore * (1 - 2 * self.cut) / pitch)
        return max(crossed, 1), max(round(0.8 * in_window / pitch), 0)

    @cached_property
    def leak_areas(self) -> tuple[float, float]:
        """The shell-to-baffle and tube-to-baffle leakage areas of one baffle, in m²."""
        bore, tube = self.sheet.shell_diameter, self.sheet.tube_diameter
        rim = bore * (0.0031 + 0.004 * bore) * (2 * math.pi - self._cut_angle) / 4
        hole = math.pi / 4 * ((tube + _HOLE_CLEARANCE) ** 2 - tube**2)
        return rim, hole * self.sheet.count * (1 - self.window_share)

    @cached_property
    def bypass_share(self) -> float:
        """The bypass area over S_m: round the bundle, and part of a horizontal pass lane."""
        sheet = self.sheet
        lane = sheet.tube_diameter / 2 if sheet.passes > 2 else 0.0
        width = sheet.shell_diameter - sheet.bundle_diameter + lane
        return self.spacing * width / self.crossflow_area

    def reynolds(self, mass_flow: float, fluid: Properties) -> float:
        """Re = d m / (S_m μ), with the mass flow m in kg/s."""
        return self.sheet.tube_diameter * mass_flow / (self.crossflow_area * fluid.viscosity)

    def coefficient(self, mass_flow: float, fluid: Properties) -> float:
        """h = j c_p (m / S_m) Pr^(-2/3) J_c J_l J_b J_r, in W/(m² K).

        The factors J correct for the baffle cut, leakage, bypass and laminar flow.
        """
        reynolds, (crossed, window) = self.reynolds(mass_flow, fluid), self.rows
        flux = mass_flow / self.crossflow_area
        ideal = ideal_bank(self.sheet, reynolds)[0] * fluid.thermal[0] * flux
        return float(
            ideal
            / fluid.prandtl ** (2 / 3)
            * ht.baffle_correction_Bell(1 - 2 * self.window_share, "HEDH")
            * ht.baffle_leakage_Bell(*self.leak_areas, self.crossflow_area, "HEDH")
            * self._bypass_factor(1.35 if reynolds < _LAMINAR_BELOW else 1.25)
            * ht.laminar_correction_Bell(reynolds, (crossed + window) * (self.baffles + 1))
        )

    def pressure_drop(self, mass_flow: float, fluid: Properties) -> float:
        """Δp = Δp_i R_b ((N_b - 1) R_l + 2 (1 + N_w / N_c)) + N_b R_l Δp_w, in Pa.

        Δp_i = 2 f N_c G² / ρ is the ideal loss across N_c rows, and Δp_w that of one window of N_w
        rows. R_l and R_b correct for leakage and bypass. There are N_b baffles.
        """
        sheet, (crossed, window) = self.sheet, self.rows
        reynolds = self.reynolds(mass_flow, fluid)
        flux = mass_flow / self.crossflow_area
        ideal = 2 * ideal_bank(sheet, reynolds)[1] * crossed * flux**2 / fluid.density
        at_rim = self.leak_areas[0] / sum(self.leak_areas)
        leaking = (sum(self.leak_areas) / self.crossflow_area) ** (0.8 - 0.15 * (1 + at_rim))
        leaks = math.exp(-1.33 * (1 + at_rim) * leaking)
        bypass = self._bypass_factor(4.5 if reynolds < _LAMINAR_BELOW else 3.7)

        flux = mass_flow / math.sqrt(self.crossflow_area * self.window_area)
        turn = (2 + 0.6 * window) * flux**2 / 2
        if reynolds < _LAMINAR_BELOW:
            wetted = math.pi * sheet.tube_diameter * sheet.count * self.window_share
            diameter = 4 * self.window_area / (wetted + sheet.shell_diameter * self._cut_angle / 2)
            path = window / (sheet.pitch - sheet.tube_diameter) + self.spacing / diameter**2
            turn = 26 * flux * fluid.viscosity * path + flux**2
        crossings = (self.baffles - 1) * leaks + 2 * (1 + window / crossed)
        return ideal * bypass * crossings + self.baffles * leaks * turn / fluid.density

    @property
    def _centre_circle(self) -> float:
        return self.sheet.bundle_diameter - self.sheet.tube_diameter

    @property
    def _cut_angle(self) -> float:
        return 2 * math.acos(1 - 2 * self.cut)

    def _bypass_factor(self, constant: float) -> float:
        """exp(-C F_bp (1 - (2 N_ss / N_c)^(1/3))), for N_ss pairs of sealing strips."""
        sealed = math.cbrt(min(2 * self.sealing_strips / self.rows[0], 1.0))
        return math.exp(-constant * self.bypass_share * (1 - sealed))

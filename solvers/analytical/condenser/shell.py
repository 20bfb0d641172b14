"""A horizontal one-pass shell (TEMA E), with the refrigerant outside plain tubes."""

import math
from dataclasses import dataclass

from hxflow.arrays import Floats
from hxflow.solvers.analytical.condenser.rating import CoolantFilm
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.correlations.bell_delaware import BELL_DELAWARE, BaffledShell
from hxflow.solvers.correlations.condensation import film_reynolds
from hxflow.solvers.correlations.condensation_shell import IN_SHELLS, BundleFlow
from hxflow.solvers.correlations.tube_inside import TUBE_VALIDITY, tube_friction, tube_nusselt
from hxflow.solvers.problem import Properties

_NOZZLE_HEADS, _TURN_HEADS = 1.5, 4.0  # velocity heads in the tubes: in total, and per pass
_CONDENSING_DROP = 0.5  # times the pressure drop of all the flow as vapour (Kern)


@dataclass(frozen=True)
class ShellCondenser:
    shell: BaffledShell
    tube_thickness: float
    conductivity: float
    sheet_thickness: float

    @property
    def bore(self) -> float:
        return self.shell.sheet.tube_diameter - 2 * self.tube_thickness

    @property
    def area(self) -> float:
        sheet = self.shell.sheet
        return math.pi * sheet.tube_diameter * self.shell.length * sheet.count

    @property
    def overall_length(self) -> float:
        return self.shell.length + 2 * self.sheet_thickness

    @property
    def volume(self) -> float:
        """Within the bore and over the tube sheets, without the heads."""
        return math.pi / 4 * self.shell.sheet.shell_diameter**2 * self.overall_length

    @property
    def passes(self) -> int:
        return self.shell.sheet.passes

    @property
    def area_ratio(self) -> float:
        return self.shell.sheet.tube_diameter / self.bore

    @property
    def wall_resistance(self) -> float:
        """R = d_o ln(d_o / d_i) / 2k, in m² K/W on the outer area."""
        return self.shell.sheet.tube_diameter * math.log(self.area_ratio) / (2 * self.conductivity)

    def coolant_film(self, service: Service, tubes: float | None = None) -> CoolantFilm:
        """The film in a pass with this number of tubes, by default in an average pass."""
        fluid, tubes = service.coolant_fluid, tubes or self.shell.sheet.count / self.passes
        flux = service.coolant.mass_flow / (tubes * math.pi * self.bore**2 / 4)
        reynolds = flux * self.bore / fluid.viscosity
        nusselt = tube_nusselt(reynolds, fluid.prandtl, self.shell.length / self.bore)
        coefficient = nusselt * fluid.thermal[1] / self.bore
        friction = tube_friction(reynolds)
        return CoolantFilm(flux / fluid.density, reynolds, friction, nusselt, coefficient)

    def single_phase(self, mass_flow: float, fluid: Properties) -> float:
        return self.shell.coefficient(mass_flow, fluid)

    def single_phase_outside(self, mass_flow: float, fluid: Properties) -> list[str]:
        return BELL_DELAWARE.outside({"shell Re": self.shell.reynolds(mass_flow, fluid)})

    def condensing(self, service: Service, law: str, wetted: float) -> Floats | float:
        sheet, loading = self.shell.sheet, self._loading(service, wetted)
        flux = service.mass_flow / self.shell.crossflow_area
        bundle = sheet.tube_diameter, sheet.count, sheet.tubes_per_column
        return IN_SHELLS[law].coefficient(BundleFlow(service.saturation, loading, flux, *bundle))

    def outside(self, service: Service, law: str, wetted: float) -> list[str]:
        state, sheet = service.saturation, self.shell.sheet
        lowest = self._loading(service, wetted) * sheet.tubes_per_column
        values = {
            "film Re": film_reynolds(state, lowest),
            "shell Re": self.shell.reynolds(service.mass_flow, state.vapour.saturated),
            "pitch": sheet.pitch / sheet.tube_diameter,
        }
        return IN_SHELLS[law].validity.outside(values) + BELL_DELAWARE.outside(values)

    def coolant_outside(self, service: Service) -> list[str]:
        reynolds, prandtl = self.coolant_film(service).reynolds, service.coolant_fluid.prandtl
        return TUBE_VALIDITY.outside({"tube Re": reynolds, "tube Pr": prandtl})

    def coolant_drops(self, service: Service) -> dict[str, float]:
        """Δp = Σ (f L / d_i + 4 + 1.5 / passes) ρ u² / 2 over the passes, in Pa."""
        heads = 0.0
        for tubes in self.shell.sheet.pass_counts:
            film = self.coolant_film(service, tubes)
            losses = film.friction * self.overall_length / self.bore + _TURN_HEADS
            heads += (losses + _NOZZLE_HEADS / self.passes) * film.velocity**2 / 2
        return {"pressure_drop": heads * service.coolant_fluid.density}

    def refrigerant_drops(self, service: Service, shares: dict[str, float]) -> dict[str, float]:
        """Bell-Delaware's pressure drop of each zone, weighted by its area, in Pa."""
        flow, drop = service.mass_flow, self.shell.pressure_drop
        whole = {
            "desuperheating": drop(flow, service.vapour),
            "condensing": _CONDENSING_DROP * drop(flow, service.saturation.vapour.saturated),
            "subcooling": drop(flow, service.liquid),
        }
        return {
            "pressure_drop": sum(share * whole[zone] for zone, share in shares.items()),
            "vapour_pressure_drop": whole["desuperheating"],
        }

    def _loading(self, service: Service, wetted: float) -> float:
        """Γ = m π d_o / A_wetted: the condensate per length of one tube, in kg/(m s)."""
        return service.mass_flow * math.pi * self.shell.sheet.tube_diameter / wetted

"""`kind: steam-heater`."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from hxflow.postproc.checks.bounds import Bounds
from hxflow.postproc.report.content import Check, Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.base import Kind, Result, Simulation
from hxflow.workflow.kinds.steam_heater import cfd as fin_cfd
from hxflow.workflow.kinds.steam_heater.rating import Design, model_rows, plant_rows
from hxflow.workflow.kinds.steam_heater.schema import SteamHeaterCase
from hxflow.workflow.kinds.steam_heater.validate import check_prices, heating_of

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run


class SteamHeaterKind(Kind[SteamHeaterCase]):
    schema = SteamHeaterCase

    def aim(self, case: SteamHeaterCase) -> Literal["minimise", "maximise"]:
        return "minimise" if case.is_sized else "maximise"

    def check(self, case: SteamHeaterCase) -> None:
        check_prices(case)
        list(plant_rows(Design.of(case).plant))

    def key_results(self, case: SteamHeaterCase) -> Sequence[Result]:
        cost, drop = Result("all", "annual_cost"), Result("air", "pressure_drop")
        duty, efficiency = Result("all", "duty"), Result("all", "fin_efficiency")
        if case.is_sized:
            sizes = [Result("all", "tubes"), Result("all", "rows")]
            return [*[cost] * bool(case.cost), *sizes, drop, duty, efficiency]
        outlet = Result("air", "outlet_temperature")
        return [duty, Result("all", "duty_margin"), outlet, drop, efficiency, cost]

    def checks(self, case: SteamHeaterCase, rows: Sequence[Row]) -> list[Check]:
        from hxflow.workflow.kinds.steam_heater.checks import heater_checks

        design = Design.of(case)
        return heater_checks(design, design.methods[0], rows)

    def bounds(self, case: SteamHeaterCase, rows: Sequence[Row]) -> Bounds:
        """A trap's difference is negative where the return is at the higher pressure."""
        heating = heating_of(case)
        return Bounds((heating.temperature, heating.steam.temperature), {"trap": math.inf})

    def parts(self, case: SteamHeaterCase) -> Sequence[str]:
        return ["all", "air", "steam"]

    def rate(self, case: SteamHeaterCase) -> list[Row]:
        design = Design.of(case)
        return [*model_rows(design), *plant_rows(design.plant)]

    def simulations(self, case: SteamHeaterCase) -> Mapping[str, Simulation]:
        return {"all": fin_cfd.simulation(Design.of(case))}

    def reduce(self, case: SteamHeaterCase, runs: Mapping[str, "Run"]) -> list[Row]:
        return fin_cfd.cfd_rows(Design.of(case), runs[fin_cfd.PART])

    def cuts(self, case: SteamHeaterCase, run: "Run") -> Mapping[str, "Plane"]:
        from hxflow.postproc.fields.flows import Plane

        middle = (0.0, 0.0, 0.495 * case.geometry.fins.pitch)
        return {"Midway between the fins": Plane(middle, (0.0, 0.0, 1.0))}

    def report(
        self, case: SteamHeaterCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.steam_heater.report import heater_report

        return heater_report(Design.of(case), rows, runs, folder)


KIND = SteamHeaterKind()

"""`kind: plate`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from hxflow.postproc.report.content import Check, Report
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.workflow.kinds.base import Kind, Result, Simulation
from hxflow.workflow.kinds.plate.cfd import simulations, solved_design
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.fit_table import samples_in, write_fit
from hxflow.workflow.kinds.plate.rating import model_rows
from hxflow.workflow.kinds.plate.schema import PlateCase
from hxflow.workflow.kinds.plate.validate import check_case

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run


class PlateKind(Kind[PlateCase]):
    schema = PlateCase

    def aim(self, case: PlateCase) -> Literal["minimise", "maximise"]:
        return "maximise" if case.has_heat and case.geometry.plates else "minimise"

    def check(self, case: PlateCase) -> None:
        check_case(case)

    def key_results(self, case: PlateCase) -> Sequence[Result]:
        drops = [Result(side, "pressure_drop") for side in SIDES]
        if case.geometry.plates is None:
            return [Result("all", "plates"), *drops, *[Result("all", "duty")] * case.has_heat]
        if not case.has_heat:
            return drops
        return [Result("all", "duty"), *(Result(s, "outlet_temperature") for s in SIDES), *drops]

    def checks(self, case: PlateCase, rows: Sequence[Row]) -> list[Check]:
        from hxflow.workflow.kinds.plate.checks import plate_checks

        return plate_checks(Design.of(case), rows)

    def parts(self, case: PlateCase) -> Sequence[str]:
        return ["all", *SIDES]

    def rate(self, case: PlateCase) -> list[Row]:
        return model_rows(Design.of(case))

    def simulations(self, case: PlateCase) -> Mapping[str, Simulation]:
        return simulations(solved_design(case))

    def reduce(self, case: PlateCase, runs: Mapping[str, "Run"]) -> list[Row]:
        from hxflow.workflow.kinds.plate.reduction import cfd_rows

        return cfd_rows(solved_design(case), runs)

    def cuts(self, case: PlateCase, run: "Run") -> Mapping[str, "Plane"]:
        from hxflow.workflow.kinds.plate_channel.cuts import cuts

        return cuts(case.geometry.plate, case.settings, run)

    def report(
        self, case: PlateCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.plate.report import plate_report

        return plate_report(solved_design(case), rows, runs, folder)

    def study_report(
        self, case: PlateCase, points: Mapping[str, tuple[PlateCase, Sequence[Row]]], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.plate.choice import choice_report

        return choice_report(case, points)

    def export(self, case: PlateCase, rows: Sequence[Row], folder: Path) -> None:
        plate = case.geometry.plate
        if case.cfd and (samples := samples_in(rows, case.cfd.solver[0])):
            write_fit(folder / "cell-fit.csv", samples, plate)
        if case.geometry.stl:
            from hxflow.geometry.plate.stl import export_plate

            export_plate(plate, folder / "plate.stl")
            export_plate(plate, folder / "plate-turned.stl", turned=True)


KIND = PlateKind()

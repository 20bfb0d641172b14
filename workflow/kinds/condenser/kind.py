"""`kind: condenser`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from hxflow.postproc.checks.bounds import Bounds
from hxflow.postproc.report.content import Check, Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.base import Kind, Result, Simulation
from hxflow.workflow.kinds.condenser import cfd as coolant_cfd
from hxflow.workflow.kinds.condenser.rating import Design, main_design, model_rows
from hxflow.workflow.kinds.condenser.schema import CondenserCase
from hxflow.workflow.kinds.condenser.validate import check_sections, plate_of, service_of

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run


class CondenserKind(Kind[CondenserCase]):
    schema = CondenserCase

    def aim(self, case: CondenserCase) -> Literal["minimise", "maximise"]:
        return "maximise" if self.key_results(case)[0].quantity == "duty" else "minimise"

    def check(self, case: CondenserCase) -> None:
        check_sections(case)
        service = service_of(case)
        for name in case.units:
            main_design(case, name, service)

    def key_results(self, case: CondenserCase) -> Sequence[Result]:
        results = []
        for name in case.units[:: -1 if case.cfd else 1]:
            results += [Result(name, case.sized(name) or "duty"), Result(name, "required_area")]
            results += [Result(f"{name}.coolant", "pressure_drop")]
        return [*results, Result("all", "mean_temperature_difference")]

    def checks(self, case: CondenserCase, rows: Sequence[Row]) -> list[Check]:
        from hxflow.workflow.kinds.condenser.checks import condenser_checks

        service = service_of(case)
        return condenser_checks([main_design(case, n, service) for n in case.units], rows)

    def bounds(self, case: CondenserCase, rows: Sequence[Row]) -> Bounds:
        service = service_of(case)
        return Bounds((service.coolant.temperature, service.temperatures[0]), {})

    def parts(self, case: CondenserCase) -> Sequence[str]:
        sides = ("", ".coolant", ".refrigerant")
        return ["all", "refrigerant", "coolant", *(n + side for n in case.units for side in sides)]

    def rate(self, case: CondenserCase) -> list[Row]:
        return model_rows(case, service_of(case))

    def simulations(self, case: CondenserCase) -> Mapping[str, Simulation]:
        return coolant_cfd.simulations(_pack(case))

    def reduce(self, case: CondenserCase, runs: Mapping[str, "Run"]) -> list[Row]:
        return coolant_cfd.cfd_rows(_pack(case), runs)

    def cuts(self, case: CondenserCase, run: "Run") -> Mapping[str, "Plane"]:
        from hxflow.workflow.kinds.plate_channel.cuts import cuts

        assert case.plate
        return cuts(plate_of(case.plate), case.settings.for_plate, run)

    def report(
        self, case: CondenserCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.condenser.report import condenser_report

        return condenser_report(case, rows, runs, folder)


def _pack(case: CondenserCase) -> Design:
    return main_design(case, "plate", service_of(case))


KIND = CondenserKind()

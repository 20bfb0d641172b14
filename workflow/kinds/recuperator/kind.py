"""`kind: recuperator`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from hxflow.geometry.recuperator.dimensions import SIDES
from hxflow.postproc.report.content import Check, Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.base import Kind, Result, Simulation, Tests
from hxflow.workflow.kinds.recuperator import rig
from hxflow.workflow.kinds.recuperator.annual import read_weather
from hxflow.workflow.kinds.recuperator.cfd import simulations
from hxflow.workflow.kinds.recuperator.fits import FIT, fitted_rows
from hxflow.workflow.kinds.recuperator.rating import model_rows
from hxflow.workflow.kinds.recuperator.results import key_results
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import check_case

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run


class RecuperatorKind(Kind[RecuperatorCase]):
    schema = RecuperatorCase
    calibrated = FIT

    def check(self, case: RecuperatorCase) -> None:
        check_case(case)
        if case.annual:
            read_weather(case.annual.weather)

    def key_results(self, case: RecuperatorCase) -> Sequence[Result]:
        return key_results(case)

    def aim(self, case: RecuperatorCase) -> Literal["minimise", "maximise"]:
        return "maximise" if key_results(case)[0].quantity != "pressure_drop" else "minimise"

    def rate(self, case: RecuperatorCase) -> list[Row]:
        return model_rows(case)

    def checks(self, case: RecuperatorCase, rows: Sequence[Row]) -> list[Check]:
        from hxflow.workflow.kinds.recuperator.checks import recuperator_checks

        return recuperator_checks(case, rows)

    def parts(self, case: RecuperatorCase) -> Sequence[str]:
        return ["all", *SIDES]

    def derived(self, case: RecuperatorCase, measured: Sequence[Row]) -> list[Row]:
        return rig.reduced_rows(case, measured)

    def rig_checks(self, tests: Tests[RecuperatorCase]) -> list[Check]:
        return rig.checks(tests)

    def fitted(self, case: RecuperatorCase, tests: Tests[RecuperatorCase]) -> list[Row]:
        return fitted_rows(case, tests)

    def simulations(self, case: RecuperatorCase) -> Mapping[str, Simulation]:
        return simulations(case)

    def reduce(self, case: RecuperatorCase, runs: Mapping[str, "Run"]) -> list[Row]:
        from hxflow.workflow.kinds.recuperator.reduction import cfd_rows

        return cfd_rows(case, runs)

    def cuts(self, case: RecuperatorCase, run: "Run") -> Mapping[str, "Plane"] | None:
        from hxflow.workflow.kinds.recuperator.reduction import cuts

        pack = case.geometry.pack
        return cuts(pack.foil, run.part) if pack else None

    def report(
        self, case: RecuperatorCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.recuperator.report import recuperator_report

        return recuperator_report(case, rows, runs, folder)

    def rig_report(
        self,
        tests: Tests[RecuperatorCase],
        points: Sequence[tuple[RecuperatorCase, Sequence[Row]]],
        folder: Path,
    ) -> Report:
        from hxflow.workflow.kinds.recuperator.rig_report import rig_report

        return rig_report(tests, points, folder)

    def study_report(
        self,
        case: RecuperatorCase,
        points: Mapping[str, tuple[RecuperatorCase, Sequence[Row]]],
        folder: Path,
    ) -> Report:
        from hxflow.workflow.kinds.recuperator.flow_models import flow_models_report

        return flow_models_report(list(points.values()))


KIND = RecuperatorKind()

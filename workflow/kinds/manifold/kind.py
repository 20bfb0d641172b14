"""`kind: manifold`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.postproc.checks.bounds import Bounds
from hxflow.postproc.report.content import Check, Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.base import Kind, Result, Simulation, Tests
from hxflow.workflow.kinds.manifold.cfd import simulation
from hxflow.workflow.kinds.manifold.rating import model_rows
from hxflow.workflow.kinds.manifold.results import (
    HEADERS,
    TOTALS,
    from_measurements,
    imbalance_warnings,
)
from hxflow.workflow.kinds.manifold.schema import ManifoldCase
from hxflow.workflow.kinds.manifold.validate import check_case

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run

_LAMINAR_ENERGY = 2.0  # α of a parabolic profile, which no duct flow exceeds by much


class ManifoldKind(Kind[ManifoldCase]):
    schema = ManifoldCase

    def check(self, case: ManifoldCase) -> None:
        check_case(case)

    def key_results(self, case: ManifoldCase) -> Sequence[Result]:
        return [Result("all", name) for name in TOTALS]

    def rate(self, case: ManifoldCase) -> list[Row]:
        return model_rows(case)

    def checks(self, case: ManifoldCase, rows: Sequence[Row]) -> list[Check]:
        from hxflow.workflow.kinds.manifold.checks import manifold_checks

        return manifold_checks(case, rows)

    def bounds(self, case: ManifoldCase, rows: Sequence[Row]) -> Bounds:
        """A flow can regain at most the velocity head with which it enters, α ρ u² / 2."""
        flow = case.flow
        head = flow.fluid.density * (flow.flow / flow.opening().area.min()) ** 2 / 2
        return Bounds(recovery={"all": _LAMINAR_ENERGY * float(head)})

    def parts(self, case: ManifoldCase) -> Sequence[str]:
        manifold = case.geometry.manifold
        names = (*HEADERS[: len(manifold.headers)], "branch")
        return [f"{name}.{tube.number}" for name in reversed(names) for tube in manifold.tubes]

    def derived(self, case: ManifoldCase, measured: Sequence[Row]) -> list[Row]:
        return from_measurements(case.flow, measured)

    def rig_checks(self, tests: Tests[ManifoldCase]) -> list[Check]:
        return [
            Check("Measured flows", "caution", warning, origin)
            for origin, (case, rows) in tests.items()
            for warning in imbalance_warnings(case.flow, rows)
        ]

    def simulations(self, case: ManifoldCase) -> Mapping[str, Simulation]:
        return {"all": simulation(case)}

    def reduce(self, case: ManifoldCase, runs: Mapping[str, "Run"]) -> list[Row]:
        from hxflow.workflow.kinds.manifold.reduction import cfd_rows

        return cfd_rows(case, runs["all"])

    def cuts(self, case: ManifoldCase, run: "Run") -> Mapping[str, "Plane"]:
        from hxflow.workflow.kinds.manifold.reduction import cuts

        return cuts(case)

    def report(
        self, case: ManifoldCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.manifold.report import manifold_report

        return manifold_report(case, rows, runs, folder)

    def study_report(
        self,
        case: ManifoldCase,
        points: Mapping[str, tuple[ManifoldCase, Sequence[Row]]],
        folder: Path,
    ) -> Report:
        from hxflow.workflow.kinds.manifold.report import designs_report

        return designs_report(points, folder)


KIND = ManifoldKind()

"""`kind: mesh`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.postproc.checks.trust import run_checks, with_warnings
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.fields.rows import plane_rows, standard_rows
from hxflow.postproc.report.content import Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.base import Kind, Result, Simulation
from hxflow.workflow.kinds.mesh.cfd import UserMesh
from hxflow.workflow.kinds.mesh.schema import MeshCase, Outlet
from hxflow.workflow.kinds.mesh.validate import problem_of
from hxflow.workflow.kinds.simulation import MODEL_LABELS

if TYPE_CHECKING:
    from hxflow.postproc.fields.run import Run

_MOST_KEY_OUTLETS = 4


class MeshKind(Kind[MeshCase]):
    schema = MeshCase

    def check(self, case: MeshCase) -> None:
        self.simulations(case)

    def key_results(self, case: MeshCase) -> Sequence[Result]:
        outlets = [name for name, b in case.boundaries.items() if isinstance(b, Outlet)]
        shared = outlets if 1 < len(outlets) <= _MOST_KEY_OUTLETS else []
        found = [] if case.feeds else ["volume_flow"]  # pressures drive it, so it is the answer
        return [
            *(Result("all", q) for q in ("pressure_drop", *found, "duty", "outlet_temperature")),
            *(Result(name, "flow_share") for name in shared),
        ]

    def parts(self, case: MeshCase) -> Sequence[str]:
        return [*case.boundaries, *case.planes]

    def simulations(self, case: MeshCase) -> Mapping[str, Simulation]:
        mesh = UserMesh.of(case)
        return {"all": Simulation(mesh, problem_of(case, mesh.survey))}

    def reduce(self, case: MeshCase, runs: Mapping[str, "Run"]) -> list[Row]:
        from hxflow.workflow.kinds.mesh.checks import mesh_checks

        run = runs["all"]
        rows = standard_rows(run) + plane_rows(run, _planes(case))
        return with_warnings(rows, run, run_checks(run) + mesh_checks(case, run))

    def cuts(self, case: MeshCase, run: "Run") -> Mapping[str, Plane] | None:
        return _planes(case) or None

    def report(
        self, case: MeshCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.postproc.report.overview import overview
        from hxflow.workflow.kinds.mesh.checks import mesh_checks

        if not runs:
            return Report(subtitle=case.geometry.file.name)
        found, model = overview(rows, runs, folder), MODEL_LABELS[runs[0].problem.turbulence]
        fluid = f" of {case.fluid}" if isinstance(case.fluid, str) else ""
        return replace(
            found,
            subtitle=f"Steady flow{fluid} in {case.geometry.file.name}, {model}",
            checks=[*found.checks, *mesh_checks(case, runs[0])],
        )


def _planes(case: MeshCase) -> dict[str, Plane]:
    return {name: Plane(**dict(plane)) for name, plane in case.planes.items()}


KIND = MeshKind()

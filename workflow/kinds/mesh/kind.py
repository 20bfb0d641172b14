"""`kind: mesh`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.postproc.report.content import Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.base import Kind, Result, Simulation
from hxflow.workflow.kinds.mesh.cfd import UserMesh, problem_of
from hxflow.workflow.kinds.mesh.schema import MeshCase, Outlet
from hxflow.workflow.kinds.mesh.validate import check_against_mesh, check_problem

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run

_MOST_KEY_OUTLETS = 4


class MeshKind(Kind[MeshCase]):
    schema = MeshCase

    def check(self, case: MeshCase) -> None:
        self.simulations(case)

    def key_results(self, case: MeshCase) -> Sequence[Result]:
        outlets = [name for name, b in case.boundaries.items() if isinstance(b, Outlet)]
        shared = outlets if 1 < len(outlets) <= _MOST_KEY_OUTLETS else []
        driven = [] if case.feeds else ["volume_flow"]  # pressures drive it, so it is the answer
        return [
            *(Result("all", q) for q in ("pressure_drop", *driven, "duty", "outlet_temperature")),
            *(Result(name, "flow_share") for name in shared),
        ]

    def size(self, case: MeshCase) -> str:
        return UserMesh.of(case).size

    def grid_advice(self, case: MeshCase) -> str:
        return UserMesh.of(case).survey.fixed * (
            "The grid error is unknown: this is one finished mesh, and a coarse one can converge "
            "to a wrong answer. To measure it, sweep geometry.file over meshes of several sizes."
        )

    def parts(self, case: MeshCase) -> Sequence[str]:
        return [*case.boundaries, *case.planes]

    def simulations(self, case: MeshCase) -> Mapping[str, Simulation]:
        mesh = UserMesh.of(case)
        check_against_mesh(case, mesh.survey)
        problem = problem_of(case, mesh.survey)
        check_problem(case, problem)
        return {"all": Simulation(mesh, problem)}

    def reduce(self, case: MeshCase, runs: Mapping[str, "Run"]) -> list[Row]:
        from hxflow.workflow.kinds.mesh.reduction import cfd_rows

        return cfd_rows(case, runs["all"])

    def cuts(self, case: MeshCase, run: "Run") -> Mapping[str, "Plane"] | None:
        from hxflow.workflow.kinds.mesh.reduction import planes

        return planes(case) or None

    def report(
        self, case: MeshCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.mesh.report import mesh_report

        return mesh_report(case, rows, runs, folder)


KIND = MeshKind()

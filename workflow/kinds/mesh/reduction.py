"""A solved mesh case as rows of the results table."""

from hxflow.postproc.checks.trust import run_checks, with_warnings
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.fields.rows import plane_rows, standard_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.mesh.checks import mesh_checks
from hxflow.workflow.kinds.mesh.schema import MeshCase


def cfd_rows(case: MeshCase, run: Run) -> list[Row]:
    rows = standard_rows(run) + plane_rows(run, planes(case))
    return with_warnings(rows, run, run_checks(run) + mesh_checks(case, run))


def planes(case: MeshCase) -> dict[str, Plane]:
    return {name: Plane(**dict(plane)) for name, plane in case.planes.items()}

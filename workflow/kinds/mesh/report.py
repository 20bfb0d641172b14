"""The report of a mesh case: the general overview of a run, with this kind's checks."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Report
from hxflow.postproc.report.overview import overview
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.mesh.cfd import UserMesh
from hxflow.workflow.kinds.mesh.checks import mesh_checks, zone_checks
from hxflow.workflow.kinds.mesh.schema import MeshCase
from hxflow.workflow.kinds.simulation import MODEL_LABELS


def mesh_report(case: MeshCase, rows: Sequence[Row], runs: Sequence[Run], folder: Path) -> Report:
    geometry = f"{case.geometry.file.name} ({UserMesh.of(case).size})"
    if not runs:
        return Report(subtitle=geometry, checks=zone_checks(case))
    report, model = overview(rows, runs, folder), MODEL_LABELS[runs[0].problem.turbulence]
    fluid = f" of {case.fluid}" if isinstance(case.fluid, str) else ""
    return replace(
        report,
        subtitle=f"Steady flow{fluid} in {geometry}, {model}",
        checks=[*report.checks, *mesh_checks(case, runs[0])],
    )

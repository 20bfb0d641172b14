"""From a solved duct and manifold to the bank's rating under the flows that they give."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.checks.trust import run_checks, with_warnings
from hxflow.postproc.fields.flows import Plane, through_patches
from hxflow.postproc.fields.rows import diagnostic_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.tube_bank.profiles import Face
from hxflow.workflow.kinds.manifold import shared as manifold
from hxflow.workflow.kinds.tube_bank.cfd import approach_duct, outer_wall
from hxflow.workflow.kinds.tube_bank.headers import manifold_case
from hxflow.workflow.kinds.tube_bank.rating import given_sharing, leading_rating, method_rows
from hxflow.workflow.kinds.tube_bank.results import numbered
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase
from hxflow.workflow.kinds.tube_bank.solved import solved_sharing

MOST_ZONE_COLUMNS = 40  # more than the finest grid has cells across


def cfd_rows(case: TubeBankCase, runs: Mapping[str, Run]) -> list[Row]:
    method, solver_rows = next(iter(runs.values())).method, []
    if "duct" in runs:
        solver_rows += _duct_rows(case, runs["duct"])
    if "manifold" in runs:
        solver_rows += _manifold_rows(case, runs["manifold"])
    sharing = solved_sharing(case, given_sharing(case), solver_rows)
    notes = [*sharing.notes, *(check.note for run in runs.values() for check in run_checks(run))]
    if any(row.quantity == "flow_ratio" and row.value < 0 for row in solver_rows):
        notes.append(Flag("reversed flow taken as none", "reversed_flow"))
    rows = method_rows(
        case, method, leading_rating(case), sharing.profile(case), notes, detail=True
    )
    solved = {(row.part, row.quantity) for row in solver_rows}
    return [row for row in rows if (row.part, row.quantity) not in solved] + solver_rows


def cuts(case: TubeBankCase, run: Run) -> dict[str, Plane]:
    if run.part == "manifold":
        return manifold.cuts(manifold_case(case))
    return {
        "along the duct, bundle from x = 0": Plane((0.0, 0.0, 0.0), (0.0, 0.0, 1.0)),
        "just before the bundle": Plane((-approach_duct(case).gap / 8, 0.0, 0.0), (1.0, 0.0, 0.0)),
    }


def sampled_face(case: TubeBankCase, run: Run) -> Face:
    """The flux into the bundle, each face's spread evenly over its extent."""
    mesh, circuit, size = run.mesh, case.geometry.circuit, approach_duct(case).face
    faces = mesh.face_zones["bundle_face"]
    forwards = mesh.metrics.face_normals[faces, 0] > 0
    flux = np.where(forwards, 1, -1) * run.solution.flux[faces].astype(np.float64)
    corners = mesh.points[mesh.faces.points[mesh.faces.offsets[faces, None] + np.arange(4)]]
    y, z = corners[..., 1] / size.y + 0.5, corners[..., 2] / size.z + 0.5
    y = 1 - y if outer_wall(case).startswith("first") else y
    across, along = (y, z) if outer_wall(case).endswith("column") else (z, y)
    columns = _shares(across, min(circuit.columns, MOST_ZONE_COLUMNS))
    strips = _shares(along, circuit.strips)

    def summed(values: Floats) -> Floats:
        return np.asarray((columns * values[:, None]).T @ strips)

    if not run.problem.has_heat:
        return Face(summed(flux))
    before = np.where(forwards, mesh.owner[faces], mesh.neighbour[faces])
    carried = np.abs(flux) * run.solution.cells["temperature"][before]
    return Face(summed(flux), summed(carried) / summed(np.abs(flux)))


def _shares(corners: Floats, zones: int) -> Floats:
    """How much of each face lies in each of so many equal zones from 0 to 1."""
    low, width = corners.min(axis=1, keepdims=True), np.ptp(corners, axis=1, keepdims=True)
    return np.asarray(np.diff(np.clip((np.linspace(0, 1, zones + 1) - low) / width, 0, 1), axis=1))


def _duct_rows(case: TubeBankCase, run: Run) -> list[Row]:
    face = sampled_face(case, run)
    zones = {"flow_ratio": face.flows / face.flows.mean()}
    zones |= {} if face.temperatures is None else {"inlet_temperature": face.temperatures}
    inlet, outlet = (through_patches(run, *ends).pressure for ends in (run.inlets, run.outlets))
    assert inlet is not None
    assert outlet is not None
    rows = [
        Row(run.method, "duct", "pressure_drop", inlet - outlet),
        *diagnostic_rows(run),
        *numbered(run.method, "zone", zones),
    ]
    return with_warnings(rows, run)


def _manifold_rows(case: TubeBankCase, run: Run) -> list[Row]:
    return [
        replace(row, part="manifold") if row.part == "all" else row
        for row in manifold.cfd_rows(manifold_case(case), run)
        if row.part in ("all", "manifold") or row.quantity == "flow_ratio"
    ]

"""A solved manifold's branch flows and pressures, on the same terms as the 1-D models'."""

from dataclasses import replace

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.manifold.grid import MeshedManifold, Opening
from hxflow.postproc.checks.trust import run_checks, with_warnings
from hxflow.postproc.fields.flows import Plane, along, through_faces, through_patches
from hxflow.postproc.fields.rows import boundary_rows, diagnostic_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.manifold.flow import Distribution, ManifoldFlow
from hxflow.solvers.correlations.duct_friction import Ducts
from hxflow.workflow.kinds.manifold.cfd import meshed_part
from hxflow.workflow.kinds.manifold.checks import resistance_checks, setup_checks
from hxflow.workflow.kinds.manifold.rating import compression_notes
from hxflow.workflow.kinds.manifold.results import distribution_rows
from hxflow.workflow.kinds.manifold.schema import ManifoldCase

_FAR = 1e9  # m: a box's side where it has none


def cfd_rows(case: ManifoldCase, run: Run) -> list[Row]:
    flow, meshed = case.flow, meshed_part(case)
    ends = {lead.patch: _end_pressure(flow, run, lead) for lead in meshed.openings}
    # The branches' free ends are at zero, and pressures are counted from the outlet's.
    datum = ends.get("outlet", 0.0)
    distribution = Distribution(
        branch_flows(flow, meshed, run),
        tuple(_header_pressures(flow, meshed, run, lead.side) - datum for lead in meshed.openings),
        ends.get("inlet", 0.0) - datum,
    )
    rows = _with_oscillation(
        distribution_rows(run.method, flow, distribution), run, distribution.flows
    )
    for name, pressure in ends.items():
        rows.append(Row(run.method, name, "volume_flow", through_patches(run, name).flow))
        rows.append(Row(run.method, name, "pressure", pressure - datum))
    rows += [row for row in boundary_rows(run) if row.part in run.walls]
    notes = compression_notes(case, distribution.pressure_drop)
    checks = run_checks(run) + setup_checks(case, run)
    checks += resistance_checks(case, run, distribution.flows)
    return with_warnings([row.noted(*notes) for row in rows] + diagnostic_rows(run), run, checks)


def branch_flows(flow: ManifoldFlow, meshed: MeshedManifold, run: Run) -> Floats:
    """Sums of face fluxes, positive in the direction of the main flow."""
    onwards = (0.0, -1.0 if flow.collects(0) else 1.0, 0.0)
    zones = (run.mesh.face_zones[site.zone] for site in meshed.branches)
    return np.array([through_faces(run, faces, onwards).flow for faces in zones])


def cuts(case: ManifoldCase) -> dict[str, Plane]:
    """Along the first row of branches, and along the header perpendicular to them."""
    meshed = meshed_part(case)
    manifold = meshed.manifold
    middle = min((tube.z for tube in manifold.tubes), key=abs)
    lowest = min(manifold.height_at(tube.x) for tube in manifold.tubes)
    return {
        "through the branches": Plane((0.0, 0.0, middle), (0.0, 0.0, 1.0)),
        "along the header": Plane((0.0, meshed.crown_y() - lowest / 2, 0.0), (0.0, 1.0, 0.0)),
    }


def _end_pressure(flow: ManifoldFlow, run: Run, lead: Opening) -> float:
    """The static pressure at a lead's far end, without the friction of the lead itself.

    At the header's own end the flow from the nearest branches has not yet mixed out.
    """
    crossing = through_patches(run, lead.patch)
    pipe = Ducts.of([lead.section], flow.header_roughness[lead.side], flow.fluid)
    assert crossing.pressure is not None
    return crossing.pressure + lead.length * float(pipe.gradient(crossing.flow)[0])


def _header_pressures(flow: ManifoldFlow, meshed: MeshedManifold, run: Run, side: int) -> Floats:
    """The mean over the header's section at each branch's axis."""
    crown = meshed.crown_y(side)
    height = flow.manifold.headers[side].section.height
    low, high = sorted((crown, crown + (height if side else -height)))
    places, station = np.unique(flow.positions, return_inverse=True)
    box = (-_FAR, low, -_FAR), (_FAR, high, _FAR)
    sections = along(run, (1.0, 0.0, 0.0), places.tolist(), box)
    return np.array([section.pressure for section in sections], dtype=float)[station]


def _with_oscillation(rows: list[Row], run: Run, flows: Floats) -> list[Row]:
    """Add uncertainties to the flow ratios and their statistics, if the branch flows oscillate."""
    oscillations = np.array(
        [run.solution.oscillation.get(f"flow.branch_{i + 1}", 0.0) for i in range(len(flows))]
    )
    if not oscillations.any():
        return rows
    oscillations *= np.maximum(np.abs(flows) / flows.mean(), 1)
    spreads = {
        (f"branch.{i}", "flow_ratio"): oscillation
        for i, oscillation in enumerate(oscillations.tolist(), 1)
    }
    spreads["all", "flow_rsd"] = float(np.sqrt(np.mean(oscillations**2)))
    spreads["all", "flow_non_uniformity"] = float(
        oscillations[flows.argmin()] + oscillations[flows.argmax()]
    )
    return [replace(row, uncertainty=spreads.get((row.part, row.quantity))) for row in rows]

"""The results of a case that was written elsewhere."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hxflow.errors import InputError
from hxflow.postproc.fields.flows import Plane, through_patches, through_plane, unit_vector
from hxflow.postproc.fields.rows import part_of, plane_rows, standard_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import yplus
from hxflow.postproc.foam import scalars
from hxflow.postproc.foam.fluid import Fluid
from hxflow.postproc.foam.roles import is_coupled, separate_streams
from hxflow.postproc.foam.rounding import pressure_step
from hxflow.postproc.foam.run import FoamRun
from hxflow.postproc.foam.source import Source
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.quantities import listed, show
from hxflow.postproc.results.table import Row, select
from hxflow.solvers.analytical.maldistribution import rsd

_WEIGHTED = ("flow_weighted_pressure_drop", "kinematic_flow_weighted_pressure_drop")
_DROPS = ("pressure_drop", "kinematic_pressure_drop", *_WEIGHTED)
_ONE_STREAM = (*_DROPS, "outlet_temperature", "duty")


def case_rows(source: Source, fluid: Fluid, run: FoamRun, planes: Mapping[str, Plane]) -> list[Row]:
    if taken := [name for name in planes if name == "all" or name in source.snapshot.patches]:
        raise InputError(
            f"The plane {taken[0]!r} has the name of a patch or of the whole. Rename it."
        )
    planes = {name: _off_interfaces(source, plane) for name, plane in planes.items()}
    rows = _true_flows(run, planes, standard_rows(run) + plane_rows(run, planes))
    if run.stores_mass or not run.solution.flux.any():
        rows = [row for row in rows if row.quantity != "mass_imbalance"]

    streams = separate_streams(source, run)
    if len(streams) > 1:
        named = [f"{listed(inlets)} to {listed(outlets)}" for inlets, outlets in streams]
        source.note(f"The streams do not mix, so each has its own results: {'; '.join(named)}.")
        rows = [row for row in rows if row.quantity not in (*_ONE_STREAM, "flow_share")]
    elif not (run.inlets and run.outlets):
        rows = [row for row in rows if row.quantity not in _ONE_STREAM]
    elif run.pressure_drop is None:
        rows = [row for row in rows if row.quantity not in _DROPS]
    else:
        rows += _drops(
            run, run.inlets, {n: through_plane(run, p).pressure for n, p in planes.items()}
        )
        _note_head(source, fluid, run)
        _note_weighted(source, run.pressure_drop, rows)
    for inlets, outlets in streams if len(run.outlets) > 1 else ():
        ends = {part_of(run, name): through_patches(run, name).pressure for name in outlets}
        rows += _drops(run, inlets, ends)
    flows = np.array([through_patches(run, name).flow for name in run.outlets])
    if len(streams) == 1 and len(flows) > 1 and flows.sum() > 0:
        rows.append(Row(run.method, "all", "flow_rsd", rsd(flows)))
    for name in run.walls:
        if spread := yplus(run, name):
            rows.append(Row(run.method, part_of(run, name), "yplus_min", spread.least))
            rows.append(Row(run.method, part_of(run, name), "yplus_max", spread.greatest))
    parts = list(dict.fromkeys(row.part for row in rows))
    return sorted(rows, key=lambda row: parts.index(row.part))


def unavailable_rows(run: Run, rows: list[Row]) -> list[Row]:
    """y+ with no value, so that its absence is declared."""
    if not run.walls or "yplus" not in run.solution.boundary:
        return []
    names = ("yplus_min", "yplus_mean", "yplus_max")
    missing = [name for name in names if not select(rows, part="all", quantity=name)]
    return [
        Row(run.method, "all", name, np.nan, note=Flag("unavailable", "unavailable"))
        for name in missing
    ]


def _true_flows(run: FoamRun, planes: Mapping[str, Plane], rows: list[Row]) -> list[Row]:
    """Correct or drop the flows that one constant density does not give."""
    carrier, density, volume = run.fluxes
    if density is None:
        return [row for row in rows if row.quantity != "mass_flow"]
    total = select(rows, part="all", quantity="volume_flow")
    if total and not select(rows, part="all", quantity="mass_flow"):
        rows = [replace(total[0], quantity="mass_flow", value=total[0].value * density), *rows]
    if volume is carrier:
        return rows
    true: dict[str, Row] = {}
    if volume is not None:
        expanded = run.with_fields(flux=volume)
        by_volume = standard_rows(expanded) + plane_rows(expanded, planes)
        true = {row.part: row for row in select(by_volume, quantity="volume_flow")}
    corrected = [true.get(row.part) if row.quantity == "volume_flow" else row for row in rows]
    return [row for row in corrected if row]


def _drops(run: Run, inlets: list[str], pressures: Mapping[str, float | None]) -> list[Row]:
    start = through_patches(run, *inlets).pressure
    return [
        Row(run.method, part, run.quantity("pressure_drop"), start - end)
        for part, end in pressures.items()
        if start is not None and end is not None
    ]


def _note_head(source: Source, fluid: Fluid, run: FoamRun) -> None:
    if not {"p", "p_rgh"} <= source.names or run.pressure_drop is None:
        return
    level = scalars.pressure(source, fluid, "p_rgh", run.problem.drive is not None)
    stored, headless = source.find("p_rgh"), run.with_fields(pressure=level) if level else run
    drop, quantity = headless.pressure_drop, run.quantity("pressure_drop")
    if not stored or drop is None or drop == run.pressure_drop:
        return
    step = pressure_step(stored, headless)
    within = f" ± {show(quantity, step, 1)}, by the digits written" * (step > 0.01 * abs(drop))
    source.note(
        "Pressures are p, which includes the hydrostatic head. The drop in p_rgh, which does "
        f"not, is {show(quantity, drop)}{within}."
    )


def _note_weighted(source: Source, drop: float, rows: list[Row]) -> None:
    for row in rows:
        if row.quantity in _WEIGHTED and abs(row.value - drop) > 0.01 * abs(drop):
            source.note(
                "The pressure drop is between area means. Weighted by flow, it is "
                f"{show(row.quantity, row.value)}."
            )


def _off_interfaces(source: Source, plane: Plane) -> Plane:
    """On a baffle or a sliding interface, a plane would count the flow once for each side."""
    mesh, normal = source.mesh, unit_vector(plane.normal)
    step = 1e-6 * float(np.abs(mesh.points).max())
    facings = set()
    for patch in mesh.patches:
        if is_coupled(source, patch.name):
            near = np.abs((mesh.metrics.face_centres[patch.faces] - plane.origin) @ normal) < step
            facings |= set(np.sign(mesh.metrics.face_normals[patch.faces][near] @ normal))
    if not facings >= {-1, 1}:
        return plane
    x, y, z = map(float, plane.origin - 2 * step * normal)
    return replace(plane, origin=(x, y, z))

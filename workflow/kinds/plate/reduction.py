"""From solved runs to the rating of the whole pack."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.chevron import Side
from hxflow.postproc.flags import SCALED_RUNS, Flag
from hxflow.postproc.flows import pressure_drop, through_faces, through_patches
from hxflow.postproc.results import Row, method_label, rows_of
from hxflow.postproc.rows import diagnostic_rows
from hxflow.postproc.run import Run
from hxflow.postproc.trust import with_doubts
from hxflow.postproc.walls import heat_flow
from hxflow.solvers.analytical.log_mean import log_mean
from hxflow.solvers.analytical.maldistribution import rsd
from hxflow.solvers.analytical.plate_correlations import anchored
from hxflow.solvers.analytical.plate_exchanger import SIDES, Exchanger
from hxflow.solvers.analytical.plate_fit import fitted
from hxflow.solvers.analytical.plate_pack import rate_channels
from hxflow.solvers.fluids import ConstantFluid
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.developed import Developed, developed
from hxflow.workflow.kinds.plate.fit_table import samples_in
from hxflow.workflow.kinds.plate.models import (
    channel_rows,
    correlation_rows,
    pack_heat_rows,
    size_rows,
)
from hxflow.workflow.kinds.plate.simulation import channel_resistance, port_pack

FROM_CELLS = "fitted to periodic cells"


def cfd_rows(design: Design, runs: Mapping[str, Run]) -> list[Row]:
    domain = design.case.settings.domain
    rows = list(_port_rows(design, runs)) if domain == "pack" else _rated_rows(design, runs)
    doubted = []
    for side in SIDES:
        own = [row for row in rows if row.part.partition(".")[0] == side]
        doubted += with_doubts([*own, *diagnostic_rows(runs[side])], runs[side])
    overall = [row for row in rows if row.part == "all"]
    for side in SIDES:
        overall = with_doubts(overall, runs[side])
    return [*overall, *doubted, *_fit_rows(design, runs)]


def pair_coefficient(pack: Exchanger, runs: Mapping[str, Run]) -> float:
    """The overall coefficient that gives a pair's duty, on the area that a rating counts."""
    ends = {
        side: [
            through_patches(runs[side], name).temperature or math.nan
            for name in ("inlet", "outlet")
        ]
        for side in SIDES
    }
    first, second = np.subtract(ends["hot"], ends["cold"][:: -1 if pack.counterflow else 1])
    # A stream that has reached the other's temperature only shows that the coefficient is ample.
    first, second = np.maximum(
        [first, second], 1e-4 * (pack.hot.temperature - pack.cold.temperature)
    )
    mean = log_mean(first, second)
    return float((heat_flow(runs["cold"]) or 0.0) / mean / (2 * pack.plate.heat_transfer_area))


def _rated_rows(design: Design, runs: Mapping[str, Run]) -> list[Row]:
    """Rate the pack with the runs' f and Nu as with a correlation's, and with their properties."""
    pack, domain = design.exchanger, design.case.settings.domain
    found = {side: developed(runs[side], pack.plate.for_side(side)) for side in SIDES}
    at = {side: design.rating.films[side].conditions for side in SIDES}
    # The rating takes a whole channel's loss over the port distance, and a pair's coefficient.
    whole = {
        side: 1.0 if domain == "cell" else _whole_over_core(pack, found[side]) for side in SIDES
    }
    boost = dict.fromkeys(SIDES, _pair_factor(pack, runs, found)) if domain == "pair" else None
    nusselt = {
        at[side]: value * (boost[side] if boost else _viscosity_factor(design, side))
        for side in SIDES
        if (value := found[side].nusselt)
    }
    friction = {at[side]: found[side].friction * whole[side] for side in SIDES}
    correlation = anchored(runs["hot"].method, friction, nusselt)
    hot, cold = (
        replace(pack.stream(side), fluid=ConstantFluid(design.rating.films[side].fluid))
        for side in SIDES
    )
    as_run = replace(pack, hot=hot, cold=cold)
    # Where no number of plates is enough, the pack that was solved shows by how much it misses.
    rows = correlation_rows(design, as_run, correlation) or correlation_rows(
        design.fixed, as_run, correlation
    )

    reported = []
    for row in rows:
        side = SIDES[row.part == "cold"]
        if row.quantity == "friction_factor":
            row = replace(row, value=row.value / whole[side])
        elif row.quantity in ("nusselt", "heat_transfer_coefficient") and boost:
            row = replace(row, value=row.value / boost[side])
        elif row.quantity == "volume_flow":
            row = replace(row, value=design.case.stream(side).volume_flow)
        reported.append(row)
        if row.quantity == "channel_pressure_drop" and domain != "cell":
            core = row.value * found[side].loss / found[side].whole_loss
            split = {"core_pressure_drop": core, "port_region_pressure_drop": row.value - core}
            reported += rows_of(row.method, side, split)
    if any(row.quantity == "plates" and row.value != pack.plates for row in rows):
        scaled = Flag(f"scaled from runs for {pack.plates} plates", SCALED_RUNS, plates=pack.plates)
        return [row.noted(scaled) for row in reported]
    return reported


def _whole_over_core(pack: Exchanger, found: Developed) -> float:
    return found.whole_loss / found.loss * 2 * pack.plate.core[1] / pack.plate.port_distance


def _viscosity_factor(design: Design, side: Side) -> float:
    """Runs with constant properties need the same correction as a correlation."""
    rating = design.rating
    if not rating.exchanger.wall_viscosity:
        return 1.0
    wall = rating.exchanger.stream(side).properties(rating.mean_surface_temperature(side))
    ratio = rating.films[side].fluid.viscosity / wall.viscosity
    return float(ratio**rating.correlation.viscosity_exponent)


def _pair_factor(
    pack: Exchanger, runs: Mapping[str, Run], found: Mapping[Side, Developed]
) -> float:
    """On both cores' Nu, for them to give the pair's overall coefficient."""
    films = sum(
        pack.channel(side).diameter
        / ((found[side].nusselt or 0.0) * runs[side].problem.fluid.thermal[1])
        for side in SIDES
    )
    return films / max(1 / pair_coefficient(pack, runs) - pack.resistance, films / 100)


def _port_rows(design: Design, runs: Mapping[str, Run]) -> Iterator[Row]:
    rating, method = design.rating, runs["hot"].method
    flows: dict[Side, Floats] = {}
    for side in SIDES:
        run, ports = runs[side], port_pack(rating, side)
        fluid, jump = run.problem.fluid, channel_resistance(rating, side)
        zones = (run.mesh.face_zones[f"channel_{n}"] for n in range(1, ports.channels + 1))
        volumes = np.array([through_faces(run, zone, (1.0, 0.0, 0.0)).flow for zone in zones])
        speeds = volumes / ports.stub_area
        losses = speeds * (
            jump.viscous * fluid.viscosity + jump.inertial * fluid.density * abs(speeds) / 2
        )
        channels, total = float(np.average(losses, weights=volumes)), pressure_drop(run) or 0.0
        values = {
            "pressure_drop": total,
            "channel_pressure_drop": channels,
            "port_pressure_drop": total - channels,
            "flow_rsd": rsd(volumes),
        }
        flows[side] = volumes * rating.exchanger.stream(side).mass_flow / volumes.sum()
        yield from rows_of(method, side, values)
        yield from channel_rows(method, rating.exchanger, side, flows[side])
    yield from size_rows(method, rating.exchanger)
    if all(flow.min() > 0 for flow in flows.values()):
        note = f"the solved flows with Nu by {method_label(rating.correlation.name)}"
        yield from (
            r.noted(note) for r in pack_heat_rows(method, design, rate_channels(rating, flows))
        )


def _fit_rows(design: Design, runs: Mapping[str, Run]) -> list[Row]:
    rows = []
    for part, run in runs.items():
        if part not in SIDES:
            side = SIDES[part.startswith("cold")]
            found = developed(run, design.exchanger.plate.for_side(side))
            values = {
                "reynolds": round(found.reynolds, 3),
                "prandtl": run.problem.fluid.prandtl,
                "friction_factor": found.friction,
                "nusselt": found.nusselt,
            }
            rows += with_doubts([*rows_of(run.method, part, values), *diagnostic_rows(run)], run)
    method = runs["hot"].method
    if rows and method == design.case.settings.solver[0]:
        doubts = [
            Flag(f"a cell: {flag}", "fitted_cell", cause=flag.code)
            for flag in dict.fromkeys(flag for row in rows for flag in row.notes)
        ]
        correlation = fitted(samples_in(rows, method), {}, FROM_CELLS)
        rows += [r.noted(*doubts) for r in correlation_rows(design, design.exchanger, correlation)]
    return rows

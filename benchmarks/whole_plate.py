"""A small plate solved whole in time, beside its steady channel carried to its strip's level.

The scale-resolving solver has no ports, so they are added here. The inlet is a ring of sources
round a closed disc, the outlet is a disc of sinks, and the seals are columns held at rest. The grid
is as fine as the strip's second finest, and the strip's values on that grid are the ones compared.
"""

import numpy as np
from references.in_process import runs_by_part
from references.plates import boiler

from hxflow.geometry.plate.grid import CONTACT_GAP
from hxflow.geometry.plate.resolved_grid import graded_levels
from hxflow.postproc.fields.developed import by_grid
from hxflow.postproc.fields.flows import through_patches
from hxflow.solvers.les import multigrid, projection, transport
from hxflow.solvers.les.averaging import average
from hxflow.solvers.les.columns import Columns
from hxflow.solvers.les.flow import COURANT_NUMBER, Flow, Medium
from hxflow.solvers.les.storage import inside
from hxflow.solvers.les.threads import Worker
from hxflow.workflow.kinds.plate.kind import KIND
from hxflow.workflow.kinds.plate_channel.core_flow import CoreFlow

SIZES = {"port_distance": 50, "port_spacing": 12, "port_diameter": 7, "width": 24}  # mm
START_UP, AVERAGED = 1.5, 1.0  # times that the mean flow takes from port to port


def compared(solve) -> dict:
    case = boiler(
        geometry={name: f"{size} mm" for name, size in SIZES.items()},
        hot={"flow": "0.06 kg/s"},
        cold={"flow": "0.04 kg/s"},
        cfd={"domain": "channel"},
    )
    plate, simulations = case.geometry.plate, KIND.simulations(case)
    strip = simulations["cold.strip"]
    runs = runs_by_part("cold", simulations["cold"])
    runs["cold.strip"] = solve(strip.mesh.build(), strip.problem)
    flow, fluid = CoreFlow.of(runs, "cold", plate), strip.problem.fluid
    friction, nusselt = by_grid(flow.strip, plate)[-2]
    counts = flow.strip.solution.grids["counts"][-2]
    size = np.ptp(flow.strip.mesh.points[:, :2], axis=0) / counts[:2] / plate.depth
    viscosity = plate.hydraulic_diameter / plate.depth / flow.best.reynolds
    whole = _in_time(plate, size, int(counts[2]), Medium(viscosity, (viscosity / fluid.prandtl,)))

    def transfer_units(nusselt):
        per_area = nusselt / (flow.best.reynolds * fluid.prandtl)
        return per_area * 2 * plate.heat_transfer_area / plate.flow_area

    wall = runs["cold"].problem.boundaries["lower_plate"].temperature
    ends = [wall - through_patches(runs["cold"], name).temperature for name in ("inlet", "outlet")]
    lengths = plate.port_distance / plate.hydraulic_diameter * flow.port_factor
    return {
        "status": "averaged",
        "reynolds": flow.best.reynolds,
        "values": whole.mean.tolist(),  # velocity heads from rim to rim, and transfer units
        "intervals": whole.interval.tolist(),
        "carried": [friction * lengths, transfer_units(nusselt)],
        "steady": [flow.own.friction * lengths, float(np.log(ends[0] / ends[1]))],
        "steady_core_transfer_units": transfer_units(flow.own.nusselt),
        "port_factor": flow.port_factor,
    }


def _columns(plate, size, layers) -> Columns:
    """In depths. A margin at both ends is pinched shut, so that nothing passes there."""
    length, width = (
        plate.overall_length / plate.depth + 4,
        plate.width / plate.depth,
    )
    nx, ny = (
        8 * round(extent / (8 * step)) for extent, step in zip((length, width), size, strict=True)
    )
    x, y = np.meshgrid(
        np.linspace(-0.5, 0.5, nx + 1) * length, np.linspace(-0.5, 0.5, ny + 1) * width
    )
    first, second = (
        plate.pressed_relief(x * plate.depth, y * plate.depth, turned=turned) / plate.depth
        for turned in (False, True)
    )
    floor, gap = first - 0.5, 1 - first - second
    floor, gap = floor - np.maximum(CONTACT_GAP - gap, 0) / 2, np.maximum(gap, CONTACT_GAP)
    fading = np.clip((length / 2 - 1 - np.abs(x)), 0, 1)
    floor, gap = (floor + 0.01) * fading - 0.01, (gap - 0.02) * fading + 0.02
    return Columns(length, width, floor, gap, graded_levels(layers, 1.6), ("insulated",) * 2)


def _regions(plate, columns):
    """By column: the closed ones, the sources, the sinks, and the rings just outside both ports."""
    x, y, _ = (c[:, 0] * plate.depth for c in columns.centres())
    x, y = x - columns.length * plate.depth / 2, y - plate.width / 2
    cell, rim, corner = (
        max(columns.spacing) * plate.depth,
        plate.port_diameter / 2,
        plate.corner_radius,
    )
    last_terms = np.abs(x) - plate.overall_length / 2 + corner, np.abs(y) - plate.width / 2 + corner
    closed, away = np.hypot(*np.maximum(last_terms, 0)) > corner, {}
    for port in plate.port_centres:
        away[port.role] = np.hypot(x - port.x, y - port.y)
        closed |= (port.role == "sealed") & (away[port.role] < plate.seal_radius)
    closed |= away["inlet"] < rim - 3 * cell
    rings = [np.abs(away[role] - rim) < cell / 2 for role in ("inlet", "outlet")]
    sources = ~closed & (away["inlet"] < rim - cell)
    channel = ~closed & (away["inlet"] > rim) & (away["outlet"] > rim)
    return closed, sources, away["outlet"] < rim - 3 * cell, rings, channel


def _in_time(plate, size, layers, medium):
    columns = _columns(plate, size, layers)
    closed, sources, sinks, rings, channel = _regions(plate, columns)
    flow, (dx, dy) = Flow(columns, medium), columns.spacing
    grid, state, levels, shape = flow.grid, flow.state, flow.levels, flow.grid.shape
    inflow = columns.width / (dx * dy) * (sources / sources.sum() - sinks / sinks.sum())
    entering = np.zeros(flow.carried.shape)
    entering[3] = (np.maximum(inflow, 0) / columns.cell_gap)[:, None]
    flow.set_sources(entering)
    state = flow.state
    ports, held, drained = np.nonzero(inflow), np.nonzero(closed), np.nonzero(sinks)
    added = inflow[ports][:, None] * np.diff(columns.levels)
    conductances = [
        channel * (1 + np.square(columns.slopes(heights)).sum(axis=0)) / columns.cell_gap
        for heights in (columns.floor, columns.floor + columns.gap)
    ]
    alone, scratch = Worker(0, 1, np.zeros(1, np.int64)), state.scratch[0]
    through, time, dt, samples, count = plate.port_distance / plate.depth, 0.0, 1e-3, [], 0
    while time < (START_UP + AVERAGED) * through:
        step, count = transport.Step(dt, 0.55, 0.0, count % 2), count + 1
        inside(shape, state.carried[step.source])[:3, held[0], :, held[1]] = 0
        for j in range(shape.ny):
            transport.advance_slice(grid, state, step, scratch, j)
        new = inside(shape, state.carried[1 - step.source])
        new[3, drained[0], :, drained[1]] *= 0.9
        for j in range(shape.ny):
            projection.predict_fluxes(grid, state, levels, 1 - step.source, dt, j)
        imbalance = inside(shape, levels.fields[multigrid.SOURCE])
        imbalance[ports[0], :, ports[1]] += min(time / 2, 1) * added / dt
        multigrid.cycle(alone, levels, shape, grid.layers, scratch)
        for j in range(shape.ny):
            projection.correct_slice(grid, state, levels, 1 - step.source, dt, j)
        time += dt
        if count % 10 == 0:
            p = np.einsum("jki,k->ji", inside(shape, state.pressure), np.diff(columns.levels))
            heat = (conductances[0] * new[3, :, 0] + conductances[1] * new[3, :, -1]).sum()
            heat *= medium.thermal[0] * dx * dy / columns.middles[0] / columns.width
            samples.append([time, 10 * dt, 2 * (p[rings[0]].mean() - p[rings[1]].mean()), heat])
            assert np.isfinite(samples[-1]).all()
            if count % 500 == 0:
                print(f"whole plate: {time / through:.2f}", np.round(samples[-1], 4), flush=True)
        dt = min(1.02 * dt, COURANT_NUMBER / max(state.rates.max(), 1e-9), flow.longest_step / 4)
    kept = np.array([sample for sample in samples if sample[0] > START_UP * through])
    return average(kept[:, 1], np.column_stack([kept[:, 2], -np.log(1 - kept[:, 3])]))

"""The scale-resolving solver's long runs. Each is kept once it is done, and resumes if stopped.

`python benchmarks/les_cases.py NAME...` solves some of them, so that several can run side by side.
They are kept in `benchmarks/.runs`, or in the folder that `LES_RUNS` names.
"""

import json
import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
from references.les_flows import box, driven
from references.plates import boiler
from whole_plate import compared

from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.plate.meshing import mesh_resolved_cell
from hxflow.postproc.fields.developed import by_grid
from hxflow.postproc.fields.run import Run
from hxflow.solvers import les
from hxflow.solvers.analytical.plate.exchanger import Channel
from hxflow.solvers.les.flow import Flow, Medium
from hxflow.solvers.les.layout import layout_of
from hxflow.solvers.les.state import HELD_FORCE
from hxflow.solvers.problem import Problem, Properties, Wall
from hxflow.workflow.kinds.plate_channel.cells import resolved_cell

RUNS = Path(os.environ.get("LES_RUNS", Path(__file__).parent / ".runs"))
FOCKE_PLATE = {"depth": "5 mm", "wavelength": "10 mm", "width": "200 mm"}
FOCKE_ENLARGEMENT = 1.4637
# The measured f by angle and Re, both on 2b. Focke, Zachariades and Olivier (1985).
FOCKE_POINTS = {(30, 2000): 0.485, (45, 2000): 1.52, (60, 200): 8.81, (60, 1000): 6.33}


def solved(name: str, mesh: Mesh, problem: Problem) -> Run:
    RUNS.mkdir(exist_ok=True)
    solution = les.solve(
        mesh,
        problem,
        threads=int(os.environ.get("LES_THREADS", "1")),
        progress=lambda line: print(f"{name}: {line}", file=sys.stderr, flush=True),
        checkpoint=RUNS / f"{name}.npz",
    )
    return Run(mesh, problem, solution)


def table_of(run: Run, values) -> dict:
    grids = run.solution.grids | {"values": values}
    return {name: column.tolist() for name, column in grids.items()} | {
        "status": run.solution.status
    }


def plate_cell(name, reynolds, prandtl=(), geometry=None, finer=1.0, **cfd) -> dict:
    """f and Nu on each grid, on 2b/φ, with the settings that a case file would get."""
    case = boiler(geometry=geometry or {}, cfd={"domain": "cell", **cfd})
    plate, first = case.geometry.plate, prandtl[0] if prandtl else 1.0
    at = Channel.of(plate, "hot").at(reynolds, first)
    fluid, temperatures = Properties(1000.0, 1e-3, 4000.0, 4 / first), (300.0, 310.0)
    cell = resolved_cell(plate, case.settings, fluid, at, prandtl and temperatures, prandtl[1:])
    run = solved(name, cell.mesh.refined(finer).build(), cell.problem)
    facts = {"reynolds": reynolds, "prandtl": prandtl, "cell_steps": cell.mesh.cell_steps()}
    return table_of(run, by_grid(run, plate)) | facts | {"enlargement": plate.enlargement}


def plane_channel(name, reynolds, size, counts, grading, prandtl=None) -> dict:
    """Cf, and Nu on twice the height with the same flux from both walls. Re is on the height."""
    mesh = box(size, counts, grading=grading)
    wall = Wall(0.0, temperature_slope=1.0) if prandtl else None
    run = solved(name, mesh, driven(mesh, reynolds, prandtl, wall, max_flow_throughs=4))
    units = [1 / size[0], 1 / (size[0] * size[1])][: 1 + bool(prandtl)]
    return table_of(run, run.solution.grids["values"] * units)


def wavy_wall(name) -> dict:
    """The drag on both walls, and that on the lid alone, over ρU² and the area in plan."""
    mesh = box((4.0, 2.0), (160, 64, 48), lambda x, y: 0.05 * np.cos(2 * np.pi * x), grading=1.8)
    run = solved(name, mesh, driven(mesh, 4780, max_flow_throughs=4))
    lid = run.on_boundary("wall_shear", run.faces("upper_plate"))[:, 0].mean()
    return table_of(run, run.solution.grids["values"] / 4) | {"lid": lid}


def focke(name, angle, reynolds) -> dict:
    """Re is on 2b. These wide strips stop one grid short of `coarse`, at a fifth of its cost."""
    geometry = FOCKE_PLATE | {"angle_from_flow": f"{angle} deg"}
    cfd = {"edges": True, "confidence_interval": 0.025}
    return plate_cell(name, reynolds / FOCKE_ENLARGEMENT, geometry=geometry, finer=2 / 3, **cfd)


def laminar_cell(name, angle) -> dict:
    """At Re 150 on 2b."""
    shape = {"angle_from_flow": f"{angle} deg"}
    return plate_cell(name, 150 / boiler().geometry.plate.enlargement, geometry=shape)


def damped_cell(name) -> dict:
    """The steady flow at 65° is unstable, so it is found by selective frequency damping.

    The velocity is drawn towards its own running mean, by a term that vanishes once it is steady.
    The pattern's two symmetries are held too.
    """
    plate = boiler().geometry.plate
    mesh = mesh_resolved_cell(plate, Grid())
    finest = layout_of(mesh, driven(mesh, 1.0)).columns.scaled(1 / plate.depth)
    values, ranges, grids, last = [], [], (finest.coarsened(1.5), finest), None
    for columns in grids:
        flow, (nx, ny, _) = Flow(columns, Medium(2 / 150)), columns.counts
        flow.start_from(last) if last else flow.start_stirred()
        mean, friction, end = flow.carried.copy(), [], 35 if last else 70
        while flow.time < end:
            start = flow.time
            flow.advance(8)
            fields, span = flow.carried, flow.time - start
            fields[:] = (fields + np.roll(fields, (ny // 2, nx // 2), (1, 3))) / 2
            fields[:] = (fields + fields[:, ::-1, ::-1] * np.reshape([1, -1, -1], (3, 1, 1, 1))) / 2
            mean += (fields - mean) * span / (2.0 if last or flow.time > 3 else span)
            fields -= (fields - mean) * span * 0.7
            flow.fill_ghosts()
            friction += [4 * flow.state.clock[HELD_FORCE]] * int(flow.time > end - 8)
        values.append([friction[-1]])
        ranges.append([np.ptp(friction) / friction[-1]])
        last = flow
    counts = [grid.counts for grid in grids]
    return {"status": "converged", "counts": counts, "values": values, "intervals": ranges}


_WIDE = {"confidence_interval": 0.015}
CASES = {
    "boiler-830": partial(plate_cell, reynolds=830, prandtl=(5.3,)),
    "boiler-2750": partial(plate_cell, reynolds=2750, prandtl=(2.75,)),
    "boiler-2750-fine": partial(
        plate_cell, reynolds=2750, prandtl=(2.75,), resolution="fine", confidence_interval=0.025
    ),
    "viscous-830": partial(
        plate_cell, reynolds=830, prandtl=(5.3, 100), resolution="medium", **_WIDE
    ),
    "fast-10000": partial(
        plate_cell,
        reynolds=10_000,
        prandtl=(1, 7, 100),
        resolution="medium",
        confidence_interval=0.025,
    ),
    "laminar-65": partial(laminar_cell, angle=65),
    "laminar-65-steady": damped_cell,
    "laminar-45": partial(laminar_cell, angle=45),
    "channel-180": partial(
        plane_channel, reynolds=5586, size=(2.0, 1.0), counts=(72, 56, 60), grading=1.8
    ),
    "channel-395": partial(
        plane_channel,
        reynolds=14_062,
        size=(1.6, 0.8),
        counts=(80, 64, 72),
        grading=2.1,
        prandtl=0.71,
    ),
    "whole-plate": lambda name: compared(partial(solved, name)),
    "wavy-wall": wavy_wall,
    **{
        f"focke-{angle}-{reynolds}": partial(focke, angle=angle, reynolds=reynolds)
        for angle, reynolds in FOCKE_POINTS
    },
}


def result(name: str) -> dict:
    path = RUNS / f"{name}.json"
    if not path.exists():
        path.write_text(json.dumps(CASES[name](name)))
    return json.loads(path.read_text())


if __name__ == "__main__":
    for wanted in sys.argv[1:] or CASES:
        run = result(wanted)
        print(wanted, run["status"], np.round(run["values"], 5).tolist(), flush=True)

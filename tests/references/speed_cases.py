"""The cases on which the two solvers are timed, and the time that a run took to its answer."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hxflow.geometry.grid import REFINEMENT, Grid
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.grid import cell_size
from hxflow.solvers.convergence import RESIDUAL
from hxflow.solvers.problem import Drive, Inlet, Outlet, Problem, Properties, Wall

ANSWER = 0.005  # how near its converged value every monitored quantity must stay
BOILER = ChevronPlate(0.154, 0.04, 0.018, 0.07, 1.4e-3, 5.4e-3, 65)
WATER = Properties(998.2, 1.0016e-3, 4184.0, 0.598)
PLATES = ("lower_plate", "upper_plate")


def cell(refinement=REFINEMENT["fine"]):
    """Laminar, at Re 150 on twice the gap, with a uniform heat flux."""
    from hxflow.geometry.plate.meshing import mesh_cell

    drive = Drive("upstream", 75 * WATER.kinematic_viscosity * cell_size(BOILER)[1], 300.0)
    walls = dict.fromkeys(PLATES, Wall(heat_flux=1e4))
    return mesh_cell(BOILER, Grid(refinement)), Problem(WATER, walls, drive=drive)


def channel(refinement=1.0):
    """One of six channels that share 17.3 l/min, with SST and heat."""
    from hxflow.geometry.plate.meshing import mesh_channel

    boundaries = {"inlet": Inlet(17.3 / 6 / 6e4, 293.15), "outlet": Outlet(), "edge": Wall()}
    boundaries |= dict.fromkeys(PLATES, Wall(temperature=303.15))
    return mesh_channel(BOILER, Grid(refinement)), Problem(WATER, boundaries, "sst")


def slow_channel(refinement=1.0):
    """The same with a tenth of the flow, which is laminar and steady on any grid."""
    mesh, problem = channel(refinement)
    inlet = replace(problem.boundaries["inlet"], flow=problem.boundaries["inlet"].flow / 10)
    return mesh, Problem(WATER, {**problem.boundaries, "inlet": inlet})


def distributor():
    """The shipped example, without its prism layers."""
    from hxflow.workflow.case.file import read_case

    source = read_case(Path(__file__).resolve().parents[2] / "examples" / "distributor.yaml")
    simulation = source.kind.simulations(source.case)["all"]
    return replace(simulation.mesh, first_height=None).build(), simulation.problem


def answered(history):
    """The iteration from which every quantity stays near its mean over the run's last eighth."""
    count, first = len(history["cpu_time"]), 0
    for name, values in history.items():
        if name != "cpu_time" and not name.startswith(RESIDUAL):
            far = np.abs(values / values[-max(count // 8, 1) :].mean() - 1) > ANSWER
            first = max(first, np.flatnonzero(far).max(initial=-1) + 1)
    return min(int(first), count - 1)


def time_to_answer(solution):
    """The flow's processor time, and the heat's from where the flow ended."""
    flow, heat = solution.history, solution.heat_history
    seconds = flow["cpu_time"][answered(flow)]
    if heat:
        seconds += heat["cpu_time"][answered(heat)] - flow["cpu_time"][-1]
    return float(seconds)

"""A solved conjugate case, as a `Solution` for each stream."""

from dataclasses import replace

import numpy as np

from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.solvers.openfoam.coupled.case import CoupledCase
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.openfoam.run.results import (
    heat_monitor,
    incomplete,
    read_solution,
    readable,
    with_heat,
)
from hxflow.solvers.openfoam.run.stages import flow_stage
from hxflow.solvers.solution import Solution

_MOST_MISFIT = 0.02
MOST_MISMATCH = 1e-3


def read_solutions(case: CoupledCase) -> dict[str, Solution]:
    flows = {zone: read_solution(stream) for zone, stream in case.streams.items()}
    solutions = {}
    with readable():
        record = heat_monitor(case.heat)
        not_converged = ["The flows and the temperatures were still changing each other."]
        warnings = [] if case.runs_agree() else not_converged
        shared = (case.set_up + float(record.history["cpu_time"][-1])) / len(flows)
        for zone, flow in flows.items():
            plan = case.streams[zone].plan
            region = FoamCase(case.heat.folder, case.stack.words[zone])
            if not any(map(float, region.times)):
                raise incomplete(case.folder, "the last time folder of heat")
            solution = with_heat(flow, plan, region.at(region.times[-1]), record, warnings)
            solutions[zone] = replace(
                _with_earlier_runs(case, zone, solution),
                cpu_time=flow.cpu_time + shared,
                notes=solution.notes + _misfit(case, zone),
            )
    if (gap := mismatch(case, solutions)) > MOST_MISMATCH:
        note = f"The heat that the streams give and take differs by {gap:.2%}."
        return {
            zone: replace(solution, status="not converged", notes=(*solution.notes, note))
            for zone, solution in solutions.items()
        }
    return solutions


def _with_earlier_runs(case: CoupledCase, zone: str, solution: Solution) -> Solution:
    earlier = flow_stage(case.streams[zone]).completed_runs()[:-1]
    parts = [*(monitor.history for monitor in earlier), solution.history]
    history = {name: np.concatenate([part[name] for part in parts]) for name in solution.history}
    return replace(solution, history=history, iterations=len(history["cpu_time"]))


def _misfit(case: CoupledCase, zone: str) -> tuple[str, ...]:
    curves = case.streams[zone].plan.curves
    if not curves or curves.misfit <= _MOST_MISFIT:
        return ()
    return (
        "OpenFOAM takes viscosity and conductivity as polynomials in temperature, which miss "
        f"this fluid's by up to {curves.misfit:.0%}.",
    )


def mismatch(case: CoupledCase, solutions: dict[str, Solution]) -> float:
    """The net heat out of a solid that has none of its own, over what passes through it."""
    if any(w.temperature is not None or w.heat_flux for w in case.stack.solid.boundaries.values()):
        return 0.0
    heats = []
    for zone, solution in solutions.items():
        mesh = case.streams[zone].plan.mesh
        heat_flux = solution.boundary["heat_flux"][mesh.boundary_slice(INTERFACE)]
        heats.append(heat_flux * mesh.metrics.face_areas[mesh.patch(INTERFACE).faces])
    passing = sum(np.abs(heat).sum() for heat in heats) / 2
    return float(abs(sum(heat.sum() for heat in heats)) / passing) if passing else 0.0

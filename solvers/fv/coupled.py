"""Streams that exchange heat through solids: a flow for each, and one energy equation for all."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.regions import Region, cut_out
from hxflow.solvers.checkpoint import Checkpoint
from hxflow.solvers.conjugate import Conjugate, of_zone
from hxflow.solvers.fv import results
from hxflow.solvers.fv.control.monitors import Diagnosis
from hxflow.solvers.fv.control.outer_iteration import solve_flow
from hxflow.solvers.fv.control.relaxation import Relaxation
from hxflow.solvers.fv.equations import medium
from hxflow.solvers.fv.equations.conjugate_heat import ConjugateHeat
from hxflow.solvers.fv.equations.heat import solve_energy
from hxflow.solvers.fv.equations.simplec import Simplec, inflow_patches
from hxflow.solvers.fv.flow import STATE_FORMAT
from hxflow.solvers.fv.grid import SINGLE, Grid
from hxflow.solvers.fv.thread_pool import ThreadPool
from hxflow.solvers.solution import Solution
from hxflow.solvers.stopwatch import Progress, stopwatch

T = TypeVar("T")

_ITERATIONS_PER_HEAT = 8  # of the flows, between updates of their properties


def solve_conjugate(
    mesh: Mesh,
    conjugate: Conjugate,
    *,
    threads: int = 1,
    progress: Progress | None = None,
    checkpoint: Path | None = None,
) -> dict[str, Solution]:
    """Each passage's solution, on its own region of the mesh."""
    conjugate.check(mesh)
    with stopwatch(progress) as clock, closing(ThreadPool(threads)) as pool:
        regions = {zone: cut_out(mesh, zone) for zone in (*conjugate.passages, *conjugate.solids)}
        grids = {}
        for zone, region in regions.items():
            first = [patch.name for patch in region.mesh.patches]
            if zone in conjugate.passages:
                conjugate.problem(zone).check(region.mesh)
                first = inflow_patches(conjugate.problem(zone))
            grids[zone] = Grid(region.mesh, first, pool)
        saved = Checkpoint(checkpoint, mesh, conjugate, threads, STATE_FORMAT)
        streams, monitor, notes = solve_flow(
            lambda relaxation: _Streams(conjugate, regions, grids, relaxation),
            conjugate.controls,
            clock,
            saved,
        )
        for simplec in streams.flows.values():
            simplec.continuity.close_mass_balance()
        heat = streams.update_properties()
        record = solve_energy(heat, conjugate.controls, clock)
        solutions = {}
        for zone, simplec in streams.flows.items():
            solution = results.with_history(results.flow_solution(simplec), monitor, notes)
            solution = results.with_heat(solution, heat.energies[zone], heat.reference)
            solutions[zone] = results.with_heat_history(solution, record)
        saved.remove()
        return {
            zone: replace(
                solution,
                history=of_zone(solution.history, zone),
                heat_history=of_zone(solution.heat_history, zone),
                oscillation=of_zone(solution.oscillation, zone),
                cpu_time=clock.seconds / len(solutions),
            )
            for zone, solution in solutions.items()
        }


class _Streams:
    def __init__(
        self,
        conjugate: Conjugate,
        regions: dict[str, Region],
        grids: dict[str, Grid],
        relaxation: Relaxation,
    ) -> None:
        self.passages = conjugate.passages
        self.flows = {z: Simplec(grids[z], conjugate.problem(z), relaxation) for z in self.passages}
        self._varies = any(passage.variation for passage in self.passages.values())
        self._count = np.zeros(1)
        for simplec in self.flows.values():
            simplec.start()
        media = {zone: medium.fluid(simplec.flow) for zone, simplec in self.flows.items()}
        media |= {z: medium.solid(grids[z], s.conductivity) for z, s in conjugate.solids.items()}
        self.heat = ConjugateHeat(conjugate, regions, media)

    def start(self) -> None:
        """The flows have started already, as the multigrid of the heat is built on them."""

    def iterate(self) -> dict[str, float]:
        if self._varies and self._count[0] % _ITERATIONS_PER_HEAT == 0:
            self.update_properties().step()
        self._count += 1
        return self._named({zone: simplec.iterate() for zone, simplec in self.flows.items()})

    def update_properties(self) -> ConjugateHeat:
        """Give the flows the properties of their temperatures, and the heat these flows."""
        media = {}
        for zone, simplec in self.flows.items():
            flow, table, conductivity = simplec.flow, self.passages[zone].variation, None
            if table:
                temperature = self.heat.energies[zone].temperature + self.heat.reference
                viscosity = np.interp(temperature, table.temperature, table.viscosity)
                flow.set_viscosity(viscosity / flow.problem.fluid.density)
                conductivity = np.interp(temperature, table.temperature, table.conductivity)
                conductivity = conductivity.astype(SINGLE)
            media[zone] = medium.fluid(flow, conductivity)
        self.heat.set_media(media)
        return self.heat

    def quantities(self) -> dict[str, float]:
        return self._named({zone: simplec.quantities() for zone, simplec in self.flows.items()})

    @property
    def state(self) -> dict[str, Floats]:
        states = {zone: simplec.state for zone, simplec in self.flows.items()}
        return self._named(states) | {"temperature": self.heat.temperature, "count": self._count}

    def restore(self, state: dict[str, Floats]) -> None:
        for zone, simplec in self.flows.items():
            simplec.restore(of_zone(state, zone))
        self.heat.temperature[:], self._count[:] = state["temperature"], state["count"]

    def diagnosis(self) -> Diagnosis | None:
        fastest = max(self.flows.values(), key=lambda simplec: np.abs(simplec.flow.velocity).max())
        return fastest.diagnosis()

    @staticmethod
    def _named(by_zone: Mapping[str, Mapping[str, T]]) -> dict[str, T]:
        return {f"{n}@{zone}": v for zone, values in by_zone.items() for n, v in values.items()}

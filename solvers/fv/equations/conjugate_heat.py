"""One energy equation over several regions, joined by the conductances in series at each wall."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.place import Place, place_of
from hxflow.geometry.mesh.regions import INTERFACE, Region
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.fv import ordering
from hxflow.solvers.fv.equations.energy import Energy
from hxflow.solvers.fv.equations.heat_boundaries import HeatBoundaries, bounds
from hxflow.solvers.fv.equations.medium import Medium
from hxflow.solvers.fv.grid import SINGLE
from hxflow.solvers.fv.linear import matrix
from hxflow.solvers.fv.linear.matrix import Matrix
from hxflow.solvers.fv.linear.multigrid import Multigrid
from hxflow.solvers.fv.thread_pool import spans
from hxflow.solvers.problem import Wall


class _Side(NamedTuple):
    """A region's faces on other regions."""

    interface: Ints
    half: slice  # their place in the arrays that have a value for each side of each such face


class ConjugateHeat:
    """Temperatures are kept relative to `reference`.

    A wall face conducts (T_1 - T_2) / (R_1 + R_fouling + R_2), in W, between its two cells. Each R
    (K/W) is from a cell's centre to the face.
    """

    def __init__(
        self, conjugate: Conjugate, regions: Mapping[str, Region], media: Mapping[str, Medium]
    ) -> None:
        grids = {zone: medium.gradient.grid for zone, medium in media.items()}
        conditions = {zone: conjugate.problem(zone).boundaries for zone in conjugate.passages}
        for zone, solid in conjugate.solids.items():
            conditions[zone] = {**solid.boundaries, INTERFACE: Wall(conjugate=True)}
        boundaries = {zone: HeatBoundaries(grid, conditions[zone]) for zone, grid in grids.items()}
        self.reference = float(np.concatenate([own.given for own in boundaries.values()]).mean())
        for own in boundaries.values():
            own.fixed -= self.reference

        starts = np.cumsum([0] + [grid.n_cells for grid in grids.values()]).tolist()
        self.unknown = self.temperature = np.zeros(starts[-1])
        self._passages = list(conjugate.passages)
        self._cells = {zone: slice(*starts[i : i + 2]) for i, zone in enumerate(grids)}
        self.energies: dict[str, Energy] = {}
        self._sides: dict[str, _Side] = {}
        cells, faces, fouling, done = [], [], [], 0
        for zone, grid in grids.items():
            energy = Energy(
                media[zone], boundaries[zone], self.temperature[self._cells[zone]], None
            )
            energy.bounds[:] = bounds(*boundaries.values())
            interface = grid.patch_faces(INTERFACE)
            self.energies[zone] = energy
            self._sides[zone] = _Side(interface, slice(done, done := done + len(interface)))
            cells.append(self._cells[zone].start + grid.boundary.cell[interface].astype(np.int64))
            faces.append(regions[zone].faces[grid.mesh.patch(INTERFACE).faces])
            passage = conjugate.passages.get(zone)
            fouling.append(
                (passage.fouling if passage else 0.0) / grid.boundary.size[interface].astype(float)
            )
        self._cell, self._fouling = np.concatenate(cells), np.concatenate(fouling)
        self._first, self._second = (
            np.argsort(np.concatenate(faces), kind="stable").reshape(-1, 2).T
        )
        self._across = np.empty(len(self._cell), np.int64)
        self._across[self._first], self._across[self._second] = self._second, self._first

        self._join_graphs()
        self._assemble()
        # The regions' spans touch across the walls, so only the coarse levels are shared out.
        self.multigrid = Multigrid(self._matrix, self._all, next(iter(grids.values())).pool)
        self.multigrid.update()

    def set_media(self, media: Mapping[str, Medium]) -> None:
        for zone, medium in media.items():
            self.energies[zone].set_medium(medium)
        self._assemble()
        self.multigrid.update()

    def step(self) -> None:
        self.imbalance(self.multigrid.rhs)
        self.multigrid.solve(0.1, 3)
        self.temperature += self.multigrid.x

    def adjust(self) -> None:
        """Set each wall's temperature: on a fouled one, that of the deposit's wetted face."""
        inside = self.temperature[self._cell]
        on_wall = inside + (inside[self._across] - inside) * self._share
        for zone, energy in self.energies.items():
            side = self._sides[zone]
            energy.boundaries.fixed[side.interface] = on_wall[side.half]
            energy.differentiate()

    def imbalance(self, gain: Floats) -> float:
        exchanged = {
            z: energy.imbalance(gain[self._cells[z]]) for z, energy in self.energies.items()
        }
        return sum(exchanged[zone] for zone in self._passages)

    def quantities(self) -> dict[str, float]:
        by_zone = {zone: self.energies[zone].quantities() for zone in self._passages}
        return {f"{n}@{zone}": v for zone, values in by_zone.items() for n, v in values.items()}

    def place(self, unknown: int) -> Place:
        zone = next(zone for zone, cells in self._cells.items() if unknown < cells.stop)
        grid = self.energies[zone].grid
        return place_of(grid.mesh, int(grid.order[unknown - self._cells[zone].start]))

    def _join_graphs(self) -> None:
        grids = {zone: energy.grid for zone, energy in self.energies.items()}
        owner, neighbour = (
            np.concatenate(
                [getattr(grid.faces, end) + self._cells[z].start for z, grid in grids.items()]
                + [self._cell[walls]]
            ).astype(ordering.INDEX)
            for end, walls in (("owner", self._first), ("neighbour", self._second))
        )
        count = len(self.temperature)
        graph, in_owner, in_neighbour = ordering.graph_of(owner, neighbour, count)
        self._matrix = Matrix(
            graph, np.zeros(len(graph.column), SINGLE), *np.zeros((2, count), SINGLE)
        )
        self._all, self._faces, done = spans([0, count]), {}, 0
        for zone, grid in grids.items():
            own = slice(done, done := done + len(grid.faces.owner))
            self._faces[zone] = grid.faces._replace(
                in_owner=in_owner[own], in_neighbour=in_neighbour[own]
            )
        self._place = np.empty(len(self._cell), ordering.INDEX)
        self._place[self._first], self._place[self._second] = in_owner[done:], in_neighbour[done:]

    def _assemble(self) -> None:
        a, resistance = self._matrix, np.empty(len(self._cell))
        for zone, energy in self.energies.items():
            energy.assemble(self._faces[zone], a.coupling, a.excess[self._cells[zone]])
            side = self._sides[zone]
            resistance[side.half] = 1 / energy.medium.conductance[side.interface]
        fouled = resistance + self._fouling
        series = 1 / (fouled + fouled[self._across])
        a.coupling[self._place], self._share = series, series * resistance
        matrix.invert_diagonal(*self._all[0], a)
        self.adjust()

"""A solved CFD problem, as everything in this package takes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.postproc.results.table import method_label
from hxflow.solvers.backend import BUILTIN
from hxflow.solvers.problem import Inlet, Outlet, Problem, Wall
from hxflow.solvers.solution import Solution

if TYPE_CHECKING:
    from hxflow.geometry.mesh.quality import Quality


@dataclass(frozen=True, eq=False)
class Run:
    """`method` and `part` are those of its rows in the results: `builtin`, and `all` or `hot`.

    Any field of the solution but the flux may be missing, and what needs it is then left out.
    `kinematic` says that the density is unknown, so pressures and stresses are per unit density.
    `mass_limit` is the imbalance that still counts as closed; fluxes stored as text need more.
    """

    mesh: Mesh
    problem: Problem
    solution: Solution
    method: str = BUILTIN.name
    part: str = "all"
    kinematic: bool = False
    mass_limit: float = 1e-6

    @property
    def label(self) -> str:
        """`Built-in CFD`, or `Built-in CFD, hot`."""
        return method_label(self.method) + ("" if self.part == "all" else f", {self.part}")

    @property
    def inlets(self) -> list[str]:
        """Patches that feed the flow. A driven periodic pair counts as an inlet and an outlet."""
        return self._ends[0]

    @property
    def outlets(self) -> list[str]:
        return self._ends[1]

    @cached_property
    def _ends(self) -> tuple[list[str], list[str]]:
        """An inlet that draws is an outlet. If nothing else feeds the flow, some outlets must."""
        drive = self.problem.drive
        pairs = [pair for pair in self.mesh.periodic if drive and pair.first == drive.patch]
        forced = self.problem.names(Inlet) + [n for p in pairs for n in (p.first, p.second)]
        free = self.problem.names(Outlet)
        flows = {name: self.solution.flux[self.faces(name)].sum() for name in forced + free}
        feeding = [n for n in forced if flows[n] < 0] or [n for n in free if flows[n] < 0]
        inlets = [n for n in flows if n in feeding or (n in forced and not flows[n])]
        return inlets, [name for name in flows if name not in inlets]

    @cached_property
    def quality(self) -> "Quality":
        from hxflow.geometry.mesh.quality import (
            assess,  # numba's import is paid only where it is used
        )

        return assess(self.mesh)

    @property
    def walls(self) -> list[str]:
        return self.problem.names(Wall)

    def quantity(self, name: str) -> str:
        """A quantity's name in this run's results, where a pressure or stress may be kinematic."""
        stress = name in ("pressure", "pressure_drop", "flow_weighted_pressure_drop", "wall_shear")
        return f"kinematic_{name}" if self.kinematic and stress else name

    def faces(self, *patches: str) -> Ints:
        """The patches' face numbers."""
        named = map(self.mesh.patch, patches)
        spans = [np.arange(patch.start, patch.start + patch.size) for patch in named]
        return np.concatenate([np.empty(0, dtype=np.int64), *spans])

    def on_boundary(self, field: str, faces: Ints) -> Floats | None:
        """A field on some boundary faces, or None unless it is known on them all."""
        if field not in self.solution.boundary:
            return None
        values = self.solution.boundary[field][faces - self.mesh.n_internal].astype(np.float64)
        return values if np.isfinite(values).all() else None

"""Streams that exchange heat through solids. Each is a cell zone of one conformal mesh.

A stream is solved, and reported, on its own region (`geometry.mesh.regions.cut_out`), where its
faces on the solids are the wall `INTERFACE`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.solvers.problem import Controls, Problem, Wall

T = TypeVar("T")


@dataclass(frozen=True)
class Variation:
    """Viscosity and conductivity at rising temperatures. The end values hold beyond them."""

    temperature: tuple[float, ...]
    viscosity: tuple[float, ...]
    conductivity: tuple[float, ...]


@dataclass(frozen=True)
class Passage:
    """`flow` has the conditions on the region's other patches, and no drive.

    Density and heat capacity are constant, so its fluid is best taken at the mean temperature.
    """

    flow: Problem
    fouling: float = 0.0  # m² K / W
    variation: Variation | None = None


@dataclass(frozen=True)
class Solid:
    """A boundary that is not listed is adiabatic."""

    conductivity: float
    boundaries: Mapping[str, Wall] = field(default_factory=dict)


@dataclass(frozen=True)
class Conjugate:
    """Passages and solids by cell zone. Passages may touch solids only."""

    passages: Mapping[str, Passage]
    solids: Mapping[str, Solid]
    controls: Controls = field(default_factory=Controls)

    def check(self, mesh: Mesh) -> None:
        """Refuse zones that do not share out the mesh's cells between them."""
        zones = [*self.passages, *self.solids]
        cells = [mesh.cell_zones.get(zone, np.empty(0, int)) for zone in zones]
        if (np.bincount(np.concatenate(cells), minlength=mesh.n_cells) != 1).any():
            raise InputError(
                f"Every cell must be in exactly one of the zones {', '.join(zones)}. "
                f"The mesh's zones are: {', '.join(mesh.cell_zones) or 'none'}."
            )

    def problem(self, zone: str) -> Problem:
        """A stream's problem on its region."""
        flow = self.passages[zone].flow
        boundaries = {**flow.boundaries, INTERFACE: Wall(conjugate=True)}
        return replace(flow, boundaries=boundaries, controls=self.controls)


def of_zone(values: Mapping[str, T], zone: str) -> dict[str, T]:
    """Those named `<name>@<zone>`, by their plain names, and those that all zones share."""
    plain = {name.removesuffix(f"@{zone}"): value for name, value in values.items()}
    return {name: value for name, value in plain.items() if "@" not in name}

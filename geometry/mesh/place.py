"""Where a cell is, and how good the mesh is there, for a message."""

from typing import NamedTuple

import numpy as np

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.quality import MOST_ASPECT_RATIO, MOST_SKEWNESS, assess

# A solver can be upset well within checkMesh's limits of 70° and, for the volumes, a factor of 100.
_POOR_ANGLE = 60.0
_POOR_VOLUME_RATIO = 10.0


class Place(NamedTuple):
    """The figures are the worst of a cell and its neighbours. `patches` are those they touch."""

    centre: tuple[float, ...]
    patches: list[str]
    non_orthogonality: float  # in degrees
    skewness: float
    aspect_ratio: float
    volume_ratio: float  # across a face

    @property
    def is_poor(self) -> bool:
        return (
            self.non_orthogonality > _POOR_ANGLE
            or self.skewness > MOST_SKEWNESS
            or self.aspect_ratio > MOST_ASPECT_RATIO
            or self.volume_ratio > _POOR_VOLUME_RATIO
        )

    def __str__(self) -> str:
        """To follow words such as "The velocity grew"."""
        point = ", ".join(f"{1e3 * x:.5g}" for x in self.centre)
        beside = f", beside {' and '.join(self.patches)}" if self.patches else ""
        return (
            f"near ({point}) mm{beside}. The mesh there has a non-orthogonality of "
            f"{self.non_orthogonality:.0f}°, a skewness of {self.skewness:.2f}, an aspect ratio of "
            f"{self.aspect_ratio:.1f}, and neighbouring cells whose volumes differ by a factor of "
            f"{self.volume_ratio:.1f}." + " Repair or refine it there." * self.is_poor
        )


def place_of(mesh: Mesh, cell: int) -> Place:
    quality, owner, neighbour = assess(mesh), mesh.owner[: mesh.n_internal], mesh.neighbour
    near = np.zeros(mesh.n_cells, dtype=bool)
    near[np.concatenate([[cell], neighbour[owner == cell], owner[neighbour == cell]])] = True
    faces = near[mesh.owner]
    faces[: mesh.n_internal] |= near[neighbour]
    inner = faces[: mesh.n_internal]
    ratios = quality.volumes[owner[inner]] / quality.volumes[neighbour[inner]]
    return Place(
        tuple(mesh.metrics.cell_centres[cell].tolist()),
        # The sides of a flat mesh touch every cell, and so say nothing of the place.
        [p.name for p in mesh.patches if p.size < mesh.n_cells and faces[p.faces].any()],
        float(quality.non_orthogonality[inner].max(initial=0)),
        float(quality.skewness[faces].max()),
        float(quality.aspect_ratio[near].max()),
        float(np.maximum(ratios, 1 / ratios).max(initial=1)),
    )

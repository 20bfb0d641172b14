"""Mesh quality by the definitions and limits of OpenFOAM's checkMesh."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.errors import RunError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.kernel import kernel

SEVERE_NON_ORTHOGONALITY = 70.0
MOST_SKEWNESS = 4.0
MOST_ASPECT_RATIO = 1000.0
MOST_OPENNESS = 1e-6

_TINY = 1e-150


@dataclass(frozen=True, eq=False)
class Quality:
    """`faults` make a mesh unusable. `warnings` cost accuracy or convergence."""

    non_orthogonality: Floats  # of internal faces, in degrees
    periodic_non_orthogonality: Floats
    skewness: Floats  # of all faces
    aspect_ratio: Floats
    volumes: Floats
    openness: Floats  # how far a cell's area vectors are from summing to zero
    faults: list[str]
    warnings: list[str]

    @property
    def passes(self) -> bool:
        """checkMesh's verdict, which lets severely non-orthogonal faces pass with a warning."""
        return bool(
            not self.faults
            and self.skewness.max() <= MOST_SKEWNESS
            and self.aspect_ratio.max() <= MOST_ASPECT_RATIO
        )

    def figures(self) -> dict[str, tuple[float, str]]:
        """Each figure with its unit. As in checkMesh, the mean angle is that of the mean cosine."""
        angles = np.concatenate([self.non_orthogonality, self.periodic_non_orthogonality])
        mean_cosine = np.cos(np.radians(angles)).mean() if len(angles) else 1.0
        return {
            "non_orthogonality_max": (float(angles.max(initial=0)), "deg"),
            "non_orthogonality_mean": (float(np.degrees(np.arccos(mean_cosine))), "deg"),
            "skewness_max": (float(self.skewness.max()), ""),
            "aspect_ratio_max": (float(self.aspect_ratio.max()), ""),
            "cell_volume_min": (float(self.volumes.min()), "m3"),
            "cell_volume_max": (float(self.volumes.max()), "m3"),
            "volume": (float(self.volumes.sum()), "m3"),
        }

    def require_sound(self, fix: str = "Mesh it again with smaller or more even cells.") -> None:
        if self.faults:
            raise RunError(f"The mesh is broken. {' '.join(self.faults)} {fix}")


def assess(mesh: Mesh, flat_axes: Sequence[int] | None = None, *, doubled: bool = False) -> Quality:
    """A two-dimensional case's thickness, along its `flat_axes`, is no part of the aspect ratio.

    By default that is the axis along which the mesh is one cell thick, if it has one. In a
    `doubled` mesh some faces are there twice, so its cells need not be closed.
    """
    flat_axes = _flat_axis(mesh) if flat_axes is None else flat_axes
    face_centres, normals, areas, centres, volumes = mesh.metrics
    owner, neighbour = mesh.owner, mesh.neighbour
    spans, coupled = _spans(mesh)
    cosines, skewness, inverted = _face_quality(
        mesh.points, *mesh.faces, face_centres, normals, centres, owner, spans, coupled
    )
    angles = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    aspect_ratio, openness = _cell_quality(
        normals, owner, neighbour, volumes, np.setdiff1d(range(3), flat_axes).astype(np.int64)
    )
    # A periodic face is counted once.
    once = coupled.copy()
    for pair in mesh.periodic:
        once[mesh.patch(pair.second).faces] = False

    def failures(*tests: tuple[Flags, Floats, str]) -> list[str]:
        return [_sentence(what, places[flags]) for flags, places, what in tests if flags.any()]

    return Quality(
        angles[: mesh.n_internal],
        angles[mesh.n_internal :][once[mesh.n_internal :]],
        skewness,
        aspect_ratio,
        volumes,
        openness,
        faults=failures(
            (~(volumes > 0), centres, "Cells with no volume, or inside out"),
            ((openness > MOST_OPENNESS) & (not doubled), centres, "Cells that are not closed"),
            (~(areas > 0), face_centres, "Faces with no area"),
            (inverted, face_centres, "Faces that a cell's centre lies behind"),
        ),
        warnings=failures(
            (
                once & (angles > SEVERE_NON_ORTHOGONALITY),
                face_centres,
                f"Faces more than {SEVERE_NON_ORTHOGONALITY:g}° from orthogonal",
            ),
            (skewness > MOST_SKEWNESS, face_centres, f"Faces skewed by over {MOST_SKEWNESS:g}"),
            (
                aspect_ratio > MOST_ASPECT_RATIO,
                centres,
                f"Cells with an aspect ratio over {MOST_ASPECT_RATIO:g}",
            ),
        ),
    )


def _flat_axis(mesh: Mesh) -> list[int]:
    boundary = slice(mesh.n_internal, None)
    square = (
        np.abs(mesh.metrics.face_normals[boundary])
        > (1 - 1e-9) * mesh.metrics.face_areas[boundary, None]
    )
    axes = [axis for axis in range(3) if square[:, axis].sum() == 2 * mesh.n_cells]
    return axes if len(axes) == 1 else []


def _sentence(what: str, places: Floats) -> str:
    x, y, z = places[0] * 1e3
    return f"{what}: {len(places):,}, the first at ({x:.4g}, {y:.4g}, {z:.4g}) mm."


def _spans(mesh: Mesh) -> tuple[Floats, Flags]:
    """From each face's owner to the cell beyond it or, if it has none, straight to its plane."""
    face_centres, normals, areas, centres, _ = mesh.metrics
    inside, outside = slice(mesh.n_internal), slice(mesh.n_internal, None)
    spans = -centres[mesh.owner]
    spans[inside] += centres[mesh.neighbour]
    units = normals[outside] / (areas[outside, None] + _TINY)
    distances = np.einsum("ij,ij->i", spans[outside] + face_centres[outside], units)
    spans[outside] = units * distances[:, None]
    coupled = np.arange(mesh.n_faces) < mesh.n_internal
    for pair in mesh.periodic:
        first, second = mesh.patch(pair.first).faces, mesh.patch(pair.second).faces
        spans[first] = centres[mesh.owner[second]] - pair.translation - centres[mesh.owner[first]]
        spans[second] = -spans[first]
        coupled[first] = coupled[second] = True
    return spans, coupled


@kernel
def _face_quality(
    points: Floats,
    offsets: Ints,
    corners: Ints,
    face_centres: Floats,
    normals: Floats,
    centres: Floats,
    owner: Ints,
    spans: Floats,
    coupled: Flags,
) -> tuple[Floats, Floats, Flags]:
    """Skewness is how far the span misses the face's centre, over the face's extent that way."""
    n_faces = len(owner)
    cosines, skewness, inverted = np.empty(n_faces), np.empty(n_faces), np.empty(n_faces, np.bool_)
    miss = np.empty(3)
    for f in range(n_faces):
        to_face = to_cell = area = span = 0.0
        for k in range(3):
            to_face += normals[f, k] * (face_centres[f, k] - centres[owner[f], k])
            to_cell += normals[f, k] * spans[f, k]
            area += normals[f, k] ** 2
            span += spans[f, k] ** 2
        cosines[f] = to_cell / (np.sqrt(area * span) + _TINY)
        inverted[f] = to_face <= 0 or (coupled[f] and to_cell <= to_face)
        crossing = to_face / (to_cell + _TINY)
        for k in range(3):
            miss[k] = face_centres[f, k] - centres[owner[f], k] - crossing * spans[f, k]
        distance = np.sqrt(miss[0] ** 2 + miss[1] ** 2 + miss[2] ** 2)
        extent = (0.2 if coupled[f] else 0.4) * np.sqrt(span) + _TINY
        for i in range(offsets[f], offsets[f + 1]):
            reach = 0.0
            for k in range(3):
                reach += miss[k] * (points[corners[i], k] - face_centres[f, k])
            extent = max(extent, abs(reach) / (distance + _TINY))
        skewness[f] = distance / extent
    return cosines, skewness, inverted


@kernel
def _cell_quality(
    normals: Floats, owner: Ints, neighbour: Ints, volumes: Floats, axes: Ints
) -> tuple[Floats, Floats]:
    """The aspect ratio is the larger of two: of the projected areas, and of area to a cube's."""
    net, gross = np.zeros((len(volumes), 3)), np.zeros((len(volumes), 3))
    for cells, sign in ((owner, 1.0), (neighbour, -1.0)):
        for f, c in enumerate(cells):
            for k in range(3):
                net[c, k] += sign * normals[f, k]
                gross[c, k] += abs(normals[f, k])
    aspect_ratio, openness = np.empty(len(volumes)), np.zeros(len(volumes))
    for c in range(len(volumes)):
        least, most, total = 1 / _TINY, 0.0, 0.0
        for k in axes:
            least, most = min(least, gross[c, k]), max(most, gross[c, k])
            total += gross[c, k]
        of_cube = total / (6 * max(volumes[c], _TINY) ** (2 / 3)) if len(axes) == 3 else 0.0
        aspect_ratio[c] = max(most / (least + _TINY), of_cube)
        for k in range(3):
            openness[c] = max(openness[c], abs(net[c, k]) / (gross[c, k] + _TINY))
    return aspect_ratio, openness

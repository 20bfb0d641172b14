"""A solid's surface mesh, moved out to restore the true volume and in to make room for prisms."""

from collections.abc import Collection
from dataclasses import dataclass

import gmsh
import numpy as np
from scipy.spatial import KDTree

from hxflow.arrays import Floats, Ints
from hxflow.geometry.gmsh.session import Nodes
from hxflow.geometry.mesh.extrusion import area_vectors, edges_of, rim

_SHARPEST = np.radians(80)
_NEAREST = 16  # triangles among which the opposite wall is looked for


@dataclass(frozen=True, eq=False)
class Face:
    """One CAD face: its triangles, and the exact normals at its nodes. All point outwards."""

    triangles: Ints
    nodes: Ints
    normals: Floats

    @classmethod
    def read(cls, tag: int, nodes: Nodes) -> "Face":
        triangles = nodes.elements(2, tag)["triangle"]
        tags, _, parameters = gmsh.model.mesh.getNodes(2, tag, includeBoundary=True)
        numbers, first = np.unique(nodes.numbers(tags), return_index=True)
        normals = gmsh.model.getNormal(tag, parameters).reshape(-1, 3)[first]
        return cls(triangles, numbers, normals)

    def sag(self, points: Floats) -> Floats:
        """At each node, the mean distance by which the flat triangles fall short of the face."""
        corners = np.searchsorted(self.nodes, self.triangles)
        turns = self.normals[corners] - self.normals[np.roll(corners, 1, axis=1)]
        chords = points[self.triangles] - points[np.roll(self.triangles, 1, axis=1)]
        # A chord's middle sags by chord · turn / 8, and a triangle by the mean of its three sides.
        sags = np.repeat(np.einsum("ijk,ijk->i", turns, chords) / 24, 3)
        weights = np.repeat(np.linalg.norm(area_vectors(points, self.triangles), axis=1), 3)
        return np.bincount(corners.ravel(), sags * weights) / np.bincount(corners.ravel(), weights)


def offset_walls(
    points: Floats, walls: Collection[Face], caps: Collection[Face], depth: float, share: float
) -> tuple[Floats, Floats]:
    """Where each node lies on the wall, and at the inner side of layers that are `depth` deep.

    Layers are no deeper than `share` of the local cell size, and thinner where the surface would
    fold or another wall is near. Nodes stay in the planes of the `caps`, which are normal to
    an axis.
    """
    edges = edges_of(face.triangles for face in walls)
    size = _local_size(points, edges)
    moments, outwards, inwards = np.zeros((len(points), 3, 3)), *np.zeros((2, len(points), 3))
    for face in (*walls, *caps):
        moments[face.nodes] += face.normals[:, :, None] * face.normals[:, None, :]
    for face in walls:
        outwards[face.nodes] += face.normals * face.sag(points)[:, None]
        inwards[face.nodes] -= face.normals
    # On an edge, the least-squares step moves each of the faces that meet there by its own amount.
    inverse = np.linalg.pinv(moments, rcond=0.01, hermitian=True)
    bulge = _limited(np.einsum("ijk,ik->ij", inverse, outwards), 0.1 * size)
    mitres = np.einsum("ijk,ik->ij", inverse, inwards)
    step = _limited(mitres * np.minimum(depth, share * size)[:, None], 1.5 * share * size)
    if depth:
        bulge += _blunting(points, edges, mitres)

    triangles = np.concatenate([face.triangles for face in (*walls, *caps)])
    outer = _moved(points, triangles, bulge, caps)
    if depth:
        step *= np.minimum(_room(outer, triangles, step) / 3, 1)[:, None]
    inner = _moved(outer, triangles, step, caps)
    return outer, inner


def _blunting(points: Floats, edges: Ints, mitres: Floats) -> Floats:
    """Steps that draw sharp edges back, since checkMesh finds layers round them too skewed.

    A mitre is the step that moves every wall at a node by one, so it is 1 / sin(half their angle).
    """
    lengths = np.maximum(np.linalg.norm(mitres, axis=1), 1 + 1e-9)
    share = np.clip(1 - 1 / np.sqrt(lengths**2 - 1) / np.tan(_SHARPEST / 2), 0, 0.7)
    way = mitres / lengths[:, None]
    away = edges[share[edges[:, 1]] == 0]
    reach = np.einsum("ij,ij->i", points[away[:, 1]] - points[away[:, 0]], way[away[:, 0]])
    count = np.maximum(np.bincount(away[:, 0], minlength=len(points)), 1)
    steps: Floats = way * (share * np.bincount(away[:, 0], reach, len(points)) / count)[:, None]
    return steps


def _room(points: Floats, triangles: Ints, steps: Floats) -> Floats:
    """How many steps each point can take before it meets one of the triangles near it."""
    corners = points[triangles]
    _, near = KDTree(corners.mean(axis=1)).query(points + 2 * steps, min(_NEAREST, len(corners)))
    room = np.full(len(points), np.inf)
    for a, b, c in (corners[column].transpose(1, 0, 2) for column in near.T):
        # Cramer's rule for point + t step = a + u (b - a) + v (c - a)
        normal, turn = np.cross(b - a, c - a), np.cross(points - a, steps)
        with np.errstate(divide="ignore", invalid="ignore"):
            t, u, v = (
                (first * second).sum(axis=1) / (steps * normal).sum(axis=1)
                for first, second in ((a - points, normal), (a - c, turn), (b - a, turn))
            )
            hit = (t > 1e-6) & (u >= 0) & (v >= 0) & (u + v <= 1)
        room[hit] = np.minimum(room, t)[hit]
    return room


def _moved(points: Floats, triangles: Ints, steps: Floats, caps: Collection[Face]) -> Floats:
    """The points, moved by steps that are shortened wherever they would crush a triangle."""
    before = area_vectors(points, triangles)
    for _ in range(30):
        moved = _with_caps_scaled(points, points + steps, caps)
        kept = np.einsum("ij,ij->i", area_vectors(moved, triangles), before)
        folded = kept < 0.2 * np.einsum("ij,ij->i", before, before)
        if not folded.any():
            break
        steps[triangles[folded]] *= 0.7
    return moved


def _local_size(points: Floats, edges: Ints) -> Floats:
    lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    count = np.bincount(edges.ravel(), minlength=len(points))
    return np.bincount(edges.ravel(), np.repeat(lengths, 2), len(points)) / np.maximum(count, 1)


def _limited(steps: Floats, longest: Floats) -> Floats:
    lengths = np.maximum(np.linalg.norm(steps, axis=1), 1e-300)
    limited: Floats = steps * np.minimum(1, longest / lengths)[:, None]
    return limited


def _with_caps_scaled(points: Floats, moved: Floats, caps: Collection[Face]) -> Floats:
    """Let the inside of each cap follow its rim."""
    for cap in caps:
        ring = np.unique(rim([cap.triangles]))
        inside = np.setdiff1d(cap.nodes, ring)
        flat = np.abs(cap.normals[0]) > 0.5
        moved[ring] = np.where(flat, points[ring], moved[ring])
        scale = np.ptp(moved[ring], axis=0) / np.where(flat, np.inf, np.ptp(points[ring], axis=0))
        moved[inside] = moved[ring].mean(axis=0) + scale * (
            points[inside] - points[ring].mean(axis=0)
        )
    return moved

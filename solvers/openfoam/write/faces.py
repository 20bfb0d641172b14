"""The geometry of chosen faces, in the terms that OpenFOAM's conditions and files use."""

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair


def unit_normals(mesh: Mesh, faces: slice | Ints) -> Floats:
    areas = np.maximum(mesh.metrics.face_areas[faces, None], 1e-300)
    return np.asarray(mesh.metrics.face_normals[faces] / areas)


def wall_distances(mesh: Mesh, faces: slice | Ints) -> Floats:
    """From each face's plane to its owner's centre."""
    centres = mesh.metrics.cell_centres[mesh.owner[faces]]
    spans = mesh.metrics.face_centres[faces] - centres
    return np.asarray(np.abs(np.vecdot(spans, unit_normals(mesh, faces))))


def exit_weights(mesh: Mesh, pair: PeriodicPair) -> Floats:
    """On a periodic pair's faces, the share of the cells at its second patch."""
    first, second = (wall_distances(mesh, mesh.patch(n).faces) for n in (pair.first, pair.second))
    return np.asarray(first / (first + second))


def across_periods(mesh: Mesh, beside: Floats) -> Floats:
    """Boundary values, with those of the cells beside each periodic face interpolated to it."""
    values = beside.copy()
    for pair in mesh.periodic:
        first, second = mesh.boundary_slice(pair.first), mesh.boundary_slice(pair.second)
        weights = exit_weights(mesh, pair)
        between = weights * beside[second].T + (1 - weights) * beside[first].T
        values[first] = values[second] = between.T
    return values


def backward_faces(mesh: Mesh, zone: Ints) -> Flags:
    """Which faces of a zone point the other way from its first."""
    normals = mesh.metrics.face_normals[zone]
    return np.asarray(normals @ normals[0] < 0)

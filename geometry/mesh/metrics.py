"""Centres, areas and volumes of polyhedral cells, by the same decomposition as OpenFOAM's."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.kernel import kernel


class Metrics(NamedTuple):
    face_centres: Floats
    face_normals: Floats  # area vectors: out of the owner, as long as the face is large
    face_areas: Floats
    cell_centres: Floats
    cell_volumes: Floats


def measure(points: Floats, faces: Ragged, owner: Ints, neighbour: Ints, n_cells: int) -> Metrics:
    points = np.ascontiguousarray(points, dtype=np.float64)
    centres, normals, areas = _measure_faces(points, faces.offsets, faces.points)
    cell_centres, volumes = _measure_cells(centres, normals, owner, neighbour, n_cells)
    return Metrics(centres, normals, areas, cell_centres, volumes)


@kernel
def _measure_faces(points: Floats, offsets: Ints, corners: Ints) -> tuple[Floats, Floats, Floats]:
    """Sum the triangles between each edge and the mean of the face's corners."""
    n_faces = len(offsets) - 1
    centres, normals, areas = np.empty((n_faces, 3)), np.empty((n_faces, 3)), np.empty(n_faces)
    for f in range(n_faces):
        start, stop = offsets[f], offsets[f + 1]
        mx = my = mz = 0.0
        for i in range(start, stop):
            mx += points[corners[i], 0]
            my += points[corners[i], 1]
            mz += points[corners[i], 2]
        mx, my, mz = mx / (stop - start), my / (stop - start), mz / (stop - start)
        sx = sy = sz = cx = cy = cz = total = 0.0
        a = corners[stop - 1]
        ax, ay, az = points[a, 0] - mx, points[a, 1] - my, points[a, 2] - mz
        for i in range(start, stop):
            b = corners[i]
            bx, by, bz = points[b, 0] - mx, points[b, 1] - my, points[b, 2] - mz
            nx, ny, nz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
            area = np.sqrt(nx * nx + ny * ny + nz * nz)
            sx, sy, sz = sx + nx, sy + ny, sz + nz
            cx, cy, cz = cx + area * (ax + bx), cy + area * (ay + by), cz + area * (az + bz)
            total += area
            ax, ay, az = bx, by, bz
        scale = 1 / (3 * total) if total > 0 else 0.0
        centres[f, 0], centres[f, 1] = mx + scale * cx, my + scale * cy
        centres[f, 2] = mz + scale * cz
        normals[f, 0], normals[f, 1], normals[f, 2] = sx / 2, sy / 2, sz / 2
        areas[f] = np.sqrt(sx * sx + sy * sy + sz * sz) / 2
    return centres, normals, areas


@kernel
def _measure_cells(
    centres: Floats, normals: Floats, owner: Ints, neighbour: Ints, n_cells: int
) -> tuple[Floats, Floats]:
    """Sum the pyramids between each face and the mean of the cell's face centres."""
    apex, count = np.zeros((n_cells, 3)), np.zeros(n_cells)
    for cells in (owner, neighbour):
        for f, c in enumerate(cells):
            count[c] += 1
            for k in range(3):
                apex[c, k] += centres[f, k]
    for c in range(n_cells):
        for k in range(3):
            apex[c, k] /= count[c]

    moment, volumes = np.zeros((n_cells, 3)), np.zeros(n_cells)
    for cells, sign in ((owner, 1.0), (neighbour, -1.0)):
        for f, c in enumerate(cells):
            pyramid = 0.0
            for k in range(3):
                pyramid += sign * normals[f, k] * (centres[f, k] - apex[c, k]) / 3
            volumes[c] += pyramid
            for k in range(3):
                moment[c, k] += 0.75 * pyramid * (centres[f, k] - apex[c, k])
    for c in range(n_cells):
        if volumes[c] != 0:
            for k in range(3):
                apex[c, k] += moment[c, k] / volumes[c]
    return apex, volumes

"""Streamlines that follow the face fluxes, from cell to cell.

VTK's tracer interpolates the velocity, which is not conservative: on a coarse corrugated channel
every line ends in a wall. Here the velocity at a place is the one that best fits the normal
velocities of its cell's faces, each weighted by its nearness. That is Pollock's interpolation
(Ground Water 26 (1988) 743) in a box, and the exact constant in a tetrahedron.
"""

import numpy as np
import pyvista as pv

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.shapes import faces_of_cells
from hxflow.kernel import kernel
from hxflow.postproc.fields.run import Run
from hxflow.postproc.pictures.shape import Shape

_IN_SPACE, _IN_A_SHEET, _IN_A_PLANE, _MOST_EDDIES = 90, 40, 16, 24
_MOST_STEPS = 20_000
_PATIENCE, _LEAST_ADVANCE = 40, 2.0  # in so many steps, a line must cross so many cells' thickness
_STEP = 0.34  # of the time that the fluid stays in a cell
_LARGEST_GAP = 0.05  # of a 2-D mesh's width, between a place and the nearest line


def streamlines(run: Run, shape: Shape) -> pv.PolyData:
    """Lines with the point data `velocity`, a magnitude.

    Those from the boundary carry equal flows. In a 2-D or closed domain more fill the eddies.
    """
    mesh, metrics = run.mesh, run.mesh.metrics
    sides, flux = faces_of_cells(mesh), run.solution.flux.astype(np.float64, copy=False)
    beyond = np.concatenate([mesh.neighbour, np.full(mesh.n_faces - mesh.n_internal, -1, np.int32)])
    links = (mesh.owner.astype(np.int32, copy=False), beyond.astype(np.int32, copy=False))

    def trace(cell: int, length: float) -> Floats:
        start = metrics.cell_centres[cell]
        faces = (metrics.face_centres, metrics.face_normals, flux)
        return _trace(start, int(cell), length, *sides, *links, *faces, metrics.cell_volumes)

    count = _IN_A_PLANE if shape.flat else _IN_A_SHEET if shape.sheet else _IN_SPACE
    lines = [trace(cell, 5 * shape.size) for cell in _inlet_cells(run, count)]
    if shape.flat or not lines:
        cells = np.arange(0, mesh.n_cells, 1 + mesh.n_cells // 4000)
        places = metrics.cell_centres[cells]
        sizes = np.ptp(shape.facing(shape.main_cut).see(mesh.points), axis=0)[:2]
        gaps = _gaps(places, np.vstack(lines)) if lines else np.full(len(cells), shape.size)
        for _ in range(_MOST_EDDIES):
            if gaps.max() < _LARGEST_GAP * sizes.min():
                break
            lines.append(trace(cells[gaps.argmax()], 2 * sizes.sum()))
            gaps = np.minimum(gaps, _gaps(places, lines[-1]))

    traced = pv.PolyData()
    if lines := [line for line in lines if len(line) > 1]:
        points, offsets = np.vstack(lines), np.cumsum([0, *map(len, lines)])
        traced.points = points[:, :3]
        traced.lines = np.insert(np.arange(len(points)), offsets[:-1], np.diff(offsets))
        traced.point_data["velocity"] = points[:, 3]
    return traced


def _inlet_cells(run: Run, count: int) -> Ints:
    """Beyond a periodic or sliding interface the flow enters anew, so any boundary counts."""
    faces = np.arange(run.mesh.n_internal, run.mesh.n_faces)
    entered = np.cumsum(np.maximum(-run.solution.flux[faces], 0))
    if entered[-1] <= 1e-6 * np.abs(run.solution.flux).max():
        return faces[:0]
    shares = (np.arange(count) + 0.5) / count
    return np.unique(run.mesh.owner[faces[np.searchsorted(entered, shares * entered[-1])]])


def _gaps(places: Floats, line: Floats) -> Floats:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(line[:, :3]).query(places)[0])


@kernel
def _trace(
    start: Floats,
    cell: int,
    length: float,
    offsets: Ints,
    sides: Ints,
    owner: Ints,
    beyond: Ints,
    centres: Floats,
    normals: Floats,
    flux: Floats,
    volumes: Floats,
) -> Floats:
    """Rows of x, y, z and speed, by the midpoint rule. A line leaves only where the flow does.

    It ends on the boundary, after `length`, or back in its first cell.
    """
    line, n_faces, count = np.zeros((_MOST_STEPS, 4)), len(owner), 0
    here, half, velocity = start.copy(), start.copy(), np.zeros(3)
    first, crossings = cell, 0
    while count < _MOST_STEPS:
        mine = sides[offsets[cell] : offsets[cell + 1]]
        through = 0.0
        for side in mine:
            through += abs(flux[side % n_faces]) / 2
        _fit_velocity(here, mine, centres, normals, flux, volumes[cell], velocity)
        speed = np.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + velocity[2] ** 2)
        for k in range(3):
            line[count, k] = here[k]
        line[count, 3] = speed if speed > 0 else 0.0
        count += 1
        if length <= 0 or not (speed > 0 and through > 0):
            break
        longest = _STEP * volumes[cell] / through
        time, _ = _way_out(here, velocity, longest, mine, centres, normals, flux)
        for k in range(3):
            half[k] = here[k] + time / 2 * velocity[k]
        _fit_velocity(half, mine, centres, normals, flux, volumes[cell], velocity)
        time, side = _way_out(here, velocity, longest, mine, centres, normals, flux)
        for k in range(3):
            here[k] += time * velocity[k]
        length -= time * speed
        recent = line[max(count - _PATIENCE, 0) : count]
        if count % _PATIENCE == 0 and _is_caught(recent, mine, normals, volumes[cell]):
            side = _greatest_outflow(mine, flux)
            here = centres[side % n_faces].copy()
        if side >= 0:
            cell = owner[side - n_faces] if side >= n_faces else beyond[side]
            crossings += 1
            if cell < 0 or (cell == first and crossings > 3):
                cell, length = owner[side % n_faces], 0.0
    return line[:count].copy()


@kernel
def _is_caught(steps: Floats, sides: Ints, normals: Floats, volume: float) -> bool:
    """A line can spiral into an edge of the mesh, round which the fluxes circle."""
    distance = widest = 0.0
    for k in range(3):
        distance += (steps[-1, k] - steps[0, k]) ** 2
    for side in sides:
        x, y, z = normals[side % len(normals)]
        widest = max(widest, x * x + y * y + z * z)
    return bool(distance * widest < (_LEAST_ADVANCE * volume) ** 2)


@kernel
def _greatest_outflow(sides: Ints, flux: Floats) -> int:
    way, most = -1, -np.inf
    for side in sides:
        outflow = flux[side] if side < len(flux) else -flux[side - len(flux)]
        if outflow > most:
            way, most = side, outflow
    return way


@kernel
def _way_out(
    place: Floats,
    velocity: Floats,
    time: float,
    sides: Ints,
    centres: Floats,
    normals: Floats,
    flux: Floats,
) -> tuple[float, int]:
    """When and by which side a straight path leaves the cell within `time`; else that and -1."""
    way = -1
    for side in sides:
        f, sign = side % len(flux), 1.0 if side < len(flux) else -1.0
        gap = approach = 0.0
        for k in range(3):
            gap += sign * normals[f, k] * (centres[f, k] - place[k])
            approach += sign * normals[f, k] * velocity[k]
        if sign * flux[f] > 0 and approach > 0 and gap < time * approach:
            time, way = max(gap, 0.0) / approach, side
    return time, way


@kernel
def _fit_velocity(
    place: Floats,
    sides: Ints,
    centres: Floats,
    normals: Floats,
    flux: Floats,
    volume: float,
    velocity: Floats,
) -> None:
    """Weighted least squares, by Cramer's rule. Nearness is one over the pyramid to the face."""
    xx = xy = xz = yy = yz = zz = a = b = c = 0.0
    for side in sides:
        f, sign = side % len(flux), 1.0 if side < len(flux) else -1.0
        pyramid = 0.0
        for k in range(3):
            pyramid += sign * normals[f, k] * (centres[f, k] - place[k]) / volume
        weight = 1 / max(pyramid, 1e-3)
        x, y, z = normals[f, 0], normals[f, 1], normals[f, 2]
        xx, yy, zz = xx + weight * x * x, yy + weight * y * y, zz + weight * z * z
        xy, xz, yz = xy + weight * x * y, xz + weight * x * z, yz + weight * y * z
        a, b, c = a + weight * x * flux[f], b + weight * y * flux[f], c + weight * z * flux[f]
    p, q, r = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy
    s, t, u = xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy
    determinant = xx * p + xy * q + xz * r
    velocity[0] = (p * a + q * b + r * c) / determinant
    velocity[1] = (q * a + s * b + t * c) / determinant
    velocity[2] = (r * a + t * b + u * c) / determinant

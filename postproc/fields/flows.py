"""Flow, mean pressure and bulk temperature through patches, planes and sets of faces.

Flows are sums of face fluxes, so they are as conservative as the solution. Integrating the velocity
over a geometric slice is not: on coarse tetrahedra it is several per cent off. A plane is taken as
the faces between the cells whose centres lie behind it and those whose centres lie ahead.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.errors import InputError
from hxflow.postproc.fields.run import Run
from hxflow.solvers.problem import Symmetry, Vector

Box = tuple[Vector, Vector]

_COINCIDENT = 1e-7  # of the mesh's size: coordinates may have passed through single precision


@dataclass(frozen=True)
class Plane:
    """A plane, optionally only within `radius` of its origin or in a `box` (low xyz, high xyz).

    Bounds should enclose the whole cross-section of the duct that they pick out.
    """

    origin: Vector
    normal: Vector
    radius: float | None = None
    box: Box | None = None

    def __post_init__(self) -> None:
        if not (np.isfinite([*self.origin, *self.normal]).all() and np.any(self.normal)):
            raise InputError(
                f"A plane needs a point and a direction, not {self.origin} and {self.normal}."
            )

    def holds(self, points: Floats) -> Flags:
        """Which points lie within the bounds."""
        inside = np.ones(len(points), dtype=bool)
        if self.radius is not None:
            inside &= np.linalg.norm(points - self.origin, axis=1) <= self.radius
        if self.box is not None:
            inside &= ((points >= self.box[0]) & (points <= self.box[1])).all(axis=1)
        return inside


class Crossing(NamedTuple):
    """The flow Σ V in m³/s, the area Σ A in m², and two means. None means unknown.

    The static `pressure` is Σ p A / Σ A in Pa, and the bulk `temperature` Σ T V / Σ V in K.

    Fluid that comes back through an opening is left out of its temperature, which could otherwise
    exceed every temperature in the domain. Inside the fluid, and on a periodic boundary, it counts
    unless the mean would then lie outside the range of the faces' own temperatures.
    """

    flow: float
    area: float
    pressure: float | None
    temperature: float | None


class _Faces(NamedTuple):
    """Faces, the sign that turns each one's flux the right way, and where to read the fields."""

    numbers: Ints
    signs: Floats
    shares: Floats  # of the way from the owner's centre to the point beyond the face


def unit_vector(direction: Vector | Floats) -> Floats:
    return np.asarray(direction, dtype=np.float64) / float(np.linalg.norm(direction))


def through_patches(run: Run, *names: str) -> Crossing:
    """The flow is positive outwards."""
    faces = run.faces(*names)
    ones = np.ones(len(faces))
    periodic = any({pair.first, pair.second} & {*names} for pair in run.mesh.periodic)
    areas = run.mesh.metrics.face_areas[faces]
    return _crossing(run, _Faces(faces, ones, ones), areas, opening=not periodic)


def through_faces(run: Run, faces: Ints, direction: Vector) -> Crossing:
    """Through a sheet of faces, such as a face zone. The flow is positive along `direction`."""
    projected = run.mesh.metrics.face_normals[faces] @ unit_vector(direction)
    sheet = _Faces(faces, np.where(projected < 0, -1.0, 1.0), _face_shares(run, faces))
    return _crossing(run, sheet, np.abs(projected))


def through_plane(run: Run, plane: Plane) -> Crossing:
    """The flow is positive along the normal. The area is zero if the plane misses the mesh."""
    return _Slicer(run, plane.normal).crossing(plane)


def along(
    run: Run, direction: Vector, positions: Iterable[float], box: Box | None = None
) -> list[Crossing]:
    """Through planes normal to `direction`, at distances along it from the coordinate origin."""
    slicer = _Slicer(run, direction)
    origins = [position * slicer.normal for position in positions]
    return [slicer.crossing(Plane((x, y, z), direction, box=box)) for x, y, z in origins]


def across(run: Run, plane: Plane, direction: Vector, edges: Floats) -> Floats:
    """The flow through each strip of a plane, between `edges` measured along `direction`.

    A face's flux is spread evenly over its extent, so the strips need not match the cells.
    """
    mesh, sheet = run.mesh, _Slicer(run, plane.normal).faces(plane)
    starts, stops = mesh.faces.offsets[sheet.numbers], mesh.faces.offsets[sheet.numbers + 1]
    corners = starts[:, None] + np.arange((stops - starts).max(initial=1))
    corners = mesh.faces.points[np.minimum(corners, stops[:, None] - 1)]
    places = mesh.points[corners] @ unit_vector(direction)
    low, width = places.min(axis=1), np.maximum(np.ptp(places, axis=1), 1e-300)
    flux = sheet.signs * run.solution.flux[sheet.numbers]
    return np.diff([flux @ (np.clip(edge - low, 0, width) / width) for edge in edges])


def pressure_drop(run: Run) -> float | None:
    """Δp = p_in - p_out in Pa, between the area means of the static pressure."""
    before = through_patches(run, *run.inlets).pressure
    after = through_patches(run, *run.outlets).pressure
    return None if before is None or after is None else before - after


def flow_weighted_pressure_drop(run: Run) -> float | None:
    """Δp in Pa between the means Σ p V / Σ V of the fluid that enters and of that which leaves.

    Unlike the area mean, it gives no weight to a large outlet that takes little of the flow.
    """
    means = []
    for names, sign in ((run.inlets, -1), (run.outlets, 1)):
        faces = run.faces(*names)
        pressure = run.on_boundary("pressure", faces)
        weights = np.maximum(sign * run.solution.flux[faces], 0)
        if pressure is None or not weights.any():
            return None
        means.append(float(np.average(pressure, weights=weights)))
    return means[0] - means[1]


class _Slicer:
    """Finds the faces of any number of parallel planes."""

    def __init__(self, run: Run, normal: Vector) -> None:
        mesh, metrics = run.mesh, run.mesh.metrics
        self.run, self.normal = run, unit_vector(normal)
        self.tolerance = _COINCIDENT * float(np.abs(mesh.points).max())
        levels = metrics.cell_centres @ self.normal
        self.near = levels[mesh.owner]
        boundary = metrics.face_centres[mesh.n_internal :] @ self.normal
        # An opening that lies in the plane counts, whichever side of it the mesh is on.
        facing = metrics.face_normals[mesh.n_internal :] @ self.normal
        square = np.abs(facing) > 0.999 * metrics.face_areas[mesh.n_internal :]
        boundary += np.where(square, 2 * self.tolerance * np.sign(facing), 0.0)
        self.far = np.concatenate([levels[mesh.neighbour], boundary])
        closed = run.faces(*run.walls, *run.problem.names(Symmetry))
        self.far[closed] = self.near[closed]

    def faces(self, plane: Plane) -> _Faces:
        level = float(self.normal @ plane.origin)
        ahead = self.far > level + self.tolerance
        faces = np.flatnonzero(ahead != (self.near > level + self.tolerance))
        near, far = self.near[faces], self.far[faces]
        shares = np.clip((level - near) / (far - near), 0, 1)
        start, end = _ends(self.run, faces)
        kept = plane.holds(start + shares[:, None] * (end - start))
        return _Faces(faces[kept], np.where(ahead[faces[kept]], 1.0, -1.0), shares[kept])

    def crossing(self, plane: Plane) -> Crossing:
        sheet = self.faces(plane)
        projected = self.run.mesh.metrics.face_normals[sheet.numbers] @ self.normal
        return _crossing(self.run, sheet, sheet.signs * projected)


def _ends(run: Run, faces: Ints) -> tuple[Floats, Floats]:
    """Each face's owner's centre, and its neighbour's or, on the boundary, its own."""
    mesh, metrics = run.mesh, run.mesh.metrics
    internal = faces < mesh.n_internal
    beyond = metrics.face_centres[faces]
    beyond[internal] = metrics.cell_centres[mesh.neighbour[faces[internal]]]
    return metrics.cell_centres[mesh.owner[faces]], beyond


def _face_shares(run: Run, faces: Ints) -> Floats:
    start, end = _ends(run, faces)
    normals, centres = run.mesh.metrics.face_normals[faces], run.mesh.metrics.face_centres[faces]
    return np.asarray(np.vecdot(normals, centres - start) / np.vecdot(normals, end - start))


def _sample(run: Run, field: str, sheet: _Faces) -> Floats | None:
    mesh, cells = run.mesh, run.solution.cells.get(field)
    internal = sheet.numbers < mesh.n_internal
    boundary = run.on_boundary(field, sheet.numbers[~internal])
    if cells is None:
        return None if internal.any() else boundary
    near = cells[mesh.owner[sheet.numbers]].astype(np.float64)
    far = near.copy()
    far[internal] = cells[mesh.neighbour[sheet.numbers[internal]]]
    if boundary is not None:
        far[~internal] = boundary
    return near + sheet.shares * (far - near)


def _crossing(run: Run, sheet: _Faces, areas: Floats, *, opening: bool = False) -> Crossing:
    area = float(areas.sum())
    if area <= 0:
        return Crossing(0.0, 0.0, None, None)
    flux = sheet.signs * run.solution.flux[sheet.numbers]
    flow, gross = float(flux.sum()), float(np.abs(flux).sum())
    pressure, temperature = (_sample(run, field, sheet) for field in ("pressure", "temperature"))
    bulk = None
    if temperature is not None:
        # Where nearly as much comes back as goes, there is no main stream.
        directed = abs(flow) > (0.01 if opening else 0.1) * gross
        carriers = flux if directed else np.abs(flux) if gross else areas
        bulk = float(np.average(temperature, weights=carriers))
        if directed and (opening or not temperature.min() <= bulk <= temperature.max()):
            bulk = float(np.average(temperature, weights=np.maximum(np.sign(flow) * flux, 0)))
    static = None if pressure is None else float(np.average(pressure, weights=areas))
    return Crossing(flow, area, static, bulk)

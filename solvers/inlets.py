"""The face values of an inlet, the same for both solvers."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.problem import Inlet, Outlet, Problem, Wall

C_MU = 0.09
_TRANSITION_REYNOLDS = 2300


class TurbulenceValues(NamedTuple):
    k: float
    omega: float
    epsilon: float


class InletValues(NamedTuple):
    velocity: Floats  # a vector for each face, whose fluxes add up to the inlet's flow exactly
    k: float
    omega: float
    epsilon: float


def inlet_values(mesh: Mesh, problem: Problem, name: str) -> InletValues:
    inlet = problem.boundaries[name]
    assert isinstance(inlet, Inlet)
    faces = mesh.patch(name).faces
    areas, normals = mesh.metrics.face_areas[faces], mesh.metrics.face_normals[faces]
    face, start, end = _edges(mesh, faces)
    on_wall = _wall_points(mesh, problem)

    speed = abs(inlet.flow) / areas.sum()
    wetted = _wetted_perimeter(mesh.points, start, end, on_wall)
    diameter = 4 * areas.sum() / wetted if wetted else np.sqrt(areas.sum())
    reynolds = speed * diameter / problem.fluid.kinematic_viscosity

    shape: Floats = np.ones(len(areas))
    if inlet.profile == "developed":
        if not wetted:
            raise InputError(
                f"The inlet {name!r} touches no wall, so it has no developed profile.",
                key=f"boundaries.{name}.profile",
            )
        shape = _laminar_shape(mesh, faces, face, start, end, on_wall)
        if problem.turbulence != "laminar" and reynolds > _TRANSITION_REYNOLDS:
            shape **= 1 / 7  # the laminar shape is linear at the wall, so this is the power law
    velocity = -normals * (shape / areas * inlet.flow / (shape @ areas))[:, None]
    return InletValues(velocity, *duct_turbulence(speed, diameter, reynolds, inlet.intensity))


def starting_turbulence(mesh: Mesh, problem: Problem) -> TurbulenceValues:
    """Three times the ambient intensity, as a surplus decays in fewer iterations than it grows."""
    k, omega, epsilon = ambient_turbulence(mesh, problem)
    return TurbulenceValues(9 * k, 3 * omega, 27 * epsilon)


def ambient_turbulence(mesh: Mesh, problem: Problem) -> TurbulenceValues:
    """Values for flow that enters by an outlet: those of a duct with the domain's volume and wall
    area, at the speed that drives the flow."""
    areas = mesh.metrics.face_areas
    volume = mesh.metrics.cell_volumes.sum()
    wetted = sum(areas[mesh.patch(name).faces].sum() for name in problem.names(Wall))
    diameter = 4 * volume / wetted if wetted else volume ** (1 / 3)

    speeds, pressures = [1e-6], []
    for name, boundary in problem.boundaries.items():
        if isinstance(boundary, Inlet):
            speeds.append(abs(boundary.flow) / areas[mesh.patch(name).faces].sum())
        elif isinstance(boundary, Wall):
            speeds.append(float(np.linalg.norm(boundary.velocity)))
        elif isinstance(boundary, Outlet):
            pressures.append(boundary.pressure)
    if pressures:
        speeds.append(np.sqrt(np.ptp(pressures) / problem.fluid.density))
    if problem.drive:
        speeds.append(abs(problem.drive.flow) / areas[mesh.patch(problem.drive.patch).faces].sum())
    speed = max(speeds)
    return duct_turbulence(speed, diameter, speed * diameter / problem.fluid.kinematic_viscosity)


def duct_turbulence(
    speed: float, diameter: float, reynolds: float, intensity: float | None = None
) -> TurbulenceValues:
    """k (m²/s²), ω (1/s) and ε (m²/s³) in the core of developed duct flow, at the speed U:

    I = 0.16 Re^(-1/8),   k = 3/2 (I U)²,   ω = √k / (C_μ^¼ 0.07 D),   ε = C_μ k ω
    """
    if intensity is None:
        intensity = 0.16 * max(reynolds, 1.0) ** -0.125
    k = max(1.5 * (intensity * speed) ** 2, 1e-12)
    omega = k**0.5 / (C_MU**0.25 * 0.07 * diameter)
    return TurbulenceValues(float(k), float(omega), float(C_MU * k * omega))


def _edges(mesh: Mesh, faces: slice) -> tuple[Ints, Ints, Ints]:
    """Each edge of each face: the face's number within the run, and the edge's two points."""
    offsets = mesh.faces.offsets[faces.start : faces.stop + 1]
    start = mesh.faces.points[offsets[0] : offsets[-1]]
    following = np.arange(1, len(start) + 1)
    following[offsets[1:] - offsets[0] - 1] = offsets[:-1] - offsets[0]
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)), start, start[following]


def _wall_points(mesh: Mesh, problem: Problem) -> Flags:
    on_wall = np.zeros(len(mesh.points), dtype=bool)
    for name in problem.names(Wall):
        faces = mesh.patch(name).faces
        first, last = mesh.faces.offsets[[faces.start, faces.stop]]
        on_wall[mesh.faces.points[first:last]] = True
    return on_wall


def _wetted_perimeter(points: Floats, start: Ints, end: Ints, on_wall: Flags) -> float:
    edges, uses = np.unique(np.sort([start, end], axis=0).T, axis=0, return_counts=True)
    perimeter = edges[(uses == 1) & on_wall[edges].all(axis=1)]
    return float(np.linalg.norm(points[perimeter[:, 0]] - points[perimeter[:, 1]], axis=1).sum())


def _laminar_shape(
    mesh: Mesh, faces: slice, face: Ints, start: Ints, end: Ints, on_wall: Flags
) -> Floats:
    """Face means of -∇²u = 1, by linear elements on the triangles round each face's centre."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import spsolve

    used, local = np.unique(np.stack([start, end]), return_inverse=True)
    nodes = np.concatenate([mesh.points[used], mesh.metrics.face_centres[faces]])
    triangles = np.column_stack([*local.reshape(2, -1), len(used) + face])
    sides = nodes[triangles[:, [1, 2, 0]]] - nodes[triangles[:, [2, 0, 1]]]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    stiffness = np.einsum("tik,tjk->tij", sides, sides) / (4 * areas[:, None, None])
    rows, columns = np.repeat(triangles, 3, axis=1), np.tile(triangles, 3)
    matrix = coo_array((stiffness.ravel(), (rows.ravel(), columns.ravel()))).tocsr()
    load = np.bincount(triangles.ravel(), np.repeat(areas / 3, 3))

    free = np.setdiff1d(np.arange(len(nodes)), np.flatnonzero(on_wall[used]))
    u = np.zeros(len(nodes))
    u[free] = spsolve(matrix[free][:, free].tocsc(), load[free])
    means = np.bincount(face, areas * u[triangles].mean(axis=1)) / np.bincount(face, areas)
    return np.asarray(np.maximum(means, 0.0))

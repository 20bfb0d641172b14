"""Runs whose fields are exact solutions, made without a solver."""

from dataclasses import replace

import numpy as np

from hxflow.geometry.mesh.box import block_corners, box_mesh
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.geometry.mesh.polyhedral import Patch
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.postproc.fields.run import Run
from hxflow.solvers.problem import Inlet, Outlet, Problem, Properties, Symmetry, Wall
from hxflow.solvers.solution import Solution

FLUID = Properties(density=1000.0, viscosity=1e-3, heat_capacity=4000.0, conductivity=0.6)
LENGTH, GAP, WIDTH, SPEED, HEAT_FLUX, INLET_TEMPERATURE = 0.1, 0.01, 0.02, 0.05, 4000.0, 300.05
FLOW = SPEED * GAP * WIDTH
# Plane Poiseuille flow, heated through its lower wall
GRADIENT = 12 * FLUID.viscosity * SPEED / GAP**2
SHEAR = 6 * FLUID.viscosity * SPEED / GAP
HEAT = HEAT_FLUX * LENGTH * WIDTH
RISE = HEAT / (FLUID.density * FLUID.heat_capacity * FLOW)


def poiseuille(nx=10, ny=8, nz=4, **changes):
    """Along x between walls at y = 0 and GAP. The temperature is the bulk's everywhere."""
    mesh = box_mesh(*map(np.linspace, (0, 0, 0), (LENGTH, GAP, WIDTH), (nx + 1, ny + 1, nz + 1)))
    faces, normals, areas, cells, _ = mesh.metrics
    rim = slice(mesh.n_internal, None)

    def fields(places):
        x, y = places[:, 0], places[:, 1] / GAP
        return {
            "velocity": np.outer(6 * SPEED * y * (1 - y), [1, 0, 0]),
            "pressure": GRADIENT * (LENGTH - x),
            "temperature": INLET_TEMPERATURE + RISE * x / LENGTH,
        }

    # A parabola's mean over a face is less than its value at the centre.
    flux = (fields(faces)["velocity"][:, 0] - SPEED / (2 * ny**2)) * normals[:, 0]
    on_wall = np.abs(normals[rim, 1]) > 0.5 * areas[rim]
    yplus = GAP / (2 * ny) * np.sqrt(SHEAR / FLUID.density) / FLUID.kinematic_viscosity
    boundary = fields(faces[rim]) | {
        "wall_shear": np.outer(on_wall * SHEAR, [1, 0, 0]),
        "yplus": on_wall * yplus,
        "heat_flux": HEAT_FLUX * (on_wall & (normals[rim, 1] < 0)),
    }
    steps = np.arange(40.0)
    history = {"residual.velocity": 0.7**steps, "pressure_drop": GRADIENT * LENGTH + 0.5**steps}
    solution = Solution(fields(cells), boundary, flux, "converged", history, iterations=40)
    boundaries = {
        "xmin": Inlet(FLOW, INLET_TEMPERATURE),
        "xmax": Outlet(),
        "ymin": Wall(heat_flux=HEAT_FLUX),
        "ymax": Wall(),
        "zmin": Symmetry(),
        "zmax": Symmetry(),
    }
    return Run(mesh, Problem(FLUID, boundaries), replace(solution, **changes))


def uniform_on_tetrahedra(velocity, n=5):
    """Through a unit cube of uneven tetrahedra, with the pressure 3 - 2x."""
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, n + 1)] * 3, indexing="ij"), axis=-1)
    points[1:-1, 1:-1, 1:-1] += np.random.default_rng(1).uniform(-0.2, 0.2, (n - 1,) * 3 + (3,)) / n
    hexahedra, sides = block_corners(points.shape[:3])
    ring = [1, 2, 3, 7, 4, 5, 1]
    tetrahedra = np.vstack([hexahedra[:, [0, ring[i], ring[i + 1], 6]] for i in range(6)])
    halves = {name: [quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]] for name, quads in sides.items()}
    mesh = build_mesh(points.reshape(-1, 3), {"tetra": tetrahedra}, halves)

    def fields(places):
        return {"velocity": np.tile(velocity, (len(places), 1)), "pressure": 3 - 2 * places[:, 0]}

    metrics = mesh.metrics
    rim = fields(metrics.face_centres[mesh.n_internal :])
    solution = Solution(fields(metrics.cell_centres), rim, metrics.face_normals @ velocity)
    boundaries = {name: Outlet() for name in sides} | {"xmin": Inlet(velocity[0])}
    return Run(mesh, Problem(FLUID, boundaries), solution)


def with_boundary(run, **fields):
    return replace(run, solution=replace(run.solution, boundary=run.solution.boundary | fields))


def renamed(run, **names):
    patches = [Patch(names.get(p.name, p.name), p.start, p.size) for p in run.mesh.patches]
    boundaries = {names.get(name, name): b for name, b in run.problem.boundaries.items()}
    mesh = replace(run.mesh, patches=tuple(patches))
    return replace(run, mesh=mesh, problem=replace(run.problem, boundaries=boundaries))


def as_polyhedra(run):
    """The same cells, known by their faces alone, with a point in the middle of every edge."""
    mesh = run.mesh
    quads = mesh.faces.points.reshape(-1, 4)
    edges = np.sort(np.stack([quads, np.roll(quads, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
    edges, numbers = np.unique(edges, axis=0, return_inverse=True)
    corners = np.column_stack([quads.ravel(), len(mesh.points) + numbers.ravel()])
    faces = Ragged(2 * mesh.faces.offsets, corners.ravel().astype(quads.dtype))
    points = np.vstack([mesh.points, mesh.points[edges].mean(axis=1)])
    return replace(run, mesh=replace(mesh, points=points, faces=faces, cells=None, cell_types=None))

"""Flows with known answers, at any grid size. The tests use them small, the benchmark fine."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from hxflow.geometry.mesh.box import block_corners, block_mesh, box_mesh
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.geometry.mesh.polyhedral import Patch, PeriodicPair
from hxflow.geometry.mesh.regions import INTERFACE, cut_out
from hxflow.solvers import fv
from hxflow.solvers.conjugate import Conjugate, Passage, Solid
from hxflow.solvers.problem import (
    Controls,
    Drive,
    Inlet,
    Outlet,
    Problem,
    Properties,
    Symmetry,
    Wall,
)

COLD, HOT = 300.0, 310.0
TIGHT = Controls(max_iterations=20_000, tolerance=1e-4)
FLAT = {"zmin": Symmetry(), "zmax": Symmetry()}
ONE_CELL = np.array([0.0, 0.1])


def even(length, cells):
    return np.linspace(0, length, cells + 1)


def solved(mesh, problem):
    solution = fv.solve(mesh, problem)
    assert solution.status == "converged", solution.status
    return solution


def extrapolated(coarse, medium, fine, ratio=2):
    """Richardson's value, and the observed order."""
    order = np.log((coarse - medium) / (medium - fine)) / np.log(ratio)
    return fine + (fine - medium) / (ratio**order - 1), order


def bulk(mesh, solution, patch):
    temperature = solution.boundary["temperature"][mesh.boundary_slice(patch)]
    return np.average(temperature, weights=solution.flux[mesh.patch(patch).faces])


def developed(mesh, walls, reynolds, condition="T", prandtl=10.0, model="laminar", roughness=0.0):
    """Fanning f and Nu in a straight periodic duct along x, at unit speed.

    The wall's `condition` is T (uniform temperature), H1 (rising temperature) or H2 (uniform flux).
    """
    metrics, pair = mesh.metrics, mesh.periodic[0]
    length = pair.translation[0]
    section = metrics.cell_volumes.sum() / length
    faces = np.concatenate([np.arange(mesh.n_faces)[mesh.patch(name).faces] for name in walls])
    areas = metrics.face_areas[faces]
    diameter = 4 * section * length / areas.sum()
    fluid = Properties(1.0, diameter / reynolds, 1.0, diameter / reynolds / prandtl)
    wall = {
        "T": Wall(temperature=HOT),
        "H1": Wall(temperature=HOT, temperature_slope=fluid.conductivity / diameter**2),
        "H2": Wall(heat_flux=fluid.conductivity / diameter),
        None: Wall(roughness=roughness * diameter),
    }[condition]
    periodic = {name for pair in mesh.periodic for name in (pair.first, pair.second)}
    boundaries = {p.name: Symmetry() for p in mesh.patches if p.name not in periodic}
    boundaries |= dict.fromkeys(walls, wall)
    drive = Drive(pair.first, section, COLD)
    solution = solved(mesh, Problem(fluid, boundaries, model, drive, controls=TIGHT))

    friction = solution.history["pressure_drop"][-1] / length * diameter / 2
    if condition is None:
        return friction, None, solution
    faces -= mesh.n_internal
    heat_flux = np.average(solution.boundary["heat_flux"][faces], weights=areas)
    at_wall = np.average(solution.boundary["temperature"][faces], weights=areas)
    ends = at_wall - np.array([bulk(mesh, solution, name) for name in (pair.first, pair.second)])
    difference = (
        (ends[0] - ends[1]) / np.log(ends[0] / ends[1]) if condition == "T" else ends.mean()
    )
    return friction, heat_flux * diameter / (fluid.conductivity * difference), solution


def laminar(mesh, walls, condition="T"):
    """f Re and Nu, at a Péclet number of 1000, where axial conduction does not count."""
    friction, nusselt, _ = developed(mesh, walls, 100, condition)
    return friction * 100, nusselt


def plates(n):
    return box_mesh(ONE_CELL, even(1, n), ONE_CELL, "x"), ["ymin", "ymax"]


def square_duct(n):
    return box_mesh(ONE_CELL, even(1, n), even(1, n), "x"), ["ymin", "ymax", "zmin", "zmax"]


def double_sine_duct(n, depth):
    """A quarter of the duct y = ±(depth/2)(1 + cos 2πz), on strongly non-orthogonal cells."""
    x, y, z = np.meshgrid(ONE_CELL, even(1, n), even(0.5, 2 * n), indexing="ij")
    height = np.maximum(depth / 2 * (1 + np.cos(2 * np.pi * z)), 1e-5)
    return block_mesh(np.stack([x, y * height, z], axis=-1), "x"), ["ymax"]


def tetrahedral_duct(n):
    """The square duct, filled by gmsh with tetrahedra whose edges are about 1/n."""
    import gmsh

    length = 4 / n
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", 1 / n)
        gmsh.model.occ.addBox(0, 0, 0, length, 1, 1)
        gmsh.model.occ.synchronize()
        shift = [1, 0, 0, length, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
        gmsh.model.mesh.setPeriodic(2, [2], [1], shift)
        gmsh.model.mesh.generate(3)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        points = np.zeros((int(tags.max()) + 1, 3))
        points[tags] = coordinates.reshape(-1, 3)
        cells = gmsh.model.mesh.getElementsByType(4)[1].astype(int).reshape(-1, 4)
        sides = [gmsh.model.mesh.getElementsByType(2, tag)[1].astype(int) for tag in range(1, 7)]
    finally:
        gmsh.finalize()
    first, second, *walls = (side.reshape(-1, 3) for side in sides)
    boundaries = {"xmin": [first], "xmax": [second], "walls": walls}
    pair = PeriodicPair("xmin", "xmax", (length, 0.0, 0.0))
    return build_mesh(points, {"tetra": cells}, boundaries, periodic=[pair]), ["walls"]


def sector(x, radii, periodic=""):
    """A pipe as a slice of two degrees between mirror planes."""
    x, r, angle = np.meshgrid(x, np.maximum(radii, 1e-6), np.radians([-1, 1]), indexing="ij")
    return block_mesh(np.stack([x, r, r * np.tan(angle)], axis=-1), periodic)


def towards_wall(first, growth=1.12, largest=0.04):
    """Grid lines from 0 to a wall at 1, where the first cell has the given height."""
    heights = [first]
    while sum(heights) < 1:
        heights.append(max(min(heights[-1] * growth, largest), first))
    lines = np.concatenate([[0], np.cumsum(heights)])
    lines[2:] = first + (lines[2:] - first) * (1 - first) / (lines[-1] - first)
    return 1 - lines[::-1]


def turbulent_channel(friction_reynolds, bulk_reynolds, y_plus, model="sst"):
    """Cf, with the first cell's centre at about the given y+."""
    mesh = box_mesh(ONE_CELL, towards_wall(2 * y_plus / friction_reynolds), ONE_CELL, "x")
    return developed(mesh, ["ymax"], 2 * bulk_reynolds, None, model=model)[0]


def turbulent_pipe(reynolds, y_plus, prandtl=None, model="sst", roughness=0.0):
    """Darcy f and Nu."""
    friction_reynolds = reynolds / 2 * np.sqrt(0.316 * reynolds**-0.25 / 8)
    mesh = sector(ONE_CELL, towards_wall(2 * y_plus / friction_reynolds), "x")
    condition = "H2" if prandtl else None
    friction, nusselt, _ = developed(
        mesh, ["ymax"], reynolds, condition, prandtl or 1.0, model, roughness
    )
    return 4 * friction, nusselt


def graetz(shape, wall, stations, n):
    """Local Nu and θ at the given x* = x / (D Re Pr), in a `pipe` or between `plates`."""
    diameter, peclet = (2.0 if shape == "pipe" else 4.0), 5000
    x = 1.2 * max(stations) * diameter * peclet * even(1, 3 * n) ** 3
    across = np.sin(even(np.pi / 2, n)) / 2 + even(0.5, n)
    mesh = sector(x, across) if shape == "pipe" else box_mesh(x, across, ONE_CELL)
    fluid = Properties(1.0, diameter / 10, 1.0, diameter / peclet)
    flow = mesh.metrics.face_areas[mesh.patch("xmin").faces].sum()
    heated = Wall(temperature=HOT) if wall == "T" else Wall(heat_flux=fluid.conductivity)
    ends = {"xmin": Inlet(flow, COLD, "developed"), "xmax": Outlet()}
    boundaries = ends | {"ymin": Symmetry(), "ymax": heated} | FLAT
    solution = solved(mesh, Problem(fluid, boundaries, controls=TIGHT))

    def columns(values):
        return values.reshape(3 * n, n)

    carried = columns(solution.cells["velocity"][:, 0] * mesh.metrics.cell_volumes)
    mixed = np.average(columns(solution.cells["temperature"]), weights=carried, axis=1)
    at_wall, heat_flux = (
        solution.boundary[name][mesh.boundary_slice("ymax")]
        for name in ("temperature", "heat_flux")
    )
    nusselt = heat_flux * diameter / (fluid.conductivity * (at_wall - mixed))
    along = np.log((x[1:] + x[:-1]) / (2 * diameter * peclet))
    theta = (HOT - mixed) / (HOT - COLD)
    return [CubicSpline(along, values)(np.log(stations)) for values in (nusselt, theta)]


def cavity_case(n, reynolds):
    lines = (1 + np.tanh(1.2 * np.linspace(-1, 1, n + 1)) / np.tanh(1.2)) / 2
    walls = {"xmin": Wall(), "xmax": Wall(), "ymin": Wall(), "ymax": Wall(velocity=(1.0, 0.0, 0.0))}
    problem = Problem(Properties(1.0, 1 / reynolds), walls | FLAT, controls=TIGHT)
    return box_mesh(lines, lines, ONE_CELL), problem


def cavity(n, reynolds):
    """u along the vertical centre line and v along the horizontal one, as functions."""
    mesh, problem = cavity_case(n, reynolds)
    velocity = solved(mesh, problem).cells["velocity"].reshape(n, n, 3)
    centres = mesh.metrics.cell_centres[:n, 1]
    u = CubicSpline(centres, velocity[:, :, 0], axis=0)(0.5)
    v = CubicSpline(centres, velocity[:, :, 1], axis=1)(0.5)
    return CubicSpline(centres, u), CubicSpline(centres, v)


def step_case(n, reynolds):
    """Gartling's step on 2n cells across, in a channel 30 heights long."""
    x = np.concatenate([even(12, 12 * n)[:-1], 12 + np.geomspace(1, 19, 3 * n + 1) - 1])
    mesh = box_mesh(x, even(1, 2 * n) - 0.5, ONE_CELL)
    end, *others = mesh.patches
    halves = Patch("step", end.start, n), Patch("inlet", end.start + n, n)
    boundaries = dict.fromkeys(["step", "ymin", "ymax"], Wall()) | FLAT
    boundaries |= {"inlet": Inlet(0.05, profile="developed"), "xmax": Outlet()}
    problem = Problem(Properties(1.0, 1 / reynolds), boundaries)
    return replace(mesh, patches=(*halves, *others)), problem


def backward_step(n, reynolds):
    """Where the wall shear changes sign past the step's corner eddy, on the floor and the roof."""
    mesh, problem = step_case(n, reynolds)
    shear = solved(mesh, problem).boundary["wall_shear"][:, 0]
    x = mesh.metrics.face_centres[mesh.patch("ymin").faces, 0]
    roots = [
        CubicSpline(x, shear[mesh.boundary_slice(name)]).roots(extrapolate=False)
        for name in ("ymin", "ymax")
    ]
    return [places[places > 0.5] for places in roots]


def layered(x, layers):
    """Flat layers (zone, thickness, cells) stacked in y, each with its own patches."""
    y = np.cumsum([0, *(thickness / n for _, thickness, n in layers for _ in range(n))])
    points = np.stack(np.meshgrid(x, y, ONE_CELL, indexing="ij"), axis=-1)
    hexahedra, sides = block_corners(points.shape[:3])
    zone_of = np.array([zone for zone, _, n in layers for _ in range(n)])
    columns, boundaries = np.tile(zone_of, len(x) - 1), {}
    for side, quads in sides.items():
        zones = {"x": zone_of, "z": columns}.get(side[0], zone_of[[0 if side == "ymin" else -1]])
        for zone in dict.fromkeys(zones):
            boundaries[f"{zone}_{side}"] = [quads[np.broadcast_to(zones == zone, len(quads))]]
    mesh = build_mesh(points.reshape(-1, 3), {"hexahedron": hexahedra}, boundaries)
    zones = zone_of[np.searchsorted(y, mesh.metrics.cell_centres[:, 1]) - 1]
    return replace(mesh, cell_zones={z: np.flatnonzero(zones == z) for z, _, _ in layers})


def half_gap(fluid, flow, temperature, mirror, ends=("xmin", "xmax"), **options):
    conditions = {ends[0]: Inlet(flow, temperature, "developed"), ends[1]: Outlet()}
    return Passage(Problem(fluid, conditions | {mirror: Symmetry()} | FLAT), **options)


def halfway(mesh, zone, solution, n):
    """The wall's heat flux and the bulk temperature, half way along a `layered` passage."""
    region = cut_out(mesh, zone).mesh
    heat_flux = solution.boundary["heat_flux"][region.boundary_slice(INTERFACE)]
    speed, temperature = (
        values.reshape(-1, n)[len(heat_flux) // 2]
        for values in (solution.cells["velocity"][:, 0], solution.cells["temperature"])
    )
    return heat_flux[len(heat_flux) // 2], np.average(temperature, weights=speed)


def counterflow_case(n, fouling=0.0):
    """Equal capacity rates in gaps of 2 and 1 with conductivities 1 and 2, across a 0.2 sheet."""
    mesh = layered(even(400, 4 * n), [("hot", 1.0, n), ("metal", 0.2, 3), ("cold", 0.5, n)])
    passages = {
        "hot": half_gap(Properties(1.0, 1.0, 400.0, 1.0), 0.1, HOT, "ymin", fouling=fouling),
        "cold": half_gap(Properties(1.0, 1.0, 400.0, 2.0), 0.1, COLD, "ymax", ("xmax", "xmin")),
    }
    return mesh, Conjugate(passages, {"metal": Solid(0.5)}, TIGHT)


def counterflow(n, fouling=0.0, solve=fv.solve_conjugate):
    """The overall coefficient far from both ends, and its exact value."""
    mesh, conjugate = counterflow_case(n, fouling)
    solutions = solve(mesh, conjugate)
    (_, hot), (heat_flux, cold) = (halfway(mesh, z, solutions[z], n) for z in ("hot", "cold"))
    return heat_flux / (hot - cold), 1 / ((4 / 1 + 2 / 2) * 17 / 140 + 0.2 / 0.5 + fouling)


def behind_wall(n, biot, solve=fv.solve_conjugate):
    """The overall Nu between plates whose outer faces are at one temperature."""
    mesh = layered(even(1600, 4 * n), [("fluid", 1.0, n), ("metal", 0.1, 3)])
    passage = half_gap(Properties(1.0, 1.0, 500.0, 1.0), 0.1, COLD, "ymin")
    solid = Solid(biot * 0.1 / 4, {"ymax": Wall(temperature=HOT)})
    solution = solve(mesh, Conjugate({"fluid": passage}, {"metal": solid}, TIGHT))
    heat_flux, mixed = halfway(mesh, "fluid", solution["fluid"], n)
    return heat_flux * 4 / (HOT - mixed)

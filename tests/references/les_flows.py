"""Flows with known answers, for the scale-resolving solver."""

import numpy as np

from hxflow.geometry.mesh.outline import Outline
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.geometry.mesh.stack import Slab, plain_stack
from hxflow.geometry.plate.resolved_grid import graded_levels
from hxflow.postproc.results.extrapolation import extrapolated
from hxflow.solvers import les
from hxflow.solvers.les.columns import Columns
from hxflow.solvers.les.flow import Flow, Medium
from hxflow.solvers.problem import Controls, Drive, Problem, Properties, Symmetry, Wall

# Darcy's f Re, Nu_T and Nu_H1. Shah and London (1978), and finite elements for the double sine.
DUCTS = {
    "parallel plates": (96.0, 7.5407, 8.2353),
    "square duct": (56.908, 2.9775, 3.6080),
    "double-sine duct, b/λ = 0.5": (53.388, 2.826, 3.427),
}


def box(size, counts, floor=lambda x, y: 0 * x, ceiling=lambda x, y: 1 + 0 * x, **grid) -> Mesh:
    """Periodic along x, and across unless `closed`. The patches are named as a plate cell's."""
    (length, width), (nx, ny, nz) = size, counts
    outline = Outline.rectangle(length, width, nx, ny)
    x, y, _ = outline.points.T
    openings = {
        "upstream": lambda x, y: x == 0,
        "downstream": lambda x, y: x == length,
        "right": lambda x, y: y == 0,
    }
    pairs = [PeriodicPair("upstream", "downstream", (length, 0.0, 0.0))]
    if not grid.get("closed"):
        pairs.append(PeriodicPair("right", "left", (0.0, width, 0.0)))
    levels = graded_levels(nz, grid.get("grading", 1.6))
    slab = Slab(ceiling(x, y), levels, "left", "lower_plate", "upper_plate", openings=openings)
    return plain_stack(outline, floor(x, y), [slab], pairs)


def driven(mesh, reynolds, prandtl=None, wall=None, sides=None, **controls) -> Problem:
    """At a mean speed of 1, with Re on a length of 1."""
    fluid = Properties(1.0, 1 / reynolds, 1.0, 1 / (reynolds * (prandtl or 1.0)))
    wall = wall or Wall(0.0 if prandtl else None)
    flow = mesh.metrics.cell_volumes.sum() / np.ptp(mesh.points[:, 0])
    boundaries = {"lower_plate": wall, "upper_plate": wall, **(sides or {})}
    drive = Drive("upstream", float(flow), 1.0 if prandtl else None)
    return Problem(fluid, boundaries, "les", drive, controls=Controls(**controls))


def limits(solution) -> np.ndarray:
    """The extrapolated values of `Solution.grids`."""
    return solution.grids["values"][-1] * [each.factor for each in extrapolated(solution)]


def duct(name: str, rising: bool, layers: int = 24) -> tuple[float, float]:
    """f Re and Nu. Half of the square duct is solved, and a whole wave of the double sine."""
    wall, reynolds, sides = Wall(0.0, temperature_slope=float(rising)), 40.0, None
    if name == "parallel plates":
        mesh, area, perimeter = box((2.0, 1.0), (8, 4, layers)), 1.0, 2.0
    elif name == "square duct":
        mesh = box((0.5, 0.5), (8, layers // 8 * 4 + 4, layers), closed=True, grading=0.5)
        area, perimeter, sides = 0.5, 2.0, {"right": Symmetry(), "left": wall}
    else:

        def half_gap(x, y):
            return np.maximum(1 + np.cos(np.pi * y), 0.002) / 2

        counts = (8, 2 * layers, layers)
        mesh = box((0.8, 2.0), counts, lambda x, y: -half_gap(x, y), half_gap, grading=0.5)
        area, perimeter = 2.0, 4 * 1.4637
    problem = driven(
        mesh, reynolds, 4.0, wall, sides, confidence_interval=0.005, max_flow_throughs=100
    )
    drop, conductance = limits(les.solve(mesh, problem)) / np.ptp(mesh.points[:, 0])
    diameter = 4 * area / perimeter
    return 2 * drop * diameter**2 * reynolds, conductance / perimeter * diameter


def _walls(x, y):
    """The floor and the gap, which repeat every 4 in x and in y."""
    a, b = np.pi / 2 * x, np.pi / 2 * y
    return 0.25 * np.cos(a + b), 1 + 0.3 * np.sin(a) * np.cos(b)


def _derivative(function, axis, step=1e-3):
    shift = step * np.eye(3)[axis].reshape(3, 1, 1, 1)
    return lambda at: (function(at + shift) - function(at - shift)) / (2 * step)


def _manufactured(at):
    """u, v, w and a temperature. Two stream functions make the flow free of divergence."""

    def level(at):
        floor, gap = _walls(at[0], at[1])
        return (at[2] - floor) / gap

    def along(at):
        return level(at) ** 2 * (3 - 2 * level(at))

    def across(at):
        return 2 * (level(at) * (1 - level(at))) ** 2 * np.sin(np.pi / 2 * (at[0] - at[1]))

    u, v = _derivative(along, 2)(at), _derivative(across, 2)(at)
    w = -_derivative(along, 0)(at) - _derivative(across, 1)(at)
    return np.array([u, v, w, np.sin(np.pi * level(at)) * (1 + 0.3 * np.cos(np.pi / 2 * at[1]))])


def manufactured_errors(columns_each_way: int) -> np.ndarray:
    """The RMS errors of u, v, w and the temperature, on a grid that is wavy both ways."""
    n, diffusivity = columns_each_way, np.array([0.05, 0.05, 0.05, 0.08]).reshape(4, 1, 1, 1)
    floor, gap = _walls(*np.meshgrid(np.linspace(0, 4, n + 1), np.linspace(0, 4, n + 1)))
    columns = Columns(4.0, 4.0, floor, gap, graded_levels(n // 2, 1.0))
    at = np.array(columns.centres())
    exact, sources = _manufactured(at), np.zeros((4, *at.shape[1:]))
    for axis in range(3):
        slope = _derivative(_manufactured, axis)
        sources += exact[axis] * slope(at) - diffusivity * _derivative(slope, axis)(at)
        sources[axis] += _derivative(lambda p: 0.3 * np.sin(np.pi / 2 * p[0]) * p[2], axis)(at)
    flow = Flow(columns, Medium(0.05, (0.08,)))
    flow.set_sources(sources)
    flow.start(exact)
    while flow.time < 8:
        flow.advance(20)
    weights = columns.volumes / columns.volumes.sum()
    return np.sqrt(((flow.carried - exact) ** 2 * weights).sum(axis=(1, 2, 3)))

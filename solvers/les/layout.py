"""The columns that a mesh is made of, and where each of its cells and faces lies in them."""

from dataclasses import dataclass

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.les.columns import FEWEST_COLUMNS, FEWEST_LAYERS, Columns, Side
from hxflow.solvers.problem import Boundary, Problem, Symmetry, Wall

X, Y, Z = range(3)


@dataclass(frozen=True, eq=False)
class Layout:
    columns: Columns  # in metres
    places: tuple[Ints, Ints, Ints]  # each cell's index in y, z and x
    axes: Ints  # that each face is crossed along
    signs: Ints  # 1 if it lies on the high side of its owner, or else -1
    wall: Wall  # the plates' condition


def layout_of(mesh: Mesh, problem: Problem) -> Layout:
    low, size = mesh.points.min(axis=0), np.ptp(mesh.points, axis=0)
    heights = _heights((mesh.points[:, :2] - low[:2]) / size[:2], mesh.points[:, 2])
    ny, nx, nz = (count - 1 for count in heights.shape)
    floor, gap = heights[..., 0], heights[..., -1] - heights[..., 0]
    levels = (heights - floor[..., None]) / gap[..., None]
    if mesh.n_cells != nx * ny * nz or np.ptp(levels, axis=(0, 1)).max() > 1e-6:
        raise _unfit("that every column is divided in the same shares")
    if nx % 4 or ny % 4 or nx < FEWEST_COLUMNS or nz < FEWEST_LAYERS:
        raise _unfit(
            f"a multiple of 4 columns each way, at least {FEWEST_COLUMNS} along the flow, and at "
            f"least {FEWEST_LAYERS} layers. This one has {nx} × {ny} × {nz} cells"
        )
    centres = mesh.metrics.cell_centres
    i, j = ((centres[:, :2] - low[:2]) / size[:2] * (nx, ny)).astype(int).T
    k = np.empty_like(i)
    k[np.lexsort((centres[:, 2], i, j))] = np.arange(len(i)) % nz

    normals = mesh.metrics.face_normals
    vertical = np.abs(normals[:, Z]) < 1e-6 * np.abs(normals).max(axis=1)
    axes = np.where(vertical, np.abs(normals[:, :2]).argmax(axis=1), Z)
    signs = np.sign(normals[np.arange(len(axes)), axes]).astype(int)
    sides, wall = _conditions(mesh, problem, axes, signs)
    columns = Columns(size[X], size[Y], floor, gap, levels.mean(axis=(0, 1)), sides)
    return Layout(columns, (j, k, i), axes, signs, wall)


def _heights(plan: Floats, z: Floats) -> Floats:
    """Of the points, by y, x and level. `plan` has their places as shares of the box."""
    counts = np.array([1 + np.count_nonzero(np.diff(np.sort(c)) > 1e-7) for c in plan.T])
    places = plan * (counts - 1)
    i, j = np.rint(places).astype(int).T
    tallies = np.bincount(j * counts[X] + i) if counts.prod() < len(z) else np.arange(2)
    if np.abs(places - np.rint(places)).max() > 1e-4 or np.ptp(tallies):
        raise _unfit("vertical columns of hexahedra on an even, rectangular plan")
    return z[np.lexsort((z, i, j))].reshape(counts[Y], counts[X], -1)


def _conditions(
    mesh: Mesh, problem: Problem, axes: Ints, signs: Ints
) -> tuple[tuple[Side, Side], Wall]:
    conditions: dict[tuple[int, int], set[Boundary | None]] = {}
    for patch in mesh.patches:
        for place in set(zip(axes[patch.faces].tolist(), signs[patch.faces].tolist(), strict=True)):
            conditions.setdefault(place, set()).add(problem.boundaries.get(patch.name))
    drive = problem.drive
    entry = mesh.patch(drive.patch).faces if drive else slice(0)
    if not (drive and drive.flow > 0 and set(axes[entry]) == {X} and set(signs[entry]) == {-1}):
        raise _unfit("a flow that is driven along x through a periodic pair")
    wall, *others = conditions[Z, -1] | conditions[Z, 1]
    if others or not isinstance(wall, Wall) or problem.porous_zones or problem.porous_jumps:
        raise _unfit("an open channel between two walls with the same condition")
    if wall != Wall(wall.temperature, temperature_slope=wall.temperature_slope):
        raise _unfit("smooth walls at rest, which are insulated or have a given temperature")
    known: dict[Boundary | None, Side] = {
        None: "periodic",
        Symmetry(): "symmetry",
        wall: "heated",
        Wall(): "insulated",
    }
    sides = [known.get(each) for sign in (-1, 1) for each in conditions[Y, sign]]
    if len(sides) != 2 or not (sides[0] and sides[1]):
        raise _unfit("sides that are periodic, mirror planes, insulated, or like the plates")
    return (sides[0], sides[1]), wall


def _unfit(need: str) -> InputError:
    return InputError(f"The scale-resolving solver needs {need}.", key="cfd.turbulence")

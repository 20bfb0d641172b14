"""Structured blocks of hexahedra, for flows with known answers."""

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair


def box_mesh(x: Floats, y: Floats, z: Floats, periodic: str = "") -> Mesh:
    """A box on the given grid lines, with patches `xmin` to `zmax`, periodic along e.g. "xz"."""
    return block_mesh(np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1), periodic)


def block_mesh(points: Floats, periodic: str = "") -> Mesh:
    """The same for any right-handed array of points of shape (i, j, k, 3)."""
    hexahedra, sides = block_corners(points.shape[:3])
    pairs = []
    for letter in periodic:
        far = [-1 if letter == axis else 0 for axis in "xyz"]
        dx, dy, dz = map(float, points[tuple(far)] - points[0, 0, 0])
        pairs.append(PeriodicPair(f"{letter}min", f"{letter}max", (dx, dy, dz)))
    boundaries = {name: [quads] for name, quads in sides.items()}
    return build_mesh(points.reshape(-1, 3), {"hexahedron": hexahedra}, boundaries, periodic=pairs)


def block_corners(shape: tuple[int, ...]) -> tuple[Ints, dict[str, Ints]]:
    """The hexahedra of a block with so many points each way, and its sides' quadrilaterals."""
    number = np.arange(np.prod(shape)).reshape(shape)

    def quads(sheet: Ints) -> Ints:
        return np.stack([sheet[:-1, :-1], sheet[1:, :-1], sheet[1:, 1:], sheet[:-1, 1:]], axis=-1)

    layers = quads(number)
    hexahedra = np.concatenate([layers[:, :, :-1], layers[:, :, 1:]], axis=-1).reshape(-1, 8)
    sides = {
        f"{letter}{end}": quads(np.take(number, index, axis)).reshape(-1, 4)
        for axis, letter in enumerate("xyz")
        for end, index in (("min", 0), ("max", -1))
    }
    return hexahedra, sides

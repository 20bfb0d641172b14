"""Prisms and hexahedra stacked on a flat or curved sheet of triangles and quadrilaterals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair


def sweep(polygons: Ints, levels: Ints) -> Ints:
    """The cells over `polygons`, indexed by polygon, layer and corner.

    `levels[p]` lists the points that lie above the sheet's point p. The polygons' normals must
    point up the levels. Edges sweep to quadrilaterals.
    """
    stacked = levels[polygons].transpose(0, 2, 1)
    above = stacked[:, 1:, ::-1] if polygons.shape[1] == 2 else stacked[:, 1:]
    return np.concatenate([stacked[:, :-1], above], axis=2)


def area_vectors(points: Floats, polygons: Ints) -> Floats:
    """For a triangle or a quadrilateral, half the cross product of its diagonals."""
    corners = points[polygons]
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2


def facing(points: Floats, polygons: Ints, direction: Sequence[float] | Floats) -> Ints:
    """The polygons, each turned so that its normal points along `direction`."""
    backwards = area_vectors(points, polygons) @ np.asarray(direction) < 0
    return np.where(backwards[:, None], polygons[:, ::-1], polygons)


def edges_of(blocks: Iterable[Ints]) -> Ints:
    """Every side of every polygon, in the polygon's sense."""
    sides = [np.stack([block, np.roll(block, -1, axis=1)], axis=2) for block in blocks]
    return np.concatenate([side.reshape(-1, 2) for side in sides])


def rim(blocks: Iterable[Ints]) -> Ints:
    """The edges that only one of the polygons has."""
    edges = edges_of(blocks)
    keys = edges.min(axis=1).astype(np.int64) * (edges.max() + 1) + edges.max(axis=1)
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return np.asarray(edges[first[counts == 1]])


@dataclass
class Assembly:
    """Collects points, cells and named faces, which may come in arrays of any shape."""

    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    boundaries: dict[str, list[Ints]] = field(default_factory=dict)
    face_zones: dict[str, list[Ints]] = field(default_factory=dict)
    _blocks: list[tuple[Ints, Sequence[str]]] = field(default_factory=list)

    def add_points(self, points: Floats) -> Ints:
        """Returns their numbers, in the same arrangement."""
        numbers = len(self.points) + np.arange(points.size // 3).reshape(points.shape[:-1])
        self.points = np.concatenate([self.points, points.reshape(-1, 3)])
        return numbers

    def add_cells(self, cells: Ints, *zones: str) -> None:
        if cells.size:
            self._blocks.append((_rows(cells), zones))

    def add_boundary(self, name: str, *blocks: Ints) -> None:
        """A name that is never given a face makes no patch."""
        for block in blocks:
            if block.size:
                self.boundaries.setdefault(name, []).append(_rows(block))

    def add_face_zone(self, name: str, *blocks: Ints) -> None:
        self.face_zones.setdefault(name, []).extend(map(_rows, blocks))

    def mesh(self, periodic: Sequence[PeriodicPair] = ()) -> Mesh:
        """Cells are numbered by shape, and then as they were added. Unused points are dropped."""
        used = np.zeros(len(self.points), bool)
        for block, _ in self._blocks:
            used[block] = True
        number = (np.cumsum(used) - 1).astype(np.int32)
        number[~used] = used.argmax()  # a face without cells stays one that matches none

        cells, count = {}, 0
        zones: dict[str, list[Ints]] = {}
        for size, shape in ((4, "tetra"), (5, "pyramid"), (8, "hexahedron"), (6, "wedge")):
            blocks = [(block, names) for block, names in self._blocks if block.shape[1] == size]
            for block, names in blocks:
                for name in names:
                    zones.setdefault(name, []).append(count + np.arange(len(block)))
                count += len(block)
            if blocks:
                cells[shape] = np.concatenate([number[block] for block, _ in blocks])

        def renumbered(named: Mapping[str, list[Ints]]) -> dict[str, list[Ints]]:
            return {name: [number[block] for block in blocks] for name, blocks in named.items()}

        return build_mesh(
            self.points[used],
            cells,
            renumbered(self.boundaries),
            periodic=periodic,
            cell_zones={name: np.concatenate(parts) for name, parts in zones.items()},
            face_zones=renumbered(self.face_zones),
        )


@dataclass(frozen=True, eq=False)
class Pipe:
    """A flat cap swept along its normal."""

    nodes: Ints  # the cap's points, sorted
    polygons: list[Ints]  # as places in `nodes`
    levels: Ints

    @classmethod
    def swept(
        cls,
        assembly: Assembly,
        cap: Sequence[Ints],
        direction: Sequence[float],
        distances: Floats,
        area: float,
    ) -> "Pipe":
        """Beyond the cap, each section is scaled to the true `area`, however few its sides."""
        cap = [facing(assembly.points, block, direction) for block in cap]
        nodes = np.unique(np.concatenate([block.ravel() for block in cap]))
        meshed = sum(area_vectors(assembly.points, block).sum(axis=0) @ direction for block in cap)
        points = assembly.points[nodes]
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        section = middle + np.sqrt(area / meshed) * (points - middle)
        beyond = assembly.add_points(section[:, None] + np.outer(distances[1:], direction))
        polygons: list[Ints] = [np.searchsorted(nodes, block) for block in cap]
        return cls(nodes, polygons, np.column_stack([nodes, beyond]))

    def end_at(self, cap_points: Ints, far_points: Ints) -> None:
        """End on points that are there already, one for each of the cap's."""
        on_cap = np.isin(cap_points, self.nodes)
        self.levels[np.searchsorted(self.nodes, cap_points[on_cap]), -1] = far_points[on_cap]

    def section(self, row: int) -> list[Ints]:
        return [self.levels[block, row] for block in self.polygons]

    def wall(self) -> Ints:
        return sweep(rim(self.polygons), self.levels)

    def cells(self) -> list[Ints]:
        return [sweep(block, self.levels) for block in self.polygons]


def _rows(elements: Ints) -> Ints:
    return elements.reshape(-1, elements.shape[-1])

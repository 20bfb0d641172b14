"""The mesh as the kernels use it: renumbered, with periodic pairs joined into ordinary faces.

Geometry and matrix coefficients are stored in single precision, which halves the memory traffic.
The unknowns and the fluxes are double, and every equation is solved for a correction, so this
limits neither convergence nor conservation.
"""

from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.mesh.metrics import Metrics
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.kernel import kernel
from hxflow.solvers.fv import ordering
from hxflow.solvers.fv.algebra import dot, norm
from hxflow.solvers.fv.ordering import INDEX
from hxflow.solvers.fv.thread_pool import ThreadPool, spans
from hxflow.solvers.fv.vectors import load, store
from hxflow.solvers.schemes import TETRAHEDRON, uses_least_squares

SINGLE = np.float32


class Faces(NamedTuple):
    """Faces between two cells, sorted by the lower of the two."""

    owner: Ints
    neighbour: Ints
    in_owner: Ints  # the face's place in the owner's row of a matrix
    in_neighbour: Ints
    area: Floats  # vector, out of the owner
    delta: Floats  # vector from the owner's centre to the neighbour's
    arm: Floats  # vector from the owner's centre to the face's
    weight: Floats  # the owner's share in linear interpolation
    conductance: Floats  # |area|² / (area · delta): the over-relaxed split of a Laplacian


class BoundaryFaces(NamedTuple):
    """Boundary faces that are not periodic, sorted by cell."""

    cell: Ints
    normal: Floats  # unit vector, outwards
    size: Floats  # area, m²
    distance: Floats  # from the cell's centre to the face's plane


class Grid:
    def __init__(self, mesh: Mesh, first_patches: list[str], pool: ThreadPool) -> None:
        """Number the cells outwards from the patches where the flow enters."""
        self.pool, self._shares_metrics = pool, "metrics" in vars(mesh)
        # A shallow copy shares the arrays, but caches its own metrics, which it is free to drop.
        self.mesh = mesh = copy(mesh)
        self.n_cells = n_cells = mesh.n_cells
        source, owner, neighbour = _joined_faces(mesh)
        self.order, bounds = _cell_order(mesh, owner, neighbour, first_patches, pool)
        rank = ordering.rank(self.order)
        owner, neighbour = rank[owner], rank[neighbour]

        face_order, face_start = ordering.sorted_by(np.minimum(owner, neighbour), n_cells)
        self.face_source = source[face_order]  # each face's number in the mesh
        owner, neighbour = owner[face_order], neighbour[face_order]
        self.graph, in_owner, in_neighbour = ordering.graph_of(owner, neighbour, n_cells)
        vectors = [np.empty((len(owner), 3), SINGLE) for _ in range(3)]
        scalars = [np.empty(len(owner), SINGLE) for _ in range(2)]
        self.faces = Faces(owner, neighbour, in_owner, in_neighbour, *vectors, *scalars)

        source = _unjoined_faces(mesh)
        boundary_order, boundary_start = ordering.sorted_by(rank[mesh.owner[source]], n_cells)
        self.boundary_source = source[boundary_order]
        self.boundary = _measure_boundary(mesh, self.boundary_source, rank)
        self._boundary_place = np.empty(mesh.n_faces - mesh.n_internal, INDEX)
        self._boundary_place[self.boundary_source - mesh.n_internal] = np.arange(len(source))

        self.cell_spans = spans(bounds)
        self.face_spans = spans(face_start[bounds])
        self.boundary_spans = spans(boundary_start[bounds])
        self.volume = mesh.metrics.cell_volumes[self.order].astype(SINGLE)
        self.tetrahedra = None
        if mesh.cell_types is not None and uses_least_squares(mesh):
            self.tetrahedra = mesh.cell_types[self.order] == TETRAHEDRON
        self.over_faces(
            _measure_faces,
            mesh.metrics,
            self.order,
            self.face_source,
            self._periods(),
            mesh.n_internal,
        )

    def release_metrics(self) -> None:
        """Free a fifth of the memory, unless the metrics are the caller's and so stay anyway."""
        if not self._shares_metrics:
            vars(self.mesh).pop("metrics", None)

    def over_cells(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return self.pool.run(kernel, self.cell_spans, *arguments)

    def over_faces(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return self.pool.run(kernel, self.face_spans, self.faces, *arguments)

    def over_boundary(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return self.pool.run(kernel, self.boundary_spans, self.boundary, *arguments)

    def patch_faces(self, name: str) -> Ints:
        """A patch's places among the boundary faces, in the mesh's order."""
        return self._boundary_place[self.mesh.boundary_slice(name)].copy()

    def joined_faces(self, which: slice | Ints) -> Ints:
        """Where internal faces of the mesh went, or the faces of a periodic pair's second patch."""
        place = np.empty(self.mesh.n_faces, INDEX)
        place[self.face_source] = np.arange(len(self.face_source), dtype=INDEX)
        return place[which].copy()

    def in_mesh_order(self, field: Floats) -> Floats:
        result = np.empty(field.shape)
        result[self.order] = field
        return result

    def _periods(self) -> Floats:
        """For each boundary face, the shift that puts its partner cell beside it."""
        mesh = self.mesh
        periods = np.zeros((mesh.n_faces - mesh.n_internal, 3))
        for pair in mesh.periodic:
            periods[mesh.boundary_slice(pair.second)] = pair.translation
        return periods


def _numbers(faces: slice) -> Ints:
    return np.arange(faces.start, faces.stop, dtype=INDEX)


def _joined_faces(mesh: Mesh) -> tuple[Ints, Ints, Ints]:
    """The internal faces and each periodic pair's second faces, with the cells on their sides."""
    faces, across = [_numbers(slice(0, mesh.n_internal))], [mesh.neighbour]
    for pair in mesh.periodic:
        faces.append(_numbers(mesh.patch(pair.second).faces))
        across.append(mesh.owner[mesh.patch(pair.first).faces])
    source = np.concatenate(faces)
    return (source, mesh.owner[source].astype(INDEX), np.concatenate(across).astype(INDEX))


def _unjoined_faces(mesh: Mesh) -> Ints:
    periodic = {name for pair in mesh.periodic for name in (pair.first, pair.second)}
    runs = [_numbers(patch.faces) for patch in mesh.patches if patch.name not in periodic]
    return np.concatenate([np.empty(0, INDEX), *runs])


def _cell_order(
    mesh: Mesh, owner: Ints, neighbour: Ints, first_patches: list[str], pool: ThreadPool
) -> tuple[Ints, Ints]:
    graph = ordering.graph_of(owner, neighbour, mesh.n_cells)[0]
    seeds = [mesh.owner[mesh.patch(name).faces] for name in first_patches] or [mesh.owner[:1]]
    order = ordering.cuthill_mckee(graph, np.concatenate(seeds).astype(INDEX))
    if len(order) < mesh.n_cells:
        raise InputError(
            f"{mesh.n_cells - len(order)} of the mesh's {mesh.n_cells} cells are cut off from the "
            "flow. Volumes that touch must share their faces (in gmsh, use BooleanFragments)."
        )
    return ordering.split(graph, order, pool.parts_for(mesh.n_cells))


def _measure_boundary(mesh: Mesh, source: Ints, rank: Ints) -> BoundaryFaces:
    metrics, cell = mesh.metrics, mesh.owner[source]
    size = metrics.face_areas[source]
    normal = metrics.face_normals[source] / size[:, None]
    arm = metrics.face_centres[source] - metrics.cell_centres[cell]
    distance = np.maximum(np.einsum("ij,ij->i", normal, arm), 1e-3 * np.linalg.norm(arm, axis=1))
    return BoundaryFaces(
        rank[cell], normal.astype(SINGLE), size.astype(SINGLE), distance.astype(SINGLE)
    )


@kernel
def _measure_faces(
    lo: int,
    hi: int,
    faces: Faces,
    metrics: Metrics,
    order: Ints,
    source: Ints,
    periods: Floats,
    n_internal: int,
) -> None:
    for f in range(lo, hi):
        area = load(metrics.face_normals, source[f])
        centre = load(metrics.cell_centres, order[faces.owner[f]])
        arm = load(metrics.face_centres, source[f]) - centre
        delta = load(metrics.cell_centres, order[faces.neighbour[f]]) - centre
        if source[f] >= n_internal:
            delta += load(periods, source[f] - n_internal)
        near, far = abs(dot(area, arm)), abs(dot(area, delta - arm))
        store(faces.area, f, area)
        store(faces.delta, f, delta)
        store(faces.arm, f, arm)
        faces.weight[f] = far / (near + far)
        faces.conductance[f] = dot(area, area) / max(
            dot(area, delta), 0.05 * norm(area) * norm(delta)
        )

"""A manifold's mesh: tetrahedra in the headers, and prisms along the branches and leads.

gmsh meshes each header with a short stub of every pipe. The stubs' caps are then swept along the
pipes, which takes few cells, keeps them in line with the flow and gives plane sections to measure.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import gmsh
import numpy as np
from scipy.spatial import KDTree

from hxflow.arrays import Flags, Floats, Ints
from hxflow.errors import RunError
from hxflow.geometry.gmsh.session import Nodes, gmsh_session
from hxflow.geometry.gmsh.skin import Face, offset_walls
from hxflow.geometry.manifold.cell_sizes import set_sizes
from hxflow.geometry.manifold.dimensions import Manifold
from hxflow.geometry.manifold.grid import (
    LAYER_DEPTH,
    STRETCH,
    ManifoldGrid,
    MeshedManifold,
    Opening,
)
from hxflow.geometry.manifold.solid import Drawing
from hxflow.geometry.mesh.extrusion import Assembly, Pipe, edges_of, rim, sweep
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.quality import MOST_SKEWNESS, assess

_HEADER_WALLS = ("header_wall", "collector_wall")
_SLIDE = 0.15  # of an edge's length
_OPTIONS = {
    "Mesh.OptimizeThreshold": 0.45,
    "Mesh.Renumber": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
}


class _Attempt(NamedTuple):
    algorithm: int  # gmsh's number: HXT is 10, and several times faster than Delaunay, 1
    layer_depth: float  # at most, in local cell sizes


# Where walls meet at a sharp angle or nearly touch, their layers can run into each other.
_ATTEMPTS = (
    _Attempt(10, LAYER_DEPTH),
    _Attempt(10, LAYER_DEPTH / 2),
    _Attempt(1, LAYER_DEPTH / 5),
)


class _Headers(NamedTuple):
    """What gmsh makes, in metres. Lists are by side, and then by tube."""

    drawn: Floats  # the surface's nodes before they were moved
    outer: Floats  # the same on the wall
    points: Floats  # of the tetrahedra, starting with the same inside the layers
    tetrahedra: Ints
    walls: list[list[Ints]]
    lead_caps: list[Ints]
    branch_caps: list[list[Ints]]


def mesh_manifold(manifold: Manifold, grid: ManifoldGrid) -> Mesh:
    """`MeshedManifold` names the patches and zones, and says where they are."""
    meshed = MeshedManifold(manifold, grid)
    for attempt in _ATTEMPTS[:-1]:
        with suppress(RunError):
            return _valid_mesh(meshed, _mesh_headers(meshed, attempt))
    return _valid_mesh(meshed, _mesh_headers(meshed, _ATTEMPTS[-1]))


def _valid_mesh(meshed: MeshedManifold, headers: _Headers) -> Mesh:
    mesh = _assemble(meshed, headers)
    quality = assess(mesh)
    quality.require_sound("Choose a finer resolution, or leave out the prism layers.")
    if (skewed := quality.skewness > MOST_SKEWNESS).any():
        repaired = _assemble(meshed, _staggered(headers, mesh.metrics.face_centres[skewed]))
        if assess(repaired).passes:
            return repaired
    return mesh


def _staggered(headers: _Headers, places: Floats) -> _Headers:
    """Slide a node along the wall's edge nearest to each place.

    Round a knife edge, checkMesh finds layers too skewed only where the cells on its two sides lie
    exactly opposite the middle of their common face.
    """
    edges = edges_of(triangles for side in headers.walls for triangles in side)
    _, nearest = KDTree(headers.outer[edges].mean(axis=1)).query(places)
    moved, towards = np.sort(edges[nearest]).T
    outer, points = headers.outer.copy(), headers.points.copy()
    for nodes in (outer, points):
        nodes[moved] += _SLIDE * (nodes[towards] - nodes[moved])
    return headers._replace(outer=outer, points=points)


def _mesh_headers(meshed: MeshedManifold, attempt: _Attempt) -> _Headers:
    unit = meshed.finest_size
    with gmsh_session("mesh the manifold", _OPTIONS | {"Mesh.Algorithm3D": attempt.algorithm}):
        solids = Drawing(meshed, unit).draw_stubs()
        surfaces = [gmsh.model.getAdjacencies(3, solid)[1].tolist() for solid in solids]
        caps = [_find_caps(meshed, side, tags, unit) for side, tags in enumerate(surfaces)]
        if len(caps) == 2:
            shift = np.eye(4)
            shift[1, 3] = (meshed.branch_length - 2 * meshed.stub_length) / unit
            gmsh.model.mesh.setPeriodic(2, caps[1][1:], caps[0][1:], shift.ravel())
        set_sizes(meshed, solids, unit)
        gmsh.model.mesh.generate(2)

        skin = Nodes()
        cap_faces = [[Face.read(tag, skin) for tag in tags] for tags in caps]
        wall_faces = [
            [Face.read(tag, skin) for tag in tags if tag not in open_tags]
            for tags, open_tags in zip(surfaces, caps, strict=True)
        ]
        outer, inner = offset_walls(
            skin.points,
            [face for faces in wall_faces for face in faces],
            [face for faces in cap_faces for face in faces],
            meshed.layers[-1] / unit,
            attempt.layer_depth,
        )
        for tag, point in zip(skin.tags, inner, strict=True):
            gmsh.model.mesh.setNode(tag, point, [])
        gmsh.model.mesh.generate(3)
        nodes = Nodes()
        return _Headers(
            skin.points * unit,
            outer * unit,
            nodes.points * unit,
            nodes.elements(3)["tetra"],
            [[face.triangles for face in faces] for faces in wall_faces],
            [faces[0].triangles for faces in cap_faces],
            [[face.triangles for face in faces[1:]] for faces in cap_faces],
        )


def _find_caps(meshed: MeshedManifold, side: int, surfaces: list[int], unit: float) -> list[int]:
    """The faces that end the lead's stub and each branch's."""
    lead = meshed.openings[side]
    y = meshed.crown_y(side) + (-1 if side else 1) * meshed.stub_length
    wanted = [lead.at(lead.stub_length), *((tube.x, y, tube.z) for tube in meshed.manifold.tubes)]
    planes = [tag for tag in surfaces if gmsh.model.getType(2, tag) == "Plane"]
    centres = [gmsh.model.occ.getCenterOfMass(2, tag) for tag in planes]
    distances, nearest = KDTree(centres).query(np.array(wanted) / unit)
    if distances.max() > 1e-3:
        raise RunError(
            "Joining the branches to the header lost one of them. Change slightly any dimension "
            "that makes two surfaces just touch."
        )
    return [planes[i] for i in nearest]


def _assemble(meshed: MeshedManifold, headers: _Headers) -> Mesh:
    assembly = Assembly()
    inner = assembly.add_points(headers.points)[: len(headers.outer), None]
    assembly.add_cells(headers.tetrahedra)
    shares = meshed.layers[-2::-1, None] / (meshed.layers[-1] or 1)
    outer = headers.outer[:, None]
    levels = np.hstack(
        [inner, assembly.add_points(outer + shares * (headers.points[inner] - outer))]
    )

    def cap(triangles: Ints) -> list[Ints]:
        return [triangles, sweep(rim([triangles]), levels).reshape(-1, 4)]

    for side, lead in enumerate(meshed.openings):
        _add_lead(assembly, meshed, lead, cap(headers.lead_caps[side]))
        for triangles in headers.walls[side]:
            assembly.add_cells(sweep(triangles, levels))
            on_branch = _on_branch(meshed, side, headers.drawn[triangles])
            assembly.add_boundary(_HEADER_WALLS[side], levels[triangles[~on_branch], -1])
            assembly.add_boundary("branch_wall", levels[triangles[on_branch], -1])

    start, end = meshed.crown_y(0) + meshed.stub_length, meshed.crown_y(1)
    for i, (tube, zone, patch) in enumerate(meshed.branches):
        stop = end if patch else end - meshed.stub_length
        marks = np.array([start, meshed.zone_start, meshed.zone_start + meshed.zone_length, stop])
        distances, (_, first, last, _) = _rows(marks - start, meshed.branch_size(tube.section))
        near = headers.branch_caps[0][i]
        pipe = Pipe.swept(assembly, cap(near), (0, 1, 0), distances, tube.section.area)
        if patch:
            assembly.add_boundary(patch, *pipe.section(-1))
        else:
            ours, theirs = np.unique(near), np.unique(headers.branch_caps[1][i])
            _, match = KDTree(headers.drawn[theirs, ::2]).query(headers.drawn[ours, ::2])
            pipe.end_at(levels[ours], levels[theirs[match]])
        assembly.add_face_zone(zone, *pipe.section(first))
        assembly.add_boundary("branch_wall", pipe.wall())
        for cells in pipe.cells():
            assembly.add_cells(np.delete(cells, slice(first, last), axis=1))
            assembly.add_cells(cells[:, first:last], zone)
    return assembly.mesh()


def _add_lead(assembly: Assembly, meshed: MeshedManifold, lead: Opening, cap: list[Ints]) -> None:
    distances, _ = _rows([0, lead.length - lead.stub_length], meshed.header_size(lead.section))
    pipe = Pipe.swept(assembly, cap, lead.direction, distances, lead.section.area)
    assembly.add_boundary(lead.patch, *pipe.section(-1))
    assembly.add_boundary(_HEADER_WALLS[lead.side], pipe.wall())
    for cells in pipe.cells():
        assembly.add_cells(cells)


def _on_branch(meshed: MeshedManifold, side: int, corners: Floats) -> Flags:
    """Which of a CAD face's triangles are a branch's. A flush branch shares its header's face."""
    above = (corners[..., 1] - meshed.crown_y(side)) * (-1 if side else 1) / meshed.stub_length
    longest = max(tube.section.height for tube in meshed.manifold.tubes)
    if above.max() > 0.99 and np.ptp(corners[..., 0]) < 1.01 * longest:
        return np.ones(len(corners), bool)
    return np.asarray(above.mean(axis=1) > 0.01)


def _rows(marks: Sequence[float] | Floats, size: float) -> tuple[Floats, Ints]:
    """Even steps along a pipe between each two marks, and the row at which each mark lies."""
    counts = [math.ceil((b - a) / (STRETCH * size)) for a, b in pairwise(marks)]
    rows = np.cumsum([0, *counts])
    return np.interp(np.arange(rows[-1] + 1), rows, marks), rows

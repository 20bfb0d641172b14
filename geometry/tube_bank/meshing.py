"""The mesh of an approach duct: gmsh's structured blocks in the bend's plane, extruded."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import gmsh
import numpy as np

from hxflow.arrays import Ints
from hxflow.geometry.gmsh.session import Nodes, gmsh_session
from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.tube_bank.approach import ApproachDuct, Piece, Zone

_TILES = 4  # each way


def mesh_duct(duct: ApproachDuct, grid: Grid) -> Mesh:
    """Patches are the duct's `inlets`, `outlet` and `walls`. The cell zone is `bundle`, and the
    face zone `bundle_face` is its upstream side. The face zones `bundle_tile_1` and so on cover
    the next plane of faces, so that the convergence test monitors the distribution."""
    pieces, (across, layers) = duct.pieces(grid), duct.zones(grid)
    with gmsh_session("mesh the approach duct"):
        volumes, surfaces = _extrude(duct, _blocks(duct, pieces, across), across, layers)
        gmsh.model.geo.synchronize()
        gmsh.model.mesh.generate(3)
        nodes = Nodes()
        cells = [nodes.elements(3, tag)["hexahedron"] for _, tag in volumes]
        quads: dict[str, list[Ints]] = {
            name: [nodes.elements(2, tag)["quad"] for tag in tags]
            for name, tags in surfaces.items()
        }
    in_bundle = np.repeat(
        [name.startswith("bundle") for name, _ in volumes], [len(c) for c in cells]
    )
    # The bend's centre is a node of no cell.
    used, hexahedra = np.unique(np.concatenate(cells), return_inverse=True)
    quads = {name: [np.searchsorted(used, q) for q in blocks] for name, blocks in quads.items()}
    points = nodes.points[used]
    points[:, 2] = (points[:, 2] / duct.inlet.z - 0.5) * duct.width_at(points[:, 0])
    mesh = build_mesh(
        points,
        {"hexahedron": hexahedra.reshape(-1, 8)},
        {name: quads[name] for name in (*duct.inlets, "outlet", "walls")},
        cell_zones={"bundle": np.flatnonzero(in_bundle)},
        face_zones={"bundle_face": quads["bundle_face"]},
    )
    return replace(mesh, face_zones={**mesh.face_zones, **_tiles(mesh, duct)})


def _tiles(mesh: Mesh, duct: ApproachDuct) -> dict[str, Ints]:
    centres = mesh.metrics.face_centres[: mesh.n_internal]
    normals = mesh.metrics.face_normals[: mesh.n_internal]
    inside = np.zeros(mesh.n_cells, dtype=bool)
    inside[mesh.cell_zones["bundle"]] = True
    across = np.abs(normals[:, 0]) > 0.9 * mesh.metrics.face_areas[: mesh.n_internal]
    faces = np.flatnonzero(across & inside[mesh.owner[: mesh.n_internal]] & inside[mesh.neighbour])
    faces = faces[centres[faces, 0] < centres[faces, 0].min() + 1e-6 * duct.depth]
    row, column = ((centres[faces, 1:] / duct.face + 0.5) * _TILES).astype(int).T
    tile = row * _TILES + column
    return {f"bundle_tile_{n + 1}": faces[tile == n] for n in np.unique(tile)}


def _blocks(
    duct: ApproachDuct, pieces: list[Piece], across: list[Zone]
) -> list[tuple[str, list[int]]]:
    """Each piece's surfaces, from the inner wall to the outer."""
    geo = gmsh.model.geo
    centre = geo.addPoint(*duct.centre, 0) if duct.degrees else None
    shares = np.array([0.0, *(zone.end for zone in across)])[:, None]
    corners, rungs = [], []
    for piece in pieces:
        places = (1 - shares) * piece.inner + shares * piece.outer
        corners.append([geo.addPoint(x, y, 0) for x, y in places.tolist()])
        rungs.append([geo.addLine(a, b) for a, b in pairwise(corners[-1])])
        for rung, zone in zip(rungs[-1], across, strict=True):
            geo.mesh.setTransfiniteCurve(rung, zone.cells + 1, coef=zone.growth)

    blocks = []
    for i, piece in enumerate(pieces[1:]):
        rails = [
            geo.addCircleArc(a, centre, b) if piece.name == "bend" else geo.addLine(a, b)
            for a, b in zip(corners[i], corners[i + 1], strict=True)
        ]
        for rail in rails:
            geo.mesh.setTransfiniteCurve(rail, piece.cells + 1, coef=piece.growth)
        loops = [
            geo.addCurveLoop([rails[j], rungs[i + 1][j], -rails[j + 1], -rungs[i][j]])
            for j in range(len(across))
        ]
        blocks.append((piece.name, [geo.addPlaneSurface([loop]) for loop in loops]))
        for surface in blocks[-1][1]:
            geo.mesh.setTransfiniteSurface(surface)
            geo.mesh.setRecombine(2, surface)
    return blocks


def _extrude(
    duct: ApproachDuct, blocks: list[tuple[str, list[int]]], across: list[Zone], layers: list[Zone]
) -> tuple[list[tuple[str, int]], dict[str, list[int]]]:
    """The volumes with their pieces' names, and the named surfaces."""
    heights = np.concatenate([zone.edges() for zone in layers]).tolist()
    volumes, named = [], defaultdict[str, list[int]](list)
    for name, surfaces in blocks:
        for surface, zone in zip(surfaces, across, strict=True):
            made = gmsh.model.geo.extrude(
                [(2, surface)], 0, 0, duct.inlet.z, [1] * len(heights), heights, recombine=True
            )
            top, volume, inner, ahead, outer, behind = (tag for _, tag in made)
            volumes.append((name, volume))
            named["walls"] += [
                surface,
                top,
                *[inner] * (zone.start == 0),
                *[outer] * (zone.end == 1),
            ]
            if name == "lead":
                named[duct.inlets[int((zone.start + zone.end) / 2 * duct.bands)]].append(behind)
            elif name == "bundle front":
                named["bundle_face"].append(behind)
            elif name == "tail":
                named["outlet"].append(ahead)
    return volumes, named

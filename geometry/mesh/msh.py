"""Writing a mesh in gmsh's format."""

from collections.abc import Iterable
from pathlib import Path

import gmsh
import numpy as np

from hxflow.arrays import Ints
from hxflow.errors import InputError
from hxflow.files import written_whole
from hxflow.geometry.gmsh.session import ELEMENT_TYPES, gmsh_session
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.geometry.mesh.shapes import POLYHEDRON, corners_of_cells

_SHAPES = {
    2: {3: "triangle", 4: "quad"},
    3: {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron"},
}


def write_msh(mesh: Mesh, path: Path) -> None:
    """Write ASCII MSH 4.1 in metres, with boundaries and zones as physical groups."""
    cells, types = corners_of_cells(mesh)
    if (types == POLYHEDRON).any():
        raise InputError("gmsh's format has no general polyhedra. Use the .vtu file.")
    every_face = np.arange(mesh.n_faces)
    patches = {patch.name: every_face[patch.faces] for patch in mesh.patches}
    volumes = dict(mesh.cell_zones)
    in_zone = np.zeros(mesh.n_cells, bool)
    for zone in volumes.values():
        in_zone[zone] = True
    if not in_zone.all():  # gmsh saves only what is in a group
        volumes["fluid"] = np.arange(mesh.n_cells)
    with written_whole(path) as scratch:
        with gmsh_session(f"write {path}", {"Mesh.MshFileVersion": 4.1}):
            gmsh.model.addDiscreteEntity(3, 1)
            gmsh.model.mesh.addNodes(3, 1, np.arange(len(mesh.points)) + 1, mesh.points.ravel())
            _add_groups(3, cells, volumes.items())
            surfaces = _add_groups(2, mesh.faces, [*patches.items(), *mesh.face_zones.items()])
            gmsh.write(str(scratch))
        if mesh.periodic:
            entity = dict(zip(patches, surfaces, strict=False))
            links = [
                _periodic_link(mesh, pair, entity[pair.second][0], entity[pair.first][0])
                for pair in mesh.periodic
            ]
            # gmsh links only surfaces that have curves round them, so the section is added here.
            with scratch.open("a", encoding="ascii", newline="\n") as stream:
                stream.write("\n".join(["$Periodic", str(len(links)), *links, "$EndPeriodic\n"]))


def _add_groups(
    dimension: int, elements: Ragged, groups: Iterable[tuple[str, Ints]]
) -> list[list[int]]:
    """Make one entity of the elements that share all their groups; return each group's."""
    groups = list(groups)
    label = np.zeros(len(elements.offsets) - 1, np.int64)
    for _, members in groups:
        _, parts = np.unique(label[members], return_inverse=True)
        label[members] = label.max() + 1 + parts
    labels = np.unique(label[label > 0])
    for entity, value in enumerate(labels, 1):
        if (dimension, entity) not in gmsh.model.getEntities(dimension):
            gmsh.model.addDiscreteEntity(dimension, entity)
        members = np.flatnonzero(label == value)
        sizes = elements.offsets[members + 1] - elements.offsets[members]
        for size in np.unique(sizes):
            corners = elements.picked(members[sizes == size]).points
            kind = ELEMENT_TYPES[_SHAPES[dimension][size]]
            gmsh.model.mesh.addElementsByType(entity, kind, [], corners + 1)
    entities = [(np.searchsorted(labels, np.unique(label[m])) + 1).tolist() for _, m in groups]
    for (name, _), tags in zip(groups, entities, strict=True):
        gmsh.model.addPhysicalGroup(dimension, tags, name=name)
    return entities


def _periodic_link(mesh: Mesh, pair: PeriodicPair, image: int, source: int) -> str:
    from scipy.spatial import KDTree

    first, second = (
        np.unique(mesh.faces.picked(np.arange(mesh.n_faces)[mesh.patch(name).faces]).points)
        for name in (pair.first, pair.second)
    )
    _, match = KDTree(mesh.points[second]).query(mesh.points[first] + pair.translation)
    affine = np.eye(4)
    affine[:3, 3] = pair.translation
    nodes = [f"{a + 1} {b + 1}" for a, b in zip(second[match], first, strict=True)]
    matrix = " ".join(map(repr, affine.ravel().tolist()))
    return "\n".join([f"2 {image} {source}", f"16 {matrix}", str(len(nodes)), *nodes])

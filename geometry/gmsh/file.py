"""Reading the user's own gmsh mesh (.msh) or script (.geo)."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import gmsh
import numpy as np

from hxflow.errors import InputError
from hxflow.geometry.gmsh.script import read_script, run_script
from hxflow.geometry.gmsh.session import Nodes, gmsh_session
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair

if TYPE_CHECKING:
    from hxflow.geometry.mesh.imported import Group, Imported

KEY = "geometry.file"

_Groups = dict[str, tuple[int, list[int]]]  # each physical group's tag and entities, by name


def read_mesh(
    path: Path, scale: float = 1.0, refinement: float = 1.0, *, thickness: float | None = None
) -> Mesh:
    """Physical surfaces become patches or, between cells, face zones; volumes become cell zones.

    One length of the file is `scale` metres. `refinement` divides a script's cell sizes. A flat
    mesh is extruded by `thickness` metres. Boundaries that gmsh links by a translation become a
    periodic pair.
    """
    # numba and scipy are slow to import, and a file may be rejected without them.
    from hxflow.geometry.mesh.imported import as_mesh
    from hxflow.geometry.mesh.quality import assess

    check_file(path, refinement)
    try:
        with gmsh_session(f"read {path}", {"Mesh.IgnorePeriodicity": 0}, InputError):
            if is_script(path):
                run_script(path, refinement)
            else:
                gmsh.open(str(path))
            imported = _read_model(path, scale)
        mesh = as_mesh(imported, thickness)
    except UnicodeDecodeError as error:
        raise InputError(f"A name in {path} is not UTF-8. Save it as UTF-8.", key=KEY) from error
    except InputError as error:
        error.key = error.key or KEY
        raise
    assess(mesh).require_sound()
    return mesh


def check_file(path: Path, refinement: float = 1.0) -> None:
    """The checks that need no reading by gmsh."""
    if path.suffix.lower() not in (".msh", ".geo"):
        raise InputError(f"{path.name} is neither a gmsh mesh (.msh) nor a script (.geo).", key=KEY)
    try:
        if is_script(path):
            read_script(path)
        else:
            _check_mesh_file(path, refinement)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.", key=KEY) from error
    except InputError as error:
        error.key = KEY
        raise


def is_script(path: Path) -> bool:
    return path.suffix.lower() == ".geo"


def _check_mesh_file(path: Path, refinement: float) -> None:
    if refinement != 1:
        raise InputError(
            f"{path.name} is a finished mesh, which cannot be made finer or coarser. Give its .geo "
            "script instead.",
            key=KEY,
        )
    if _version(path) is None:
        raise InputError(
            f"{path.name} does not start with $MeshFormat, so it is not a gmsh mesh (Fluent's have "
            "the same suffix). Export it from gmsh as version 2.2 or 4.1.",
            key=KEY,
        )
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 200, 0))
        if not re.search(rb"\$End\w+\s*\Z", stream.read()):
            raise InputError(f"{path.name} is cut short. Copy or export it again.", key=KEY)


def _version(path: Path) -> int | None:
    with path.open("rb") as stream:
        header = re.match(rb"\$MeshFormat\s+(\d)", stream.read(64))
    return int(header[1]) if header else None


def _read_model(path: Path, scale: float) -> "Imported":
    from hxflow.geometry.mesh.imported import Imported

    dimension = 3 if len(gmsh.model.mesh.getElementTypes(3)) else 2
    sides, regions = _groups(dimension - 1), _groups(dimension)
    periodic = _periodic_pairs(dimension - 1, sides, scale)
    if _version(path) == 2:
        # Format 2 tags each element with its group, and other programs' files leave the entity at
        # zero. Read with the two tags swapped, each group is one entity.
        gmsh.clear()
        gmsh.option.setNumber("Mesh.SwitchElementTags", 1)
        gmsh.open(str(path))
        sides, regions = (
            {name: (tag, [tag]) for name, (tag, _) in groups.items()} for groups in (sides, regions)
        )
    nodes = Nodes()

    def elements(of: int, groups: _Groups) -> dict[str, "Group"]:
        return {
            name: [nodes.elements(of, entity) for entity in entities]
            for name, (_, entities) in groups.items()
        }

    cells = elements(dimension, regions) or {"fluid": [nodes.elements(dimension)]}
    return Imported(
        nodes.points * scale, dimension, cells, elements(dimension - 1, sides), periodic
    )


def _groups(dimension: int) -> _Groups:
    """A group that has only a number is named after it."""
    return {
        gmsh.model.getPhysicalName(dimension, tag) or f"group_{tag}": (
            tag,
            gmsh.model.getEntitiesForPhysicalGroup(dimension, tag).tolist(),
        )
        for _, tag in gmsh.model.getPhysicalGroups(dimension)
    }


def _periodic_pairs(dimension: int, groups: _Groups, scale: float) -> list[PeriodicPair]:
    name_of = {entity: name for name, (_, entities) in groups.items() for entity in entities}
    pairs = {}
    for entity, second in name_of.items():
        source, _, _, affine = gmsh.model.mesh.getPeriodicNodes(dimension, entity)
        first = name_of.get(source, second)
        if first != second and len(affine) == 16:
            matrix = affine.reshape(4, 4)
            if np.allclose(matrix[:3, :3], np.eye(3)):
                x, y, z = (matrix[:3, 3] * scale).tolist()
                pairs[frozenset((first, second))] = PeriodicPair(first, second, (x, y, z))
    return list(pairs.values())

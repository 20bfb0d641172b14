"""Reading the user's own gmsh mesh (.msh) or script (.geo)."""

import math
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

import gmsh
import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.gmsh.script import read_script, run_script
from hxflow.geometry.gmsh.session import Nodes, gmsh_session
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair

if TYPE_CHECKING:
    from hxflow.geometry.mesh.imported import Group, Imported

KEY = "geometry.file"

_Groups = dict[str, tuple[list[int], list[int]]]  # physical groups' tags and entities, by name


class _Link(NamedTuple):
    """Two periodic boundaries. `ends` are the tags of a node and of its image, if gmsh has any."""

    first: str
    second: str
    step: Floats
    ends: Ints


def read_mesh(
    path: Path, scale: float = 1.0, refinement: float = 1.0, *, thickness: float | None = None
) -> Mesh:
    """Physical surfaces become patches or, between cells, face zones; volumes become cell zones.

    One length of the file is `scale` metres, after a script's `Mesh.ScalingFactor`. `refinement`
    divides a script's cell sizes. A flat mesh is extruded by `thickness` metres. Boundaries that
    gmsh links by a translation become a periodic pair.
    """
    # numba and scipy are slow to import, and a file may be rejected without them.
    from hxflow.geometry.mesh.imported import as_mesh
    from hxflow.geometry.mesh.quality import assess

    check_file(path, refinement)
    try:
        with gmsh_session(f"read {path}", {"Mesh.IgnorePeriodicity": 0}, InputError):
            if is_script(path):
                run_script(path, refinement)
                scale = _script_scale(scale)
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


def _script_scale(unit: float) -> float:
    """gmsh applies `Mesh.ScalingFactor` only as it saves. One that equals the unit restates it."""
    factor = float(gmsh.option.getNumber("Mesh.ScalingFactor"))
    if not factor > 0:
        raise InputError(f"Mesh.ScalingFactor is {factor:g}, and it must be positive.")
    return unit if math.isclose(factor, unit) else unit * factor


def _join_partitions() -> None:
    if gmsh.model.getNumberOfPartitions():
        gmsh.model.mesh.unpartition()


def _read_model(path: Path, scale: float) -> "Imported":
    from hxflow.geometry.mesh.imported import Imported

    _join_partitions()
    dimension = 3 if len(gmsh.model.mesh.getElementTypes(3)) else 2
    for name, (_, volumes) in _groups(3).items():
        if not any(len(gmsh.model.mesh.getElementTypes(3, volume)) for volume in volumes):
            raise InputError(
                f"The Physical Volume {name!r} has no cells. Mesh it in three dimensions, and read "
                "gmsh's warnings: it cannot fill a volume whose surfaces are open or cross."
            )
    sides, regions = _groups(dimension - 1), _groups(dimension)
    links = _periodic_links(dimension - 1, sides)
    # Format 2 tags each element with its group, and other programs' files leave the entity at
    # zero. Read with the two tags swapped, each group is one entity.
    by_group = _version(path) == 2
    if not is_script(path):
        _reopen(path, switch_tags=by_group)
    if by_group:
        sides, regions = (
            {name: (tags, tags) for name, (tags, _) in groups.items()}
            for groups in (sides, regions)
        )
    nodes = Nodes()
    periodic = [_pair(link, nodes, scale) for link in links]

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
    """A group that has only a number is named after it. MED pads its names with spaces."""
    groups: _Groups = {}
    for _, tag in gmsh.model.getPhysicalGroups(dimension):
        name = gmsh.model.getPhysicalName(dimension, tag).strip() or f"group_{tag}"
        tags, entities = groups.setdefault(name, ([], []))
        tags.append(tag)
        entities += gmsh.model.getEntitiesForPhysicalGroup(dimension, tag).tolist()
    return groups


def _periodic_links(dimension: int, groups: _Groups) -> list[_Link]:
    name_of = {entity: name for name, (_, entities) in groups.items() for entity in entities}
    links = {}
    for entity, second in name_of.items():
        source, images, originals, affine = gmsh.model.mesh.getPeriodicNodes(dimension, entity)
        first = name_of.get(source, second)
        if first != second and len(affine) == 16:
            matrix = affine.reshape(4, 4)
            if np.allclose(matrix[:3, :3], np.eye(3)):
                ends = np.concatenate([originals[:1], images[:1]])
                links[frozenset((first, second))] = _Link(first, second, matrix[:3, 3], ends)
    return list(links.values())


def _pair(link: _Link, nodes: Nodes, scale: float) -> PeriodicPair:
    """The stated step is exact, but the nodes prevail where they contradict it."""
    step = link.step
    if len(link.ends):
        original, image = nodes.points[nodes.numbers(link.ends)]
        if np.linalg.norm(image - original - step) > 1e-3 * np.linalg.norm(step):
            step = image - original
    x, y, z = (step * scale).tolist()
    return PeriodicPair(link.first, link.second, (x, y, z))


def _reopen(path: Path, *, switch_tags: bool) -> None:
    """Read a mesh again, without its periodic links.

    gmsh moves linked nodes to where the link's matrix puts them. It saves that matrix without
    `Mesh.ScalingFactor`, so it would tear its own scaled mesh apart.
    """
    data = path.read_bytes()
    start, end = data.rfind(b"\n$Periodic"), data.rfind(marker := b"$EndPeriodic")
    linked = 0 <= start < end
    if not (linked or switch_tags):
        return
    gmsh.clear()
    gmsh.option.setNumber("Mesh.SwitchElementTags", switch_tags)
    with TemporaryDirectory() as folder:
        if linked:
            path = Path(folder, "unlinked.msh")
            path.write_bytes(data[:start] + data[end + len(marker) :])
        gmsh.open(str(path))
    _join_partitions()

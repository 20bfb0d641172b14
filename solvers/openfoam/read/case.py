"""An OpenFOAM case on disk: its times and regions, whole or decomposed. It is only ever read."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.openfoam.read.fields import Field, read_field
from hxflow.solvers.openfoam.read.files import File, read_dictionary, read_files, stored
from hxflow.solvers.openfoam.read.mesh import MESH_FILES, Outline, periodic_pairs, read_mesh
from hxflow.solvers.openfoam.write.entries import Entries, entry

if TYPE_CHECKING:
    from hxflow.solvers.openfoam.read.parallel import Joint

TIME = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_PROCESSOR = re.compile(r"processor(\d+)|processors(\d*)(?:_(\d+)-\d+)?")

# The folders that together hold one copy of the case: itself, or those of its processors.
_Copy = tuple[Path, ...]


@dataclass(frozen=True, eq=False)
class _Layout:
    mesh: Mesh
    patches: Mapping[str, Entries]
    outlines: Sequence[Outline]
    joint: "Joint | None"


class FoamCase:
    """One region of a case. That of a case with a single mesh has no name."""

    def __init__(self, path: Path, region: str = "") -> None:
        self.path, self.region = path, region
        self._layouts: dict[tuple[tuple[_Copy, str], ...], _Layout] = {}

    @property
    def times(self) -> list[str]:
        """The time folders that hold any file of this region, in order of their numbers."""
        times = {time for copy in self._copies for time in _times(copy) if self._names(copy, time)}
        return sorted(times, key=lambda time: (float(time), time))

    @property
    def regions(self) -> list[str]:
        """The named regions that have a mesh."""
        regions = set()
        for copy in self._copies:
            for time in ("constant", *_times(copy)):
                places = _listed(copy[0] / time)
                regions |= {place.name for place in places if stored(place / "polyMesh" / "owner")}
        return sorted(regions)

    def at(self, time: str) -> "Snapshot":
        """Where a time is both whole and decomposed, the copy with more fields is taken."""
        copy = max(self._copies, key=lambda copy: len(self._names(copy, time)))
        return Snapshot(self, time, copy, frozenset(self._names(copy, time)))

    def dictionary(self, folder: str, *names: str) -> Entries | None:
        """The first of some files that exists in `constant` or in `system`."""
        paths = (stored(self.path / folder / self.region / name) for name in names)
        path = next(filter(None, paths), None)
        return read_dictionary(path, self.path) if path else None

    @cached_property
    def _copies(self) -> list[_Copy]:
        groups = defaultdict(list)
        for folder in _listed(self.path):
            if match := _PROCESSOR.fullmatch(folder.name):
                groups[match[2]].append((int(match[1] or match[3] or 0), folder))
        return [(self.path,), *(tuple(f for _, f in sorted(group)) for group in groups.values())]

    def _names(self, copy: _Copy, time: str) -> set[str]:
        files = [file for folder in copy[:2] for file in _listed(folder / time / self.region)]
        return {file.name.removesuffix(".gz") for file in files if file.is_file()}

    def _read(self, copy: _Copy, name: str) -> list[File]:
        paths = [folder / name for folder in copy]
        if missing := [path for path in paths if not stored(path)]:
            raise InputError(
                f"{missing[0]} is missing. The run may have stopped while it wrote, or the copy "
                "may be incomplete."
            )
        return [file for path in paths for file in read_files(path, self.path)]

    def _layout(self, copy: _Copy, time: str) -> _Layout:
        places = tuple(self._mesh_file(copy, time, name) for name in MESH_FILES)
        if places not in self._layouts:
            self._layouts = {places: self._read_layout(places)}
        return self._layouts[places]

    def _mesh_file(self, copy: _Copy, time: str, name: str) -> tuple[_Copy, str]:
        """A mesh that moved or was refined is in the last time folder that has it."""
        # A case that was decomposed one folder to a processor may go on to write collated files.
        copies = [copy] if copy == (self.path,) else [copy, *self._copies[1:]]
        earlier = {t for c in copies for t in _times(c) if float(t) <= float(time)}
        for instance in (*sorted(earlier, key=float, reverse=True), "constant"):
            place = str(Path(instance, self.region, "polyMesh", name))
            if holders := [c for c in copies if stored(c[0] / place)]:
                return holders[0], place
        raise InputError(
            f"{copy[0] / place} is missing, so the case has no mesh. Copy the polyMesh folder that "
            "the case was solved on."
        )

    def _read_layout(self, places: Sequence[tuple[_Copy, str]]) -> _Layout:
        files = [self._read(*place) for place in places]
        for parts_of_file in files:
            _require_count(parts_of_file, max(map(len, files)))
        parts, outlines = [], []
        while files[0]:
            part, outline = read_mesh({n: files[i].pop(0) for i, n in enumerate(MESH_FILES)})
            parts.append(part)
            outlines.append(outline)
        copy, owner = places[MESH_FILES.index("owner")]
        if not any(outline.n_cells for outline in outlines):
            raise InputError(f"{copy[0] / owner} holds no cells. Mesh the case again.")
        if any("neighbProcNo" in own for own in outlines[0].entries.values()) or len(parts) > 1:
            from hxflow.solvers.openfoam.read.parallel import join  # scipy is slow to import

            cells, faces = (self._addressing(copy, owner, of) for of in ("cell", "face"))
            mesh, patches, joint = join(parts, outlines, cells, faces, self.path)
        else:
            mesh, patches, joint = parts[0], outlines[0].entries, None
        mesh = replace(mesh, periodic=periodic_pairs(mesh, patches))
        return _Layout(mesh, patches, outlines, joint)

    def _addressing(self, copy: _Copy, owner: str, of: str) -> Ints | None:
        name = str(Path(owner).with_name(f"{of}ProcAddressing"))
        if not all(stored(folder / name) for folder in copy):
            return None
        lists = [numbers for file in self._read(copy, name) for numbers in file.contents]
        return np.concatenate(lists) if lists else None


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The case at one time. `names` are the files there."""

    case: FoamCase
    time: str
    _copy: _Copy
    names: frozenset[str]

    @property
    def mesh(self) -> Mesh:
        return self._layout.mesh

    @property
    def patches(self) -> Mapping[str, Entries]:
        """What the mesh's `boundary` file says of each patch."""
        return self._layout.patches

    @property
    def processors(self) -> int:
        return len(self._layout.outlines)

    def at(self, time: str) -> "Snapshot":
        """Another time of the same copy, whose cells are therefore in the same order."""
        return replace(self, time=time, names=frozenset(self.case._names(self._copy, time)))

    def field(self, name: str, folder: str = "") -> Field:
        """`folder` takes the place of the time's, for a field that lies in `constant`."""
        layout = self._layout
        files = self.case._read(self._copy, str(Path(folder or self.time, self.case.region, name)))
        _require_count(files, self.processors)
        return read_field(files, layout.outlines, layout.joint, layout.mesh)

    def flux(self) -> Floats:
        """`phi` on every face."""
        phi = self.field("phi")
        return np.concatenate([phi.internal, phi.boundary])

    def cell_zone(self, name: str) -> Flags:
        """Which cells lie in a zone."""
        layout = self._layout
        files = self.case._read(*self.case._mesh_file(self._copy, self.time, "cellZones"))
        _require_count(files, self.processors)
        parts = []
        for file, outline in zip(files, layout.outlines, strict=True):
            items = next((own for own in file.contents if isinstance(own, list)), [])
            zones = dict(zip(map(str, items[::2]), items[1::2], strict=False))
            labels = entry(zones, name, "cellLabels")
            labels = labels[-1] if isinstance(labels, tuple) and labels else labels
            if not isinstance(labels, list | np.ndarray):
                raise file.error(f"has no zone {name}.")
            parts.append(np.isin(np.arange(outline.n_cells), labels))
        inside = np.concatenate(parts)
        return inside[layout.joint.cells] if layout.joint else inside

    def dictionary(self, name: str) -> Entries | None:
        """A file such as `uniform/time`, if it exists."""
        for folder in (self._copy[0] / self.time / self.case.region, self._copy[0] / self.time):
            if path := stored(folder / name):
                return read_dictionary(path, self.case.path)
        return None

    @cached_property
    def _layout(self) -> _Layout:
        return self.case._layout(self._copy, self.time)


def _listed(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from error


def _times(copy: _Copy) -> list[str]:
    return [folder.name for folder in _listed(copy[0]) if TIME.fullmatch(folder.name)]


def _require_count(files: Sequence[File], count: int) -> None:
    if len(files) != count:
        raise files[-1].error(
            f"is truncated, or is from another decomposition: it holds the data of {len(files)} "
            f"processors, and the mesh has {count}."
        )

"""The user's gmsh file as a mesh to be built."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Self

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair
from hxflow.workflow.jobs.resources import require_cells
from hxflow.workflow.kinds.base import MeshSpec
from hxflow.workflow.kinds.mesh.schema import MeshCase, Periodic

if TYPE_CHECKING:
    from hxflow.geometry.gmsh.survey import Survey


@dataclass(frozen=True)
class UserMesh(MeshSpec):
    """`included` are the files that a script reads, so that a change to one meshes again.

    Of the pairs that gmsh links, only those in `periodic` are joined. A driven flow enters by the
    first of its pair, which is `entry`.
    """

    file: Path
    scale: float
    refinement: float = 1.0
    thickness: float | None = None
    included: tuple[Path, ...] = ()
    periodic: tuple[str, ...] = ()
    entry: str | None = None

    @classmethod
    def of(cls, case: MeshCase) -> Self:
        geometry = case.geometry
        periodic = [name for name, b in case.boundaries.items() if isinstance(b, Periodic)]
        return cls(
            geometry.file,
            geometry.unit,
            REFINEMENT[case.settings.resolution],
            geometry.thickness,
            _included(geometry.file),
            tuple(sorted(periodic)),
            next((name for name in periodic if name in case.feeds), None),
        )

    @property
    def survey(self) -> "Survey":
        versions = tuple(path.stat().st_mtime_ns for path in (self.file, *self.included))
        return _survey(self.file, self.scale, self.refinement, self.thickness, versions)

    def cells(self) -> int:
        return self.survey.cells

    def build(self) -> Mesh:
        from hxflow.geometry.gmsh.file import read_mesh

        mesh = read_mesh(self.file, self.scale, self.refinement, thickness=self.thickness)
        pairs = [pair for pair in mesh.periodic if pair.first in self.periodic]
        return replace(mesh, periodic=tuple(map(self._entered_first, pairs)))

    def refined(self, ratio: float) -> Self:
        from hxflow.geometry.gmsh.file import is_script

        if not is_script(self.file):
            return super().refined(ratio)
        return replace(self, refinement=self.refinement * ratio)

    def _entered_first(self, pair: PeriodicPair) -> PeriodicPair:
        if pair.second != self.entry:
            return pair
        x, y, z = pair.translation
        return PeriodicPair(pair.second, pair.first, (-x, -y, -z))


@lru_cache(maxsize=16)
def _survey(
    file: Path, scale: float, refinement: float, thickness: float | None, _versions: object
) -> "Survey":
    from hxflow.geometry.gmsh.survey import survey

    return survey(file, scale, refinement, thickness=thickness, admit=require_cells)


def _included(file: Path) -> tuple[Path, ...]:
    from hxflow.geometry.gmsh.file import check_file, is_script
    from hxflow.geometry.gmsh.script import files_read

    check_file(file)
    return tuple(files_read(file)) if is_script(file) else ()

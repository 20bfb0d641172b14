"""Building a mesh, and drawing it."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.errors import HxflowError
from hxflow.files import write_text
from hxflow.workflow.jobs.layout import Job
from hxflow.workflow.steps.base import Step, Task

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh
    from hxflow.geometry.mesh.quality import Quality
    from hxflow.workflow.kinds.base import MeshSpec


@dataclass(frozen=True)
class BuildMesh(Task):
    spec: "MeshSpec"

    def run(self, step: Step) -> None:
        mesh, quality = self.build(step)
        if not self.spec.cell_steps():  # the scale-resolving solver has no limits on its cells
            quality.require_sound()
        mesh.save(step.output)

    def build(self, step: Step) -> tuple["Mesh", "Quality"]:
        """A broken mesh is written too, so that the user can look at it."""
        step.say("meshing")
        start = time.monotonic()
        quality = self._export(mesh := self.spec.build(), step)
        step.say(f"meshed {mesh.n_cells} cells in {time.monotonic() - start:.0f} s")
        return mesh, quality

    def export_again(self, step: Step) -> None:
        from hxflow.geometry.mesh.polyhedral import Mesh

        self._export(Mesh.load(step.output), step)

    def _export(self, mesh: "Mesh", step: Step) -> "Quality":
        from hxflow.geometry.mesh.export import write_msh, write_vtu
        from hxflow.geometry.mesh.quality import assess

        quality, folder = assess(mesh), step.output.parent
        write_msh(mesh, folder / "mesh.msh")
        write_vtu(mesh, folder / "mesh.vtu")
        _write_quality(mesh, quality, folder / "quality.csv")
        try:
            self.spec.export(folder)
        except HxflowError as error:  # the run needs none of those files
            step.say(f"wrote no solid for CAD: {error}")
        return quality


@dataclass(frozen=True)
class DrawMesh(Task):
    """`title` tells the mesh from the report's others, if there are any."""

    mesh: Job
    title: str

    def run(self, step: Step) -> None:
        from hxflow.geometry.mesh.polyhedral import Mesh
        from hxflow.postproc.report.mesh_report import mesh_report

        mesh = Mesh.load(self.mesh.output(step.folder))
        mesh_report(mesh, step.output.parent, self.title).save(step.output)


def _write_quality(mesh: "Mesh", quality: "Quality", path: Path) -> None:
    from hxflow.postproc.results.table import csv_text

    lines = [(name, *figure) for name, figure in quality.figures().items()]
    write_text(path, csv_text(("quantity", "value", "unit"), [("cells", mesh.n_cells, ""), *lines]))

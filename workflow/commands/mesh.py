"""`hxflow mesh`: the meshes that a run would show, with their quality and pictures."""

from pathlib import Path

from hxflow.postproc.report.content import Report, Table, merged
from hxflow.postproc.results.quantities import number
from hxflow.solvers.backend import BUILTIN
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.locks import locked
from hxflow.workflow.jobs.planning import Plan, results_folder
from hxflow.workflow.steps.base import Step
from hxflow.workflow.steps.meshing import BuildMesh
from hxflow.workflow.terminal import print_table


def mesh(path: Path, out: Path, *, view: bool) -> None:
    """A later run in the same folder uses these meshes. A broken one is drawn before it fails."""
    source = read_case(path)
    if source.case.cfd is None:
        source = source.edited({"cfd.solver": BUILTIN.name})
    campaign = open_campaign(source)
    folder = results_folder(out, source.name)
    plan = Plan(campaign, folder)
    plan.require_memory()

    from hxflow.geometry.mesh.polyhedral import Mesh
    from hxflow.geometry.mesh.quality import assess
    from hxflow.postproc.pictures.window import require_display, show_mesh
    from hxflow.postproc.report.mesh_report import mesh_report
    from hxflow.postproc.report.page import write_report

    if view:
        require_display()
    parts, built = [Report(f"{source.case.title or source.name}: mesh")], []
    with locked(folder / layout.LOCK, f"Another run is at work in {folder}."):
        for job, streams in plan.meshes_to_show().items():
            task, step = plan.tasks[job], Step(folder, job, label=source.name)
            assert isinstance(task, BuildMesh)
            if step.output.exists():
                quality = assess(cells := Mesh.load(step.output))
            else:
                cells, quality = task.build(step)
                if not quality.faults:
                    cells.save(step.output)
            parts.append(mesh_report(cells, step.output.parent / "figures", streams, quality))
            built.append((cells, quality))
            lines = [[k, number(v), unit] for k, (v, unit) in quality.figures().items()]
            caption = f"\n{step.output.with_suffix('.msh')}"
            print_table(
                Table(
                    ["Figure", "Value", "Unit"],
                    [["cells", str(cells.n_cells), ""], *lines],
                    caption,
                    quality.warnings,
                )
            )
        write_report(merged(parts), folder / layout.MESH_REPORT)
    print(f"\nPictures: {folder / layout.MESH_REPORT}", flush=True)
    for cells, quality in built:
        if view:
            show_mesh(cells, source.name)
        quality.require_sound()

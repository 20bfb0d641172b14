"""`hxflow mesh`: the meshes that a run would show, with their quality and pictures."""

import sys
from pathlib import Path

from hxflow.postproc.report.content import Report, Table, merged
from hxflow.postproc.results.quantities import number
from hxflow.solvers.backend import BUILTIN
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.inputs import require_untouched
from hxflow.workflow.jobs.locks import alone_in
from hxflow.workflow.jobs.planning import Plan, results_folder
from hxflow.workflow.jobs.receipts import lacks_exports, receipted
from hxflow.workflow.jobs.recovery import discard_damaged
from hxflow.workflow.output.publishing import drafted, publish, require_free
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
    require_free(folder, plan.origin, [layout.MESH_REPORT])

    from hxflow.geometry.mesh.polyhedral import Mesh
    from hxflow.geometry.mesh.quality import assess
    from hxflow.postproc.pictures.window import require_display, show_mesh
    from hxflow.postproc.report.mesh_report import mesh_report
    from hxflow.postproc.report.page import write_report

    if view:
        require_display()
    parts, built = [Report(f"{source.case.title or source.name}: mesh")], []
    shown = plan.meshes_to_show()
    with alone_in(folder):
        told = discard_damaged(folder, {job: plan.nodes[job] for job in shown})
        for job, streams in shown.items():
            task, step = plan.tasks[job], Step(folder, job, label=source.name)
            assert isinstance(task, BuildMesh)
            with receipted(folder, job):
                if lacks_exports(folder, job):
                    task.export_again(step)
                if step.output.exists():
                    quality = assess(cells := Mesh.load(step.output))
                else:
                    cells, quality = task.build(step)
                    require_untouched(plan.stamps)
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
        with drafted(folder) as draft:
            write_report(merged(parts), draft / layout.MESH_REPORT)
            told += publish(draft, folder, plan.origin, meshes=[job.name for job in shown])
    for line in told:
        print(line, file=sys.stderr)
    print(f"\nPictures: {folder / layout.MESH_REPORT}", flush=True)
    for cells, quality in built:
        if view:
            show_mesh(cells, source.name)
        quality.require_sound()

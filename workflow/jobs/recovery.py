"""Before a run, whatever cannot be verified is cleared away, so that it is made again."""

import os
from collections.abc import Mapping
from pathlib import Path

from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.earlier import set_aside_changed
from hxflow.workflow.jobs.graph import Node
from hxflow.workflow.jobs.layout import REPORT_JOB, Job
from hxflow.workflow.jobs.receipts import damaged, is_export


def discard_damaged(folder: Path, nodes: Mapping[Job, Node]) -> list[str]:
    """Each job of `nodes` comes after those that it needs. Returns what the user must be told.

    Snakemake remakes a lost file only for a job that has to run, so the outputs that rest on it go
    too. A lost export costs no meshing or solving: the report's job writes it again.
    """
    faults = {job: damaged(folder, job) for job in nodes}
    redone: set[Job] = set()
    for job, node in nodes.items():
        if redone.intersection(node.needs) or not all(is_export(job, n) for n in faults[job]):
            redone.add(job)
    if any(faults.values()):
        redone.add(REPORT_JOB)
    for job in redone:
        job.output(folder).unlink(missing_ok=True)
        job.receipt(folder).unlink(missing_ok=True)

    names = [name for own in faults.values() for name in own if os.path.lexists(folder / name)]
    editable = [n for n in names if not n.startswith(layout.WORK) and not n.endswith(".npz")]
    told = set_aside_changed(folder, editable)
    for name in names:
        (folder / name).unlink(missing_ok=True)
    return told

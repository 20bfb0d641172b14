"""A case's jobs and what each waits for. Every cluster job reads this, so it imports little."""

import json
import re
import signal
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from hxflow.files import write_text
from hxflow.workflow.jobs.layout import GRAPH, REPORT_JOB, Job

# A step writes the first in its log before the cause. The rule's shell adds the second.
FAILED, ENDED = "Failed: ", "Ended with status "


class Node(NamedTuple):
    """`cells` is the estimate for the largest mesh that the job holds.

    A scale-resolving run has its work, in `cell_steps`.
    """

    needs: tuple[Job, ...] = ()
    cells: int = 0
    cell_steps: float = 0.0


@dataclass(frozen=True)
class Graph:
    folder: Path
    nodes: dict[Job, Node]

    def save(self) -> None:
        entries = [[*job, *node] for job, node in self.nodes.items()]
        write_text(self.folder / GRAPH, json.dumps(entries))

    @classmethod
    def load(cls, folder: Path) -> Self:
        nodes = {
            Job(rule, name): Node(tuple(Job(*need) for need in needs), *sizes)
            for rule, name, needs, *sizes in json.loads((folder / GRAPH).read_bytes())
        }
        return cls(folder, nodes)

    @property
    def most_cells(self) -> int:
        return max(node.cells for node in self.nodes.values())

    def unfinished(self) -> list[Job]:
        return [job for job in self.nodes if not job.output(self.folder).exists()]

    def failure(self, job: Job) -> str | None:
        """Why a job has no output: its own failure, or that of one it waits for."""
        if job.output(self.folder).exists():
            return None
        causes = map(self.failure, self.nodes[job].needs)
        return next(filter(None, causes), None) or self.own_failure(job)

    def own_failure(self, job: Job) -> str | None:
        log = job.log(self.folder)
        text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
        ended = re.search(rf"^{ENDED}(\d+)\n\Z", text, re.MULTILINE)
        if not ended:
            return None
        if said := re.search(rf"^{FAILED}(.*)", text[: ended.start()], re.MULTILINE | re.DOTALL):
            return said[1].strip()
        status = int(ended[1])
        if status - 128 in (signal.SIGINT, signal.SIGTERM):
            return None  # stopped from outside, which is no fault of the job
        killed = status - 128 == signal.SIGKILL
        how = "was killed, perhaps for lack of memory" if killed else f"crashed (status {status})"
        return f"The {job.rule} step {how}. See {log.relative_to(self.folder)}."

    def only_failures_remain(self) -> bool:
        """Whether all that could be done was done. Not after an interruption, or an edit."""
        from hxflow.workflow.jobs.inputs import have_changed

        left = [job for job in self.unfinished() if job != REPORT_JOB]
        return bool(left) and all(map(self.failure, left)) and not have_changed(self.folder)

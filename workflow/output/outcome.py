"""What the terminal is told of a case when its run ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hxflow.workflow.jobs import layout, records
from hxflow.workflow.jobs.graph import Graph


@dataclass(frozen=True)
class Outcome:
    """An outcome that is not `published` has left the earlier results as they were."""

    answer: str = ""
    warnings: Sequence[str] = ()
    failures: Sequence[str] = ()
    published: bool = True

    def save(self, folder: Path) -> None:
        records.save(folder / layout.OUTCOME, self)


def conclude(folder: Path) -> Outcome:
    """If some jobs failed, Snakemake skipped the report, so it is written here from the rest."""
    graph = Graph.load(folder)
    if graph.only_failures_remain():
        records.load(layout.REPORT_JOB.task(folder)).publish(folder)
    elif graph.unfinished():
        causes = dict.fromkeys(filter(None, map(graph.own_failure, graph.unfinished())))
        stopped = "The run did not finish. The same command goes on from where it stopped."
        return Outcome(failures=[*causes] or [stopped], published=False)
    outcome: Outcome = records.load(folder / layout.OUTCOME)
    return outcome

"""What a study supplies to the workflow. The plainest study is the case as it is written."""

from dataclasses import dataclass
from pathlib import Path

from hxflow.postproc.report.comparison import comparison_table
from hxflow.postproc.report.content import Check, Report, Table
from hxflow.workflow.studies.points import BASE, Findings, Point


@dataclass(frozen=True)
class Study:
    """It is saved with the plan, so a subclass holds only what `records` can store.

    The `featured` point is the one whose fields, mesh and details the report shows. The
    `runners_up` are drawn too, and the best of them takes its place if CFD ranks that higher.
    """

    points: tuple[Point, ...] = (Point(BASE, {}),)
    featured: str = BASE
    runners_up: tuple[str, ...] = ()

    def ranking(self, findings: Findings) -> list[str]:
        """The names of the points that qualify, the best first."""
        return []

    def checks(self, findings: Findings) -> list[Check]:
        """Those of the points together."""
        return []

    def tables(self, findings: Findings) -> list[Table]:
        """The results in brief, for the terminal."""
        rows, results = findings.rows[self.featured], findings.key_results
        return [comparison_table(rows, results)]

    def report(self, findings: Findings, folder: Path) -> Report:
        """What is said of the points together. With an answer, it replaces the featured point's."""
        if len(findings.points) == 1:
            return Report()
        from hxflow.workflow.studies.curves import curves_sections

        title = "Against the measurements"
        return Report(sections=curves_sections(findings, folder, title, findings.points[-1].name))

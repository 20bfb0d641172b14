"""Gathering every job's results, and publishing a case's tables and its report."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.files import write_text, written_whole
from hxflow.postproc.results.table import Row, csv_text, method_label, results_text
from hxflow.workflow.case.schema import Case
from hxflow.workflow.jobs import layout, records
from hxflow.workflow.jobs.graph import Graph
from hxflow.workflow.jobs.layout import Job
from hxflow.workflow.jobs.receipts import lacks_exports, receipted
from hxflow.workflow.kinds import kind_named
from hxflow.workflow.output import publishing
from hxflow.workflow.output.listing import Origin
from hxflow.workflow.output.outcome import Outcome
from hxflow.workflow.steps.base import Step, Task
from hxflow.workflow.steps.rating import read_rated
from hxflow.workflow.studies.base import Study
from hxflow.workflow.studies.points import Findings, Point

if TYPE_CHECKING:
    from hxflow.workflow.steps.reducing import Reduced


@dataclass(frozen=True)
class Solving:
    """One solver's jobs for one point: by grid from the finest, and by part.

    There is no `reduce` while an OpenFOAM case waits to be run elsewhere.
    """

    point: str
    method: str
    grids: Sequence[Mapping[str, Job]]
    reduce: Job | None

    @property
    def last_jobs(self) -> list[Job]:
        return [self.reduce] if self.reduce else [j for grid in self.grids for j in grid.values()]


@dataclass(frozen=True, kw_only=True)
class WriteReport(Task):
    """`text` is the case file's, and `reads` are the paths of the user's files that it names.

    Whatever failed is reported as failed.
    """

    name: str
    text: str
    origin: Origin
    reads: Sequence[str]
    case: Case
    study: Study
    points: Sequence[Point]
    measured: Sequence[Row]
    remarks: Sequence[str]
    batches: Sequence[Job]
    solving: Sequence[Solving]
    drawings: Mapping[str, Sequence[Job]]  # by point

    def run(self, step: Step) -> None:
        self.publish(step.folder)
        with written_whole(step.output) as scratch:
            shutil.copyfile(step.folder / layout.REPORT, scratch)

    def publish(self, folder: Path) -> None:
        from hxflow.postproc.report.comparison import write_comparison
        from hxflow.postproc.report.page import write_report
        from hxflow.workflow.kinds.assessment import with_checks
        from hxflow.workflow.output.case_report import case_report, failure_checks, warnings_of
        from hxflow.workflow.output.grid_report import grids_text
        from hxflow.workflow.output.provenance import record_text
        from hxflow.workflow.studies.point_table import points_text

        jobs = Graph.load(folder).nodes
        for job in jobs:
            if lacks_exports(folder, job):
                with receipted(folder, job):
                    records.load(job.task(folder)).export_again(Step(folder, job, label=self.label))
        findings, reduced = self._gather(folder)
        findings = with_checks(findings, rated=True)
        rows = [row for own in findings.rows.values() for row in own]
        ranking, several = self.study.ranking(findings), len(self.points) > 1
        # With CFD, the points to draw had to be chosen before any result was known.
        drawn = (name for name in ranking if name in self.drawings or not self.solving)
        featured = next(drawn, self.study.featured)
        task = replace(self, study=replace(self.study, featured=featured))
        texts = {
            layout.RESULTS: results_text(rows),
            layout.RECORD: record_text(self.case),
            layout.POINTS: points_text(findings, ranking) if several or self.case.sweep else "",
            layout.RUNS: self._runs_text(folder),
            layout.GRIDS: grids_text(self.name, reduced),
        }
        with publishing.drafted(folder) as draft:
            report = case_report(task, findings, reduced, folder, draft / "figures")
            write_report(report, draft / layout.REPORT)
            write_comparison(draft / layout.COMPARISON, rows)
            for name in filter(texts.get, texts):
                write_text(draft / name, texts[name])
            if not findings.failures[featured]:
                findings.kind.export(findings.cases[featured], findings.rows[featured], draft)
            told = publishing.publish(draft, folder, self.origin, set(map(Path, self.reads)))
        meshes = [job.name for job in jobs if job.rule == "mesh"]
        if publishing.has_stale_mesh_page(folder, self.origin, meshes):
            told += publishing.withdraw_mesh_page(folder)
        warnings = warnings_of(report) + told
        failed = [f"{check.subject}: {check.finding}" for check in failure_checks(findings)]
        Outcome(report.answer, warnings, [line.removeprefix(": ") for line in failed]).save(folder)

    def _gather(self, folder: Path) -> tuple[Findings, dict[tuple[str, str], "Reduced"]]:
        from hxflow.workflow.output.grid_report import with_grid_warning

        graph = Graph.load(folder)
        rows: dict[str, list[Row]] = {point.name: [] for point in self.points}
        failures = {point.name: [point.fault] if point.fault else [] for point in self.points}
        cases: dict[str, Case] = {}
        for batch in self.batches:
            cases |= (own := records.load(batch.task(folder)).cases)
            cause = graph.failure(batch)
            rated, faults = (
                ([], dict.fromkeys(own, cause)) if cause else read_rated(batch.output(folder))
            )
            for row in rated:
                rows[row.point].append(row)
            for point, fault in faults.items():
                failures[point].append(fault)

        kind = kind_named(self.case.kind)
        results = kind.key_results(cases[self.study.featured])
        reduced: dict[tuple[str, str], Reduced] = {}
        for entry in self.solving:
            if cause := next(filter(None, map(graph.failure, entry.last_jobs)), None):
                runs = [item for grid in entry.grids for item in grid.items()]
                failed = dict.fromkeys(part for part, job in runs if graph.failure(job) == cause)
                some = failed.keys() != entry.grids[0].keys()
                subject = ", ".join([method_label(entry.method), *(failed if some else ())])
                failures[entry.point].append(f"{subject}: {cause}")
            elif entry.reduce:
                reduced[entry.point, entry.method] = reduction = records.load(
                    entry.reduce.output(folder)
                )
                solved = with_grid_warning(entry.method, reduction, results)
                rows[entry.point] += [row.placed(self.name, entry.point) for row in solved]
        for row in self.measured:
            rows[row.point].append(row.placed(self.name, row.point))
        return Findings(kind, self.case, results, self.points, cases, rows, failures), reduced

    def _runs_text(self, folder: Path) -> str:
        """`runs.csv`: where each solution and its mesh are."""
        nodes = Graph.load(folder).nodes
        lines: list[tuple[str | float, ...]] = []
        for entry in self.solving:
            for number, grid in enumerate(entry.grids, 1):
                for part, job in grid.items():
                    run, mesh = (j.output(Path()).parent for j in (job, *nodes[job].needs))
                    lines.append((entry.point, entry.method, part, number, str(run), str(mesh)))
        return csv_text(("point", "method", "part", "grid", "run", "mesh"), lines) if lines else ""

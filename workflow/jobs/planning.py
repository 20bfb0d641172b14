"""From a campaign to its jobs. Nothing is written until every case has been planned."""

import hashlib
import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from hxflow.errors import InputError
from hxflow.solvers.backend import BUILTIN, OPENFOAM
from hxflow.solvers.conjugate import Conjugate
from hxflow.workflow.case.campaign import Campaign, open_campaign
from hxflow.workflow.case.file import PlacedError, case_files, read_case
from hxflow.workflow.case.schema import Case
from hxflow.workflow.jobs import inputs, layout, records, resources
from hxflow.workflow.jobs.graph import Graph, Node
from hxflow.workflow.jobs.layout import REPORT_JOB, WRITE_OPENFOAM, Job
from hxflow.workflow.jobs.locks import alone_in
from hxflow.workflow.jobs.mesh_choice import Chosen, MeshChoice
from hxflow.workflow.jobs.recovery import discard_damaged
from hxflow.workflow.kinds.base import MeshSpec, Simulation
from hxflow.workflow.output import publishing
from hxflow.workflow.output.listing import Origin
from hxflow.workflow.output.provenance import files_in
from hxflow.workflow.steps import solving
from hxflow.workflow.steps.base import Task
from hxflow.workflow.steps.meshing import BuildMesh, DrawMesh
from hxflow.workflow.steps.rating import BATCH, Rate
from hxflow.workflow.steps.reducing import DrawRun, Reduce
from hxflow.workflow.steps.reporting import Solving, WriteReport


class Plan:
    """One case's jobs. Without a `folder` it is only an estimate, and sees no earlier results."""

    def __init__(self, campaign: Campaign, folder: Path | None = None) -> None:
        self.campaign, self.folder = campaign, folder
        self.tasks: dict[Job, Task] = {}
        self.nodes: dict[Job, Node] = {}
        self.points = {point.name: point for point in campaign.points}
        drawn = (campaign.study.featured, *campaign.study.runners_up)
        self._shown: dict[str, dict[Job, list[str]]] = {point: {} for point in drawn}
        self._solving: list[Solving] = []
        self._drawings: dict[str, list[Job]] = {point: [] for point in drawn}
        self.stamps = inputs.stamps(files_in([campaign.source.case, *campaign.cases.values()]))
        self._in_place: set[Path] = set()
        with campaign.source.placing():
            simulations = self._simulations()
            specs = [s.mesh for by_part in simulations.values() for s in by_part.values()]
            self._note_files_of(specs)
            self._meshes = MeshChoice(specs, folder)
            for (point, solver), by_part in simulations.items():
                self._plan_solver(point, solver, by_part)
            if campaign.source.case.sweep is None:
                # A model may reject the case, and should do so before any meshing.
                campaign.source.kind.rate(campaign.cases[campaign.study.featured])
        self._checksums = {file: records.input_checksum(file) for file in self.stamps}
        content = repr([campaign.source.document.text, *sorted(self._checksums.values())])
        self.origin = Origin.of(
            campaign.source.path, folder or Path(), hashlib.sha256(content.encode()).hexdigest()
        )
        self._plan_report()

    def require_memory(self) -> None:
        """Reject a plan that this machine cannot hold."""
        needs = [(resources.memory_mb(j.rule, n.cells), n.cells) for j, n in self.nodes.items()]
        with self.campaign.source.placing():
            resources.require_memory(*max(needs))

    def meshes_to_show(self, point: str = "") -> dict[Job, str]:
        """A point's meshes, or the featured one's. If several, each is titled by its parts."""
        shown = self._shown[point or self.campaign.study.featured]
        titles = {job: ", ".join(dict.fromkeys(parts)) for job, parts in shown.items()}
        return titles if len(titles) > 1 else dict.fromkeys(titles, "")

    def require_free(self, folder: Path) -> None:
        """Reject a plan whose report or tables would replace files that are not this case's."""
        always = layout.REPORT, layout.RESULTS, layout.COMPARISON, layout.RECORD
        written = {
            **dict.fromkeys(always, True),
            layout.POINTS: len(self.points) > 1 or bool(self.campaign.source.case.sweep),
            layout.RUNS: bool(self._solving),
            layout.GRIDS: any(len(entry.grids) > 1 for entry in self._solving),
        }
        # The run goes on without a table whose name one of the case's own inputs has.
        names = [n for n in written if written[n] and (folder / n).resolve() not in self.stamps]
        publishing.require_free(folder, self.origin, names)

    def save(self, folder: Path) -> None:
        inputs.require_untouched(self.stamps)
        copies = inputs.keep(folder, self._checksums, self._in_place)
        for job, task in self.tasks.items():
            records.save(job.task(folder), task, copies)
        inputs.require_untouched(self.stamps)
        Graph(folder, self.nodes).save()
        for line in discard_damaged(folder, self.nodes):
            print(f"{folder.name}: {line}", file=sys.stderr)
        meshes = [job.name for job in self.nodes if job.rule == "mesh"]
        stale_page = publishing.has_stale_mesh_page(folder, self.origin, meshes)
        if stale_page or not publishing.is_whole(folder):
            REPORT_JOB.output(folder).unlink(missing_ok=True)

    def _note_files_of(self, specs: Sequence[MeshSpec]) -> None:
        """A mesh with several files comes from a script that reads the others."""
        for text in {json.dumps(records.encode(spec)) for spec in specs} if self.stamps else ():
            files = records.files_named(text)
            self.stamps = inputs.stamps(files) | self.stamps
            self._in_place.update(files if len(files) > 1 else ())

    def _simulations(self) -> dict[tuple[str, str], Mapping[str, Simulation]]:
        """By point and solver. As in the checks, a point that cannot be meshed fails alone."""
        campaign = self.campaign
        simulations: dict[tuple[str, str], Mapping[str, Simulation]] = {}
        wanted = [name for name, c in campaign.cases.items() if c.cfd and self.points[name].cfd]
        for name in wanted:
            try:
                with campaign.source.placing():
                    case, kind = campaign.cases[name], campaign.source.kind
                    simulations |= {
                        (name, solver): kind.simulations(_for_solver(case, solver))
                        for solver in case.settings.solver
                    }
            except InputError as error:
                self.points[name] = replace(self.points[name], fault=str(error))
        if wanted and not simulations:
            raise PlacedError(self.points[wanted[0]].fault)
        return simulations

    def _plan_solver(self, point: str, solver: str, by_part: Mapping[str, Simulation]) -> None:
        case = _alone(self.campaign.cases[point])
        study = case.settings.grid_study and not all(s.is_resolved for s in by_part.values())
        names = ["finer grid", "", "coarser grid"] if study else [""]
        grids: list[dict[str, Job]] = [{} for _ in names]
        for key, simulation in by_part.items():
            problem = simulation.problem
            parts = list(problem.passages) if isinstance(problem, Conjugate) else [key]
            meshes = self._meshes[simulation.mesh].grids(study and not simulation.is_resolved)
            own = BUILTIN.name if simulation.is_resolved else solver
            if study:  # its three grids must have the same model
                simulation = replace(simulation, if_unsteady=None)
            for grid, name, mesh in zip(grids, names, cycle(meshes)):
                label = self._label(point, key, own, name * (len(meshes) > 1))
                job = self._plan_solve(label, case, own, simulation, self._mesh(mesh))
                self.nodes[job] = self.nodes[job]._replace(cell_steps=_work(simulation, mesh))
                grid |= dict.fromkeys(parts, job)
            if simulation.shown and point in self._shown:
                self._shown[point].setdefault(meshes[0].job, []).append(key)
                for part in parts if grids[0][parts[0]].rule != WRITE_OPENFOAM else []:
                    task = DrawRun(self._label(point, part, own), case, grids[0][part], part)
                    job = self._add("draw_run", task, [task.solved])
                    if job not in self._drawings[point]:
                        self._drawings[point].append(job)

        jobs = [job for grid in grids for job in grid.values()]
        reduce = None
        if all(job.rule != WRITE_OPENFOAM for job in jobs):
            reduce = self._add("reduce", Reduce(self._label(point, solver), case, grids), jobs)
        self._solving.append(Solving(point, solver, grids, reduce))

    def _mesh(self, chosen: Chosen) -> Job:
        if chosen.job not in self.nodes:
            resources.require_cells(cells := chosen.spec.cells())
            self.tasks[chosen.job] = BuildMesh(self._label(), chosen.spec)
            self.nodes[chosen.job] = Node((), cells)
        return chosen.job

    def _plan_solve(
        self, label: str, case: Case, solver: str, simulation: Simulation, mesh: Job
    ) -> Job:
        problem, foam = simulation.problem, case.settings.openfoam
        if solver == BUILTIN.name:
            built_in = solving.SolveBuiltin(label, mesh, problem, simulation.if_unsteady)
            return self._add(BUILTIN.rule, built_in, [mesh])

        from hxflow.solvers.openfoam.settings import Settings
        from hxflow.solvers.openfoam.support import require_support

        settings = Settings(foam.prefix or "", foam.version, foam.launcher, foam.overrides)
        require_support(problem, settings.release)
        task = solving.SolveOpenFoam(label, mesh, problem, settings)
        writing = solving.WriteOpenFoam(label, mesh, problem, settings)
        job = Job(WRITE_OPENFOAM, records.digest(task))
        if foam.write_only and not (self.folder and writing.is_solved(job, self.folder)):
            return self._add(job.rule, writing, [mesh], job.name)
        return self._add(OPENFOAM.rule, task, [mesh])

    def _plan_report(self) -> None:
        campaign, name = self.campaign, self.campaign.source.name
        for point, drawings in self._drawings.items():
            for mesh, title in self.meshes_to_show(point).items():
                drawings.append(
                    self._add("draw_mesh", DrawMesh(self._label(), mesh, title), [mesh])
                )
        cases = [(point, _alone(case)) for point, case in campaign.cases.items()]
        batches = [
            self._add("rate", Rate(name, name, dict(cases[start : start + BATCH])), [])
            for start in range(0, len(cases), BATCH)
        ]
        task = WriteReport(
            self._label(),
            name=name,
            text=campaign.source.document.text,
            origin=self.origin,
            reads=sorted(map(str, self.stamps)),
            case=campaign.source.case,
            study=campaign.study,
            points=list(self.points.values()),
            measured=campaign.measured,
            remarks=campaign.remarks,
            batches=batches,
            solving=self._solving,
            drawings=self._drawings,
        )
        needs = [*batches, *(job for entry in self._solving for job in entry.last_jobs)]
        needs += [job for drawings in self._drawings.values() for job in drawings]
        self._add("report", task, needs, REPORT_JOB.name)

    def _add(self, rule: str, task: Task, needs: Sequence[Job], name: str = "") -> Job:
        job = Job(rule, name or records.digest(task))
        cells = max((self.nodes[need].cells for need in needs), default=0)
        self.tasks.setdefault(job, task)
        self.nodes[job] = Node(tuple(dict.fromkeys(needs)), cells)
        return job

    def _label(self, *words: str) -> str:
        single = len(self.campaign.study.points) == 1
        telling = [w for w in words if w not in ("", "all") and not (single and w == "base")]
        return ", ".join([self.campaign.source.name, *telling])


def plan_cases(places: Sequence[Path], out: Path) -> list[Plan]:
    if not places:
        raise InputError("No case file is given.")
    campaigns = [open_campaign(read_case(file)) for file in case_files(list(places))]
    folders = [results_folder(out, campaign.source.name) for campaign in campaigns]
    plans = list(map(Plan, campaigns, folders))
    for plan, folder in zip(plans, folders, strict=True):
        plan.require_free(folder)
    return plans


def results_folder(out: Path, name: str) -> Path:
    folder = out.absolute() / name
    publishing.require_writable(folder)
    return folder


@contextmanager
def claimed(plans: Sequence[Plan]) -> Iterator[list[Path]]:
    """Save the plans in their folders, and keep other runs out of those."""
    with ExitStack() as stack:
        folders = [plan.folder for plan in plans if plan.folder]
        for folder in folders:
            stack.enter_context(alone_in(folder))
        for plan, folder in zip(plans, folders, strict=True):
            plan.save(folder)
        yield folders


def _for_solver(case: Case, solver: str) -> Case:
    return case.model_copy(update={"cfd": case.settings.model_copy(update={"solver": (solver,)})})


def _work(simulation: Simulation, mesh: Chosen) -> float:
    """Each further temperature adds a sixth."""
    others = len(getattr(simulation.problem, "other_prandtl_numbers", ()))
    return mesh.spec.cell_steps() * (1 + others / 6)


def _alone(case: Case) -> Case:
    """Without what only the report reads, so that changing that reruns nothing else."""
    return case.model_copy(update=dict.fromkeys(("title", "measured", "sweep", "optimise")))

"""Solving one problem on one mesh, with either solver."""

import time
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from hxflow.files import write_text
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.regions import cut_out
from hxflow.postproc.fields.run import Run
from hxflow.solvers.backend import BUILTIN, OPENFOAM
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.problem import Problem
from hxflow.solvers.solution import Solution
from hxflow.workflow.jobs import records
from hxflow.workflow.jobs.layout import FOAM_CASE, SOLVER_OF_RULE, Job
from hxflow.workflow.jobs.receipts import is_sound
from hxflow.workflow.steps.base import Step, Task

if TYPE_CHECKING:
    from hxflow.solvers.openfoam.settings import Settings
    from hxflow.workflow.kinds.base import Simulation

_OWN_MESH = "mesh.npz"


def foam_case(job: Job, folder: Path) -> Path:
    return job.output(folder).parent / FOAM_CASE


@dataclass(frozen=True)
class Solve(Task):
    """Its first stream's solution is the job's output. Those of any others lie beside it."""

    mesh: Job
    problem: Problem | Conjugate

    def run(self, step: Step) -> None:
        start = time.monotonic()
        step.say(f"solving on {step.threads} core{'s' * (step.threads > 1)}")
        task, file = self.as_solved(step.output, step.folder)
        solutions = task.solve(mesh := Mesh.load(file), step)
        if task.is_replaced(solutions, step):
            self.run(step)
            return

        task._export(mesh, solutions, step)
        for part in sorted(solutions, key=lambda part: self.file(step.output, part) == step.output):
            (solution := solutions[part]).save(self.file(step.output, part))
        _checkpoint(step).unlink(missing_ok=True)
        seconds = time.monotonic() - start
        steps = "time steps" if solution.grids else "iterations"
        step.say(f"{solution.status} after {solution.iterations} {steps}, in {seconds:.0f} s")

    def export_again(self, step: Step) -> None:
        task, file = self.as_solved(step.output, step.folder)
        parts = ["all"] if isinstance(task.problem, Problem) else task.problem.passages
        solutions = {part: Solution.load(task.file(step.output, part)) for part in parts}
        task._export(Mesh.load(file), solutions, step)

    def _export(self, mesh: Mesh, solutions: Mapping[str, Solution], step: Step) -> None:
        from hxflow.postproc.fields.export import write_fields

        for part, solution in solutions.items():
            name = "fields.vtu" if len(solutions) == 1 else f"fields-{part}.vtu"
            write_fields(Run(*self.stream(mesh, part), solution), step.output.with_name(name))

    @abstractmethod
    def solve(self, mesh: Mesh, step: Step) -> Mapping[str, Solution]:
        """By passage, or under any one name if the problem is not conjugate."""

    def as_solved(self, output: Path, folder: Path) -> tuple["Solve", Path]:
        """The task that is really solved, and the file of its mesh."""
        return self, self.mesh.output(folder)

    def is_replaced(self, solutions: Mapping[str, Solution], step: Step) -> bool:
        """Whether another problem has to be solved in this one's place."""
        return False

    def stream(self, mesh: Mesh, part: str) -> tuple[Mesh, Problem]:
        if isinstance(self.problem, Problem):
            return mesh, self.problem
        return cut_out(mesh, part).mesh, self.problem.problem(part)

    def file(self, output: Path, part: str) -> Path:
        first = isinstance(self.problem, Problem) or part == next(iter(self.problem.passages))
        return output if first else output.with_stem(f"{output.stem}-{part}")


@dataclass(frozen=True)
class SolveBuiltin(Solve):
    """If it does not converge, `if_unsteady` is meshed in the job's own folder, and solved."""

    if_unsteady: "Simulation | None" = None

    def as_solved(self, output: Path, folder: Path) -> tuple[Solve, Path]:
        if self.if_unsteady and (own := output.with_name(_OWN_MESH)).exists():
            return replace(self, problem=self.if_unsteady.problem, if_unsteady=None), own
        return super().as_solved(output, folder)

    def is_replaced(self, solutions: Mapping[str, Solution], step: Step) -> bool:
        if not self.if_unsteady or solutions["all"].status == "converged":
            return False
        step.say("the steady run did not converge, so a scale-resolving transient run follows")
        self.if_unsteady.mesh.build().save(step.output.with_name(_OWN_MESH))
        return True

    def solve(self, mesh: Mesh, step: Step) -> Mapping[str, Solution]:
        return BUILTIN.solve(
            mesh,
            self.problem,
            threads=step.threads,
            progress=step.progress,
            checkpoint=_checkpoint(step),
        )


@dataclass(frozen=True)
class SolveOpenFoam(Solve):
    """It resumes a case that was interrupted, and only reads one that was solved elsewhere."""

    settings: "Settings"

    def solve(self, mesh: Mesh, step: Step) -> Mapping[str, Solution]:
        case = foam_case(step.job, step.folder)
        return OPENFOAM.solve(
            mesh,
            self.problem,
            folder=case,
            settings=self.settings,
            ranks=step.threads,
            progress=step.progress,
        )


@dataclass(frozen=True)
class WriteOpenFoam(Task):
    mesh: Job
    problem: Problem | Conjugate
    settings: "Settings"

    def run(self, step: Step) -> None:
        self.write(step.job, step.folder, step.threads)
        advice = "Run its Allrun anywhere, copy the folder back here, and run hxflow again."
        write_text(step.output, f"The folder `case` is an OpenFOAM case.\n{advice}\n")
        step.say(f"wrote {foam_case(step.job, step.folder)}. {advice}")

    def is_solved(self, job: Job, folder: Path) -> bool:
        written = job.output(folder).exists() and is_sound(folder, self.mesh)
        return written and self.write(job, folder)

    def write(self, job: Job, folder: Path, ranks: int = 1) -> bool:
        """A case that is already there is left alone. Returns whether that one is solved."""
        from hxflow.solvers.openfoam import write_case, write_conjugate

        mesh, case = Mesh.load(self.mesh.output(folder)), foam_case(job, folder)
        if isinstance(self.problem, Problem):
            return write_case(mesh, self.problem, case, settings=self.settings, ranks=ranks)
        return write_conjugate(mesh, self.problem, case, settings=self.settings, ranks=ranks)


class Runs:
    """Loads solved runs, and each mesh only once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._meshes: dict[Path, Mesh] = {}

    def load(self, job: Job, part: str) -> Run:
        planned: Solve = records.load(job.task(self._folder))
        task, mesh = planned.as_solved(job.output(self._folder), self._folder)
        if mesh not in self._meshes:
            self._meshes[mesh] = Mesh.load(mesh)
        solution = Solution.load(task.file(job.output(self._folder), part))
        method = SOLVER_OF_RULE[job.rule]
        return Run(*task.stream(self._meshes[mesh], part), solution, method, part)


def _checkpoint(step: Step) -> Path:
    return step.output.with_name("checkpoint.npz")

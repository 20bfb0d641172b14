"""What the Snakefile asks: which cases there are, and each job's files and resources."""

import atexit
import hashlib
import os
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hxflow.errors import HxflowError, InputError
from hxflow.workflow.jobs import resources
from hxflow.workflow.jobs.failures import explained
from hxflow.workflow.jobs.graph import ENDED, Graph, Node
from hxflow.workflow.jobs.layout import REPORT_JOB, SOLVER_OF_RULE, Job

if TYPE_CHECKING:
    from hxflow.workflow.jobs.planning import Plan

PLAIN_NAME = r"[A-Za-z0-9_][A-Za-z0-9_.-]*"
SHELL = f"{{params.step}} {{threads}} 2>> {{log}} || {{{{ echo {ENDED}$? >> {{log}}; exit 1; }}}}"

_SETTINGS = ("cases", "out", "planned")
_load_graph = cache(Graph.load)


def plain_name(folder: Path) -> str:
    """A name beside the folder that is safe as a wildcard and in a shell: its own, or a link's."""
    if re.fullmatch(PLAIN_NAME, folder.name) and len(folder.name) < 100:
        return folder.name
    return _linked(folder.parent / f".case-{_digest(folder.name)}", Path(folder.name)).name


class Session:
    """`hxflow run` plans its cases itself, and names their folders in `planned`.

    On a cluster each job reads the Snakefile again, and then only looks its own case up.
    """

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self._workflow = workflow
        self._plans: list[Plan] = []
        self._stack = ExitStack()
        atexit.register(self._stack.close)
        self.out = Path(str(config.get("out", "results")))
        self.cases = str(config.get("planned", "")).split("/")[:-1]
        if workflow.is_main_process and not self.cases:
            _reporting_errors(lambda: self._plan(config))
        if not all(re.fullmatch(rf"/|\.\.|\.?{PLAIN_NAME}", part) for part in self.out.parts):
            target = self.out.absolute()
            self.out = _linked(Path(".snakemake", f"out-{_digest(str(target))}"), target)

    def _plan(self, config: Mapping[str, Any]) -> None:
        from hxflow.workflow.jobs.planning import claimed, plan_cases

        if unknown := [key for key in config if key not in _SETTINGS]:
            raise InputError(f"--config has no {unknown[0]}. Give cases=FILE_OR_DIR and out=DIR.")
        given = config.get("cases", [])
        places = [Path(str(place)) for place in (given if isinstance(given, list) else [given])]
        self._plans = plan_cases(places, self.out)
        self.cases = [plain_name(f) for f in self._stack.enter_context(claimed(self._plans))]

    @cached_property
    def light(self) -> bool:
        """Whether post-processing is small enough to stay on the machine that runs Snakemake."""
        graphs = (_load_graph(self.out / case) for case in self.cases)
        return all(graph.most_cells <= resources.LIGHT_CELLS for graph in graphs)

    @property
    def reports(self) -> list[str]:
        return [str(REPORT_JOB.output(self.out / case)) for case in self.cases]

    def output(self, rule: str) -> str:
        return str(Job(rule, "{name}").output(self.out / "{case}"))

    def log(self, rule: str) -> str:
        return str(Job(rule, "{name}").log(self.out / "{case}"))

    def needs(self, rule: str) -> Callable[[Any], list[str]]:
        """A job's name stands for its task, but for the report's, which is always the same."""

        def files(wildcards: Any) -> list[str]:
            folder = self.out / wildcards.case
            own = [REPORT_JOB.task(folder)] if rule == "report" else []
            needed = (job.output(folder) for job in self._node(rule, wildcards).needs)
            return [str(file) for file in (*own, *needed)]

        return files

    def step(self, rule: str) -> Callable[[Any], str]:
        program = [sys.executable, "-P", "-m", "hxflow.workflow.steps"]
        return lambda w: shlex.join([*program, str(self.out / w.case), rule, w.name])

    def threads(self, rule: str) -> Callable[[Any], int]:
        """On one machine, solves side by side are quicker than each in turn on all the cores."""

        def threads(wildcards: Any) -> int:
            useful = resources.useful_threads(self._node(rule, wildcards).cells)
            if self._on_cluster:
                return useful
            return max(min(useful, (self._workflow.cores or 1) // self._solves), 1)

        return threads

    def memory(self, rule: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: (
            resources.memory_mb(rule, self._node(rule, wildcards).cells) * 2 ** (attempt - 1)
        )

    def runtime(self, rule: str) -> Callable[[Any, int, int], int]:
        def minutes(wildcards: Any, threads: int, attempt: int) -> int:
            _, cells, cell_steps = self._node(rule, wildcards)
            return resources.time_limit_minutes(rule, cells, threads, cell_steps) * attempt

        return minutes

    def start(self) -> None:
        if not self._on_cluster:
            for plan in self._plans:
                _reporting_errors(plan.require_memory)

    def finish(self) -> None:
        from hxflow.workflow.terminal import conclude_all

        if self._plans:
            _reporting_errors(lambda: conclude_all([p.folder for p in self._plans if p.folder]))

    @property
    def _on_cluster(self) -> bool:
        return bool(self._workflow.non_local_exec or self._workflow.remote_exec)

    @cached_property
    def _solves(self) -> int:
        jobs = (job for case in self.cases for job in _load_graph(self.out / case).unfinished())
        return sum(job.rule in SOLVER_OF_RULE for job in jobs) or 1

    def _node(self, rule: str, wildcards: Any) -> Node:
        return _load_graph(self.out / wildcards.case).nodes[Job(rule, wildcards.name)]


def _reporting_errors(action: Callable[[], object]) -> None:
    try:
        with explained():
            action()
    except HxflowError as error:
        print(error, file=sys.stderr, flush=True)
        os._exit(error.exit_status)  # Snakemake would wrap any exception in a traceback


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:12]


def _linked(link: Path, target: Path) -> Path:
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(target, target_is_directory=True)
    return link

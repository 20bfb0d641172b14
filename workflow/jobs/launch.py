"""`hxflow run`: plan the cases, hand them to Snakemake, and say what came of them."""

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager, nullcontext, redirect_stderr
from pathlib import Path
from typing import Any

from hxflow.errors import InputError
from hxflow.workflow.jobs import resources
from hxflow.workflow.jobs.graph import Graph
from hxflow.workflow.jobs.planning import claimed, plan_cases
from hxflow.workflow.jobs.session import plain_name
from hxflow.workflow.terminal import conclude_all

PACKAGE = Path(__file__).parent.parent
_VIEWS = ("dryrun", "report", "lint", "dag", "rulegraph", "filegraph", "summary", "list_rules")


def run_cases(
    places: Sequence[Path],
    out: Path,
    cores: int | None = None,
    profile: str | None = None,
    flags: Sequence[str] = (),
) -> bool:
    """Whether every point of every case succeeded. `flags` are Snakemake's own."""
    plans = plan_cases(places, out)
    if not (profile or flags or os.environ.get("SNAKEMAKE_PROFILE")):
        for plan in plans:  # the run is surely local, and Snakemake takes a second to say so
            plan.require_memory()

    from snakemake.cli import args_to_api

    arguments = ["--snakefile", str(PACKAGE / "Snakefile"), *_profile(profile)]
    arguments += ["--workflow-profile", str(PACKAGE / "profiles" / "default")]
    parser, wanted = _parsed([*arguments, *flags])
    if wanted.executor in (None, "local") and not wanted.dryrun:
        for plan in plans:
            plan.require_memory()
        cores = cores or resources.machine_cores()
        arguments += ["--resources", f"mem_mb={resources.machine_memory_mb()}"]
    arguments += ["--cores", str(cores)] if cores else []

    with claimed(plans) as folders:
        names = "".join(f"{plain_name(folder)}/" for folder in folders)
        parser, wanted = _parsed([*arguments, *flags, "--config", "out=.", f"planned={names}"])
        wanted.report = wanted.report and Path(wanted.report).absolute()
        # With its own flags the user wants to hear Snakemake. Otherwise the steps say enough.
        quiet, log = not (flags or profile), folders[0] / "logs" / "hxflow-snakemake.log"
        with chdir(out), _errors_into(log) if quiet else nullcontext():
            succeeded = bool(args_to_api(wanted, parser))
        if quiet and not succeeded:
            _repeat_own_error(log)
        partial = succeeded and any(Graph.load(folder).unfinished() for folder in folders)
        if partial or any(getattr(wanted, view, None) for view in _VIEWS):
            return succeeded  # the user asked for only some jobs, or only to look
        return conclude_all(folders)


def _parsed(arguments: Sequence[str]) -> tuple[Any, Any]:
    """Snakemake's parser and its result, without its remarks on profiles or its pages of usage."""
    from snakemake.cli import parse_args

    try:
        with redirect_stderr(io.StringIO()) as said:
            parser, wanted = parse_args(list(arguments))
    except SystemExit as stop:
        if not stop.code:
            raise
        cause = said.getvalue().strip().rpartition("\n")[2].rpartition("error: ")[2]
        raise InputError(f"{cause}\nSee `hxflow run --help` and `snakemake --help`.") from None
    return parser, wanted


def _repeat_own_error(log: Path) -> None:
    """A step's failure has its own message. One of Snakemake itself would go unseen."""
    text = log.read_text(encoding="utf-8", errors="replace")
    error = re.search(r"^(?!RuleException|CalledProcess)\w+(Error|Exception)\b.*\n?.*", text, re.M)
    if error and "At least one job" not in error[0]:
        print(f"Snakemake stopped: {error[0].strip()}", file=sys.stderr)


def _profile(name: str | None) -> list[str]:
    """A folder, the name of a shipped profile, or the name of one of the user's."""
    if name is None:
        return []
    if not name.strip():
        raise InputError("--profile needs a name, such as slurm, or a folder.")
    folders = (Path(name), PACKAGE / "profiles" / name)
    return ["--profile", next((str(f.absolute()) for f in folders if f.is_dir()), name)]


@contextmanager
def _errors_into(log: Path) -> Iterator[None]:
    log.parent.mkdir(exist_ok=True)
    original = os.dup(2)
    with log.open("w") as stream:
        os.dup2(stream.fileno(), 2)
    try:
        yield
    finally:
        sys.stderr.flush()
        os.dup2(original, 2)
        os.close(original)

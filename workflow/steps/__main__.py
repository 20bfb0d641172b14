"""`python -m hxflow.workflow.steps FOLDER RULE NAME THREADS`. Its standard error is the log."""

import shutil
import signal
import sys
import traceback
from pathlib import Path

from hxflow.errors import HxflowError
from hxflow.workflow.garbage import collect_seldom
from hxflow.workflow.jobs import records
from hxflow.workflow.jobs.failures import explained, with_key
from hxflow.workflow.jobs.graph import FAILED
from hxflow.workflow.jobs.inputs import as_planned
from hxflow.workflow.jobs.layout import Job
from hxflow.workflow.jobs.locks import locked
from hxflow.workflow.jobs.receipts import receipted
from hxflow.workflow.steps.base import Step, Task


def perform(folder: Path, job: Job, threads: int) -> None:
    output = job.output(folder)
    existed = output.exists()
    # A job can outlive the run that started it. If one is still at work here, it goes first.
    with explained(), locked(job.task(folder).with_suffix(".lock")):
        if output.exists() and not existed:
            return
        for leftover in output.parent.glob(".partial-*") if job.has_own_folder else ():
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
        task: Task = records.load(job.task(folder))
        named = records.files_named(job.task(folder).read_bytes())
        try:
            with receipted(folder, job), as_planned(folder, named):
                task.run(Step(folder, job, threads, task.label, sys.stderr))
        except HxflowError:
            output.unlink(missing_ok=True)  # it may have been made from an input that changed
            raise


def main(folder: str, rule: str, name: str, threads: str) -> int:
    # Unwinding stops any solver that was started, and removes half-written files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    collect_seldom()
    job = Job(rule, name)
    try:
        perform(Path(folder).resolve(), job, int(threads))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except HxflowError as error:
        print(f"\n{FAILED}{with_key(error)}", file=sys.stderr)
        return error.exit_status
    except Exception as error:
        traceback.print_exc()
        cause = f"hxflow met an error of its own ({type(error).__name__}: {error})."
        print(f"{FAILED}{cause} The details are in {job.log(Path())}.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

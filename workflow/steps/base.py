"""A task is the whole description of a job's work, written when the case is planned."""

import sys
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

from hxflow.workflow.jobs.layout import Job

_SECONDS_BETWEEN_LINES = 5.0


@dataclass
class Step:
    """One job at work in a case's results `folder`. It speaks to the user and to its log."""

    folder: Path
    job: Job
    threads: int = 1
    label: str = ""
    log: TextIO | None = None
    _last_said: float = field(default_factory=time.monotonic)

    @property
    def output(self) -> Path:
        return self.job.output(self.folder)

    def note(self, text: str) -> None:
        if self.log:
            print(text, file=self.log, flush=True)

    def say(self, text: str) -> None:
        self.note(text)
        self._last_said = time.monotonic()
        with suppress(BrokenPipeError):  # the work is worth finishing though nobody listens
            sys.stdout.write(f"{self.label}: {text}\n")
            sys.stdout.flush()

    def progress(self, text: str) -> None:
        due = time.monotonic() - self._last_said > _SECONDS_BETWEEN_LINES
        (self.say if due else self.note)(text)


@dataclass(frozen=True)
class Task(ABC):
    """`label` is for people, and is no part of the job's name."""

    label: str = field(compare=False)

    @abstractmethod
    def run(self, step: Step) -> None:
        """Do the work, and write `step.output` last."""

    def export_again(self, step: Step) -> None:  # noqa: B027
        """Write the files that are only for other programs, from the finished job's output."""

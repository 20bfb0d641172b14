"""Run the steps of a case's Allrun, and stop a solver when it has converged."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from hxflow.files import write_text
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.openfoam.run.installation import Installation
from hxflow.solvers.openfoam.run.log import iterations, read_log
from hxflow.solvers.openfoam.run.stages import Stage
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.files import as_text

Progress = Callable[[str], None]

_AVERAGING: Entries = {"solvers": {"p": {"relTol": 1e-3}}}  # so that the mean flows add up
_SKEW = 60  # s; OpenFOAM takes a file for changed only if it is more than 10 s newer


@dataclass(frozen=True)
class Allrun:
    folder: Path
    installation: Installation
    progress: Progress | None

    def step(self, name: str) -> None:
        with self._started(name) as lines:
            for _ in lines:
                pass

    def resume(self, stage: Stage) -> None:
        """Go on from the last write, unless the test had passed by then."""
        # Only an iteration that another has followed is sure to have been written whole.
        records = stage.attempts()[-1]
        whole = {record.number for record in records if record.last or record is not records[-1]}
        resumed = max(whole.intersection(_times(stage.folder)), default=0)
        _remove_times(stage.folder, lambda time: time > resumed)
        monitor = stage.replay(record for record in records if record.number <= resumed)
        if not monitor.finished:
            self.follow(stage, monitor)

    def follow(self, stage: Stage, monitor: Monitor | None = None) -> None:
        """Run to the first write after the test has passed.

        The solver may have run further by the time it learns of that. Those writes are dropped, so
        that the same case always gives the same numbers.
        """
        monitor, interval, end = monitor or stage.monitor(), stage.write_interval, None
        earlier = max((record.cpu_time for record in read_log(stage.log)), default=0.0)
        with self._started(stage.name) as lines:
            for record in stage.completed(iterations(lines, earlier)):
                if end is not None:
                    continue
                averaging = monitor.averaging
                stage.record(monitor, record)
                if monitor.averaging and not averaging and stage.name == "flow":
                    _amend(stage.folder, "fvSolution", _AVERAGING)
                if self.progress and (monitor.finished or monitor.iterations % 20 == 0):
                    self.progress(f"{stage.name}: {monitor.summary}")
                if monitor.finished:
                    end = -(-record.number // interval) * interval
                    _amend(stage.folder, "controlDict", {"endTime": end})
        (stage.folder / "system" / "stop").unlink(missing_ok=True)
        for name in ("controlDict", "fvSolution"):
            (stage.folder / "system" / name).touch()
        times = _times(stage.folder)
        last = min((time for time in times if end and time >= end), default=times[-1])
        first = 0 if monitor.averaging else last
        _remove_times(stage.folder, lambda time: time > last or 0 < time < first)

    def _started(self, step: str) -> AbstractContextManager[Iterator[str]]:
        logged = step in ("mesh", "flow", "close", "heat")
        log = self.folder / f"log.{step}" if logged else self.folder
        what = f"OpenFOAM's {step} step"
        return self.installation.started(f"bash Allrun {step}", self.folder, what, log)


def _amend(folder: Path, dictionary: str, entries: Entries) -> None:
    """Have a running solver read a dictionary again, and with it the file that it includes."""
    write_text(folder / "system" / "stop", as_text(entries))
    later = (folder / "system" / dictionary).stat().st_mtime + _SKEW
    os.utime(folder / "system" / dictionary, (later, later))


def _time_folders(folder: Path) -> list[Path]:
    places = [*folder.iterdir(), *folder.glob("processor*/*")]
    return [place for place in places if place.name.isdigit()]


def _times(folder: Path) -> list[int]:
    return sorted({int(place.name) for place in _time_folders(folder)})


def _remove_times(folder: Path, unwanted: Callable[[int], bool]) -> None:
    for place in _time_folders(folder):
        if unwanted(int(place.name)):
            shutil.rmtree(place)

"""Find OpenFOAM, and run its programs so that none outlives the caller."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from signal import SIGFPE, SIGKILL, SIGTERM

import psutil

from hxflow.errors import InputError, RunError
from hxflow.solvers.openfoam.settings import OLDEST, Line, Release, Settings

# Debian's package has its programs on the path, and needs only to be told where `etc` is.
_DEBIAN = Path("/usr/share/openfoam")
_USUAL = (
    "/usr/lib/openfoam/openfoam*",
    "/opt/openfoam*",
    "/opt/OpenFOAM*",
    "/opt/OpenFOAM/OpenFOAM-*",
    "~/OpenFOAM/OpenFOAM-*",
)
_CURRENT = Release("openfoam.com", 2412)
_DEVELOPMENT = 9999  # a build without a number is newer than every release
_USING = re.compile(
    r"Using: OpenFOAM-(?P<name>\S*)(?: \((?P<api>\d+)\))?.*openfoam\.(?P<line>com|org)"
)
_FATAL = re.compile(r"FOAM FATAL|printStack|exited on signal|BAD TERMINATION")
_MPICH_SIGNAL = re.compile(r"EXIT STRING: .*\(signal (\d+)\)")  # its exit status does not tell


@dataclass(frozen=True)
class Installation:
    release: Release
    prefix: str

    def __str__(self) -> str:
        return str(self.release)

    @contextmanager
    def started(self, command: str, case: Path, what: str, log: Path) -> Iterator[Iterator[str]]:
        """Yield the lines that a command prints, and stop it when the block is left.

        The lines raise RunError at their end if it failed. They come through a pipe, so a command
        whose caller was killed dies at its next line.
        """
        with _process(self.prefix, command, case) as run:

            def lines() -> Iterator[str]:
                assert run.stdout is not None
                last: deque[str] = deque(maxlen=200)
                for line in run.stdout:
                    last.append(line)
                    yield line
                if status := run.wait():
                    raise _failure(what, status, last, log)

            yield lines()


class DivergenceError(RunError):
    """The numbers overflowed."""


@cache
def find_installation(prefix: str = "") -> Installation:
    """The OpenFOAM behind a prefix; or else the environment's, or one in a usual place."""
    said = ""
    for candidate in [prefix] if prefix else _candidates():
        with _process(candidate, "checkMesh -help", Path(tempfile.gettempdir())) as run:
            said = run.communicate()[0]
        if match := _USING.search(said):
            line: Line = "openfoam.com" if match["line"] == "com" else "openfoam.org"
            number = re.match(r"v?(\d+)", match["api"] or match["name"])
            release = Release(line, int(number[1]) if number else _DEVELOPMENT)
            if release.number >= OLDEST[line]:
                return Installation(release, candidate)
            said = f"This is OpenFOAM {release}, and hxflow needs {OLDEST[line]} or later."
    where = f"behind the prefix `{prefix}`" if prefix else "on the path or in the usual places"
    raise RunError(
        f"No usable OpenFOAM was found {where}. {' '.join(said.split())[-300:]}".rstrip()
        + "\nInstall it (on Debian: apt-get install openfoam), say how it is started in "
        "cfd.openfoam.prefix, or use the built-in solver."
    )


def installation_for(settings: Settings) -> Installation:
    """The one that will run a case."""
    installation = find_installation(settings.prefix)
    if settings.release and settings.release.line != installation.release.line:
        raise InputError(
            f"The case is for OpenFOAM {settings.release}, but the one found is {installation}. "
            "Remove the version, or set write_only and run the case elsewhere.",
            key="cfd.openfoam.version",
        )
    return installation


def release_for(settings: Settings) -> Release:
    """The one to write a case for, which may be run elsewhere."""
    try:
        return settings.release or find_installation(settings.prefix).release
    except RunError:
        return _CURRENT


def _failure(what: str, status: int, said: Iterable[str], log: Path) -> RunError:
    """An error that quotes OpenFOAM's own complaint, or else its last words."""
    lines = [line.strip()[:200] for line in said if re.search(r"\w", line)]
    first = next((i for i, line in enumerate(lines) if _FATAL.search(line)), None)
    quoted = lines[-5:] if first is None else lines[max(first - 2, 0) : first + 5]
    signal = -status if status < 0 else status - 128
    if reported := _MPICH_SIGNAL.search("\n".join(lines)):
        signal = int(reported[1])
    overflowed = signal == SIGFPE or any("sigFpe::sigHandler" in line for line in lines)
    how = "diverged" if overflowed else "failed"
    if signal in (SIGKILL, SIGTERM):
        how = f"was killed by signal {signal}, perhaps for want of memory or time"
    message = "\n".join([f"{what} {how}:", *(f"  {line}" for line in quoted), f"See {log}"])
    return DivergenceError(message) if overflowed else RunError(message)


def _candidates() -> Iterator[str]:
    if shutil.which("checkMesh") and os.environ.get("WM_PROJECT_DIR"):
        yield ""
    homes = [Path(os.environ["WM_PROJECT_DIR"])] if os.environ.get("WM_PROJECT_DIR") else []
    for pattern in _USUAL:
        place = Path(pattern).expanduser()
        homes += sorted(place.parent.glob(place.name), reverse=True)
    for home in homes:
        if (home / "etc" / "bashrc").is_file() and home != _DEBIAN:
            yield f"source {shlex.quote(str(home / 'etc' / 'bashrc'))};"
    if shutil.which("checkMesh"):
        yield f"WM_PROJECT_DIR={_DEBIAN}" if _DEBIAN.is_dir() else ""


@contextmanager
def _process(prefix: str, command: str, folder: Path) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(
        ["bash", "-c", f"{prefix} {command}"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                _stop(psutil.Process(process.pid))


def _stop(parent: psutil.Process) -> None:
    """Ask first, so that a launcher can stop its ranks on other machines."""
    alive = [parent, *parent.children(recursive=True)]
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for process in alive:
            with suppress(psutil.NoSuchProcess):
                end(process)
        _, alive = psutil.wait_procs(alive, timeout=3)

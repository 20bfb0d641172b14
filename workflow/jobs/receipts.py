"""A finished job lists the files that it wrote, with checksums. No other output is trusted."""

import json
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from hxflow.files import write_text
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.layout import REPORT_JOB, SOLVER_OF_RULE, Job
from hxflow.workflow.jobs.records import checksum

# A larger file is read only if its size or its time has changed: a campaign has hundreds of GB.
_ALWAYS_READ_BYTES = 100_000


class Entry(NamedTuple):
    size: int
    modified: int
    checksum: str


@contextmanager
def receipted(folder: Path, job: Job) -> Iterator[None]:
    """Add what the block writes to the job's receipt, if the job's output then exists."""
    before, entries = _stamps(folder, job), _entries(folder, job)
    yield
    if job.output(folder).exists():
        after = _stamps(folder, job)
        entries = {name: entry for name, entry in entries.items() if name in after}
        for name, (size, modified, _) in after.items():
            # What an earlier attempt left, such as a mesh, counts too. A user's file does not.
            needed = name.endswith(".npz") or not job.has_own_folder
            if after[name] != before.get(name) or (needed and name not in entries):
                entries[name] = Entry(size, modified, checksum(folder / name))
        write_text(job.receipt(folder), json.dumps(entries))


def damaged(folder: Path, job: Job) -> list[str]:
    """The job's files that are lost or changed, by their names in `folder`."""
    entries, output = _entries(folder, job), _name(job.output(folder), folder)
    present = {name: _as_it_is(folder / name, entry) for name, entry in entries.items()}
    faulty = [name for name, now in present.items() if now is None]
    if not faulty and present != entries:  # Snakemake touches each output, and so does a copy
        with suppress(OSError):
            write_text(job.receipt(folder), json.dumps(present))
    return faulty + [output] * (output not in entries)


def is_export(job: Job, name: str) -> bool:
    """Whether a file is only for other programs, and can be written again from the job's output."""
    return job.rule in ("mesh", *SOLVER_OF_RULE) and not name.endswith(".npz")


def lacks_exports(folder: Path, job: Job) -> bool:
    names = (name for name in _entries(folder, job) if is_export(job, name))
    return job.output(folder).exists() and not all((folder / name).exists() for name in names)


def is_sound(folder: Path, job: Job) -> bool:
    """Whether all that other jobs read of this one is as it was written."""
    return all(is_export(job, name) for name in damaged(folder, job))


def _as_it_is(file: Path, entry: Entry) -> Entry | None:
    """The entry with the file's present time, or None if the content differs."""
    with suppress(OSError):
        status = file.stat()
        if status.st_size == entry.size:
            untouched = status.st_mtime_ns == entry.modified and entry.size > _ALWAYS_READ_BYTES
            if untouched or checksum(file) == entry.checksum:
                return entry._replace(modified=status.st_mtime_ns)
    return None


def _entries(folder: Path, job: Job) -> dict[str, Entry]:
    try:
        listed = json.loads(job.receipt(folder).read_bytes())
        return {name: Entry(*entry) for name, entry in listed.items() if layout.is_inside(name)}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _stamps(folder: Path, job: Job) -> dict[str, tuple[int, int, int]]:
    """A file that is written whole gets a new inode, however coarse the clock is."""
    stamps = {}
    for file in _files(folder, job):
        with suppress(FileNotFoundError):
            if stat.S_ISREG((status := file.stat()).st_mode):
                stamps[_name(file, folder)] = status.st_size, status.st_mtime_ns, status.st_ino
    return stamps


def _files(folder: Path, job: Job) -> Iterator[Path]:
    """An OpenFOAM case is left out: the user may solve it elsewhere, and it has its own stamp."""
    output = job.output(folder)
    if not job.has_own_folder:
        beside = folder / layout.OUTCOME if job == REPORT_JOB else output.with_suffix(".csv")
        yield from (output, beside)
        return
    for place, folders, names in os.walk(output.parent):
        folders[:] = [name for name in folders if not name.startswith((".", layout.FOAM_CASE))]
        yield from (Path(place, name) for name in names if not name.startswith("."))


def _name(file: Path, folder: Path) -> str:
    return file.relative_to(folder).as_posix()

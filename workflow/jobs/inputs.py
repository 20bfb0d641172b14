"""Jobs read the files that were planned, whatever the user edits in the meantime.

A file that stands alone is copied into the results folder, and the tasks name the copy. A script
that reads other files may name them by any path, so all those stay in place. A job then checks
them before and after its work.
"""

import json
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from hxflow.errors import RunError
from hxflow.files import write_text, written_whole
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.records import checksum

Stamp = tuple[int, int] | None  # a file's time and size, if it exists


def stamps(files: Iterable[Path]) -> dict[Path, Stamp]:
    stamped: dict[Path, Stamp] = dict.fromkeys(files)
    for file in stamped:
        with suppress(OSError):
            status = file.stat()
            stamped[file] = status.st_mtime_ns, status.st_size
    return stamped


def require_untouched(before: Mapping[Path, Stamp]) -> None:
    _refuse([file for file, stamp in stamps(before).items() if stamp != before[file]])


def keep(folder: Path, files: Mapping[Path, str], in_place: Collection[Path]) -> dict[Path, Path]:
    """Copy `files`, which have these checksums, and return where each copy is.

    The copies of earlier plans are removed.
    """
    store = folder.absolute() / layout.INPUTS
    copies = {file: store / files[file][:16] / file.name for file in files if file not in in_place}
    for file, copy in copies.items():
        if _differs(copy, files[file]):
            with written_whole(copy) as scratch:
                shutil.copyfile(file, scratch)
                _refuse([file] * _differs(scratch, files[file]))
    for stale in set(store.glob("*/")) - {copy.parent for copy in copies.values()}:
        shutil.rmtree(stale, ignore_errors=True)
    write_text(folder / layout.IN_PLACE, json.dumps({str(file): files[file] for file in in_place}))
    return copies


@contextmanager
def as_planned(folder: Path, named: Mapping[Path, str]) -> Iterator[None]:
    """Fail unless the files that a task names are as planned throughout the block."""
    own = {file: known for file, known in named.items() if f"/{layout.INPUTS}/" not in str(file)}
    watched = _in_place(folder) | own if own else {}
    before = stamps(watched)
    _refuse([file for file, known in watched.items() if _differs(file, known)])
    try:
        yield
    except Exception:
        require_untouched(before)  # that is then the cause
        raise
    require_untouched(before)


def have_changed(folder: Path) -> bool:
    return any(_differs(file, known) for file, known in _in_place(folder).items())


def _in_place(folder: Path) -> dict[Path, str]:
    with suppress(FileNotFoundError):
        listed = json.loads((folder / layout.IN_PLACE).read_bytes())
        return {Path(name): known for name, known in listed.items()}
    return {}


def _differs(file: Path, known: str) -> bool:
    return not file.is_file() or checksum(file) != known


def _refuse(changed: list[Path]) -> None:
    if changed:
        raise RunError(
            f"{changed[0]} was changed after the run began. Run the same command again, to use "
            "it as it is now."
        )

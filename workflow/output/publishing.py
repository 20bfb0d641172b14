"""A case's report and tables take the place of the earlier ones together.

hxflow lists what it published, with checksums. Only a file that is still as it was written is ever
removed, so the user's own files are safe in a results folder.
"""

import json
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from hxflow.files import write_text
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.records import checksum


@contextmanager
def drafted(folder: Path) -> Iterator[Path]:
    """An empty folder in which to write all that is to be published."""
    draft = folder / layout.DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def publish(draft: Path, folder: Path, inputs: Collection[Path]) -> list[str]:
    """Move the draft's files into `folder`, and remove those that only an earlier report had.

    `inputs` are the files that the case reads. Returns the names that were not published, because
    the user's own inputs have them.
    """
    ours = {name for name, known in _listed(folder).items() if _checksum(folder / name) == known}
    files = (file for file in draft.rglob("*") if file.is_file())
    made = {file.relative_to(draft).as_posix(): _checksum(file) for file in files}
    read = {name for name in (*ours, *made) if (folder / name).resolve() in inputs}
    withheld = sorted(read - ours)
    made = {name: known for name, known in made.items() if name not in withheld}
    write_text(draft / layout.PUBLISHED, json.dumps(made))
    for name in ours - read - set(made):
        (folder / name).unlink()
    for name in (*made, layout.PUBLISHED):
        (folder / name).parent.mkdir(exist_ok=True)
        (draft / name).replace(folder / name)
    return withheld


def is_whole(folder: Path) -> bool:
    """Whether all that was last published is still there."""
    return (folder / layout.PUBLISHED).exists() and all(
        (folder / name).exists() for name in _listed(folder)
    )


def _listed(folder: Path) -> dict[str, str | None]:
    """Without a list, the tables beside an earlier results.csv count as hxflow's."""
    try:
        listed: dict[str, str | None] = json.loads((folder / layout.PUBLISHED).read_bytes())
    except (OSError, ValueError):
        tables = (layout.POINTS, layout.RUNS, layout.GRIDS) * (folder / layout.RESULTS).exists()
        return {name: known for name in tables if (known := _checksum(folder / name))}
    return listed


def _checksum(file: Path) -> str | None:
    return checksum(file) if file.is_file() else None

"""Locks that end with their process, so that a killed run leaves none behind."""

import errno
import fcntl
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from hxflow.errors import RunError
from hxflow.workflow.jobs import layout


def alone_in(folder: Path) -> AbstractContextManager[None]:
    """Keep other commands out of a results folder."""
    if_taken = f"Another run is at work in {folder}. Wait for it, or use another folder."
    return locked(folder / layout.LOCK, if_taken)


@contextmanager
def locked(path: Path, if_taken: str | None = None) -> Iterator[None]:
    """Wait for the lock, or raise the error `if_taken` where one is given."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | (fcntl.LOCK_NB if if_taken else 0))
        except BlockingIOError:
            raise RunError(if_taken) from None
        except OSError as error:
            # Some clusters' file systems have no locks, and are no reason not to run.
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise
        yield

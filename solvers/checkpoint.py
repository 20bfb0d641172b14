"""A long run's state on disk."""

import time
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from hxflow.files import written_whole
from hxflow.geometry.mesh.polyhedral import Mesh

CHECKPOINT_SECONDS = 10.0  # between checkpoints, or as long as it takes to write so many:
_WRITING_TIMES = 20
_FORMAT = 2  # of a checkpoint; raise it when an iteration's state changes


class Checkpoint:
    """A file from which a run goes on exactly as if it had not been stopped.

    One that is damaged, or was written for another mesh or problem, is passed over.
    """

    def __init__(self, path: Path | None, mesh: Mesh, *inputs: object) -> None:
        self.path = path
        text = repr((_FORMAT, inputs)).encode()
        self._key = zlib.crc32(text, zlib.crc32(mesh.points.tobytes())) if path else 0
        self._due = time.monotonic() + CHECKPOINT_SECONDS

    def read(self) -> dict[str, Any]:
        if self.path is None:
            return {}
        try:
            with np.load(self.path) as data:
                return dict(data) if data["key"] == self._key else {}
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return {}

    def write_if_due(self, content: Callable[[], dict[str, Any]]) -> None:
        if self.path and (begun := time.monotonic()) >= self._due:
            with written_whole(self.path) as scratch, scratch.open("wb") as stream:
                np.savez(stream, key=self._key, **content())
            now = time.monotonic()
            self._due = now + max(CHECKPOINT_SECONDS, _WRITING_TIMES * (now - begun))

    def remove(self) -> None:
        if self.path:
            self.path.unlink(missing_ok=True)

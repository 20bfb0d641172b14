"""A file that is in the way, and that hxflow cannot prove to be its own, is moved and not lost."""

import os
from collections.abc import Collection
from itertools import count
from pathlib import Path

from hxflow.workflow.jobs import layout


def set_aside(folder: Path, names: Collection[str]) -> str:
    """Move files of `folder` into a new `earlier/<number>/`, and return that folder's name."""
    places = (f"{layout.EARLIER}/{number}" for number in count(1))
    place = next(place for place in places if not os.path.lexists(folder / place))
    for name in names:
        (folder / place / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).rename(folder / place / name)
    return f"{place}/"


def set_aside_changed(folder: Path, names: Collection[str]) -> list[str]:
    """Keep files that were edited or damaged, for nothing tells which. Returns what to say."""
    kept = sorted(name for name in names if (folder / name).lstat().st_size)
    if not kept:
        return []
    return [
        f"Changed since hxflow wrote them, and so made again: {', '.join(kept[:5])}"
        f"{', …' * (len(kept) > 5)}. The changed files are in {set_aside(folder, kept)}."
    ]

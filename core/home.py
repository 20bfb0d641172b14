"""Where the home folder is absent or read-only, every library's cache goes in a temporary one."""

import atexit
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

_PREFIX = "hxflow-cache-"
_OWNERS = ("hxflow", "matplotlib", "numba", "snakemake")  # each has a folder in the user's cache


def provide_caches() -> None:
    """Set the variables that the libraries follow, for this process and those that it starts.

    A cluster job inherits them on another machine, so an inherited folder is examined again.
    """
    cache = _setting("XDG_CACHE_HOME", ".cache")
    if not _is_usable(cache, *(cache / name for name in _OWNERS)):
        os.environ["XDG_CACHE_HOME"] = str(private_folder())
    own = os.environ.get("MPLCONFIGDIR")
    if not _is_usable(Path(own) if own else _setting("XDG_CONFIG_HOME", ".config") / "matplotlib"):
        os.environ["MPLCONFIGDIR"] = str(private_folder() / "matplotlib")


def private_folder() -> Path:
    """One that lasts from run to run, unless somebody else could have put files in it.

    Caches hold code, and anybody may take a name in the temporary folder.
    """
    folder = Path(tempfile.gettempdir(), f"{_PREFIX}{os.getuid()}")
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
        if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not shared:
            folder.chmod(0o700)
            return folder
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _setting(variable: str, in_home: str) -> Path:
    """A relative path stands for a home that does not exist, which is not for hxflow to make."""
    home = os.path.expanduser("~")  # noqa: PTH111 (`Path.home` fails for a user with no home)
    return Path(os.environ.get(variable) or Path(home if _exists(Path(home)) else "", in_home))


def _is_usable(*folders: Path) -> bool:
    """Whether the user may write in each folder, or make it."""
    for folder in folders:
        if not folder.is_absolute() or _PREFIX in str(folder):
            return False
        nearest = next(filter(_exists, (folder, *folder.parents)))
        if not (os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()):
            return False
    return True


def _exists(path: Path) -> bool:
    return os.access(path, os.F_OK)  # `Path.exists` fails inside a folder that may not be read

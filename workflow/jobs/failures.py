"""Failures that come from the machine rather than from hxflow, put in the user's terms."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from hxflow.errors import HxflowError, RunError


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise RunError(
            "The memory ran out. Choose a lower resolution, or use fewer cores."
        ) from error
    except (OSError, ImportError) as error:
        if "cannot open shared object" in str(error):
            raise RunError(_missing_library(str(error))) from error
        if not isinstance(error, OSError) or isinstance(error, BrokenPipeError):
            raise
        fix = ""
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            fix = " Free some space and run the same command again."
        place = f"{error.filename}: " if error.filename else ""
        raise RunError(f"{place}{error.strerror or error}.{fix}") from error


def with_key(error: HxflowError) -> str:
    """Its message, after the case file's key unless it names that already."""
    key = getattr(error, "key", None)
    return f"{key}: {error}" if key and key not in str(error) else str(error)


def _missing_library(message: str) -> str:
    from hxflow.workflow.system_libraries import PACKAGES, advice, missing_packages

    library = message.partition(":")[0]
    packages = missing_packages() or [PACKAGES.get(library, library)]
    return f"The system library {library} is missing, and gmsh or VTK needs it.\n{advice(packages)}"

"""A digest of the code that makes results, so that those of different code never mix."""

import hashlib
import os
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_LAYERS = ("hxflow.geometry", "hxflow.solvers", "hxflow.postproc", "hxflow.workflow")
_VERSIONED = ("hxflow", "coolprop", "fluids", "gmsh", "ht")  # the numbers rest on these


@cache
def code_digest() -> str:
    """Of hxflow's files, those of any plug-in, and the versions that the numbers rest on.

    It depends on no path and no time, so every copy of an installation has the same. Only the
    process that plans a run works it out.
    """
    from importlib.metadata import distributions, version

    digest = hashlib.sha256(repr([version(name) for name in _VERSIONED]).encode())
    points = (point for installed in distributions() for point in installed.entry_points)
    plugins = sorted({p.module.partition(".")[0] for p in points if p.group.startswith("hxflow.")})
    for package in ("hxflow", *_LAYERS, *plugins):
        for name, file in _files(package):
            digest.update(os.fsencode(f"{package}/{name}\0") + file.read_bytes())
    return digest.hexdigest()


def _files(package: str) -> Iterator[tuple[str, Path]]:
    """By their names in the package. The layers lie inside `hxflow` only in a built wheel."""
    spec = find_spec(package)
    if spec is None or not spec.submodule_search_locations:
        yield from [("", Path(spec.origin))] if spec and spec.has_location and spec.origin else []
        return
    for root in spec.submodule_search_locations:
        for folder, folders, names in os.walk(root):
            folders[:] = sorted(filter(_is_source, folders)) if package != "hxflow" else []
            for name in sorted(filter(_is_source, names)):
                # A plug-in's folder may also hold its author's data and results.
                if name.endswith(".py") or package in _LAYERS:
                    yield f"{folder[len(root) :]}/{name}", Path(folder, name)


def _is_source(name: str) -> bool:
    """Bytecode, compiled kernels and editors' backups are not."""
    return name != "__pycache__" and not name.startswith((".", "#")) and not name.endswith("~")

"""A case's folder: written whole or not at all, and stamped with what it was written for."""

import hashlib
import json
import shlex
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

import numpy as np

from hxflow.errors import InputError
from hxflow.files import write_text
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.openfoam.settings import Release, Settings
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.files import write_dictionary
from hxflow.solvers.problem import Problem

_STAMP = "hxflow.json"
_CLASSES = {"U": "volVectorField", "g": "uniformDimensionedVectorField"}


def fingerprint(mesh: Mesh, problem: Problem | Conjugate, settings: Settings) -> str:
    zones = [*mesh.cell_zones.items(), *mesh.face_zones.items()]
    described = [
        asdict(problem),
        [*map(asdict, mesh.patches), *map(asdict, mesh.periodic)],
        [name for name, _ in zones],
        settings.release,
        settings.overrides,
    ]
    digest = hashlib.sha256(json.dumps(described, default=str).encode())
    for array in (mesh.points, *mesh.faces, mesh.owner, mesh.neighbour, *(z for _, z in zones)):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def read_stamp(folder: Path, inputs: str) -> dict[str, Any] | None:
    """That of the case in a folder, if it was written for the inputs with this fingerprint."""
    with suppress(OSError, ValueError, KeyError):
        stamp = json.loads((folder / _STAMP).read_text(encoding="utf-8"))
        if stamp["inputs"] == inputs:
            return dict(stamp, release=Release(*stamp["release"]))
    return None


def write_stamp(folder: Path, inputs: str, release: Release, **more: Any) -> None:
    stamp = {"inputs": inputs, "release": release} | more
    write_text(folder / _STAMP, json.dumps(stamp, indent=2) + "\n")


def is_finished(folder: Path) -> bool:
    return (folder / "finished").exists()


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield a place to write a case. It then takes the folder's, which moves to `<folder>.old`."""
    occupied = folder.exists() and (folder.is_file() or any(folder.iterdir()))
    if occupied and not (folder / _STAMP).exists():
        raise InputError(f"{folder} is not a case that hxflow wrote. Move it out of the way.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder.parent) as scratch:
        yield (new := Path(scratch) / "case")
        if occupied:
            old = folder.with_name(f"{folder.name}.old")
            if (old / _STAMP).exists():
                shutil.rmtree(old)
            folder.rename(old)
        new.replace(folder)


def write_dictionaries(folder: Path, dictionaries: Mapping[str, Entries]) -> None:
    """By their paths in the case. Those under `0/` are fields."""
    for name, entries in dictionaries.items():
        usual = "volScalarField" if "0" in Path(name).parts else "dictionary"
        write_dictionary(folder / name, entries, kind=_CLASSES.get(Path(name).name, usual))


def write_allrun(
    folder: Path, functions: Traversable, release: Release, settings: Settings, **blanks: str
) -> None:
    """`functions` is the file that defines the steps. `blanks` fill its `@NAME@`s."""
    script, steps = (f.read_text("utf-8") for f in (files(__package__) / "Allrun", functions))
    own = {"RELEASE": str(release), "LAUNCHER": shlex.join(settings.launcher.split())}
    for name, text in ({"FUNCTIONS": steps.rstrip()} | blanks | own).items():
        script = script.replace(f"@{name}@", text)
    write_text(folder / "Allrun", script)
    (folder / "Allrun").chmod(0o755)

"""OpenFOAM's own figures for a mesh, against which those of hxflow are checked."""

import re
from dataclasses import dataclass
from pathlib import Path

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.openfoam import find_installation
from hxflow.solvers.openfoam.run.log import failed_checks
from hxflow.solvers.openfoam.write.files import write_dictionary
from hxflow.solvers.openfoam.write.polymesh import arrange, write_polymesh

_NUMBER = r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
_FIGURES = {
    "cells": rf"^\s+cells:\s+{_NUMBER}",
    "non_orthogonality_max": rf"non-orthogonality Max: {_NUMBER}",
    "non_orthogonality_mean": rf"non-orthogonality Max: \S+ average: {_NUMBER}",
    "skewness_max": rf"Max skewness = {_NUMBER}",
    "aspect_ratio_max": rf"Max aspect ratio(?: =|:) {_NUMBER}",
    "volume_min": rf"(?:Min volume =|Minimum negative volume:) {_NUMBER}",
    "volume_max": rf"Max volume = {_NUMBER}",
    "volume": rf"Total volume = {_NUMBER}",
}


@dataclass(frozen=True)
class MeshCheck:
    """`failures` are the checks that failed, in checkMesh's words. Angles are in degrees."""

    figures: dict[str, float]
    failures: tuple[str, ...]


def run_foam(command, folder):
    """Run one of OpenFOAM's programs in a folder to its end, and return what it printed."""
    with find_installation().started(command, folder, f"`{command}`", folder) as lines:
        return "".join(lines)


def check_mesh(mesh: Mesh, folder: Path) -> MeshCheck:
    """Write the mesh as an OpenFOAM case with no fields, and run checkMesh on it."""
    write_polymesh(folder / "constant", arrange(mesh).mesh, {}, find_installation().release.line)
    schemes = ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad")
    system = folder / "system"
    write_dictionary(system / "controlDict", {"deltaT": 1, "writeInterval": 1, "writePrecision": 9})
    write_dictionary(system / "fvSchemes", {f"{name}Schemes": {} for name in schemes})
    write_dictionary(system / "fvSolution", {})
    text = run_foam("checkMesh -constant", folder)
    found = {name: re.search(pattern, text, re.MULTILINE) for name, pattern in _FIGURES.items()}
    figures = {name: float(match[1]) for name, match in found.items() if match}
    return MeshCheck(figures, failed_checks(text))

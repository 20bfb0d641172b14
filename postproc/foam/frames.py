"""The velocity of walls that turn with a frame of reference, which OpenFOAM may leave unwritten."""

from dataclasses import replace
from typing import Any

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.errors import InputError
from hxflow.postproc.foam.source import Source
from hxflow.postproc.results.quantities import listed
from hxflow.solvers.openfoam.read.fields import Field
from hxflow.solvers.openfoam.write.entries import Entries, is_active, matching, number, word, words

# From this release on, openfoam.org turns only the walls whose condition is MRFnoSlip.
_STILL_RELEASE = 11


def turning_zones(source: Source) -> dict[str, Entries]:
    zones = source.settings("constant", "MRFProperties")
    return {name: own for name, own in zones.items() if is_active(own)}


def velocity_at_walls(source: Source) -> Field | None:
    """The velocity whose difference between a wall and its cells is the one that was solved."""
    velocity = source.find("Urel") or source.find("U")
    if not velocity or (velocity.version.isdecimal() and _is_still(int(velocity.version))):
        return velocity
    mesh, values = source.mesh, velocity.boundary.copy()
    for name, zone in turning_zones(source).items():
        free = [
            patch
            for patch in mesh.patches
            if velocity.condition(patch.name) == "noSlip" and not _held(source, zone, patch.name)
        ]
        if not free:
            continue
        inside, spin = _cells(source, zone), _spin(zone, float(source.snapshot.time))
        origin, unknown = _vector(zone.get("origin")), []
        if inside is None:
            inside, spin = np.ones(mesh.n_cells, dtype=bool), np.full(3, np.nan)
        for patch in free:
            faces = patch.start + np.flatnonzero(inside[mesh.owner[patch.faces]])
            speeds = np.cross(spin, mesh.metrics.face_centres[faces] - origin)
            values[faces - mesh.n_internal] = speeds
            unknown += [patch.name] if np.isnan(speeds).any() else []
        if unknown:
            source.note(
                f"The cells or the speed of the MRF zone {name} cannot be read, so the velocity "
                f"of {listed(unknown)} is not known. Store yPlus while the solver runs."
            )
    return replace(velocity, boundary=values)


def _is_still(release: int) -> bool:
    return _STILL_RELEASE <= release < 1000  # openfoam.com's are years and months


def _held(source: Source, zone: Entries, patch: str) -> bool:
    listing = zone.get("nonRotatingPatches")
    held = dict.fromkeys(listing if isinstance(listing, list) else (), True)
    groups = [*words(source.snapshot.patches[patch].get("inGroups")), source.patch_type(patch)]
    return bool(matching(held, patch, groups))


def _cells(source: Source, zone: Entries) -> Flags | None:
    if word(zone, "selectionMode") == "all":
        return np.ones(source.mesh.n_cells, dtype=bool)
    try:
        return source.snapshot.cell_zone(word(zone, "cellZone"))
    except InputError:
        return None


def _spin(zone: Entries, time: float) -> Floats:
    axis = _vector(zone.get("axis"))
    rate = _at(zone["omega"], time) if "omega" in zone else _at(zone.get("rpm"), time) * np.pi / 30
    return np.asarray(rate * axis / (np.linalg.norm(axis) or np.nan))


def _at(function: Any, time: float) -> float:
    """A constant or a table, in a line or as a dictionary."""
    kind, value = word({"": function}, "") or "constant", function
    if isinstance(function, dict):
        kind, value = word(function, "type"), function.get("value", function.get("values"))
    if kind == "constant" and (constant := number(value)) is not None:
        return constant
    table = value[-1] if isinstance(value, tuple) and value else value
    if kind != "table" or not isinstance(table, list) or not table:
        return np.nan
    return float(np.interp(time, *np.transpose([_vector(line, 2) for line in table])))


def _vector(value: Any, size: int = 3) -> Floats:
    whole = isinstance(value, list) and len(value) == size
    return np.array([number(x) for x in value] if whole else [None] * size, dtype=float)

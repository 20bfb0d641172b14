"""Pressure and temperature, in the units and with the meaning that a Solution gives them."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.postproc.foam.fluid import Fluid, known
from hxflow.postproc.foam.source import Source
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.quantities import number as digits
from hxflow.solvers.openfoam.read.fields import Field
from hxflow.solvers.openfoam.write.entries import (
    KELVIN,
    KINEMATIC_PRESSURE,
    PASCAL,
    Entries,
    entry,
    is_active,
    number,
    word,
)
from hxflow.solvers.openfoam.write.faces import across_periods, wall_distances

_COLDEST = 150.0  # K: a passive temperature below this was probably typed in °C


class Scalar(NamedTuple):
    cells: Floats
    boundary: Floats


def pressure(source: Source, fluid: Fluid, name: str, driven: bool) -> Scalar | None:
    """In Pa, or over the density if the file has it so and no density is known."""
    field = source.find(name)
    if not field:
        return None
    if field.dimensions not in (PASCAL, KINEMATIC_PRESSURE):
        raise InputError(f"{field.path} is in neither Pa nor m2/s2. Check its dimensions.")
    mesh, (cells, boundary) = source.mesh, _periodic(source, field)
    if driven and (gradient := _mean_gradient(source)) is not None:
        cells = cells - mesh.metrics.cell_centres @ gradient
        boundary = boundary - mesh.metrics.face_centres[mesh.n_internal :] @ gradient
        source.note("The flow is periodic. Pressures include the mean gradient that drives it.")
    elif driven:
        for pair in mesh.periodic:
            boundary[mesh.boundary_slice(pair.first)] = np.nan
            boundary[mesh.boundary_slice(pair.second)] = np.nan
        source.note(
            "The flow is periodic, and no gradient of a meanVelocityForce on all cells is stored. "
            "So there is no pressure drop, and pressures lack any mean gradient."
        )
    if field.dimensions == KINEMATIC_PRESSURE and known(fluid.density):
        density = float(np.mean(fluid.density))
        cells, boundary = density * cells, density * boundary
    return Scalar(cells, boundary)


def temperature(source: Source) -> Scalar | None:
    field = source.find("T")
    if not field:
        return None
    if field.dimensions != KELVIN:
        source.note("T is left out, since its dimensions are not those of a temperature.")
        return None
    flux, coldest = source.find("phi"), float(field.internal.min())
    passive = not (flux and flux.dimensions and flux.dimensions[0])
    if passive and coldest < _COLDEST:
        finding = (
            f"T goes down to {digits(coldest)}, and is read as kelvin. If it is in °C, add 273.15 "
            "to the temperatures shown. Differences and heat flows hold either way."
        )
        source.warnings.append(Check("Temperatures", "caution", finding))
    return _periodic(source, field)


def _periodic(source: Source, field: Field) -> Scalar:
    """A cyclic face lies between two cells. If the field jumps by a period, it is not known."""
    mesh, boundary = source.mesh, across_periods(source.mesh, field.boundary)
    for pair in mesh.periodic:
        if field.condition(pair.first) != "cyclic":
            boundary[mesh.boundary_slice(pair.first)] = np.nan
            boundary[mesh.boundary_slice(pair.second)] = np.nan
    periodic = {name for pair in mesh.periodic for name in (pair.first, pair.second)}
    for patch in mesh.patches:
        other = word(source.snapshot.patches[patch.name], "neighbourPatch")
        plain = field.condition(patch.name) == "cyclic" and patch.name not in periodic
        if plain and other in source.snapshot.patches and mesh.patch(other).size == patch.size:
            near, far = (wall_distances(mesh, p.faces) for p in (patch, mesh.patch(other)))
            here, there = (field.boundary[mesh.boundary_slice(n)] for n in (patch.name, other))
            boundary[mesh.boundary_slice(patch.name)] = (far * here + near * there) / (near + far)
    return Scalar(field.internal, boundary)


def _mean_gradient(source: Source) -> Floats | None:
    """The mean pressure gradient in m/s² of the one meanVelocityForce, if it acts everywhere."""
    options: Entries = {}
    for folder, name in (
        ("constant", "fvOptions"),
        ("system", "fvOptions"),
        ("system", "fvConstraints"),
    ):
        options |= source.settings(folder, name)
    gradients = []
    for name, own in options.items():
        kind = word(own, "type")
        if kind not in ("meanVelocityForce", "patchMeanVelocityForce") or not is_active(own):
            continue
        if isinstance(coefficients := own.get(f"{kind}Coeffs"), dict):
            own = own | coefficients
        record = (source.frozen or source.snapshot).dictionary(f"uniform/{name}Properties")
        gradient, aim = number(entry(record, "gradient")), own.get("Ubar")
        direction = np.array([number(x) for x in aim] if isinstance(aim, list) else [], dtype=float)
        everywhere = "all" in (word(own, key) for key in ("selectionMode", "select", "cellZone"))
        if (
            gradient is None
            or not everywhere
            or len(direction) != 3
            or not direction @ direction > 0
        ):
            return None
        gradients.append(gradient * direction / np.linalg.norm(direction))
    return gradients[0] if len(gradients) == 1 else None

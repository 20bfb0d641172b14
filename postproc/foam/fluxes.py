"""The volume and the mass that cross each face."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.postproc.foam.fluid import Fluid, known
from hxflow.postproc.foam.source import Source
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import Flag
from hxflow.solvers.openfoam.read.fields import MIRRORS, Field
from hxflow.solvers.openfoam.write.entries import MASS_FLUX, VOLUME_FLUX
from hxflow.solvers.openfoam.write.faces import wall_distances


class Fluxes(NamedTuple):
    """`carrier` is the mass flux over the one `density`, or the volume flux if no mass is known.

    Sums of it balance as the solver's did, and weight a bulk temperature rightly. Where the density
    varies or is not known it is no true volume flux: `volume` is, or is None.
    """

    carrier: Floats
    density: float | None
    volume: Floats | None


def face_fluxes(source: Source, fluid: Fluid) -> Fluxes:
    mesh, phi = source.mesh, source.find("phi")
    if phi and phi.dimensions not in (MASS_FLUX, VOLUME_FLUX):
        raise InputError(f"{phi.path} is in neither m3/s nor kg/s. Check its dimensions.")
    flux = np.concatenate([phi.internal, phi.boundary]) if phi else _from_velocity(source)
    by_mass = bool(phi and phi.dimensions == MASS_FLUX)
    if not known(fluid.density):
        if by_mass:
            source.note("phi is a mass flux and the density is not known: give --density for m³/s.")
        return Fluxes(flux, 1.0, None) if by_mass else Fluxes(flux, None, flux)
    if not isinstance(fluid.density, np.ndarray):
        volume = flux / fluid.density if by_mass else flux
        return Fluxes(volume, fluid.density, volume)
    cells, boundary = fluid.density[: mesh.n_cells], fluid.density[mesh.n_cells :]
    boundary = np.where(np.isnan(boundary), cells[mesh.owner[mesh.n_internal :]], boundary)
    density, mean = _on_faces(mesh, cells, boundary), float(cells.mean())
    volume = flux / density if by_mass else flux
    return Fluxes(volume * density / mean, mean, volume)


def _from_velocity(source: Source) -> Floats:
    mesh, velocity = source.mesh, source.find("U")
    if not velocity:
        if not source.find("T"):
            raise InputError(
                f"Time {source.snapshot.time} of {source.snapshot.case.path} has neither phi nor "
                "U, so no flow can be found. Choose another time with --time."
            )
        source.note(
            "There is neither phi nor U, so the region is taken as a solid. Heat flows are "
            "positive into it."
        )
        return np.zeros(mesh.n_faces)
    finding = (
        "phi is not stored, so the flows come from the interpolated velocity. They are not "
        "conservative, and may be some per cent off on a coarse mesh."
    )
    source.warnings.append(
        Check(
            "Face fluxes", "caution", finding, note=Flag("flows from U, not phi", "no_face_fluxes")
        )
    )
    boundary = _boundary_velocity(source, velocity)
    normals = mesh.metrics.face_normals
    flux = np.zeros(mesh.n_faces)
    for axis in range(3):
        flux += normals[:, axis] * _on_faces(mesh, velocity.internal[:, axis], boundary[:, axis])
    return flux


def _boundary_velocity(source: Source, velocity: Field) -> Floats:
    mesh, values = source.mesh, velocity.boundary.copy()
    for patch in mesh.patches:
        place, kind = mesh.boundary_slice(patch.name), velocity.condition(patch.name)
        if kind in MIRRORS or "slip" in kind.lower():
            values[place] = 0.0
        elif np.isnan(values[place]).any():
            raise InputError(
                f"{velocity.path} has no values on the patch {patch.name} ({kind}), and phi is "
                "not stored, so the flow there is not known. Write phi, or U with its values."
            )
    return values


def _on_faces(mesh: Mesh, cells: Floats, boundary: Floats) -> Floats:
    """Linear interpolation to every face."""
    inner, centres = slice(mesh.n_internal), mesh.metrics.cell_centres
    owner, neighbour = mesh.owner[inner], mesh.neighbour
    span = np.abs(np.vecdot(centres[neighbour] - centres[owner], mesh.metrics.face_normals[inner]))
    share = wall_distances(mesh, inner) * mesh.metrics.face_areas[inner] / np.maximum(span, 1e-300)
    between = cells[owner] + np.minimum(share, 1) * (cells[neighbour] - cells[owner])
    return np.concatenate([between, boundary])

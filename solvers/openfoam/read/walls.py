"""Wall shear and y+ from written fields, as OpenFOAM's own function objects define them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.kernel import kernel
from hxflow.solvers.openfoam.read.fields import Field
from hxflow.solvers.openfoam.write.entries import number
from hxflow.solvers.openfoam.write.faces import unit_normals, wall_distances

# From this release on, openfoam.com's log-law wall functions take y+ from the shear wherever the
# cell lies in the viscous sublayer. Earlier ones and openfoam.org's keep the log law's figure.
_SUBLAYER_RELEASE = 2012
# From this one on, it measures y to the nearest face of any wall, and not of the same patch only.
_JOINED_RELEASE = 2412


class Friction(NamedTuple):
    """`shear` is the traction on the wall over the density, a vector in m²/s²."""

    shear: Floats
    yplus: Floats


def wall_friction(
    mesh: Mesh,
    patch: str,
    viscosity: Floats | float,
    velocity: Field,
    nut: Field | None = None,
    k: Field | None = None,
    gaps: Floats | None = None,
) -> Friction:
    """On each face of a wall, given the kinematic viscosity there. Laminar flow has no `nut`.

    y+ is y u_τ / ν with u_τ² = (ν + ν_t) |U| / y, unless the wall function defines its own.
    `gaps` are from `joined_gaps`.
    """
    faces, place = mesh.patch(patch).faces, mesh.boundary_slice(patch)
    cells, normals = mesh.owner[faces], unit_normals(mesh, faces)
    slip = velocity.internal[cells] - velocity.boundary[place]
    speed, depth = np.linalg.norm(slip, axis=1), wall_distances(mesh, faces)
    friction = (viscosity + (nut.boundary[place] if nut else 0.0)) / depth
    shear = friction[:, None] * (slip - normals * np.vecdot(slip, normals)[:, None])

    gap = None if gaps is None else gaps[place]
    if gap is None or np.isnan(gap).any():
        gap = _nearest_wall(mesh, np.arange(faces.start, faces.stop))
    per_speed = gap / viscosity
    yplus = per_speed * np.sqrt(np.maximum(friction, 0) * speed)
    if not nut:
        return Friction(shear, yplus)

    own, law = nut.conditions[patch], nut.condition(patch)
    kappa, e = number(own.get("kappa")) or 0.41, number(own.get("E")) or 9.8
    if k and re.fullmatch(r"(nutk|atmNutk)\w*WallFunction", law):
        c_mu = number(own.get("Cmu")) or 0.09
        logarithmic = per_speed * c_mu**0.25 * np.sqrt(np.maximum(k.internal[cells], 0))
    elif law == "nutUWallFunction":
        logarithmic = _log_law(per_speed * speed, kappa, e)
    else:
        return Friction(shear, yplus)
    if _release(nut) < _SUBLAYER_RELEASE:
        return Friction(shear, logarithmic)
    return Friction(shear, np.where(logarithmic < _sublayer_edge(kappa, e), yplus, logarithmic))


def joined_gaps(mesh: Mesh, walls: Sequence[str], written: Field) -> Floats:
    """y on each boundary face, where the release that wrote a field joins the walls. Else NaN."""
    gaps = np.full(mesh.n_faces - mesh.n_internal, np.nan)
    if walls and _release(written) >= _JOINED_RELEASE:
        faces = np.r_[*(mesh.patch(name).faces for name in walls)]
        gaps[faces - mesh.n_internal] = _nearest_wall(mesh, faces)
    return gaps


def _release(field: Field) -> int:
    """openfoam.com's year and month, or 0."""
    match = re.match(r"\d{4}", field.version)
    return int(match[0]) if match else 0


def _nearest_wall(mesh: Mesh, faces: Ints) -> Floats:
    """From each face's cell to the nearest of the faces that share a corner with it."""
    offsets, corners = (numbers.astype(np.int64) for numbers in mesh.faces.picked(faces))
    order = np.argsort(corners, kind="stable")
    touching = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))[order]
    first, last = (np.searchsorted(corners[order], corners, side) for side in ("left", "right"))
    return _least_distances(
        mesh.metrics.cell_centres[mesh.owner[faces]],
        unit_normals(mesh, faces),
        mesh.points[corners],
        offsets,
        touching,
        first,
        last,
    )


@kernel
def _least_distances(
    centres: Floats,
    normals: Floats,
    corners: Floats,
    offsets: Ints,
    touching: Ints,
    first: Ints,
    last: Ints,
) -> Floats:
    """The faces that have corner i are `touching[first[i]:last[i]]`."""
    least = np.full(len(centres), np.inf)
    for f in range(len(centres)):
        for i in range(offsets[f], offsets[f + 1]):
            for g in touching[first[i] : last[i]]:
                polygon = corners[offsets[g] : offsets[g + 1]]
                least[f] = min(least[f], _distance(centres[f], polygon, normals[g]))
    return least


@kernel
def _distance(point: Floats, polygon: Floats, normal: Floats) -> float:
    """To the polygon's plane if the point is over it, and else to its nearest edge."""
    over, height, squared = True, 0.0, np.inf
    for i in range(len(polygon)):
        a, b = polygon[i - 1], polygon[i]
        ex, ey, ez = b[0] - a[0], b[1] - a[1], b[2] - a[2]
        x, y, z = point[0] - a[0], point[1] - a[1], point[2] - a[2]
        turn = normal[0] * (ey * z - ez * y) + normal[1] * (ez * x - ex * z)
        over &= turn + normal[2] * (ex * y - ey * x) >= 0
        height += (normal[0] * x + normal[1] * y + normal[2] * z) / len(polygon)
        t = min(max((ex * x + ey * y + ez * z) / (ex * ex + ey * ey + ez * ez + 1e-300), 0.0), 1.0)
        squared = min(squared, (x - t * ex) ** 2 + (y - t * ey) ** 2 + (z - t * ez) ** 2)
    return abs(height) if over else float(np.sqrt(squared))


def _sublayer_edge(kappa: float, e: float) -> float:
    """Where u+ = y+ meets u+ = ln(E y+) / κ."""
    edge = 11.0
    for _ in range(10):
        edge = float(np.log(max(e * edge, 1)) / kappa)
    return edge


def _log_law(reynolds: Floats, kappa: float, e: float) -> Floats:
    """Solve y+ ln(E y+) = κ U y / ν by Newton's method, stopping where OpenFOAM stops."""
    edge = _sublayer_edge(kappa, e)
    yplus, moving = np.full_like(reynolds, edge), np.ones(len(reynolds), dtype=bool)
    for _ in range(10):
        better = (kappa * reynolds + yplus) / (1 + np.log(e * yplus))
        yplus, moving = np.where(moving, better, yplus), moving & (abs(better - yplus) > edge / 100)
    return yplus

"""Heat flow, mean values and y+ on the walls. Means are weighted by area."""

from typing import NamedTuple

import numpy as np

from hxflow.postproc.fields.run import Run

# Resolved; viscous sublayer; buffer layer; logarithmic layer; beyond it.
YPLUS_EDGES = (1.0, 5.0, 30.0, 300.0)
YPLUS_BANDS = ("under 1", "1 to 5", "5 to 30", "30 to 300", "over 300")


class YPlus(NamedTuple):
    least: float
    mean: float
    greatest: float
    shares: tuple[float, ...]  # of the wall area, in each of YPLUS_BANDS


def heat_flow(run: Run, *patches: str) -> float | None:
    """Q = Σ q A in W: the heat conducted into the fluid through some patches, or all walls."""
    faces = run.faces(*(patches or run.walls))
    flux = run.on_boundary("heat_flux", faces)
    return None if flux is None else float(flux @ run.mesh.metrics.face_areas[faces])


def wall_mean(run: Run, field: str, *patches: str) -> float | None:
    """The mean of a field, or of a vector's magnitude, on some patches or on all walls."""
    faces = run.faces(*(patches or run.walls))
    values = run.on_boundary(field, faces)
    if values is None or not len(faces):
        return None
    sizes = values if values.ndim == 1 else np.linalg.norm(values, axis=1)
    return float(np.average(sizes, weights=run.mesh.metrics.face_areas[faces]))


def tetrahedral_share(run: Run, *patches: str) -> float:
    """Of the area of some patches or of all walls, the share whose cells are tetrahedra."""
    mesh, faces = run.mesh, run.faces(*(patches or run.walls))
    sides = np.bincount(np.concatenate([mesh.owner, mesh.neighbour]))
    areas = mesh.metrics.face_areas[faces]
    return float(areas @ (sides[mesh.owner[faces]] == 4) / areas.sum()) if len(faces) else 0.0


def yplus(run: Run, *patches: str) -> YPlus | None:
    """The statistics of y+ = y √(τ_w / ρ) / ν, with y from the wall to its cell's centre in m.

    The solver supplies the field. One of zeros is a placeholder, and counts as unknown.
    """
    faces = run.faces(*(patches or run.walls))
    values = run.on_boundary("yplus", faces)
    if values is None or not values.any():
        return None
    weights = run.mesh.metrics.face_areas[faces] / run.mesh.metrics.face_areas[faces].sum()
    shares = np.bincount(np.digitize(values, YPLUS_EDGES), weights, len(YPLUS_BANDS))
    least, mean, greatest = float(values.min()), float(values @ weights), float(values.max())
    return YPlus(least, mean, greatest, tuple(map(float, shares)))

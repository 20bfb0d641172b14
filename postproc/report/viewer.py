"""A mesh's boundary, packed for the report's turnable view (templates/viewer.js).

The file is gzip of: the length of a JSON header, the header, then the corners of every face as
differences, the points in 16 bits, and a byte a face for its corner count, group and each field.
"""

import gzip
import json
from collections.abc import Mapping
from pathlib import Path

import matplotlib as mpl
import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.files import written_whole
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.postproc.pictures.cutaways import boundary_colours
from hxflow.postproc.pictures.scene import Scale
from hxflow.postproc.pictures.shape import Shape
from hxflow.postproc.report.content import Viewer

MOST_FACES = 150_000  # which keeps the page small and the view lively
_LEVELS = 255  # of colour; the next number means no value
_MOST_GROUPS = 256


def write_viewer(
    mesh: Mesh, path: Path, caption: str, fields: Mapping[Scale, Floats] | None = None
) -> Viewer:
    """`fields` have a value for each boundary face, which is NaN where there is none."""
    faces = np.arange(mesh.n_internal, mesh.n_faces)
    offsets, corners = mesh.faces.picked(faces)
    used, corners = np.unique(corners, return_inverse=True)
    shape = Shape(mesh)
    points, polygons = (mesh.points[used] - shape.middle) / shape.size, Ragged(offsets, corners)
    kept: Ints = np.arange(len(faces))
    if simplified := len(faces) > MOST_FACES:
        area = float(mesh.metrics.face_areas[faces].sum()) / shape.size**2
        points, polygons, kept = _simplified(points, polygons, area)
        caption += " Its surface is simplified, so the cells are not shown."

    groups = boundary_colours(mesh)
    group = np.zeros(len(faces), dtype=np.uint8)
    for number, (names, _) in enumerate(groups.values()):
        for name in names:
            group[mesh.boundary_slice(name)] = min(number, _MOST_GROUPS - 1)
    header = {
        "points": len(points),
        "faces": len(kept),
        "corners": len(polygons.points),
        "edges": not simplified,
        "camera": np.array(shape.whole if shape.flat else shape.oblique).tolist(),
        "groups": [{"name": name, "colour": c} for name, (_, c) in groups.items()][:_MOST_GROUPS],
        "fields": [_key(scale) for scale in fields or {}],
    }
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 4)
    arrays = [
        np.diff(polygons.points, prepend=0).astype("<i4"),
        np.rint(points.T * 65000).astype("<i2"),
        np.diff(polygons.offsets).astype(np.uint8),
        group[kept],
        *(_levels(scale, values[kept]) for scale, values in (fields or {}).items()),
    ]
    data = b"".join([len(text).to_bytes(4, "little"), text, *(a.tobytes() for a in arrays)])
    with written_whole(path) as scratch:
        scratch.write_bytes(gzip.compress(data, compresslevel=4, mtime=0))
    return Viewer(path, caption)


def _key(scale: Scale) -> dict[str, object]:
    colours = mpl.colormaps[scale.colour_map](np.linspace(0, 1, _LEVELS), bytes=True)
    return {
        "name": scale.heading,
        "low": scale.unit.digits(scale.low, scale.digits),
        "high": scale.unit.digits(scale.high, scale.digits),
        "colours": [f"#{bytes(colour[:3]).hex()}" for colour in colours],
    }


def _levels(scale: Scale, values: Floats) -> Ints:
    shares = np.clip((values - scale.low) / (scale.high - scale.low), 0, 1)
    return np.asarray(np.nan_to_num(np.rint(shares * (_LEVELS - 1)), nan=_LEVELS), dtype=np.uint8)


def _simplified(points: Floats, polygons: Ragged, area: float) -> tuple[Floats, Ragged, Ints]:
    """Merge the points in each cube of a lattice, and keep the faces that still have an area."""
    offsets, corners = polygons
    following = np.arange(1, len(corners) + 1)
    following[offsets[1:] - 1] = offsets[:-1]
    step = np.sqrt(area / MOST_FACES)
    while True:
        cubes = np.floor((points + 0.5) / step).astype(np.int64)
        numbers = np.ravel_multi_index(tuple(cubes.T), cubes.max(axis=0) + 1)
        merged = np.unique(numbers, return_inverse=True)[1]
        sides = np.add.reduceat(merged[corners] != merged[corners[following]], offsets[:-1])
        if len(kept := np.flatnonzero(sides >= 3)) <= MOST_FACES:
            break
        step *= 1.2
    means = [np.bincount(merged, column) / np.bincount(merged) for column in points.T]
    return np.column_stack(means), Ragged(offsets, merged[corners]).picked(kept), kept

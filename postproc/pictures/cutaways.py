"""Pictures of a mesh's cells: cut open, close up and in section."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np

from hxflow.arrays import Flags, Floats, Ints
from hxflow.geometry.mesh.export import faces_to_pyvista
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.postproc.fields.patch_groups import grouped
from hxflow.postproc.pictures.drawing import draw
from hxflow.postproc.pictures.scene import Camera, Layer
from hxflow.postproc.pictures.shape import plane_at
from hxflow.postproc.pictures.volume import Volume
from hxflow.postproc.report.content import Picture

_INSIDE = "#ffe2a0"
_QUIET = ("#cfd8e3", "#a9c4de", "#d9d2c5", "#bcd4c4")
_VIVID = ("#2f7ed8", "#e8702a", "#2aa876", "#b565c9", "#d94f6b", "#31b7c9", "#9a9a30")
_CLOSE_UP = 32  # cells across
_MOST_EDGED = 120  # cells across half a page; the edges of more would blacken it
MOST_IN_KEY = 12
_EDGE = 0.25


def boundary_colours(mesh: Mesh) -> dict[str, tuple[list[str], str]]:
    """Each group of patches and its colour: quiet if it is large, as walls are, or else vivid."""
    areas, quiet, vivid = mesh.metrics.face_areas, cycle(_QUIET), cycle(_VIVID)
    large = 0.1 * areas[mesh.n_internal :].sum()
    colours = {}
    for label, names in grouped(patch.name for patch in mesh.patches if patch.size).items():
        area = sum(areas[mesh.patch(name).faces].sum() for name in names)
        colours[label] = (names, next(quiet if area > large else vivid))
    return colours


def exposed(mesh: Mesh, kept: Flags) -> dict[str, tuple[Ints, str]]:
    """The faces on the outside of some of the cells, and their colour, by group."""
    owned = kept[mesh.owner]
    opened = np.flatnonzero(owned[: mesh.n_internal] != kept[mesh.neighbour])
    parts: dict[str, tuple[Ints, str]] = {"(cut open)": (opened, _INSIDE)}
    for label, (names, colour) in boundary_colours(mesh).items():
        faces = np.concatenate([np.r_[mesh.patch(name).faces] for name in names])
        parts[label] = (faces[owned[faces]], colour)
    return parts


def cutaways(mesh: Mesh, folder: Path) -> list[Picture]:
    volume = Volume(mesh)
    return list((_flat if volume.shape.flat else _solid)(volume, folder))


def _flat(volume: Volume, folder: Path) -> Iterator[Picture]:
    mesh, shape = volume.mesh, volume.shape
    camera, plane = shape.whole, shape.main_cut
    layers = [Layer(volume.cut(plane), "#eef2f7", width=_EDGE)]
    key: dict[str, str] = {}
    for label, (names, _) in boundary_colours(mesh).items():
        faces = np.concatenate([np.r_[mesh.patch(name).faces] for name in names])
        outline = faces_to_pyvista(mesh, faces).slice(normal=plane.normal, origin=plane.origin)
        if outline.n_lines:
            key[label] = _VIVID[len(key) % len(_VIVID)]
            outline.points += 1e-3 * shape.size * camera.toward
            layers.append(Layer(outline, key[label], width=2))
    key = dict(list(key.items())[:MOST_IN_KEY])
    yield draw(layers, camera, folder / "mesh.png", "Mesh", "The whole 2-D mesh.", key=key)

    places = camera.see(mesh.metrics.cell_centres)
    thickness = np.ptp(mesh.points @ camera.toward)
    spacing = np.sqrt(np.quantile(np.abs(mesh.metrics.cell_volumes), 0.25) / thickness)
    if (reach := _CLOSE_UP * spacing / 2) < np.ptp(places[:, 0]) / 6:
        focus = _densest(places, reach)
        low = np.maximum(focus - (reach, 0.6 * reach, 0), places.min(axis=0) - spacing)
        high = np.minimum(focus + np.array([reach, 0.6 * reach, 0]), places.max(axis=0) + spacing)
        corners, caption = np.array([low, high]) @ np.array(camera), "Where the cells are finest."
        path = folder / "mesh-close-up.png"
        yield draw(layers, camera, path, "Close-up", caption, key=key, around=corners)


def _solid(volume: Volume, folder: Path) -> Iterator[Picture]:
    mesh, shape = volume.mesh, volume.shape
    front = shape.facing(shape.main_cut)
    places, level = front.see(mesh.metrics.cell_centres), front.toward @ shape.main_cut.origin
    spacing = float(np.sqrt(np.median(mesh.metrics.face_areas[mesh.n_internal :])))
    reach, length = _CLOSE_UP * spacing / 2, np.ptp(places[:, 0])
    camera = shape.oblique
    edges = _EDGE if length < _MOST_EDGED * (1 + shape.wide) * spacing else 0.0
    if shape.lying:
        kept = np.ones(mesh.n_cells, dtype=bool)
        focus = places[np.abs(places - places.mean(axis=0)).sum(axis=1).argmin()]
        title, caption = "Mesh", "The whole mesh."
    else:
        kept = places[:, 2] <= max(level, places[:, 2].min())
        gaps = np.abs(places[:, 2] - level)
        focus = _densest(places[gaps <= max(2 * spacing, gaps.min())], reach)
        title = "Cut-away"
        caption = f"The cells behind the plane {shape.where(shape.main_cut)}."
    yield _draw_cells(mesh, kept, camera, edges, folder / "mesh.png", title, caption, shape.wide)

    if reach < length / 3:
        near = kept & (np.abs(places - focus)[:, :2] <= (reach, 0.6 * reach)).all(axis=1)
        near &= places[:, 2] >= level - reach
        caption = "A block of cells from " + ("the middle." if shape.lying else "that cut.")
        if near.any():
            path = folder / "mesh-close-up.png"
            yield _draw_cells(mesh, near, camera, _EDGE, path, "Close-up", caption, False)

    origin, axis = focus @ np.array(front), int(front.right.argmax())
    if shape.sheet:
        radius = max(3 * float(shape.extent.min()), 4 * spacing)
        plane = replace(plane_at(origin, front.right), radius=radius)
    else:
        levels = origin[axis] + reach * np.linspace(-0.5, 0.5, 21)
        origin[axis] = max(levels, key=lambda level: shape.cut_area(level, axis))
        plane = plane_at(origin, front.right)
    if (section := volume.cut(plane)).n_cells:
        yield draw(
            [Layer(section, _INSIDE, width=_EDGE)],
            shape.facing(plane),
            folder / "mesh-section.png",
            "Section",
            f"The cells as the plane {shape.where(plane)} cuts them.",
        )


def _draw_cells(
    mesh: Mesh,
    kept: Flags,
    camera: Camera,
    edges: float,
    path: Path,
    title: str,
    caption: str,
    wide: bool,
) -> Picture:
    parts = {label: part for label, part in exposed(mesh, kept).items() if len(part[0])}
    layers = [
        Layer(faces_to_pyvista(mesh, faces), colour, width=edges, lit=True)
        for faces, colour in parts.values()
    ]
    key = {label: colour for label, (_, colour) in list(parts.items())[:MOST_IN_KEY]}
    return draw(layers, camera, path, title, caption, key=key, wide=wide)


def _densest(places: Floats, reach: float) -> Floats:
    """The place nearest the middle of the most crowded square."""
    squares = np.floor((places[:, :2] - places[:, :2].min(axis=0)) / reach).astype(np.int64)
    numbers = squares[:, 0] * (squares[:, 1].max() + 1) + squares[:, 1]
    occupied, counts = np.unique(numbers, return_counts=True)
    crowd = places[numbers == occupied[counts.argmax()]]
    return np.asarray(crowd[np.abs(crowd - crowd.mean(axis=0)).sum(axis=1).argmin()])

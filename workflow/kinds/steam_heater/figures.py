"""Drawings of a coil's fin, of its temperature by CFD, and of the fittings round it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Circle, Polygon, Rectangle

from hxflow.geometry.coil.dimensions import FinCell
from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import BAND, BLUE, INK, MUTED, ORANGE, WIDTH, figure, plot
from hxflow.solvers.properties.fluids import ZERO_CELSIUS

Place = tuple[float, float]

# The symbol and the place of each fitting, in the order of `plant_sections.fittings`.
_FITTINGS: Sequence[tuple[str, Place]] = (
    ("valve", (1.6, 5.0)),
    ("trap", (2.8, 3.7)),
    ("strainer", (4.0, 5.0)),
    ("control", (5.6, 5.0)),
    ("P", (7.0, 5.8)),
    ("VB", (8.2, 5.8)),
    ("AV", (11.4, 5.0)),
    ("valve", (8.4, 1.0)),
    ("strainer", (10.6, 1.0)),
    ("trap", (12.0, 1.0)),
    ("check", (13.4, 1.0)),
    ("valve", (14.8, 1.0)),
    ("TC", (12.4, 4.0)),
)
_SIZE = 0.3


def fin_map(cell: FinCell, run: Run, path: Path) -> Picture:
    mesh, faces = run.mesh, run.faces(INTERFACE)
    faces = faces[np.abs(mesh.metrics.face_normals[faces, 2]) > mesh.metrics.face_areas[faces] / 2]
    temperature = run.on_boundary("temperature", faces)
    assert temperature is not None
    offsets = mesh.faces.offsets
    corners = [1e3 * mesh.points[mesh.faces.points[offsets[f] : offsets[f + 1]], :2] for f in faces]
    tiles = [tile * (1, side) for side in (1, -1) for tile in corners]
    height = float(np.clip(1.0 + 7.2 * cell.transverse_pitch / cell.depth, 2.4, 4.6))
    with plot(path, height=height) as (axes,):
        values = np.tile(temperature - ZERO_CELSIUS, 2)
        drawn = PolyCollection(tiles, array=values, cmap="inferno", antialiased=False)
        axes.add_collection(drawn)
        axes.set(xlim=(0, 1e3 * cell.depth), ylim=(-1e3 * cell.width, 1e3 * cell.width))
        axes.set(aspect="equal", xlabel="Along the air’s path (mm)", ylabel="mm")
        axes.grid(visible=False)
        axes.figure.colorbar(drawn, ax=axes, label="Temperature of the fin (°C)", shrink=0.85)
    caption = f"{run.label}: the fin over one pitch of the tubes. The air comes from the left."
    return Picture(path, caption)


def schematic(path: Path) -> Picture:
    with figure(path, WIDTH, 3.9) as drawn:
        axes = drawn.subplots()
        axes.set(xlim=(0, 17.2), ylim=(0, 7.2), aspect="equal")
        axes.axis("off")
        _pipes(axes)
        for number, (symbol, (x, y)) in enumerate(_FITTINGS, 1):
            _symbol(axes, symbol, x, y)
            below = symbol in ("valve", "strainer", "check", "control") or y < 2
            place = (x, y - 0.72) if below else (x + 0.58, y + 0.3)
            axes.text(*place, str(number), ha="center", va="center", weight="bold")
    return Picture(path, "The fittings, numbered as in the list. The coil drains down to its trap.")


def _pipes(axes: Axes) -> None:
    steam: list[list[Place]] = [
        [(0.2, 5), (9.5, 5), (9.5, 4.3)],
        [(7, 5), (7, 5.8)],
        [(8.2, 5), (8.2, 5.8)],
    ]
    steam += [[(2.8, 5), (2.8, 3.7)], [(10.2, 4.3), (10.2, 5), (11.4, 5)]]
    condensate: list[list[Place]] = [
        [(9.5, 2), (9.5, 1)],
        [(7.5, 1), (16.4, 1)],
        [(2.8, 3.7), (2.8, 2.7)],
    ]
    for lines, colour in ((steam, ORANGE), (condensate, BLUE)):
        for line in lines:
            axes.plot(*zip(*line, strict=True), color=colour, linewidth=2, zorder=1)
    signal = [(12.4, 3.15), (12.4, 4), (13.4, 4), (13.4, 6.8), (5.6, 6.8), (5.6, 5.8)]
    axes.plot(*zip(*signal, strict=True), "--", color=MUTED, linewidth=1, zorder=1)
    axes.add_patch(Rectangle((8.5, 2), 2, 2.3, facecolor=BAND, edgecolor=INK, zorder=2))
    axes.text(9.5, 3.15, "Coil", ha="center", va="center")
    for start, end in ((6.4, 8.4), (10.6, 13.6)):
        arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 1.6}
        axes.annotate("", (end, 3.15), (start, 3.15), arrowprops=arrow)
    for x, y, text, align in (
        (0.2, 5.55, "Steam", "left"),
        (6.3, 3.15, "Air", "right"),
        (2.8, 2.35, "To the return", "center"),
        (7.4, 1, "Drain", "right"),
        (16.6, 1.6, "To the return", "right"),
    ):
        axes.text(x, y, text, ha=align, va="center", color=MUTED)


def _symbol(axes: Axes, symbol: str, x: float, y: float) -> None:
    def shape(*corners: Place, fill: str = "white") -> None:
        points = [(x + _SIZE * a, y + _SIZE * b) for a, b in corners]
        axes.add_patch(Polygon(points, facecolor=fill, edgecolor=INK, zorder=3))

    if symbol in ("valve", "control", "check"):
        shape((-1, -0.8), (-1, 0.8), (0, 0))
        shape((1, -0.8), (1, 0.8), (0, 0), fill=INK if symbol == "check" else "white")
    if symbol == "control":
        shape((0, 0), (0, 1.6), (-0.7, 1.6), (-0.7, 2.7), (0.7, 2.7), (0.7, 1.6), (0, 1.6))
    elif symbol == "strainer":
        shape((-1.1, 0), (0, 1.1), (1.1, 0), (0, -1.1))
        axes.plot([x, x], [y - _SIZE, y + _SIZE], ":", color=INK, linewidth=1, zorder=4)
    elif symbol == "trap" or symbol.isupper():
        axes.add_patch(Circle((x, y), 1.15 * _SIZE, facecolor="white", edgecolor=INK, zorder=3))
        letters = "T" if symbol == "trap" else symbol
        axes.text(x, y - 0.02, letters, ha="center", va="center", fontsize=8, zorder=4)

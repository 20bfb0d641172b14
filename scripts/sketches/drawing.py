"""What the manual's sketches are drawn with: a sheet, dimensions, labels and flow arrows.

A sketch is a module of this folder whose `draw()` makes a `sheet`, draws on its axes in any unit
of length, and calls `save`. Case keys are set in a fixed-width font, as they are typed.
"""

from __future__ import annotations

import io
import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
Point = tuple[float, float]

INK = "#1f2933"
DIMENSION = "#52606d"
METAL = "#cbd2d9"
FLUID = "#dcecf9"
COLD = "#1c6fb8"
HOT = "#c8402b"
FONT_SIZE = 9
KEY_FONT = "DejaVu Sans Mono"


def sheet(
    *titles: str, size: Point = (9.0, 4.0), widths: list[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """Return a figure of `size` inches with one view, drawn to scale, for each title."""
    figure = Figure(figsize=size, layout="constrained")
    views = list(figure.subplots(1, len(titles), squeeze=False, width_ratios=widths)[0])
    for view, title in zip(views, titles, strict=True):
        view.set_aspect("equal", adjustable="datalim")
        view.set_axis_off()
        view.set_title(title, fontsize=FONT_SIZE + 1, color=INK)
    return figure, views


def label(view: Axes, at: Point, text: str, *, key: bool = False, **style: Any) -> None:
    """Write text centred on a point; `key` marks it as a key of the case file."""
    defaults = {"ha": "center", "va": "center", "color": INK, "fontsize": FONT_SIZE}
    view.text(*at, text, family=KEY_FONT if key else "DejaVu Sans", **(defaults | style))
    view.update_datalim([at])


def dimension(
    view: Axes,
    start: Point,
    end: Point,
    text: str,
    *,
    offset: float = 0.0,
    text_at: Point | None = None,
) -> None:
    """Dimension the distance between two points with a case key.

    The arrow lies `offset` to the left of the way from `start` to `end` (negative: to the right).
    The key is written along its outer side, or horizontally at `text_at` if the arrow is short.
    """
    ends = np.array([start, end], dtype=float)
    along = (ends[1] - ends[0]) / math.dist(start, end)
    left = np.array([-along[1], along[0]])
    tips = ends + offset * left
    for point, tip in zip(ends, tips, strict=True):
        view.plot(*np.transpose([point, tip]), color=DIMENSION, linewidth=0.5)
    _arrow(view, tuple(tips[0]), tuple(tips[1]), "<|-|>", DIMENSION, width=0.8, head=7)
    if text_at is not None:
        label(view, text_at, text, key=True)
        return
    angle = math.degrees(math.atan2(along[1], along[0]))
    view.annotate(
        text,
        tuple(tips.mean(axis=0)),
        xytext=tuple(math.copysign(8, offset) * left),
        textcoords="offset points",
        rotation=90 - (90 - angle) % 180,
        rotation_mode="anchor",
        ha="center",
        va="center",
        family=KEY_FONT,
        fontsize=FONT_SIZE,
        color=INK,
    )


def leader(view: Axes, target: Point, at: Point, text: str, *, key: bool = True) -> None:
    """Write text at `at`, with a thin line to the feature at `target`."""
    view.annotate(
        text,
        target,
        xytext=at,
        ha="center",
        va="center",
        family=KEY_FONT if key else "DejaVu Sans",
        fontsize=FONT_SIZE,
        color=INK,
        arrowprops={"arrowstyle": "-", "color": DIMENSION, "linewidth": 0.6, "shrinkB": 0},
    )
    view.update_datalim([at])


def flow(view: Axes, start: Point, end: Point, *, colour: str = COLD) -> None:
    """Draw an arrow in the direction of flow."""
    _arrow(view, start, end, "-|>", colour, width=1.6, head=12)


def save(figure: Figure, name: str) -> Path:
    """Write docs/images/NAME.png: the same bytes every time, and opaque for a dark page."""
    for view in figure.axes:
        view.autoscale_view()
    rendered = io.BytesIO()
    figure.savefig(rendered, format="png", dpi=130, facecolor="white", bbox_inches="tight")
    path = IMAGES / f"{name}.png"
    with Image.open(rendered) as picture:
        picture.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    return path


def _arrow(
    view: Axes, start: Point, end: Point, shape: str, colour: str, *, width: float, head: float
) -> None:
    style = {"arrowstyle": shape, "color": colour, "linewidth": width, "mutation_scale": head}
    view.annotate("", end, xytext=start, arrowprops=style | {"shrinkA": 0, "shrinkB": 0})
    view.update_datalim([start, end])

"""Layers, rendered and then framed with a title, lengths and a key."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from hxflow.arrays import Floats
from hxflow.postproc.pictures import offscreen, painter
from hxflow.postproc.pictures.scene import WIDE_FROM, Camera, Frame, Layer, Scale
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import DPI, INK, MUTED, WIDTH, figure, plain
from hxflow.postproc.results.quantities import QUANTITIES

MOST_SLENDER = 10.0  # a map that is much more so is stretched
_TALLEST, _TALLEST_WIDE = 3.6, 2.7  # inches
_SUPERSAMPLING = 2


def draw(
    layers: Sequence[Layer],
    camera: Camera,
    path: Path,
    title: str,
    caption: str,
    *,
    scale: Scale | None = None,
    key: Mapping[str, str] | None = None,
    around: Floats | None = None,
    wide: bool | None = None,
) -> Picture:
    """Write a PNG of all the layers, or of their part `around` some points.

    `scale` colours the layers' values, and `key` names their colours. Unless `wide` is given, the
    picture's proportions decide whether it takes the page's width or half of it.
    """
    layers = [layer for layer in layers if layer.data.n_cells]
    seen = camera.see(np.vstack([x.data.points for x in layers]) if around is None else around)
    low, high = seen.min(axis=0), seen.max(axis=0)
    margin = 0.012 * (high - low)[:2].max()
    if camera.axes:
        margin = min(margin, 0.04 * (high - low)[:2].min()) or margin
    low, high = low - margin, high + margin
    slenderness = float((high - low)[0] / (high - low)[1])
    if camera.axes and slenderness > 1.5 * MOST_SLENDER:
        caption += f" Stretched {slenderness / MOST_SLENDER:.2g} times in {camera.axes[1]}."
        slenderness = MOST_SLENDER

    wide = slenderness >= WIDE_FROM if wide is None else wide
    width = WIDTH if wide else WIDTH / 2
    columns = 6 if wide else 3
    below = 0.48 if scale else 0.08 + 0.19 * math.ceil(len(key or ()) / columns)
    left, bottom = (0.55, below + 0.4) if camera.axes else (0.08, below + 0.3)
    height = min((width - left - 0.12) / slenderness, _TALLEST_WIDE if wide else _TALLEST)
    size = (max(round(height * slenderness * DPI), 2), max(round(height * DPI), 2))
    left += (width - left - 0.12 - size[0] / DPI) / 2
    smooth = camera.axes and not any(layer.width for layer in layers)
    image = _render(layers, camera, low, high, size, scale, 1 if smooth else _SUPERSAMPLING)

    total = bottom + height + 0.3
    with figure(path, width, total, layout=False) as drawn:
        corner = round(left * DPI), round(bottom * DPI)
        drawn.figimage(np.asarray(image), *corner, zorder=-1)
        axes = _add_axes(drawn, corner[0] / DPI, corner[1] / DPI, size[0] / DPI, size[1] / DPI)
        drawn.text(0.08 / width, 1 - 0.2 / total, plain(title), size=9.5, weight="bold")
        _add_lengths(axes, camera, low, high)
        if not camera.axes:
            _add_triad(_add_axes(drawn, 0.05, below - 0.16, 0.56, 0.56), camera)
        if scale:
            _add_colour_bar(_add_axes(drawn, width / 2 - 1.6, 0.36, 3.2, 0.09), scale)
        elif key:
            handles = [Patch(color=colour, label=plain(name)) for name, colour in key.items()]
            drawn.legend(
                handles=handles, loc="lower center", ncols=columns, fontsize=7.5, handlelength=1
            )
    return Picture(path, caption, wide)


def _render(
    layers: Sequence[Layer],
    camera: Camera,
    low: Floats,
    high: Floats,
    size: tuple[int, int],
    scale: Scale | None,
    samples: int,
) -> Image.Image:
    if os.environ.get("HXFLOW_RENDERER") != "matplotlib" and (window := offscreen.plotter()):
        pixels = (samples * size[0], samples * size[1])
        frame = Frame(camera, low, high, pixels, samples * DPI / 72)
        return offscreen.render(window, layers, frame, scale).reduce(samples)
    return painter.render(layers, Frame(camera, low, high, size, DPI / 72), scale)


def _add_axes(drawn: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Placed in inches."""
    across, up = drawn.get_size_inches()
    axes = drawn.add_axes((left / across, bottom / up, width / across, height / up))
    axes.patch.set_visible(False)
    axes.grid(visible=False)
    axes.tick_params(labelsize=8, length=2.5, pad=2)
    return axes


def _add_lengths(axes: Axes, camera: Camera, low: Floats, high: Floats) -> None:
    """Coordinates along the sides if the view has them, or else a bar of a round length."""
    unit = QUANTITIES["length"].unit_for(
        [*low[:2] / 2, *high[:2] / 2] if camera.axes else [(high - low)[0] / 2]
    )
    axes.set_xlim(low[0] / unit.size, high[0] / unit.size)
    axes.set_ylim(low[1] / unit.size, high[1] / unit.size)
    if camera.axes:
        axes.set_xlabel(f"{camera.axes[0]} ({unit.symbol})", size=8, labelpad=1)
        axes.set_ylabel(f"{camera.axes[1]} ({unit.symbol})", size=8, labelpad=1)
        return
    axes.set_axis_off()
    end, span = high[0] / unit.size, (high - low)[0] / unit.size
    length = np.diff(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, span))[0]
    level = -0.2 * DPI / axes.bbox.height
    place: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
    axes.plot([end - length, end], [level, level], "-|", color=INK, linewidth=0.8, **place)
    label = f"{length:g} {unit.symbol}"
    axes.text(end - length / 2, 0.8 * level, label, size=8, ha="center", **place)


def _add_triad(axes: Axes, camera: Camera) -> None:
    axes.set(xlim=(-1.6, 1.6), ylim=(-1.6, 1.6))
    axes.set_axis_off()
    for name, (x, y, _) in zip("xyz", camera.see(np.eye(3)), strict=True):
        axes.plot([0, x], [0, y], color=MUTED, linewidth=0.8)
        out = 1 + 0.35 / max(math.hypot(x, y), 0.05)
        axes.text(out * x, out * y, name, size=7, color=MUTED, ha="center", va="center")


def _add_colour_bar(axes: Axes, scale: Scale) -> None:
    """An arrow marks an end beyond which there are values."""
    limits = Normalize(scale.unit.from_si(scale.low), scale.unit.from_si(scale.high))
    beyond = (scale.least < scale.low) + 2 * (scale.greatest > scale.high)
    bar = axes.figure.colorbar(
        ScalarMappable(limits, scale.colour_map),
        cax=axes,
        orientation="horizontal",
        extend=("neither", "min", "max", "both")[beyond],
        ticks=MaxNLocator(6 if scale.digits < 5 else 3, steps=[1, 2, 2.5, 5, 10]),
    )
    bar.set_label(scale.heading, size=8, labelpad=2)
    axes.spines["outline"].set_visible(False)

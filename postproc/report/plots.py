"""The one style of every plot, with one colour for each method."""

import math
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, Literal
from warnings import catch_warnings, filterwarnings

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from hxflow.files import written_whole
from hxflow.postproc.results.table import CALIBRATED, MEASURED, SOLVERS, method_label
from hxflow.solvers import correlations
from hxflow.solvers.backend import BUILTIN, OPENFOAM
from hxflow.solvers.correlations.registry import Registry

WIDTH = 9.0  # inches, for a figure as wide as the page
DPI = 200
INK, MUTED, BAND = "#1c2530", "#5b6673", "#e4e9ef"
BLUE, ORANGE = "#0b5cad", "#d55e00"

# Paul Tol's muted colours, which stay apart for colour-blind readers; the marks do so in grey.
_MODEL_STYLES = (
    ("#117733", "^"),
    ("#aa4499", "v"),
    ("#999933", "P"),
    ("#44aa99", "X"),
    ("#882255", "<"),
    ("#6fb3d9", ">"),
    ("#cc6677", "p"),
    ("#332288", "h"),
    ("#7a5c2e", "*"),
    ("#e0a100", "d"),
    ("#777777", "H"),
    ("#ee3377", "8"),
)
# The methods that are in no registry of correlations, and that share a plot with those that are.
_OWN_STYLES = {
    BUILTIN.name: (BLUE, "o"),
    OPENFOAM.name: (ORANGE, "s"),
    MEASURED: (INK, "D"),
    CALIBRATED: ("#cc3311", "+"),
    "fit": ("#009988", "x"),
    "assumed": (MUTED, "1"),
    "pack": ("#5d3a9b", "2"),
}

_LOG_STEPS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3))
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, *(colour for colour, _ in _MODEL_STYLES)]),
    "grid.color": "#d5dbe2",
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.hashsalt": "hxflow",  # the same plot gives the same file
}


@contextmanager
def figure(path: Path, width: float, height: float, *, layout: bool = True) -> Iterator[Figure]:
    """An empty figure of so many inches, saved as the path's suffix says when the block ends."""
    with mpl.rc_context(mpl.rcParamsDefault | _STYLE), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing")  # users' names may be in any script
        drawn = Figure(figsize=(width, height), dpi=DPI, layout="constrained" if layout else None)
        yield drawn
        with written_whole(path) as scratch:
            drawn.savefig(scratch, metadata={"Date": None} if path.suffix == ".svg" else None)


@contextmanager
def plot(
    path: Path, columns: int = 1, rows: int = 1, *, wide: bool = True, height: float | None = None
) -> Iterator[list[Axes]]:
    """Axes to draw on, row by row. `wide` should be that of the plot's `Picture`."""
    with figure(path, WIDTH if wide else WIDTH / 2, height or 3.1 * rows) as drawn:
        yield list(drawn.subplots(rows, columns, squeeze=False).flat)


@contextmanager
def panels(
    path: Path, count: int, *, most_across: int = 3, wide: bool = True, row_height: float = 3.1
) -> Iterator[list[Axes]]:
    """So many axes, in rows that are as full as can be."""
    across = abreast(count, most_across)
    rows = math.ceil(count / across)
    with plot(path, across, rows, wide=wide, height=rows * row_height) as axes:
        yield axes[:count]
        for unused in axes[count:]:
            unused.set_visible(False)


def abreast(count: int, most: int = 3) -> int:
    return 2 if count == 4 else min(count, most)


def log_axis(axes: Axes, which: Literal["x", "y"], most_ticks: int = 8) -> None:
    """A logarithmic axis with plain numbers. Call it when the data have been drawn."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    decades = np.ptp(np.log10(axis.get_view_interval()))
    if decades < 0.4:
        axis.set_major_locator(MaxNLocator(most_ticks - 1))
    elif fitting := [steps for steps in _LOG_STEPS if len(steps) * decades <= most_ticks]:
        axis.set_major_locator(LogLocator(subs=fitting[0]))
    else:
        axis.set_major_locator(LogLocator(numticks=most_ticks))
    axis.set_major_formatter(lambda value, _: _tick(value))
    axis.set_minor_locator(NullLocator())


def thin_ticks(axes: Axes, characters: int = 24) -> None:
    """Drop ticks from a logarithmic x axis that is so many characters long, until none overlap."""
    low, high = np.log10(axes.get_xlim())
    kept, end = [], -math.inf
    for tick in (tick for tick in axes.get_xticks() if tick > 0 and low <= np.log10(tick) <= high):
        middle, width = characters * (np.log10(tick) - low) / (high - low), len(_tick(tick)) + 1
        if middle - width / 2 >= end:
            kept.append(tick)
            end = middle + width / 2
    axes.set_xticks(kept)


def method_colour(method: str) -> str:
    return _style(method)[0]


def method_style(method: str) -> dict[str, Any]:
    """Keywords for `Axes.plot`: CFD is solid, models are dashed and measurements stand alone."""
    colour, marker = _style(method)
    model = method not in (*SOLVERS, MEASURED)
    return {
        "color": colour,
        "marker": marker,
        "markersize": 3.5 if model else 4.5,
        "linestyle": "" if method == MEASURED else "--" if model else "-",
        "linewidth": 1.1 if model else 1.6,
        "zorder": 2 if model else 3,
        "label": plain(method_label(method)),
    }


def plain(text: str) -> str:
    """Users' text for a label: matplotlib reads `$` as mathematics and hides `_names`."""
    return text.replace("$", r"\$").replace("_", "\u200b_", text.startswith("_"))


def _style(method: str) -> tuple[str, str]:
    if method in _OWN_STYLES:
        return _OWN_STYLES[method]
    place = _registered().get(method, zlib.crc32(method.encode()))
    return _MODEL_STYLES[place % len(_MODEL_STYLES)]


@cache
def _registered() -> dict[str, int]:
    """Every correlation, numbered in turn, so that those of one family differ in style."""
    from hxflow.solvers.analytical.manifold.models import MODELS

    names = list(MODELS)
    for module in iter_modules(correlations.__path__, f"{correlations.__name__}."):
        for item in vars(import_module(module.name)).values():
            names += item if isinstance(item, Registry) else ()
    return {name: place for place, name in enumerate(dict.fromkeys(names))}


def _tick(value: float) -> str:
    return f"{value:g}".replace("e-0", "e-").replace("e+0", "e").replace("-", "−")

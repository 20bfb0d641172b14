"""The plate's temperatures, and the year's heat."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import BLUE, INK, ORANGE, plot
from hxflow.solvers.analytical.recuperator.annual import Powers, Weather
from hxflow.solvers.analytical.recuperator.cells import Cells
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.solvers.properties.fluids import ZERO_CELSIUS


def plate_map(exchanger: Recuperator, path: Path, caption: str) -> Picture:
    cells, (_, plate, wet) = exchanger.cells, exchanger.solved
    corners, frozen = 1e3 * cells.corners, wet & (plate < ZERO_CELSIUS)
    with plot(path, height=3.7) as (axes,):
        drawn = PolyCollection(list(corners), array=plate - ZERO_CELSIUS, cmap="coolwarm")
        drawn.set(edgecolor="face", linewidth=0.3)
        axes.add_collection(drawn)
        marks = []
        for label, which, hatch in (("Wet", wet & ~frozen, ".."), ("Frosting", frozen, "xxxx")):
            if which.any():
                style = {"facecolor": "none", "edgecolor": INK, "linewidth": 0, "hatch": hatch}
                hatched = PolyCollection(list(corners[which]))
                hatched.set(**style)
                axes.add_collection(hatched)
                marks.append(Patch(facecolor="white", edgecolor=INK, hatch=hatch, label=label))
        for side in SIDES:
            _arrows(axes, cells, side)
        axes.autoscale_view()
        axes.margins(*{"cross-flow": (0.45, 0.25)}.get(exchanger.layout, (0.3, 0.03)))
        axes.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
        axes.grid(visible=False)
        if exchanger.pack is None:
            axes.set_axis_off()
        axes.figure.colorbar(drawn, label="Plate temperature (°C)", shrink=0.85)
        if marks:
            axes.figure.legend(handles=marks, loc="outside upper center", ncols=2)
    return Picture(path, caption)


def year_plot(weather: Weather, powers: Powers, running: float, path: Path) -> Picture:
    outdoors = weather.temperatures - ZERO_CELSIUS
    step = max(np.diff(np.unique(outdoors.round(6))).min(initial=5.0), 2.0)
    edges = np.arange(outdoors.min() - step / 2, outdoors.max() + step, step)
    hours = running * weather.hours
    middles, width = edges[1:] - step / 2, 0.9 * step
    counted, recovered, preheat = (
        np.histogram(outdoors, edges, weights=hours * weights)[0]
        for weights in (1.0, powers.recovered / 1e3, powers.preheat / 1e3)
    )
    with plot(path, columns=2, height=2.8) as (left, right):
        left.bar(middles, counted, width, color="#8a96a3")
        right.bar(middles, recovered, width, color=BLUE, label="Recovered")
        if preheat.any():
            right.bar(middles, preheat, width, recovered, color=ORANGE, label="Preheating")
            right.legend()
        right.set_ylim(0, 1.05 * (recovered + preheat).max() or 1.0)
        left.set(xlabel="Outdoor temperature (°C)", title="Running hours")
        right.set(xlabel="Outdoor temperature (°C)", title="Heat (kWh)")
    return Picture(path, "The year’s hours and heat, by the outdoor temperature.")


def _arrows(axes: Axes, cells: Cells, side: Side) -> None:
    """Into the middle of a stream's inlet, and out of its outlet, along its first lane."""
    lanes, centres = cells.lanes[side], 1e3 * cells.corners.mean(axis=1)
    direction = centres[lanes[0, 1]] - centres[lanes[0, 0]]
    size = float(np.ptp(centres[:, 0]))
    direction *= 0.13 * size / np.linalg.norm(direction)
    arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 1.2}
    aside = np.array([0.0, 0.1 * size * (1 if side == "supply" else -1)]) * (len(lanes) == 1)
    inlet, outlet = (centres[lanes[:, end]].mean(axis=0) + aside for end in (0, -1))
    start, (right, up) = inlet - 1.1 * direction, np.sign(direction.round(6)).astype(int).tolist()
    for tail, head in (
        (start, inlet - 0.3 * direction),
        (outlet + 0.3 * direction, outlet + 1.1 * direction),
    ):
        axes.annotate("", head, tail, arrowprops=arrow, annotation_clip=False)
    across, down = ("center", "right", "left")[right], ("center", "top", "bottom")[up]
    axes.text(start[0], start[1], side.title(), ha=across, va=down)

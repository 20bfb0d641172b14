"""A hexagonal recuperator plate and a section through its core, with the keys of `geometry`."""

import numpy as np
from drawing import COLD, HOT, INK, METAL, dimension, flow, label, leader, save, sheet
from matplotlib.axes import Axes
from matplotlib.patches import Polygon


def draw() -> None:
    figure, (plate, section) = sheet(
        "layout: hexagonal", "Section across the core", size=(11, 4.2), widths=[1.3, 1]
    )
    _plate(plate)
    _section(section)
    save(figure, "recuperator-sketch")


def _plate(view: Axes) -> None:
    corners = [(-50, 0), (-30, 30), (30, 30), (50, 0), (30, -30), (-30, -30)]
    view.add_patch(Polygon(corners, facecolor=METAL, edgecolor=INK))
    x = np.linspace(-30, 30, 120)
    for y in range(-24, 25, 8):
        view.plot(x, y + 2 * np.sin(2 * np.pi * x / 20), color=INK, linewidth=0.5)
    for side, colour, name in ((-1, COLD, "supply"), (1, HOT, "exhaust")):
        view.plot([30 * side] * 2, [-30, 30], ":", color=INK, linewidth=0.8)
        flow(view, (52 * side, 23), (41 * side, 16), colour=colour)
        flow(view, (-41 * side, -16), (-52 * side, -23), colour=colour)
        label(view, (52 * side, 26.5), name, color=colour)
    dimension(view, (-30, -30), (30, -30), "core_length", offset=-5)
    dimension(view, (-50, 0), (50, 0), "length", offset=-46)
    dimension(view, (-30, -30), (-30, 30), "width", offset=34)
    dimension(view, (-15, 26), (5, 26), "corrugation.wavelength", offset=9)
    view.update_datalim([(-72, 43), (62, -53)])


def _section(view: Axes) -> None:
    y = np.linspace(0, 60, 200)
    for foil in range(4):
        view.plot(y, 12 * foil + 4 * np.cos(2 * np.pi * y / 24), color=INK, linewidth=2)
    for channel, (name, colour) in enumerate(
        (("supply", COLD), ("exhaust", HOT), ("supply", COLD))
    ):
        label(view, (24, 12 * channel + 8.5), name, color=colour, fontsize=8)
    dimension(view, (0, 4), (0, 16), "pitch", offset=4)
    dimension(view, (24, 40), (48, 40), "corrugation.spacing", offset=5)
    view.plot([48, 60], [4, 4], color=INK, linewidth=0.5)
    dimension(view, (60, -4), (60, 4), "corrugation.\nheight", offset=-4, text_at=(78, 0))
    leader(view, (56, 22), (76, 27), "thickness")
    view.update_datalim([(-12, 52), (92, -8)])

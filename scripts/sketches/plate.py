"""A chevron plate, and a section across its ridges."""

import numpy as np
from drawing import COLD, FLUID, HOT, INK, METAL, dimension, flow, label, leader, save, sheet
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Circle, FancyBboxPatch, Rectangle


def draw() -> None:
    figure, (plan, section) = sheet(
        "One plate", "Section across the ridges", size=(10, 3.9), widths=[3, 2]
    )
    _plan(plan)
    _section(section)
    save(figure, "plate-sketch")


def _plan(view: Axes) -> None:
    outline = FancyBboxPatch((-84, -27), 168, 54, boxstyle="round,pad=8", fc=METAL, ec=INK)
    view.add_patch(outline)
    field = Rectangle((-63, -35), 126, 70, transform=view.transData)
    run = 35 / np.tan(np.radians(65))
    for x in np.arange(-78, 66, 6):
        (ridge,) = view.plot([x + run, x, x + run], [35, 0, -35], color="#9aa5b1", lw=0.8)
        ridge.set_clip_path(field)
    for x in (-77, 77):
        for y, colour in ((20, HOT), (-20, COLD)):
            view.add_patch(Circle((x, y), 9, fc="white", ec=colour, lw=1.4))
            view.plot(x, y, "+", color=INK, ms=5, mew=0.6)
    flow(view, (-45, 0), (40, 0), colour=HOT)
    view.plot([0, run], [0, 35], color=INK, lw=1.4)
    view.add_patch(Arc((0, 0), 36, 36, theta2=65, color=INK))
    leader(view, (15, 10), (48, 43), "angle_from_flow")
    leader(view, (-71, 27), (-42, 43), "port_diameter")
    dimension(view, (-77, -20), (77, -20), "port_distance", offset=-23)
    dimension(view, (-92, -27), (92, -27), "length", offset=-30)
    dimension(view, (-77, -20), (-77, 20), "port_spacing", offset=23)
    dimension(view, (84, -35), (84, 35), "width", offset=-16)
    view.update_datalim([(-112, -68), (112, 50)])


def _section(view: Axes) -> None:
    x = np.linspace(0, 13.5, 300)
    wave = 0.7 * np.cos(2 * np.pi * (x / 5.4 - 0.25))
    sheets = [level + sign * wave for level, sign in ((0, 1), (-1.7, -1), (-3.4, 1))]
    for upper, lower, colour in zip(sheets, sheets[1:], ("#f9ddd7", FLUID), strict=False):
        view.fill_between(x, upper, lower, color=colour)
    for middle in sheets:
        view.fill_between(x, middle - 0.15, middle + 0.15, fc=METAL, ec=INK, lw=0.7)
    label(view, (6.75, -0.85), "hot", color=HOT)
    label(view, (4.05, -2.55), "cold", color=COLD)
    dimension(view, (1.35, 0.85), (6.75, 0.85), "wavelength", offset=0.8)
    view.plot([9.45, 12.15], [-0.55, -0.55], color=INK, lw=0.4, ls=":")
    dimension(view, (12.15, -0.55), (12.15, 0.85), "depth", offset=-2.1, text_at=(15.7, 0.15))
    leader(view, (9.45, -4.1), (11.5, -5.5), "thickness")
    view.update_datalim([(17.2, 3)])

"""A condenser's shell, tube layout and plate, labelled with the keys of `shell` and `plate`."""

import numpy as np
from drawing import COLD, FLUID, HOT, INK, METAL, dimension, flow, label, leader, save, sheet
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle


def draw() -> None:
    figure, (shell, tubes, plate) = sheet(
        "shell", "shell: the tubes", "plate", size=(11, 4.2), widths=[2.2, 1.1, 1.4]
    )
    _shell(shell)
    _tubes(tubes)
    _plate(plate)
    save(figure, "condenser-sketch")


def _shell(view: Axes) -> None:
    view.add_patch(Rectangle((0, 0), 100, 36, facecolor="white", edgecolor=INK))
    for y in range(6, 31, 6):
        view.add_patch(Rectangle((0, y - 1), 100, 2, facecolor=FLUID, edgecolor=COLD, lw=0.5))
    for x in (-4, 100):
        view.add_patch(Rectangle((x, 0), 4, 36, facecolor=METAL, edgecolor=INK))
    for x, y in ((20, 9), (40, 0), (60, 9), (80, 0)):
        view.plot([x, x], [y, y + 27], color=INK, linewidth=2)
    flow(view, (10, 48), (10, 36), colour=HOT)
    flow(view, (90, 0), (90, -8), colour=HOT)
    flow(view, (116, 18), (105, 18))
    label(view, (10, 52), "refrigerant", color=HOT)
    label(view, (115, 23), "coolant", color=COLD)
    dimension(view, (0, 0), (100, 0), "length", offset=-13)
    dimension(view, (-4, 0), (-4, 36), "diameter", offset=6)
    leader(view, (60, 34), (56, 46), "baffles")
    leader(view, (80, 33), (82, 54), "baffle_cut")
    leader(view, (102, 35), (106, 45), "sheet_thickness")


def _tubes(view: Axes) -> None:
    centres = [(0, 0), (25, 0), (12.5, 21.65)]
    for centre in centres:
        view.add_patch(Circle(centre, 10, facecolor=METAL, edgecolor=INK))
        view.add_patch(Circle(centre, 8, facecolor=FLUID, edgecolor=INK))
    view.plot(*np.transpose([*centres, centres[0]]), ":", color=INK, linewidth=0.8)
    dimension(view, (0, 0), (25, 0), "pitch", offset=-15)
    dimension(view, (2.5, 21.65), (22.5, 21.65), "tube_diameter", offset=14)
    leader(view, (31.4, 6.4), (40, 16), "tube_\nthickness")
    label(view, (12.5, -28), "layout: 30 deg", key=True)


def _plate(view: Axes) -> None:
    outline = Rectangle((0, 0), 50, 120, facecolor=METAL, edgecolor=INK)
    view.add_patch(outline)
    for y in range(24, 90, 10):
        view.plot([0, 25, 50], [y, y + 12, y], color=INK, linewidth=0.6)
    for x, colour in ((12, HOT), (38, COLD)):
        for y in (11, 109):
            view.add_patch(Circle((x, y), 7, facecolor="white", edgecolor=colour, linewidth=1.5))
    flow(view, (12, 98), (12, 22), colour=HOT)
    flow(view, (38, 22), (38, 98))
    dimension(view, (0, 0), (50, 0), "width", offset=-7)
    dimension(view, (12, 109), (38, 109), "port_spacing", offset=17)
    dimension(view, (12, 11), (12, 109), "port_distance", offset=20)
    leader(view, (45, 109), (78, 116), "port_diameter")
    leader(view, (46, 66), (82, 76), "angle_from_flow")
    view.update_datalim([(-20, 138), (110, -16)])

"""A bank of two passes, from the side and along its tubes, and one finned tube."""

from drawing import COLD, FLUID, HOT, INK, METAL, dimension, flow, label, leader, save, sheet
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Circle, Rectangle


def draw() -> None:
    figure, (side, end, tube) = sheet(
        "One column: 2 passes of 2 rows, nested bends",
        "Along the tubes: 3 columns, staggered",
        "A finned tube",
        size=(11, 4.2),
        widths=[1.1, 1.1, 1],
    )
    _column(side)
    _pattern(end)
    _finned_tube(tube)
    save(figure, "tube-bank-sketch")


def _column(view: Axes) -> None:
    for row in range(1, 5):
        view.plot([row, row], [0, 5], color=COLD, lw=3)
        ends = ((row, -0.8), (row, -0.1))
        flow(view, *(ends if row > 2 else ends[::-1]))
        label(view, (row, -1.1), str(row))
    for width in (1, 3):
        view.add_patch(Arc((2.5, 5), width, 0.7 * width, theta2=180, color=COLD, lw=3))
    for strip in range(5):
        view.plot([0.5, 4.5], [strip + 1] * 2, color=INK, lw=0.5, ls=":")
        flow(view, (-0.6, strip + 0.5), (0.5, strip + 0.5), colour=HOT)
        label(view, (4.8, strip + 0.5), f"strip {strip + 1}", ha="left")
    label(view, (0, -1.1), "row")
    label(view, (1.5, -1.7), "pass 2")
    label(view, (3.5, -1.7), "pass 1")
    label(view, (-0.1, 5.3), "outside", key=True, color=HOT)
    label(view, (5.2, -0.5), "inside", key=True, color=COLD)
    dimension(view, (-0.6, 0), (-0.6, 5), "tubes.length", offset=0.4)
    view.update_datalim([(-1.7, -2), (6.2, 6.2)])


def _pattern(view: Axes) -> None:
    for row in range(4):
        for column in range(3):
            centre = (52 * row, 60 * column + 30 * (row % 2))
            view.add_patch(Circle(centre, 12.5, fc=FLUID, ec=INK))
    for column in range(3):
        flow(view, (215, 60 * column + 30), (245, 60 * column + 30), colour=HOT)
        label(view, (176, 60 * column + 42), f"column {column + 1}", ha="left")
    dimension(view, (0, 60), (0, 120), "tubes.transverse_pitch", offset=26)
    dimension(view, (52, 30), (104, 30), "tubes.longitudinal_pitch", offset=-58)
    view.update_datalim([(-45, -50), (250, 175)])


def _finned_tube(view: Axes) -> None:
    view.add_patch(Rectangle((0, -10), 40, 20, fc=FLUID))
    for y, root in ((10, 12.5), (-12.5, -24.5)):
        view.add_patch(Rectangle((0, y), 40, 2.5, fc=METAL, ec=INK, lw=0.8))
        for x in range(3, 40, 8):
            view.add_patch(Rectangle((x, root), 1.5, 12, fc=METAL, ec=INK, lw=0.8))
    dimension(view, (0, -12.5), (0, 12.5), "tubes.diameter", offset=4)
    dimension(view, (40, 12.5), (40, 24.5), "tubes.fins.height", offset=-3)
    dimension(view, (11, 24.5), (19, 24.5), "tubes.fins.pitch", offset=4)
    leader(view, (19.75, -24.5), (24, -32), "tubes.fins.thickness")
    leader(view, (30, -10.5), (22, 0), "tubes.thickness")
    view.update_datalim([(-10, -36), (50, 36)])

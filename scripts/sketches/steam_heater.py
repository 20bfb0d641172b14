"""One pack of a steam coil, labelled with the keys of `geometry`."""

from drawing import COLD, HOT, INK, METAL, dimension, flow, label, leader, save, sheet
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle


def draw() -> None:
    figure, (fin, face) = sheet(
        "One fin (tubes.rows: 3, tubes.columns: 3)", "Seen along the air flow", size=(10, 4.6)
    )
    _fin(fin)
    _face(face)
    save(figure, "steam-heater-sketch")


def _fin(view: Axes) -> None:
    view.add_patch(Rectangle((0, 0), 78, 105, facecolor=METAL, edgecolor=INK))
    for row in range(3):
        for column in range(3):
            centre = (13 + 26 * row, 15 + 30 * column + 15 * (row % 2))
            view.add_patch(Circle(centre, 7, facecolor=INK))
            view.add_patch(Circle(centre, 5.5, facecolor="white"))
    flow(view, (-38, 52), (-20, 52))
    label(view, (-30, 58), "air", color=COLD)
    dimension(view, (0, 0), (78, 0), "fins.depth", offset=-8)
    dimension(view, (0, 0), (0, 105), "fins.width", offset=7)
    dimension(view, (39, 90), (65, 90), "tubes.longitudinal_pitch", offset=22)
    view.plot([65, 65], [75, 90], color=INK, linewidth=0.5)
    dimension(view, (65, 15), (65, 45), "tubes.\ntransverse_pitch", offset=-19, text_at=(112, 30))
    leader(view, (71, 79), (108, 92), "tubes.diameter")
    leader(view, (71, 73), (110, 68), "tubes.thickness")
    view.update_datalim([(138, 122), (-40, -18)])


def _face(view: Axes) -> None:
    for x in (15, 45, 75):
        view.add_patch(Rectangle((x - 7, 0), 14, 100, facecolor=METAL, edgecolor=INK))
        flow(view, (x, 114), (x, 101), colour=HOT)
    for y in range(5, 100, 10):
        view.add_patch(Rectangle((0, y - 0.6), 90, 1.2, facecolor=INK))
    label(view, (45, 119), "steam", color=HOT)
    label(view, (45, -8), "condensate", color=HOT)
    dimension(view, (8, 0), (8, 100), "tubes.length", offset=16)
    dimension(view, (90, 65), (90, 75), "fins.pitch", offset=-6, text_at=(115, 70))
    leader(view, (90, 35), (118, 25), "fins.thickness")
    view.update_datalim([(142, 122), (-20, -18)])

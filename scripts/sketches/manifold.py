"""A Z manifold with a tapered header, and the five layouts."""

from drawing import FLUID, INK, dimension, flow, label, leader, save, sheet
from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle


def draw() -> None:
    figure, (main, layouts) = sheet(
        "Dimensions, in a Z layout", "Layouts", size=(10, 4.6), widths=[2, 1]
    )
    _dimensions(main)
    for i, name in enumerate(("dividing", "combining", "T", "U", "Z")):
        _layout(layouts, name, 12 * (i > 2), -9 * (i % 3))
    save(figure, "manifold-sketch")


def _dimensions(view: Axes) -> None:
    places = range(40, 261, 44)
    view.add_patch(Polygon([(0, 0), (290, 0), (290, -18), (230, -18), (0, -40)], fc=FLUID, ec=INK))
    view.add_patch(Rectangle((0, 110), 290, 40, fc=FLUID, ec=INK))
    view.plot([0, 0], [-39, -1], [290, 290], [111, 149], color=FLUID, lw=2)
    for number, x in enumerate(places, 1):
        view.add_patch(Rectangle((x - 7, -2), 14, 114, fc=FLUID, zorder=2))
        view.vlines([x - 7, x + 7], 0, 110, color=INK, lw=1, zorder=2)
        flow(view, (x, 75), (x, 100))
        label(view, (x, 12), str(number))
    flow(view, (8, -18), (45, -18))
    flow(view, (245, 130), (282, 130))
    dimension(view, (0, -40), (290, -40), "header.length", offset=-42)
    dimension(view, (0, -40), (230, -40), "header.taper.length", offset=-14)
    view.vlines([230, 290], -40, -18, color=INK, lw=0.4)
    dimension(view, (0, -40), (0, 0), "header.\ndiameter", offset=10, text_at=(-42, -20))
    dimension(view, (0, 110), (0, 150), "collector.\ndiameter", offset=10, text_at=(-46, 130))
    dimension(
        view, (290, -18), (290, 0), "header.taper.\nend_height", offset=-10, text_at=(345, -12)
    )
    dimension(view, (290, 0), (290, 110), "branches.length", offset=-10)
    dimension(view, (0, 150), (40, 150), "branches.first_at", offset=12, text_at=(15, 174))
    dimension(view, (128, 150), (172, 150), "branches.pitch", offset=12)
    view.vlines([40, 128, 172], 110, 150, color=INK, lw=0.4, ls="-.")
    leader(view, (33, 55), (-28, 55), "branches.\ndiameter")
    view.update_datalim([(-80, -100), (390, 185)])


def _layout(view: Axes, name: str, x: float, y: float) -> None:
    view.vlines([x + 1, x + 3, x + 5, x + 7], y, y + 3, color=INK, lw=1)
    for level in (y, y + 3) if name in ("U", "Z") else (y,):
        view.plot([x + 0.5, x + 7.5], [level, level], color=INK, lw=3)
    inlet = ((-2, 0), (0.3, 0))
    free_ends = [((along, 3), (along, 4.8)) for along in (1, 3, 5, 7)]
    arrows = {
        "dividing": [inlet, *free_ends],
        "combining": [arrow[::-1] for arrow in (inlet, *free_ends)],
        "T": [((4, -2.4), (4, -0.2)), *free_ends],
        "U": [inlet, ((0.3, 3), (-2, 3))],
        "Z": [inlet, ((7.7, 3), (10, 3))],
    }
    for (x0, y0), (x1, y1) in arrows[name]:
        flow(view, (x + x0, y + y0), (x + x1, y + y1))
    label(view, (x + 4, y + 5.8), name, key=True)

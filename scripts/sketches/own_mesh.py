"""The tee of examples/tee.geo, with the names that examples/tee.yaml gives conditions for."""

from drawing import COLD, FLUID, HOT, INK, dimension, flow, label, leader, save, sheet
from matplotlib.patches import Polygon


def draw() -> None:
    figure, (view,) = sheet("The named boundaries of tee.geo", size=(6.4, 5))
    corners = [(0, 0), (1, 0), (1, 2), (4, 2), (4, 3), (1, 3), (1, 6), (0, 6)]
    view.add_patch(Polygon(corners, fc=FLUID, ec=INK, lw=1.5))
    view.plot([0, 1], [0, 0], color=COLD, lw=4)
    view.plot([0, 1], [6, 6], [4, 4], [2, 3], color=HOT, lw=4)
    for start, end in (((0.5, 0.2), (0.5, 1)), ((0.5, 5), (0.5, 5.8)), ((3, 2.5), (3.8, 2.5))):
        flow(view, start, end)
    label(view, (1.2, 0), "inlet: {type: inlet}", key=True, ha="left")
    label(view, (1.2, 6), "straight: {type: outlet}", key=True, ha="left")
    label(view, (4.2, 2.5), "side: {type: outlet}", key=True, ha="left")
    leader(view, (1, 5), (3.2, 5), "walls: {type: wall}")
    leader(view, (1.8, 2.6), (4.2, 3.9), "faces: {type: symmetry}\n(front and back)")
    dimension(view, (0, 0), (1, 0), "1 m", offset=-0.4)
    for low, high in ((0, 2), (2, 3), (3, 6)):
        dimension(view, (0, low), (0, high), f"{high - low} m", offset=0.4)
    dimension(view, (1, 2), (4, 2), "3 m", offset=-0.4)
    view.update_datalim([(-0.9, -0.8), (7, 6.2)])
    save(figure, "own-mesh-sketch")

"""A window on the desktop in which to turn a mesh and cut it open."""

import os
import sys

import numpy as np
import pyvista as pv

from hxflow.errors import RunError
from hxflow.geometry.mesh.export import faces_to_pyvista
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.postproc.pictures.cutaways import MOST_IN_KEY, boundary_colours, exposed
from hxflow.postproc.pictures.offscreen import works
from hxflow.postproc.pictures.scene import EDGE_COLOUR
from hxflow.postproc.pictures.shape import Shape


def require_display() -> None:
    linux = sys.platform == "linux"
    if linux and not os.environ.get("DISPLAY"):
        cause = "there is no display (DISPLAY is not set)"
    elif not works("vtkXOpenGLRenderWindow" if linux else None):
        cause = "the display cannot be reached, or has no OpenGL"
    else:
        return
    raise RunError(
        f"No window can be opened: {cause}. Leave out --view and turn the mesh in its report, "
        "or open the .vtu file in ParaView."
    )


def show_mesh(mesh: Mesh, title: str = "hxflow") -> None:
    """Return when the window is closed."""
    require_display()
    window = pv.Plotter(title=title, theme=pv.themes.DocumentTheme())
    add_mesh(window, mesh)
    window.show()


def add_mesh(window: pv.Plotter, mesh: Mesh) -> None:
    """The boundaries in their colours, and a slider that takes cells away from one end."""
    shape, groups = Shape(mesh), boundary_colours(mesh)
    along = mesh.metrics.cell_centres @ shape.facing(shape.main_cut).right

    def cut(share: float) -> None:
        kept = along >= along.min() + share / 100 * np.ptp(along) * (1 - 1e-9)
        for number, (faces, colour) in enumerate(exposed(mesh, kept).values()):
            window.remove_actor(f"part {number}", render=False)
            if len(faces):
                window.add_mesh(
                    faces_to_pyvista(mesh, faces),
                    color=colour,
                    show_edges=True,
                    edge_color=EDGE_COLOUR,
                    name=f"part {number}",
                    reset_camera=False,
                )

    ends = {"pointa": (0.05, 0.92), "pointb": (0.35, 0.92)}
    window.add_slider_widget(
        cut, (0, 100), value=0, title="Cut away (%)", style="modern", fmt="%.0f", **ends
    )
    entries = [[label, colour] for label, (_, colour) in groups.items()][:MOST_IN_KEY]
    window.add_legend(
        entries, size=(0.25, 0.03 * len(entries)), face="rectangle", bcolor=EDGE_COLOUR
    )
    window.add_axes()
    window.view_vector(shape.oblique.toward, shape.oblique.up)

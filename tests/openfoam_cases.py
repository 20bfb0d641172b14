"""Small flows of water for the tests of OpenFOAM, which skip where it is not installed."""

from dataclasses import replace

import numpy as np
import pytest

from hxflow.errors import RunError
from hxflow.geometry.mesh.box import box_mesh
from hxflow.solvers.openfoam import find_installation
from hxflow.solvers.problem import Drive, Inlet, Outlet, Problem, Properties, Wall

WATER = Properties(1000.0, 1e-3, 4180.0, 0.6)
COLD, HOT, SIDE, LENGTH = 300.0, 320.0, 0.01, 0.1
HELD = Wall(HOT)
WALLS = ("ymin", "ymax", "zmin", "zmax")


def _absence():
    try:
        find_installation()
    except RunError as error:
        return str(error)
    return ""


needs_openfoam = pytest.mark.skipif(bool(reason := _absence()), reason=reason)


def duct(turbulence="laminar", speed=0.004, wall=HELD, cells=6, along=10):
    """A square duct, with a face zone and a cell zone in its middle."""
    across = np.linspace(0, SIDE, cells + 1)
    mesh = box_mesh(np.linspace(0, LENGTH, along + 1), across, across)
    faces, centres = mesh.metrics.face_centres[: mesh.n_internal], mesh.metrics.cell_centres
    mesh = replace(
        mesh,
        face_zones={"screen": np.flatnonzero(np.isclose(faces[:, 0], LENGTH / 2))},
        cell_zones={"bed": np.flatnonzero(np.abs(centres[:, 0] - LENGTH / 2) < 0.2 * LENGTH)},
    )
    ends = {"xmin": Inlet(speed * SIDE**2, COLD), "xmax": Outlet()}
    return mesh, Problem(WATER, dict.fromkeys(WALLS, wall) | ends, turbulence)


def periodic_duct(turbulence="laminar", speed=0.02, wall=HELD, cells=8):
    across = np.linspace(0, SIDE, cells + 1)
    mesh = box_mesh(np.linspace(0, SIDE, 4), across, across, "x")
    drive = Drive("xmin", speed * SIDE**2, COLD)
    return mesh, Problem(WATER, dict.fromkeys(WALLS, wall), turbulence, drive)

"""One pressed plate as a closed surface, for CAD and for printing."""

from pathlib import Path

import meshio
import numpy as np

from hxflow.files import written_whole
from hxflow.geometry.mesh.extrusion import rim, sweep
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.grid import stl_size
from hxflow.geometry.plate.outline import plate_outline


def export_plate(plate: ChevronPlate, path: Path, *, turned: bool = False) -> None:
    """Write binary STL in millimetres, with the plate's mid-plane at z = 0.

    The `turned` plate is the one that lies above a hot channel, and may differ from the other.
    """
    size = stl_size(plate)
    outline = plate_outline(plate, size, (plate.port_distance / 2 - plate.seal_radius) / 2)
    x, y, _ = outline.points.T
    middle = plate.for_side("hot").pressed_relief(x, y, turned=turned) * (-1 if turned else 1)
    z = middle[:, None] + np.array([-0.5, 0.5]) * plate.sheet_thickness
    points = (outline.points[:, None] + z[..., None] * (0, 0, 1)).reshape(-1, 3)
    levels = np.arange(len(points)).reshape(-1, 2)

    face = outline.with_halved(np.arange(len(outline.quads))).triangles
    edge = sweep(rim([face]), levels)[:, 0]
    triangles = [levels[face[:, ::-1], 0], levels[face, 1], edge[:, :3], edge[:, [2, 3, 0]]]
    surface = meshio.Mesh(points * 1e3, {"triangle": np.concatenate(triangles)})
    with written_whole(path) as scratch:
        meshio.write(scratch, surface, "stl", binary=True)

"""A mesh as pyvista objects, and as files for ParaView, gmsh and meshio."""

from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import numpy_to_vtk

from hxflow.arrays import Ints
from hxflow.files import write_text, written_whole
from hxflow.geometry.mesh.msh import write_msh
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.shapes import POLYHEDRON, WEDGE, corners_of_cells, faces_of_cells

__all__ = ["faces_to_pyvista", "to_pyvista", "write_msh", "write_vtu"]


def to_pyvista(mesh: Mesh) -> pv.UnstructuredGrid:
    """The cells, in the mesh's order."""
    cells, types = corners_of_cells(mesh)
    corners = cells.points.astype(np.int64)
    if (types == WEDGE).any() and _vtk_mirrors_prisms():
        prisms = cells.offsets[:-1][types == WEDGE, None]
        corners[prisms + np.arange(6)] = corners[prisms + np.array([0, 2, 1, 3, 5, 4])]
    grid = pv.UnstructuredGrid()
    grid.points = mesh.points.copy()
    arrays = numpy_to_vtk(types.astype(np.uint8), deep=True), _lists(cells.offsets, corners)
    if (types == POLYHEDRON).any():
        grid.SetPolyhedralCells(*arrays, *_polyhedra(mesh, np.flatnonzero(types == POLYHEDRON)))
    else:
        grid.SetCells(*arrays)
    return grid


def faces_to_pyvista(mesh: Mesh, faces: slice | Ints) -> pv.PolyData:
    """Some faces, such as `mesh.patch(name).faces`, in the order given."""
    offsets, corners = mesh.faces.picked(np.arange(mesh.n_faces)[faces])
    used, corners = np.unique(corners, return_inverse=True)
    surface = pv.PolyData()
    surface.points = mesh.points[used]
    surface.SetPolys(_lists(offsets, corners))
    return surface


def write_vtu(mesh: Mesh, path: Path) -> None:
    """Write the cells, and beside them a `.vtm` file that adds each boundary under its name."""
    grid = to_pyvista(mesh)
    if mesh.cell_zones:
        zone = np.zeros(mesh.n_cells, np.int32)
        for number, cells in enumerate(mesh.cell_zones.values(), 1):
            zone[cells] = number
        grid.cell_data["zone"] = zone
    with written_whole(path) as scratch:
        grid.save(scratch)

    root = ElementTree.Element("VTKFile", type="vtkMultiBlockDataSet", version="1.0")
    blocks = ElementTree.SubElement(root, "vtkMultiBlockDataSet")
    ElementTree.SubElement(blocks, "DataSet", index="0", name="cells", file=path.name)
    for number, patch in enumerate(mesh.patches, 1):
        file = f"{path.stem}-boundaries/{number}.vtp"
        with written_whole(path.parent / file) as scratch:
            faces_to_pyvista(mesh, patch.faces).save(scratch)
        ElementTree.SubElement(blocks, "DataSet", index=str(number), name=patch.name, file=file)
    write_text(path.with_suffix(".vtm"), ElementTree.tostring(root, encoding="unicode"))


def _lists(offsets: Ints, entries: Ints) -> pv.CellArray:
    return pv.CellArray.from_arrays(offsets.astype(int), entries.astype(int), deep=True)


def _polyhedra(mesh: Mesh, which: Ints) -> tuple[pv.CellArray, pv.CellArray]:
    """The numbers of each cell's faces, and those faces with their normals outwards."""
    cell_offsets, sides = faces_of_cells(mesh).picked(which)
    offsets, corners = mesh.faces.picked(sides % mesh.n_faces, sides >= mesh.n_faces)
    counts = np.zeros(mesh.n_cells + 1, np.int64)
    counts[which + 1] = np.diff(cell_offsets)
    return _lists(np.cumsum(counts), np.arange(len(sides))), _lists(offsets, corners)


@cache
def _vtk_mirrors_prisms() -> bool:
    """VTK's releases differ in which way a prism's base faces, so ask the one that is installed."""
    corners = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (0, 1))], float)
    prism = pv.UnstructuredGrid([6, *range(6)], [WEDGE], corners)
    return bool(prism.compute_cell_sizes().cell_data["Volume"][0] < 0)

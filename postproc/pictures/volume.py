"""A mesh with fields smoothed onto its cells' corners, to be cut by planes."""

from dataclasses import replace

import numpy as np
import pyvista as pv

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.export import to_pyvista
from hxflow.geometry.mesh.polyhedral import Mesh, Patch
from hxflow.geometry.mesh.regions import cut_out
from hxflow.geometry.mesh.shapes import corners_of_cells
from hxflow.postproc.fields.flows import Plane, unit_vector
from hxflow.postproc.pictures.shape import Shape


class Volume:
    """`fields` have a value for each of the mesh's points, and every cut carries them."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.shape = mesh, Shape(mesh)
        self.fields: dict[str, Floats] = {}
        self._cells = corners_of_cells(mesh)[0]

    def at_points(self, values: Floats) -> Floats:
        """The mean of the cells round each point, for a scalar or a vector."""
        return self._means(*self._cells, values)

    def at_corners(self, faces: Ints, values: Floats) -> tuple[Ints, Floats]:
        """Some faces' corners, and the mean of the faces round each."""
        offsets, corners = self.mesh.faces.picked(faces)
        used = np.unique(corners)
        return used, self._means(offsets, corners, values)[used]

    def cut(self, plane: Plane) -> pv.PolyData:
        """A polygon for each cell that the plane cuts within its bounds, with `fields`."""
        normal = unit_vector(plane.normal)
        # A plane that lies on faces is moved just off them, into the mesh.
        inwards = np.copysign(1e-6, normal @ (self.shape.middle - plane.origin))
        origin = plane.origin + inwards * (np.abs(normal) @ self.shape.extent) * normal
        ahead = (self.mesh.points @ normal > origin @ normal)[self._cells.points]
        starts = self._cells.offsets[:-1]
        crossed = np.logical_or.reduceat(ahead, starts) & ~np.logical_and.reduceat(ahead, starts)
        cells = np.flatnonzero(crossed)
        centres = self.mesh.metrics.cell_centres[cells]
        cells = cells[plane.holds(centres - np.outer((centres - plane.origin) @ normal, normal))]
        if not len(cells):
            return pv.PolyData()
        return pv.PolyData(self._grid(cells).slice(normal=plane.normal, origin=origin))

    def _grid(self, cells: Ints) -> pv.UnstructuredGrid:
        """Only some cells: in VTK a polyhedron takes several kilobytes."""
        bare = replace(self.mesh, periodic=(), face_zones={}, cell_zones={"cut": cells})
        boundary = Patch("boundary", bare.n_internal, bare.n_faces - bare.n_internal)
        grid = to_pyvista(cut_out(replace(bare, patches=(boundary,)), "cut").mesh)
        points = np.unique(self._cells.picked(cells).points)
        for name, values in self.fields.items():
            grid.point_data[name] = values[points]
        return grid

    def _means(self, offsets: Ints, corners: Ints, values: Floats) -> Floats:
        n_points, sizes = len(self.mesh.points), np.diff(offsets)
        counts = np.maximum(np.bincount(corners, minlength=n_points), 1)
        columns = values.reshape(len(values), -1).T
        means = [np.bincount(corners, np.repeat(c, sizes), n_points) / counts for c in columns]
        return np.column_stack(means).reshape(n_points, *values.shape[1:])

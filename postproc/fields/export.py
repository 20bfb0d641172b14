"""A run's fields as pyvista objects, and as files for ParaView. Units are SI, with kelvin."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyvista as pv

from hxflow.arrays import Floats
from hxflow.files import written_whole
from hxflow.geometry.mesh.export import faces_to_pyvista, to_pyvista
from hxflow.postproc.fields.run import Run


def cell_fields(run: Run) -> pv.UnstructuredGrid:
    """The cells in the mesh's order, with the solution as cell data."""
    grid = to_pyvista(run.mesh)
    _attach(run, grid, run.solution.cells)
    return grid


def boundary_fields(run: Run, *patches: str) -> pv.PolyData:
    """Some patches' faces, or all, with the solution and each face's outward `volume_flow`.

    `patch` numbers each face's patch from 0, and the field data `patch_names` names them.
    """
    mesh = run.mesh
    names = patches or [patch.name for patch in mesh.patches]
    faces = run.faces(*names)
    surface = faces_to_pyvista(mesh, faces)
    values = {name: field[faces - mesh.n_internal] for name, field in run.solution.boundary.items()}
    _attach(run, surface, values | {"volume_flow": run.solution.flux[faces]})
    sizes = [mesh.patch(name).size for name in names]
    surface.cell_data["patch"] = np.repeat(np.arange(len(names), dtype=np.int32), sizes)
    # VTK's text arrays hold ASCII only.
    surface.field_data["patch_names"] = [
        n.encode("ascii", "backslashreplace").decode() for n in names
    ]
    return surface


def write_fields(run: Run, path: Path) -> None:
    """Write the cells as `.vtu`, and the boundary beside them as `<stem>-boundary.vtp`."""
    for make, file in (
        (boundary_fields, path.with_name(f"{path.stem}-boundary.vtp")),
        (cell_fields, path),
    ):
        with written_whole(file) as scratch:
            make(run).save(scratch)


def _attach(run: Run, data: pv.DataSet, fields: Mapping[str, Floats]) -> None:
    for name, values in fields.items():
        data.cell_data[run.quantity(name)] = values

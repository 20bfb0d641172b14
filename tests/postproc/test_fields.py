from dataclasses import replace

import meshio
import numpy as np
import pytest
import pyvista as pv
from exact_runs import FLOW, GAP, GRADIENT, LENGTH, WIDTH, as_polyhedra, poiseuille, renamed
from pytest import approx

from hxflow.postproc.fields.export import boundary_fields, cell_fields, write_fields


@pytest.mark.parametrize("polyhedra", [False, True])
def test_a_written_field_integrates_to_its_exact_value(tmp_path, polyhedra):
    run = as_polyhedra(poiseuille()) if polyhedra else poiseuille()
    write_fields(run, tmp_path / "fields.vtu")
    grid = pv.read(tmp_path / "fields.vtu")
    assert set(grid.celltypes) == {pv.CellType.POLYHEDRON if polyhedra else pv.CellType.HEXAHEDRON}
    integral = grid.integrate_data().cell_data["pressure"][0]
    assert integral == approx(GRADIENT * LENGTH**2 / 2 * GAP * WIDTH)


def test_meshio_reads_the_fields(tmp_path):
    run = poiseuille()
    write_fields(run, tmp_path / "fields.vtu")
    found = meshio.read(tmp_path / "fields.vtu").cell_data["velocity"][0]
    assert np.array_equal(found, run.solution.cells["velocity"])


def test_the_boundary_file_names_its_patches_and_holds_their_flows(tmp_path):
    write_fields(renamed(poiseuille(), xmax="Výstup <1>"), tmp_path / "fields.vtu")
    surface = pv.read(tmp_path / "fields-boundary.vtp")
    flows = np.bincount(surface["patch"], surface["volume_flow"])
    found = dict(zip(surface.field_data["patch_names"], flows, strict=True))
    assert (found["xmin"], found[r"V\xfdstup <1>"]) == approx((-FLOW, FLOW))


def test_pressure_per_unit_density_is_named_so():
    run = replace(poiseuille(), kinematic=True)
    assert set(cell_fields(run).cell_data) == {"velocity", "kinematic_pressure", "temperature"}
    assert "kinematic_wall_shear" in boundary_fields(run, "ymin").cell_data

import math
import shutil
from dataclasses import replace
from functools import cache

import meshio
import numpy as np
import pytest
import pyvista as pv
from geometry_cases import BOILER, SMALL
from references.check_mesh import check_mesh

from hxflow.errors import RunError
from hxflow.geometry.gmsh.file import read_mesh
from hxflow.geometry.grid import Grid
from hxflow.geometry.manifold.dimensions import Branches, Header, Manifold, Taper
from hxflow.geometry.manifold.grid import ManifoldGrid
from hxflow.geometry.manifold.meshing import mesh_manifold
from hxflow.geometry.mesh.box import block_mesh, box_mesh
from hxflow.geometry.mesh.export import to_pyvista, write_msh, write_vtu
from hxflow.geometry.mesh.quality import assess
from hxflow.geometry.plate.meshing import mesh_cell, mesh_channel, mesh_pair
from hxflow.geometry.plate.pack import PortPack
from hxflow.geometry.plate.pack_meshing import mesh_pack
from hxflow.geometry.sections import Round

TAPERED = Header(Round(0.03), 0.06, Taper(0.005, insert=True))
BUILDERS = {
    "cell": lambda: mesh_cell(BOILER, Grid(1, 2e-6)),
    "channel": lambda: mesh_channel(SMALL, Grid(0.6, 2e-5)),
    "pair": lambda: mesh_pair(replace(SMALL, shallow_depth=5e-4), Grid(0.5)),
    "pack": lambda: mesh_pack(PortPack(BOILER, 2, "Z"), Grid(0.5)),
    "manifold": lambda: mesh_manifold(
        Manifold("U", TAPERED, Branches(2, Round(0.008), 0.03, 0.02)), ManifoldGrid(0.5, 3e-4)
    ),
}


@cache
def built(name):
    return BUILDERS[name]()


def lattice():
    return np.stack(np.meshgrid(*[np.arange(4.0)] * 3, indexing="ij"), axis=-1)


def test_a_sheared_block_is_non_orthogonal_by_its_angle():
    points = lattice()
    points[..., 0] += math.tan(math.radians(75)) * points[..., 1]
    quality = assess(block_mesh(points))
    assert quality.figures()["non_orthogonality_max"] == (pytest.approx(75), "deg")
    assert "more than 70°" in quality.warnings[0]


def test_a_flat_cases_thickness_is_no_part_of_its_aspect_ratio():
    mesh = box_mesh(np.array([0, 0.001]), np.array([0, 0.003]), np.array([0, 2.0]))
    assert assess(mesh).aspect_ratio == pytest.approx([2000])
    assert not assess(mesh).passes
    assert assess(mesh, flat_axes=[2]).aspect_ratio == pytest.approx([3])


def test_a_tangled_mesh_is_refused_with_the_place():
    points = lattice()
    points[1, 1, 1] = 2.9
    with pytest.raises(RunError, match=r"The mesh is broken.*the first at \("):
        assess(block_mesh(points)).require_sound()


@pytest.mark.skipif(not shutil.which("checkMesh"), reason="needs OpenFOAM")
@pytest.mark.parametrize("name", BUILDERS)
def test_checkmesh_passes_the_mesh_and_finds_the_same_figures(tmp_path, name):
    theirs = check_mesh(built(name), tmp_path)
    assert not theirs.failures
    for figure, (value, _) in assess(built(name)).figures().items():
        assert value == pytest.approx(theirs.figures[figure.removeprefix("cell_")], rel=1e-3, abs=0)


@pytest.mark.parametrize("name", ["cell", "pair", "manifold"])
def test_gmsh_and_meshio_read_the_msh_file_with_its_names(tmp_path, name):
    mesh, path = built(name), tmp_path / "mesh.msh"
    write_msh(mesh, path)
    back = read_mesh(path)
    assert set(back.periodic) == set(mesh.periodic)
    assert {p.name: p.size for p in back.patches} == {p.name: p.size for p in mesh.patches}
    assert np.sort(back.metrics.cell_volumes) == pytest.approx(
        np.sort(mesh.metrics.cell_volumes), rel=1e-6, abs=0
    )
    for ours, theirs in ((mesh.cell_zones, back.cell_zones), (mesh.face_zones, back.face_zones)):
        assert all(len(theirs[zone]) == len(members) for zone, members in ours.items())
    sets = meshio.read(path).cell_sets
    assert all(sum(map(len, sets[patch.name])) == patch.size for patch in mesh.patches)


def test_vtk_reads_the_cells_and_the_named_boundaries(tmp_path):
    mesh = built("manifold")
    write_vtu(mesh, tmp_path / "mesh.vtu")
    blocks = pv.read(tmp_path / "mesh.vtm")
    assert blocks.keys() == ["cells", *(patch.name for patch in mesh.patches)]
    assert blocks["inlet"].area == pytest.approx(math.pi * 0.015**2)
    assert blocks["cells"].volume == pytest.approx(mesh.metrics.cell_volumes.sum(), rel=0.005)
    assert sum(map(len, meshio.read(tmp_path / "mesh.vtu").cells)) == mesh.n_cells


def test_shapes_are_recognised_in_a_mesh_that_has_only_faces():
    mesh = built("manifold")
    grid = to_pyvista(replace(mesh, cells=None, cell_types=None))
    assert np.array_equal(grid.celltypes, mesh.cell_types)
    assert grid.volume == pytest.approx(mesh.metrics.cell_volumes.sum(), rel=0.005)

import math
from dataclasses import replace

import gmsh
import numpy as np
import pytest
import pyvista as pv
from geometry_cases import manifolds, maybe
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.geometry.gmsh.session import gmsh_session
from hxflow.geometry.manifold.dimensions import Branches, Header, Manifold, Taper
from hxflow.geometry.manifold.grid import ManifoldGrid, MeshedManifold, count_manifold
from hxflow.geometry.manifold.meshing import mesh_manifold
from hxflow.geometry.manifold.solid import export_solid
from hxflow.geometry.mesh.quality import assess
from hxflow.geometry.sections import Rectangle, Round

HEADER = Header(Round(0.03), 0.06)
BRANCHES = Branches(2, Round(0.008), 0.03, 0.02)
# Tubes stand on a flat crown, so the volume is a plain sum.
BOXED = Manifold("U", Header(Rectangle(0.02, 0.02), 0.06), BRANCHES)
BOXED_VOLUME = 0.02**2 * (2 * 0.06 + 7 * 0.02) + 2 * math.pi * 0.004**2 * 0.03


@settings(max_examples=15)
@given(manifolds(), maybe(st.sampled_from([0.001, 0.005])))
def test_any_manifold_is_sound_and_each_branch_has_its_true_area(manifold, share):
    grid = ManifoldGrid(0.5, share and share * manifold.header.section.width)
    assume((count := count_manifold(manifold, grid)) < 15_000)
    mesh, meshed = mesh_manifold(manifold, grid), MeshedManifold(manifold, grid)
    assert assess(mesh).passes
    assert 0.55 < count / mesh.n_cells < 1.6
    centres, _, areas, _, volumes = mesh.metrics
    for tube, zone, end in meshed.branches:
        faces = mesh.face_zones[zone]
        assert areas[faces].sum() == pytest.approx(tube.section.area)
        middle = np.average(centres[faces], 0, areas[faces])
        wanted = tube.x, meshed.zone_start, tube.z
        assert middle == pytest.approx(wanted, abs=0.03 * tube.section.width)
        volume = volumes[mesh.cell_zones[zone]].sum()
        assert volume == pytest.approx(tube.section.area * meshed.zone_length, rel=0.02)
        assert end is None or areas[mesh.patch(end).faces].sum() == pytest.approx(tube.section.area)
    for lead in meshed.openings:
        assert areas[mesh.patch(lead.patch).faces].sum() == pytest.approx(lead.section.area)


def test_a_mesh_has_the_solids_volume_and_is_the_same_every_time():
    mesh, again = (mesh_manifold(BOXED, ManifoldGrid(0.5)) for _ in range(2))
    assert mesh.metrics.cell_volumes.sum() == pytest.approx(BOXED_VOLUME, rel=0.002)
    np.testing.assert_equal((again.points, again.faces), (mesh.points, mesh.faces))


def test_wall_cells_are_as_thick_as_asked():
    mesh = mesh_manifold(Manifold("dividing", HEADER, BRANCHES), ManifoldGrid(0.6, 1e-4))
    wall = mesh.patch("header_wall").faces
    heights = mesh.metrics.cell_volumes[mesh.owner[wall]] / mesh.metrics.face_areas[wall]
    assert np.median(heights) == pytest.approx(1e-4, rel=0.1)


@pytest.mark.parametrize(
    "manifold",
    [
        Manifold("dividing", replace(HEADER, taper=Taper(0, insert=True)), BRANCHES),
        Manifold(
            "Z",
            Header(Rectangle(0.06, 0.027), 0.009, Taper(0)),
            Branches(2, Rectangle(0.0086, 0.0038), 0.0086, 0.005, rows=2, row_pitch=0.0154),
        ),
        Manifold("T", HEADER, Branches(1, Round(0.03), 0.05, 0.04)),
    ],
    ids=["insert that closes", "steep taper", "branch as wide as its header"],
)
def test_sharp_and_touching_walls_take_layers(manifold):
    grid = ManifoldGrid(0.4, 2e-4)
    mesh = mesh_manifold(manifold, grid)
    assert assess(mesh).passes
    assert 0.55 < count_manifold(manifold, grid) / mesh.n_cells < 1.6


def test_step_and_stl_hold_the_whole_fluid_in_millimetres(tmp_path, capfd):
    manifold = replace(BOXED, branches=replace(BRANCHES, orifices=(0.005, None)))
    volume = BOXED_VOLUME * 1e9 - math.pi * (4**2 - 2.5**2) * 0.5
    for name in ("fluid.step", "fluid.stl"):
        export_solid(manifold, tmp_path / name)
    assert not capfd.readouterr().out
    with gmsh_session("read the STEP file"):
        ((_, solid),) = gmsh.model.occ.importShapes(str(tmp_path / "fluid.step"))
        assert gmsh.model.occ.getMass(3, solid) == pytest.approx(volume, rel=1e-6)
    surface = pv.read(tmp_path / "fluid.stl")
    assert surface.is_manifold
    assert surface.volume == pytest.approx(volume, rel=1e-3)


@pytest.mark.parametrize(
    ("header", "branches", "key", "message"),
    [
        ({}, {"pitch": 0.008}, "branches.pitch", "Branches 1 and 2 overlap"),
        ({}, {"rows": 2, "row_pitch": 0.007}, "branches.row_pitch", "overlap"),
        ({}, {"diameters": (0.02, 0.021)}, "branches.pitch", "overlap"),
        ({}, {"first_at": 0.038}, "branches", "Branch 2 spans 54 mm to 62 mm, beyond"),
        ({}, {"rows": 2, "row_pitch": 0.024}, "header", "needs a header 32 mm wide"),
        ({}, {"count": 3, "rows": 2}, "branches.rows", "equal rows"),
        ({}, {"orifices": (0.009, None)}, "branches.orifices", "wider than"),
        ({"taper": Taper(0, 0.04, True)}, {}, "header.taper", "closes the header before"),
        ({"taper": Taper(0.04)}, {}, "header.taper.end_height", "from 0 to"),
    ],
)
def test_a_manifold_that_cannot_be_built_is_refused(header, branches, key, message):
    with pytest.raises(InputError, match=message) as error:
        Manifold("dividing", replace(HEADER, **header), replace(BRANCHES, **branches))
    assert error.value.key == f"geometry.{key}"

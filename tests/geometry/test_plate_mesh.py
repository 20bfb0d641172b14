import math
from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv
from geometry_cases import BOILER, SMALL, maybe, plates
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from references.mesh_cases import LAMINAR_FRICTION, laminar_friction

from hxflow.geometry.grid import REFINEMENT, Grid
from hxflow.geometry.mesh.quality import assess
from hxflow.geometry.plate.corrugation import steepest_slope
from hxflow.geometry.plate.grid import cell_size, count_cell, count_channel, count_pair
from hxflow.geometry.plate.meshing import mesh_cell, mesh_channel, mesh_pair
from hxflow.geometry.plate.pack import PortPack, count_pack
from hxflow.geometry.plate.pack_meshing import mesh_pack
from hxflow.geometry.plate.stl import export_plate

SIDES = st.sampled_from(["hot", "cold"])
FIRST_SHARES = maybe(st.sampled_from([1e-4, 0.003, 0.02]))


def area(mesh, name):
    faces = mesh.face_zones[name] if name in mesh.face_zones else mesh.patch(name).faces
    return mesh.metrics.face_areas[faces].sum()


def require_good(mesh, plate):
    """Where a steep flank meets an edge, a thin cell's skewness tends to 2.5 times its slope."""
    quality, slope = assess(mesh), steepest_slope(plate.profile, plate.depth, plate.wavelength)
    assert not quality.faults
    assert quality.aspect_ratio.max() <= 1000
    assert quality.skewness.max() <= max(4, 2.8 * slope)


def middle(mesh, name):
    faces = mesh.face_zones[name] if name in mesh.face_zones else mesh.patch(name).faces
    return np.average(mesh.metrics.face_centres[faces], 0, mesh.metrics.face_areas[faces])


def mixed_gap(plate):
    """The drawn surfaces' mean gap over a mixed cell, by the midpoint rule.

    It is not the plate's if ridges run along the flow, since the width holds part of a wave.
    """
    (length, width), gap = cell_size(plate), plate.depth
    x, y = (np.mgrid[:200, :200] + 0.5) / 200
    for turned, waves in ((False, 1), (True, plate.waves_per_period)):
        periods_per_metre = plate.wave_numbers(turned=turned)[0] / waves
        period = 1 / periods_per_metre if round(length * periods_per_metre) else 0
        gap -= plate.relief(x * period, y * width, turned=turned).mean()
    return gap


@settings(max_examples=40)
@given(plates(), SIDES, FIRST_SHARES)
def test_any_cell_is_sound_and_holds_the_mean_gap(plate, side, share):
    plate, grid = plate.for_side(side), Grid(0.75, share and share * plate.depth)
    assume((count := count_cell(plate, grid)) < 40_000)
    mesh = mesh_cell(plate, grid)
    require_good(mesh, plate)
    assert count <= mesh.n_cells < 1.5 * count
    gap = mesh.metrics.cell_volumes.sum() / math.prod(cell_size(plate))
    # The mesh keeps 3 % of the depth open where the plates touch, and its walls are faceted.
    assert gap == pytest.approx(mixed_gap(plate) if plate.is_mixed else plate.mean_gap, rel=0.025)


@settings(max_examples=15)
@given(plates(), FIRST_SHARES, st.booleans())
def test_any_pair_is_sound_and_its_streams_meet_only_metal(plate, share, counterflow):
    grid = Grid(0.5, share and share * plate.depth)
    assume((count := count_pair(plate, grid)) < 60_000)
    mesh = mesh_pair(plate, grid, counterflow=counterflow)
    require_good(mesh, plate)
    assert 0.6 < count / mesh.n_cells < 1.1

    region = np.full(mesh.n_cells, "", "U5")
    for name, cells in mesh.cell_zones.items():
        assert (region[cells] == "").all()
        region[cells] = name
    for patch in mesh.patches:
        assert set(region[mesh.owner[patch.faces]]) == {patch.name.split("_")[0]}
    sides = np.sort([region[mesh.owner[: mesh.n_internal]], region[mesh.neighbour]], axis=0)
    assert set(sides[1, sides[0] != sides[1]]) == {"metal"}
    for name in ("hot", "cold"):
        shared = np.flatnonzero((sides[0] == name) & (sides[1] == "metal"))
        assert np.array_equal(shared, mesh.face_zones[f"{name}_plates"])

    ports = {
        f"{s}_{e}": middle(mesh, f"{s}_{e}") for s in ("hot", "cold") for e in ("inlet", "outlet")
    }
    assert len({tuple(np.sign(centre[:2])) for centre in ports.values()}) == 4
    assert ports["hot_inlet"][0] < 0
    assert (ports["cold_inlet"][0] > 0) == counterflow == (middle(mesh, "cold_core_start")[0] > 0)
    assert (ports["cold_inlet"][1] * ports["cold_outlet"][1] < 0) == (plate.ports == "diagonal")


def test_a_cells_walls_tend_to_the_developed_area_at_second_order():
    exact = BOILER.enlargement * math.prod(cell_size(BOILER))
    meshes = [mesh_cell(BOILER, Grid(1, 2e-4).refined(factor)) for factor in (0.5, 1, 2)]
    assert meshes[2].n_cells == 8 * meshes[1].n_cells == 64 * meshes[0].n_cells
    coarse, medium, fine = (area(mesh, "lower_plate") for mesh in meshes)
    assert math.log2((medium - coarse) / (fine - medium)) == pytest.approx(2, abs=0.2)
    assert fine == pytest.approx(exact, rel=0.003)


@pytest.mark.parametrize("first_height", [1e-5, 4e-5])
def test_wall_cells_are_as_thick_as_asked(first_height):
    mesh = mesh_cell(BOILER, Grid(1, first_height))
    volume = mesh.metrics.cell_volumes[mesh.owner[mesh.patch("upper_plate").faces]].sum()
    assert 0.7 * first_height < volume / area(mesh, "upper_plate") <= first_height


def test_a_strip_is_one_period_of_half_the_plate():
    mesh = mesh_cell(BOILER, Grid(0.5), strip=True)
    assert [pair.first for pair in mesh.periodic] == ["upstream"]
    assert mesh.n_cells == count_cell(BOILER, Grid(0.5), strip=True)
    period = 0.0054 / math.sin(math.radians(65))
    assert np.ptp(mesh.points[:, :2], axis=0) == pytest.approx((period, 0.035))


def test_a_mixed_cell_keeps_both_angles():
    mesh = mesh_cell(replace(BOILER, second_degrees_from_flow=30), Grid(0.75))
    assert [pair.first for pair in mesh.periodic] == ["upstream"]
    for name, angle in (("lower_plate", 65), ("upper_plate", 30)):
        x, y = np.linalg.norm(mesh.metrics.face_normals[mesh.patch(name).faces, :2], axis=0)
        assert math.degrees(math.atan2(x, y)) == pytest.approx(angle, abs=1.5)


def test_a_channel_has_its_ports_and_core_and_is_the_same_every_time():
    mesh = mesh_channel(SMALL, Grid())
    assert count_channel(SMALL, Grid()) == pytest.approx(mesh.n_cells, rel=0.05)
    assert area(mesh, "inlet") == pytest.approx(math.pi * 0.008 * 0.0014, rel=0.003)
    assert middle(mesh, "outlet") == pytest.approx((0.02, -0.006, 0), abs=1e-9)
    start, end = SMALL.core
    assert middle(mesh, "core_start")[0] == pytest.approx(start)
    core = mesh.metrics.cell_volumes[mesh.cell_zones["core"]].sum()
    assert core == pytest.approx((end - start) * SMALL.flow_area, rel=0.005)
    again = mesh_channel(SMALL, Grid())
    np.testing.assert_equal((again.points, again.faces), (mesh.points, mesh.faces))


def test_a_pair_holds_two_sheets_and_the_channels_that_are_meshed_alone():
    plate, grid = replace(SMALL, shallow_depth=0.0007), Grid(0.75)
    mesh = mesh_pair(plate, grid)
    volumes = {name: mesh.metrics.cell_volumes[c].sum() for name, c in mesh.cell_zones.items()}
    for side in ("hot", "cold"):
        alone = mesh_channel(plate.for_side(side), grid).metrics.cell_volumes.sum()
        assert volumes[side] == pytest.approx(alone, rel=0.01)
    assert volumes["hot"] > 1.1 * volumes["cold"]
    top = mesh.patch("metal_top")
    flat = mesh.metrics.face_normals[top.faces, 2].sum()
    assert volumes["metal"] == pytest.approx(2 * flat * plate.thickness, rel=0.01)
    assert len(mesh.cell_zones["metal"]) == 2 * 3 * top.size


@pytest.mark.parametrize("turned", [False, True])
def test_a_plates_stl_is_closed_and_has_the_sheets_volume(tmp_path, turned):
    export_plate(SMALL, tmp_path / "plate.stl", turned=turned)
    surface = pv.read(tmp_path / "plate.stl")
    assert surface.is_manifold
    assert np.ptp(surface.points, axis=0) == pytest.approx((52, 24, 1.7), rel=0.005)
    flat = 52 * 24 - (4 - math.pi) * 5.6**2 - math.pi * 8**2
    signed = np.linalg.det(surface.points[surface.regular_faces]).sum() / 6
    assert signed == pytest.approx(0.3 * flat, rel=0.002)


@settings(max_examples=10)
@given(plates(), st.integers(1, 5), st.sampled_from("UZ"), st.sampled_from([0.5, 0.71, 1]))
def test_any_pack_joins_its_ports_by_one_stub_a_channel(plate, channels, layout, refinement):
    pack, grid = PortPack(plate, channels, layout), Grid(refinement)
    mesh = mesh_pack(pack, grid)
    assert assess(mesh).passes
    # The estimate is area over size², but a port is only 6 to 12 whole cells across.
    assert count_pack(pack, grid) == pytest.approx(mesh.n_cells, rel=0.2)
    assert area(mesh, "inlet") == pytest.approx(math.pi * plate.port_diameter**2 / 4, rel=0.03)
    assert middle(mesh, "inlet")[0] < 0 < middle(mesh, "outlet")[0]
    assert (middle(mesh, "outlet")[2] > 0) == (layout == "Z")
    for number in range(1, channels + 1):
        name = f"channel_{number}"
        assert area(mesh, name) == pytest.approx(pack.stub_area)
        assert middle(mesh, name)[2] == pytest.approx(pack.channel_z(number))
        volume = mesh.metrics.cell_volumes[mesh.cell_zones[name]].sum()
        assert volume == pytest.approx(pack.stub_area * pack.zone_length)


@pytest.mark.parametrize("degrees", LAMINAR_FRICTION)
def test_a_fine_laminar_cell_has_the_friction_of_openfoams_finest_grid(degrees):
    friction, status = laminar_friction(degrees, REFINEMENT["fine"])
    assert status == "converged"
    assert friction == pytest.approx(LAMINAR_FRICTION[degrees], rel=0.03)

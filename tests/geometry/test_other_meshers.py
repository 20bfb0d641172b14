"""The approach duct, the recuperator's pair and the fin cell, over all that their cases accept."""

import math

import numpy as np
import pytest
from geometry_cases import between, maybe
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.geometry.coil.dimensions import Coil
from hxflow.geometry.coil.meshing import mesh_fin_cell
from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.quality import assess
from hxflow.geometry.recuperator.dimensions import SIDES, Foil, Ridges, count_pair
from hxflow.geometry.recuperator.meshing import mesh_pair
from hxflow.geometry.tube_bank.approach import MOST_BANDS, ApproachDuct, Rectangle, count_duct
from hxflow.geometry.tube_bank.meshing import mesh_duct

EXAMPLES = 12


def area(mesh, patch):
    return mesh.metrics.face_areas[mesh.patch(patch).faces].sum()


def volume(mesh, zone):
    return mesh.metrics.cell_volumes[mesh.cell_zones[zone]].sum()


@st.composite
def ducts(draw):
    height = draw(st.sampled_from([0.05, 1.0, 12.0]))
    face = inlet = Rectangle(height, height * draw(between(0.1, 4)))
    diffuser = 0.0
    if draw(st.booleans()):
        inlet = Rectangle(*(side * draw(between(0.15, 1.5)) for side in face))
        step = max(abs(a - b) / 2 for a, b in zip(inlet, face, strict=True))
        diffuser = step / math.tan(math.radians(60)) + height * draw(between(0.001, 2))
    degrees = draw(maybe(between(1, 90))) or 0.0
    return ApproachDuct(
        inlet,
        face,
        depth=height * draw(between(0.02, 2)),
        lead=inlet.y * draw(between(0.05, 4)),
        gap=height * draw(between(0.01, 1)),
        degrees=degrees,
        inner_radius=inlet.y * draw(between(0.02, 2)) * bool(degrees),
        diffuser=diffuser,
        bands=draw(st.integers(1, MOST_BANDS)),
    )


@st.composite
def foils(draw):
    layout = draw(st.sampled_from(["hexagonal", "counterflow", "cross-flow"]))
    pitch = draw(st.sampled_from([0.001, 0.0022, 0.012]))
    width = pitch * draw(between(10, 60))
    core = length = max(width * draw(between(0.3, 2)), 10 * pitch)
    if layout == "hexagonal":
        length += 2 * width * draw(between(0.0501, 1))
    thickness, ridges = pitch * draw(between(0.01, 0.4)), None
    if layout != "cross-flow" and draw(st.booleans()):
        ridges = Ridges(
            (pitch - thickness) * draw(between(0.05, 0.95)),
            pitch * draw(between(1.5, 15)),
            pitch * draw(between(4, 40)),
            draw(st.sampled_from(["sine", "zigzag"])),
        )
    return Foil(layout, width, length, core, pitch, thickness, ridges)


@st.composite
def coils(draw):
    size = draw(st.sampled_from([0.005, 0.016, 0.05]))
    rows, columns = draw(st.integers(1, 4)), draw(st.integers(1, 6))
    across, along = size * draw(between(1.02, 6)), size * draw(between(0.52, 4))
    pitch = size * draw(between(0.08, 0.8))
    coil = Coil(
        packs=1,
        face_area=100.0,
        diameter=size,
        thickness=size / 10,
        length=1.0,
        conductivity=50.0,
        vertical=True,
        tubes=draw(st.integers(max(rows, columns), rows * columns)),
        columns=columns,
        rows=rows,
        transverse_pitch=across,
        longitudinal_pitch=along,
        fins=10,
        width=(columns - 1) * across + size * draw(between(1.02, 6)),
        depth=(rows - 1) * along + size * draw(between(1.02, 4)),
        fin_thickness=pitch * draw(between(0.03, 0.5)),
        fin_pitch=pitch,
        fin_conductivity=200.0,
    )
    try:
        coil.check()
        return coil, coil.cell
    except InputError:
        assume(False)


@settings(max_examples=EXAMPLES)
@given(ducts(), maybe(between(0.001, 0.2)))
def test_any_duct_is_sound_and_holds_its_bundle(duct, share):
    grid = Grid(0.5, share and share * min(duct.inlet))
    mesh = mesh_duct(duct, grid)
    assert not assess(mesh).faults
    assert mesh.n_cells == count_duct(duct, grid)
    bands = [area(mesh, name) for name in duct.inlets]
    assert bands == pytest.approx([math.prod(duct.inlet) / duct.bands] * duct.bands)
    assert area(mesh, "outlet") == pytest.approx(math.prod(duct.face))
    assert volume(mesh, "bundle") == pytest.approx(math.prod(duct.face) * duct.depth)
    tiles = [faces for name, faces in mesh.face_zones.items() if name.startswith("bundle_tile")]
    assert len(tiles) > 1
    covered = sum(mesh.metrics.face_areas[faces].sum() for faces in tiles)
    assert covered == pytest.approx(math.prod(duct.face))


@settings(max_examples=EXAMPLES)
@given(foils(), maybe(between(0.005, 0.2)))
def test_any_recuperator_pair_is_sound_and_fills_its_period(foil, share):
    grid = Grid(0.5, share and share * foil.gap)
    try:
        assume((count := count_pair(foil, grid)) < 40_000)
    except InputError:
        assume(False)
    mesh, plan = mesh_pair(foil, grid), foil.width * (foil.core + foil.tip)
    assert not assess(mesh).faults
    assert 0.55 < count / mesh.n_cells < 1.6
    assert volume(mesh, "metal") == pytest.approx(2 * plan * foil.thickness)
    assert sum(volume(mesh, side) for side in SIDES) == pytest.approx(2 * plan * foil.gap)
    for side in SIDES:
        opening = foil.slant if foil.layout == "hexagonal" else foil.sections(side)[0].width
        ends = [area(mesh, f"{side}_{end}") for end in ("inlet", "outlet")]
        assert ends == pytest.approx([opening * foil.gap] * 2)


@settings(max_examples=EXAMPLES)
@given(coils(), maybe(between(0.005, 0.2)))
def test_any_coils_cell_is_sound_and_has_its_share_of_fin_and_tube(drawn, share):
    coil, cell = drawn
    grid = Grid(0.5, share and share * coil.fin_pitch)
    mesh, holes = mesh_fin_cell(cell, grid), coil.rows * math.pi * coil.diameter**2 / 8
    assert not assess(mesh).faults
    assert 0.55 < cell.count(grid) / mesh.n_cells < 1.6
    face = volume(mesh, "fin") / (coil.fin_thickness / 2)
    assert face == pytest.approx(cell.depth * cell.width - holes, abs=0.01 * holes)
    tubes = coil.rows * np.pi * coil.diameter * coil.fin_pitch / 4
    assert area(mesh, "tubes") == pytest.approx(tubes, rel=0.005)


def test_a_coil_too_narrow_for_its_stagger_has_no_cell():
    tubes = 0.01, 0.001, 1.0, 50.0, True, 2, 1, 2, 0.06, 0.006  # two, in one column of two rows
    fins = 9, 0.011, 0.02, 2e-4, 2e-3, 50.0
    coil = Coil(1, 1.0, *tubes, *fins)
    coil.check()
    with pytest.raises(InputError, match="neighbouring rows touch"):
        _ = coil.cell

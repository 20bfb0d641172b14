from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.geometry.mesh.box import block_corners, block_mesh, box_mesh
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.geometry.mesh.polyhedral import Mesh, PeriodicPair

BASE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
# Corners, faces, volume and centroid
SOLIDS = {
    "tetra": (
        [*TRIANGLE, (0, 0, 1)],
        [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)],
        1 / 6,
        (1 / 4, 1 / 4, 1 / 4),
    ),
    "pyramid": (
        [*BASE, (0, 0, 1)],
        [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
        1 / 3,
        (3 / 8, 3 / 8, 1 / 4),
    ),
    "wedge": (
        TRIANGLE + [(x, y, 1) for x, y, _ in TRIANGLE],
        [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
        1 / 2,
        (1 / 3, 1 / 3, 1 / 2),
    ),
}


def lattice(*counts):
    return np.stack(np.meshgrid(*(np.linspace(0, 1, n + 1) for n in counts), indexing="ij"), -1)


@settings(max_examples=20)
@given(st.sampled_from(list(SOLIDS)), st.integers(0, 999))
def test_volume_and_centroid_follow_an_affine_map(shape, seed):
    corners, faces, volume, centroid = SOLIDS[shape]
    random = np.random.default_rng(seed)
    matrix, shift = np.eye(3) + random.uniform(-0.3, 0.3, (3, 3)), random.uniform(-99, 99, 3)
    outside = {"all": [np.array([face]) for face in faces]}
    mesh = build_mesh(corners @ matrix + shift, {shape: np.arange(len(corners))[None]}, outside)
    assert mesh.metrics.cell_volumes[0] == pytest.approx(volume * np.linalg.det(matrix))
    assert mesh.metrics.cell_centres[0] == pytest.approx(centroid @ matrix + shift)
    assert mesh.metrics.face_normals.sum(axis=0) == pytest.approx(0, abs=1e-12)


@settings(max_examples=20)
@given(st.tuples(*[st.integers(1, 4)] * 3), st.integers(0, 999))
def test_jostled_cells_fill_the_cube_in_openfoams_order(counts, seed):
    points = lattice(*counts)
    inner = points[1:-1, 1:-1, 1:-1]
    inner += np.random.default_rng(seed).uniform(-0.05, 0.05, inner.shape)
    mesh = block_mesh(points, "xz")
    centres, normals, _, cell_centres, volumes = mesh.metrics
    assert volumes.sum() == pytest.approx(1)
    assert (np.einsum("ij,ij->i", normals, centres - cell_centres[mesh.owner]) > 0).all()
    pairs = list(zip(mesh.owner, mesh.neighbour, strict=False))
    assert pairs == sorted(pairs)
    assert all(owner < neighbour for owner, neighbour in pairs)
    for first, second, translation in ((p.first, p.second, p.translation) for p in mesh.periodic):
        moved = centres[mesh.patch(first).faces] + translation
        assert moved == pytest.approx(centres[mesh.patch(second).faces])


def test_a_box_has_the_areas_of_its_sides():
    mesh = box_mesh(np.array([0, 0.5, 2]), np.array([0, 3.0]), np.array([1, 2, 6.0]))
    outside = mesh.metrics.face_normals[mesh.n_internal :]
    assert outside[mesh.boundary_slice("xmin")].sum(axis=0) == pytest.approx([-15, 0, 0])
    assert outside[mesh.boundary_slice("zmax")].sum(axis=0) == pytest.approx([0, 0, 6])
    with pytest.raises(InputError, match="It has: xmin, xmax"):
        mesh.patch("inlet")


def test_a_saved_mesh_comes_back_exactly(tmp_path):
    zones = {"cell_zones": {"é/1": np.array([1])}, "face_zones": {"mid": np.array([0])}}
    mesh = replace(block_mesh(lattice(2, 1, 1), "y"), **zones)
    mesh.save(tmp_path / "mesh.npz")
    np.testing.assert_equal(vars(Mesh.load(tmp_path / "mesh.npz")), vars(mesh))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda given: given["boundaries"].pop("xmin"), "1 boundary faces have no name"),
        (lambda given: given["boundaries"].update(again=given["boundaries"]["ymax"]), "share"),
        (lambda given: given.update(face_zones={"z": given["boundaries"]["xmin"]}), "not between"),
        (lambda given: given.update(periodic=[PeriodicPair("xmin", "xmax", (2, 0, 0))]), "match"),
        (
            lambda given: given["cells"].update(hexahedron=block_corners((3, 2, 2))[0][[0, 1, 1]]),
            "overlap",
        ),
    ],
)
def test_faces_that_do_not_add_up_are_refused(change, message):
    cells, sides = block_corners((3, 2, 2))
    given = {"cells": {"hexahedron": cells}, "boundaries": {n: [q] for n, q in sides.items()}}
    change(given)
    with pytest.raises(InputError, match=message):
        build_mesh(lattice(2, 1, 1).reshape(-1, 3), **given)

"""The general solver's cell gradients, against those of exact fields."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.flows import even, tetrahedral_duct

from hxflow.geometry.mesh.box import block_mesh
from hxflow.solvers.fv.equations.gradient import Gradient
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.fv.thread_pool import ThreadPool

SEEDS = st.integers(0, 2**32 - 1)


def block(*lines):
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)


def differentiated(mesh, field, *, along_normals=False):
    """The gradient in each cell, and the cells' centres.

    Least squares takes a boundary value to lie on the face's normal through the cell's centre.
    """
    grid = Grid(mesh, [], ThreadPool())
    centres, faces = mesh.metrics.cell_centres[grid.order], grid.boundary
    places = mesh.metrics.face_centres[grid.boundary_source]
    if along_normals:
        places = centres[faces.cell] + faces.normal * faces.distance[:, None]
    values = field(centres)
    result = np.empty((grid.n_cells, 3, *values.shape[1:]), np.float32)
    gradient = Gradient(grid)
    gradient(values, field(places), result)
    gradient.smooth(result)
    return result, centres


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([(3,), (3, 3)]))
def test_a_linear_field_is_exact_on_sheared_and_graded_hexahedra(seed, shape):
    random = np.random.default_rng(seed)
    lines = np.cumsum(random.uniform(0.1, 1, (3, 5)), axis=1)
    shear = np.eye(3) + np.triu(random.uniform(-1.5, 1.5, (3, 3)), 1)
    slope = random.standard_normal(shape)
    result, _ = differentiated(block_mesh(block(*lines) @ shear), lambda x: 300 + x @ slope)
    assert np.abs(result - slope).max() < 1e-5 * np.abs(slope).max()


def test_a_linear_field_is_exact_on_tetrahedra():
    slope = np.random.default_rng(0).standard_normal((3, 3))
    slope[0] = 0  # the duct is periodic along x
    result, _ = differentiated(tetrahedral_duct(5)[0], lambda x: x @ slope, along_normals=True)
    assert np.abs(result - slope).max() < 1e-5


def test_the_gradient_is_of_second_order_on_a_curved_periodic_mesh():
    wave = 2 * np.pi * np.array([1.0, 2.0, 0.0])

    def error(n):
        points = block(even(1, n), even(1, n), even(0.1, 1))
        x, y = np.sin(2 * np.pi * points[..., 0]), np.sin(2 * np.pi * points[..., 1])
        points[..., 0] += 0.08 * y + 0.04 * x * y
        points[..., 1] += 0.06 * x
        result, centres = differentiated(block_mesh(points, "xy"), lambda at: np.sin(at @ wave))
        return np.abs(result - np.outer(np.cos(centres @ wave), wave)).max()

    orders = -np.diff(np.log2([error(n) for n in (24, 48, 96)]))
    assert orders == pytest.approx(2, abs=0.2)

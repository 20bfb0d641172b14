"""The general solver's multigrid, against scipy's direct solve of the same matrix."""

from contextlib import closing

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from hxflow.solvers.fv import ordering, thread_pool
from hxflow.solvers.fv.linear.anderson import Anderson
from hxflow.solvers.fv.linear.matrix import Matrix, invert_diagonal
from hxflow.solvers.fv.linear.multigrid import Multigrid


def convection_diffusion(shape, peclet=0.0, anisotropy=1.0, parts=1):
    """Upwind finite volumes on a block with its first side held at zero, in both matrix formats."""
    number = np.arange(np.prod(shape), dtype=ordering.INDEX).reshape(shape)
    lower, upper = (
        [np.delete(number, end, axis).ravel() for axis in range(len(shape))] for end in (-1, 0)
    )
    axis = np.repeat(range(len(shape)), [len(cells) for cells in lower])
    owner, neighbour, n = np.concatenate(lower), np.concatenate(upper), number.size
    order, bounds = ordering.split(ordering.graph_of(owner, neighbour, n)[0], number.ravel(), parts)
    rank = ordering.rank(order)
    owner, neighbour = rank[owner], rank[neighbour]

    against = np.where(axis == 1, anisotropy, 1.0)
    along = against + peclet * (axis == 0)
    excess = np.zeros(n, np.float32)
    excess[rank[number[0].ravel()]] = 2 + peclet
    graph, in_owner, in_neighbour = ordering.graph_of(owner, neighbour, n)
    a = Matrix(graph, np.empty(len(graph.column), np.float32), excess, np.empty_like(excess))
    a.coupling[in_owner], a.coupling[in_neighbour] = against, along
    invert_diagonal(*thread_pool.spans([0, n])[0], a)

    links = sparse.coo_array(
        (np.r_[against, along], (np.r_[owner, neighbour], np.r_[neighbour, owner])), shape=(n, n)
    )
    reference = sparse.diags_array(excess + links.sum(axis=1)) - links
    return a, thread_pool.spans(bounds), reference.tocsc()


def solved(a, spans, rhs, reduction, cycles, threads=1):
    with closing(thread_pool.ThreadPool(threads)) as pool:
        solver = Multigrid(a, spans, pool)
        solver.update()
        solver.rhs[:] = rhs
        solver.solve(reduction, cycles)
    return solver


@pytest.mark.parametrize(
    ("shape", "anisotropy", "threads"),
    [
        ((64, 64), 1, 1),
        ((14, 15, 16), 1, 1),
        ((64, 64), 1024, 1),
        ((64, 64), 1, 2),
    ],
)
def test_diffusion_reaches_the_direct_solution(monkeypatch, shape, anisotropy, threads):
    monkeypatch.setattr(thread_pool, "CELLS_PER_THREAD", 100)
    a, spans, reference = convection_diffusion(shape, 0.0, anisotropy, threads)
    rhs = np.random.default_rng(0).random(len(a.excess))
    exact = spsolve(reference, rhs)
    x = solved(a, spans, rhs, 1e-10, 60, threads).x
    assert np.abs(x - exact).max() < 1e-8 * np.abs(exact).max()


@pytest.mark.parametrize("peclet", [2, 16])
def test_convection_reaches_the_direct_solution_by_the_energy_equations_iteration(peclet):
    """Conjugate gradients alone can stall on this matrix, which is not symmetric. The energy
    equation restarts them every four cycles, under Anderson's acceleration."""
    a, spans, reference = convection_diffusion((64, 64), peclet)
    rhs = np.random.default_rng(0).random(len(a.excess))
    x, anderson = np.zeros(len(rhs)), Anderson(len(rhs), 3)
    for _ in range(60):
        anderson.advance(x, solved(a, spans, rhs - reference @ x, 0.2, 4).x)
    exact = spsolve(reference, rhs)
    assert np.abs(x - exact).max() < 1e-8 * np.abs(exact).max()


def test_the_right_hand_side_is_replaced_by_the_true_residual():
    a, spans, reference = convection_diffusion((40, 40))
    rhs = np.random.default_rng(1).standard_normal(len(a.excess))
    solver = solved(a, spans, rhs, 1e-3, 30)
    assert solver.rhs == pytest.approx(rhs - reference @ solver.x, abs=1e-10)
    assert np.linalg.norm(solver.rhs) <= 1e-3 * np.linalg.norm(rhs)


@pytest.mark.parametrize("shapes", [[(n, n) for n in (64, 128, 256)], [(n,) * 3 for n in (20, 40)]])
def test_the_convergence_factor_does_not_depend_on_the_grid(shapes):
    """Gauss-Seidel's factor is 1 - O(h²), and a V-cycle's on aggregates grows with each level."""
    cycles, factors = 12, []
    for shape in shapes:
        a, spans, reference = convection_diffusion(shape)
        rhs = np.random.default_rng(2).standard_normal(len(a.excess))
        residual = rhs - reference @ solved(a, spans, rhs, 0.0, cycles).x
        factors.append((np.linalg.norm(residual) / np.linalg.norm(rhs)) ** (1 / cycles))
    assert max(factors) < 0.5
    assert np.ptp(factors) < 0.1

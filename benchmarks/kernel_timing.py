"""How near the solver's main kernels come to the memory bandwidth of one core.

A kernel's traffic is the size of every array that it reads, and twice that of those it changes.
"""

import time

import numpy as np
from record import hardware, publish_table
from references.speed_cases import channel

from hxflow.solvers.fv.control.relaxation import Convection, Relaxation
from hxflow.solvers.fv.equations import momentum, pressure
from hxflow.solvers.fv.equations.simplec import Simplec
from hxflow.solvers.fv.grid import Grid
from hxflow.solvers.fv.linear import matrix
from hxflow.solvers.fv.thread_pool import ThreadPool


def rate(call, read, changed):
    """In GB/s, the best of five."""
    seconds = []
    for _ in range(5):
        begun = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - begun)
    return sum(array.nbytes for array in (*read, *changed, *changed)) / min(seconds) / 1e9


def rates():
    a, b = np.ones((2, 40_000_000))
    yield "Adding two arrays", rate(lambda: np.add(a, b, out=a), [b], [a])
    mesh, problem = channel(1.8)
    grid = Grid(mesh, ["inlet"], ThreadPool())
    simplec = Simplec(grid, problem, Relaxation())
    simplec.start()
    simplec.iterate()
    flow, faces, graph = simplec.flow, grid.faces, grid.graph
    force, change, u = simplec.momentum.force, simplec.momentum.change, simplec.momentum.matrix
    p, solver = simplec.continuity.matrix, simplec.continuity.multigrid

    read = flow.flux, flow.velocity, flow.velocity_gradient, flow.viscosity, flow.eddy_viscosity
    changed = force, flow.coupling
    yield (
        "Momentum across faces",
        rate(
            lambda: grid.over_faces(
                momentum._across_faces, *read, Convection.LINEAR_UPWIND, *changed
            ),
            [*faces, *read],
            changed,
        ),
    )
    yield (
        "Gauss-Seidel on velocity",
        rate(
            lambda: grid.over_cells(matrix.sweep_forward, u, force, change),
            [graph.start, graph.column, u.coupling, u.inverse_diagonal, force],
            [change],
        ),
    )
    yield (
        "Velocity gradient",
        rate(
            flow.differentiate_velocity,
            [graph.start, graph.column, flow.gradient.weights, flow.velocity],
            [flow.velocity_gradient],
        ),
    )
    read = flow.velocity, flow.pressure, flow.pressure_gradient, flow.r_au, flow.r_atu
    read += (simplec.continuity._damped_conductance,)
    yield (
        "Face fluxes",
        rate(
            lambda: grid.over_faces(pressure._predict_flux, *read, flow.flux, flow.coupling),
            [*faces[:6], *faces[7:], *read],
            [flow.flux, flow.coupling],
        ),
    )
    yield (
        "Gauss-Seidel on pressure",
        rate(
            lambda: grid.over_cells(matrix.sweep_backward, p, solver.rhs, solver.x),
            [graph.start, graph.column, p.coupling, p.inverse_diagonal, solver.rhs],
            [solver.x],
        ),
    )


if __name__ == "__main__":
    measured = dict(rates())
    limit = next(iter(measured.values()))
    rows = [[name, f"{value:.1f}", f"{value / limit:.0%}"] for name, value in measured.items()]
    publish_table("performance.md", "kernels", ["Kernel", "GB/s", "Share"], rows, hardware())

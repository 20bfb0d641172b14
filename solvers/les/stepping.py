"""A run of time steps, which sets their length and holds the flow rate."""

import numpy as np

from hxflow.kernel import bare
from hxflow.solvers.les.lanes import FLUSH_TO_ZERO, WIDTH, load, store, swap_float_mode
from hxflow.solvers.les.metrics import Metrics
from hxflow.solvers.les.multigrid import Hierarchy, cycle
from hxflow.solvers.les.projection import correct_slice, predict_fluxes
from hxflow.solvers.les.state import (
    COURANT,
    HELD_FORCE,
    IMPULSE,
    LAST_STEP,
    STEP,
    TIME,
    VELOCITIES,
    State,
)
from hxflow.solvers.les.storage import Singles, in_field
from hxflow.solvers.les.threads import Worker, barrier, share
from hxflow.solvers.les.transport import Step, advance_slice

_EXTRAPOLATION = 0.55  # a little past Adams-Bashforth's half, which lets pure waves grow
_GROWTH = 1.02  # of the step's length, at most
_RESPONSE = 8.0  # the rate at which the driving force removes an error in the flow


@bare
def take_steps(
    worker: Worker,
    grid: Metrics,
    state: State,
    levels: Hierarchy,
    steps: int,
    longest: float,
    sums: Singles,
) -> None:
    """An even number of steps. Then add the fields, times the time that passed, to `sums`."""
    mode = swap_float_mode(FLUSH_TO_ZERO)
    shape, clock, scratch = grid.shape, state.clock, state.scratch[worker.rank]
    first, last = share(worker, shape.ny)
    dt, last_dt, held, elapsed, impulse = clock[STEP], clock[LAST_STEP], clock[HELD_FORCE], 0.0, 0.0
    for count in range(steps):
        error = 1 - _sum(state.flows) / (grid.per_dx * shape.nx * shape.ny)
        response = min(_RESPONSE, 0.2 / dt)
        held += response**2 / 4 * error * dt
        step = Step(dt, _EXTRAPOLATION * dt / last_dt, held + response * error, count % 2)
        for j in range(first, last):
            advance_slice(grid, state, step, scratch, j)
        barrier(worker)
        rate = 1e-9
        for j in range(shape.ny):
            rate = max(rate, state.rates[j])
        project(worker, grid, state, levels, 1 - step.source, dt)
        elapsed, impulse = elapsed + dt, impulse + step.force * dt
        last_dt, dt = dt, max(min(_GROWTH * dt, clock[COURANT] / rate, longest), 1e-12)
    if len(sums):
        for j in range(first, last):
            _accumulate(grid, state, sums, elapsed, j)
    if worker.rank == 0:
        clock[STEP], clock[LAST_STEP], clock[HELD_FORCE] = dt, last_dt, held
        clock[TIME] += elapsed
        clock[IMPULSE] += impulse
    swap_float_mode(mode)


@bare
def project(
    worker: Worker, grid: Metrics, state: State, levels: Hierarchy, buffer: int, dt: float
) -> None:
    first, last = share(worker, grid.shape.ny)
    for j in range(first, last):
        predict_fluxes(grid, state, levels, buffer, dt, j)
    barrier(worker)
    cycle(worker, levels, grid.shape, grid.layers, state.scratch[worker.rank])
    for j in range(first, last):
        correct_slice(grid, state, levels, buffer, dt, j)
    barrier(worker)


@bare
def _sum(values: np.ndarray) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


# The rows of `sums`. The three fluxes follow `FLUXES`, and the carried fields `CARRIED`.
PRESSURE, SPEED_SQUARED, FLUXES, CARRIED = 0, 1, 2, 5


@bare
def _accumulate(grid: Metrics, state: State, sums: Singles, weight: float, j: int) -> None:
    start = in_field(grid.shape, j)
    end = start + grid.shape.nz * grid.shape.row
    _add(sums[PRESSURE], state.pressure, start, end, weight)
    for c in range(VELOCITIES):
        _add(sums[FLUXES + c], state.flux[c], start, end, weight)
        squares, speed = sums[SPEED_SQUARED], state.carried[0, c]
        for n in range(start, end, WIDTH):
            store(squares, n, load(squares, n) + weight * load(speed, n) * load(speed, n))
    for c in range(len(sums) - CARRIED):
        _add(sums[CARRIED + c], state.carried[0, c], start, end, weight)


@bare
def _add(sums: Singles, field: Singles, start: int, end: int, weight: float) -> None:
    for n in range(start, end, WIDTH):
        store(sums, n, load(sums, n) + weight * load(field, n))

"""Face fluxes after Rhie and Chow, and their correction by the change of pressure."""

from hxflow.kernel import bare, bare_inlined
from hxflow.solvers.les.lanes import WIDTH, Lanes, filled, load, prefetch, store, total
from hxflow.solvers.les.metrics import (
    OPEN,
    PER_SPAN,
    PER_THICKNESS,
    THICKNESS,
    TOP,
    Metrics,
    bundle_at,
    gradient,
    layer,
    slopes,
)
from hxflow.solvers.les.multigrid import (
    SOLUTION,
    SOURCE,
    SOUTH,
    WEST,
    Hierarchy,
    parabola_at,
    upward_conductance,
)
from hxflow.solvers.les.state import VELOCITIES, State
from hxflow.solvers.les.storage import Singles, in_field, in_plan, publish, wrap


@bare_inlined
def _face_speed(speed: Singles, pressure: Singles, n: int, stride: int, weight: Lanes) -> Lanes:
    """Twice the speed on the face before a cell."""
    third = load(pressure, n + stride) - load(pressure, n - 2 * stride)
    third -= 3 * (load(pressure, n) - load(pressure, n - stride))
    return load(speed, n) + load(speed, n - stride) + weight * third


@bare
def predict_fluxes(
    grid: Metrics, state: State, levels: Hierarchy, buffer: int, dt: float, j: int
) -> None:
    """A slice's fluxes, and their divergence as the source of the pressure correction."""
    shape, layers, p, source = grid.shape, grid.layers, state.pressure, levels.fields[SOURCE]
    u, v, w = state.carried[buffer, 0], state.carried[buffer, 1], state.carried[buffer, 2]
    along, across, upward = state.flux[0], state.flux[1], state.flux[2]
    row, aside, per_dt = shape.row, shape.slice, filled(1 / dt)
    weight_x, weight_y = filled(dt * grid.per_dx / 2), filled(dt * grid.per_dy / 2)
    for i in range(0, shape.nx, WIDTH):
        n, bundle = in_field(shape, j) + i, bundle_at(grid, in_plan(shape, j) + i)
        bottom, jump_below = filled(0), filled(0)
        for k in range(shape.nz):
            prefetch(u, n + aside)
            prefetch(v, n + 2 * aside)
            prefetch(w, n + aside)
            prefetch(p, n + 3 * aside)
            prefetch(along, n + aside)
            prefetch(across, n + aside)
            prefetch(upward, n + aside)
            prefetch(source, n + aside)
            half = 0.5 * layer(layers, k, THICKNESS)
            west = half * bundle.west * _face_speed(u, p, n, 1, weight_x)
            east = half * bundle.east * _face_speed(u, p, n + 1, 1, weight_x)
            south = half * bundle.south * _face_speed(v, p, n, aside, weight_y)
            north = half * bundle.north * _face_speed(v, p, n + aside, aside, weight_y)

            jump = load(p, n + row) - load(p, n)
            jump_above = (load(p, n + 2 * row) - load(p, n + row)) * layer(layers, k + 1, OPEN)
            wide = (jump + jump_below) * layer(layers, k, PER_THICKNESS)
            wide += (jump + jump_above) * layer(layers, k + 1, PER_THICKNESS)
            slope_x, slope_y = slopes(bundle, layer(layers, k, TOP))
            area = 1 + slope_x * slope_x + slope_y * slope_y
            top = load(w, n) + load(w, n + row) - slope_x * (load(u, n) + load(u, n + row))
            top -= slope_y * (load(v, n) + load(v, n + row))
            excess = jump * layer(layers, k, PER_SPAN) - 0.25 * wide
            top = (0.5 * top - dt * bundle.per_gap * area * excess) * layer(layers, k, OPEN)

            store(along, n, west)
            store(across, n, south)
            store(upward, n, bottom)
            store(source, n, (west - east + south - north + bottom - top) * per_dt)
            bottom, jump_below = top, jump
            n += row


@bare
def correct_slice(
    grid: Metrics, state: State, levels: Hierarchy, buffer: int, dt: float, j: int
) -> None:
    shape, layers, p, x = grid.shape, grid.layers, state.pressure, levels.fields[SOLUTION]
    u, v, w = state.carried[buffer, 0], state.carried[buffer, 1], state.carried[buffer, 2]
    along, across, upward = state.flux[0], state.flux[1], state.flux[2]
    aside, flow = shape.slice, filled(0)
    for i in range(0, shape.nx, WIDTH):
        n, m = in_field(shape, j) + i, in_plan(shape, j) + i
        bundle, parabola, passing = bundle_at(grid, m), parabola_at(levels.plans, m), filled(0)
        west, south = dt * load(levels.plans[WEST], m), dt * load(levels.plans[SOUTH], m)
        for k in range(shape.nz):
            prefetch(u, n + aside)
            prefetch(v, n + aside)
            prefetch(w, n + aside)
            prefetch(p, n + aside)
            prefetch(along, n + aside)
            prefetch(across, n + aside)
            prefetch(upward, n + aside)
            prefetch(x, n + 2 * aside)
            own, thickness = load(x, n), layer(layers, k, THICKNESS)
            flux = load(along, n) - thickness * west * (own - load(x, n - 1))
            passing += flux
            store(along, n, flux)
            store(across, n, load(across, n) - thickness * south * (own - load(x, n - aside)))
            downward = dt * upward_conductance(parabola, layers, k - 1)
            store(upward, n, load(upward, n) - downward * (own - load(x, n - shape.row)))
            dx, dy, dz = gradient(bundle, shape, layers, x, n, k)
            per_mass = dt * bundle.per_gap * layer(layers, k, PER_THICKNESS)
            store(u, n, load(u, n) - per_mass * dx)
            store(v, n, load(v, n) - per_mass * dy)
            store(w, n, load(w, n) - per_mass * dz)
            store(p, n, load(p, n) + own)
            n += shape.row
        flow += passing * load(grid.real, m)
    state.flows[j] = total(flow)
    wrap(shape, along, j, 1.0)
    if j == 0 and shape.periodic:
        publish(shape, across, j, 1.0, 1.0, 1.0)
    publish(shape, p, j, 1.0, 1.0, 1.0)
    for c in range(VELOCITIES):
        publish(shape, state.carried[buffer, c], j, 1.0, state.mirror[c, 0], state.mirror[c, 1])

"""One step of the momentum and energy equations, before the pressure is corrected.

Convection and the diffusion along the plates are explicit (Adams-Bashforth). The diffusion across
the gap is implicit, and so makes a tridiagonal system for the change in each column.
"""

from typing import NamedTuple

from hxflow.kernel import bare, bare_inlined
from hxflow.solvers.les.lanes import (
    WIDTH,
    Lanes,
    filled,
    larger,
    largest,
    load,
    magnitude,
    prefetch,
    repeated,
    store,
    total,
)
from hxflow.solvers.les.metrics import (
    PER_SPAN,
    PER_THICKNESS,
    SPAN,
    THICKNESS,
    TOP,
    Bundle,
    Metrics,
    bundle_at,
    gradient,
    layer,
    slopes,
)
from hxflow.solvers.les.state import VELOCITIES, State
from hxflow.solvers.les.stencil import explicit_gain, sides_of, stencil_at
from hxflow.solvers.les.storage import Singles, in_field, in_plan, publish

# Where the Courant number across the layers passes this, the step's change is smoothed over them
# (Jameson's implicit residual smoothing), so that thin layers need not shorten the step.
SMOOTHED_ABOVE = 0.2
ACROSS_WEIGHT = 0.25  # of that Courant number in the one that sets the step
# A wave grows above a Courant number of 0.5. It is harmless to pass that in a few cells, which the
# wave soon leaves, but not along a whole row. So a row's mean counts this many times.
_SUSTAINED = 1.4

_FORCES = 4 * WIDTH  # at the start of the scratch: on each velocity, and on any temperature


class Step(NamedTuple):
    length: float
    extrapolation: float  # how far the explicit terms are extrapolated, in last steps
    force: float  # that drives the flow
    source: int  # the buffer that is read


def scratch_size(layers: int, fields: int) -> int:
    return _FORCES + 2 * WIDTH * fields * (layers + 1)


@bare
def advance_slice(grid: Metrics, state: State, step: Step, scratch: Singles, j: int) -> None:
    shape, rate, summed = grid.shape, filled(0), filled(0)
    for i in range(0, shape.nx, WIDTH):
        n, m = in_field(shape, j) + i, in_plan(shape, j) + i
        own = _eliminate(grid, state, step, scratch, n, m) * load(grid.real, m)
        rate, summed = larger(rate, own), summed + own
        _substitute(grid, state, step, scratch, n)
    state.rates[j] = max(largest(rate), _SUSTAINED * total(summed) / shape.nx)
    for field in range(len(state.last_terms)):
        low, high = state.mirror[field, 0], state.mirror[field, 1]
        publish(shape, state.carried[1 - step.source, field], j, state.decay[field], low, high)


@bare_inlined
def _slot(k: int, field: int, fields: int) -> int:
    """Where a layer's change is kept, and after it the weight of the change above."""
    return _FORCES + 2 * WIDTH * ((k + 1) * fields + field)


@bare_inlined
def _coupling(
    bundle: Bundle, layers: Singles, k: int, flux: Lanes, dt: float
) -> tuple[Lanes, Lanes]:
    """Through the top of a layer: the conductance for a diffusivity of 1, and the smoothing."""
    slope_x, slope_y = slopes(bundle, layer(layers, k, TOP))
    per_distance = bundle.per_gap * layer(layers, k, PER_SPAN)
    needed = flux * flux * per_distance * (dt / (4 * SMOOTHED_ABOVE**2))
    inertia = bundle.gap * (0.25 / dt) * layer(layers, k, SPAN)
    return (1 + slope_x * slope_x + slope_y * slope_y) * per_distance, larger(needed - inertia, 0)


@bare_inlined
def _eliminate(grid: Metrics, state: State, step: Step, scratch: Singles, n: int, m: int) -> Lanes:
    """Climb a bundle with Thomas's algorithm. Return its Courant numbers for a step of 1."""
    shape, layers, bundle = grid.shape, grid.layers, bundle_at(grid, m)
    sides, fields, row, aside = (
        sides_of(grid, bundle, m),
        len(state.last_terms),
        shape.row,
        shape.slice,
    )
    along, across, upward = state.flux[0], state.flux[1], state.flux[2]
    carried, rate = state.carried[step.source], filled(0)
    for field in range(2 * fields):
        store(scratch, _FORCES + field * WIDTH, 0)
    conductance_below, smoothing_below = _coupling(bundle, layers, -1, filled(0), step.length)
    for k in range(shape.nz):
        prefetch(along, n + aside)
        prefetch(upward, n + aside)
        prefetch(across, n + 2 * aside)
        prefetch(state.pressure, n + 2 * aside)
        volume = bundle.gap * layer(layers, k, THICKNESS)
        dx, dy, dz = gradient(bundle, shape, layers, state.pressure, n, k)
        store(scratch, 0, step.force * volume - dx)
        store(scratch, WIDTH, 0 - dy)
        store(scratch, 2 * WIDTH, 0 - dz)
        store(scratch, 3 * WIDTH, -state.wall_slope * volume * load(carried[0], n))

        low = load(along, n), load(across, n), load(upward, n)
        high = load(along, n + 1), load(across, n + aside), load(upward, n + row)
        passing = magnitude(low[0] + high[0]) + magnitude(low[1] + high[1])
        passing += ACROSS_WEIGHT * magnitude(low[2] + high[2])
        rate = larger(rate, passing * layer(layers, k, PER_THICKNESS))
        # Momentum is spared the divergence that one cycle leaves. Heat is conserved instead.
        spared = high[0] - low[0] + high[1] - low[1] + high[2] - low[2]
        stencil = stencil_at(grid, bundle, sides, low, high, k)
        conductance, smoothing = _coupling(bundle, layers, k, high[2], step.length)
        inertia = volume * (1 / step.length)

        for field in range(fields):
            old, last_terms = carried[field], state.last_terms[field]
            prefetch(old, n + 3 * aside)
            prefetch(last_terms, n + aside)
            own, diffusivity = load(old, n), repeated(state.diffusivity, field)
            now = explicit_gain(stencil, shape, old, n, diffusivity)
            if field < VELOCITIES:
                now += spared * own
            gain = load(scratch, min(field, VELOCITIES) * WIDTH) + now
            gain += step.extrapolation * (now - load(last_terms, n))
            store(last_terms, n, now)
            if len(state.sources):
                gain += volume * load(state.sources[field], n)
            upper, lower = diffusivity * conductance, diffusivity * conductance_below
            gain += upper * (load(old, n + row) - own) + lower * (load(old, n - row) - own)
            upper, lower = upper + smoothing, lower + smoothing_below
            here, below = _slot(k, field, fields), _slot(k - 1, field, fields)
            pivot = 1 / (inertia + upper + lower - lower * load(scratch, below + WIDTH))
            store(scratch, here, (gain + lower * load(scratch, below)) * pivot)
            store(scratch, here + WIDTH, upper * pivot)
        conductance_below, smoothing_below = conductance, smoothing
        n += row
    return 0.5 * rate * bundle.per_gap


@bare_inlined
def _substitute(grid: Metrics, state: State, step: Step, scratch: Singles, start: int) -> None:
    shape, fields = grid.shape, len(state.last_terms)
    for field in range(fields):
        old, new = state.carried[step.source, field], state.carried[1 - step.source, field]
        change = filled(0)
        for k in range(shape.nz - 1, -1, -1):
            n, slot = start + k * shape.row, _slot(k, field, fields)
            prefetch(new, n + shape.slice)
            change = load(scratch, slot) + load(scratch, slot + WIDTH) * change
            store(new, n, load(old, n) + change)

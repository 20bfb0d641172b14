"""The weights of a cell's neighbours in its explicit terms. Every field shares them.

Convection is of fourth order, with half the dissipation of third-order upwinding, which stands in
for a subgrid model. Next to a wall it is of second order. Diffusion is of second order.
"""

from typing import NamedTuple

from hxflow.kernel import bare_inlined
from hxflow.solvers.les.lanes import Lanes, load, magnitude
from hxflow.solvers.les.metrics import (
    MIDDLE,
    OPEN,
    THICKNESS,
    TILT,
    TOP,
    WIDE,
    Bundle,
    Metrics,
    layer,
    slopes,
)
from hxflow.solvers.les.storage import Shape, Singles

UPWINDING = 0.5

Three = tuple[Lanes, Lanes, Lanes]
Four = tuple[Lanes, Lanes, Lanes, Lanes]


class Stencil(NamedTuple):
    """What a field's values add to a cell. Those of diffusion are for a diffusivity of 1."""

    own: Lanes
    along: Four  # of the two cells before and the two after
    across: Four
    upward: Four
    sides: Four  # diffusion from the west, east, south and north
    above: Four  # and from the cells over those, since the layers slope
    below: Four
    rise: Lanes  # from the cell above less the cell below
    loss: Lanes


class Sides(NamedTuple):
    """Of a bundle's faces to the west, east, south and north, over the distances across them."""

    areas: Four
    floor_slopes: Four  # halved
    gap_slopes: Four


@bare_inlined
def sides_of(grid: Metrics, bundle: Bundle, m: int) -> Sides:
    dx, dy = grid.per_dx, grid.per_dy
    return Sides(
        (bundle.west * dx, bundle.east * dx, bundle.south * dy, bundle.north * dy),
        _on_sides(grid.floor_dx, grid.floor_dy, m, grid.shape.row, dx / 4, dy / 4),
        _on_sides(grid.gap_dx, grid.gap_dy, m, grid.shape.row, dx / 4, dy / 4),
    )


@bare_inlined
def _on_sides(x: Singles, y: Singles, m: int, row: int, x_factor: float, y_factor: float) -> Four:
    return (
        (load(x, m) + load(x, m - 1)) * x_factor,
        (load(x, m) + load(x, m + 1)) * x_factor,
        (load(y, m) + load(y, m - row)) * y_factor,
        (load(y, m) + load(y, m + row)) * y_factor,
    )


@bare_inlined
def _line(entering: Lanes, leaving: Lanes, wide_in: Lanes, wide_out: Lanes) -> tuple[Lanes, Four]:
    """From the fluxes through two opposite faces. `wide` is 1/12 for fourth order, or else 0."""
    first, second = entering * wide_in, leaving * wide_out
    damp_in, damp_out = UPWINDING * magnitude(first), UPWINDING * magnitude(second)
    mean_in, mean_out = 0.5 * entering + first, 0.5 * leaving + second
    return mean_in - mean_out - 3 * (damp_in + damp_out), (
        0 - first - damp_in,
        mean_in + 3 * damp_in + second + damp_out,
        damp_in - first - mean_out + 3 * damp_out,
        second - damp_out,
    )


@bare_inlined
def _lid(grid: Metrics, bundle: Bundle, k: int) -> tuple[Lanes, Lanes]:
    slope_x, slope_y = slopes(bundle, layer(grid.layers, k, TOP))
    is_open = layer(grid.layers, k, OPEN)
    return slope_x * (is_open * (grid.per_dx / 4)), slope_y * (is_open * (grid.per_dy / 4))


@bare_inlined
def stencil_at(
    grid: Metrics, bundle: Bundle, sides: Sides, low: Three, high: Three, k: int
) -> Stencil:
    """`low` and `high` are the fluxes through the cell's faces along x, y and z."""
    layers = grid.layers
    own_x, along = _line(low[0], high[0], 1 / 12, 1 / 12)
    own_y, across = _line(low[1], high[1], 1 / 12, 1 / 12)
    own_z, upward = _line(low[2], high[2], layer(layers, k - 1, WIDE), layer(layers, k, WIDE))

    (areas, floor, gap), level, tilt = sides, layer(layers, k, MIDDLE), layer(layers, k, TILT)
    west, east = tilt * (floor[0] + gap[0] * level), tilt * (floor[1] + gap[1] * level)
    south, north = tilt * (floor[2] + gap[2] * level), tilt * (floor[3] + gap[3] * level)
    (top_x, top_y), (bottom_x, bottom_y) = _lid(grid, bundle, k), _lid(grid, bundle, k - 1)
    x, y, thickness = top_x - bottom_x, top_y - bottom_y, layer(layers, k, THICKNESS)
    return Stencil(
        own_x + own_y + own_z,
        along,
        across,
        upward,
        (
            thickness * areas[0] + x,
            thickness * areas[1] - x,
            thickness * areas[2] + y,
            thickness * areas[3] - y,
        ),
        (west + top_x, east + top_x, south + top_y, north + top_y),
        (west + bottom_x, east + bottom_x, south + bottom_y, north + bottom_y),
        west - east + south - north,
        thickness * (areas[0] + areas[1] + areas[2] + areas[3]),
    )


@bare_inlined
def _in_line(weights: Four, field: Singles, n: int, stride: int) -> Lanes:
    before = weights[0] * load(field, n - 2 * stride) + weights[1] * load(field, n - stride)
    return before + weights[2] * load(field, n + stride) + weights[3] * load(field, n + 2 * stride)


@bare_inlined
def _skewed(weights: Four, field: Singles, n: int, aside: int) -> Lanes:
    along = weights[0] * load(field, n - 1) - weights[1] * load(field, n + 1)
    return along + weights[2] * load(field, n - aside) - weights[3] * load(field, n + aside)


@bare_inlined
def explicit_gain(
    stencil: Stencil, shape: Shape, field: Singles, n: int, diffusivity: Lanes
) -> Lanes:
    row, aside, sides, own = shape.row, shape.slice, stencil.sides, load(field, n)
    spread = stencil.rise * (load(field, n + row) - load(field, n - row)) - stencil.loss * own
    spread = spread + sides[0] * load(field, n - 1) + sides[1] * load(field, n + 1)
    spread = spread + sides[2] * load(field, n - aside) + sides[3] * load(field, n + aside)
    spread += _skewed(stencil.above, field, n + row, aside) - _skewed(
        stencil.below, field, n - row, aside
    )
    carried = _in_line(stencil.along, field, n, 1) + _in_line(stencil.across, field, n, aside)
    carried += _in_line(stencil.upward, field, n, row) + stencil.own * own
    return carried + diffusivity * spread

"""The flow on one grid, as it moves through time. The mean gap and the mean speed are 1."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter

from hxflow.arrays import Floats
from hxflow.solvers.les import stepping
from hxflow.solvers.les.columns import Columns, Side
from hxflow.solvers.les.metrics import metrics_of
from hxflow.solvers.les.multigrid import hierarchy_of
from hxflow.solvers.les.state import (
    CLOCK_ENTRIES,
    COURANT,
    HELD_FORCE,
    LAST_STEP,
    STEP,
    TIME,
    VELOCITIES,
    State,
)
from hxflow.solvers.les.storage import Singles, field_size, inside, publish, zeros
from hxflow.solvers.les.threads import Worker, run_together
from hxflow.solvers.les.transport import scratch_size

COURANT_NUMBER = 0.6
_STIRRING = 0.2  # the speed of the first eddies
CELLS_PER_THREAD = 8_000  # fewer spend more time at the barriers than they save

# The signs of the velocity's components and of a temperature, in the mirror of a side
_MIRRORS: dict[Side, tuple[int, int, int, int]] = {
    "periodic": (1, 1, 1, 1),
    "symmetry": (1, -1, 1, 1),
    "insulated": (-1, -1, -1, 1),
    "heated": (-1, -1, -1, -1),
}


@dataclass(frozen=True)
class Medium:
    """Diffusivities, over the mean speed times the mean gap.

    The walls are at one temperature, or with `rising` at one that rises by 1 in a unit of length.
    """

    viscosity: float
    thermal: tuple[float, ...] = ()
    rising: bool = False


class Flow:
    def __init__(self, columns: Columns, medium: Medium, threads: int = 1) -> None:
        self.columns, self.medium = columns, medium
        self.threads = max(1, min(threads, columns.cells // CELLS_PER_THREAD))
        self.grid, self.levels = metrics_of(columns), hierarchy_of(columns)
        shape, count = self.grid.shape, VELOCITIES + len(medium.thermal)
        size = field_size(shape)
        signs = np.array([_MIRRORS[side] for side in columns.sides], float).T
        self.state = State(
            carried=zeros(2 * count, size).reshape(2, count, size),
            last_terms=zeros(count, size),
            pressure=zeros(1, size)[0],
            flux=zeros(3, size),
            sources=zeros(0, size),
            diffusivity=np.array([medium.viscosity] * VELOCITIES + list(medium.thermal), "f4"),
            decay=np.ones(count),
            mirror=signs[np.minimum(np.arange(count), VELOCITIES)].copy(),
            wall_slope=float(medium.rising),
            clock=np.zeros(CLOCK_ENTRIES),
            rates=np.zeros(shape.ny),
            flows=np.zeros(shape.ny),
            scratch=zeros(self.threads, scratch_size(shape.nz, count)),
        )
        self.state.clock[COURANT] = COURANT_NUMBER

    @property
    def time(self) -> float:
        return float(self.state.clock[TIME])

    @property
    def carried(self) -> Singles:
        """A view by field, y, z and x."""
        return inside(self.grid.shape, self.state.carried[0])

    @property
    def longest_step(self) -> float:
        """What the explicit diffusion allows. It shrinks with the Courant number."""
        dx, dy = self.columns.spacing
        diffusion = 4 * self.state.diffusivity.max() * (dx**-2 + dy**-2)
        return float(self.state.clock[COURANT] * min(dx, 0.8 / diffusion))

    def new_sums(self) -> Singles:
        """For `advance`. Only the first temperature is averaged."""
        rows = stepping.CARRIED + VELOCITIES + bool(self.medium.thermal)
        return zeros(rows, field_size(self.grid.shape))

    def advance(self, steps: int, sums: Singles | None = None) -> None:
        sums = self.state.last_terms[:0] if sums is None else sums
        arguments = self.grid, self.state, self.levels, steps, self.longest_step, sums
        run_together(self.threads, stepping.take_steps, *arguments)

    def set_sources(self, sources: Floats) -> None:
        """Add a rate of change to each carried field, as a manufactured solution needs."""
        self.state = self.state._replace(sources=zeros(*self.state.last_terms.shape))
        inside(self.grid.shape, self.state.sources)[:] = sources

    def start(self, carried: Floats, force: float = 0.0) -> None:
        """From any fields. The velocities are first made free of divergence."""
        self.carried[:] = carried
        self.fill_ghosts()
        alone = Worker(0, 1, np.zeros(1, np.int64))
        for _ in range(12):
            stepping.project(alone, self.grid, self.state, self.levels, 0, 1.0)
            self.state.pressure[:] = 0
        shape, clock = self.grid.shape, self.state.clock
        speed = self.state.flows.sum() / (self.grid.per_dx * shape.nx * shape.ny)
        for scaled in (self.state.carried[0, :VELOCITIES], self.state.flux, self.state.flows):
            scaled /= speed
        clock[STEP], clock[LAST_STEP], clock[HELD_FORCE] = self.longest_step / 30, np.inf, force

    def start_stirred(self) -> None:
        """From a parabola with eddies in it, the same each time, which start any turbulence."""
        columns, random = self.columns, np.random.default_rng(0)
        (dx, dy), s = columns.spacing, columns.middles[:, None]
        carried = np.zeros(self.carried.shape)
        widths = (0, 0.12 / dy, 0.1 * columns.counts[2], 0.25 / dx)
        eddies = gaussian_filter(random.normal(size=carried[:3].shape), widths, mode="wrap")
        carried[:VELOCITIES] = _STIRRING * eddies / eddies.std()
        carried[0] += 1
        carried[:VELOCITIES] *= 6 * s * (1 - s) * np.minimum(columns.cell_gap[:, None], 1)
        carried[VELOCITIES:] = 0 if self.medium.rising else 1 - (2 * s - 1) ** 8
        self.start(carried, 12 * self.medium.viscosity)

    def start_from(self, coarser: "Flow") -> None:
        carried, source = coarser.carried.astype(float), coarser.columns
        for axis, old, new in zip((3, 1), source.counts, self.columns.counts, strict=False):
            line = make_interp_spline((np.arange(old) + 0.5) / old, carried, 1, axis=axis)
            carried = line((np.arange(new) + 0.5) / new)
        walled = np.pad(carried, ((0, 0), (0, 0), (1, 1), (0, 0)))
        line = make_interp_spline([0, *source.middles, 1], walled, 1, axis=2)
        self.state.decay[:] = coarser.state.decay
        self.state.clock[COURANT] = coarser.state.clock[COURANT]
        self.start(line(self.columns.middles), coarser.state.clock[HELD_FORCE])

    def fill_ghosts(self) -> None:
        state = self.state
        for field, decay, (low, high) in zip(
            state.carried[0], state.decay, state.mirror, strict=True
        ):
            for j in range(self.grid.shape.ny):
                publish(self.grid.shape, field, j, decay, low, high)

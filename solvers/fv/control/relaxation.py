"""Under-relaxation of the outer iteration. Only the convection scheme changes the answer."""

from enum import IntEnum
from typing import NamedTuple


class Convection(IntEnum):
    """The scheme for the convection of momentum."""

    UPWIND = 0
    LIMITED = 1  # linear upwind, with a face's velocity kept between those of its two cells
    LINEAR_UPWIND = 2


class Relaxation(NamedTuple):
    velocity: float = 0.93  # implicit: it divides the matrix's diagonal
    pressure: float = 1.0  # explicit: it multiplies the correction
    turbulence: float = 0.9  # implicit
    # Explicit under-relaxation of the velocity. The whole change overshoots in swirling flow, where
    # it sustains oscillations that the flow itself does not have.
    step: float = 0.7
    sweeps: int = 2  # of Gauss-Seidel on the momentum equation
    reduction: float = 0.2  # of the pressure equation's residual, within so many multigrid `cycles`
    cycles: int = 4
    # Both linear solvers start from this fraction of the last iteration's change.
    extrapolation: float = 0.8
    scheme: Convection = Convection.LINEAR_UPWIND
    upwind_iterations: int = 0  # first-order iterations, which smooth a rough start


# A run that diverges starts again with the next of these.
RELAXATIONS = (
    Relaxation(),
    Relaxation(0.75, 0.7, 0.6, extrapolation=0.0, reduction=0.1, cycles=8, upwind_iterations=50),
    Relaxation(
        0.6,
        0.3,
        0.4,
        extrapolation=0.0,
        reduction=0.02,
        cycles=16,
        scheme=Convection.LIMITED,
        upwind_iterations=200,
    ),
)

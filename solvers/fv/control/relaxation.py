"""How boldly the iteration moves. Only the scheme changes the converged answer."""

from typing import NamedTuple

# For the convection of momentum. LIMITED keeps a face's velocity between those of its two cells.
UPWIND, LIMITED, LINEAR_UPWIND = range(3)


class Pace(NamedTuple):
    velocity: float = 0.93  # relaxation factors
    pressure: float = 1.0
    turbulence: float = 0.9
    # The share of the velocity's change that is taken. The whole of it overshoots in swirling flow,
    # where it keeps up oscillations that the flow itself does not have.
    step: float = 0.7
    sweeps: int = 2  # on the momentum equation
    reduction: float = 0.2  # of the pressure equation's residual, within so many `cycles`
    cycles: int = 4
    # Both start from this share of the last iteration's change, which is much like the next.
    recall: float = 0.8
    scheme: int = LINEAR_UPWIND
    upwind_iterations: int = 0  # first-order iterations, which smooth a rough start


# A run that diverges starts again at the next pace.
PACES = (
    Pace(),
    Pace(0.75, 0.7, 0.6, recall=0.0, reduction=0.1, cycles=8, upwind_iterations=50),
    Pace(
        0.6, 0.3, 0.4, recall=0.0, reduction=0.02, cycles=16, scheme=LIMITED, upwind_iterations=200
    ),
)

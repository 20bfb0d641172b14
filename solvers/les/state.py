"""What the kernels change, in units of the mean gap and the mean speed."""

from typing import NamedTuple

from hxflow.arrays import Floats
from hxflow.solvers.les.storage import Singles

VELOCITIES = 3  # the carried fields are the velocity's components, and then the temperatures

# The entries of `State.clock`
STEP, LAST_STEP, TIME, HELD_FORCE, IMPULSE, COURANT, CLOCK_ENTRIES = range(7)


class State(NamedTuple):
    """A temperature is the difference from the walls'."""

    carried: Singles  # by buffer and field. Steps write to the second buffer and the first in turn
    last_terms: Singles  # the explicit terms of the last step
    pressure: Singles  # without its mean gradient
    flux: Singles  # through the faces towards lower x, y and z
    sources: Singles  # for each carried field, or none
    diffusivity: Singles  # of each carried field
    decay: Floats  # the factor by which it shrinks in a period
    mirror: Floats  # its sign beyond each side
    wall_slope: float  # of the walls' temperature along x
    clock: Floats
    rates: Floats  # each slice's largest Courant number for a step of 1
    flows: Floats  # its sum of the fluxes along x
    scratch: Singles  # for each thread

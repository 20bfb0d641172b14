"""A known pressure-loss law as the Darcy and Forchheimer terms of a porous resistance."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.problem import Properties

Value = TypeVar("Value", float, Floats)


def porous_terms(
    loss: Callable[[float], Value], speed: Value, fluid: Properties, step: float = 0.01
) -> tuple[Value, Value]:
    """The d and f of Δp = d μ u + f ρ u²/2 that match a loss and its slope at u = `speed`.

        f ρ u²/2 = u dΔp/du − Δp,    d μ u = Δp − f ρ u²/2

    `loss` gives Δp at a multiple of that speed. If it is in Pa, d is in 1/m and f has no unit; in
    Pa/m, they are in 1/m² and 1/m. The slope is a central difference over ± `step`. In transition
    a loss rises faster than u², and is then taken as wholly quadratic.
    """
    below, own, above = (loss(multiple) for multiple in (1 - step, 1.0, 1 + step))
    quadratic = np.clip((above - below) / (2 * step) - own, 0, own)
    return (own - quadratic) / (fluid.viscosity * speed), 2 * quadratic / (fluid.density * speed**2)

"""How far a rated bank departs from the matrix model's constant heat capacity and pressure."""

import numpy as np

from hxflow.solvers.analytical.tube_bank.rating import Place, Rating
from hxflow.solvers.properties.heat_curve import heat_curve

MOST_CAPACITY_CHANGE = 0.25


def capacity_change(rating: Rating, name: Place) -> float:
    """(c_max − c_min) / c_mean of a stream's heat capacity, from its inlet to its mixed outlet."""
    side, even = getattr(rating.bank, name), rating.even.temperatures
    outlet = even.outside_outlet if name == "outside" else even.inside_outlet
    low, high = sorted((side.temperature, outlet))
    curve = heat_curve(side.fluid, low, high, side.pressure)
    return float(np.ptp(curve.capacities) / curve.mean_capacity(low, high))


def is_choked(rating: Rating, name: Place) -> bool:
    """Whether a gas would lose all its pressure.

    An isothermal ideal gas has p₁² − p₂² = 2 p₁ Δp, where Δp is the drop at its inlet density. No
    outlet pressure is left at Δp = p₁ / 2.
    """
    side = getattr(rating.bank, name)
    if not rating.bank.tubes or not side.fluid.is_gas(side.temperature, side.pressure):
        return False
    drop = rating.outside_drop() if name == "outside" else rating.inside_drop()
    return bool(drop.pressure >= side.pressure / 2)

"""When a gas may count as incompressible."""

import math

MOST_MACH = 0.3
MOST_DENSITY_CHANGE = 0.1

_HEAT_CAPACITY_RATIO = 1.4  # from steam to helium, the speed of sound is then within 10 %


def mach_number(speed: float, density: float, pressure: float) -> float:
    """Ma = u / √(γ p / ρ) for an ideal gas, with u in m/s, p in Pa (absolute) and ρ in kg/m³."""
    return speed / math.sqrt(_HEAT_CAPACITY_RATIO * pressure / density)

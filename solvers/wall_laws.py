"""Laws of the wall that hold at every y+, for momentum and for heat."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import inlined, kernel
from hxflow.solvers.problem import TURBULENT_PRANDTL

KAPPA = 0.41
E = 9.8
# E / (1 + 0.3 ks+) gives Colebrook's curve, and Nikuradse's u+ = ln(y/ks)/κ + 8.5 when fully rough.
ROUGHNESS_CONSTANT = 0.3
SUBLAYER_EDGE = 11.53  # the y+ at which the linear and the logarithmic law meet
# A wall cell is held at this share of the sublayer's ω = 6ν/(β y²). It is a fit, to SST's own
# fine-grid channel flow: with it the friction depends least on the first cell's y+.
WALL_OMEGA = 0.79


@inlined
def _newton_step(u_plus: float, reynolds: float, roughness: float) -> float:
    """One Newton step on Spalding's law (1961), written as u+ y+(u+) = u y / ν, with ks/y given.

        y+ = u+ + (exp(x) - 1 - x - x²/2 - x³/6) / E,   x = κ u+

    Roughness adds to y+ a term that alone would give u+ = ln(1 + y / z0) / κ.
    """
    x = KAPPA * u_plus
    # Spalding's tail and its slope. The series saves the exponential in resolved wall cells.
    if x < 1.5:
        tail = x**4 / 24 * (1 + x / 5 * (1 + x / 6 * (1 + x / 7 * (1 + x / 8 * (1 + x / 9)))))
    else:
        tail = np.exp(x) - 1 - x - x * x / 2 - x**3 / 6
    cubic = tail + x**3 / 6
    whole = cubic + x * x / 2 + x  # exp(x) - 1
    rough = ROUGHNESS_CONSTANT * roughness * reynolds
    excess = u_plus * u_plus + (u_plus * tail + rough * whole) / E - reynolds
    return float(excess / (2 * u_plus + (tail + x * cubic + KAPPA * rough * (whole + 1)) / E))


@kernel
def update_wall_velocity(lo: int, hi: int, reynolds: Floats, roughness: Floats, u: Floats) -> None:
    """Solve for u+ at each wall face, starting from the values in `u`, which it overwrites."""
    for f in range(lo, hi):
        local = max(np.float64(reynolds[f]), 1e-20)
        # Both bounds lie above the root, and from there Newton's method falls monotonically.
        ceiling = np.sqrt(local) if local < 200 else np.log(E * local) / KAPPA
        u_plus = np.float64(u[f]) if local > 30 and 0 < u[f] < ceiling else ceiling
        for _ in range(50):
            step = _newton_step(u_plus, local, np.float64(roughness[f]))
            u_plus = min(u_plus - step, ceiling)
            if abs(step) < 1e-4 * u_plus:
                break
        u[f] = u_plus


def wall_velocity(reynolds: Floats, roughness: Floats | float = 0.0) -> Floats:
    """u+ at a distance y from the wall, given u y / ν and ks / y. Then y+ = (u y / ν) / u+."""
    reynolds = np.asarray(reynolds, dtype=np.float32)
    u_plus = np.zeros_like(reynolds)
    relative = np.full_like(reynolds, roughness)
    update_wall_velocity(0, len(reynolds), reynolds, relative, u_plus)
    return u_plus.astype(np.float64)


def wall_temperature(y_plus: Floats, prandtl: float) -> Floats:
    """T+ at y+, from the eddy viscosity that Spalding's law implies.

    Constant shear and heat flux give dT+/du+ = (1 + νt+) / (1/Pr + νt+/Pr_t). So T+ = Pr y+ in the
    viscous sublayer and Pr_t (u+ + P) in the log layer, with no blending function between them.
    """
    u_plus = np.linspace(0.0, 40.0, 4001)
    x = KAPPA * u_plus
    cubic = np.maximum(np.expm1(x) - x - x * x / 2, 0.0)
    eddy = KAPPA / E * cubic
    slope = (1 + eddy) / (1 / prandtl + eddy / TURBULENT_PRANDTL)
    table = np.concatenate([[0.0], np.cumsum((slope[1:] + slope[:-1]) / 2 * np.diff(u_plus))])
    return np.asarray(np.interp(y_plus, u_plus + (cubic - x**3 / 6) / E, table))

"""The grid error of a result, from three grids.

The procedure is that of Celik et al., J. Fluids Eng. 130 (2008) 078001. Grid 1 is the finest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

SAFETY = 1.25
SAFETY_WITHOUT_ORDER = 3.0
FORMAL_ORDER = 2.0
HIGHEST_CREDIBLE_ORDER = 3.0

Behaviour = Literal["monotonic", "oscillatory", "divergent", "flat"]


@dataclass(frozen=True)
class GridConvergence:
    """`values` and `cells` run from the finest grid to the coarsest. Errors are absolute.

    `gci` is Celik's index for the finest grid. `uncertainty` is the same for a monotonic sequence
    of credible order, and wider wherever the index would promise too much. A `flat` sequence
    changes by less than the solver's own tolerance.
    """

    values: Sequence[float]
    cells: Sequence[int]
    behaviour: Behaviour
    uncertainty: float
    order: float | None = None
    extrapolated: float | None = None
    gci: float | None = None

    @property
    def warning(self) -> str:
        """In a few words, or nothing if the sequence is as it should be."""
        if self.behaviour in ("oscillatory", "divergent"):
            return f"{self.behaviour} with the grid"
        return ""


def grid_convergence(
    values: Sequence[float], cells: Sequence[int], dimensions: int = 3, noise: float = 1e-9
) -> GridConvergence:
    """The grid convergence index (GCI) of three values φ, in their own unit (Celik et al.).

    With N cells in d dimensions, the refinement ratio is r21 = (N1 / N2)^(1/d). With the change
    e21 = φ2 - φ1 and the observed order p:

        φ_extrapolated = φ1 - e21 / (r21^p - 1)
        GCI = 1.25 |e21| / (r21^p - 1)

    The paper divides the GCI by φ1. A relative change below `noise` counts as none.
    """
    fine, middle, coarse = values
    if not cells[0] > cells[1] > cells[2]:
        raise ValueError(f"The grids must grow coarser, and they have {list(cells)} cells.")
    r21, r32 = ((cells[i] / cells[i + 1]) ** (1 / dimensions) for i in (0, 1))
    e21, e32 = middle - fine, coarse - middle
    span = max(values) - min(values)
    wide = SAFETY_WITHOUT_ORDER * span
    order = _observed_order(e32 / e21, r21, r32) if e21 and e32 else None
    if span <= noise * abs(fine) and (order is None or e21 * e32 < 0):
        return GridConvergence(values, cells, "flat", wide)
    if order is None:
        oscillations = e21 * e32 < 0 or not e21
        return GridConvergence(values, cells, "oscillatory" if oscillations else "divergent", wide)

    gain = r21**order - 1
    extrapolated, gci = fine - e21 / gain, SAFETY * abs(e21) / gain
    if e21 * e32 < 0:
        # The index has no bound as the two changes become equal. Growing ones get `wide`.
        uncertainty = min(max(span, gci), wide)
        return GridConvergence(values, cells, "oscillatory", uncertainty, order, extrapolated, gci)
    # An order far above the scheme's own is a coincidence, and would make the band too narrow.
    credible = order if order <= HIGHEST_CREDIBLE_ORDER else FORMAL_ORDER
    uncertainty = SAFETY * abs(e21) / (r21**credible - 1)
    return GridConvergence(values, cells, "monotonic", uncertainty, order, extrapolated, gci)


def _observed_order(ratio: float, r21: float, r32: float) -> float | None:
    """The order p, or None if the changes do not shrink with the cells.

    It solves p ln r21 = ln |e32 / e21| + ln((r21^p - s) / (r32^p - s)), with s = sign(e32 / e21).
    The paper takes an absolute value here, which would give a diverging sequence an order too.
    """
    from scipy.optimize import brentq

    sign = math.copysign(1, ratio)

    def excess(order: float) -> float:
        correction = math.log((r21**order - sign) / (r32**order - sign))
        return math.log(abs(ratio)) + correction - order * math.log(r21)

    lowest, highest = 0.01, 50.0
    if excess(lowest) <= 0:
        return None
    return highest if excess(highest) >= 0 else float(brentq(excess, lowest, highest))

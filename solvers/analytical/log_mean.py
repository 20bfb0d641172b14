"""The log-mean temperature difference. `ht.LMTD` loses its digits where the two ends are alike."""

import math


def log_mean(first: float, second: float) -> float:
    """(ΔT₁ − ΔT₂) / ln(ΔT₁ / ΔT₂) in K, for two end differences of the same sign."""
    return first if math.isclose(first, second) else (first - second) / math.log(first / second)

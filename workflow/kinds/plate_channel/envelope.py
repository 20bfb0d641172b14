"""The span of the published correlations, which a CFD run's f and Nu are set beside."""

from typing import Literal, NamedTuple

from hxflow.postproc.report.content import Check
from hxflow.postproc.results.quantities import listed, number, percent
from hxflow.solvers.correlations.chevron import CORRELATIONS, Conditions, Correlation

WIDENING = 0.1
# A resolved run is the better known of the two, and correlations miss measurements by this much.
RESOLVED_WIDENING = 0.25

Figure = Literal["friction_factor", "nusselt"]


class Envelope(NamedTuple):
    low: float
    high: float
    in_range: bool

    def holds(self, value: float, widening: float = WIDENING) -> bool:
        return (1 - widening) * self.low <= value <= (1 + widening) * self.high

    def __str__(self) -> str:
        span = f"{number(self.low, 3)} to {number(self.high, 3)}"
        return span if self.in_range else f"{span}, extrapolated"


def law_value(correlation: Correlation, at: Conditions, figure: Figure) -> float | None:
    """None if the correlation does not give this figure at this angle."""
    if figure == "friction_factor":
        return correlation.friction(at) if correlation.friction else None
    law = correlation.nusselt
    return law(at) if law and correlation.gives_heat(at.angle) else None


def published(at: Conditions, figure: Figure) -> dict[str, tuple[float, bool]]:
    """Each correlation's value, and whether it is within its range."""
    return {
        name: (value, not correlation.outside(at, heat=figure == "nusselt"))
        for name, correlation in CORRELATIONS.items()
        if (value := law_value(correlation, at, figure)) is not None
    }


def envelope(at: Conditions, figure: Figure) -> Envelope:
    """Over the correlations that are within their ranges, or over all if fewer than two are."""
    predictions = published(at, figure).values()
    within = [value for value, in_range in predictions if in_range]
    values = within if len(within) > 1 else [value for value, _ in predictions]
    return Envelope(min(values), max(values), len(within) > 1)


def widening_for(resolved: bool) -> float:
    return RESOLVED_WIDENING if resolved else WIDENING


def envelope_check(
    subject: str, at: Conditions, friction: float, nusselt: float | None, widening: float = WIDENING
) -> Check:
    clauses, strays = [], []
    figures: list[tuple[Figure, str, float | None]] = [
        ("nusselt", "Nu", nusselt),
        ("friction_factor", "f", friction),
    ]
    for figure, symbol, value in figures:
        if value is None:
            continue
        band = envelope(at, figure)
        where = "inside"
        if value < band.low:
            where = f"{percent(1 - value / band.low)} below"
        elif value > band.high:
            where = f"{percent(value / band.high - 1)} above"
        clauses.append(f"{symbol} {number(value, 3)} is {where} the envelope ({band})")
        strays += [] if band.holds(value, widening) else [symbol]
    finding = f"{', and '.join(clauses)}."
    if strays:
        finding += f" Widened by {100 * widening:.0f} %, it still leaves {listed(strays)} outside."
    return Check("Agreement with correlations", "caution" if strays else "good", finding, subject)

"""What a pack's rating gives to its CFD, and how it takes a CFD result back."""

from collections.abc import Mapping

from hxflow.geometry.plate.chevron import Side
from hxflow.solvers.analytical.plate.exchanger import SIDES, Exchanger
from hxflow.solvers.analytical.plate.rating import Rating
from hxflow.solvers.analytical.resistance import porous_terms


def channel_porous_terms(rating: Rating, side: Side, area: float) -> tuple[float, float]:
    """The terms D (1/m) and F of Δp = D μ u + F ρ u² / 2, with u (m/s) taken on `area` (m²).

    They match a mean channel's pressure drop, and its slope against the flow.
    """
    film, law = rating.films[side], rating.correlation.friction
    at, drop = film.conditions, film.channel_pressure_drop
    assert law and drop

    def loss(multiple: float) -> float:
        return drop * multiple**2 * law(at._replace(reynolds=multiple * at.reynolds)) / law(at)

    speed = rating.exchanger.channel_flow(side) / film.fluid.density / area
    # A large step, since the correlations are discontinuous.
    return porous_terms(loss, speed, film.fluid, step=0.4)


def nusselt_factor(
    pack: Exchanger,
    overall: float,
    nusselt: Mapping[Side, float],
    conductivity: Mapping[Side, float],
) -> float:
    """The factor c on both sides' Nu that gives the `overall` coefficient U, in W/(m² K).

    From the resistances in series, 1/U = Σ D_h / (c Nu k) + R, with the fluids' `conductivity` k in
    W/(m K), and the resistance R of the sheet and the fouling in m² K/W. It is at most 100.
    """
    films = sum(pack.channel(s).diameter / (nusselt[s] * conductivity[s]) for s in SIDES)
    return films / max(1 / overall - pack.resistance, films / 100)

"""k-ω SST in its 2003 form (Menter, Kuntz and Langtry, Turbulence, Heat and Mass Transfer 4).

    u · ∇k = min(ν_t S², 10 β* k ω) - β* k ω + ∇ · [(ν + σ_k ν_t) ∇k]
    u · ∇ω = γ min(S², 10 β* k ω / ν_t) - β ω² + ∇ · [(ν + σ_ω ν_t) ∇ω]
             + 2 (1 - F1) σ_ω2 ∇k · ∇ω / ω
    ν_t = a1 k / max(a1 ω, S F2)

k is in m²/s², ω and the strain rate S in 1/s, and the viscosities in m²/s. F1 blends each pair of
constants, from its value near a wall to that away from it.
"""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import inlined, kernel
from hxflow.solvers.fv.algebra import dot
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE
from hxflow.solvers.fv.turbulence.transport import Terms
from hxflow.solvers.fv.turbulence.two_equation import TwoEquations
from hxflow.solvers.fv.turbulence.wall_distance import wall_distance
from hxflow.solvers.fv.turbulence.wall_functions import WallFaces
from hxflow.solvers.fv.vectors import load
from hxflow.solvers.wall_laws import KAPPA, SUBLAYER_EDGE, WALL_OMEGA

BETA_STAR, A1 = 0.09, 0.31
# Near the wall, and away from it.
SIGMA_K, SIGMA_OMEGA, BETA, GAMMA = ((0.85, 1.0), (0.5, 0.856), (0.075, 0.0828), (5 / 9, 0.44))


class _Cells(NamedTuple):
    volume: Floats
    distance: Floats
    k: Floats
    omega: Floats
    strain: Floats
    eddy_viscosity: Floats
    f1: Floats
    viscosity: Floats


class ShearStressTransport(TwoEquations):
    second_name = "omega"
    sublayer = SUBLAYER_EDGE

    def __init__(self, flow: Flow) -> None:
        super().__init__(flow)
        self._cells = _Cells(
            flow.grid.volume,
            wall_distance(flow.grid, self.walls.faces.face),
            self.k.value,
            self.second.value,
            self.strain,
            flow.eddy_viscosity,
            np.zeros(flow.grid.n_cells, SINGLE),
            flow.viscosity,
        )

    def _fix_wall_cells(self) -> None:
        self.second.value[self.walls.cells] = 0
        self.flow.grid.pool.run(_wall_omega, self.walls.spans, self.walls.faces, self._cells)

    def _second_terms(self) -> float:
        over_cells, omega = self.flow.grid.over_cells, self.second
        over_cells(_cross_diffusion, self.k.gradient, omega.gradient, self.terms.source)
        return float(over_cells(_omega_terms, self._cells, self.terms))

    def _k_terms(self) -> None:
        self.flow.grid.over_cells(_k_terms, self._cells, self.production, self.terms)

    def _update_eddy_viscosity(self) -> None:
        self.flow.grid.over_cells(_eddy_viscosity, self._cells)


@inlined
def _blend(pair: tuple[float, float], f1: float) -> float:
    return pair[1] + f1 * (pair[0] - pair[1])


@inlined
def _tanh(x: float) -> float:
    """Lambert's continued fraction, within 1e-4 for x ≥ 0. Unlike the library's it vectorises."""
    x = min(x, 4.97)
    y = x * x
    return x * (135135 + y * (17325 + y * (378 + y))) / (135135 + y * (62370 + y * (3150 + 28 * y)))


@inlined
def _limited_omega(k: float, omega: float, y: float, strain: float, viscosity: float) -> float:
    """k over the eddy viscosity."""
    g2 = max(2 * np.sqrt(k) / (BETA_STAR * omega * y), 500 * viscosity / (y * y * omega))
    return float(max(omega, np.sqrt(strain) * _tanh(g2 * g2) / A1))


@kernel
def _wall_omega(lo: int, hi: int, walls: WallFaces, cells: _Cells) -> None:
    """ω² = ω_viscous² + ω_log², with 6 ν / (β y²) times `WALL_OMEGA`, and √k / (β*^¼ κ y)."""
    for i in range(lo, hi):
        c, y = walls.cell[i], load(walls.distance, i)
        viscous = WALL_OMEGA * 6 * cells.viscosity[c] / (BETA[0] * y * y)
        logarithmic = np.sqrt(cells.k[c]) / (BETA_STAR**0.25 * KAPPA * y)
        cells.omega[c] += walls.share[i] * np.sqrt(viscous**2 + logarithmic**2)


@kernel
def _cross_diffusion(lo: int, hi: int, of_k: Floats, of_omega: Floats, out: Floats) -> None:
    for c in range(lo, hi):
        out[c] = 2 * SIGMA_OMEGA[1] * dot(load(of_k, c), load(of_omega, c))


@kernel
def _omega_terms(lo: int, hi: int, cells: _Cells, terms: Terms) -> float:
    """The source arrives holding 2 σ_ω2 ∇k · ∇ω."""
    size = 0.0
    for c in range(lo, hi):
        k, omega, y = cells.k[c], cells.omega[c], load(cells.distance, c)
        viscosity, cross = load(cells.viscosity, c), terms.source[c] / omega
        g1 = max(np.sqrt(k) / (BETA_STAR * omega * y), 500 * viscosity / (y * y * omega))
        g1 = min(g1, 4 * SIGMA_OMEGA[1] * k / (max(cross, 1e-10) * y * y))
        f1 = _tanh((g1 * g1) * (g1 * g1))
        limit = 10 * BETA_STAR * omega * _limited_omega(k, omega, y, cells.strain[c], viscosity)
        generation = _blend(GAMMA, f1) * min(cells.strain[c], limit)
        destruction, cross = _blend(BETA, f1) * omega * omega, (1 - f1) * cross

        cells.f1[c] = f1
        terms.diffusivity[c] = viscosity + _blend(SIGMA_OMEGA, f1) * cells.eddy_viscosity[c]
        terms.source[c] = cells.volume[c] * (generation - destruction + cross)
        terms.sink_slope[c] = cells.volume[c] * (2 * destruction + abs(cross)) / omega
        size += cells.volume[c] * (generation + destruction)
    return size


@kernel
def _k_terms(lo: int, hi: int, cells: _Cells, production: Floats, terms: Terms) -> None:
    for c in range(lo, hi):
        rate = BETA_STAR * cells.omega[c]
        destruction = rate * cells.k[c]
        terms.diffusivity[c] = (
            cells.viscosity[c] + _blend(SIGMA_K, cells.f1[c]) * cells.eddy_viscosity[c]
        )
        terms.source[c] = cells.volume[c] * (min(production[c], 10 * destruction) - destruction)
        terms.sink_slope[c] = cells.volume[c] * rate


@kernel
def _eddy_viscosity(lo: int, hi: int, cells: _Cells) -> None:
    for c in range(lo, hi):
        k, y = cells.k[c], load(cells.distance, c)
        limited = _limited_omega(k, cells.omega[c], y, cells.strain[c], cells.viscosity[c])
        cells.eddy_viscosity[c] = k / limited

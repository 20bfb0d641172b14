"""Realizable k-ε (Shih, Liou, Shabbir, Yang and Zhu, Computers & Fluids 24 (1995) 227).

    u · ∇k = ν_t S² - ε + ∇ · [(ν + ν_t / σ_k) ∇k]
    u · ∇ε = C1 S ε - C2 ε² / (k + √(ν ε)) + ∇ · [(ν + ν_t / σ_ε) ∇ε]
    C1 = max(0.43, η / (η + 5)),   η = S k / ε,   ν_t = k² / (A0 ε + A_s U* k)

k is in m²/s², ε in m²/s³, the viscosities in m²/s, and the strain rate S and U* in 1/s.
"""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import squared_tensor, total, trace, transposed
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.turbulence.transport import Terms
from hxflow.solvers.fv.turbulence.two_equation import TwoEquations
from hxflow.solvers.fv.turbulence.wall_functions import WallFaces
from hxflow.solvers.fv.vectors import join, load
from hxflow.solvers.inlets import C_MU
from hxflow.solvers.wall_laws import KAPPA

A0, C2, SIGMA_K, SIGMA_EPSILON = 4.0, 1.9, 1.0, 1.2


class _Cells(NamedTuple):
    volume: Floats
    k: Floats
    epsilon: Floats
    eddy_viscosity: Floats
    viscosity: Floats


class RealizableKEpsilon(TwoEquations):
    second_name = "epsilon"

    def __init__(self, flow: Flow) -> None:
        super().__init__(flow)
        self._cells = _Cells(
            flow.grid.volume, self.k.value, self.second.value, flow.eddy_viscosity, flow.viscosity
        )

    def _fix_wall_cells(self) -> None:
        self.second.value[self.walls.cells] = 0
        self.flow.grid.pool.run(_wall_epsilon, self.walls.spans, self.walls.faces, self._cells)

    def _second_terms(self) -> float:
        over_cells = self.flow.grid.over_cells
        return float(over_cells(_epsilon_terms, self._cells, self.strain, self.terms))

    def _k_terms(self) -> None:
        self.flow.grid.over_cells(_k_terms, self._cells, self.production, self.terms)

    def _update_eddy_viscosity(self) -> None:
        self.flow.grid.over_cells(_eddy_viscosity, self._cells, self.flow.velocity_gradient)


@kernel
def _wall_epsilon(lo: int, hi: int, walls: WallFaces, cells: _Cells) -> None:
    """The log layer's ε = C_μ^¾ k^(3/2) / (κ y), averaged over a cell's wall faces."""
    for i in range(lo, hi):
        c = walls.cell[i]
        epsilon = C_MU**0.75 * cells.k[c] * np.sqrt(cells.k[c]) / (KAPPA * walls.distance[i])
        cells.epsilon[c] += walls.share[i] * epsilon


@kernel
def _epsilon_terms(lo: int, hi: int, cells: _Cells, strain: Floats, terms: Terms) -> float:
    size = 0.0
    for c in range(lo, hi):
        k, epsilon, rate = cells.k[c], cells.epsilon[c], np.sqrt(strain[c])
        eta = rate * k / epsilon
        generation = max(0.43, eta / (eta + 5)) * rate * epsilon
        destruction = C2 * epsilon**2 / (k + np.sqrt(cells.viscosity[c] * epsilon))
        terms.diffusivity[c] = cells.viscosity[c] + cells.eddy_viscosity[c] / SIGMA_EPSILON
        terms.source[c] = cells.volume[c] * (generation - destruction)
        terms.sink_slope[c] = cells.volume[c] * 2 * destruction / epsilon
        size += cells.volume[c] * (generation + destruction)
    return size


@kernel
def _k_terms(lo: int, hi: int, cells: _Cells, production: Floats, terms: Terms) -> None:
    for c in range(lo, hi):
        terms.diffusivity[c] = cells.viscosity[c] + cells.eddy_viscosity[c] / SIGMA_K
        terms.source[c] = cells.volume[c] * (production[c] - cells.epsilon[c])
        terms.sink_slope[c] = cells.volume[c] * 1.5 * cells.epsilon[c] / cells.k[c]


@kernel
def _eddy_viscosity(lo: int, hi: int, cells: _Cells, gradient: Floats) -> None:
    identity = join(join(1.0, 0.0, 0.0), join(0.0, 1.0, 0.0), join(0.0, 0.0, 1.0))
    for c in range(lo, hi):
        g = load(gradient, c)
        strain = (g + transposed(g)) / 2.0 - identity * (trace(g) / 3)
        rotation = (g - transposed(g)) / 2.0
        squared = total(total(strain * strain))
        product = squared_tensor(strain)
        w = total(total(product * strain)) / (squared * np.sqrt(squared) + 1e-300)
        a_s = np.sqrt(6.0) * np.cos(np.arccos(min(max(np.sqrt(6.0) * w, -1.0), 1.0)) / 3)
        k, epsilon = cells.k[c], cells.epsilon[c]
        rate = np.sqrt(squared + total(total(rotation * rotation)))
        cells.eddy_viscosity[c] = k * k / (A0 * epsilon + a_s * rate * k)

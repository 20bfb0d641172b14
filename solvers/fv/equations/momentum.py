"""The steady momentum equation, over the density and integrated over a cell of volume V:

    Σ φ (u_f - u_P) = Σ S · [(ν + ν_t) ∇u + ν_t (∇uᵀ - 2/3 I ∇·u)] + V (G - ∇p)

The sums are over the cell's faces, with area vectors S (m²) and volume fluxes φ (m³/s). u is in
m/s, the viscosities in m²/s and p in m²/s². G (m/s²) is the mean pressure gradient of a periodic
flow.

The matrix holds upwind convection and orthogonal diffusion. The residual holds the whole equation
(deferred correction).
"""

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import (
    absolute,
    add,
    dot,
    interpolate,
    minmod,
    positive,
    total,
    trace,
    transposed,
)
from hxflow.solvers.fv.control.relaxation import Convection
from hxflow.solvers.fv.equations.boundaries import BoundaryType, BoundaryValues
from hxflow.solvers.fv.equations.porous import PorousZones
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, BoundaryFaces, Faces
from hxflow.solvers.fv.linear.matrix import Matrix, relax
from hxflow.solvers.fv.vectors import join, load, single, store, stored


class Momentum:
    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.zones = PorousZones(flow)
        shape = flow.velocity.shape
        self.force, self.change = np.zeros(shape, SINGLE), flow.scratch
        # Drag that acts alike on all components is the matrix's excess. That which does not, at
        # mirror planes and in directional resistances, waits in the diagonal for its inversion.
        self.matrix = Matrix(
            flow.grid.graph, flow.coupling, np.zeros(shape[0], SINGLE), np.zeros(shape, SINGLE)
        )

    def predict_velocity(self, second_order: bool = True) -> float:
        """The momentum predictor, at the present pressure. Returns the normalised residual."""
        flow, grid, a = self.flow, self.flow.grid, self.matrix
        scale = grid.over_cells(
            _pressure_force,
            grid.volume,
            flow.pressure_gradient,
            flow.mean_pressure_gradient,
            self.force,
            a,
        )
        grid.over_faces(
            _across_faces,
            flow.flux,
            flow.velocity,
            flow.velocity_gradient,
            flow.viscosity,
            flow.eddy_viscosity,
            flow.relaxation.scheme if second_order else Convection.UPWIND,
            self.force,
            a.coupling,
        )
        scale += grid.over_boundary(
            _across_boundary, flow.boundary_values, flow.velocity, self.force, a
        )
        self.zones.resist(self.force, a)
        residual = grid.over_cells(
            _under_relax,
            grid.volume,
            flow.relaxation.velocity,
            flow.relaxation.step,
            self.force,
            a,
            flow.r_au,
            flow.r_atu,
        )
        share = flow.relaxation.extrapolation / flow.relaxation.step
        grid.over_cells(_extrapolate, share, flow.velocity, flow.last_velocity, self.change)
        relax(
            grid.pool,
            grid.cell_spans,
            a,
            self.force,
            self.change,
            flow.relaxation.sweeps,
            fresh=False,
        )
        grid.over_cells(_apply, flow.relaxation.step, self.change, flow.velocity)
        flow.force_scale = max(scale, residual, 1e-300)
        return float(residual / flow.force_scale)


@kernel
def _pressure_force(
    lo: int, hi: int, volume: Floats, gradient: Floats, mean: Floats, force: Floats, a: Matrix
) -> float:
    """Start the residual with V (G - ∇p), and return the summed size of that force."""
    scale, drive = 0.0, join(mean[0], mean[1], mean[2])
    for c in range(lo, hi):
        pressure_force = (drive - load(gradient, c)) * volume[c]
        scale += total(absolute(pressure_force))
        store(force, c, pressure_force)
        store(a.inverse_diagonal, c, join(0.0, 0.0, 0.0))
        a.excess[c] = 0
    return scale


@kernel
def _across_faces(
    lo: int,
    hi: int,
    faces: Faces,
    flux: Floats,
    velocity: Floats,
    gradient: Floats,
    viscosity: Floats,
    eddy_viscosity: Floats,
    scheme: Convection,
    force: Floats,
    coupling: Floats,
) -> None:
    """Add convection and diffusion to the residual, and fill the off-diagonal coefficients.

    Linear upwind takes u_f = u_U + r · ∇u_U, with r from the upwind cell's centre to the face's.
    The over-relaxed split takes S · ∇u = c (u_N - u_P) + (S - c d) · ∇u_f, with d between the two
    centres and c = |S|² / (S · d).
    """
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], faces.weight[f]
        area, delta, conductance = (
            stored(faces.area, f),
            stored(faces.delta, f),
            faces.conductance[f],
        )
        difference = single(load(velocity, n) - load(velocity, o))

        at_face, eddy = interpolate(gradient, o, n, w), interpolate(eddy_viscosity, o, n, w)
        effective = interpolate(viscosity, o, n, w) + eddy
        transfer = effective * (conductance * difference + dot(area - conductance * delta, at_face))
        if eddy > 0:  # with uniform viscosity the transposed gradient has no divergence
            transfer += eddy * (dot(area, transposed(at_face)) - area * (2 / 3) * trace(at_face))

        out, back = positive(flux[f]), positive(-flux[f])
        if scheme != Convection.UPWIND:
            # Arithmetic picks the upwind side: a branch would often be mispredicted.
            against = np.uint32(flux[f] < 0)
            arm = stored(faces.arm, f) - delta * against
            step = dot(arm, stored(gradient, n if against else o))
            if scheme == Convection.LIMITED:
                step = single(minmod(step, difference * (1.0 - 2 * against)))
            transfer -= (out - back) * step
        add(force, o, transfer + back * difference)
        add(force, n, -1.0 * transfer - out * difference)
        diffusion = effective * conductance
        coupling[faces.in_owner[f]] = diffusion + back
        coupling[faces.in_neighbour[f]] = diffusion + out


@kernel
def _across_boundary(
    lo: int,
    hi: int,
    boundary: BoundaryFaces,
    values: BoundaryValues,
    velocity: Floats,
    force: Floats,
    a: Matrix,
) -> float:
    """Add (ν |S| / y + inflow) (u_b - u_P). Outlets and suction faces have no diffusion."""
    scale = 0.0
    for b in range(lo, hi):
        c, kind = boundary.cell[b], values.kind[b]
        diffusion = values.viscosity[b] * boundary.size[b] / boundary.distance[b]
        drag = max(-values.flux[b], 0.0)
        if kind in (BoundaryType.WALL, BoundaryType.INLET):
            drag += diffusion
        if kind == BoundaryType.SYMMETRY:
            drag, share = diffusion, absolute(load(boundary.normal, b))
            add(a.inverse_diagonal, c, share * (drag * total(share)))
        else:
            a.excess[c] += drag
        boundary_force = (load(values.velocity, b) - load(velocity, c)) * drag
        add(force, c, boundary_force)
        scale += total(absolute(boundary_force))
    return scale


@kernel
def _under_relax(
    lo: int,
    hi: int,
    volume: Floats,
    relaxation: float,
    step: float,
    force: Floats,
    a: Matrix,
    r_au: Floats,
    r_atu: Floats,
) -> float:
    """Invert the diagonal a_P / α, and return the summed residual.

    Also set r_au = V / a_P and SIMPLEC's r_atu = step V / (a_P / α - Σ a_N), in seconds.
    """
    residual, start = 0.0, a.graph.start
    for c in range(lo, hi):
        diagonal = a.excess[c]
        for j in range(start[c], start[c + 1]):
            diagonal += a.coupling[j]
        inertia = single(1 / relaxation - 1) * diagonal
        store(a.inverse_diagonal, c, 1.0 / (stored(a.inverse_diagonal, c) + (diagonal + inertia)))
        # The converged answer depends on r_au alone, and so not on the under-relaxation.
        r_au[c] = volume[c] / diagonal
        r_atu[c] = single(step) * volume[c] / (a.excess[c] + inertia)
        residual += total(absolute(stored(force, c)))
    return residual


@kernel
def _extrapolate(
    lo: int, hi: int, share: float, velocity: Floats, last: Floats, change: Floats
) -> None:
    """Guess this iteration's change of velocity from the last one's."""
    for c in range(lo, hi):
        now = single(load(velocity, c))
        store(change, c, (now - stored(last, c)) * share)
        store(last, c, now)


@kernel
def _apply(lo: int, hi: int, step: float, change: Floats, velocity: Floats) -> None:
    for c in range(lo, hi):
        add(velocity, c, load(change, c) * step)

"""Continuity, Σ φ = 0: Rhie-Chow fluxes, and the pressure correction that makes them balance.

    φ* = S · u_f - r_au c (p_N - p_P - d · ∇p_f)      predicted flux, m³/s
    Σ r_atu c (p'_P - p'_N) = -Σ φ*                   pressure correction, m²/s²
    φ = φ* + r_atu c (p'_P - p'_N),   u = u* - r_atu ∇p',   p = p* + α p'

S is a face's area vector (m²), d joins the centres of its cells P and N (m), and c = |S|² / (S ·
d). r_au and r_atu are in seconds. The correction is SIMPLEC's (Van Doormaal and Raithby, Numer.
Heat Transfer 7 (1984) 147).
"""

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import absolute, add, dot, interpolate, total
from hxflow.solvers.fv.equations import boundaries
from hxflow.solvers.fv.equations.boundaries import BoundaryType, BoundaryValues
from hxflow.solvers.fv.equations.drive import PeriodicDrive
from hxflow.solvers.fv.equations.porous import PorousJumps
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, BoundaryFaces, Faces
from hxflow.solvers.fv.linear import matrix
from hxflow.solvers.fv.linear.matrix import Matrix
from hxflow.solvers.fv.linear.multigrid import Multigrid
from hxflow.solvers.fv.vectors import load, store, stored


class Continuity:
    def __init__(self, flow: Flow) -> None:
        self.flow, grid = flow, flow.grid
        self.jumps = PorousJumps(flow)
        self.drive = PeriodicDrive(flow) if flow.problem.drive else None
        self._closed = not (flow.boundary_values.kind == BoundaryType.OUTLET).any()
        self._gradient = flow.scratch
        self._damped_conductance = np.empty_like(grid.faces.conductance)
        grid.over_faces(_damp_correction, self._damped_conductance)
        self.matrix = Matrix(grid.graph, flow.coupling, *np.zeros((2, grid.n_cells), SINGLE))
        self._couple()
        # With a uniform r_atu the aggregates follow the cells' shapes, which serves throughout.
        self.multigrid = Multigrid(self.matrix, grid.cell_spans, grid.pool)

    @property
    def state(self) -> dict[str, Floats]:
        return {"jumps": self.jumps.loss, "last_correction": self.multigrid.x}

    def start_from_potential_flow(self) -> None:
        flow, grid = self.flow, self.flow.grid
        if self.drive:
            self.drive.correct_flow()
        potential = self._project(reduction=5e-3, cycles=12)
        on_boundary = (
            potential[grid.boundary.cell]
            - flow.boundary_values.flux * grid.boundary.distance / grid.boundary.size
        )
        flow.gradient(potential, on_boundary, self._gradient)
        flow.velocity -= self._gradient
        flow.mean_pressure_gradient[:] = 0
        if not self._closed:
            flow.pressure[:] = flow.boundary_values.pressure[
                flow.boundary_values.kind == BoundaryType.OUTLET
            ].mean()

    def differentiate_pressure(self, out: Floats | None = None) -> None:
        flow = self.flow
        out = flow.pressure_gradient if out is None else out
        flow.grid.over_boundary(boundaries.update_pressure, flow.boundary_values, flow.pressure)
        flow.gradient(flow.pressure, flow.boundary_values.pressure, out)
        self.jumps.amend_gradient(out)
        flow.gradient.smooth(out)
        flow.gradient.conserve(flow.pressure, out, self.jumps.faces, self.jumps.loss)

    def correct_pressure(self) -> float:
        """Correct fluxes, pressure and velocity. Returns the change of the pressure forces, as a
        fraction of all forces.
        """
        flow, grid = self.flow, self.flow.grid
        fields = (flow.velocity, flow.pressure, flow.pressure_gradient, flow.r_au)
        grid.over_faces(
            _predict_flux, *fields, flow.r_atu, self._damped_conductance, flow.flux, flow.coupling
        )
        if grid.tetrahedra is not None:
            grid.over_faces(_add_skewness, grid.tetrahedra, flow.velocity_gradient, flow.flux)
        grid.over_boundary(_predict_outflow, flow.boundary_values, *fields)
        self.jumps.amend_prediction()
        if self.drive:
            self.drive.correct_flow()
        correction = self._project(
            flow.relaxation.reduction, flow.relaxation.cycles, flow.relaxation.extrapolation
        )

        grid.over_cells(_add_pressure, flow.relaxation.pressure, correction, flow.pressure)
        self.jumps.relax_loss(flow.relaxation.pressure)
        self.differentiate_pressure(self._gradient)
        change = grid.over_cells(
            _correct_velocity,
            grid.volume,
            flow.r_atu,
            1 / flow.relaxation.pressure,
            self._gradient,
            flow.pressure_gradient,
            flow.velocity,
        )
        flow.differentiate_velocity()
        return float(change / max(flow.force_scale, change))

    def close_mass_balance(self) -> None:
        """Take the last of the imbalance out of the fluxes, leaving the cells as they are."""
        self._couple()
        self._project(reduction=1e-5, cycles=60)
        if self.drive:
            self.drive.scale_to_flow()

    def _couple(self) -> None:
        self.flow.grid.over_faces(_couple, self.flow.r_atu, self.flow.coupling)

    def _project(self, reduction: float, cycles: int, extrapolation: float = 0.0) -> Floats:
        """Correct the fluxes by the gradient of a potential, which is returned."""
        flow, grid, a, solver = self.flow, self.flow.grid, self.matrix, self.multigrid
        solver.rhs[:] = a.excess[:] = 0
        grid.over_faces(_net_inflow, flow.flux, solver.rhs)
        grid.over_boundary(_boundary_inflow, flow.boundary_values, flow.r_atu, solver.rhs, a.excess)
        if self._closed:  # nothing else sets the level
            matrix.pin(a)
        grid.over_cells(matrix.invert_diagonal, a)
        solver.update()
        solver.solve(reduction, cycles, extrapolation)
        grid.over_faces(_correct_flux, a.coupling, solver.x, flow.flux)
        grid.over_boundary(_correct_outflow, flow.boundary_values, flow.r_atu, solver.x)
        return solver.x


@kernel
def _predict_flux(
    lo: int,
    hi: int,
    faces: Faces,
    velocity: Floats,
    pressure: Floats,
    gradient: Floats,
    r_au: Floats,
    r_atu: Floats,
    damped_conductance: Floats,
    flux: Floats,
    coupling: Floats,
) -> None:
    """The Rhie-Chow flux φ*, and the coefficients of the pressure correction's matrix."""
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], faces.weight[f]
        area, delta, conductance = (
            stored(faces.area, f),
            stored(faces.delta, f),
            faces.conductance[f],
        )
        smooth = total(delta * interpolate(gradient, o, n, w))
        damping = interpolate(r_au, o, n, w) * conductance
        carried = total(area * interpolate(velocity, o, n, w))
        flux[f] = carried - damping * (pressure[n] - pressure[o] - smooth)
        coefficient = interpolate(r_atu, o, n, w) * damped_conductance[f]
        coupling[faces.in_owner[f]] = coupling[faces.in_neighbour[f]] = coefficient


@kernel
def _damp_correction(lo: int, hi: int, faces: Faces, out: Floats) -> None:
    """The conductance for the correction, at a face that lies at an angle θ from orthogonal.

    The correction leaves out the non-orthogonal part of its Laplacian, and so overshoots by up to
    1 + sin θ. The iteration grows once that exceeds 4/3.
    """
    for f in range(lo, hi):
        area, delta = load(faces.area, f), load(faces.delta, f)
        cosine_squared = dot(area, delta) ** 2 / (dot(area, area) * dot(delta, delta))
        overshoot = 1 + np.sqrt(max(1 - cosine_squared, 0.0))
        out[f] = faces.conductance[f] * max(1.0, overshoot / (4 / 3))


@kernel
def _add_skewness(
    lo: int, hi: int, faces: Faces, tetrahedra: Flags, gradient: Floats, flux: Floats
) -> None:
    """The line between two tetrahedra's centres misses their face's centre on any grid."""
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], faces.weight[f]
        if tetrahedra[o] or tetrahedra[n]:
            miss = stored(faces.arm, f) - (1 - w) * stored(faces.delta, f)
            flux[f] += total(stored(faces.area, f) * dot(miss, interpolate(gradient, o, n, w)))


@kernel
def _couple(lo: int, hi: int, faces: Faces, r_atu: Floats, coupling: Floats) -> None:
    for f in range(lo, hi):
        mean = interpolate(r_atu, faces.owner[f], faces.neighbour[f], faces.weight[f])
        coupling[faces.in_owner[f]] = coupling[faces.in_neighbour[f]] = mean * faces.conductance[f]


@kernel
def _predict_outflow(
    lo: int,
    hi: int,
    boundary: BoundaryFaces,
    values: BoundaryValues,
    velocity: Floats,
    pressure: Floats,
    gradient: Floats,
    r_au: Floats,
) -> None:
    """The Rhie-Chow flux through each face of an outlet."""
    for b in range(lo, hi):
        if values.kind[b] == BoundaryType.OUTLET:
            c, normal = boundary.cell[b], load(boundary.normal, b)
            slope = (values.pressure[b] - pressure[c]) / boundary.distance[b]
            damped = r_au[c] * (slope - dot(normal, load(gradient, c)))
            values.flux[b] = boundary.size[b] * (dot(normal, load(velocity, c)) - damped)


@kernel
def _net_inflow(lo: int, hi: int, faces: Faces, flux: Floats, inflow: Floats) -> None:
    for f in range(lo, hi):
        inflow[faces.owner[f]] -= flux[f]
        inflow[faces.neighbour[f]] += flux[f]


@kernel
def _boundary_inflow(
    lo: int,
    hi: int,
    boundary: BoundaryFaces,
    values: BoundaryValues,
    r_atu: Floats,
    inflow: Floats,
    excess: Floats,
) -> None:
    for b in range(lo, hi):
        c = boundary.cell[b]
        inflow[c] -= values.flux[b]
        if values.kind[b] == BoundaryType.OUTLET:
            excess[c] += r_atu[c] * boundary.size[b] / boundary.distance[b]


@kernel
def _correct_flux(
    lo: int, hi: int, faces: Faces, coupling: Floats, potential: Floats, flux: Floats
) -> None:
    for f in range(lo, hi):
        fall = potential[faces.owner[f]] - potential[faces.neighbour[f]]
        flux[f] += coupling[faces.in_owner[f]] * fall


@kernel
def _correct_outflow(
    lo: int,
    hi: int,
    boundary: BoundaryFaces,
    values: BoundaryValues,
    r_atu: Floats,
    potential: Floats,
) -> None:
    for b in range(lo, hi):
        if values.kind[b] == BoundaryType.OUTLET:
            c = boundary.cell[b]
            values.flux[b] += r_atu[c] * boundary.size[b] / boundary.distance[b] * potential[c]


@kernel
def _add_pressure(
    lo: int, hi: int, relaxation: float, correction: Floats, pressure: Floats
) -> None:
    for c in range(lo, hi):
        pressure[c] += relaxation * correction[c]


@kernel
def _correct_velocity(
    lo: int,
    hi: int,
    volume: Floats,
    r_atu: Floats,
    gain: float,
    new_gradient: Floats,
    gradient: Floats,
    velocity: Floats,
) -> float:
    size = 0.0
    for c in range(lo, hi):
        change = (load(new_gradient, c) - load(gradient, c)) * gain
        add(velocity, c, change * -r_atu[c])
        store(gradient, c, load(new_gradient, c))
        size += volume[c] * total(absolute(change))
    return size

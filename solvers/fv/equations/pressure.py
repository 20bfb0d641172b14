"""Continuity: Rhie-Chow fluxes, and the SIMPLEC pressure correction that makes them balance."""

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import absolute, add, between, dot, total
from hxflow.solvers.fv.equations import boundaries
from hxflow.solvers.fv.equations.boundaries import OUTLET, Edge
from hxflow.solvers.fv.equations.drive import PeriodicDrive
from hxflow.solvers.fv.equations.porous import Jumps
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, Faces, Rim
from hxflow.solvers.fv.linear import matrix
from hxflow.solvers.fv.linear.matrix import Matrix
from hxflow.solvers.fv.linear.multigrid import Multigrid
from hxflow.solvers.fv.vectors import load, store, stored


class Continuity:
    def __init__(self, flow: Flow) -> None:
        self.flow, grid = flow, flow.grid
        self.jumps = Jumps(flow)
        self.drive = PeriodicDrive(flow) if flow.problem.drive else None
        self._closed = not (flow.edge.kind == OUTLET).any()
        self._gradient = flow.scratch
        self._stiffened = np.empty_like(grid.faces.conductance)
        grid.over_faces(_stiffen, self._stiffened)
        self.matrix = Matrix(grid.graph, flow.coupling, *np.zeros((2, grid.n_cells), SINGLE))
        self._couple()
        # With a uniform mobility the aggregates follow the cells' shapes, which serves throughout.
        self.multigrid = Multigrid(self.matrix, grid.cell_spans, grid.team)

    @property
    def state(self) -> dict[str, Floats]:
        return {"jumps": self.jumps.loss, "last_correction": self.multigrid.x}

    def start_from_potential_flow(self) -> None:
        flow, grid = self.flow, self.flow.grid
        if self.drive:
            self.drive.correct_flow()
        potential = self._balance(reduction=5e-3, cycles=12)
        on_rim = potential[grid.rim.cell] - flow.edge.flux * grid.rim.distance / grid.rim.size
        flow.gradient(potential, on_rim, self._gradient)
        flow.velocity -= self._gradient
        flow.push[:] = 0
        if not self._closed:
            flow.pressure[:] = flow.edge.pressure[flow.edge.kind == OUTLET].mean()

    def differentiate_pressure(self, out: Floats | None = None) -> None:
        flow = self.flow
        out = flow.pressure_gradient if out is None else out
        flow.grid.over_rim(boundaries.follow_pressure, flow.edge, flow.pressure)
        flow.gradient(flow.pressure, flow.edge.pressure, out)
        self.jumps.amend_gradient(out)
        flow.gradient.smooth(out)
        flow.gradient.conserve(flow.pressure, out, self.jumps.faces, self.jumps.loss)

    def correct_pressure(self) -> float:
        """Returns the change in the pressure forces, as a share of all forces."""
        flow, grid = self.flow, self.flow.grid
        fields = (flow.velocity, flow.pressure, flow.pressure_gradient, flow.mobility)
        grid.over_faces(
            _predict_flux, *fields, flow.joint_mobility, self._stiffened, flow.flux, flow.coupling
        )
        if grid.tetrahedra is not None:
            grid.over_faces(_add_skewness, grid.tetrahedra, flow.velocity_gradient, flow.flux)
        grid.over_rim(_predict_outflow, flow.edge, *fields)
        self.jumps.amend_prediction()
        if self.drive:
            self.drive.correct_flow()
        correction = self._balance(flow.pace.reduction, flow.pace.cycles, flow.pace.recall)

        grid.over_cells(_add_pressure, flow.pace.pressure, correction, flow.pressure)
        self.jumps.follow_flux(flow.pace.pressure)
        self.differentiate_pressure(self._gradient)
        change = grid.over_cells(
            _correct_velocity,
            grid.volume,
            flow.joint_mobility,
            1 / flow.pace.pressure,
            self._gradient,
            flow.pressure_gradient,
            flow.velocity,
        )
        flow.differentiate_velocity()
        return float(change / max(flow.force_scale, change))

    def close_mass_balance(self) -> None:
        """Take the last of the imbalance out of the fluxes, leaving the cells as they are."""
        self._couple()
        self._balance(reduction=1e-5, cycles=60)
        if self.drive:
            self.drive.scale_to_flow()

    def _couple(self) -> None:
        self.flow.grid.over_faces(_couple, self.flow.joint_mobility, self.flow.coupling)

    def _balance(self, reduction: float, cycles: int, recall: float = 0.0) -> Floats:
        """Correct the fluxes by the gradient of a potential, which is returned."""
        flow, grid, a, solver = self.flow, self.flow.grid, self.matrix, self.multigrid
        solver.rhs[:] = a.excess[:] = 0
        grid.over_faces(_net_inflow, flow.flux, solver.rhs)
        grid.over_rim(_open_outlets, flow.edge, flow.joint_mobility, solver.rhs, a.excess)
        if self._closed:  # nothing else sets the level
            matrix.pin(a)
        grid.over_cells(matrix.invert_diagonal, a)
        solver.update()
        solver.solve(reduction, cycles, recall)
        grid.over_faces(_correct_flux, a.coupling, solver.x, flow.flux)
        grid.over_rim(_correct_outflow, flow.edge, flow.joint_mobility, solver.x)
        return solver.x


@kernel
def _predict_flux(
    lo: int,
    hi: int,
    faces: Faces,
    velocity: Floats,
    pressure: Floats,
    gradient: Floats,
    mobility: Floats,
    joint_mobility: Floats,
    stiffened: Floats,
    flux: Floats,
    coupling: Floats,
) -> None:
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], faces.weight[f]
        area, delta, conductance = (
            stored(faces.area, f),
            stored(faces.delta, f),
            faces.conductance[f],
        )
        smooth = total(delta * between(gradient, o, n, w))
        damping = between(mobility, o, n, w) * conductance
        carried = total(area * between(velocity, o, n, w))
        flux[f] = carried - damping * (pressure[n] - pressure[o] - smooth)
        joint = between(joint_mobility, o, n, w) * stiffened[f]
        coupling[faces.in_owner[f]] = coupling[faces.in_neighbour[f]] = joint


@kernel
def _stiffen(lo: int, hi: int, faces: Faces, out: Floats) -> None:
    """The conductance for the correction, at a face that lies at an angle θ from orthogonal.

    The correction leaves out the oblique part of its Laplacian, and so overshoots by up to
    1 + sin θ. The iteration grows once that passes 4/3.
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
            flux[f] += total(stored(faces.area, f) * dot(miss, between(gradient, o, n, w)))


@kernel
def _couple(lo: int, hi: int, faces: Faces, mobility: Floats, coupling: Floats) -> None:
    for f in range(lo, hi):
        mean = between(mobility, faces.owner[f], faces.neighbour[f], faces.weight[f])
        coupling[faces.in_owner[f]] = coupling[faces.in_neighbour[f]] = mean * faces.conductance[f]


@kernel
def _predict_outflow(
    lo: int,
    hi: int,
    rim: Rim,
    edge: Edge,
    velocity: Floats,
    pressure: Floats,
    gradient: Floats,
    mobility: Floats,
) -> None:
    for b in range(lo, hi):
        if edge.kind[b] == OUTLET:
            c, normal = rim.cell[b], load(rim.normal, b)
            slope = (edge.pressure[b] - pressure[c]) / rim.distance[b]
            damped = mobility[c] * (slope - dot(normal, load(gradient, c)))
            edge.flux[b] = rim.size[b] * (dot(normal, load(velocity, c)) - damped)


@kernel
def _net_inflow(lo: int, hi: int, faces: Faces, flux: Floats, inflow: Floats) -> None:
    for f in range(lo, hi):
        inflow[faces.owner[f]] -= flux[f]
        inflow[faces.neighbour[f]] += flux[f]


@kernel
def _open_outlets(
    lo: int, hi: int, rim: Rim, edge: Edge, mobility: Floats, inflow: Floats, excess: Floats
) -> None:
    for b in range(lo, hi):
        c = rim.cell[b]
        inflow[c] -= edge.flux[b]
        if edge.kind[b] == OUTLET:
            excess[c] += mobility[c] * rim.size[b] / rim.distance[b]


@kernel
def _correct_flux(
    lo: int, hi: int, faces: Faces, coupling: Floats, potential: Floats, flux: Floats
) -> None:
    for f in range(lo, hi):
        fall = potential[faces.owner[f]] - potential[faces.neighbour[f]]
        flux[f] += coupling[faces.in_owner[f]] * fall


@kernel
def _correct_outflow(
    lo: int, hi: int, rim: Rim, edge: Edge, mobility: Floats, potential: Floats
) -> None:
    for b in range(lo, hi):
        if edge.kind[b] == OUTLET:
            c = rim.cell[b]
            edge.flux[b] += mobility[c] * rim.size[b] / rim.distance[b] * potential[c]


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
    mobility: Floats,
    gain: float,
    new_gradient: Floats,
    gradient: Floats,
    velocity: Floats,
) -> float:
    size = 0.0
    for c in range(lo, hi):
        change = (load(new_gradient, c) - load(gradient, c)) * gain
        add(velocity, c, change * -mobility[c])
        store(gradient, c, load(new_gradient, c))
        size += volume[c] * total(absolute(change))
    return size

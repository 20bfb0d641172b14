"""The momentum equation: linear upwind convection, and diffusion with its non-orthogonal part."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.kernel import kernel
from hxflow.solvers.fv.algebra import (
    absolute,
    add,
    between,
    dot,
    lesser,
    positive,
    total,
    trace,
    transposed,
)
from hxflow.solvers.fv.control.relaxation import LIMITED, UPWIND
from hxflow.solvers.fv.equations.boundaries import INLET, SYMMETRY, WALL, Edge
from hxflow.solvers.fv.equations.porous import Zones
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.fv.grid import SINGLE, Faces, Rim
from hxflow.solvers.fv.linear.matrix import Matrix, relax
from hxflow.solvers.fv.vectors import join, load, single, store, stored


class Momentum:
    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.zones = Zones(flow)
        shape = flow.velocity.shape
        self.force, self.change = np.zeros(shape, SINGLE), flow.scratch
        # Drag that acts alike on all components is the matrix's excess. That which does not, at
        # mirror planes and in directional resistances, waits in the diagonal for its inversion.
        self.matrix = Matrix(
            flow.grid.graph, flow.coupling, np.zeros(shape[0], SINGLE), np.zeros(shape, SINGLE)
        )

    def predict_velocity(self, second_order: bool = True) -> float:
        """Move the velocity towards the balance of forces. Returns the share that was missing."""
        flow, grid, a = self.flow, self.flow.grid, self.matrix
        scale = grid.over_cells(
            _start, grid.volume, flow.pressure_gradient, flow.push, self.force, a
        )
        grid.over_faces(
            _across_faces,
            flow.flux,
            flow.velocity,
            flow.velocity_gradient,
            flow.viscosity,
            flow.eddy_viscosity,
            flow.pace.scheme if second_order else UPWIND,
            self.force,
            a.coupling,
        )
        scale += grid.over_rim(_across_rim, flow.edge, flow.velocity, self.force, a)
        self.zones.resist(self.force, a)
        imbalance = grid.over_cells(
            _close,
            grid.volume,
            flow.pace.velocity,
            flow.pace.step,
            self.force,
            a,
            flow.mobility,
            flow.joint_mobility,
        )
        share = flow.pace.recall / flow.pace.step
        grid.over_cells(_recall, share, flow.velocity, flow.last_velocity, self.change)
        relax(grid.team, grid.cell_spans, a, self.force, self.change, flow.pace.sweeps, fresh=False)
        grid.over_cells(_apply, flow.pace.step, self.change, flow.velocity)
        flow.force_scale = max(scale, imbalance, 1e-300)
        return float(imbalance / flow.force_scale)


@kernel
def _start(
    lo: int, hi: int, volume: Floats, gradient: Floats, push: Floats, force: Floats, a: Matrix
) -> float:
    scale, drive = 0.0, join(push[0], push[1], push[2])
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
    scheme: int,
    force: Floats,
    coupling: Floats,
) -> None:
    for f in range(lo, hi):
        o, n, w = faces.owner[f], faces.neighbour[f], faces.weight[f]
        area, delta, conductance = (
            stored(faces.area, f),
            stored(faces.delta, f),
            faces.conductance[f],
        )
        difference = single(load(velocity, n) - load(velocity, o))

        at_face, eddy = between(gradient, o, n, w), between(eddy_viscosity, o, n, w)
        effective = between(viscosity, o, n, w) + eddy
        transfer = effective * (conductance * difference + dot(area - conductance * delta, at_face))
        if eddy > 0:  # with uniform viscosity the transposed gradient has no divergence
            transfer += eddy * (dot(area, transposed(at_face)) - area * (2 / 3) * trace(at_face))

        out, back = positive(flux[f]), positive(-flux[f])
        if scheme != UPWIND:
            # Arithmetic picks the upwind side: a branch would often be mispredicted.
            against = np.uint32(flux[f] < 0)
            arm = stored(faces.arm, f) - delta * against
            step = dot(arm, stored(gradient, n if against else o))
            if scheme == LIMITED:
                step = single(lesser(step, difference * (1.0 - 2 * against)))
            transfer -= (out - back) * step
        add(force, o, transfer + back * difference)
        add(force, n, -1.0 * transfer - out * difference)
        diffusion = effective * conductance
        coupling[faces.in_owner[f]] = diffusion + back
        coupling[faces.in_neighbour[f]] = diffusion + out


@kernel
def _across_rim(
    lo: int, hi: int, rim: Rim, edge: Edge, velocity: Floats, force: Floats, a: Matrix
) -> float:
    scale = 0.0
    for b in range(lo, hi):
        c, kind = rim.cell[b], edge.kind[b]
        diffusion = edge.viscosity[b] * rim.size[b] / rim.distance[b]
        drag = max(-edge.flux[b], 0.0)
        if kind in (WALL, INLET):
            drag += diffusion
        if kind == SYMMETRY:
            drag, share = diffusion, absolute(load(rim.normal, b))
            add(a.inverse_diagonal, c, share * (drag * total(share)))
        else:
            a.excess[c] += drag
        pull = (load(edge.velocity, b) - load(velocity, c)) * drag
        add(force, c, pull)
        scale += total(absolute(pull))
    return scale


@kernel
def _close(
    lo: int,
    hi: int,
    volume: Floats,
    relaxation: float,
    step: float,
    force: Floats,
    a: Matrix,
    mobility: Floats,
    joint_mobility: Floats,
) -> float:
    """Under-relax and invert the diagonal."""
    imbalance, start = 0.0, a.graph.start
    for c in range(lo, hi):
        diagonal = a.excess[c]
        for j in range(start[c], start[c + 1]):
            diagonal += a.coupling[j]
        inertia = single(1 / relaxation - 1) * diagonal
        store(a.inverse_diagonal, c, 1.0 / (stored(a.inverse_diagonal, c) + (diagonal + inertia)))
        # The converged answer depends on the first of these only, and so not on the relaxation.
        mobility[c] = volume[c] / diagonal
        joint_mobility[c] = single(step) * volume[c] / (a.excess[c] + inertia)
        imbalance += total(absolute(stored(force, c)))
    return imbalance


@kernel
def _recall(lo: int, hi: int, share: float, velocity: Floats, last: Floats, change: Floats) -> None:
    for c in range(lo, hi):
        now = single(load(velocity, c))
        store(change, c, (now - stored(last, c)) * share)
        store(last, c, now)


@kernel
def _apply(lo: int, hi: int, step: float, change: Floats, velocity: Floats) -> None:
    for c in range(lo, hi):
        add(velocity, c, load(change, c) * step)

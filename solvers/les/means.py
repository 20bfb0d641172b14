"""A finished stage's mean fields on the mesh, in SI units."""

from dataclasses import dataclass

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.les.grid_run import DURATION, FORCE, GridRun
from hxflow.solvers.les.layout import Layout, X, Y, Z
from hxflow.solvers.les.state import VELOCITIES
from hxflow.solvers.les.stepping import CARRIED, FLUXES, PRESSURE, SPEED_SQUARED
from hxflow.solvers.les.storage import inside
from hxflow.solvers.problem import Problem

Fields = dict[str, Floats]


@dataclass(frozen=True)
class Units:
    """The solver's units of length and speed."""

    gap: float
    speed: float


class Means:
    def __init__(
        self, mesh: Mesh, problem: Problem, layout: Layout, run: GridRun, units: Units
    ) -> None:
        self.mesh, self.problem, self.layout = mesh, problem, layout
        self.run, self.units = run, units
        window = run.window
        self._weights = window[:, DURATION] / window[:, DURATION].sum()
        self._force = float(self._weights @ window[:, FORCE])
        self._fields = inside(run.flow.grid.shape, run.sums) / window[:, DURATION].sum()
        outer = slice(mesh.n_internal, None)
        self._owner, self._axes = mesh.owner[outer], layout.axes[outer]
        self._signs, self._areas = layout.signs[outer], mesh.metrics.face_areas[outer]
        centres = mesh.metrics.face_centres[outer]
        self._x, self._cell_x = centres[:, X], mesh.metrics.cell_centres[:, X]
        normals = mesh.metrics.face_normals[outer]
        self._normals = normals / np.linalg.norm(normals, axis=1, keepdims=True)
        # From the wall to the cell's centre as the solver has it, which is half the cell's height
        self._distance = layout.columns.volumes[layout.places][self._owner] / self._areas / 2
        # What lies past each boundary face: a side's condition, or the cell at the other end
        sides = np.array(layout.columns.sides)[(self._signs > 0).astype(int)]
        self._kinds = np.choose(self._axes, ["periodic", sides, "heated"])
        j, k, i = (index[self._owner] for index in layout.places)
        nx, ny, _ = layout.columns.counts
        j = np.where((self._axes == Y) & (self._kinds == "periodic"), ny - 1 - j, j)
        self._beyond = j, k, np.where(self._axes == X, nx - 1 - i, i)

    def flux(self) -> Floats:
        layout, (dx, dy) = self.layout, self.layout.columns.spacing
        nx, ny, nz = layout.columns.counts
        j, k, i = (
            (index[self.mesh.owner] + ((layout.axes == axis) & (layout.signs > 0))) % count
            for index, axis, count in zip(layout.places, (Y, Z, X), (ny, nz, nx), strict=True)
        )
        through = self._fields[FLUXES + layout.axes, j, k, i].astype(float)
        flux: Floats = through * layout.signs * dx * dy * self.units.speed
        return flux

    def flow(self) -> tuple[Fields, Fields]:
        """In the cells, and on the boundary."""
        fluid, speed = self.problem.fluid, self.units.speed
        components = self._fields[CARRIED : CARRIED + VELOCITIES]
        velocity = speed * np.column_stack([self._in_cells(c) for c in components])
        outside = speed * np.column_stack([self._on_faces(c) for c in components])
        walls = np.isin(self._kinds, ("heated", "insulated"))
        outside[walls] = 0
        outside[self._kinds == "symmetry", Y] = 0
        near = velocity[self._owner]
        near -= self._normals * (near * self._normals).sum(axis=1, keepdims=True)
        shear = fluid.viscosity * near * (walls / self._distance)[:, None]
        shear_speed = np.sqrt(np.linalg.norm(shear, axis=1) / fluid.density)

        pressure = self._fields[PRESSURE] - self._fields[PRESSURE].mean(dtype=float)
        head, fall, end = fluid.density * speed**2, self._force / self.units.gap, self._x.max()
        cells = {
            "velocity": velocity,
            "pressure": head * (self._in_cells(pressure) + fall * (end - self._cell_x)),
        }
        if self.run.status != "converged":
            squares = speed**2 * self._in_cells(self._fields[SPEED_SQUARED])
            cells["k"] = np.maximum(squares - (velocity**2).sum(axis=1), 0) / 2
            now = [self._in_cells(c) for c in self.run.flow.carried[:VELOCITIES]]
            cells["instant_velocity"] = speed * np.column_stack(now)
        return cells, {
            "velocity": outside,
            "pressure": head * (self._on_faces(pressure) + fall * (end - self._x)),
            "wall_shear": shear,
            "yplus": shear_speed * self._distance / fluid.kinematic_viscosity,
        }

    def kelvins(self) -> float:
        """The unit of the first temperature."""
        wall, drive, run = self.layout.wall, self.problem.drive, self.run
        if wall.temperature_slope:
            return wall.temperature_slope * self.units.gap
        assert drive and drive.temperature is not None and wall.temperature is not None
        bulk = self._weights @ run.heat_of(run.window).convected[:, 0] / run.flow.columns.width
        return float((drive.temperature - wall.temperature) / bulk)

    def heat(self, flux: Floats) -> tuple[Fields, Fields]:
        run, wall, fluid, unit = self.run, self.layout.wall, self.problem.fluid, self.kelvins()
        field, heat = self._fields[CARRIED + VELOCITIES], run.heat_of(run.window)
        inner, outer = unit * self._in_cells(field), unit * self._on_faces(field)
        heated = self._kinds == "heated"
        outer[heated] = 0
        heat_flux = -fluid.thermal[1] * heated * inner[self._owner] / self._distance
        carried = unit * self.units.speed * self.units.gap**2
        for sign, share in ((-1, 1.0), (1, heat.decay[:, 0])):
            end = (self._axes == X) & (self._signs == sign)
            flows = sign * flux[self.mesh.n_internal :][end]
            outer[end] = inner[self._owner[end]]
            # The ends' bulk is the mixing-cup temperature, with what the fluctuations carry.
            convected = carried * self._weights @ (share * heat.convected[:, 0])
            outer[end] *= convected / (flows @ outer[end])
            conducted = carried * self._weights @ (share * heat.conducted[:, 0])
            conducted += carried * self._storing() * (sign > 0)
            conducted *= fluid.density * fluid.thermal[0] / self._areas[end].sum()
            heat_flux[end] = -sign * (conducted - fluid.thermal[1] * wall.temperature_slope)
        level = wall.temperature or 0.0
        walls = level + wall.temperature_slope * self._cell_x
        cells = {"temperature": walls + inner}
        if run.status != "converged":
            now = self._in_cells(run.flow.carried[VELOCITIES])
            cells["instant_temperature"] = walls + unit * now
        outer += level + wall.temperature_slope * self._x
        return cells, {"temperature": outer, "heat_flux": heat_flux}

    def _storing(self) -> float:
        """The rate at which the cell stored heat while it was averaged. It counts as leaving."""
        run = self.run
        before, after = run.heat_of(np.array([run.samples[run.first - 1], run.samples[-1]])).mean
        stored = (after - before)[0] * run.flow.columns.volumes.sum()
        return 0.0 if run.status == "converged" else float(stored / run.window[:, DURATION].sum())

    def _in_cells(self, field: Floats) -> Floats:
        return field[self.layout.places].astype(float)

    def _on_faces(self, field: Floats) -> Floats:
        values: Floats = (self._in_cells(field)[self._owner] + field[self._beyond]) / 2
        return values

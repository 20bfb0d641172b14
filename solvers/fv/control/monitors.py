"""The monitored quantities of the flow, and the diagnosis of divergence."""

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.solvers.fv.equations.boundaries import BoundaryType
from hxflow.solvers.fv.equations.drive import PeriodicDrive
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.problem import Inlet, Outlet


class Monitors:
    def __init__(self, flow: Flow, drive: PeriodicDrive | None) -> None:
        self.flow, self.drive, grid, kind = flow, drive, flow.grid, flow.boundary_values.kind
        self._inlets = np.flatnonzero((kind == BoundaryType.INLET) | (kind == BoundaryType.SUCTION))
        self._outlets = np.flatnonzero(kind == BoundaryType.OUTLET)
        self._sign = 1 if (kind == BoundaryType.INLET).any() else -1
        outlets = flow.problem.names(Outlet)
        self._ends = {name: grid.patch_faces(name) for name in outlets if len(outlets) > 1}
        for name, at in flow.problem.boundaries.items():
            if isinstance(at, Inlet) and at.pressure_drop:
                self._ends[name] = grid.patch_faces(name)
        self._zones: dict[str, tuple[Ints, Floats]] = {}
        zones = grid.mesh.face_zones
        places = grid.joined_faces(slice(grid.mesh.n_internal)) if zones else self._inlets
        for name, zone in zones.items():
            normals = grid.faces.area[places[zone]]
            self._zones[name] = places[zone], np.sign((normals * normals[0]).sum(1))

    def quantities(self) -> dict[str, float]:
        flow, quantities = self.flow, {}
        density = flow.problem.fluid.density
        if self.drive:
            quantities["pressure_drop"] = density * self.drive.loss
        elif len(self._inlets):
            fall = self._mean_pressure(self._inlets) - self._mean_pressure(self._outlets)
            quantities["pressure_drop"] = density * self._sign * fall
        elif not self._ends:
            quantities["speed"] = float(np.sqrt(np.mean(flow.velocity**2)))
        for name, faces in self._ends.items():
            quantities[f"flow.{name}"] = float(flow.boundary_values.flux[faces].sum())
        for name, (faces, sense) in self._zones.items():
            quantities[f"flow.{name}"] = abs(float((flow.flux[faces] * sense).sum()))
        return quantities

    def diagnosis(self) -> str | None:
        """Where the flow is fastest, and the likely cause. None if it is no longer finite."""
        flow, faces = self.flow, self.flow.grid.faces
        speed = np.abs(flow.velocity).sum(axis=1)
        if not np.isfinite(speed).all():
            return None
        cell = int(speed.argmax())
        sides = np.flatnonzero((faces.owner == cell) | (faces.neighbour == cell))
        area, delta = faces.area[sides].astype(float), faces.delta[sides].astype(float)
        lengths = np.linalg.norm(area, axis=1) * np.linalg.norm(delta, axis=1)
        angle = np.degrees(np.arccos(((area * delta).sum(axis=1) / lengths).min(initial=1.0)))
        outflow = flow.boundary_values.flux[self._outlets]
        if angle > 60:
            cause = f"the mesh is {angle:.0f} deg from orthogonal there. Repair or refine it"
        elif self._sign > 0 and outflow.clip(max=0).sum() < -0.1 * outflow.clip(min=0).sum():
            cause = "fluid was coming back in through an outlet. Lengthen the outlet's duct"
        elif flow.problem.turbulence == "laminar":
            cause = "it may be too fast to be laminar. Try turbulence: sst, or a finer mesh"
        else:
            cause = "the mesh may be too coarse there. Refine it"
        centre = flow.grid.mesh.metrics.cell_centres[flow.grid.order[cell]]
        place = ", ".join(f"{1e3 * x:.4g}" for x in centre)
        return f"The velocity grew without bound near ({place}) mm: {cause}."

    def _mean_pressure(self, faces: Ints) -> float:
        areas = self.flow.grid.boundary.size[faces].astype(float)
        return float((self.flow.boundary_values.pressure[faces] * areas).sum() / areas.sum())

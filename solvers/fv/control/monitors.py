"""The monitored quantities of the flow, and the diagnosis of divergence."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.place import place_of
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.fv.equations.boundaries import BoundaryType
from hxflow.solvers.fv.equations.drive import PeriodicDrive
from hxflow.solvers.fv.flow import Flow
from hxflow.solvers.problem import Inlet, Outlet


class Diagnosis(NamedTuple):
    """The `cell` with the fastest flow, and the outlets that have `backflow`."""

    mesh: Mesh
    cell: int
    backflow: list[str]
    laminar: bool

    def __str__(self) -> str:
        """An outlet is blamed only if the place is beside it."""
        place = place_of(self.mesh, self.cell)
        text = f"The velocity grew without bound {place}"
        if place.is_poor:
            return text
        if outlets := [name for name in self.backflow if name in place.patches]:
            return f"{text} Fluid was coming back in through {outlets[0]}. Lengthen its duct."
        regime = ", or set cfd.turbulence to sst if the flow is too fast to be laminar"
        return f"{text} Try smaller and more even cells there{regime * self.laminar}."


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

    def diagnosis(self) -> Diagnosis | None:
        """None if the flow is no longer finite."""
        flow, grid = self.flow, self.flow.grid
        speed = np.abs(flow.velocity).sum(axis=1)
        if not np.isfinite(speed).all():
            return None
        flows = {
            n: flow.boundary_values.flux[grid.patch_faces(n)] for n in flow.problem.names(Outlet)
        }
        entered = [
            name for name, flux in flows.items() if self._sign > 0 and flux.min(initial=0) < 0
        ]
        laminar = flow.problem.turbulence == "laminar"
        return Diagnosis(grid.mesh, int(grid.order[speed.argmax()]), entered, laminar)

    def _mean_pressure(self, faces: Ints) -> float:
        areas = self.flow.grid.boundary.size[faces].astype(float)
        return float((self.flow.boundary_values.pressure[faces] * areas).sum() / areas.sum())

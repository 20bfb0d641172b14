"""f and Nu of developed flow, from a periodic cell or from the core of a whole channel.

They are on the drawn plate's gap and developed area, not the mesh's, as a correlation's are.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import RunError
from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.grid import PLATES
from hxflow.postproc.fields.flows import (
    Crossing,
    Plane,
    across,
    along,
    through_faces,
    through_patches,
)
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.extrapolation import extrapolated
from hxflow.solvers.analytical.log_mean import log_mean
from hxflow.solvers.backend import BACKENDS

_STATIONS = 33
_LEAST_DIFFERENCE = 1e-4  # of the inlet's difference from the wall, below which Nu is noise


@dataclass(frozen=True)
class Developed:
    """`loss` is over the core or the cell, and `whole_loss` from the inlet to the outlet.

    A resolved run's f and Nu are extrapolated in the grid, and their errors are shares of them.
    """

    reynolds: float
    friction: float
    nusselt: float | None
    loss: float
    whole_loss: float
    inlet_loss: float
    friction_error: float = 0.0
    nusselt_error: float = 0.0

    @property
    def outlet_loss(self) -> float:
        return self.whole_loss - self.inlet_loss - self.loss


def developed(run: Run, plate: ChevronPlate, prandtl_index: int = 0) -> Developed:
    """`plate` is as the run's stream sees it. A resolved run may carry several Prandtl numbers."""
    flow = _on_mesh(run, plate)
    if not run.solution.grids:
        return flow
    friction, *heat = extrapolated(run.solution)
    flow = replace(
        flow, friction=flow.friction * friction.factor, friction_error=friction.uncertainty
    )
    if not heat:
        return flow
    nusselt = by_grid(run, plate)[-1, 1 + prandtl_index] * heat[prandtl_index].factor
    return replace(flow, nusselt=float(nusselt), nusselt_error=heat[prandtl_index].uncertainty)


def by_grid(run: Run, plate: ChevronPlate) -> Floats:
    """A resolved run's f, and Nu at each Prandtl number, on each of its grids."""
    assert run.problem.drive
    length, width = np.ptp(run.mesh.points[:, :2], axis=0)
    head = run.problem.fluid.density * (run.problem.drive.flow / (plate.mean_gap * width)) ** 2 / 2
    values = run.solution.grids["values"] * plate.hydraulic_diameter / length
    return np.column_stack([values[:, 0] / head, values[:, 1:] / (2 * plate.enlargement * width)])


def _on_mesh(run: Run, plate: ChevronPlate) -> Developed:
    fluid, diameter = run.problem.fluid, plate.hydraulic_diameter
    first, last = inlet, outlet = (
        through_patches(run, *run.inlets),
        through_patches(run, *run.outlets),
    )
    if run.problem.drive:
        length, width = np.ptp(run.mesh.points[:, :2], axis=0).tolist()
    else:
        length, width = 2 * plate.core[1], plate.width
        first, last = (
            through_faces(run, run.mesh.face_zones[name], (heading(run), 0.0, 0.0))
            for name in ("core_start", "core_end")
        )
    speed, loss = -inlet.flow / (plate.mean_gap * width), _fall(first, last)
    if not loss > 0:
        raise RunError(
            f"{run.label} loses no pressure over its developed core, so it cannot be right. "
            "Allow more iterations, or choose a finer resolution."
        )
    nusselt = None
    if run.problem.has_heat and not run.solution.grids:
        per_kelvin = (_cell_conductance if run.problem.drive else _core_conductance)(run, plate)
        nusselt = (
            per_kelvin / (2 * plate.enlargement * length * width) * diameter / fluid.thermal[1]
        )
    return Developed(
        speed * diameter / fluid.kinematic_viscosity,
        loss / length * diameter / (fluid.density * speed**2 / 2),
        nusselt,
        loss,
        _fall(inlet, outlet),
        _fall(inlet, first),
    )


def heading(run: Run) -> float:
    """+1 for a whole channel whose flow runs along x, and -1 for one against it."""
    return -math.copysign(1.0, run.mesh.metrics.face_centres[run.faces("inlet"), 0].mean())


def width_profile(run: Run, plate: ChevronPlate) -> tuple[Floats, Floats]:
    """Strips' edges across the middle of a channel, and each strip's flow over the mean.

    Strips are about a period of the pattern wide, and each is averaged over a wavelength along the
    flow, or the contact points would hide the profile.
    """
    waves = max(plate.wave_numbers(turned=turned)[1] for turned in (False, True))
    edges = (
        np.linspace(-0.5, 0.5, 2 * min(max(round(plate.width * waves / 2), 3), 10) + 1)
        * plate.width
    )
    places = plate.wavelength * np.linspace(-0.4, 0.4, 5)
    planes = [Plane((place, 0.0, 0.0), (1.0, 0.0, 0.0)) for place in places.tolist()]
    flows = np.sum([across(run, plane, (0.0, 1.0, 0.0), edges) for plane in planes], axis=0)
    return edges, flows / flows.mean()


def _fall(first: Crossing, last: Crossing) -> float:
    return (first.pressure or 0.0) - (last.pressure or 0.0)


def _cell_conductance(run: Run, _: ChevronPlate) -> float:
    """The walls' heat over the log-mean difference."""
    faces = run.faces(*PLATES)
    flux, walls = run.on_boundary("heat_flux", faces), run.on_boundary("temperature", faces)
    assert flux is not None and walls is not None
    ends = [through_patches(run, *names).temperature for names in (run.inlets, run.outlets)]
    before, after = (float(walls[0] - (end or math.nan)) for end in ends)
    if not after / before > BACKENDS[run.method].least_decay:
        raise _saturated(run)
    return float(flux @ run.mesh.metrics.face_areas[faces]) / log_mean(before, after)


def _core_conductance(run: Run, plate: ChevronPlate) -> float:
    """The core's heat over the mean difference between its walls and the bulk beside them."""
    metrics = run.mesh.metrics
    faces = run.faces(*(name for name in run.walls if name in (*PLATES, INTERFACE)))
    faces = faces[np.abs(metrics.face_centres[faces, 0]) < plate.core[1]]
    flux, walls = run.on_boundary("heat_flux", faces), run.on_boundary("temperature", faces)
    assert flux is not None and walls is not None
    stations = np.linspace(*plate.core, _STATIONS)
    bulk = np.array([c.temperature for c in along(run, (1.0, 0.0, 0.0), stations)], dtype=float)
    local = walls - np.interp(metrics.face_centres[faces, 0], stations, bulk)
    difference = float(np.average(local, weights=metrics.face_areas[faces]))
    at_inlet = walls.mean() - (through_patches(run, "inlet").temperature or math.nan)
    if not difference / at_inlet > _LEAST_DIFFERENCE:
        raise _saturated(run)
    return float(flux @ metrics.face_areas[faces]) / difference


def _saturated(run: Run) -> RunError:
    return RunError(
        f"In {run.label} the stream reaches the wall's temperature so soon that no Nusselt number "
        f"can be taken. Raise the flow{'' if run.problem.drive else ', or solve a periodic cell'}."
    )

"""The friction factor and Nusselt number in the core of a recuperator, from its CFD fields."""

import numpy as np

from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.geometry.recuperator.dimensions import Foil, Side
from hxflow.postproc.fields.flows import along
from hxflow.postproc.fields.run import Run

_X, _Y = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
_STATIONS = 17


def core_performance(run: Run, foil: Foil, side: Side) -> dict[str, float | None]:
    """Return the results for the middle half of the core, over whole waves if it has any.

    Re = u D_h / ν, Darcy's f = (Δp / L) D_h / (ρ u² / 2), h = q / (T_wall - T_bulk) in W/(m² K) and
    Nu = h D_h / k. The heat flux q and T_wall are means over the area.
    """
    core, air, diameter = foil.sections(side)[0], run.problem.fluid, foil.hydraulic_diameter
    axis = _Y if foil.layout == "cross-flow" and side == "exhaust" else _X
    span = core.length / 2
    if foil.ridges and (waves := round(span / foil.ridges.wavelength)):
        span = min(waves * foil.ridges.wavelength, 0.9 * core.length)
    stations = along(run, axis, np.linspace(-span / 2, span / 2, _STATIONS))
    speed = abs(stations[0].flow) / (core.width * foil.gap)
    gradient = abs((stations[0].pressure or 0.0) - (stations[-1].pressure or 0.0)) / span
    bulk = np.trapezoid([station.temperature or 0.0 for station in stations]) / (_STATIONS - 1)

    faces, metrics = run.faces(INTERFACE), run.mesh.metrics
    faces = faces[np.abs(metrics.face_centres[faces] @ axis) < span / 2]
    flux, wall = (
        np.average(
            run.solution.boundary[name][faces - run.mesh.n_internal],
            weights=metrics.face_areas[faces],
        )
        for name in ("heat_flux", "temperature")
    )
    # The coefficient is undefined where the streams have reached the same temperature.
    coefficient = float(flux / (wall - bulk)) if flux * (wall - bulk) > 0 else None
    return {
        "velocity": speed,
        "reynolds": speed * diameter / air.kinematic_viscosity,
        "friction_factor": gradient * diameter / (air.density * speed**2 / 2),
        "nusselt": coefficient and coefficient * diameter / air.thermal[1],
        "heat_transfer_coefficient": coefficient,
    }

"""How nearly what enters a solved domain leaves it."""

import numpy as np

from hxflow.postproc.fields.run import Run


def mass_imbalance(run: Run) -> float:
    """|Σ V| / Σ V_in, with V the volume flow out through each boundary face in m³/s."""
    flux = run.solution.flux[run.mesh.n_internal :].astype(np.float64)
    fed = -float(run.solution.flux[run.faces(*run.inlets)].sum(dtype=float))
    # With no inlet, one patch may let the fluid both in and out.
    gross = -float(flux[flux < 0].sum())
    scale = fed if fed > 0.01 * gross else gross
    # In a closed domain nothing flows through the boundary but rounding errors.
    through = scale > 1e-9 * np.abs(run.solution.flux).max()
    return float(abs(flux.sum()) / scale) if through else 0.0


def heat_imbalance(run: Run) -> float | None:
    """The net heat out of the domain, as a fraction of the heat that is transferred in it.

    By the steady energy balance, Σ [ρ cp V (T - T_in) - q A] = 0 over the boundary faces, in W.
    V is the flow outwards in m³/s, q the heat flux inwards in W/m², and A the area in m².
    """
    mesh, fluid = run.mesh, run.problem.fluid
    faces = np.arange(mesh.n_internal, mesh.n_faces)
    temperature = run.on_boundary("temperature", faces)
    conducted = run.on_boundary("heat_flux", faces)
    if temperature is None or conducted is None or fluid.heat_capacity is None or run.kinematic:
        return None
    flux = run.solution.flux[faces].astype(np.float64)
    # Enthalpy counts from the inflow's, or the mass imbalance would be magnified by some 300 K.
    datum = np.average(temperature, weights=np.maximum(-flux, 0) + 1e-300)
    carried = fluid.density * fluid.heat_capacity * flux * (temperature - datum)
    leaving = carried - conducted * mesh.metrics.face_areas[faces]
    heats = {name: leaving[mesh.boundary_slice(name)].sum() for name in _patches(run)}
    for pair in mesh.periodic:
        heats[pair.first] += heats.pop(pair.second)
    net = np.array(list(heats.values()))
    scale = max(net[net > 0].sum(), -net[net < 0].sum())
    # One patch may hold both the heated and the cooled wall.
    walls = leaving[run.faces(*run.walls) - mesh.n_internal]
    scale = max(scale, np.abs(walls).sum() / 2)
    return float(abs(net.sum()) / scale) if scale > 0 else 0.0


def backflow(run: Run, patch: str) -> float:
    """The flow that crosses a patch against the main stream, as a fraction of the latter."""
    flux = run.solution.flux[run.faces(patch)]
    lesser, greater = sorted((float(flux[flux > 0].sum()), -float(flux[flux < 0].sum())))
    return lesser / greater if greater > 0 else 0.0


def _patches(run: Run) -> list[str]:
    return [patch.name for patch in run.mesh.patches]

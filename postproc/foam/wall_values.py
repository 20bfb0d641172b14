"""y+, shear and heat flux on the boundary: stored, computed from the fields, or NaN."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.foam.fluid import Fluid, known
from hxflow.postproc.foam.frames import velocity_at_walls
from hxflow.postproc.foam.source import Source
from hxflow.postproc.results.quantities import listed
from hxflow.solvers.openfoam.read.walls import joined_gaps, wall_friction
from hxflow.solvers.openfoam.write.entries import HEAT_FLUX, KINEMATIC_PRESSURE, PASCAL
from hxflow.solvers.openfoam.write.faces import wall_distances


def friction_values(
    source: Source, fluid: Fluid, walls: list[str], kinematic: bool
) -> dict[str, Floats]:
    """`yplus`, and `wall_shear` in Pa unless it is `kinematic`."""
    mesh, velocity = source.mesh, velocity_at_walls(source)
    if not walls or not (velocity or source.find("phi")):
        return {}
    count = mesh.n_faces - mesh.n_internal
    yplus, shear = np.zeros(count), np.zeros((count, 3))
    density = np.ones(count) if kinematic else fluid.on_boundary(fluid.density)
    nut = source.find("nut") if fluid.turbulent else None
    cause = _why_unavailable(source, fluid)
    typed = [p.name for p in mesh.patches if p.size and "wall" in source.patch_type(p.name).lower()]
    gaps = joined_gaps(mesh, typed, velocity) if velocity and not cause else None
    origins: dict[str, list[str]] = {"stored": [], "computed": [], "unknown": []}
    for name in walls:
        place = mesh.boundary_slice(name)
        if velocity and not cause:
            k = source.find("k") if nut and "nutk" in nut.condition(name).lower() else None
            viscosity = fluid.on_boundary(fluid.viscosity)[place]
            shear[place], yplus[place] = wall_friction(
                mesh, name, viscosity, velocity, nut, k, gaps
            )
            shear[place] *= density[place, None]
        else:
            yplus[place], shear[place] = np.nan, _stored_shear(source, place, density, kinematic)
        # OpenFOAM stores zeros for laminar flow, and for patches that it was not asked about.
        stored = source.find("yPlus")
        if stored and stored.condition(name) != "zeroGradient" and stored.boundary[place].max() > 0:
            yplus[place] = stored.boundary[place]
            origins["stored"].append(name)
        else:
            origins["computed" if np.isfinite(yplus[place]).all() else "unknown"].append(name)

    sentences = {
        "stored": "is the case's own yPlus field{}.",
        "computed": "is computed from the fields{}.",
        "unknown": "is unavailable{}: " + (cause or "U or nut has no values there."),
    }
    for origin, names in origins.items():
        if names:
            where = "" if names == walls else f" on {listed(names)}"
            source.note(f"y+ {sentences[origin].format(where)}")
    return {"yplus": yplus, "wall_shear": shear}


def heat_flux(source: Source, fluid: Fluid, walls: list[str]) -> Floats:
    """Fourier's law on each boundary face, inwards: q = (k + k_t) (T_face - T_cell) / y in W/m².

    k and k_t are the molecular and eddy conductivities in W/(m K), and y the wall distance in m.
    """
    mesh, temperature = source.mesh, source.find("T")
    assert temperature is not None
    outer = slice(mesh.n_internal, None)
    rise = temperature.boundary - temperature.internal[mesh.owner[outer]]
    gradient = rise / np.maximum(wall_distances(mesh, outer), 1e-300)
    gradient = np.where(np.isnan(temperature.gradient), gradient, temperature.gradient)
    conductivity = fluid.on_boundary(fluid.conductivity + fluid.eddy_conductivity())
    flux = np.where(gradient == 0, 0.0, conductivity * gradient)
    # OpenFOAM conducts enthalpy from a fixed temperature, which matters where cp varies.
    ratio = fluid.enthalpy_ratio()
    for name in walls:
        if "fixedvalue" in temperature.condition(name).lower():
            flux[mesh.boundary_slice(name)] *= ratio[mesh.boundary_slice(name)]

    stored = source.find("wallHeatFlux")
    radiant = "qr" in source.names  # then the stored flux is not all the fluid's
    for place in map(mesh.boundary_slice, walls):
        usable = stored and stored.dimensions == HEAT_FLUX and not radiant
        if stored and usable and np.abs(stored.boundary[place]).max() > 0:
            flux[place] = stored.boundary[place]
    if unknown := [name for name in walls if np.isnan(flux[mesh.boundary_slice(name)]).any()]:
        source.note(f"The heat flow through {listed(unknown)} is unavailable: {_lacking(fluid)}.")
    if radiant:
        source.note("Heat flows are those conducted into the fluid, without radiation.")
    return flux


def _why_unavailable(source: Source, fluid: Fluid) -> str:
    if not source.find("U"):
        return "U is not stored."
    if fluid.turbulent and not source.find("nut"):
        return "the flow is turbulent, and nut is not stored."
    if fluid.phases and not known(fluid.viscosity):
        return "the case has several phases. Store it with OpenFOAM's yPlus function."
    if not known(fluid.viscosity):
        return (
            "the case states no plain viscosity. Give --viscosity in m2/s, or in Pa s with "
            "--density."
        )
    return ""


def _stored_shear(source: Source, place: slice, density: Floats, kinematic: bool) -> Floats | float:
    """OpenFOAM stores the stress that the wall exerts on the fluid, which is the opposite."""
    stored = source.find("wallShearStress")
    if not stored or not stored.boundary[place].any():
        return np.nan
    if stored.dimensions == KINEMATIC_PRESSURE:
        return -stored.boundary[place] * density[place, None]
    return -stored.boundary[place] if stored.dimensions == PASCAL and not kinematic else np.nan


def _lacking(fluid: Fluid) -> str:
    flags = {"--density": fluid.density, "--heat-capacity": fluid.heat_capacity}
    by_diffusivity = known(fluid.diffusivity)
    missing = [flag for flag, values in flags.items() if not known(values)]
    missing = missing if by_diffusivity or fluid.turbulent else []
    missing += [] if by_diffusivity or known(fluid.conductivity) else ["--conductivity"]
    return f"give {listed(missing)}" if missing else "T or alphat has no values there"

"""The case in `heat/`, which solves the temperature on the finished flow.

openfoam.com has no solver for just that, and Debian's builds break either the function objects or
the pressure equation of the thermal solvers. buoyantBoussinesqPimpleFoam with no momentum predictor
and no pressure corrector needs neither: it leaves the flow alone, and takes steady steps of T.
"""

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.openfoam.plan import Plan
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.faces import unit_normals
from hxflow.solvers.openfoam.write.files import condition, field_value
from hxflow.solvers.openfoam.write.flow_dictionaries import control, decomposition, fluid, schemes
from hxflow.solvers.openfoam.write.flow_fields import ZERO_GRADIENT, field
from hxflow.solvers.openfoam.write.periodic_heat import (
    anchor,
    decay_towards,
    jump_sense,
    level_is_free,
    period_rise,
)
from hxflow.solvers.openfoam.write.probes import heat_probes
from hxflow.solvers.openfoam.write.wall_heat import WallHeat
from hxflow.solvers.problem import TURBULENT_PRANDTL, Inlet, Wall
from hxflow.solvers.schemes import uses_least_squares

NO_GRAVITY: Entries = {"dimensions": "[0 1 -2 0 0 0 0]", "value": [0, 0, 0]}
_NEARLY_ORTHOGONAL = np.cos(np.radians(10))  # of the mean non-orthogonality
_MOST_ITERATIONS = 300  # of a linear equation that is not relaxed


def heat_solver(plan: Plan) -> str:
    return "foamRun" if plan.release.is_org else "buoyantBoussinesqPimpleFoam"


def heat_iterations(plan: Plan) -> int:
    return min(plan.controls.max_iterations, _MOST_ITERATIONS)


def wall_temperatures(plan: Plan, name: str, wall: Wall) -> Floats | float:
    assert wall.temperature is not None
    if not (plan.problem.drive and wall.temperature_slope):
        return wall.temperature
    period = np.array(plan.driven_pair.translation)
    along = plan.mesh.metrics.face_centres[plan.mesh.patch(name).faces] @ period
    return np.asarray(wall.temperature + wall.temperature_slope * along / np.linalg.norm(period))


def heat_dictionaries(plan: Plan) -> dict[str, Entries]:
    transport, slope = schemes(plan), "grad(T)"
    if _limits_slope(plan):
        slope = "limited"
        transport["gradSchemes"] |= {slope: "cellLimited Gauss linear 1"}
    transport["divSchemes"] |= {"div(phi,T)": f"bounded Gauss linearUpwind {slope}"}
    # The momentum equation is built and thrown away, so it is built cheaply.
    transport["divSchemes"] |= {"div(phi,U)": "Gauss upwind"}
    transport["laplacianSchemes"] |= {"laplacian(nuEff,U)": "Gauss linear uncorrected"}
    transport["gradSchemes"] |= {"grad(U)": "Gauss linear"}
    dictionaries = {
        "0/T": _temperature(plan),
        "system/controlDict": _control(plan),
        "system/fvSchemes": transport,
        "system/fvSolution": _solution(plan),
        # A jump in temperature is lost where a processor boundary runs through its patch.
        "system/decomposeParDict": decomposition(plan, 1 if plan.problem.drive else plan.ranks),
        **fluid(plan, frozen=True),
    }
    if level_is_free(plan.problem):
        dictionaries |= anchor(plan)
    if not plan.release.is_org:
        dictionaries["constant/transportProperties"] |= {"beta": 0, "TRef": 300}
        dictionaries |= {
            "constant/g": NO_GRAVITY,
            "0/p_rgh": field(plan, "p_rgh", 0, dict.fromkeys(plan.conditions, ZERO_GRADIENT)),
            "0/alphat": _eddy_diffusivity(plan),
        }
    return {f"heat/{name}": entries for name, entries in dictionaries.items()}


def _limits_slope(plan: Plan) -> bool:
    """A limiter stops the undershoot where fresh flow meets a heated wall. But on slanted cells it
    clips smooth fields too, which adds a tenth to the heat of a coarse chevron channel."""
    if plan.problem.drive or uses_least_squares(plan.mesh):
        return False
    mesh, inner = plan.mesh, slice(plan.mesh.n_internal)
    centres = mesh.metrics.cell_centres
    spans = centres[mesh.neighbour] - centres[mesh.owner[inner]]
    cosines = np.vecdot(spans, unit_normals(mesh, inner)) / np.linalg.norm(spans, axis=1)
    return bool(cosines.sum() >= _NEARLY_ORTHOGONAL * mesh.n_internal)


def _control(plan: Plan) -> Entries:
    entries: Entries = {"application": heat_solver(plan)} | control(plan, heat_probes(plan))
    entries["endTime"] = heat_iterations(plan)
    if decay_towards(plan.problem) is not None:
        entries["writeFormat"] = "ascii"
    if plan.release.is_org:
        transport = {
            "type": "scalarTransport",
            "libs": ['"libsolverFunctionObjects.so"'],
            "field": "T",
            "diffusivity": "viscosity",
            "alphal": 1 / plan.problem.fluid.prandtl,
            "alphat": 1 / TURBULENT_PRANDTL,
            "writeControl": "writeTime",
        }
        entries["functions"] = {"temperature": transport} | entries["functions"]
        return {"solver": "functions", "subSolver": "incompressibleFluid"} | entries
    return entries


def _solution(plan: Plan) -> Entries:
    solver = {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 1e-9, "relTol": 0.01}
    frozen = {"momentumPredictor": False, "nCorrectors": 0, "pRefCell": 0, "pRefValue": 0}
    factor = plan.relaxation.temperature
    return {
        "solvers": {'"T.*"': solver | {"maxIter": 100}},
        "PIMPLE": frozen,
        "relaxationFactors": {"equations": {'"T.*"': factor} if factor < 1 else {}},
        "cache": {"grad(U)": ""},
    }


def _temperature(plan: Plan) -> Entries:
    problem = plan.problem
    given = [problem.drive.temperature] if problem.drive else []
    for kind in (Inlet, Wall):
        given += [b.temperature for b in problem.boundaries.values() if isinstance(b, kind)]
    start = next((value for value in given if value is not None), 0.0)

    conditions = dict.fromkeys(plan.conditions, ZERO_GRADIENT)
    for name, boundary in plan.conditions.items():
        if isinstance(boundary, Inlet) and boundary.flow >= 0:
            conditions[name] = condition("fixedValue", boundary.temperature)
        elif isinstance(boundary, Wall):
            conditions[name] = _wall(plan, name, boundary, start)
    decays = decay_towards(problem) is not None
    if problem.drive:
        jump: Entries = {"jump": field_value(jump_sense(plan) * period_rise(plan))}
        jump = {"#include": '"../constant/jump"'} if decays else jump
        for side in (plan.driven_pair.first, plan.driven_pair.second):
            conditions[side] = condition("fixedJump", start, patchType="cyclic", **jump)
    entries = field(plan, "T", start, conditions)
    if decays:
        del entries["internalField"]
        return {"#include": '"../constant/start"'} | entries
    return entries


def _wall(plan: Plan, name: str, wall: Wall, start: float) -> Entries:
    fluid, word = plan.problem.fluid, plan.foam.patch_names[name]
    coded = plan.turbulent and plan.release.is_org
    if wall.temperature is not None:
        held = wall_temperatures(plan, name, wall)
        return WallHeat(fluid).coded(word, held, None) if coded else condition("fixedValue", held)
    if not wall.heat_flux:
        return ZERO_GRADIENT
    heat_capacity, conductivity = fluid.thermal
    if not plan.turbulent:
        return {"type": "fixedGradient", "gradient": field_value(wall.heat_flux / conductivity)}
    law, flux = WallHeat(fluid), wall.heat_flux / (fluid.density * heat_capacity)
    return law.coded(word, start, flux) if coded else law.heated(flux, start)


def _eddy_diffusivity(plan: Plan) -> Entries:
    conditions = dict.fromkeys(plan.conditions, condition("calculated", 0))
    if plan.turbulent:
        law = WallHeat(plan.problem.fluid).eddy_diffusivity()
        conditions |= dict.fromkeys(plan.problem.names(Wall), law)
    return field(plan, "alphat", 0, conditions)

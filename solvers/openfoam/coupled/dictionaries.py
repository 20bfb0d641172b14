"""The case in `heat/`, which solves the temperatures of all regions on the finished flows."""

from dataclasses import replace

from hxflow.geometry.mesh.regions import INTERFACE
from hxflow.solvers.openfoam.coupled.stack import Stack, wetted
from hxflow.solvers.openfoam.run.stages import Stage
from hxflow.solvers.openfoam.write.curves import thermo_type
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.files import condition, field_value
from hxflow.solvers.openfoam.write.flow_dictionaries import (
    UNATTENDED,
    control,
    decomposition,
    fluid,
    schemes,
)
from hxflow.solvers.openfoam.write.flow_fields import ZERO_GRADIENT, dimensions, field
from hxflow.solvers.openfoam.write.heat_case import NO_GRAVITY
from hxflow.solvers.openfoam.write.wall_heat import WallHeat
from hxflow.solvers.problem import Boundary, Inlet, Wall

_ACCURACY = {"tolerance": 1e-10, "relTol": 0.1, "maxIter": 100}
_SOLID_SCHEMES = {
    "ddtSchemes": {"default": "steadyState"},
    "gradSchemes": {"default": "Gauss linear"},
    "divSchemes": {"default": "none"},
    "laplacianSchemes": {"default": "Gauss linear corrected"},
    "interpolationSchemes": {"default": "linear"},
    "snGradSchemes": {"default": "corrected"},
}


def heat_dictionaries(stack: Stack, stage: Stage) -> dict[str, Entries]:
    plan, solid = next(iter(stack.plans.values())), stack.words[stack.solid_zone]
    entries: Entries = {"application": "chtMultiRegionSimpleFoam"} | control(plan, stage.probes)
    entries["functions"]["converged"] = _own_test(solid, stage.controls.tolerance * UNATTENDED)
    split = decomposition(plan, stack.ranks)
    split.pop("constraints", None)  # they name the patches of one region
    files: dict[str, Entries] = {
        "system/controlDict": entries,
        "system/fvSchemes": {name: {} for name in _SOLID_SCHEMES},
        "system/fvSolution": {"SIMPLE": {}},
        "system/decomposeParDict": split,
        "constant/g": NO_GRAVITY,
        "constant/regionProperties": {"regions": ["fluid", [*stage.plans], "solid", [solid]]},
    }
    regions = {stack.words[zone]: _stream(stack, zone) for zone in stack.plans}
    for word, own in (regions | {solid: _solid(stack)}).items():
        own["system/decomposeParDict"] = {"#include": '"../decomposeParDict"'}
        files |= {name.replace("/", f"/{word}/"): entries for name, entries in own.items()}
    return {f"heat/{name}": entries for name, entries in files.items()}


def mesh_patches(stack: Stack) -> dict[str, dict[str, Entries]]:
    """By zone, what its mesh says of each patch that is not cyclic."""
    names, solid = stack.solid_mesh.patch_names, stack.solid_zone
    patches = {solid: {names[name]: {"type": "wall"} for name in _solid_walls(stack)}}
    for zone, plan in stack.plans.items():
        inner, outer = plan.foam.patch_names[INTERFACE], names[wetted(zone)]
        patches[zone] = plan.plain_patches | {inner: _mapped(stack.words[solid], outer)}
        patches[solid][outer] = _mapped(stack.words[zone], inner)
    return patches


def _mapped(region: str, patch: str) -> Entries:
    sample = {"sampleMode": "nearestPatchFace", "sampleRegion": region, "samplePatch": patch}
    return {"type": "mappedWall"} | sample


def _own_test(solid: str, residual: float) -> Entries:
    """This solver has no residualControl. The solid's residual is the coupling's."""
    test = {"type": "equationInitialResidual", "fields": ["h"], "mode": "minimum"}
    return {
        "type": "runTimeControl",
        "libs": ['"libutilityFunctionObjects.so"'],
        "region": solid,
        "conditions": {"coupled": test | {"value": residual}},
    }


def _stream(stack: Stack, zone: str) -> dict[str, Entries]:
    plan, fouling = stack.plans[zone], stack.conjugate.passages[zone].fouling
    assert plan.curves
    problem, middle = plan.problem, sum(stack.temperatures) / 2
    inlets = (at.temperature for at in plan.conditions.values() if isinstance(at, Inlet))
    conditions = {n: _condition(at, "fluidThermo", middle) for n, at in plan.conditions.items()}
    conditions[INTERFACE] = _coupled("fluidThermo", fouling, middle)
    derived = dict.fromkeys(plan.conditions, condition("calculated", 0))
    transport = schemes(plan)
    # A limiter can switch back and forth indefinitely, and keep the regions' duties from meeting.
    transport["divSchemes"]["div(phi,h)"] = "bounded Gauss linearUpwind grad(h)"
    files = {
        "0/T": field(plan, "T", next(inlets, middle), conditions),
        "0/p_rgh": field(plan, "p_rgh", 0, derived),
        "system/fvSchemes": transport,
        "system/fvSolution": {
            "solvers": {"h": {"solver": "PBiCGStab", "preconditioner": "DILU"} | _ACCURACY},
            "SIMPLE": {"frozenFlow": True, "pRefCell": 0, "pRefValue": 0},
        },
        **fluid(plan, frozen=True),
    }
    if plan.turbulent:
        viscosity, conductivity = plan.curves.viscosity(middle), plan.curves.conductivity(middle)
        at_wall = replace(problem.fluid, viscosity=viscosity, conductivity=conductivity)
        law = WallHeat(at_wall).following(at_wall, plan.curves)
        walls = dict.fromkeys(problem.names(Wall), law)
        files["0/alphat"] = field(plan, "alphat", 0, derived | walls)
    return files


def _solid(stack: Stack) -> dict[str, Entries]:
    names, middle = stack.solid_mesh.patch_names, sum(stack.temperatures) / 2
    conditions = {n: _condition(at, "solidThermo", middle) for n, at in _solid_walls(stack).items()}
    for zone, passage in stack.conjugate.passages.items():
        conditions[wetted(zone)] = _coupled("solidThermo", passage.fouling, middle)

    def solid_field(name: str, start: float, conditions: dict[str, Entries]) -> Entries:
        return {
            "dimensions": dimensions(name, thermal=True),
            "internalField": field_value(start),
            "boundaryField": {w: conditions.get(n, {"type": "cyclic"}) for n, w in names.items()},
        }

    models = {"transport": "constIso", "thermo": "hConst", "equationOfState": "rhoConst"}
    return {
        "0/T": solid_field("T", middle, conditions),
        "0/p": solid_field("p", 0, dict.fromkeys(conditions, ZERO_GRADIENT)),
        "system/fvSchemes": _SOLID_SCHEMES,
        "system/fvSolution": {
            "solvers": {"h": {"solver": "PCG", "preconditioner": "DIC"} | _ACCURACY},
            "SIMPLE": {},
        },
        "constant/thermophysicalProperties": {
            "thermoType": thermo_type("heSolidThermo", models),
            # A steady temperature depends on the conductivity alone.
            "mixture": {
                "specie": {"molWeight": 56},
                "equationOfState": {"rho": 8000},
                "thermodynamics": {"Hf": 0, "Cp": 500},
                "transport": {"kappa": stack.solid.conductivity},
            },
        },
    }


def _solid_walls(stack: Stack) -> dict[str, Wall]:
    """Those that are neither wetted nor periodic."""
    mesh = stack.solid_mesh.source
    joined = [name for pair in mesh.periodic for name in (pair.first, pair.second)]
    joined += map(wetted, stack.plans)
    names = (patch.name for patch in mesh.patches if patch.name not in joined)
    return {name: stack.solid.boundaries.get(name, Wall()) for name in names}


def _condition(boundary: Boundary, thermo: str, start: float) -> Entries:
    feeds = isinstance(boundary, Inlet) and boundary.flow >= 0
    if isinstance(boundary, Inlet | Wall) and boundary.temperature is not None:
        held = feeds or isinstance(boundary, Wall)
        return condition("fixedValue", boundary.temperature) if held else ZERO_GRADIENT
    if isinstance(boundary, Wall) and boundary.heat_flux:
        flux: Entries = {"mode": "flux", "q": field_value(boundary.heat_flux)}
        return condition("externalWallHeatFluxTemperature", start, kappaMethod=thermo, **flux)
    return ZERO_GRADIENT


def _coupled(thermo: str, fouling: float, start: float) -> Entries:
    layer: Entries = {"thicknessLayers": [fouling], "kappaLayers": [1]} if fouling else {}
    kind = "compressible::turbulentTemperatureRadCoupledMixed"
    return condition(kind, start, Tnbr="T", kappaMethod=thermo, **layer)

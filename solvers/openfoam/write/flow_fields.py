"""The flow's fields at time 0, with their boundary conditions."""

from typing import Any

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.inlets import InletValues, ambient_turbulence, inlet_values, starting_turbulence
from hxflow.solvers.openfoam.plan import TURBULENCE_FIELDS, Plan
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.files import condition, field_value
from hxflow.solvers.problem import Inlet, Outlet, PorousJump, Wall

_DIMENSIONS = {
    "U": "[0 1 -1 0 0 0 0]",
    "p": "[0 2 -2 0 0 0 0]",
    "p_rgh": "[0 2 -2 0 0 0 0]",
    "phi": "[0 3 -1 0 0 0 0]",
    "k": "[0 2 -2 0 0 0 0]",
    "omega": "[0 0 -1 0 0 0 0]",
    "epsilon": "[0 2 -3 0 0 0 0]",
    "nut": "[0 2 -1 0 0 0 0]",
    "alphat": "[0 2 -1 0 0 0 0]",
    "T": "[0 0 0 1 0 0 0]",
}
_WITH_DENSITY = {
    "p": "[1 -1 -2 0 0 0 0]",
    "p_rgh": "[1 -1 -2 0 0 0 0]",
    "phi": "[1 0 -1 0 0 0 0]",
    "alphat": "[1 -1 -1 0 0 0 0]",
}
ZERO_GRADIENT = {"type": "zeroGradient"}
# OpenFOAM divides E by 1 + Cs ks+, which is Colebrook's curve, only above ks+ = 90, and follows
# Nikuradse's sand below. With ks so much larger and Cs so much smaller it does so everywhere.
_ROUGHNESS_SCALE = 1e5
_AT_WALL = {"k": "kqRWallFunction", "omega": "omegaWallFunction", "epsilon": "epsilonWallFunction"}


def flow_fields(plan: Plan) -> dict[str, Entries]:
    inlets = {n: inlet_values(plan.mesh, plan.problem, n) for n in plan.problem.names(Inlet)}
    files = {"0/U": _velocity(plan, inlets), "0/p": _pressure(plan)}
    for name in TURBULENCE_FIELDS[plan.problem.turbulence]:
        files[f"0/{name}"] = _turbulence(plan, name, inlets)
    if plan.turbulent:
        files["0/nut"] = _eddy_viscosity(plan)
    if plan.curves:
        unset = dict.fromkeys(plan.conditions, ZERO_GRADIENT)
        files["0/T"] = field(plan, "T", plan.curves.start, unset)
        if plan.turbulent:
            files["0/alphat"] = field(plan, "alphat", 0, unset)
    return files


def dimensions(name: str, *, thermal: bool) -> str:
    return (_DIMENSIONS | _WITH_DENSITY if thermal else _DIMENSIONS)[name]


def field(plan: Plan, name: str, start: Any, conditions: dict[str, Entries]) -> Entries:
    return {
        "dimensions": dimensions(name, thermal=bool(plan.curves)),
        "internalField": field_value(start, vector=name == "U"),
        "boundaryField": plan.boundary_field(conditions),
    }


def mean_velocity(plan: Plan) -> Floats:
    """The volume average, along the drive, that carries a periodic flow."""
    if not plan.problem.drive:
        return np.zeros(3)
    counter, volume = plan.period_counter, plan.mesh.metrics.cell_volumes.sum()
    velocity = plan.problem.drive.flow / volume * counter / (counter @ counter)
    return np.where(np.abs(velocity) > 1e-12 * np.abs(velocity).max(), velocity, 0.0)


def _velocity(plan: Plan, inlets: dict[str, InletValues]) -> Entries:
    conditions = {}
    for name, boundary in plan.conditions.items():
        if isinstance(boundary, Inlet):
            conditions[name] = condition("fixedValue", inlets[name].velocity, vector=True)
        elif isinstance(boundary, Wall):
            conditions[name] = condition("fixedValue", boundary.velocity, vector=True)
        else:
            conditions[name] = condition("pressureInletOutletVelocity", (0, 0, 0), vector=True)
    return field(plan, "U", mean_velocity(plan), conditions)


def _pressure(plan: Plan) -> Entries:
    problem = plan.problem
    given = {
        name: boundary.pressure * plan.scale / problem.fluid.density
        for name, boundary in plan.conditions.items()
        if isinstance(boundary, Outlet)
    }
    start = float(np.mean(list(given.values()) or 0.0))
    conditions = dict.fromkeys(plan.conditions, ZERO_GRADIENT)
    conditions |= {name: condition("fixedValue", value) for name, value in given.items()}
    entries = field(plan, "p", start, conditions)
    for name, pair in plan.foam.baffles.items():
        baffle = _baffle(problem.porous_jumps[name], start)
        entries["boundaryField"] |= {pair.first: baffle, pair.second: baffle}
    return entries


def _baffle(jump: PorousJump, start: float) -> Entries:
    coefficients: Entries = {"D": float(jump.viscous), "I": float(jump.inertial), "length": 1}
    return condition(
        "porousBafflePressure", start, patchType="cyclic", **coefficients, jump=field_value(0)
    )


def _turbulence(plan: Plan, name: str, inlets: dict[str, InletValues]) -> Entries:
    ambient = getattr(ambient_turbulence(plan.mesh, plan.problem), name)
    conditions = {}
    for patch, boundary in plan.conditions.items():
        if isinstance(boundary, Wall):
            conditions[patch] = condition(_AT_WALL[name], ambient, **_blending(plan, name))
        elif isinstance(boundary, Outlet):
            conditions[patch] = condition("inletOutlet", ambient, inletValue=field_value(ambient))
        elif isinstance(boundary, Inlet) and boundary.flow >= 0:
            conditions[patch] = condition("fixedValue", getattr(inlets[patch], name))
        else:
            conditions[patch] = ZERO_GRADIENT
    start = getattr(starting_turbulence(plan.mesh, plan.problem), name)
    return field(plan, name, start, conditions)


def _blending(plan: Plan, name: str) -> Entries:
    """Only with ω switched between its two layers does the sublayer produce no turbulence."""
    from hxflow.solvers.wall_laws import WALL_OMEGA

    if name != "omega":
        return {}
    newer = not plan.release.is_org and plan.release.number > 1912
    switch: Entries = {"blending": "stepwise"} if newer else {"blended": False}
    return switch | {"beta1": 0.075 / WALL_OMEGA}


def _eddy_viscosity(plan: Plan) -> Entries:
    conditions = {
        name: _wall_law(plan, boundary)
        if isinstance(boundary, Wall)
        else condition("calculated", 0)
        for name, boundary in plan.conditions.items()
    }
    return field(plan, "nut", 0, conditions)


def _wall_law(plan: Plan, wall: Wall) -> Entries:
    if not wall.roughness:
        return condition("nutUSpaldingWallFunction", 0)
    from hxflow.solvers.wall_laws import ROUGHNESS_CONSTANT

    constant = ROUGHNESS_CONSTANT / _ROUGHNESS_SCALE
    rough: Entries = {
        "roughnessHeight": wall.roughness,
        "roughnessFactor": _ROUGHNESS_SCALE,
        "roughnessConstant": constant,
    }
    if plan.release.is_org:
        rough = {"Ks": field_value(wall.roughness * _ROUGHNESS_SCALE), "Cs": field_value(constant)}
    return condition("nutURoughWallFunction", 0, **rough)

"""Whether the solved flow is one that the case's model can describe."""

import math
from collections.abc import Iterator

import numpy as np

from hxflow.geometry.mesh.imported import FLAT_SIDES
from hxflow.postproc.checks.compressibility import MOST_DENSITY_CHANGE, MOST_MACH, mach_number
from hxflow.postproc.checks.trust import layer_checks
from hxflow.postproc.fields.flows import through_patches
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import wall_mean
from hxflow.postproc.report.content import Check, Level
from hxflow.postproc.results.flags import (
    COMPRESSIBLE,
    FLAT_MESH,
    OUTLET_INFLOW,
    PHASE_CHANGE,
    WRONGLY_LAMINAR,
    Flag,
)
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW, TURBULENT_ABOVE
from hxflow.solvers.problem import Outlet
from hxflow.solvers.properties.fluids import Fluid
from hxflow.workflow.case.schema import fluid_of
from hxflow.workflow.kinds.mesh.cfd import UserMesh, is_duct, reynolds_at
from hxflow.workflow.kinds.mesh.schema import MeshCase, Symmetry, Wall

MOST_VISCOSITY_RATIO = 1.4  # 5 % in Sieder and Tate's (μ/μ_wall)^0.14

_LEAST_INFLOW = 0.01  # of the whole flow
_PROPERTIES = "Constant properties"


def mesh_checks(case: MeshCase, run: Run) -> list[Check]:
    fluid = fluid_of(case.fluid, key="fluid")
    return [
        *zone_checks(case),
        *_regime(case, run),
        *layer_checks(run, "Give the walls layers of prisms or hexahedra."),
        *_flat_sides(case),
        *_inflow(case, run),
        *_compression(case, fluid, run),
        *_heating(case, fluid, run),
    ]


def zone_checks(case: MeshCase) -> list[Check]:
    """A mesh with several volumes may have been drawn for a solver that knows solids."""
    zones = [name for name in UserMesh.of(case).survey.cell_zones if name not in case.porous_zones]
    if len(zones) < 2:
        return []
    finding = (
        f"The zones {listed(zones, 8)} are all taken as fluid, with no wall between them. If one "
        "is a solid, leave it out of the mesh, and name its wetted surface as a wall. If all are "
        "fluid, put them in one physical group."
    )
    return [
        Check("Zones", "caution", finding, note=Flag("all zones taken as fluid", "zones_as_fluid"))
    ]


def _regime(case: MeshCase, run: Run) -> Iterator[Check]:
    survey, laminar = UserMesh.of(case).survey, run.problem.turbulence == "laminar"
    numbers = {
        name: reynolds_at(case, survey, name, abs(through_patches(run, name).flow))
        for name in run.inlets
    }
    solved = f"The flow was solved as {'laminar' if laminar else 'turbulent'}"
    entry = max(numbers, key=numbers.__getitem__, default=None)
    if entry is None or not is_duct(case, survey, entry):
        if case.settings.turbulence == "auto":
            finding = (
                f"{solved}, but no inlet is a duct whose Reynolds number could confirm that. "
                "Choose the model with cfd.turbulence."
            )
            yield Check("Flow regime", "unknown", finding)
        return
    reynolds = numbers[entry]
    finding = (
        f"{solved}. Where it enters, Re on the hydraulic diameter is {number(reynolds, 3)}; ducts "
        f"are laminar below {LAMINAR_BELOW:g} and turbulent above {TURBULENT_ABOVE:g}."
    )
    if laminar and reynolds > TURBULENT_ABOVE:
        level: Level = "bad" if case.settings.turbulence == "auto" else "caution"
        yield Check(
            "Flow regime", level, f"{finding} Set cfd.turbulence to sst.", note=WRONGLY_LAMINAR
        )
    else:
        suits = reynolds < LAMINAR_BELOW if laminar else reynolds > TURBULENT_ABOVE
        yield Check("Flow regime", "good" if suits else "caution", finding)


def _flat_sides(case: MeshCase) -> Iterator[Check]:
    sides = case.boundaries.get(FLAT_SIDES)
    if case.geometry.thickness and sides and not isinstance(sides, Symmetry):
        finding = (
            f"The mesh is one cell thick, so it cannot resolve the {sides.type} at {FLAT_SIDES}. "
            "Make that a symmetry plane, or mesh the third dimension."
        )
        yield Check("Flat mesh", "bad", finding, note=FLAT_MESH)


def _inflow(case: MeshCase, run: Run) -> Iterator[Check]:
    """An outlet sets neither the temperature nor the turbulence of fluid that enters by it."""
    flows = {name: through_patches(run, name).flow for name in run.problem.names(Outlet)}
    whole = abs(through_patches(run, *run.inlets).flow)
    feeding = [name for name, flow in flows.items() if -flow > _LEAST_INFLOW * whole]
    if not feeding:
        return
    walls = (wall for wall in case.boundaries.values() if isinstance(wall, Wall))
    level: Level = "caution"
    if run.problem.has_heat:
        level, result = "bad", "Its temperature is unknown there, so the heat transfer is wrong."
    elif not case.feeds and run.problem.turbulence != "laminar":
        level, result = "bad", "A static pressure alone does not fix a turbulent inflow."
    elif case.feeds:
        result = "It counts as a negative share of the flow, and its pressure as an outlet’s."
    elif any(wall.temperature for wall in walls):
        result = "It has no temperature there, so no heat transfer was solved."
    else:
        return
    finding = f"Fluid enters by {listed(feeding, 4)}, set as an outlet. {result} Use an inlet."
    yield Check("Inflow", level, finding, note=OUTLET_INFLOW)


def _compression(case: MeshCase, fluid: Fluid, run: Run) -> Iterator[Check]:
    """The case's absolute pressure is taken to be the outlets'."""
    cells, absolute = run.solution.cells, show("pressure", case.pressure, 3)
    if not fluid.is_gas(case.property_temperature or math.nan, case.pressure):
        level = through_patches(run, *run.outlets).pressure
        if level is not None and (dip := level - float(cells["pressure"].min())) > case.pressure:
            finding = (
                f"The pressure falls to {show('pressure', dip, 3)} below the outlet pressure, "
                f"so at {absolute} absolute the liquid would cavitate. "
                "If the outlet pressure is higher, give it as `pressure`."
            )
            yield Check(_PROPERTIES, "caution", finding, note=Flag("may cavitate", "cavitation"))
        return
    speed = float(np.linalg.norm(cells["velocity"], axis=1).max())
    mach = mach_number(speed, run.problem.fluid.density, case.pressure)
    change = float(np.ptp(cells["pressure"])) / case.pressure
    findings = [f"reaches about Mach {number(mach, 2)}"] * (mach > MOST_MACH)
    findings += [f"varies in pressure by {percent(change)}"] * (change > MOST_DENSITY_CHANGE)
    if findings:
        finding = (
            f"The gas, at {absolute} absolute, {listed(findings)}. It was solved as "
            f"incompressible, which holds up to Mach {MOST_MACH:g} and a pressure change of "
            f"{percent(MOST_DENSITY_CHANGE)}."
        )
        yield Check(_PROPERTIES, "bad" if mach > 1 else "caution", finding, note=COMPRESSIBLE)


def _heating(case: MeshCase, fluid: Fluid, run: Run) -> Iterator[Check]:
    """Mean temperatures are checked, since that of one face at a corner depends on the grid."""
    taken = case.property_temperature
    if taken is None or not isinstance(case.fluid, str):
        return
    streams = {name: through_patches(run, name).temperature for name in run.inlets + run.outlets}
    heated = [
        name
        for name, wall in case.boundaries.items()
        if isinstance(wall, Wall) and (wall.temperature or wall.heat_flux)
    ]
    walls = {name: wall_mean(run, "temperature", name) for name in heated}
    reached = {name: value for name, value in (streams | walls).items() if value is not None}
    for name, temperature in reached.items():
        if obstacle := fluid.obstacle(taken, temperature, case.pressure):
            finding = (
                f"At {name} the mean temperature is {show('temperature', temperature, 3)}, but "
                f"{obstacle.cause}, and the CFD is for one phase of constant properties. "
                f"{obstacle.fix}"
            )
            wrong = name in streams and obstacle.changes_phase
            note = (
                PHASE_CHANGE
                if obstacle.changes_phase
                else Flag("beyond the fluid's data", "beyond_fluid_data")
            )
            yield Check(_PROPERTIES, "bad" if wrong else "caution", finding, note=note)
            return
    used = run.problem.fluid
    for name, temperature in sorted(reached.items(), key=lambda item: -abs(item[1] - taken)):
        real = fluid.properties(temperature, case.pressure)
        viscosity, density = real.viscosity / used.viscosity, real.density / used.density
        far = max(viscosity, 1 / viscosity) > MOST_VISCOSITY_RATIO
        if far or (name in streams and abs(density - 1) > MOST_DENSITY_CHANGE):
            finding = (
                f"The properties are those at {show('temperature', taken, 3)}. At {name}, which "
                f"has {show('temperature', temperature, 3)}, the real viscosity is "
                f"{number(viscosity, 2)} times that, and the density {number(density, 3)} times. "
                "Run again with another `temperature` to see the effect."
            )
            yield Check(
                _PROPERTIES,
                "caution",
                finding,
                note=Flag("properties vary with temperature", "variable_properties"),
            )
            return

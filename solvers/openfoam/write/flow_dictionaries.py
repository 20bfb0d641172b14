"""The flow's dictionaries. Models and schemes are those of the built-in solver."""

import numpy as np

from hxflow.solvers.openfoam.plan import TURBULENCE_FIELDS, Plan
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.faces import unit_normals
from hxflow.solvers.openfoam.write.flow_fields import ZERO_GRADIENT, mean_velocity
from hxflow.solvers.openfoam.write.polymesh import beside_baffle
from hxflow.solvers.openfoam.write.probes import Probe, flow_probes
from hxflow.solvers.problem import TURBULENT_PRANDTL, Outlet, PorousJump, PorousZone, Vector
from hxflow.solvers.schemes import uses_least_squares

_MODELS = {"sst": "kOmegaSST", "k-epsilon": "realizableKE"}
# A running solver is stopped, and the last iteration is tightened, by entries put in this file.
_STOP = {"#includeIfPresent": '"stop"'}
# Multigrid alone stalls on thin cells, short of closing the balance of mass.
_KRYLOV = {
    "solver": "PCG",
    "preconditioner": {"preconditioner": "GAMG", "smoother": "DICGaussSeidel"},
}
# The closing iteration is one of plain SIMPLE with no momentum predictor, which does not need the
# old pressure's gradient: v1912 forgets a baffle's jump when it restarts.
CLOSING = {
    "stopAt": "writeNow",
    "endTime": 10**9,
    "purgeWrite": 0,
    "solvers": {"p": _KRYLOV | {"relTol": 1e-5, "tolerance": 1e-11, "maxIter": 200}},
    "SIMPLE": {"consistent": False, "momentumPredictor": False},
    "relaxationFactors": {"fields": {"p": 0.1}},
}
# Where no stopping test follows the run, its residuals must fall this much below the tolerance.
UNATTENDED = 1e-3


def flow_solver(plan: Plan) -> str:
    if plan.curves:  # simpleFoam's viscosity cannot follow a temperature
        return "rhoSimpleFoam"
    return "foamRun" if plan.release.is_org else "simpleFoam"


def flow_dictionaries(plan: Plan) -> dict[str, Entries]:
    solver = {"solver": "incompressibleFluid"} if plan.release.is_org else {}
    program = {"application": flow_solver(plan)} | solver
    return {
        "system/controlDict": program | control(plan, flow_probes(plan)),
        "system/fvSchemes": schemes(plan),
        "system/fvSolution": _solution(plan),
        "system/decomposeParDict": decomposition(plan, plan.ranks),
        **fluid(plan),
        **_sources(plan),
        **(_temperature_update(plan) if plan.curves else {}),
    }


def control(plan: Plan, probes: list[Probe]) -> Entries:
    return {
        "startFrom": "latestTime",
        "stopAt": "endTime",
        "endTime": plan.controls.max_iterations,
        "deltaT": 1,
        "writeControl": "timeStep",
        "writeInterval": plan.write_interval,
        # A small case can be far ahead of whoever reads its log.
        "purgeWrite": 10 if plan.mesh.n_cells > 20_000 else 30,
        "writeFormat": "binary",
        "writePrecision": 12,
        "timePrecision": 9,
        "runTimeModifiable": True,
        "functions": {probe.name: probe.function_object(plan.release) for probe in probes},
    } | _STOP


def schemes(plan: Plan) -> Entries:
    turbulence = TURBULENCE_FIELDS[plan.problem.turbulence]
    upwind = (*turbulence, "h", "K") if plan.curves else turbulence
    viscosity = "(rho*nuEff)" if plan.curves else "nuEff"
    return {
        "ddtSchemes": {"default": "steadyState"},
        "gradSchemes": {"default": "Gauss linear"} | _on_tetrahedra(plan),
        "divSchemes": {
            "default": "none",
            "div(phi,U)": "bounded Gauss linearUpwind grad(U)",
            **{f"div(phi,{name})": "bounded Gauss upwind" for name in upwind},
            f"div(({viscosity}*dev2(T(grad(U)))))": "Gauss linear",
        },
        "laplacianSchemes": {"default": "Gauss linear corrected"} | _kept_positive(plan),
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "corrected"},
        "wallDist": {"method": "meshWave"},
    }


def _kept_positive(plan: Plan) -> Entries:
    """Limit the non-orthogonal correction of the turbulence equations.

    Across thin, slanted wall cells the whole correction drives ω negative, and from there to 1e30,
    while the flow goes on to a plausible but wrong answer.
    """
    names = TURBULENCE_FIELDS[plan.problem.turbulence]
    return {f'"laplacian.*,{name}."': "Gauss linear limited corrected 0.5" for name in names}


def _on_tetrahedra(plan: Plan) -> Entries:
    """Gauss's gradient puts a duct's friction 12 % too high on them, and least squares over face
    neighbours diverges. The wider stencil knows nothing of a period or a jump."""
    if not uses_least_squares(plan.mesh) or plan.mesh.periodic:
        return {}
    names = ["U", "h" if plan.curves else "T"] + ["p"] * (not plan.foam.baffles)
    return {f"grad({name})": "pointCellsLeastSquares" for name in names}


def fluid(plan: Plan, *, frozen: bool = False) -> dict[str, Entries]:
    properties = {"nu": plan.problem.fluid.kinematic_viscosity}
    if plan.problem.has_heat:
        properties |= {"Pr": plan.problem.fluid.prandtl, "Prt": TURBULENT_PRANDTL}
    turbulence: Entries = {"simulationType": "RAS" if plan.turbulent else "laminar"}
    if plan.turbulent:
        keyword = "model" if plan.release.is_org else "RASModel"
        turbulence["RAS"] = {keyword: _MODELS[plan.problem.turbulence], "turbulence": not frozen}
    if plan.curves:
        if plan.turbulent:
            turbulence["RAS"]["Prt"] = TURBULENT_PRANDTL
        return {
            "constant/thermophysicalProperties": plan.curves.thermophysical(plan.problem.fluid),
            "constant/turbulenceProperties": turbulence,
        }
    if plan.release.is_org:
        return {
            "constant/physicalProperties": {"viscosityModel": "constant"} | properties,
            "constant/momentumTransport": turbulence,
        }
    return {
        "constant/transportProperties": {"transportModel": "Newtonian"} | properties,
        "constant/turbulenceProperties": turbulence,
    }


def decomposition(plan: Plan, ranks: int) -> Entries:
    entries: Entries = {"numberOfSubdomains": ranks, "method": "scotch"}
    if plan.release.number == 1912:  # Debian's package has no scotch, so it gets slabs
        longest = np.ptp(plan.mesh.points, axis=0).argmax()
        slabs = ["$numberOfSubdomains" if axis == longest else 1 for axis in range(3)]
        entries |= {"method": "simple", "coeffs": {"n": slabs}}
    pairs = [*plan.foam.baffles.values(), *plan.mesh.periodic]
    if sides := [name for pair in pairs for name in (pair.first, pair.second)]:
        # A jump or a monitored face is lost where a processor boundary runs through its patch.
        entries["constraints"] = {"jumps": {"type": "preservePatches", "patches": sides}}
    return entries


def _solution(plan: Plan) -> Entries:
    relaxation, turbulence = plan.relaxation, TURBULENCE_FIELDS[plan.problem.turbulence]
    accuracy = {"tolerance": 1e-12, "relTol": 0.1}
    sweeps = {"solver": "smoothSolver", "smoother": "symGaussSeidel", **accuracy, "maxIter": 5}
    multigrid = {"solver": "GAMG", "smoother": "DICGaussSeidel", **accuracy, "maxIter": 20}
    simple: Entries = {"consistent": True, "nNonOrthogonalCorrectors": 0}
    if not plan.problem.names(Outlet):
        simple |= {"pRefCell": 0, "pRefValue": 0}
    residual = plan.controls.tolerance * UNATTENDED
    simple["residualControl"] = dict.fromkeys(("p", "U", *turbulence), residual)
    # A few wall cells can set the scale of ω's residual, and put it below any tolerance.
    solvers = {"p": multigrid, "U": sweeps} | dict.fromkeys(turbulence, sweeps | {"minIter": 1})
    if plan.curves:  # no residual is above this tolerance, so the temperature stays as it is given
        solvers["h"] = sweeps | {"tolerance": 10}
    return {
        "solvers": solvers,
        "SIMPLE": simple,
        "relaxationFactors": {
            "fields": {"p": relaxation.pressure},
            "equations": {"U": relaxation.velocity}
            | dict.fromkeys(turbulence, relaxation.turbulence),
        },
        # A gradient that is not kept is transposed in place, which some compilers get wrong:
        # conda-forge's v2412 then has up to 50 % more friction.
        "cache": {"grad(U)": ""},
    } | _STOP


def _temperature_update(plan: Plan) -> dict[str, Entries]:
    """Fits the temperature of all regions to one stream. A wall gets its cell's viscosity."""
    words = (plan.foam.patch_names[name] for name in plan.conditions)
    patches = dict.fromkeys(words, ZERO_GRADIENT)
    return {"system/changeDictionaryDict": {"T": {"boundaryField": patches}}}


def _sources(plan: Plan) -> dict[str, Entries]:
    zones: Entries = {}
    for name, zone in plan.problem.porous_zones.items():
        across = zone.transverse if zone.axis else 1.0
        zones |= _porous(plan, name, zone, (1.0, across, across))
    for name, jump in plan.problem.porous_jumps.items():
        zones |= _stabilising_resistance(plan, name, jump)
    drive = {"drive": _drive(plan)} if plan.problem.drive else {}
    files = {"constant/fvOptions": zones | drive}
    if plan.release.is_org:
        files = {"constant/fvModels": zones, "system/fvConstraints": drive}
    return {name: entries for name, entries in files.items() if entries}


def _drive(plan: Plan) -> Entries:
    everywhere: Entries = {"selectionMode": "all", "fields": ["U"]}
    if plan.release.is_org:
        everywhere = {"select" if plan.release.number == 12 else "cellZone": "all"}
    return {"type": "meanVelocityForce", **everywhere, "Ubar": mean_velocity(plan).tolist()}


def _stabilising_resistance(plan: Plan, name: str, jump: PorousJump) -> Entries:
    """OpenFOAM's jump is explicit, and diverges beyond a velocity head or so.

    A resistance along a flat baffle, in the cells beside it, takes no pressure from the flow that
    passes through. But its trace goes into the diagonal, where it stands for the jump's slope.
    """
    mesh, faces = plan.mesh, plan.mesh.face_zones[name]
    normals, centres = unit_normals(mesh, faces), mesh.metrics.cell_centres
    if np.abs(normals @ normals[0]).min() < 0.999:
        return {}
    span = np.abs((centres[mesh.neighbour[faces]] - centres[mesh.owner[faces]]) @ normals[0]).mean()
    zone = PorousZone(jump.viscous / (2 * span), jump.inertial / span, tuple(normals[0]))
    return _porous(plan, beside_baffle(name), zone, (0.0, 1.0, 1.0))


def _porous(plan: Plan, name: str, zone: PorousZone, shares: Vector) -> Entries:
    """`shares` multiply the zone's resistance along its axis, and across it."""
    word, factors = plan.foam.zone_names[name], np.array(shares, dtype=float)
    along = np.array(zone.axis or (1, 0, 0), dtype=float)
    across = np.cross(along, np.eye(3)[np.abs(along).argmin()])
    axes = {"e1": along.tolist(), "e2": (across + 0).tolist()}
    coefficients: Entries = {
        "cellZone": word,
        "type": "DarcyForchheimer",
        "d": (zone.viscous * factors).tolist(),
        "f": (zone.inertial * factors).tolist(),
    }
    frame = {"type": "cartesian", "origin": [0, 0, 0]}
    if plan.release.is_org:
        rotation = {"coordinateRotation": {"type": "axesRotation"} | axes}
        coefficients["coordinateSystem"] = frame | rotation
        return {f"porous_{word}": {"type": "porosityForce", "porosityForceCoeffs": coefficients}}
    coefficients |= {"selectionMode": "cellZone", "coordinateSystem": frame | axes}
    source = {"type": "explicitPorositySource", "explicitPorositySourceCoeffs": coefficients}
    return {f"porous_{word}": source}

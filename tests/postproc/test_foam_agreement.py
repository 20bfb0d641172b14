"""hxflow's reading of cases that OpenFOAM solves, against OpenFOAM's own function objects."""

import re
import shutil
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from references.check_mesh import run_foam
from references.foreign_cases import DEPTH, HEIGHT, LENGTH, Case, Field, Form

from hxflow.errors import RunError
from hxflow.geometry.mesh.box import block_corners, block_mesh
from hxflow.geometry.mesh.cells import build_mesh
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.foam.fluid import Given
from hxflow.postproc.foam.post import take_reading
from hxflow.postproc.foam.source import choose
from hxflow.postproc.results.table import value_of
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.openfoam.run.installation import find_installation
from hxflow.solvers.openfoam.write.polymesh import arrange

FILES = {
    "system/controlDict": """
        startFrom latestTime; stopAt endTime; endTime 60; deltaT 1; writeControl timeStep;
        writeInterval 60; writePrecision 10; writeFormat ascii;""",
    "system/fvSchemes": """
        ddtSchemes { default steadyState; } gradSchemes { default Gauss linear; }
        divSchemes { default Gauss linear; "div\\(phi,.*" bounded Gauss upwind; }
        laplacianSchemes { default Gauss linear uncorrected; } wallDist { method meshWave; }
        interpolationSchemes { default linear; } snGradSchemes { default uncorrected; }""",
    "system/fvSolution": """
        solvers
        {
            p { solver PCG; preconditioner DIC; tolerance 1e-12; relTol 0.001; }
            "(U|k|omega|h|e|T)" { solver PBiCGStab; preconditioner DILU; tolerance 0; relTol 0.01; }
        }
        SIMPLE { pRefCell 0; pRefValue 0; } cache { grad(U); }
        relaxationFactors { fields { p 0.3; } equations { ".*" 0.7; } }""",
    "system/decomposeParDict": "numberOfSubdomains 4; method simple; coeffs { n (2 2 1); }",
    "constant/transportProperties": "transportModel Newtonian; nu 1e-6;",
    "constant/turbulenceProperties": """
        simulationType RAS; RAS { RASModel kOmegaSST; turbulence on; }""",
}
THERMO = """
    thermoType
    {{
        type heRhoThermo; mixture pureMixture; specie specie;
        equationOfState {}; thermo {}; transport {}; energy {};
    }}
    mixture
    {{
        specie {{ molWeight 28.9; }} equationOfState {{ {} }}
        thermodynamics {{ Hf 0; Sf 0; {} }} transport {{ {} }}
    }}"""
FLUIDS = {
    "constant": "rhoConst | hConst | const | sensibleEnthalpy"
    "| rho 998; | Cp 4182; | mu 1e-3; Pr 7;",
    "gas": "perfectGas | eConst | sutherland | sensibleInternalEnergy"
    "| | Cv 718; | As 1.458e-6; Ts 110.4;",
    "janaf": "incompressiblePerfectGas | janaf | sutherland | sensibleEnthalpy | pRef 1e5;"
    "| Tlow 100; Thigh 3000; Tcommon 1000; lowCpCoeffs (3.4 1e-4 2e-7 0 0 -1000 3);"
    "highCpCoeffs (3.7 0 0 0 0 -1183.3333 3); | As 1.458e-6; Ts 110.4;",
    "polynomial": "icoPolynomial | hPolynomial | polynomial | sensibleEnthalpy"
    "| rhoCoeffs<8> (1100 -0.35 0 0 0 0 0 0); | CpCoeffs<8> (4170 0.04 0 0 0 0 0 0);"
    "| muCoeffs<8> (4e-3 -1e-5 0 0 0 0 0 0); kappaCoeffs<8> (0.3 1e-3 0 0 0 0 0 0);",
}


@pytest.fixture(scope="module")
def foam():
    try:
        installation = find_installation()
    except RunError as error:
        pytest.skip(str(error))
    if installation.release.line != "openfoam.com":
        pytest.skip("These cases are written for openfoam.com's solvers.")
    return run_foam


def duct(shape="hexahedron", periodic=""):
    """Graded and warped, with all four walls in one patch, so that it has corner cells."""
    u, v, w = np.meshgrid(*(np.linspace(0, 1, n) for n in (9, 7, 6)), indexing="ij")
    lean = 0 if periodic else 0.05 * np.sin(np.pi * u) * v
    points = np.stack([LENGTH * (u + lean), HEIGHT * v**1.6, DEPTH * w], axis=-1)
    if shape == "hexahedron":
        mesh = block_mesh(points, periodic)
    else:
        hexahedra, sides = block_corners(points.shape[:3])
        steps, corner = np.array([7 * 6, 6, 1]), hexahedra.min(axis=1)[:, None]
        routes = [np.cumsum([0, *steps[list(order)]]) for order in permutations(range(3))]
        cells = np.concatenate([corner + route for route in routes])
        edges = points.reshape(-1, 3)[cells[:, 1:]] - points.reshape(-1, 3)[cells[:, :1]]
        cells = np.where(np.linalg.det(edges)[:, None] < 0, cells[:, [0, 2, 1, 3]], cells)
        halves = {n: [np.sort(q)[:, [0, i, 3]] for i in (1, 2)] for n, q in sides.items()}
        mesh = build_mesh(points.reshape(-1, 3), {"tetra": cells}, halves)
    first, second, *walls = mesh.patches
    size = sum(patch.size for patch in walls)
    return replace(mesh, patches=(first, second, replace(walls[0], name="walls", size=size)))


def started(mesh, law="nutkWallFunction"):
    def field(dimensions, value, inlet=None, outlet="zeroGradient", walls="fixedValue"):
        text = f"({' '.join(map(str, value))})" if isinstance(value, list) else value
        kinds = {"xmin": inlet or "fixedValue", "xmax": outlet, "walls": walls}
        kinds |= {name: "cyclic" for pair in mesh.periodic for name in (pair.first, pair.second)}
        values = np.array([value] * mesh.n_faces, dtype=float)
        conditions = {name: f"type {kind}; value uniform {text};" for name, kind in kinds.items()}
        return Field(dimensions, values, values, conditions)

    fields = {
        "U": field("0 1 -1 0", [0.5, 0, 0], walls="noSlip"),
        "p": field("0 2 -2 0", 0, "zeroGradient", "fixedValue", "zeroGradient"),
        "k": field("0 2 -2 0", 1e-3, walls="kqRWallFunction"),
        "omega": field("0 0 -1 0", 50, walls="omegaWallFunction"),
        "nut": field("0 2 -1 0", 0, "calculated", "calculated", law),
        "T": field("0 0 0 1", 300),
        "alphat": field(
            "1 -1 -1 0", 0, "calculated", "calculated", "compressible::alphatWallFunction"
        ),
    }
    fields["T"].conditions["walls"] = "type fixedValue; value uniform 340;"
    return Case(mesh, {"walls": "type wall;"}, fields, dict(FILES))


def solved(foam, case, folder, solver="simpleFoam"):
    if solver == "simpleFoam":
        del case.fields["T"], case.fields["alphat"]
    foam(solver, case.write(folder, ["0"], Form(binary=True)))
    return folder


def read(folder, **fluid):
    planes = {"mid": Plane((LENGTH / 2, 0, 0), (1, 0, 0))}
    return take_reading(choose(folder, None, None), Given(**fluid), planes)


def function(foam, folder, name, solver="simpleFoam"):
    return foam(f"{solver} -postProcess -latestTime -func '{name}'", folder)


def walls_of(folder, name):
    snapshot = FoamCase(folder).at("60")
    return snapshot.field(name).boundary[snapshot.mesh.boundary_slice("walls")]


@pytest.mark.parametrize(
    ("shape", "law"),
    [
        ("hexahedron", "nutkWallFunction"),
        ("hexahedron", "nutUWallFunction"),
        ("hexahedron", "nutUSpaldingWallFunction"),
        ("hexahedron", "nutLowReWallFunction"),
        ("tetra", "nutkWallFunction"),
    ],
)
def test_yplus_agrees_with_openfoams_on_every_face(foam, tmp_path, shape, law):
    run = read(solved(foam, started(duct(shape), law), tmp_path)).run
    function(foam, tmp_path, "yPlus")
    ours = run.on_boundary("yplus", run.faces("walls"))
    assert ours == pytest.approx(walls_of(tmp_path, "yPlus"), rel=0.01)


def test_flows_agree_with_openfoams_on_its_own_polyhedra(foam, tmp_path):
    case = started(duct("tetra"))
    case.write(tmp_path / "dual", [], Form(binary=True))
    foam("polyDualMesh -overwrite 60", tmp_path / "dual")
    case = started(FoamCase(tmp_path / "dual").at("0").mesh)
    rows = read(solved(foam, case, tmp_path / "case")).rows
    said = function(foam, tmp_path / "case", "flowRatePatch(name=xmax)")
    flow = float(re.search(r"of phi = (\S+)", said)[1])
    assert value_of(rows, part="xmax", quantity="volume_flow") == pytest.approx(flow, rel=1e-6)
    assert value_of(rows, part="mid", quantity="volume_flow") == pytest.approx(flow, rel=1e-4)


@pytest.mark.parametrize("fluid", FLUIDS)
def test_flow_yplus_and_heat_agree_with_a_compressible_solvers(foam, tmp_path, fluid):
    case = started(duct())
    case.fields["p"].dimensions = "1 -1 -2 0"
    case.fields["p"].values += 1e5
    case.fields["p"].conditions["xmax"] = "type fixedValue; value uniform 1e5;"
    thermo = THERMO.format(*FLUIDS[fluid].split("|"))
    case.files["constant/thermophysicalProperties"] = (
        thermo.replace("heRho", "hePsi") if fluid == "gas" else thermo
    )
    (solved(foam, case, tmp_path, "rhoSimpleFoam") / "60/rho").unlink()
    _, _, run, rows, _ = read(tmp_path)
    flow = value_of(rows, part="all", quantity="volume_flow")
    assert flow == pytest.approx(0.5 * HEIGHT * DEPTH, rel=1e-4)
    for theirs, ours in (("yPlus", "yplus"), ("wallHeatFlux", "heat_flux")):
        function(foam, tmp_path, theirs, "rhoSimpleFoam")
        found = run.on_boundary(ours, run.faces("walls"))
        assert found == pytest.approx(walls_of(tmp_path, theirs), rel=1e-3)


def test_the_heat_of_a_transported_scalar_balances(foam, tmp_path):
    case = started(duct())
    del case.fields["alphat"]
    case.files["system/controlDict"] += """
        functions
        {
            heat
            {
                type scalarTransport; libs ("libsolverFunctionObjects.so");
                field T; alphaD 0.14; alphaDt 1.18; writeControl writeTime;
            }
        }"""
    foam("simpleFoam", case.write(tmp_path, ["0"]))
    rows = read(tmp_path, density=998, heat_capacity=4182).rows
    rise = value_of(rows, quantity="outlet_temperature") - 300
    carried = 998 * 4182 * 0.5 * HEIGHT * DEPTH * rise
    assert value_of(rows, quantity="duty") == pytest.approx(carried, rel=1e-3)


@pytest.fixture(scope="module")
def periodic(foam, tmp_path_factory):
    case = started(duct(periodic="x"))
    for name, other in (("xmin", "xmax"), ("xmax", "xmin")):
        case.types[name] = f"type cyclic; neighbourPatch {other};"
    case.mesh = arrange(case.mesh).mesh  # OpenFOAM wants twin faces to start at the same corner
    case.files["system/controlDict"] = FILES["system/controlDict"].replace("60", "300")
    case.files["constant/fvOptions"] = (
        "pump { type meanVelocityForce; selectionMode all; fields (U); Ubar (0.5 0 0); }"
    )
    return solved(foam, case, tmp_path_factory.mktemp("periodic"))


def test_a_periodic_flows_pressure_drop_balances_its_wall_shear(periodic):
    rows = read(periodic, density=1000).rows
    drag = np.prod([value_of(rows, part="walls", quantity=q) for q in ("wall_shear", "area")])
    drop = value_of(rows, part="all", quantity="pressure_drop")
    assert drop * HEIGHT * DEPTH == pytest.approx(drag, rel=1e-3)
    flow = value_of(rows, part="all", quantity="volume_flow")
    assert flow == pytest.approx(0.5 * HEIGHT * DEPTH, rel=1e-4)


def test_a_periodic_flow_whose_gradient_is_not_stored_has_no_pressure_drop(periodic, tmp_path):
    shutil.rmtree(shutil.copytree(periodic, tmp_path / "case") / "300/uniform")
    assert not any("pressure_drop" in row.quantity for row in read(tmp_path / "case").rows)


@pytest.mark.parametrize("handler", ["uncollated", "collated"])
@pytest.mark.parametrize("addressing", [True, False])
def test_openfoams_decomposition_gives_the_serial_results(
    foam, periodic, tmp_path, handler, addressing
):
    copy = shutil.copytree(periodic, tmp_path / "case")
    foam(f"decomposePar -latestTime -copyUniform -fileHandler {handler}", copy)
    for name in ("300", "constant/polyMesh"):
        shutil.rmtree(copy / name)
    for path in [] if addressing else copy.rglob("*ProcAddressing"):
        path.unlink()
    serial, joined = (
        {(r.part, r.quantity): r.value for r in read(f).rows} for f in (periodic, copy)
    )
    assert joined == pytest.approx(serial, rel=1e-7, abs=1e-9)

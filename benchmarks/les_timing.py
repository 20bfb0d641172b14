"""The scale-resolving solver's speed, alone and beside pimpleFoam on the same mesh and core.

pimpleFoam starts from the built-in solver's developed flow, and has no heat to carry. It is tuned
by trying longer steps and looser solves, and each setting that stays stable is shown.
"""

import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import record
from record import Timing
from references.les_flows import driven
from references.plates import boiler

from hxflow.geometry.grid import Grid
from hxflow.geometry.plate.meshing import mesh_resolved_cell
from hxflow.solvers.les.flow import Flow, Medium
from hxflow.solvers.les.layout import layout_of
from hxflow.solvers.les.state import IMPULSE

PLATE = boiler().geometry.plate
VISCOSITY = PLATE.hydraulic_diameter / PLATE.depth / 830  # in depths and mean speeds
MEDIUM = Medium(VISCOSITY, (VISCOSITY / 5.3,))
# The Courant limit, the pressure corrections in a step, and the last one's relative tolerance.
# With one correction it is unstable.
TUNINGS = ((2, 2, 0.05), (4, 2, 0.1), (8, 2, 0.1))
PERIODS = 1.0


def columns_of(refinement: float):
    mesh = mesh_resolved_cell(PLATE, Grid(refinement))
    return layout_of(mesh, driven(mesh, 1.0)).columns.scaled(1 / PLATE.depth)


def developed(columns) -> Flow:
    flow = Flow(columns, MEDIUM)
    flow.start_stirred()
    while flow.time < 5 * columns.length:
        flow.advance(16)
    return flow


def nanoseconds(start: Flow, columns, threads: int) -> float:
    flow = Flow(columns, MEDIUM, threads)
    flow.start_from(start)
    flow.advance(32)
    times = []
    for _ in range(8):
        begun = time.perf_counter()
        flow.advance(16)
        times.append(time.perf_counter() - begun)
    return 1e9 * np.median(times) / 16 / columns.cells


def own_period(flow: Flow) -> tuple[float, float]:
    """The processor's seconds for a period of flow, and the driving force."""
    begun, start, impulse = time.process_time(), flow.time, flow.state.clock[IMPULSE]
    while flow.time < start + 4 * flow.columns.length:
        flow.advance(16)
    span = flow.time - start
    seconds = (time.process_time() - begun) * flow.columns.length / span
    return seconds, (flow.state.clock[IMPULSE] - impulse) / span


def _write(case: Path, name: str, kind: str, text: str) -> None:
    path = case / name
    path.parent.mkdir(parents=True, exist_ok=True)
    header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}"
    path.write_text(f"{header}\n{text}\n")


def _vectors(rows) -> str:
    return f"{len(rows)} (" + "\n".join("({:.12g} {:.12g} {:.12g})".format(*r) for r in rows) + ")"


def _foam(tool: str, case: Path) -> str:
    """Debian's OpenFOAM needs only this variable. Any other must be on the path."""
    line = f'export WM_PROJECT_DIR="${{WM_PROJECT_DIR:-/usr/share/openfoam}}"; {tool}'
    return subprocess.run(["sh", "-c", line], cwd=case, capture_output=True, text=True).stdout


def pimple_period(flow: Flow, case: Path, courant, correctors, tolerance) -> tuple[float, float]:
    columns, (nx, ny, nz) = flow.columns, flow.columns.counts
    sides = {"x0": "0 4 7 3", "x1": "1 2 6 5", "y0": "0 1 5 4", "y1": "3 7 6 2"}
    cyclic = "".join(
        f"{name} {{ type cyclic; neighbourPatch {name[0]}{1 - int(name[1])}; faces (({face})); }}"
        for name, face in sides.items()
    )
    x, y = columns.length, columns.width
    corners = [(*corner, z) for z in (0, 1) for corner in ((0, 0), (x, 0), (x, y), (0, y))]
    dictionaries = {
        "system/blockMeshDict": f"vertices {_vectors(corners)}; blocks (hex (0 1 2 3 4 5 6 7) "
        f"({nx} {ny} {nz}) simpleGrading (1 1 1)); boundary ({cyclic} walls {{ type wall; "
        "faces ((0 3 2 1) (4 5 6 7)); });",
        "system/controlDict": f"startFrom startTime; startTime 0; stopAt endTime; deltaT 0.01; "
        f"endTime {PERIODS * x}; adjustTimeStep yes; maxCo {courant}; writeControl runTime; "
        "writeInterval 1e9;",
        "system/fvSchemes": "ddtSchemes { default backward; } gradSchemes { default Gauss linear; }"
        " divSchemes { default Gauss linear; div(phi,U) Gauss LUST grad(U); } laplacianSchemes "
        "{ default Gauss linear corrected; } interpolationSchemes { default linear; } "
        "snGradSchemes { default corrected; }",
        "system/fvSolution": "solvers { p { solver GAMG; smoother DICGaussSeidel; tolerance 1e-7; "
        f'relTol 0.2; }} pFinal {{ $p; relTol {tolerance}; }} "U.*" {{ solver smoothSolver; '
        "smoother symGaussSeidel; tolerance 1e-4; relTol 0; } } PIMPLE { nOuterCorrectors 1; "
        f"nCorrectors {correctors}; pRefCell 0; pRefValue 0; }} cache {{ grad(U); }}",
        "constant/transportProperties": f"transportModel Newtonian; nu {VISCOSITY};",
        "constant/turbulenceProperties": "simulationType laminar;",
        "constant/fvOptions": "drive { type meanVelocityForce; selectionMode all; fields (U); "
        f"Ubar ({1 / columns.cell_gap.mean()} 0 0); }}",
    }
    shutil.rmtree(case, ignore_errors=True)
    for name, text in dictionaries.items():
        _write(case, name, "dictionary", text)
    speeds = _vectors(flow.carried[:3].transpose(2, 1, 3, 0).reshape(-1, 3))
    for name, kind, units, values, wall in (
        ("U", "volVectorField", "1 -1", f"nonuniform List<vector> {speeds}", "noSlip"),
        ("p", "volScalarField", "2 -2", "uniform 0", "zeroGradient"),
    ):
        patches = f'walls {{ type {wall}; }} "[xy][01]" {{ type cyclic; }}'
        text = (
            f"dimensions [0 {units} 0 0 0 0]; internalField {values}; boundaryField {{ {patches} }}"
        )
        _write(case, f"0/{name}", kind, text)
    _foam("blockMesh", case)
    z = columns.floor + columns.gap * columns.levels[:, None, None]
    plan = np.meshgrid(np.linspace(0, x, nx + 1), np.linspace(0, y, ny + 1))
    points = np.stack(np.broadcast_arrays(*plan, z), axis=-1).reshape(-1, 3)
    _write(case, "constant/polyMesh/points", "vectorField", _vectors(points))
    step = r"\nTime = (\S+).*?gradient = (\S+)\s+(?:time step[^\n]*\s+)*ExecutionTime = (\S+)"
    steps = np.array(re.findall(step, _foam("timeout 300 pimpleFoam", case), re.DOTALL), float)
    if not len(steps) or steps[-1, 0] < 0.9 * PERIODS * x:
        return np.inf, np.nan
    times, forces, seconds = steps[len(steps) // 4 :].T
    return np.ptp(seconds) * x / np.ptp(times), np.average(forces[1:], weights=np.diff(times))


def timings():
    flow = developed(columns_of(2 / 3))
    default = columns_of(1.0)
    one, two = (nanoseconds(flow, default, threads) for threads in (1, 2))
    yield Timing(f"A cell and step with heat, on {default.cells:,} cells", one, "ns")
    yield Timing("Two threads against one", one / two, "times")
    with tempfile.TemporaryDirectory() as folder:
        tried = {each: pimple_period(flow, Path(folder, "case"), *each) for each in TUNINGS}
    seconds, force = own_period(flow)
    yield Timing(f"A period of flow with heat, on {flow.columns.cells:,} cells", seconds, "s")
    for (courant, correctors, _), (theirs, their_force) in tried.items():
        name = f"pimpleFoam at Courant {courant} with {correctors} corrections"
        print(name, theirs, their_force / force)
        if np.isfinite(theirs):
            note = f"whose f is {their_force / force - 1:+.0%} off"
            yield Timing(f"{name}, {note}, against that", theirs / seconds, "times")


if __name__ == "__main__":
    record.publish_timings("les", list(timings()))

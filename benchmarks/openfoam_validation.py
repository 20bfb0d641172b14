"""OpenFOAM against the built-in solver, on the same meshes. About twenty minutes on one core.

With the argument `boiler` it solves the boiler's whole conjugate pair instead, in about 40
minutes, and with `--all` it does both. Their agreement on a manifold's branches is in
manifold_validation.py.
"""

import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import record
from record import Check
from references import flows as reference_flows
from references.solver_agreement import nusselt, passage_runs, pressure_drop, turned

from hxflow.geometry.gmsh.file import read_mesh
from hxflow.geometry.mesh.box import box_mesh
from hxflow.postproc.fields.walls import heat_flow
from hxflow.solvers import fv, openfoam
from hxflow.solvers.problem import Drive, Inlet, Outlet, Problem, Properties, Symmetry, Wall
from hxflow.workflow.case.file import read_case

EXAMPLES = Path(__file__).parent.parent / "examples"
WATER = Properties(1000.0, 1e-3, 4180.0, 0.6)
SIDE, COLD, HOT = 0.01, 300.0, 320.0
TETRAHEDRAL_DUCT = """
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 0.04, 0.01, 0.01}; Mesh.MeshSizeMax = 0.001;
Physical Surface("xmin") = {1}; Physical Surface("xmax") = {2};
Physical Surface("walls") = {3:6}; Physical Volume("fluid") = {1};
"""
SMALL_PLATE = {
    "geometry.port_distance": "36 mm",
    "geometry.port_spacing": "8 mm",
    "geometry.port_diameter": "4 mm",
    "geometry.width": "16 mm",
}


def with_openfoam(mesh, problem, ranks=1):
    with TemporaryDirectory() as folder:
        return openfoam.solve(mesh, problem, Path(folder, "case"), ranks=ranks)


def conjugate_with_openfoam(mesh, conjugate):
    with TemporaryDirectory() as folder:
        return openfoam.solve_conjugate(mesh, conjugate, Path(folder, "case"))


def with_status(note, theirs, ours):
    notes = [note] if note else []
    for solver, solution in (("OpenFOAM", theirs), ("built-in", ours)):
        if solution.status != "converged":
            notes.append(
                f"{solver} {solution.status}, ±{solution.oscillation.get('pressure_drop', 0):.1%}"
            )
    return "; ".join(notes)


def example(name, part, inputs=None):
    source = read_case(EXAMPLES / f"{name}.yaml")
    simulation = source.kind.simulations(source.with_inputs(inputs or {}, "sweep"))[part]
    return simulation.mesh.build(), simulation.problem


def hydraulic_diameter(mesh, problem):
    walls = sum(mesh.metrics.face_areas[mesh.patch(n).faces].sum() for n in problem.names(Wall))
    return 4 * mesh.metrics.cell_volumes.sum() / walls


def compared(case, mesh, problem, note=""):
    """A note gives the cause of a known gap."""
    theirs, ours = with_openfoam(mesh, problem), fv.solve(mesh, problem)
    case = f"{case}, {mesh.n_cells:,} cells"
    allowed = 0.02 if problem.turbulence == "laminar" else 0.05
    note = with_status(note, theirs, ours)

    drops = (pressure_drop(mesh, problem, solution) for solution in (theirs, ours))
    yield Check(case, "Δp (Pa)", *drops, "built-in solver", allowed, note)
    if problem.has_heat:
        diameter = hydraulic_diameter(mesh, problem)
        numbers = (nusselt(mesh, problem, solution, diameter) for solution in (theirs, ours))
        yield Check(case, "Nu", *numbers, "built-in solver", allowed, note)


def heated(mesh, turbulence, speed):
    ends = {"xmin": Inlet(speed * SIDE**2, COLD, "developed"), "xmax": Outlet()}
    walls = {patch.name: Wall(HOT) for patch in mesh.patches}
    return mesh, Problem(WATER, walls | ends, turbulence)


def ducts():
    def hexahedra(cells, length):
        across = np.linspace(0, SIDE, cells + 1)
        return box_mesh(np.linspace(0, length, 41), across, across)

    yield from compared("Square duct, Re 40", *heated(hexahedra(20, 0.1), "laminar", 0.004))
    for model in ("sst", "k-epsilon"):
        case = heated(hexahedra(12, 0.3), model, 2.0)
        yield from compared(f"Square duct, Re 20,000, {model}", *case)
    one, two = (pressure_drop(*case, with_openfoam(*case, ranks)) for ranks in (1, 2))
    yield Check("The same on two ranks", "Δp (Pa)", two, one, "one rank", 1e-3)
    with TemporaryDirectory() as folder:
        Path(folder, "duct.geo").write_text(TETRAHEDRAL_DUCT)
        mesh = read_mesh(Path(folder, "duct.geo"), 1.0)
    exact = 56.908 / 2 * WATER.viscosity * 0.004 * 0.04 / SIDE**2  # Shah and London (1978)
    note = f"OpenFOAM's fluxes ignore skewness; the exact Δp is {exact:.4g} Pa"
    yield from compared("Square duct on tetrahedra, Re 40", *heated(mesh, "laminar", 0.004), note)


def wall_laws():
    """Between plates at Re_τ 590."""
    for y_plus, roughness in ((1, 0), (5, 0), (12, 0), (30, 0), (60, 1e-4)):
        lines = SIDE * reference_flows.towards_wall(2 * y_plus / 590)
        mesh = box_mesh(np.linspace(0, 2 * SIDE, 3), lines, np.array([0, SIDE]), "x")
        sides = dict.fromkeys(("ymin", "zmin", "zmax"), Symmetry())
        wall = Wall(roughness=roughness) if roughness else Wall(heat_flux=1e4)
        problem = Problem(WATER, sides | {"ymax": wall}, "sst", Drive("xmin", 1.1e-4, COLD))
        note = "OpenFOAM's wall ω switches layers here" if y_plus == 12 else ""
        case = f"{'Rough' if roughness else 'Smooth'} channel, sst, y+ {y_plus}"
        yield from compared(case, mesh, problem, note)


def cells():
    """The boiler's cold side, and then other angles at its flow or at twice that."""
    steady = {"cfd.domain": "cell", "cfd.resolution": "medium", "cfd.in_time": False}
    mesh, problem = example("boiler-plate", "cold", steady)
    slow = replace(problem.drive, flow=problem.drive.flow / 6)
    laminar = replace(problem, turbulence="laminar", drive=slow)
    yield from compared("Chevron cell, 65°, laminar", mesh, laminar)
    for angle, factor in ((65, 1), (60, 1), (45, 1), (45, 2), (30, 2)):
        own = {"geometry.angle_from_flow": f"{angle} deg", "cold.flow": f"{0.1276 * factor} kg/s"}
        case = f"Chevron cell, {angle}°, sst{', double flow' * (factor > 1)}"
        yield from compared(case, *example("boiler-plate", "cold", steady | own))


def channel():
    for side in ("hot", "cold"):
        yield from compared(f"Boiler channel, {side} side, sst", *example("boiler-plate", side))


def exact_conjugates():
    def off_the_axes(mesh, conjugate):
        return conjugate_with_openfoam(turned(mesh), conjugate)

    for how, solve in (("", conjugate_with_openfoam), (", turned", off_the_axes)):
        for fouling in (0.0, 0.3):
            case = f"Conjugate counterflow{', fouled' * bool(fouling)}{how}"
            computed, exact = reference_flows.counterflow(16, fouling, solve)
            yield Check(case, "Overall coefficient", computed, exact, "Exact", 0.005)
        for biot, exact in ((1, 0.8908), (100, 7.0533)):
            computed = reference_flows.behind_wall(16, biot, solve)
            yield Check(
                f"Behind a wall, Bi {biot}{how}", "Overall Nu", computed, exact, "Exact", 0.005
            )


def compared_pair(case, inputs, allowed):
    mesh, conjugate = example("boiler-plate", "all", {"cfd.domain": "pair"} | inputs)
    case = f"{case}, {mesh.n_cells:,} cells"
    theirs, ours = (
        passage_runs(mesh, conjugate, solve(mesh, conjugate))
        for solve in (conjugate_with_openfoam, fv.solve_conjugate)
    )
    for side in conjugate.passages:
        runs = theirs[side], ours[side]
        drops = (pressure_drop(run.mesh, run.problem, run.solution) for run in runs)
        note = with_status("", *(run.solution for run in runs))
        yield Check(case, f"Δp, {side} (Pa)", *drops, "built-in solver", allowed, note)
    duties = heat_flow(theirs["cold"]), heat_flow(ours["cold"])
    yield Check(case, "Duty (W)", *duties, "built-in solver", allowed)
    given = -heat_flow(theirs["hot"])
    yield Check(case, "Heat given (W)", given, duties[0], "the heat taken", 1e-3)


def pairs():
    """A 36 mm plate with the boiler's corrugations and temperatures, and varying properties."""
    slow = {"hot.flow": "0.004 kg/s", "cold.flow": "0.005 kg/s", "geometry.direction": "parallel"}
    fast = {"hot.flow": "0.04 kg/s", "cold.flow": "0.029 kg/s", "cold.fouling": "4e-5 m2 K/W"}
    yield from compared_pair("Plate pair, parallel flow, laminar", SMALL_PLATE | slow, 0.02)
    yield from compared_pair("Plate pair, counterflow, fouled, sst", SMALL_PLATE | fast, 0.05)


def checks():
    for group in (ducts, wall_laws, cells, channel, exact_conjugates, pairs):
        yield from group()


if __name__ == "__main__":
    if "boiler" not in sys.argv:
        record.publish("openfoam", checks())
    if {"boiler", "--all"} & set(sys.argv):
        record.publish("openfoam boiler pair", compared_pair("The boiler's pair, sst", {}, 0.05))

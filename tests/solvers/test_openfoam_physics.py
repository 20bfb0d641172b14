"""OpenFOAM's answers, against exact ones and against the built-in solver's."""

from dataclasses import replace

import numpy as np
import pytest
from geometry_cases import BOILER, SMALL
from openfoam_cases import (
    COLD,
    HOT,
    LENGTH,
    SIDE,
    WALLS,
    WATER,
    duct,
    needs_openfoam,
    periodic_duct,
)
from references.solver_agreement import bulk_temperatures, nusselt, pressure_drop

from hxflow.geometry.grid import Grid
from hxflow.geometry.mesh.box import box_mesh
from hxflow.geometry.plate.meshing import mesh_cell, mesh_channel
from hxflow.postproc.fields.balances import heat_imbalance, mass_imbalance
from hxflow.postproc.fields.run import Run
from hxflow.solvers import fv, openfoam
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.problem import (
    Controls,
    Drive,
    Inlet,
    Outlet,
    PorousJump,
    PorousZone,
    Problem,
    Symmetry,
    Wall,
)

pytestmark = needs_openfoam
PLATES = dict.fromkeys(("lower_plate", "upper_plate"), Wall(HOT))


def solved(mesh, problem, folder, **options):
    solution = openfoam.solve(mesh, problem, folder / "case", **options)
    run = Run(mesh, problem, solution)
    assert solution.status == "converged"
    assert mass_imbalance(run) < 1e-6
    assert (heat_imbalance(run) or 0) < 1e-3
    return solution


def chevron_cell():
    mesh = mesh_cell(BOILER, Grid(1.0))
    return mesh, Problem(WATER, PLATES, drive=Drive("upstream", 5e-7, COLD))


def chevron_channel():
    ends = {"inlet": Inlet(2e-7, COLD), "outlet": Outlet(), "edge": Wall()}
    water = replace(WATER, conductivity=0.3)
    return mesh_channel(SMALL, Grid(0.8)), Problem(water, PLATES | ends)


def with_parts(case, **parts):
    return case[0], replace(case[1], **parts)


def suction():
    mesh, problem = duct(speed=0.002, wall=Wall(), cells=8)
    drawn = Inlet(-0.002 * SIDE**2, profile="developed")
    return mesh, replace(problem, boundaries=problem.boundaries | {"xmin": drawn})


CASES = {
    "laminar duct": duct,
    "SST duct": lambda: duct("sst", 2.0),
    "k-epsilon duct, uniform flux": lambda: duct("k-epsilon", 2.0, Wall(heat_flux=1e5)),
    "SST at y+ 7": lambda: periodic_duct("sst", 0.32, Wall(heat_flux=1e4), 16),
    "periodic, uniform temperature": periodic_duct,
    "periodic, rising temperature": lambda: periodic_duct(wall=Wall(HOT, temperature_slope=20.0)),
    "rough wall": lambda: periodic_duct("sst", 3.0, Wall(roughness=2e-5)),
    "jump": lambda: with_parts(duct("sst", 1.0), porous_jumps={"screen": PorousJump(1e6, 5.0)}),
    "suction": suction,
    "chevron cell": chevron_cell,
    "chevron channel": chevron_channel,
}


@pytest.mark.parametrize("name", CASES)
def test_the_two_solvers_agree(name, tmp_path):
    mesh, problem = CASES[name]()
    theirs, ours = solved(mesh, problem, tmp_path), fv.solve(mesh, problem)
    allowed = 0.02 if problem.turbulence == "laminar" else 0.05
    drop = pressure_drop(mesh, problem, theirs)
    assert drop == pytest.approx(pressure_drop(mesh, problem, ours), rel=allowed)
    assert abs(theirs.history["pressure_drop"][-1]) == pytest.approx(abs(drop), rel=2e-3)
    assert (theirs.cells.keys(), theirs.boundary.keys()) == (
        ours.cells.keys(),
        ours.boundary.keys(),
    )
    if problem.has_heat:
        expected = nusselt(mesh, problem, ours, SIDE)
        assert nusselt(mesh, problem, theirs, SIDE) == pytest.approx(expected, rel=allowed)


def test_a_decay_that_the_jump_iteration_cannot_find_is_not_converged(tmp_path):
    solution = openfoam.solve(*periodic_duct(speed=1e-4), tmp_path / "case")
    assert solution.status == "not converged"
    assert "decay over a period" in solution.notes[-1]


def test_thin_leaning_wall_cells_keep_omega_positive(tmp_path):
    walls = dict.fromkeys(("lower_plate", "upper_plate", "edge"), Wall())
    ends = {"inlet": Inlet(8e-6), "outlet": Outlet()}
    problem = Problem(WATER, walls | ends, "sst", controls=Controls(10))
    openfoam.solve(mesh_channel(SMALL, Grid(1.0, 5e-6)), problem, tmp_path / "case")
    assert "bounding omega" not in (tmp_path / "case" / "log.flow").read_text()


@pytest.mark.parametrize(("wall", "exact"), [(Wall(HOT), 7.5407), (Wall(heat_flux=1e3), 8.2353)])
def test_flow_between_plates_has_shah_and_londons_figures(wall, exact, tmp_path):
    mesh = box_mesh(np.linspace(0, SIDE, 4), np.linspace(0, SIDE, 25), np.array([0, 1e-4]), "x")
    sides = {"ymin": wall, "ymax": wall, "zmin": Symmetry(), "zmax": Symmetry()}
    problem = Problem(WATER, sides, drive=Drive("xmin", 0.01 * SIDE * 1e-4, COLD))
    solution = solved(mesh, problem, tmp_path)
    assert pressure_drop(mesh, problem, solution) == pytest.approx(12e-5 / SIDE, rel=5e-3)
    assert nusselt(mesh, problem, solution, 2 * SIDE) == pytest.approx(exact, rel=5e-3)
    assert bulk_temperatures(mesh, problem, solution)[0] == pytest.approx(COLD)
    assert FoamCase(tmp_path / "case").at("0").patches["zmin"]["type"] == "empty"


@pytest.mark.parametrize(
    ("parts", "exact"),
    [
        ({"porous_jumps": {"screen": PorousJump(1e6, 40.0)}}, 1e3 + 20e3),
        (
            {"porous_zones": {"bed": PorousZone(1e7, 100.0, (1.0, 0.0, 0.0), 10.0)}},
            (1e4 + 5e4) * 0.4 * LENGTH,
        ),
    ],
)
def test_plug_flow_loses_what_a_resistance_says(parts, exact, tmp_path):
    mesh, problem = duct(speed=1.0, cells=2, along=60)
    mirrors = problem.boundaries | dict.fromkeys(WALLS, Symmetry())
    problem = replace(problem, boundaries=mirrors, **parts)
    solution = solved(mesh, problem, tmp_path)
    assert pressure_drop(mesh, problem, solution) == pytest.approx(exact, rel=0.01)
    assert solution.flux[mesh.face_zones["screen"]].sum() == pytest.approx(SIDE**2, rel=1e-6)
    assert solution.history["flow.screen"][-1] == pytest.approx(SIDE**2, rel=1e-3)


def test_yplus_and_flows_are_openfoams_own(tmp_path):
    mesh, problem = duct("sst", 1.0, Wall())
    extra = {"type": "yPlus", "libs": ['"libfieldFunctionObjects.so"'], "writeControl": "writeTime"}
    settings = openfoam.Settings(overrides={"system/controlDict": {"functions": {"yPlus": extra}}})
    solution = solved(mesh, problem, tmp_path, settings=settings)
    case = FoamCase(tmp_path / "case")
    last = case.at(case.times[-1])
    assert solution.boundary["yplus"] == pytest.approx(last.field("yPlus").boundary, rel=0.01)
    log = (tmp_path / "case" / "log.close").read_text()
    logged = float(log.split("sum(screen) of phi = ")[-1].split()[0])
    assert solution.flux[mesh.patch("xmax").faces].sum() == pytest.approx(abs(logged), rel=1e-6)


@pytest.mark.parametrize("name", ["jump", "periodic, uniform temperature"])
def test_two_ranks_give_the_serial_answer(name, tmp_path):
    mesh, problem = CASES[name]()
    problem = replace(problem, controls=Controls(tolerance=1e-4))
    one, two = (solved(mesh, problem, tmp_path / str(n), ranks=n) for n in (1, 2))
    assert "nProcs : 2" in (tmp_path / "2" / "case" / "log.flow").read_text()
    for field in ("velocity", "temperature"):
        spread = np.ptp(one.cells[field])
        assert two.cells[field] == pytest.approx(one.cells[field], abs=1e-3 * spread)
    drop = pressure_drop(mesh, problem, one)
    assert pressure_drop(mesh, problem, two) == pytest.approx(drop, rel=2e-4)

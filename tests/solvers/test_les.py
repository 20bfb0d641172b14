"""The scale-resolving solver against exact answers, and against the steady solver."""

from dataclasses import replace

import numpy as np
import pytest
from references.les_flows import DUCTS, box, driven, duct, limits, manufactured_errors

from hxflow.errors import InputError
from hxflow.geometry.grid import Grid
from hxflow.geometry.plate import resolved_grid
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.corrugation import Trapezoid
from hxflow.geometry.plate.meshing import mesh_cell, mesh_resolved_cell
from hxflow.postproc.fields.balances import heat_imbalance
from hxflow.postproc.fields.flows import pressure_drop, through_patches
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import heat_flow
from hxflow.solvers import fv, les
from hxflow.solvers.analytical.log_mean import log_mean
from hxflow.solvers.problem import Drive, Problem, Properties, Symmetry, Wall

PLATE = ChevronPlate(0.154, 0.007, 0.004, 0.0128, 1.4e-3, 5.4e-3, 60)


@pytest.mark.parametrize("rising", [False, True])
@pytest.mark.parametrize("name", DUCTS)
def test_exact_laminar_ducts(name, rising):
    friction, nusselt = duct(name, rising, layers=16)
    assert friction == pytest.approx(DUCTS[name][0], rel=0.01)
    assert nusselt == pytest.approx(DUCTS[name][1 + rising], rel=0.01)


def test_a_manufactured_solution_on_a_wavy_grid_converges_at_second_order():
    orders = np.log2(manufactured_errors(16) / manufactured_errors(32))
    assert orders.min() > 1.85


def test_the_fields_between_plates_are_poiseuilles():
    mesh = box((2.0, 1.0), (8, 4, 32))
    run = Run(mesh, problem := driven(mesh, 50.0), les.solve(mesh, problem))
    z = mesh.metrics.cell_centres[:, 2]
    assert run.solution.status == "converged"
    assert run.solution.cells["velocity"][:, 0] == pytest.approx(6 * z * (1 - z), abs=0.01)
    assert pressure_drop(run) == pytest.approx(2 * 12 / 50, rel=0.005)
    shear = run.on_boundary("wall_shear", run.faces(*run.walls))
    assert shear[:, 0] == pytest.approx(6 / 50, rel=0.005)


def chevron_problem(plate, mesh, reynolds, strip, turbulence="les"):
    flow = reynolds * 1e-6 / plate.hydraulic_diameter * plate.mean_gap * np.ptp(mesh.points[:, 1])
    boundaries = dict.fromkeys(("lower_plate", "upper_plate"), Wall(310.0))
    if strip or plate.is_mixed:
        boundaries |= {"right": Symmetry(), "left": Wall() if strip else Symmetry()}
    fluid = Properties(1000.0, 1e-3, 4000.0, 4 / 2)
    return Problem(fluid, boundaries, turbulence, Drive("upstream", float(flow), 300.0))


def drop_and_conductance(run):
    ends = [310 - through_patches(run, name).temperature for name in ("upstream", "downstream")]
    return np.array([pressure_drop(run), heat_flow(run) / log_mean(*ends) / 2])


@pytest.mark.parametrize(
    ("changes", "strip"),
    [
        ({}, False),
        ({"phase": 0.2}, True),
        ({"profile": Trapezoid()}, False),
        ({"shallow_depth": 0.7e-3, "degrees_from_flow": 45}, False),
        ({"degrees_from_flow": 90, "second_degrees_from_flow": 30}, False),
    ],
    ids=["sinusoid", "strip", "trapezoid", "asymmetric", "mixed"],
)
def test_a_steady_laminar_cell_agrees_with_the_steady_solver(changes, strip, monkeypatch):
    """Both are on coarse grids, where each is extrapolated to within about 2 %."""
    monkeypatch.setattr(resolved_grid, "COLUMNS_PER_WAVE", 21)
    monkeypatch.setattr(resolved_grid, "COLUMNS_PER_DEPTH", 4)
    monkeypatch.setattr(resolved_grid, "LAYERS", 14)
    plate, steady = replace(PLATE, **changes), []
    for refinement in (1.5, 2.25):
        mesh = mesh_cell(plate, Grid(refinement), strip=strip)
        problem = chevron_problem(plate, mesh, 40, strip, "laminar")
        steady.append(drop_and_conductance(Run(mesh, problem, fv.solve(mesh, problem))))

    mesh = mesh_resolved_cell(plate, Grid(), strip=strip)
    problem = chevron_problem(plate, mesh, 40, strip)
    run = Run(mesh, problem, les.solve(mesh, problem))
    assert run.solution.status == "converged"
    assert limits(run.solution) == pytest.approx(1.8 * steady[1] - 0.8 * steady[0], rel=0.04)
    assert drop_and_conductance(run) == pytest.approx(run.solution.grids["values"][-1], rel=1e-3)
    assert abs(heat_imbalance(run)) < 1e-3


@pytest.mark.parametrize(
    ("counts", "change", "words"),
    [
        ((10, 4, 8), {}, "a multiple of 4 columns"),
        ((8, 4, 8), {"upper_plate": Wall(1.0)}, "the same condition"),
        ((8, 4, 8), dict.fromkeys(("lower_plate", "upper_plate"), Wall(roughness=1e-3)), "smooth"),
    ],
)
def test_what_it_cannot_solve_is_refused(counts, change, words):
    mesh = box((2.0, 1.0), counts)
    with pytest.raises(InputError, match=words):
        les.solve(mesh, driven(mesh, 50.0, sides=change))

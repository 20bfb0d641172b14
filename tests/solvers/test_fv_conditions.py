"""Each kind of boundary and resistance, and the balances, in flat channels of unit height."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.flows import COLD, FLAT, HOT, ONE_CELL, bulk, even

from hxflow.errors import InputError, RunError
from hxflow.geometry.mesh.box import block_mesh, box_mesh
from hxflow.geometry.mesh.polyhedral import Patch
from hxflow.postproc.fields.balances import heat_imbalance, mass_imbalance
from hxflow.postproc.fields.run import Run
from hxflow.solvers import fv
from hxflow.solvers.problem import (
    Controls,
    Drive,
    Inlet,
    Outlet,
    PorousJump,
    PorousZone,
    Problem,
    Properties,
    Symmetry,
    Wall,
)

FLUID = Properties(2.0, 0.04, 10.0, 0.1)
WALLS = {"ymin": Wall(), "ymax": Wall()} | FLAT
SLIP = {"ymin": Symmetry(), "ymax": Symmetry()} | FLAT
THROUGH = {"xmin": Inlet(0.1, COLD, "developed"), "xmax": Outlet()}
POISEUILLE = 12 * 0.04 * 10  # the loss of ten heights at unit speed


def channel(rows=24):
    return box_mesh(even(10, 40), even(1, rows), ONE_CELL)


def solved(mesh, boundaries, **more):
    solution = fv.solve(mesh, Problem(FLUID, boundaries, controls=Controls(tolerance=1e-4), **more))
    assert solution.status == "converged"
    return solution


def mean_pressure(mesh, solution, patch):
    return solution.boundary["pressure"][mesh.boundary_slice(patch)].mean()


@pytest.mark.parametrize("flow", [0.1, -0.1])
def test_blowing_and_suction_lose_poiseuilles_pressure(flow):
    mesh = channel()
    solution = solved(mesh, {"xmin": Inlet(flow, profile="developed"), "xmax": Outlet(7.0)} | WALLS)
    drop = mean_pressure(mesh, solution, "xmin") - 7.0
    assert drop == pytest.approx(np.sign(flow) * POISEUILLE, rel=0.03)
    shear = solution.boundary["wall_shear"][mesh.boundary_slice("ymin"), 0]
    assert np.median(shear) == pytest.approx(np.sign(flow) * 6 * 0.04, rel=0.01)


@pytest.mark.parametrize("degrees", [45, 65])
def test_creeping_flow_converges_on_a_fine_mesh_that_leans_throughout(degrees):
    x, y, z = np.meshgrid(even(2, 96), even(1, 48), ONE_CELL, indexing="ij")
    lean = np.tan(np.radians(degrees)) * y
    mesh = block_mesh(np.stack([x + lean, y, z], axis=-1), periodic="x")
    solution = solved(mesh, WALLS, drive=Drive("xmin", 0.001))
    assert not solution.notes
    assert solution.history["pressure_drop"][-1] == pytest.approx(POISEUILLE / 500, rel=0.01)


@pytest.mark.parametrize(
    "entry", [Outlet(POISEUILLE), Inlet(0.03, profile="developed", pressure_drop=POISEUILLE)]
)
def test_a_pressure_difference_drives_poiseuilles_flow(entry):
    mesh = channel()
    solution = solved(mesh, {"xmin": entry, "xmax": Outlet()} | WALLS)
    assert solution.flux[mesh.patch("xmax").faces].sum() == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("axis", [None, (1.0, 0.0, 0.0)])
def test_a_porous_zone_loses_darcy_and_forchheimers_pressure(axis):
    mesh = box_mesh(even(10, 100), even(1, 2), ONE_CELL)
    x = mesh.metrics.cell_centres[:, 0]
    mesh = replace(mesh, cell_zones={"plug": np.flatnonzero((x > 3) & (x < 7))})
    zones = {"plug": PorousZone(50.0, 3.0, axis, transverse=100.0)}
    solution = solved(mesh, {"xmin": Inlet(0.1), "xmax": Outlet()} | SLIP, porous_zones=zones)
    assert mean_pressure(mesh, solution, "xmin") == pytest.approx(4 * (2 + 3), rel=0.01)


def test_parallel_jumps_share_the_flow_by_their_resistances():
    mesh = box_mesh(even(4, 16), even(1, 8), ONE_CELL)
    x, y, _ = mesh.metrics.face_centres[: mesh.n_internal].T
    on_plane = np.isclose(x, 2)
    zones = {"easy": on_plane & (y < 0.5), "hard": on_plane & (y > 0.5)}
    mesh = replace(mesh, face_zones={name: np.flatnonzero(at) for name, at in zones.items()})
    jumps = {"easy": PorousJump(inertial=1000.0), "hard": PorousJump(inertial=4000.0)}
    solution = solved(mesh, {"xmin": Inlet(0.1), "xmax": Outlet()} | SLIP, porous_jumps=jumps)
    easy, hard = (solution.flux[faces].sum() for faces in mesh.face_zones.values())
    assert easy / hard == pytest.approx(2, rel=0.01)
    assert mean_pressure(mesh, solution, "xmin") == pytest.approx(1000 * (4 / 3) ** 2, rel=0.01)


def test_two_streams_mix_to_their_mean_and_stay_between_their_temperatures():
    mesh = channel(8)
    end, *others = mesh.patches
    mesh = replace(mesh, patches=(Patch("a", end.start, 4), Patch("b", end.start + 4, 4), *others))
    inlets = {"a": Inlet(0.075, HOT), "b": Inlet(0.025, COLD), "xmax": Outlet()}
    solution = fv.solve(mesh, Problem(replace(FLUID, conductivity=1e-4), inlets | WALLS))
    assert solution.status == "converged"
    assert bulk(mesh, solution, "xmax") == pytest.approx(0.75 * HOT + 0.25 * COLD, abs=1e-3)
    temperature = solution.cells["temperature"]
    assert COLD - 0.01 < temperature.min() < temperature.max() < HOT + 0.01


def test_streams_that_only_mix_converge_although_no_boundary_conducts():
    ends = {"xmin": Inlet(0.075, HOT), "xmax": Inlet(0.025, COLD), "ymax": Outlet()}
    fluid = replace(FLUID, conductivity=1e-4)
    solution = fv.solve(mesh := channel(8), Problem(fluid, WALLS | ends))
    assert solution.heat_history["residual.temperature"][-1] < 1e-3
    assert bulk(mesh, solution, "ymax") == pytest.approx(0.75 * HOT + 0.25 * COLD, abs=1e-3)


def test_a_period_that_barely_warms_its_flow_still_converges():
    mesh = box_mesh(even(0.1, 6), even(1, 16), ONE_CELL, "x")
    boundaries = dict.fromkeys(["ymin", "ymax"], Wall(temperature=HOT)) | FLAT
    solution = solved(mesh, boundaries, drive=Drive("xmin", 0.1, COLD))
    decay = np.log((HOT - COLD) / (HOT - bulk(mesh, solution, "xmax")))
    assert decay == pytest.approx(7.5407 * 0.1 / 2 * 2 * 0.1 / 20, rel=0.01)


@pytest.mark.parametrize(("peclet", "length"), [(0.1, 1), (1, 6), (10, 1), (10, 12), (100, 40)])
def test_a_period_that_all_but_saturates_its_flow_has_the_exact_decay(peclet, length):
    """Plug flow between plates has the mode sin(πy) exp(-sx), with s² + Pe s = π²."""
    mesh = box_mesh(even(length, 200), even(1, 20), ONE_CELL, "x")
    walls = dict.fromkeys(["ymin", "ymax"], Wall(temperature=HOT, velocity=(peclet, 0, 0)))
    drive = Drive("xmin", 0.1 * peclet, COLD)
    problem = Problem(Properties(1.0, 1.0, 1.0, 1.0), walls | FLAT, drive=drive)
    solution = fv.solve(mesh, problem)  # its pressure drop is all rounding, and may not converge
    assert solution.heat_history["residual.temperature"][-1] < 1e-3
    decay = np.log((HOT - COLD) / (HOT - bulk(mesh, solution, "xmax"))) / length
    assert decay == pytest.approx(np.hypot(peclet / 2, np.pi) - peclet / 2, rel=0.005)
    assert heat_imbalance(Run(mesh, problem, solution)) < 1e-3


def test_a_period_that_saturates_its_flow_is_refused():
    mesh = box_mesh(even(40, 200), even(1, 8), ONE_CELL, "x")
    boundaries = dict.fromkeys(["ymin", "ymax"], Wall(temperature=HOT)) | FLAT
    with pytest.raises(RunError, match="within one period"):
        fv.solve(mesh, Problem(FLUID, boundaries, drive=Drive("xmin", 1e-4, COLD)))


@settings(max_examples=12)
@given(
    seed=st.integers(0, 1000),
    model=st.sampled_from(["laminar", "sst", "k-epsilon"]),
    heating=st.sampled_from([Wall(temperature=HOT), Wall(heat_flux=-5.0)]),
    iterations=st.sampled_from([12, 300]),
)
def test_mass_and_heat_balance_on_any_mesh_even_before_convergence(
    seed, model, heating, iterations
):
    points = np.stack(np.meshgrid(even(3, 12), even(1, 5), even(1, 4), indexing="ij"), axis=-1)
    points += np.random.default_rng(seed).uniform(-0.04, 0.04, points.shape)
    mesh = block_mesh(points)
    boundaries = {"xmin": Inlet(1.0, COLD), "xmax": Outlet(), "ymax": Outlet(), "ymin": heating}
    boundaries |= {"zmin": Wall(), "zmax": Wall()}
    fluid = FLUID if model == "laminar" else Properties(2.0, 1e-4, 10.0, 1e-3)
    problem = Problem(fluid, boundaries, model, controls=Controls(iterations))
    run = Run(mesh, problem, fv.solve(mesh, problem))
    assert mass_imbalance(run) < 1e-6
    assert heat_imbalance(run) < 1e-3


def test_the_answer_does_not_depend_on_how_the_mesh_is_turned():
    points = np.stack(np.meshgrid(even(4, 12), even(1, 8), ONE_CELL, indexing="ij"), axis=-1)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    turn *= np.linalg.det(turn)
    boundaries = {"xmin": Inlet(0.1), "xmax": Outlet()} | WALLS
    plain, turned = (solved(block_mesh(p), boundaries) for p in (points, points @ turn.T))
    assert turned.cells["velocity"] == pytest.approx(plain.cells["velocity"] @ turn.T, abs=2e-3)


def test_a_boundary_without_a_condition_is_named():
    with pytest.raises(InputError, match=r"No condition is given for ymin, ymax"):
        fv.solve(channel(2), Problem(FLUID, THROUGH | FLAT))

"""Flows, wall values and balances against plane Poiseuille flow and uniform flow."""

from dataclasses import replace

import numpy as np
import pytest
from exact_runs import (
    FLOW,
    GAP,
    GRADIENT,
    HEAT,
    INLET_TEMPERATURE,
    LENGTH,
    RISE,
    SHEAR,
    WIDTH,
    poiseuille,
    uniform_on_tetrahedra,
    with_boundary,
)
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Patch
from hxflow.postproc.fields.balances import backflow, heat_imbalance, mass_imbalance
from hxflow.postproc.fields.flows import (
    Plane,
    across,
    along,
    pressure_drop,
    through_faces,
    through_plane,
)
from hxflow.postproc.fields.rows import plane_rows, standard_rows
from hxflow.postproc.fields.walls import yplus
from hxflow.postproc.results.table import select, value_of
from hxflow.solvers.problem import Inlet, Outlet

CHANNEL = poiseuille()
CUBE = uniform_on_tetrahedra(np.array([2.0, 0.0, 0.0]))


@pytest.mark.parametrize(
    ("part", "quantity", "exact"),
    [
        ("all", "volume_flow", FLOW),
        ("all", "pressure_drop", GRADIENT * LENGTH),
        ("all", "duty", HEAT),
        ("all", "outlet_temperature", INLET_TEMPERATURE + RISE),
        ("xmin", "volume_flow", -FLOW),
        ("xmax", "mass_flow", 1000 * FLOW),
        ("xmax", "area", GAP * WIDTH),
        ("ymin", "heat_flow", HEAT),
        ("ymax", "wall_shear", SHEAR),
    ],
)
def test_standard_rows_are_exact(part, quantity, exact):
    assert value_of(standard_rows(CHANNEL), part=part, quantity=quantity) == approx(exact, 1e-10)


@given(st.one_of(st.floats(0, 1), st.sampled_from([i / 10 for i in range(11)])))
def test_every_plane_carries_the_flow_even_on_faces_and_at_the_ends(share):
    crossing = through_plane(CHANNEL, Plane((share * LENGTH, 0, 0), (1, 0, 0)))
    assert crossing.flow == approx(FLOW, 1e-10)
    assert crossing.area == approx(GAP * WIDTH, 1e-10)
    assert crossing.pressure == approx(GRADIENT * LENGTH * (1 - share), abs=1e-6)
    assert crossing.temperature == approx(INLET_TEMPERATURE + RISE * share, abs=1e-6)


@given(st.floats(0.3, 0.7), st.floats(-0.2, 0.2), st.floats(-0.2, 0.2))
def test_an_inclined_plane_through_tetrahedra_carries_the_flow(x, a, b):
    assert through_plane(CUBE, Plane((x, 0.5, 0.5), (-1, a, b))).flow == approx(-2, 1e-10)


def test_pressure_along_tetrahedra_is_linear():
    found = along(CUBE, (1, 0, 0), [0.13, 0.5, 0.77])
    assert [crossing.pressure for crossing in found] == approx([2.74, 2.0, 1.46])


def test_a_box_picks_out_part_of_a_plane():
    half = Plane((0.043, 0, 0), (1, 0, 0), box=((0, 0, 0), (LENGTH, GAP, WIDTH / 2)))
    assert through_plane(CHANNEL, half).flow == approx(FLOW / 2)


def test_the_flow_across_the_gap_follows_the_parabola():
    edges = np.linspace(0, 1, 5)
    strips = across(CHANNEL, Plane((0.05, 0, 0), (1, 0, 0)), (0, 1, 0), GAP * edges)
    assert strips == approx(FLOW * np.diff(3 * edges**2 - 2 * edges**3))


def test_sets_of_faces_and_of_cells_carry_the_flow():
    metrics = CHANNEL.mesh.metrics
    sheet = np.flatnonzero(np.isclose(metrics.face_centres[:, 0], 0.03))
    assert through_faces(CHANNEL, sheet, (-1, 0, 0)).flow == approx(-FLOW)


def test_a_plane_that_misses_the_mesh_is_refused_with_its_extent():
    with pytest.raises(InputError, match=r"'far'.*x from 0 to 0\.1"):
        plane_rows(CHANNEL, {"far": Plane((1, 0, 0), (1, 0, 0))})


def test_outlets_share_the_flow():
    run = uniform_on_tetrahedra(np.array([3.0, 0.0, 0.0]))
    shares = {row.part: row.value for row in select(standard_rows(run), quantity="flow_share")}
    assert shares == approx({"xmax": 1, "ymin": 0, "ymax": 0, "zmin": 0, "zmax": 0})


@pytest.mark.parametrize("far_end", [Inlet(-FLOW), Outlet()])
def test_a_pressure_boundary_feeds_the_flow_when_no_inlet_does(far_end):
    boundaries = CHANNEL.problem.boundaries | {"xmin": Outlet(), "xmax": far_end}
    run = replace(CHANNEL, problem=replace(CHANNEL.problem, boundaries=boundaries))
    assert (run.inlets, run.outlets) == (["xmin"], ["xmax"])
    assert pressure_drop(run) == approx(GRADIENT * LENGTH)


def test_without_a_density_results_are_kinematic():
    names = {row.quantity for row in standard_rows(replace(CHANNEL, kinematic=True))}
    assert {"kinematic_pressure_drop", "kinematic_pressure", "kinematic_wall_shear"} <= names
    assert not {"pressure_drop", "pressure", "mass_flow"} & names


def test_balances_close_and_show_a_planted_error():
    assert mass_imbalance(CHANNEL) < 1e-12
    assert heat_imbalance(CHANNEL) < 1e-9
    assert backflow(CHANNEL, "xmax") == 0
    flux = CHANNEL.solution.flux.copy()
    flux[CHANNEL.faces("xmax")] *= 1.01
    assert mass_imbalance(poiseuille(flux=flux)) == approx(0.01)
    hotter = with_boundary(CHANNEL, heat_flux=1.25 * CHANNEL.solution.boundary["heat_flux"])
    assert heat_imbalance(hotter) == approx(0.2)


def test_yplus_is_weighted_by_area():
    mesh = CHANNEL.mesh
    points = mesh.points.copy()
    points[:, 0] = LENGTH * (points[:, 0] / LENGTH) ** 2  # half the faces cover a quarter
    first_half = mesh.metrics.face_centres[mesh.n_internal :, 0] < LENGTH / 2
    run = replace(CHANNEL, mesh=replace(mesh, points=points))
    spread = yplus(with_boundary(run, yplus=np.where(first_half, 2.0, 50.0)))
    assert spread[:3] == approx((2, 38, 50))
    assert spread.shares == approx((0, 0.25, 0, 0.75, 0))


@pytest.mark.parametrize("placeholder", [0.0, np.nan])
def test_missing_yplus_is_never_a_zero(placeholder):
    run = with_boundary(
        CHANNEL, yplus=np.full_like(CHANNEL.solution.boundary["yplus"], placeholder)
    )
    assert not [row for row in standard_rows(run) if row.quantity.startswith("yplus")]


def test_mass_closes_when_one_patch_lets_the_fluid_both_in_and_out():
    mesh = CUBE.mesh
    outside = Patch("outside", mesh.n_internal, mesh.n_faces - mesh.n_internal)
    problem = replace(CUBE.problem, boundaries={"outside": Outlet()})
    run = replace(CUBE, mesh=replace(mesh, patches=(outside,)), problem=problem)
    assert mass_imbalance(run) < 1e-12

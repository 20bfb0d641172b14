from dataclasses import replace

import fluids
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.manifolds import (
    BAJURA_JONES_CASES,
    N14,
    N27,
    ROTAMETER_PROFILES,
    WATER,
    creeping_manifold,
    creeping_profile,
    inertial_manifold,
    inertial_profile,
    rig,
    two_headers,
    waste_heat,
)

from hxflow.geometry.manifold.dimensions import Branches, Header, Manifold, Taper
from hxflow.geometry.sections import Rectangle, Round
from hxflow.solvers.analytical.maldistribution import flow_ratios, non_uniformity, rsd, worst_branch
from hxflow.solvers.analytical.manifold.continuum import (
    Equation,
    bajura,
    bajura_equation,
    bajura_jones,
    bassiouny_martin,
    shares,
)
from hxflow.solvers.analytical.manifold.flow import ManifoldFlow, NoDistribution
from hxflow.solvers.analytical.manifold.network import network
from hxflow.solvers.correlations.duct_friction import Ducts, friction_reynolds
from hxflow.solvers.problem import Properties

MIDDLES = (np.arange(100) + 0.5) / 100


def percentages(flows):
    return 100 * rsd(flows), 100 * non_uniformity(flows)


def tubes(layout, count=14, flow=7e-4, length=1.85, fluid=WATER, **bundle):
    branches = Branches(count, Round(0.008), length, pitch=0.02, **bundle)
    header = Header(Round(0.03), 0.02 * (count // branches.rows + 1))
    return ManifoldFlow(Manifold(layout, header, branches), fluid, flow)


@pytest.mark.parametrize(("profile", "spread", "gap"), ROTAMETER_PROFILES.values())
def test_metrics_of_the_measured_tables_are_the_published_ones(profile, spread, gap):
    assert percentages(np.array(profile)) == pytest.approx((spread, gap), abs=0.01)


def test_the_worst_branch_is_the_furthest_from_the_mean_either_way():
    assert worst_branch(np.array(ROTAMETER_PROFILES[0][0])) == 14
    assert worst_branch(np.array(ROTAMETER_PROFILES[30][0])) == 2


@pytest.mark.parametrize("reynolds", [1, 500, 2300, 3000, 1e4, 1e7])
@pytest.mark.parametrize("roughness", [0, 0.002])
def test_friction_is_churchills(reynolds, roughness):
    found = friction_reynolds(np.array(reynolds), np.array(roughness)) / reynolds
    assert found == pytest.approx(fluids.Churchill_1977(reynolds, roughness), rel=1e-9)


def test_laminar_friction_in_a_square_duct_is_the_series_solution():
    duct = Ducts.of([Rectangle(0.01, 0.01)], 0.0, WATER)
    darcy = duct.gradient(1e-6) * 0.01 / duct.head(1e-6)
    assert darcy * duct.reynolds(1e-6) == pytest.approx(56.908, rel=1e-3)


def test_n14_has_the_published_figures_by_both_differential_models():
    count, ratio, f, heads, regain, theta, length = N14
    groups = two_headers("dividing", ratio**2 / heads, (f * length / 60, 0), thetas=(theta, 0))
    flows = shares(groups.equation.solve(), count)
    assert percentages(flows) == pytest.approx((1.68, 5.14), abs=0.02)
    assert count * flows[[0, 6, 13]] == pytest.approx([0.9668, 1.0023, 1.0191], abs=2e-4)
    older = shares(bajura_equation(ratio, heads, f * length / 60, regain).solve(), count)
    assert percentages(older) == pytest.approx((1.72, 5.24), abs=0.02)


def test_n27_has_the_published_figures_when_sampled_at_its_branches():
    count, ratio, f, heads, regain, theta, length = N27
    places = np.linspace(20, 280, count) / length
    groups = two_headers("dividing", ratio**2 / heads, (f * length / 60, 0), thetas=(theta, 0))
    assert percentages(-groups.equation.solve()(places)[1]) == pytest.approx(
        (5.47, 16.49), abs=0.05
    )
    older = bajura_equation(ratio, heads, f * length / 60, regain).solve()
    assert percentages(-older(places)[1]) == pytest.approx((1.50, 4.75), abs=0.02)


@pytest.mark.parametrize("case", BAJURA_JONES_CASES, ids=lambda case: case[0])
def test_bajura_jones_gives_the_published_u_and_z_figures(case):
    _, groups, count, spread, gap, spread_tolerance, gap_tolerance = case
    found = percentages(shares(groups.equation.solve(), count))
    assert found[0] == pytest.approx(spread, abs=spread_tolerance)
    assert found[1] == pytest.approx(gap, abs=gap_tolerance)


def test_the_waste_heat_z_has_the_published_branch_flows():
    flows = 0.9025 * shares(waste_heat("Z", 53.9, 68.9).equation.solve(), 6)
    assert flows == pytest.approx([0.1437, 0.1463, 0.1490, 0.1517, 0.1545, 0.1573], abs=2e-4)


@pytest.mark.parametrize(("m1", "m2"), [(1.5, 0), (-3, 0), (-1, 1.6), (0, 0.5), (0.4, 0.3)])
def test_the_closed_form_solves_the_frictionless_equation(m1, m2):
    equation = Equation(0, 0, m1, m2)
    assert equation.frictionless()(MIDDLES) == pytest.approx(equation.solve()(MIDDLES), abs=1e-5)


@pytest.mark.parametrize(
    ("layout", "g", "expected"),
    [
        ("U", 0.1, [1.0511, 1.0174, 0.9936, 0.9794, 0.9746]),
        ("U", 1.0, [1.4701, 1.1481, 0.9382, 0.8200, 0.7818]),
        ("Z", 0.5, [0.6349, 0.7826, 0.9684, 1.2013, 1.4927]),
        ("Z", 1.0, [0.3155, 0.5977, 0.9382, 1.3704, 1.9364]),
    ],
)
def test_bassiouny_martin_gives_the_tabulated_profiles(layout, g, expected):
    profile = two_headers(layout, g, (0, 0), thetas=(1.05, 2.6)).equation.frictionless()
    assert -profile(np.linspace(0, 1, 5))[1] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("layout", ["U", "Z"])
@pytest.mark.parametrize("g", [0.1, 0.5, 1.0])
def test_the_network_without_friction_is_bassiouny_and_martins(layout, g):
    found = network(inertial_manifold(layout, g), entry_heads=0.0)
    assert flow_ratios(found.flows) == pytest.approx(inertial_profile(layout, g, MIDDLES), rel=5e-3)


def test_a_frictionless_u_loses_the_closed_forms_pressure():
    case, m = inertial_manifold("U", 0.5), np.sqrt(1.55 * 0.5)
    expected = (m / np.tanh(m)) ** 2 * 8 * 1000 / 2  # 8 heads of 1 m/s
    assert network(case, entry_heads=0.0).pressure_drop == pytest.approx(expected, rel=2e-3)
    assert bassiouny_martin(replace(case, losses=6.5)).pressure_drop == pytest.approx(
        expected, 1e-4
    )


@pytest.mark.parametrize("layout", ["U", "Z"])
def test_the_network_in_creeping_flow_is_the_resistor_ladder(layout):
    expected = creeping_profile(layout, MIDDLES)
    assert np.ptp(expected) > 0.2
    assert flow_ratios(network(creeping_manifold(layout)).flows) == pytest.approx(expected, 5e-3)


@pytest.mark.parametrize("layout", ["dividing", "combining", "U", "Z"])
def test_the_network_and_bajura_jones_agree_where_their_assumptions_do(layout):
    # So rough that the friction factors are constant, as Bajura and Jones take them.
    case = tubes(layout, 60, length=0.1, fluid=Properties(1000, 1e-9))
    case = replace(case, header_roughness=(1e-4, 2e-4), branch_roughness=1e-4, losses=80.0)
    discrete, smeared = network(case, entry_heads=1.5), bajura_jones(case)
    assert rsd(smeared.flows) > 0.01
    assert discrete.flows == pytest.approx(smeared.flows, rel=1e-3)
    assert discrete.pressure_drop == pytest.approx(smeared.pressure_drop, rel=1e-3)
    for ours, theirs in zip(discrete.pressures, smeared.pressures, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-3 * smeared.pressure_drop)


@pytest.mark.parametrize(
    ("end_height", "losses", "spread", "drop"),
    [
        (30, 0, 1.48, 4863),
        (0, 0, 12.46, 5666),
        (5, 0, 0.72, 5071),
        (30, 64, 0.18, 37088),
        (0, 64, 3.42, 38400),
        (5, 64, 0.09, 37296),
    ],
)
def test_the_network_repeats_an_independent_solution_of_the_tapers(
    end_height, losses, spread, drop
):
    found = network(rig(end_height=end_height, losses=losses))
    assert 100 * rsd(found.flows) == pytest.approx(spread, abs=0.05)
    assert found.pressure_drop == pytest.approx(drop, rel=0.01)


def test_the_full_taper_starves_its_last_branch():
    flows = network(rig(end_height=0)).flows
    assert worst_branch(flows) == 14
    assert flow_ratios(flows)[-1] < 0.7


@pytest.mark.parametrize("count", [14, 15])
def test_a_centred_t_is_symmetrical_and_favours_its_ends(count):
    flows = network(tubes("T", count)).flows
    assert flows == pytest.approx(flows[::-1], rel=1e-8)
    assert flows[0] > flows[5]


def test_each_half_of_a_t_is_a_dividing_header_behind_the_nozzles_loss():
    whole = network(tubes("T", 14))
    half = Manifold(
        "dividing", Header(Round(0.03), 0.15), Branches(7, Round(0.008), 1.85, 0.02, 0.01)
    )
    alone = network(ManifoldFlow(half, WATER, 3.5e-4))
    head = WATER.density / 2 * (3.5e-4 / Round(0.03).area) ** 2
    assert whole.flows[7:] == pytest.approx(alone.flows, rel=1e-8)
    assert whole.pressure_drop == pytest.approx(alone.pressure_drop + 1.3 * head, rel=1e-8)


def test_laminar_branches_share_by_the_fourth_power_of_their_bores():
    case = tubes("dividing", 2, flow=1e-9, length=100.0, diameters=(0.004, 0.008))
    found = network(case)
    assert found.flows[1] / found.flows[0] == pytest.approx(16, rel=1e-4)
    poiseuille = 128 * WATER.viscosity * 100 * found.flows[1] / (np.pi * 0.008**4)
    assert found.pressure_drop == pytest.approx(poiseuille, rel=1e-4)


def test_an_orifice_of_half_the_bore_loses_idelchiks_thirty_heads():
    case = tubes("dividing", 2, orifices=(0.004, None))
    assert case.fittings == pytest.approx([29.7, 0.0], rel=0.02)


def test_equal_branches_at_one_station_carry_equal_flows():
    flows = network(tubes("Z", 14, rows=2, row_pitch=0.01)).flows
    assert flows[::2] == pytest.approx(flows[1::2], rel=1e-9)
    assert (np.diff(flows[::2]) > 0).all()


def test_a_throat_in_the_header_sucks_its_branches_backwards():
    header = Header(Round(0.02), 0.42, Taper(0.01, 0.126))
    throttled = Manifold("Z", header, Branches(40, Round(0.009), 0.02, 0.01))
    flows = network(ManifoldFlow(throttled, WATER, 2e-3)).flows
    assert flows.min() < 0
    assert flows.sum() == pytest.approx(2e-3)
    assert non_uniformity(flows) > 1


@pytest.mark.parametrize("model", [bajura_jones, bassiouny_martin])
def test_a_differential_model_refuses_what_would_be_backflow(model):
    crowded = Manifold("Z", Header(Round(0.02), 0.42), Branches(40, Round(0.009), 0.02, 0.01))
    with pytest.raises(NoDistribution, match="backflow"):
        model(ManifoldFlow(crowded, WATER, 2e-3))


@pytest.mark.parametrize(
    ("model", "case", "assumption"),
    [
        (bajura_jones, rig(end_height=5), "headers of constant section"),
        (bajura_jones, tubes("U", orifices=(0.004,) + (None,) * 13), "equal branches"),
        (bajura_jones, tubes("U", flow=1e-4), "turbulent flow in the branches"),
        (bajura_jones, tubes("U", 3), "5 or more branches in a row"),
        (bajura, rig(27), "area ratio 0.8-1.25"),
        (bassiouny_martin, tubes("U", 200, 1e-2, 200.0), "negligible friction in the headers"),
        (network, tubes("Z", flow=2e-5), "turbulent flow in the header"),
        (network, tubes("T", length=0.05), "a nozzle whose jet is weak beside the branches' loss"),
    ],
)
def test_each_model_says_which_assumption_is_broken(model, case, assumption):
    assert assumption in model(case).outside


@pytest.mark.parametrize("model", [network, bajura_jones, bajura])
def test_the_laboratory_distributor_breaks_no_assumption(model):
    assert model(rig()).outside == ()


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    layout=st.sampled_from(["dividing", "combining", "U", "Z", "T"]),
    count=st.integers(1, 60),
    log_flow=st.floats(-7, -2),
    log_length=st.floats(-2, 1),
    end_height=st.floats(0.009, 0.03),
)
def test_the_network_conserves_flow_and_balances_every_branch(
    layout, count, log_flow, log_length, end_height
):
    header = Header(Round(0.03), 0.02 * (count + 1), Taper(end_height))
    manifold = Manifold(layout, header, Branches(count, Round(0.008), 10**log_length, 0.02))
    case = ManifoldFlow(manifold, WATER, 10**log_flow)
    found = network(case, entry_heads=2.0)
    assert found.flows.sum() == pytest.approx(case.flow, rel=1e-9)
    upstream = found.pressure_drop if layout == "combining" else found.pressures[0]
    downstream = found.pressures[-1] if layout in ("combining", "U", "Z") else 0.0
    loss = case.branch_loss(found.flows, 2.0)
    assert upstream - downstream == pytest.approx(loss, abs=1e-7 * np.abs(loss).max())

"""The plate correlations, the rating, the sizing and the channel-by-channel model."""

from dataclasses import replace

import ht
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.plates import (
    DESIGN_MEANS,
    FOULED,
    KUMAR_DESIGN,
    KUMAR_LOSS,
    boiler,
    cold_test,
    printed_pack,
)

from hxflow.solvers.analytical.plate.channels import rate_channels
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.ports import Ports, StarvedChannels, bassiouny_martin
from hxflow.solvers.analytical.plate.rating import film, rate, temperature_effectiveness
from hxflow.solvers.analytical.plate.sizing import Limits, size
from hxflow.solvers.correlations.chevron import (
    CORRELATIONS,
    KUMAR,
    MARTIN,
    WANNIARACHCHI,
    Conditions,
    Correlation,
)
from hxflow.solvers.correlations.chevron_fit import Sample, fit_sides
from hxflow.solvers.correlations.validity import Validity
from hxflow.solvers.problem import Properties
from hxflow.workflow.kinds.plate.exchanger import exchanger_of

CONSTANT = {
    "fluid": {
        "density": "1000 kg/m3",
        "viscosity": "1 mPa s",
        "heat_capacity": "4000 J/(kg K)",
        "conductivity": "0.6 W/(m K)",
    }
}
WIDE_PORTS = {"port_diameter": "0.2 m", "port_spacing": "0.3 m", "width": "0.6 m"}
UNIFORM = Correlation("uniform", Validity(""), lambda at: 3.0, lambda at: 1.0)


def pack(**changes):
    return exchanger_of(boiler(**changes))


# Each source's own formulas, evaluated and converted by hand, at 30, 45 and 60 degrees.
@pytest.mark.parametrize(
    ("name", "reynolds", "expected"),
    [
        ("martin", 1000, (0.456, 0.912, 2.05)),
        ("martin", 3000, (0.426, 0.858, 1.91)),
        ("kumar", 1000, (0.688, 1.39, 3.38)),
        ("muley-manglik", 1000, (0.930, 1.29, 1.81)),
        ("wanniarachchi", 100, (1.10, 1.59, 2.89)),
        ("wanniarachchi", 3000, (0.155, 0.464, 1.46)),
        ("focke", 500, (0.467, 1.17, 4.61)),
        ("focke", 3000, (0.270, 0.904, 3.17)),
        ("zhu-haglind", 100, (1.17, 2.05, 5.19)),
        ("zhu-haglind", 1000, (0.281, 0.757, 3.67)),
    ],
)
def test_friction_factors_are_on_one_convention(name, reynolds, expected):
    found = [CORRELATIONS[name].friction(Conditions(reynolds, 4, a, 1.29)) for a in (30, 45, 60)]
    assert found == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("martin", (24.0, 32.8, 42.1)),
        ("kumar", (22.0, 46.4, 53.8)),
        ("muley-manglik", (23.2, 27.8, 36.6)),
        ("wanniarachchi", (26.0, 32.1, 45.2)),
        ("khan", (36.9, 53.4, 77.3)),
        ("thonon", (28.1, 41.0, 58.9)),
    ],
)
def test_nusselt_numbers_are_on_one_convention(name, expected):
    found = [CORRELATIONS[name].nusselt(Conditions(1000, 4, a, 1.29)) for a in (30, 45, 60)]
    assert found == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("angle", [30, 45, 60])
@pytest.mark.parametrize("on_gap", [1000, 10_000])
def test_muley_manglik_gives_the_gain_over_a_flat_plate_that_its_abstract_reports(angle, on_gap):
    found = 1.29 * CORRELATIONS["muley-manglik"].nusselt(Conditions(on_gap / 1.29, 4, angle, 1.29))
    assert 2 < found / ht.turbulent_Colburn(on_gap, 4) < 5


@given(st.floats(-3, 7), st.floats(-2, 4), st.floats(0, 90), st.floats(1.0001, 3))
def test_every_correlation_is_positive_far_outside_its_range(re, pr, angle, enlargement):
    at = Conditions(10**re, 10**pr, angle, enlargement)
    for correlation in CORRELATIONS.values():
        if correlation.friction:
            assert 0 < correlation.friction(at) < np.inf, correlation.name
        if correlation.gives_heat(angle):
            assert 0 < correlation.nusselt(at) < np.inf, correlation.name


@pytest.mark.parametrize("angle", [65, 45])
def test_kumar_gives_the_thesis_design_table(angle):
    exchanger, printed = pack(geometry=printed_pack(angle)), KUMAR_DESIGN[angle]
    films = [film(exchanger, KUMAR, s, DESIGN_MEANS[s], DESIGN_MEANS[s]) for s in SIDES]
    clean = 1 / (sum(1 / f.coefficient for f in films) + exchanger.resistance)
    assert exchanger.area == pytest.approx(printed["area"], rel=0.005)
    assert [f.conditions.reynolds for f in films] == pytest.approx(printed["reynolds"], rel=0.005)
    assert [f.nusselt for f in films] == pytest.approx(printed["nusselt"], rel=0.005)
    assert clean == pytest.approx(printed["k"][0], rel=0.005)


@pytest.mark.parametrize("angle", [65, 45])
def test_kumar_gives_the_thesis_pressure_losses(angle):
    for flow, printed in KUMAR_LOSS[angle].items():
        films = rate(pack(geometry=printed_pack(angle), **cold_test(flow)), KUMAR).films
        found = [films[side].pressure_drop / 100 for side in SIDES][: len(printed)]
        assert found == pytest.approx(printed, rel=0.005), flow


@pytest.mark.parametrize(
    ("correlation", "changes", "duty"),
    [
        (KUMAR, {}, 24_820),
        (KUMAR, {"hot": FOULED, "cold": FOULED}, 24_260),
        (KUMAR, {"hot": FOULED, "cold": FOULED, "geometry": {"plates": 11}}, 23_430),
        (MARTIN, {}, 23_330),
    ],
)
def test_the_boiler_duty_by_effectiveness_and_ntu(correlation, changes, duty):
    assert rate(pack(**changes), correlation).heat.duty == pytest.approx(duty, rel=0.005)


def test_the_wall_viscosity_helps_a_heated_liquid_and_hinders_a_cooled_one():
    plain, corrected = (rate(pack(models={"wall_viscosity": on}), KUMAR) for on in (False, True))
    assert corrected.films["hot"].nusselt < plain.films["hot"].nusselt
    assert corrected.films["cold"].nusselt > plain.films["cold"].nusselt


def with_passes(exchanger, hot, cold, counterflow):
    streams = replace(exchanger.hot, passes=hot), replace(exchanger.cold, passes=cold)
    return replace(exchanger, hot=streams[0], cold=streams[1], counterflow=counterflow)


PASSES = [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (1, 4), (2, 2), (2, 3), (3, 2), (2, 4)]


@pytest.mark.parametrize("counterflow", [True, False])
@pytest.mark.parametrize(("hot", "cold"), PASSES)
def test_passes_give_the_closed_forms_of_ht(hot, cold, counterflow):
    exchanger = with_passes(pack(), hot, cold, counterflow)
    for ratio, ntu in ((0.4, 2.0), (2.2, 0.7)):
        expected = ht.temperature_effectiveness_plate(
            ratio, ntu, hot, cold, counterflow, counterflow
        )
        assert temperature_effectiveness(exchanger, ratio, ntu) == pytest.approx(expected)


def test_balanced_counterflow_has_no_singularity():
    for ratio in (1.0, 1 - 1e-15, 1 + 1e-15):
        assert temperature_effectiveness(pack(), ratio, 3.0) == pytest.approx(3 / 4)
    assert temperature_effectiveness(pack(), 2.0, 1e6) == pytest.approx(1 / 2)


@pytest.mark.parametrize("counterflow", [True, False])
@pytest.mark.parametrize(("hot", "cold"), [(1, 1), (1, 2), (3, 1), (2, 2), (2, 3)])
def test_many_even_channels_tend_to_the_effectiveness_of_ht(hot, cold, counterflow):
    geometry = WIDE_PORTS | {"port_distance": "0.5 m", "plates": 601}
    flows = [CONSTANT | {"flow": flow} for flow in ("4 kg/s", "2.5 kg/s")]
    exchanger = pack(geometry=geometry, hot=flows[0], cold=flows[1])
    rating = rate(with_passes(exchanger, hot, cold, counterflow), UNIFORM)
    ntu = rating.heat.overall_coefficient * exchanger.area / 16_000
    change = ht.temperature_effectiveness_plate(1.6, ntu, hot, cold, counterflow, counterflow)
    even = {"hot": np.full(300, 4 * hot / 300), "cold": np.full(300, 2.5 * cold / 300)}
    assert rate_channels(rating, even).duty == pytest.approx(change * 16_000 * 66, rel=0.005)


def test_a_pass_with_fewer_channels_loses_more():
    # Three channels in two passes: two at half the flow, then one at all of it.
    stream = CONSTANT | {"flow": "0.1 kg/s", "passes": 2}
    exchanger = pack(geometry={"plates": 6}, hot=stream, cold=CONSTANT)
    diameter = exchanger.channel("hot").diameter
    whole = 3.0 * 0.154 / diameter * (0.1 / (0.07 * 0.0014)) ** 2 / 2000
    found = rate(exchanger, UNIFORM).films["hot"].channel_pressure_drop
    assert found == pytest.approx(whole / 4 + whole)


def test_the_hottest_wall_of_two_passes_against_one_is_beside_the_first():
    flows = [CONSTANT | {"flow": flow} for flow in ("0.02 kg/s", "0.05 kg/s")]
    rating = rate(with_passes(pack(hot=flows[0], cold=flows[1]), 2, 1, True), MARTIN)
    # The first hot pass and half of the cold stream are one counterflow exchanger.
    conductance = rating.heat.overall_coefficient * rating.exchanger.area / 2
    duty = ht.effectiveness_from_NTU(conductance / 80, 80 / 100, "counterflow") * 80 * 66
    wall = rating.surface_temperature("cold", 349.15, 283.15 + duty / 100)
    assert rating.extreme_surface_temperature("cold") == pytest.approx(wall)


def test_two_channels_are_one_counterflow_exchanger():
    rating = rate(pack(geometry={"plates": 3}, hot=CONSTANT, cold=CONSTANT), MARTIN)
    assert rate_channels(rating).duty == pytest.approx(rating.heat.duty, rel=1e-4)


@settings(max_examples=25)
@given(st.integers(7, 40), st.integers(1, 3), st.integers(1, 3), st.booleans(), st.floats(-2, 0))
def test_the_pack_conserves_mass_and_heat(plates, hot, cold, counterflow, flow):
    slow = CONSTANT | {"flow": f"{0.2 * 10**flow} kg/s"}
    exchanger = with_passes(
        pack(geometry={"plates": plates}, hot=CONSTANT, cold=slow), hot, cold, counterflow
    )
    found = rate_channels(rate(exchanger, WANNIARACHCHI))
    for side, result in found.sides.items():
        stream = exchanger.stream(side)
        assert np.bincount(result.passes, result.flows) == pytest.approx(stream.mass_flow)
        heat = 4000 * stream.mass_flow * abs(result.outlet - stream.temperature)
        assert heat == pytest.approx(found.duty, rel=1e-6)
        assert (result.outlets > 283.149).all() and (result.outlets < 349.151).all()


# The flow over its mean at z = 0, 1/4, 1/2, 3/4 and 1, for a port's head over a channel's loss.
PROFILES = [
    ("U", 0.1, (1.0511, 1.0174, 0.9936, 0.9794, 0.9746)),
    ("U", 1.0, (1.4701, 1.1481, 0.9382, 0.8200, 0.7818)),
    ("Z", 0.1, (0.9228, 0.9536, 0.9936, 1.0432, 1.1030)),
    ("Z", 1.0, (0.3155, 0.5977, 0.9382, 1.3704, 1.9364)),
]


@pytest.mark.parametrize(("arrangement", "heads", "profile"), PROFILES)
def test_ports_without_friction_give_the_closed_forms(arrangement, heads, profile):
    water, count = Properties(1000.0, 1e-3), 100
    ports = Ports(0.02, 0.0, arrangement, water, water)
    loss = (1 / ports.area) ** 2 / 2000 / heads
    even = np.ones(count)
    for shares in (
        ports.share(even / count, even * loss, even * 2),
        bassiouny_martin(count, heads, arrangement),
    ):
        curve = np.polynomial.Polynomial.fit((np.arange(count) + 0.5) / count, shares * count, 6)
        assert curve(np.linspace(0, 1, 5)) == pytest.approx(profile, rel=0.005)


def test_viscous_ports_give_their_closed_form():
    oil, count, diameter, pitch = Properties(1000.0, 10.0), 100, 0.02, 0.003
    port = 128 * oil.kinematic_viscosity * count * pitch / (np.pi * diameter**4)  # Poiseuille
    even, s, z = np.ones(count), 1.5, (np.arange(count) + 0.5) / count
    flows = Ports(diameter, pitch, "U", oil, oil).share(
        1e-5 * even, 1e-5 * 2 * count * port / s**2 * even, even
    )
    assert flows / 1e-5 == pytest.approx(s * np.cosh(s * (1 - z)) / np.sinh(s), rel=0.005)


def test_a_long_z_pack_on_narrow_ports_starves():
    with pytest.raises(StarvedChannels):
        bassiouny_martin(100, 5.0, "Z")


def test_kumar_sizes_the_boiler_to_twelve_plates():
    sizing = size(pack(hot=FOULED, cold=FOULED), KUMAR, Limits(24_000))
    assert (sizing.rating.exchanger.plates, sizing.binding) == (12, ["duty"])


@settings(max_examples=15)
@given(st.floats(8e3, 29e3), st.floats(4e3, 5e4), st.sampled_from([KUMAR, MARTIN]))
def test_sizing_finds_what_counting_up_finds(duty, drop, correlation):
    exchanger, limits = pack(), Limits(duty, {"hot": drop})
    ratings = (rate(replace(exchanger, plates=n), correlation) for n in range(3, 200))
    expected = next(rating for rating in ratings if not limits.broken(rating))
    assert size(exchanger, correlation, limits).rating.exchanger.plates == expected.exchanger.plates


def test_asymmetry_moves_pressure_loss_from_the_hot_side_to_the_cold():
    even, uneven = (
        rate(pack(geometry={"shallow_depth": d}), MARTIN).films for d in (None, "0.7 mm")
    )
    assert uneven["hot"].pressure_drop < 0.8 * even["hot"].pressure_drop
    assert uneven["cold"].pressure_drop > 1.2 * even["cold"].pressure_drop


def test_a_fit_recovers_the_laws_that_made_its_points():
    samples = [
        Sample(re, pr, 250 / re + 4 / re**0.1, 0.3 * re**0.65 * pr**0.4, 0.02, 0.0)
        for re in (50, 150, 500, 1500, 5000)
        for pr in (2, 6)
    ]
    fit = fit_sides(samples)["hot"]
    found = (fit.a, fit.b, fit.n, fit.c, fit.m, fit.p)
    assert found == pytest.approx((250, 4, 0.1, 0.3, 0.65, 0.4), rel=1e-3)
    assert (fit.friction_error, fit.nusselt_error) == pytest.approx((0.02, 0), abs=1e-4)


def test_a_fit_admits_the_scatter_of_its_points():
    noise = np.random.default_rng(1).normal(0, 0.05, 40)
    reynolds = np.geomspace(50, 5000, 40)
    samples = [
        Sample(re, 4, 2 * np.exp(e), re**0.7 * np.exp(e))
        for re, e in zip(reynolds, noise, strict=True)
    ]
    fit = fit_sides(samples)["cold"]
    assert fit.p == 1 / 3
    assert (fit.friction_error, fit.nusselt_error) == pytest.approx((0.1, 0.1), rel=0.25)

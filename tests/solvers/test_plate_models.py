"""A plate pack's rating, its sizing and calibration, and the channel-by-channel model."""

import math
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
    martin,
    printed_pack,
)
from scipy.special import ellipe

from hxflow.solvers.analytical.plate.calibration import (
    FactorOutOfBounds,
    MeasuredPoint,
    Measurement,
    fit_factors,
)
from hxflow.solvers.analytical.plate.channels import rate_channels
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.ports import Ports, StarvedChannels, bassiouny_martin
from hxflow.solvers.analytical.plate.rating import film, rate, temperature_effectiveness
from hxflow.solvers.analytical.plate.sizing import Limits, infinite_area_duty, maximum_duty, size
from hxflow.solvers.correlations.chevron import (
    KUMAR,
    MARTIN,
    WANNIARACHCHI,
    Correlation,
)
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
        drops = [films[side].pressure_drop / 100 for side in SIDES][: len(printed)]
        assert drops == pytest.approx(printed, rel=0.005), flow


def worked_boiler_duty(law, plates, fouling):
    """The method of Plott (2024) for the boiler's pack, with CoolProp's water and ht's ε-NTU."""
    from CoolProp.CoolProp import PropsSI

    phi = 2 / math.pi * ellipe(-((math.pi * 1.4 / 5.4) ** 2))  # the arc length of a sinusoid
    diameter, area = 2 * 0.0014 / phi, (plates - 2) * phi * 0.070 * 0.136
    streams = (0.2827, 10e5, plates // 2), (0.1276, 3e5, (plates - 1) // 2)
    means = 349.15, 283.15
    for _ in range(10):
        resistance, rates = 0.0003 / 16.3 + 2 * fouling, []
        for (flow, pressure, channels), mean in zip(streams, means, strict=True):
            mu, cp, k = PropsSI(["V", "C", "L"], "T", mean, "P", pressure, "Water")
            reynolds = flow / (channels * 0.0014 * 0.070) * diameter / mu
            resistance += diameter / (k * law(reynolds, mu * cp / k))
            rates.append(flow * cp)
        ntu, ratio = area / resistance / min(rates), min(rates) / max(rates)
        duty = ht.effectiveness_from_NTU(ntu, ratio, "counterflow") * min(rates) * 66
        means = 349.15 - duty / rates[0] / 2, 283.15 + duty / rates[1] / 2
    return duty


@pytest.mark.parametrize(("plates", "fouling"), [(12, 0), (12, 3.4e-6), (11, 3.4e-6)])
@pytest.mark.parametrize(
    ("correlation", "law"),
    [
        (KUMAR, lambda re, pr: 0.348 * re**0.663 * pr ** (1 / 3)),
        (MARTIN, lambda re, pr: martin(re, pr, 65)[1]),
    ],
    ids=["kumar", "martin"],
)
def test_the_boiler_duty_by_effectiveness_and_ntu(correlation, law, plates, fouling):
    stream = {"fouling": f"{fouling} m2 K/W"}
    rating = rate(pack(geometry={"plates": plates}, hot=stream, cold=stream), correlation)
    # The rating has the mean heat capacity, and the worked example that at the mean temperature.
    assert rating.heat.duty == pytest.approx(worked_boiler_duty(law, plates, fouling), rel=0.002)


def test_the_wall_viscosity_raises_nu_of_a_heated_liquid_and_lowers_that_of_a_cooled_one():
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
    """P = NTU / (1 + NTU) at R = 1, and tends to 1 / R above it."""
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
    drop = rate(exchanger, UNIFORM).films["hot"].channel_pressure_drop
    assert drop == pytest.approx(whole / 4 + whole)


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
    channels = rate_channels(rate(exchanger, WANNIARACHCHI))
    for side, result in channels.sides.items():
        stream = exchanger.stream(side)
        assert np.bincount(result.passes, result.flows) == pytest.approx(stream.mass_flow)
        heat = 4000 * stream.mass_flow * abs(result.outlet - stream.temperature)
        assert heat == pytest.approx(channels.duty, rel=1e-6)
        assert (result.outlets > 283.149).all() and (result.outlets < 349.151).all()


@pytest.mark.parametrize("arrangement", ["U", "Z"])
@pytest.mark.parametrize("heads", [0.1, 1.0])
def test_ports_without_friction_give_the_closed_forms(arrangement, heads):
    """Bassiouny and Martin (1984), with Bajura and Jones's θ of 1.05 and 2.60.

    `heads` is the port's dynamic pressure over a mean channel's pressure drop.
    """
    m, z = math.sqrt((2.60 - 1.05) * heads), np.linspace(0, 1, 5)
    far = 2.60 * heads / m**2 if arrangement == "Z" else 0
    profile = m * ((1 - far) * np.cosh(m * (1 - z)) + far * np.cosh(m * z)) / np.sinh(m)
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
    """Linear resistances give u'' = s² u, with s² = 2 n R_port / R_channel."""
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


def test_kumar_sizes_the_boiler_to_the_twelve_plates_of_the_thesis():
    sizing = size(pack(hot=FOULED, cold=FOULED), KUMAR, Limits(24_000))
    assert (sizing.rating.exchanger.plates, sizing.limiting) == (12, ["duty"])


@settings(max_examples=15)
@given(st.floats(8e3, 29e3), st.floats(4e3, 5e4), st.sampled_from([KUMAR, MARTIN]))
def test_sizing_finds_what_counting_up_finds(duty, drop, correlation):
    exchanger, limits = pack(), Limits(duty, {"hot": drop})
    ratings = (rate(replace(exchanger, plates=n), correlation) for n in range(3, 200))
    expected = next(rating for rating in ratings if not limits.violated(rating))
    assert size(exchanger, correlation, limits).rating.exchanger.plates == expected.exchanger.plates


def test_asymmetry_moves_pressure_loss_from_the_hot_side_to_the_cold():
    """At one f, Darcy-Weisbach gives Δp ∝ φ / b³. The gaps are 1.4 ± (1.4 - 0.7) / 4 mm."""
    even, uneven = (
        rate(pack(geometry={"shallow_depth": depth}, hot=CONSTANT, cold=CONSTANT), UNIFORM)
        for depth in (None, "0.7 mm")
    )
    areas = uneven.exchanger.plate.enlargement / even.exchanger.plate.enlargement
    for side, gap in (("hot", 1.575), ("cold", 1.225)):
        ratio = uneven.films[side].channel_pressure_drop / even.films[side].channel_pressure_drop
        assert ratio == pytest.approx(areas * (1.4 / gap) ** 3)


def test_the_limits_of_an_infinite_area():
    """With equal capacity rates, parallel flow reaches 1/2, and two passes against one 2/3."""
    stream = CONSTANT | {"flow": "0.1 kg/s"}
    exchanger, maximum = pack(hot=stream, cold=stream), 0.1 * 4000 * 66
    assert maximum_duty(exchanger) == pytest.approx(maximum)
    for passes, counterflow, share in ((1, True, 1), (1, False, 1 / 2), (2, True, 2 / 3)):
        duty = infinite_area_duty(with_passes(exchanger, passes, 1, counterflow))
        assert duty == pytest.approx(share * maximum, rel=1e-3)


def test_a_calibration_recovers_the_factors_of_a_worked_test():
    """Two channels with equal flows, Nu = 5 and f = 2.4, against a base of Nu = 1 and f = 3."""
    stream = CONSTANT | {"flow": "0.01 kg/s"}
    exchanger = pack(geometry={"plates": 3}, hot=stream, cold=stream, models={"port_loss": 0})
    diameter = exchanger.channel("hot").diameter
    ntu = exchanger.area / (2 * diameter / (5 * 0.6) + 0.0003 / 16.3) / 40
    rise = 66 * ntu / (1 + ntu)
    drop = 2.4 * 0.154 / diameter * (0.01 / (0.07 * 0.0014)) ** 2 / 2000

    def factors(*measurements):
        calibration = fit_factors(UNIFORM, (MeasuredPoint(exchanger, measurements),))
        return calibration.nusselt, calibration.friction

    outlet = Measurement("outlet_temperature", 283.15 + rise, "cold")
    assert factors(outlet, Measurement("pressure_drop", drop)) == pytest.approx((5, 0.8), rel=1e-4)
    assert factors(Measurement("duty", 40 * rise)) == pytest.approx((5, 1), rel=1e-4)
    with pytest.raises(FactorOutOfBounds):
        factors(Measurement("pressure_drop", 100 * drop))

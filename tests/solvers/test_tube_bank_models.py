import math
from dataclasses import replace

import fluids
import ht
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.tube_banks import TWO_PASS_OUTLETS, preheater_slice, solved_bank, two_pass_outlets

from hxflow.errors import InputError
from hxflow.geometry.tube_bank.bundle import Fins, TubeBundle
from hxflow.solvers.analytical.resistance import porous_terms
from hxflow.solvers.analytical.tube_bank.matrix import Circuit
from hxflow.solvers.analytical.tube_bank.rating import Bank, Profile, Side, rate_bank
from hxflow.solvers.correlations.tube_bank import (
    FINNED,
    PLAIN,
    fin_efficiency,
    outside_drop,
    outside_film,
)
from hxflow.solvers.correlations.tube_inside import tube_friction, tube_nusselt
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import ConstantFluid, named_fluid

AIR = Properties(1.217, 1.217 * 14.82e-6, 1007, 0.0253)
WATER = Properties(1000, 1e-3, 4180, 0.6)
LINKS = ("mixing-chamber", "nested-bends", "same-order")
PLAIN_BANK = TubeBundle(0.0164, 0.001, 1.0, 0.0313, 0.0343, True, 7, 8)


@pytest.mark.parametrize("strips", [1, 10])
@pytest.mark.parametrize("links", TWO_PASS_OUTLETS)
def test_two_passes_give_the_published_outlets(links, strips):
    assert two_pass_outlets(links, strips) == pytest.approx(TWO_PASS_OUTLETS[links], abs=0.03)


def test_the_preheater_has_the_published_extremes():
    found = preheater_slice()
    extremes = found.tube_outlets.max(), found.heat.min(), found.heat.max()
    assert extremes == pytest.approx((101.43, 27.38, 83.51), abs=0.02)


@pytest.mark.parametrize(("passes", "rows"), [(1, 1), (1, 4), (2, 1), (3, 1), (5, 1)])
def test_even_flow_has_the_closed_forms_effectiveness(passes, rows):
    found = solved_bank(Circuit(passes, rows, 2, 200), (1.0, 1.25), 2.0)
    exact = ht.temperature_effectiveness_air_cooler(0.8, 2.0, passes * rows, passes)
    assert 1 - found.outside_outlet == pytest.approx(exact, rel=1e-4)


def test_many_rows_tend_to_unmixed_cross_flow_at_second_order():
    exact = ht.effectiveness_from_NTU(2.0, 0.8, "crossflow")
    found = [solved_bank(Circuit(1, n, 1, n), (1.0, 1.25), 2.0).heat.sum() for n in (10, 20, 40)]
    errors = np.abs(np.array(found) - exact)
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("counter", "limit"), [(True, "counterflow"), (False, "parallel")])
def test_many_passes_tend_to_counterflow_or_parallel_flow(counter, limit):
    found = solved_bank(Circuit(60, 1, 1, 4, counter), (1.0, 1.25), 2.0)
    assert found.heat.sum() == pytest.approx(ht.effectiveness_from_NTU(2.0, 0.8, limit), rel=2e-4)


def test_bends_carry_each_row_on_to_its_own_partner():
    for links, order in (("nested-bends", [2, 1, 0]), ("same-order", [0, 1, 2])):
        found = solved_bank(Circuit(2, 3, links=links), (1.0, 1.0), 2.0)
        assert found.inside_in[0, 1, :, -1] == pytest.approx(found.tube_outlets[0, 0, order])


@settings(max_examples=60)
@given(
    sizes=st.tuples(*(st.integers(1, most) for most in (8, 4, 4, 5))),
    counter=st.booleans(),
    links=st.sampled_from(LINKS),
    logs=st.tuples(st.floats(-3, 3), st.floats(-3, 2.5)),
    seed=st.integers(0, 1000),
)
def test_any_profile_closes_its_energy_and_stays_between_the_inlets(
    sizes, counter, links, logs, seed
):
    circuit, random = Circuit(*sizes, counter, links), np.random.default_rng(seed)
    outside = np.maximum(random.normal(1, 1.5, (circuit.columns, circuit.strips)), 0)
    inside = np.maximum(random.normal(1, 1.5, circuit.shape[:3]), 0)
    outside[0, 0] = inside[0, :, 0] = 1
    inside = inside if circuit.mixes else circuit.through_bends(inside[:, 0])
    hot = random.uniform(400, 700, outside.shape)
    found = solved_bank(circuit, (1, 10 ** logs[0]), 10 ** logs[1], (hot, 300.0), outside, inside)

    given_up = (found.flows.outside * (hot - found.strip_outlets)).sum()
    assert 10 ** logs[0] * (found.inside_outlet - 300) == pytest.approx(given_up, rel=1e-9)
    assert found.imbalance < 1e-9
    for field in (found.outside_out, found.inside_out):
        assert 300 - 1e-8 <= field.min() <= field.max() <= hot.max() + 1e-8


def test_a_finned_bundle_has_the_areas_and_coefficients_of_an_air_cooler():
    cooler = fluids.AirCooledExchanger(
        4, 4, 20, 3, 0.0254, 0.000406, fin_density=1 / 0.002309, fin_height=0.0159,
        pitch_normal=0.06033, pitch_parallel=0.05207,
    )  # fmt: skip
    fins = Fins(0.0159, 0.000406, 0.002309, 205)
    surface = TubeBundle(0.0254, 0.0034, 3, 0.06033, 0.05207, True, 4, 20, fins).surface
    ours = surface.area, surface.fin_area, surface.free_area
    assert ours == pytest.approx((cooler.A, cooler.A_fin, cooler.A_min), rel=1e-3)
    air = Properties(1.161, 1.85e-5, 1007, 0.0263)
    # The worked examples of ht, on the bare tubes' area.
    for name, reference in (("briggs-young", 1422.87), ("esdu", 1390.89)):
        film = outside_film(surface, 21.56, air, FINNED[name])
        assert film.conductance / surface.bare_area == pytest.approx(reference, rel=2e-3)


def test_fin_efficiency_has_the_straight_fins_and_the_long_fins_limits():
    fins = Fins(0.01, 0.001, 0.004, 50)  # m L = 1 at 250 W/(m2 K)
    assert fin_efficiency(2.0, fins, 250) == pytest.approx(math.tanh(1), rel=2e-3)
    plastic = Fins(0.01, 1e-5, 0.004, 0.1)
    assert fin_efficiency(0.002, plastic, 5e4) == pytest.approx(
        0.002 / (math.sqrt(1e11) * 0.01 * 0.012), rel=5e-3
    )


def test_gnielinski_gives_the_example_of_baehr_and_stephan():
    surface = TubeBundle(0.025, 0.002, 1, 0.05, 0.05, False, 11, 10).surface
    reynolds = 10263.37 * 2 / math.pi * surface.face_area / surface.free_area
    assert PLAIN["gnielinski"].law(surface, reynolds, 0.708) * math.pi / 2 == pytest.approx(
        149.19, rel=1e-4
    )


@pytest.mark.parametrize("staggered", [True, False])
def test_the_layout_is_the_users_whatever_the_pitches(staggered):
    square, oblong = (
        TubeBundle(0.025, 0.002, 1, 0.05, pitch, staggered, 20, 10).surface
        for pitch in (0.05, 0.055)
    )
    factor, exponent = (0.35, 0.6) if staggered else (0.27, 0.63)
    assert PLAIN["zukauskas"].law(square, 1e4, 1.0) == pytest.approx(factor * 1e4**exponent)
    for correlation in PLAIN.values():
        nusselt = correlation.law(square, 1e4, 1.0)
        assert correlation.law(oblong, 1e4, 1.0) == pytest.approx(nusselt, rel=0.03)
        assert nusselt == pytest.approx(factor * 1e4**exponent, rel=0.12)


@pytest.mark.parametrize("reynolds", [30, 300, 3e3, 3e4, 3e5])
def test_the_plain_correlations_agree_in_every_regime(reynolds):
    for staggered in (True, False):
        surface = replace(PLAIN_BANK, staggered=staggered, rows=20).surface
        found = [correlation.law(surface, reynolds, 0.7) for correlation in PLAIN.values()]
        assert max(found) < 1.7 * min(found)


@pytest.mark.parametrize(("staggered", "pitch"), [(True, 0.0343), (False, 0.0313)])
def test_the_pressure_drop_is_that_of_zukauskas_charts(staggered, pitch):
    surface = replace(PLAIN_BANK, staggered=staggered, longitudinal_pitch=pitch).surface
    found = outside_drop(surface, 6 * AIR.density * surface.face_area, AIR)
    charts = ht.dP_Zukauskas(13943, 7, 0.0313, pitch, 0.0164, 1.217, 12.6)
    assert found == (pytest.approx(charts, rel=0.1), ())


@pytest.mark.parametrize("staggered", [True, False])
@pytest.mark.parametrize("pitch", [0.2, 70.0])
def test_rows_far_apart_each_lose_less_than_a_jet_that_is_wholly_spent(staggered, pitch):
    surface = replace(PLAIN_BANK, staggered=staggered, longitudinal_pitch=pitch).surface
    found = outside_drop(surface, 12 * AIR.density * surface.free_area, AIR)
    assert 0.2 < found.pressure / (surface.rows * AIR.density * 12**2 / 2) < 1
    assert "longitudinal pitch" in found.notes[0]


def test_a_correlation_says_which_range_it_has_left():
    finned = replace(PLAIN_BANK, staggered=False, fins=Fins(0.005, 0.0005, 0.003, 200)).surface
    notes = outside_film(finned, 5.0, AIR, FINNED["briggs-young"]).notes
    assert notes == ("outside Re 1000-8000", "outside its assumption of staggered rows")


def test_a_turbulent_tube_has_the_form_of_the_vdi_heat_atlas():
    # Its transition ends at (0.0308/8) 10⁴ Pr / (1 + 12.7 √(0.0308/8) (Pr^(2/3) − 1)), for Pr 5.
    assert tube_nusselt(1e4, 5, 1e12) == pytest.approx(76.5, rel=1e-3)
    assert tube_nusselt(1e4, 5, 100) == pytest.approx(80.0, rel=1e-3)


def test_a_tube_has_the_laminar_and_turbulent_limits_with_no_step_between():
    assert tube_nusselt(10, 1, 1e5) == pytest.approx(3.66, rel=1e-3)
    assert tube_nusselt(1e5, 0.7, 1e5) == pytest.approx(
        ht.turbulent_Dittus_Boelter(1e5, 0.7), rel=0.12
    )
    for edge in (2300, 1e4):
        assert tube_nusselt(edge - 1, 5, 100) == pytest.approx(
            tube_nusselt(edge + 1, 5, 100), rel=3e-3
        )
    assert tube_friction(500) == pytest.approx(64 / 500)
    assert tube_friction(1e5, 1e-3) == pytest.approx(fluids.Colebrook(1e5, 1e-3), rel=0.01)


def coil(**changes):
    gas = Side(ConstantFluid(AIR), 1.8, 400.0, 1e5, fouling=1e-3, film_coefficient=100.0)
    water = Side(ConstantFluid(WATER), 2.0, 300.0, 1e5, fouling=2e-4, film_coefficient=2000.0)
    bank = Bank(Circuit(1, 7, 8), gas, water, PLAIN_BANK, PLAIN["gnielinski"], conductivity=16.0)
    return replace(bank, **changes)


def test_resistances_add_in_series_and_set_the_wall():
    rating = rate_bank(coil(inside=replace(coil().inside, mass_flow=1e6)))
    outer = (1 / 100 + 1e-3) / (math.pi * 0.0164 * 56)
    inner = (1 / 2000 + 2e-4) / (math.pi * 0.0144 * 56) + math.log(16.4 / 14.4) / (
        2 * math.pi * 16 * 56
    )
    units = 1 / (outer + inner) / (1.8 * 1007)
    assert rating.even_duty == pytest.approx(1.8 * 1007 * 100 * -math.expm1(-units), rel=1e-6)
    first_row = 1.8 * 1007 * 100 * -math.expm1(-units / 7)
    assert rating.even.spans["wall"].high.max() == pytest.approx(
        300 + first_row * 7 * inner, abs=1e-3
    )


def test_a_laminar_tube_loses_poiseuilles_pressure():
    rating = rate_bank(coil(inside=replace(coil().inside, mass_flow=0.05)))
    speed = 0.05 / 1000 / (56 * math.pi / 4 * 0.0144**2)
    exact = 32e-3 * speed / 0.0144**2 + 1.5 * 500 * speed**2
    assert rating.inside_drop().pressure == pytest.approx(exact)


def test_a_starved_tube_runs_hot_and_a_plugged_one_takes_the_gas_temperature():
    bank = coil(inside=Side(ConstantFluid(WATER), 20.0, 300.0, 1e5))
    profile, rating = Profile.even(bank.circuit), rate_bank(bank)
    profile.inside[:3, 0, 0] = 0.0, 0.3, 2.7
    state = rating.under(profile)
    plugged, starved, fed, even = state.spans["wall"].low[:4, 0, 0, 0]
    assert plugged == pytest.approx(400)
    assert fed < even < starved
    assert starved - 300 > 1.5 * (even - 300)
    assert np.isnan(state.spans["inside"].high[0, 0, 0]).all()


def test_the_duty_is_the_real_fluids_change_of_enthalpy():
    steam = Side(named_fluid("steam"), 1.0, 523.15, 38e5)
    gas = Side(ConstantFluid(AIR), 2.0, 1000.0, 1e5)
    rating = rate_bank(Bank(Circuit(4, 2), gas, steam, conductance=700.0))
    outlet = rating.even.temperatures.inside_outlet
    steps = np.linspace(523.15, outlet, 400)
    capacities = [steam.fluid.properties(step, 38e5).heat_capacity for step in steps]
    assert rating.even_duty == pytest.approx(np.trapezoid(capacities, steps), rel=2e-3)


def test_a_stream_that_would_boil_is_refused():
    water = Side(named_fluid("water"), 0.01, 300.0, 1e5)
    with pytest.raises(InputError, match="water boils at 99") as error:
        rate_bank(coil(inside=water))
    assert error.value.key == "inside.temperature"


def test_a_law_of_two_terms_gives_back_its_own_factors():
    def loss(multiple):
        return 3e7 * AIR.viscosity * 4 * multiple + 25 * AIR.density * (4 * multiple) ** 2 / 2

    for step in (0.01, 0.4):
        assert porous_terms(loss, 4.0, AIR, step) == pytest.approx((3e7, 25))


def test_each_dimension_beyond_the_finned_drops_data_is_named():
    bundle = replace(PLAIN_BANK, transverse_pitch=0.06, fins=Fins(0.004, 3e-4, 0.0015, 200))
    notes = outside_drop(bundle.surface, 12 * AIR.density * bundle.surface.free_area, AIR).notes
    assert [note.split()[1:3] for note in notes] == [["fin", "height"], ["fin", "pitch"]]

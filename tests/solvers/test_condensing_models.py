"""Saturated states, tube sheets, zones and films, against CoolProp, ht and closed forms."""

import math

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.geometry.tube_bank.bundle import Fins, Surface
from hxflow.geometry.tube_bank.tube_sheet import TubeSheet
from hxflow.solvers.analytical.condenser.zones import Service, mean_difference
from hxflow.solvers.analytical.plate.exchanger import Stream
from hxflow.solvers.analytical.search import least
from hxflow.solvers.analytical.steam_heater.lines import is_choked, steam_kv, valve_size
from hxflow.solvers.analytical.steam_heater.pipe_wall import Metal, Pipe, required_thickness
from hxflow.solvers.correlations import condensation
from hxflow.solvers.correlations.bell_delaware import BaffledShell, ideal_bank
from hxflow.solvers.correlations.plate_fins import PLATE_FINNED, PLATE_FINNED_DROPS
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import ConstantFluid
from hxflow.solvers.properties.saturation import condensable

WATER = Properties(1000.0, 1e-3, 4000.0, 0.6)


def service(fluid, superheat=0.0, subcooling=0.0, flow=0.25):
    coolant = Stream(ConstantFluid(WATER), flow, 303.15, 1e5, 400.0)
    return Service(condensable(fluid).at_temperature(323.15), superheat, subcooling, 1e4, coolant)


@pytest.mark.parametrize("name", ["R290", "R407C", "water"])
@settings(max_examples=15, deadline=None, derandomize=True)
@given(temperature=st.floats(280, 345), apart=st.floats(0.5, 60))
def test_the_table_follows_coolprop(name, temperature, apart):
    state = condensable(name).at_temperature(temperature)
    dew, bubble = (PropsSI("T", "P", state.pressure, "Q", q, name) for q in (1, 0))
    assert (dew + bubble) / 2 == pytest.approx(temperature, abs=2e-3)
    assert state.glide == pytest.approx(dew - bubble, abs=2e-3)
    heats = [PropsSI("H", "P", state.pressure, *at, name) for at in (("T", dew + apart), ("Q", 0))]
    enthalpy_drop = state.vapour.enthalpy(dew + apart) - state.liquid.enthalpy(bubble)
    assert enthalpy_drop == pytest.approx(heats[0] - heats[1], rel=1e-4)
    viscosity = PropsSI("V", "P", state.pressure, "Q", 0, name)
    assert state.liquid.saturated.viscosity == pytest.approx(viscosity, rel=1e-3)
    assert condensable(name).at_pressure(state.pressure).temperature == pytest.approx(temperature)


def test_a_mixture_of_components_is_near_the_blends_own_equation():
    own, mixed = (condensable(n).at_temperature(323.15) for n in ("r407c", "R407C.mix"))
    assert mixed.glide == pytest.approx(own.glide, abs=0.05)
    assert vars(mixed.liquid.saturated) == pytest.approx(vars(own.liquid.saturated), rel=0.04)


@pytest.mark.parametrize(("name", "cause"), [("R41O", "not known"), ("MEG-30%", "as a liquid")])
def test_a_fluid_that_cannot_condense_is_an_input_error(name, cause):
    with pytest.raises(InputError, match=cause):
        condensable(name)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    bore=st.floats(0.12, 0.8),
    layout=st.sampled_from([30, 45, 90]),
    passes=st.sampled_from([1, 2, 4, 6, 8]),
)
def test_the_tubes_fit_and_are_as_many_as_phadke_counts(bore, layout, passes):
    sheet = TubeSheet(bore, 0.012, 0.0153, layout, passes)
    assert np.hypot(*sheet.centres.T).max() + 0.006 <= sheet.bundle_diameter / 2 + 1e-9
    assert sum(sheet.pass_counts) == sheet.count
    assert np.hypot(*(sheet.centres[1:] - sheet.centres[0]).T).min() >= 0.0153 - 1e-9
    if passes <= 4:
        assert sheet.count == ht.Ntubes(sheet.bundle_diameter, 0.012, 0.0153, passes, layout)


@pytest.mark.parametrize("layout", [30, 45, 90])
@pytest.mark.parametrize("reynolds", [10, 100, 1000, 10_000])
def test_the_ideal_banks_decades_join(layout, reynolds):
    sheet = TubeSheet(0.3, 0.016, 0.02, layout)
    below, above = (ideal_bank(sheet, reynolds * factor) for factor in (0.9999, 1.0001))
    assert below == pytest.approx(above, rel=0.06)


def test_the_ideal_bank_is_near_zukauskas():
    colburn = ideal_bank(TubeSheet(0.3, 0.016, 0.02), 5000)[0]
    expected = ht.Nu_Zukauskas_Bejan(5000, 1.0, 20, pitch_parallel=0.866, pitch_normal=1.0)
    assert colburn * 5000 == pytest.approx(expected, rel=0.06)


def test_sealing_strips_raise_both_the_coefficient_and_the_loss():
    loose, sealed = (BaffledShell(TubeSheet(0.3, 0.016, 0.02), 2, 9, 0.25, n) for n in (0, 20))
    gain = sealed.coefficient(3, WATER) / loose.coefficient(3, WATER)
    assert gain == pytest.approx(math.exp(1.25 * loose.bypass_share))
    assert sealed.pressure_drop(3, WATER) > loose.pressure_drop(3, WATER)


@pytest.mark.parametrize("name", ["R290", "R407C"])
def test_two_passes_have_the_classical_correction(name):
    duty = service(name)
    hot = duty.temperatures[1:3]
    factor = ht.F_LMTD_Fakheri(hot[0] + 1e-6, hot[1], 303.15, 313.15)
    expected = factor * ht.LMTD(*hot, 303.15, 313.15)
    assert mean_difference(duty.zones(2)) == pytest.approx(expected, rel=2e-4)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(superheat=st.floats(0, 60), subcooling=st.floats(0, 8), flow=st.floats(0.25, 3))
def test_zones_add_up_and_passes_never_beat_counterflow(superheat, subcooling, flow):
    duty = service("R290", superheat, subcooling, flow)
    assert sum(zone.duty for zone in duty.zones()) == pytest.approx(1e4)
    assert duty.coolant_outlet == pytest.approx(303.15 + 1e4 / (4000 * flow))
    assert mean_difference(duty.zones(4)) <= mean_difference(duty.zones()) * (1 + 1e-4)
    assert 0 < duty.pinch()[0] <= min(zone.difference for zone in duty.zones()) + 1e-9


def test_the_gravity_driven_films_are_nusselts():
    steam = condensable("water").at_pressure(401_325)
    liquid, vapour, heat = steam.liquid.saturated, steam.vapour.saturated, steam.latent_heat
    fluid = (vapour.density, liquid.density, liquid.conductivity, liquid.viscosity, heat)
    assert (steam.temperature, heat) == pytest.approx((416.88, 2_133_040), rel=5e-5)
    wall = ht.Nusselt_laminar(steam.temperature, steam.temperature - 3, *fluid, 1.18)
    assert condensation.vertical_film(steam, wall * 3 * 1.18 / heat) == pytest.approx(
        wall, rel=1e-3
    )
    tube = 0.725 / 0.943 * ht.Nusselt_laminar(400, 397, *fluid, 0.016)
    loading = tube * 3 * math.pi * 0.016 / heat
    assert condensation.film_on_tube(steam, loading) == pytest.approx(tube, rel=0.01)
    assert condensation.sheared_in_tube(steam, 0.7087 / 130, 0.012) == pytest.approx(8510, rel=0.01)


@pytest.mark.parametrize("rows", [1, 2, 4])
def test_the_plate_fin_laws_agree_where_both_hold(rows):
    size, across, along, fins = 0.0102, 0.0254, 0.022, Fins(0.008, 0.2e-3, 2.2e-3, 200)
    area, bare = 820 * rows * along, rows * math.pi * size / across
    areas = (1, 0.54, bare, 0.91 * bare, area - 0.91 * bare)
    surface = Surface(size, across, along, True, rows, *areas, fins)
    for laws in (PLATE_FINNED, PLATE_FINNED_DROPS):
        assert not any(law.outside(surface, 3000, 0.7) for law in laws.values())
        wang, gray = (law.law(surface, 3000, 0.7) for law in laws.values())
        assert wang == pytest.approx(gray, rel=0.25)


def test_a_choked_valve_no_longer_feels_its_outlet():
    supply = condensable("water").at_pressure(10e5)
    assert is_choked(10e5, 3e5) and not is_choked(10e5, 4e5)
    assert steam_kv(1.0, supply, 3e5) == pytest.approx(steam_kv(1.0, supply, 1e5))
    # IEC 60534-2-1 by mass: W = 3.16 Kv Y √(x p ρ), in kg/h and kPa.
    expected = 3600 / (3.16 * 2 / 3 * math.sqrt(0.65 * 1000 * supply.vapour.saturated.density))
    assert steam_kv(1.0, supply, 3e5) == pytest.approx(expected, rel=0.005)
    assert [valve_size(kv) for kv in (63, 63.1, 2000)] == [65, 80, None]


def test_a_thick_pipe_needs_lames_wall():
    metal = Metal(360e6, 180e6, 12e-6, 2e11)
    wall = required_thickness(Pipe(0.02, 0.005), metal, 60e6, 0.0) - 0.125 * 0.005
    ratio = 0.02 / (0.02 - 2 * wall)
    assert 60e6 * (ratio**2 + 1) / (ratio**2 - 1) == pytest.approx(120e6)


@given(enough=st.integers(1, 1200))
@settings(derandomize=True)
def test_the_search_finds_the_least_size(enough):
    assert least(lambda n: n >= enough, 3, 1000) == (max(enough, 3) if enough <= 1000 else None)

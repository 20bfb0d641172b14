"""Humid air against CoolProp itself and against published states."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.recuperators import STATES

from hxflow.errors import InputError
from hxflow.solvers.properties import humid_air_table
from hxflow.solvers.properties.humid_air import HumidAir, air_state

MEASURES = ("relative_humidity", "humidity_ratio", "dew_point", "wet_bulb", "enthalpy")


@pytest.mark.parametrize("row", STATES.values(), ids=STATES)
def test_the_published_states(row):
    celsius, percent, ratio, enthalpy, density, dew_point, wet_bulb = row
    state = air_state(celsius + 273.15, 98_300, relative_humidity=percent / 100)
    assert 1e3 * state.humidity_ratio == pytest.approx(ratio, rel=0.01)
    assert state.enthalpy / 1e3 == pytest.approx(enthalpy, abs=0.15)
    assert state.density == pytest.approx(density, abs=0.003)
    assert state.dew_point - 273.15 == pytest.approx(dew_point, abs=0.05)
    assert state.wet_bulb - 273.15 == pytest.approx(wet_bulb, abs=0.1)


@pytest.mark.parametrize(
    ("temperature", "ratio", "pressure"),
    [(233.3, 5e-5, 101_325), (295.5, 0.009, 84_000), (345.0, 0.2, 101_325), (520.7, 0.1, 5e5)],
)
def test_the_table_gives_what_coolprop_does(temperature, ratio, pressure):
    from CoolProp.CoolProp import HAPropsSI

    def exact(name):
        return HAPropsSI(name, "T", temperature, "P", pressure, "W", ratio)

    state = air_state(temperature, pressure, humidity_ratio=ratio)
    assert state.enthalpy == pytest.approx(exact("H"), abs=30)
    assert (state.wet_bulb, state.dew_point) == pytest.approx((exact("B"), exact("D")), abs=0.01)
    air = state.properties
    found = state.relative_humidity, 1 / air.density, air.heat_capacity, air.viscosity
    assert found == pytest.approx([exact(name) for name in ("R", "Vha", "Cha", "M")], rel=5e-4)
    assert air.conductivity == pytest.approx(exact("K"), rel=5e-4)


@settings(max_examples=25)
@given(st.floats(240, 360), st.floats(0.02, 1), st.sampled_from(MEASURES))
def test_every_measure_leads_back_to_its_state(temperature, humidity, measure):
    state = air_state(temperature, relative_humidity=humidity)
    again = air_state(temperature, **{measure: getattr(state, measure)})
    if measure != "wet_bulb" or abs(state.wet_bulb - 273.16) > 0.01:  # where ice and water meet
        assert again.humidity_ratio == pytest.approx(state.humidity_ratio, rel=1e-6)
    assert state.dew_point <= temperature + 1e-9
    assert state.wet_bulb <= temperature


def test_fog_has_the_enthalpy_of_water_or_of_ice():
    air, temperatures = HumidAir(), np.array([263.15, 283.15])
    saturated = air.humidity_ratio(temperatures)
    foggy = air.enthalpy(temperatures, saturated + 1e-3)
    assert foggy - air.enthalpy(temperatures, saturated) == pytest.approx([-353.9, 41.87], abs=0.1)
    assert air.temperature(foggy, saturated + 1e-3) == pytest.approx(temperatures)


@pytest.mark.parametrize(
    ("given", "key", "words"),
    [
        ({"relative_humidity": 1.04}, "relative_humidity", "104 % is above saturation"),
        ({"humidity_ratio": 0.02}, "humidity_ratio", "to 14.76 g/kg"),
        ({"dew_point": 294.0}, "dew_point", "above saturation"),
        ({"wet_bulb": 275.0}, "wet_bulb", "drier than dry air"),
        ({"enthalpy": 6e4}, "enthalpy", "above saturation"),
        ({"dew_point": 280.0, "wet_bulb": 285.0}, "wet_bulb", "Keep one"),
        ({"pressure": 1013.0}, "pressure", "10 kPa to 1 MPa"),
    ],
)
def test_an_impossible_state_is_refused(given, key, words):
    with pytest.raises(InputError, match=words) as error:
        air_state(293.15, **given, key="supply")
    assert error.value.key == f"supply.{key}"


def test_a_damaged_table_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("HXFLOW_CACHE", str(tmp_path))
    built = humid_air_table._stored.__wrapped__(0)
    (file,) = tmp_path.rglob("*.npz")
    file.write_bytes(file.read_bytes()[:1000])
    assert np.array_equal(humid_air_table._stored.__wrapped__(0), built)

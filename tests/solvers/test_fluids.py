import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.solvers.properties.fluid_names import coolprop_name
from hxflow.solvers.properties.fluids import ATMOSPHERE, check_reach, named_fluid
from hxflow.solvers.properties.property_table import property_table

GLYCOL = "ethylene glycol 30%"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HXFLOW_CACHE", str(tmp_path))
    return tmp_path


def test_water_matches_the_iapws_values_at_25_degrees():
    water = named_fluid("water").properties(298.15, 1e5)
    assert water.density == pytest.approx(997.047, rel=1e-5)
    assert water.viscosity == pytest.approx(890.02e-6, rel=1e-4)
    assert water.thermal == pytest.approx((4181.4, 0.60652), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("water", "Water"),
        ("air", "Air"),
        ("R410A", "R410A"),
        ("CO2", "CO2"),
        (GLYCOL, "INCOMP::MEG-30%"),
    ],
)
@settings(derandomize=True, deadline=None, max_examples=150)
@given(temperature=st.floats(250, 480), exponent=st.floats(4.5, 7.2))
def test_tables_agree_with_coolprop_in_every_phase(name, reference, temperature, exponent):
    pressure = 10**exponent
    try:
        expected = [PropsSI(what, "T", temperature, "P", pressure, reference) for what in "DVCL"]
    except ValueError:
        assume(False)
    found = named_fluid(name).properties(temperature, pressure)
    assert [found.density, found.viscosity, *found.thermal] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("pressure", [5e3, 1e5, 1e6, 2e7, 2.2e7])
def test_the_table_keeps_both_sides_of_the_saturation_line_apart(pressure):
    water, boiling = named_fluid("water"), PropsSI("T", "P", pressure, "Q", 0, "Water")
    for temperature in (boiling - 0.05, boiling + 0.05):
        assert water.is_gas(temperature, pressure) == (temperature > boiling)
        expected = PropsSI("D", "T", temperature, "P", pressure, "Water")
        assert water.properties(temperature, pressure).density == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("WATER", "Water"),
        ("h2o", "Water"),
        ("r-134A", "R134a"),
        ("R1234ze(e)", "R1234ze(E)"),
        ("R744", "CarbonDioxide"),
        ("Therminol 66", "INCOMP::T66"),
        ("MEG-30%", "INCOMP::MEG[0.30000000]"),
        ("INCOMP::MEG-30%", "INCOMP::MEG[0.30000000]"),
        ("incomp::meg[0.3]", "INCOMP::MEG[0.30000000]"),
        ("INCOMP::MPG20%", "INCOMP::MPG[0.20000000]"),
        ("32,5 % Propylene Glycol", "INCOMP::MPG[0.32500000]"),
        ("water/ethylene glycol 25 wt%", "INCOMP::MEG[0.25000000]"),
        ("ethylene glycol 40% by volume", "INCOMP::AEG[0.40000000]"),
        ("40 vol% PG", "INCOMP::APG[0.40000000]"),
        ("sea water", "INCOMP::MITSW[0.03500000]"),
    ],
)
def test_fluids_are_known_by_their_everyday_names(written, meant):
    assert coolprop_name(written) == meant


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("watr", "Did you mean 'water'"),
        ("R134", "Did you mean 'R134a'"),
        ("etylene glycol 30 %", "Did you mean 'ethylene glycol 30%'"),
        ("glycol 25%", "'ethylene glycol 25%' or 'propylene glycol 25%'"),
        ("MEG30", "'MEG 30%'"),
        ("propylene glycol", "needs its share"),
        ("MEG 80%", "from 0 to 60 %"),
        ("oil", "constants"),
    ],
)
def test_an_unknown_fluid_is_met_with_advice(written, advice):
    with pytest.raises(InputError, match=advice) as caught:
        named_fluid(written, key="hot.fluid")
    assert caught.value.key == "hot.fluid"


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.text(max_size=100) | st.from_regex(r"(MEG|PG)[ -]?[\d.,]{0,5} ?%?", fullmatch=True))
def test_any_name_is_either_resolved_or_refused(name):
    try:
        assert coolprop_name(name)
    except InputError as error:
        assert str(error).endswith(".")


@pytest.mark.parametrize(
    ("name", "celsius", "pressure", "cause"),
    [
        ("water", 120, 1e5, "boils at 99.6 degC at 1 bar.* 2 bar or more"),
        ("water", -3, 1e5, "freezes at 0 degC"),
        ("steam", 90, 1e5, "condenses at 99.6 degC"),
        (GLYCOL, -20, 1e5, "freezes at -14.6 degC"),
        (GLYCOL, 90, 3e4, "boils"),
        (GLYCOL, 110, 5e5, "end at 100 degC"),
        ("water", 20, 0, "absolute pressures"),
    ],
)
def test_a_state_outside_the_phase_is_refused(name, celsius, pressure, cause):
    with pytest.raises(InputError, match=cause):
        named_fluid(name).check(273.15 + celsius, pressure, key="hot")


def test_a_stream_may_not_change_phase_on_its_way():
    check_reach(named_fluid("water"), 300, 390, 3e5, key="cold")
    with pytest.raises(InputError, match="boils at 100 degC"):
        check_reach(named_fluid("water"), 300, 390, ATMOSPHERE, key="cold")
    with pytest.raises(InputError, match=r"condenses at 39\.4 degC"):
        check_reach(named_fluid("R134a"), 340, 300, 1e6, key="hot")


def test_a_fluid_used_before_gives_the_same_numbers_without_coolprop(cache):
    expected = property_table("water").at(331.3, 4.2e5).tolist()
    script = (
        "import sys; from hxflow.solvers.properties.property_table import property_table;"
        "print(property_table('Water').at(331.3, 4.2e5).tolist(), 'CoolProp' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, env=os.environ)
    assert printed.strip() == f"{expected} False"


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda b: b[: len(b) // 2], lambda b: b[:9000] + b"x" * 8 + b[9008:]]
)
def test_a_damaged_table_is_built_again(cache, damage):
    expected = property_table(GLYCOL).sheets[0].logs
    (path,) = cache.rglob("*.npz")
    damaged = damage(path.read_bytes())
    path.write_bytes(damaged)
    assert (property_table(GLYCOL).sheets[0].logs == expected).all()
    assert path.read_bytes() != damaged


def test_a_cache_that_cannot_be_written_costs_only_time(cache):
    (cache / "fluids").write_text("a file where the folder should be")
    density = PropsSI("D", "T", 300, "P", 1e5, "INCOMP::MEG-30%")
    assert property_table(GLYCOL).at(300, 1e5)[0] == pytest.approx(density, rel=1e-6)


def test_tables_written_at_the_same_time_agree(cache):
    expected = property_table(GLYCOL).at(300, 1e5).tolist()
    next(cache.rglob("*.npz")).unlink()
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda _: property_table(GLYCOL).at(300, 1e5).tolist(), range(16)))
    assert found == [expected] * 16


def test_seawater_boils_above_one_atmosphere_too():
    """Pure water boils at 104.8 degC at 1.2 bar, and seawater half a kelvin later."""
    with pytest.raises(InputError, match=r"boils at 104\.8.*absolute pressure of 1\.3 bar"):
        named_fluid("seawater").check(380.0, 1.2e5, key="cold")

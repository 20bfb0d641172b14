"""A fluid or a unit is read as its engineer meant it, or refused. It is never another."""

import pytest
from case_runs import hxflow, plate_case
from CoolProp import CoolProp as coolprop

from hxflow.errors import InputError
from hxflow.solvers.properties.fluid_names import coolprop_name
from hxflow.solvers.properties.fluids import check_reach, named_fluid
from hxflow.solvers.properties.saturation import condensable
from hxflow.workflow.case.file import read_case
from hxflow.workflow.case.units import convert

BY_VOLUME = "AEG AKF AL AN APG GKN PK2 PKL ZAC ZFC ZLC ZM ZMC".split()  # noqa: SIM905
GALLON = 3.785411784e-3


@pytest.mark.parametrize("name", BY_VOLUME)
def test_a_brine_by_volume_is_never_taken_by_mass(name):
    for typed in ("45%", "45 vol%", "45 % v/v"):
        assert coolprop_name(f"{name} {typed}") == f"INCOMP::{name}[0.45000000]"
    for typed in ("45% by mass", "45 wt%", "45 % w/w"):
        if name in ("AEG", "APG"):
            assert coolprop_name(f"{name} {typed}") == f"INCOMP::M{name[1:]}[0.45000000]"
        else:
            with pytest.raises(InputError, match="are by volume"):
                coolprop_name(f"{name} {typed}")


def test_a_brine_by_mass_is_never_taken_by_volume():
    with pytest.raises(InputError, match="are by mass"):
        coolprop_name("CaCl2 20 vol%")


@pytest.mark.parametrize(
    "name",
    [
        *("R452Z", "R1234zz", "butanol", "triethylene glycol 30%", "Dowtherm A", "Therminol 55"),
        *("water 80% ethanol 20%", "70% water + MEG", "hexene"),
    ],
)
@pytest.mark.parametrize("find", [named_fluid, condensable])
def test_no_other_substance_is_suggested(find, name):
    with pytest.raises(InputError) as error:
        find(name)
    assert "Did you mean" not in str(error.value)


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("MEG-0.3", "'MEG 30%'"),
        ("PG 0,25", "'PG 25%'"),
        ("propylen glycol 40 vol%", "'propylene glycol 40% by volume'"),
        ("glycol", "'ethylene glycol' or 'propylene glycol'"),
        ("R452", "'R452A' or 'R452B'"),
    ],
)
def test_a_suggestion_keeps_the_substance_and_its_strength(name, meant):
    with pytest.raises(InputError, match=f"Did you mean {meant}"):
        named_fluid(name)


def test_no_other_alloy_is_suggested(tmp_path):
    with pytest.raises(InputError, match=r"known material\. Give one"):
        _ = read_case(plate_case(tmp_path)).edited({"geometry.material": "AISI 310"}).case


@pytest.mark.parametrize(("celsius", "bar", "phase"), [(20, 28, "liquid"), (70, 9, "gas")])
def test_a_blend_has_the_same_data_in_every_kind(celsius, bar, phase):
    temperature, pressure = 273.15 + celsius, 1e5 * bar
    fluid, saturated = named_fluid("r-454b"), condensable("R454B").at_pressure(pressure)
    fluid.check(temperature, pressure, key="hot")
    assert fluid.is_gas(temperature, pressure) == (phase == "gas")
    found = fluid.properties(temperature, pressure)
    expected = [
        coolprop.PropsSI(x, f"T|{phase}", temperature, "P", pressure, "R454B.mix") for x in "DC"
    ]
    assert [found.density, found.heat_capacity] == pytest.approx(expected, rel=2e-3)
    same = (saturated.vapour if phase == "gas" else saturated.liquid).properties(temperature)
    assert found.viscosity == pytest.approx(same.viscosity, rel=2e-3)
    with pytest.raises(InputError, match="condenses at" if phase == "gas" else "boils at"):
        check_reach(fluid, temperature, saturated.temperature, pressure, key="hot")


def test_a_blend_says_where_its_data_end():
    with pytest.raises(InputError, match="data of R454B end at"):
        named_fluid("R454B").check(200.0, 28e5, key="hot")


@pytest.mark.parametrize(
    ("name", "celsius", "bar", "words"),
    [
        ("ammonia 20%", 25, 0.6, "pure ammonia would boil"),
        ("ZM 50%", 110, 1.1, "pure water would boil"),
        ("LiBr 62%", 20, 1, "crystallises"),
        ("INCOMP::Acetone", 70, 1, "boiling point"),
        ("ethanol 30%", 30, 1, ""),
        ("ethylene glycol 30%", 90, 2, ""),
        ("water", 90, 1, ""),
    ],
)
def test_an_unknown_boiling_or_freezing_point_is_a_caution(name, celsius, bar, words):
    cautions = " ".join(named_fluid(name).cautions(273.15 + celsius, 1e5 * bar))
    assert words in cautions and bool(cautions) == bool(words)


def test_the_caution_reaches_the_terminal(tmp_path):
    hot = {"fluid": "ammonia 20%", "flow": "0.2 kg/s", "temperature": "25 degC"}
    done = hxflow("rate", plate_case(tmp_path, hot=hot))
    assert done.status == 0 and "The boiling point of ammonia 20% is not known" in done.err


@pytest.mark.parametrize(
    ("units", "si", "value"),
    [
        (["bbl/d", "BBL/day", "barrels/day", "bpd", "BPD"], "m3/s", 42 * GALLON / 86400),
        (["kbbl/d"], "m3/s", 42e3 * GALLON / 86400),
        (["Ml/d", "ML/day"], "m3/s", 1e3 / 86400),
        (["ml/min", "mL/min"], "m3/s", 1e-6 / 60),
        (["acfm", "ACFM", "cfm"], "m3/s", 0.3048**3 / 60),
        (["am3/h", "Am³/h"], "m3/s", 1 / 3600),
        (["Gal/min"], "m3/s", GALLON / 60),
        (["Mcal/h", "MCAL/H", "megacalorie/h"], "W", 1163),
        (["cal/s"], "W", 4.1868),
        (["gr/lb"], "", 1 / 7000),
        (["klb/h"], "kg/s", 453.59237 / 3600),
    ],
)
def test_a_unit_has_the_engineers_meaning(units, si, value):
    assert [convert(1.0, unit, si) for unit in units] == pytest.approx([value] * len(units), 1e-9)


@pytest.mark.parametrize(
    "unit", ["Mbbl/d", "mgal/d", "ML/min", "Mm3/d", "km3/h", "ncfm", "nlpm", "mgpm", "pl/s", "gr/s"]
)
def test_a_unit_with_two_meanings_is_refused(unit):
    with pytest.raises(ValueError, match=r"ambiguous|not a known unit"):
        convert(1.0, unit, unit)

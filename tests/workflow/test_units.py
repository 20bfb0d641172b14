import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError

from hxflow.workflow.case import fields
from hxflow.workflow.case.units import convert, parse_number, split_quantity

GALLON, PSI, ATMOSPHERE = 3.785411784e-3, 6894.757293168, 101325


def read(field, typed):
    value = TypeAdapter(field).validate_python(typed)
    return getattr(value, "value", value)


@pytest.mark.parametrize(
    ("field", "spellings", "si"),
    [
        (
            fields.Temperature,
            ["76 °C", "76°C", "76 degC", "76 C", "76 ℃", "76 ° C", "76 ºC"],
            349.15,
        ),
        (fields.Temperature, ["168.8 °F", "168,8 degF", "349.15 K", "76 deg C", "76 DEGC"], 349.15),
        (fields.Length, ["1 1/4 in", '1-1/4"', "1¼″", "5/4 inch", "１．２５ in"], 0.03175),
        (fields.Temperature, ["-5 °C", "−5 °C"], 268.15),
        (fields.TemperatureDifference, ["10 K", "10 °C", "18 °F", "10 delta_degC"], 10),
        (
            fields.Flow,
            ["17.3 l/min", "17,3 l/min", "17.3 L/min", "17.3lpm", "17.3 L/MIN"],
            17.3e-3 / 60,
        ),
        (fields.Flow, ["3.6 m³/h", "3.6 m3/h", "3.6 m^3/h", "3.6 m**3/hr", "1 dm3/s"], 1e-3),
        (fields.Flow, ["3600 kg/h", "3 600 kg/h", "3.6 t/h", "1 kg s-1", "1 kg·s⁻¹"], 1),
        (fields.Flow, ["60 gpm", "60 GPM", "60 USGPM", "60 gal/min"], GALLON),
        (
            fields.Pressure,
            ["3 barg", "3 bar(g)", "3 bar (g)", "3 bar g", "300 kPag"],
            3e5 + ATMOSPHERE,
        ),
        (fields.Pressure, ["3 bar", "3 bara", "3 BAR", "3000 mbar", "0.3 MPa", "3e5 Pa"], 3e5),
        (fields.Pressure, ["3 bar abs", "3 bar (a)", "300 kPa(abs)", "0.3 MPaA", "3 BARA"], 3e5),
        (fields.Pressure, ["0.3 MPag", "3 bar gauge", "3 BARG", "0.3 MPa(G)"], 3e5 + ATMOSPHERE),
        (fields.Pressure, ["10 mWC", "10 mH2O", "10000 mmWG", "1 kgf/cm2"], 98_066.5),
        (fields.Pressure, ["10 m H2O", "10 mH₂O", "10 m WC", "10000 mmH2O"], 98_066.5),
        (fields.Pressure, ["1 ftH2O", "1 ft H2O", "1 ft wg", "12 in H2O", "12 inWC"], 2989.06692),
        (fields.Power, ["1 Gcal/h", "1000000 kcal/h"], 1.163e6),
        (fields.Flow, ["3600 lbm/hr", "3600 lb/h"], 0.45359237),
        (
            fields.Power,
            ["1 TR", "1 RT", "12 MBH", "0.012 MMBtu/h", "12000 BTU/hr"],
            12_000 * 1055.056 / 3600,
        ),
        (fields.Pressure, ["2 psi", "2 PSIA"], 2 * PSI),
        (fields.Pressure, ["2 psig"], 2 * PSI + ATMOSPHERE),
        (fields.Degrees, ["65°", "65 deg", "65 degrees", "65 °"], 65),
        (
            fields.Length,
            ["25.4 mm", "1 in", "1 inch", '1"', "2,54 cm", "25400 µm", "25400 um", "1000 mil"],
            0.0254,
        ),
        (fields.Viscosity, ["1 mPa s", "1 mPa·s", "1 mPa.s", "1 cP", "0.001 Pa*s", "1 mPas"], 1e-3),
        (
            fields.HeatCapacity,
            ["4180 J/(kg K)", "4180 J/kgK", "4.18 kJ/kg/K", "4.18 kJ/(kg °C)"],
            4180,
        ),
        (fields.Conductivity, ["0.6 W/mK", "0.6 W/(m·K)", "0.6 W/m/K", "0.6 W/m-K"], 0.6),
        (fields.Fouling, ["1e-4 m2K/W", "0.1 m² K/kW"], 1e-4),
        (fields.Number, [1.15, "1,15", "115 %"], 1.15),
    ],
)
def test_units_are_read_as_engineers_type_them(field, spellings, si):
    assert {typed: read(field, typed) for typed in spellings} == pytest.approx(
        dict.fromkeys(spellings, si), rel=1e-9
    )


@pytest.mark.parametrize(
    ("field", "typed", "cause"),
    [
        (fields.Length, 154, "no unit"),
        (fields.Length, "1,500 mm", "ambiguous"),
        (fields.Length, "3 kg", "wrong kind of unit"),
        (fields.Length, "3 mmm", "not a known unit"),
        (fields.Length, "-3 mm", "above zero"),
        (fields.Length, "nan mm", "number"),
        (fields.Length, "1e999 mm", "too large"),
        (fields.Length, "1 m**9**9**9", "not a unit"),
        (fields.Length, "1 " + "m*" * 100, "at most 80"),
        (fields.Flow, "1 ton/h", "metric or short"),
        (fields.Flow, "1 mt/h", "metric or short"),
        (fields.Flow, "500 Nm³/h", "standard volume"),
        (fields.Flow, "50 SCFM", "standard volume"),
        (fields.Power, "80 MBtu/h", "a thousand or a million"),
        (fields.Pressure, "1 MPA", "Write MPa"),
        (fields.Pressure, "3 kg/cm2", "kgf/cm2"),
        (fields.Viscosity, "46 cSt", "kinematic"),
        (fields.Degrees, 65, "no unit"),
        (fields.Temperature, "-300 degC", "absolute zero"),
        (fields.Temperature, "10 delta_degC", "difference"),
        (fields.PressureDifference, "1 barg", "not a difference"),
    ],
)
def test_an_ambiguous_value_is_rejected_with_its_cause(field, typed, cause):
    with pytest.raises(ValidationError, match=cause):
        read(field, typed)


@given(st.floats(-1e9, 1e9), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", ".")]))
def test_grouping_and_decimal_marks_do_not_change_a_number(number, marks):
    typed = f"{number:,.2f}".translate(str.maketrans(",.", "".join(marks)))
    assert parse_number(typed) == float(f"{number:.2f}")


@given(st.text("0123456789.,-+e mkKgs/*^()°C%²", max_size=14))
def test_any_text_is_a_quantity_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        number, unit = split_quantity(text)
        assert convert(number, unit, unit) == pytest.approx(number)

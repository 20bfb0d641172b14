"""A plate case that reads a table: a calibration, or a fit of its own."""

import pytest
from references.plates import BOILER, checks_of, rated

from hxflow.errors import InputError
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.kinds.plate.kind import KIND
from hxflow.workflow.kinds.plate.schema import PlateCase


def from_file(folder, name, text, **changes):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    data = BOILER | {"models": {name: "table.csv"}} | changes
    return PlateCase.model_validate(data, context={"folder": folder})


def test_a_calibration_names_the_columns_that_it_did_not_recognise(tmp_path):
    case = from_file(tmp_path, "calibration", "FT101 [l/min],duty [kW]\n8,16")
    check = checks_of(case)["Calibration"]
    assert check.level == "caution" and "FT101" in check.finding


def test_the_headings_that_the_calibration_warning_suggests_are_recognised(tmp_path):
    case = from_file(tmp_path, "calibration", "Hot flow [l/min],Cold inlet [°C],duty [kW]\n8,12,16")
    assert checks_of(case)["Calibration"].level == "good"


def test_a_data_sheets_inlet_and_outlet_are_temperatures(tmp_path):
    headers = ("Hot inlet [°C],Cold out [°C]", "hot.temperature [°C],T cold out [°C]")
    cases = (from_file(tmp_path, "calibration", f"{header}\n60,45") for header in headers)
    first, second = (KIND.rate(case)[0] for case in cases)
    assert first == second and "Nu × 1 " not in first.note


def test_calibration_finds_the_factors_that_made_the_measurements(tmp_path):
    lines = ["Hot flow [l/min];Duty [kW];dp hot [mbar]"]
    for flow in (8, 12, 18):
        factors = {"calibration": {"nusselt": 1.2, "friction": 0.8}}
        rows = select(rated(hot={"flow": f"{flow} l/min"}, models=factors), method="calibrated")
        duty, drop = (
            value_of(rows, quantity="duty"),
            value_of(rows, part="hot", quantity="pressure_drop"),
        )
        lines.append(f"{flow};{duty / 1e3:.4f};{drop / 100:.4f}".replace(".", ","))
    row = KIND.rate(from_file(tmp_path, "calibration", "\n".join(lines)))[0]
    assert row.method == "calibrated"
    assert row.note == "martin with Nu × 1.2 and f × 0.8, fitted to measurements"


def test_calibration_reads_any_layout_that_measured_does(tmp_path):
    wide = "hot.flow [l/min],hot.pressure_drop [mbar],cold.pressure_drop [mbar]\n12,90,50"
    long = "stream,hot.flow [l/min],quantity,value,unit\nhot,12,dp,9,kPa\ncold,12,dp,5,kPa"
    first, second = (KIND.rate(from_file(tmp_path, "calibration", t))[0] for t in (wide, long))
    assert "f × 0.7" in first.note
    assert first == second


def test_a_table_of_kumar_values_rates_as_kumar_does(tmp_path):
    lines = [
        f"{re},{pr},{4 * 2.99 * re**-0.183},{0.348 * re**0.663 * pr ** (1 / 3)},45"
        for re in (300, 700, 1500, 4000)
        for pr in (2, 6)
    ]
    text = "\n".join(["Re,Pr,f,Nu,angle_from_flow [deg]", *lines])
    rows = KIND.rate(from_file(tmp_path, "fit", text))
    for part, quantity in (("all", "duty"), ("cold", "pressure_drop")):
        fit, kumar = (
            value_of(rows, method=m, part=part, quantity=quantity) for m in ("fit", "kumar")
        )
        assert fit == pytest.approx(kumar, rel=1e-3)
    assert "outside angle 44-46°" in select(rows, method="fit")[0].note


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("fit", "Re,Pr,f,Nu\n100,4,3,10\n200,4,2,15", "at least 4"),
        ("fit", "Re,Pr,f,Nu\n100,4,0,10", "line 2.*above zero"),
        ("fit", "Re,Pr,f\n100,4,3", "no column 'nusselt'"),
        ("calibration", "hot.flow [l/min]\n5", "nothing to fit"),
        ("calibration", "hot.flow [l/min],duty [kW]\n-5,10", "line 2.*above zero"),
        ("calibration", "duty [W]\n24", "Check their units"),
    ],
)
def test_a_faulty_table_is_rejected(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words) as error:
        KIND.check(from_file(tmp_path, name, text))
    assert error.value.key == f"models.{name}"

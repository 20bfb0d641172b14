import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hxflow.errors import InputError
from hxflow.postproc.results.quantities import QUANTITIES, number, percent, show
from hxflow.postproc.results.table import Row, read_results, results_text, write_results

NAMES = st.text(st.characters(codec="utf-8", exclude_characters="\r\x00"), max_size=12)


def test_the_file_has_the_contracts_columns_and_units():
    rows = [
        Row("builtin", "hot", "outlet_temperature", 328.15, 0.5, case="boiler"),
        Row("network", "all", "flow_rsd", 0.0149, note="outside Re 200-10000", case="boiler"),
    ]
    assert results_text(rows).splitlines() == [
        "case,point,method,part,quantity,value,unit,uncertainty,note,flags",
        "boiler,base,builtin,hot,outlet_temperature,55,degC,0.5,,",
        "boiler,base,network,all,flow_rsd,1.49,%,,outside Re 200-10000,out_of_range",
    ]


@given(NAMES, NAMES, st.sampled_from(sorted(QUANTITIES)), st.floats(-1e9, 1e9))
def test_any_row_is_read_back_and_none_is_a_formula(tmp_path_factory, part, note, quantity, value):
    path = tmp_path_factory.getbasetemp() / "results.csv"
    write_results(path, [Row("builtin", part, quantity, value, note=note)])
    (row,) = read_results(path)
    assert (row.part, row.note, row.value) == (part, note, approx(value, rel=1e-10, abs=1e-8))
    line = next(csv.DictReader(io.StringIO(results_text([row]), newline="")))
    assert not any(line[column].startswith(("=", "+", "-", "@")) for column in ("part", "note"))


def test_an_edited_file_is_refused_with_its_line(tmp_path):
    path = tmp_path / "results.csv"
    path.write_text(results_text([Row("kumar", "all", "duty", 1.0)]).replace(",1,", ",one,"))
    with pytest.raises(InputError, match=r"results\.csv:2"):
        read_results(path)


def test_figures_are_written_as_engineers_read_them():
    assert show("duty", 24820) == "24.82 kW"
    assert show("pressure_drop", 23780, 3) == "238 mbar"
    assert show("volume_flow", 17.3e-3 / 60, 3) == "17.3 l/min"
    assert show("outlet_temperature", 328.15) == "55.00 °C"
    assert show("cells", 156000) == "156\u202f000"
    assert (number(9.9996), number(-2.5e-7), percent(0.997)) == ("10.00", "−2.50e−7", "99.7 %")


@given(st.floats(1e-12, 1e12), st.sampled_from([1, -1]))
def test_a_figure_reads_back_to_its_digits(size, sign):
    text = number(sign * size, 3).replace("−", "-").replace("\u202f", "")
    assert float(text) == approx(sign * size, rel=5.001e-3, abs=0)


def test_absolute_pressures_keep_their_difference():
    bar = QUANTITIES["pressure"].unit_for([1e5])
    values = [101_325.0, 101_337.0]
    shown = [bar.digits(value, bar.digits_between(values, 4)) for value in values]
    assert shown == ["1.01325", "1.01337"]
    assert bar.digits_between([0.0, 2e5], 4) == bar.digits_between([1e5, 1e5], 4) == 4

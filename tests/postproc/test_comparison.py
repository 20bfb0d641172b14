import csv

import pytest
from pytest import approx

from hxflow.postproc.report.comparison import (
    comparison_plot,
    comparison_table,
    headline,
    spread,
    write_comparison,
)
from hxflow.postproc.report.plots import method_colour
from hxflow.postproc.results.table import Row
from hxflow.solvers.correlations.chevron import CORRELATIONS

DROP = ("hot", "pressure_drop")
MODELS = [
    Row("focke", *DROP, 90000, note="outside angle 30-60 deg"),
    Row("martin", *DROP, 20000),
    Row("kumar", *DROP, 30000),
]
CFD, MEASURED = Row("builtin", *DROP, 25000), Row("measured", *DROP, 20000)


def test_the_spread_leaves_out_a_model_outside_its_range_unless_all_are():
    assert spread([*MODELS, CFD]) == (20000, 30000)
    assert spread(MODELS[:1]) == (90000, 90000)


@pytest.mark.parametrize(
    ("others", "reference", "deviation"),
    [([], "martin", 50), ([CFD], "builtin", 20), ([CFD, MEASURED], "measured", 50)],
)
def test_the_reference_is_the_best_evidence(tmp_path, others, reference, deviation):
    write_comparison(tmp_path / "c.csv", [*MODELS, *others, Row("builtin", "hot", "cells", 9)])
    with (tmp_path / "c.csv").open() as stream:
        lines = {line["method"]: line for line in csv.DictReader(stream)}
    assert {line["quantity"] for line in lines.values()} == {"pressure_drop"}
    assert lines["kumar"]["reference"] == reference
    assert float(lines["kumar"]["deviation_percent"]) == approx(deviation)


def test_the_table_shows_deviations_and_marks_a_stretched_model():
    table = comparison_table([*MODELS, CFD], [DROP, ("hot", "nusselt")])
    lines = dict(table.rows)
    assert lines["Built-in CFD"] == "250.0"
    assert lines["Martin"] == "200.0\n−20 %"
    assert "Focke ᵃ" in lines
    assert "ᵃ outside angle 30-60 deg" in table.notes
    assert [table.rows[line][0] for line in table.faint] == ["Focke ᵃ"]


def test_a_note_that_touches_one_result_marks_that_alone():
    rows = [Row("kumar", "hot", "duty", 1.0, note="outside Pr 2-6; outside Re 1-9"), MODELS[2]]
    table = comparison_table(rows, [("hot", "duty"), DROP])
    assert table.rows == [["Kumar", "ᵃ 1.000", "300.0"]]
    assert table.notes == ["ᵃ outside Pr 2-6 and Re 1-9"]


def test_temperatures_differ_in_kelvin_not_per_cent():
    column = ("hot", "outlet_temperature")
    table = comparison_table(
        [Row("builtin", *column, 328.15), Row("kumar", *column, 330.15)], [column]
    )
    assert table.rows[1][1] == "57.00\n+2.00 K"


def test_a_headline_is_the_prediction_and_never_hides_a_warning():
    found = headline([*MODELS, MEASURED, CFD.noted("some poor cells")], *DROP)
    assert found.value == "250 mbar"
    assert "some poor cells" in found.detail
    assert "Measured 200" in found.detail
    assert "200 to 300" in found.detail


def test_a_report_uses_the_standard_term_where_the_table_keeps_the_released_phrase():
    row = CFD.noted("did not settle: swings by ±6.0 %")
    shown = headline([row], *DROP).detail, comparison_table([row], [DROP]).notes[-1]
    assert all("did not converge: oscillates by ±6.0 %" in text for text in shown)
    assert row.note == "did not settle: swings by ±6.0 %"


def test_a_table_defines_rsd():
    table = comparison_table([Row("network", "all", "flow_rsd", 0.03)], [("all", "flow_rsd")])
    assert "relative standard deviation" in table.notes[0]


def test_distrusted_cfd_stands_beneath_the_headline_and_stays_in_the_table():
    rows = [*MODELS[1:], CFD.noted("did not settle")]
    found, table = headline(rows, *DROP, method="builtin"), comparison_table(rows, [DROP])
    assert (found.value, found.doubtful) == ("200 mbar", False)
    assert found.detail.splitlines()[:2] == ["Martin", "Built-in CFD 250 mbar, not trusted"]
    assert (table.rows[0], table.strong) == (["Built-in CFD ᵃ", "250.0"], [])


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (549, 150, "549 ± 150 Pa"),
        (26480, 16, "265 mbar"),
        (26480, 160, "265 ± 2 mbar"),
        (26480, 2310, "265 ± 24 mbar"),
    ],
)
def test_a_value_and_its_uncertainty_end_at_the_same_decimal(value, error, text):
    assert headline([Row("builtin", *DROP, value, error)], *DROP).value == text


def test_a_plot_takes_any_name_as_text_and_is_the_same_each_time(tmp_path):
    rows = [Row(r"$\bad{$", "_<b>", "duty", 1.0), Row("builtin", "_<b>", "duty", 2.0, 0.1)]
    files = [comparison_plot(rows, [("_<b>", "duty")], tmp_path / f"{i}.svg").path for i in (1, 2)]
    assert files[0].read_bytes() == files[1].read_bytes()
    assert "<b>" not in files[0].read_text()


def test_the_methods_of_one_plot_differ_in_colour():
    methods = [*CORRELATIONS, "bassiouny-martin", "pack", "fit", "calibrated", "builtin"]
    assert len(set(map(method_colour, methods))) == len(methods)

import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.workflow.tables.reading import read_table

CLEAN = "Branch,Flow [l/min],T [°C]\n1,2.5,20.25\n2,3.125,21\n3,0.75,-4.5\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FLOWS, TEMPERATURES = [2.5, 3.125, 0.75], [293.4, 294.15, 268.65]


def table_of(folder, content, encoding="utf-8"):
    path = folder / "rig.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return read_table(path)


def assert_is_the_clean_table(table):
    assert table.require("branch").values() == pytest.approx([1, 2, 3])
    assert 6e4 * table.require("flow").values("m3/s") == pytest.approx(FLOWS)
    assert table.require("t").values("K") == pytest.approx(TEMPERATURES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_the_encoding_changes_nothing(tmp_path, encoding):
    assert_is_the_clean_table(table_of(tmp_path, CLEAN, encoding))


SAVED = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "semicolons and decimal commas": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "tabs": EUROPEAN.replace(";", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "title": "Rig A, run 3\n\n" + CLEAN,
    "padded title": "Rig A;;\n;;\n" + EUROPEAN + ";;\n",
    "comments": "# by hand\n" + CLEAN + "# the end\n",
    "empty rows": CLEAN.replace("\n", "\n\n"),
    "upper case": CLEAN.upper(),
    "round brackets": CLEAN.replace("[", "(").replace("]", ")"),
    "row of units": CLEAN.replace("Flow [l/min],T [°C]", "Flow,T\n-,l/min,°C"),
    "units twice": CLEAN.replace("[°C]", "[°C]\n-,l/min,°C"),
    "copied with its fence": f"```csv\n{CLEAN}```\n",
    "full-width": CLEAN.replace("2.5", "２．５").replace("-4.5", "－４．５"),
    "units in the names": CLEAN.replace("Flow [l/min],T [°C]", "flow_l_min,t_degC"),
    "units in the cells": "branch,flow,t\n1,2.5 l/min,20.25 °C\n2,187.5 l/h,21 C\n3,.75lpm,268.65K",
    "quoted decimal commas": '"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "total row": CLEAN + "Total,6.375,\nMean,2.125,12.25\n",
    "header repeated": CLEAN.replace("3,0.75", "Branch,Flow [l/min],T [°C]\n3,0.75"),
    "stray byte": CLEAN.encode() + b"# \xe9\n",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_the_way_a_table_is_saved_changes_nothing(tmp_path, content):
    assert_is_the_clean_table(table_of(tmp_path, content))


def test_a_workbook_is_read_from_its_first_sheet_of_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Run 3")
    for row in [["Rig A"], [], ["Branch", "Flow [l/min]", "T [°C]", "Share"]]:
        sheet.append(row)
    for row in [[1, 2.5, 20.25, 0.98], [2, "3.125", 21, 1.0], [3, 0.75, -4.5, 1.02]]:
        sheet.append(row)
        sheet.cell(sheet.max_row, 4).number_format = "0%"
    book.save(tmp_path / "rig.xlsx")
    table = read_table(tmp_path / "rig.xlsx")
    assert_is_the_clean_table(table)
    assert table.require("share").values("%") == pytest.approx([98, 100, 102])


@pytest.mark.parametrize("reading", ["", "n/a", "NaN"])
def test_a_first_row_without_its_reading_is_not_taken_for_the_header(tmp_path, reading):
    table = table_of(tmp_path, f"quantity,value,unit\nrsd,{reading},%\ndp,5017,Pa\n")
    assert table.require("value").values() == pytest.approx([math.nan, 5017], nan_ok=True)


def test_a_difference_of_ten_degrees_is_ten_kelvin(tmp_path):
    column = table_of(tmp_path, "a,rise [°C]\n1,10\n").require("rise")
    assert column.values("K", difference=True) == pytest.approx([10])


@pytest.mark.parametrize(("other", "expected"), [("2,5", 1.5), ("2.5", 1500)])
def test_an_ambiguous_comma_is_decided_by_its_neighbours(tmp_path, other, expected):
    table = table_of(tmp_path, f"a\tdp [Pa]\n1\t1,500\n2\t{other}\n")
    assert table.require("dp").values("Pa")[0] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\tdp [Pa]\n1\t1,500\n", "line 2, column 'dp .Pa.': 1,500 is ambiguous"),
        ("a,dp [Pa]\n1,2,5\n2,3\n3,4\n", "line 2, has 3 cells under 2 headings.*decimal commas"),
        ("a;dp [Pa]\n1;530\n2;1.174\n", "line 3.*1.174 is ambiguous.*1.1740 or 1174"),
        ("# Rig A\n# by hand\na,b,dp [Pa]\n", "no rows"),
        ("a,dp\n1,25\n", "25 has no unit"),
        ("a,dp [kg]\n1,25\n", "kg cannot be converted to Pa"),
        ("a,dp [Pa]\n1,#DIV/0!\n", "line 2.*does not start with a number"),
        ("a,dp [Pa],DP [bar]\n1,2,3\n", "has the columns"),
        ("a,b\n1,2\n", "has no column 'dp'. It has: a, b"),
        ("1,2\n3,4\n", "has no header"),
        ("a,dp [Pa]\n", "no rows"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0 old", r"old \(.xls\)"),
        (b"PK\x03\x04 broken", "cannot be read as an Excel workbook"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table_of(tmp_path, content).require("dp").values("Pa")


@settings(max_examples=100)
@given(
    rows=st.lists(st.tuples(*[st.integers(-(10**7), 10**7)] * 3), min_size=1, max_size=6),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|."]),
    title=st.sampled_from(["", "Test rig\n", "Rig, A\n\n", "# 14 March; dry\n"]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_any_numbers_come_back_as_written(tmp_path_factory, rows, marks, title, encoding):
    lines = [["x [µm]", "y", "z"], *([f"{n / 100:.2f}" for n in row] for row in rows)]
    text = title + "".join(marks[0].join(line).replace(".", marks[1]) + "\r\n" for line in lines)
    x, y, z = table_of(tmp_path_factory.getbasetemp(), text, encoding).columns
    assert list(zip(x.values("µm"), y.values(), z.values(), strict=True)) == [
        tuple(n / 100 for n in row) for row in rows
    ]


@settings(max_examples=300)
@given(st.text('ab 12,.;\t\n"#[]()%-e', max_size=40))
def test_any_text_gives_a_table_or_a_message(tmp_path_factory, text):
    try:
        table = table_of(tmp_path_factory.getbasetemp(), text)
        lengths = {len(column.quantities()) for column in table.columns}
    except InputError as error:
        assert "rig.csv" in str(error)
    else:
        assert lengths <= {len(table)}

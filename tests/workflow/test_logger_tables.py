"""Tables as loggers write them, headings that are not understood, and the tables of sweeps."""

import pytest
from case_runs import plate_case
from hypothesis import given, settings
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.tables.reading import read_table

CHANNELS = (
    "Name:,Rig 2\nAcquisition Date:,3/2/2025 9:00:01 AM\nTotal Channels:,{count}\n"
    "Channel,Name,Function,Range,Resolution,Scale,Gain,Offset,Label,Test,Low,High\n{channels}"
    "Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated\n"
)


def preamble(count):
    line = "{},probe,Temp (Type T),None,C,False,1,0,C,Off,0,1\n"
    return CHANNELS.format(count=count, channels="".join(map(line.format, range(101, 101 + count))))


def campaign(folder, text, **section):
    (folder / "rig.csv").write_text(text, encoding="utf-8")
    return open_campaign(read_case(plate_case(folder, **(section or {"measured": "rig.csv"}))))


def scans(*readings, heading="T hot out (C)"):
    lines = (f"{i},3/2/2025 9:00:0{i}:250,{value},0\n" for i, value in enumerate(readings, 1))
    return f"Scan,Time,{heading},Alarm 101\n{''.join(lines)}"


@pytest.mark.parametrize("code", ["9.9E+37", "-9.90000000E+37", "-127", "-9999", "3276.7", "999.9"])
def test_an_error_code_is_not_averaged_in(tmp_path, code):
    with pytest.raises(InputError, match=r"line 4, column 'T hot out.*logger's code"):
        campaign(tmp_path, scans(60.1, 60.3, code, 60.2))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (scans(-127, -127), "logger's code.* on 2 lines"),
        (scans(60.1, 85, 60.3, 60.2), "line 3, outlet_temperature is 85.* far from"),
        (scans(-300), "below absolute zero"),
        ("hot.flow [l/min],duty [kW]\n8,16\n9999,17\n", "line 3.*logger's code"),
    ],
)
def test_a_reading_that_cannot_be_true_is_named(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        campaign(tmp_path, table)


@pytest.mark.parametrize("cells", ["-120,-127,-131", "800,999,1200", "2,-127 Pa,3", "9999"])
def test_a_true_reading_may_equal_a_code(tmp_path, cells):
    (path := tmp_path / "rig.csv").write_text("p [Pa]\n" + cells.replace(",", "\n"))
    expected = [float(cell.split()[0]) for cell in cells.split(",")]
    assert read_table(path).require("p").values("Pa").tolist() == expected


@pytest.mark.parametrize(
    "table",
    [
        preamble(2) + scans(60.1, 60.3),
        preamble(20) + scans(60.1, 60.3, heading="101 <T hot out> (C)"),
        '"TOA5","Rig","CR1000","1234","Std.32","CPU:rig.CR1","555","Minute"\n'
        '"TIMESTAMP","RECORD","T_hot_out_Avg"\n"TS","RN","Deg C"\n"","","Avg"\n'
        '"2025-03-02 09:00:00",0,60.1\n"2025-03-02 09:01:00",1,60.3\n',
    ],
    ids=["channels", "named channels", "TOA5"],
)
def test_a_preamble_is_not_taken_for_the_table(tmp_path, table):
    (row,) = campaign(tmp_path, table).measured
    assert (row.part, row.value) == ("hot", pytest.approx(273.15 + 60.2))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 60), st.lists(st.integers(200, 900), min_size=1, max_size=9))
def test_a_preamble_of_any_length_loses_no_reading(tmp_path_factory, count, tenths):
    path, readings = tmp_path_factory.getbasetemp() / "log.csv", [n / 10 for n in tenths]
    path.write_text(preamble(count) + scans(*readings))
    assert read_table(path).require("t_hot_out").values("C").tolist() == pytest.approx(readings)


def test_a_first_table_is_not_skipped_as_a_preamble(tmp_path):
    with pytest.raises(InputError, match="line 3, starts a second table"):
        campaign(tmp_path, "run,duty [kW]\n1,20\nrun,duty [W]\n2,20100\n3,20200\n")


@pytest.mark.parametrize("heading", ["Hot water flow", "Flow rate hot side"])
def test_the_fluids_name_beside_a_stream_changes_nothing(tmp_path, heading):
    rows = campaign(tmp_path, f"{heading} [l/min],duty [kW]\n6,13\n9,17\n").measured
    assert [(row.point, row.value) for row in rows] == [("measured.1", 13e3), ("measured.2", 17e3)]


@pytest.mark.parametrize(
    "table",
    [
        "Primary [l/min],duty [kW]\n6,13\n9,17\n",
        "Primary,duty [kW]\n6 l/min,13\n9 l/min,17\n",
        "Primary [%],cold.flow [l/min],duty [kW]\n60,7.657,13\n90,7.658,17\n",
    ],
)
def test_lines_that_differ_in_an_unknown_column_are_not_merged(tmp_path, table):
    with pytest.raises(InputError, match=r"line 3, column 'Primary.*not understood.* line 2"):
        campaign(tmp_path, table)


def test_the_time_and_a_constant_column_leave_lines_repeats(tmp_path):
    table = "t [s],Run,Room [degC],duty [kW],Remarks,Comment\n0,1a,21,20,ok,\n9,2b,21,22,,\n"
    (row,) = campaign(tmp_path, table).measured
    assert (row.value, row.note) == (21e3, "ok; mean of 2 readings")


def test_a_sweeps_table_may_have_gaps_and_remarks(tmp_path):
    table = "hot.flow [l/min],plates,Remarks\n6,n/a,first try\n-,20,2nd try\n"
    cases = campaign(tmp_path, table, sweep={"table": "rig.csv"}).cases.values()
    found = [(case.hot.flow.value, case.geometry.plates) for case in cases]
    assert found == [(pytest.approx(1e-4), 12), (0.2827, 20)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("hot.flow [l/min],plates\n6,12\nlow,14\n", "line 3, column 'hot.flow .l/min.': 'low'"),
        ("hot.flow [l/min],plates\n6,12\n-7,14\n", "line 3, column 'hot.flow .l/min.'.*above zero"),
        ("plates,colour\n12,red\n", "line 2, column 'colour': unknown key"),
    ],
)
def test_a_fault_in_a_sweeps_table_names_its_cell(tmp_path, table, message):
    with pytest.raises(InputError, match=rf"plate.yaml:\d+ sweep.table: rig.csv, {message}"):
        campaign(tmp_path, table, sweep={"table": "rig.csv"})

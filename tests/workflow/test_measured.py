from pathlib import Path

import pytest

from hxflow.errors import InputError
from hxflow.postproc.results.table import results_text, select, value_of
from hxflow.workflow.case.file import read_case
from hxflow.workflow.tables.measured import read_measurements

EXAMPLES = Path(__file__).parents[2] / "examples"
WATER = (
    "{density: 1000 kg/m3, viscosity: 1 mPa s, heat_capacity: 4.2 kJ/kgK, conductivity: 0.6 W/mK}"
)
MANIFOLD = f"""
kind: manifold
geometry:
  layout: U
  header: {{diameter: 30 mm, length: 100 mm}}
  branches: {{count: 4, diameter: 8 mm, length: 1 m, pitch: 20 mm}}
stream: {{fluid: {WATER}, flow: 12 l/min, temperature: 20 degC}}
"""
PLATE = f"""
kind: plate
geometry: {{port_distance: 154 mm, port_spacing: 40 mm, port_diameter: 18 mm, width: 70 mm,
  depth: 1.4 mm, wavelength: 5.4 mm, angle_from_flow: 65 deg, thickness: 0.3 mm,
  material: AISI 316, plates: 12}}
hot: {{fluid: {WATER}, flow: 18 l/min, temperature: 76 degC}}
cold: {{fluid: {WATER}, flow: 6 l/min, temperature: 10 degC}}
"""


@pytest.fixture
def measure(tmp_path):
    def read(case, table, **points):
        (tmp_path / "rig.csv").write_text(table, encoding="utf-8")
        (tmp_path / "case.yaml").write_text(case + "measured: rig.csv\n", encoding="utf-8")
        source = read_case(tmp_path / "case.yaml")
        cases = {name: source.with_inputs(inputs, "sweep") for name, inputs in points.items()}
        source.kind.rate(source.case)  # what a case has worked out is no input
        return read_measurements(source, cases or {"base": source.case})

    return read


@pytest.mark.parametrize(
    "table",
    [
        "branch,flow [l/min]\n1,2\n2,4\n3,2\n4,4\n",
        "Tube;Mass flow (kg/h)\n4,0;240\n3,0;120\n2,0;240\n1,0;120\nTotal;720\n",
        "part,quantity,value,unit\n"
        + "".join(f"branch.{i + 1},volume_flow,{q},l/min\n" for i, q in enumerate([2, 4, 2, 4])),
        "Flow branch 1 [l/min],branch.2.flow [l/min],Q branch3 [l/h],branch 4 Q\n2,4,120,4 lpm\n",
    ],
)
def test_branch_flows_in_any_layout_give_their_evenness(measure, table):
    rows = measure(MANIFOLD, table).rows
    assert {(row.method, row.point) for row in rows} == {("measured", "base")}
    assert value_of(rows, part="branch.2", quantity="volume_flow") == pytest.approx(4 / 6e4)
    assert value_of(rows, part="branch.3", quantity="flow_ratio") == pytest.approx(2 / 3)
    assert value_of(rows, quantity="flow_rsd") == pytest.approx(1 / 3)
    assert value_of(rows, quantity="flow_non_uniformity") == pytest.approx(1 / 2)


def test_some_branches_give_no_rsd(measure):
    rows = measure(MANIFOLD, "branch,flow [l/min]\n1,3.3\n2,\n4,2.7\n").rows
    assert [row.value for row in select(rows, quantity="flow_ratio")] == pytest.approx([1.1, 0.9])
    assert not select(rows, quantity="flow_rsd")


def test_repeated_readings_are_averaged(measure):
    (row,) = measure(MANIFOLD, "dp [mbar]\n49\n50\n54\n").rows
    assert (row.value, row.uncertainty) == pytest.approx((5100, 250))
    assert row.note == "mean of 3 readings"


def test_a_plates_thermal_point_is_read_with_its_uncertainties(measure):
    found = measure(
        PLATE,
        "Date,T hot out [°F],T hot out ± [°F],Duty [kW],duty uncertainty [%],Δp cold [mbar]\n"
        "2024-03-14,131,0.9,25.2,2,63\n",
    )
    assert [(r.part, r.quantity, r.value, r.uncertainty) for r in found.rows] == [
        ("hot", "outlet_temperature", pytest.approx(328.15), pytest.approx(0.5)),
        ("all", "duty", pytest.approx(25200), pytest.approx(504)),
        ("cold", "pressure_drop", pytest.approx(6300), None),
    ]
    assert found.unused == ["Date"]


def test_each_line_goes_to_the_sweep_point_with_its_inputs_or_to_one_of_its_own(measure):
    points = {str(n): {"hot.flow": f"{n} l/min", "cold.flow": f"{n} l/min"} for n in (3, 6)}
    table = "hot.flow [kg/s],hot.pressure_drop [mbar]\n0.1,32\n0.05,9\n0.2,114\n"
    found = measure(PLATE, table, **points)
    assert {row.point: row.value for row in found.rows} == {
        "6": 3200,
        "3": 900,
        "measured.1": 11400,
    }
    assert found.points == {"measured.1": {"hot.flow": "0.2 kg/s"}}


def test_an_input_left_out_is_the_case_files(measure):
    points = {
        f"{hot}-{cold}": {"hot.flow": f"{hot} l/min", "cold.flow": f"{cold} l/min"}
        for hot in (9, 18)
        for cold in (3, 6)
    }
    (row,) = measure(PLATE, "hot flow [l/min],duty [kW]\n9,17\n", **points).rows
    assert row.point == "9-6"


def test_a_column_of_streams_says_whose_flow_and_loss_a_line_holds(measure):
    found = measure(PLATE, "side,flow [l/min],dp [mbar]\nHot,18,245\ncold,8,63\n")
    assert [(row.point, row.part) for row in found.rows] == [
        ("base", "hot"),
        ("measured.1", "cold"),
    ]
    assert found.points == {"measured.1": {"cold.flow": "8 l/min"}}


def test_one_stream_may_have_been_tested_further_than_the_other(measure):
    table = "hot.flow,cold.flow,hot.dp [mbar],cold.dp [mbar]\n4 lpm,4 lpm,15,17\n18 lpm,,245,\n"
    assert value_of(measure(PLATE, table).rows, point="base") == 24500


def test_a_results_file_gives_back_its_measured_rows(measure):
    rows = measure(MANIFOLD, "branch,flow [l/min],± [l/min]\n1,2,.1\n2,4,.1\n3,2,.1\n4,4,.2\n").rows
    text = results_text(rows) + ",base,network,all,pressure_drop,1,Pa,,\n"
    assert results_text(measure(MANIFOLD, text).rows) == results_text(rows)


@pytest.mark.parametrize(
    ("case", "table", "message"),
    [
        (MANIFOLD, "branch,flow [l/min]\n5,2\n", "line 2.*no part 'branch.5'"),
        (MANIFOLD, "branch,flow\n1,2\n", "2 has no unit"),
        (MANIFOLD, "branch,flow_ratio\n1,98.3\n", r"as in 'flow_ratio \[%\]'"),
        (MANIFOLD, "header.1.pressure [barg]\n0.05\n", "use bar"),
        (MANIFOLD, "flow_ratio [%]\n98\n102\n", "whose flow it is"),
        (MANIFOLD, "rsd\n2.9\n", r"as in 'flow_rsd \[%\]'"),
        (MANIFOLD, "quantity,value,unit\npresure_drop,2,Pa\n", "Did you mean pressure_drop"),
        (MANIFOLD, "colour,size\nred,2\n", "holds no result.*colour, size"),
        (MANIFOLD, "flow [l/min],dp [Pa]\n2,30\n,50\n", "line 3.*no operating point"),
        (MANIFOLD, "flow [l/min],dp [Pa]\n-2,30\n", "line 2, stream.flow: .* above zero"),
        (MANIFOLD, "dp [barg]\n2\n", "pressure level, not a difference"),
        (PLATE, "flow [l/min],hot.dp [Pa]\n2,30\n", "hot.flow or cold.flow"),
        (PLATE, "duty [kW],hot.dp [Pa],uncertainty\n2,30,1\n", "which result it belongs to"),
    ],
    ids=lambda value: value[:12].strip(),
)
def test_a_fault_names_the_case_the_table_and_the_cause(measure, case, table, message):
    with pytest.raises(InputError, match=rf"case.yaml:\d+ measured: rig.csv.*{message}"):
        measure(case, table)


def test_the_shipped_profiles_have_their_published_rsd():
    source = read_case(EXAMPLES / "distributor-rotameters.yaml")
    key = "geometry.header.taper.end_height"
    cases = {n: source.with_inputs({key: f"{n} mm"}, "sweep") for n in ("0", "5", "30")}
    found = read_measurements(source, cases)
    spreads = {row.point: 100 * row.value for row in select(found.rows, quantity="flow_rsd")}
    assert spreads == pytest.approx({"0": 2.57, "5": 1.15, "30": 1.24}, abs=0.01)
    assert (found.points, found.unused) == ({}, [])

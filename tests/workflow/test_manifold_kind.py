import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from references.manifold_cases import EXAMPLES, branch_values, solved

from hxflow.errors import InputError
from hxflow.postproc.report.content import Picture, Text
from hxflow.postproc.results.flags import NO_PRISM_LAYERS
from hxflow.postproc.results.table import Row, select, value_of
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs import records
from hxflow.workflow.kinds import starter
from hxflow.workflow.kinds.manifold.checks import manifold_checks
from hxflow.workflow.tables.measured import read_measurements

OIL = """
kind: manifold
geometry:
  layout: dividing
  header: {diameter: 20 mm, length: 50 mm}
  branches: {count: 2, diameters: [8 mm, 10 mm], length: 5 m, pitch: 20 mm}
stream: {fluid: {density: 900 kg/m3, viscosity: 0.1 Pa s}, flow: 1 l/min, temperature: 20 degC}
cfd: {branch_length: 30 mm, outlet_lead: 30 mm, inlet_lead: 20 mm}
"""


@pytest.fixture(scope="module")
def oil(tmp_path_factory):
    path = tmp_path_factory.mktemp("oil") / "oil.yaml"
    path.write_text(OIL)
    return path


def changed(path, inputs):
    source = read_case(Path(EXAMPLES, path))
    case = source.with_inputs(inputs, "sweep")
    source.kind.check(case)
    return source.kind, case


def blocks(report, kind):
    return [b for section in report.sections for b in section.blocks if isinstance(b, kind)]


@pytest.mark.parametrize(("unit", "warned"), [("l/min", False), ("l/h", True)])
def test_measured_flows_that_miss_the_total_give_a_warning(tmp_path, unit, warned):
    (tmp_path / "rig.csv").write_text(f"branch,flow [{unit}]\n1,0.3\n2,0.72\n")
    (tmp_path / "oil.yaml").write_text(f"{OIL}measured: rig.csv\n")
    warnings = open_campaign(read_case(tmp_path / "oil.yaml")).warnings
    assert ["add up to" in warning for warning in warnings] == [True] * warned


def test_backflow_is_noted_on_the_models_rows():
    inputs = {"layout": "Z", "header.diameter": "9 mm", "branches.length": "10 mm"}
    kind, case = changed("distributor.yaml", {f"geometry.{k}": v for k, v in inputs.items()})
    rows = kind.rate(case)
    backwards = (np.array(branch_values(rows, "network")) < 0).sum()
    assert f"backflow in {backwards} of 14" in select(rows, quantity="flow_rsd")[0].note


def test_the_starter_is_the_published_distributor(tmp_path):
    (tmp_path / "new.yaml").write_text(starter("manifold"), encoding="utf-8")
    kind, case = changed(tmp_path / "new.yaml", {})
    rows = kind.rate(case)
    assert value_of(rows, method="network", quantity="pressure_drop") == pytest.approx(
        5017, rel=0.1
    )
    spread = value_of(rows, method="bajura-jones", quantity="flow_rsd")
    assert spread == pytest.approx(0.0168, rel=0.15)
    assert (np.diff(branch_values(rows, "bajura-jones")) > 0).all()


@pytest.mark.parametrize(
    ("layout", "methods"),
    [
        ("dividing", ["network", "bajura-jones", "bajura"]),
        ("Combining", ["network", "bajura-jones"]),
        ("u", ["network", "bajura-jones", "bassiouny-martin"]),
        ("Z", ["network", "bajura-jones", "bassiouny-martin"]),
        ("T", ["network"]),
    ],
)
def test_every_model_of_a_layout_shares_out_the_whole_flow(layout, methods):
    kind, case = changed("distributor.yaml", {"geometry.layout": layout})
    rows = kind.rate(case)
    assert list(dict.fromkeys(row.method for row in rows)) == methods
    for method in methods:
        assert branch_values(rows, method, "volume_flow").sum() == pytest.approx(42.4 / 6e4)


def test_a_collector_of_the_balancing_bore_evens_out_a_u():
    spreads = []
    for bore in (32, 32 * 2.65**0.25):
        kind, case = changed("manifold-u.yaml", {"geometry.collector.diameter": f"{bore} mm"})
        spreads.append(value_of(kind.rate(case), method="bassiouny-martin", quantity="flow_rsd"))
    assert spreads[0] > 0.02
    assert spreads[1] < 1e-6


def test_a_gas_that_expands_is_outside_every_model():
    air = {"density": "1.2 kg/m3", "viscosity": "0.018 mPa s"}
    kind, case = changed("distributor.yaml", {"stream.fluid": air, "stream.flow": "3000 l/min"})
    assert all("constant density" in row.note for row in kind.rate(case))


@pytest.mark.parametrize(("speed", "fast"), [(95, False), (110, True)])  # Mach 0.3 is 103 m/s
def test_a_gas_that_is_fast_in_the_header_is_outside_every_model(speed, fast):
    geometry = {
        "layout": "dividing",
        "header": {"width": "100 mm", "height": "100 mm", "length": "1 m"},
        "branches": {"count": 10, "diameter": "70 mm", "length": "1 m", "pitch": "90 mm"},
    }
    stream = {"fluid": "air", "temperature": "20 degC", "flow": f"{speed / 100} m3/s"}
    kind, case = changed("manifold-u.yaml", {"geometry": geometry, "stream": stream})
    assert {"constant density" in row.note for row in kind.rate(case)} == {fast}


@pytest.mark.parametrize(
    ("inputs", "key", "message"),
    [
        ({"branches.pitch": "7 mm"}, "branches.pitch", "overlap"),
        ({"branches.count": 16}, "branches", "beyond the header"),
        ({"header.taper": {"end_height": "0 mm", "length": "250 mm", "insert": True}},
         "header.taper", "closes the header before"),
        ({"branches.diameter": None}, "branches", "diameter, or its width and height"),
        ({"branches.loss_coefficient": [1, 2]}, "branches.loss_coefficient", "2 values for 14"),
        ({"branches.orifices": "9 mm"}, "branches.orifices", "wider than the branch"),
        ({"header.roughness": "45 mm"}, "header.roughness", "Check its unit"),
        ({"header.width": "30 mm"}, "header", "either diameter, or both"),
        ({"collector.diameter": "40 mm"}, "collector", "has no collector"),
    ],
)  # fmt: skip
def test_an_impossible_geometry_is_an_input_error_with_its_key(inputs, key, message):
    with pytest.raises(InputError, match=message) as caught:
        changed("distributor.yaml", {f"geometry.{k}": value for k, value in inputs.items()})
    assert caught.value.key == f"geometry.{key}"


def test_the_flow_changes_the_problem_but_not_the_mesh():
    first, second = (
        kind.simulations(case)["all"]
        for kind, case in (
            changed("distributor.yaml", {"stream.flow": q}) for q in ("1 lpm", "1 l/s")
        )
    )
    assert first.mesh == replace(second.mesh, first_height=None)
    assert (first.problem.turbulence, second.problem.turbulence) == ("laminar", "sst")
    assert records.decode(records.encode(second)) == second


@pytest.mark.parametrize(("flow", "layers"), [("1 lpm", False), ("42 lpm", True), ("10 l/s", True)])
def test_a_turbulent_run_has_prism_layers(flow, layers):
    kind, case = changed("distributor.yaml", {"stream.flow": flow})
    assert (kind.simulations(case)["all"].mesh.first_height is not None) == layers


def test_the_resistance_of_a_smooth_hose_is_blasiuss_at_and_near_its_flow():
    kind, case = changed("distributor.yaml", {})
    jump = kind.simulations(case)["all"].problem.porous_jumps["branch_7"]
    for speed in (0.8, 1.0, 1.2):
        head = 998.2 * speed**2 / 2
        blasius = 0.3164 * (998.2 * speed * 0.008 / 1.002e-3) ** -0.25 * 1.79 / 0.008 * head
        applied = jump.viscous * 1.002e-3 * speed + jump.inertial * head
        assert applied == pytest.approx(blasius, rel=0.02)


@pytest.mark.parametrize("layout", ["dividing", "combining", "U", "Z", "T"])
def test_cfd_of_long_laminar_branches_is_hagen_poiseuille(oil, layout):
    rows, run = solved(oil, {"geometry.layout": layout})
    flows, conductances = branch_values(rows, "builtin", "volume_flow"), np.array([8e-3, 1e-2]) ** 4
    assert run.solution.status == "converged"
    assert flows.sum() == pytest.approx(1 / 6e4, rel=1e-6)
    assert flows[1] / flows[0] == pytest.approx(conductances[1] / conductances[0], rel=0.01)
    drop = 128 * 0.1 * 5 / 6e4 / (math.pi * conductances.sum())
    assert value_of(rows, method="builtin", quantity="pressure_drop") == pytest.approx(
        drop, rel=0.015
    )
    inside = value_of(rows, method="builtin", part="header.1", quantity="pressure")
    assert inside == pytest.approx(0 if layout == "combining" else drop, abs=0.015 * drop)


def test_the_report_of_a_run_checks_the_shortened_branches(oil, tmp_path):
    (kind, case), (rows, run) = changed(oil, {}), solved(oil)
    report = kind.report(case, rows, [run], tmp_path)
    assert {c.topic: c.level for c in report.checks} == {
        "Shortened branches": "good",
        "Agreement with the model": "good",
    }
    assert "According to CFD" in report.answer
    assert "Branch 1 is starved" in report.answer


def test_a_turbulent_header_without_prism_layers_gives_a_warning(oil):
    (_, case), (rows, run) = changed(oil, {}), solved(oil)
    turbulent = replace(run, problem=replace(run.problem, turbulence="sst"))
    checks = {check.note: check for check in manifold_checks(case, rows, [turbulent])}
    assert checks[NO_PRISM_LAYERS].level == "caution"


def test_a_flow_is_not_called_even_without_a_method_that_finds_it_uneven(tmp_path):
    source = read_case(EXAMPLES / "distributor.yaml")
    measured = [Row("measured", "branch.3", "flow_ratio", 0.91)]
    report = source.kind.report(source.case, source.kind.rate(source.case) + measured, [], tmp_path)
    assert report.answer.endswith("measurements, however, one branch is 9.0 % from the mean.")


def test_the_report_sets_the_measured_branches_beside_the_models(tmp_path):
    source = read_case(EXAMPLES / "distributor-rotameters.yaml")
    rows = select(read_measurements(source, {"base": source.case}).rows, point="base")
    report = source.kind.report(source.case, source.kind.rate(source.case) + rows, [], tmp_path)
    drawn = blocks(report, Picture)[0].path.read_text(encoding="utf-8")
    assert all(name in drawn for name in ("Measured", "Network", "Bajura-Jones"))
    assert report.answer.startswith("According to the network model, the flow is even")
    (check,) = report.checks
    assert (check.level, "against 1.24 % measured" in check.finding) == ("caution", True)


def test_the_report_warns_of_the_branch_that_a_full_taper_starves(tmp_path):
    kind, case = changed("tapered-header.yaml", {"geometry.header.taper.end_height": "0 mm"})
    report = kind.report(case, kind.rate(case), [], tmp_path)
    assert "Branch 14 is starved" in report.answer
    assert report.headlines[1].value == "No. 14"


def test_the_report_warns_of_backflow_and_says_which_models_gave_up(tmp_path):
    geometry = {
        "layout": "Z",
        "header": {"diameter": "20 mm", "length": "420 mm",
                   "taper": {"end_height": "10 mm", "length": "126 mm"}},
        "branches": {"count": 40, "diameter": "9 mm", "length": "20 mm", "pitch": "10 mm"},
    }  # fmt: skip
    kind, case = changed("distributor.yaml", {"geometry": geometry, "stream.flow": "2 l/s"})
    report = kind.report(case, kind.rate(case), [], tmp_path)
    assert any(t.level == "bad" and "runs backwards" in t.text for t in blocks(report, Text))
    assert "Bajura-Jones is left out" in report.sections[-1].blocks[1].notes[0]

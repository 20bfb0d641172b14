import re
import shutil

import pytest
import yaml
from references.manifold_cases import EXAMPLES, solved

from hxflow.errors import InputError
from hxflow.geometry.mesh.export import write_msh
from hxflow.geometry.mesh.quality import assess
from hxflow.postproc.results.table import value_of
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs import records
from hxflow.workflow.kinds import starter
from hxflow.workflow.kinds.mesh.checks import mesh_checks

# A flat channel, 40 mm by 10 mm, whose halves meet at "screen".
CHANNEL = """
Point(1) = {0, 0, 0}; Point(2) = {20, 0, 0}; Point(3) = {40, 0, 0};
Point(4) = {0, 10, 0}; Point(5) = {20, 10, 0}; Point(6) = {40, 10, 0};
Line(1) = {1, 4}; Line(2) = {2, 5}; Line(3) = {3, 6};
Line(4) = {1, 2}; Line(5) = {2, 3}; Line(6) = {4, 5}; Line(7) = {5, 6};
Curve Loop(1) = {4, 2, -6, -1}; Plane Surface(1) = {1};
Curve Loop(2) = {5, 3, -7, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:3} = 25; Transfinite Curve{4:7} = 11;
Transfinite Surface{:}; Recombine Surface{:};
Periodic Curve{3} = {1} Translate{40, 0, 0};
Physical Curve("inlet") = {1}; Physical Curve("outlet") = {3}; Physical Curve("walls") = {4:7};
Physical Curve("screen") = {2}; Physical Surface("front") = {1}; Physical Surface("back") = {2};
"""
BOX = """
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 30, 10, 10}; Physical Volume("a") = {1};
Physical Surface("inlet") = {1}; Physical Surface("outlet") = {2};
Physical Surface("walls") = {3:6};
"""
CASE = {
    "kind": "mesh",
    "geometry": {"file": "channel.geo", "unit": "mm", "thickness": "1 m"},
    "fluid": {"density": "1000 kg/m3", "viscosity": "1 Pa s"},
    "boundaries": {
        "inlet": {"type": "inlet", "velocity": "0.1 m/s", "profile": "developed"},
        "outlet": {"type": "Outlet"},
        "walls": {"type": "wall"},
        "front_and_back": {"type": "symmetry"},
    },
}
POISEUILLE = 12 * 1 * 0.1 * 0.04 / 0.01**2
THERMAL = {"fluid.heat_capacity": "1 kJ/(kg K)", "fluid.conductivity": "1 W/(m K)"}
PERIODIC = {"type": "periodic"}


@pytest.fixture(scope="module")
def channel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("channel")
    (folder / "channel.geo").write_text(CHANNEL)
    (folder / "case.yaml").write_text(yaml.safe_dump(CASE))
    return folder / "case.yaml"


def simulation(path, inputs):
    source = read_case(path)
    return source.kind.simulations(source.with_inputs(inputs, "sweep"))["all"]


def drop(rows):
    return value_of(rows, part="all", quantity="pressure_drop")


def test_the_tee_splits_as_hayes_found(tmp_path):
    rows, run = solved(EXAMPLES / "tee.yaml")
    assert value_of(rows, part="straight", quantity="flow_share") == pytest.approx(0.887, rel=0.01)
    assert value_of(rows, part="inlet", quantity="volume_flow") == pytest.approx(-0.06667)

    source = read_case(EXAMPLES / "tee.yaml")
    report = source.kind.report(source.case, rows, [run], tmp_path)
    (regime,) = (check for check in report.checks if check.topic == "Flow regime")
    assert (regime.level, "is 400" in regime.finding) == ("good", True)

    write_msh(run.mesh, tmp_path / "tee.msh")
    again, _ = solved(EXAMPLES / "tee.yaml", {"geometry.file": str(tmp_path / "tee.msh")})
    assert drop(again) == pytest.approx(drop(rows), rel=1e-3)


def test_an_outlet_may_draw_a_given_flow():
    rows, _ = solved(EXAMPLES / "tee.yaml", {"boundaries.side.flow": "0.02 m3/s"})
    assert value_of(rows, part="straight", quantity="volume_flow") == pytest.approx(0.04667)
    assert value_of(rows, part="all", quantity="volume_flow") == pytest.approx(0.06667)


def test_a_flat_channel_is_poiseuilles_at_its_ends_and_at_a_plane(channel):
    plane = {"origin": ["30 mm", "0 mm", "0 mm"], "normal": [1, 0, 0]}
    rows, _ = solved(channel, {"planes.late": plane})
    assert drop(rows) == pytest.approx(POISEUILLE, rel=0.03)
    assert value_of(rows, part="late", quantity="pressure") == pytest.approx(
        POISEUILLE / 4, rel=0.01
    )
    assert value_of(rows, part="late", quantity="volume_flow") == pytest.approx(1e-3)


@pytest.mark.parametrize(("entry", "other"), [("inlet", "outlet"), ("outlet", "inlet")])
def test_a_periodic_flow_enters_where_it_is_given(channel, entry, other):
    inputs = {f"boundaries.{entry}": PERIODIC | {"flow": "1 kg/s"}, f"boundaries.{other}": PERIODIC}
    rows, _ = solved(channel, inputs)
    assert drop(rows) == pytest.approx(POISEUILLE, rel=0.01)
    assert value_of(rows, part=entry, quantity="mass_flow") == pytest.approx(-1)


@pytest.mark.parametrize(
    ("resistance", "loss"),
    [
        ({"porous_jumps.screen": {"loss_coefficient": 1000, "viscous": "1e4 1/m"}}, 5000 + 1000),
        ({"porous_zones.back": {"viscous": "1e6 1/m2", "inertial": "50 1/mm"}}, 2000 + 5000),
    ],
)
def test_a_resistance_in_plug_flow_costs_what_its_law_says(channel, resistance, loss):
    plug = {"boundaries.walls.type": "symmetry", "boundaries.inlet.profile": "uniform"}
    assert drop(solved(channel, plug | resistance)[0]) == pytest.approx(loss, rel=0.03)


def test_a_walls_heat_leaves_with_the_flow(channel):
    heated = {"boundaries.inlet.temperature": "20 degC", "boundaries.walls.heat_flux": "100 kW/m2"}
    rows, _ = solved(channel, THERMAL | heated)
    assert value_of(rows, quantity="duty") == pytest.approx(8000)
    assert value_of(rows, quantity="outlet_temperature") == pytest.approx(293.15 + 8, abs=0.1)


@pytest.mark.parametrize(("speed", "model"), [("0.1 m/s", "laminar"), ("0.13 m/s", "sst")])
def test_turbulence_is_chosen_on_the_inlets_hydraulic_diameter(channel, speed, model):
    inputs = {"fluid": "water", "temperature": "20 degC", "boundaries.inlet.velocity": speed}
    assert simulation(channel, inputs).problem.turbulence == model


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_changed_include_is_another_mesh(channel, tmp_path, encoding):
    shutil.copy(channel, tmp_path)
    (tmp_path / "channel.geo").write_text('Include "parts.geo";\n', encoding)
    found = []
    for script in (CHANNEL, CHANNEL.replace("= 25;", "= 7;")):
        (tmp_path / "parts.geo").write_text(script)
        spec = simulation(tmp_path / "case.yaml", {}).mesh
        found.append((records.digest(spec), spec.cells()))
    assert found[0][0] != found[1][0]
    assert [cells for _, cells in found] == [480, 120]


def test_the_starter_needs_only_its_mesh(tmp_path):
    (tmp_path / "duct.geo").write_text(BOX)
    (tmp_path / "new.yaml").write_text(starter("mesh"), encoding="utf-8")
    problem = simulation(tmp_path / "new.yaml", {}).problem
    assert problem.boundaries["inlet"].flow == pytest.approx(2 / 6e4)
    assert problem.fluid.density == pytest.approx(998.2, abs=0.1)


@pytest.mark.parametrize(
    ("inputs", "key", "message"),
    [
        ({"boundaries": {"inlet": CASE["boundaries"]["inlet"]}}, "boundaries",
         "given for outlet, walls and front_and_back.*has: inlet, outlet, walls, front_and_back"),
        ({"boundaries.wall": {"type": "wall"}}, "boundaries.wall", "Did you mean walls"),
        ({"porous_zones.core": {}}, "porous_zones.core", "It has: front, back"),
        ({"boundaries.walls.type": "slip"}, "boundaries.walls", "inlet, outlet, wall, symmetry"),
        ({"boundaries.inlet.flow": "1 l/s"}, "boundaries.inlet", "either flow or velocity"),
        ({"boundaries.outlet.type": "wall"}, "boundaries", "needs an outlet"),
        ({"boundaries.inlet": {"type": "wall"}}, "boundaries", "Nothing moves the fluid"),
        ({"boundaries.walls": PERIODIC}, "boundaries.walls", "does not link walls"),
        ({"boundaries.inlet": PERIODIC}, "boundaries.outlet", "must then be periodic too"),
        ({"boundaries.walls.temperature": "50 degC"}, "fluid", "heat_capacity and conductivity"),
        (THERMAL | {"boundaries.walls.temperature": "50 degC"}, "boundaries.inlet", "temperature"),
        ({"fluid": "water"}, "fluid", "depend on its temperature"),
        ({"fluid": "water", "boundaries.inlet.temperature": "120 degC"},
         "boundaries.inlet.temperature", "boils"),
        ({"boundaries.walls.type": "symmetry"}, "boundaries.inlet.profile", "touches no wall"),
        ({"planes.far": {"origin": ["30 m", "0 m", "0 m"], "normal": [1, 0, 0]}},
         "planes.far.origin", "x from 0 to 0.04"),
        ({"boundaries.walls.velocity": ["4 m/s", "3 m/s", "0 m/s"]},
         "boundaries.walls.velocity", "60 % of this velocity is through"),
        (THERMAL | {"boundaries.inlet": {"type": "outlet", "pressure": "1 Pa"},
                    "boundaries.walls.heat_flux": "1 kW/m2"}, "boundaries", "sets no temperature"),
        ({"geometry.thickness": None}, "geometry.file", "flat"),
    ],
)  # fmt: skip
def test_a_fault_is_refused_before_solving_by_its_key(channel, inputs, key, message):
    with pytest.raises(InputError, match=message) as caught:
        simulation(channel, inputs)
    assert caught.value.key == key


WATER = {"fluid": "water", "boundaries.inlet.temperature": "20 degC"}
AIR = {"fluid": "air", "temperature": "20 degC"}
PLUG = {"boundaries.walls.type": "symmetry", "boundaries.inlet.profile": "uniform"}
DRIVEN = {"boundaries.inlet": {"type": "outlet", "pressure": "0.48 Pa"}}


def findings(path, inputs, code):
    rows, run = solved(path, inputs)
    case = read_case(path).with_inputs(inputs, "sweep")
    checks = [check for check in mesh_checks(case, run) if check.code == code]
    assert all(check.note in rows[0].note for check in checks)
    return " ".join(f"{check.level}: {check.finding}" for check in checks)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        # 1 kg/s and 400 kW leave at 20 + 400 / 4.18 = 116 °C.
        (WATER | {"boundaries.walls.heat_flux": "5000 kW/m2"}, "^bad: .* 116 °C, but water boils"),
        (WATER | {"boundaries.walls.temperature": "120 degC"}, "^caution: At walls .* boils"),
        # IAPWS: 0.354 mPa s at 80 °C, and 1.002 at 20 °C.
        (WATER | {"boundaries.walls.temperature": "80 degC"}, "^caution: .*viscosity is 0.35 "),
        (WATER | {"boundaries.walls.temperature": "25 degC"}, "^$"),
        # Sound travels at 343 m/s.
        (AIR | PLUG | {"boundaries.inlet.velocity": "137 m/s"}, "^caution: .*Mach 0.40"),
        (AIR | {"boundaries.inlet.velocity": "1 m/s"}, "^$"),
    ],
)  # fmt: skip
def test_a_fluid_that_cannot_keep_its_properties_gives_a_warning(channel, inputs, expected):
    assert re.search(expected, findings(channel, inputs, "constant_properties"))


def test_a_flow_that_pressures_drive_is_checked_by_its_solved_reynolds_number(channel):
    # Poiseuille: 1000 kg/m³ × 1e-4 m/s × 0.02 m / 1 Pa s.
    assert re.search("^good: .* is 0.0020", findings(channel, DRIVEN, "flow_regime"))
    source = read_case(channel)
    assert ("all", "volume_flow") in source.kind.key_results(source.with_inputs(DRIVEN, "sweep"))


def test_an_outlet_that_feeds_the_flow_is_named(tmp_path):
    inputs, source = {"boundaries.side.pressure": "2 Pa"}, read_case(EXAMPLES / "tee.yaml")
    rows, run = solved(EXAMPLES / "tee.yaml", inputs)
    report = source.kind.report(source.with_inputs(inputs, "sweep"), rows, [run], tmp_path)
    assert "comes in by side" in report.answer
    assert [check.level for check in report.checks if check.topic == "Inflow"] == ["caution"]


def test_an_outlet_between_mirror_planes_may_draw_a_flow(channel):
    drawn = {"boundaries.inlet": {"type": "outlet"}, "boundaries.outlet.flow": "1 l/s"}
    rows, _ = solved(channel, drawn | {"boundaries.walls.type": "symmetry"})
    assert value_of(rows, part="inlet", quantity="volume_flow") == pytest.approx(-1e-3)


@pytest.mark.parametrize(("model", "expected"), [("sst", "^caution: .* 100 %"), ("laminar", "^$")])
def test_turbulence_on_bare_tetrahedra_gives_a_warning(tmp_path, model, expected):
    (tmp_path / "duct.geo").write_text(BOX)
    (tmp_path / "new.yaml").write_text(starter("mesh"), encoding="utf-8")
    inputs = {"cfd.turbulence": model}
    assert re.search(expected, findings(tmp_path / "new.yaml", inputs, "prism_layers"))


def test_a_flat_mesh_cannot_have_walls_in_front_and_behind(channel):
    assert findings(channel, {"boundaries.front_and_back.type": "wall"}, "flat_mesh")[:3] == "bad"


@pytest.mark.parametrize("thickness", ["1 mm", "10 m"])
def test_a_flat_cases_thickness_changes_neither_its_model_nor_its_quality(channel, thickness):
    inputs = WATER | PLUG | {"boundaries.inlet.velocity": "0.2 m/s"}
    found = simulation(channel, inputs | {"geometry.thickness": thickness})
    assert found.problem.turbulence == "sst"
    assert assess(found.mesh.build()).aspect_ratio == pytest.approx(2 / (10 / 24))

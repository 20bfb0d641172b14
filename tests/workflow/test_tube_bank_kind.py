from dataclasses import replace

import numpy as np
import pytest
import yaml
from case_runs import hxflow, run_here, table, write_case
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from references.tube_banks import EXAMPLES, PREHEATER, SUPERHEATER_SPLITS, rated

from hxflow.errors import InputError
from hxflow.geometry.mesh.quality import assess
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.table import select, value_of
from hxflow.solvers import fv
from hxflow.solvers.analytical.tube_bank.profiles import resampled
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds import starter
from hxflow.workflow.kinds.tube_bank.results import gathered

DUCT = "economiser-duct.yaml"


@pytest.fixture
def coil(tmp_path):
    """The starter with even flow, and a way to change it and to give it tables."""

    def changed(inputs=(), **tables):
        case = yaml.safe_load(starter("tube-bank"))
        manifold = case["inside"].pop("manifold")
        for side, text in tables.items():
            (tmp_path / f"{side}.csv").write_text(text, encoding="utf-8")
            case[side]["profile"] = f"{side}.csv"
        for key, value in dict(inputs).items():
            if key.startswith("inside.manifold"):
                case["inside"].setdefault("manifold", manifold)
            *sections, last = key.split(".")
            place = case
            for section in sections:
                place = place.setdefault(section, {})
            place[last] = value
        return write_case(tmp_path / "coil.yaml", case)

    return changed


def leading(rows):
    return select(rows, method=rows[0].method)


def test_the_preheater_example_holds_the_published_even_flow():
    rows = rated("air-preheater.yaml")
    for part, quantity, reference, _ in PREHEATER:
        allowed = 20 if quantity == "duty" else 0.02
        assert value_of(rows, part=part, quantity=quantity) == pytest.approx(reference, abs=allowed)
    assert value_of(rows, part="inside", quantity="flow_rsd") == pytest.approx(0.6113, abs=1e-3)
    assert 0.02 < value_of(rows, quantity="duty_loss") < 0.03
    assert value_of(rows, quantity="heat_imbalance") < 1e-9


@pytest.mark.parametrize("layout", "UZ")
def test_the_superheater_example_has_the_published_split_and_duties(layout):
    rows = rated("superheater.yaml", {"outside.profile": None, "inside.manifold.layout": layout})
    ratios = gathered(rows, "column", "flow_ratio")
    found = value_of(rows, part="inside", quantity="flow_rsd"), ratios[4], ratios[60]
    assert 100 * np.array(found) == pytest.approx(SUPERHEATER_SPLITS[layout], abs=0.06)
    assert value_of(rows, part="uniform.column", quantity="duty") == pytest.approx(82_665, abs=60)
    if layout == "Z":
        assert value_of(rows, part="column.5", quantity="duty") == pytest.approx(82_500, abs=60)


def test_the_report_names_the_tubes_that_even_flow_hides(tmp_path):
    done = run_here(EXAMPLES / "superheater.yaml", tmp_path)
    tubes = table(done.folder / "tubes.csv")
    hot = [tube for tube in tubes if float(tube["max_wall_temperature [degC]"]) > 415]
    assert hot == [tube for tube in tubes if tube["beyond_limits"] == "1"]
    assert {int(tube["column"]) for tube in hot} <= set(range(1, 13))
    assert (
        f"above its upper limit of 415.0 °C in {len(hot)} of the 1188 tubes" in done.outcome.answer
    )
    page = (done.folder / "report.html").read_text(encoding="utf-8").replace("\u00a0", " ")
    assert "would find no such tubes" in page


def test_swapping_hot_and_cold_keeps_the_duty():
    flipped = {"outside.temperature": "248.2 degC", "inside.temperature": "734 degC"}
    both = [rated("superheater.yaml", {"outside.profile": None} | more) for more in ({}, flipped)]
    assert value_of(both[1], part="all", quantity="duty") == pytest.approx(
        value_of(both[0], part="all", quantity="duty")
    )


def test_streams_at_one_temperature_give_a_report_of_pressure_drops(coil, tmp_path):
    done = run_here(coil({"outside.temperature": "70 degC"}), tmp_path)
    assert not done.outcome.failures
    assert "transfers 0 W" in done.outcome.answer


def test_a_velocity_is_weighed_by_the_density_at_its_temperature(coil):
    text = "Strip;Velocity (m/s);Temperature (K)\n2;3,0;600\n1;3,0;400\n"
    rows = leading(rated(coil({"outside.temperature": "480 K"}, outside=text)))
    assert gathered(rows, "strip", "flow_ratio") == pytest.approx([1.2] * 5 + [0.8] * 5, abs=1e-3)
    inlets = gathered(rows, "strip", "inlet_temperature")
    assert inlets == pytest.approx([400] * 5 + [600] * 5, abs=0.1)


def test_a_profile_that_misses_the_streams_temperature_is_moved_and_flagged(coil, tmp_path):
    done = run_here(coil(outside="column,temperature [degC]\n1,190\n2,210\n"), tmp_path)
    assert any("raised by 20 K" in doubt for doubt in done.outcome.warnings)


def test_a_tube_that_boils_alone_is_flagged(coil, tmp_path):
    text = "column,flow [%]\n1,3\n2,0\n" + "".join(f"{n},100\n" for n in range(3, 13))
    path = coil(inside=text)
    assert "outside its assumption of one phase" in rated(path)[0].note
    assert "water boils at" in run_here(path, tmp_path).outcome.answer


def test_a_wall_below_freezing_is_flagged(coil, tmp_path):
    winter = {"outside.temperature": "-30 degC", "inside.temperature": "25 degC"}
    bank = {
        "geometry.passes": 1,
        "inside.flow": "0.4 kg/s",
        "inside.film_coefficient": "150 W/(m2 K)",
    }
    doubts = run_here(coil(winter | bank), tmp_path).outcome.warnings
    assert any("water freezes at" in doubt for doubt in doubts)


def test_a_sweep_names_the_best_point_within_the_limits(coil, tmp_path):
    path = coil({"sweep": {"outside.temperature": ["200 degC", "220 degC", "450 degC"]}})
    page = (run_here(path, tmp_path).folder / "report.html").read_text(encoding="utf-8")
    assert "The best point within the limits is p2" in page


def test_a_ranking_may_heed_the_limits(coil, tmp_path):
    rank = {"maximise": "duty", "subject_to": [{"result": "tubes_beyond_limits", "at_most": 0}]}
    path = coil({"sweep": {"outside.temperature": ["220 degC", "450 degC"], "rank": rank}})
    points = table(run_here(path, tmp_path).folder / "points.csv")
    assert [point["rank"] for point in points] == ["1", ""]


@pytest.mark.parametrize("series", ["column", "row"])
def test_thermocouples_are_read_by_column_or_by_row(coil, tmp_path, series):
    (tmp_path / "rig.csv").write_text(f"{series.title()};T out [°C]\n1;84\n2;86\n", "utf-8")
    rows = table(run_here(coil({"measured": "rig.csv"}), tmp_path).folder / "results.csv")
    measured = {row["part"]: row["value"] for row in rows if row["method"] == "measured"}
    assert measured == {f"{series}.1": "84", f"{series}.2": "86"}


def test_a_manifolds_rows_and_stations_become_the_banks(coil):
    orifices = [None] * 24
    orifices[5] = "8 mm"  # the third station's second row
    path = coil({"inside.manifold.branches.orifices": orifices})
    assert gathered(leading(rated(path)), "column", "flow_ratio").argmin() == 2


@given(
    arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(0, 100)),
    st.tuples(st.integers(1, 12), st.integers(1, 12)),
)
def test_resampling_keeps_the_mean_and_the_bounds(values, shape):
    found = resampled(values, shape)
    assert found.shape == shape
    assert found.mean() == pytest.approx(values.mean(), abs=1e-9)
    assert values.min() - 1e-9 <= found.min() <= found.max() <= values.max() + 1e-9


@pytest.mark.parametrize(
    ("side", "text", "message"),
    [
        ("outside", "strip,velocity [m/s]\n1,4\n2,-1\n", "line 3, .* -1 is reversed flow"),
        ("outside", "strip,velocity [m/s]\n1,4\n3,5\n", "no line for strip 2"),
        ("outside", "strip,velocity [m/s]\n1,4\n1,5\n", "line 3, repeats strip 1"),
        ("outside", "strip,velocity [m/s]\n0,4\n1,5\n", "line 2, .* 0 is no strip"),
        ("outside", "strip,velocity [m/s]\n1,0\n2,0\n", "no flow anywhere"),
        ("outside", "strip,velocity [Pa]\n1,4\n2,5\n", "no unit of flow"),
        ("outside", "strip,temperature\n1,200\n2,240\n", "has no unit"),
        ("outside", "strip,flow,t [K]\n1,,400\n2,1,500\n", "line 2, .* empty"),
        ("outside", "height [m],velocity [m/s]\n1,4\n", "no heading 'column' or 'strip'"),
        ("inside", "row,flow [kg/s]\n1,1\n2,-1\n", "line 3, .* reversed flow"),
        ("inside", "row,flow [kg/s]\n1,1\n3,1\n", "3 is no row from 1 to 2"),
        ("inside", "column,flow\n1,1\n2,1\n3,1\n4,1\n5,1\n", "ends at column 5"),
        ("inside", "pass,row,flow\n2,1,1\n2,2,1\n", "line 2, has pass 2, but bends"),
    ],
)
def test_a_bad_table_is_an_input_error_with_its_line(coil, side, text, message):
    with pytest.raises(InputError, match=message) as error:
        rated(coil(**{side: text}))
    assert error.value.key == f"{side}.profile"


@pytest.mark.parametrize(
    ("inputs", "key"),
    [
        ({"geometry.tubes.thickness": "13 mm"}, "geometry.tubes.thickness"),
        ({"geometry.tubes.transverse_pitch": "45 mm"}, "geometry.tubes.transverse_pitch"),
        ({"geometry.tubes.longitudinal_pitch": "30 mm"}, "geometry.tubes.longitudinal_pitch"),
        ({"geometry.tubes.fins.pitch": "0.8 mm"}, "geometry.tubes.fins.pitch"),
        ({"geometry.tubes.roughness": "45 mm"}, "geometry.tubes.roughness"),
        ({"geometry.tubes": None}, "geometry"),
        ({"geometry.tubes": None, "models.ua": "4 kW/K"}, "limits.max_wall_temperature"),
        ({"geometry.columns": 5000, "geometry.strips": 200}, "geometry.strips"),
        ({"models.correlation": "zukauskas"}, "models.correlation"),
        ({"models.inside_share": 0.5}, "models.inside_share"),
        ({"limits.min_wall_temperature": "200 degC"}, "limits.max_wall_temperature"),
        ({"inside.flow": "0.3 kg/s"}, "inside.temperature"),
        ({"inside.fluid": {"density": "1 kg/l", "viscosity": "1 cP"}}, "inside.fluid"),
        ({"inside.manifold.branches.count": 10}, "inside.manifold.branches.count"),
        ({"inside.manifold.branches.pitch": "10 mm"}, "inside.manifold.branches.pitch"),
        ({"inside.manifold.model": "bajura"}, "inside.manifold.model"),
        ({"outside.duct.width": "0.5 m"}, "outside.duct"),
        ({"outside.duct": {"width": "0.3 m", "diffuser": "50 mm"}}, "outside.duct.diffuser"),
        ({"outside.duct.bend.inner_radius": "1 mm"}, "outside.duct.bend.inner_radius"),
        ({"cfd.solver": "builtin"}, "cfd"),
    ],
)
def test_an_impossible_case_is_an_input_error_with_its_key(coil, inputs, key):
    done = hxflow("check", coil(inputs))
    assert done.status == 2
    assert f" {key}: " in done.err


def simulated(path, inputs, part, coarser):
    source = read_case(path)
    case = source.with_inputs(inputs, "sweep")
    simulation = source.kind.simulations(case)[part]
    spec = simulation.mesh.refined(coarser)
    mesh = spec.build()
    run = Run(mesh, simulation.problem, fv.solve(mesh, simulation.problem), part=part)
    return source.kind, case, spec, run


@pytest.fixture(scope="module")
def bend():
    return simulated(EXAMPLES / DUCT, {}, "duct", 0.45)


def test_the_ducts_mesh_has_its_shape(bend):
    _, _, spec, run = bend
    mesh = run.mesh
    assert mesh.n_cells == spec.cells()
    assert not assess(mesh).faults
    section = 2.4 + np.pi / 2 * 0.9, 0.8, 0.3 + 0.84 + 0.8
    volume = 2 * np.dot(section, (1.2, 1.4, 1.6))
    assert mesh.metrics.cell_volumes.sum() == pytest.approx(volume, rel=0.005)
    in_bundle = mesh.metrics.cell_volumes[mesh.cell_zones["bundle"]].sum()
    assert in_bundle == pytest.approx(2 * 1.6 * 0.84)


def test_a_straight_duct_feeds_evenly_and_loses_the_bundles_pressure():
    straight = {"outside.duct": {"lead": "500 mm", "gap": "500 mm"}}
    kind, case, _, run = simulated(EXAMPLES / DUCT, straight, "duct", 0.6)
    rows = kind.reduce(case, {"duct": run})
    rated_drop = value_of(leading(kind.rate(case)), part="outside", quantity="pressure_drop")
    drop = value_of(rows, part="duct", quantity="pressure_drop")
    assert drop == pytest.approx(rated_drop, rel=0.02)
    assert value_of(rows, part="outside", quantity="flow_rsd") < 0.03


def test_a_bend_sends_the_gas_and_its_hot_band_to_the_outer_wall(bend):
    kind, case, _, run = bend
    rows = kind.reduce(case, {"duct": run})
    flows, inlets = (gathered(rows, "zone", name) for name in ("flow_ratio", "inlet_temperature"))
    assert flows[-5:].mean() > 1.03 * flows[:5].mean()
    assert flows[:, :5].sum() == pytest.approx(flows[:, 5:].sum(), rel=0.01)
    assert np.average(inlets, weights=flows) == pytest.approx(273.15 + 380, abs=0.3)
    assert gathered(rows, "column", "outlet_temperature").argmax() >= 10
    assert value_of(rows, part="all", quantity="heat_imbalance") < 1e-9

    mirrored = read_case(EXAMPLES / DUCT).with_inputs(
        {"outside.duct.bend.outer_wall": "first-column"}, "sweep"
    )
    other = gathered(kind.reduce(mirrored, {"duct": run}), "zone", "flow_ratio")
    assert other[::-1] == pytest.approx(flows)


def test_reversed_flow_from_cfd_is_named_in_the_report(bend, tmp_path):
    kind, case, _, run = bend
    flux, faces = run.solution.flux.copy(), run.mesh.face_zones["bundle_face"]
    flux[faces[run.mesh.metrics.face_centres[faces, 2] < -0.75]] *= -1
    run = replace(run, solution=replace(run.solution, flux=flux))
    rows = kind.rate(case) + kind.reduce(case, {"duct": run})
    checks = {check.topic: check for check in kind.report(case, rows, [run], tmp_path).checks}
    assert "backwards in strip 1." in checks["Reversed flow"].finding
    assert "reversed flow" in select(rows, method="builtin", quantity="duty")[0].note


def test_manifold_cfd_shares_the_flow_by_poiseuilles_law(coil):
    oil = {"density": "900 kg/m3", "viscosity": "0.5 Pa s"}
    oil |= {"heat_capacity": "2 kJ/(kg K)", "conductivity": "0.13 W/(m K)"}
    branches = {"count": 2, "diameters": ["16 mm", "20 mm"], "length": "20 m", "pitch": "40 mm"}
    headers = {"layout": "dividing", "header": {"diameter": "40 mm", "length": "100 mm"}}
    inputs = {"inside.fluid": oil, "inside.flow": "0.05 kg/s", "cfd.solver": "builtin"}
    path = coil(inputs | {"inside.manifold": headers | {"branches": branches}})
    kind, case, _, run = simulated(path, {}, "manifold", 0.6)
    ratios = gathered(kind.reduce(case, {"manifold": run}), "column", "flow_ratio")
    assert ratios[6:] / ratios[:6] == pytest.approx((20 / 16) ** 4, rel=0.02)


def checked(path):
    source = read_case(path)
    rows = source.kind.rate(source.case)
    checks = source.kind.report(source.case, rows, [], path.parent).checks
    return rows[0], {check.topic: check for check in checks}


def test_a_broken_limit_is_a_caution(coil):
    assert "Limits" not in checked(coil())[1]
    # No wall is colder than the water's inlet at 70 °C.
    _, checks = checked(coil({"limits.max_wall_temperature": "69 degC"}))
    assert checks["Limits"].finding == "A limit is violated in 96 of the 96 tubes."


def test_a_gas_cooler_through_the_peak_of_its_heat_capacity_is_flagged(coil):
    gas = {"fluid": "CO2", "flow": "0.2 kg/s", "temperature": "110 degC", "pressure": "90 bar"}
    duty, _ = checked(coil({"inside": gas, "outside.temperature": "15 degC"}))
    assert duty.out_of_range and "one heat capacity" in duty.note


def test_a_gas_that_would_lose_all_its_pressure_fails(coil):
    # 24 bores of 20 mm pass 1.8 kg/s of air from 1 atm at the speed of sound.
    duty, checks = checked(
        coil({"inside": {"fluid": "air", "flow": "2 kg/s", "temperature": "20 degC"}})
    )
    assert duty.out_of_range and checks["Pressure drop"].level == "bad"


def test_a_chilled_coil_warns_that_its_air_is_taken_as_dry(coil):
    summer = {"outside.temperature": "35 degC", "inside.temperature": "6 degC", "limits": {}}
    assert "dew point" in checked(coil(summer))[1]["Assumptions"].finding

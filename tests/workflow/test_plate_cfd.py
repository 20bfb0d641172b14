"""From a plate case to its CFD problems, and from their solutions back to the pack's rating."""

import math

import ht
import numpy as np
import pytest
from references.plate_runs import runs_of
from references.plates import BOILER, boiler, cold_test

from hxflow.postproc.fields.developed import width_profile
from hxflow.postproc.fields.flows import pressure_drop, through_faces
from hxflow.postproc.fields.walls import heat_flow
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.kinds.plate.kind import KIND
from hxflow.workflow.kinds.plate.schema import PlateCase

SMALL = {
    "port_distance": "50 mm",
    "port_spacing": "12 mm",
    "port_diameter": "6 mm",
    "width": "24 mm",
}
SLOW = {"hot": {"flow": "0.004 kg/s"}, "cold": {"flow": "0.005 kg/s"}}
STEADY = {"in_time": False}
CELL = {"domain": "cell", **STEADY}


def reduced(case, ratio=1.0):
    runs = runs_of(case, ratio)
    return runs, KIND.reduce(case, runs)


def results(rows, part):
    return {row.quantity: row.value for row in select(rows, method="builtin", part=part)}


def topics(case, rows, runs, folder):
    report = KIND.report(case, [*KIND.rate(case), *rows], list(runs.values()), folder)
    return {check.topic: check for check in report.checks}


def test_a_cell_at_no_angle_is_the_double_sine_duct(tmp_path):
    geometry = {"angle_from_flow": "0 deg", "wavelength": "5.6 mm"}
    flows = {"hot": {"flow": "0.03 kg/s"}, "cold": {"flow": "0.03 kg/s"}}
    case = boiler(geometry=geometry, cfd=CELL | {"resolution": "medium"}, **flows)
    runs, rows = reduced(case)
    for side in ("hot", "cold"):
        values = results(rows, side)
        assert values["friction_factor"] * values["reynolds"] == pytest.approx(4 * 11.439, rel=0.02)
        assert values["nusselt"] == pytest.approx(2.343, rel=0.03)
    assert "leaves Nu" in topics(case, rows, runs, tmp_path)["Agreement with correlations"].finding


def test_a_channel_rates_the_pack_with_its_own_loss_and_its_core_nusselt(tmp_path):
    case = boiler(geometry=SMALL, cfd={"domain": "channel", **STEADY}, **SLOW)
    runs, rows = reduced(case, 0.6)
    plate, films, rates = case.geometry.plate, [], []
    for side, run in runs.items():
        values, fluid = results(rows, side), run.problem.fluid
        assert values["channel_pressure_drop"] == pytest.approx(pressure_drop(run), rel=1e-5)
        first, last = (
            through_faces(run, run.mesh.face_zones[f"core_{end}"], (1, 0, 0))
            for end in ("start", "end")
        )
        assert values["core_pressure_drop"] == pytest.approx(
            first.pressure - last.pressure, rel=1e-5
        )
        assert values["core_pressure_drop"] + values["port_region_pressure_drop"] == pytest.approx(
            values["channel_pressure_drop"]
        )

        wall = run.problem.boundaries["lower_plate"].temperature
        units = math.log((first.temperature - wall) / (last.temperature - wall))
        area = 2 * plate.enlargement * plate.width * 2 * plate.core[1]
        films.append(units * first.flow * fluid.density * fluid.heat_capacity / area)
        assert values["heat_transfer_coefficient"] == pytest.approx(films[-1], rel=0.03)
        rates.append(values["mass_flow"] * fluid.heat_capacity)
        assert width_profile(run, plate)[1].min() > 0

    overall = results(rows, "all")
    conductance = 10 * plate.heat_transfer_area * overall["overall_coefficient"]
    expected = ht.effectiveness_from_NTU(conductance / min(rates), min(rates) / max(rates))
    assert overall["duty"] == pytest.approx(expected * min(rates) * 66, rel=1e-5)
    report = KIND.report(case, [*KIND.rate(case), *rows], list(runs.values()), tmp_path)
    blocks = {section.title: section.blocks for section in report.sections}
    assert "steady laminar flow" in blocks["The methods compared"][1].text
    picture = (tmp_path / "channel.svg").read_text(encoding="utf-8")
    assert "#b2182b" in picture and "#0b5cad" in picture

    (steps,) = blocks["From one channel to the pack"]
    solved, channels, ports, whole = (float(line[1]) for line in steps.rows)
    assert solved == channels and whole == pytest.approx(channels + ports, rel=0.01)
    assert f"{steps.rows[-1][1]} " in report.answer
    bands = blocks["Friction and heat transfer"][0].rows[-1][1:]
    hot, cold = (c.finding for c in report.checks if c.topic == "Agreement with correlations")
    assert all(f"({band})" in own for band, own in zip(bands, (hot, hot, cold, cold), strict=True))


@pytest.mark.parametrize("direction", ["counterflow", "parallel"])
def test_a_long_pack_has_the_duty_of_its_pairs(direction):
    geometry = SMALL | {"plates": 401, "direction": direction}
    flows = {"hot": {"flow": "0.2 kg/s", "fouling": "1e-4 m2 K/W"}, "cold": {"flow": "0.3 kg/s"}}
    runs, rows = reduced(boiler(geometry=geometry, cfd={"domain": "pair", **STEADY}, **flows), 0.5)
    taken = heat_flow(runs["cold"])
    assert -heat_flow(runs["hot"]) == pytest.approx(taken, rel=1e-3)
    assert results(rows, "all")["duty"] == pytest.approx(200 * taken, rel=0.005)
    assert results(rows, "cold")["channel_pressure_drop"] == pytest.approx(
        pressure_drop(runs["cold"]), rel=1e-5
    )


def test_the_ports_of_a_u_pack_favour_its_first_channels():
    case = boiler(
        geometry={"plates": 17, "angle_from_flow": "30 deg"},
        cfd={"domain": "pack", "max_iterations": 300},
    )
    _, rows = reduced(case, 0.5)
    rows += KIND.rate(case)
    solved, modelled = (
        np.array(
            [
                value_of(rows, method=method, part=f"hot.{n}", quantity="mass_flow")
                for n in range(1, 9)
            ]
        )
        for method in ("builtin", "pack")
    )
    assert solved.sum() == pytest.approx(0.2827)
    assert solved == pytest.approx(modelled, rel=0.1)
    for quantity, part in (("channel_pressure_drop", "hot"), ("duty", "all")):
        values = [
            value_of(rows, method=m, part=part, quantity=quantity) for m in ("builtin", "pack")
        ]
        assert values[0] == pytest.approx(values[1], rel=0.02)


def test_asymmetric_cells_move_pressure_loss_to_the_cold_side():
    even, uneven = (
        reduced(boiler(geometry={"shallow_depth": depth}, cfd=CELL, **cold_test(1.5)), 0.6)[1]
        for depth in (None, "0.7 mm")
    )
    assert results(uneven, "hot")["pressure_drop"] < 0.9 * results(even, "hot")["pressure_drop"]
    assert results(uneven, "cold")["pressure_drop"] > 1.1 * results(even, "cold")["pressure_drop"]


def test_edges_add_friction_that_fades_on_a_wide_plate():
    def friction(width, edges):
        geometry = {"width": f"{width} mm", "port_spacing": "8 mm", "port_diameter": "4 mm"}
        case = boiler(geometry=geometry, cfd=CELL | {"edges": edges}, **cold_test(width / 2))
        return results(reduced(case, 0.75 if edges else 0.5625)[1], "hot")["friction_factor"]

    endless, wide, narrow = friction(70, False), friction(150, True), friction(50, True)
    assert narrow > wide > endless


def test_cfd_sizes_the_pack_again(tmp_path):
    case = boiler(geometry={"plates": None}, duty="24 kW", cfd=CELL)
    runs, rows = reduced(case, 0.5)
    values = results(rows, "all")
    assert values["plates"] > value_of(KIND.rate(case), method="martin", quantity="plates")
    # The end channels cost a little, so the pack has a few plates more than even flow needs.
    assert values["required_plates"] <= values["plates"] == values["recommended_plates"]
    assert 0 <= values["duty_margin"] < 0.03
    assert "scaled from runs for" in select(rows, quantity="duty")[0].note

    report = KIND.report(case, [*KIND.rate(case), *rows], list(runs.values()), tmp_path)
    table = report.sections[1].blocks[0]
    shown = {line[0].split()[0]: float(line[2].split()[0]) for line in table.rows[:3]}
    plates = round(value_of(KIND.rate(case), method="martin", quantity="required_plates"))
    solved = select(KIND.rate(boiler(geometry={"plates": plates})), method="martin", part="hot")
    re, pr = (value_of(solved, quantity=name) for name in ("reynolds", "prandtl"))
    assert shown["Kumar"] == pytest.approx(0.348 * re**0.663 * pr ** (1 / 3), rel=1e-3)
    own_pack = f"are for its own pack of {values['plates']:.0f} plates"
    assert own_pack in report.sections[0].blocks[0].text  # steady SST does not give the answer
    assert shown["Built-in"] > 1.05 * results(rows, "hot")["nusselt"]  # more plates, slower flow


def test_a_duty_that_cfd_finds_out_of_reach_leaves_the_rating_of_the_pack_solved():
    geometry, models = (
        {"plates": None, "angle_from_flow": "10 deg"},
        {"calibration": {"nusselt": 9}},
    )
    values = results(
        reduced(boiler(geometry=geometry, duty="34.5 kW", models=models, cfd=CELL), 0.5)[1], "all"
    )
    assert values["duty"] < 34_500
    assert "required_plates" not in values


def test_a_fit_to_cells_is_saved_and_rates_another_case(tmp_path):
    flows = {"hot": {"flow": "0.012 kg/s"}, "cold": {"flow": "0.02 kg/s"}}
    case = boiler(cfd=CELL | {"fit": {"reynolds": [40, 80, 160, 250]}}, **flows)
    _, rows = reduced(case, 0.5)
    KIND.export(case, rows, tmp_path)
    data = BOILER | {"models": {"fit": "cell-fit.csv"}}
    data |= {side: BOILER[side] | flow for side, flow in flows.items()}
    again = KIND.rate(PlateCase.model_validate(data, context={"folder": tmp_path}))
    assert again[0].method == "fit"
    for part, quantity in (("all", "duty"), ("hot", "pressure_drop")):
        (fit,) = select(rows, method="fit", part=part, quantity=quantity)
        assert fit.uncertainty > 0
        assert fit.value == pytest.approx(results(rows, part)[quantity], rel=0.04)
        assert value_of(again, method="fit", part=part, quantity=quantity) == pytest.approx(
            fit.value, rel=1e-3
        )


def test_a_change_of_flow_or_sheet_changes_only_the_boundary_layers():
    first, second = (
        KIND.simulations(boiler(cfd={}, **changes))["hot"].mesh
        for changes in ({}, {"hot": {"flow": "0.1 kg/s"}, "geometry": {"thickness": "0.5 mm"}})
    )
    assert first.plate == second.plate
    assert first.first_height < second.first_height

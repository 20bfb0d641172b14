"""Which plate flows are resolved in time, and what the results and the report make of them."""

import ht
import numpy as np
import pytest
from case_runs import plate_case, run_here, table
from references.plate_runs import runs_of
from references.plates import boiler

from hxflow.errors import InputError
from hxflow.geometry.plate import resolved_grid
from hxflow.postproc.fields.developed import developed
from hxflow.postproc.fields.flows import pressure_drop
from hxflow.postproc.results.extrapolation import extrapolated
from hxflow.postproc.results.flags import STEADY_PLATE, UNDER_RESOLVED
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.table import select
from hxflow.solvers.analytical.plate.exchanger import Channel
from hxflow.solvers.solution import Solution
from hxflow.workflow.api import load_results
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs.planning import Plan
from hxflow.workflow.kinds.plate.kind import KIND
from hxflow.workflow.kinds.plate_channel.resolution import resolution_checks

SMALL = {
    "port_distance": "50 mm",
    "port_spacing": "12 mm",
    "port_diameter": "6 mm",
    "width": "24 mm",
}
GENTLE = {"hot": {"flow": "0.012 kg/s"}, "cold": {"flow": "0.025 kg/s"}}
CREEPING = {"hot": {"flow": "0.002 kg/s"}, "cold": {"flow": "0.002 kg/s"}}
BALANCED = {"hot": {"flow": "0.012 kg/s"}, "cold": {"flow": "0.012 kg/s"}}
QUICK = {"confidence_interval": 0.05}


@pytest.fixture
def rough(monkeypatch):
    """Grids far too coarse for a true answer, which still have eddies."""
    monkeypatch.setattr(resolved_grid, "COLUMNS_PER_WAVE", 16)
    monkeypatch.setattr(resolved_grid, "COLUMNS_PER_DEPTH", 3)
    monkeypatch.setattr(resolved_grid, "LAYERS", 12)


def models(cfd, **changes):
    found = KIND.simulations(boiler(cfd=cfd, **changes))
    return {part: getattr(run.problem, "turbulence", "pair") for part, run in found.items()}


def both(model, suffix=""):
    return dict.fromkeys((f"hot{suffix}", f"cold{suffix}"), model)


@pytest.mark.parametrize(
    ("cfd", "changes", "expected"),
    [
        ({"domain": "cell"}, {}, both("les")),
        ({"domain": "cell"}, CREEPING, both("laminar")),
        ({"domain": "cell", "turbulence": "les"}, CREEPING, both("les")),
        ({"domain": "cell", "turbulence": "laminar", "in_time": "always"}, {}, both("les")),
        ({"domain": "cell", "turbulence": "sst"}, {}, both("sst")),
        ({"domain": "cell", "in_time": False}, {}, both("sst")),
        ({"domain": "cell", "solver": "openfoam"}, {}, both("sst")),
        ({"domain": "channel"}, {}, both("sst") | both("les", ".strip")),
        ({"domain": "channel", "solver": "openfoam"}, {}, both("sst") | both("les", ".strip")),
        ({"domain": "channel", "turbulence": "sst"}, {}, both("sst")),
        ({"domain": "pair"}, {}, {"all": "pair"} | both("les", ".strip")),
        ({"domain": "pack"}, {}, both("sst")),
    ],
)
def test_what_is_resolved(cfd, changes, expected):
    assert models(cfd, **changes) == expected


@pytest.mark.parametrize("cfd", [{"domain": "pack"}, {"domain": "cell", "solver": "openfoam"}])
def test_les_is_refused_where_nothing_would_be_resolved(cfd):
    with pytest.raises(InputError) as refusal:
        KIND.check(boiler(cfd=cfd | {"turbulence": "les"}))
    assert refusal.value.key == "cfd.turbulence"


def test_both_solvers_and_all_grids_share_each_strip(tmp_path):
    cfd = {"solver": ["builtin", "openfoam"], "grid_study": True}
    plan = Plan(open_campaign(read_case(plate_case(tmp_path, cfd=cfd))))
    resolved = [job.rule for job, node in plan.nodes.items() if node.cell_steps]
    assert resolved == ["solve_builtin"] * 2
    assert sum(job.rule.startswith("solve") for job in plan.nodes) == 2 + 2 * 2 * 3


def test_a_second_order_error_is_extrapolated_away():
    counts = np.array([[20, 40, 14], [32, 64, 22], [48, 96, 33]], float)
    values = np.array([3.0, 60.0]) * (1 - np.array([-20, 100]) / counts[:, :1] ** 2)
    grids = {"counts": counts, "values": values, "intervals": np.full((3, 2), 0.01)}
    found = extrapolated(Solution({}, {}, np.zeros(0), grids=grids))
    assert values[-1] * [each.factor for each in found] == pytest.approx([3.0, 60.0])
    assert found[0].from_averaging == pytest.approx(0.01 * np.hypot(1.8, 0.8), rel=0.02)


def test_a_channel_is_carried_to_the_level_of_its_strip(rough, tmp_path):
    case = boiler(geometry=SMALL, cfd={"domain": "channel", **QUICK}, **GENTLE)
    runs, plate = runs_of(case, 0.8), case.geometry.plate
    rows = KIND.reduce(case, runs)
    found = {(row.part, row.quantity): row for row in rows}
    films, rates = [], []
    for side in ("hot", "cold"):
        steady, resolved = (developed(runs[part], plate) for part in (side, f"{side}.strip"))
        nusselt, fluid = found[side, "nusselt"], runs[side].problem.fluid
        assert nusselt.value == pytest.approx(resolved.nusselt)
        assert nusselt.uncertainty == pytest.approx(resolved.nusselt * resolved.nusselt_error)
        carried = pressure_drop(runs[side]) * resolved.friction / steady.friction
        assert found[side, "channel_pressure_drop"].value == pytest.approx(carried, rel=1e-5)
        assert not nusselt.has(STEADY_PLATE.code)
        films.append(nusselt.value * fluid.conductivity / plate.hydraulic_diameter)
        rates.append(case.stream(side).mass_flow * fluid.heat_capacity)

    def duty(factor):
        overall = 1 / (1 / (factor * films[0]) + 1 / (factor * films[1]) + 0.3e-3 / 16.2)
        units = overall * 10 * plate.heat_transfer_area / min(rates)
        return (
            ht.effectiveness_from_NTU(units, min(rates) / max(rates), "counterflow")
            * min(rates)
            * 66
        )

    error = max(
        found[s, "nusselt"].uncertainty / found[s, "nusselt"].value for s in ("hot", "cold")
    )
    assert found["all", "duty"].value == pytest.approx(duty(1), rel=0.01)
    assert found["all", "duty"].uncertainty == pytest.approx(duty(1 + error) - duty(1), rel=0.05)

    report = KIND.report(case, [*KIND.rate(case), *rows], list(runs.values()), tmp_path)
    (section,) = (section for section in report.sections if section.title == "The resolved flow")
    grids, levels = section.blocks[1:]
    assert [line[1] for line in grids.rows].count("Extrapolated") == 2
    assert len(levels.rows) == 6


def test_a_pair_is_rated_and_sized_at_the_level_of_its_strips(rough, tmp_path):
    cfd = {"domain": "pair", "tolerance": 0.005, **QUICK}
    solved, case = (
        boiler(geometry=SMALL | {"plates": plates}, duty="0.75 kW", cfd=cfd, **BALANCED)
        for plates in (5, None)
    )
    assert KIND.simulations(case) == KIND.simulations(solved)
    runs = runs_of(case, 0.5)
    value = {(row.part, row.quantity): row.value for row in KIND.reduce(solved, runs)}
    for side, strip in (("hot", "hot.strip"), ("cold", "cold.strip")):
        assert value[side, "friction_factor"] == pytest.approx(value[strip, "friction_factor"])
    # (μ / μ_wall)^(1/6) raises the cold side's Nu and lowers the hot side's. The wall lies between
    # the inlets, where water has 1.306 and 0.373 mPa s.
    hot, cold = (value[s, "nusselt"] / value[f"{s}.strip", "nusselt"] for s in ("hot", "cold"))
    assert (0.373 / 1.306) ** (1 / 6) < hot < 1 < cold < (1.306 / 0.373) ** (1 / 6)
    rows = KIND.reduce(case, runs)
    assert select(rows, part="all", quantity="duty")[0].value >= 750
    assert not any(row.has(STEADY_PLATE.code) for row in rows)
    report = KIND.report(case, [*KIND.rate(case), *rows], list(runs.values()), tmp_path)
    assert "The resolved flow" in [section.title for section in report.sections]


def test_a_fit_has_one_run_for_each_reynolds_number_and_a_cell_for_each_prandtl_number(rough):
    fit = {"reynolds": [40, 150, 300, 500], "prandtl": [2, 8]}
    case = boiler(cfd={"domain": "cell", "fit": fit, **QUICK}, **GENTLE)
    runs = runs_of(case)
    assert [part for part in runs if "." in part] == [f"cell.{n}" for n in (1, 2, 3, 5, 7)]
    rows = KIND.reduce(case, runs)
    reynolds, prandtl, nusselt = (
        [row.value for row in select(rows, method="builtin", quantity=name) if "." in row.part]
        for name in ("reynolds", "prandtl", "nusselt")
    )
    assert reynolds == pytest.approx(np.repeat(fit["reynolds"], 2), rel=1e-3)
    assert prandtl == pytest.approx(fit["prandtl"] * 4)
    assert np.divide(nusselt[3::2], nusselt[2::2]) == pytest.approx(4**0.35, rel=0.15)


def test_steady_sst_is_flagged_and_does_not_lead(tmp_path):
    case = boiler(cfd={"domain": "cell", "turbulence": "sst", "max_iterations": 60})
    runs = runs_of(case, 0.6)
    rows = [*KIND.rate(case), *KIND.reduce(case, runs)]
    assert select(rows, method="builtin", quantity="duty")[0].has(STEADY_PLATE.code)
    assert lead(rows).method == "martin"
    checks = KIND.report(case, rows, list(runs.values()), tmp_path).checks
    assert any("low in Nu" in check.finding for check in checks)


def test_a_steady_cell_that_does_not_converge_is_resolved_in_time(rough, tmp_path):
    cfd = {"domain": "cell", "turbulence": "laminar", "max_iterations": 15, **QUICK}
    streams = {
        side: {"fluid": "water", "flow": "0.06 kg/s", "temperature": "20 degC"}
        for side in ("hot", "cold")
    }
    folder = run_here(plate_case(tmp_path, cfd=cfd, **streams), tmp_path).folder
    rows = [row for row in table(folder / "results.csv") if row["method"] == "builtin"]
    assert all(
        float(row["uncertainty"]) > 0 for row in rows if row["quantity"] == "friction_factor"
    )
    assert not any("not_converged" in row["flags"] for row in rows)
    runs = load_results(folder)
    assert "instant_velocity" in runs.fields(part="hot").cell_data


def test_a_flow_beyond_the_resolution_is_flagged_with_the_cost_of_a_finer_one():
    case = boiler(cfd={"domain": "cell"})
    plate = case.geometry.plate
    channel = Channel.of(plate, "hot")
    assert not resolution_checks(plate, case.settings, channel.at(2750, 2.75))
    (check,) = resolution_checks(plate, case.settings, channel.at(10_000, 7))
    assert check.note == UNDER_RESOLVED
    assert "million cells" in check.finding

"""What was released keeps working: its names, its case files and its stored results.

The fixtures were written by a released hxflow. Add to them, but never edit one to pass a test.
"""

import re

import pytest
from case_runs import ROOT, table
from public_names import public_names, released_names

from hxflow.workflow.api import load_case, load_results
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs.planning import Plan
from hxflow.workflow.kinds import names

STORED = ROOT / "tests" / "fixtures" / "format-1"
MODELLED = ("condenser", "manifold", "plate", "recuperator", "steam-heater", "tube-bank")
NAMES = ["case", "point", "method", "part", "quantity", "unit"]


def test_every_released_name_is_still_there():
    assert sorted(released_names() - public_names()) == []


@pytest.mark.parametrize("variable", ["HXFLOW_CACHE", "HXFLOW_RENDERER"])
def test_released_variables_are_still_read(variable):
    sources = [*(ROOT / "core").rglob("*.py"), *(ROOT / "postproc").rglob("*.py")]
    assert any(f'environ.get("{variable}")' in file.read_text("utf-8") for file in sources)


def test_every_kind_has_a_stored_case():
    kinds = (re.search(r"kind: (\S+)", file.read_text())[1] for file in STORED.glob("*.yaml"))
    assert set(kinds) == set(names())


@pytest.mark.parametrize("name", MODELLED)
def test_a_stored_case_is_planned_and_gives_every_result_that_it_gave(name):
    path = STORED / f"{name}.yaml"
    assert not any(point.fault for point in Plan(open_campaign(read_case(path))).points.values())
    stored, rated = load_results(STORED / name).table, load_case(path).rate()
    written = table(STORED / name / "results.csv")
    assert stored["value"].tolist() == pytest.approx([float(row["value"]) for row in written])
    before, now = (set(rows[NAMES].itertuples(index=False)) for rows in (stored, rated))
    assert sorted(before - now) == []


def test_a_stored_sweep_joins_its_points():
    results = load_results(STORED / "plate")
    duties = results.table.query("method == 'martin' and quantity == 'duty'")
    assert duties.merge(results.points, on="point")["hot.flow [l/min]"].tolist() == [3, 4]

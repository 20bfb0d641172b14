"""What was released keeps working: its names, its case files and its stored results.

The fixtures were written by a released hxflow. Add to them, but never edit one to pass a test.
"""

import re
import shutil
from fnmatch import fnmatchcase

import numpy as np
import pytest
from case_runs import ROOT, table
from public_names import public_names, released_names

from hxflow.workflow.api import RunError, load_case, load_results
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs import records
from hxflow.workflow.jobs.planning import Plan
from hxflow.workflow.kinds import names

STORED = ROOT / "tests" / "fixtures" / "format-1"
MODELLED = ("condenser", "manifold", "plate", "recuperator", "steam-heater", "tube-bank")
NAMES = ["case", "point", "method", "part", "quantity", "unit"]
TOLERANCE = 1e-8  # the files hold 12 digits, and the rest allows for another processor's rounding

# Stored results that were wrong, as a pattern of case/point/method/part/quantity, with the reason.
# A pattern must match a changed result, and the right value needs a test of its own. For example:
# "plate/*/kumar/hot/nusselt": "The angle was taken from the flow, and Kumar's is from across it."
CORRECTED: dict[str, str] = {
    "condenser/*/*/shell*/*": "Each method sized its own shell, and the tubes' Nu was not VDI's.",
    "condenser/*/han-lee-kim/plate*/*": "It rated a pack of its own, and not the one to buy.",
    "condenser/*/yan-lio-lin/plate*/*": "It rated a pack of its own, and not the one to buy.",
    "tube-bank/*/*/*/*": "The tubes' Nu had Re − 1000, where the VDI Heat Atlas has Re.",
    "plate/*/focke/*": "Focke's friction was interpolated from 60° to 90°, across its peak.",
}


def test_every_released_name_is_still_there():
    assert sorted(released_names() - public_names()) == []


@pytest.mark.parametrize("variable", ["HXFLOW_CACHE", "HXFLOW_RENDERER"])
def test_released_variables_are_still_read(variable):
    sources = [*(ROOT / "core").rglob("*.py"), *(ROOT / "postproc").rglob("*.py")]
    assert any(f'environ.get("{variable}")' in file.read_text("utf-8") for file in sources)


def test_every_kind_has_a_stored_case():
    kinds = (re.search(r"kind: (\S+)", file.read_text())[1] for file in STORED.glob("*.yaml"))
    assert set(kinds) == set(names())


def assert_as_stored(name, today):
    """Every stored result is still given, and has its stored value unless it was corrected."""
    both = load_results(STORED / name).table.merge(today, "left", NAMES, suffixes=("_stored", ""))
    assert both[both["note"].isna()][NAMES].to_numpy().tolist() == []
    same = np.ones(len(both), dtype=bool)
    for column in ("value", "uncertainty"):
        stored = both[f"{column}_stored"]
        same &= np.isclose(both[column], stored, rtol=TOLERANCE, atol=1e-12, equal_nan=True)
    changed = ["/".join(row) for row in both[~same][NAMES[:-1]].to_numpy()]
    patterns = [pattern for pattern in CORRECTED if pattern.startswith(f"{name}/")]
    assert [row for row in changed if not any(fnmatchcase(row, p) for p in patterns)] == []
    assert [p for p in patterns if not any(fnmatchcase(row, p) for row in changed)] == []


@pytest.mark.parametrize("name", MODELLED)
def test_a_stored_case_is_planned_and_gives_the_values_that_it_gave(name):
    path = STORED / f"{name}.yaml"
    assert not any(point.fault for point in Plan(open_campaign(read_case(path))).points.values())
    assert_as_stored(name, load_case(path).rate())


def test_a_change_in_the_seventh_digit_is_noticed_unless_it_is_listed(monkeypatch):
    today = load_results(STORED / "manifold").table
    today.loc[today["quantity"] == "flow_rsd", "value"] *= 1 + 1e-7
    with pytest.raises(AssertionError):
        assert_as_stored("manifold", today)
    monkeypatch.setitem(CORRECTED, "manifold/*/*/all/flow_rsd", "This test changed it.")
    assert_as_stored("manifold", today)


def test_a_folder_of_the_first_release_can_be_run_into_again(tmp_path):
    """Its job records name modules that have since moved."""
    folder = shutil.copytree(STORED / "plate", tmp_path / "plate")
    shutil.copytree(STORED.parent / "work-0.2.0", folder / ".work")
    for page in ("report.html", ".work/page.html"):
        (folder / page).write_text("The earlier report")
    (folder / "notes.txt").write_text("The user's own")
    with pytest.raises(RunError, match="No module named"):
        records.load(folder / ".work" / "outcome.json")

    results = load_case(STORED / "plate.yaml").run(tmp_path, cores=1)
    assert "flags" in table(folder / "results.csv")[0]
    assert_as_stored("plate", results.table)
    assert "by Martin" in results.report.read_text(encoding="utf-8")
    assert (folder / "notes.txt").read_text() == "The user's own"


def test_a_stored_sweep_joins_its_points():
    results = load_results(STORED / "plate")
    duties = results.table.query("method == 'martin' and quantity == 'duty'")
    assert duties.merge(results.points, on="point")["hot.flow [l/min]"].tolist() == [3, 4]

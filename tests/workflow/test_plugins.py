"""A small package of somebody else's adds a correlation and a kind through entry points."""

import csv
import io

import pytest
from case_runs import plate_case, shell

SOURCE = """
from hxflow.postproc.report.content import Report
from hxflow.postproc.results.table import Row
from hxflow.solvers.correlations.chevron import Correlation
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.workflow.case.fields import Power
from hxflow.workflow.case.schema import Case
from hxflow.workflow.kinds.base import Kind, Result

OUR_RIG = Correlation(
    "our-rig",
    Validity("Our own tests", {"Re": Range(100, 5000)}),
    friction=lambda at: 2.5,
    nusselt=lambda at: 70.0,
)


class LampCase(Case):
    power: Power


class Lamp(Kind[LampCase]):
    schema = LampCase

    def check(self, case):
        pass

    def key_results(self, case):
        return [Result("all", "duty")]

    def rate(self, case):
        return [Row("lamp", "all", "duty", 0.95 * case.power)]

    def report(self, case, rows, runs, folder):
        return Report(answer="The lamp is warm.")


LAMP = Lamp()
"""
ENTRY_POINTS = """
[hxflow.correlations.plate]
our-rig = extras:%s

[hxflow.kinds]
lamp = extras:LAMP
"""


@pytest.fixture
def installed(tmp_path):
    def run(*words, correlation="OUR_RIG"):
        site = tmp_path / "site"
        (about := site / "extras-1.0.dist-info").mkdir(parents=True, exist_ok=True)
        (about / "METADATA").write_text("Metadata-Version: 2.1\nName: extras\nVersion: 1.0\n")
        (about / "entry_points.txt").write_text(ENTRY_POINTS % correlation)
        (site / "extras.py").write_text(SOURCE)
        return shell("hxflow", *words, cwd=tmp_path, PYTHONPATH=str(site))

    return run


def test_its_correlation_can_be_the_main_one(installed, tmp_path):
    done = installed("rate", plate_case(tmp_path, models={"correlation": "our-rig"}), "--csv")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert rows[0]["method"] == "our-rig"
    own = {row["quantity"]: row["value"] for row in rows if row["method"] == "our-rig"}
    assert (float(own["nusselt"]), float(own["friction_factor"])) == (70, 2.5)


def test_its_kind_runs_to_a_report(installed, tmp_path):
    (tmp_path / "desk.yaml").write_text("kind: lamp\npower: 60 W\n")
    done = installed("run", "desk.yaml", "--out", "out")
    assert done.returncode == 0, done.stderr
    assert "lamp,all,duty,57," in (tmp_path / "out" / "desk" / "results.csv").read_text()
    assert "The lamp is warm." in (tmp_path / "out" / "desk" / "report.html").read_text()


@pytest.mark.parametrize(("name", "words"), [("ABSENT", "fails to load"), ("LAMP", "is not a")])
def test_a_broken_entry_point_is_named(installed, tmp_path, name, words):
    done = installed("rate", plate_case(tmp_path), correlation=name)
    assert done.returncode == 2
    assert "The package extras" in done.stderr
    assert words in done.stderr

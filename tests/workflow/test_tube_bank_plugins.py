"""Another package adds correlations and a manifold model to a tube bank, through entry points."""

import csv
import io

import pytest
import yaml
from case_runs import shell, write_case

from hxflow.workflow.kinds import starter

SOURCE = """
import numpy as np

from hxflow.solvers.analytical.manifold.flow import Distribution
from hxflow.solvers.analytical.manifold.models import Model
from hxflow.solvers.correlations import tube_bank, tube_inside
from hxflow.solvers.correlations.validity import Range, Validity


def equal_flows(case):
    return Distribution(np.full(len(case.positions), case.mean_flow), (), 1234.0)


OURS = Validity("Our own tests", {"Re": Range(1, 10)})
OUTSIDE = tube_bank.Correlation(OURS, lambda surface, re, pr: 40.0, name="our-fins")
INSIDE = tube_inside.Correlation("our-inserts", OURS, lambda re, pr, slenderness: 150.0)
HEADERS = Model("our-headers", OURS, equal_flows, ("Z",))
"""
ENTRY_POINTS = """
[hxflow.correlations.finned_tube_bank]
our-fins = extras:OUTSIDE

[hxflow.correlations.tube_inside]
our-inserts = extras:INSIDE

[hxflow.correlations.manifold]
our-headers = extras:HEADERS
"""


def test_a_case_can_name_an_added_correlation_of_each_family(tmp_path):
    (about := tmp_path / "extras-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: extras\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(ENTRY_POINTS)
    (tmp_path / "extras.py").write_text(SOURCE)
    case = yaml.safe_load(starter("tube-bank"))
    case["models"] = {"correlation": "our-fins", "inside_correlation": "our-inserts"}
    case["inside"]["manifold"]["model"] = "our-headers"
    path = write_case(tmp_path / "bank.yaml", case)

    done = shell("hxflow", "rate", path, "--csv", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert done.returncode == 0, done.stderr
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert (rows[0]["method"], rows[0]["note"]) == ("our-fins", "outside Re 1-10")
    own = {(r["part"], r["quantity"]): float(r["value"]) for r in rows if r["method"] == "our-fins"}
    assert own["outside", "nusselt"] == pytest.approx(40)
    assert own["inside", "nusselt"] == pytest.approx(150)
    assert own["manifold", "pressure_drop"] == 1234

"""Another package adds correlations for condensers, steam heaters and recuperators."""

import json
import os
import subprocess
import sys

import pytest
from references.condensing import ROOT

PACKAGE = """
from hxflow.solvers.correlations import condensation, flat_gaps, tube_bank
from hxflow.solvers.correlations.validity import Range, Validity

RIG = Validity("Our rig", {"mass flux": Range(1e3, 2e3)})
FILM = condensation.Correlation("ours", RIG, lambda at: 4321.0)
FINS = tube_bank.Correlation(RIG, lambda surface, re, pr: 30.0, name="ours")
GAP = flat_gaps.Correlation("ours", RIG, nusselt=lambda at: 12.0, friction=lambda at: 0.2)
"""
FAMILIES = {
    "condensation_shell": "FILM",
    "condensation_plate": "FILM",
    "condensation_tube": "FILM",
    "plate_fin": "FINS",
    "gap": "GAP",
}
CHOICES = {
    "condenser": {"shell.correlation": "ours", "plate.correlation": "ours"},
    "steam_heater": {"models.correlation": "ours", "models.steam_correlation": "ours"},
    "recuperator": {"correlation": "ours"},
}
RATING = """
import json, sys
from pathlib import Path
from references.condensing import ROOT, rated

results = {}
for kind, changes in json.loads(sys.argv[1]).items():
    rows = rated(ROOT / "workflow/kinds" / kind / "starter.yaml", changes)
    results |= {f"{r.method} {r.part} {r.quantity}": (r.value, r.note) for r in rows}
print(json.dumps(results))
"""


def test_an_added_correlation_can_be_chosen_and_its_range_is_checked(tmp_path):
    (about := tmp_path / "ours-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: ours\nVersion: 1.0\n")
    groups = (f"[hxflow.correlations.{f}]\nours = ours:{name}\n" for f, name in FAMILIES.items())
    (about / "entry_points.txt").write_text("".join(groups))
    (tmp_path / "ours.py").write_text(PACKAGE)
    path = os.pathsep.join(map(str, (tmp_path, ROOT / "tests")))
    done = subprocess.run(
        [sys.executable, "-c", RATING, json.dumps(CHOICES)],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)
    for part in ("shell.condensing", "plate.condensing", "steam"):
        value, note = results[f"ours {part} heat_transfer_coefficient"]
        assert value == pytest.approx(4321)
        assert ("outside mass flux 1000-2000" in note) == (part != "shell.condensing")
    # Nu = 30 on a tube of 12.7 mm, in air of about 0.027 W/(m K).
    air = results["ours air heat_transfer_coefficient"][0]
    assert air == pytest.approx(30 * 0.027 / 0.0127, rel=0.03)
    assert [results[f"network supply {q}"][0] for q in ("nusselt", "friction_factor")] == [12, 0.2]

"""The Python interface, and results that an earlier hxflow stored in format 1."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from case_runs import plate_case, run_here, table, values

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.postproc.results.table import COLUMNS
from hxflow.solvers.solution import Solution
from hxflow.workflow.api import InputError, load_case, load_results

STORED = Path(__file__).parent.parent / "fixtures" / "format-1"


def test_rating_gives_the_results_table_and_takes_other_inputs(tmp_path):
    case = load_case(plate_case(tmp_path))
    tables = case.rate(), case.rate({"hot.flow": "0.1 kg/s"})
    assert tuple(tables[0].columns) == COLUMNS
    chosen = "method == 'kumar' and part == 'all' and quantity == 'duty'"
    duty, less = (frame.query(chosen)["value"].item() for frame in tables)
    assert less < duty == pytest.approx(24_820, rel=0.005)  # Plott (2024)
    with pytest.raises(InputError, match="no unit"):
        case.rate({"hot.flow": 3})


def test_running_returns_the_results(tmp_path):
    case = load_case(plate_case(tmp_path))
    results = case.run(tmp_path / "out", cores=1)
    assert results.report.is_file()
    assert results.table["value"].tolist() == pytest.approx(case.rate()["value"].tolist())
    with pytest.raises(InputError, match="no CFD run"):
        results.fields()


def test_stored_results_open_as_tables_and_pyvista_objects():
    results = load_results(STORED / "duct")
    drops = results.table.query("quantity == 'pressure_drop'").merge(results.points, on="point")
    assert (drops["value"] / drops["boundaries.front.flow [ml/s]"]).tolist() == pytest.approx(
        [0.028454] * 2,
        rel=0.2,  # the exact loss of Shah and London, on a grid of 4 by 4
    )
    fields = results.fields(point="p2")
    assert fields.n_cells == results.mesh(point="p2").n_cells == 32
    assert fields["velocity"][:, 0].mean() == pytest.approx(0.02, rel=1e-3)
    assert results.boundaries(point="p1").n_cells == 64
    with pytest.raises(InputError, match="2 runs match"):
        results.fields()


def test_a_stored_mesh_and_solution_load():
    run = table(STORED / "duct" / "runs.csv")[0]
    mesh = Mesh.load(STORED / "duct" / run["mesh"] / "mesh.npz")
    solution = Solution.load(STORED / "duct" / run["run"] / "solution.npz")
    assert solution.status == "converged"
    assert np.sum(solution.flux[mesh.patch("back").faces]) == pytest.approx(1e-6)


def test_a_stored_case_still_gives_its_stored_results_in_its_stored_folder(tmp_path):
    shutil.copytree(STORED / "duct", tmp_path / "duct")
    folder = run_here(STORED / "duct.yaml", tmp_path).folder
    stored = values(STORED / "duct", "pressure_drop")
    # This is the solver's tolerance. Version 0.2.0 itself ends 2.4e-4 from one stored value.
    assert values(folder, "pressure_drop") == pytest.approx(stored, rel=1e-3)
    assert load_results(folder).fields(point="p2").n_cells == 32
    assert (folder / "points.csv").read_text() == (STORED / "duct" / "points.csv").read_text()
    for name in ("results.csv", "comparison.csv", "runs.csv"):
        assert set(table(STORED / "duct" / name)[0]) <= set(table(folder / name)[0])

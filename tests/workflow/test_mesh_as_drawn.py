"""A user's mesh that is scaled, has a solid in it, or cannot be refined."""

import pytest
from case_runs import duct_case, hxflow, run_here, table, values

from hxflow.geometry.mesh.export import write_msh
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.mesh.checks import zone_checks


def extend(path, text):
    path.write_text(path.read_text() + text + "\n")


def test_a_script_in_millimetres_that_saves_metres_gives_the_ducts_loss(tmp_path):
    case = duct_case(tmp_path, n=12, along=3, geometry={"file": "duct.geo", "unit": "m"})
    extend(tmp_path / "duct.geo", "Mesh.ScalingFactor = 0.001;")
    folder = run_here(case, tmp_path / "out").folder
    assert list(values(folder, "pressure_drop").values()) == pytest.approx([0.028454], rel=0.04)
    page = (folder / "report.html").read_text(encoding="utf-8")
    page = " ".join(page.split())  # its spaces need not be plain ones
    assert "duct.geo (10.0 mm × 10.0 mm × 10.0 mm)" in page
    assert "10.0 mm × 10.0 mm × 10.0 mm" in hxflow("check", case).out
    assert "cfd.grid_study" in page


def test_no_grid_study_is_recommended_for_a_finished_mesh(tmp_path):
    source = read_case(duct_case(tmp_path, n=4))
    write_msh(source.kind.simulations(source.case)["all"].mesh.build(), tmp_path / "fixed.msh")
    case = duct_case(tmp_path, geometry={"file": "fixed.msh", "unit": "m"})
    page = (run_here(case, tmp_path / "out").folder / "report.html").read_text(encoding="utf-8")
    assert "sweep geometry.file" in page
    assert "cfd.grid_study" not in page


def test_zones_that_are_taken_as_fluid_are_named(tmp_path):
    case = duct_case(tmp_path, n=4)
    extend(tmp_path / "duct.geo", 'Physical Volume("steel") = {duct[1]};')
    run = run_here(case, tmp_path / "out")
    assert any("fluid and steel are all taken as fluid" in line for line in run.outcome.warnings)
    assert "zones_as_fluid" in table(run.folder / "results.csv")[0]["flags"]

    porous = read_case(duct_case(tmp_path, n=4, porous_zones={"core": {}}))
    extend(tmp_path / "duct.geo", 'Physical Volume("core") = {duct[1]};')
    assert not zone_checks(porous.case)


@pytest.mark.parametrize(
    ("file", "key", "value"),
    [
        ("fixed.msh", "grid_study", True),
        ("merged.geo", "grid_study", True),
        ("merged.geo", "resolution", "fine"),
    ],
)
def test_check_refuses_to_refine_a_finished_mesh(tmp_path, file, key, value):
    source = read_case(duct_case(tmp_path, n=4))
    write_msh(source.kind.simulations(source.case)["all"].mesh.build(), tmp_path / "fixed.msh")
    (tmp_path / "merged.geo").write_text('Merge "fixed.msh";\n')
    ends = {"front": {"type": "inlet", "flow": "1 ml/s"}, "back": {"type": "outlet"}}
    fixed = {
        "geometry": {"file": file, "unit": "m"},
        "boundaries": ends | {"walls": {"type": "wall"}},
    }
    assert not hxflow("check", duct_case(tmp_path, **fixed)).status
    refused = hxflow("check", duct_case(tmp_path, **fixed, cfd={key: value}))
    assert refused.status
    assert f"cfd.{key}" in refused.err
    assert "finished mesh" in refused.err

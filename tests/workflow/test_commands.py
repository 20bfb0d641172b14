import csv
import io
import json
import sys

import pytest
from case_runs import ROOT, duct_case, hxflow, plate_case, run_here, shell, table

from hxflow.errors import InputError, RunError
from hxflow.postproc.results.table import COLUMNS
from hxflow.workflow import system_libraries
from hxflow.workflow.commands.post import fluid_properties, read_plane
from hxflow.workflow.jobs.failures import explained

HEAVY = {"CoolProp", "gmsh", "matplotlib", "numba", "pandas", "pyvista", "snakemake", "vtkmodules"}


def imported_by(*words):
    done = shell(sys.executable, "-X", "importtime", "-m", "hxflow.workflow.cli", *words)
    assert done.returncode == 0, done.stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}


def test_the_first_use_of_a_fluid_prints_nothing_of_coolprops_own(tmp_path):
    example = ROOT / "examples" / "boiler-plate.yaml"
    done = shell("hxflow", "rate", example, HXFLOW_CACHE=str(tmp_path))
    assert (done.returncode, done.stderr) == (0, "")


def test_help_imports_no_numerical_library():
    assert imported_by("--help") & (HEAVY | {"numpy", "pint", "pydantic"}) == set()


@pytest.mark.parametrize("example", ["boiler-plate", "distributor"])
def test_rating_a_known_fluid_needs_neither_coolprop_nor_gmsh(example):
    path = ROOT / "examples" / f"{example}.yaml"
    assert hxflow("rate", path).status == 0
    assert imported_by("rate", path) & HEAVY == set()


def test_rate_prints_the_same_table_that_run_writes(tmp_path):
    case = plate_case(tmp_path)
    printed = hxflow("rate", case, "--csv").out
    assert tuple(next(csv.reader(io.StringIO(printed)))) == COLUMNS
    assert printed == (run_here(case, tmp_path).folder / "results.csv").read_text(encoding="utf-8")
    assert "Kumar" in hxflow("rate", case).out


def test_rate_says_when_a_kind_has_no_model(tmp_path):
    done = hxflow("rate", duct_case(tmp_path))
    assert done.status == 2 and "hxflow run" in done.err


@pytest.mark.parametrize("kind", ["plate", "manifold"])
def test_a_new_case_is_valid_and_has_an_estimate(tmp_path, kind):
    (tmp_path / "new.yaml").write_text(hxflow("new", kind).out, encoding="utf-8")
    done = hxflow("check", tmp_path / "new.yaml")
    assert done.status == 0
    assert all(word in done.out for word in ("valid", "Cells", "Memory", "Time"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["new", "plait"], "Did you mean plate?"),
        (["rate", "absent.yaml"], "does not exist"),
        (["run", ROOT / "core"], "no case file"),
        (["run", ROOT / "examples/tee.yaml", "--out", ROOT / "Makefile"], "is a file"),
        (["run", ROOT / "examples/tee.yaml", "--coers", "2"], "--coers"),
        (["post", ROOT / "core", "--density", "998"], "--density: 998 has no unit"),
    ],
)
def test_a_wrong_command_is_bad_input(words, cause):
    done = hxflow(*words)
    assert done.status == 2 and cause in done.err


def test_mesh_gives_figures_and_pictures_and_a_run_then_uses_it(tmp_path):
    case = duct_case(tmp_path)
    done = hxflow("mesh", case, "--out", tmp_path)
    assert done.status == 0 and "216" in done.out
    (mesh,) = (tmp_path / "duct" / "meshes").iterdir()
    assert {"mesh.msh", "mesh.vtu"} <= {file.name for file in mesh.iterdir()}
    assert {row["quantity"]: row["value"] for row in table(mesh / "quality.csv")}["cells"] == "216"
    assert "data:image/" in (tmp_path / "duct" / "mesh.html").read_text(encoding="utf-8")
    assert "mesh" not in [job.rule for job in run_here(case, tmp_path).ran]


def test_the_record_has_the_inputs_in_si_and_the_versions(tmp_path):
    record = json.loads(
        (run_here(plate_case(tmp_path), tmp_path).folder / "record.json").read_text()
    )
    assert record["inputs"]["geometry"]["depth"] == 0.0014
    assert record["inputs"]["hot"]["temperature"] == 349.15
    assert {"hxflow", "python", "gmsh", "CoolProp"} <= set(record["versions"])


def test_doctor_names_the_package_of_a_missing_library(monkeypatch):
    monkeypatch.setitem(system_libraries.PACKAGES, "libnowhere.so.1", "libnowhere1")
    lines = hxflow("doctor").out.splitlines()
    assert "install --no-install-recommends" in lines[-1] and "libnowhere1" in lines[-1]
    assert any(line.startswith("Meshing") and "gmsh 4" in line for line in lines)


def test_a_missing_library_of_gmsh_is_named_with_its_package():
    with pytest.raises(RunError, match=r"apt-get install .*lib"), explained():
        raise OSError("libGLU.so.1: cannot open shared object file: No such file or directory")


def test_planes_are_read_by_axis_or_by_point_and_normal():
    name, plane = read_plane("mid = z:50 mm")
    assert (name, plane.origin, plane.normal) == ("mid", (0, 0, 0.05), (0, 0, 1))
    _, disc = read_plane("b=1 -2 5e1mm:0 -1 0:5 mm")
    assert (disc.origin, disc.normal, disc.radius) == ((0.001, -0.002, 0.05), (0, -1, 0), 0.005)
    for typed in ("x:1 m", "a=x:1", "a=0 0 0 m:0 0 0", "a=0 0 m:1 0 0"):
        with pytest.raises(InputError, match="--plane"):
            read_plane(typed)


def test_a_named_fluid_supplies_the_properties_that_are_not_given():
    found = fluid_properties("water", {"temperature": "20 °C", "viscosity": "2 mPa s"})
    assert (found["density"], found["viscosity"]) == pytest.approx((998.2, 0.002), rel=1e-3)
    assert fluid_properties(None, {"viscosity": "1 cSt"})["kinematic_viscosity"] == 1e-6

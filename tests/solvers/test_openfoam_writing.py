"""Cases as they are written, which needs no OpenFOAM."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openfoam_cases import HOT, WATER, duct, periodic_duct

from hxflow.errors import InputError, RunError
from hxflow.solvers.openfoam import Settings, solve, write_case
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.openfoam.read.files import read_dictionary
from hxflow.solvers.openfoam.run.log import attempts, iterations
from hxflow.solvers.openfoam.write.files import safe_names
from hxflow.solvers.openfoam.write.polymesh import arrange
from hxflow.solvers.openfoam.write.wall_heat import WallHeat
from hxflow.solvers.problem import Inlet, PorousZone, Wall
from hxflow.solvers.wall_laws import wall_temperature, wall_velocity

COM = Settings(version="v2412")


def test_a_missing_installation_says_what_to_do_and_writes_nothing(tmp_path):
    with pytest.raises(RunError, match=r"(?s)No usable OpenFOAM.*cfd\.openfoam\.prefix"):
        solve(*duct(), tmp_path / "case", settings=Settings(prefix="PATH=/nowhere"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("version", "solver", "sources", "everywhere"),
    [
        ("v1912", "simpleFoam", "constant/fvOptions", "selectionMode"),
        ("2412", "simpleFoam", "constant/fvOptions", "selectionMode"),
        ("12", "foamRun", "system/fvConstraints", "select"),
        ("OpenFOAM-13", "foamRun", "system/fvConstraints", "cellZone"),
    ],
)
def test_each_release_gets_its_own_dictionaries(version, solver, sources, everywhere, tmp_path):
    mesh, problem = periodic_duct("sst", 2.0, Wall(HOT, roughness=1e-5))
    mesh = replace(mesh, cell_zones={"bed": np.arange(4)})
    problem = replace(problem, porous_zones={"bed": PorousZone(1e6)})
    write_case(mesh, problem, tmp_path, settings=Settings(version=version))
    assert f"flow_solver={solver}\n" in (tmp_path / "Allrun").read_text()
    drive = read_dictionary(tmp_path / sources)["drive"]
    assert drive[everywhere] == "all"
    assert drive["Ubar"] == pytest.approx([2, 0, 0])
    for name in ("physicalProperties", "momentumTransport", "fvModels"):
        assert (tmp_path / "constant" / name).exists() == (solver == "foamRun")
    for path in [*tmp_path.glob("**/system/*"), *tmp_path.glob("**/0/*")]:
        assert read_dictionary(path)


def test_openfoam_orgs_mesh_has_no_binary_labels_and_is_the_same_mesh(tmp_path):
    mesh, problem = duct()
    mesh = replace(mesh, cell_zones={"bed": np.arange(4)}, face_zones={"grid": np.arange(3)})
    for version in ("12", "v2412"):
        write_case(mesh, problem, tmp_path / version, settings=Settings(version=version))
    for name in ("faces", "owner", "neighbour", "cellZones", "faceZones"):
        assert "binary" not in (tmp_path / "12/constant/polyMesh" / name).read_text()
    text, binary = (FoamCase(tmp_path / version).at("0") for version in ("12", "v2412"))
    for own, other in zip(text.mesh.faces, binary.mesh.faces, strict=True):
        assert np.array_equal(own, other)
    assert np.array_equal(text.mesh.owner, binary.mesh.owner)
    assert np.array_equal(text.mesh.neighbour, binary.mesh.neighbour)
    assert np.array_equal(text.cell_zone("bed"), binary.cell_zone("bed"))


@pytest.mark.parametrize(("user", "message"), [(0, "not compile for root"), (1000, "need wmake")])
def test_coded_walls_that_cannot_be_compiled_stop_allrun_before_the_flow(tmp_path, user, message):
    write_case(*duct("sst", 2.0), tmp_path / "case", settings=Settings(version="12"))
    (tools := tmp_path / "bin").mkdir()
    for name in ("grep", "dirname"):
        (tools / name).symlink_to(shutil.which(name))
    (tools / "id").write_text(f"#!/bin/sh\necho {user}\n")
    (tools / "id").chmod(0o755)
    allrun = tmp_path / "case/Allrun"
    run = subprocess.run([allrun], env={"PATH": str(tools)}, capture_output=True, text=True)
    assert (run.returncode, message in run.stdout) == (1, True)
    assert not list(allrun.parent.glob("log.*"))


def test_overrides_are_merged_and_removed(tmp_path):
    changes = {"SIMPLE": {"consistent": False, "residualControl": None}, "cache": {"grad(U)": 1}}
    write_case(*duct(), tmp_path, settings=replace(COM, overrides={"system/fvSolution": changes}))
    written = read_dictionary(tmp_path / "system" / "fvSolution")
    assert written["SIMPLE"] == {"consistent": "no", "nNonOrthogonalCorrectors": 0}
    assert written["cache"] == {"grad(U)": 1}
    assert (tmp_path / "system" / "fvSolution").read_text().endswith('"stop"\n')


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"version": "9"}, "cannot write for"),
        ({"version": "v1812"}, "cannot write for"),
        ({"overrides": {"../fvSolution": {}}}, "no file of a case"),
        ({"overrides": {"system/fvSolutoin": {}}}, "Did you mean system/fvSolution"),
        ({"overrides": {"system/controlDict": {"endTime": "5; deltaT 2"}}}, "not one value"),
        ({"overrides": {"system/controlDict": {"a": ["#calc"]}}}, "not one value"),
        ({"overrides": {"system/controlDict": {"#include": "x"}}}, "not a keyword"),
        ({"overrides": {"system/controlDict": {"writeInterval": 50}}}, "cfd.max_iterations"),
    ],
)
def test_bad_settings_are_refused_and_nothing_is_written(options, words, tmp_path):
    with pytest.raises(InputError, match=words) as caught:
        write_case(*duct(), tmp_path / "case", settings=replace(COM, **options))
    assert caught.value.key.startswith("cfd.openfoam.")
    assert not list(tmp_path.iterdir())


def test_a_folder_is_never_lost(tmp_path):
    folder = tmp_path / "case"
    write_case(*duct(), folder, settings=COM)
    (folder / "finished").touch()
    assert write_case(*duct(), folder, settings=COM)
    assert not write_case(*duct(speed=1.0), folder, settings=COM)
    assert (tmp_path / "case.old" / "finished").exists()
    with pytest.raises(InputError, match="not a case that hxflow wrote"):
        write_case(*duct(), tmp_path, settings=COM)


def test_what_only_the_built_in_solver_does_is_refused(tmp_path):
    mesh, problem = duct()
    changed = {"xmin": Inlet(1e-6, HOT, pressure_drop=5.0)}
    problem = replace(problem, boundaries=problem.boundaries | changed)
    with pytest.raises(InputError, match="Use the built-in solver"):
        write_case(mesh, problem, tmp_path, settings=COM)


@pytest.mark.parametrize("prandtl", [0.02, 0.7, 7, 200])
def test_the_formula_for_the_wall_follows_the_thermal_law(prandtl):
    fluid = replace(WATER, conductivity=WATER.viscosity * WATER.heat_capacity / prandtl)
    reynolds, viscosity = np.geomspace(0.01, 1e5, 60), fluid.kinematic_viscosity
    u_plus = wall_velocity(reynolds)
    y_plus = reynolds / u_plus
    fitted = WallHeat(fluid).diffusivity(viscosity * (y_plus / u_plus - 1))
    assert fitted == pytest.approx(viscosity * y_plus / wall_temperature(y_plus, prandtl), rel=3e-3)


def test_renumbering_and_baffles_keep_every_face_and_its_direction():
    mesh, _ = duct()
    foam = arrange(mesh, ["screen"])
    along = foam.mesh.metrics.face_normals @ (1.0, 2.0, 3.0)
    assert foam.source_flux(along) == pytest.approx(mesh.metrics.face_normals @ (1.0, 2.0, 3.0))
    centres = foam.source_cells(foam.mesh.metrics.cell_centres)
    assert centres == pytest.approx(mesh.metrics.cell_centres)
    front = foam.mesh.patch(foam.baffles["screen"].first).faces
    assert len(set(np.sign(along[front]))) == 1


@given(st.lists(st.text(), unique=True))
def test_any_names_become_different_plain_words(names):
    words = list(safe_names(names).values())
    assert len(set(words)) == len(names)
    assert all(re.fullmatch(r"[A-Za-z]\w*", word, re.ASCII) for word in words)


def log(ranks, first, last):
    yield f"nProcs : {ranks}\n"
    for number in range(first, last + 1):
        yield f"Time = {number}s\n"
        yield f"GAMG:  Solving for p, Initial residual = {1 / number:g}, Final residual = 1e-05, No"
        yield f"ExecutionTime = {number - first + 1} s  ClockTime = 9 s\n"


@given(st.integers(2, 30), st.data())
def test_a_log_that_was_cut_and_taken_up_has_each_iteration_once(cut, data):
    resumed = data.draw(st.integers(0, cut - 1))
    lines = [*log(2, 1, cut), *log(1, resumed + 1, 40), "End\n"]
    records = attempts(iterations(lines))[-1]
    assert [record.number for record in records] == list(range(1, 41))
    assert records[-1].cpu_time == 2 * cut + 40 - resumed
    assert records[-1].last


def test_each_region_of_a_log_has_its_own_residuals():
    lines = ["Time = 1\n"]
    for region, residual in (("fluid region hot", 0.5), ("solid region metal", 0.25)):
        lines.append(f"Solving for {region}\n")
        lines.append(f"PCG:  Solving for h, Initial residual = {residual}, Final residual = 0, No")
    (record,) = iterations([*lines, "End\n"])
    assert record.residuals == {"h@hot": 0.5, "h@metal": 0.25}

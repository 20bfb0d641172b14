"""Running OpenFOAM: here and elsewhere, interrupted, and failing."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import psutil
import pytest
from openfoam_cases import duct, needs_openfoam, periodic_duct
from references.solver_agreement import nusselt, pressure_drop

from hxflow.errors import InputError, RunError
from hxflow.geometry.mesh.polyhedral import Patch
from hxflow.postproc.fields.balances import heat_imbalance
from hxflow.postproc.fields.run import Run
from hxflow.solvers.openfoam import Settings, find_installation, solve, write_case
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.problem import Controls

pytestmark = needs_openfoam
ABSENT = Settings(prefix="PATH=/nowhere")
ENDLESS = Controls(100_000, 1e-30)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return solve(*duct("sst", 2.0), tmp_path_factory.mktemp("plain") / "case")


def assert_alike(case, solution, expected, tolerance=1e-3):
    assert solution.status == "converged"
    for figure in (pressure_drop, lambda *run: nusselt(*run, 1.0)):
        assert figure(*case, solution) == pytest.approx(figure(*case, expected), rel=tolerance)


def solvers():
    """The solver processes that this test started."""
    children = psutil.Process().children(recursive=True)
    return [child for child in children if child.name() in ("simpleFoam", "foamRun")]


def stand_ins(folder, script):
    """Settings that run a script in place of each solver. In it, `real` becomes that solver."""
    for name in ("simpleFoam", "buoyantBoussinesqPimpleFoam", "foamRun"):
        real = f'real() {{ PATH=${{PATH#*:}} exec {name} "$@"; }}'
        (folder / name).write_text(f"#!/bin/bash\n{real}\n{script}\n")
        (folder / name).chmod(0o755)
    return Settings(prefix=f"{find_installation().prefix} PATH={folder}:$PATH")


def test_names_and_folders_are_only_text_and_a_case_always_gives_the_same_numbers(plain, tmp_path):
    mesh, problem = duct("sst", 2.0)
    names = {"xmin": "in let; #calc", "xmax": "$HOME", "ymin": '".*"', "ymax": "1 stěna"}
    patches = tuple(Patch(names.get(p.name, p.name), p.start, p.size) for p in mesh.patches)
    boundaries = {names.get(name, name): kind for name, kind in problem.boundaries.items()}
    folder = tmp_path / "Jo's $PWD čase"
    solution = solve(
        replace(mesh, patches=patches), replace(problem, boundaries=boundaries), folder
    )
    assert solution.iterations == plain.iterations
    assert np.array_equal(solution.cells["temperature"], plain.cells["temperature"])
    assert (np.diff(solution.history["cpu_time"]) >= 0).all()
    assert solution.history["cpu_time"][-1] <= solution.heat_history["cpu_time"][0]


@pytest.mark.parametrize("build", [lambda: duct("sst", 2.0), periodic_duct])
def test_a_case_is_run_elsewhere_and_read_without_openfoam(build, tmp_path):
    mesh, problem = case = build()
    problem = replace(problem, controls=Controls(100))
    here, away = tmp_path / "here", tmp_path / "away"
    assert not write_case(mesh, problem, here)
    shutil.copytree(here, away)
    command = ["bash", "-c", f"{find_installation().prefix} ./Allrun"]
    subprocess.run(command, cwd=away, check=True, capture_output=True, timeout=300)
    shutil.copytree(away, here, dirs_exist_ok=True)
    assert write_case(mesh, problem, here, settings=ABSENT)
    brought = solve(mesh, problem, here, settings=ABSENT)
    assert_alike(case, brought, solve(mesh, problem, tmp_path / "local"))

    (here / "log.flow").unlink()
    with pytest.raises(RunError, match=r"lack log\.flow"):
        solve(mesh, problem, here)


def test_an_interrupted_run_goes_on_from_its_last_write(plain, tmp_path):
    case, seen = duct("sst", 2.0), []

    def interrupt(line):
        seen.extend(solvers())
        raise KeyboardInterrupt

    # Slowed, so that it is still short of convergence when it is stopped.
    slow = {"system/fvSolution": {"relaxationFactors": {"equations": {"k": 0.3}}}}
    settings, folder = Settings(overrides=slow), tmp_path / "case"
    with pytest.raises(KeyboardInterrupt):
        solve(*case, folder, settings=settings, progress=interrupt)
    assert seen
    assert not any(process.is_running() for process in seen)
    resumed = solve(*case, folder, settings=settings)
    assert_alike(case, resumed, plain, 5e-3)
    assert (folder / "log.flow").read_text().count("\nTime = 1\n") == 1
    assert resumed.history["pressure_drop"][0] == pytest.approx(plain.history["pressure_drop"][0])


def test_a_killed_rank_is_an_error_and_leaves_no_process(tmp_path):
    mesh, problem = duct()
    ranks = []

    def kill(line):
        if not ranks:
            ranks.extend(solvers())
            ranks[-1].kill()

    with pytest.raises(RunError, match=r"(?s)killed by signal 9.*log\.flow") as caught:
        solve(mesh, replace(problem, controls=ENDLESS), tmp_path / "case", ranks=2, progress=kill)
    assert len(str(caught.value).splitlines()) < 12
    assert len(ranks) == 2
    assert not psutil.wait_procs(ranks, timeout=10)[1]
    assert not write_case(mesh, replace(problem, controls=ENDLESS), tmp_path / "case")


def test_a_run_that_diverges_twice_is_an_error(tmp_path):
    wild = {"system/fvSchemes": {"divSchemes": {"div(phi,U)": "Gauss downwind"}}}
    wild |= {"system/fvSolution": {"relaxationFactors": None, "SIMPLE": {"consistent": False}}}
    with pytest.raises(RunError, match=r"(?s)diverged.*log\.flow"):
        solve(*duct(speed=2.0), tmp_path / "case", settings=Settings(overrides=wild))
    assert (tmp_path / "case.old" / "log.flow").exists()
    assert not solvers()


def test_turbulence_that_runs_away_under_a_steady_flow_is_a_divergence(tmp_path):
    """A script adds the line that simpleFoam prints then, since only large meshes do it."""
    bounded = "bounding omega, min: -1.9e+17 max: 9.4e+30 average: 3.8e+25"
    script = f'real "$@" | sed -u "/^Time = 7s*$/,/^Time = 8/s/.*Solving for k,.*/&\\n{bounded}/"'
    with pytest.raises(RunError, match=r"(?s)omega reached 9.4e\+30 at iteration 7.*log\.flow"):
        solve(*duct("sst", 2.0), tmp_path / "case", settings=stand_ins(tmp_path, script))


def test_a_divergence_after_a_write_names_the_fastest_cell(tmp_path):
    bounded = "bounding omega, min: -1.9e+17 max: 9.4e+30 average: 3.8e+25"
    script = f'real "$@" | sed -u "/^Time = 12s*$/,/^Time = 13/s/.*Solving for k,.*/&\\n{bounded}/"'
    mesh, problem = duct("sst", 2.0, cells=5)
    with pytest.raises(RunError, match=r"velocity was most extreme near .*orthogonality") as caught:
        solve(mesh, problem, tmp_path / "case", settings=stand_ins(tmp_path, script))
    iteration, point = re.search(r"At iteration (\d+),.*\((.*)\) mm", str(caught.value)).groups()
    written = FoamCase(tmp_path / "case").at(iteration)
    fastest = (written.field("U").internal ** 2).sum(axis=1).argmax()
    centre = 1e3 * written.mesh.metrics.cell_centres[fastest]
    assert [float(x) for x in point.split(",")] == pytest.approx(centre, rel=1e-4)


def test_a_build_that_converges_to_a_wrong_answer_is_refused(tmp_path):
    script = 'sed -i "s/^nu .*/nu 1.01;/" "$2"/constant/*Properties; real "$@"'
    with pytest.raises(RunError, match=r"gives wrong answers.*\+1.0% off"):
        solve(*duct(), tmp_path / "case", settings=stand_ins(tmp_path, script))
    assert not list((tmp_path / "case").glob("log.*"))
    assert not list((tmp_path / "case").glob(".trial*"))


def test_omega_is_solved_however_small_its_residual(tmp_path):
    loose = {"system/fvSolution": {"solvers": {"omega": {"tolerance": 1}}}}
    solve(*duct("sst", 2.0), tmp_path / "case", settings=Settings(overrides=loose))
    log = (tmp_path / "case" / "log.flow").read_text()
    assert set(re.findall(r"Solving for omega.*No Iterations (\d+)", log)) == {"1"}


def test_openfoams_own_complaint_is_quoted(tmp_path):
    wrong = {"system/fvSchemes": {"divSchemes": {"div(phi,U)": "Gauss upwnid"}}}
    with pytest.raises(RunError, match=r"(?s)Unknown.*upwnid.*log\.flow") as caught:
        solve(*duct(), tmp_path / "case", settings=Settings(overrides=wrong))
    assert len(str(caught.value).splitlines()) < 12


def test_a_case_for_the_other_line_is_not_run(tmp_path):
    other = "v2412" if find_installation().release.is_org else "13"
    with pytest.raises(InputError, match="the one found is"):
        solve(*duct(), tmp_path / "case", settings=Settings(version=other))


def test_a_run_cut_short_is_not_converged_and_averaged(tmp_path):
    mesh, problem = duct("sst", 2.0)
    problem = replace(problem, controls=Controls(85, 1e-12))
    solution = solve(mesh, problem, tmp_path / "case")
    assert (solution.status, solution.iterations) == ("not converged", 80)
    assert solution.oscillation["pressure_drop"] > 0
    assert heat_imbalance(Run(mesh, problem, solution)) < 1e-3


def test_a_build_with_broken_function_objects_is_followed_by_its_fields(plain, tmp_path):
    """As Debian 13's is. Its solvers are stood in for by scripts that fail in the same words."""
    settings = stand_ins(
        tmp_path,
        '[[ $* == *-noFunctionObjects* ]] && real "$@"\n'
        "echo 'error in IOstream \"sha1\" for operation operator<<'; exit 1",
    )
    case = duct("sst", 2.0)
    solution = solve(*case, tmp_path / "case", settings=settings)
    assert "surfaceFieldValue" not in (tmp_path / "case" / "log.flow").read_text()
    assert_alike(case, solution, plain)
    watched = solution.history["pressure_drop"][19]
    assert watched == pytest.approx(plain.history["pressure_drop"][19])


def test_two_ranks_carry_heat_on_an_averaged_flow_as_one_does(tmp_path):
    mesh, problem = duct("sst", 2.0)
    problem = replace(problem, controls=Controls(80, 1e-12))
    one, two = (solve(mesh, problem, tmp_path / str(n), ranks=n) for n in (1, 2))
    assert two.oscillation
    assert heat_imbalance(Run(mesh, problem, two)) == pytest.approx(0, abs=1e-4)
    assert two.cells["temperature"] == pytest.approx(one.cells["temperature"], abs=0.05)

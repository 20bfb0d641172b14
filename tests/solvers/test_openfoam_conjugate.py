"""Heat through a solid with OpenFOAM, against exact solutions and the built-in solver."""

import shutil
import subprocess
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openfoam_cases import COLD, HOT, WATER, needs_openfoam
from references import flows as flows
from references.solver_agreement import passage_runs, pressure_drop, turned

from hxflow.errors import InputError, RunError
from hxflow.geometry.mesh.polyhedral import PeriodicPair
from hxflow.postproc.fields.balances import heat_imbalance
from hxflow.postproc.fields.walls import heat_flow, yplus
from hxflow.solvers import fv
from hxflow.solvers.conjugate import Conjugate, Passage, Solid, Variation
from hxflow.solvers.convergence import Monitor
from hxflow.solvers.openfoam import Settings, find_installation, solve_conjugate, write_conjugate
from hxflow.solvers.openfoam.read.files import read_dictionary
from hxflow.solvers.openfoam.run.stages import runs_agree
from hxflow.solvers.openfoam.write.curves import fit_curves
from hxflow.solvers.problem import Controls, Inlet, Outlet, Problem, Wall

THINNING = Variation((COLD, 310.0, HOT), (1.25e-3, 1e-3, 0.8e-3), (0.58, 0.6, 0.62))


def stack(turbulence="laminar", speed=0.05, variation=THINNING):
    """Water in parallel flow through a periodic stack, whose period is cut inside a sheet."""
    gap, half = (2e-3, 8), (1e-4, 2)
    layers = [("metal", *half), ("hot", *gap), ("metal", 2e-4, 3), ("cold", *gap), ("metal", *half)]
    mesh = flows.layered(flows.even(0.1, 12), layers)
    mesh = replace(mesh, periodic=(PeriodicPair("metal_ymin", "metal_ymax", (0, 4.4e-3, 0)),))
    passages = {}
    for zone, temperature in (("hot", HOT), ("cold", COLD)):
        ends = {"xmin": Inlet(speed * 2e-4, temperature), "xmax": Outlet()}
        passages[zone] = Passage(Problem(WATER, ends | flows.FLAT, turbulence), 0.0, variation)
    return mesh, Conjugate(passages, {"metal": Solid(15.0)})


def figures(case, solutions):
    runs = passage_runs(*case, solutions).values()
    assert all(run.solution.status == "converged" and heat_imbalance(run) < 1e-3 for run in runs)
    drops = [pressure_drop(run.mesh, run.problem, run.solution) for run in runs]
    return [*map(heat_flow, runs), *drops, *(yplus(run).mean for run in runs)]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return figures(stack(), solve_conjugate(*stack(), tmp_path_factory.mktemp("plain") / "case"))


@needs_openfoam
def test_fouled_counterflow_on_two_ranks_has_its_resistances_in_series(tmp_path):
    computed, exact = flows.counterflow(12, 0.3, partial(solve_conjugate, folder=tmp_path, ranks=2))
    assert computed == pytest.approx(exact, rel=0.005)
    assert "nProcs : 2" in (tmp_path / "log.heat").read_text()


@needs_openfoam
def test_developed_flow_behind_a_thin_wall_that_is_turned_off_the_axes(tmp_path):
    def solve(mesh, conjugate):
        return solve_conjugate(turned(mesh), conjugate, tmp_path)

    assert flows.behind_wall(12, 10, solve) == pytest.approx(4.3951, rel=0.005)


@needs_openfoam
def test_the_solvers_agree_on_a_laminar_stack_and_the_duties_are_equal(plain):
    assert plain == pytest.approx(figures(stack(), fv.solve_conjugate(*stack())), rel=0.02)
    assert plain[0] == pytest.approx(-plain[1], rel=1e-3)
    assert 0.8 / 1.25 < plain[2] / plain[3] < 0.95  # the inlets' viscosities are as 0.8 to 1.25


@needs_openfoam
def test_the_solvers_agree_with_wall_laws(tmp_path):
    case = stack("sst", 6.0)
    computed = figures(case, solve_conjugate(*case, tmp_path))
    assert computed == pytest.approx(figures(case, fv.solve_conjugate(*case)), rel=0.05)
    assert computed[-1] > 30


@needs_openfoam
def test_the_duties_meet_across_a_thin_deposit(tmp_path):
    mesh, conjugate = stack(speed=0.005)
    fouled = {zone: replace(own, fouling=1.5e-5) for zone, own in conjugate.passages.items()}
    fouled["cold"] = replace(fouled["cold"], flow=stack()[1].passages["cold"].flow)
    case = mesh, replace(conjugate, passages=fouled)
    given, taken, *_ = figures(case, solve_conjugate(*case, tmp_path))
    assert -given == pytest.approx(taken, rel=5e-4)


@needs_openfoam
def test_all_of_a_solids_heat_reaches_the_stream(tmp_path):
    mesh = flows.layered(flows.even(0.1, 10), [("heat", 1e-3, 4), ("a rod", 1e-3, 3)])
    passage = flows.half_gap(WATER, 1e-5, COLD, "ymin")
    case = mesh, Conjugate({"heat": passage}, {"a rod": Solid(15.0, {"ymax": Wall(heat_flux=1e4)})})
    assert figures(case, solve_conjugate(*case, tmp_path))[0] == pytest.approx(100, rel=1e-3)


@needs_openfoam
def test_a_case_is_run_elsewhere_and_read_without_openfoam(plain, tmp_path):
    here, away, absent = tmp_path / "here", tmp_path / "far away", Settings(prefix="PATH=/nowhere")
    assert not write_conjugate(*stack(), here)
    shutil.copytree(here, away)
    command = ["bash", "-c", f"{find_installation().prefix} ./Allrun"]
    subprocess.run(command, cwd=away, check=True, capture_output=True, timeout=300)
    shutil.copytree(away, here, dirs_exist_ok=True)
    brought = solve_conjugate(*stack(), here, settings=absent)
    assert figures(stack(), brought) == pytest.approx(plain, rel=2e-3)

    for time in here.glob("heat/[1-9]*"):
        shutil.rmtree(time)
    with pytest.raises(RunError, match="lack the last time folder of heat"):
        solve_conjugate(*stack(), here)


@needs_openfoam
def test_a_run_that_is_interrupted_in_its_second_pass_goes_on(plain, tmp_path):
    seen = set()

    def interrupt(line):
        seen.add(stage := line.partition(":")[0])
        if stage == "cold flow" and "heat" in seen:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_conjugate(*stack(), tmp_path, progress=interrupt)
    resumed = solve_conjugate(*stack(), tmp_path)
    assert figures(stack(), resumed) == pytest.approx(plain, rel=2e-3)


@needs_openfoam
def test_temperatures_that_are_cut_short_are_not_converged(tmp_path):
    mesh, conjugate = stack(variation=None)
    solutions = solve_conjugate(mesh, replace(conjugate, controls=Controls(10)), tmp_path)
    for solution in solutions.values():
        assert solution.status == "not converged"
        assert "The temperature did not converge." in solution.notes


@pytest.mark.parametrize(
    ("duty", "difference", "span", "agree"),
    [
        (4219, 0.67, 66, True),
        (4219, 0.67, 0, False),
        (4219, 1.2, 66, False),
        (4250, 0.7, 66, False),
    ],
)
def test_an_outlet_as_warm_as_the_wall_is_judged_on_the_inlets_span(duty, difference, span, agree):
    runs = [Monitor(Controls()), Monitor(Controls())]
    runs[0].record({}, {"heat@cold": 4217, "temperature_difference@cold": 0.7})
    runs[1].record({}, {"heat@cold": duty, "temperature_difference@cold": difference})
    assert runs_agree(runs, 0.005, span) == agree


@pytest.mark.parametrize(("version", "words"), [("13", "openfoam.com's"), ("v2112", "fouled wall")])
def test_a_release_that_cannot_be_trusted_with_it_is_refused(version, words, tmp_path):
    with pytest.raises(InputError, match=f"{words}.*Use the built-in solver"):
        write_conjugate(
            *flows.counterflow_case(4, 0.3), tmp_path, settings=Settings(version=version)
        )
    assert not list(tmp_path.iterdir())


def test_overrides_go_to_every_stream_or_to_one_region(tmp_path):
    names = ("system/fvSolution", "heat/system/metal/fvSolution")
    overrides = {name: {"SIMPLE": {"nNonOrthogonalCorrectors": 2}} for name in names}
    write_conjugate(*stack(), tmp_path, settings=Settings(version="v2412", overrides=overrides))
    changed = {
        str(path.parent.relative_to(tmp_path))
        for path in tmp_path.rglob("fvSolution")
        if read_dictionary(path)["SIMPLE"].get("nNonOrthogonalCorrectors")
    }
    assert changed == {"hot/system", "cold/system", "heat/system/metal"}


@settings(max_examples=25)
@given(st.floats(250, 450), st.floats(0.1, 150), st.floats(-0.5, 3))
def test_the_polynomials_follow_a_table_as_closely_as_they_say(coldest, span, decay):
    knots = np.linspace(coldest, coldest + span, 9)
    viscosity = 1e-3 * np.exp(-decay * np.linspace(0, 1, 9))
    table = Variation(tuple(knots), tuple(viscosity), (0.6,) * 9)
    try:
        curves = fit_curves(Passage(Problem(WATER, {}), variation=table), knots[0], knots[-1])
    except InputError:
        assert decay / span > 1  # no fluid changes so much in a kelvin
        return
    assert curves.viscosity(knots) == pytest.approx(viscosity, rel=1.01 * curves.misfit + 1e-9)
    assert curves.conductivity.coef == pytest.approx([0.6])
    assert curves.misfit < 0.02 or span < 20

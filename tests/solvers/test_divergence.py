"""What a run says when it diverges, and the step that closes the heat balance."""

import numpy as np
import pytest
from references.flows import COLD, FLAT, HOT, ONE_CELL, even

from hxflow.errors import RunError
from hxflow.geometry.mesh.box import box_mesh
from hxflow.geometry.mesh.place import place_of
from hxflow.solvers import fv
from hxflow.solvers.fv.control.monitors import Diagnosis
from hxflow.solvers.fv.equations.heat import Heat
from hxflow.solvers.fv.equations.simplec import Simplec
from hxflow.solvers.fv.linear.multigrid import Multigrid
from hxflow.solvers.problem import Inlet, Outlet, Problem, Properties, Wall

MESH = box_mesh(even(10, 10), even(5, 5), ONE_CELL)
WALLS = dict.fromkeys(["ymin", "ymax"], Wall(temperature=HOT)) | FLAT
PROBLEM = Problem(Properties(1, 1, 1, 1), {"xmin": Inlet(5, COLD), "xmax": Outlet()} | WALLS)


def cell_at(mesh, x, y):
    return int(np.linalg.norm(mesh.metrics.cell_centres[:, :2] - [x, y], axis=1).argmin())


def test_a_place_has_its_own_quality_and_not_the_whole_meshs():
    mesh = box_mesh(np.array([0, 0.05, *range(1, 11)]), even(5, 5), ONE_CELL)
    poor, good = (place_of(mesh, cell_at(mesh, x, 2.5)) for x in (0, 6.5))
    assert (poor.volume_ratio, poor.aspect_ratio) == pytest.approx((19, 20))
    assert (poor.is_poor, poor.patches) == (True, ["xmin"])
    assert (good.is_poor, good.patches, good.volume_ratio) == (False, [], pytest.approx(1))


@pytest.mark.parametrize(("x", "blamed"), [(9.5, True), (4.5, False)])
def test_backflow_is_blamed_only_beside_its_outlet(x, blamed):
    text = str(Diagnosis(MESH, cell_at(MESH, x, 2.5), ["xmax"], laminar=True))
    assert f"near ({1000 * x:g}, 2500, " in text
    assert ("coming back in through xmax" in text) == blamed


def test_the_place_outlives_retries_that_overflow_at_once(monkeypatch):
    attempts = []

    def blow_up(simplec, **_):
        attempts.extend({simplec} - {*attempts})
        flow = simplec.flow
        place = flow.grid.order == cell_at(MESH, 3.5, 0.5)
        flow.velocity[place] = 1e9 if len(attempts) == 1 else np.nan
        return {"velocity": np.inf}

    monkeypatch.setattr(Simplec, "iterate", blow_up)
    with pytest.raises(RunError, match=r"near \(3500, 500, .*beside ymin.*orthogonality of 0°"):
        fv.solve(MESH, PROBLEM)


def test_a_temperature_that_diverges_has_a_place(monkeypatch):
    monkeypatch.setattr(
        Heat, "adjust", lambda heat: setattr(heat, "quantities", lambda: {"heat": np.nan})
    )
    with pytest.raises(RunError, match=r"temperature diverged.*near \(.*beside.* ym"):
        fv.solve(MESH, PROBLEM)


@pytest.mark.parametrize("growth", [1e9, np.nan])
def test_a_closing_step_that_diverges_is_dropped(monkeypatch, growth):
    sound, solve = fv.solve(MESH, PROBLEM), Multigrid.solve
    closing = []

    def diverging(solver, reduction=0.25, cycles=2, *more, **named):
        solve(solver, reduction, cycles, *more, **named)
        if (reduction, cycles) == (1e-4, 40):
            closing.append(solver)
            solver.x += growth
            solver.rhs += growth

    monkeypatch.setattr(Multigrid, "solve", diverging)
    spoilt = fv.solve(MESH, PROBLEM)
    assert closing
    assert spoilt.cells["temperature"] == pytest.approx(
        sound.cells["temperature"], abs=0.01 * (HOT - COLD)
    )

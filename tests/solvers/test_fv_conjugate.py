"""Heat through solids, against exact solutions."""

from dataclasses import replace

import numpy as np
import pytest
from references import flows as flows

from hxflow.errors import InputError
from hxflow.geometry.mesh.quality import assess
from hxflow.geometry.mesh.regions import INTERFACE, cut_out
from hxflow.postproc.fields.balances import heat_imbalance
from hxflow.postproc.fields.run import Run
from hxflow.solvers import fv
from hxflow.solvers.conjugate import Variation


@pytest.mark.parametrize("fouling", [0.0, 0.3])
def test_balanced_counterflow_has_its_resistances_in_series(fouling):
    computed, exact = flows.counterflow(12, fouling)
    assert computed == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize(("biot", "exact"), [(1, 0.8908), (10, 4.3951)])
def test_developed_flow_behind_a_thin_wall(biot, exact):
    assert flows.behind_wall(12, biot) == pytest.approx(exact, rel=0.005)


def with_variation(viscosities):
    mesh, conjugate = flows.counterflow_case(8)
    table = Variation((flows.COLD, flows.HOT), viscosities, (1.0, 1.0))
    hot = replace(conjugate.passages["hot"], variation=table)
    conjugate = replace(conjugate, passages={**conjugate.passages, "hot": hot})
    solutions = fv.solve_conjugate(mesh, conjugate)
    return {z: Run(cut_out(mesh, z).mesh, conjugate.problem(z), s) for z, s in solutions.items()}


def test_the_hot_stream_gives_what_the_cold_one_takes():
    runs = with_variation((3.0, 1.0)).values()
    heats = [
        run.on_boundary("heat_flux", faces) @ run.mesh.metrics.face_areas[faces]
        for run in runs
        for faces in [run.faces(INTERFACE)]
    ]
    assert heats[0] == pytest.approx(-heats[1], rel=1e-4)
    assert all(run.solution.status == "converged" and heat_imbalance(run) < 1e-4 for run in runs)


def test_the_pressure_loss_follows_the_viscosity_of_the_local_temperature():
    run = with_variation((3.0, 1.0))["hot"]
    temperature = run.solution.cells["temperature"]
    viscosity = np.interp(temperature, (flows.COLD, flows.HOT), (3.0, 1.0)).reshape(-1, 8)
    # Lubrication theory: the flow is the gradient times ∫ y²/μ dy over the half gap.
    moments = np.diff(flows.even(1, 8) ** 3) / 3
    exact = (400 / len(viscosity) / (moments / viscosity).sum(axis=1)).sum()
    assert run.solution.history["pressure_drop"][-1] == pytest.approx(exact, rel=0.03)


def test_a_region_is_a_sound_mesh_with_its_own_names():
    mesh = flows.counterflow_case(4)[0]
    for zone, cells in mesh.cell_zones.items():
        region = cut_out(mesh, zone).mesh
        assert not assess(region).faults
        assert region.metrics.cell_volumes == pytest.approx(mesh.metrics.cell_volumes[cells])
        assert {"xmin", "xmax", INTERFACE} <= {patch.name for patch in region.patches}


def test_cells_in_no_zone_are_refused():
    mesh, conjugate = flows.counterflow_case(4)
    with pytest.raises(InputError, match="exactly one of the zones hot, cold"):
        fv.solve_conjugate(mesh, replace(conjugate, solids={}))

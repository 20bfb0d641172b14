"""The results of `hxflow post` on generated cases whose answers are exact."""

from dataclasses import replace

import numpy as np
import pytest
from post_runs import AIR, YPLUS, Read, across, hot_air, opened, scalar
from references.foreign_cases import (
    DEPTH,
    DROP,
    FLOW,
    HEIGHT,
    LENGTH,
    LOWER_SHARE,
    NU,
    SHEAR,
    Form,
    channel,
)

from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Patch


def test_poiseuille_flow_has_its_exact_results(tmp_path):
    found = Read(channel().write(tmp_path))
    assert found["volume_flow"] == pytest.approx(FLOW, rel=1e-9)
    assert found["inlet", "volume_flow"] == pytest.approx(-FLOW, rel=1e-9)
    assert found["outlet-low", "flow_share"] == pytest.approx(LOWER_SHARE, rel=1e-9)
    assert found["flow_rsd"] == pytest.approx(1 - 2 * LOWER_SHARE, rel=1e-9)
    assert found["kinematic_pressure_drop"] == pytest.approx(DROP)
    assert found["outlet-high", "kinematic_pressure_drop"] == pytest.approx(DROP)
    assert found["walls", "kinematic_wall_shear"] == pytest.approx(SHEAR, rel=0.015)
    assert found["yplus_mean"] == pytest.approx(YPLUS, rel=0.01)
    assert "2-D. Flows and areas are for a depth of 10.00 mm" in found.notes


def test_kinematic_pressure_is_labelled_until_a_density_is_given(tmp_path):
    bare, water = Read(channel().write(tmp_path)), Read(tmp_path, density=998)
    assert not bare.quantities & {"pressure", "pressure_drop", "wall_shear", "mass_flow"}
    assert "kinematic, in m²/s²" in bare.notes
    assert not any(name.startswith("kinematic") for name in water.quantities)
    assert water["pressure_drop"] == pytest.approx(998 * DROP)
    assert water["walls", "wall_shear"] == pytest.approx(
        998 * bare["walls", "kinematic_wall_shear"]
    )
    assert water["inlet", "mass_flow"] == pytest.approx(-998 * FLOW)


def test_pascals_and_a_mass_flux_are_not_multiplied_by_a_given_density(tmp_path):
    found = Read(hot_air().write(tmp_path), planes={"mid": across(0.1)}, density=998)
    assert found["pressure_drop"] == pytest.approx(2)
    assert found["mass_flow"] == found["mid", "mass_flow"] == pytest.approx(1.5 * FLOW)
    assert found["mass_imbalance"] < 1e-10
    per_kelvin = 1.5 * FLOW * 287.1 / 1e5
    assert found["inlet", "volume_flow"] == pytest.approx(-300 * per_kelvin, rel=1e-4)
    assert found["mid", "volume_flow"] == pytest.approx(450 * per_kelvin, rel=2e-3)
    assert "density of 998.0 kg/m³ that was given is not used" in found.notes


def test_a_mass_flux_of_unknown_density_gives_no_volume_flow(tmp_path):
    case = hot_air()
    case.files = {}
    found = Read(case.write(tmp_path))
    assert found["inlet", "mass_flow"] == pytest.approx(-1.5 * FLOW)
    assert found["pressure_drop"] == pytest.approx(2)
    assert not found.quantities & {"volume_flow", "yplus_mean"}
    assert Read(tmp_path, density=1.5)["volume_flow"] == pytest.approx(FLOW)


def test_pascals_with_a_volume_flux_give_no_mass_flow(tmp_path):
    case = channel()
    case.fields["p"].dimensions = "1 -1 -2 0"
    found = Read(case.write(tmp_path))
    assert found["pressure_drop"] == pytest.approx(DROP)
    assert not found.quantities & {"mass_flow", "wall_shear", "kinematic_wall_shear"}


def test_the_drop_without_the_hydrostatic_head_is_stated(tmp_path):
    case = hot_air()
    case.fields["p_rgh"] = scalar(case, "1 -1 -2 0", lambda x, y, z: 0.5 * (1 - x / LENGTH))
    assert "p_rgh, which does not, is 0.5000 Pa" in Read(case.write(tmp_path)).notes


def test_a_drop_that_is_lost_in_the_written_digits_is_flagged(tmp_path):
    assert "Digits" not in Read(hot_air().write(tmp_path)).checks
    found = Read(hot_air().write(tmp_path, form=Form(digits=6)))
    assert "the pressure drop" in found.checks["Digits"].finding


def test_flows_come_from_phi_and_else_from_the_velocity_with_a_warning(tmp_path):
    case = channel(gain=2)
    case.fields["phi"] = channel().fields["phi"]
    assert Read(case.write(tmp_path))["volume_flow"] == pytest.approx(FLOW)
    (tmp_path / "100/phi").unlink()
    found = Read(tmp_path, planes={"mid": across(0.1)})
    assert found["mid", "volume_flow"] == pytest.approx(2 * FLOW, rel=1e-3)
    assert found.checks["Face fluxes"].level == "caution"


def test_stored_yplus_is_used_but_stored_zeros_are_not(tmp_path):
    case = channel()
    for stored, expected in ((7.0, 7.0), (0.0, YPLUS)):
        case.fields["yPlus"] = scalar(case, "0 0 0 0", lambda x, y, z, value=stored: value)
        assert Read(case.write(tmp_path))["yplus_mean"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("transportProperties", 'nu #calc "1/$Re";', "no plain viscosity"),
        ("transportProperties", "transportModel powerLaw; nu 1;", "no plain viscosity"),
        ("transportProperties", '#include "gone"', "no plain viscosity"),
        ("turbulenceProperties", "simulationType RAS;", "nut is not stored"),
    ],
)
def test_yplus_that_cannot_be_computed_is_declared_unavailable(tmp_path, name, text, reason):
    case = channel()
    case.files[f"constant/{name}"] = text
    found = Read(case.write(tmp_path))
    assert not any("yplus" in quantity or "shear" in quantity for quantity in found.quantities)
    assert "y+ is unavailable" in found.notes and reason in found.notes


def test_a_given_viscosity_serves_only_where_the_case_has_none(tmp_path):
    found = Read(channel().write(tmp_path), kinematic_viscosity=1e-6)
    assert found["yplus_mean"] == pytest.approx(YPLUS, rel=0.01)
    assert "that was given is not used" in found.notes
    (tmp_path / "constant/transportProperties").unlink()
    for fluid in ({"kinematic_viscosity": NU}, {"viscosity": 900 * NU, "density": 900}):
        assert Read(tmp_path, **fluid)["yplus_mean"] == pytest.approx(YPLUS, rel=0.01)


@pytest.mark.parametrize(("release", "by_shear"), [("v1912", False), ("12", False), ("2406", True)])
def test_yplus_in_the_sublayer_is_that_of_the_release(tmp_path, release, by_shear):
    case = channel()
    case.fields["k"] = scalar(case, "0 2 -2 0", lambda x, y, z: 0.01)
    law = "type nutkWallFunction; value uniform 0;"
    case.fields["nut"] = scalar(case, "0 2 -1 0", lambda x, y, z: 0.0, walls=law)
    path = case.write(tmp_path) / "100/nut"
    path.write_text(f"/* Version:  {release} */\n{path.read_text()}")
    by_k = 0.09**0.25 * 0.1 * (HEIGHT / 80) / NU
    assert Read(tmp_path)["yplus_mean"] == pytest.approx(YPLUS if by_shear else by_k, rel=0.01)


def test_a_turbulent_wall_with_no_wall_function_must_be_resolved(tmp_path):
    case = channel(ny=4, gain=1e4)
    case.fields["nut"] = scalar(case, "0 2 -1 0", lambda x, y, z: 0.0)
    assert "No wall function" in Read(case.write(tmp_path)).checks["Wall cells"].finding


def test_roles_follow_the_flow_and_not_the_types(tmp_path):
    case = channel(gain=-1)
    case.types = {"inlet": "type wall;", "sides": "type empty;"}
    found = Read(case.write(tmp_path))
    assert found["volume_flow"] == found["inlet", "volume_flow"] == pytest.approx(FLOW)
    assert found["kinematic_pressure_drop"] == pytest.approx(DROP)
    assert found["walls", "yplus_mean"] == pytest.approx(YPLUS, rel=0.01)


def test_an_outlet_that_runs_backwards_stays_an_outlet(tmp_path):
    case = channel()
    case.fields["U"].conditions["outlet-low"] = "type zeroGradient;"
    flux, patch = case.fields["phi"].values, case.mesh.patch
    flux[patch("outlet-low").faces] *= -1
    flux[patch("outlet-high").faces] *= (1 + LOWER_SHARE) / (1 - LOWER_SHARE)
    found = Read(case.write(tmp_path))
    assert found["outlet-low", "flow_share"] == pytest.approx(-LOWER_SHARE)
    assert found["kinematic_pressure_drop"] == pytest.approx(DROP)


def test_one_patch_that_is_both_inlet_and_outlet_balances(tmp_path):
    case = channel()
    case.fields["phi"].values[case.mesh.n_internal] *= 1.00001
    far = Patch("far", case.mesh.n_internal, 80)
    case.mesh = replace(case.mesh, patches=(far, *case.mesh.patches[3:]))
    found = Read(case.write(tmp_path))
    assert found["mass_imbalance"] < 1e-6
    assert "kinematic_pressure_drop" not in found.quantities


@pytest.mark.parametrize("x", [0.0, 0.02, 0.1, 0.13, LENGTH])
def test_a_plane_on_cell_faces_or_centres_carries_the_inlets_flow(tmp_path, x):
    found = Read(channel().write(tmp_path, form=Form(digits=6)), planes={"cut": across(x)})
    assert found["cut", "volume_flow"] == pytest.approx(-found["inlet", "volume_flow"], rel=1e-5)
    assert found["cut", "area"] == pytest.approx(HEIGHT * DEPTH)
    assert found["cut", "kinematic_pressure_drop"] == pytest.approx(DROP * x / LENGTH, abs=1e-7)


def test_a_plane_must_cut_the_fluid_and_have_a_name_of_its_own(tmp_path):
    with pytest.raises(InputError, match=r"'far'.*does not cut"):
        Read(channel().write(tmp_path), planes={"far": across(50.0)})
    with pytest.raises(InputError, match="'inlet' has the name of a patch"):
        Read(tmp_path, planes={"inlet": across(0.1)})


@pytest.mark.parametrize("kind", ["cyclic", "cyclicAMI"])
def test_an_interface_is_no_inlet_and_a_plane_on_it_counts_once(tmp_path, kind):
    case = channel()
    case = opened(case, np.isclose(case.mesh.metrics.face_centres[:, 0], 0.1), kind)
    found = Read(case.write(tmp_path), planes={"cut": across(0.1)})
    for part in ("all", "cut", "near"):
        assert found[part, "volume_flow"] == pytest.approx(FLOW)
    assert found["kinematic_pressure_drop"] == pytest.approx(DROP)


def test_streams_that_never_meet_have_no_common_pressure_drop(tmp_path):
    case = channel()
    case = opened(case, np.isclose(case.mesh.metrics.face_centres[:, 1], HEIGHT / 4), "wall")
    inlet, *others = case.mesh.patches
    inlets = Patch("in-low", inlet.start, 10), Patch("in-high", inlet.start + 10, 30)
    case.mesh = replace(case.mesh, patches=(*inlets, *others))
    case.fields["p"].boundary[:10] *= 3
    found = Read(case.write(tmp_path))
    assert ("all", "kinematic_pressure_drop") not in found.values
    assert found["outlet-low", "kinematic_pressure_drop"] == pytest.approx(3 * DROP)
    assert found["outlet-high", "kinematic_pressure_drop"] == pytest.approx(DROP)


def heated():
    """Developed flow between plates at uniform flux, for which Nu on twice the gap is 140/17."""
    case, slope, diffusivity = channel(nx=40), 50.0, NU / 7

    def temperature(x, y, z):
        eta = y / HEIGHT
        shape = eta**3 - eta**4 / 2 - eta / 2
        return 300 + slope * x + FLOW / DEPTH * HEIGHT * slope / diffusivity * shape / 10

    case.fields["T"] = scalar(case, "0 0 0 1", temperature)
    case.files["constant/transportProperties"] += " Pr 0.7;"
    return case, slope


def test_bulk_temperature_and_heat_flow_match_the_exact_solution(tmp_path):
    case, slope = heated()
    found = Read(case.write(tmp_path), planes={"mid": across(0.1)}, density=2, heat_capacity=1000)
    duty = 2 * 1000 * FLOW * slope * LENGTH
    assert found["walls", "heat_flow"] == pytest.approx(duty, rel=1e-3)
    excess = found["walls", "temperature"] - found["mid", "bulk_temperature"]
    coefficient = duty / (2 * LENGTH * DEPTH) / excess
    assert coefficient * 2 * HEIGHT / (2000 * NU / 0.7) == pytest.approx(140 / 17, rel=2e-3)
    assert found["heat_imbalance"] < 1e-3


def test_heat_flow_without_properties_is_declared_unavailable(tmp_path):
    found = Read(heated()[0].write(tmp_path))
    assert "bulk_temperature" in found.quantities
    assert not found.quantities & {"heat_flow", "duty", "heat_imbalance"}
    assert "walls is unavailable: give --density and --heat-capacity" in found.notes


def test_a_temperature_that_looks_like_celsius_is_flagged(tmp_path):
    case = channel()
    case.fields["T"] = scalar(case, "0 0 0 1", lambda x, y, z: 20 + 100 * x)
    assert "read as kelvin" in Read(case.write(tmp_path)).checks["Temperatures"].finding


def test_a_solid_has_its_heat_flow(tmp_path):
    case = channel()
    case.fields = {"T": scalar(case, "0 0 0 1", lambda x, y, z: 400 - 100 * x)}
    case.fields["p"] = scalar(case, "1 -1 -2 0", lambda x, y, z: 1e5)
    solid = AIR.replace("transport const", "transport constIso").replace("mu 2e-5;", "kappa 15;")
    case.files = {"constant/physicalProperties": solid}
    found = Read(case.write(tmp_path))
    assert found["inlet", "heat_flow"] == pytest.approx(15 * 100 * HEIGHT * DEPTH)
    assert not found.quantities & {"volume_flow", "pressure"}


@pytest.mark.parametrize(
    ("gain", "log", "level"),
    [
        (None, None, "unknown"),
        (0.9999, None, "good"),
        (0.9, None, "caution"),
        (None, "1e-5, Final residual = 0", "good"),
        (None, "0.2, Final residual = 0", "caution"),
        (0.9, "1e-4, Final residual = 0\nSIMPLE solution converged in 100 iterations", "caution"),
        (0.9999, "5e-3, Final residual = 0", "good"),
    ],
)
def test_convergence_is_read_from_the_log_and_the_time_before(tmp_path, gain, log, level):
    channel().write(tmp_path)
    if gain:
        channel(gain=gain).write(tmp_path, ["80"])
    if log:
        step = "\nTime = 100s\nGAMG:  Solving for p, Initial residual = "
        (tmp_path / "log.foamRun").write_text(step + log)
    assert Read(tmp_path).checks["Convergence"].level == level


def test_a_transient_run_is_one_instant_whose_mass_need_not_balance(tmp_path):
    case = hot_air()
    case.files["system/fvSchemes"] = "ddtSchemes { default CrankNicolson 0.9; }"
    case.fields["phi"].values[case.mesh.patch("inlet").faces] *= 2
    found = Read(case.write(tmp_path, ["0.25"]))
    assert "values at 0.25 s, not means" in found.checks["Convergence"].finding
    assert found.checks["Balances"].level == "unknown"


def test_a_deep_two_dimensional_mesh_is_not_blamed_for_its_depth(tmp_path):
    case = channel()
    case.mesh = replace(case.mesh, points=case.mesh.points * [1, 1, 1000])
    quality = Read(case.write(tmp_path)).checks["Mesh quality"]
    assert quality.level == "good"
    assert "aspect ratio up to 40.0" in quality.finding


def test_a_wedge_says_how_many_of_it_make_the_circle(tmp_path):
    case = channel()
    x, y, z = case.mesh.points.T
    radius, angle = y + HEIGHT, np.radians(5) * (z / DEPTH - 0.5)
    points = np.column_stack([x, radius * np.cos(angle), radius * np.sin(angle)])
    *others, sides = case.mesh.patches
    halves = Patch("back", sides.start, 400), Patch("front", sides.start + 400, 400)
    case.mesh = replace(case.mesh, points=points, patches=(*others, *halves))
    case.types |= dict.fromkeys(("back", "front"), "type wedge;")
    found = Read(case.write(tmp_path))
    factor = float(found.notes.partition("5.00° wedge. Multiply by ")[2].split()[0])
    assert factor * found["inlet", "area"] == pytest.approx(3 * np.pi * HEIGHT**2, rel=1e-4)


def test_several_phases_give_no_mass_flow_and_no_computed_yplus(tmp_path):
    case = channel()
    case.fields["p"].dimensions = "1 -1 -2 0"
    case.fields["alpha.water"] = scalar(case, "0 0 0 0", lambda x, y, z: 0.5)
    found = Read(case.write(tmp_path), density=998)
    assert found["volume_flow"] == pytest.approx(FLOW)
    assert not found.quantities & {"mass_flow", "yplus_mean"}

"""`hxflow post` on what solvers beyond simpleFoam write: frames, fans, sources and regions."""

from dataclasses import replace

import numpy as np
import pytest
from post_runs import AIR, Read, hot_air, opened, scalar
from references.foreign_cases import DEPTH, FLOW, HEIGHT, LENGTH, NU, SPEED, Form, channel
from scipy.integrate import quad

from hxflow.postproc.foam.fluid import Given
from hxflow.postproc.foam.heat import heat_path
from hxflow.postproc.foam.post import take_reading
from hxflow.postproc.foam.source import choose
from hxflow.postproc.foam.thermo import evaluate

STEADY = {"system/fvSchemes": "ddtSchemes { default steadyState; }"}
WATER = "thermoType { mixture pureMixture; properties liquid; } mixture { H2O; }"


def stamp(path, release):
    path.write_text(f"/* Version:  {release} */\n{path.read_text()}")


def uniform_flow(speed=SPEED, **sizes):
    case = channel(**sizes)
    case.fields["U"].values[:] = [speed, 0, 0]
    return case


def solid(of_place, **conditions):
    case = channel()
    case.fields = {"T": scalar(case, "0 0 0 1", of_place, **conditions)}
    metal = AIR.replace("transport const", "transport constIso").replace("mu 2e-5;", "kappa 15;")
    metal = metal.replace("perfectGas", "rhoConst") + "mixture { equationOfState { rho 8000; } }"
    case.files = {"constant/thermophysicalProperties": metal, **STEADY}
    return case


@pytest.mark.parametrize(("release", "gap"), [("2406", DEPTH / 4), ("2412", HEIGHT / 16)])
def test_y_in_a_corner_is_to_the_nearest_wall_of_any_patch_from_v2412(tmp_path, release, gap):
    case = uniform_flow(ny=8, nz=2)
    case.types["sides"] = "type wall;"
    case.fields["U"].conditions["sides"] = "type noSlip;"
    stamp(case.write(tmp_path) / "100/U", release)
    friction = np.sqrt(NU * SPEED / (DEPTH / 4))
    assert Read(tmp_path)["sides", "yplus_min"] == pytest.approx(gap * friction / NU)


def turning(folder, settings, form=None):
    """Fluid at rest, in a zone of all cells whose axis lies so far off that the walls slide."""
    case = uniform_flow(speed=0)
    zone = f"cellZone rotor; origin (0 1e4 0); axis (0 0 2); {settings}"
    case.files["constant/MRFProperties"] = f"fan {{ {zone} }}"
    for owner in case.write(folder, form=form).glob("**/polyMesh/owner"):
        count = case.mesh.n_cells // (form.ranks if form else 1)
        labels = f"List<label> {count}({' '.join(map(str, range(count)))})"
        owner.with_name("cellZones").write_text(
            f"FoamFile {{ class regIOobject; }} 1(rotor {{ type cellZone; cellLabels {labels}; }})"
        )
    return folder


@pytest.mark.parametrize(
    ("settings", "speed", "ranks"),
    [
        ("omega 1e-4;", 1, 1),
        ("omega constant 1e-4;", 1, 2),
        ("omega table ((0 0) (200 4e-4));", 2, 1),
        ("omega { type constant; value 1e-4; }", 1, 1),
        ('omega 1e-4; nonRotatingPatches ("wal.*");', 0, 1),
        ("omega 1e-4; active no;", 0, 1),
    ],
)
def test_a_no_slip_wall_turns_with_its_mrf_zone(tmp_path, settings, speed, ranks):
    found = Read(turning(tmp_path, settings, Form(ranks=ranks)))
    shear = NU * speed / (HEIGHT / 80)
    assert found["walls", "kinematic_wall_shear"] == pytest.approx(shear, rel=1e-5)


def test_a_no_slip_wall_stands_still_from_openfoam_11(tmp_path):
    stamp(turning(tmp_path, "omega 1e-4;") / "100/U", "11")
    assert Read(tmp_path)["walls", "kinematic_wall_shear"] == 0


@pytest.mark.parametrize("settings", ['omega #calc "1";', "omega 1; cellZone gone;"])
def test_a_wall_that_turns_at_an_unknown_speed_has_no_yplus(tmp_path, settings):
    found = Read(turning(tmp_path, settings))
    assert not found.quantities & {"yplus_mean", "kinematic_wall_shear"}
    assert "MRF zone fan cannot be read" in found.notes


def test_a_wall_whose_flat_faces_let_a_little_in_and_out_is_still_a_wall(tmp_path):
    case = channel()
    walls = case.mesh.patch("walls")
    case.fields["phi"].values[walls.faces] = 1e-4 * FLOW * (-1) ** np.arange(walls.size)
    found = Read(case.write(tmp_path))
    assert ("walls", "yplus_mean") in found.values
    assert ("walls", "volume_flow") not in found.values


def test_a_fan_has_its_jump_and_a_plain_cyclic_one_pressure(tmp_path):
    case = channel()
    middle = case.fields["p"].values.mean()
    case = opened(case, np.isclose(case.mesh.metrics.face_centres[:, 0], LENGTH / 2), "cyclic")
    found = Read(case.write(tmp_path))
    for side in ("near", "far"):
        assert found[side, "kinematic_pressure"] == pytest.approx(middle)
    fan = "type fan; patchType cyclic; value uniform {};"
    case.fields["p"].conditions |= {"near": fan.format(-70), "far": fan.format(30)}
    found = Read(case.write(tmp_path))
    rise = found["far", "kinematic_pressure"] - found["near", "kinematic_pressure"]
    assert rise == pytest.approx(100)


def test_the_doubled_faces_of_an_acmi_patch_are_no_broken_mesh(tmp_path):
    case = channel()
    mesh, outlet = case.mesh, case.mesh.patch("outlet-low")
    order = np.r_[: mesh.n_faces, outlet.faces]
    case.mesh = replace(
        mesh,
        faces=mesh.faces.picked(order),
        owner=mesh.owner[order],
        patches=(*mesh.patches, replace(outlet, name="couple", start=mesh.n_faces)),
    )
    case.fields["phi"].values = np.append(case.fields["phi"].values, np.zeros(outlet.size))
    for name in ("U", "p"):
        case.fields[name].boundary = case.fields[name].boundary[
            order[mesh.n_internal :] - mesh.n_internal
        ]
    assert Read(case.write(tmp_path)).checks["Mesh quality"].level == "bad"
    case.types["couple"] = "type cyclicACMI;"
    assert Read(case.write(tmp_path)).checks["Mesh quality"].level == "good"


def test_liquid_water_has_the_properties_that_v2412_writes():
    entries = {"thermoType": {"mixture": "pureMixture", "properties": "liquid"}}
    found = evaluate(entries | {"mixture": {"H2O": ()}}, 300.0, 1e5)
    own = found.density, found.viscosity, found.conductivity / found.heat_capacity
    assert own == pytest.approx((994.5114684, 8.861474103e-4, 1.455456739e-4))
    assert np.isnan(evaluate(entries | {"mixture": {"C7H16": ()}}, 300.0, 1e5)).all()


def test_a_fixed_wall_conducts_enthalpy_where_the_heat_capacity_varies(tmp_path):
    case = hot_air()
    case.fields["T"] = scalar(case, "0 0 0 1", lambda x, y, z: 300.0)
    case.fields["T"].boundary[case.mesh.boundary_slice("walls")] = 500
    case.files = {"constant/thermophysicalProperties": WATER}
    source = choose(case.write(tmp_path), None, None)
    water = source.settings("constant", "thermophysicalProperties")
    wall = evaluate(water, 500.0, 1e5)
    enthalpy, _ = quad(lambda t: evaluate(water, t, 1e5).heat_capacity, 300, 500)
    flux = wall.conductivity / wall.heat_capacity * enthalpy / (HEIGHT / 80)
    assert Read(tmp_path)["duty"] == pytest.approx(flux * 2 * LENGTH * DEPTH, rel=2e-3)


def test_heat_from_a_source_is_stated_though_no_wall_passes_it(tmp_path):
    case = hot_air()
    case.fields["T"].conditions["walls"] = "type zeroGradient;"
    core = "core { type explicitPorositySource; }"
    case.files |= STEADY | {"constant/fvOptions": core}
    balances = Read(case.write(tmp_path)).checks["Balances"]
    assert "heat imbalance" in balances.finding and balances.level != "good"
    case.files["constant/fvOptions"] += " coil { type constantHeatTransfer; }"
    found = Read(case.write(tmp_path))
    assert "Heat is not checked: the source coil" in found.checks["Balances"].finding
    gain = float(found.notes.partition("the fluid gains ")[2].split(" W")[0])
    assert gain == pytest.approx(1.5 * FLOW * 1005 * 300, abs=1e-3)  # four digits are shown


def test_a_pressure_that_is_rounded_to_one_value_is_flagged(tmp_path):
    case = hot_air()
    case.fields["p"] = scalar(case, "1 -1 -2 0", lambda x, y, z: 1e5 - x)
    assert (
        "the pressure drop"
        in Read(case.write(tmp_path, form=Form(digits=6))).checks["Digits"].finding
    )


def test_a_drop_in_p_rgh_that_is_lost_in_the_digits_says_so(tmp_path):
    case = hot_air()
    case.fields["p_rgh"] = scalar(case, "1 -1 -2 0", lambda x, y, z: 101325 - x)
    assert "is 0 Pa ± 1 Pa" in Read(case.write(tmp_path, form=Form(digits=6))).notes


def test_a_solid_is_checked_by_its_heat_and_not_by_its_mass(tmp_path):
    solid(lambda x, y, z: 400 - 50 * x).write(tmp_path, ["80"])
    case = solid(lambda x, y, z: 400 - 100 * x)
    found = Read(case.write(tmp_path))
    assert found.checks["Balances"].finding.startswith("The heat imbalance is")
    assert found.checks["Convergence"].level == "caution"
    run = take_reading(choose(tmp_path, None, None), Given(), {}).run
    assert "0.300 W enters through inlet; 0.300 W leaves through outlet-high" in heat_path(run)
    case.files["system/fvSchemes"] = "ddtSchemes { default Euler; }"
    assert Read(case.write(tmp_path)).checks["Balances"].level == "unknown"


def test_a_low_residual_does_not_hide_a_creeping_temperature(tmp_path):
    solid(lambda x, y, z: 400 - 50 * x).write(tmp_path, ["50"])
    solid(lambda x, y, z: 400 - 100 * x).write(tmp_path)
    step = "\nTime = 100\nPCG:  Solving for h, Initial residual = 1e-5, Final residual = 0"
    (tmp_path / "log").write_text(step)
    check = Read(tmp_path).checks["Convergence"]
    assert check.level == "unknown" and "since time 50" in check.finding


@pytest.mark.parametrize(("slope", "level"), [(100, "good"), (50, "caution")])
def test_two_regions_must_agree_on_the_heat_between_them(tmp_path, slope, level):
    coupled = "type compressible::turbulentTemperatureRadCoupledMixed; value uniform 400;"
    case = solid(lambda x, y, z: 400 - 100 * x, inlet=coupled)
    case.types["inlet"] = "type mappedWall; sampleRegion fin; samplePatch inlet;"
    case.write(tmp_path, region="tube")
    solid(lambda x, y, z: 400 + slope * x).write(tmp_path, region="fin")
    assert Read(tmp_path, region="tube").checks["Interfaces"].level == level
    (tmp_path / "100/fin/T").write_text("damaged {")
    assert "Interfaces" not in Read(tmp_path, region="tube").checks

"""`hxflow post` on leaking walls, backflow, frozen flows and openfoam.org's dictionaries."""

import shutil

import numpy as np
import pytest
from post_runs import YPLUS, Read, across, scalar
from references.foreign_cases import DEPTH, DROP, FLOW, HEIGHT, LENGTH, NU, Form, channel

from hxflow.solvers.openfoam.read.files import read_dictionary

FLUID = {"density": 1000.0, "heat_capacity": 4000.0}
WALL_AREA = 2 * LENGTH * DEPTH
FROZEN = "solver functions; subSolver incompressibleFluid; subSolverTime {};"


def heated():
    """The temperature rises by 1000 K/m towards both walls."""
    case = channel()
    case.fields["T"] = scalar(case, "0 0 0 1", lambda x, y, z: 300 + 1000 * abs(y - HEIGHT / 2))
    return case


@pytest.mark.parametrize(
    ("share", "condition", "level"),
    [
        (4e-4, "type noSlip;", "caution"),
        (-4e-4, "type fixedValue; value uniform (0 0 0);", "caution"),
        (0.2, "type noSlip;", "bad"),
    ],
)
def test_a_wall_that_leaks_stays_a_wall_and_is_named(tmp_path, share, condition, level):
    case = heated()
    walls = case.mesh.patch("walls")
    case.fields["phi"].values[walls.faces] = share * FLOW / walls.size
    case.fields["U"].conditions["walls"] = condition
    read = Read(case.write(tmp_path), **FLUID, conductivity=0.5)
    assert read["pressure_drop"] == pytest.approx(1000 * DROP)
    assert read["duty"] == pytest.approx(0.5 * 1000 * WALL_AREA)
    assert read["yplus_mean"] == pytest.approx(YPLUS, rel=0.01)
    assert (read.checks["Leaks"].level, "walls" in read.checks["Leaks"].finding) == (level, True)


def test_a_wall_that_blows_on_purpose_is_an_inlet(tmp_path):
    case = channel()
    walls = case.mesh.patch("walls")
    case.fields["phi"].values[walls.faces] = -1e-3 * FLOW / walls.size
    case.fields["U"].conditions["walls"] = "type fixedValue; value uniform (0 1e-6 0);"
    read = Read(case.write(tmp_path))
    assert read["walls", "volume_flow"] == pytest.approx(-1e-3 * FLOW)
    assert "Leaks" not in read.checks


def test_an_outlets_temperature_is_that_of_the_fluid_that_leaves(tmp_path):
    case = heated()
    outlet, place = case.mesh.patch("outlet-high"), case.mesh.boundary_slice("outlet-high")
    returns = np.arange(outlet.size) < 10
    case.fields["phi"].values[outlet.faces] = np.where(returns, -FLOW / 20, FLOW / 15)
    case.fields["T"].boundary[place] = np.where(returns, 290, 308)
    assert Read(case.write(tmp_path))["outlet-high", "bulk_temperature"] == pytest.approx(308)


@pytest.mark.parametrize("seed", range(5))
def test_no_bulk_temperature_leaves_the_fields_range_whatever_flows_back(tmp_path, seed):
    case, random = heated(), np.random.default_rng(seed)
    flux, temperature = case.fields["phi"].values, case.fields["T"]
    flux *= random.normal(0.5, 1, len(flux))
    for values in (temperature.values, temperature.boundary):
        values[:] = random.choice([300, 350], len(values))
    planes = {f"at {x}": across(x) for x in (0.03, 0.1, 0.15)}
    read = Read(case.write(tmp_path), planes=planes)
    bulk = [v for (_, quantity), v in read.values.items() if quantity.endswith("temperature")]
    assert len(bulk) >= 6
    assert 300 - 1e-9 <= min(bulk) <= max(bulk) <= 350 + 1e-9


@pytest.mark.parametrize("sign", [1, -1])
def test_a_flow_that_gains_total_pressure_is_a_caution(tmp_path, sign):
    case = channel()
    case.fields["p"].values[:] *= sign
    case.fields["p"].boundary[:] *= sign
    read = Read(case.write(tmp_path), density=1000.0)
    rising = [check.level for check in read.checks.values() if "pressure rises" in check.finding]
    assert rising == ["caution"] * (sign < 0)


def test_several_outlets_pressures_are_also_weighted_by_flow(tmp_path):
    """The lower outlet has a quarter of the area, and 5/32 of a parabola's flow."""
    case = channel()
    case.fields["p"].boundary[case.mesh.boundary_slice("outlet-low")] = DROP / 2
    read = Read(case.write(tmp_path), density=1000.0)
    assert read["pressure_drop"] == pytest.approx(1000 * DROP * (1 - 1 / 8))
    assert read["flow_weighted_pressure_drop"] == pytest.approx(1000 * DROP * (1 - 5 / 64))
    assert "Weighted by flow" in read.notes
    assert Read(tmp_path)["kinematic_flow_weighted_pressure_drop"] == pytest.approx(
        DROP * (1 - 5 / 64)
    )


@pytest.mark.parametrize(
    ("control", "start", "ranks"),
    [(FROZEN.format(0), "0", 1), (FROZEN.format(50), "50", 3), ("", "0", 1)],
)
def test_a_frozen_flow_is_read_from_its_own_time(tmp_path, control, start, ranks):
    case = heated()
    case.files["system/controlDict"] = control
    if start != "0":
        channel(gain=3).write(tmp_path, ("0", "60"), Form(ranks=ranks))
    case.write(tmp_path, (start,), Form(ranks=ranks))
    case.fields = {"T": case.fields["T"]}
    case.fields["T"].boundary[:] = 320
    read = Read(case.write(tmp_path, ("80", "100"), Form(ranks=ranks)), density=1000.0)
    assert read["volume_flow"] == pytest.approx(FLOW)
    assert read["pressure_drop"] == pytest.approx(1000 * DROP)
    assert read["outlet_temperature"] == pytest.approx(320)
    assert f"frozen, so it is that of time {start}." in read.notes
    assert "Time" not in read.checks


def test_a_write_that_was_cut_short_is_no_frozen_flow(tmp_path):
    heated().write(tmp_path, ("0", "50", "100"))
    for name in ("U", "p", "phi"):
        (tmp_path / "100" / name).unlink()
    read = Read(tmp_path)
    assert "frozen" not in read.notes
    assert read.checks["Time"].level == "caution"


@pytest.mark.parametrize(
    ("kappa", "mean"),
    [
        ("type uniform; value 380;", 380),
        ("type zonal; value 380; zones { lower 20; }", 200),
        ("type file;", 55),
    ],
)
def test_a_constant_solid_has_the_conductivity_that_it_states(tmp_path, kappa, mean):
    case = heated()
    case.fields = {"T": case.fields["T"], "kappa": scalar(case, "1 1 -3 -1", lambda x, y, z: 55)}
    others = "rho { type uniform; value 8940; } Cv { type uniform; value 385; }"
    text = f"thermoType constSolidThermo; {others} kappa {{ {kappa} }}"
    case.files = {"constant/physicalProperties": text}
    case.write(tmp_path)
    shutil.move(tmp_path / "100/kappa", tmp_path / "constant")
    lower = np.flatnonzero(case.mesh.metrics.cell_centres[:, 1] < HEIGHT / 2)
    labels = f"List<label> {len(lower)}({' '.join(map(str, lower))})"
    (tmp_path / "constant/polyMesh/cellZones").write_text(
        f"FoamFile {{ class regIOobject; }} 1(lower {{ type cellZone; cellLabels {labels}; }})"
    )
    assert Read(tmp_path)["walls", "heat_flow"] == pytest.approx(mean * 1000 * WALL_AREA)


@pytest.mark.parametrize(
    ("call", "diffusivity"),
    [
        ("scalarTransport(T, diffusivity=constant, D = 2e-7)", 2e-7),
        ("scalarTransport(field=T,diffusivity=constant,D=$known)", 3e-7),
        ("scalarTransport\n(\n  T, // in K, of water\n  alphal = 0.25,\n  alphat = 1\n)", NU / 4),
        ("scalarTransport(T, D=2e-7)", NU),  # the template's `diffusivity viscosity` holds
        ("scalarTransport(s, alphal=9)\n#includeFunc scalarTransport(T, alphal=2)", 2 * NU),
        ("heat", 4e-7),
    ],
)
def test_an_included_function_gives_the_diffusivity(tmp_path, call, diffusivity):
    case = heated()
    case.files |= {
        "system/controlDict": "solver incompressibleFluid;",
        "system/functions": f"known 3e-7;\n#includeFunc {call}\n#includeFunc residuals(p, U)\n",
        "system/heat": "type scalarTransport; field T; diffusivity constant; D 4e-7;",
    }
    read = Read(case.write(tmp_path), **FLUID)
    assert read["duty"] == pytest.approx(4e6 * diffusivity * 1000 * WALL_AREA)


def test_an_included_model_is_named_as_a_source(tmp_path):
    case = heated()
    case.files["constant/fvModels"] = "#includeModel heatSource(cellZone=core, Q=100)\n"
    assert "the source heatSource" in Read(case.write(tmp_path), **FLUID).notes


def test_no_arguments_of_an_included_function_hide_the_next_entry(tmp_path):
    random = np.random.default_rng(0)
    pieces = ["T", ",", " ", "=", "D", "1e-5", "(1 2)", "$a", "\n", "mag(U)", '"a b"', "[m]"]
    for _ in range(200):
        arguments = "".join(random.choice(pieces, random.integers(8)))
        (tmp_path / "functions").write_text(f"#includeFunc probes({arguments})\nnu 2;")
        assert read_dictionary(tmp_path / "functions")["nu"] == 2


def test_the_size_is_stated(tmp_path):
    assert "The mesh spans 200 mm × 20.0 mm × 10.0 mm." in Read(channel().write(tmp_path)).notes

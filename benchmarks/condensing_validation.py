"""Condensers and steam heaters against two published designs, and the fin cell against theory.

Both theses have mistakes, which docs/condenser.md and docs/steam-heater.md list. A reference is a
printed value that none of them touches, or one recomputed apart from hxflow with CoolProp and ht.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import record
from record import Check
from references.condensing import (
    COMFORT_COIL,
    CONDENSER,
    HEATER,
    KARKUSZ,
    PRINTED_BUNDLE,
    TVRDY,
    case_of,
    fin_run,
    rated,
)

from hxflow.geometry.tube_bank.tube_sheet import TubeSheet
from hxflow.postproc.fields.flows import along
from hxflow.postproc.report.comparison import spread
from hxflow.postproc.results.table import select, value_of
from hxflow.solvers.analytical.steam_heater.lines import steam_kv
from hxflow.solvers.correlations.bell_delaware import BaffledShell
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.saturation import condensable
from hxflow.workflow.kinds.steam_heater.kind import KIND
from hxflow.workflow.kinds.steam_heater.rating import Design

PRINTED, RECOMPUTED = "printed", "recomputed"
FILM = "heat_transfer_coefficient"

# By method, part and quantity: the reference in SI, its tolerance, and its origin.
Expected = dict[tuple[str, str, str], tuple[float, float, str]]
CONDENSER_VALUES: Expected = {
    ("zones", "refrigerant", "mass_flow"): (0.06066, 0.003, PRINTED),
    ("zones", "refrigerant", "pressure"): (3.067e6, 0.003, PRINTED),
    ("zones", "coolant", "mass_flow"): (0.4959, 0.003, PRINTED),
    ("zones", "all", "mean_temperature_difference"): (18.94, 0.005, RECOMPUTED),
    ("zones", "condensing", "duty"): (8253, 0.005, RECOMPUTED),
    ("zones", "desuperheating", "log_mean_temperature_difference"): (24.28, 0.005, RECOMPUTED),
    ("kern", "shell", "tubes"): (37, 0, RECOMPUTED),
    ("longo", "plate", "area"): (0.5053, 0.002, RECOMPUTED),
    ("longo", "plate", "volume"): (2.349e-3, 0.003, PRINTED),
    ("longo", "plate.coolant", FILM): (5408, 0.01, RECOMPUTED),
    ("longo", "plate.coolant", "port_pressure_drop"): (1131, 0.003, PRINTED),
    **{
        (method, "plate", f"required_area_{bound}"): (area, 0.03, RECOMPUTED)
        for method, areas in {
            "longo": (0.722, 0.874),
            "yan-lio-lin": (0.586, 0.760),
            "shah": (1.21, 1.29),
        }.items()
        for bound, area in zip(("wet", "dry"), areas, strict=True)
    },
}
BUNDLE_VALUES: Expected = {
    ("assumed", "shell", "overall_coefficient"): (336, 0.03, RECOMPUTED),
    ("assumed", "shell", "length"): (0.835, 0.03, RECOMPUTED),
    ("assumed", "shell.coolant", "reynolds"): (1682, 0.003, PRINTED),
}
HEATER_VALUES: Expected = {
    ("vdi", "all", "required_duty"): (1_511_724, 0.002, PRINTED),
    ("vdi", "all", "duty"): (274_100, 0.01, RECOMPUTED),
    ("vdi", "all", "fin_efficiency"): (0.0808, 0.01, RECOMPUTED),
    ("vdi", "all", "conductance"): (3675, 0.01, RECOMPUTED),
    ("vdi", "air", FILM): (45.64, 0.01, RECOMPUTED),
    ("vdi", "steam", FILM): (7470, 0.01, RECOMPUTED),
    ("vdi", "air", "pressure_drop"): (115.4, 0.01, RECOMPUTED),
    ("briggs-young", "all", "duty"): (284_300, 0.01, RECOMPUTED),
    ("esdu", "all", "duty"): (262_400, 0.01, RECOMPUTED),
    ("piping", "valve", "valve_kv"): (78.7, 0.01, RECOMPUTED),
    ("piping", "steam_line", "velocity"): (26.92, 0.002, PRINTED),
    ("piping", "drain_line", "velocity"): (0.64, 0.002, PRINTED),
    ("piping", "return_line", "velocity"): (82, 0.01, RECOMPUTED),
    ("piping", "trap", "flash_share"): (0.0825, 0.002, RECOMPUTED),
    ("piping", "trap", "stall_load"): (0.444, 0.002, RECOMPUTED),
    ("strength", "tubes", "required_thickness"): (2.006e-3, 0.002, RECOMPUTED),
    ("strength", "distributor", "required_thickness"): (2.715e-3, 0.002, RECOMPUTED),
    ("strength", "distributor", "thermal_growth"): (4.46e-3, 0.002, PRINTED),
    ("strength", "distributor", "restrained_force"): (408e3, 0.002, PRINTED),
    ("strength", "tubes", "restrained_force"): (27_480, 0.005, RECOMPUTED),
}
ASSUMED_VALUES: Expected = {
    ("assumed", "all", "fin_efficiency"): (0.0578, 0.01, RECOMPUTED),
    ("assumed", "all", "duty"): (322_300, 0.01, RECOMPUTED),
}


def model_checks() -> Iterator[Check]:
    laminar = PRINTED_BUNDLE | {"shell.coolant_coefficient": "651 W/(m2 K)"}
    assumed = {"models.air_coefficient": "75.66 W/(m2 K)"}
    for name, thesis, rows, expected in (
        ("Condenser", TVRDY, rated(CONDENSER), CONDENSER_VALUES),
        ("62 tubes, Sieder-Tate's water", TVRDY, rated(CONDENSER, laminar), BUNDLE_VALUES),
        ("Steam heater", KARKUSZ, rated(HEATER), HEATER_VALUES),
        ("The thesis's air coefficient", KARKUSZ, rated(HEATER, assumed), ASSUMED_VALUES),
    ):
        for (method, part, quantity), (value, tolerance, origin) in expected.items():
            found = value_of(rows, method=method, part=part, quantity=quantity)
            label = f"`{quantity}` of {part}, {method}"
            yield Check(name, label, found, value, f"{thesis}, {origin}", tolerance)
    yield from _printed_shell()
    kv = steam_kv(2580.12 / 3600, condensable("water").at_pressure(4.5e5), 4e5)
    yield Check("Valve, 4.5 to 4.0 bar", "Kv", kv, 78.7, f"{KARKUSZ}, {RECOMPUTED}", 0.01)


def _printed_shell() -> Iterator[Check]:
    """With the 62 tubes that the thesis counts, although they do not fit."""

    class Crowded(TubeSheet):
        count = 62

    shell = BaffledShell(Crowded(0.1071, 0.01, 0.0125), 0.5006, 4, 0.25, 1)
    drop = shell.pressure_drop(0.06066, Properties(121.0, 16.33e-6))
    for quantity, found, value, tolerance, origin in (
        ("crossflow area", shell.crossflow_area, 2948e-6, 0.003, PRINTED),
        ("window area", shell.window_area, 1148e-6, 0.003, PRINTED),
        ("leak round the tubes", shell.leak_areas[1], 347.4e-6, 0.003, PRINTED),
        ("bypass share", shell.bypass_share, 0.4258, 0.003, PRINTED),
        ("pressure drop as vapour", drop, 28.4, 0.02, RECOMPUTED),
    ):
        yield Check("Printed shell", quantity, found, value, f"{TVRDY}, {origin}", tolerance)


def plate_channel_check() -> Check:
    """Tubes so thin and far apart that the cell is a channel, with fins at one temperature."""
    changes = {
        "geometry.tubes": {
            **{"diameter": "2 mm", "thickness": "0.3 mm", "length": "1 m"},
            **{"rows": 1, "transverse_pitch": "100 mm"},
        },
        "geometry.fins": {
            **{"width": "1 m", "depth": "120 mm", "thickness": "0.2 mm", "pitch": "2.2 mm"},
            "material": "1e7 W/(m K)",
        },
        "air": {"velocity": "1.5 m/s", "temperature": "20 degC"},
        "cfd.solver": "builtin",
    }
    case = case_of(COMFORT_COIL, changes)
    run = fin_run(case)
    fluid, places = run.problem.fluid, np.linspace(0.025, 0.05, 26)
    wall = Design.of(case).rating.root_temperature
    crossings = along(run, (1.0, 0.0, 0.0), places)
    decay = -np.polyfit(places, np.log([wall - (c.temperature or 0) for c in crossings]), 1)[0]
    coefficient = decay * crossings[0].flow * fluid.density * fluid.thermal[0] / 0.05
    nusselt = coefficient * 0.004 / fluid.thermal[1]
    source = "Shah and London (1978), parallel plates"
    return Check("Fin cell, before a thin tube", "Nu", nusselt, 7.541, source, 0.03)


def cell_checks() -> Iterator[Check]:
    yield plate_channel_check()
    for name, path in (("Steam heater's fin cell", HEATER), ("Starter's fin cell", COMFORT_COIL)):
        case = case_of(path, {"cfd.solver": "builtin"})
        models = KIND.rate(case)
        for grid, ratio in (("coarse", 1.0), ("medium", 1.5)):
            run = fin_run(case, ratio)
            rows = KIND.reduce(case, {"air": run})
            for part, quantity in (
                ("all", "duty"),
                ("all", "fin_efficiency"),
                ("air", "pressure_drop"),
            ):
                others = select(models, part=part, quantity=quantity)
                low, high = spread(others) or (math.nan, math.nan)
                found = value_of(rows, part=part, quantity=quantity)
                source = f"{others[0].method}; the correlations give {low:.4g} to {high:.4g}"
                check = Check(f"{name}, {grid}", f"`{quantity}`", found, others[0].value, source)
                settled = run.solution.status == "converged"
                yield check if settled else replace(check, note=run.solution.status)


def checks() -> Iterator[Check]:
    yield from model_checks()
    yield from cell_checks()


if __name__ == "__main__":
    record.publish("condensing", checks())

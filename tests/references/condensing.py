"""The two published condensing duties, as their examples hold them.

R. Tvrdý, "Heat exchanger design for heat pump", master's thesis, Brno University of Technology,
2024. K. Karkusz, "Design and optimisation of the steam air heater including accessories for the air
heating in the paper machine", master's thesis, CTU Prague, 2024.

Both have mistakes, which docs/condenser.md and docs/steam-heater.md list. A reference is a printed
value that they do not affect, or one recomputed without hxflow, with CoolProp and ht.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hxflow.geometry.tube_bank.tube_sheet import TubeSheet
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.table import Row, value_of
from hxflow.solvers.analytical.steam_heater.lines import steam_kv
from hxflow.solvers.correlations.bell_delaware import BaffledShell
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.saturation import condensable
from hxflow.workflow.kinds import kind_named
from hxflow.workflow.kinds.steam_heater.cfd import PART
from references.in_process import case_of, runs_by_part

TVRDY, KARKUSZ = "Tvrdý (2024)", "Karkusz (2024)"
ROOT = Path(__file__).resolve().parents[2]
CONDENSER, HEATER = ROOT / "examples/condenser.yaml", ROOT / "examples/steam-heater.yaml"
COMFORT_COIL = ROOT / "workflow/kinds/steam_heater/starter.yaml"

# The thesis's 62 tubes, in a shell that holds them, with its laminar water by Sieder and Tate.
PRINTED_BUNDLE = {"shell.diameter": None, "shell.tubes": 62, "margin": "0 %", "plate": None}
UNSIZED_COIL = dict.fromkeys(
    [
        *(f"geometry.tubes.{key}" for key in ("rows", "columns", "count")),
        *(f"geometry.tubes.{way}_pitch" for way in ("transverse", "longitudinal")),
        "geometry.fins.depth",
    ]
)


def rated(path: Path, changes: Mapping[str, Any] | None = None) -> list[Row]:
    case = case_of(path, changes)
    return kind_named(case.kind).rate(case)


def fin_run(case: Any, ratio: float = 1.0) -> Run:
    """The coil's cell on the built-in solver, on a grid so much finer than the case's."""
    simulation = kind_named(case.kind).simulations(case)["all"]
    return runs_by_part("all", simulation, ratio)[PART]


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


class Comparison(NamedTuple):
    """A result and its reference, with a relative tolerance."""

    case: str
    quantity: str
    result: float
    reference: float
    source: str
    tolerance: float


def published_comparisons() -> Iterator[Comparison]:
    laminar = PRINTED_BUNDLE | {"shell.coolant_coefficient": "651 W/(m2 K)"}
    assumed = {"models.air_coefficient": "75.66 W/(m2 K)"}
    for name, thesis, rows, expected in (
        ("Condenser", TVRDY, rated(CONDENSER), CONDENSER_VALUES),
        ("62 tubes, Sieder-Tate's water", TVRDY, rated(CONDENSER, laminar), BUNDLE_VALUES),
        ("Steam heater", KARKUSZ, rated(HEATER), HEATER_VALUES),
        ("The thesis's air coefficient", KARKUSZ, rated(HEATER, assumed), ASSUMED_VALUES),
    ):
        for (method, part, quantity), (value, tolerance, origin) in expected.items():
            result = value_of(rows, method=method, part=part, quantity=quantity)
            label = f"`{quantity}` of {part}, {method}"
            yield Comparison(name, label, result, value, f"{thesis}, {origin}", tolerance)
    yield from _printed_shell()
    kv = steam_kv(2580.12 / 3600, condensable("water").at_pressure(4.5e5), 4e5)
    yield Comparison("Valve, 4.5 to 4.0 bar", "Kv", kv, 78.7, f"{KARKUSZ}, {RECOMPUTED}", 0.01)


def _printed_shell() -> Iterator[Comparison]:
    """With the 62 tubes that the thesis counts, although they do not fit."""

    class Crowded(TubeSheet):
        count = 62

    shell = BaffledShell(Crowded(0.1071, 0.01, 0.0125), 0.5006, 4, 0.25, 1)
    drop = shell.pressure_drop(0.06066, Properties(121.0, 16.33e-6))
    for quantity, result, value, tolerance, origin in (
        ("crossflow area", shell.crossflow_area, 2948e-6, 0.003, PRINTED),
        ("window area", shell.window_area, 1148e-6, 0.003, PRINTED),
        ("leak round the tubes", shell.leak_areas[1], 347.4e-6, 0.003, PRINTED),
        ("bypass share", shell.bypass_share, 0.4258, 0.003, PRINTED),
        ("pressure drop as vapour", drop, 28.4, 0.02, RECOMPUTED),
    ):
        yield Comparison("Printed shell", quantity, result, value, f"{TVRDY}, {origin}", tolerance)

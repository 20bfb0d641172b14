"""The two published condensing duties, as their examples hold them.

R. Tvrdý, "Heat exchanger design for heat pump", master's thesis, Brno University of Technology,
2024. K. Karkusz, "Design and optimisation of the steam air heater including accessories for the air
heating in the paper machine", master's thesis, CTU Prague, 2024.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.table import Row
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

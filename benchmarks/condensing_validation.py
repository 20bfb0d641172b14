"""Condensers and steam heaters against two published designs, and the fin cell against theory."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import record
from record import Check
from references.condensing import (
    COMFORT_COIL,
    HEATER,
    case_of,
    fin_run,
    published_comparisons,
)

from hxflow.postproc.fields.flows import along
from hxflow.postproc.report.comparison import spread
from hxflow.postproc.results.table import select, value_of
from hxflow.workflow.kinds.steam_heater.kind import KIND
from hxflow.workflow.kinds.steam_heater.rating import Design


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
                result = value_of(rows, part=part, quantity=quantity)
                source = f"{others[0].method}; the correlations give {low:.4g} to {high:.4g}"
                check = Check(f"{name}, {grid}", f"`{quantity}`", result, others[0].value, source)
                converged = run.solution.status == "converged"
                yield check if converged else replace(check, note=run.solution.status)


def checks() -> Iterator[Check]:
    yield from (Check(*comparison) for comparison in published_comparisons())
    yield from cell_checks()


if __name__ == "__main__":
    record.publish("condensing", checks())

"""How long condensers and steam heaters take once their properties are loaded."""

import time
from collections.abc import Iterator

import record
from record import Timing
from references.condensing import CONDENSER, HEATER, UNSIZED_COIL, case_of, fin_run

from hxflow.workflow.kinds import kind_named

RATINGS = {
    "Condenser example: both units, seven methods, with sizing": (CONDENSER, {}),
    "The same with R454B and four passes": (
        CONDENSER,
        {"refrigerant.fluid": "R454B", "shell.passes": 4},
    ),
    "Steam heater example: five methods, and the search for a better coil": (HEATER, {}),
    "The same sized, with humid air": (
        HEATER,
        UNSIZED_COIL | {"air.properties": None, "air.humidity_ratio": "60 g/kg"},
    ),
}


def timings() -> Iterator[Timing]:
    for what, (path, changes) in RATINGS.items():
        case = case_of(path, changes)
        kind = kind_named(case.kind)
        kind.rate(case)
        start = time.perf_counter()
        kind.rate(case)
        yield Timing(what, time.perf_counter() - start, "s")
    case = case_of(HEATER)
    fin_run(case, 0.4)  # loads the kernels
    start = time.perf_counter()
    run = fin_run(case)
    what = f"The example's fin cell, meshed and solved on one core ({run.solution.status})"
    yield Timing(what, time.perf_counter() - start, "s")


if __name__ == "__main__":
    record.publish_timings("condensing", timings())

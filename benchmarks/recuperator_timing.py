"""How long a recuperator's ratings take, and the example's CFD from its mesh to its results."""

import time
from collections.abc import Iterator

import record
from record import Timing
from references.recuperators import FLAT_GAP, plate_b, solved

from hxflow.workflow.kinds.recuperator.kind import KIND

WINTER = {"supply.temperature": "-10 degC", "exhaust.relative_humidity": "50 %"}


def timings() -> Iterator[Timing]:
    KIND.rate(plate_b())
    for what, case in (("Dry", plate_b()), ("Wet", plate_b(WINTER))):
        start = time.perf_counter()
        KIND.rate(case)
        yield Timing(f"{what} rating of a hexagon, both models", time.perf_counter() - start, "s")
    solved(plate_b(FLAT_GAP), 0.5)  # loads the solver's kernels
    start = time.perf_counter()
    solved(plate_b())
    what = "Plate B, laminar, coarse (340,000 cells): mesh, solution and results on one core"
    yield Timing(what, time.perf_counter() - start, "s")


if __name__ == "__main__":
    record.publish_timings("recuperators", timings())

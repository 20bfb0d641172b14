"""How long the matrix model takes, from the flows to every node's temperatures."""

import time
import timeit

import numpy as np
import record
from record import Timing
from references.tube_banks import preheater_slice, rated, solved_bank

from hxflow.solvers.analytical.tube_bank.matrix import Circuit

MILLION = {
    "2 passes of 48 rows, mixing chamber": Circuit(2, 48, 1042, 10),
    "10 passes of 10 rows, nested bends": Circuit(10, 10, 100, 100, links="nested-bends"),
}


def timings():
    for what, task in (
        ("Air preheater, 960 nodes (published: 31 s)", preheater_slice),
        ("Superheater, 5,940 nodes, from its case file", lambda: rated("superheater.yaml")),
    ):
        task()
        yield Timing(what, 1e3 * np.median(timeit.repeat(task, number=1, repeat=9)), "ms")
    random = np.random.default_rng(0)
    for what, circuit in MILLION.items():
        outside = random.uniform(0.5, 1.5, (circuit.columns, circuit.strips))
        inside = circuit.through_bends(random.uniform(0.5, 1.5, (circuit.columns, circuit.rows)))
        start = time.perf_counter()
        solved_bank(circuit, (1.0, 1.0), 3.0, outside=outside, inside=inside)
        yield Timing(f"A million nodes, uneven: {what}", time.perf_counter() - start, "s")


if __name__ == "__main__":
    record.publish_timings("tube banks", timings())

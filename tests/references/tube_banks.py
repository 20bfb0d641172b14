"""The published tube banks, as the matrix model takes them.

All are from D. Babička Fialová's doctoral dissertation (Brno University of Technology, 2022).
Temperatures here are in °C, which the linear model takes as well as kelvin.
"""

from pathlib import Path

import numpy as np

from hxflow.solvers.analytical.tube_bank.matrix import Circuit, Flows, solve_matrix
from hxflow.workflow.kinds.tube_bank.kind import KIND
from references.in_process import case_of

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SOURCE = "Babička Fialová (2022)"

# Table 3.2: each row's outlet, in the inside stream's order. Two groups are fitted to the first.
TWO_PASS_OUTLETS = {
    "mixing-chamber": (340.96, 342.03, 343.15, 367.96, 369.10, 370.29),
    "nested-bends": (340.96, 342.03, 343.15, 368.98, 369.08, 369.28),
}
# Part, quantity, value in SI, and whether the example's inputs are fitted to it.
PREHEATER = (
    ("uniform", "duty", 44_300, True),
    ("uniform.outside", "outlet_temperature", 273.15 + 80.67, True),
    ("uniform.inside", "outlet_temperature", 273.15 + 94.09, True),
    ("uniform.inside", "max_temperature", 273.15 + 101.43, False),
    ("uniform", "min_node_duty", 27.38, False),
    ("uniform", "max_node_duty", 83.51, False),
)
# The RSD and the flows at the stations Y03 and Y31, in %.
SUPERHEATER_SPLITS = {"U": (0.14, 100.27, 99.90), "Z": (1.22, 98.23, 101.80)}


def solved_bank(circuit, rates, conductance, inlets=(1.0, 0.0), outside=None, inside=None):
    """`rates` and `inlets` are the whole outside and inside streams'. Shares are to any scale."""
    outside = np.ones((circuit.columns, circuit.strips)) if outside is None else outside
    inside = np.ones(circuit.shape[:3]) if inside is None else inside
    flows = Flows(
        rates[0] * outside / outside.sum(),
        np.broadcast_to(inlets[0], outside.shape),
        rates[1] * inside / inside.sum(axis=(0, 2), keepdims=True),
        inlets[1],
    )
    return solve_matrix(circuit, flows, conductance / circuit.nodes)


def two_pass_outlets(links, strips=10):
    circuit = Circuit(2, 3, strips=strips, links=links)
    bank = solved_bank(circuit, (1.0, 1 / 0.5716), 0.2675, (734.0, 316.48))
    return bank.tube_outlets[0, :, ::-1].ravel()


def preheater_slice():
    return solved_bank(Circuit(2, 48), (785.04, 817.49), 1125.8, (137.1, 39.9))


def rated(name, inputs=None):
    """An example's rows, with some inputs changed by their dotted keys."""
    return KIND.rate(case_of(EXAMPLES / name, inputs))

"""Case files solved in this process, through the same steps of their kind as the workflow takes."""

from functools import cache
from pathlib import Path

import numpy as np

from hxflow.postproc.results.table import select
from hxflow.workflow.kinds import kind_named
from references.in_process import case_of, run_on

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@cache
def _mesh(spec):
    return spec.build()


def solved(path, inputs=None, solver="builtin"):
    """The rows of the models and of one solver, and its run. `inputs` go by their dotted keys."""
    case = case_of(path, inputs)
    kind = kind_named(case.kind)
    simulation = kind.simulations(case)["all"]
    run = run_on(_mesh(simulation.mesh), simulation.problem, solver)
    return kind.rate(case) + kind.reduce(case, {"all": run}), run


def branch_values(rows, method, quantity="flow_ratio"):
    own = select(rows, method=method, quantity=quantity)
    return np.array([row.value for row in own if row.part.startswith("branch.")])

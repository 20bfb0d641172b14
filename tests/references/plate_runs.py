"""A plate case's CFD, solved in this process."""

from hxflow.postproc.fields.developed import developed
from hxflow.postproc.fields.run import Run
from hxflow.solvers.analytical.plate.exchanger import Channel
from hxflow.solvers.problem import Properties
from hxflow.workflow.kinds.plate.kind import KIND
from hxflow.workflow.kinds.plate.schema import PlateCase
from hxflow.workflow.kinds.plate_channel.cells import cell
from references.in_process import runs_by_part


def runs_of(case: PlateCase, ratio: float = 1.0) -> dict[str, Run]:
    KIND.check(case)
    runs: dict[str, Run] = {}
    for part, simulation in KIND.simulations(case).items():
        runs |= runs_by_part(part, simulation, ratio)
    return runs


def state_of(run: Run) -> str:
    """How a run ended, and how far its pressure drop still moved."""
    oscillation = run.solution.oscillation.get("pressure_drop")
    return run.solution.status + (f" ±{oscillation:.2%}" if oscillation else "")


def cell_friction(case: PlateCase, reynolds: float, ratio: float = 1.0) -> tuple[float, Run]:
    """The Darcy factor of the case's periodic cell. It and `reynolds` are both on 2b."""
    plate = case.geometry.plate
    at = Channel.of(plate, "hot").at(reynolds / plate.enlargement, 1.0)
    run = runs_by_part("hot", cell(plate, case.settings, Properties(1000.0, 1e-3), at), ratio)[
        "hot"
    ]
    return developed(run, plate).friction * plate.enlargement, run

"""The results of a manifold's 1-D models, with their warnings."""

from hxflow.errors import RunError
from hxflow.postproc.checks.compressibility import MOST_DENSITY_CHANGE, MOST_MACH, mach_number
from hxflow.postproc.results.flags import Flag, outside_assumption
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.manifold.flow import Distribution
from hxflow.solvers.analytical.manifold.models import NETWORK, solve_models
from hxflow.workflow.kinds.manifold.results import distribution_rows
from hxflow.workflow.kinds.manifold.schema import ManifoldCase

MOST_GAS_DROP = MOST_DENSITY_CHANGE  # of the absolute pressure


def model_rows(case: ManifoldCase) -> list[Row]:
    flow = case.flow
    rows, results = [], solve_models(flow)
    for name, distribution in results.items():
        if isinstance(distribution, Distribution):
            notes: list[str] = [outside_assumption(broken) for broken in distribution.outside]
            notes += compression_notes(case, distribution.pressure_drop)
            if reversed_ := int((distribution.flows < 0).sum()):
                notes.append(
                    Flag(
                        f"backflow in {reversed_} of {len(distribution.flows)} branches",
                        "branch_backflow",
                    )
                )
            own = distribution_rows(name, flow, distribution)
            rows += [row.noted(*notes) for row in own] if notes else own
    if not rows and case.cfd is None:
        raise RunError(
            f"The network model {results[NETWORK.name]}. Widen the headers, or add a cfd section."
        )
    return rows


def compression_notes(case: ManifoldCase, drop: float) -> list[str]:
    """A warning if the stream is a gas that is too fast, or loses too much pressure."""
    stream = case.stream
    expands = abs(drop) > MOST_GAS_DROP * stream.pressure
    fast = (
        mach_number(case.flow.highest_velocity, case.flow.fluid.density, stream.pressure)
        > MOST_MACH
    )
    if (expands or fast) and stream.medium.is_gas(stream.temperature, stream.pressure):
        return [outside_assumption("constant density")]
    return []

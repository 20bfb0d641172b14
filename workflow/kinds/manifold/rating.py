"""The 1-D models of a manifold, and the layouts that each describes."""

from collections.abc import Callable
from typing import NamedTuple

from hxflow.errors import RunError
from hxflow.postproc.checks.compressibility import MOST_DENSITY_CHANGE, MOST_MACH, mach_number
from hxflow.postproc.results.flags import Flag, outside_assumption
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.manifold.continuum import bajura, bajura_jones, bassiouny_martin
from hxflow.solvers.analytical.manifold.flow import Distribution, ManifoldFlow, NoDistribution
from hxflow.solvers.analytical.manifold.network import network
from hxflow.workflow.kinds.manifold.results import distribution_rows
from hxflow.workflow.kinds.manifold.schema import ManifoldCase

MOST_GAS_DROP = MOST_DENSITY_CHANGE  # of the absolute pressure


class Model(NamedTuple):
    solve: Callable[[ManifoldFlow], Distribution]
    layouts: tuple[str, ...]
    source: str


MODELS = {
    "network": Model(
        network,
        ("dividing", "combining", "U", "Z", "T"),
        "A pressure balance for every branch, after Bailey, J. Mech. Eng. Sci. 17 (1975) 338",
    ),
    "bajura-jones": Model(
        bajura_jones,
        ("dividing", "combining", "U", "Z"),
        "Equal branches smeared along straight headers: J. Fluids Eng. 98 (1976) 654",
    ),
    "bajura": Model(
        bajura,
        ("dividing",),
        "The same for branches whose total area is the header's: J. Eng. Power 93 (1971) 7",
    ),
    "bassiouny-martin": Model(
        bassiouny_martin,
        ("U", "Z"),
        "Closed form, without friction in the headers: Chem. Eng. Sci. 39 (1984) 693",
    ),
}


def solve_models(flow: ManifoldFlow) -> dict[str, Distribution | NoDistribution]:
    """The answer of each model of this layout, or why it has none."""
    answers: dict[str, Distribution | NoDistribution] = {}
    for name, model in MODELS.items():
        if flow.manifold.layout in model.layouts:
            try:
                answers[name] = model.solve(flow)
            except NoDistribution as refusal:
                answers[name] = refusal
    return answers


def model_rows(case: ManifoldCase) -> list[Row]:
    flow = case.flow
    rows, answers = [], solve_models(flow)
    for name, found in answers.items():
        if isinstance(found, Distribution):
            notes: list[str] = [outside_assumption(broken) for broken in found.outside]
            notes += compression_notes(case, found.pressure_drop)
            if reversed_ := int((found.flows < 0).sum()):
                notes.append(
                    Flag(
                        f"backflow in {reversed_} of {len(found.flows)} branches", "branch_backflow"
                    )
                )
            own = distribution_rows(name, flow, found)
            rows += [row.noted(*notes) for row in own] if notes else own
    if not rows and case.cfd is None:
        raise RunError(
            f"The network model {answers['network']}. Widen the headers, or add a cfd section."
        )
    return rows


def compression_notes(case: ManifoldCase, drop: float) -> list[str]:
    stream = case.stream
    expands = abs(drop) > MOST_GAS_DROP * stream.pressure
    fast = mach_number(_top_speed(case.flow), case.flow.fluid.density, stream.pressure) > MOST_MACH
    if (expands or fast) and stream.medium.is_gas(stream.temperature, stream.pressure):
        return [outside_assumption("constant density")]
    return []


def _top_speed(flow: ManifoldFlow) -> float:
    """The mean over a header's section where it carries most, or over a branch's."""
    most = flow.flow / 2 if flow.manifold.layout == "T" else flow.flow
    headers = (most / flow.opening(side).area.min() for side in range(len(flow.manifold.headers)))
    return float(max(*headers, flow.mean_flow / flow.branches.area.min()))

"""A flow distribution as rows of the results table, for any method."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.results.quantities import show
from hxflow.postproc.results.table import MEASURED, Row
from hxflow.solvers.analytical import maldistribution
from hxflow.solvers.analytical.manifold.flow import Distribution, ManifoldFlow

TOTALS = ("flow_rsd", "flow_non_uniformity", "pressure_drop")
HEADERS = ("header", "collector")
EVEN = 0.05  # the deviation from the mean flow that is commonly taken as harmless
STARVED = 0.8  # of the mean flow

ByMethod = Mapping[str, Sequence[Row]]  # the rows of one point

_MOST_IMBALANCE = 0.1


def distribution_rows(method: str, case: ManifoldFlow, distribution: Distribution) -> list[Row]:
    rows = [
        *evenness_rows(method, distribution.flows),
        Row(method, "all", "pressure_drop", distribution.pressure_drop),
        Row(method, "all", "volume_flow", case.flow),
        *branch_rows(method, distribution.flows, case.fluid.density),
    ]
    for name, pressures in zip(HEADERS, distribution.pressures, strict=False):
        rows += _numbered(method, name, "pressure", pressures)
    return rows


def evenness_rows(method: str, flows: Floats) -> list[Row]:
    return [
        Row(method, "all", "flow_rsd", maldistribution.rsd(flows)),
        Row(method, "all", "flow_non_uniformity", maldistribution.non_uniformity(flows)),
        Row(method, "all", "worst_branch", maldistribution.worst_branch(flows)),
    ]


def branch_rows(method: str, flows: Floats, density: float) -> list[Row]:
    return [
        *_numbered(method, "branch", "volume_flow", flows),
        *_numbered(method, "branch", "mass_flow", density * flows),
        *_numbered(method, "branch", "flow_ratio", maldistribution.flow_ratios(flows)),
    ]


def profile(rows: Iterable[Row], name: str, quantity: str, count: int) -> tuple[Floats, Floats]:
    """One method's values for `name.1` to `name.<count>`, and their uncertainties, or NaN."""
    values = np.full((2, count), np.nan)
    for row in rows:
        part, _, number = row.part.partition(".")
        if part == name and row.quantity == quantity and number.isdecimal():
            values[:, int(number) - 1] = row.value, row.uncertainty or np.nan
    return values[0], values[1]


def from_measurements(case: ManifoldFlow, rows: Sequence[Row]) -> list[Row]:
    """The branch flows in the other two forms and, if none is missing, how even they are."""
    count, density = case.manifold.branches.count, case.fluid.density
    sizes = {"volume_flow": 1.0, "mass_flow": density, "flow_ratio": 1 / case.mean_flow}
    given = [np.array(profile(rows, "branch", name, count)) / size for name, size in sizes.items()]
    flows, spreads = max(given, key=lambda values: int(np.isfinite(values[0]).sum()))
    derived = []
    if np.isfinite(flows).all() and flows.sum() > 0:
        sizes["flow_ratio"] = 1 / float(flows.mean())
        derived = evenness_rows(MEASURED, flows)
    return derived + [
        Row(MEASURED, f"branch.{i + 1}", name, size * flows[i], _known(size * spreads[i]))
        for name, size in sizes.items()
        for i in np.flatnonzero(np.isfinite(flows)).tolist()
    ]


def imbalance_warnings(case: ManifoldFlow, rows: Sequence[Row]) -> list[str]:
    """Warn if the measured branch flows do not add up, as with a wrong unit, run or meter."""
    flows, _ = profile(rows, "branch", "volume_flow", case.manifold.branches.count)
    total = float(flows.sum())
    if np.isnan(total) or abs(total / case.flow - 1) <= _MOST_IMBALANCE:
        return []
    return [
        f"The measured branch flows add up to {show('volume_flow', total, 3)}, but the total "
        f"flow is {show('volume_flow', case.flow, 3)}. Check their unit, and stream.flow."
    ]


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _numbered(method: str, name: str, quantity: str, values: Floats) -> list[Row]:
    return [Row(method, f"{name}.{i}", quantity, v) for i, v in enumerate(values.tolist(), 1)]

"""Every method's branch flows and header pressures, drawn together."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hxflow.arrays import Floats
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import BAND, MUTED, method_style, plain, plot
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.postproc.results.table import SOLVERS, Row
from hxflow.solvers.analytical.manifold.flow import ManifoldFlow
from hxflow.workflow.kinds.manifold.results import EVEN, HEADERS, ByMethod, profile

_MOST_MARKS = 60
_LEAST_SPAN = 1.0  # % of the mean flow: a flat profile is not magnified into its rounding errors


def flow_plot(by_method: ByMethod, count: int, path: Path) -> Picture:
    with plot(path, height=3.6) as (axis,):
        _draw_flows(axis, by_method, count)
        _legend(axis)
        key = _shade([axis]) + _faint(by_method)
    noise = (
        " The small steps in the CFD curve come from differences between the branches' meshes."
        if set(by_method) & set(SOLVERS)
        else ""
    )
    return Picture(path, f"The flow in each branch. {key}{noise}")


def flow_panels(points: Mapping[str, tuple[ByMethod, int]], path: Path) -> Picture:
    """The branch flows of several designs, by their labels, to one scale."""
    columns = min(len(points), 2 if len(points) == 4 else 3)
    rows = math.ceil(len(points) / columns)
    with plot(path, columns, rows, height=0.5 + 2.8 * rows) as axes:
        for axis, (label, (by_method, count)) in zip(axes, points.items(), strict=False):
            _draw_flows(axis, by_method, count)
            axis.set_title(plain(textwrap.fill(label, 100 // columns)))
        used = axes[: len(points)]
        limits = [limit for axis in used for limit in axis.get_ylim()]
        for axis in axes:
            axis.set(ylim=(min(limits), max(limits)), visible=axis in used)
        lines = {line.get_label(): line for a in used for line in a.get_legend_handles_labels()[0]}
        axes[0].figure.legend(handles=list(lines.values()), loc="outside upper center", ncols=6)
        key = _shade(used) + _faint(*(own for own, _ in points.values()))
    return Picture(path, f"The flow in each branch. {key}")


def _draw_flows(axis: Axes, by_method: ByMethod, count: int) -> None:
    for method, rows in by_method.items():
        ratios, spreads = profile(rows, "branch", "flow_ratio", count)
        _draw(axis, _style(method, rows), np.arange(1.0, count + 1), 100 * ratios, 100 * spreads)
    low, high = axis.get_ylim()
    low, high = min(low, 100 - _LEAST_SPAN), max(high, 100 + _LEAST_SPAN)
    axis.axhline(100, color=MUTED, linewidth=0.7, zorder=1)
    axis.set(xlabel="Branch", ylabel="Flow over the mean (%)", ylim=(low, high))
    axis.set_xlim(0.5, count + 0.5)
    axis.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))


def pressure_plot(case: ManifoldFlow, by_method: ByMethod, path: Path) -> Picture:
    names, count = HEADERS[: len(case.manifold.headers)], len(case.positions)
    with plot(path, columns=len(names)) as axes:
        for axis, name in zip(axes, names, strict=True):
            profiles = {m: profile(rows, name, "pressure", count) for m, rows in by_method.items()}
            unit = QUANTITIES["pressure"].unit_for(p for own, _ in profiles.values() for p in own)
            for method, (values, spreads) in profiles.items():
                style = _style(method, by_method[method])
                _draw(axis, style, 1e3 * case.positions, values / unit.size, spreads / unit.size)
            axis.set(xlabel=f"Position along the {name} (mm)")
            axis.set(ylabel=QUANTITIES["pressure"].heading(unit))
        _legend(axes[-1])
    datum = "the outlet's" if case.collects(len(names) - 1) else "that at the branches' free ends"
    return Picture(path, f"Mean static pressure at each branch, above {datum}.")


def _style(method: str, rows: Sequence[Row]) -> dict[str, Any]:
    return method_style(method) | {"alpha": 0.35 if rows[0].out_of_range else 1.0}


def _shade(axes: Sequence[Axes]) -> str:
    """Mark the band of even flow, unless it would fill the plot, and say what it is."""
    (low, high), edges = axes[0].get_ylim(), (100 * (1 - EVEN), 100 * (1 + EVEN))
    band = f"±{100 * EVEN:g} %, which is commonly taken as harmless."
    if edges[0] <= low and high <= edges[1]:
        return f"All are within {band}"
    for axis in axes:
        axis.axhspan(*edges, color=BAND, alpha=0.5, linewidth=0, zorder=0)
    return f"Shading marks {band}"


def _faint(*points: ByMethod) -> str:
    faint = any(rows[0].out_of_range for by_method in points for rows in by_method.values())
    return " A faint curve is a method outside its range." * faint


def _draw(axis: Axes, style: dict[str, Any], x: Floats, y: Floats, spreads: Floats) -> None:
    if not np.isfinite(y).any():
        return
    if len(x) > _MOST_MARKS and style["linestyle"]:
        style["marker"] = ""
    axis.plot(x, y, **style)
    if np.isfinite(spreads).any():
        bars = np.nan_to_num(spreads)
        axis.errorbar(x, y, bars, fmt="none", ecolor=style["color"], elinewidth=0.7, capsize=2)


def _legend(axis: Axes) -> None:
    axis.legend(loc="upper left", bbox_to_anchor=(1.01, 1.0))

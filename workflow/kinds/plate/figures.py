"""A plate report's plots."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hxflow.geometry.plate.chevron import ChevronPlate, Side
from hxflow.postproc.fields.developed import heading, width_profile
from hxflow.postproc.fields.flows import along
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import BAND, BLUE, MUTED, log_axis, method_style, plot
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.correlations.chevron import CORRELATIONS, Conditions, Correlation
from hxflow.workflow.kinds.plate_channel.envelope import Figure, envelope

_SIDE_COLOURS = {"hot": "#b2182b", "cold": BLUE}


class Point(NamedTuple):
    """A run's developed flow. `errors` are relative, by figure. A fit's cell has no `side`."""

    method: str
    at: Conditions
    values: Mapping[Figure, float | None]
    errors: Mapping[Figure, float]
    side: Side | None = None


def laws_plot(
    streams: Sequence[Conditions], own: Sequence[Correlation], points: Sequence[Point], path: Path
) -> Picture:
    """f and Nu against Re. `own` are the case's correlations that are not published ones."""
    known = [at.reynolds for at in (*streams, *(point.at for point in points))]
    reynolds = np.geomspace(min(known) / 2, max(known) * 2, 120).tolist()
    prandtl = math.sqrt(streams[0].prandtl * streams[1].prandtl)
    heat = math.isfinite(prandtl)
    states = [streams[0]._replace(reynolds=value, prandtl=prandtl) for value in reynolds]
    figures: list[Figure] = ["friction_factor", "nusselt"] if heat else ["friction_factor"]
    with plot(path, columns=len(figures), height=4.0) as axes:
        for axis, figure in zip(axes, figures, strict=True):
            scale = math.cbrt(prandtl) if figure == "nusselt" else 1.0
            band = np.array([envelope(at, figure)[:2] for at in states]) / scale
            axis.fill_between(reynolds, band[:, 0], band[:, 1], color=BAND, linewidth=0)
            for correlation in (*CORRELATIONS.values(), *own):
                _law(axis, correlation, figure, states, scale)
            for point in points:
                if value := point.values[figure]:
                    value /= math.cbrt(point.at.prandtl) if figure == "nusselt" else 1.0
                    style = _style(point.method, linestyle="", markersize=6)
                    if point.side:
                        label = f"{style['label']}, {point.side}"
                        style |= {"color": _SIDE_COLOURS[point.side], "label": label}
                    error = value * point.errors[figure] or None
                    axis.errorbar(point.at.reynolds, value, error, capsize=3, **style)
            _mark_streams(axis, streams)
            axis.set_xlabel("Reynolds number")
            axis.set_ylabel(r"Nu / Pr$^{1/3}$" if figure == "nusselt" else "Darcy friction factor")
            log_axis(axis, "x")
            log_axis(axis, "y")
        _legend(axes)
    return Picture(
        path,
        "Developed flow in one channel. A line is dotted where its correlation is outside its "
        "range, and the band is the envelope of those that are inside theirs.",
    )


def channel_plot(runs: Sequence[Run], plate: ChevronPlate, path: Path) -> Picture:
    reach = (plate.port_distance - plate.port_diameter) / 2
    stations = np.linspace(-reach, reach, 61)
    pressures = [
        np.array([c.pressure for c in along(run, (heading(run), 0.0, 0.0), stations)], dtype=float)
        for run in runs
    ]
    unit = QUANTITIES["pressure"].unit_for(float(np.nanmax(p)) for p in pressures)
    with plot(path, columns=2, height=3.4) as (lengthwise, crosswise):
        start, end = (1e3 * (x + plate.port_distance / 2) for x in plate.core)
        lengthwise.axvspan(start, end, color=BAND, linewidth=0)
        for run, pressure in zip(runs, pressures, strict=True):
            dashes = "-" if run.method == runs[0].method else "--"
            style = _style(
                run.method, label=run.label, color=_SIDE_COLOURS[run.part], linestyle=dashes
            )
            distance = 1e3 * (stations + plate.port_distance / 2)
            lengthwise.plot(distance, unit.from_si(pressure), markevery=[], **style)
            edges, ratios = width_profile(run, plate)
            inlet_side = run.mesh.metrics.face_centres[run.faces("inlet"), 1].mean()
            ratios = ratios if inlet_side < 0 else ratios[::-1]
            crosswise.plot(1e3 * (edges[1:] + edges[:-1] + plate.width) / 2, ratios, **style)
        lengthwise.set(
            xlabel="From the inlet port’s centre (mm)", xlim=(0, 1e3 * plate.port_distance)
        )
        lengthwise.set_ylabel(f"Pressure above the outlet’s ({unit.symbol})")
        crosswise.axhline(1, color=MUTED, linewidth=0.7)
        crosswise.set(xlabel="From the edge beside the inlet (mm)", xlim=(0, 1e3 * plate.width))
        crosswise.set_ylabel("Local flow / mean flow")
        _legend([lengthwise])
    return Picture(
        path,
        "Left: the mean static pressure along one channel, with the developed core shaded. "
        "Right: how the flow spreads across the width, halfway along.",
    )


def pack_plot(rows: Sequence[Row], path: Path) -> Picture | None:
    quantities = ["volume_flow", "outlet_temperature"]
    series: dict[tuple[str, Side], dict[str, dict[int, float]]] = {}
    for row in rows:
        name, _, place = row.part.partition(".")
        if name in SIDES and place.isdecimal() and row.quantity in quantities:
            methods = series.setdefault((row.quantity, SIDES[name == "cold"]), {})
            methods.setdefault(row.method, {})[int(place)] = row.value
    if not series:
        return None
    quantities = [quantity for quantity in quantities if any(q == quantity for q, _ in series)]
    with plot(path, columns=2, rows=len(quantities), height=0.4 + 2.4 * len(quantities)) as axes:
        places = [(quantity, side) for quantity in quantities for side in SIDES]
        for axis, (quantity, side) in zip(axes, places, strict=True):
            methods = series.get((quantity, side), {})
            unit = QUANTITIES[quantity].unit_for(v for m in methods.values() for v in m.values())
            for method, values in methods.items():
                numbers = sorted(values)
                style = _style(method, markevery=1 + len(numbers) // 40)
                axis.plot(numbers, [unit.from_si(values[n]) for n in numbers], **style)
            axis.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            axis.set_xlabel(f"{side.title()} channel, from its inlet")
            axis.set_ylabel(QUANTITIES[quantity].heading(unit))
        _legend(axes)
    return Picture(
        path, "Each channel of the pack. The end channels transfer heat through one wall only."
    )


def _style(method: str, **changes: Any) -> dict[str, Any]:
    return method_style(method) | changes


def _law(
    axis: Axes, correlation: Correlation, figure: Figure, states: Sequence[Conditions], scale: float
) -> None:
    heat = figure == "nusselt"
    law = correlation.nusselt if heat else correlation.friction
    if law is None or (heat and not correlation.gives_heat(states[0].angle)):
        return
    reynolds, values = [at.reynolds for at in states], np.array([law(at) for at in states]) / scale
    within = [not correlation.outside(at, heat=heat) for at in states]
    name = correlation.name
    axis.plot(reynolds, values, **_style(name, marker="", linestyle=":", linewidth=0.9, label=None))
    axis.plot(reynolds, np.where(within, values, np.nan), **_style(name, marker="", linestyle="-"))


def _mark_streams(axis: Axes, streams: Sequence[Conditions]) -> None:
    together = abs(math.log(streams[0].reynolds / streams[1].reynolds)) < 0.15
    for at, text in zip(streams, ("hot, cold", "") if together else SIDES, strict=True):
        axis.axvline(at.reynolds, color=MUTED, linewidth=0.6)
        axis.text(at.reynolds, 1.01, text, ha="center", transform=axis.get_xaxis_transform())


def _legend(axes: Sequence[Axes]) -> None:
    entries = {
        label: handle
        for axis in axes
        for handle, label in zip(*axis.get_legend_handles_labels(), strict=True)
    }
    axes[0].figure.legend(entries.values(), entries, loc="outside lower center", ncols=5)

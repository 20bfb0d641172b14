"""The measured points together: their reduction and their curves."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from hxflow.geometry.recuperator.dimensions import SIDES
from hxflow.postproc.report.content import Picture, Report, Section, Table
from hxflow.postproc.report.plots import INK, method_style, plot
from hxflow.postproc.results.quantities import QUANTITIES, number, percent
from hxflow.postproc.results.table import MEASURED, SOLVERS, values_of
from hxflow.solvers.analytical.recuperator.rig import Curve
from hxflow.workflow.kinds.base import Result, Tests
from hxflow.workflow.kinds.recuperator.fits import EFFICIENCY, curves_of, side_of
from hxflow.workflow.kinds.recuperator.flow_models import Points, cfd_name
from hxflow.workflow.kinds.recuperator.rating import NETWORK
from hxflow.workflow.kinds.recuperator.rig import fails_balance
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase

# Each column's heading, and the factor to its unit and its decimals.
_COLUMNS = {
    ("supply", "volume_flow"): ("Supply\nm³/h", 3600, 0),
    ("all", "mass_flow_ratio"): ("Mass flows\nexhaust/supply", 1, 3),
    ("all", "temperature_efficiency"): ("η temperature\n%", 100, 1),
    ("all", "humidity_efficiency"): ("η humidity\n%", 100, 1),
    ("all", "enthalpy_efficiency"): ("η enthalpy\n%", 100, 1),
    ("all", "duty"): ("Duty\nW", 1, 0),
    ("all", "heat_balance"): ("Heat balance\nexhaust/supply", 1, 3),
    ("all", "condensate_flow"): ("Condensate\nkg/h", 3600, 2),
    ("supply", "pressure_drop"): ("Δp supply\nPa", 1, 0),
    ("exhaust", "pressure_drop"): ("Δp exhaust\nPa", 1, 0),
    ("all", "heat_per_fan_power"): ("Heat / fan power\nW/W", 1, 1),
}
_PANELS = {
    EFFICIENCY: ("Temperature efficiency (%)", 100),
    **{Result(side, "pressure_drop"): (f"Pressure drop, {side} (Pa)", 1) for side in SIDES},
}
_CFD_MARKS = {"k-epsilon": "v", "sst": "s"}  # by turbulence model


def rig_report(tests: Tests[RecuperatorCase], points: Points, folder: Path) -> Report:
    geometry = next(iter(points or tests.values()))[0].geometry
    alike = {name: test for name, test in tests.items() if test[0].geometry == geometry}
    curves = curves_of(alike) if alike else {}
    blocks: list[Table | Picture] = [_reduced(tests), _plot(tests, points, curves, folder)]
    blocks += [_fits(curves)] if curves else []
    return Report(sections=[Section("Tests", blocks)])


def _reduced(tests: Tests[RecuperatorCase]) -> Table:
    read = {name: values_of(rows, MEASURED) for name, (_, rows) in tests.items()}
    columns = {
        place: c for place, c in _COLUMNS.items() if any(r.get(place) for r in read.values())
    }
    lines, failed = [], {name for name in tests if fails_balance(tests[name][0], read[name])}
    for name, own in read.items():
        cells = [
            f"{factor * own[place]:z.{decimals}f}".replace("-", "−") if place in own else "–"
            for place, (_, factor, decimals) in columns.items()
        ]
        lines.append([f"{name}{' ᵃ' * (name in failed)}", *cells])
    header = ["Point", *(heading for heading, _, _ in columns.values())]
    notes = ["ᵃ Fails its heat balance."] if failed else []
    if ("all", "humidity_efficiency") in columns:
        notes.append("A foil passes no water, so in winter η humidity shows the sensors’ error.")
    return Table(header, lines, "The measured points, reduced", notes)


def _plot(
    tests: Tests[RecuperatorCase], points: Points, curves: Mapping[Result, Curve], folder: Path
) -> Picture:
    path = folder / "tests.svg"
    series = {
        method: [values_of(r, method) for _, r in tests.values()] for method in (MEASURED, NETWORK)
    }
    styles = {method: method_style(method) for method in series}
    for case, rows in points:
        for solver in (method for method in SOLVERS if values_of(rows, method)):
            series.setdefault(name := cfd_name(case), []).append(values_of(rows, solver))
            marker = _CFD_MARKS.get(case.settings.turbulence, "o")
            mark = {"marker": marker, "markersize": 6, "linestyle": ""}
            styles[name] = method_style(solver) | mark | {"label": name}
    with plot(path, columns=3, height=3.2) as panels:
        for axes, (result, (title, factor)) in zip(panels, _PANELS.items(), strict=True):
            flow = (side_of(result), "volume_flow")
            for name, readings in series.items():
                values = sorted(
                    (3600 * r[flow], factor * r[result]) for r in readings if result in r
                )
                axes.plot([x for x, _ in values], [y for _, y in values], **styles[name])
            if result in curves:
                _draw(axes, curves[result], factor)
            axes.set(title=title, xlabel=f"{flow[0].title()} air (m³/h)")
            if result != EFFICIENCY:
                axes.set_ylim(bottom=0)
        marks = {line.get_label(): line for axes in panels for line in axes.lines}
        panels[0].figure.legend(handles=list(marks.values()), loc="outside upper center", ncols=6)
    return Picture(path, "The tests and their curves, beside the untuned predictions.")


def _draw(axes: Axes, curve: Curve, factor: float) -> None:
    flows = np.linspace(*curve.span)
    axes.plot(3600 * flows, factor * curve.at(flows), color=INK, linewidth=0.9, label="Fit")


def _fits(curves: Mapping[Result, Curve]) -> Table:
    lines = []
    for result, curve in curves.items():
        if curve.power_law:
            formula, miss = f"{number(curve.level)} Pa · v^{curve.slope:.3f}", percent(curve.worst)
        else:
            formula = f"({100 * curve.level:.2f} {100 * curve.slope:+.2f} ln v) %"
            formula, miss = (
                formula.replace(" -", " − ").replace(" +", " + "),
                f"{100 * curve.worst:.2f} points",
            )
        label = QUANTITIES[result.quantity].label + (
            f", {result.part}" if curve.power_law else ", dry"
        )
        span = " to ".join(f"{3600 * flow:.0f}" for flow in curve.span)
        count = len(curve.samples)
        lines.append([label, formula, str(count), span, miss if count > 2 else "–"])
    reference = 3600 * next(iter(curves.values())).reference
    caption = f"Least-squares fits, where v is the stream’s inlet flow over {reference:g} m³/h"
    return Table(["Result", "Curve", "Points", "Flows\nm³/h", "Greatest residual"], lines, caption)

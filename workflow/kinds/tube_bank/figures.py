"""Each method's flows and outlet temperatures along the columns, rows and strips."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from hxflow.arrays import Floats
from hxflow.postproc.report import plots
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import MUTED, method_style
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.postproc.results.table import MEASURED, Row, select
from hxflow.solvers.analytical.tube_bank.matrix import Circuit
from hxflow.solvers.analytical.tube_bank.rating import Profile
from hxflow.workflow.kinds.tube_bank.results import gathered

_MOST_MARKS = 40

Panels = dict[tuple[str, str, str], dict[str, Floats]]  # by title, quantity and axis, then method


def profile_plot(
    profiles: Mapping[str, Profile], circuit: Circuit, inlet: float, path: Path
) -> list[Picture]:
    """The flow profiles, averaged onto each axis along which they vary."""
    panels: Panels = {}
    for method, profile in profiles.items():
        tubes = circuit.as_crossed(profile.inside)
        carried = (inlet + profile.warmer) * profile.outside
        with np.errstate(invalid="ignore"):  # nothing flows there
            mixed = [carried.sum(axis=i) / profile.outside.sum(axis=i) for i in (0, 1)]
        lines = {
            ("Outside mass flow", "flow_ratio", "Strip"): profile.outside.mean(axis=0),
            ("Outside mass flow", "flow_ratio", "Column"): profile.outside.mean(axis=1),
            ("Outside inlet", "temperature", "Strip"): mixed[0],
            ("Outside inlet", "temperature", "Column"): mixed[1],
            ("Tube flow", "flow_ratio", "Row"): tubes.mean(axis=0),
            ("Tube flow", "flow_ratio", "Column"): tubes.mean(axis=1),
        }
        for key, values in lines.items():
            if varies(values, 0):
                panels.setdefault(key, {})[method] = values
    caption = "The flow distribution. Each line is a mean over the other axis."
    return _draw(panels, path, caption)


def outlet_plot(rows: Sequence[Row], path: Path) -> list[Picture]:
    """What thermocouples on the columns' outlets would read, and whatever was measured by part."""
    by_method = {m: select(rows, method=m) for m in dict.fromkeys(row.method for row in rows)}
    wanted = [("column", "outlet_temperature")] + [
        (row.part.partition(".")[0], row.quantity)
        for row in by_method.get(MEASURED, [])
        if "." in row.part
    ]
    panels: Panels = {}
    for name, quantity in dict.fromkeys(wanted):
        series = {method: gathered(own, name, quantity) for method, own in by_method.items()}
        lines = {method: values for method, values in series.items() if values is not None}
        if MEASURED in lines or any(varies(values, 0) for values in lines.values()):
            title = "Outside stream" if name == "strip" else "Tubes"
            panels[title, quantity, name.title()] = lines
    return _draw(panels, path, "Across the bundle. Outlet temperatures are flow-weighted means.")


def varies(values: Floats, axis: int) -> bool:
    return bool((np.nanmax(values, axis=axis) - np.nanmin(values, axis=axis)).max() > 1e-6)


def _draw(panels: Panels, path: Path, caption: str) -> list[Picture]:
    if not panels:
        return []
    with plots.panels(path, len(panels), row_height=2.6) as axes:
        for axis, ((title, name, along), lines) in zip(axes, panels.items(), strict=False):
            quantity = QUANTITIES[name]
            unit = quantity.unit_for(np.concatenate(list(lines.values())).tolist())
            for method, values in lines.items():
                style = method_style(method)
                if len(values) > _MOST_MARKS and method != MEASURED:
                    style["marker"] = ""
                axis.plot(np.arange(len(values)) + 1, unit.from_si(values), **style)
            if name == "flow_ratio":
                axis.axhline(100, color=MUTED, linewidth=0.7, zorder=1)
            axis.set(title=title, xlabel=along, ylabel=quantity.heading(unit))
            axis.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        named = {line.get_label(): line for a in axes for line in a.get_legend_handles_labels()[0]}
        if len(named) > 1:
            axes[0].figure.legend(handles=list(named.values()), loc="outside upper center", ncols=4)
    return [Picture(path, caption)]

"""A condenser's temperatures against its heat, and its tube sheet."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from hxflow.geometry.lengths import mm
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import BAND, BLUE, INK, MUTED, ORANGE, plain, plot
from hxflow.postproc.results.quantities import QUANTITIES, number, show
from hxflow.solvers.analytical.condenser.shell import ShellCondenser
from hxflow.solvers.analytical.condenser.zones import Service
from hxflow.solvers.properties.fluids import ZERO_CELSIUS


def temperature_plot(service: Service, refrigerant: str, path: Path) -> Picture:
    heat, hot, cold = service.curves()
    unit = QUANTITIES["duty"].unit_for([service.duty])
    with plot(path, height=3.8) as (axes,):
        axes.plot(unit.from_si(heat), hot - ZERO_CELSIUS, color=ORANGE, label=plain(refrigerant))
        axes.plot(unit.from_si(heat), cold - ZERO_CELSIUS, color=BLUE, label="Coolant")
        start, top = 0.0, axes.get_xaxis_transform()
        for zone in service.zones():
            ends = start, start + unit.from_si(zone.duty)
            if zone.name != "condensing":
                axes.axvspan(*ends, color=BAND, linewidth=0, zorder=0)
            label = f"{zone.name.title()}\n{show('duty', zone.duty, 3)}"
            axes.text(sum(ends) / 2, 1.01, label, transform=top, ha="center", va="bottom")
            start = ends[1]
        pinch, at = service.pinch()
        low, place = service.coolant_after(at) - ZERO_CELSIUS, unit.from_si(at)
        axes.plot([place, place], [low, low + pinch], ":", color=INK, marker="_")
        side = -1 if at > service.duty / 2 else 1
        axes.annotate(
            f"Pinch {number(pinch, 3)} K",
            (place, low + pinch / 2),
            (6 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
        )
        axes.set_xlabel(f"Heat given off by the refrigerant ({unit.symbol})")
        axes.set_ylabel("Temperature (°C)")
        axes.margins(x=0.005)
        axes.legend(loc="best")
    return Picture(path, "Both streams in counterflow. The coolant runs from right to left.")


def tube_sheet_drawing(unit: ShellCondenser, path: Path) -> Picture:
    shell, sheet = unit.shell, unit.shell.sheet
    radius = 500 * sheet.shell_diameter
    with plot(path, wide=False, height=5.0) as (axes,):
        axes.add_patch(Circle((0, 0), radius, fill=False, color=INK, linewidth=2))
        limit = 500 * sheet.bundle_diameter
        axes.add_patch(Circle((0, 0), limit, fill=False, color=MUTED, linestyle=":"))
        _tubes(axes, unit)
        for x in (1e3 * place for place in sheet.partitions):
            _chord(axes, radius, x, INK, "-")
        if sheet.passes > 2:
            axes.plot([-radius, radius], [0, 0], color=INK, linewidth=1.2)
        for side in (-1, 1):
            _chord(axes, radius, side * radius * (1 - 2 * shell.cut), MUTED, "--")
        keys = [
            Line2D([], [], color=MUTED, linestyle=":", label="Bundle limit"),
            Line2D([], [], color=MUTED, linestyle="--", label="Baffle cuts"),
            *[Line2D([], [], color=INK, label="Partitions")] * (sheet.passes > 1),
        ]
        axes.legend(handles=keys, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1.0))
        reach = (-1.04 * radius, 1.04 * radius)
        axes.set(xlim=reach, ylim=reach, aspect="equal", xlabel="mm", ylabel="mm")
        axes.grid(visible=False)
    passes = ", ".join(map(str, sheet.pass_counts))
    caption = (
        f"The tube sheet: {sheet.count} tubes of {mm(sheet.tube_diameter)} at a pitch of "
        f"{mm(sheet.pitch)}, within {mm(round(sheet.bundle_diameter, 4))} in a bore of "
        f"{mm(sheet.shell_diameter)}."
    )
    caption += f" The passes have {passes} tubes, in alternate colours." * (sheet.passes > 1)
    return Picture(path, caption, wide=False)


def _tubes(axes: Axes, unit: ShellCondenser) -> None:
    sheet = unit.shell.sheet
    colours = [(BLUE, ORANGE)[index % 2] for index in sheet.pass_numbers]
    for size, colour in ((sheet.tube_diameter, colours), (unit.bore, ["white"])):
        sizes = np.full(sheet.count, 1e3 * size)
        circles = EllipseCollection(
            sizes,
            sizes,
            0 * sizes,
            units="xy",
            offsets=1e3 * sheet.centres,
            offset_transform=axes.transData,
            facecolors=colour,
        )
        circles.set_rasterized(sheet.count > 2000)
        axes.add_collection(circles)


def _chord(axes: Axes, radius: float, x: float, colour: str, style: str) -> None:
    half = math.sqrt(radius**2 - x**2)
    axes.plot([x, x], [-half, half], style, color=colour, linewidth=1.2)

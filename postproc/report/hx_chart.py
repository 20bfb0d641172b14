"""Mollier's h-x chart of humid air, with the changes of state drawn on it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hxflow.arrays import Floats
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import BAND, INK, MUTED, plain, plot
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.solvers.properties.humid_air import AirState, HumidAir

# The oblique axes: the 0 °C isotherm is horizontal, and the ordinate is dry air's temperature.
_LATENT_HEAT, _HEAT_CAPACITY = 2.501e6, 1006.0
_HUMIDITIES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8)
_FAINT: dict[str, Any] = {"color": "#c3cbd4", "linewidth": 0.5, "zorder": 1}
_ENTHALPY = "#7a5c2e"


def hx_chart(path: Path, changes: Mapping[str, tuple[AirState, AirState]], caption: str) -> Picture:
    """An arrow from each inlet to its outlet. The chart is for the first state's pressure."""
    states = [state for change in changes.values() for state in change]
    air = states[0].air
    heights = [_height(s.enthalpy, s.humidity_ratio) for s in states]
    margin = max(0.18 * float(np.ptp(heights)), 4.0)
    low, high = min(heights) - margin, max(heights) + margin
    widest = max(1.5 * max(state.humidity_ratio for state in states), 0.01)
    with plot(path, height=4.8) as (axes,):
        axes.grid(axis="y", visible=False)
        axes.set(xlim=(0, 1e3 * widest), ylim=(low, high))
        axes.set(xlabel="Humidity ratio x (g/kg of dry air)", ylabel="Temperature (°C)")
        _lines(axes, air, widest, low, high)
        for name, change in changes.items():
            x = [1e3 * state.humidity_ratio for state in change]
            y = [_height(state.enthalpy, state.humidity_ratio) for state in change]
            style: dict[str, Any] = {"markersize": 5, "zorder": 5, "clip_on": False}
            (line,) = axes.plot(x, y, marker="o", linewidth=1.8, label=plain(name), **style)
            arrow = {"arrowstyle": "-|>", "color": line.get_color(), "mutation_scale": 16}
            axes.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=arrow, zorder=5)
        axes.figure.legend(loc="outside upper center", ncols=len(changes))
    key = (
        f"The h-x chart at {air.pressure / 1e3:.4g} kPa. Curves are of relative humidity, slanting "
        "lines of enthalpy in kJ/kg of dry air, and the shaded area is fog."
    )
    return Picture(path, f"{caption} {key}".strip())


def _height(enthalpy: Any, ratio: Any) -> Any:
    """Return the ordinate (h - h_lv x) / c_p in °C, for h in J/kg and x in kg/kg."""
    return (enthalpy - _LATENT_HEAT * ratio) / _HEAT_CAPACITY


def _lines(axes: Axes, air: HumidAir, widest: float, low: float, high: float) -> None:
    def places(temperature: Floats, ratio: Floats) -> tuple[Floats, Floats]:
        return 1e3 * ratio, _height(air.enthalpy(temperature, ratio), ratio)

    ticks = [
        t for t in MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(low, high) if low <= t <= high
    ]
    axes.set_yticks(ticks)
    for tick in ticks:
        ratios = np.linspace(0, min(air.humidity_ratio(float(tick) + ZERO_CELSIUS), widest), 8)
        axes.plot(*places(np.full(8, tick + ZERO_CELSIUS), ratios), **_FAINT)

    temperatures = np.linspace(min(low, 0.0), max(high, 0.0), 600) + ZERO_CELSIUS
    x, y = places(temperatures, air.humidity_ratio(temperatures))
    axes.fill_betweenx(y, x, np.maximum(x, 1e3 * widest), color=BAND, linewidth=0, zorder=0)
    axes.plot(x, y, color=INK, linewidth=1.0, zorder=2)
    taken = np.array([0.0, 0.96])  # where the last label stands, as shares of the axes
    for humidity in _HUMIDITIES:
        x, y = places(temperatures, air.humidity_ratio(temperatures, humidity))
        shares = np.column_stack([x / (1e3 * widest), (y - low) / (high - low)])
        inside = np.flatnonzero((shares < 0.96).all(axis=1) & (shares > 0).all(axis=1))
        if not len(inside) or np.linalg.norm(shares[inside[-1]] - taken) < 0.06:
            continue
        taken = shares[inside[-1]]
        axes.plot(x, y, color=MUTED, linewidth=0.5, zorder=2)
        _label(axes, x[inside[-1]], y[inside[-1]], f"{100 * humidity:g} %", MUTED)

    corners = _HEAT_CAPACITY * low, _HEAT_CAPACITY * high + _LATENT_HEAT * widest
    for enthalpy in MaxNLocator(14, steps=[1, 2, 5, 10]).tick_values(*corners):
        ratios = np.array([0.0, widest])
        axes.plot(
            1e3 * ratios, _height(enthalpy, ratios), color=_ENTHALPY, linewidth=0.4, alpha=0.6
        )
        height = low + 0.04 * (high - low)
        ratio = (enthalpy - _HEAT_CAPACITY * height) / _LATENT_HEAT
        if ratio > 0.9 * widest:
            ratio, height = 0.9 * widest, _height(enthalpy, 0.9 * widest)
        if ratio > 0.02 * widest and height < high - 0.08 * (high - low):
            _label(axes, 1e3 * ratio, height, f"{enthalpy / 1e3:g}".replace("-", "−"), _ENTHALPY)


def _label(axes: Axes, x: float, y: float, text: str, colour: str) -> None:
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1.0}
    axes.text(x, y, text, color=colour, size=7.5, ha="center", va="center", bbox=box, zorder=3)

"""Maps of a bank's nodes, and of the flows that enter it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hxflow.arrays import Flags, Floats
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.plots import INK, panels
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.solvers.analytical.tube_bank.matrix import Circuit
from hxflow.solvers.analytical.tube_bank.rating import State
from hxflow.workflow.kinds.tube_bank.figures import varies
from hxflow.workflow.kinds.tube_bank.limits import Extreme, pass_of

_COLOURS = {"temperature": "RdYlBu_r", "duty": "inferno", "flow_ratio": "viridis"}
_LEAST_SPAN = {"temperature": 0.1, "duty": 0.0, "flow_ratio": 0.002}  # so rounding is not drawn
_MOST_LABELLED = 12
_HATCH_POINTS = 600
_ROWS = "Row, along the outside stream →"


class Map(NamedTuple):
    """Values by the horizontal axis and then the vertical. The `marked` place counts from 1."""

    title: str
    quantity: str
    values: Floats
    hatched: Flags | None = None
    marked: tuple[int, int] | None = None


def slice_maps(
    state: State, worst: Extreme, limits: Mapping[Extreme, float], path: Path
) -> Picture:
    """Maps of the column that holds the `worst` extreme."""
    circuit, node = state.temperatures.circuit, worst.node(state)
    titles = {"wall": "Tube wall", "inside": "Inside stream", "outside": "Outside stream"}
    maps = []
    for place in reversed(state.spans):
        shown = Extreme(place, worst.highest)
        values = shown.field(state) if place == worst.place else sum(state.spans[place]) / 2
        flags = [e.beyond(state, limit) for e, limit in limits.items() if e.place == place]
        maps.append(
            Map(
                titles[place],
                "temperature",
                circuit.as_crossed(np.asarray(values))[node.column - 1],
                circuit.as_crossed(np.sum(flags, axis=0))[node.column - 1] > 0 if flags else None,
                (node.row, node.strip) if place == worst.place else None,
            )
        )
    maps.append(Map("Duty of each node", "duty", circuit.as_crossed(state.duties)[node.column - 1]))
    maps = [one for one in maps if np.isfinite(one.values).any()]  # a column may have no flow
    _draw(maps, _ROWS, "Strip, along the tubes", path, circuit, arrows=True)
    where = f"Column {node.column}, which holds" if circuit.columns > 1 else "The slice, with"
    caption = (
        f"{where} the {worst.label.lower()} (ringed). The outside stream runs from left to right."
    )
    arrows = " Arrows show each pass's direction." * (circuit.passes <= _MOST_LABELLED)
    return Picture(path, caption + arrows + _hatching(maps))


def sheet_maps(
    state: State, worst: Extreme, limits: Mapping[Extreme, float], path: Path
) -> Picture:
    """Every tube, seen from its end."""
    circuit, node = state.temperatures.circuit, worst.node(state)
    shown = dict.fromkeys([worst, *limits])
    maps = [
        Map(
            f"{extreme.label} along each tube",
            "temperature",
            circuit.as_crossed(extreme.reduced(extreme.field(state), -1)).T,
            circuit.as_crossed(extreme.beyond(state, limits[extreme]).sum(axis=-1)).T > 0
            if extreme in limits
            else None,
            (node.row, node.column) if extreme == worst else None,
        )
        for extreme in shown
    ]
    maps.append(Map("Duty of each tube", "duty", circuit.as_crossed(state.duties.sum(axis=-1)).T))
    _draw(maps, _ROWS, "Column", path, circuit)
    return Picture(path, "The whole bundle, seen along the tubes." + _hatching(maps))


def inlet_maps(state: State, folder: Path) -> list[Picture]:
    """Maps of those inlet flows and temperatures that vary along both axes."""
    profile, circuit = state.profile, state.temperatures.circuit
    face = [
        Map("Outside mass flow over its mean", "flow_ratio", profile.outside),
        Map("Outside inlet", "temperature", state.temperatures.flows.outside_temperature),
    ]
    pictures = []
    if face := [one for one in face if all(varies(one.values, axis) for axis in (0, 1))]:
        _draw(face, "Column", "Strip, along the tubes", path := folder / "face.svg")
        pictures.append(
            Picture(path, "The outside stream at the bundle's face.", wide=len(face) > 1)
        )
    if varies(profile.inside, 0) and varies(profile.inside, 2):
        tubes = Map("Tube flow over its mean", "flow_ratio", circuit.as_crossed(profile.inside).T)
        _draw([tubes], _ROWS, "Column", path := folder / "tube-flows.svg", circuit)
        pictures.append(Picture(path, "The flow in each tube.", wide=False))
    return pictures


def _hatching(maps: Sequence[Map]) -> str:
    hatched = any(one.hatched is not None and one.hatched.any() for one in maps)
    return " Hatched nodes violate a limit." * hatched


def _draw(
    maps: Sequence[Map],
    across: str,
    up: str,
    path: Path,
    passes: Circuit | None = None,
    *,
    arrows: bool = False,
) -> None:
    with panels(path, len(maps), most_across=2, wide=len(maps) > 1, row_height=3.0) as axes:
        for axis, one in zip(axes, maps, strict=False):
            _paint(axis, one)
            axis.set(xlabel=across, ylabel=up)
            if passes:
                _mark_passes(axis, passes, arrows)


def _paint(axis: Axes, one: Map) -> None:
    low, high = float(np.nanmin(one.values)), float(np.nanmax(one.values))
    unit = QUANTITIES[one.quantity].unit_for([low, high])
    pad = max(_LEAST_SPAN[one.quantity] - (high - low), 0.0) / 2
    wide, tall = one.values.shape
    extent = (0.5, wide + 0.5, 0.5, tall + 0.5)
    image = axis.imshow(
        unit.from_si(one.values.T),
        _COLOURS[one.quantity],
        aspect="auto",
        interpolation="none",
        vmin=unit.from_si(low - pad),
        vmax=unit.from_si(high + pad),
        origin="lower",
        extent=extent,
    )
    axis.figure.colorbar(image, ax=axis, pad=0.02).outline.set_visible(False)
    if one.hatched is not None and one.hatched.any():
        x, y = (np.linspace(0, count, _HATCH_POINTS) for count in (wide, tall))
        cells = np.ix_(np.minimum(y.astype(int), tall - 1), np.minimum(x.astype(int), wide - 1))
        mask = one.hatched.T[cells].astype(float)
        axis.contourf(x + 0.5, y + 0.5, mask, [0.5, 2], colors="none", hatches=["//"])
        if not mask.all():
            axis.contour(x + 0.5, y + 0.5, mask, [0.5], colors=INK, linewidths=1.0)
    if one.marked:
        for colour, width in (("white", 3.0), (INK, 1.2)):
            axis.plot(*one.marked, "o", ms=9, mfc="none", mec=colour, mew=width, clip_on=False)
    axis.set(title=f"{one.title} ({unit.symbol})", xlim=extent[:2], ylim=extent[2:])
    axis.grid(False)
    for line in (axis.xaxis, axis.yaxis):
        line.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def _mark_passes(axis: Axes, circuit: Circuit, arrows: bool) -> None:
    if circuit.passes > _MOST_LABELLED:
        return
    starts = [met * circuit.rows + 1 for met in range(circuit.passes)]
    for start in starts[1:]:
        axis.axvline(start - 0.5, color="white", linewidth=1.2)
    word = "Pass " if circuit.passes <= 4 else ""
    numbers = [pass_of(circuit, start) for start in starts]
    labels = [f"{word}{n}{' ↑' if n % 2 else ' ↓'}" if arrows else f"{word}{n}" for n in numbers]
    top = axis.secondary_xaxis("top")
    top.set_xticks([start + (circuit.rows - 1) / 2 for start in starts], labels, size=8)
    top.tick_params(length=0)

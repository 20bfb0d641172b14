"""A fluid's properties, tabulated once from CoolProp and kept in the user's cache folder.

Importing CoolProp takes seconds, and reading a table milliseconds. A table has one sheet for each
single-phase region, with the saturation line as an edge, so that no stencil straddles it. Each cell
is checked against CoolProp when the table is built. Those that fail, near the critical point, are
left to CoolProp itself. A state therefore gives the same numbers with or without the file.

A mixture's sheets are its isobars of `saturation_table.py`, so it has the same data in every kind.
"""

import hashlib
import json
import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from hxflow.arrays import Flags, Floats
from hxflow.cache import cached_arrays
from hxflow.errors import InputError
from hxflow.solvers.properties.fluid_names import coolprop_name, is_mixture, spelling
from hxflow.solvers.properties.saturation_table import STEPS, saturation_table

FORMAT = 2
TOLERANCE = 3e-4  # relative, on every property at the centre of every cell that is used

_PRESSURES = (1e3, 5e7)
_NEAR_CRITICAL = (0.95, 1.05)
_EDGE = 0.01  # K; CoolProp rejects a state on the saturation line
# Where the nodes lie between a sheet's two temperatures: closer together at its edges.
_SHARES = [(1 - math.cos(math.pi * i / 47)) / 2 for i in range(48)]


@dataclass(frozen=True)
class Constants:
    """A fluid's limits. An incompressible liquid has no triple or critical point here.

    A mixture has the pressures of its first and last isobars in their place.
    """

    name: str
    lowest_temperature: float
    highest_temperature: float
    highest_pressure: float
    freezes: bool  # whether the lowest temperature is the freezing point, or only the data's end
    triple_pressure: float | None = None
    critical_pressure: float | None = None
    critical_temperature: float | None = None
    has_freezing_point: bool = True  # a solution may lack it
    has_vapour_pressure: bool = True  # and so may any incompressible liquid


@dataclass(frozen=True, eq=False)
class Sheet:
    """Logarithms of density, viscosity, heat capacity and conductivity in one region."""

    log_pressures: Floats
    edges: Floats  # the lowest and highest temperature at each pressure
    logs: Floats
    trusted: Flags

    def span(self, pressure: float) -> tuple[float, float] | None:
        isobar = _isobar(self, pressure)
        return isobar.span if isobar else None

    def at(self, temperature: float, pressure: float) -> Floats | None:
        if (isobar := _isobar(self, pressure)) is None:
            return None
        low, high = isobar.span
        if not low <= temperature <= high:
            return None
        j, columns, along = _cubic(_SHARES, math.log(temperature / low) / math.log(high / low))
        return np.exp(along @ isobar.logs[columns]) if self.trusted[isobar.row, j] else None


class _Isobar(NamedTuple):
    row: int
    span: tuple[float, float]
    logs: Floats


@lru_cache(maxsize=256)
def _isobar(sheet: Sheet, pressure: float) -> _Isobar | None:
    """A sheet at one pressure. A rating asks for many temperatures at each stream's."""
    log_pressure = math.log(pressure)
    if not sheet.log_pressures[0] <= log_pressure <= sheet.log_pressures[-1]:
        return None
    row, rows, weights = _cubic(sheet.log_pressures.tolist(), log_pressure)
    low, high = (weights @ sheet.edges[rows]).tolist()
    return _Isobar(row, (low, high), np.tensordot(weights, sheet.logs[rows], 1))


@dataclass(frozen=True, eq=False)
class PropertyTable:
    """`sheets` of a fluid that can boil start with the liquid's and the vapour's."""

    constants: Constants
    sheets: tuple[Sheet, ...]

    def at(self, temperature: float, pressure: float) -> Floats:
        """Density, viscosity, heat capacity and conductivity, or CoolProp's ValueError."""
        for sheet in self.sheets:
            if (values := sheet.at(temperature, pressure)) is not None:
                return values
        if is_mixture(self.constants.name):
            raise ValueError("the state is beyond the blend's table")
        return _from_coolprop(self.constants.name, temperature, pressure)

    def span(self, pressure: float) -> tuple[float, float]:
        """The lowest and the highest temperature that have data."""
        if is_mixture(self.constants.name):
            liquid, vapour = (sheet.span(pressure) for sheet in self.sheets)
            if liquid and vapour:
                return liquid[0], vapour[1]
        return self.constants.lowest_temperature, self.constants.highest_temperature

    def saturation(self, pressure: float) -> tuple[float, float] | None:
        """The bubble and dew temperatures, or None at a pressure where nothing boils."""
        triple, critical = self.constants.triple_pressure, self.constants.critical_pressure
        if triple is None or critical is None or not triple < pressure < critical:
            return None
        liquid, vapour = self.sheets[0].span(pressure), self.sheets[1].span(pressure)
        if liquid and vapour:
            return liquid[1] + _EDGE, vapour[0] - _EDGE
        return _saturation(self.constants.name, pressure)


def property_table(name: str) -> PropertyTable:
    identity = repr((FORMAT, version("CoolProp"), spelling(name))).encode()
    stored = f"fluids/{hashlib.sha256(identity).hexdigest()[:20]}"

    def build() -> dict[str, Any]:
        canonical = coolprop_name(name)
        return _arrays(_mixture(name, canonical) if is_mixture(canonical) else _build(canonical))

    data = cached_arrays(stored, build)
    header = json.loads(str(data["header"]))
    sheets = [
        Sheet(*(data[f"{field}_{i}"] for field in Sheet.__dataclass_fields__))
        for i in range(header.pop("sheets"))
    ]
    return PropertyTable(Constants(**header), tuple(sheets))


def _arrays(table: PropertyTable) -> dict[str, Any]:
    header = asdict(table.constants) | {"sheets": len(table.sheets)}
    arrays = {f"{k}_{i}": a for i, sheet in enumerate(table.sheets) for k, a in vars(sheet).items()}
    return {"header": json.dumps(header), **arrays}


def _cubic(nodes: Sequence[float], x: float) -> tuple[int, slice, Floats]:
    """The interval that holds x, the four nodes round it, and their Lagrange weights."""
    interval = min(max(bisect_right(nodes, x) - 1, 0), len(nodes) - 2)
    start = min(max(interval - 1, 0), len(nodes) - 4)
    a, b, c, d = (node - x for node in nodes[start : start + 4])
    weights = (
        b * c * d / ((b - a) * (c - a) * (d - a)),
        a * c * d / ((a - b) * (c - b) * (d - b)),
        a * b * d / ((a - c) * (b - c) * (d - c)),
        a * b * c / ((a - d) * (b - d) * (c - d)),
    )
    return interval, slice(start, start + 4), np.array(weights)


@cache
def _build(name: str) -> PropertyTable:
    fluid = _constants(name)
    coldest, hottest = fluid.lowest_temperature + _EDGE, fluid.highest_temperature - _EDGE
    low, high = _PRESSURES[0], min(_PRESSURES[1], fluid.highest_pressure)
    if fluid.triple_pressure is None or fluid.critical_pressure is None:
        return PropertyTable(fluid, (_sheet(name, low, high, 24, lambda _: (coldest, hottest)),))

    first = max(low, 1.05 * fluid.triple_pressure)
    below, above = (share * fluid.critical_pressure for share in _NEAR_CRITICAL)
    sheets = [
        _sheet(name, first, below, 40, lambda p: (coldest, _saturation(name, p)[0] - _EDGE)),
        _sheet(name, first, below, 40, lambda p: (_saturation(name, p)[1] + _EDGE, hottest)),
    ]
    for start, stop in ((low, fluid.triple_pressure), (above, high)):
        if start < stop:
            sheets.append(_sheet(name, start, stop, 16, lambda _: (coldest, hottest)))
    if not np.isfinite(sheets[0].logs).any():
        raise InputError(
            f"CoolProp has no viscosity or conductivity for {name}. "
            "Give its properties as constants."
        )
    return PropertyTable(fluid, tuple(sheets))


def _mixture(name: str, canonical: str) -> PropertyTable:
    from scipy.interpolate import CubicSpline

    table, sheets = saturation_table(name), []
    for phase, inwards in ((1, -_EDGE), (0, _EDGE)):
        lines = table.lines[:, phase]
        edges = np.sort(np.column_stack([lines[:, 0, 0] + inwards, lines[:, -1, 0]]))
        logs = []
        for line, (low, high) in zip(lines, edges, strict=True):
            temperatures = low * (high / low) ** np.array(_SHARES)
            steps = np.sqrt((temperatures - line[0, 0]) / (line[-1, 0] - line[0, 0]))
            logs.append(CubicSpline(STEPS, line[:, 2:])(steps))
        trusted = np.ones((len(lines) - 1, len(_SHARES) - 1), bool)
        sheets.append(Sheet(table.log_pressures, edges, np.array(logs), trusted))
    coldest, hottest = float(sheets[0].edges.min()), float(sheets[1].edges.max())
    first, last = np.exp(table.log_pressures[[0, -1]]).tolist()
    limits = coldest, hottest, last, False, first, last, float(table.critical[0])
    return PropertyTable(Constants(canonical, *limits), tuple(sheets))


def _sheet(
    name: str, low: float, high: float, rows: int, edges_at: Callable[[float], tuple[float, float]]
) -> Sheet:
    def logs_at(temperature: float, pressure: float) -> Floats:
        try:
            return np.log(_from_coolprop(name, temperature, pressure))
        except ValueError:
            return np.full(4, np.nan)

    def temperatures(span: Sequence[float], shares: Sequence[float]) -> list[float]:
        return [span[0] * (span[1] / span[0]) ** share for share in shares]

    # Evenly spaced in ln p where the fluid is ideal, and in p where it is dense.
    fine = np.linspace(math.log(low), math.log(high), 1000)
    stretched = fine + 8 * np.exp(fine) / high
    nodes = np.interp(np.linspace(stretched[0], stretched[-1], rows), stretched, fine)
    edges = np.array([edges_at(p) for p in np.exp(nodes)])
    logs = [
        [logs_at(t, p) for t in temperatures(span, _SHARES)]
        for p, span in zip(np.exp(nodes), edges, strict=True)
    ]
    sheet = Sheet(nodes, edges, np.array(logs), np.ones((rows - 1, len(_SHARES) - 1), bool))

    middles = np.convolve(_SHARES, [0.5, 0.5], "valid").tolist()
    for i, p in enumerate(np.exp((nodes[1:] + nodes[:-1]) / 2)):
        for j, t in enumerate(temperatures(sheet.span(p) or (), middles)):
            interpolated = sheet.at(t, p)
            error = (
                np.inf
                if interpolated is None
                else np.abs(np.log(interpolated) - logs_at(t, p)).max()
            )
            sheet.trusted[i, j] = error < TOLERANCE
    return sheet


def _constants(name: str) -> Constants:
    from CoolProp.CoolProp import PropsSI

    lowest, highest = PropsSI("Tmin", name), PropsSI("Tmax", name)
    if not name.startswith("INCOMP::"):
        triple, *critical = (PropsSI(key, name) for key in ("ptriple", "pcrit", "Tcrit"))
        freezes = abs(lowest - PropsSI("Ttriple", name)) < _EDGE and not name.startswith("R")
        most = PropsSI("pmax", name)
        return Constants(name, lowest, highest, most, freezes, triple, critical[0], critical[1])
    freezing, vapour_pressure = 0.0, 0.0
    with suppress(ValueError):
        vapour_pressure = PropsSI("P", "T", highest - _EDGE, "Q", 0, name)
    with suppress(ValueError):  # only solutions have a freezing curve
        freezing = PropsSI("T_freeze", name)
    freezing = freezing if freezing < highest else 0.0
    return Constants(
        name,
        max(lowest, freezing),
        highest,
        _PRESSURES[1],
        freezing >= lowest,
        has_freezing_point=freezing > 1 or "[" not in name,
        has_vapour_pressure=vapour_pressure > 0,
    )


@cache
def _state(name: str) -> Any:
    import CoolProp.CoolProp as coolprop

    backend, _, fluid = name.rpartition("::")
    fluid, _, fraction = fluid.removesuffix("]").partition("[")
    state = coolprop.AbstractState(backend or "HEOS", fluid)
    if fraction:
        by_volume = state.using_volu_fractions()
        (state.set_volu_fractions if by_volume else state.set_mass_fractions)([float(fraction)])
    return state


def _from_coolprop(name: str, temperature: float, pressure: float) -> Floats:
    from CoolProp.CoolProp import PT_INPUTS

    state = _state(name)
    state.update(PT_INPUTS, pressure, temperature)
    values = (state.rhomass(), state.viscosity(), state.cpmass(), state.conductivity())
    if not all(0 < value < math.inf for value in values):
        raise ValueError("a property is missing")
    return np.array(values)


def _saturation(name: str, pressure: float) -> tuple[float, float]:
    from CoolProp.CoolProp import PQ_INPUTS

    state = _state(name)
    state.update(PQ_INPUTS, pressure, 0)
    bubble = state.T()
    state.update(PQ_INPUTS, pressure, 1)
    return bubble, state.T()

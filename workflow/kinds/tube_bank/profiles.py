"""Reading the user's tables of the flow distribution outside and inside the tubes."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.analytical.tube_bank.matrix import Circuit
from hxflow.solvers.analytical.tube_bank.profiles import Face
from hxflow.workflow.case.units import same_dimension
from hxflow.workflow.kinds.tube_bank.schema import Outside
from hxflow.workflow.tables.reading import Column, Table, read_table

_FLOWS = (
    *("flow", "flow_ratio", "mass_flow", "velocity", "volume_flow"),
    *("mass_flux", "mass_velocity", "flow_share", "speed"),
)
_BY_VOLUME, _BY_MASS = ("m/s", "m3/s"), ("kg/s", "kg/(m2 s)", "")
_MOST_ZONES = 5000


def read_face(path: Path, stream: Outside) -> Face:
    table = read_table(path, key="outside.profile")
    grid = _Grid(table, {"column": _MOST_ZONES, "strip": _MOST_ZONES})
    flow, temperature = table.find(*_FLOWS), table.find("temperature", "inlet_temperature", "t")
    if flow is None and temperature is None:
        raise table.error(
            f"has no column 'velocity', 'flow' or 'temperature'. It has: {table.titles}."
        )
    flows, by_volume = _flows(flow) if flow else (np.ones(len(table)), False)
    if temperature is None:
        return Face(grid.filled(flows))
    temperatures = _complete(temperature, "K")
    densities = np.empty(len(table))
    for row, value in enumerate(temperatures.tolist()):
        if value <= 0:
            raise temperature.error(row, "this is below absolute zero.")
        if end := stream.medium.obstacle(stream.temperature, value, stream.pressure):
            raise temperature.error(row, f"{end.cause}. Check the value and its unit.")
        densities[row] = stream.properties(value).density
    return Face(grid.filled(flows * densities if by_volume else flows), grid.filled(temperatures))


def read_tubes(path: Path, circuit: Circuit) -> dict[int, Floats]:
    """Flows by column and row, to any scale, for each pass that the table has, from 0."""
    table = read_table(path, key="inside.profile")
    grid = _Grid(table, {"column": circuit.columns, "row": circuit.rows}, {"pass": circuit.passes})
    flow = table.find(*_FLOWS) or table.require("flow")
    flows, passes = _flows(flow)[0], {}
    for number in np.unique(grid.numbers["pass"]).tolist():
        lines = np.flatnonzero(grid.numbers["pass"] == number)
        if number and not circuit.mixes:
            raise table.error(
                f"has pass {number + 1}, but bends carry each tube's flow on from the first pass. "
                "List only that one.",
                int(lines[0]),
            )
        values = passes[number] = grid.filled(flows, lines.tolist())
        if not values.any():
            raise table.error(f"has no flow in any tube of pass {number + 1}.")
        if circuit.columns % len(values) or values.shape[1] not in (1, circuit.rows):
            name, given, wanted = (
                ("column", len(values), circuit.columns)
                if circuit.columns % len(values)
                else ("row", values.shape[1], circuit.rows)
            )
            raise table.error(f"ends at {name} {given}, and a pass has {wanted}. Add the others.")
    return passes


class _Grid:
    """Each line's place, from 0. Along an axis with no heading, every line is at the first."""

    def __init__(
        self, table: Table, axes: Mapping[str, int], others: Mapping[str, int] | None = None
    ) -> None:
        self.table, self.axes = table, list(axes)
        most = {**axes, **(others or {})}
        self.columns = {name: table.find(name, f"{name}_no", f"{name}_number") for name in most}
        if not any(self.columns[name] for name in axes):
            wanted = " or ".join(map(repr, axes))
            raise table.error(f"has no heading {wanted}. It has: {table.titles}.")
        self.numbers = {name: np.zeros(len(table), dtype=int) for name in most}
        for name, column in self.columns.items():
            for row, value in enumerate(_complete(column, "").tolist() if column else []):
                if column and (value % 1 or not 1 <= value <= most[name]):
                    raise column.error(row, f"{value:g} is no {name} from 1 to {most[name]}.")
                self.numbers[name][row] = value - 1

    def filled(self, values: Floats, lines: Sequence[int] | None = None) -> Floats:
        """The values of some lines, or of all, on the two axes."""
        lines = range(len(self.table)) if lines is None else lines
        first, second = (self.numbers[name] for name in self.axes)
        grid = np.full((first[lines].max() + 1, second[lines].max() + 1), np.nan)
        for line in lines:
            place = first[line], second[line]
            if not np.isnan(grid[place]):
                raise self.table.error(f"repeats {self._named(place)}. Keep one line.", line)
            grid[place] = values[line]
        if np.isnan(grid).any():
            missing = self._named(np.unravel_index(np.isnan(grid).argmax(), grid.shape))
            raise self.table.error(f"has no line for {missing}. Add it.")
        return grid

    def _named(self, place: Sequence[int | np.intp]) -> str:
        named = zip(self.axes, place, strict=True)
        return ", ".join(f"{name} {at + 1}" for name, at in named if self.columns[name])


def _complete(column: Column, unit: str) -> Floats:
    values = column.values(unit)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        raise column.error(row, "the cell is empty. Fill it in.")
    return values


def _flows(column: Column) -> tuple[Floats, bool]:
    """The flows, and whether they are by volume."""
    typed = column.unit_at(0)
    try:
        unit = next((u for u in (*_BY_VOLUME, *_BY_MASS) if same_dimension(typed, u)), None)
    except ValueError as error:
        raise column.error(0, str(error)) from None
    if unit is None:
        raise column.error(0, f"{typed} is no unit of flow. Use m/s, kg/s, m3/s or %.")
    flows = _complete(column, unit)
    for row in np.flatnonzero(flows < 0).tolist():
        raise column.error(
            row,
            f"{column.text(row)} is reversed flow, which the matrix model cannot describe. Give 0 "
            "there, or take the profile closer to the bundle.",
        )
    if not flows.any():
        raise column.table.error("has no flow anywhere.")
    return flows, unit in _BY_VOLUME or (not unit and column.name in ("velocity", "speed"))

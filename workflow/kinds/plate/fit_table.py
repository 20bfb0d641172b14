"""A plate's own f and Nu as a table, which is the form in which a fit is saved and reused."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.files import write_text
from hxflow.geometry.plate.chevron import ChevronPlate, Side
from hxflow.postproc.results.table import Row, csv_text
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.correlations.chevron import Correlation
from hxflow.solvers.correlations.chevron_fit import FEWEST_REYNOLDS, Sample, fitted
from hxflow.solvers.correlations.validity import Range
from hxflow.workflow.tables.reading import Column, Table, read_table

_VALUES = ("reynolds", "prandtl", "friction_factor", "nusselt")
_SHORT_NAMES = ("re", "pr", "f", "nu")


def cell_part(side: Side | None, number: int) -> str:
    """The part of one of a fit's cells. The two sides of an asymmetric plate have their own."""
    return f"{side}_cell.{number}" if side else f"cell.{number}"


def is_cell_part(part: str) -> bool:
    return "cell." in part


def samples_in(rows: Sequence[Row], method: str) -> list[Sample]:
    cells: dict[str, dict[str, Row]] = {}
    for row in rows:
        if row.method == method and is_cell_part(row.part):
            cells.setdefault(row.part, {})[row.quantity] = row
    samples = []
    for part, cell in cells.items():
        reynolds, prandtl, friction, nusselt = (cell[name].value for name in _VALUES)
        errors = [(cell[name].uncertainty or 0.0) / cell[name].value for name in _VALUES[2:]]
        side = next((side for side in SIDES if part.startswith(side)), None)
        samples.append(Sample(reynolds, prandtl, friction, nusselt, errors[0], errors[1], side))
    return samples


def write_fit(path: Path, samples: Sequence[Sample], plate: ChevronPlate) -> None:
    spreads = [f"{name}_uncertainty" for name in _VALUES[2:]]
    header = ["side", *_VALUES, *spreads, "angle_from_flow [deg]", "enlargement"]
    lines = (
        (
            sample.side or "both",
            *(float(f"{value:.6g}") for value in sample[:4]),
            float(f"{sample.friction_error * sample.friction:.3g}"),
            float(f"{sample.nusselt_error * sample.nusselt:.3g}"),
            plate.mean_degrees_from_flow,
            round(plate.enlargement, 4),
        )
        for sample in samples
    )
    write_text(path, csv_text(header, lines))


def read_fit(path: Path) -> Correlation:
    return _read(path, path.stat().st_mtime_ns)


def read_samples(table: Table) -> list[Sample]:
    values = [_positive(table.require(*names)) for names in zip(_VALUES, _SHORT_NAMES, strict=True)]
    for name, value in zip(_VALUES[2:], values[2:], strict=True):
        column = table.find(f"{name}_uncertainty")
        values.append(np.abs(np.nan_to_num(column.values())) / value if column else 0 * value)
    sides = _sides(table)
    samples = [
        Sample._make([*line, s])
        for line, s in zip(np.transpose(values).tolist(), sides, strict=True)
    ]
    for side in SIDES:
        count = len({round(s.reynolds, 6) for s in samples if s.side in (side, None)})
        if count < FEWEST_REYNOLDS:
            raise table.error(
                f"has {count} Reynolds numbers for the {side} side, and a fit needs at least "
                f"{FEWEST_REYNOLDS}. Add rows."
            )
    return samples


@lru_cache(maxsize=16)
def _read(path: Path, _version: int) -> Correlation:
    table = read_table(path, key="models.fit")
    plate = {}
    for label, name, unit, tolerance, suffix in (
        ("angle", "angle_from_flow", "deg", 1.0, "°"),
        ("φ", "enlargement", "", 0.01, ""),
    ):
        column = table.find(name)
        if column and np.isfinite(known := column.values(unit)).all():
            plate[label] = Range(
                round(known.min() - tolerance, 3), round(known.max() + tolerance, 3), suffix
            )
    return fitted(read_samples(table), plate, "fitted to the table of models.fit")


def _positive(column: Column) -> Floats:
    values = column.values()
    if len(faulty := np.flatnonzero(~((values > 1e-6) & (values < 1e9)))):
        raise column.error(int(faulty[0]), "it needs a number above zero.")
    return values


def _sides(table: Table) -> list[Side | None]:
    if (column := table.find("side")) is None:
        return [None] * len(table)
    known: dict[str, Side | None] = {"hot": "hot", "cold": "cold", "both": None, "": None}
    words = [column.text(row).casefold() for row in range(len(table))]
    for row, word in enumerate(words):
        if word not in known:
            raise column.error(row, f"{word[:40]!r} is not hot, cold or both.")
    return [known[word] for word in words]

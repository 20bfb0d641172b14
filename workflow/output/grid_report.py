"""Grid studies, as `grid_study.csv` and as a section of the report."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from hxflow.postproc.checks.trust import grid_check
from hxflow.postproc.report.comparison import result_label
from hxflow.postproc.report.content import Check, Picture, Section, Table
from hxflow.postproc.results.flags import GRID_DEPENDENT
from hxflow.postproc.results.grid_convergence import GridConvergence
from hxflow.postproc.results.quantities import QUANTITIES, number, percent
from hxflow.postproc.results.table import Row, csv_text, method_label
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.steps.reducing import Reduced

COLUMNS = (
    *("case", "point", "method", "part", "quantity", "unit", "cells_1", "cells_2", "cells_3"),
    *("value_1", "value_2", "value_3", "order", "extrapolated", "gci", "uncertainty", "behaviour"),
)
_MOST_PANELS = 6


def grids_text(case: str, reduced: Mapping[tuple[str, str], Reduced]) -> str:
    """Grid 1 is the finest. `gci` and `uncertainty` are in the result's own unit."""
    lines = []
    for (point, method), own in reduced.items():
        for result, study in own.grids:
            unit = QUANTITIES[result.quantity].stored
            levels = (*study.values, study.extrapolated)
            *values, limit = (None if v is None else unit.from_si(v) for v in levels)
            errors = (None if e is None else e / unit.size for e in (study.gci, study.uncertainty))
            figures = (*study.cells, *values, study.order, limit, *errors)
            lines.append((case, point, method, *result, unit.symbol, *figures, study.behaviour))
    return csv_text(COLUMNS, lines) if lines else ""


def grid_error(method: str, reduced: Reduced, results: Sequence[Result]) -> Check:
    studies = _chosen(reduced, results)
    errors = {
        result_label(result): study.uncertainty / abs(study.values[0])
        for result, study in studies.items()
        if study.values[0] and not QUANTITIES[result.quantity].stored.zero
    }
    warnings = [
        f"{result_label(result)} is {study.warning}, so its error is a rough estimate."
        for result, study in studies.items()
        if study.warning
    ]
    return grid_check(errors, warnings, method_label(method) if studies else "")


def with_grid_warning(method: str, reduced: Reduced, results: Sequence[Result]) -> Sequence[Row]:
    """A solver's rows. If the check of the grid failed, those that depend on the grid say so."""
    if grid_error(method, reduced, results).level != "bad":
        return reduced.rows
    studied = dict(reduced.grids)
    return [
        row.noted(GRID_DEPENDENT) if Result(row.part, row.quantity) in studied else row
        for row in reduced.rows
    ]


def grid_sections(
    reduced: Mapping[str, Reduced], results: Sequence[Result], folder: Path
) -> list[Section]:
    """For one point. `reduced` is by solver."""
    studies = {
        method: chosen for method, own in reduced.items() if (chosen := _chosen(own, results))
    }
    if not studies:
        return []
    lines = [
        _line(method, result, study)
        for method, own in studies.items()
        for result, study in own.items()
    ]
    cells = next(iter(next(iter(studies.values())).values())).cells
    grids = [
        f"{name}\n{number(n, 3)} cells"
        for name, n in zip(("Coarse", "Middle", "Fine"), cells[::-1], strict=True)
    ]
    header = ["Result", *grids, "Order", "Extrapolated", "Uncertainty", "Sequence"]
    caption = "By the procedure of Celik et al. (2008). The results are the fine grid's."
    notes = [
        "The uncertainty is the grid convergence index (GCI) where the values converge "
        "monotonically, and is wider where they do not. "
        "grid_study.csv has every result."
    ]
    return [Section("Grid study", [Table(header, lines, caption, notes), _plot(studies, folder)])]


def _chosen(reduced: Reduced, results: Sequence[Result]) -> dict[Result, GridConvergence]:
    studies = dict(reduced.grids)
    return {result: studies[result] for result in results if result in studies}


def _line(method: str, result: Result, study: GridConvergence) -> list[str]:
    unit = QUANTITIES[result.quantity].unit_for(study.values)
    error = f"± {number(study.uncertainty / unit.size, 2)}"
    if study.values[0] and not unit.zero:
        error += f"\n{percent(study.uncertainty / abs(study.values[0]))}"
    return [
        f"{_heading(result, unit.symbol)}\n{method_label(method)}",
        *(unit.digits(value) for value in study.values[::-1]),
        "–" if study.order is None else number(study.order, 2),
        "–" if study.extrapolated is None else unit.digits(study.extrapolated),
        error,
        study.behaviour,
    ]


def _heading(result: Result, symbol: str) -> str:
    return result_label(result) + (f" ({symbol})" if symbol else "")


def _plot(studies: Mapping[str, Mapping[Result, GridConvergence]], folder: Path) -> Picture:
    from hxflow.postproc.report.plots import method_style, panels, plain

    results = list(dict.fromkeys(r for own in studies.values() for r in own))[:_MOST_PANELS]
    with panels(path := folder / "grid-study.svg", len(results)) as axes:
        for axis, result in zip(axes, results, strict=True):
            by_method = {method: own[result] for method, own in studies.items() if result in own}
            unit = QUANTITIES[result.quantity].unit_for(s.values[0] for s in by_method.values())
            for method, study in by_method.items():
                style, values = method_style(method), [unit.from_si(v) for v in study.values]
                axis.plot(study.cells, values, **style)
                bar = study.uncertainty / unit.size
                axis.errorbar(study.cells[0], values[0], bar, capsize=3, color=style["color"])
                if study.behaviour == "monotonic" and study.extrapolated is not None:
                    limit = unit.from_si(study.extrapolated)
                    axis.axhline(limit, color=style["color"], linewidth=0.8, linestyle=":")
                axis.set_xscale("log")
                axis.set_xticks(study.cells, [number(n, 3) for n in study.cells])
            axis.minorticks_off()
            axis.set_xlabel("Cells")
            axis.set_title(plain(_heading(result, unit.symbol)))
        axes[0].legend()
    return Picture(
        path, "The bar is the fine grid's uncertainty, and the dotted line the extrapolation."
    )

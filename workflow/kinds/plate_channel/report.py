"""What a report says of resolved runs: each grid's values, and the step to a whole channel."""

from collections.abc import Sequence

from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.postproc.fields.developed import by_grid
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Block, Section, Table, Text
from hxflow.postproc.results.extrapolation import extrapolated
from hxflow.postproc.results.quantities import QUANTITIES, number, percent, show
from hxflow.workflow.kinds.plate_channel.core_flow import CoreFlow

_METHOD = (
    "The eddies are resolved in time, with no turbulence model, on several grids. The means of the "
    "two finest are extrapolated at second order. Each ± is for 95 % confidence: a grid’s covers "
    "its averaging, and the extrapolated one covers the grid too."
)


def resolved_section(
    runs: Sequence[tuple[Run, ChevronPlate]], flows: Sequence[CoreFlow]
) -> list[Section]:
    """`runs` may be of any sort, each with the plate as its stream sees it."""
    resolved = [(run, plate) for run, plate in runs if run.solution.grids]
    if not resolved:
        return []
    blocks: list[Block] = [Text(_METHOD), _grid_table(resolved)]
    if carried := [flow for flow in flows if flow.strip]:
        blocks.append(_level_table(carried))
    return [Section("The resolved flow", blocks)]


def _with_error(value: float, share: float) -> str:
    return number(value, 3) + (f" ± {percent(share)}" if share else "")


def _grid_table(runs: Sequence[tuple[Run, ChevronPlate]]) -> Table:
    lines, strong = [], []
    for run, plate in runs:
        grids, values = run.solution.grids, by_grid(run, plate)
        for counts, flow_throughs, row, intervals in zip(
            grids["counts"], grids["flow_throughs"], values, grids["intervals"], strict=True
        ):
            cells = " × ".join(f"{count:.0f}" for count in counts)
            averaged = f"{flow_throughs:.0f}" if flow_throughs else "steady"
            lines.append([run.label, cells, averaged, *_cells(row.tolist(), intervals.tolist())])
        limits = extrapolated(run.solution)
        best = [value * limit.factor for value, limit in zip(values[-1], limits, strict=True)]
        strong.append(len(lines))
        lines.append(
            [run.label, "Extrapolated", "", *_cells(best, [x.uncertainty for x in limits])]
        )
    header = ["Run", "Cells\nalong × across × gap", "Flow-through\ntimes averaged", "f", "Nu"]
    notes = ["A run with several Prandtl numbers has a Nu for each, from the lowest."]
    several = any(run.problem.other_prandtl_numbers for run, _ in runs)
    return Table(
        header,
        lines,
        "Each grid’s friction factor and Nusselt number.",
        notes * several,
        strong=strong,
    )


def _cells(values: Sequence[float], errors: Sequence[float]) -> list[str]:
    friction, *heat = map(_with_error, values, errors)
    return [friction, "; ".join(heat) or "–"]


def _level_table(flows: Sequence[CoreFlow]) -> Table:
    unit = QUANTITIES["pressure_drop"].unit_for(flow.own.whole_loss for flow in flows)
    lines = []
    for flow in flows:
        steady, resolved, level = flow.own, flow.best, flow.best.friction / flow.own.friction
        steps = [
            ("f in the core", steady.friction, level, resolved.friction_error),
            (
                f"Loss from rim to rim, {unit.symbol}",
                steady.whole_loss / unit.size,
                level,
                flow.loss_error,
            ),
        ]
        if steady.nusselt and resolved.nusselt:
            factor = resolved.nusselt / steady.nusselt
            steps.append(("Nu in the core", steady.nusselt, factor, resolved.nusselt_error))
        lines += [
            [
                flow.run.label,
                name,
                number(value, 3),
                number(factor, 3),
                _with_error(value * factor, error),
            ]
            for name, value, factor, error in steps
        ]
    note = (
        "The steady channel gives the share of the port regions, the spread of the flow and the "
        f"maps. The resolved strip, {show('length', flows[0].plate.width / 2, 3)} from the centre "
        "line to the edge, gives the level. The pack is rated with the last column, and the "
        "channel’s own tables and maps stay as they were solved. The ± of the loss is mostly that "
        "of the port regions, which are not resolved."
    )
    header = ["Run", "Quantity", "Steady channel", "Factor", "At the resolved level"]
    return Table(header, lines, "From the steady whole channel to the resolved level.", [note])

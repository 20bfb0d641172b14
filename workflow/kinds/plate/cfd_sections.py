"""What a plate report says of its CFD runs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hxflow.geometry.plate.chevron import Side
from hxflow.postproc.checks.trust import HEAT_LIMITS
from hxflow.postproc.fields.developed import Developed, developed
from hxflow.postproc.fields.plate_pack import pair_coefficient
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import heat_flow
from hxflow.postproc.report.comparison import comparison_table
from hxflow.postproc.report.content import Block, Check, Level, Section, Table, Text
from hxflow.postproc.results.flags import SCALED_RUNS, Note
from hxflow.postproc.results.quantities import QUANTITIES, listed, number, percent, show
from hxflow.postproc.results.table import MEASURED, Row, method_label, rows_of, select, values_of
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.correlations.chevron import Correlation, transition_reynolds
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.figures import Point, channel_plot
from hxflow.workflow.kinds.plate.fit_table import is_cell_part
from hxflow.workflow.kinds.plate_channel.cells import strip_part
from hxflow.workflow.kinds.plate_channel.core_flow import CoreFlow
from hxflow.workflow.kinds.plate_channel.envelope import (
    Figure,
    envelope,
    envelope_check,
    law_value,
    widening_for,
)
from hxflow.workflow.kinds.simulation import MODEL_LABELS

Solved = Sequence[tuple[Run, Developed]]


def side_of(run: Run) -> Side:
    return SIDES[run.part.startswith("cold")]


def solved_runs(design: Design, runs: Sequence[Run]) -> Solved:
    """The runs with their developed flow. A run of a pack's ports has none."""
    if not runs or design.case.settings.domain == "pack":
        return []
    return [(run, developed(run, design.exchanger.plate.for_side(side_of(run)))) for run in runs]


def point_of(design: Design, run: Run, core: Developed, rows: Sequence[Row]) -> Point:
    prandtl = run.problem.fluid.prandtl if core.nusselt else float("nan")
    at = design.exchanger.channel(side_of(run)).at(core.reynolds, prandtl)
    values: dict[Figure, float | None] = {
        "friction_factor": core.friction,
        "nusselt": core.nusselt,
    }
    own = select(rows, method=run.method, part=run.part)
    relative = {
        row.quantity: row.uncertainty / row.value for row in own if row.uncertainty and row.value
    }
    errors = {figure: relative.get(figure, 0.0) for figure in values}
    return Point(run.method, at, values, errors, at.side if run.part in SIDES else None)


def stream_flows(design: Design, solved: Solved) -> list[CoreFlow]:
    """The flow in the plate's core, for each solver and stream."""
    strips = {run.part: (run, core) for run, core in solved}
    flows = []
    for run, core in solved:
        if run.part in SIDES:
            strip, best = strips.get(strip_part(run.part), (None, core))
            flows.append(
                CoreFlow(design.exchanger.plate.for_side(side_of(run)), run, strip, core, best)
            )
    return flows


def best_points(design: Design, solved: Solved) -> Solved:
    """Each stream's run with its best f and Nu, and the cells of a fit."""
    streams = [(flow.run, flow.best) for flow in stream_flows(design, solved)]
    return [*streams, *((run, core) for run, core in solved if is_cell_part(run.part))]


def turbulence_sentence(runs: Sequence[Run]) -> str:
    """How each run treats turbulence."""
    groups: dict[str, dict[str, None]] = {}
    for run in runs:
        name = "the cells of the fit" if is_cell_part(run.part) else _run_name(run, runs)
        groups.setdefault(run.problem.turbulence, {})[name] = None
    ways = {
        "laminar": "steady laminar flow",
        "les": "the scale-resolving solver (LES), which is transient and has no turbulence model",
    }
    return " ".join(
        f"For {listed(list(names))}, the CFD uses "
        f"{ways.get(model) or f'steady RANS with the {MODEL_LABELS[model]} turbulence model'}."
        for model, names in groups.items()
    )


def _run_name(run: Run, runs: Sequence[Run]) -> str:
    side = side_of(run)
    name = f"the {side} {'strip' if run.part == strip_part(side) else 'stream'}"
    differs = any(
        r.part == run.part and r.problem.turbulence != run.problem.turbulence for r in runs
    )
    return f"{name} in {method_label(run.method)}" if differs else name


def developed_table(
    design: Design,
    rows: Sequence[Row],
    correlations: Sequence[Correlation],
    points: Sequence[tuple[Run, Point]],
) -> Table:
    """Every method at one Re and Pr for each side, which are those of the checks."""
    states = {side: film.conditions for side, film in design.rating.films.items()}
    streams = [(run, point) for run, point in points if run.part in SIDES]
    states |= {side_of(run): point.at for run, point in reversed(streams)}
    figures: list[Figure] = ["friction_factor"]
    figures += ["nusselt"] if design.rating.heat else []
    shown = [row for row in select(rows, method=MEASURED) if row.quantity in figures]
    for run, point in streams:
        for row in select(rows, method=run.method, part=run.part):
            if row.quantity in figures and (value := point.values[row.quantity]):
                error = value * point.errors[row.quantity] or None
                note = Note(flag for flag in row.notes if flag.code != SCALED_RUNS)
                shown.append(replace(row, value=value, uncertainty=error, note=note))
    columns = [(side, figure) for side in SIDES for figure in figures]
    for correlation in correlations:
        for side, figure in columns:
            if value := law_value(correlation, states[side], figure):
                notes = correlation.outside(states[side], heat=figure == "nusselt")
                shown += rows_of(
                    correlation.name, side, {figure: value}, [*notes, correlation.note]
                )
    hot, cold = (number(at.reynolds, 3) for at in states.values())
    caption = (
        f"Developed flow in a pack of {design.exchanger.plates} plates, at Re {hot} (hot) and "
        f"{cold} (cold), with constant properties. In results.csv each method has the Re of its "
        "own mean temperatures."
    )
    table = comparison_table(shown, columns, caption, with_spread=False)
    bands = [str(envelope(states[side], figure)) for side, figure in columns]
    note_text = (
        "The envelope spans the published correlations that are within their ranges. If fewer "
        "than two are, it spans them all, and is marked as extrapolated."
    )
    return replace(table, rows=[*table.rows, ["Envelope", *bands]], notes=[note_text, *table.notes])


def pressure_section(design: Design, solved: Solved, rows: Sequence[Row]) -> list[Section]:
    """From the loss of the channel that was solved to the pack's pressure drop."""
    flows = [
        (flow, values)
        for flow in stream_flows(design, solved)
        if (flow.run.part, "pressure_drop") in (values := values_of(rows, flow.run.method))
    ]
    if not flows:
        return []
    pack, steps = design.exchanger, []
    for flow, values in flows:
        side, plate, run = side_of(flow.run), flow.plate, flow.run
        own = flow.own.whole_loss
        if run.problem.drive:
            gradient = pack.channel(side).unit_gradient(
                pack.channel_flow(side), run.problem.fluid.density
            )
            own = flow.own.friction * gradient * plate.port_distance
        names = ("channel_pressure_drop", "port_pressure_drop", "pressure_drop")
        level = flow.best.friction / flow.own.friction
        steps.append([own, own * level, *(values[side, name] for name in names)])
    unit = QUANTITIES["pressure_drop"].unit_for(step[-1] for step in steps)
    counts = listed(list(dict.fromkeys(f"{values['all', 'plates']:.0f}" for _, values in flows)))
    periodic = flows[0][0].run.problem.drive
    labels = (
        "One channel, with the cell’s f over the port distance"
        if periodic
        else "One channel from rim to rim, as solved",
        "The same, at the level of the scale-resolving run",
        f"The channels of a pack of {counts} plates, over all passes",
        f"Plus the ports, at {pack.port_loss:g} velocity heads for each pass",
        "The pack’s pressure drop",
    )
    lines = [
        [label, *(unit.digits(step[place], 3) for step in steps)]
        for place, label in enumerate(labels)
        if place != 1 or any(flow.strip for flow, _ in flows)
    ]
    header = ["", *(f"{flow.run.label}\n{unit.symbol}" for flow, _ in flows)]
    caption = (
        f"The channel was solved with its share of the flow in a pack of {pack.plates} plates."
    )
    note = "The ports’ loss is not from this CFD. The key models.port_loss sets it."
    table = Table(header, lines, caption, [note], strong=[len(lines) - 1])
    return [Section("From one channel to the pack", [table])]


def cfd_checks(design: Design, solved: Solved, rows: Sequence[Row]) -> list[Check]:
    checks, onset = [], transition_reynolds(design.exchanger.plate.mean_degrees_from_flow)
    for flow in stream_flows(design, solved):
        run, core = flow.run, flow.best
        at = point_of(design, run, core, ()).at
        checks.append(
            envelope_check(
                run.label, at, core.friction, core.nusselt, widening_for(flow.is_resolved)
            )
        )
        checks += flow.reported_checks(design.case.settings, at, rows)
        steady = run.problem.turbulence == "laminar" and run.solution.status == "converged"
        if steady and core.reynolds > onset and not flow.strip:
            finding = (
                f"The laminar solution is steady, but above Re of about {onset:.0f} the real flow "
                "may be unsteady, with more friction and heat transfer. A scale-resolving "
                "simulation (LES) would show whether it is."
            )
            checks.append(Check("Steadiness", "caution", finding, run.label))
    for hot, cold in _pairs(design, solved):
        given, taken = -(heat_flow(hot) or 0.0), heat_flow(cold) or 0.0
        gap = abs(given / taken - 1)
        finding = (
            f"The hot channel loses {show('duty', given, 5)} and the cold one gains "
            f"{show('duty', taken, 5)}. They should agree within {percent(HEAT_LIMITS[0])}."
        )
        level: Level = (
            "good" if gap <= HEAT_LIMITS[0] else "caution" if gap <= HEAT_LIMITS[1] else "bad"
        )
        checks.append(Check("Heat across the sheets", level, finding, method_label(hot.method)))
    return checks


def channel_section(design: Design, solved: Solved, folder: Path) -> list[Section]:
    if not solved or design.case.settings.domain == "cell":
        return []
    plate, solved = design.exchanger.plate, [each for each in solved if each[0].part in SIDES]
    unit = QUANTITIES["pressure_drop"].unit_for(core.whole_loss for _, core in solved)
    stretch = plate.port_distance / (2 * plate.core[1])
    names = (
        "Inlet region",
        "Developed core",
        "Outlet region",
        "Rim to rim",
        "Core’s f over the port distance",
    )
    lines = []
    for run, core in solved:
        losses = (
            core.inlet_loss,
            core.loss,
            core.outlet_loss,
            core.whole_loss,
            stretch * core.loss,
        )
        lines.append([run.label, *(unit.digits(loss, 3) for loss in losses)])
    note = (
        f"The core is the middle {show('length', 2 * plate.core[1], 3)} of the plate. The last "
        "column is what a correlation with the core’s f would give: the rest of the loss from rim "
        "to rim comes from spreading the flow out of one port and gathering it into the other."
    )
    caption = f"The pressure lost in one channel of a pack of {design.exchanger.plates} plates."
    blocks: list[Block] = [
        Table(["Run", *(f"{name}\n{unit.symbol}" for name in names)], lines, caption, [note]),
        channel_plot([run for run, _ in solved], plate, folder / "channel.svg"),
    ]
    blocks += [_pair_text(design, hot, cold) for hot, cold in _pairs(design, solved)]
    return [Section("Inside one channel", blocks)]


def _pairs(design: Design, solved: Solved) -> list[tuple[Run, Run]]:
    if not solved or design.case.settings.domain != "pair":
        return []
    runs = {(run.method, run.part): run for run, _ in solved}
    return [(run, runs[method, "cold"]) for (method, part), run in runs.items() if part == "hot"]


def _pair_text(design: Design, hot: Run, cold: Run) -> Text:
    pack = design.exchanger
    coefficient = pair_coefficient(pack, {"hot": hot, "cold": cold})
    wetted = cold.mesh.metrics.face_areas[cold.faces("plates")].sum()
    return Text(
        f"{method_label(hot.method)}: one hot and one cold channel exchange "
        f"{show('duty', heat_flow(cold) or 0.0)} through their two sheets, which is an overall "
        f"coefficient of {show('overall_coefficient', coefficient)} on the heat transfer area "
        "between the ports’ rims. The wetted area of the meshed sheets is "
        f"{number(wetted / (2 * pack.plate.heat_transfer_area), 3)} times that area, since heat "
        f"also passes beside the ports. A pack of {pack.plates} plates is rated with this "
        "coefficient. If a strip was run scale-resolving, its Nu corrects the film coefficients."
    )

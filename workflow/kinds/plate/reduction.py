"""From solved runs to the rating of the whole pack."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from hxflow.arrays import Floats
from hxflow.geometry.plate.chevron import Side
from hxflow.postproc.checks.trust import with_warnings
from hxflow.postproc.fields.developed import Developed, developed
from hxflow.postproc.fields.flows import pressure_drop
from hxflow.postproc.fields.plate_pack import channel_flows, mean_channel_loss, pair_coefficient
from hxflow.postproc.fields.rows import diagnostic_rows
from hxflow.postproc.fields.run import Run
from hxflow.postproc.results.flags import SCALED_RUNS, Flag
from hxflow.postproc.results.table import Row, method_label, rows_of
from hxflow.solvers.analytical.maldistribution import rsd
from hxflow.solvers.analytical.plate.cfd_coupling import nusselt_factor
from hxflow.solvers.analytical.plate.channels import rate_channels
from hxflow.solvers.analytical.plate.exchanger import SIDES, Exchanger
from hxflow.solvers.analytical.plate.sizing import PlateCounts, plate_counts
from hxflow.solvers.correlations.chevron import anchored
from hxflow.solvers.correlations.chevron_fit import fitted
from hxflow.solvers.properties.fluids import ConstantFluid
from hxflow.workflow.kinds.plate.cfd import channel_resistance, port_pack
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.fit_table import is_cell_part, samples_in
from hxflow.workflow.kinds.plate.rating import (
    channel_rows,
    correlation_rows,
    pack_heat_rows,
    size_rows,
    with_counts,
)
from hxflow.workflow.kinds.plate_channel.core_flow import CoreFlow

FROM_CELLS = "fitted to periodic cells"


def cfd_rows(design: Design, runs: Mapping[str, Run]) -> list[Row]:
    domain = design.case.settings.domain
    flows = {} if domain == "pack" else core_flows(design, runs)
    rows = _rated_rows(design, runs, flows) if flows else list(_port_rows(design, runs))

    def flagged(rows: list[Row], side: Side) -> list[Row]:
        if not flows:
            return with_warnings(rows, runs[side])
        return flows[side].flagged(rows, design.case.settings, design.rating.films[side].conditions)

    overall, streams = [row for row in rows if row.part == "all"], []
    for side in SIDES:
        own = [row for row in rows if row.part.partition(".")[0] == side]
        overall = flagged(overall, side)
        streams += flagged([*own, *diagnostic_rows(runs[side])], side)
    strips = [row for flow in flows.values() for row in flow.strip_rows(runs["hot"].method)]
    return [*overall, *streams, *strips, *_fit_rows(design, runs)]


def core_flows(design: Design, runs: Mapping[str, Run]) -> dict[Side, CoreFlow]:
    return {side: CoreFlow.of(runs, side, design.exchanger.plate.for_side(side)) for side in SIDES}


def _rated_rows(
    design: Design, runs: Mapping[str, Run], flows: Mapping[Side, CoreFlow]
) -> list[Row]:
    """Rate the pack with the runs' f and Nu as with a correlation's, and with their properties."""
    pack, domain = design.exchanger, design.case.settings.domain
    cores = {side: flow.own for side, flow in flows.items()}
    at = {side: design.rating.films[side].conditions for side in SIDES}
    # The rating takes a whole channel's loss over the port distance, and a pair's coefficient.
    whole = {side: flow.port_factor for side, flow in flows.items()}
    pair_factors = (
        dict.fromkeys(SIDES, _pair_factor(pack, runs, cores)) if domain == "pair" else None
    )
    nusselt = {
        at[side]: value
        * (pair_factors[side] if pair_factors else 1)
        * _viscosity_factor(design, flows[side], side)
        for side in SIDES
        if (value := flows[side].best.nusselt)
    }
    friction = {at[side]: flows[side].best.friction * whole[side] for side in SIDES}
    correlation = replace(
        anchored(runs["hot"].method, friction, nusselt),
        friction_error=max(flow.loss_error for flow in flows.values()),
        nusselt_error=max(flow.best.nusselt_error for flow in flows.values()),
    )
    hot, cold = (
        replace(pack.stream(side), fluid=ConstantFluid(design.rating.films[side].fluid))
        for side in SIDES
    )
    as_run = replace(pack, hot=hot, cold=cold)
    counts = (
        plate_counts(as_run, correlation, (), design.limits) if design.limits else PlateCounts()
    )
    # Where no number of plates is enough, the pack that was solved shows by how much it misses.
    if design.is_sized:
        as_run = replace(as_run, plates=counts.nearest or pack.plates)
    rows = correlation_rows(design, as_run, correlation)
    rows = with_counts(design, correlation.name, rows, counts)

    reported = []
    for row in rows:
        side = SIDES[row.part == "cold"]
        if row.quantity == "friction_factor":
            row = replace(row, value=row.value / whole[side])
        elif row.quantity in ("nusselt", "heat_transfer_coefficient") and pair_factors:
            row = replace(row, value=row.value / pair_factors[side])
        elif row.quantity == "volume_flow":
            row = replace(row, value=design.case.stream(side).volume_flow)
        reported.append(flows[side].with_errors(row))
        if row.quantity == "channel_pressure_drop" and domain != "cell":
            core = row.value * cores[side].loss / cores[side].whole_loss
            split = {"core_pressure_drop": core, "port_region_pressure_drop": row.value - core}
            error = (row.uncertainty or 0.0) / row.value
            reported += [
                replace(part, uncertainty=error * abs(part.value) or None)
                for part in rows_of(row.method, side, split)
            ]
    if any(row.quantity == "plates" and row.value != pack.plates for row in rows):
        scaled = Flag(f"scaled from runs for {pack.plates} plates", SCALED_RUNS, plates=pack.plates)
        return [row.noted(scaled) for row in reported]
    return reported


def _viscosity_factor(design: Design, flow: CoreFlow, side: Side) -> float:
    """Runs with constant properties need the same correction as a correlation.

    A pair's properties vary with temperature, so the strip that replaces it is always corrected.
    """
    rating, is_pair = design.rating, design.case.settings.domain == "pair"
    if not (flow.strip if is_pair else rating.exchanger.wall_viscosity):
        return 1.0
    return rating.viscosity_correction(side)


def _pair_factor(
    pack: Exchanger, runs: Mapping[str, Run], cores: Mapping[Side, Developed]
) -> float:
    """The factor on both cores' Nu that gives the pair's overall coefficient."""
    nusselt = {side: cores[side].nusselt or 0.0 for side in SIDES}
    conductivity = {side: runs[side].problem.fluid.thermal[1] for side in SIDES}
    return nusselt_factor(pack, pair_coefficient(pack, runs), nusselt, conductivity)


def _port_rows(design: Design, runs: Mapping[str, Run]) -> Iterator[Row]:
    rating, method = design.rating, runs["hot"].method
    flows: dict[Side, Floats] = {}
    for side in SIDES:
        run, ports = runs[side], port_pack(rating, side)
        volumes = channel_flows(run, ports)
        channels = mean_channel_loss(run, ports, volumes, channel_resistance(rating, side))
        total = pressure_drop(run) or 0.0
        values = {
            "pressure_drop": total,
            "channel_pressure_drop": channels,
            "port_pressure_drop": total - channels,
            "flow_rsd": rsd(volumes),
        }
        flows[side] = volumes * rating.exchanger.stream(side).mass_flow / volumes.sum()
        yield from rows_of(method, side, values)
        yield from channel_rows(method, rating.exchanger, side, flows[side])
    yield from size_rows(method, rating.exchanger)
    if all(flow.min() > 0 for flow in flows.values()):
        note = f"the solved flows with Nu by {method_label(rating.correlation.name)}"
        yield from (
            r.noted(note) for r in pack_heat_rows(method, design, rate_channels(rating, flows))
        )


def _cell_rows(design: Design, run: Run) -> Iterator[Row]:
    """A resolved run stands for a cell at each of its Prandtl numbers, numbered on from its own."""
    side, (name, _, first) = SIDES[run.part.startswith("cold")], run.part.rpartition(".")
    plate = design.exchanger.plate.for_side(side)
    for index, prandtl in enumerate(
        (run.problem.fluid.prandtl, *run.problem.other_prandtl_numbers)
    ):
        core, part = developed(run, plate, index), f"{name}.{int(first) + index}"
        values = {
            "reynolds": round(core.reynolds, 3),
            "prandtl": prandtl,
            "friction_factor": core.friction,
            "nusselt": core.nusselt,
        }
        flow = CoreFlow(plate, run, None, core, core)
        rows = [*map(flow.with_errors, rows_of(run.method, part, values))]
        rows += [] if index else diagnostic_rows(run)
        at = design.exchanger.channel(side).at(core.reynolds, prandtl)
        yield from flow.flagged(rows, design.case.settings, at)


def _fit_rows(design: Design, runs: Mapping[str, Run]) -> list[Row]:
    rows: list[Row] = []
    for part, run in runs.items():
        if is_cell_part(part):
            rows += _cell_rows(design, run)
    method = runs["hot"].method
    if rows and method == design.case.settings.solver[0]:
        warnings = [
            Flag(f"a cell: {flag}", "fitted_cell", cause=flag.code)
            for flag in dict.fromkeys(flag for row in rows for flag in row.notes)
        ]
        correlation = fitted(samples_in(rows, method), {}, FROM_CELLS)
        design = design.selected
        rows += [
            r.noted(*warnings) for r in correlation_rows(design, design.exchanger, correlation)
        ]
    return rows

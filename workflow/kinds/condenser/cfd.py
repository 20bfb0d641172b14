"""The plate pack's coolant as a CFD problem, whose f and Nu then rate the pack."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.grid import PLATES
from hxflow.postproc.results.table import Row, method_label
from hxflow.solvers.analytical.condenser.plate import PlateCondenser
from hxflow.solvers.correlations.chevron import Conditions, anchored
from hxflow.solvers.problem import Boundary, Inlet, Outlet, Problem, Wall
from hxflow.workflow.kinds.base import Simulation
from hxflow.workflow.kinds.condenser.rating import Design, design_rows, enlarged, plate_unit
from hxflow.workflow.kinds.plate_channel.cells import cell, is_resolved, strip, strip_part
from hxflow.workflow.kinds.plate_channel.meshes import first_height, steady_mesh, steady_model
from hxflow.workflow.kinds.simulation import rounded, rounded_fluid

if TYPE_CHECKING:
    from hxflow.postproc.fields.run import Run
    from hxflow.workflow.kinds.plate_channel.core_flow import CoreFlow

PART = "plate.coolant"


def channel_of(design: Design) -> tuple[ChevronPlate, Conditions]:
    assert isinstance(design.unit, PlateCondenser)
    return design.unit.plate.for_side("cold"), design.unit.coolant_conditions(design.service)


def simulations(design: Design) -> dict[str, Simulation]:
    """The walls are at their mean temperature, as the main rating gives it."""
    service, needed, cfd = design.service, design.demand, design.case.settings.for_plate
    plate, at = channel_of(design)
    fluid = rounded_fluid(service.coolant_fluid)
    inlet = service.coolant.temperature
    bulk = round((inlet + service.coolant_outlet) / 2, 6)
    wall = round(bulk + service.duty / (needed.area * needed.coolant_coefficient), 6)
    if cfd.domain == "cell":
        return {PART: cell(plate, cfd, fluid, at, (bulk, wall))}
    flow = at.reynolds * fluid.kinematic_viscosity / plate.hydraulic_diameter * plate.flow_area
    boundaries: dict[str, Boundary] = {
        "inlet": Inlet(rounded(flow), inlet),
        "outlet": Outlet(),
        "edge": Wall(),
        **dict.fromkeys(PLATES, Wall(wall)),
    }
    problem = Problem(fluid, boundaries, steady_model(cfd, at), controls=cfd.controls)
    by_part = {
        PART: Simulation(steady_mesh(plate, "channel", cfd, first_height(plate, cfd, at)), problem)
    }
    if is_resolved(cfd, at):
        by_part[strip_part(PART)] = strip(plate, cfd, fluid, at, (bulk, wall))
    return by_part


def core_flow(design: Design, runs: Mapping[str, "Run"]) -> "CoreFlow":
    from hxflow.workflow.kinds.plate_channel.core_flow import CoreFlow

    return CoreFlow.of(runs, PART, channel_of(design)[0])


def solved_design(design: Design, flow: "CoreFlow", errors: float = 0.0) -> Design:
    """The pack with the CFD's f and Nu, each raised by `errors` times its uncertainty.

    A sized pack may gain plates. It loses none, since the correlations must find it enough too.
    """
    (_, at), name, best = channel_of(design), flow.run.method, flow.best
    friction = best.friction * flow.port_factor * (1 + errors * flow.loss_error)
    nusselt = (best.nusselt or 0.0) * (1 + errors * best.nusselt_error)
    law = anchored(name, {at: friction}, {at: nusselt})
    method = replace(design.method, name=name, coolant_coefficient=None)
    case = design.case
    solved = replace(design, method=method, unit=plate_unit(case, design.service, [method], law))
    solved = enlarged(solved, case) if case.sized("plate") else solved
    assert isinstance(design.unit, PlateCondenser) and isinstance(solved.unit, PlateCondenser)
    plates = max(design.unit.plates, solved.unit.plates)
    return replace(solved, unit=replace(solved.unit, plates=plates))


def cfd_rows(design: Design, runs: Mapping[str, "Run"]) -> list[Row]:
    from hxflow.postproc.fields.rows import diagnostic_rows

    flow, cfd, (_, at) = core_flow(design, runs), design.case.settings.for_plate, channel_of(design)
    rows = design_rows(solved_design(design, flow), main=True)
    raised = {
        (r.part, r.quantity): r.value
        for r in design_rows(solved_design(design, flow, 1), main=True)
    }
    # A steady run's oscillation gives the uncertainty of the coolant's own results only.
    film, reported = f"condensation by {method_label(design.method.name)}", []
    for row in flow.flagged(rows, cfd, at):
        error = abs(raised.get((row.part, row.quantity), row.value) - row.value) or None
        if row.part == PART:
            reported.append(flow.with_errors(replace(row, uncertainty=error or row.uncertainty)))
        else:
            reported.append(replace(row, uncertainty=error).noted(film))
    diagnostics = flow.flagged(diagnostic_rows(flow.run), cfd, at)
    return [*reported, *diagnostics, *flow.strip_rows(flow.run.method)]

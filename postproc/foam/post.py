"""`hxflow post`: from a solved case to its results and its report."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hxflow.errors import InputError
from hxflow.postproc.checks.trust import with_warnings
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.foam.checks import case_checks
from hxflow.postproc.foam.convergence import convergence_check, find_log
from hxflow.postproc.foam.extent import describe_extent
from hxflow.postproc.foam.fluid import Fluid, Given
from hxflow.postproc.foam.heat import heat_path
from hxflow.postproc.foam.rows import case_rows, unavailable_rows
from hxflow.postproc.foam.run import FoamRun, whole_run
from hxflow.postproc.foam.source import Source, choose
from hxflow.postproc.report.content import Block, Check, Report, Section, Table, Text, merged
from hxflow.postproc.results.table import Row, write_results

_EXTENSIVE = ("volume_flow", "mass_flow", "area", "heat_flow", "duty")


class Posted(NamedTuple):
    """`notes` say what was read, how to take the numbers, and what the checks warn of."""

    rows: list[Row]
    notes: list[str]


class Reading(NamedTuple):
    source: Source
    fluid: Fluid
    run: FoamRun
    rows: list[Row]
    checks: list[Check]


def post_case(
    case: Path,
    out: Path,
    *,
    time: str | None = None,
    region: str | None = None,
    density: float | None = None,
    viscosity: float | None = None,
    kinematic_viscosity: float | None = None,
    heat_capacity: float | None = None,
    conductivity: float | None = None,
    planes: Mapping[str, Plane] | None = None,
) -> Posted:
    """Write `results.csv` and `report.html` into `out`. Properties are SI."""
    source = choose(case, time, region)
    folder = source.snapshot.case.path.resolve()
    if out.resolve().is_relative_to(folder):
        raise InputError(
            f"{out} is inside the case, which is never written to. Name another folder with "
            f"--out, such as {folder.with_name(f'{folder.name}-post')}"
        )
    given = Given(density, viscosity, kinematic_viscosity, heat_capacity, conductivity)
    reading = take_reading(source, given, planes or {})
    _write_report(reading, planes or {}, out)
    rows = reading.rows + unavailable_rows(reading.run, reading.rows)
    stamp = _stamp(source)
    rows = [replace(row, case=folder.name).noted(stamp) for row in rows]
    write_results(out / "results.csv", rows)
    warnings = [check for check in reading.checks if check.level in ("caution", "bad")]
    notes = [*source.notes, heat_path(reading.run), *(f"{c.topic}: {c.finding}" for c in warnings)]
    return Posted(rows, [note for note in notes if note])


def take_reading(source: Source, given: Given, planes: Mapping[str, Plane]) -> Reading:
    fluid = Fluid(source, given)
    extent = describe_extent(source)
    log = find_log(source)
    run = whole_run(source, fluid, log.history if log else {})
    rows = case_rows(source, fluid, run, planes)
    checks = case_checks(source, fluid, run, convergence_check(source, fluid, run, log))
    rows = [row.noted(extent) if row.quantity in _EXTENSIVE else row for row in rows]
    return Reading(source, fluid, run, with_warnings(rows, run, checks), checks)


def _stamp(source: Source) -> str:
    region = source.snapshot.case.region
    return f"time {source.snapshot.time}" + (f" of region {region}" if region else "")


def _write_report(reading: Reading, planes: Mapping[str, Plane], out: Path) -> None:
    # VTK and matplotlib are slow to import, and bad input should be rejected first.
    from hxflow.postproc.report.mesh_report import mesh_report
    from hxflow.postproc.report.overview import overview
    from hxflow.postproc.report.page import write_report
    from hxflow.postproc.report.run_report import run_report

    source, _, run, rows, checks = reading
    figures = out / "figures"
    parts = [
        Report(source.snapshot.case.path.resolve().name, f"OpenFOAM case, {_stamp(source)}"),
        Report(sections=[Section("What was read", [Text(" ".join(source.notes))])]),
        Report(answer=heat_path(run)),
        overview(rows, [run], figures),
        run_report(run, figures, planes or None),
        mesh_report(run.mesh, figures, quality=run.quality),
        Report(sections=[Section("Inputs", _inputs(reading), folded=True)]),
    ]
    write_report(replace(merged(parts), checks=checks), out / "report.html")


def _inputs(reading: Reading) -> list[Block]:
    source, fluid, run, _, _ = reading
    roles = dict.fromkeys(run.inlets, "inlet") | dict.fromkeys(run.outlets, "outlet")
    roles |= dict.fromkeys(run.walls, "wall")
    fields = {
        name: field for name in ("U", "p", "p_rgh", "T", "nut") if (field := source.find(name))
    }
    lines = [
        [
            patch.name,
            roles.get(patch.name, "–"),
            source.patch_type(patch.name),
            *(field.condition(patch.name) for field in fields.values()),
        ]
        for patch in run.mesh.patches
        if patch.size
    ]
    note = "A patch is taken as an inlet or an outlet by the flow through it."
    blocks: list[Block] = [Table(["Patch", "Taken as", "Type", *fields], lines, "Patches", [note])]
    if fluid.origins:
        properties = [[name.capitalize(), *origin] for name, origin in fluid.origins.items()]
        blocks.append(Table(["Property", "Value", "From"], properties, "The fluid"))
    return blocks

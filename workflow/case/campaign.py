"""A case file, checked and unfolded into its points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from hxflow.errors import HxflowError, InputError
from hxflow.postproc.report.content import warning_lines
from hxflow.postproc.results.table import Row
from hxflow.workflow.case.file import PlacedError, Source
from hxflow.workflow.case.schema import Case
from hxflow.workflow.studies.base import Study
from hxflow.workflow.studies.points import BASE, Findings, Point


@dataclass(frozen=True)
class Campaign:
    """`points` are the study's, then those that only a measurement names.

    `cases` holds every point without a fault, by name. `remarks` are for the user to read, and
    so are `warnings`, which a report has among its checks. `measured` includes the fits.
    """

    source: Source
    study: Study
    points: Sequence[Point]
    cases: Mapping[str, Case]
    measured: Sequence[Row] = ()
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def rate(self) -> Findings:
        """What the models and the measurements say. It fails only if every point does."""
        kind, name = self.source.kind, self.source.name
        rows: dict[str, list[Row]] = {point.name: [] for point in self.points}
        failures = {point.name: [point.fault] if point.fault else [] for point in self.points}
        for point, case in self.cases.items():
            try:
                with self.source.placing():
                    rows[point] = [row.placed(name, point) for row in kind.rate(case)]
            except HxflowError as error:
                if len(self.points) == 1:
                    raise
                failures[point].append(str(error))
        if all(failures[point.name] for point in self.study.points):
            raise PlacedError(failures[self.study.featured][0])
        for row in self.measured:
            rows[row.point].append(row.placed(name, row.point))
        results = kind.key_results(self.cases[self.study.featured])
        return Findings(kind, self.source.case, results, self.points, self.cases, rows, failures)


def open_campaign(source: Source) -> Campaign:
    with source.placing():
        study, cases = _planned(source)
        campaign = Campaign(source, study, study.points, cases)
        if source.case.measured:
            campaign = _with_measurements(campaign)
    return replace(campaign, points=_with_all_inputs(source, campaign.points))


def _planned(source: Source) -> tuple[Study, dict[str, Case]]:
    case = source.case
    if case.sweep and case.optimise:
        raise InputError("a case may have a sweep or an optimisation, not both.", key="optimise")
    if case.sweep:
        from hxflow.workflow.studies.sweep import plan_sweep

        return plan_sweep(source, case.sweep)
    if case.optimise:
        from hxflow.workflow.studies.optimisation import plan_optimisation

        return plan_optimisation(source, case.optimise)
    source.kind.check(case)
    return Study(), {BASE: case}


def _with_measurements(campaign: Campaign) -> Campaign:
    from hxflow.workflow.tables.measured import read_measurements

    source = campaign.source
    measured = read_measurements(source, campaign.cases)
    points, cases = list(campaign.points), dict(campaign.cases)
    for name, inputs in measured.points.items():
        points.append(Point(name, inputs, cfd=False))
        cases[name] = source.with_inputs(inputs, "measured")
        source.kind.check(cases[name])
    unused = f"These columns of the measurements are not used: {', '.join(measured.unused)}."
    remarks = [unused] if measured.unused else []
    rows = {name: list(own) for name, own in groupby(measured.rows, lambda row: row.point)}
    origins = measured.origins
    tests = {origins[name]: (cases[name], own) for name, own in rows.items()}
    fitted = [
        replace(row, point=name)
        for name, case in campaign.cases.items()
        for row in source.kind.fitted(case, tests)
    ]
    warnings = warning_lines(source.kind.rig_checks(tests))
    points = [replace(point, origin=origins.get(point.name, "")) for point in points]
    return Campaign(
        source, campaign.study, points, cases, measured.rows + fitted, remarks, warnings
    )


def _with_all_inputs(source: Source, points: Sequence[Point]) -> list[Point]:
    """Where a point leaves an input alone that another sets, it has the file's value."""
    keys = {key.lower(): key for point in reversed(points) for key in point.inputs}
    own = {key: source.typed(key) for key in keys.values()}
    return [
        replace(point, inputs=own | {keys[k.lower()]: v for k, v in point.inputs.items()})
        for point in points
    ]

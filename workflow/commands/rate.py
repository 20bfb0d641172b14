"""`hxflow rate`: the analytical models alone, with nothing written."""

import sys
from pathlib import Path

from hxflow.errors import InputError
from hxflow.postproc.report.content import warning_lines
from hxflow.postproc.results.table import results_text
from hxflow.workflow.case.campaign import Campaign, open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.assessment import (
    at_point,
    point_checks,
    study_checks,
    units_of,
    with_checks,
)
from hxflow.workflow.studies.points import Findings
from hxflow.workflow.terminal import print_table


def rated(campaign: Campaign) -> Findings:
    findings = campaign.rate()
    if not any(row.is_model for rows in findings.rows.values() for row in rows):
        raise InputError(
            f"{campaign.source.path.name}: a case of kind {findings.case.kind} has no analytical "
            "model. Solve it with `hxflow run`."
        )
    return with_checks(findings)


def rate(path: Path, *, csv: bool) -> bool:
    """Whether every point could be rated."""
    campaign = open_campaign(read_case(path))
    findings = rated(campaign)
    if csv:
        rows = (row for own in findings.rows.values() for row in own)
        sys.stdout.buffer.write(results_text(rows).encode())
    else:
        print(findings.case.title or campaign.source.name)
        with units_of(findings):
            tables = campaign.study.tables(findings)
        for table in tables:
            print()
            print_table(table)
    sys.stdout.flush()
    failed = {point: causes[0] for point, causes in findings.failures.items() if causes}
    lines = [
        f"{', '.join(point for point in failed if failed[point] == cause)} failed: {cause}"
        for cause in dict.fromkeys(failed.values())
    ]
    warnings = [f"! {line}" for line in warnings_of(campaign, findings)]
    for line in (*campaign.remarks, *warnings, *lines):
        print(line, file=sys.stderr)
    return not failed


def warnings_of(campaign: Campaign, findings: Findings) -> list[str]:
    """Those that the report would have, beginning with the point that it would show."""
    study, rows = campaign.study, findings.rows
    ranking = study.ranking(findings)
    point = next(iter(ranking), study.featured)
    own = list(dict.fromkeys([*ranking, *(each.name for each in study.points)]))
    with units_of(findings):
        checks = point_checks(findings.kind, findings.cases[point], rows[point])
        checks = at_point(checks, point) if len(own) > 1 else checks
        checks += [*study.checks(findings), *study_checks(findings, own, point)]
    return [*warning_lines(checks), *campaign.warnings]

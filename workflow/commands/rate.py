"""`hxflow rate`: the analytical models alone, with nothing written."""

import sys
from dataclasses import replace
from pathlib import Path

from hxflow.errors import InputError
from hxflow.postproc.report.content import warning_lines
from hxflow.postproc.results.table import results_text
from hxflow.workflow.case.campaign import Campaign, open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.studies.base import Study
from hxflow.workflow.studies.points import Findings
from hxflow.workflow.terminal import print_table


def rated(campaign: Campaign) -> Findings:
    findings = campaign.rate()
    if not any(row.is_model for rows in findings.rows.values() for row in rows):
        raise InputError(
            f"{campaign.source.path.name}: a case of kind {findings.case.kind} has no analytical "
            "model. Solve it with `hxflow run`."
        )
    return findings


def rate(path: Path, *, csv: bool) -> bool:
    """Whether every point could be rated."""
    campaign = open_campaign(read_case(path))
    findings = rated(campaign)
    if csv:
        rows = (row for own in findings.rows.values() for row in own)
        sys.stdout.buffer.write(results_text(rows).encode())
    else:
        print(findings.case.title or campaign.source.name)
        for table in campaign.study.tables(findings):
            print()
            print_table(table)
    sys.stdout.flush()
    failed = {point: causes[0] for point, causes in findings.failures.items() if causes}
    lines = [
        f"{', '.join(point for point in failed if failed[point] == cause)} failed: {cause}"
        for cause in dict.fromkeys(failed.values())
    ]
    warnings = [f"! {line}" for line in (*_warnings(campaign.study, findings), *campaign.warnings)]
    for line in (*campaign.remarks, *warnings, *lines):
        print(line, file=sys.stderr)
    return not failed


def _warnings(study: Study, findings: Findings) -> list[str]:
    """Of the point that the report would show. The tables mark the models' ranges."""
    point = next(iter(study.ranking(findings)), study.featured)
    if not any(row.is_model for row in findings.rows[point]):
        return []
    checks = findings.kind.checks(findings.cases[point], findings.rows[point])
    if len(study.points) > 1:
        checks = [replace(check, subject=check.subject or point) for check in checks]
    return warning_lines(checks)

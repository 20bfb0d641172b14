"""`hxflow check`: whether a case is sound, and what running it will cost."""

import sys
from collections import Counter
from pathlib import Path

from hxflow.postproc.results.quantities import number
from hxflow.solvers.backend import BACKENDS
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.jobs import resources
from hxflow.workflow.jobs.planning import Plan


def check(path: Path) -> bool:
    """Whether every point is sound."""
    campaign = open_campaign(read_case(path))
    plan = Plan(campaign)
    plan.require_memory()
    faulty = [point for point in plan.points.values() if point.fault]
    count = len(campaign.study.points)
    points = f" of {count} points" if count > 1 else ""
    verdict = f"{len(faulty)} cannot be run" if faulty else "it is valid"
    print(f"{path.name} is a {campaign.source.case.kind} case{points}, and {verdict}.")

    if size := campaign.source.kind.size(campaign.cases[campaign.study.featured]):
        print(f"  Size      {size}")
    rules = Counter(job.rule for job in plan.nodes)
    if rules["mesh"]:
        cells = max(node.cells for node in plan.nodes.values())
        memory = max(resources.memory_mb(j.rule, node.cells) for j, node in plan.nodes.items())
        seconds = sum(
            resources.seconds(j.rule, n.cells, n.cell_steps) for j, n in plan.nodes.items()
        )
        print(f"  Meshes    {rules['mesh']}")
        print(f"  Cells     about {float(f'{cells:.2g}'):.0f} in the largest")
        print(f"  CFD runs  {sum(rules[backend.rule] for backend in BACKENDS.values())}")
        print(f"  Memory    about {number(memory / 1e3, 2)} GB for the largest job")
        print(f"  Time      about {resources.duration(seconds)} on one core")
    else:
        print("  It has no CFD: no cells, little memory, and a time of some seconds.")
    sys.stdout.flush()
    faults = (f"{point.label}: {point.fault}" for point in faulty)
    for line in (*campaign.remarks, *campaign.warnings, *faults):
        print(line, file=sys.stderr)
    return not faulty

"""Small cases, and ways to run them, for the tests of the workflow."""

import contextlib
import csv
import io
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import yaml

from hxflow.errors import HxflowError
from hxflow.files import write_text
from hxflow.workflow import cli
from hxflow.workflow.jobs.graph import ENDED, FAILED
from hxflow.workflow.jobs.layout import REPORT_JOB
from hxflow.workflow.jobs.planning import claimed, plan_cases
from hxflow.workflow.jobs.receipts import receipted
from hxflow.workflow.output.outcome import conclude
from hxflow.workflow.steps.__main__ import perform

ROOT = Path(__file__).parent.parent
WATER = {
    "density": "1000 kg/m3",
    "viscosity": "1 mPa s",
    "heat_capacity": "4180 J/(kg K)",
    "conductivity": "0.6 W/(m K)",
}

# A square duct 10 mm wide, periodic over 10 mm.
DUCT_GEO = """
Point(1) = {0, 0, 0};
edge[] = Extrude{0, 10, 0}{Point{1}; Layers{%(n)d};};
face[] = Extrude{0, 0, 10}{Curve{edge[1]}; Layers{%(n)d}; Recombine;};
duct[] = Extrude{10, 0, 0}{Surface{face[1]}; Layers{%(along)d}; Recombine;};
Periodic Surface{duct[0]} = {face[1]} Translate{10, 0, 0};
Physical Surface("front") = {face[1]};
Physical Surface("back") = {duct[0]};
Physical Surface("walls") = {duct[{2:5}]};
Physical Volume("fluid") = {duct[1]};
"""


def duct_case(folder, name="duct", n=6, along=None, **more):
    """Developed laminar flow at Re 100, whose loss is 0.028454 Pa (Shah and London)."""
    (folder / "duct.geo").write_text(DUCT_GEO % {"n": n, "along": along or n})
    case = {
        "format": 1,
        "kind": "mesh",
        "geometry": {"file": "duct.geo", "unit": "mm"},
        "fluid": WATER,
        "boundaries": {
            "front": {"type": "periodic", "flow": "1 ml/s"},
            "back": {"type": "periodic"},
            "walls": {"type": "wall"},
        },
        "cfd": {"solver": "builtin", "turbulence": "laminar"},
    }
    return write_case(folder / f"{name}.yaml", case | more)


def plate_case(folder, name="plate", **more):
    """The boiler example with no CFD."""
    case = yaml.safe_load((ROOT / "examples" / "boiler-plate.yaml").read_text(encoding="utf-8"))
    del case["cfd"]
    return write_case(folder / f"{name}.yaml", case | more)


def write_case(path, case):
    path.write_text(yaml.safe_dump(case, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def hxflow(*words):
    """A command, in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8") for _ in range(2))
    status = 0
    with (
        mock.patch.object(sys, "argv", ["hxflow", *map(str, words)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            cli.main()
        except SystemExit as stop:
            status = stop.code
    out.seek(0), err.seek(0)
    return SimpleNamespace(status=status, out=out.read(), err=err.read())


def environment(**more):
    """With the installed commands on the path."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path} | more


def shell(*words, cwd=ROOT, **more):
    """A command, as a user runs it."""
    words = list(map(str, words))
    return subprocess.run(words, cwd=cwd, env=environment(**more), capture_output=True, text=True)


def run_here(case, out):
    """What Snakemake would do, less the pictures of fields, without a process for each job.

    Returns the case's folder, its outcome, and the jobs that ran.
    """
    (plan,) = plan_cases([case], out)
    ran = []
    with claimed([plan]) as (folder,):
        for job, node in plan.nodes.items():
            if job.rule.startswith("draw") and not job.output(folder).exists():
                with receipted(folder, job):
                    write_text(job.output(folder), "{}")
            ready = all(need.output(folder).exists() for need in node.needs)
            if job == REPORT_JOB and not ready:
                job.output(folder).unlink(missing_ok=True)
            if ready and (job == REPORT_JOB or not job.output(folder).exists()):
                ran.append(job)
                try:
                    perform(folder, job, 1)
                except HxflowError as error:
                    job.log(folder).parent.mkdir(exist_ok=True)
                    job.log(folder).write_text(f"{FAILED}{error}\n{ENDED}1\n")
        return SimpleNamespace(folder=folder, outcome=conclude(folder), ran=ran)


def table(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def values(folder, quantity, part="all"):
    """By point and method."""
    rows = table(folder / "results.csv")
    chosen = [row for row in rows if (row["quantity"], row["part"]) == (quantity, part)]
    return {(row["point"], row["method"]): float(row["value"]) for row in chosen}

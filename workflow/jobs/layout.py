"""Where everything in a case's results folder lies. The rules and the steps both go by this."""

from pathlib import Path
from typing import NamedTuple

from hxflow.solvers.backend import BACKENDS

SOLVER_OF_RULE = {backend.rule: backend.name for backend in BACKENDS.values()}
WRITE_OPENFOAM = "write_openfoam"

# What each rule makes. A job's name is a digest of all that it depends on.
OUTPUTS = {
    "mesh": "meshes/{name}/mesh.npz",
    **{each.rule: f"runs/{each.name}-{{name}}/solution.npz" for each in BACKENDS.values()},
    WRITE_OPENFOAM: "runs/openfoam-{name}/README.txt",
    "rate": ".work/rated/{name}.json",
    "reduce": ".work/reduced/{name}.json",
    "draw_mesh": "figures/mesh-{name}/section.json",
    "draw_run": "figures/run-{name}/section.json",
    "report": ".work/{name}.html",
}
TASK = ".work/tasks/{rule}-{name}.json"
LOG = "logs/{rule}-{name}.log"
WORK = ".work/"
RECEIPT = ".work/receipts/{rule}-{name}.json"
INPUTS, IN_PLACE = ".work/inputs", ".work/in-place.json"
GRAPH = ".work/graph.json"
OUTCOME = ".work/outcome.json"
LOCK = ".work/lock"
DRAFT, PUBLISHED = ".work/draft", ".work/published.json"
PUBLISHED_MESH = ".work/published-mesh.json"
EARLIER = "earlier"
FOAM_CASE = "case"  # in the folder of a run

REPORT, RESULTS, COMPARISON, RECORD = "report.html", "results.csv", "comparison.csv", "record.json"
MESH_REPORT = "mesh.html"
POINTS, RUNS, GRIDS = "points.csv", "runs.csv", "grid_study.csv"


class Job(NamedTuple):
    rule: str
    name: str

    def output(self, folder: Path) -> Path:
        return folder / OUTPUTS[self.rule].format(name=self.name)

    def task(self, folder: Path) -> Path:
        return folder / TASK.format(rule=self.rule, name=self.name)

    def log(self, folder: Path) -> Path:
        return folder / LOG.format(rule=self.rule, name=self.name)

    def receipt(self, folder: Path) -> Path:
        return folder / RECEIPT.format(rule=self.rule, name=self.name)

    @property
    def has_own_folder(self) -> bool:
        return "{name}/" in OUTPUTS[self.rule]


REPORT_JOB = Job("report", "page")


def is_inside(name: str) -> bool:
    """Whether a name from one of hxflow's lists stays within the results folder."""
    return not Path(name).is_absolute() and ".." not in Path(name).parts

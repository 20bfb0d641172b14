from types import SimpleNamespace

from hxflow.workflow.jobs.graph import Graph, Node
from hxflow.workflow.jobs.layout import Job
from hxflow.workflow.jobs.session import Session

RULE = "solve_builtin"


def session_of(folder, cells, *, cluster, cores=8):
    Graph(folder / "case", {Job(RULE, name): Node((), n) for name, n in cells.items()}).save()
    workflow = SimpleNamespace(
        is_main_process=True, non_local_exec=cluster, remote_exec=False, cores=cores
    )
    return Session({"out": folder, "planned": "case/"}, workflow)


def job(name):
    return SimpleNamespace(case="case", name=name)


def test_a_cluster_job_asks_for_more_with_more_cells_and_on_a_retry(tmp_path):
    session = session_of(tmp_path, {"small": 20_000, "large": 4_000_000}, cluster=True)
    threads, memory, runtime = session.threads(RULE), session.memory(RULE), session.runtime(RULE)
    assert (threads(job("small")), threads(job("large"))) == (1, 16)
    assert memory(job("small"), 1) < 1000 < 4000 < memory(job("large"), 1)
    assert memory(job("large"), 2) == 2 * memory(job("large"), 1)
    assert runtime(job("small"), 1, 1) < runtime(job("large"), 16, 1) < runtime(job("large"), 16, 2)
    assert not session.light


def test_local_solves_share_the_cores(tmp_path):
    session = session_of(tmp_path, {"hot": 600_000, "cold": 600_000}, cluster=False)
    assert session.threads(RULE)(job("hot")) == 4

"""The real workflow, as a user starts it: from the root Snakefile, interrupted, and on Slurm."""

import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from case_runs import ROOT, duct_case, environment, plate_case, run_here, shell, table, values

from hxflow.errors import RunError
from hxflow.solvers.openfoam import find_installation

SLURM_CONF = Path("/etc/slurm/slurm.conf")


def snakemake(folder, *flags, cases, out, **more):
    words = (*flags, "--config", f"cases={cases}", f"out={out}")
    return shell("snakemake", "--snakefile", ROOT / "Snakefile", *words, cwd=folder, **more)


def results(folder):
    return [row for row in table(folder / "results.csv") if row["quantity"] != "solve_cpu_time"]


def test_the_workflow_has_no_lint(tmp_path):
    done = snakemake(tmp_path, "--lint", cases=plate_case(tmp_path), out="out")
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_dry_run_shows_one_mesh_and_a_job_for_each_point(tmp_path):
    sweep = {"boundaries.front.flow": ["1 ml/s", "2 ml/s", "3 ml/s"]}
    done = snakemake(tmp_path, "--dry-run", cases=duct_case(tmp_path, sweep=sweep), out="out")
    assert (done.stdout.count("rule mesh:"), done.stdout.count("rule solve_builtin:")) == (1, 3)
    assert not (tmp_path / "out" / "duct" / "meshes").exists()


def test_bad_input_to_snakemake_has_status_2_and_no_traceback(tmp_path):
    done = snakemake(tmp_path, "--cores", "1", cases=plate_case(tmp_path, titel="A"), out="out")
    assert done.returncode == 2
    assert "Did you mean title?" in done.stderr and "Traceback" not in done.stderr


def test_awkward_names_stay_text_and_snakemakes_own_report_works(tmp_path):
    name, title = "é $(touch made) {x} 'a\" <b>", "=1+1 <script>alert(1)</script>"
    places = {"cases": plate_case(tmp_path, name, title=title).parent, "out": "my {results}"}
    done = snakemake(tmp_path, "--cores", "1", **places)
    assert done.returncode == 0, done.stderr
    folder = tmp_path / places["out"] / name
    assert {row["case"] for row in table(folder / "results.csv")} == {name}
    assert "<script>alert" not in (folder / "report.html").read_text(encoding="utf-8")
    assert {p.name for p in tmp_path.iterdir()} == {f"{name}.yaml", places["out"], ".snakemake"}

    done = snakemake(tmp_path, "--report", "workflow.html", **places)
    assert done.returncode == 0, done.stderr
    assert "page.html" in (tmp_path / "workflow.html").read_text(encoding="utf-8")


def test_snakemake_needs_no_home_and_rebuilds_a_report_that_was_emptied(tmp_path):
    places = {"cases": plate_case(tmp_path), "out": "out"}
    page = run_here(places["cases"], tmp_path / "out").folder / "report.html"
    page.write_text("")
    (home := tmp_path / "home").touch()  # not even root can write in a file
    homeless = {"HOME": str(home), "XDG_CACHE_HOME": "", "XDG_CONFIG_HOME": "", "MPLCONFIGDIR": ""}
    done = snakemake(tmp_path, "--cores", "1", **places, **homeless, TMPDIR=str(tmp_path))
    assert done.returncode == 0, done.stderr
    assert "</html>" in page.read_text(encoding="utf-8")
    assert list(tmp_path.glob("hxflow-cache-*/matplotlib/font*"))


def interrupt(command, folder, log, how):
    """Start a run, and signal all its processes once a step's log appears."""
    with subprocess.Popen(
        command,
        env=environment(),
        start_new_session=True,
        stdout=subprocess.DEVNULL,
        # A shell's background jobs ignore Ctrl-C, and pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        while not any(folder.glob(f"logs/{log}-*.log")):
            assert run.poll() is None, f"the run ended before its {log} step"
            time.sleep(0.05)
        time.sleep(0.3)
        os.killpg(run.pid, how)
    assert run.returncode != 0


def test_kills_while_meshing_solving_and_reporting_end_in_the_unbroken_runs_results(tmp_path):
    case, folder = duct_case(tmp_path), tmp_path / "out" / "duct"
    command = ["hxflow", "run", case, "--out", folder.parent, "--cores", "1"]
    for log, how in (
        ("mesh", signal.SIGKILL),
        ("solve_builtin", signal.SIGINT),
        ("report", signal.SIGKILL),
    ):
        interrupt(command, folder, log, how)
        assert not (folder / "report.html").exists()
    done = shell(*command)
    assert done.returncode == 0, done.stderr
    assert "solving" not in done.stdout and "report.html" in done.stdout
    assert results(folder) == results(run_here(case, tmp_path / "unbroken").folder)
    assert not list(folder.rglob(".partial-*"))


def test_a_solver_that_is_missing_fails_the_run_and_its_report_says_so(tmp_path):
    cfd = {"solver": "openfoam", "openfoam": {"prefix": "false &&"}}
    case = duct_case(tmp_path, cfd=cfd)
    run_here(case, tmp_path)  # meshes it, to spare the time
    (tmp_path / "duct" / "report.html").unlink()
    done = shell("hxflow", "run", case, "--out", tmp_path, "--cores", "1")
    assert done.returncode == 1
    assert "No usable OpenFOAM" in done.stderr and "Traceback" not in done.stderr
    assert "The run failed" in (tmp_path / "duct" / "report.html").read_text(encoding="utf-8")


def has_test_cluster():
    """Only the one of `.ci/slurm`: tests submit nothing to a real cluster."""
    ours = SLURM_CONF.exists() and "ClusterName=hxflow-test" in SLURM_CONF.read_text()
    alone = "SLURM_CONF" not in os.environ and shutil.which("sinfo")
    return ours and alone and shell("sinfo").returncode == 0


def require_openfoam():
    try:
        find_installation()
    except RunError:
        pytest.skip("OpenFOAM is not installed")


def test_a_sweep_with_both_solvers_on_slurm_equals_the_local_run(tmp_path):
    require_openfoam()
    if not has_test_cluster():
        pytest.skip("the test cluster is not running: `sudo .ci/slurm start` starts it")
    cfd = {"solver": ["builtin", "openfoam"], "turbulence": "laminar", "tolerance": 1e-4}
    case = duct_case(tmp_path, cfd=cfd, sweep={"boundaries.front.flow": ["1 ml/s", "2 ml/s"]})
    out = tmp_path / "on the cluster"
    done = shell(
        *("hxflow", "run", case, "--out", out, "--profile", "slurm", "--retries", "0"),
        *("--set-threads", "solve_openfoam=2", "--slurm-no-account"),
        *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"),
        *("--seconds-between-status-checks", "1"),
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    ours = ",".join(re.findall(r"SLURM jobid (\d+)", done.stderr))
    queue = shell("squeue", "--noheader", "--states=all", f"--jobs={ours}", "--format=%k|%C|%T")
    jobs = [line.split("|") for line in queue.stdout.splitlines()]
    assert sorted((name.split("_wildcards")[0], cpus, state) for name, cpus, state in jobs) == [
        ("rule_mesh", "1", "COMPLETED"),
        *[("rule_solve_builtin", "1", "COMPLETED")] * 2,
        *[("rule_solve_openfoam", "2", "COMPLETED")] * 2,
    ]
    assert all("on 2 cores" in log.read_text() for log in out.glob("duct/logs/solve_openfoam-*"))

    assert "Agreement of the solvers" in (out / "duct" / "report.html").read_text(encoding="utf-8")

    local = values(run_here(case, tmp_path / "local").folder, "pressure_drop")
    remote = values(out / "duct", "pressure_drop")
    assert len(remote) == 4 and remote == pytest.approx(local, rel=1e-3)
    assert remote["p2", "builtin"] == local["p2", "builtin"]


def test_an_openfoam_case_is_written_run_elsewhere_and_brought_back(tmp_path):
    require_openfoam()
    case = duct_case(tmp_path, cfd={"solver": "openfoam", "openfoam": {"write_only": True}})
    waiting = run_here(case, tmp_path)
    assert not waiting.outcome.failures and "not yet solved" in " ".join(waiting.outcome.warnings)
    (written,) = waiting.folder.glob("runs/*/case")
    away = shutil.move(written, tmp_path / "elsewhere")
    done = shell("bash", "-c", f"{find_installation().prefix} ./Allrun", cwd=away)
    assert done.returncode == 0, done.stdout + done.stderr
    shutil.move(away, written)
    assert list(values(run_here(case, tmp_path).folder, "pressure_drop")) == [("base", "openfoam")]

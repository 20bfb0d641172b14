"""`hxflow post`: which time, region and files it reads, and what it writes."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from post_runs import Read, across
from references.foreign_cases import (
    DROP,
    FLOW,
    Form,
    bricks,
    channel,
)

from hxflow.errors import InputError
from hxflow.postproc.foam.post import post_case
from hxflow.postproc.results.table import read_results, value_of


def test_the_latest_time_by_number_is_used_and_named(tmp_path):
    for time, gain in (("0", 0.0), ("500", 0.5), ("1000", 1.0), ("0.orig", 9.0), ("2000.bak", 9.0)):
        channel(gain=gain).write(tmp_path, [time])
    latest = Read(tmp_path)
    assert latest["volume_flow"] == pytest.approx(FLOW)
    assert "Read time 1000, the latest of 0, 500 and 1000." in latest.notes
    assert Read(tmp_path, time="5e2")["volume_flow"] == pytest.approx(FLOW / 2)
    with pytest.raises(InputError, match=r"no solution at time 700. It has 0, 500 and 1000"):
        Read(tmp_path, time="700")


def test_a_case_with_only_time_zero_is_not_solved(tmp_path):
    with pytest.raises(InputError, match="is not solved"):
        Read(channel().write(tmp_path, ["0"]))
    assert Read(tmp_path, time="0").checks["Time"].level == "bad"


def test_a_folder_that_is_no_case_says_where_cases_are(tmp_path):
    channel().write(tmp_path / "duct")
    with pytest.raises(InputError, match=r"not an OpenFOAM case.*duct"):
        Read(tmp_path)


def test_a_last_time_that_is_incomplete_is_pointed_out(tmp_path):
    channel().write(tmp_path, ["1", "2"])
    (tmp_path / "2/p").unlink()
    (tmp_path / "3").mkdir()
    (tmp_path / "3/vorticity").touch()
    found = Read(tmp_path)
    assert "No solution is stored at the later time 3" in found.notes
    assert "Time 2 lacks p" in found.checks["Time"].finding
    assert "kinematic_pressure_drop" not in found.quantities


@pytest.mark.parametrize(
    "form",
    [
        Form(binary=True),
        Form(gzip=True),
        Form(ranks=4),
        Form(ranks=3, addressing=False, binary=True),
        Form(ranks=2, collated=True),
    ],
    ids=["binary", "gzip", "decomposed", "meshed in parallel", "collated"],
)
def test_every_stored_form_gives_the_serial_ascii_results(tmp_path, form):
    case, planes = channel(nz=2), {"mid": across(0.1)}
    plain = Read(case.write(tmp_path / "plain"), planes=planes)
    other = Read(case.write(tmp_path / "other", form=form), planes=planes)
    assert other.values == pytest.approx(plain.values, rel=1e-9, abs=1e-11)


def test_a_decomposed_run_that_went_on_beats_its_old_reconstruction(tmp_path):
    channel(gain=0.5).write(tmp_path, ["0", "500"])
    found = Read(channel().write(tmp_path, ["1000"], Form(ranks=2)))
    assert found["volume_flow"] == pytest.approx(FLOW)
    assert "time 1000, joined from 2 processors" in found.notes


@pytest.mark.parametrize("form", [Form(), Form(ranks=2)], ids=["serial", "decomposed"])
def test_several_regions_are_listed_or_chosen(tmp_path, form):
    channel().write(tmp_path, ["0"], form)
    channel().write(tmp_path, form=form, region="hot")
    channel(gain=2).write(tmp_path, form=form, region="cold")
    with pytest.raises(InputError, match=r"several regions: cold, hot. Choose one with --region"):
        Read(tmp_path)
    with pytest.raises(InputError, match=r"no region 'warm'. It has cold, hot"):
        Read(tmp_path, region="warm")
    assert Read(tmp_path, region="cold")["volume_flow"] == pytest.approx(2 * FLOW)


def test_a_field_that_lacks_a_patch_is_named(tmp_path):
    path = channel().write(tmp_path) / "100/p"
    path.write_text(path.read_text().replace("outlet-low", "exit"))
    with pytest.raises(InputError, match="100/p has no entry for the patch outlet-low"):
        Read(tmp_path)


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e80])
def test_a_diverged_run_is_refused(tmp_path, value):
    case = channel()
    case.fields["U"].values[3] = value
    with pytest.raises(InputError, match=r"100/U .* diverged"):
        Read(case.write(tmp_path))


def test_nothing_is_written_into_the_case(tmp_path):
    with pytest.raises(InputError, match="inside the case"):
        post_case(channel().write(tmp_path), tmp_path / "results")
    assert not (tmp_path / "results").exists()


def test_a_failure_leaves_no_results(tmp_path):
    with pytest.raises(InputError):
        post_case(channel().write(tmp_path / "case"), tmp_path / "out", planes={"far": across(9)})
    assert not (tmp_path / "out").exists()


def test_the_command_reports_on_polyhedra_in_a_folder_with_spaces_without_openfoam(tmp_path):
    case = bricks(channel(ny=8, nz=2)).write(tmp_path / "my case é $(x)", ["500", "1000"])
    shutil.rmtree(case / "system")
    (case / "constant/transportProperties").unlink()
    before = {path: path.stat().st_mtime_ns for path in case.rglob("*")}
    command = [Path(sys.executable).with_name("hxflow"), "post", case, "--out", tmp_path / "o u t"]
    command += ["--plane", "<b>mid=x:100 mm", "--density", "1000 kg/m3"]
    done = subprocess.run(["env", "PATH=", *command], capture_output=True, text=True, check=True)

    assert "Read time 1000" in done.stdout
    assert before == {path: path.stat().st_mtime_ns for path in case.rglob("*")}
    rows = read_results(tmp_path / "o u t/results.csv")
    assert value_of(rows, part="<b>mid", quantity="mass_flow") == pytest.approx(1000 * FLOW)
    assert value_of(rows, part="all", quantity="pressure_drop") == pytest.approx(1000 * DROP)
    assert np.isnan(value_of(rows, part="all", quantity="yplus_mean"))
    assert all("time 1000" in row.notes for row in rows)
    page = (tmp_path / "o u t/report.html").read_text()
    for text in ("time 1000", "outlet-low", "80 polyhedra", "Velocity magnitude", "&lt;b&gt;mid"):
        assert text in page

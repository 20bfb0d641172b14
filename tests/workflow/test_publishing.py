"""A results folder holds what the case makes now, and whatever the user put there."""

import shutil
from pathlib import Path

import pytest
from case_runs import ROOT, duct_case, hxflow, run_here, write_case
from references.foreign_cases import channel

from hxflow.errors import InputError
from hxflow.postproc.report.content import Report
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.planning import plan_cases
from hxflow.workflow.kinds.base import MeshSpec
from hxflow.workflow.output.listing import Origin
from hxflow.workflow.output.publishing import drafted, is_whole, publish
from hxflow.workflow.steps.base import Step

WATER = {"fluid": "water", "flow": "1 kg/s", "temperature": "20 degC"}
BANK = {
    "kind": "tube-bank",
    "geometry": {"rows_per_pass": 1, "columns": 2, "strips": 2},
    "models": {"ua": "1 kW/K"},
    "outside": WATER | {"temperature": "60 degC"},
    "inside": WATER,
}
HEADER = {
    "kind": "manifold",
    "geometry": {
        "layout": "dividing",
        "header": {"diameter": "30 mm", "length": "60 mm"},
        "branches": {"count": 2, "diameter": "8 mm", "length": "1 m", "pitch": "20 mm"},
    },
    "stream": WATER,
}


@pytest.fixture
def run(tmp_path):
    return lambda case: run_here(write_case(tmp_path / "unit.yaml", case), tmp_path)


def names(folder):
    return {str(f.relative_to(folder)) for f in folder.rglob("*.*") if ".work" not in f.parts}


def test_a_rerun_removes_what_the_case_no_longer_makes_but_nothing_of_the_users(tmp_path, run):
    folder = run(BANK | {"sweep": {"models.ua": ["1 kW/K", "2 kW/K"]}}).folder
    assert {"tubes.csv", "points.csv", "figures/slice.svg"} <= names(folder)
    own = {"notes.txt", "runs.csv", "figures/photo.png", "figures/slice.svg"}
    for name in own:
        (folder / name).write_text("mine")
    run(HEADER)
    assert {name for name in own if (folder / name).read_text() == "mine"} == own
    assert not {"tubes.csv", "points.csv", "figures/curves-1.svg"} & names(folder)

    (folder / "figures" / "pressure.svg").unlink()
    (plan,) = plan_cases([tmp_path / "unit.yaml"], tmp_path)
    plan.save(folder)
    assert not layout.REPORT_JOB.output(folder).exists()  # so the lost figure is drawn again


def test_a_file_that_the_case_reads_is_neither_replaced_nor_removed(tmp_path, run):
    (profile := tmp_path / "unit" / "tubes.csv").parent.mkdir()
    profile.write_text(flows := "column,flow\n1,1\n2,3\n")
    done = run(BANK | {"inside": WATER | {"profile": "unit/tubes.csv"}})
    assert profile.read_text() == flows
    assert "tubes.csv was not written" in done.outcome.warnings[-1]


def test_an_earlier_result_stays_while_the_case_reads_it(tmp_path):
    for inputs, made in (((), ["fit.csv", "plate.stl"]), ([tmp_path.resolve() / "fit.csv"], [])):
        with drafted(tmp_path) as draft:
            for name in made:
                (draft / name).write_text(name)
            publish(draft, tmp_path, Origin.of(tmp_path / "case.yaml", tmp_path), inputs)
    assert names(tmp_path) == {"fit.csv"}


def test_a_solid_that_cannot_be_exported_does_not_cost_the_mesh(tmp_path, monkeypatch, capsys):
    def refuse(spec, folder):
        raise InputError("A solid can have at most 2,000 branches.")

    monkeypatch.setattr(MeshSpec, "export", refuse)
    (plan,) = plan_cases([duct_case(tmp_path, n=2)], tmp_path)
    (job,) = plan.meshes_to_show()
    plan.tasks[job].run(Step(tmp_path, job))
    assert job.output(tmp_path).exists()
    assert "wrote no solid for CAD: A solid can have" in capsys.readouterr().out


def contents(folder):
    return {name: (folder / name).read_bytes() for name in names(folder)}


def own_files(folder, *files):
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("point,note\n1,mine\n")
    return contents(folder)


def header_in(folder, flow="1 kg/s"):
    folder.mkdir(exist_ok=True)
    return write_case(folder / "unit.yaml", HEADER | {"stream": WATER | {"flow": flow}})


@pytest.mark.parametrize("name", ["results.csv", "report.html", "record.json", "points.csv"])
def test_a_users_file_with_a_tables_name_stops_the_run_before_any_work(tmp_path, name):
    before = own_files(tmp_path / "unit", name)
    case = write_case(tmp_path / "unit.yaml", HEADER | {"sweep": {"stream.flow": ["1 kg/s"]}})
    done = hxflow("run", case, "--out", tmp_path)
    assert done.status == 2 and f"already has {name}" in done.err
    assert contents(tmp_path / "unit") == before and not (tmp_path / "unit" / ".work").exists()


def test_a_users_other_files_survive_and_a_withheld_one_is_written_once_it_can_be(tmp_path, run):
    before = own_files(tmp_path / "unit", "points.csv", "runs.csv", "tubes.csv")
    done = run(BANK)
    assert before.items() <= contents(done.folder).items()
    assert "tubes.csv was not written" in done.outcome.warnings[-1]
    assert is_whole(done.folder)
    (done.folder / "tubes.csv").unlink()
    assert not is_whole(done.folder)


def test_an_edited_result_is_kept_when_it_is_made_again(run):
    folder = run(HEADER).folder
    written = (folder / "results.csv").read_text()
    (folder / "results.csv").write_text(edited := f"{written}my own sum,12\n")
    assert "earlier/1/" in run(HEADER).outcome.warnings[-1]
    assert (folder / "earlier/1/results.csv").read_text() == edited
    assert (folder / "results.csv").read_text() == written


def test_another_case_of_the_same_name_is_refused_but_a_copy_is_not(tmp_path):
    first, out = header_in(tmp_path / "A"), tmp_path / "out"
    folder = run_here(first, out).folder
    assert not run_here(header_in(tmp_path / "B"), out).outcome.failures
    before = contents(folder)
    for command in ("run", "mesh"):
        done = hxflow(command, header_in(tmp_path / "B", "2 kg/s"), "--out", out)
        assert done.status == 2 and f"another case, {first}" in done.err
    assert contents(folder) == before


def test_a_case_may_be_edited_moved_and_copied_with_its_results(tmp_path):
    a, b, c = (tmp_path / name for name in "abc")
    run_here(header_in(a), a / "out")
    run_here(header_in(a, "2 kg/s"), a / "out")
    run_here(header_in(a.rename(b), "3 kg/s"), b / "out")
    run_here(header_in(shutil.copytree(b, c), "2 kg/s"), c / "out")
    run_here(c.rename(a) / "unit.yaml", (a / "out").rename(tmp_path / "out"))
    assert not list(tmp_path.rglob("earlier"))

    # Once it is both moved and edited, nothing tells it from another case.
    before = contents(tmp_path / "out" / "unit")
    done = run_here(header_in(a.rename(c), "1 kg/s"), tmp_path / "out")
    assert f"held the results of {a / 'unit.yaml'}" in done.outcome.warnings[-1]
    assert contents(done.folder / "earlier" / "1") == before


def test_results_with_no_list_are_known_by_their_content_and_kept(tmp_path, run):
    folder = shutil.copytree(ROOT / "tests/fixtures/format-1/plate", tmp_path / "unit")
    stored = contents(folder)
    own_files(folder, "runs.csv")
    assert "earlier/1/" in run(HEADER).outcome.warnings[-1]
    assert contents(folder / "earlier" / "1") == stored
    assert (folder / "runs.csv").exists() and not (folder / "points.csv").exists()


def test_a_kill_between_two_files_leaves_none_that_seems_to_be_the_users(tmp_path, monkeypatch):
    def published(text):
        with drafted(tmp_path) as draft:
            for name in ("a.csv", "b.csv"):
                (draft / name).write_text(text)
            return publish(draft, tmp_path, Origin.of(tmp_path / "case.yaml", tmp_path))

    def killed(file, target, move=Path.replace):
        if file.name == "b.csv":
            raise KeyboardInterrupt
        return move(file, target)

    published("first")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", killed)
        published("second")
    assert not is_whole(tmp_path)
    assert published("third") == []
    assert contents(tmp_path) == {"a.csv": b"third", "b.csv": b"third"}


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes most of a command's time, and has tests of its own."""
    for name in ("mesh_report", "run_report"):
        monkeypatch.setattr(f"hxflow.postproc.report.{name}.{name}", lambda *_, **__: Report())


def test_the_page_of_a_mesh_stays_only_while_the_case_has_that_mesh(tmp_path, no_pictures):
    case, page = duct_case(tmp_path, n=2), tmp_path / "duct" / "mesh.html"
    own_files(page.parent, page.name)
    assert hxflow("mesh", case, "--out", tmp_path).status == 2
    page.unlink()
    assert hxflow("mesh", case, "--out", tmp_path).status == 0
    run_here(duct_case(tmp_path, n=2, title="The same mesh"), tmp_path)
    assert page.exists()
    run_here(duct_case(tmp_path, n=3), tmp_path)
    assert not page.exists()


def test_post_keeps_the_results_of_another_region(tmp_path, no_pictures):
    case, out = tmp_path / "case", tmp_path / "out"
    for region, rows in (("left", 4), ("right", 6)):
        channel(ny=rows, nz=2).write(case, region=region)
    assert hxflow("post", case, "--region", "left", "--out", out).status == 0
    first = (out / "results.csv").read_text()
    done = hxflow("post", case, "--region", "right", "--out", out)
    assert done.status == 0 and "region left" in done.err
    assert (out / "earlier" / "1" / "results.csv").read_text() == first


def test_post_replaces_only_its_own_results_of_the_same_case(tmp_path, no_pictures):
    first, second = (channel(ny=4, nz=2).write(tmp_path / name, ["1000"]) for name in "AB")
    out = tmp_path / "out"
    before = own_files(out, "results.csv")
    assert hxflow("post", first, "--out", out).status == 2 and contents(out) == before
    (out / "results.csv").unlink()
    assert [hxflow("post", first, "--out", out).status for _ in range(2)] == [0, 0]
    before = contents(out)
    done = hxflow("post", second, "--out", out)
    assert done.status == 2 and f"another case, {first}" in done.err
    assert contents(out) == before and {"results.csv", "report.html"} <= set(before)
    assert "inside the case" in hxflow("post", first, "--out", first / "post").err
    assert not (first / "post").exists()
